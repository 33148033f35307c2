"""Sums over square windows, at a cost that hardly depends on their width."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...grid import Grid
from ...runtime.errors import InputError
from ...runtime.text import tr
from ...tiling.choices import core_of

_TILE = 320


@dataclass(frozen=True)
class Tile:
    """A block of cells, and the first row and column within it of each of its windows."""

    rows: slice
    columns: slice
    tops: np.ndarray
    lefts: np.ndarray
    step: int


def window_tiles(grid: Grid, window: int, step: int | None) -> list[Tile]:
    """Cover a grid with windows `step` cells apart (half a window if None), in cache-sized tiles.

    The pattern is centred, so a grid stored upside down gets the same windows.
    """
    if not 3 <= window <= min(grid.shape):
        problem = tr("The window must be from 3 to {size} cells, the grid's shorter side.")
        raise InputError(problem.format(size=min(grid.shape)))
    if step is not None and step < 1:
        raise InputError(tr("The step between windows must be at least one cell."))
    step = step or window // 2
    spans = []
    for size, first in zip(grid.shape, first_windows(grid, window, step)):
        starts = np.arange(min(first % step, size - window), size - window + 1, step)
        parts = np.array_split(starts, min(starts.size, max(1, size // max(_TILE, 2 * window))))
        spans.append([(slice(part[0], part[-1] + window), part - part[0]) for part in parts])
    return [
        Tile(rows, columns, tops, lefts, step)
        for rows, tops in spans[0]
        for columns, lefts in spans[1]
    ]


def first_windows(grid: Grid, window: int, step: int) -> list[int]:
    """The first row and column of the pattern of windows. A tile follows the whole grid's."""
    spans = core_of(grid) if grid.tile is None else grid.tile.survey
    return [span.start + (span.stop - span.start - window) % step // 2 for span in spans]


def window_sums(
    values: np.ndarray, window: int, step: int, out: np.ndarray | None = None
) -> np.ndarray:
    """Sums over square windows `step` apart."""
    width = values.shape[1]
    upper, lower = (
        part.reshape(-1, width)[::step] for part in _two_parts(values.ravel(), window, width)
    )
    left, right = (
        sliding_window_view(part, width - window + 1)[::width, ::step]
        for part in _two_parts((upper + lower).ravel(), window, 1)
    )
    return np.add(left, right, out=out)


def _two_parts(flat: np.ndarray, count: int, stride: int) -> tuple[np.ndarray, np.ndarray]:
    """Two arrays that add up to the sums of `count` items `stride` apart, built by doubling.

    That is quicker than differences of a running sum, and keeps a weak anomaly's digits beside a
    strong one.
    """
    first = count - 1 if count % 2 else count // 2
    sums = flat if first == 1 else np.add(*_two_parts(flat, first, stride))
    rest = flat if count % 2 else sums
    return sums[: (first - count) * stride], rest[first * stride :]
