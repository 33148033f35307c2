"""Single cells of a grid that no buried source can explain."""

from __future__ import annotations

import numpy as np

from ..runtime.parallel import parallel_map, row_blocks

_STENCIL = np.array([1.0, -4, 6, -4, 1])
_LEAST = 8.0  # times the noise of one cell
_LEFT = 0.15  # share of the roughness round a spike that may be left without it
_NOISE_LEFT = 2.0  # or this many times what noise alone would leave
_REACH = 4  # cells either side that are examined


def spiked_cells(values: np.ndarray, noise: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The rows and columns of the spikes, and how far each is off the surface round it.

    A spike of height a adds a (1, -4, 6, -4, 1) to the fourth differences along its row and its
    column. A source, however shallow, leaves them rough when the best such pattern is taken off.
    """
    row, column = _suspects(values, _LEAST * noise)
    width, steps = values.shape[1], np.arange(-_REACH, _REACH + 1)[:, None]
    inside = [
        (at + steps >= 0) & (at + steps < size) for at, size in zip((row, column), values.shape)
    ]
    cells = row * width + column + np.array([steps * width, steps])
    cross = np.where(inside, values.take(cells, mode="clip"), np.nan).astype(float)
    differences = np.diff(cross, 4, axis=1)
    pattern = _STENCIL[:, None] * np.isfinite(differences)
    differences = np.where(pattern, differences, 0)
    weight = np.square(pattern).sum(axis=(0, 1))
    height = (pattern * differences).sum(axis=(0, 1)) / weight
    left = np.square(differences - height * pattern).sum(axis=(0, 1))
    by_chance = np.count_nonzero(pattern, axis=(0, 1)) * (_STENCIL @ _STENCIL) * noise**2
    lone = left < _LEFT**2 * weight * height**2
    lone |= (left < _NOISE_LEFT**2 * by_chance) & (left < weight * height**2 / 4)
    lone &= (np.abs(height) > _LEAST * noise) & pattern[:, 2].all(axis=0)
    return row[lone], column[lone], height[lone]


def _suspects(values: np.ndarray, least: float) -> tuple[np.ndarray, np.ndarray]:
    """Cells whose fourth difference along the row is large, and larger than its neighbours'.

    Those must have the opposite sign.
    """

    def among(rows: slice) -> list[np.ndarray]:
        differences = np.diff(values[rows].ravel(), 4)
        turning = (differences[:-2] + differences[2:]) * differences[1:-1] < 0
        at = np.flatnonzero(turning & (np.abs(differences[1:-1]) > _STENCIL[2] * least / 2))
        before, middle, after = (np.abs(differences[at + step]) for step in range(3))
        row, column = np.divmod(at[(middle > before) & (middle > after)] + 3, values.shape[1])
        inside = (column >= 3) & (column < values.shape[1] - 3)
        return [row[inside] + rows.start, column[inside]]

    row, column = np.hstack(list(parallel_map(among, row_blocks(values.shape))))
    return row, column
