"""Equal bodies along 30 degrees of a meridian, in a grid of degrees."""

import datetime

import numpy as np

from magdepth.algorithms.survey.igrf import reference_field

DATE, DEPTH = datetime.date(2020, 1, 1), 12000.0
_CELL, _WEST, _NORTH = 0.02, 134.0, -10.0
TRANSFORM = _WEST, _CELL, 0, _NORTH, 0, -_CELL


def meridian(count=7):
    """Spheres magnetised by the IGRF at each: the field, and their places in degrees."""
    row, column = np.mgrid[:1500, :100]
    longitude, latitude = _WEST + _CELL * (column + 0.5), _NORTH - _CELL * (row + 0.5)
    bodies = [(_WEST + 1.003, y) for y in np.linspace(_NORTH - 1.207, _NORTH - 28.807, count)]
    field = np.random.default_rng(0).normal(0, 0.002, row.shape)
    for x, y in bodies:
        bend = 1 - 0.00669438 * np.sin(np.radians(y)) ** 2
        east = np.radians(longitude - x) * 6378137 / bend**0.5 * np.cos(np.radians(latitude))
        north = np.radians(latitude - y) * 6335439 / bend**1.5
        offset = np.array([east, north, np.full(row.shape, -DEPTH)]) / DEPTH
        along = np.tensordot(reference_field(x, y, DATE).direction, offset, 1)
        squared = np.square(offset).sum(axis=0)
        field += 100 * (3 * along**2 - squared) / squared**2.5
    return field, bodies


def equal_bodies(path, count=7):
    """The `meridian` as a file, and the bodies' places. Needs `start_qgis`."""
    from support.tools import write_raster

    field, bodies = meridian(count)
    return write_raster(path, field, TRANSFORM, "EPSG:4326"), bodies


def peak_misses(values, bodies):
    """Cells from each body to the top of the parabolas through the highest cell near it."""
    misses = []
    for x, y in bodies:
        true = np.array([_NORTH - y, x - _WEST]) / _CELL - 0.5
        top, left = true.astype(int) - 20
        near = values[top : top + 40, left : left + 40]
        row, column = np.unravel_index(near.argmax(), near.shape)
        lines = near[row - 1 : row + 2, column], near[row, column - 1 : column + 2]
        shifts = [(a - c) / (2 * (a - 2 * b + c)) for a, b, c in lines]
        misses.append(np.linalg.norm(np.add([top + row, left + column], shifts) - true))
    return np.array(misses)
