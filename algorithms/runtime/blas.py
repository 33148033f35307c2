"""Fast matrix products, and the number of threads that they use.

Some Windows builds of numpy have no BLAS, and multiply large matrices about 30 times slower than
scipy does. `matmul` is fast on all of them.

OpenBLAS spreads even small products over every core, and its idle threads then spin. Beside
`parallel_map` that makes a job up to three times slower. numpy has no switch for it.
"""

from __future__ import annotations

import ctypes
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from numpy.linalg import _umath_linalg

from .lazy_scipy import linalg

_lock = threading.Lock()
_counts: list[int] = []  # the number of threads that each job under way found


def matmul(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """`a @ b` for matrices and vectors, by numpy's OpenBLAS or else by scipy's BLAS.

    An operand that is contiguous in either order is not copied, if both have the same type. The
    result is float32 if both are, and in C order.
    """
    if a.ndim not in (1, 2) or b.ndim not in (1, 2) or a.shape[-1] != b.shape[0]:
        raise ValueError(f"cannot multiply shapes {a.shape} and {b.shape}")
    if not (a.size and b.size) or a.ndim == b.ndim == 1:
        return a @ b
    if openblas():
        kind = np.result_type(a, b, np.float32)
        a, b = (
            x.astype(kind, "K", copy=not (x.flags.c_contiguous or x.flags.f_contiguous))
            for x in (a, b)
        )
        return a @ b  # unlike scipy, numpy lets other threads run meanwhile
    gemm, gemv = linalg.get_blas_funcs(("gemm", "gemv"), dtype=np.result_type(a, b, np.float32))
    if a.ndim == 1 or b.ndim == 1:
        matrix, vector = (a, b) if b.ndim == 1 else (b.T, a)
        stored, transposed = _column_major(matrix)
        return gemv(1.0, stored, vector, trans=transposed)
    # BLAS writes in Fortran order, so compute (b' a')'.
    (left, trans_a), (right, trans_b) = _column_major(b.T), _column_major(a.T)
    return gemm(1.0, left, right, trans_a=trans_a, trans_b=trans_b).T


def _column_major(matrix: np.ndarray) -> tuple[np.ndarray, bool]:
    """The matrix or its transpose, whichever BLAS can read in place, and whether transposed."""
    return (matrix, False) if matrix.flags.f_contiguous else (matrix.T, True)


@cache
def openblas() -> tuple[Any, Any] | None:
    """The functions that get and set OpenBLAS's number of threads, if numpy uses it."""
    # Windows does not look for a name in a module's dependencies, so try those of numpy's wheel.
    folder = Path(np.__file__).parent
    bundled = [
        *folder.glob(".libs/*openblas*.dll"),
        *folder.parent.glob("numpy.libs/*openblas*.dll"),
    ]
    for path, prefix, suffix in product(
        [_umath_linalg.__file__, *bundled], ("", "scipy_"), ("", "64_")
    ):
        with suppress(OSError, AttributeError):
            library = ctypes.CDLL(str(path))
            get, put = (f"{prefix}openblas_{verb}_num_threads{suffix}" for verb in ("get", "set"))
            return getattr(library, get), getattr(library, put)
    return None


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    """Also a decorator. Jobs may overlap: the last to end restores what the first found."""
    get, put = openblas() or (int, int)
    with _lock:
        _counts.append(get())
        put(1)
    try:
        yield
    finally:
        with _lock:
            put(_counts.pop())
