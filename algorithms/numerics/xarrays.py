"""Grids from and to xarray, which is imported only when a grid is asked for in that form."""

from __future__ import annotations

import importlib.util
from collections.abc import Mapping
from functools import cache, partial
from typing import TYPE_CHECKING, Any, Callable

import numpy as np

from ..record import RECORD_KEY, Record
from ..runtime.errors import InputError
from ..runtime.text import tr

if TYPE_CHECKING:
    from ..grid import Grid

Locator = Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]

_RADIUS, _ECCENTRICITY_SQUARED = 6378137.0, 6.69437999e-3  # of WGS 84
_DIMENSIONS = (("northing", "easting"), ("y", "x"))
_EVEN = 0.01  # of a cell: coordinates stored in single precision are no more even than this
_METRES = ("", "m", "metre", "meter", "metres", "meters")


def grid_parts(array: Any) -> tuple[np.ndarray, np.ndarray, tuple[float, float], Record]:
    """The values, matrix, origin and record of a `Grid`."""
    array = as_map(array)
    return (true_values(array.values, array.attrs), *geometry(array), record_of(array))


def true_values(stored: np.ndarray, attributes: Mapping[str, Any]) -> np.ndarray:
    """A copy as floats in their own unit, with NaN for no data."""
    values = np.array(stored, np.result_type(stored.dtype, np.float32))
    for key in ("_FillValue", "missing_value", "nodata"):
        if attributes.get(key) is not None:
            values[values == values.dtype.type(attributes[key])] = np.nan
    values[np.isinf(values)] = np.nan
    scale, offset = attributes.get("scale_factor", 1), attributes.get("add_offset", 0)
    if (scale, offset) != (1, 0):
        values = values.astype(float) * scale + offset
    return values


def as_map(array: Any) -> Any:
    """The one grid in `array`, with the dimensions north and east, in that order."""
    if hasattr(array, "data_vars"):
        names = [name for name, values in array.data_vars.items() if values.ndim >= 2]
        if len(names) != 1:
            problem = tr("The Dataset holds {count} grids. Choose one, as in dataset['name'].")
            raise InputError(problem.format(count=len(names)))
        array = array[names[0]]
    if not hasattr(array, "dims"):
        raise InputError(tr("This is not an xarray grid. For a bare array, use Grid.north_up."))
    array = array.squeeze()
    for dimensions in _DIMENSIONS:
        if set(array.dims) == set(dimensions):
            return array.transpose(*dimensions)
    problem = tr(
        "The grid's dimensions are {found}, and must be northing and easting, or y and x, in "
        "metres. Select one band, and project a grid that is in degrees."
    )
    raise InputError(problem.format(found=", ".join(map(str, array.dims))))


def axes(array: Any) -> np.ndarray:
    """The first coordinate and the step, east and then north, of an array from `as_map`."""
    if any(name not in array.coords for name in array.dims):
        raise InputError(tr("The grid needs a coordinate along each of its dimensions."))
    north, east = (np.asarray(array.coords[name], float) for name in array.dims)
    steps = [(axis[-1] - axis[0]) / (len(axis) - 1) for axis in (east, north)]
    for axis, step in zip((east, north), steps):
        slack = _EVEN * abs(step) + np.spacing(np.float32(np.abs(axis).max()))
        if not step or not np.abs(axis - axis[0] - step * np.arange(len(axis))).max() <= slack:
            raise InputError(tr("The grid's coordinates are not evenly spaced. Regrid it first."))
    return np.array([[east[0], steps[0]], [north[0], steps[1]]])


def geometry(array: Any) -> tuple[np.ndarray, tuple[float, float]]:
    """The matrix and the origin of an array from `as_map`."""
    (west, north), steps = axes(array).T
    unit = _metres_per_unit(array)
    ys, xs = (np.abs(np.asarray(array.coords[name], float)).max() for name in array.dims)
    if is_geographic(array) or (xs <= 360 and ys <= 90 and abs(steps[0]) < 0.1):
        raise InputError(tr("The grid's coordinates are degrees. Project it to metres first."))
    return unit * np.diag(steps), (unit * float(west), unit * float(north))


def is_geographic(array: Any) -> bool:
    """Whether the CRS that rioxarray keeps among the coordinates is in degrees."""
    return _crs_of(array).lstrip().startswith("GEOG")


