"""Airborne surveys over a covered basement in which no body is ideal.

scene = covered_basement(1000)                        # everything drawn from the seed
scene = covered_basement(1000, size=4000, heading=90)  # some of the `Setting` fixed
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from itertools import chain
from typing import Any

import numpy as np

from ..field import Field, unit_vector
from ..grid import Grid
from ..readings import Readings
from ..record import Quantity, Record
from ..runtime.lazy_scipy import fft, ndimage
from ..survey.gridding.survey_grid import grid_readings
from .geology import Rock, random_map
from .layered import FieldBlock, field_block

GROUND_LEVEL = 400.0  # m, the mean elevation
SPEED = 65.0  # m/s
_MARGIN = 800.0  # m of rock beyond the survey
_LEVEL_STEP = 15.0
_ROCK_THICKNESS = 2500.0


@dataclass(frozen=True)
class Setting:
    """What a scene is like. Lengths are metres, angles degrees and noise nT."""

    size: float = 8000.0  # of the square survey, whose south-west corner is at (0, 0)
    cell_size: float = 25.0  # of the rock's cells and of the true grids
    thinnest: float = 20.0  # cover
    thickest: float = 200.0
    throw: float = 0.25  # of the fault, as a share of the cover's range
    swell_length: float = 9000.0  # the cover's spectrum is flat at longer wavelengths
    smoothness: float = 0.0  # added to the exponent of the cover's spectrum, which is 4.5 to 6.5
    relief: float = 8.0  # standard deviation of the ground
    texture: float = 3.0  # see `Rock`, also for the next eight
    beds: float = 0.25
    weak: float = 0.15
    bed_thickness: float = 90.0
    contrast: float = 0.8
    plugs: float = 0.12
    fold_length: float = 7000.0
    zones: int = 0
    dikes: float = 0.0
    regolith: float = 0.0  # the standard deviation of the susceptibility of the cover's top, SI
    inclination: float = -55.0
    declination: float = 5.0
    clearance: float = 80.0  # over the smoothed high ground
    line_spacing: float = 200.0
    tie_spacing: float = 2000.0  # 0 for no ties
    heading: float = 90.0
    step: float = 10.0  # between readings
    noise: float = 0.1
    position_error: float = 0.3  # of the recorded place and height; changes over about 100 m

    @classmethod
    def random(cls, seed: int) -> Setting:
        """A plain, a basin or hills, by the seed's remainder on division by 3."""
        generator = np.random.RandomState([seed, 1])
        uniform, choice = generator.uniform, generator.choice
        thinnest, thickest, relief = [
            (uniform(5, 50), uniform(120, 300), uniform(3, 12)),
            (uniform(50, 150), uniform(450, 900), uniform(3, 12)),
            (uniform(0, 15), uniform(80, 180), uniform(25, 50)),
        ][seed % 3]
        spacing = float(choice([100, 150, 200, 200, 250, 300, 400]))
        return cls(
            thinnest=thinnest,
            thickest=thickest,
            throw=uniform(0.1, 0.35),
            relief=relief,
            texture=uniform(2, 4),
            beds=uniform(0.05, 0.4),
            weak=uniform(0, 0.3),
            inclination=uniform(25, 80) * choice([-1, 1]),
            declination=uniform(-15, 15),
            clearance=uniform(60, 110),
            line_spacing=spacing,
            tie_spacing=10 * spacing,
            heading=float(choice([0, 90, 90, uniform(0, 180)])),
            step=float(choice([7, 10, 15])),
            noise=float(np.exp(uniform(np.log(0.03), np.log(0.5)))),
            position_error=uniform(0, 0.8),
        )


