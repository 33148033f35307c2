"""The depth to basement under a large grid, tile by tile."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..basement.estimates import estimates_from_grid
from ..basement.mapping import LogMap, mapped
from ..grid import Grid
from ..runtime import report
from ..runtime.errors import InputError
from ..runtime.text import tr
from .arrays import PLANNING
from .layout import Frame, Layout, Window, common, grown, thinned, within
from .merging import alone
from .plan import Plan
from .runner import Runner

MARGIN = 240  # cells: the windows of cover up to about ten cells deep, and their surroundings
_BLEND = 48  # cells either side of a seam over which one tile gives way to the next
_MAP_CELLS = 4096**2


class _Part(NamedTuple):
    """On some `cells` of the map: a weight, times 1, the log depth and its error."""

    cells: Window
    sums: np.ndarray
    height: float
    spacing: float


def map_in_tiles(
    runner: Runner, frame: Frame, layout: Layout, sensor_height: float, weakest: float
) -> LogMap:
    """The map on the grid's cells, or on every few of them: it is tied to holes as a whole."""
    every = int(np.ceil(np.sqrt(np.prod(frame.shape, dtype=float) / _MAP_CELLS)))
    with report.stage(0, PLANNING):
        plan = Plan.of(runner, frame, layout, partial(_part, every, sensor_height, weakest), True)
    cells = frame.blank.window(slice(None, None, every), slice(None, None, every))
    sums, spacings, problems = np.zeros((3, *cells.shape), np.float32), [], []
    with report.stage(PLANNING, 1):
        for _, part, _ in plan.results(runner):
            if isinstance(part, InputError):
                problems.append(part)
            else:
                sums[(slice(None), *part.cells)] += part.sums
                height = part.height
                spacings.append(part.spacing)
    if not spacings:
        raise problems[0]
    if problems:
        problem = tr("{count} tiles give no depth, and are left blank. {reason}")
        report.warn(problem.format(count=len(problems), reason=problems[0]))
    if every > 1:
        note = tr("The grid is large, so the map has cells of {size:.4g} m.")
        report.info(note.format(size=cells.cell_size))
    mean, error = sums[1:] / np.where(sums[0] > 0, sums[0], np.nan)
    return LogMap.of(replace(cells, values=mean), error, height, float(np.median(spacings)))


def _part(every: int, sensor_height: float, weakest: float, grid: Grid) -> _Part | InputError:
    """A tile's part of the map, or why it has none."""
    tile = grid.require_tile()
    try:
        estimates = estimates_from_grid(alone(grid), sensor_height, weakest)
    except InputError as problem:
        return InputError(str(problem))
    cells = common(grown(tile.core, _BLEND), tile.cells)
    where, _ = thinned(cells, grid.values[within(cells, tile.cells)], every)
    places = [every * np.arange(part.start, part.stop) for part in where]
    rows, columns = (
        slice(at.start * every - own.start, part.stop - own.start, every)
        for at, part, own in zip(where, cells, tile.cells)
    )
    mean, error = mapped(estimates, grid.window(rows, columns))
    ramps = [
        np.minimum(np.minimum(at + 1 - core.start, core.stop - at) / _BLEND + 1, 2)
        for at, core in zip(places, tile.core)
    ]
    weight = np.outer(*ramps).astype(np.float32) * mean.valid
    sums = weight * np.nan_to_num([np.ones_like(error), mean.values, error])
    return _Part(where, sums, estimates.height, estimates.spacing)
