"""A job's raster as tiles: when they are needed, how they are read, and how large they may be."""

from __future__ import annotations

import datetime

import numpy as np

from ...algorithms.grid import Grid
from ...algorithms.runtime import report
from ...algorithms.runtime.memory import fits_whole, require_room
from ...algorithms.runtime.text import tr
from ...algorithms.survey.igrf import field_components
from ...algorithms.tiling.layout import LEAST_SIZE, USUAL_SIZE, Layout, shape_of
from ...algorithms.tiling.runner import in_turn
from ..layers.ground import Ground, to_longitude_latitude
from ..layers.raster.georeference import ONE_SCALE, MapGrid
from ..layers.raster.source import Area
from .job import Job
from .parameters.plain import Number
from .tool import Tool

TILE_SIZE = Number(
    "TILE_SIZE",
    tr("Tile size (cells)"),
    tr("Blank works in tiles only where the grid needs them. Smaller tiles take less memory."),
    least=LEAST_SIZE,
    whole=True,
    optional=True,
    advanced=True,
)
_SIZES = USUAL_SIZE, USUAL_SIZE // 2, USUAL_SIZE // 4
_FIELD_MATTERS = 2.0  # degrees across a grid
_ANY_DATE = datetime.date(2020, 1, 1)  # how the field varies with place hardly depends on the date
_SMALL = 10_000.0  # metres, across which the field never varies enough to matter


def with_tile_size(tool: type[Tool]) -> None:
    """Add TILE_SIZE to the parameters that a tool declares."""
    if "PARAMETERS" in vars(tool):
        tool.PARAMETERS = (*tool.PARAMETERS, TILE_SIZE)


class TiledRaster:
    """The job's INPUT and BAND, or an `area` of it with a margin, at `place`."""

    def __init__(self, job: Job, area: Area | None = None) -> None:
        self._raster, self._band, self.size = job["INPUT"], job["BAND"], job["TILE_SIZE"]
        self._window, self._top = self._raster.window(area), 0
        self.place = self._raster.place.window(*self._window) if area else self._raster.place
        self.frame = self.place.frame(self._raster.record(self._band))
        self.runner = in_turn(self._read)

    def needed(self, bytes_per_cell: float) -> bool:
        """Whether the user, the memory or the map's scale calls for tiles."""
        if self.size is not None or not fits_whole(self.place.shape, bytes_per_cell):
            return True
        return max(self.place.shape) > 4 * LEAST_SIZE and self.place.scale_variation() > ONE_SCALE

    def layout(
        self, bytes_per_cell: float, margin: int, largest: np.ndarray | None = None
    ) -> Layout:
        """Tiles of the user's size, or else as large as the free memory allows, up to the usual."""
        for size in [self.size] if self.size else _SIZES:
            layout = Layout.of(self.frame, size, margin, largest)
            shape = shape_of(layout.window(layout.cores()[0]))
            if fits_whole(shape, bytes_per_cell):
                break
        require_room(shape, bytes_per_cell)
        return layout

    def on_map(self, tile: Grid, instead: Grid | None = None) -> MapGrid:
        """A tile in its place, or `instead` another grid with the same cells."""
        known = tile.require_tile()
        return MapGrid(instead or tile, self.place.window(*known.cells), known.own)

    def _read(self, rows: slice, columns: slice) -> np.ndarray:
        # A file in strips is decoded once for each row of tiles, and GDAL's cache holds no more.
        if rows.start != self._top:
            self._top = rows.start
            self._raster.release()
        rows, columns = (
            slice(origin.start + part.start, origin.start + part.stop)
            for part, origin in zip((rows, columns), self._window)
        )
        values: np.ndarray = self._raster.values(self._band, rows, columns)
        return values


def steady_field_size(tiles: TiledRaster, job: Job) -> np.ndarray | None:
    """The rows and columns over which the IGRF keeps its direction, if it varies enough to matter.

    None if it does not, or if the user has typed the inclination. Says which it is.
    """
    place, frame = tiles.place, tiles.frame
    width = np.hypot(*np.multiply(frame.shape, frame.blank.spacing))
    follows = job["DATE"] is not None and job["INCLINATION"] is None
    if (
        width < _SMALL
        or not Ground(place.crs).on_earth
        or not (follows or job["INCLINATION"] is not None)
    ):
        return None
    longitude, latitude = to_longitude_latitude(place.crs, *place.to_map(*frame.lattice()))
    date = job["DATE"] if follows else _ANY_DATE
    with report.stage(0, 0):
        direction = field_components(longitude, latitude, date)
    direction /= np.linalg.norm(direction, axis=0)
    inclination = np.degrees(np.arcsin(direction[2]))
    low, high = inclination.min(), inclination.max()
    if high - low <= _FIELD_MATTERS:
        return None
    if not follows:
        problem = tr(
            "The Earth's field varies by about {degrees:.0f} degrees of inclination across the "
            "grid, and one inclination misplaces the anomalies far from the centre. Give the date "
            "and leave the angles blank, so that the filter follows the IGRF."
        )
        report.warn(problem.format(degrees=high - low))
        return None
    note = tr(
        "The inclination varies from {low:.1f} to {high:.1f} degrees across the grid. The filter "
        "follows the IGRF from tile to tile."
    )
    report.info(note.format(low=low, high=high))
    return frame.one_field_size(direction)
