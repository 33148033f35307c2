"""Euler deconvolution (Thompson, 1982; Reid and others, 1990).

A source of structural index N at (x0, y0, z0) satisfies, at every point of a window,

    x0 Tx + y0 Ty + z0 Tz + C = x Tx + y Ty + N T

where C is N times the background, or a free offset at N = 0.
"""

from __future__ import annotations

from collections import Counter
from functools import cache, partial

import numpy as np

from ...fourier.noise import SIGNIFICANT
from ...fourier.spectrum import Derivatives
from ...grid import Grid
from ...runtime import report
from ...runtime.arguments import require_positive, require_whole
from ...runtime.blas import single_threaded_blas
from ...runtime.errors import InputError
from ...runtime.parallel import parallel_map
from ...runtime.text import tr
from ...solutions import Solutions, passing
from .. import calibration
from ..shared.anomaly import Anomaly
from ..shared.peaks import find_peaks, spaced_out
from ..shared.preparation import Prepared
from .free_index import check_index
from .normal_equations import TERMS, WindowNoise, products, solve
from .window_sums import Tile, window_sums, window_tiles

_OTHER_INDEX, _CONTRADICTED = 0.5, 0.4  # a difference in the index, at this share of the sources
_LEAST_INDEX = -0.3  # no single magnetic body has a lower one
_COVERED = 0.8  # share of a window's cells that must be real data
_REACH = 0.6  # a source lies at most this many window widths from the window's centre
# On a ring of this share of the depth in radius, even a contact's analytic signal falls to 82%.
_RING = 0.7
_CREST = 0.92  # the ring must fall to this share of the centre's signal, on two opposite sides
_FLANK = 0.5  # and the centre must have this share of the ring's highest


@single_threaded_blas()
def euler_deconvolution(
    grid: Grid,
    structural_index: float = 1.0,
    *,
    window: int = 10,
    step: int | None = None,
    located: bool = False,
    max_depth_error: float = 15.0,
    continuation: float | None = None,
    derivatives: Derivatives = Derivatives.FOURIER,
) -> Solutions:
    """Sources of one structural index, with the extra columns `xy_err` and `background`.

    Windows are `window` cells wide and `step` apart or, if `located`, one to each analytic-signal
    peak and sized to it. `max_depth_error` limits the error of the fit, as a percentage of the
    depth below the sensor; `depth_err` also covers the line spacing and the doubt about the index.
    `continuation` is in metres; None chooses it from the noise.
    """
    if not np.isfinite(structural_index):
        raise InputError(tr("The structural index must be a number."))
    require_whole(window=window, step=step)
    require_positive(max_depth_error=max_depth_error)
    prepared = Prepared(grid, derivatives=True)
    grid, (window, step) = prepared.grid, prepared.window(window, step)
    tiles = [] if located else window_tiles(grid, window, step)
    with report.stage(0, 0.3):
        anomaly = Anomaly(
            grid, continuation, clarity=calibration.EULER_CLARITY, derivatives=derivatives
        )
    with report.stage(0.3, 0.5):
        euler = _Euler(anomaly, structural_index, max_depth_error)
    with report.stage(0.5, 1):
        if located:
            found = euler.at_peaks()
        else:
            work = partial(euler.in_tile, window=window, noise=WindowNoise.of(anomaly, window))
            found = Solutions.concatenate(
                part for _, part in zip(report.steps(tiles), parallel_map(work, tiles))
            )
    return prepared.finished(prepared.with_gridding_error(euler.checked(found)))


