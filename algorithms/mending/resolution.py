"""The true resolution of a grid that was resampled to finer cells than its data deserve.

Resampling adds steps, kinks and smoothed noise, which a depth method takes for shallow sources.
Along each axis such a grid is a sum of one kernel set on evenly spaced nodes, so its differences
repeat with the nodes' period. Fitting that sum by least squares gives the original grid back.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Callable, NamedTuple

import numpy as np

from ..grid import MIN_CELLS, Grid
from ..numerics.noise import robust_deviation
from ..numerics.sampling import extend_into
from ..runtime import report
from ..runtime.lazy_scipy import fft, linalg, ndimage, optimize, sparse
from ..runtime.parallel import parallel_map

_LINES = 48  # rows, and columns, that are examined
_LEAST_PERIOD, _LONGEST = 1.3, 17.0  # cells from node to node
_PERIODIC = 25.0  # times the power at the frequencies round it
_PERFECT, _EXACT = 0.01, 0.15  # the fit's residual, as a share of the roughness of the nodes
_SINGLED_OUT = 0.3  # and as a share of the residual on other nodes
_PADDING, _THINNING = 16, 3  # of the transform that finds a period, and of the lines that test it
_FINEST_LINES, _PLAIN_LINES = 2.5, 100.0  # the least period and strength of survey lines
_ROUGHER = 1.4  # times the roughness along the lines
_ROUNDING_STEPS = 3.5
_LAGS = (1, 2, 3, 4, 6, 8, 12, 16, 24)
_HIDDEN = 4.0  # noise at the true resolution is this many times that from cell to cell
_PLATEAU = 1.25  # and grows by less than this to the next lag but one, where geology grows more
_LOST_NOISE, _LOST_CURVATURE = 4.0, 0.3  # what coarsening may remove, in those two measures


def _nearest(x: np.ndarray) -> np.ndarray:
    return (np.floor(x + 0.5 + 1e-9) == 0).astype(float)


def _linear(x: np.ndarray) -> np.ndarray:
    return np.maximum(1 - np.abs(x), 0)


def _cubic(x: np.ndarray) -> np.ndarray:
    """Cubic convolution (Keys, 1981), which is GDAL's "cubic"."""
    x = np.minimum(np.abs(x), 2)
    return np.where(x < 1, (1.5 * x - 2.5) * x * x + 1, ((2.5 - 0.5 * x) * x - 4) * x + 2)


def _spline(x: np.ndarray) -> np.ndarray:
    return (np.maximum(2 - np.abs(x), 0) ** 3 - 4 * _linear(x) ** 3) / 6


@dataclass(frozen=True)
class _Nodes:
    """Along one axis: nodes `period` cells apart, one of them at the cell `phase`."""

    period: float
    phase: float
    kernel: Callable[[np.ndarray], np.ndarray]

    def within(self, size: int) -> np.ndarray:
        """The positions of the nodes that lie on `size` cells."""
        first, last = (np.array([-0.25, size - 0.75]) - self.phase) / self.period
        return self.phase + self.period * np.arange(np.ceil(first), np.floor(last) + 1)

    def design(self, at: np.ndarray, size: int) -> Any:
        """The sparse matrix from the nodes' weights to the values `at` some positions."""
        first = np.floor((-1 - self.phase) / self.period) - 1
        node = (at - self.phase) / self.period - first
        near = np.floor(node).astype(int)[:, None] + np.arange(-1, 3)
        rows = np.repeat(np.arange(len(at)), 4)
        shape = len(at), int(size / self.period) + 7
        return sparse.csr_matrix(
            (self.kernel(node[:, None] - near).ravel(), (rows, near.ravel())), shape
        )

    def fitted(self, values: np.ndarray, at: np.ndarray) -> np.ndarray:
        """The least-squares fit to each column of `values`, `at` some positions along it."""
        design = self.design(np.arange(len(values), dtype=float), len(values))
        normal = design.T @ design
        bands = np.array([np.pad(normal.diagonal(band), (band, 0)) for band in (3, 2, 1, 0)])
        bands[-1] += 1e-9  # some nodes beyond the ends touch no cell
        weights = linalg.solveh_banded(bands, design.T @ values, check_finite=False)
        return self.design(at, len(values)) @ weights


