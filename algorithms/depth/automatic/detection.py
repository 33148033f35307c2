"""Where sources may be: peaks and ridges of the first-order analytic signal, at several heights.

That signal is A = |grad dT/dz| (Roest and others, 1992), in nT/m^2. At a distance R from a source
of structural index N it falls as R^-(N + 2).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...grid import Grid
from ...runtime import report
from ...runtime.lazy_scipy import ndimage
from ...runtime.parallel import parallel_map
from ...runtime.text import tr
from ..shared.anomaly import Anomaly
from ..shared.peaks import Peaks, find_peaks, spaced_out
from .fit.continuation import continued_field, is_low
from .fit.shapes import DEPTH, EAST, GEOMETRY, NORTH, STRIKE
from .neighbourhood import REACH
from .noise import Noise

_CLEAR = 4.5  # times the noise of the second vertical derivative
_ABOVE_BACKGROUND = 4.7  # times the signal of the quiet ground round about
_FAINT = 0.6  # share of that limit which is enough for tracing, where there is known to be rock
_BACKGROUND_WIDTHS = 14, 48  # heights: the least, and the most where the cells' `REACH` allows it
_CONTRAST = 1.15  # times the mean signal close by
_RISE = 1.7  # from one height to the next
_DEEPEST = 6.0  # heights; a deeper source is seen better from further up
_PATCH = np.arange(-3, 4)  # samples, along each axis, from which a ridge's direction is taken


@dataclass(frozen=True, eq=False)
class Candidates:
    """The `peaks` seen from one `height`, summits before ridges, and a first `depth` for each.

    `noise` is that of the signal. Peaks that are not `distinct` could be those of a random field.
    """

    height: float
    peaks: Peaks
    depth: np.ndarray
    noise: float
    distinct: np.ndarray
    unseen: int


class Detector:
    """The analytic `signals` of a grid at each of `heights`, and the `candidates` in them.

    `guesses` are the bodies to try at each height. `unseen` counts the summits passed over
    because they lie on filled cells or beside them.
    """

    def __init__(self, anomaly: Anomaly, noise: Noise) -> None:
        self._anomaly, self.noise, grid = anomaly, noise, anomaly.grid
        lowest = max(max(grid.spacing), anomaly.height)
        highest = max(min(np.multiply(grid.shape, grid.spacing)) / 10, lowest)
        count = 1 + int(np.log(highest / lowest) / np.log(_RISE))
        self.heights = lowest * _RISE ** np.arange(count + 1)
        note = tr("Looking for sources with upward continuations of {low:.3g} to {high:.4g} m.")
        report.info(note.format(low=lowest, high=self.heights[-2]))
        # The low signals use all threads and much memory each. The high ones go side by side.
        low = [height for height in self.heights.tolist() if is_low(grid, height)]
        self.signals = [self._signal(height) for height in report.steps(low)]
        self.signals += parallel_map(self._signal, self.heights[len(low) :].tolist())
        self._trusted = anomaly.trusted
        self.candidates = list(parallel_map(self._candidates, range(count)))
        self.unseen = max(seen.unseen for seen in self.candidates)
        self.guesses = list(parallel_map(self._guesses, range(count)))

    def _step(self, height: float) -> np.ndarray:
        """Rows and columns between the signal's cells, which are up to 2/3 of the height apart."""
        spacing = np.array(self._anomaly.grid.spacing)
        return 2 ** np.log2(np.maximum(height / 1.5 / spacing, 1)).astype(int)

    def _signal(self, height: float) -> Grid:
        grid, step = self._anomaly.grid, self._step(height)
        squares = sum(
            continued_field(self._anomaly.spectrum, height, step, orders, measured=True) ** 2
            for orders in ((1, 0, 1), (0, 1, 1), (0, 0, 2))
        )
        return Grid(np.sqrt(squares), grid.matrix * step[::-1], grid.origin)

    def _candidates(self, number: int) -> Candidates:
        height, signal = float(self.heights[number]), self.signals[number]
        values, (rows, columns) = signal.values, self._step(height)
        trusted = self._trusted[::rows, ::columns]
        around = ndimage.uniform_filter(
            values, 2 * np.rint(5 * height / np.array(signal.spacing)) + 1
        )
        report.check_cancelled()
        noise = self.noise.in_curvature(height)
        clear = (values > _CLEAR * noise * (_FAINT if self.noise.is_geology else 1)) & (
            values > _CONTRAST * around
        )
        peaks = find_peaks(signal, values, clear, directions=2)
        # A random field, however smooth, has no peak many times above its own background.
        widest = 2 * REACH * self._anomaly.grid.cell_size
        width = float(np.clip(widest, *np.multiply(_BACKGROUND_WIDTHS, height)))
        background = _background(signal, trusted, width, peaks)
        distinct = (peaks.value > _ABOVE_BACKGROUND * background) & (peaks.value > _CLEAR * noise)
        report.check_cancelled()
        seen = trusted[peaks.row, peaks.column]
        unseen = distinct & ~seen & (peaks.directions == 4)
        seen &= peaks.value > _FAINT * _ABOVE_BACKGROUND * background
        peaks, distinct = peaks.take(seen), distinct[seen]
        # A middling structural index serves for a first depth.
        power = np.where(np.isnan(peaks.strike), 4.2, 3.0)
        above = self.signal_at(number + 1, *signal.to_ground(peaks.row, peaks.column))
        growth = np.minimum(values[peaks.row, peaks.column] / above, 1e6) ** (1 / power)
        distance = (_RISE - 1) * height / np.maximum(growth - 1, 1e-3)
        order = np.lexsort([-peaks.value, peaks.directions < 4])
        order = order[distance[order] < (1 + _DEEPEST) * height]
        return Candidates(
            height,
            peaks.take(order),
            np.maximum(distance - height, height)[order],
            noise,
            distinct[order],
            int(np.count_nonzero(unseen)),
        )

    def _guesses(self, number: int) -> np.ndarray:
        """The geometry of a body for each anomaly seen from the height of that number."""
        seen = self.candidates[number]
        apart = np.flatnonzero(seen.distinct)
        places = seen.peaks.easting[apart], seen.peaks.northing[apart]
        apart = apart[spaced_out(*places, seen.depth[apart] + seen.height)]
        peaks = seen.peaks.take(apart)
        bodies = np.zeros((len(peaks), GEOMETRY))
        bodies[:, EAST], bodies[:, NORTH] = peaks.easting, peaks.northing
        bodies[:, DEPTH] = seen.depth[apart]
        step = np.full(len(peaks), self.signals[number].cell_size)
        bodies[:, STRIKE] = np.angle(self.ridge(number, peaks.easting, peaks.northing, step)) / 2
        return bodies

    def signal_at(self, number: int, easting: np.ndarray, northing: np.ndarray) -> np.ndarray:
        """The signal at some places, at the height of that number; never quite zero."""
        signal = self.signals[number]
        cells = signal.to_cell(easting, northing)
        return np.maximum(
            ndimage.map_coordinates(signal.values, cells, float, order=1, mode="nearest"), 1e-100
        )

    def ridge(
        self, number: int, easting: np.ndarray, northing: np.ndarray, step: np.ndarray
    ) -> np.ndarray:
        """The structure tensor of the signal round each place, from samples `step` metres apart.

        It is a complex number whose angle is twice the strike. Its size is 1 on a straight ridge
        and 0 on a round peak.
        """
        offsets = step[:, None] * _PATCH
        east, north = np.broadcast_arrays(
            (easting[:, None] + offsets)[:, None], (northing[:, None] + offsets)[:, :, None]
        )
        northward, eastward = np.gradient(self.signal_at(number, east, north), axis=(1, 2))
        squares = np.square(northward + 1j * eastward)
        return -squares.sum(axis=(1, 2)) / np.maximum(np.abs(squares).sum(axis=(1, 2)), 1e-300)


def _background(signal: Grid, trusted: np.ndarray, width: float, peaks: Peaks) -> np.ndarray:
    """mean(A^-2)^-1/2 in a square of `width` round each peak: the quiet ground sets it."""
    values, counted = signal.values[::2, ::2].astype(float), trusted[::2, ::2].astype(float)
    size = 2 * np.rint(width / 2 / np.array(signal.spacing)) + 1
    floor = 1e-6 * values.max() + 1e-100
    cells, inverses = (
        ndimage.uniform_filter(part, size, mode="constant")[peaks.row // 2, peaks.column // 2]
        for part in (counted, counted / np.square(values + floor))
    )
    return np.sqrt(np.abs(cells) / np.maximum(inverses, 1e-300))
