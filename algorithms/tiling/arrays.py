"""Filters and depth methods in tiles, for a grid that is read a window at a time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Callable

import numpy as np

from ..grid import Grid
from ..record import Record
from ..runtime import report
from ..solutions import Solutions
from .layout import LATTICE, Frame, Layout
from .merging import Block, Found, alone, blocks_of, joined, placed, weighted
from .plan import Plan
from .runner import Runner, in_turn

PLANNING = 0.2  # share of the progress
_DEPTH_MARGIN = 96  # cells, at the least


def depth_margin(window: int | None = None) -> int:
    """Cells round a core that a depth method must see: its windows, and the deeper anomalies.

    A source lies up to a window's width from the far side of a window that finds it.
    """
    return LATTICE + max(_DEPTH_MARGIN, 5 * (window or 0) // 4)


@dataclass(frozen=True)
class Filtering:
    """A filter as a plan's work."""

    function: Callable[[Grid], Grid]

    def __call__(self, grid: Grid) -> tuple[Record, list[Block]]:
        result = self.function(grid)
        return result.record, weighted(result, grid, grid.require_tile().layout)


@dataclass(frozen=True)
class Solving:
    """A depth method as a plan's work."""

    function: Callable[[Grid], Solutions]
    frame: Frame

    def __call__(self, grid: Grid) -> Found:
        return placed(self.function(alone(grid)), grid, self.frame)


class Filtered:
    """A filter's plan, whose `blocks` are the finished cores, row by row."""

    def __init__(
        self, runner: Runner, frame: Frame, layout: Layout, function: Callable[[Grid], Grid]
    ) -> None:
        self._runner, self.record = runner, frame.record
        self._plan = Plan.of(runner, frame, layout, Filtering(function))

    def blocks(self) -> Iterator[Block]:
        """Works the first tile at once, to learn the `record`."""
        results = (worked.result for worked in self._plan.results(self._runner))
        self.record, first = next(results)
        return blocks_of(chain([first], (shares for _, shares in results)))


def filter_in_tiles(
    grid: Grid, function: Callable[[Grid], Grid], tile_size: int | None = None, margin: int = 0
) -> Grid:
    """`function(mend_grid(grid))` for one filter, with the working memory of one tile."""
    runner, frame = _source(grid)
    with report.stage(0, PLANNING):
        filtered = Filtered(runner, frame, Layout.of(frame, tile_size, margin), function)
    values = np.full(grid.shape, np.nan, grid.values.dtype)
    with report.stage(PLANNING, 1):
        for cells, block in filtered.blocks():
            values[cells] = block
    return Grid(values, grid.matrix, grid.origin, filtered.record)


def depths_in_tiles(
    grid: Grid,
    function: Callable[[Grid], Solutions],
    tile_size: int | None = None,
    window: int | None = None,
) -> Solutions:
    """`function(grid)` for a depth method, with the working memory of one tile.

    Give the method's `window`, in cells, if it is wider than 64; 200 suits `automatic_depth`.
    """
    runner, frame = _source(grid.upright())
    layout = Layout.of(frame, tile_size, depth_margin(window))
    with report.stage(0, PLANNING):
        plan = Plan.of(runner, frame, layout, Solving(function, frame), trimmed=True)
    with report.stage(PLANNING, 1):
        return joined([worked.result for worked in plan.results(runner)])


def _source(grid: Grid) -> tuple[Runner, Frame]:
    frame = Frame(grid.shape, grid.matrix, grid.origin, grid.record)
    return in_turn(lambda rows, columns: grid.values[rows, columns]), frame