class _Period(NamedTuple):
    """Roughness that repeats every `period` cells, `strength` times more than at like periods."""

    period: float
    crest: float
    strength: float


class Sample:
    """Some `lines` of a grid along each axis, and their `periods`; each found only if asked for.

    `columns` and `rows` are the grid's values at its `line_places`.
    """

    def __init__(self, columns: np.ndarray, rows: np.ndarray) -> None:
        self._picked = columns, rows.T

    @classmethod
    def of(cls, grid: Grid) -> Sample:
        rows, columns = map(line_places, grid.shape)
        return cls(grid.values[:, columns], grid.values[rows])

    @cached_property
    def lines(self) -> list[tuple[np.ndarray, np.ndarray]] | None:
        return _sample_lines(self._picked)

    @cached_property
    def periods(self) -> list[list[_Period]]:
        return list(parallel_map(_periods, [values for values, _ in self.lines or ()]))


def at_true_resolution(grid: Grid, sample: Sample | None = None) -> Grid:
    """The grid on cells as large as its data need; `grid` itself if they are that large already."""
    if grid.record.resolution:
        periods = grid.record.resolution / np.array(grid.spacing)
        return (
            _on_nodes(grid, _smooth_nodes(grid, periods)) if periods.min() > _LEAST_PERIOD else grid
        )
    sample = sample or Sample.of(grid)
    lines, periods = sample.lines, sample.periods
    if lines is None:
        return grid
    weaker, stronger = sorted(max((p.strength for p in each), default=0) for each in periods)
    if weaker > min(_PLAIN_LINES, stronger / 5):  # survey lines repeat along one axis only
        down = _resampled_from(*lines[0], periods[0])
        if down and (across := _resampled_from(*lines[1], periods[1])):
            return _on_nodes(grid, (down, across))
    runs = np.array([_run_length(*each) for each in lines])
    if runs.min() > _LEAST_PERIOD:
        return _on_nodes(grid, _smooth_nodes(grid, runs))
    return grid if grid.record.continuation else _without_empty_detail(grid, lines)


def with_visible_lines(grid: Grid, sample: Sample | None = None) -> Grid:
    """The grid with the survey lines that it shows in its record, unless that has them already.

    A gridder bends its surface at each line, so the roughness across the lines repeats. Only lines
    along the rows or the columns can be seen.
    """
    if grid.record.line_spacing:
        return grid
    sample = sample or Sample.of(grid)
    lines = sample.lines
    if lines is None or not any(sample.periods):
        return grid
    roughness = [robust_deviation(np.diff(values, 4, axis=0)) for values, _ in lines]
    periods = []
    for axis, (values, _) in enumerate(lines):
        # A small grid shows its lines only faintly, so it must be rougher across them as well.
        rougher = roughness[axis] > _ROUGHER * roughness[1 - axis]
        least = min(_PLAIN_LINES, len(values) / 3) if rougher else _PLAIN_LINES
        periods += [
            (found.strength, found.period * grid.spacing[axis], axis)
            for found in sample.periods[axis]
            if found.period > _FINEST_LINES and found.strength > least
        ]
    if not periods:
        return grid
    _, spacing, axis = max(periods)
    azimuth = float(np.degrees(np.arctan2(*grid.matrix[:, axis])) % 180)
    return grid.described(line_spacing=spacing, line_azimuth=azimuth)


def line_places(count: int) -> np.ndarray:
    """Which of so many rows, or columns, are examined.

    Evenly spread lines would meet an oblique dike at even steps, and see a period in that.
    """
    return np.sort(np.random.RandomState(0).permutation(count)[:_LINES])


def _sample_lines(picked: Sequence[np.ndarray]) -> list[tuple[np.ndarray, np.ndarray]] | None:
    """For each axis: some lines along it as columns with their gaps bridged, and which are data."""
    sampled = []
    for values in picked:
        lines = values.astype(float)
        lines = lines[:, np.count_nonzero(np.isfinite(lines), axis=0) >= 4 * MIN_CELLS]
        if lines.shape[1] < MIN_CELLS:
            return None
        known, cells = np.isfinite(lines), np.arange(len(lines))
        for line, has in zip(lines.T, known.T):
            if has.all():
                line -= line.mean()
            else:
                line[:] = np.interp(cells, cells[has], line[has] - line[has].mean())
        sampled.append((lines, known))
    return sampled


