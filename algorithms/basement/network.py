"""Two small neural networks: one reads a window, and one makes a map of many windows.

scripts/calibrate/basement.py trains them on synthetic surveys, and writes network.npz. Any change
to what they are given, in bands.py, evidence.py or sheets.py, calls for new training.
"""

from __future__ import annotations

from functools import cache
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..runtime.blas import matmul

WEIGHTS = Path(__file__).with_name("network.npz")
LEVELS = 3  # of the map network, each with cells twice as wide as the last
LOG_PRECISION = -6, 4  # its limits
USUAL_MISS = 0.1  # of the log map, where the network says 0
REACH = 32  # cells: the map network sees no further


def read_windows(bands: np.ndarray, summary: np.ndarray) -> np.ndarray:
    """For each window: its log depth over that expected, its log precision, and its traits.

    The traits have no names. They are whatever the map network learnt to ask of a window.
    """
    x = _positive(_layer("place", bands) + _layer("summary", summary)[:, None])
    for name, width in ("near", 4), ("far", 2):
        parts = sliding_window_view(x, width, axis=1)[:, ::2].swapaxes(2, 3)
        x = _positive(_layer(name, parts.reshape(*parts.shape[:2], -1)))
    x = _positive(_layer("whole", np.hstack([x.reshape(len(x), -1), summary])))
    return _layer("window", _positive(_layer("hidden", x)))


def read_map(channels: np.ndarray) -> np.ndarray:
    """For each cell: the change to the first guess of log depth, and the log of its mean miss.

    It is a U-Net (Ronneberger and others, 2015). The rows and columns are multiples of four.
    """
    return _layer("map", _positive(_level(_layer("cell", channels), 0)))


def _level(x: np.ndarray, level: int) -> np.ndarray:
    x = _block(f"down{level}", x)
    if level + 1 < LEVELS:
        coarse = _level((x[::2, ::2] + x[::2, 1::2] + x[1::2, ::2] + x[1::2, 1::2]) / 4, level + 1)
        x = x + coarse.repeat(2, axis=0).repeat(2, axis=1)
    return _block(f"up{level}", x)


def _block(name: str, x: np.ndarray) -> np.ndarray:
    change = x
    for part in "ab":
        padded = np.pad(np.maximum(change, 0), ((1, 1), (1, 1), (0, 0)))
        around = sliding_window_view(padded, (3, 3), axis=(0, 1)).transpose(0, 1, 3, 4, 2)
        change = _layer(name + part, around.reshape(*x.shape[:2], -1))
    return x + change


def _layer(name: str, x: np.ndarray) -> np.ndarray:
    weights = _weights()
    result = matmul(x.reshape(-1, x.shape[-1]), weights[f"{name}.weight"])
    result += weights[f"{name}.bias"]
    return result.reshape(*x.shape[:-1], -1)


def _positive(x: np.ndarray) -> np.ndarray:
    return np.maximum(x, 0, out=x)


@cache
def _weights() -> dict[str, np.ndarray]:
    with np.load(WEIGHTS) as file:
        return {name: file[name].astype(np.float32) for name in file.files}
