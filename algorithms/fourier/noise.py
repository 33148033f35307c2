"""How noisy a grid is, what a derivative makes of that, and how far to continue upward."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from ..grid import Grid
from ..numerics.noise import robust_deviation, rounding_step
from ..tiling.choices import core_of, shared, total
from .spectrum import Derivatives, Spectrum, Wavenumbers

SIGNIFICANT = 5.0  # standard deviations that noise alone all but never reaches
_SAMPLED_CELLS = 1 << 17
_HEIGHTS, _HEIGHTS_AT_ONCE = (0, 0.5, 1, 1.5, 2, 3, 4, 6, 8, 11, 16, 22), 3  # in cells
_TERRACED = 0.5  # share of the cells that equal their neighbour
_FINEST_STEP = 1e-4  # of the range: finer steps are those of the number type


def noise_level(grid: Grid) -> float:
    """Standard deviation of the cell-to-cell noise, in the grid's units.

    Fourth differences along both axes leave almost nothing of a buried source, and their median
    ignores what they do leave. The result is never below the rounding of the stored values.
    """
    if grid.tile is not None:
        return grid.tile.overview.noise
    starts = noise_rows(grid.shape)
    rows = [grid.values[starts + offset].astype(float) for offset in range(5)]
    roughness = np.diff(rows[0] - 4 * rows[1] + 6 * rows[2] - 4 * rows[3] + rows[4], 4, axis=1)
    measured = robust_deviation(roughness[np.isfinite(roughness) & (roughness != 0)]) / 70
    known = rows[2][np.isfinite(rows[2])]
    transform = np.finfo(np.float32).eps * np.ptp(known) if known.size else 0.0
    return float(max(measured, rounding_step(known, measured) / np.sqrt(12), transform))


def noise_rows(shape: tuple[int, int]) -> np.ndarray:
    """The first rows of the bands, five rows high, in which the noise is measured."""
    return np.arange(0, shape[0] - 4, max(1, shape[0] * shape[1] // _SAMPLED_CELLS))


def terrace_step(grid: Grid) -> float:
    """The step to which the values are rounded, if it is so coarse as to make terraces; else 0."""
    if grid.tile is not None:
        return grid.tile.overview.terrace
    sample = grid.some_rows()
    changes = np.diff(sample)
    changes = changes[np.isfinite(changes)]
    if not changes.size or np.mean(changes == 0) < _TERRACED:
        return 0.0
    step = rounding_step(sample)
    return step if step > _FINEST_STEP * (np.nanmax(sample) - np.nanmin(sample)) else 0.0


def noise_power(
    grid: Grid, order: float, height: float, method: Derivatives = Derivatives.FOURIER
) -> np.ndarray:
    """Power, on a coarse mesh of wavenumbers, of unit white noise in a vertical derivative."""
    phase = np.pi * (np.arange(-128, 128) + 0.5) / 128
    k = Wavenumbers(grid.matrix, phase, phase[128:])
    return k.derivative(down=order, height=height, method=method).astype(float) ** 2


def noise_gain(
    grid: Grid, order: float, height: float, method: Derivatives = Derivatives.FOURIER
) -> float:
    """Noise in the `order`th vertical derivative, `height` metres up, per unit of grid noise.

    The gradient of the derivative below it carries the same noise in its vertical component, and
    as much again shared between the two horizontal ones.
    """
    return float(np.sqrt(noise_power(grid, order, height, method).mean()))


def automatic_height(spectrum: Spectrum, noise: float, order: int, clarity: float) -> float:
    """The least continuation at which anomalies stand `clarity` times above the noise.

    Anomalies are the cells where the `order`th vertical derivative is significant, so a lone body
    in a large survey counts as much as in a small one. If no height is that clear, the clearest.
    """
    grid = spectrum.grid
    cell = grid.cell_size if grid.tile is None else grid.tile.overview.cell_size
    heights = [cells * cell for cells in _HEIGHTS if cells <= min(grid.whole_shape) / 8]

    def strength(height: float) -> tuple[int, float]:
        """The number of significant cells, and the sum of their squares over that of the noise."""
        sigma = noise * noise_gain(grid, order, height, spectrum.method)
        own = core_of(grid)
        spectrum.spare.clear()
        values = spectrum.derivative(down=order, height=height)
        spectrum.spare[0, 0, order, height] = values  # the last one tried is mostly the one wanted
        values = values[own][::2, ::2]
        values = np.abs(values[grid.interior(edge_margin(grid, height))[own][::2, ::2]])
        strong = values[values > SIGNIFICANT * sigma].astype(float)
        return strong.size, float(np.sum(strong**2)) / sigma**2 if sigma else 0.0

    def each_strength(some: list[float]) -> np.ndarray:
        return np.array([*map(strength, some)])

    def strengths() -> Iterator[np.ndarray]:
        """Tiles try several heights at once, because each choice costs a pass over the samples."""
        step = 1 if grid.tile is None else _HEIGHTS_AT_ONCE
        for first in range(0, len(heights), step):
            some = heights[first : first + step]
            yield from shared(grid, "height", partial(each_strength, some), total)

    best_height, best = 0.0, 0.0
    for height, (count, squares) in zip(heights, strengths()):
        ratio = np.sqrt(squares / count) if count > 2 else 0.0
        if ratio >= clarity:
            return height
        if ratio > best:
            best_height, best = height, ratio
        elif best > 0 and height >= 2 * best_height > 0:
            break
    return best_height


def edge_margin(grid: Grid, height: float) -> float:
    """Metres inside the outline within which derivatives owe too much to the fill."""
    return 2 * grid.cell_size + height
