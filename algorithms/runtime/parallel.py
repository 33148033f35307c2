"""Spread independent pieces of numpy work over the cores."""

from __future__ import annotations

import os
import threading
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import cache
from typing import Callable, TypeVar

from . import report

T = TypeVar("T")
R = TypeVar("R")

# Beyond a few threads, numpy work waits on memory and on the interpreter lock.
WORKERS = min(os.cpu_count() or 1, 4)
_NAME = "magdepth-"


def parallel_map(work: Callable[[T], R], items: Sequence[T]) -> Iterator[R]:
    """Yield `work(item)` in order, and stop if cancelled.

    `work` runs on other threads, where `report` reaches nobody; keep each piece under a second.
    """
    if threading.current_thread().name.startswith(
        _NAME
    ):  # waiting for the pool could last for ever
        yield from map(work, items)
        return
    running: deque[Future[R]] = deque()
    try:
        for item in items:
            report.check_cancelled()
            running.append(_pool(os.getpid()).submit(work, item))
            if len(running) > 2 * WORKERS:
                yield running.popleft().result()
        while running:
            report.check_cancelled()
            yield running.popleft().result()
    finally:
        wait([each for each in running if not each.cancel()])


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One for each `process`, since a forked one has none of its parent's threads.

    The threads are kept, because a new one takes some time to get a core of its own.
    """
    return ThreadPoolExecutor(WORKERS, f"{_NAME}{process}")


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