def _periods(lines: np.ndarray) -> list[_Period]:
    """Periods, in cells, with which the lines' roughness repeats, each with a central crest.

    Odd and even differences are both tried: each is blind to some ways of dividing a cell.
    """
    found: dict[int, _Period] = {}
    for order in (1, 2, 3, 4):
        size = np.abs(np.diff(lines, order, axis=0))
        usual = ndimage.uniform_filter1d(size, 2 * int(_LONGEST), axis=0)
        series = np.divide(size, usual, out=np.ones_like(size), where=usual > 0).mean(axis=1)
        padded = 2 * fft.next_fast_len(_PADDING * len(lines) // 2)
        spectrum = fft.rfft((series - series.mean()) * np.hanning(len(series)), padded)
        power = np.abs(spectrum) ** 2
        peaks = np.flatnonzero(power == ndimage.maximum_filter1d(power, 8 * _PADDING))
        peaks = peaks[peaks > padded / _LONGEST]
        for peak in peaks[np.argsort(-power[peaks])[:2]].tolist():
            round_it = np.median(power[max(peak - padded // 10, 0) : peak + padded // 10])
            if power[peak] > _PERIODIC * round_it:
                period = padded / peak
                crest = order / 2 - period * float(np.angle(spectrum[peak])) / (2 * np.pi)
                crest += period * round((len(lines) / 2 - crest) / period)
                new = _Period(period, crest, float(power[peak] / (round_it + 1e-300)))
                old = found.setdefault(round(peak / _PADDING), new)
                found[round(peak / _PADDING)] = max(old, new, key=lambda each: each.strength)
    return list(found.values())


def _guesses(period: float, crest: float, size: int) -> list[tuple[float, float]]:
    """Periods and phases: as measured, as a whole number, and as dividing the same extent."""
    if abs(period - round(period)) * size < period**2 / 4:
        return [(round(period), half / 2) for half in range(2 * round(period))]
    dividing = size / round(size / period)
    return [(period, crest), (period, crest + period / 2), (dividing, dividing / 2 - 0.5)]


def _resampled_from(lines: np.ndarray, known: np.ndarray, periods: list[_Period]) -> _Nodes | None:
    """The widest nodes, and the kernel, that give these lines all but exactly, if any do."""
    size, fits = len(lines), []
    lines, known = lines[:, ::_THINNING], known[:, ::_THINNING]

    def colour(nodes: _Nodes) -> float:
        """How far the noise on the nodes is from white."""
        coarse = nodes.fitted(lines, nodes.within(size))
        sixth, fourth = (robust_deviation(np.diff(coarse, order, axis=0)) for order in (6, 4))
        return abs(sixth / (fourth + 1e-300) - np.sqrt(924 / 70))

    for period, crest, _ in periods:
        report.check_cancelled()
        clear = ndimage.minimum_filter1d(known, 2 * int(3 * period) + 1, 0, mode="constant")
        if not clear.any() or size < 2 * MIN_CELLS * period:
            continue

        def misfit(nodes: _Nodes, clear: np.ndarray = clear) -> float:
            residual = nodes.fitted(lines, np.arange(size, dtype=float)) - lines
            return float(np.abs(residual[clear]).mean())

        kernels = _nearest, _linear, _cubic, _spline
        tried = [_Nodes(*at, kernel) for at in _guesses(period, crest, size) for kernel in kernels]
        misfits = np.array([misfit(nodes) for nodes in tried])
        # Two kernels can give the same halved cells from different nodes.
        tied = [nodes for nodes, miss in zip(tried, misfits) if miss <= 2 * misfits.min()]
        best = min(tied if round(period) == 2 else [tried[misfits.argmin()]], key=colour)
        coarse = best.fitted(lines, best.within(size))
        roughness = np.abs(np.diff(coarse, 4, axis=0)).mean() / np.sqrt(70) + 1e-300
        if best.period % 1 and _PERFECT < misfit(best) / roughness < 5 * _EXACT:
            best = _refined(best, misfit, size)
        # A smooth field with no noise fits any nodes.
        if misfit(best) < _SINGLED_OUT * misfit(_Nodes(1.07 * period, crest, _spline)):
            fits.append((misfit(best) / roughness, best))
    limit = np.clip(3 * min((share for share, _ in fits), default=0), _PERFECT, _EXACT)
    good = [nodes for share, nodes in fits if share < limit]
    return max(good, key=lambda nodes: nodes.period, default=None)


def _refined(start: _Nodes, misfit: Callable[[_Nodes], float], size: int) -> _Nodes:
    def moved(shift: np.ndarray) -> _Nodes:
        stretch, offset = np.clip(shift, -2, 2).tolist()
        return _Nodes(start.period * (1 + stretch / size), start.phase + offset, start.kernel)

    options = {"initial_simplex": [[0, 0], [0.5, 0], [0, 0.2]], "maxfev": 60}
    search = optimize.minimize(
        lambda shift: misfit(moved(shift)), [0, 0], method="Nelder-Mead", options=options
    )
    return moved(search.x)


def _run_length(lines: np.ndarray, known: np.ndarray) -> float:
    """Cells to a run of equal values, where the steps between runs are too large for rounding."""
    steps = np.abs(np.diff(np.where(known, lines, np.nan), axis=0))
    steps = steps[np.isfinite(steps)]
    moves = steps[steps > 0]
    if not moves.size or np.median(moves) < _ROUNDING_STEPS * moves.min():
        return 1.0
    return min(steps.size / moves.size, _LONGEST)


def _without_empty_detail(grid: Grid, lines: list[tuple[np.ndarray, np.ndarray]]) -> Grid:
    """For any other smooth resampling: cells of the size at which the noise stops growing.

    They are taken only if no source would lose detail on them.
    """
    periods, noise = [], 0.0
    for values, known in lines:
        levels = []
        for lag in (lag for lag in _LAGS if len(values) >= 2 * MIN_CELLS * lag):
            differences = np.diff(np.where(known, values, np.nan)[::lag], 4, axis=0)
            levels.append(robust_deviation(differences[np.isfinite(differences)]) / np.sqrt(70))
        flat = [
            (lag, level)
            for lag, level, later in zip(_LAGS, levels, levels[2:])
            if _HIDDEN * levels[0] < level and later < _PLATEAU * level
        ]
        if not flat:
            return grid
        periods.append(flat[0][0])
        noise = max(noise, flat[0][1])
    coarse = _on_nodes(grid, _smooth_nodes(grid, np.array(periods, float)))
    filled = extend_into(coarse.values, ~coarse.valid, keep_slope=True)
    cells = np.array(coarse.to_cell(*grid.coordinates()))
    lost = np.abs(grid.values - ndimage.map_coordinates(filled, cells, float, mode="nearest"))
    curvature = ndimage.maximum_filter(np.abs(ndimage.laplace(filled)), 3)
    allowed = _LOST_NOISE * noise + _LOST_CURVATURE * curvature
    allowed[~coarse.interior(2 * coarse.cell_size)] = np.nan
    harmed = lost > replace(coarse, values=allowed).sampled_onto(grid).values
    return grid if harmed.any() else coarse


def _smooth_nodes(grid: Grid, periods: np.ndarray) -> tuple[_Nodes, _Nodes]:
    down, across = (_Nodes(p, (size - 1) / 2, _spline) for p, size in zip(periods, grid.shape))
    return down, across


def _on_nodes(grid: Grid, nodes: tuple[_Nodes, _Nodes]) -> Grid:
    valid = grid.valid
    level = float(np.nanmean(grid.some_rows()))
    values = grid.values if valid.all() else extend_into(grid.values, ~valid, keep_slope=True)
    values = values - level
    places = [along.within(size) for along, size in zip(nodes, grid.shape)]
    if min(map(len, places)) < MIN_CELLS:
        return grid
    for along, at in zip(nodes, places):
        report.check_cancelled()
        values = along.fitted(values, at).T
    if not valid.all():
        whole = ndimage.minimum_filter(valid, [2 * int(along.period / 2) + 1 for along in nodes])
        values[~whole[np.ix_(*(np.rint(at).astype(int) for at in places))]] = np.nan
    easting, northing = grid.to_ground(places[0][0], places[1][0])
    matrix = grid.matrix * [nodes[1].period, nodes[0].period]
    values = np.ascontiguousarray(values + level, grid.values.dtype)
    return Grid(values, matrix, (float(easting), float(northing)), grid.record)
