import threading
import time
from collections import deque

import pytest

from anim_dither.runtime.workers import InOrder, Workers, _first_result


def in_order(workers, work, items):
    results = []
    queue = InOrder(workers, results.append)
    for item in items:
        queue.add(work, item)
    queue.finish()
    return results


WAYS = pytest.mark.parametrize("way", [Workers.each, Workers.ahead, in_order])


@WAYS
@pytest.mark.parametrize("threads", [1, 2, 5])
def test_each_item_is_worked_on_once_and_results_keep_their_order(way, threads):
    seen = []

    def negated(item):
        seen.append((item, threading.get_ident()))
        return -item

    with Workers(threads) as workers:
        assert list(way(workers, negated, range(40))) == [-item for item in range(40)]
    assert sorted(item for item, _ in seen) == list(range(40))
    assert len({thread for _, thread in seen}) <= threads


@WAYS
def test_the_caller_works_while_the_other_thread_is_busy(way):
    both = threading.Barrier(2, timeout=60)
    with Workers(2) as workers:
        assert sorted(way(workers, lambda _: both.wait(), range(2))) == [0, 1]


@WAYS
@pytest.mark.parametrize("threads", [1, 2])
def test_an_error_reaches_the_caller(way, threads):
    with Workers(threads) as workers, pytest.raises(ZeroDivisionError):
        list(way(workers, lambda item: 1 / item, [2, 1, 0, 3]))


def test_an_error_in_a_later_item_waits_for_its_turn():
    has_failed = threading.Event()

    def work(item):
        if item:
            has_failed.set()
            raise ValueError(item)
        return has_failed.wait(60)

    with Workers(2) as workers:
        first = workers.start(work, 0)
        while not first.future.running():
            time.sleep(0.001)
        tasks = deque([first, workers.start(work, 1)])
        assert _first_result(tasks) is True
        with pytest.raises(ValueError, match="1"):
            _first_result(tasks)
