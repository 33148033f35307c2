"""The untied map of a job's grid, whole or in tiles."""

from __future__ import annotations

from dataclasses import replace

from ....algorithms.basement.cover import grid_map
from ....algorithms.basement.mapping import LogMap
from ....algorithms.runtime import report
from ....algorithms.tiling.basement import MARGIN, map_in_tiles
from ...core.job import Job
from ...core.tiles import TiledRaster
from ...layers.raster.georeference import MapGrid

_BYTES_PER_CELL = 160


def untied_map(tiles: TiledRaster, job: Job, height: float) -> tuple[LogMap, MapGrid]:
    """The map, and the place of its cells. `height` is the sensor's."""
    if not tiles.needed(_BYTES_PER_CELL):
        with report.stage(0, 0.1):
            source = job["INPUT"].read(job["BAND"], _BYTES_PER_CELL)
        with report.stage(0.1, 1):
            return grid_map(source.grid, height, job["WEAKEST"]), source
    layout = tiles.layout(_BYTES_PER_CELL, MARGIN)
    untied = map_in_tiles(tiles.runner, tiles.frame, layout, height, job["WEAKEST"])
    cells = untied.mean
    every = round(cells.cell_size / tiles.frame.blank.cell_size)
    x, y = map(float, tiles.place.to_map(-every / 2, -every / 2))
    (a, b), (c, d) = (every * tiles.place.steps).tolist()
    return untied, MapGrid(
        cells, replace(tiles.place, transform=(x, a, b, y, c, d), shape=cells.shape)
    )
