"""The depth that best explains a short window of evenly spaced samples.

Rock below depth z gives a profile whose power spectrum is A exp(-2 k z) / k (Spector and Grant,
1970; Maus and Dimri, 1996). The window is taken as a normal random vector with that spectrum plus
white noise. A level and a slope are projected out, and the amplitude A is solved for:

    log L = -n/2 log(y' (C + r I)^-1 y) - 1/2 log det(C + r I),

where C is the covariance for depth z, and r the ratio of noise to signal. C depends only on z in
samples, so its eigenvectors are found once and serve every window.
"""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..runtime.blas import matmul

_LOG_DEPTHS = np.linspace(np.log(0.5), np.log(14), 19)  # in samples
_LOG_RATIOS = np.arange(-22, 3.1, 1.25)
_LEAST_VARIANCE = 0.003  # what the spacing of the trial depths can resolve


class Fit(NamedTuple):
    """For each window. Logarithms are natural, and the depth is in samples.

    `log_depth` and `variance` are the posterior's mean and variance. `signal` is the log likelihood
    over that of noise alone, and `excess` the log ratio of the fitted noise power to the expected
    one. `band` is the share of the samples' degrees of freedom that is signal.
    """

    log_depth: np.ndarray
    variance: np.ndarray
    signal: np.ndarray
    excess: np.ndarray
    band: np.ndarray


def fit_windows(
    windows: np.ndarray,
    block: int,
    noise: float,
    known: bool = True,
    veil: ArrayLike = 0.0,
) -> Fit:
    """Fit each row of `windows`, whose samples are means of `block` readings with `noise`.

    If the noise is `known`, a window can hardly have less. It may have much more, for errors of
    position and height add noise in proportion to the gradient.

    Correlated noise would pass for shallow rock. So detail weaker than `veil`, a standard deviation
    for each window, is hidden: the fit is that expected if so much white noise were added.
    """
    vectors, inverse, log_determinant, bands = _tables(windows.shape[1], min(block, 4))
    count, (depths, freedom, _) = len(windows), inverse.shape
    added = np.reshape(veil, (-1, 1)) ** 2
    variance = noise**2 / block + added
    scaled = (windows - windows.mean(axis=1, keepdims=True)) / np.sqrt(variance)
    power = np.square(matmul(scaled, vectors), dtype=np.float32)
    power += (added / variance + 1e-12).astype(np.float32)
    power = power.reshape(count, depths, freedom)
    misfit = np.log([matmul(power[:, depth], inverse[depth]) for depth in range(depths)])
    excess = misfit + (_LOG_RATIOS - np.log(freedom)).astype(np.float32)
    log_likelihood = np.float32(-freedom / 2) * misfit - log_determinant[:, None]
    if known:
        log_likelihood -= excess**2 * np.where(excess < 0, np.float32(2), 1.5 / (1 + abs(excess)))
    peak = log_likelihood.max(axis=0).max(axis=1)
    chance = np.exp(np.maximum(log_likelihood - peak[:, None], -30))
    total = np.einsum("dwr->w", chance)
    by_depth = np.einsum("dwr->wd", chance) / total[:, None]
    log_depth = by_depth @ _LOG_DEPTHS
    return Fit(
        log_depth,
        by_depth @ _LOG_DEPTHS**2 - log_depth**2 + _LEAST_VARIANCE,
        peak - log_likelihood[-1, :, -1],
        np.einsum("dwr,dwr->w", chance, excess) / total,
        np.einsum("dwr,dr->w", chance, bands) / total,
    )


@cache
def _tables(samples: int, block: int) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """For every trial depth and ratio: eigenvectors, 1 / eigenvalues, log det / 2, and `band`.

    Blocks of more than four readings have nearly the response of four.
    """
    place = np.arange(samples) - (samples - 1) / 2
    free = np.linalg.qr(np.vander(place / samples, 2), "complete")[0][:, 2:]
    k = 8 * np.linspace(0, 1, 400)[1:] ** 2  # radians a sample; past pi, so aliasing is included
    waves = free.T @ np.exp(1j * np.outer(place, k))
    response = np.sinc(k / (2 * np.pi)) / np.sinc(k / (2 * np.pi * max(block, 1)))
    shape = response**2 / k * np.gradient(k)
    values, vectors = [], []
    for depth in np.exp(_LOG_DEPTHS):
        value, vector = np.linalg.eigh(
            ((waves * shape * np.exp(-2 * k * depth)) @ waves.T.conj()).real
        )
        values.append(np.maximum(value / value[-3], 0))
        vectors.append(free @ vector)
    signal = np.array(values)[..., None]
    inverse = 1 / (signal + np.exp(_LOG_RATIOS))
    tables = inverse, -np.log(inverse).sum(axis=1) / 2, (signal * inverse).mean(axis=1)
    inverse, log_determinant, bands = (table.astype(np.float32) for table in tables)
    return np.hstack(vectors), inverse, log_determinant, bands
