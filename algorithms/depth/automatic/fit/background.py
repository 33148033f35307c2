"""The background against which a body is fitted in a window.

What a body leaves unexplained is taken as a plane, plus the grid's noise, plus *clutter*: the
smooth, random field of other geology. Each window is turned into components in which both noise and
clutter are uncorrelated. Weighting those by their variance is generalised least squares, and the
variance is whichever of a table of mixtures makes the residuals most likely.
"""

from __future__ import annotations

import numpy as np

from ....runtime.lazy_scipy import linalg
from ..noise import correlation

_CLUTTER_DEPTHS = (1.5, 3, 6, 12)  # in samples
_CLUTTER_GROWTH = 7.0  # samples from the centre at which clutter has doubled: bodies bend and end
_CLUTTER_RATIOS = 10 ** np.arange(-1.5, 8.1, 0.5)
_CLUTTER_SLOPES = (0.8, 1.2, 1.8)
_TELLING = slice(-25, -4)  # of the components, which run from rough to smooth
_SMOOTHEST = slice(-12, None)


class Background:
    """Clutter, and `noise` of a given correlation, in a window with samples at `places`.

    Those are in sample spacings, as is the `lift` of each above the lowest.
    """

    def __init__(self, places: np.ndarray, lift: np.ndarray, noise: np.ndarray) -> None:
        apart = np.square(places[:, :, None] - places[:, None]).sum(axis=0)
        noise = noise + 0.01 * np.diag(np.diag(noise))
        growth = 1 + np.square(places).sum(axis=0) / _CLUTTER_GROWTH**2
        up = (lift[:, None] + lift) / 2
        clutter = sum(
            correlation(apart, depth + up) * depth**4 / (depth + up) ** 2
            for depth in _CLUTTER_DEPTHS
        )
        clutter *= np.outer(growth, growth)
        no_plane = linalg.null_space(np.vstack([np.ones(len(apart)), places, lift]))
        power, components = linalg.eigh(
            no_plane.T @ clutter @ no_plane, no_plane.T @ noise @ no_plane
        )
        self._components = (no_plane @ components).astype(np.float32)
        power = np.maximum(power / power.max(), 0)
        variances = 1 + np.concatenate(
            [np.outer(_CLUTTER_RATIOS, power**slope) for slope in _CLUTTER_SLOPES]
        )
        self._weights = (1 / variances).astype(np.float32)
        self._swells = variances[:, _SMOOTHEST].mean(axis=1)
        self._log_volume = np.log(variances).sum(axis=1)

    def components(self, samples: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
        """Uncorrelated components of windows, whose samples lie along the last axis."""
        return np.matmul(samples, self._components, out=out)

    def roughness(self, precision: np.ndarray) -> np.ndarray:
        """The variance at the wavelengths that tell most of a source's depth."""
        return np.einsum("wc->w", 1 / precision[:, _TELLING]) / (_TELLING.stop - _TELLING.start)

    def swell(self, samples: np.ndarray) -> np.ndarray:
        """The variance of each window at the longest wavelengths."""
        return np.square(samples @ self._components[:, _SMOOTHEST]).mean(axis=1, dtype=float)

    def judge(
        self, residuals: np.ndarray, floor: np.ndarray, swell: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The deviance (-2 ln likelihood) of rows of components, and 1 / variance of each.

        No window is taken to be quieter than the variance `floor`, or than `swell` at the
        longest wavelengths.
        """
        count = residuals.shape[1]
        squares = (np.square(residuals) @ self._weights.T).astype(float)
        variance = np.maximum(
            squares / count, np.maximum(floor[:, None], swell[:, None] / self._swells)
        )
        deviances = squares / variance + count * np.log(variance) + self._log_volume
        rows, best = np.arange(len(residuals)), deviances.argmin(axis=1)
        scale = variance[rows, best, None].astype(np.float32)
        return deviances[rows, best], self._weights[best] / scale