class _Euler:
    def __init__(self, anomaly: Anomaly, index: float, max_depth_error: float) -> None:
        self._anomaly, self._index, self._tolerance = anomaly, index, max_depth_error / 100
        self._grid, self._trusted = anomaly.grid, anomaly.trusted
        field = anomaly.derivative() if anomaly.height else np.nan_to_num(self._grid.values)
        self._fields = (field, *anomaly.gradient())
        self._signal = np.sqrt(sum(np.square(part) for part in self._fields[1:]))
        self._signal_noise = anomaly.noise_in(1)

    def in_tile(self, tile: Tile, window: int, noise: WindowNoise) -> Solutions:
        """Every window of a tile, in coordinates local to it so that the sums keep their digits."""
        cells = tile.rows, tile.columns
        trusted = self._trusted[cells]
        middle = np.array(trusted.shape) / 2
        local = Grid(trusted, self._grid.matrix, tuple(-self._grid.matrix @ middle[::-1]))
        fields = [values[cells] for values in self._fields]
        terms = products(fields, *local.coordinates(), trusted, self._index)
        sums = np.empty((TERMS, len(tile.tops), len(tile.lefts)))
        for layer, term in zip(sums, terms):
            window_sums(term, window, tile.step, layer)
        centres = local.to_ground(
            tile.tops[:, None] + (window - 1) / 2, tile.lefts + (window - 1) / 2
        )
        origin = self._grid.to_ground(tile.rows.start + middle[0], tile.columns.start + middle[1])
        return self._accept(
            sums.reshape(TERMS, -1),
            np.reshape(centres, (2, -1)),
            np.array(origin)[:, None],
            window,
            noise,
        )

    def at_peaks(self) -> Solutions:
        grid, anomaly, signal = self._grid, self._anomaly, self._signal
        strong = self._trusted & (signal > 2 * SIGNIFICANT * self._signal_noise)
        peaks = find_peaks(grid, signal, strong)
        # The half-window is about the source's distance, were the peak that of a pipe.
        widest = min(30, (min(grid.shape) - 1) // 2)
        halves = np.rint(np.clip(1.7 * peaks.width / grid.cell_size, 2, widest)).astype(int)
        batches = [
            (int(half), peaks.take(batch))
            for half in np.unique(halves)
            for batch in np.array_split(
                np.flatnonzero(halves == half), 1 + (halves == half).sum() * half**2 // 20000
            )
        ]
        noises = {half: WindowNoise.of(anomaly, 2 * half + 1) for half in dict(batches)}
        solved = parallel_map(
            lambda each: self._around(each[1].row, each[1].column, each[0], noises[each[0]]),
            batches,
        )
        parts = [part for _, part in zip(report.steps(batches), solved)]
        nothing = np.zeros(0, int)
        found = Solutions.concatenate(
            parts or [self._around(nothing, nothing, 2, WindowNoise.of(anomaly, 5))]
        )
        distance = found["depth"] + anomaly.height
        radius = np.maximum(distance, 2 * grid.cell_size)
        best = spaced_out(
            found["easting"], found["northing"], radius, distance / found["depth_err"]
        )
        return found.keep(best, tr("the same source as a better solution"))

    def checked(self, found: Solutions) -> Solutions:
        """With errors that cover the index which the data prefer, and a warning if that differs."""
        if not len(found):
            return found
        check = check_index(self._anomaly, (*self._fields[1:], self._fields[0]), found)
        other = np.abs(check.index - self._index) > _OTHER_INDEX
        if other.size and other.mean() > _CONTRADICTED:
            index = round(float(np.median(check.index[other])), 1) + 0.0
            problem = tr(
                "The data contradict the structural index {given:g} at {percent:.0f}% of the "
                "sources, where they suggest {what}. Too high an index gives depths that are too "
                "great. Use Automatic depth or Euler inversion, which find the index."
            )
            what = tr("about {index:.1f}", index=index)
            if index < _LEAST_INDEX:
                what = tr("crowded or broad bodies")
            report.warn(problem.format(given=self._index, percent=100 * other.mean(), what=what))
        return found.with_columns(depth_err=np.hypot(found["depth_err"], check.doubt))

    def _around(
        self, row: np.ndarray, column: np.ndarray, half: int, noise: WindowNoise
    ) -> Solutions:
        down, right = np.indices((2 * half + 1,) * 2) - half
        # Cells off the grid repeat its outermost ones, which are never trusted.
        rows, columns = (
            np.clip(middle[:, None, None] + offset, 0, size - 1)
            for middle, offset, size in zip(
                (row, column), (down[:, :1], right[:1]), self._grid.shape
            )
        )
        cells = (rows * self._grid.shape[1] + columns).reshape(len(row), down.size)
        east, north = self._grid.matrix @ [right.ravel(), down.ravel()]
        fields = [values.take(cells) for values in self._fields]
        terms = products(fields, east, north, self._trusted.take(cells), self._index)
        sums = np.array([term.sum(axis=1) for term in terms])
        origin = np.array(self._grid.to_ground(row, column))
        return self._accept(sums, 0 * origin, origin, 2 * half + 1, noise)

    def _accept(
        self,
        sums: np.ndarray,
        centres: np.ndarray,
        origin: np.ndarray,
        window: int,
        noise: WindowNoise,
    ) -> Solutions:
        """Solve the windows, whose `centres` are measured from `origin`, and sift the results."""
        fit = solve(sums, centres, noise)
        depth = fit.depth - self._anomaly.height
        (a, b), (c, d) = np.linalg.inv(self._grid.matrix).tolist()
        east, north = fit.east, fit.north
        distance = np.maximum(np.abs(a * east + b * north), np.abs(c * east + d * north))
        tests = {
            tr("window over nodata or the survey's edge"): sums[0] >= _COVERED * window**2,
            tr("gradient too weak against the noise"): fit.clear,
            tr("too far from its window"): distance <= _REACH * window,
            tr("above the sensor"): depth > 0,
            tr("depth error too large"): fit.depth_err <= self._tolerance * depth,
        }
        rejected: Counter[str] = Counter()
        which = np.flatnonzero(passing(tests, rejected))
        easting, northing = (
            (middle + start).take(which) + offset.take(which)
            for middle, start, offset in zip(centres, origin, (east, north))
        )
        on_data, crested = self._under_anomaly(easting, northing, fit.depth[which])
        tests = {
            tr("under nodata or the survey's edge"): on_data,
            tr("not under an anomaly of its depth"): crested,
        }
        kept = np.flatnonzero(passing(tests, rejected))
        which, easting, northing = which[kept], easting[kept], northing[kept]
        offset, xy_err, strike = fit.details(which)
        level = offset / self._index if abs(self._index) >= 0.25 else np.nan
        return Solutions(
            rejected,
            easting=easting,
            northing=northing,
            depth=depth[which].astype(float),
            depth_err=np.hypot(
                fit.depth_err[which], calibration.EULER_LEAST_ERROR * fit.depth[which], dtype=float
            ),
            si=float(self._index),
            strike=strike,
            xy_err=xy_err.astype(float),
            background=level + self._anomaly.regional.at(easting, northing),
        )

    def _under_anomaly(
        self, easting: np.ndarray, northing: np.ndarray, distance: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Whether each source is on the data, and makes the analytic signal crest over it.

        A neighbour's flank, an edge effect or a sampling ripple can fit the equation too.
        """
        grid = self._grid
        radius = np.maximum(_RING * distance, 1.5 * grid.cell_size).astype(np.float32)
        row, column = np.add(grid.to_cell(easting, northing), 0.5, dtype=np.float32)

        @cache  # on a grid that is not rotated, the nine places share five rows and five columns
        def index(axis: int, step: float) -> np.ndarray:
            """Beyond the grid, its outermost cells, which are never trusted."""
            at = (row, column)[axis] + step * radius
            np.minimum(np.maximum(at, 0, out=at), grid.shape[axis] - 1, out=at)
            return at.astype(np.intp) * (1 if axis else grid.shape[1])

        angles = np.arange(4) * np.pi / 4
        steps = np.linalg.solve(grid.matrix, [np.sin(angles), np.cos(angles)]).T
        sides = np.array(
            [
                np.maximum(*(self._signal.take(index(0, s * y) + index(1, s * x)) for s in (1, -1)))
                for x, y in (np.round(steps * grid.cell_size, 9) / grid.cell_size).tolist()
            ]
        )
        under = index(0, 0.0) + index(1, 0.0)
        centre = self._signal.take(under)
        crest = sides.min(axis=0) < np.minimum(_CREST * centre, centre - 3 * self._signal_noise)
        return self._trusted.take(under), crest & (_FLANK * sides.max(axis=0) < centre)
