"""Train the basement's networks, and refit the errors of algorithms/basement/calibration.py.

With the argument `train` it first rewrites network.npz. That takes about two hours and 16 GB, and
needs PyTorch: pip install torch. Without it, the errors are only printed.
"""

from __future__ import annotations

import sys
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from scipy import optimize

from calibrate.basement_network.surveys import Case, cases
from calibrate.scan import FIRST_SEED, error_cost, scan
from magdepth.algorithms.basement import calibration, mapping, network
from magdepth.algorithms.basement.estimates import Estimates, read
from magdepth.algorithms.basement.ties import Tie
from magdepth.algorithms.grid import Grid
from magdepth.algorithms.interpretation.holes import DrillHole
from magdepth.algorithms.numerics.noise import robust_deviation

CHECKING = range(FIRST_SEED, FIRST_SEED + 100)  # the networks never see these
# Each round adds surveys: its last seed, steps on windows alone, steps on maps, and learning rate.
ROUNDS = (2816, 10000, 4000, 2e-3), (4016, 0, 11000, 1.5e-3)
WINDOW_RATE = 3e-3
MARGIN, HOLES = 1000.0, 15
INSIDE = 0.94  # the share of the map that two standard deviations should cover


def surveys(seeds: Iterable[int]) -> list[Case]:
    with ProcessPoolExecutor() as pool:
        return [case for some in pool.map(cases, seeds) for case in some]


def train() -> None:
    from calibrate.basement_network import training

    learning, first = surveys([CHECKING.stop]), CHECKING.stop + 1
    networks, draw = training.untrained(learning[0]), np.random.default_rng(0)
    for last, window_steps, map_steps, rate in ROUNDS:
        learning, first = learning + surveys(range(first, last)), last
        if window_steps:
            loss = partial(training.window_loss, networks, learning, draw)
            training.fit(networks, loss, window_steps, WINDOW_RATE)
        training.fit(
            networks, partial(training.map_loss, networks, learning, draw), map_steps, rate
        )
    np.savez(network.WEIGHTS, **networks.arrays())


def mapped(case: Case) -> tuple[Estimates, Grid, np.ndarray, np.ndarray]:
    """The estimates; and away from the edge the log map, its error, and the true log depth."""
    table = case.table
    found = read(table["bands"].astype(np.float32), table["summary"])
    estimates = Estimates.of({**table, **found}, case.spacing)
    rim = round(MARGIN / case.cover.cell_size)
    cover = case.cover.window(*[slice(rim, -rim, 2)] * 2)
    return estimates, *mapping.mapped(estimates, cover), np.log(cover.values + estimates.height)


def fit_errors(checking: list[Case]) -> None:
    maps = [mapped(case) for case in checking]
    misses = [mean.values - truth for _, mean, _, truth in maps]
    print(f"Mean of the median misses: {np.mean([np.median(np.abs(each)) for each in misses]):.4f}")
    print(f"BIAS fits at {robust_deviation(np.array([np.median(each) for each in misses])):.3f}")

    def uncovered(factor: float) -> float:
        inside = [np.mean(np.abs(miss) < 2 * factor * m[2]) for miss, m in zip(misses, maps)]
        return float(np.mean(inside) - INSIDE)

    print(f"WIDENING fits at {calibration.WIDENING * optimize.brentq(uncovered, 0.1, 10):.2f}")

    def tied_cost() -> float:
        costs, draw = [], np.random.default_rng(0)
        for estimates, mean, error, truth in maps:
            height = estimates.height
            untied = mapping.LogMap.of(
                mean.with_values(mean.values.copy()), error, height, estimates.spacing
            )
            cells = tuple(draw.integers(truth.shape, size=(HOLES, 2)).T)
            holes = [DrillHole(*place) for place in zip(*mean.to_ground(*cells))]
            tie = Tie(untied, holes, np.maximum(np.exp(truth[cells]) - height, 0))
            tied, deviation = tie.tied()
            costs.append(error_cost((tied - truth).ravel(), deviation.ravel()))
        return float(np.mean(costs))

    for name in "ERROR_LENGTH", "STRETCH", "ROUGH_SHARE":
        scan(calibration, name, tied_cost)


if __name__ == "__main__":
    if "train" in sys.argv:
        train()
    fit_errors(surveys(CHECKING))
