"""A job's threads. Results always come back in order, so bytes never depend on their number."""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Self, TypeVar

T = TypeVar("T")
R = TypeVar("R")

_MOST_AHEAD = 4  # Frames in flight cost memory, and four keep the ordered stages fed.


class Workers:
    """A thread pool for kernels, which release the GIL."""

    def __init__(self, threads: int | None = None) -> None:
        self.threads = threads or _usable_cores()
        self._pool = ThreadPoolExecutor(self.threads, "anim-dither")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown(cancel_futures=True)

    def each(self, work: Callable[[T], R], parts: Sequence[T]) -> list[R]:
        """Work on all parts of one frame. The caller takes whatever no thread has begun."""
        if self.threads == 1 or len(parts) < 2:
            return [work(part) for part in parts]
        futures = {at: self._pool.submit(work, parts[at]) for at in range(1, len(parts))}
        done = {0: work(parts[0])}
        for at in reversed(futures):
            if futures[at].cancel():
                done[at] = work(parts[at])
        return [done[at] if at in done else futures[at].result() for at in range(len(parts))]

    def ahead(self, work: Callable[[T], R], items: Iterable[T]) -> Generator[R, None, None]:
        """Like `map`, with the next few results being made while the caller uses this one."""
        if self.threads == 1:
            yield from map(work, items)
            return
        pending: deque[Future[R]] = deque()
        for item in items:
            pending.append(self._pool.submit(work, item))
            if len(pending) > min(self.threads, _MOST_AHEAD):
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


def _usable_cores() -> int:
    if affinity := getattr(os, "sched_getaffinity", None):
        return len(affinity(0))
    return os.cpu_count() or 1
