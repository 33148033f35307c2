"""Reuse the memory of short-lived arrays.

The C library of Linux gives large freed blocks back to the system, and the next array then pays for
every page again. That costs Euler a quarter of its time, and two thirds on a Dask worker.
"""

from __future__ import annotations

import ctypes
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np

_LARGEST_KEPT = 31 << 20  # bytes; glibc's own limit is 32 MiB
_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # options of mallopt
_DASK_TRIM, _FIRST_MMAP = 65536, 131072  # their values on a Dask worker
_lock = threading.Lock()
_tasks: list[None] = []  # one item for each task under way


def keep_freed_blocks() -> None:
    """glibc keeps blocks up to the largest size that it has freed. This one is never touched."""
    np.empty(_LARGEST_KEPT, np.uint8)


@contextmanager
def without_dask_trimming() -> Iterator[None]:
    """Suspend Dask's default of giving memory back at once. A user's own setting is left alone.

    Tasks may overlap: the last to end restores the default.
    """
    if sys.platform != "linux" or os.environ.get("MALLOC_TRIM_THRESHOLD_") != str(_DASK_TRIM):
        yield
        return
    with _lock:
        _tasks.append(None)
        _set_limits(2 * _LARGEST_KEPT, _LARGEST_KEPT)
    try:
        yield
    finally:
        with _lock:
            _tasks.pop()
            if not _tasks:
                _set_limits(_DASK_TRIM, _FIRST_MMAP)


def _set_limits(trim: int, mmap: int) -> None:
    with suppress(OSError, AttributeError):  # a C library other than glibc
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_TRIM_THRESHOLD, trim)
        if "MALLOC_MMAP_THRESHOLD_" not in os.environ:
            mallopt(_MMAP_THRESHOLD, mmap)
