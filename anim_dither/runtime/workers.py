"""A job's threads. Results always come back in order, so bytes never depend on their number."""

import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from itertools import pairwise
from typing import Generic, Self, TypeVar

T = TypeVar("T")
R = TypeVar("R")

_MOST_AHEAD = 6  # Frames in flight cost memory, and six feed the ordered stages on sixteen cores.
_STRIP_PIXELS = 2**17  # Less is done sooner than another thread could take it.
# Enough to even out the pace of a decoder.
_BACKLOG_BYTES, _BACKLOG_TASKS = 64 * 2**20, 8
_LEAST_BACKLOG_BYTES = 3 * 2**19  # A smaller task is done sooner than another thread wakes.


class Workers:
    """A thread pool for kernels, which release the GIL."""

    def __init__(self, threads: int | None = None) -> None:
        self.threads = threads or _usable_cores()
        self._deferred: deque[Callable[[], None]] = deque()
        self._pool = ThreadPoolExecutor(self.threads, "anim-dither")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown(cancel_futures=True)

    def start(self, work: Callable[[T], R], item: T) -> Future[R]:
        if self.threads > 1:
            return self._pool.submit(work, item)
        done: Future[R] = Future()
        done.set_result(work(item))
        return done

    def each(self, work: Callable[[T], R], parts: Sequence[T]) -> list[R]:
        """Work on all parts of one frame. The caller takes whatever no thread has begun."""
        if self.threads == 1 or not parts:
            return [work(part) for part in parts]
        futures = {at: self._pool.submit(work, parts[at]) for at in range(1, len(parts))}
        self._start_deferred()
        done = {0: work(parts[0])}
        for at in reversed(futures):
            if futures[at].cancel():
                done[at] = work(parts[at])
        return [done[at] if at in done else futures[at].result() for at in range(len(parts))]

    def by_rows(self, work: Callable[[int, int], object], rows: int, pixels: int) -> None:
        """Call `work(first, end)` for all rows of a frame, in strips if there are cores to spare.

        Two cores have none: while one does this, the other works on later frames.
        """
        count = max(min(self.threads - 1, pixels // _STRIP_PIXELS), 1)
        cuts = [rows * number // count for number in range(count + 1)]
        if count > 1:
            self.each(lambda strip: work(*strip), list(pairwise(cuts)))
        else:
            work(0, rows)

    def ahead(self, work: Callable[[T], R], items: Iterable[T]) -> Generator[R, None, None]:
        """Like `map`, with the next few results being made while the caller uses this one.

        Each starts behind the parts of the caller's next `each`, or when the caller has to wait.
        """
        if self.threads == 1:
            yield from map(work, items)
            return
        started: deque[Future[R]] = deque()
        waiting = 0
        for item in items:
            self._deferred.append(partial(self._start, started, work, item))
            waiting += 1
            if waiting > min(self.threads, _MOST_AHEAD):
                yield self._next_of(started)
                waiting -= 1
        for _ in range(waiting):
            yield self._next_of(started)

    def _start(self, started: deque[Future[R]], work: Callable[[T], R], item: T) -> None:
        started.append(self._pool.submit(work, item))

    def _start_deferred(self) -> None:
        """Work on later frames queues behind this frame's, and fills the cores as that runs out."""
        while self._deferred:
            self._deferred.popleft()()

    def _next_of(self, started: deque[Future[R]]) -> R:
        if not (started and started[0].done()):
            self._start_deferred()
        return started.popleft().result()


class InOrder(Generic[R]):
    """Work that threads do while the caller goes on. `use` gets the results in order."""

    def __init__(self, workers: Workers, use: Callable[[R], object]) -> None:
        self._workers, self._use = workers, use
        self._pending: deque[Future[R]] = deque()

    def add(self, work: Callable[[T], R], item: T) -> None:
        self._pending.append(self._workers.start(work, item))
        while self._pending and (len(self._pending) > _MOST_AHEAD or self._pending[0].done()):
            self._use(self._pending.popleft().result())

    def finish(self) -> None:
        while self._pending:
            self._use(self._pending.popleft().result())


class Backlog:
    """Tasks that one thread does in order while the caller goes on. Leaving waits for them."""

    def __init__(self) -> None:
        self._thread = _one_thread()
        self._pending: deque[Future[object]] = deque()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: object, *_: object) -> None:
        with self._thread:
            for task in self._pending:
                task.cancel() if error else task.result()

    def add(self, task: Callable[[], object], held_bytes: int) -> None:
        """Waits while the tasks that are pending, each about this large, hold too much memory."""
        if held_bytes < _LEAST_BACKLOG_BYTES and not self._pending:
            task()
            return
        most = min(_BACKLOG_BYTES // held_bytes, _BACKLOG_TASKS)
        while self._pending and (len(self._pending) > most or self._pending[0].done()):
            self._pending.popleft().result()
        self._pending.append(self._thread.submit(task))


def prefetched(items: Iterator[T]) -> Generator[T, None, None]:
    """The same items, each made by a thread of its own while the caller uses the one before."""
    with _one_thread() as thread:
        coming = thread.submit(next, items, None)
        while (item := coming.result()) is not None:
            coming = thread.submit(next, items, None)
            yield item


def _one_thread() -> ThreadPoolExecutor:
    """Started with no work: a pool never waits for a thread whose start Ctrl-C cut short."""
    pool = ThreadPoolExecutor(1, "anim-dither")
    pool.submit(lambda: None)
    return pool


def fork_safe_lock() -> threading.Lock:
    """A lock that `fork` waits for, since a child would have no thread to release it.

    Of two that are held together, make the inner one first.
    """
    lock = threading.Lock()
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(
            before=lock.acquire, after_in_parent=lock.release, after_in_child=lock.release
        )
    return lock


def _usable_cores() -> int:
    if affinity := getattr(os, "sched_getaffinity", None):
        return len(affinity(0))
    return os.cpu_count() or 1
