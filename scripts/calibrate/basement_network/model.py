"""The networks of algorithms/basement/network.py, in the form that PyTorch can train."""

from __future__ import annotations

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import avg_pool2d, interpolate, relu

from magdepth.algorithms.basement.network import LEVELS

TRAITS, WIDTH = 14, 32


class Networks(nn.ModuleDict):
    def __init__(self, bands: int, summary: int, channels: int) -> None:
        sizes = {
            "place": (bands, 48),
            "summary": (summary, 48),
            "near": (4 * 48, 64),
            "far": (2 * 64, 96),
            "whole": (3 * 96 + summary, 128),
            "hidden": (128, 64),
            "window": (64, 2 + TRAITS),
            "cell": (channels, WIDTH),
            "map": (WIDTH, 2),
        }
        super().__init__({name: nn.Linear(*size) for name, size in sizes.items()})
        for name in (f"{way}{level}" for way in ("down", "up") for level in range(LEVELS)):
            self[name + "a"], self[name + "b"] = (
                nn.Conv2d(WIDTH, WIDTH, 3, padding=1) for _ in "ab"
            )
            nn.init.zeros_(self[name + "b"].weight)

    def read_windows(self, bands: Tensor, summary: Tensor) -> Tensor:
        x = relu(self["place"](bands) + self["summary"](summary)[:, None])
        pairs = x.reshape(len(x), -1, 2 * x.shape[2])
        x = relu(self["near"](torch.cat([pairs[:, :-1], pairs[:, 1:]], 2)))
        x = relu(self["far"](x.reshape(len(x), -1, 2 * x.shape[2])))
        x = relu(self["whole"](torch.cat([x.flatten(1), summary.to(x.dtype)], 1)))
        return self["window"](relu(self["hidden"](x))).float()

    def read_map(self, channels: Tensor) -> Tensor:
        x = self._level(self["cell"](channels).permute(0, 3, 1, 2), 0)
        return self["map"](relu(x.permute(0, 2, 3, 1))).float()

    def _level(self, x: Tensor, level: int) -> Tensor:
        x = self._block(f"down{level}", x)
        if level + 1 < LEVELS:
            x = x + interpolate(self._level(avg_pool2d(x, 2), level + 1), scale_factor=2)
        return self._block(f"up{level}", x)

    def _block(self, name: str, x: Tensor) -> Tensor:
        return x + self[name + "b"](relu(self[name + "a"](relu(x))))

    def arrays(self) -> dict[str, np.ndarray]:
        """Each layer as a matrix with a row for each input, in half precision."""
        arrays = {name: each.detach().half().numpy() for name, each in self.state_dict().items()}
        return {
            name: (each.transpose(2, 3, 1, 0).reshape(-1, len(each)) if each.ndim == 4 else each.T)
            for name, each in arrays.items()
        }
