"""Spread independent pieces of numpy work over the cores."""

from __future__ import annotations

import os
import threading
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Callable, TypeVar

from . import report
from .allocator import keep_freed_blocks

T = TypeVar("T")
R = TypeVar("R")

# Beyond a few threads, numpy work waits on memory and on the interpreter lock.
WORKERS = min(os.cpu_count() or 1, 4)
_PATIENCE = 0.25  # seconds between looks at Cancel, while waiting for a piece
_own = threading.local()


class _Stopper(report.Listener):
    """Tells the pieces under way that their results are no longer wanted."""

    stopped = False

    def cancelled(self) -> bool:
        return self.stopped


def parallel_map(work: Callable[[T], R], items: Sequence[T]) -> Iterator[R]:
    """Yield `work(item)` in order, and stop if cancelled.

    `work` runs on other threads, where only `report.check_cancelled` reaches the job.
    """
    if getattr(_own, "is_worker", False):  # the cores are busy already
        yield from map(work, report.steps(items))
        return
    running: deque[Future[R]] = deque()
    stopper = _Stopper()

    def piece(item: T) -> R:
        _own.is_worker = True
        with report.listening(stopper):
            return work(item)

    def oldest() -> R:
        report.check_cancelled()
        while not wait([running[0]], _PATIENCE).done:
            report.check_cancelled()
        return running.popleft().result()

    try:
        for item in items:
            running.append(_pool().submit(piece, item))
            if len(running) > 2 * WORKERS:
                yield oldest()
        while running:
            yield oldest()
    finally:
        stopper.stopped = True
        wait([each for each in running if not each.cancel()])


def _pool() -> ThreadPoolExecutor:
    """The calling thread's own workers, so that no job waits for another's. They end with it.

    They are kept, because a new thread takes some time to get a core of its own.
    """
    if getattr(_own, "process", None) != os.getpid():  # a fork has none of its parent's threads
        _own.process, _own.pool = os.getpid(), ThreadPoolExecutor(WORKERS, "magdepth")
        keep_freed_blocks()
    pool: ThreadPoolExecutor = _own.pool
    return pool


def for_each(work: Callable[[T], object], items: Sequence[T]) -> None:
    """Do `work`, which reports nothing, on every item. Few items are not worth any threads."""
    report.check_cancelled()
    if len(items) < 4:
        for item in items:
            work(item)
    else:
        deque(parallel_map(work, items), 0)


def row_blocks(shape: Sequence[int], cells: int = 1 << 17) -> list[slice]:
    """Split an array's rows into blocks of about `cells` cells, small enough for the cache."""
    rows, columns = shape
    height = max(1, cells // columns)
    return [slice(top, min(top + height, rows)) for top in range(0, rows, height)]
