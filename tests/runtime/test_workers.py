import threading
import time
from contextlib import closing

import pytest

from anim_dither.runtime.workers import Backlog, prefetched


@pytest.fixture
def interrupted_start(monkeypatch):
    """Ctrl-C arrives when a pool's thread already runs, but the pool has not yet listed it."""
    start = threading.Thread.start

    def start_then_interrupt(thread):
        start(thread)
        time.sleep(0.05)
        raise KeyboardInterrupt

    monkeypatch.setattr(threading.Thread, "start", start_then_interrupt)


def slow_items(made):
    for item in "abc":
        made.append(item)
        time.sleep(0.2)
        yield item


def test_prefetching_keeps_the_order_and_stays_one_ahead():
    made = []
    items = prefetched(slow_items(made))
    assert next(items) == "a"
    assert made in (["a"], ["a", "b"])
    assert list(items) == ["b", "c"]


def test_a_source_can_be_closed_once_its_prefetching_is():
    source = slow_items([])
    with closing(source), closing(prefetched(source)) as items:
        assert next(items) == "a"
    assert list(source) == []


@pytest.mark.usefixtures("interrupted_start")
def test_an_interrupt_leaves_no_thread_inside_a_prefetched_source():
    with pytest.raises(KeyboardInterrupt), closing(slow_items([])) as source:
        next(prefetched(source))


@pytest.mark.usefixtures("interrupted_start")
def test_an_interrupt_leaves_no_task_of_a_backlog_running():
    running = []

    def task():
        running.append(task)
        time.sleep(0.2)
        running.clear()

    with pytest.raises(KeyboardInterrupt), Backlog() as backlog:
        backlog.add(task, 2**24)
    assert not running
