"""From local estimates to a map of the cover.

The map is made in log(cover + usual sensor height), where errors have much the same size
everywhere. The cover is mapped and not the basement's elevation, because it is the smoother of the
two where the ground is rugged.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np

from ..grid import Grid
from ..numerics.sampling import interpolate_cells
from ..runtime import report
from ..runtime.blas import single_threaded_blas
from ..runtime.lazy_scipy import ndimage
from ..runtime.parallel import for_each, parallel_map
from . import calibration, network, sheets
from .estimates import Estimates

_RATIO = 1.5  # of one sheet's cell size to the next
_BLEND = 0.3  # the standard deviation of the log ratio of cell sizes, over which a sheet fades
_LEAST_ERROR = 0.01
_BLOCK = 192  # cells across the part of a sheet that is mapped at once
_COARSEST = 2 ** (network.LEVELS - 1)  # cells in one of the network's widest


@dataclass(frozen=True, eq=False)
class LogMap:
    """log(cover + `height`) on a grid, and the two parts of its standard deviation.

    `local` is a map, and `bias` is common to the whole survey. The map holds no detail finer than
    `length` metres.
    """

    mean: Grid
    local: np.ndarray
    bias: float
    height: float
    length: float

    def in_metres(self, mean: np.ndarray, deviation: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The cover and its standard deviation, from those of the logarithm."""
        depth = np.exp(mean)
        return np.maximum(depth - self.height, 0), np.maximum(depth, self.height) * deviation

    def resampled(self, like: Grid) -> LogMap:
        """The map on the valid cells of `like`."""
        cells = np.array(self.mean.to_cell(*like.coordinates())).reshape(2, -1)
        mean, local = (
            like.with_values(interpolate_cells(each, cells, 1).reshape(like.shape))
            for each in (self.mean.values, self.local)
        )
        return replace(self, mean=mean, local=local.values)

    @classmethod
    def of(
        cls, mean: Grid, error: np.ndarray, height: float, spacing: float, height_error: float = 0
    ) -> LogMap:
        """From `mapped` depths and errors, for lines `spacing` apart. Takes `mean` over."""
        bias, depth = calibration.BIAS, np.exp(mean.values)
        local = np.sqrt(np.maximum(error**2 - bias**2, error**2 / 4) + (height_error / depth) ** 2)
        mean.values[:] += _lift(mean.values, local, height, bias)
        return cls(mean, local, bias, height, float(sheets.best_cell(np.nanmedian(depth), spacing)))


def log_map(estimates: Estimates, like: Grid) -> LogMap:
    """The map of the estimates on the valid cells of `like`."""
    mean, error = mapped(estimates, like)
    return LogMap.of(mean, error, estimates.height, estimates.spacing, estimates.height_error)


@single_threaded_blas()
def mapped(estimates: Estimates, like: Grid) -> tuple[Grid, np.ndarray]:
    """The log depth below a sensor at the usual height, and its standard deviation."""
    above, spacing = estimates.clearance - estimates.height, estimates.spacing
    depth = np.maximum(estimates.depth - above, 0.3 * estimates.depth)
    finest, coarsest = np.log(sheets.best_cell(np.quantile(depth, [0.03, 0.99]), spacing) / spacing)
    first, last = np.rint(np.array([finest - _BLEND / 2, coarsest + _BLEND / 2]) / np.log(_RATIO))
    sums = np.zeros((3, *like.shape), np.float32)
    for size in report.steps((spacing * _RATIO ** np.arange(first, last + 1)).tolist()):
        cells = _cells(estimates.place, like, size)
        mean, error, weight = _on_sheet(estimates, depth, cells)
        mean += np.log(size / spacing)
        inverse = np.linalg.inv(cells.matrix)
        matrix = (inverse @ like.matrix)[::-1, ::-1]
        offset = (inverse @ np.subtract(like.origin, cells.origin))[::-1]
        spread = partial(
            ndimage.affine_transform, matrix=matrix, offset=offset, output_shape=like.shape, order=1
        )
        for total, part in zip(
            sums, parallel_map(spread, [weight, weight * mean, weight * (mean**2 + error**2)])
        ):
            total += part
    mean, square = sums[1:] / sums[0]
    error = like.with_values(np.sqrt(np.maximum(square - mean**2, _LEAST_ERROR**2))).values
    return like.with_values(mean + np.float32(np.log(spacing))), error


def _cells(place: np.ndarray, like: Grid, size: float) -> Grid:
    """A sheet over the windows and the map. Those of one `size` share cells, as tiles need."""
    east, north = like.to_ground(*np.meshgrid(*[(0, count - 1) for count in like.shape]))
    place = np.append(place, east + 1j * north) / (size * _COARSEST)
    low = np.floor(np.array([place.real.min(), place.imag.min()]) - 0.5)
    columns, rows = (np.array([place.real.max(), place.imag.max()]) - low + 1.5).astype(
        int
    ) * _COARSEST
    east, north = (low * size * _COARSEST).tolist()
    return Grid(np.empty((rows, columns), np.float32), np.diag([size, size]), (east, north))


def _on_sheet(
    estimates: Estimates, depth: np.ndarray, cells: Grid
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """log(depth / cell size), its error, and a weight for how well the cells suit that depth."""
    row, column = cells.to_cell(estimates.place.real, estimates.place.imag)
    depth, spacing = np.log(depth / cells.cell_size), estimates.spacing / cells.cell_size
    precision = estimates.precision
    sheet = sheets.lay_out(
        column + 1j * row, cells.shape, depth, precision, estimates.strength, spacing
    )
    terms = np.column_stack([np.ones(len(depth)), depth, estimates.traits]) * precision[:, None]
    sums = (sheet.share @ terms.astype(np.float32)).reshape(*cells.shape, -1)
    found = np.empty((*cells.shape, 2), np.float32)

    def read(corner: tuple[int, ...]) -> None:
        own = tuple(slice(at, at + _BLOCK) for at in corner)
        seen = tuple(
            slice(max(at - network.REACH, 0), at + _BLOCK + network.REACH) for at in corner
        )
        block = network.read_map(sheets.channels(sums[seen], sheet.guess[seen], sheet.plain[seen]))
        found[own] = block[corner[0] - seen[0].start :, corner[1] - seen[1].start :][
            :_BLOCK, :_BLOCK
        ]

    for_each(read, list(product(*(range(0, size, _BLOCK) for size in cells.shape))))
    apart = np.abs(sheets.misfit(sheet.guess, spacing))
    weight = np.exp(-np.minimum((apart / _BLEND) ** 2 / 2, 10 + apart))  # never quite nothing
    error = calibration.WIDENING * network.USUAL_MISS * np.exp(found[..., 1])
    return sheet.guess + found[..., 0] / sheets.GAIN, error, weight


def _lift(mean: np.ndarray, local: np.ndarray, height: float, bias: float) -> float:
    """Rock cannot be above the ground. If more is than local errors explain, the map is biased."""
    if not height > 0:
        return 0.0
    tenth = np.nanquantile(mean + 1.28 * local, 0.1)  # a normal error is below -1.28 that often
    return float(np.clip(np.log(height) - tenth, 0, 2 * bias))
