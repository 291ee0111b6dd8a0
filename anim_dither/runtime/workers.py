"""A job's threads. Results always come back in order, so bytes never depend on their number."""

import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Sequence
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


class _Task(Generic[R]):
    """Work that a thread of the pool does, unless its owner gets to it first."""

    def __init__(self, work: Callable[[], R], pool: ThreadPoolExecutor | None) -> None:
        self._work = work
        self.future: Future[R] = pool.submit(work) if pool else Future()

    def take(self) -> None:
        """Do it here and now, if no thread has begun."""
        if self.future.cancel():
            self.future = Future()
            try:
                self.future.set_result(self._work())
            except Exception as error:  # It waits for its turn, which may never come.
                self.future.set_exception(error)


def _first_result(tasks: deque[_Task[R]]) -> R:
    """Removes that task. While a thread is busy with it, the caller does later ones."""
    for task in tasks:
        if tasks[0].future.done():
            break
        task.take()
    return tasks.popleft().future.result()


class Workers:
    """Threads for kernels, which release the GIL.

    The caller is one of them. With a thread too many, work for later would slow what it waits for.
    """

    def __init__(self, threads: int | None = None) -> None:
        self.threads = threads or _usable_cores()
        self._deferred: deque[Callable[[], None]] = deque()
        others = self.threads - 1
        self._pool = ThreadPoolExecutor(others, "anim-dither") if others else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)

    def start(self, work: Callable[[T], R], item: T) -> _Task[R]:
        return _Task(partial(work, item), self._pool)

    def each(self, work: Callable[[T], R], parts: Sequence[T], is_last: bool = True) -> list[R]:
        """Work on all parts of one frame. The caller takes whatever no thread has begun.

        Unless this `is_last` of the frame's shared steps, work on later frames still waits.
        """
        if self.threads == 1 or not parts:
            return [work(part) for part in parts]
        tasks = [self.start(work, part) for part in parts[1:]]
        if is_last:
            self._start_deferred()
        first = work(parts[0])
        for task in reversed(tasks):
            task.take()
        return [first, *(task.future.result() for task in tasks)]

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

        Each starts behind the parts of the caller's last `each`, or when the caller has to wait.
        """
        if self.threads == 1:
            yield from map(work, items)
            return
        started: deque[_Task[R]] = deque()
        waiting = 0
        for item in items:
            self._deferred.append(partial(self._start, started, work, item))
            waiting += 1
            if waiting > min(self.threads, _MOST_AHEAD):
                yield self._next_of(started)
                waiting -= 1
        for _ in range(waiting):
            yield self._next_of(started)

    def _start(self, started: deque[_Task[R]], work: Callable[[T], R], item: T) -> None:
        started.append(self.start(work, item))

    def _start_deferred(self) -> None:
        """Work on later frames queues behind this frame's, and fills the cores as that runs out."""
        while self._deferred:
            self._deferred.popleft()()

    def _next_of(self, started: deque[_Task[R]]) -> R:
        if not (started and started[0].future.done()):
            self._start_deferred()
        return _first_result(started)


class InOrder(Generic[R]):
    """Work that threads do while the caller goes on. `use` gets the results in order."""

    def __init__(self, workers: Workers, use: Callable[[R], object]) -> None:
        self._workers, self._use = workers, use
        self._pending: deque[_Task[R]] = deque()

    def add(self, work: Callable[[T], R], item: T) -> None:
        pending = self._pending
        pending.append(self._workers.start(work, item))
        while pending and (len(pending) > _MOST_AHEAD or pending[0].future.done()):
            self._use(_first_result(pending))

    def finish(self) -> None:
        while self._pending:
            self._use(_first_result(self._pending))


class Backlog:
    """Tasks that one thread does in order while the caller goes on. Leaving waits for them."""

    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1, "anim-dither")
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