def locator(array: Any) -> Locator | None:
    """The longitude and latitude of cells, for an array from `as_map` whose CRS tells them."""
    crs = _crs_of(array)
    if is_geographic(array):
        return partial(_in_degrees, axes(array), "")
    on_earth = crs.lstrip().startswith("PROJ") and importlib.util.find_spec("pyproj")
    return partial(_in_degrees, axes(array), crs) if on_earth else None


def ground_matrices(locate: Locator, row: np.ndarray, column: np.ndarray) -> np.ndarray:
    """The grid's matrix at each of some cells, on the WGS 84 ellipsoid."""
    down, right = np.array([[0, 1], [1, 0]])[..., None] / 2
    ahead, behind = (np.radians(locate(row + s * down, column + s * right)) for s in (1, -1))
    (east, north), latitude = ahead - behind, np.radians(locate(row, column)[1])
    bend = 1 - _ECCENTRICITY_SQUARED * np.sin(latitude) ** 2
    east = ((east + np.pi) % (2 * np.pi) - np.pi) * np.cos(latitude)
    steps = np.array([east, north * (1 - _ECCENTRICITY_SQUARED) / bend])
    return np.moveaxis(_RADIUS / np.sqrt(bend) * steps, 2, 0)


def _in_degrees(
    axes: np.ndarray, crs: str, row: np.ndarray, column: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    (west, across), (north, down) = axes
    x, y = np.broadcast_arrays(west + across * column, north + down * row)
    return _transformer(crs).transform(x, y) if crs else (x, y)


@cache
def _transformer(crs: str) -> Any:
    pyproj = importlib.import_module("pyproj")
    return pyproj.Transformer.from_crs(crs, pyproj.CRS(crs).geodetic_crs, always_xy=True)


def _crs_of(array: Any) -> str:
    texts = (coordinate.attrs.get("crs_wkt") for coordinate in array.coords.values())
    return next(filter(None, texts), "")


def record_of(array: Any) -> Record:
    unit = str(array.attrs.get("units", ""))
    return Record.from_text(array.attrs.get(RECORD_KEY)) or Record(unit=unit)


def _metres_per_unit(array: Any) -> float:
    """From the CRS that rioxarray keeps among the coordinates, or from their own unit."""
    if wkt := _crs_of(array):
        if "Pseudo-Mercator" in wkt:
            raise InputError(tr("Web Mercator is not true to scale. Project the grid to UTM."))
        return float(wkt.rpartition("UNIT[")[2].split(",")[1].partition("]")[0])
    unit = str(array.coords[array.dims[1]].attrs.get("units", "")).lower()
    if unit not in _METRES:
        problem = tr("The grid's coordinates are in {unit}. Convert them to metres first.")
        raise InputError(problem.format(unit=unit))
    return 1.0


def attributes(record: Record) -> dict[str, str]:
    return {RECORD_KEY: record.to_text(), **({"units": record.unit} if record.unit else {})}


def data_array(grid: Grid, name: str | None, like: Any) -> Any:
    try:
        xarray = importlib.import_module("xarray")
    except ImportError:
        raise InputError(tr("This needs the package xarray: pip install xarray.")) from None
    if like is not None:
        return _shaped_like(grid, name, like)
    grid = grid.upright().window(slice(None, None, -1), slice(None))
    easting, northing = grid.coordinates()
    if abs(grid.matrix[0, 1]) + abs(grid.matrix[1, 0]) > 1e-9 * grid.cell_size:  # turned
        dimensions = "row", "column"
        coordinates = {"northing": (dimensions, northing), "easting": (dimensions, easting)}
    else:
        dimensions = _DIMENSIONS[0]
        coordinates = {"northing": northing[:, 0], "easting": easting[0]}
    return xarray.DataArray(grid.values, coordinates, dimensions, name, attributes(grid.record))


def _shaped_like(grid: Grid, name: str | None, like: Any) -> Any:
    model = as_map(like)
    if model.shape != grid.shape or not np.allclose(geometry(model)[0], grid.matrix):
        raise InputError(tr("The grid does not have the cells of the array given as like."))
    return like_map(like, grid.values, grid.record, name)


def like_map(like: Any, values: Any, record: Record, name: str | None = None) -> Any:
    """`values`, on the cells of `as_map(like)`, with the dimensions and coordinates of `like`."""
    model = as_map(like)
    result = type(model)(values, model.coords, model.dims, name, attributes(record))
    return result.transpose(*(each for each in like.dims if each in model.dims))
