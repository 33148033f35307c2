"""The surveys that the network learns from: far more kinds of rock and fault than any one scene."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import ndimage

from magdepth.algorithms.basement.estimates import grid_evidence, line_evidence
from magdepth.algorithms.basement.evidence import Table
from magdepth.algorithms.grid import Grid
from magdepth.algorithms.readings import Readings
from magdepth.algorithms.runtime.errors import InputError
from magdepth.algorithms.survey.gridding.curvature import minimum_curvature
from magdepth.algorithms.synthetic.basement import Scene, covered_basement

_ZONED = range(3000, 3300)  # seeds of uniform rock in a few zones, under a rugged top


class Case(NamedTuple):
    """A survey's windows, its line spacing, the true cover, and the depth below each window."""

    table: Table
    spacing: float
    cover: Grid
    depth: np.ndarray


def cases(seed: int) -> list[Case]:
    """One scene from its lines and, for every second seed, from a grid."""
    draw = np.random.default_rng([seed, 3])
    scene = covered_basement(seed, **_setting(draw, seed))
    readings = _spoilt(draw, scene)
    weakest = scene.setting.noise * _between(draw, 1, 10) if draw.random() < 0.06 else 0.0
    found = []
    for gridded in (False, True)[: 1 + (seed % 2 or seed in _ZONED)]:
        try:
            if gridded:
                height = float(scene.clearance.values.mean())
                table, spacing = grid_evidence(
                    _grid(draw, scene, readings, 0.6 if seed in _ZONED else 0.25),
                    height,
                    weakest,
                    _kept,
                )
            else:
                table, spacing = line_evidence(readings, weakest, _kept)
        except InputError:
            continue
        cells = scene.cover.to_cell(table["place"].real, table["place"].imag)
        depth = scene.cover.values + scene.clearance.values
        depth = ndimage.map_coordinates(depth, cells, order=1, mode="nearest")
        cover = scene.cover.window(*[slice(None, None, 2)] * 2)
        found.append(Case(table, spacing, replace(cover, values=cover.values.astype("f4")), depth))
    return found


def _kept(bands: np.ndarray, summary: np.ndarray) -> Table:
    return {"bands": bands.astype(np.float16), "summary": summary}


def _between(draw: Generator, low: float, high: float) -> float:
    """A number whose logarithm is uniform."""
    return float(low * (high / low) ** draw.random())


def _setting(draw: Generator, seed: int) -> dict[str, Any]:
    """What to change in the seed's own setting. One scene in four keeps its rock."""
    uniform, chance = draw.uniform, draw.random
    deep = seed % 3 == 1
    fixed: dict[str, Any] = {
        "size": 12000 if deep else 7500,
        "cell_size": 42 if deep else 28,
        "line_spacing": _between(draw, 130 if deep else 90, 500),
        "step": _between(draw, 8, 30 if deep else 20),
        "noise": _between(draw, 0.01, 1),
        "position_error": 1.5 * chance() ** 3,
    }
    fixed["tie_spacing"] = 10 * fixed["line_spacing"] * (chance() < 0.8)
    if seed in _ZONED:
        fixed.update(beds=0, weak=0, contrast=uniform(0, 0.15), plugs=0.06 * chance())
        fixed.update(zones=int(draw.choice([0, 2, 2, 3, 5])), dikes=0.3 * chance() ** 4)
        fixed.update(smoothness=uniform(-1.8, 0.5), throw=uniform(0.1, 0.4) * (chance() < 0.4))
        fixed.update(noise=_between(draw, 0.001, 0.1), position_error=0.3 * chance() ** 3)
        return {**fixed, "inclination": uniform(-90, 90)}
    if chance() < 0.25:
        return fixed
    fixed.update(
        bed_thickness=_between(draw, 25, 500),
        beds=uniform(0, 0.6),
        contrast=uniform(0.1, 1.3),
        texture=uniform(1.5, 5),
        plugs=0.5 * chance() ** 2,
        fold_length=_between(draw, 2500, 12000),
        zones=int(draw.integers(2, 9)) * (chance() < 0.35),
        dikes=uniform(0.1, 1.5) * (chance() < 0.2),
        regolith=_between(draw, 5e-6, 2e-4) * (chance() < 0.15),
        swell_length=_between(draw, 5000, 25000),
        smoothness=uniform(-0.7, 2),
        throw=uniform(0.1, 0.6) * (chance() < 0.7),
        inclination=uniform(-90, 90),
        clearance=_between(draw, 45, 160),
    )
    if chance() < 0.12:  # almost uniform rock, whose anomaly comes from the relief of its top
        fixed.update(beds=0.02, contrast=0.1, bed_thickness=800, smoothness=uniform(-1.5, 0))
        fixed.update(noise=_between(draw, 0.002, 0.05), plugs=0.02, regolith=0)
    if chance() < 0.1:  # a flat top, or outcrop
        fixed.update(
            thinnest=(thinnest := uniform(0, 200) * (chance() < 0.6)), thickest=thinnest + 10
        )
    elif deep and chance() < 0.25:  # from outcrop to a deep trough
        fixed.update(thinnest=uniform(0, 60), thickest=uniform(700, 1800))
    return fixed


def _spoilt(draw: Generator, scene: Scene) -> Readings:
    """The readings, some with correlated noise, level errors, rounding, gaps or no heights."""
    readings, chance = scene.readings, draw.random
    values = readings.values
    if chance() < 0.35:
        white = (values - scene.exact)[::-1]
        width = draw.uniform(10, 50) / scene.setting.step
        values = values + ndimage.gaussian_filter1d(white, width) * draw.uniform(0.5, 2.5)
    if chance() < 0.25:
        line = np.unique(readings.line, return_inverse=True)[1]
        values = values + draw.normal(0, _between(draw, 0.2, 3), line.max() + 1)[line]
    if chance() < 0.12:
        step = draw.choice([0.1, 0.25, 0.5, 1])
        values = step * np.rint(values / step)
    readings = replace(readings, values=values)
    if chance() < 0.3:
        height = np.full(len(readings), scene.clearance.values.mean())
        readings = replace(readings, elevation=None, clearance=height)
    if chance() < 0.25:
        middle = complex(*draw.uniform(0, scene.setting.size, 2))
        apart = np.abs(readings.easting + 1j * readings.northing - middle)
        readings = readings.take(apart > draw.uniform(0.08, 0.3) * scene.setting.size)
    return readings


def _grid(draw: Generator, scene: Scene, readings: Readings, exact: float) -> Grid:
    """The readings gridded or, with the chance `exact`, the exact field with noise."""
    if draw.random() < exact:
        grid = scene.anomaly.window(*[slice(None, None, int(draw.integers(1, 3)))] * 2)
        noise = scene.setting.noise * _between(draw, 0.01, 1)
        return replace(grid, values=grid.values + draw.normal(0, noise, grid.shape))
    size = scene.setting.size
    cell = max(scene.setting.line_spacing / draw.choice([3, 4, 4, 4, 5]), size / 300)
    cells = Grid.north_up(np.zeros((int(size / cell) + 1,) * 2), cell, (0, size))
    row, column = cells.to_cell(readings.easting, readings.northing)
    values = minimum_curvature(
        row, column, readings.values, cells.shape, draw.choice([0, 0.25, 0.25])
    )
    flown = ndimage.maximum_filter(
        np.histogram2d(row, column, cells.shape, [(0, n) for n in cells.shape])[0], 9
    )
    return replace(cells, values=np.where(flown > 0, values, np.nan))
