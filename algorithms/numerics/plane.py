"""The level and regional slope of a grid."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..grid import Grid
from ..runtime.parallel import row_blocks


@dataclass(frozen=True)
class Plane:
    """`level` at easting and northing zero, and the slopes per metre."""

    level: float
    east: float
    north: float

    def at(self, easting: ArrayLike, northing: ArrayLike) -> np.ndarray:
        return self.level + self.east * np.asarray(easting) + self.north * np.asarray(northing)

    def over(self, grid: Grid, rows: slice = slice(None)) -> np.ndarray:
        """The plane's value at the cells of some rows."""
        first_column = self.at(*grid.to_ground(np.arange(grid.shape[0])[rows], 0))
        per_column = np.dot([self.east, self.north], grid.matrix[:, 0])
        return first_column[:, None] + per_column * np.arange(grid.shape[1])

    def subtracted_from(self, grid: Grid) -> Grid:
        values = np.empty(grid.shape, np.float32)
        for rows in row_blocks(grid.shape):
            np.subtract(grid.values[rows], self.over(grid, rows), out=values[rows])
        return replace(grid, values=values)


def outline_plane(grid: Grid) -> Plane:
    """The plane through the survey's outermost cells: without it, the edges are easiest to pad."""
    valid = grid.valid
    height, width = grid.shape
    rows, columns = np.flatnonzero(valid.any(axis=1)), np.flatnonzero(valid.any(axis=0))
    left, right = valid.argmax(axis=1), width - 1 - valid[:, ::-1].argmax(axis=1)
    top, bottom = _first_valid(valid), height - 1 - _first_valid(valid[::-1])
    row = np.concatenate([rows, rows, top[columns], bottom[columns]])
    column = np.concatenate([left[rows], right[rows], columns, columns])
    return plane_through(*grid.to_ground(row, column), grid.values[row, column].astype(float))


def plane_through(easting: np.ndarray, northing: np.ndarray, values: np.ndarray) -> Plane:
    """The least-squares plane."""
    position = np.column_stack([easting, northing])
    centre = position.mean(axis=0)
    slope = np.linalg.lstsq(position - centre, values - values.mean(), rcond=None)[0]
    return Plane(float(values.mean() - centre @ slope), float(slope[0]), float(slope[1]))


def _first_valid(valid: np.ndarray) -> np.ndarray:
    """`argmax` down each column, without transposing a large array that starts with data."""
    first = np.zeros(valid.shape[1], int)
    later = np.flatnonzero(~valid[0])
    first[later] = valid[:, later].argmax(axis=0)
    return first


def median_plane(grid: Grid) -> Plane:
    """The median slope and level.

    A least-squares plane takes a contact's step for a slope, and removing that slope moves the
    contact's depth. The median ignores the step, yet follows any plane added to the grid.
    """
    strides = median_strides(grid.shape)
    sample = grid.values[:: strides[0], :: strides[1]].astype(float)
    per_cell = []
    for lines, stride in ((sample.T, strides[1]), (sample, strides[0])):
        lag = max(1, np.count_nonzero(np.isfinite(lines).any(axis=1)) // 16)
        per_cell.append(_median(lines[lag:] - lines[:-lag]) / (lag * stride))
    east, north = np.linalg.solve(grid.matrix.T, per_cell).tolist()
    slope = Plane(0.0, east, north)
    under = slope.over(grid, slice(None, None, strides[0]))[:, :: strides[1]]
    return replace(slope, level=_median(sample - under))


def median_strides(shape: tuple[int, int]) -> list[int]:
    """Rows and columns between the cells from which `median_plane` is taken."""
    return [max(1, size // 128) for size in shape]


def _median(values: np.ndarray) -> float:
    finite = values[np.isfinite(values)]
    return float(np.median(finite)) if finite.size else 0.0
