"""Local estimates of the depth to basement, each with its precision.

A window's likeliest depth is too deep where the profile runs along strike, where the rock changes
smoothly, and over a blind intrusion. It is too shallow where noise passes for rock. The window's
bands give these cases away, so a network that has learnt them sets the depth and its precision.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..depth.shared.preparation import Prepared
from ..grid import Grid
from ..readings import Readings
from ..record import Quantity
from ..runtime import report
from ..runtime.arguments import require_not_negative
from ..runtime.errors import InputError
from ..runtime.text import tr
from . import calibration, network
from .evidence import Reader, Table, gather_evidence
from .profiles.from_grid import grid_profiles, survey_lines
from .profiles.from_lines import line_profiles


@dataclass(frozen=True, eq=False)
class Estimates:
    """An entry for each window. `place` is easting + i northing, and all lengths are metres.

    `depth` is below the sensor, which is `clearance` above the ground, and `precision` weighs its
    logarithm. `strength` is the anomaly's log amplitude, and `traits` are for the map network. The
    profiles were `spacing` apart, and `height_error` is the standard deviation of the clearance.
    """

    place: np.ndarray
    depth: np.ndarray
    clearance: np.ndarray
    precision: np.ndarray
    strength: np.ndarray
    traits: np.ndarray
    spacing: float
    height_error: float = 0.0

    @classmethod
    def of(cls, table: Table, spacing: float) -> Estimates:
        """From windows that the network has `read`."""
        change, log_precision = table["read"][:, :2].T
        return cls(
            table["place"],
            table["expected"] * np.exp(change),
            table["clearance"],
            np.exp(np.clip(log_precision, *network.LOG_PRECISION)),
            table["strength"],
            table["read"][:, 2:],
            spacing,
        )

    @property
    def height(self) -> float:
        """The sensor's usual height above the ground."""
        return float(np.median(self.clearance))


def read(bands: np.ndarray, summary: np.ndarray) -> Table:
    return {"read": network.read_windows(bands, summary)}


def estimates_from_lines(
    readings: Readings, sensor_height: float = 0.0, weakest: float = 0.0
) -> Estimates:
    """Estimates along each line. `sensor_height` serves where there is no clearance."""
    require_not_negative(sensor_height=sensor_height, weakest=weakest)
    readings = readings.take(np.isfinite(readings.easting + readings.northing + readings.values))
    clearance = _bridged(readings.clearance)
    height_error = 0.0
    if clearance is None:
        clearance = np.full(len(readings), float(sensor_height))
        height_error = calibration.HEIGHT_ERROR * sensor_height
    elif np.median(clearance) < 0:
        problem = tr(
            "The sensor comes out {depth:.3g} m below the ground. Check the fields of elevation "
            "and clearance, and that the DEM has the same datum."
        )
        raise InputError(problem.format(depth=-np.median(clearance)))
    readings = replace(readings, clearance=clearance, elevation=_bridged(readings.elevation))
    return replace(Estimates.of(*line_evidence(readings, weakest)), height_error=height_error)


def estimates_from_grid(grid: Grid, sensor_height: float = 0.0, weakest: float = 0.0) -> Estimates:
    """Estimates along a grid's survey lines, or along its rows and columns if it shows none."""
    require_not_negative(sensor_height=sensor_height, weakest=weakest)
    if grid.record.quantity is Quantity.PSEUDOGRAVITY:
        raise InputError(
            tr("The input is pseudogravity. Use the magnetic field that it was made from.")
        )
    prepared = Prepared(grid)
    height = sensor_height + prepared.continuation
    found = Estimates.of(*grid_evidence(prepared.grid, height, weakest))
    return replace(found, place=found.place + complex(*prepared.origin))


def line_evidence(
    readings: Readings, weakest: float = 0.0, reader: Reader = read
) -> tuple[Table, float]:
    """The measures of every window, and the line spacing."""
    with report.stage(0, 0.4):
        profiles = replace(line_profiles(readings), weakest=weakest)
    with report.stage(0.4, 1):
        return gather_evidence(profiles, reader), profiles.spacing


def grid_evidence(
    grid: Grid, height: float, weakest: float = 0.0, reader: Reader = read
) -> tuple[Table, float]:
    """The measures of every window, and the distance between the profiles."""
    lines = survey_lines(grid)
    if lines is None:
        report.info(tr("No survey lines show in the grid, so its rows and columns are both used."))
        azimuths = np.degrees(np.arctan2(*grid.matrix)).tolist()
    else:
        note = tr("The survey's lines run toward {azimuth:.0f} degrees, {spacing:.3g} m apart.")
        report.info(note.format(azimuth=lines.azimuth, spacing=lines.spacing))
        azimuths = [lines.azimuth]
    parts, problems = [], []
    for number, azimuth in enumerate(azimuths):
        with report.stage(number / len(azimuths), (number + 1) / len(azimuths)):
            profiles = grid_profiles(grid, azimuth, lines.spacing if lines else None, height)
            try:
                parts.append(gather_evidence(replace(profiles, weakest=weakest), reader))
            except InputError as problem:  # a narrow grid is long enough in one direction only
                problems.append(problem)
    if not parts:
        raise problems[0]
    table = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    return table, profiles.spacing


def _bridged(heights: np.ndarray | None) -> np.ndarray | None:
    """Heights with their gaps filled from the readings either side; None if there are none."""
    if heights is None or not np.isfinite(heights).any():
        return None
    known = np.flatnonzero(np.isfinite(heights))
    return np.interp(np.arange(len(heights)), known, heights[known])
