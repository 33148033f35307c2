"""A smooth surface and its error from scattered values with errors, by local kriging.

The surface is a random field with a Matern covariance of smoothness 3/2, round an unknown mean
(Rasmussen and Williams, 2006, chapters 2 and 4). Overlapping patches are solved on their own and
blended, so the time is in proportion to the area.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from ..grid import Grid
from ..runtime import report
from ..runtime.blas import matmul, single_threaded_blas
from ..runtime.lazy_scipy import linalg, ndimage, spatial
from ..runtime.parallel import parallel_map

_NEIGHBOURS = 140
_ONE_PATCH = 320  # so few points are solved all together
_FITTED_PATCHES = 8
_FACTOR = 1.4  # between the trial values of a covariance
_LEVEL = 3.0  # the prior standard deviation of a patch's mean, over that of the surface
_OUTLIER = 2.5  # standard deviations


class Points(NamedTuple):
    """`place` is easting + i northing, in metres. `variance` is that of each value's own error."""

    place: np.ndarray
    values: np.ndarray
    variance: np.ndarray

    def take(self, which: np.ndarray) -> Points:
        return Points(*(column[which] for column in self))


@dataclass(frozen=True)
class Covariance:
    """The surface's standard `deviation` and correlation `length`, and the errors of the points.

    Beyond their own errors, the points `scatter` independently.
    """

    deviation: float
    length: float
    scatter: float = 0.0

    def of_surface(self, apart: np.ndarray) -> np.ndarray:
        return self.deviation**2 * (matern(apart, self.length) + _LEVEL**2)

    def of_points(self, points: Points) -> np.ndarray:
        matrix = self.of_surface(distances(points.place, points.place))
        own = points.variance + self.scatter**2 + 1e-7 * self.deviation**2
        matrix.flat[:: len(matrix) + 1] += own
        return matrix


def matern(apart: np.ndarray, length: float) -> np.ndarray:
    """The correlation (1 + s) exp(-s), with s = sqrt(3) `apart` / `length`."""
    scaled = apart * float(np.sqrt(3) / length)
    return (1 + scaled) * np.exp(-np.minimum(scaled, 40))


