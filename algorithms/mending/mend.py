"""Mend a grid's flaws, and tell the user of each."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..fourier.noise import noise_level, terrace_step
from ..grid import MIN_CELLS, Grid
from ..runtime import report
from ..runtime.text import tr
from .clipping import clipped_cells, restored_peaks
from .margins import constant_fill
from .resolution import Sample, at_true_resolution
from .spikes import spiked_cells

_LEAST_NOISE = 1e-3  # of the spread of the values


def mend_grid(grid: Grid) -> Grid:
    """The grid without filled margins, spikes and clipped peaks, on its own cells.

    If those cells are finer than the data, `record.resolution` says so to the depth methods.
    Each flaw that is found gives a warning. The depth methods do all this themselves.
    """
    grid.require_data()
    grid = without_margins(grid)
    if grid.record.resolution:
        return grid
    coarse = at_true_resolution(grid)
    if coarse is grid:
        warn_of_terraces(grid)
        return without_clipping(without_spikes(grid))[0]
    warn_of_resampling(coarse.cell_size)
    return grid.described(resolution=coarse.cell_size)


def warn_of_resampling(size: float) -> None:
    problem = tr(
        "The grid was resampled from cells of about {size:.3g} m. Finer detail is false, and "
        "derivatives will show it. Use the original grid if you have it."
    )
    report.warn(problem.format(size=size))


def without_margins(grid: Grid) -> Grid:
    """The grid with nodata where it was filled with a constant."""
    found = constant_fill(grid.values, grid.some_rows())
    if found is None:
        return grid
    (constant, _), filled = found
    if np.count_nonzero(grid.valid & ~filled) < MIN_CELLS**2:
        return grid
    problem = tr("{count} cells in flat areas equal to {value:g} were taken as nodata.")
    report.warn(problem.format(count=np.count_nonzero(filled), value=constant))
    return replace(grid, values=np.where(filled, np.nan, grid.values))


def without_oversampling(grid: Grid, sample: Sample | None = None) -> Grid:
    """The grid on the cells that its data had before they were resampled."""
    coarse = at_true_resolution(grid, sample)
    if coarse is not grid:
        problem = tr(
            "The grid's cells are {cell:.3g} m, but it was resampled from about {size:.3g} m, and "
            "its finer detail is false. Depths are found on cells of that size."
        )
        report.warn(problem.format(cell=grid.cell_size, size=coarse.cell_size))
    return coarse


def without_spikes(grid: Grid, noise: float | None = None) -> Grid:
    """The grid with each spiked cell put back on the surface round it."""
    row, column, height = spiked_cells(grid.values, spike_noise(grid) if noise is None else noise)
    if not row.size:
        return grid
    values = grid.values.copy()
    values[row, column] -= height
    problem = tr(
        "Spikes were removed from {count} single cells. The largest was {height:.4g} off the "
        "surface round it."
    )
    report.warn(problem.format(count=row.size, height=np.abs(height).max()))
    return replace(grid, values=values)


def warn_of_terraces(grid: Grid) -> float:
    """The step of the grid's terraces, with a warning; 0 if it has none."""
    if step := terrace_step(grid):
        problem = tr(
            "The grid's values are rounded to steps of {step:.3g}, which makes terraces. Anomalies "
            "of only a few steps give no depth, and the others a wider error."
        )
        report.warn(problem.format(step=step))
    return step


def spike_noise(grid: Grid) -> float:
    """A computed grid has no noise, and its own small flaws are not worth a warning."""
    sample = grid.some_rows()
    sample = sample[np.isfinite(sample)]
    spread = np.ptp(np.quantile(sample, [0.1, 0.9])) if sample.size else 0.0
    return max(noise_level(grid), _LEAST_NOISE * spread)


def without_clipping(grid: Grid) -> tuple[Grid, np.ndarray | None]:
    """The grid with its clipped peaks restored, and the cells of those if there are any."""
    limits = clipped_cells(grid.values, grid.some_rows())
    if not limits:
        return grid, None
    clipped = np.any(list(limits.values()), axis=0)
    blanked = replace(grid, values=np.where(clipped, np.nan, grid.values))
    said = tr(
        "The grid is clipped: {count} cells are cut off at {limits}.",
        count=np.count_nonzero(clipped),
        limits=", ".join(f"{limit:g}" for limit in sorted(limits)),
    )
    peaks = restored_peaks(blanked, clipped, noise_level(blanked))
    if peaks is None:
        cure = tr("They were taken as nodata. Use the original grid if you have it.")
    else:
        blanked.values[clipped] = peaks
        cure = tr(
            "Those peaks were restored from their flanks, and depths under them are less sure. Use "
            "the original grid if you have it."
        )
    report.warn(f"{said} {cure}")
    return blanked, clipped
