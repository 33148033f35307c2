from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....algorithms.basement import cover
from ....algorithms.runtime import report
from ....algorithms.runtime.text import tr
from ...core.job import Job
from ...core.parameters.common import GRID
from ...core.sensor_height import sensor_height
from ...core.tiles import TILE_SIZE, TiledRaster
from ...core.tool import Tool
from ...layers.raster.cells import cells_round
from ...layers.raster.georeference import MapGrid
from .large_grid import untied_map
from .tied import ASSUMPTIONS, READING_THE_MAP, TIED, tie_holes, warn_of_no_height, write_basement


class BasementFromGrid(Tool):
    NAME = "basementfromgrid"
    TITLE = tr("Basement from a grid")
    TAGS = tr("basement, cover, thickness, overburden, sediment, depth, drill holes, grid")
    HELP = "\n".join(
        [
            tr(
                "Maps the thickness of cover over a magnetic basement, with its error, from a "
                "total-field grid. Use it when you do not have the survey's readings."
            ),
            tr(
                "It finds the survey's lines in the grid and measures along them. Give it the grid "
                "as it was made: smoothing makes the cover look thicker."
            ),
            ASSUMPTIONS,
            READING_THE_MAP,
        ]
    )
    PARAMETERS = (*GRID, *TIED, TILE_SIZE)
    FUNCTIONS = (cover.basement_from_grid,)

    def compute(self, job: Job) -> None:
        tiles = TiledRaster(job)
        with report.stage(0, 0.05):
            holes = tie_holes(job, MapGrid(tiles.frame.blank, tiles.place))
        height = sensor_height(job, tiles.frame.record)
        if not height:
            warn_of_no_height()
        with report.stage(0.05, 0.85):
            untied, cells = untied_map(tiles, job, height)
        if job["CELL_SIZE"]:
            cells = _resized(cells, job["CELL_SIZE"])
            untied = untied.resampled(cells.grid)
        with report.stage(0.85, 0.95):
            found = cover.tied_basement(untied, *holes)
        with report.stage(0.95, 1):
            write_basement(job, found, cells.place, job["INPUT"].name)


def _resized(source: MapGrid, size: float) -> MapGrid:
    """Cells of another size, blank where the source is."""
    cells = cells_round(*source.place.corners, source, size, size / 2, cover.BYTES_PER_CELL)
    known = source.grid.covers(source.grid.valid, *cells.grid.coordinates())
    values = np.where(known, 0, np.nan).astype(np.float32)
    return replace(cells, grid=replace(cells.grid, values=values))
