"""Fill holes and padding by minimum curvature with a little tension, periodic at the outer edge.

The surface minimises |laplacian - surface / reach^2|^2: it leaves the data with their value and
slope, and dies away over a few times the reach, as an anomaly does. It is found coarse to fine. Far
from the data the coarser level already holds the answer, so each level iterates only in a narrow
band round its known cells, and the cost follows the length of the outline rather than the area.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..runtime import report
from ..runtime.lazy_scipy import fft, sparse, sparse_linalg
from ..runtime.parallel import for_each, row_blocks

_PADDING = 1.4  # at least this many times the data's width
_REACH = 2.0  # times the length over which the data vary
_SHORTEST_REACH = 4.0  # cells, so that small holes are bridged whatever the noise
_LONGEST_REACH = 0.1  # of the padded width
_COARSEST = 12  # at least this many cells across the shorter side of the coarsest level
_BAND = 6
_ITERATIONS = 16
_SIDES = ((0, 1), (1, 0), (0, -1), (-1, 0))


def padded_shape(shape: tuple[int, int]) -> tuple[int, int]:
    """A fast FFT size about 1.5 times as wide, that halves evenly down to the coarsest level."""
    wanted = [max(_PADDING * size, size + 16) for size in shape]
    unit = 2 ** int(np.log2(min(wanted) / _COARSEST))
    rows, columns = (unit * fft.next_fast_len(int(np.ceil(size / unit)), True) for size in wanted)
    return rows, columns


def fill(values: np.ndarray, reach: float | None = None, known: np.ndarray | None = None) -> None:
    """Replace the NaN cells of a periodic, C-ordered float32 array, in place.

    `reach` is in cells; None takes it from how fast the data vary at their outline. `known` is a
    coarser level that is filled already, as a tile has from the whole grid.
    """
    report.check_cancelled()
    unknown = np.isnan(values)
    if known is not None and (known.shape == values.shape or not unknown.any()):
        values[unknown] = known[unknown] if known.shape == values.shape else 0
        return
    coarsest = min(values.shape) < 2 * _COARSEST or values.shape[0] % 2 or values.shape[1] % 2
    cells = np.flatnonzero(unknown) if coarsest else _band(unknown)
    if not 0 < cells.size < values.size:
        values[unknown] = 0
        return
    reach = reach or _natural_reach(values, cells)
    if coarsest:
        values[unknown] = 0
        values.flat[cells] = sparse_linalg.spsolve(*_equations(values, cells, reach, float))
        return
    _extend(values, cells, reach)
    coarse = _halve(values)
    fill(coarse, reach / 2, known)
    _interpolate(coarse, values, unknown)
    del coarse, unknown
    values.reshape(-1)[cells] += _conjugate_gradients(*_equations(values, cells, reach, np.float32))


def coarsened(values: np.ndarray, reach: float, factor: int) -> np.ndarray:
    """The level with cells `factor` times as wide, as `fill` meets it. Overwrites `values`."""
    while factor > 1:
        unknown = np.isnan(values)
        _extend(values, _band(unknown), reach)
        values, reach, factor = _halve(values), reach / 2, factor // 2
    return values


def reach_for(size: float, slope: float, cells: int) -> float:
    """The reach in an array of so many `cells`, from the size and slope of the outline's values."""
    longest = _LONGEST_REACH * np.sqrt(cells)
    return float(min(max(_REACH * size / (slope or 1), _SHORTEST_REACH), longest))


def _neighbours(shape: tuple[int, ...], cells: np.ndarray, offsets: ArrayLike) -> np.ndarray:
    """For each (down, right) of up to two, the flat indices of the cells so far from `cells`."""
    report.check_cancelled()
    (height, width), (down, right) = shape, np.transpose(offsets)[..., None]
    around = cells + (down * width + right)
    row, column = np.divmod(cells, width)
    edge = np.flatnonzero((row < 2) | (row >= height - 2) | (column < 2) | (column >= width - 2))
    rows, columns = np.arange(-2, height + 2) % height * width, np.arange(-2, width + 2) % width
    around[:, edge] = rows.take(row[edge] + (down + 2)) + columns.take(column[edge] + (right + 2))
    return around


def _approaches(values: np.ndarray, cells: np.ndarray) -> tuple[np.ndarray, ...]:
    """Where one of `cells` follows two known ones: its number, the near value and the far."""
    near = values.take(_neighbours(values.shape, cells, _SIDES))
    beside = np.flatnonzero(np.isfinite(near).any(axis=0))
    far = values.take(_neighbours(values.shape, cells[beside], 2 * np.array(_SIDES)))
    near = near.take(beside, axis=1)
    which = np.flatnonzero(np.isfinite(near + far))
    return beside.take(which % max(len(beside), 1)), near.take(which), far.take(which)


def _natural_reach(values: np.ndarray, cells: np.ndarray) -> float:
    """Cells over which the outline's typical slope would use up its typical value."""
    _, near, far = _approaches(values, cells)
    size, slope = (float(np.linalg.norm(part.astype(float))) for part in (near, near - far))
    return reach_for(size, slope, values.size)


def _extend(values: np.ndarray, cells: np.ndarray, reach: float) -> None:
    """Carry the data two cells outward, or the coarser level would not see their slope."""
    flat, decay = values.reshape(-1), float(np.exp(-1 / reach))
    for _ in range(2):
        which, near, far = _approaches(values, cells)
        total = np.bincount(which, decay * (2 * near - decay * far), cells.size)
        count = np.bincount(which, minlength=cells.size)
        reached = count > 0
        flat[cells[reached]] = total[reached] / count[reached]
        cells = cells[~reached]


