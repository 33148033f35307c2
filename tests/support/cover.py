"""Score a map of the cover against the truth."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from magdepth.algorithms.interpretation.holes import DrillHole


class Score(NamedTuple):
    """Percentages. `error` and `deviation` are medians, as shares of the depth below the sensor."""

    error: float
    inside: float
    deviation: float


def at(grid, east, north):
    cells = grid.to_cell(east, north)
    return ndimage.map_coordinates(grid.values.astype(float), cells, order=1, cval=np.nan)


def score(thickness, error, cover, clearance=None, margin=1000):
    """Over the truth's cells `margin` metres inside its edge. A blank cell is wholly wrong."""
    inner = cover.interior(margin)
    east, north = (each[inner] for each in cover.coordinates())
    depth = (cover.values + (0 if clearance is None else clearance.values))[inner]
    miss = np.nan_to_num(np.abs(at(thickness, east, north) - cover.values[inner]), nan=np.inf)
    deviation = np.nan_to_num(at(error, east, north))
    shares = np.median(miss / depth), np.mean(miss <= 2 * deviation), np.median(deviation / depth)
    return Score(*(100 * float(share) for share in shares))


def scene_score(found, scene, margin=1000):
    return score(found.thickness, found.error, scene.cover, scene.clearance, margin)


def drilled(east, north, cover):
    """The arguments `holes` and `cover` for vertical holes."""
    return {"holes": [DrillHole(x, y) for x, y in zip(east, north)], "cover": cover}


def share_of_throw(thickness, scene, within):
    """How much of a lone fault's throw the map makes between points so many metres either side."""
    cover = scene.cover
    deep = cover.values > (cover.values.min() + cover.values.max()) / 2
    found = at(thickness, *cover.coordinates())
    sides = [
        found[(abs(cover.cell_size * ndimage.distance_transform_edt(side) - within) < 40) & side]
        for side in (deep, ~deep)
    ]
    return (np.nanmedian(sides[0]) - np.nanmedian(sides[1])) / np.ptp(cover.values)


def with_blind_intrusion(scene, burial, strength):
    """The readings with a pipe `burial` m below the top of the basement, and its place."""
    own, middle = scene.readings, np.array([scene.setting.size / 2])
    top = at(scene.ground, middle, middle) - at(scene.cover, middle, middle) - burial
    down = own.elevation - top
    squared = (own.easting - middle) ** 2 + (own.northing - middle) ** 2 + down**2
    return replace(
        own, values=own.values + strength * down.mean() ** 2 * down / squared**1.5
    ), middle
