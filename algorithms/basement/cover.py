"""The thickness of cover over a magnetic basement, from a survey's lines or from a grid."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..grid import Grid
from ..interpretation.holes import DrillHole
from ..interpretation.surface import round_length
from ..readings import Readings
from ..record import Quantity, Record
from ..runtime import report
from ..runtime.arguments import require_positive
from ..runtime.memory import require_room
from ..runtime.text import tr
from ..survey.gridding.blanking import beyond_survey
from .estimates import Estimates, estimates_from_grid, estimates_from_lines
from .mapping import LogMap, log_map
from .ties import HoleChecks, Tie

BYTES_PER_CELL = 80
_ABOVE_GROUND = 0.1  # the share of a map that may lie well above the ground without a warning


@dataclass(frozen=True, eq=False)
class Basement:
    """The cover's `thickness` and its standard deviation `error`, in metres.

    `holes` compares the map with each hole. `bias` is the share of the depth below the sensor by
    which they show the survey alone to be too deep. One more hole at `next_hole` (easting,
    northing) would remove the share `next_gain` of the map's variance, which no other place beats.
    """

    thickness: Grid
    error: Grid
    holes: HoleChecks
    bias: float
    next_hole: tuple[float, float]
    next_gain: float


def basement_from_lines(
    readings: Readings,
    sensor_height: float = 0.0,
    holes: Sequence[DrillHole] = (),
    cover: ArrayLike = (),
    cell_size: float | None = None,
    weakest: float = 0.0,
) -> Basement:
    """Map the cover from total-field readings along lines.

    Rock at depth z gives a power spectrum near k^-1 exp(-2 k z) (Spector and Grant, 1970; Maus and
    Dimri, 1996). The likeliest z in short windows makes a rough map. Two small neural networks,
    trained on synthetic surveys, then allow for strike, texture and noise, and give the map and its
    error. `sensor_height` serves where the
    readings have no clearance. `cover` is the distance along each of the `holes` to the basement,
    or NaN for a hole that ended in cover at its length. Detail below `weakest` nT is ignored.
    """
    require_positive(cell_size=cell_size)
    with report.stage(0, 0.6):
        estimates = estimates_from_lines(readings, sensor_height, weakest)
    placed = readings.take(np.isfinite(readings.easting + readings.northing + readings.values))
    x, y, size = placed.easting, placed.northing, cell_size or usual_cell_size(estimates)
    shape = int(np.ceil(np.ptp(y) / size)) + 1, int(np.ceil(np.ptp(x) / size)) + 1
    require_room(shape, BYTES_PER_CELL)
    cells = Grid.north_up(np.zeros(shape, np.float32), size, (x.min(), y.max()))
    with report.stage(0.6, 0.9):
        untied = log_map(estimates, flown_cells(cells, placed, estimates.spacing))
    with report.stage(0.9, 1):
        return tied_basement(untied, holes, cover)


def basement_from_grid(
    grid: Grid,
    sensor_height: float | None = None,
    holes: Sequence[DrillHole] = (),
    cover: ArrayLike = (),
    weakest: float = 0.0,
) -> Basement:
    """Map the cover on the cells of a total-field grid, as `basement_from_lines` does.

    The profiles are the grid's own along the survey's lines, which its record or its roughness
    gives. `sensor_height` is in metres above the ground; None takes it from the record. An earlier
    continuation is allowed for.
    """
    if sensor_height is None:
        sensor_height = grid.record.sensor_height or 0.0
    with report.stage(0, 0.9):
        untied = grid_map(grid, sensor_height, weakest)
    with report.stage(0.9, 1):
        return tied_basement(untied, holes, cover)


def grid_map(grid: Grid, sensor_height: float, weakest: float) -> LogMap:
    """The untied map on a grid's own cells."""
    with report.stage(0, 0.7):
        estimates = estimates_from_grid(grid, sensor_height, weakest)
    with report.stage(0.7, 1):
        return log_map(estimates, grid)


def tied_basement(
    untied: LogMap, holes: Sequence[DrillHole] = (), cover: ArrayLike = ()
) -> Basement:
    """A map in metres, tied to any holes."""
    like, tie = untied.mean, Tie(untied, holes, cover)
    mean, deviation = tie.tied()
    well_above = np.exp(mean + deviation)[like.valid] < untied.height
    if well_above.mean() > _ABOVE_GROUND:
        problem = tr(
            "Over {percent:.0f}% of the map the magnetic rock comes out above the ground, and the "
            "cover was set to 0. Check the sensor's height. If the cover itself is "
            "slightly magnetic, raise the weakest anomaly, to about 1 nT."
        )
        report.warn(problem.format(percent=100 * well_above.mean()))
    thickness, error = (
        replace(like, values=values.astype(np.float32), record=Record(Quantity.OTHER, "m"))
        for values in untied.in_metres(mean, deviation)
    )
    east, north, gain = tie.next_hole()
    return Basement(thickness, error, tie.checks, tie.bias, (east, north), gain)


def usual_cell_size(estimates: Estimates) -> float:
    """A round number of metres that draws the map smoothly."""
    return round_length(max(estimates.spacing, float(np.median(estimates.depth))) / 4)


def flown_cells(cells: Grid, readings: Readings, spacing: float) -> Grid:
    """`cells`, blank where they are outside a survey whose lines are `spacing` metres apart."""
    size = cells.cell_size
    row, column = cells.to_cell(readings.easting, readings.northing)
    blank = beyond_survey(
        row, column, cells.shape, max(2.5 * spacing / size, 1.5), max(spacing / size / 2, 1)
    )
    return replace(cells, values=np.where(blank, np.nan, 0).astype(np.float32))
