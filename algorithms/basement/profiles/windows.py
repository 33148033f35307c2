"""A survey as evenly sampled profiles, and windows cut from them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...grid import Grid
from ...numerics.sampling import extend_into
from ...runtime.lazy_scipy import ndimage
from .. import calibration


class Windows(NamedTuple):
    """A row of samples to each window: the field, and the square of its horizontal gradient.

    `clearance` and `ground` are the sensor's height and the ground's elevation, in metres.
    `sides` are the field on the parallel profiles to the left and to the right, if asked for.
    """

    values: np.ndarray
    steepness: np.ndarray
    clearance: np.ndarray
    ground: np.ndarray
    sides: tuple[np.ndarray, ...] = ()


class Surface:
    """A cubic spline through a grid, which goes on level beyond its data."""

    def __init__(self, grid: Grid) -> None:
        values = grid.values if grid.valid.all() else extend_into(grid.values, ~grid.valid, True)
        self._splines = replace(grid, values=ndimage.spline_filter(values, mode="mirror"))

    def at(self, place: np.ndarray) -> np.ndarray:
        """The values at `place`, which is easting + i northing."""
        grid = self._splines
        cells = [
            np.clip(at, 0, n - 1) for at, n in zip(grid.to_cell(place.real, place.imag), grid.shape)
        ]
        return ndimage.map_coordinates(grid.values, cells, mode="mirror", prefilter=False)


@dataclass(frozen=True, eq=False)
class Profiles:
    """Profiles laid end to end, with a sample every `step` metres and `spacing` metres apart.

    Profile i runs from `starts[i]` to just before `ends[i]`. `place` is easting + i northing, and
    `slope` the field's horizontal gradient in the same form. `surface` is the field between the
    profiles. `anchors` are the samples at which a window may be centred, in their order along the
    profiles. `noise` is the least that a sample has. Where the sensor's `elevation` is known,
    `down` is the field's vertical derivative. The values were rounded to steps of `rounding`, and
    detail below `weakest` is ignored. `gridded` profiles are `on_lines` if the grid shows lines.
    """

    step: float
    spacing: float
    starts: np.ndarray
    ends: np.ndarray
    anchors: np.ndarray
    place: np.ndarray
    values: np.ndarray
    slope: np.ndarray
    surface: Surface
    clearance: np.ndarray
    noise: float
    elevation: np.ndarray | None = None
    down: np.ndarray | None = None
    rounding: float = 0.0
    weakest: float = 0.0
    gridded: bool = False
    on_lines: bool = True

    def veil(self, windows: Windows) -> np.ndarray:
        """For each window, the size of the detail that is not to be trusted.

        Errors of position act through the gradient. Rounding turns a gentle slope into stairs, and
        taking means does not remove stairs that are longer than a sample.
        """
        rise = np.quantile(np.abs(np.diff(windows.values)), 0.25, axis=1)
        stairs = self.rounding**4 / 12 / (self.rounding**2 + rise**2 + 1e-300)
        gradient = windows.steepness.mean(axis=1)
        return np.sqrt(self.weakest**2 + stairs + calibration.POSITION_ERROR**2 * gradient)

    def limits(self, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The start and the end of each sample's profile."""
        profile = np.searchsorted(self.ends, samples, "right")
        return self.starts[profile], self.ends[profile]

    def windows(self, first: np.ndarray, count: int, block: int, apart: float = 0.0) -> Windows:
        """`count` means of `block` samples, from each of `first` on, with sides `apart` m away.

        The field is moved, to first order, from the sensor's path to the straight line through it.
        Otherwise each swerve and bump of the aircraft would look like shallow rock.
        """
        index = first[:, None] + np.arange(count * block)

        def means(column: np.ndarray) -> np.ndarray:
            return np.einsum("wcb->wc", column[index].reshape(-1, count, block)) / block

        place, values, clearance = means(self.place), means(self.values), means(self.clearance)
        turn = np.exp(-1j * np.angle(place[:, -1:] - place[:, :1]))
        slope = means(self.slope) * turn
        swerve = _without_trend(((place - place[:, :1]) * turn).imag)
        values -= np.clip(swerve, -self.spacing / 4, self.spacing / 4) * slope.imag
        ground = np.zeros_like(values)
        if self.elevation is not None and self.down is not None:
            elevation = means(self.elevation)
            values += _without_trend(elevation) * means(self.down)
            ground = elevation - clearance
        offsets = (apart, -apart) if apart else ()
        sides = (self.surface.at(place + 1j * (each - swerve) / turn) for each in offsets)
        return Windows(values, np.square(np.abs(slope)), clearance, ground, tuple(sides))


def _without_trend(rows: np.ndarray) -> np.ndarray:
    ramp = np.linspace(-1, 1, rows.shape[1])
    return rows - rows.mean(axis=1, keepdims=True) - np.outer(rows @ ramp / (ramp @ ramp), ramp)