def _halve(values: np.ndarray) -> np.ndarray:
    """Means of 2 x 2 blocks, NaN unless the known cells are balanced about the block's centre."""
    coarse = np.empty((values.shape[0] // 2, values.shape[1] // 2), values.dtype)

    def average(rows: slice) -> None:
        fine = values[2 * rows.start : 2 * rows.stop]
        falling, rising = fine[::2, ::2] + fine[1::2, 1::2], fine[::2, 1::2] + fine[1::2, ::2]
        coarse[rows] = 0.25 * (np.fmax(falling, rising) + np.fmin(falling, rising))

    for_each(average, row_blocks(coarse.shape))
    return coarse


def _interpolate(coarse: np.ndarray, values: np.ndarray, unknown: np.ndarray) -> None:
    """Start the unknown cells from the coarser level."""

    def start(rows: slice) -> None:
        fine = slice(2 * rows.start, 2 * rows.stop)
        wanted = np.flatnonzero(unknown[fine].any(axis=0)) // 2
        if wanted.size:
            block = coarse.take(np.arange(rows.start - 1, rows.stop + 1), axis=0, mode="wrap")
            block = np.hstack([block[:, -1:], block, block[:, :1]])[:, wanted[0] : wanted[-1] + 3]
            cells = fine, slice(2 * wanted[0], 2 * wanted[-1] + 2)
            np.copyto(values[cells], _double(_double(block, axis=1), axis=0), where=unknown[cells])

    for_each(start, row_blocks(coarse.shape, cells=1 << 16))


def _double(block: np.ndarray, axis: int) -> np.ndarray:
    """Interpolate parabolically to twice the cells along an axis that has a spare cell each end."""
    shape = list(block.shape)
    shape[axis] = 2 * (shape[axis] - 2)
    result = np.empty(shape, block.dtype)
    source, target = np.moveaxis(block, axis, 0), np.moveaxis(result, axis, 0)
    before, middle, after = source[:-2], source[1:-1], source[2:]
    level, slope = (30 * middle + before + after) / 32, (after - before) / 8
    np.subtract(level, slope, out=target[::2])
    np.add(level, slope, out=target[1::2])
    return result


def _band(unknown: np.ndarray) -> np.ndarray:
    """Flat indices of the unknown cells near a known one. Works on eight cells to a byte."""
    packed = np.packbits(np.pad(unknown, ((0, 0), (8, 8)), "wrap"), axis=1)
    near = ~packed
    for shift in (1, 2, _BAND // 2):
        near |= np.roll(near, shift, 0) | np.roll(near, -shift, 0)
        before, after = np.roll(near, 1, 1), np.roll(near, -1, 1)
        near |= near >> shift | before << (8 - shift) | near << shift | after >> (8 - shift)
    near = (near & packed)[:, 1:]
    row, byte = np.divmod(np.flatnonzero(near > 0), near.shape[1])
    which, bit = np.divmod(np.flatnonzero(np.unpackbits(near[row, byte]) > 0), 8)
    row, column = row[which], 8 * byte[which] + bit
    return (row * unknown.shape[1] + column)[column < unknown.shape[1]]


def _equations(
    values: np.ndarray, cells: np.ndarray, reach: float, dtype: type
) -> tuple[Any, np.ndarray]:
    """The sparse matrix and right-hand side for a correction to `cells` (sorted flat indices)."""
    screen = reach**-2
    stencil = {(0, 0): 20 + 8 * screen + screen**2}
    for down, right in _SIDES:
        stencil[down, right] = -8 - 2 * screen
        stencil[down + right, right - down] = 2
        stencil[2 * down, 2 * right] = 1
    around, flat = _neighbours(values.shape, cells, list(stencil)), values.reshape(-1)
    centre, weights = flat[cells], np.array(list(stencil.values()), dtype)
    # The weights sum to screen^2.
    residual = -(screen**2) * centre - np.einsum("s,sc->c", weights, flat.take(around) - centre)
    # For a moment each cell holds its own number, which is far quicker than searching for it.
    flat.view(np.int32)[cells] = np.arange(cells.size)
    places = flat.view(np.int32).take(around)
    flat[cells] = centre
    weights = weights[:, None] * (cells.take(places, mode="clip") == around)
    np.minimum(np.maximum(places, 0, out=places), cells.size - 1, out=places)
    entries = weights.T.ravel(), places.T.ravel(), np.arange(0, weights.size + 1, len(stencil))
    return sparse.csr_matrix(entries, (cells.size,) * 2), residual


def _conjugate_gradients(matrix: Any, residual: np.ndarray) -> np.ndarray:
    """A fixed number of steps. scipy's `cg` cannot be cancelled and renamed its tolerance."""
    scale = np.abs(residual).max() or np.float32(1)
    residual = residual / scale
    solution, direction = np.zeros_like(residual), residual.copy()
    size = np.square(residual).sum()
    for _ in range(_ITERATIONS):
        if size < 1e-12:
            break
        report.check_cancelled()
        change = matrix @ direction
        step = size / (direction * change).sum()
        solution += step * direction
        residual -= step * change
        size, previous = np.square(residual).sum(), size
        direction = residual + (size / previous) * direction
    return solution * scale
