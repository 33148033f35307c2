"""The field high above a grid, where it is so smooth that most of the transform can be skipped."""

from __future__ import annotations

import math

import numpy as np

from ....fourier.far_field import add_coarse, phases_of
from ....fourier.spectrum import Spectrum, Wavenumbers
from ....grid import Grid
from ....record import Record
from ....runtime import report
from ....runtime.lazy_scipy import fft
from ....runtime.parallel import WORKERS

_CUT_OFF = 1.5  # kc, in Nyquist wavenumbers of the lines
_FADED = 14.0  # wavenumber times height beyond which continuation leaves under a millionth


def continued_field(
    spectrum: Spectrum,
    height: float,
    step: np.ndarray,
    orders: tuple[int, int, int] = (0, 0, 0),
    measured: bool = False,
) -> np.ndarray:
    """A derivative of the grid minus its plane, `height` up, on every `step`th row and column.

    `orders` are east, north and down. With `measured`, only what the survey's lines can have
    measured is kept.
    """
    grid, (rows, columns) = spectrum.grid, spectrum.padded_shape

    def multiplier(k: Wavenumbers) -> np.ndarray:
        factor = k.derivative(*orders, height)
        return factor * _across_lines(k, grid.record) if measured else factor

    if is_low(grid, height):
        return np.ascontiguousarray(spectrum.apply(multiplier)[:: step[0], :: step[1]])
    report.check_cancelled()
    (down, across), limit = phases_of((rows, columns)), _FADED * max(grid.spacing)
    kept, across = np.abs(down) * height < limit, across[across * height < limit]
    factor = multiplier(Wavenumbers(grid.matrix, down[kept], across))
    filtered = np.zeros((rows, len(across)), np.complex64)
    filtered[kept] = spectrum.coefficients[kept, : len(across)] * factor
    add_coarse(filtered, spectrum.far_field(multiplier))
    # Leaving out rows is the same as adding up the waves that then cannot be told apart.
    folds = math.gcd(int(step[0]), rows)
    filtered = filtered.reshape(folds, -1, len(across)).sum(axis=0) / np.float32(folds)
    filtered = fft.ifft(filtered, axis=0, overwrite_x=True, workers=WORKERS)
    wanted = filtered[: -(-grid.shape[0] // folds) : step[0] // folds]
    values = fft.irfft(wanted, columns, workers=WORKERS)
    return np.ascontiguousarray(values[:, : grid.shape[1] : step[1]])


def is_low(grid: Grid, height: float) -> bool:
    """Whether the field at that height still needs the whole transform."""
    return np.pi * height <= _FADED * max(grid.spacing)


def has_lines(record: Record) -> bool:
    return bool(record.line_spacing) and record.line_azimuth is not None


def _across_lines(k: Wavenumbers, record: Record) -> np.ndarray | float:
    """A low-pass filter across the lines, 1 / (1 + (k / kc)^8).

    It removes the kinks and beads that a gridder leaves with the period of the lines.
    """
    if not record.line_spacing or record.line_azimuth is None:
        return 1.0
    azimuth, length = math.radians(record.line_azimuth), record.line_spacing / (_CUT_OFF * math.pi)
    ratio = k.east * (length * math.cos(azimuth)) - k.north * (length * math.sin(azimuth))
    return 1 / (1 + np.square(np.square(np.square(ratio))))