def distances(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    return spatial.distance.cdist(_columns(one), _columns(other))


def inverse_of(matrix: np.ndarray) -> np.ndarray:
    """The inverse of a covariance matrix."""
    if not matrix.size:
        return matrix
    factor = linalg.cholesky(matrix, lower=True, check_finite=False)
    lower = linalg.lapack.dpotri(factor, lower=True, overwrite_c=True)[0]
    return lower + np.tril(lower, -1).T


@single_threaded_blas()
def most_likely(points: Points, start: Covariance, free: Sequence[str], doubt: float) -> Covariance:
    """`start` with its `free` entries changed to explain some patches of the points best.

    A normal prior of standard deviation `doubt` holds the logarithm of each near its start.
    """
    patches = [points]
    if len(points.place) > _ONE_PATCH:
        tree = spatial.cKDTree(_columns(points.place))
        centres = [np.abs(points.place - points.place.mean()).argmin()]
        while len(centres) < min(_FITTED_PATCHES, tree.n // _NEIGHBOURS + 1):
            # Each goes where it is far from the others, but not to the very edge.
            apart = distances(points.place, points.place[centres]).min(axis=1)
            centres.append(np.argsort(apart)[int(0.85 * tree.n)])
        patches = [points.take(near) for near in tree.query(tree.data[centres], _NEIGHBOURS)[1]]

    def changed(powers: tuple[int, ...]) -> Covariance:
        pairs = zip(free, powers)
        return replace(start, **{name: getattr(start, name) * _FACTOR**n for name, n in pairs})

    @cache
    def misfit(powers: tuple[int, ...]) -> float:
        report.check_cancelled()
        total = 0.5 * sum((power * np.log(_FACTOR) / doubt) ** 2 for power in powers)
        for patch in patches:
            matrix, values = (
                changed(powers).of_points(patch),
                patch.values - np.median(patch.values),
            )
            factor = linalg.cholesky(matrix, lower=True, check_finite=False)
            white = linalg.solve_triangular(factor, values, lower=True, check_finite=False)
            # Student's t with 9 degrees of freedom, so that outliers do not set the result.
            total += np.log(factor.diagonal()).sum() + 5 * np.log1p(white**2 / 8).sum()
        return float(total)

    # The first two entries trade against each other, so they also move together.
    moves = np.vstack([np.eye(len(free), dtype=int), np.arange(len(free)) < 2])
    best = (0,) * len(free)
    while True:
        trials = [tuple(np.clip(best + move, -12, 12).tolist()) for move in (*moves, *-moves)]
        better = next((trial for trial in trials if misfit(trial) < misfit(best)), None)
        if better is None:
            return changed(best)
        best = better


def krige(
    points: Points, covariance: Covariance, like: Grid, finest: float
) -> tuple[np.ndarray, np.ndarray]:
    """The surface and its standard deviation on the valid cells of `like`.

    Where the cells are much smaller than `finest` metres, only some are solved and the rest
    interpolated. Points that disagree with their neighbours are given less weight.
    """
    every = max(1, min(round(finest / max(like.spacing)), min(like.shape) // 4))
    if every == 1:
        return _krige(points, covariance, like)
    wanted = ndimage.maximum_filter(np.pad(like.valid, (0, every)), 2 * every + 1)[::every, ::every]
    coarse = Grid(np.where(wanted, 0.0, np.nan), like.matrix * every, like.origin)
    surface, error = (
        ndimage.affine_transform(
            np.nan_to_num(each),
            [1 / every] * 2 * np.eye(2),
            0,
            like.shape,
            np.float32,
            1,
            "nearest",
        )
        for each in _krige(points, covariance, coarse)
    )
    return like.with_values(surface).values, like.with_values(error).values


@single_threaded_blas()
def _krige(points: Points, covariance: Covariance, like: Grid) -> tuple[np.ndarray, np.ndarray]:
    tree, valid = spatial.cKDTree(_columns(points.place)), like.valid
    count = len(points.place) if len(points.place) <= _ONE_PATCH else _NEIGHBOURS
    half = 40  # cells from a patch's middle to its edge
    if count < len(points.place):
        radius = np.quantile(tree.query(tree.data[:: 1 + tree.n // 500], [count])[0], 0.2)
        half = int(np.clip(np.rint(radius / 1.3 / max(like.spacing)), 1, half))
    patches = [
        (middle, cells)
        for middle in product(*(range(0, size + half - 1, half) for size in like.shape))
        for cells in [
            tuple(
                slice(max(at - half + 1, 0), min(at + half, size))
                for at, size in zip(middle, like.shape)
            )
        ]
        if valid[cells].any()
    ]

    def solve(patch: tuple[tuple[int, ...], tuple[slice, ...]]) -> np.ndarray:
        (row, column), cells = patch
        rows, columns = (at + own.start for at, own in zip(np.nonzero(valid[cells]), cells))
        east, north = like.to_ground(rows, columns)
        near = np.arange(count)
        if count < tree.n:
            near = tree.query(np.array(like.to_ground(row, column)), count)[1]
        share = np.square(np.cos(np.pi / 2 * np.array([rows - row, columns - column]) / half))
        return share.prod(axis=0) * np.array(
            _patch(points.take(near), covariance, east + 1j * north)
        )

    sums = np.zeros((2, *like.shape), np.float32)
    for (_, cells), part in zip(report.steps(patches), parallel_map(solve, patches)):
        for total, each in zip(sums, part):
            total[cells][valid[cells]] += each
    sums[:, ~valid] = np.nan
    return sums[0], np.sqrt(sums[1])


def _patch(
    points: Points, covariance: Covariance, targets: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The mean and the variance at the `targets`."""
    level = np.median(points.values)
    values, matrix = points.values - level, covariance.of_points(points)
    inverse = inverse_of(matrix)
    for _ in range(2):
        # Each point's miss when it is left out, in standard deviations.
        miss = np.abs(inverse @ values) / np.sqrt(inverse.diagonal())
        if miss.max() < 1.2 * _OUTLIER:
            break
        far = np.where(miss > miss.max() / 2, np.maximum(miss / _OUTLIER, 1), 1)
        matrix.flat[:: len(matrix) + 1] += (far**4 - 1) / inverse.diagonal()
        inverse = inverse_of(matrix)
    cross = covariance.of_surface(distances(targets, points.place))
    weights = matmul(cross, inverse)
    mean = level + weights @ values
    variance = covariance.of_surface(np.zeros(1)) - np.einsum("tp,tp->t", weights, cross)
    return mean, np.maximum(variance, 0)


def _columns(place: np.ndarray) -> np.ndarray:
    return np.column_stack([place.real, place.imag])
