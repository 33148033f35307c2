from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from ....algorithms.basement import cover
from ....algorithms.basement.estimates import estimates_from_lines
from ....algorithms.basement.mapping import log_map
from ....algorithms.grid import Grid
from ....algorithms.readings import Readings
from ....algorithms.runtime import report
from ....algorithms.runtime.errors import InputError
from ....algorithms.runtime.text import tr
from ....algorithms.survey.gridding.curvature import minimum_curvature
from ...core.job import Job
from ...core.parameters.readings import READINGS, MapReadings, read_readings
from ...core.tool import Tool
from ...layers.ground import reproject
from ...layers.raster.cells import cells_round, utm_crs
from ...layers.raster.georeference import frame_round
from .tied import ASSUMPTIONS, READING_THE_MAP, TIED, tie_holes, warn_of_no_height, write_basement


class BasementFromLines(Tool):
    NAME = "basementfromlines"
    TITLE = tr("Basement from survey lines")
    TAGS = tr("basement, cover, thickness, overburden, sediment, depth, drill holes, flight lines")
    HELP = "\n".join(
        [
            tr(
                "Maps the thickness of cover over a magnetic basement, with its error, from the "
                "readings of a survey. Use it whenever you have the readings and not only a grid."
            ),
            tr(
                "The sensor's height comes from the clearance field, or else from the elevation "
                "field minus the DEM, or else from the sensor height that you give."
            ),
            ASSUMPTIONS,
            READING_THE_MAP,
        ]
    )
    PARAMETERS = (*READINGS, *TIED)
    FUNCTIONS = (cover.basement_from_lines,)

    def compute(self, job: Job) -> None:
        with report.stage(0, 0.25):
            survey = _projected(job, read_readings(job))
            holes = tie_holes(job, survey.frame)
            readings = _with_heights(job, survey)
        with report.stage(0.25, 0.7):
            estimates = estimates_from_lines(readings, job["SENSOR_HEIGHT"], job["WEAKEST"])
        size = job["CELL_SIZE"] or cover.usual_cell_size(estimates)
        cells = cells_round(survey.x, survey.y, survey.frame, size, size, cover.BYTES_PER_CELL)
        with report.stage(0.7, 0.95):
            flown = cover.flown_cells(cells.grid, readings, estimates.spacing)
            found = cover.tied_basement(log_map(estimates, flown), *holes)
        ground = None
        if readings.elevation is not None and (
            readings.clearance is not None or job["SENSOR_HEIGHT"]
        ):
            ground = partial(_ground_below, readings, job["SENSOR_HEIGHT"], cells.grid)
        with report.stage(0.95, 1):
            write_basement(job, found, cells.place, job["INPUT"].sourceName(), ground)


def _projected(job: Job, survey: MapReadings) -> MapReadings:
    """Readings in degrees are mapped in their UTM zone, as they are gridded."""
    own = survey.frame.place.crs
    if not own.isGeographic():
        return survey
    crs = utm_crs(own, survey.x, survey.y)
    x, y = reproject(survey.x, survey.y, own, crs, job.transform_context)
    frame = frame_round(x, y, crs, job["INPUT"].sourceName())
    easting, northing = frame.to_ground(x, y)
    readings = replace(survey.readings, easting=easting, northing=northing)
    return replace(survey, readings=readings, x=x, y=y, frame=frame)


def _with_heights(job: Job, survey: MapReadings) -> Readings:
    """The readings, with the DEM giving whichever of elevation and clearance they lack."""
    readings = survey.readings
    elevation, clearance = (
        each if each is not None and np.isfinite(each).any() else None
        for each in (readings.elevation, readings.clearance)
    )
    if job["DEM"] is not None and (elevation is None) != (clearance is None):
        ground = job["DEM"].sample(survey.x, survey.y, survey.frame.place.crs)
        if clearance is not None:
            elevation = clearance + ground if np.isfinite(ground).all() else None
        elif np.isnan(ground).mean() > 0.2:
            raise InputError(tr("The DEM does not cover the survey. Check it and its CRS."))
        else:
            clearance = elevation - ground
    if clearance is not None:
        report.info(
            tr(
                "The sensor is about {height:.3g} m above the ground.",
                height=np.nanmedian(clearance),
            )
        )
    elif not job["SENSOR_HEIGHT"]:
        warn_of_no_height()
    return replace(readings, elevation=elevation, clearance=clearance)


def _ground_below(readings: Readings, sensor_height: float, cells: Grid) -> np.ndarray:
    """The ground's elevation on the `cells`, from the sensor's two heights."""
    height = sensor_height if readings.clearance is None else readings.clearance
    ground = np.asarray(readings.elevation) - height
    known = np.isfinite(ground)
    row, column = cells.to_cell(readings.easting[known], readings.northing[known])
    return minimum_curvature(row, column, ground[known], cells.shape)
