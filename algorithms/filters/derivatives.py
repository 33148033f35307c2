"""Derivatives of a grid, and the edge detectors made from them. Lengths are in metres."""

from __future__ import annotations

import numpy as np

from ..field import unit_vector
from ..fourier.spectrum import Derivatives, Spectrum, Wavenumbers
from ..grid import Grid
from ..runtime.arguments import one_of, require_finite
from ..runtime.errors import InputError
from ..runtime.parallel import for_each, row_blocks
from ..runtime.text import tr


def vertical_derivative(
    grid: Grid, order: float = 1, method: Derivatives = Derivatives.FOURIER
) -> Grid:
    """The derivative downward, of any positive order, per metre to that order.

    Multiplies the spectrum by |k|^order, with k in rad/m (Blakely, 1995, chapter 12).
    """
    if not 0 < order < np.inf:
        raise InputError(tr("The order of a derivative must be greater than 0."))
    return grid.with_values(
        Spectrum(grid, method).derivative(down=order), grid.record.differentiated(order)
    )


def horizontal_derivative(
    grid: Grid, azimuth: float, order: float = 1, method: Derivatives = Derivatives.FOURIER
) -> Grid:
    """The derivative toward `azimuth`, in degrees clockwise from true north.

    Multiplies the spectrum by (i k_a)^order, with k_a the wavenumber along that azimuth in rad/m.
    """
    method = one_of(Derivatives, method, "method")
    require_finite(azimuth=azimuth)
    if not order >= 1 or order % 1:
        raise InputError(tr("The order of a horizontal derivative must be a whole number from 1."))
    east, north = unit_vector(0, azimuth)[:2].tolist()

    def multiplier(k: Wavenumbers) -> np.ndarray:
        once = east * k.derivative(1, 0, method=method) + north * k.derivative(0, 1, method=method)
        return once ** int(order)

    spectrum = Spectrum(grid)
    values = spectrum.apply(multiplier)
    if order == 1:
        values += east * spectrum.plane.east + north * spectrum.plane.north
    return grid.with_values(values, grid.record.differentiated(order))


def horizontal_gradient(grid: Grid) -> Grid:
    """The steepest horizontal slope, sqrt(Tx^2 + Ty^2), per metre (Cordell and Grauch, 1985)."""
    record = grid.record.edge_map(grid.record.differentiated(1).unit)
    return grid.with_values(_slope(Spectrum(grid)), record)


def analytic_signal(grid: Grid, order: int = 0) -> Grid:
    """The length of the gradient of the `order`th vertical derivative, per metre.

    At order 0 it is sqrt(Tx^2 + Ty^2 + Tz^2) (Nabighian, 1972; Roest and others, 1992).
    """
    if not 0 <= order < np.inf:
        raise InputError(tr("The order of the analytic signal must be 0 or more."))
    record = grid.record.edge_map(grid.record.differentiated(order + 1).unit)
    return grid.with_values(Spectrum(grid).analytic_signal(order), record)


def tilt_angle(grid: Grid) -> Grid:
    """Angle of the gradient below horizontal, in degrees; positive over a source at the pole.

    tilt = atan(Tz / sqrt(Tx^2 + Ty^2)) (Miller and Singh, 1994).
    """
    spectrum = Spectrum(grid)
    tilt = _slope(spectrum)
    down = spectrum.derivative(down=1, space=spectrum.coefficients)

    def angle(rows: slice) -> None:
        np.multiply(np.arctan2(down[rows], tilt[rows]), 180 / np.pi, out=tilt[rows])

    for_each(angle, row_blocks(tilt.shape))
    return grid.with_values(tilt, grid.record.edge_map("°"))


def tilt_gradient(grid: Grid) -> Grid:
    """The steepest horizontal slope of the tilt angle, in degrees per metre (Verduzco and others,
    2004).

    The chain rule gives it from the field's own derivatives, since the tilt has cusps.
    """
    spectrum = Spectrum(grid)
    east, north, down = spectrum.gradient()
    slope = np.hypot(east, north)
    _divide(east, slope)
    _divide(north, slope)
    twist = spectrum.derivative(1, 1)

    def change(along: np.ndarray, other: np.ndarray, axis: tuple[int, int]) -> np.ndarray:
        result = spectrum.derivative(2 * axis[0], 2 * axis[1])
        result *= along
        result += other * twist
        result *= down
        result -= slope * spectrum.derivative(*axis, down=1)
        return result

    total = change(east, north, (1, 0))
    np.hypot(total, change(north, east, (0, 1)), out=total)
    signal = np.hypot(slope, down, out=slope)
    total = np.degrees(_divide(_divide(total, signal), signal), out=total)
    return grid.with_values(total, grid.record.edge_map("°/m"))


def local_wavenumber(grid: Grid) -> Grid:
    """The rate of change of the phase, in rad/m. On its ridges it is (index + 1) / depth.

    k = (Tx Txz + Ty Tyz + Tz Tzz) / (Tx^2 + Ty^2 + Tz^2) (Thurston and Smith, 1997).
    """
    return grid.with_values(wavenumber_of(Spectrum(grid)), grid.record.edge_map("rad/m"))


def wavenumber_of(spectrum: Spectrum, height: float = 0) -> np.ndarray:
    """(Tx Txz + Ty Tyz + Tz Tzz) / A^2: at any strike, (Tx Txz - Tz Txx) / A^2 across it."""
    change, power = np.zeros((2, *spectrum.grid.shape), np.float32)
    for east, north, down in ((1, 0, 0), (0, 1, 0), (0, 0, 1)):
        part = spectrum.derivative(east, north, down, height)
        change += part * spectrum.derivative(east, north, down + 1, height)
        power += np.square(part, out=part)
    return _divide(change, power)


def _slope(spectrum: Spectrum) -> np.ndarray:
    space = spectrum.space()
    east, north = (
        spectrum.derivative(east=1, space=space),
        spectrum.derivative(north=1, space=space),
    )

    def length(rows: slice) -> None:
        np.sqrt(np.square(east[rows]) + np.square(north[rows]), out=east[rows])

    for_each(length, row_blocks(east.shape))
    return east


def _divide(values: np.ndarray, by: np.ndarray) -> np.ndarray:
    """Divide in place. Where the field is flat both are zero, and so is the result."""
    return np.divide(values, by, out=values, where=by > 0)
