"""Windows gathered onto square cells, as the map network takes them.

The network knows lengths only in cells. So a sheet speaks for the places where its cells suit the
depth and the line spacing, and a survey with thin and thick cover takes several sheets.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..runtime.lazy_scipy import ndimage, sparse

GAIN = 4.0  # brings differences of log depth to about 1


class Sheet(NamedTuple):
    """`share` is a sparse matrix, of each window's share in each cell.

    `guess` is a smooth map of log(depth / cell), and `plain` holds the channels that do not follow
    the windows' precision.
    """

    share: Any
    guess: np.ndarray
    plain: np.ndarray


def best_cell(depth: np.ndarray, spacing: float) -> np.ndarray:
    """The size of cell that suits a depth below the sensor, and a line spacing."""
    return np.hypot(0.8 * depth, 0.6 * spacing)


def misfit(guess: np.ndarray, spacing: float) -> np.ndarray:
    """The log of the best cell size, from a log depth and a line spacing that are in cells."""
    return np.log(best_cell(np.exp(guess), spacing))


def lay_out(
    cells: np.ndarray,
    shape: tuple[int, int],
    depth: np.ndarray,
    precision: np.ndarray,
    strength: np.ndarray,
    spacing: float,
) -> Sheet:
    """`cells` is each window's column + i row. `depth` is a logarithm, and lengths are in cells."""
    row, column = np.floor([cells.imag, cells.real]).astype(int)[..., None]
    down, across = np.array([0, 0, 1, 1]), np.array([0, 1, 0, 1])
    weights = (1 - np.abs(row + down - cells.imag[:, None])) * (
        1 - np.abs(column + across - cells.real[:, None])
    )
    nodes = np.ravel_multi_index((row + down, column + across), shape, mode="clip")
    share = sparse.csc_matrix(
        (weights.ravel().astype(np.float32), nodes.ravel(), np.arange(0, nodes.size + 1, 4)),
        (shape[0] * shape[1], len(cells)),
    )
    columns = [precision, precision * depth, precision * strength, np.ones(len(cells)), strength]
    sums = (share @ np.column_stack(columns)).T.reshape(-1, *shape)
    # Fainter and wider bells carry the means across gaps.
    smooth = 1e-9 * sums[:3].mean(axis=(1, 2), keepdims=True) + sum(
        faint * ndimage.gaussian_filter(sums[:3], (0, width, width), mode="constant")
        for faint, width in ((1, 1.5), (0.01, 5))
    )
    guess, usual = smooth[1:] / smooth[0]
    count = sums[3]
    plain = [
        np.log1p(count),
        (sums[4] - usual * count) / (count + 0.1),
        2 * guess,
        np.full(shape, 2 * np.log(spacing) + 1),
        np.log(smooth[0] + 1e-3) / 2,
        2 * GAIN * np.hypot(*np.gradient(guess)),
        2 * GAIN * (guess - ndimage.gaussian_filter(guess, 3, mode="nearest")),
    ]
    return Sheet(
        share,
        guess.astype(np.float32),
        np.clip(np.stack(plain, axis=2), -5, 5).astype(np.float32),
    )


def channels(sums: Any, guess: Any, plain: Any, arrays: Any = np) -> Any:
    """The map network's input, from each cell's `sums` of precision x (1, log depth, traits).

    `arrays` is numpy, or in training its likeness.
    """
    total = sums[..., :1]
    depth = GAIN * (sums[..., 1:2] - guess[..., None] * total)
    parts = [arrays.log1p(total), depth / (total + 0.1), sums[..., 2:] / (total + 0.1), plain]
    return arrays.concatenate(parts, -1)
