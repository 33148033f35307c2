"""What the data say of the structural index, to check solutions that assumed one.

In a disc round each source, Euler's equation is solved with N as one more unknown, and with a
regional plane:

    x0 Tx + y0 Ty + z0 Tz - N T + a + b x + c y = x Tx + y Ty

The depth that this gives is far noisier than with N fixed, but it owes nothing to that N.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ...runtime.parallel import parallel_map
from ...solutions import Solutions
from ..pointwise.screening import beyond_noise
from ..shared.anomaly import Anomaly
from .normal_equations import LINEAR

_RADIUS = 1.5  # of the disc, in distances to the source
_LEAST_RADIUS = 4.0  # cells
_MOST_CHECKS = 3000  # sources beyond this number take the usual result of the others
_DISC = np.array([(x, y) for x in range(-5, 6) for y in range(-5, 6) if x * x + y * y <= 26]).T / 5
_BATCH = 400
_LARGEST_DOUBT = 0.7  # of the distance


class IndexCheck(NamedTuple):
    """The `index` that fits at each place checked, and the `doubt` about each depth, in metres.

    An index that differs from the assumed one by no more than noise can explain is the assumed one.
    """

    index: np.ndarray
    doubt: np.ndarray


def check_index(
    anomaly: Anomaly, fields: Sequence[np.ndarray], found: Solutions, unit: float = 1.0
) -> IndexCheck:
    """`fields` are Tx, Ty, Tz and T at the anomaly's height, with derivatives per `unit` metres.

    Solutions within a few cells of each other share one check.
    """
    grid, distance = anomaly.grid, found["depth"] + anomaly.height
    row, column = (
        at.astype(np.intp) >> 2 for at in grid.to_cell(found["easting"], found["northing"])
    )
    square = np.ravel_multi_index((row, column), [size // 4 + 1 for size in grid.shape], "clip")
    # As np.unique would give them, without its sort.
    firsts = np.full(square.max() + 1, -1)
    firsts[square[::-1]] = np.arange(len(square))[::-1]
    first, place = firsts[firsts >= 0], (np.cumsum(firsts >= 0) - 1)[square]
    checked = np.arange(0, len(first), 1 + len(first) // _MOST_CHECKS)
    sources = found.take(first[checked])
    reach = sources["depth"] + anomaly.height
    solve = partial(_solve, anomaly, fields, unit, anomaly.noise_in(1))
    batches = [
        sources.take(part)
        for part in np.array_split(np.arange(len(reach)), 1 + len(reach) // _BATCH)
    ]
    depth, index, depth_noise, index_noise = np.hstack(list(parallel_map(solve, batches)))
    change = np.minimum(beyond_noise(depth - reach, depth_noise) / reach, _LARGEST_DOUBT)
    known = np.isfinite(change + index)
    shares = np.full(len(first), np.median(change[known]) if known.any() else 0.0)
    shares[checked[known]] = change[known]
    clear = known & (np.abs(index - sources["si"]) > 2 * index_noise)
    index = np.where(clear, index, sources["si"])
    return IndexCheck(index[known], shares[place] * distance)


@np.errstate(divide="ignore", invalid="ignore")
def _solve(
    anomaly: Anomaly,
    fields: Sequence[np.ndarray],
    unit: float,
    gradient_noise: float,
    sources: Solutions,
) -> np.ndarray:
    """Rows of the distance, the index, and the standard deviations of the two."""
    grid, reach = anomaly.grid, sources["depth"] + anomaly.height
    radius = np.maximum(_RADIUS * reach, _LEAST_RADIUS * grid.cell_size)[:, None]
    # Rows and columns, as the last axis but one, of each source and of the samples round it.
    to_cells, last = np.linalg.inv(grid.matrix)[::-1], np.subtract(grid.shape, 1)[:, None]
    middle = np.stack(grid.to_cell(sources["easting"], sources["northing"]), axis=1)[..., None]
    cells = np.minimum(
        np.maximum(np.rint(middle + radius[..., None] * (to_cells @ _DISC)), 0), last
    )
    flat = (cells[:, 0] * grid.shape[1] + cells[:, 1]).astype(np.intp)
    terms, used = np.empty((8, *flat.shape)), anomaly.trusted.take(flat)
    tz, t, tx, ty, one, x, y, b = terms
    x[:], y[:] = (grid.matrix[:, ::-1] @ (cells - middle)).swapaxes(0, 1) / radius
    for term, values, scale in zip((tx, ty, tz, t), fields, [radius / unit] * 3 + [-1.0]):
        np.multiply(values.take(flat), scale, out=term)
    t -= t.mean(axis=1, keepdims=True)
    one[:], b[:] = 1, x * tx + y * ty
    terms *= used
    sums = terms.transpose(1, 0, 2) @ terms.transpose(1, 2, 0)
    normal, moments, count = sums[:, :7, :7].copy(), sums[:, :7, 7], used.sum(axis=1)
    # Along a linear source the position is not determined, and a little damping holds it.
    damping = np.zeros((len(sums), 7)) + 1e-10 * np.diagonal(normal, axis1=1, axis2=2) + 1e-30
    damping[:, 2:4] += 1e-3 * LINEAR * (normal[:, 2, 2] + normal[:, 3, 3])[:, None]
    inverse = np.linalg.inv(normal + damping[:, None] * np.eye(7))
    solution = (inverse @ moments[..., None])[..., 0]
    noise = gradient_noise * radius[:, 0] * np.hypot(solution[:, 0], 0.5)
    # Samples closer together than the continuation share their noise.
    noise *= np.maximum(1, 5 * (grid.cell_size + 2 * anomaly.height) / radius[:, 0])
    errors = noise * np.sqrt(np.abs([inverse[:, 0, 0], inverse[:, 1, 1]]))
    result = solution[:, 0] * radius[:, 0], solution[:, 1], errors[0] * radius[:, 0], errors[1]
    return np.where(count > 0.6 * _DISC.shape[1], result, np.nan)
