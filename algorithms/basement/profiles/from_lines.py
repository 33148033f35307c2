"""A survey's readings as evenly sampled profiles."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...fourier.spectrum import Spectrum
from ...grid import Grid
from ...numerics.noise import robust_deviation, roughness, rounding_step
from ...numerics.spikes import find_spikes
from ...readings import Readings
from ...runtime import report
from ...runtime.errors import InputError
from ...runtime.lazy_scipy import interpolate, ndimage
from ...runtime.parallel import parallel_map
from ...runtime.text import tr
from ...survey.coverage import line_spacing
from ...survey.gridding.curvature import minimum_curvature
from ...survey.lines import line_indices
from ..evidence import LONG
from .windows import Profiles, Surface

_GAP = 6.0  # usual steps: a longer gap ends a profile
_JITTER = 0.2  # of a step: positions that are more uneven than this were truly uneven
_STEADYING = 3.0  # readings over which the positions are smoothed
_FEWEST_LINES = 3
_CELLS_BETWEEN_LINES = 3


def line_profiles(readings: Readings) -> Profiles:
    """Profiles from readings that all have a position, a value and a clearance."""
    place = readings.easting + 1j * readings.northing
    runs = [
        run
        for line in report.steps(line_indices(readings))
        if len(line) > LONG
        for run in _runs(line, place)
    ]
    if len(runs) < _FEWEST_LINES:
        problem = tr(
            "A map needs at least {lines} lines of {least} readings, and this survey has {count}. "
            "Check the line field. For one line, use the depth tools for profiles. For scattered "
            "stations, grid them and use Basement from a grid."
        )
        raise InputError(problem.format(lines=_FEWEST_LINES, least=LONG + 1, count=len(runs)))
    index, place = (np.concatenate(part) for part in zip(*runs))
    number = np.repeat(np.arange(len(runs)), [len(run) for run, _ in runs])
    steps = np.abs(np.diff(place))
    step = float(np.median(steps))
    distance = np.append(0, np.cumsum(np.maximum(steps, 1e-3 * step)))
    values = readings.values[index] - np.median(readings.values)
    good = ~find_spikes(distance, values, number)
    if not good.all():
        report.info(tr("Left out {count} spikes.", count=np.count_nonzero(~good)))
    index, place, number, distance, values = (
        each[good] for each in (index, place, number, distance, values)
    )
    noise = robust_deviation(roughness(distance[:200_000], values[:200_000], 6))

    bounds = np.flatnonzero(np.diff(number, prepend=-1, append=-1))
    even, samples = [], []
    for own in map(slice, bounds[:-1], bounds[1:]):
        report.check_cancelled()
        even.append(np.arange(distance[own][0], distance[own][-1] + step / 100, step))
        samples.append(interpolate.CubicSpline(distance[own], values[own])(even[-1]))
    ends, at = np.cumsum([len(each) for each in even]), np.concatenate(even)
    spacing = line_spacing(place.real, place.imag).usual
    place, values = np.interp(at, distance, place), np.concatenate(samples)
    grid = _rough_grid(place, values, spacing, step)
    slope, down = _gradient(grid, place)
    elevation = readings.elevation
    return Profiles(
        step,
        spacing,
        np.append(0, ends[:-1]),
        ends,
        np.arange(len(at)),
        place,
        values,
        slope,
        Surface(grid),
        np.interp(at, distance, np.asarray(readings.clearance)[index]),
        noise,
        None if elevation is None else np.interp(at, distance, elevation[index]),
        down,
        rounding_step(readings.values[:200_000]),
    )


def _runs(line: np.ndarray, places: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """A line's unbroken stretches: the indices of the readings, and their steadied positions."""
    place = places[line]
    offset = place - place.mean()
    along = (offset * np.exp(-0.5j * np.angle(np.sum(offset**2)))).real
    forward = np.diff(along) > 0
    turns_back = np.mean(forward[1:] != forward[:-1])
    if turns_back > 0.3 and np.abs(np.diff(along)).sum() > 4 * np.ptp(along):
        line = line[np.argsort(along, kind="stable")]  # the rows were not in the order flown
        place = places[line]
    # A GPS that is slower than the magnetometer repeats its last position.
    fixes = np.flatnonzero(np.append(True, np.diff(place) != 0))
    if len(fixes) < 2:
        return []
    line = line[: fixes[-1] + 1]
    place = np.interp(np.arange(len(line)), fixes, place[fixes])
    steps = np.abs(np.diff(place))
    breaks = np.flatnonzero(steps > _GAP * np.median(steps)) + 1
    pieces = zip(np.split(line, breaks), np.split(place, breaks))
    return [(index, _steadied(track)) for index, track in pieces if len(index) > LONG]


def _steadied(place: np.ndarray) -> np.ndarray:
    """Positions without the jitter that rounding gives them, which on a steep flank is noise."""
    steps = np.abs(np.diff(place))
    usual = np.median(steps)
    if not np.median(np.abs(np.diff(steps))) < _JITTER * usual * np.sqrt(2):
        return place
    tick = np.append(0, np.cumsum(np.maximum(np.rint(steps / usual), 1))).astype(int)
    reach = int(4 * _STEADYING)
    track = np.pad(
        np.interp(np.arange(tick[-1] + 1), tick, place), reach, "reflect", reflect_type="odd"
    )
    east, north = ndimage.gaussian_filter1d(np.array([track.real, track.imag]), _STEADYING)
    return (east + 1j * north)[tick + reach]


def _rough_grid(place: np.ndarray, values: np.ndarray, spacing: float, step: float) -> Grid:
    some = slice(None, None, max(1, int(spacing / _CELLS_BETWEEN_LINES / step / 2)))
    # Turned to its long axis, a corridor needs no more cells than a block.
    offset = place - place.mean()
    turn = np.exp(0.5j * np.angle(np.sum(offset**2))) if _is_corridor(offset[some]) else 1.0
    offset /= turn
    width, height = np.ptp(offset.real), np.ptp(offset.imag)
    cell = max(spacing / _CELLS_BETWEEN_LINES, np.sqrt(width * height / (2 * len(place))))
    corner = complex(offset.real.min(), offset.imag.max())
    shape = max(int(height / cell) + 2, 8), max(int(width / cell) + 2, 8)
    cells = (offset[some] - corner) / cell
    with report.stage(1, 1):
        surface = minimum_curvature(-cells.imag, cells.real, values[some], shape)
    axes, origin = cell * turn * np.array([1, -1j]), place.mean() + corner * turn
    return Grid(surface, np.array([axes.real, axes.imag]), (origin.real, origin.imag))


def _gradient(grid: Grid, place: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The horizontal (east + i north) and the downward gradient at each `place`."""
    with report.stage(1, 1):
        spectrum = Spectrum(replace(grid, values=grid.values.astype(np.float32)))
        gradient = spectrum.gradient(height=0.4 * grid.cell_size)
    cells = np.array(grid.to_cell(place.real, place.imag))
    east, north, down = parallel_map(
        lambda each: ndimage.map_coordinates(each, cells, order=1, mode="nearest"), list(gradient)
    )
    return (east + 1j * north).astype(np.complex64), down


def _is_corridor(offset: np.ndarray) -> bool:
    return bool(abs(np.mean(offset**2)) > 0.8 * np.mean(np.abs(offset) ** 2))
