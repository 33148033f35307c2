"""What the rest of a large grid adds to a filter of one tile.

A tile is transformed with a halo that tapers to zero. By linearity, the filter of the whole grid is
that of this tapered window plus that of everything else. The second part is smooth inside the tile,
so it is taken from coarse cells: the filtered coarse grid, minus its own filtered tapered window.
"""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..runtime.lazy_scipy import fft, special
from ..runtime.parallel import WORKERS, for_each, row_blocks

_SMOOTHEST = 1.6  # radians to a coarse cell: shorter waves from beyond the halo are left out
_STEEPNESS = 9.0  # standard deviations of the error function that a taper spans

# A filter's response, from the radians to a cell down the rows and along them.
Response = Callable[[np.ndarray, np.ndarray], np.ndarray]


def taper(values: np.ndarray, width: int) -> None:
    """Bring the outermost `width` cells smoothly to zero, in place."""
    ramp = special.ndtr(_STEEPNESS * ((np.arange(width) + 0.5) / width - 0.5)).astype(values.dtype)
    for view in (values, values[::-1], values.T, values.T[::-1]):
        view[:width] *= ramp[:, None]


def coarse_coefficients(values: np.ndarray) -> np.ndarray:
    """The transform of a periodic coarse grid, without the waves that it can hardly hold."""
    return fft.rfft2(values) * _low_pass(*phases_of(values.shape))


class FarField:
    """`whole` is from `coarse_coefficients` of an array of `shape`, whose `cells` are the window.

    `tapered` holds those cells after the taper. Each is `factor` cells of the tile wide, and the
    tile's transform starts at the cell `first` of the window.
    """

    def __init__(
        self,
        whole: np.ndarray,
        shape: tuple[int, ...],
        cells: tuple[slice, slice],
        tapered: np.ndarray,
        factor: int,
        first: tuple[int, int],
    ) -> None:
        self._whole, self._shape, self._factor = whole, shape, factor
        self._cells = [np.arange(part.start, part.stop) % n for part, n in zip(cells, shape)]
        self._near = coarse_coefficients(tapered)
        self._phases = down, across = phases_of(tapered.shape)
        shift = (np.array(first) - (factor - 1) / 2) / factor
        turn = np.exp(1j * np.add.outer(down * shift[0], across * shift[1]))
        self._to_fine = (factor**2 * _low_pass(down, across) * turn).astype(np.complex64)

    def filtered(self, response: Response) -> np.ndarray:
        """The coefficients to add to the tile's filtered ones, with `add_coarse`."""
        down, across = (phase / self._factor for phase in phases_of(self._shape))
        whole = np.empty_like(self._whole)

        def multiply(rows: slice) -> None:
            whole[rows] = self._whole[rows] * response(down[rows], across)

        for_each(multiply, row_blocks(whole.shape))
        whole = fft.ifft(whole, axis=0, overwrite_x=True, workers=WORKERS)[self._cells[0]]
        far = fft.rfft2(fft.irfft(whole, self._shape[1])[:, self._cells[1]])
        far -= self._near * response(*(phase / self._factor for phase in self._phases))
        return far * self._to_fine


def add_coarse(fine: np.ndarray, coarse: np.ndarray) -> None:
    """Add a coarser transform to the long waves of another. Either may lack its last columns."""
    rising, columns = (len(coarse) + 1) // 2, min(coarse.shape[1], fine.shape[1])
    fine[:rising, :columns] += coarse[:rising, :columns]
    fine[len(fine) - len(coarse) + rising :, :columns] += coarse[rising:, :columns]


def phases_of(shape: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
    """Radians to a cell, down the rows and along them, of a real array's transform."""
    return 2 * np.pi * np.fft.fftfreq(shape[0]), 2 * np.pi * np.fft.rfftfreq(shape[1])


def _low_pass(down: np.ndarray, across: np.ndarray) -> np.ndarray:
    rows, columns = (np.exp(-((phase / _SMOOTHEST) ** 4)) for phase in (down, across))
    return np.outer(rows, columns).astype(np.float32)
