"""The sources near each source. Whatever is learnt from other sources is learnt from these."""

from __future__ import annotations

import numpy as np

from ...runtime.lazy_scipy import spatial
from ...runtime.parallel import parallel_map

REACH = 200.0  # cells: nothing further off has a say, so that crops and tiles agree
_BATCH = 20000  # pairs


def nearest(
    places: np.ndarray, count: int, to: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Distances and numbers of the `count` places nearest to each place of `to`, or to each other.

    There are fewer columns if there are fewer places.
    """
    to = places if to is None else to
    if not len(places) or not len(to):
        shape = len(to), 0 if len(to) else 1
        return np.zeros(shape), np.zeros(shape, int)
    tree = spatial.cKDTree(places, balanced_tree=False)
    ranks = np.arange(min(count, len(places))) + 1
    batches = np.array_split(to, 1 + len(to) * len(ranks) // _BATCH)
    apart, near = zip(*parallel_map(lambda batch: tree.query(batch, ranks), batches))
    return np.vstack(apart), np.vstack(near)


class Neighbourhood:
    """For each place, the numbers of those `near` it, and a `weight` for each.

    The weight is 1 close by. It fades to 0 at `REACH`, or sooner where `count` places lie within.
    """

    def __init__(self, places: np.ndarray, cell_size: float, count: int) -> None:
        apart, self.near = nearest(places, count)
        reach = np.full((len(places), 1), REACH * cell_size)
        if apart.shape[1] == count:
            reach = np.minimum(reach, apart[:, -1:] + 1e-6 * cell_size)
        self.weight = np.clip(3 * (1 - apart / reach), 0, 1)

    def total(self, values: np.ndarray) -> np.ndarray:
        """The weighted sum over each neighbourhood of `values`, which have a row to each place."""
        return np.einsum("nk,nk...->n...", self.weight, values[self.near])
