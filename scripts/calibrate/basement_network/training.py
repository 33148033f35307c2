"""Train the window network alone, and then both networks by the maps that they make together."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable, NamedTuple

import numpy as np
import torch
from scipy import ndimage
from torch import Tensor

from calibrate.basement_network.model import TRAITS, Networks
from calibrate.basement_network.surveys import Case
from magdepth.algorithms.basement import network, sheets

MAPS, SIDE = 6, 40  # surveys in one step, and cells across the part of each that it sees
SUITED = 0.75  # the log of the ratio of cell sizes beyond which a map's misses do not count
LEFT, RIGHT = slice(33, 45), slice(45, 57)  # the measures of the two profiles beside a window
WINDOW_MISS = 0.2  # of the log depth, in a window of precision 1


def untrained(case: Case) -> Networks:
    torch.manual_seed(0)
    one = np.ones(1)
    plain = sheets.lay_out(one + 1j, (4, 4), one, one, one, 1.0).plain
    bands, summary = (case.table[name].shape[-1] for name in ("bands", "summary"))
    return Networks(bands, summary, channels=2 + TRAITS + plain.shape[-1])


def fit(
    networks: Networks, loss: Callable[[], tuple[Tensor, float]], steps: int, rate: float
) -> None:
    """`loss` gives what is to be made least, and a mean miss to print."""
    optimiser = torch.optim.AdamW(
        networks.parameters(), rate, (0.9, 0.98), weight_decay=0.03, fused=True
    )
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, rate, steps, pct_start=0.05, anneal_strategy="linear", cycle_momentum=False
    )
    recent = []
    for step in range(1, steps + 1):
        optimiser.zero_grad()
        with torch.autocast("cpu", torch.bfloat16):
            value, miss = loss()
        value.backward()
        torch.nn.utils.clip_grad_norm_(networks.parameters(), 1.0)
        optimiser.step()
        schedule.step()
        recent.append(miss)
        if step % (steps // 10) == 0:
            print(f"# step {step}: mean miss {np.mean(recent):.4f}", flush=True)
            recent = []


def window_loss(
    networks: Networks, cases: Sequence[Case], draw: np.random.Generator
) -> tuple[Tensor, float]:
    """Of 32 windows from each of 32 surveys."""
    picked = [cases[at] for at in draw.integers(len(cases), size=32)]
    read, truth = _read(networks, [(c, draw.integers(len(c.depth), size=32)) for c in picked], draw)
    return _window_loss(read, truth), (read[:, 0] - truth).abs().mean().item()


def map_loss(
    networks: Networks, cases: Sequence[Case], draw: np.random.Generator
) -> tuple[Tensor, float]:
    """Of the maps of some surveys, each on cells of a random size and direction."""
    views = [_view(cases[at], draw) for at in draw.integers(len(cases), size=MAPS)]
    read, truth = _read(networks, [(view.case, view.own) for view in views], draw)
    parts = map(_on_sheet, views, read.split([len(view.own) for view in views]))
    channels, wanted, weight = map(torch.stack, zip(*parts))
    change, log_miss = networks.read_map(channels).unbind(-1)
    miss = (change / sheets.GAIN - wanted).abs()
    # A small map counts for nearly as much as a large one.
    weight = weight / (weight.sum((1, 2), keepdim=True) + 200)
    weight = weight / weight.sum()
    error = _surprise(miss.detach(), log_miss + np.log(network.USUAL_MISS))
    loss = (weight * (10 * torch.sqrt(miss**2 + 1e-4) + 0.3 * error)).sum()
    return loss + 0.3 * _window_loss(read, truth), (weight * miss).sum().item()


class View(NamedTuple):
    """Some windows of a `case`, their `cells` on a sheet of that `size`, and its true `cover`."""

    case: Case
    own: np.ndarray
    cells: np.ndarray
    size: float
    cover: np.ndarray


def _view(case: Case, draw: np.random.Generator) -> View:
    place, expected = case.table["place"], case.table["expected"]
    depth = draw.choice(expected, p=expected / expected.sum())
    size = float(sheets.best_cell(depth, case.spacing) * np.exp(draw.uniform(-0.5, 0.4)))
    room, one = max(1 - SIDE * size / np.ptp(place.real), 0), draw.integers(len(place))
    middle = place.mean() + room * (place[one] - place.mean())
    middle += size * complex(*draw.uniform(-2, 2, 2))
    axis = size * 1j ** (draw.integers(4) if draw.random() < 0.5 else draw.uniform(0, 4))
    offset, half = (place - middle) / axis, (SIDE - 1) / 2
    own = np.flatnonzero(np.maximum(abs(offset.real), abs(offset.imag)) < half)
    own, steps = own if len(own) else np.array([one]), np.arange(SIDE) - half
    ground = middle + axis * (steps + 1j * steps[:, None])
    at = case.cover.to_cell(ground.real, ground.imag)
    cover = ndimage.map_coordinates(case.cover.values, at, order=1, cval=np.nan)
    return View(case, own, offset[own] + complex(half, half), size, cover)


def _on_sheet(view: View, read: Tensor) -> tuple[Tensor, Tensor, Tensor]:
    """The map network's input as mapping.py makes it, its right answer, and each cell's weight."""
    table, spacing = view.case.table, view.case.spacing / view.size
    height = float(np.median(table["clearance"]))
    depth = _tensor(table["expected"][view.own]) * read[:, 0].exp()
    above = _tensor(table["clearance"][view.own] - height)
    depth = torch.log(torch.maximum(depth - above, 0.3 * depth) / view.size)
    precision = read[:, 1].clamp(*network.LOG_PRECISION).exp()
    known = depth.detach().numpy(), precision.detach().numpy(), table["strength"][view.own]
    sheet = sheets.lay_out(view.cells, (SIDE, SIDE), *known, spacing)
    terms = precision[:, None] * torch.column_stack([torch.ones(len(depth)), depth, read[:, 2:]])
    shares = (_tensor(sheet.share.data).reshape(-1, 4, 1) * terms[:, None]).flatten(0, 1)
    nodes = torch.from_numpy(sheet.share.indices).long()
    sums = torch.zeros(SIDE**2, terms.shape[1]).index_add(0, nodes, shares).reshape(SIDE, SIDE, -1)
    wanted = np.log((view.cover + height) / view.size) - sheet.guess
    weight = np.clip(2 - 2 * np.abs(sheets.misfit(sheet.guess, spacing)) / SUITED, 0, 1)
    channels = sheets.channels(sums, _tensor(sheet.guess), _tensor(sheet.plain), torch)
    return channels, _tensor(np.nan_to_num(wanted)), _tensor(weight * np.isfinite(wanted))


def _tensor(values: np.ndarray) -> Tensor:
    return torch.from_numpy(values).float()


def _read(
    networks: Networks, picked: list[tuple[Case, np.ndarray]], draw: np.random.Generator
) -> tuple[Tensor, Tensor]:
    """What the network says of some windows of some surveys, and what it should say."""
    bands, summary = (
        torch.from_numpy(np.concatenate([case.table[name][own] for case, own in picked]))
        for name in ("bands", "summary")
    )
    if draw.random() < 0.5:  # the same ground in a mirror
        bands[..., LEFT], bands[..., RIGHT] = bands[..., RIGHT].clone(), bands[..., LEFT].clone()
    truth = np.concatenate([np.log(c.depth[own] / c.table["expected"][own]) for c, own in picked])
    return networks.read_windows(bands.bfloat16(), summary), _tensor(truth)


def _window_loss(read: Tensor, truth: Tensor) -> Tensor:
    return _surprise((read[:, 0] - truth).abs(), np.log(WINDOW_MISS) - read[:, 1] / 2).mean()


def _surprise(miss: Tensor, log_error: Tensor) -> Tensor:
    """Minus the log likelihood of misses that follow Laplace's law."""
    return miss * torch.exp(-log_error) + log_error
