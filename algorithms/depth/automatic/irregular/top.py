"""The depth to the top of irregular rock, from the spectrum of the field in one small window.

Rock that reaches up to a distance z below the samples gives the power spectrum

    P(k) = A k^-b exp(-2 k z)

whatever its outline (Spector and Grant, 1970; Maus and Dimri, 1996). Narrow beds and textured rock
have b near 2, which is taken here. With D = 2 z, R^2 = r^2 + D^2 and samples r apart, the
covariance is then -ln(D + R) (Forsberg, 1987).

A window is too small for a Fourier transform, so z, A and the noise are those that make its samples
most likely. Gridding invents the weakest short wavelengths. The likelihood is therefore the one
expected after adding noise in proportion to the anomaly, which hides them.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ....runtime.lazy_scipy import linalg
from ....runtime.parallel import parallel_map
from ..fit.windows import Level, Levels
from ..noise import correlation

_MASKING = 0.015, 0.1  # deviations of the added noise, as shares of the window's own
_SAMPLES_PER_DEPTH = 2.2
_DEPTH_STEP = 1.33
_DEPTHS = 0.5 * _DEPTH_STEP ** np.arange(10)  # in sample spacings
_SIGNAL_TO_NOISE = 10 ** np.arange(-1, 4.3, 0.4)  # in power
_NOISE_DEPTH = 0.1  # sample spacings down to the sources of the noise
_WHITE_SHARE = 0.01  # of the noise's power
_FALLBACKS = 2  # smaller windows tried near an edge
_BATCH = 2000


def depths_to_top(levels: Levels, places: np.ndarray, guess: np.ndarray, order: int) -> np.ndarray:
    """Metres below the sensor at each place: one column with light masking, and one with heavy.

    The window is sized to the `guess`, and again if the result calls for another. The depths are
    NaN where no window lies on the data. `order` is that of the vertical derivative examined.
    """
    suited = levels.suited_to(guess, _SAMPLES_PER_DEPTH)
    depths = _at_levels(levels, places, suited, order)
    for _ in range(2):
        better = levels.suited_to(np.nan_to_num(depths[:, 1]), _SAMPLES_PER_DEPTH)
        again = np.flatnonzero((better != suited) & np.isfinite(depths[:, 1]))
        suited[again] = better[again]
        depths[again] = _at_levels(levels, places[again], suited[again], order)
    return depths


def _at_levels(levels: Levels, places: np.ndarray, suited: np.ndarray, order: int) -> np.ndarray:
    depths = np.full((len(places), len(_MASKING)), np.nan)
    batches = levels.batches(places, suited, _FALLBACKS, _BATCH)
    windows = [(level, level.readings(cells, order, measured=True)) for level, _, cells in batches]
    for (_, members, _), found in zip(batches, parallel_map(lambda w: _likeliest(*w), windows)):
        depths[members] = found
    return depths


def _likeliest(level: Level, samples: np.ndarray) -> np.ndarray:
    """The depth of greatest likelihood for each row of `samples`, under each masking."""
    places = np.round(np.array([level.east, level.north], float) / level.spacing, 3) + 0.0
    table = _table(places.tobytes(), round(level.height / level.spacing, 3))
    samples = (samples - samples.mean(axis=1, keepdims=True)) @ table.without_plane
    samples /= np.maximum(np.abs(samples).max(axis=1, keepdims=True), 1e-30)
    added = np.square(np.array(_MASKING, np.float32))[:, None, None]
    added = added * (np.square(samples).mean(axis=1, keepdims=True) + 1e-20)
    deviance = np.empty((len(_MASKING) * len(samples), len(_DEPTHS)))
    for number, (components, weights, log_volume) in enumerate(table.depths):
        squares = np.square(samples @ components) @ weights + added * weights.sum(axis=0)
        by_ratio = samples.shape[1] * np.log(squares) + log_volume
        deviance[:, number] = _minimum(by_ratio.reshape(len(deviance), -1))[1]
    place = _minimum(deviance)[0].reshape(len(_MASKING), -1).T
    return level.spacing * _DEPTHS[0] * _DEPTH_STEP**place


def _minimum(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Place and value of the minimum of the parabola through each row's lowest values."""
    middle = np.clip(values.argmin(axis=1), 1, values.shape[1] - 2)
    before, at, after = (values[np.arange(len(values)), middle + step] for step in (-1, 0, 1))
    slope, curvature = (after - before) / 2, before + after - 2 * at
    step = np.clip(-slope / np.maximum(curvature, 1e-3), -1, 1)
    return middle + step, at + step * (slope + step * curvature / 2)


class _Table(NamedTuple):
    """For each depth: components in which rock and noise are both uncorrelated, 1 / their variance
    at each signal-to-noise ratio, and the logarithm of the product of those variances."""

    without_plane: np.ndarray
    depths: list[tuple[np.ndarray, np.ndarray, np.ndarray]]


@lru_cache(32)
def _table(places: bytes, height: float) -> _Table:
    east, north = np.frombuffer(places).reshape(2, -1)
    squared = np.square(east[:, None] - east) + np.square(north[:, None] - north)
    without_plane = linalg.null_space(np.vstack([np.ones_like(east), east, north]))

    def of_unit_power(covariance: np.ndarray) -> np.ndarray:
        reduced = without_plane.T @ covariance @ without_plane
        return reduced / reduced.diagonal().mean()

    def buried(depth: float) -> np.ndarray:
        twice = 2 * (height + depth)
        return of_unit_power(-np.log(twice + np.sqrt(squared + twice**2)))

    white = correlation(squared, height) if height else np.eye(len(east))
    noise = buried(_NOISE_DEPTH) + _WHITE_SHARE * of_unit_power(white)
    depths = []
    for depth in _DEPTHS:
        power, components = linalg.eigh(buried(depth), noise)
        variances = 1 + np.outer(np.maximum(power, 0), _SIGNAL_TO_NOISE)
        parts = components, 1 / variances, np.log(variances).sum(axis=0)
        depths.append(tuple(np.ascontiguousarray(part, np.float32) for part in parts))
    return _Table(without_plane.astype(np.float32), depths)
