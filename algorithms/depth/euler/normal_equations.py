"""Euler's least-squares system in many windows at once, solved in closed form from their sums."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Callable

import numpy as np

from ...fourier.noise import noise_power
from ..shared.anomaly import Anomaly

_PAIRS = [(i, j) for i in range(4) for j in range(i, 4)]
TERMS = 5 + len(_PAIRS)

LINEAR = 0.04  # variance of the gradient along a linear source, as a share of that across it
_CLEAR = 10.0  # a usable gradient varies this many times more than noise would make it


@dataclass(frozen=True)
class WindowNoise:
    """The noise in Tz as one window sees it.

    `variance` is about the window's mean. Derivatives and continuation tie neighbouring cells
    together, so that it takes `cells_per_sample` of them to make one independent reading.
    """

    variance: float
    cells_per_sample: float

    @classmethod
    def of(cls, anomaly: Anomaly, window: int) -> WindowNoise:
        power = noise_power(anomaly.grid, 1, anomaly.height, anomaly.spectrum.method)
        cycles = (np.arange(len(power)) + 0.5) / len(power) - 0.5
        in_mean = (np.sinc(window * cycles) / np.sinc(cycles)) ** 2
        varying = power * (1 - np.outer(in_mean, in_mean[len(power) // 2 :]))
        tied = power.max() / power.mean() if power.any() else np.inf
        return cls(anomaly.noise**2 * varying.mean(), min(tied, window**2 / 2))


def products(
    fields: Sequence[np.ndarray],
    east: np.ndarray,
    north: np.ndarray,
    used: np.ndarray,
    index: float,
) -> Iterator[np.ndarray]:
    """What must be summed, from the fields T, Tx, Ty and Tz: one at a time, to stay in cache."""
    t, tx, ty, tz = ((values if used.all() else values * used).astype(float) for values in fields)
    terms = tx, ty, tz, index * t + east * tx + north * ty
    yield used.astype(np.float32)
    yield from terms
    for i, j in _PAIRS:
        yield terms[i] * terms[j]


@dataclass(frozen=True)
class Fit:
    """The source from each window's centre. It is not `clear` if noise could make the gradient.

    `details` gives the offset C, the error in position and the strike, for chosen windows only.
    """

    east: np.ndarray
    north: np.ndarray
    depth: np.ndarray
    depth_err: np.ndarray
    clear: np.ndarray
    details: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray, np.ndarray]]


@np.errstate(divide="ignore", invalid="ignore", over="ignore")
def solve(sums: np.ndarray, centres: np.ndarray, noise: WindowNoise) -> Fit:
    """Solve in axes u across and v along the trend of the gradient. Overwrites `sums`.

    Over a linear source Tv hardly varies, and the position along it is left at the window's centre.
    """
    count, moments, mean = sums[0], sums[5:], sums[1:5] / sums[0]
    for moment, (i, j) in zip(moments, _PAIRS):
        moment -= sums[1 + i] * mean[j]
    # Measure from the window's centre: b becomes b - cx Tx - cy Ty.
    (xx, xy, xz, xb, yy, yz, yb, zz, zb, bb), (cx, cy) = moments, centres
    bb -= cx * xb + cy * yb
    for moment, by_x, by_y in (xb, xx, xy), (yb, xy, yy), (zb, xz, yz), (bb, xb, yb):
        moment -= cx * by_x + cy * by_y
    # No great numbers are left to cancel, so single precision will do from here, in units of zz.
    unit, scaled = 1 / zz, np.empty(moments.shape, np.float32)
    xx, xy, xz, xb, yy, yz, yb, zz, zb, bb = np.multiply(moments, unit, out=scaled)
    count, least = count.astype(np.float32), (noise.variance * unit).astype(np.float32)

    half_difference, middle = (xx - yy) / 2, (xx + yy) / 2
    spread = np.sqrt(half_difference**2 + xy**2)
    uu, vv = middle + spread, middle - spread
    trend = np.arctan2(xy, half_difference) / 2
    cos, sin = np.cos(trend), np.sin(trend)
    uz, vz, ub, vb = (
        cos * xz + sin * yz,
        cos * yz - sin * xz,
        cos * xb + sin * yb,
        cos * yb - sin * xb,
    )

    floor = count * least
    compact = vv > np.maximum(LINEAR * uu, 2 * floor)
    per_uu, per_vv = 1 / uu, compact / np.maximum(vv, 1e-30)
    z_on_u, z_on_v = uz * per_uu, vz * per_vv
    own_zz = zz - uz * z_on_u - vz * z_on_v  # what Tz has that Tu and Tv cannot mimic
    depth = (zb - ub * z_on_u - vb * z_on_v) / own_zz
    u, v = ub * per_uu - depth * z_on_u, vb * per_vv - depth * z_on_v
    misfit = bb - u * ub - v * vb - depth * zb
    variance = np.maximum(misfit / (count - 4), least * depth**2) * noise.cells_per_sample
    east, north = cos * u - sin * v, sin * u + cos * v

    @np.errstate(divide="ignore", invalid="ignore", over="ignore")
    def details(which: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        tx, ty, tz, b = mean.take(which, axis=1)
        x, y = centres.take(which, axis=1) + np.array([east[which], north[which]])
        leverage = (z_on_u[which] ** 2 + z_on_v[which] ** 2) / own_zz[which]
        xy_err = np.sqrt(variance[which] * (per_uu[which] + per_vv[which] + leverage))
        strike = np.where(compact[which], np.nan, -np.degrees(trend[which], dtype=float))
        return b - x * tx - y * ty - depth[which] * tz, xy_err, strike + 180 * (strike < 0)

    clear = (own_zz > _CLEAR * floor) & (unit > 0)
    return Fit(east, north, depth, np.sqrt(variance / own_zz), clear, details)
