"""A window as local amplitudes and phases in bands of wavenumber.

The fall of amplitude from band to band gives the depth, if the rock's texture is known. Phases
that agree from band to band mark a sharp contact or a thin bed, whose texture is known. The
profiles on either side give the strike, and show a source that lies beside the line.

Only ratios of amplitudes and differences of phases are kept. So the field's unit, strength and
sign do not matter, and the direction of magnetisation matters little.
"""

from __future__ import annotations

from functools import cache

import numpy as np

from ..runtime.blas import matmul
from .profiles.windows import Windows

# Each band is k^p exp(-p k / k0), with its peak k0 in radians a sample.
_PEAKS = np.array([0.45, 0.8, 1.2, 1.65, 2.15, 2.7, 3.4])
_POWERS = np.array([3, 4, 7, 12, 19, 28, 36])
_SIDE_BANDS = 4  # a gridded surface holds no finer detail
_DEPTH, _NOISE = 3.0, 1e-8  # in samples, and as a share of the signal's power
_EVERY = 2  # samples between the places at which the bands are given


def band_measures(
    windows: Windows, middle: np.ndarray, noise: np.ndarray, depth: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Measures by window, place and kind; and each window's log ratio of signal to `noise`.

    `middle` is the sample that a window stands for, and `depth` is that expected, in metres.
    """
    count, samples = windows.values.shape
    filters, gain, usual = _filters(samples)

    def bands(rows: np.ndarray, kept: int) -> np.ndarray:
        rows = (rows - rows.mean(axis=1, keepdims=True)) / noise[:, None]
        matrix = np.ascontiguousarray(filters[..., :kept]).view(float).reshape(samples, -1)
        return matmul(rows, matrix).astype(np.float32).view(np.complex64).reshape(count, -1, kept)

    every = bands(windows.values, len(_PEAKS))
    size = np.sqrt(np.square(every.real) + np.square(every.imag) + gain)
    phase = every / size
    before, after = phase[:, ::_EVERY], phase[:, 1::_EVERY]
    level = np.log(size[:, ::_EVERY] * size[:, 1::_EVERY]) / 2
    strength = level[..., 1:3].mean(axis=(1, 2))
    advance = after * before.conj()
    parts = [
        level - strength[:, None, None] - usual,
        2 * np.log(size[:, 1::_EVERY] / size[:, ::_EVERY]),
        2 * (advance * np.exp(-0.7j * _PEAKS).astype(np.complex64)).imag,
        (before[..., 1:] * before[..., :-1].conj()).view(np.float32),
    ]
    own = np.s_[:, ::_EVERY, :_SIDE_BANDS]
    for side in windows.sides:
        beside = bands(side, _SIDE_BANDS)[:, ::_EVERY]
        power = np.square(beside.real) + np.square(beside.imag) + gain[::_EVERY, :_SIDE_BANDS]
        other = np.sqrt(power)
        parts += [np.log(other / size[own]), (beside / other * phase[own].conj()).view(np.float32)]
    away = np.abs(np.arange(0, samples, _EVERY) + 1 - middle[:, None]) / 7 - 1
    heights = (each[:, ::_EVERY] for each in (windows.clearance, windows.ground))
    bumps = [8 * (each - each.mean(axis=1, keepdims=True)) / depth[:, None] for each in heights]
    parts.append(np.stack([away, *np.arcsinh(bumps)], axis=2).astype(np.float32))
    return np.clip(np.concatenate(parts, axis=2), -5, 5), strength


@cache
def _filters(samples: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Weights by sample, place and band; the power of unit noise; and usual log amplitudes.

    Each band is its best linear estimate from the window alone, so the ends need no padding.
    """
    k = np.linspace(0, np.pi, 500)[1:]
    waves = np.exp(1j * np.outer(np.arange(samples), k))
    signal = np.exp(-2 * k * _DEPTH) / k
    power = signal / signal.sum() + _NOISE / len(k)
    ratio = k / _PEAKS[:, None]
    response = np.exp(_POWERS[:, None] * (np.log(ratio) + 1 - ratio))
    covariance = ((waves * power) @ waves.conj().T).real
    shared = np.einsum("sk,pk,bk->spb", waves.conj(), waves, response * power)
    # A level and a slope get no weight.
    free = np.linalg.qr(np.vander(np.arange(samples), 2), "complete")[0][:, 2:]
    weights = free @ np.linalg.solve(free.T @ covariance @ free, free.T)
    filters = np.einsum("ts,spb->tpb", weights, shared)
    filters /= np.linalg.norm(filters[:, samples // 2], axis=0)
    central = filters[:, samples // 2]
    spread = np.einsum("tb,ts,sb->b", central.conj(), covariance, central)
    usual = np.log(spread.real) / 2
    gain = np.square(np.abs(filters)).sum(axis=0)
    return filters, gain.astype(np.float32), (usual - usual[1:3].mean()).astype(np.float32)