@dataclass(frozen=True, eq=False)
class Scene:
    """A flown survey and its truth.

    `cover` is the thickness, `ground` the DEM, `clearance` the flight surface's height above it,
    and `anomaly` the exact field on that surface. `exact` is the field at the readings without
    noise, and `block.at(easting, northing, elevation)` the field near the flight surface.
    Lines are numbered from 1000 and ties from 9000.
    """

    setting: Setting
    field: Field
    readings: Readings
    exact: np.ndarray
    cover: Grid
    ground: Grid
    clearance: Grid
    anomaly: Grid
    block: FieldBlock

    def level(self, elevation: float | None = None) -> Grid:
        """The exact field at one elevation, by default that of the highest reading."""
        if elevation is None:
            elevation = float((self.ground.values + self.clearance.values).max())
        return self.anomaly.with_values(self.block.at(*self.anomaly.coordinates(), elevation))

    def holes(self, count: int = 15, seed: int = 0) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Easting, northing and true cover of holes drilled at random, away from the edge."""
        east, north = self.setting.size * np.random.RandomState(seed).uniform(0.1, 0.9, (2, count))
        return east, north, _at(self.cover, east, north)


def covered_basement(seed: int, **fixed: Any) -> Scene:
    """The scene of this seed, with any entries of its `Setting` fixed by name."""
    setting = replace(Setting.random(seed), **fixed)
    generator, cell = np.random.RandomState([seed, 2]), setting.cell_size
    margin, inner = int(np.ceil(_MARGIN / cell)), int(setting.size / cell) + 1
    count = fft.next_fast_len(inner + 2 * margin, real=True)
    corner = -margin * cell, (inner - 1 + margin) * cell
    plan = Grid.north_up(np.zeros((count, count)), cell, corner)
    survey = (slice(margin, margin + inner),) * 2

    ground = GROUND_LEVEL + setting.relief * random_map(generator, plan, 4000, 4.5).astype(float)
    cover = _cover(generator, plan, setting, survey)
    high_ground = ndimage.maximum_filter(ground, int(300 / cell), mode="wrap")
    flight = ndimage.gaussian_filter(high_ground, 250 / cell, mode="wrap") + setting.clearance
    flight += 2.5 * random_map(generator, plan, 1200, 8)

    field = Field(setting.inclination, setting.declination, 52000.0)
    directions = field.direction, unit_vector(generator.uniform(-80, 80), generator.uniform(0, 360))
    names = "texture beds weak bed_thickness contrast plugs fold_length zones dikes"
    rock = Rock(generator, plan, **{name: getattr(setting, name) for name in names.split()})
    lowest, highest = flight[survey].min(), flight[survey].max()
    levels = np.arange(lowest - 3 * _LEVEL_STEP, highest + 5 * _LEVEL_STEP, _LEVEL_STEP)
    layers = _layers(rock, ground - cover, levels[0], field)
    if setting.regolith:
        grains = setting.regolith * field.strength * random_map(generator, plan, 1500, 2)
        top = min(float(ground.mean()), levels[0])
        layers = chain(layers, [(top, top - 10, [grains])])
    block = field_block(plan, layers, directions, levels)
    readings, exact = _fly(
        generator, setting, block, *(replace(plan, values=v) for v in (ground, flight))
    )

    def cut(values: np.ndarray) -> Grid:
        grid = Grid.north_up(values[survey], cell, (0.0, (inner - 1) * cell))
        return grid.described(quantity=Quantity.OTHER, unit="m")

    surface = cut(flight)
    values = block.at(*surface.coordinates(), surface.values)
    clearance = cut(flight - ground)
    record = Record(unit="nT", sensor_height=float(clearance.values.mean()))
    anomaly = replace(surface, values=values, record=record)
    return Scene(
        setting, field, readings, exact, cut(cover), cut(ground), clearance, anomaly, block
    )


def _at(grid: Grid, east: np.ndarray, north: np.ndarray) -> np.ndarray:
    return ndimage.map_coordinates(grid.values, grid.to_cell(east, north), order=1, mode="nearest")


def _cover(
    generator: np.random.RandomState, plan: Grid, setting: Setting, survey: tuple[slice, ...]
) -> np.ndarray:
    """Smooth swells and hollows, cut by one curved fault."""
    east, north = (each - setting.size * generator.uniform(0.3, 0.7) for each in plan.coordinates())
    strike = generator.uniform(0, 2 * np.pi)
    side = (
        east * np.cos(strike) - north * np.sin(strike) + 600 * random_map(generator, plan, 9000, 9)
    )
    exponent = generator.uniform(4.5, 6.5) + setting.smoothness
    swells = random_map(generator, plan, setting.swell_length, exponent).astype(float)
    shape = (1 - setting.throw) * swells / np.ptp(swells[survey]) + setting.throw * (side > 0)
    low, high = np.percentile(shape[survey], [2, 100])
    share = np.clip((shape - low) / (high - low), 0, 1.2)
    return setting.thinnest + (setting.thickest - setting.thinnest) * share


def _layers(
    rock: Rock, top: np.ndarray, lowest_level: float, field: Field
) -> Iterator[tuple[float, float, list[np.ndarray]]]:
    """The rock below `top`, in layers that thicken with their distance from the sensor."""
    top = top.astype(np.float32)
    datum, deepest = float(top.max()), float(top.min())
    upper = lowest_level + _LEVEL_STEP * float(np.ceil((datum - lowest_level) / _LEVEL_STEP))
    while upper > deepest - _ROCK_THICKNESS:
        growth = 0.07 if upper > deepest else 0.2
        thickness = float(max(_LEVEL_STEP / 2, growth * (lowest_level - upper)))
        middle = float(upper - thickness / 2)
        filled = np.clip((top - middle) / thickness + 0.5, 0, 1) * field.strength
        parts = rock.layer(max(datum - middle, 0.0), top - middle)
        yield upper, upper - thickness, [filled * part for part in parts]
        upper -= thickness


def _fly(
    generator: np.random.RandomState,
    setting: Setting,
    block: FieldBlock,
    ground: Grid,
    flight: Grid,
) -> tuple[Readings, np.ndarray]:
    """Lines flown to and fro, then the ties, and the field on them without noise."""
    half = setting.size / 2
    along = np.arange(-1.5 * half, 1.5 * half, setting.step)

    def wander(length: float, count: int) -> np.ndarray:
        width = length / setting.step
        smooth = ndimage.gaussian_filter1d(generator.standard_normal(count), width, mode="wrap")
        return smooth * np.sqrt(2 * np.sqrt(np.pi) * width)

    tracks, numbers = [], []
    for first, spacing, turn in (1000, setting.line_spacing, 0), (9000, setting.tie_spacing, 90):
        reach = int(1.5 * half / spacing) if spacing else -1
        direction = 1j * np.exp(-1j * np.radians(setting.heading + turn))
        for number, offset in enumerate(spacing * (np.arange(-reach, reach) + 0.5)):
            across = offset + 0.03 * setting.line_spacing * wander(500, len(along))
            track = (along + 1j * across)[:: (-1) ** number] * direction
            tracks.append(track[np.maximum(abs(track.real), abs(track.imag)) <= half])
            numbers.append(np.full(len(tracks[-1]), first + number))
    track, line = np.concatenate(tracks), np.concatenate(numbers)
    east, north = track.real + half, track.imag + half
    elevation, below = (
        ndimage.map_coordinates(grid.values, grid.to_cell(east, north)) for grid in (flight, ground)
    )
    exact = block.at(east, north, elevation)
    count = len(exact)
    east, north, elevation = (
        each + setting.position_error * wander(100, count) for each in (east, north, elevation)
    )
    time = np.arange(count) * setting.step / SPEED + 90.0 * np.cumsum(np.diff(line, prepend=0) != 0)
    values = exact + setting.noise * generator.standard_normal(count)
    return Readings(east, north, values, elevation, elevation - below, line, time), exact


def demo_basement(field: Field, noise: float = 0.2) -> tuple[Scene, Grid]:
    """The tutorial's survey over 20 to 250 m of cover, and its minimum-curvature grid in nT."""
    direction: dict[str, Any] = {"inclination": field.inclination, "declination": field.declination}
    fixed = Setting(**direction, thickest=250, smoothness=1, step=15, noise=noise)
    scene = covered_basement(0, **asdict(fixed))
    return scene, grid_readings(scene.readings, method="minimum_curvature", with_error=False).grid
