from __future__ import annotations

from dataclasses import replace

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ....algorithms.record import Quantity
from ....algorithms.runtime import report
from ....algorithms.runtime.errors import InputError
from ....algorithms.runtime.text import tr
from ....algorithms.survey.cleaning.diagnosis import warn_of_faults
from ....algorithms.survey.coverage import line_spacing
from ....algorithms.survey.gridding.method import GriddingMethod
from ....algorithms.survey.gridding.survey_grid import grid_readings, lattice
from ...core.job import Job
from ...core.parameters.field_names import is_potential_field, unit_of
from ...core.parameters.inputs import POINTS, Column, Features
from ...core.parameters.outputs import RasterOutput
from ...core.parameters.plain import Choice, Crs, Number, Request
from ...core.parameters.readings import CLEARANCE_FIELD, ELEVATION_FIELD, LINE_FIELD, read_readings
from ...core.preselection import PreselectsFields
from ...core.tool import Tool
from ...layers.ground import Ground, reproject
from ...layers.raster.cells import utm_crs
from ...layers.raster.georeference import Georeference
from ...styles.rasters import RasterStyle

_SOURCES = GriddingMethod.EQUIVALENT_SOURCES
_TRUE_SCALE = 0.005  # within this of true scale, a cell is a round number of map units


class _Tension(Number):
    """None unless the user set it.

    The dialog passes every parameter, so there the default counts as not set. A script or model
    that gives a tension and no method asks for minimum curvature, whatever the number.
    """

    def read(self, request: Request) -> float | None:
        tension = super().read(request)
        alone = request.raw(self.name) is not None and request.raw("METHOD") is None
        return tension if alone or tension != self.default else None


class GridSurvey(PreselectsFields, Tool):
    NAME = "gridsurvey"
    TITLE = tr("Grid survey readings")
    TAGS = tr(
        "grid, gridding, interpolate, equivalent sources, kriging, minimum curvature, tension, "
        "spline, surface, lines, drape, level"
    )
    HELP = tr(
        "Turns readings along lines or at stations into a grid for the filters and depth tools. "
        "A magnetic or gravity field is gridded by equivalent sources, which allow for each "
        "reading's height and follow the strike from line to line. Any other quantity gets "
        "minimum curvature, the smoothest surface through the readings.\n"
        "Run Clean survey readings first. A spike or a line that is off level shows in the grid, "
        "and the depth tools take it for a shallow source. This tool only warns of them.\n"
        "The grid holds no detail finer than the line spacing across the lines, and the error "
        "grid shows how well each cell is known. A source much shallower below the sensor than "
        "that spacing is better measured on a profile.\n"
        "Equivalent sources after Dampney (1969) and Forsberg (1987). Minimum curvature after "
        "Briggs (1974), with tension after Smith and Wessel (1990)."
    )
    PARAMETERS = (
        Features("INPUT", tr("Readings"), tr("A point for each reading, in any order."), POINTS),
        Column("VALUE_FIELD", tr("Field to grid"), tr("The reading, such as nT."), "INPUT"),
        Number(
            "CELL_SIZE",
            tr("Cell size (m)"),
            tr("Blank is a quarter of the line spacing, as a round number."),
            positive=True,
            optional=True,
        ),
        Crs(
            "TARGET_CRS",
            tr("CRS of the grid"),
            tr("Blank keeps the points' CRS, but puts points in degrees into their UTM zone."),
            optional=True,
        ),
        _Tension(
            "TENSION",
            tr("Tension"),
            tr(
                "For minimum curvature. 0 is smoothest, but overshoots beside sharp anomalies. 1 "
                "makes a tent of each."
            ),
            0.25,
            least=0,
            most=1,
            advanced=True,
        ),
        Number(
            "BLANK_DISTANCE",
            tr("Blanking distance (m)"),
            tr(
                "Cells further from any reading are nodata. Blank bridges a missing line, and "
                "stops half a line spacing past the survey's edge."
            ),
            positive=True,
            optional=True,
            advanced=True,
        ),
        RasterOutput("OUTPUT", tr("Grid"), tr("The gridded readings, in their own unit.")),
        Choice(
            "METHOD",
            tr("Method"),
            tr(
                "Automatic takes equivalent sources for a magnetic or gravity field. For any other "
                "quantity, or if you set the tension, it takes minimum curvature."
            ),
            {
                GriddingMethod.AUTOMATIC: tr("Automatic"),
                GriddingMethod.MINIMUM_CURVATURE: tr("Minimum curvature"),
                _SOURCES: tr("Equivalent sources"),
            },
            optional=True,
        ),
        ELEVATION_FIELD,
        CLEARANCE_FIELD,
        LINE_FIELD,
        Number(
            "LEVEL",
            tr("Level to grid on (m)"),
            tr(
                "An elevation, on the same datum as the sensor's, and best above every reading. "
                "Blank grids on the smoothed flight surface, which keeps the most detail."
            ),
            optional=True,
        ),
        RasterOutput(
            "ERROR",
            tr("Gridding error"),
            tr("One standard deviation of each cell. It is least on the lines."),
            optional=True,
        ),
    )
    FUNCTIONS = (grid_readings,)

    def compute(self, job: Job) -> None:
        with report.stage(0, 0.2):
            survey = read_readings(job, find_elevation=True)
        crs = _grid_crs(job, survey.x, survey.y)
        x, y = reproject(survey.x, survey.y, job["INPUT"].sourceCrs(), crs, job.transform_context)
        if np.isnan(x + y).any():
            raise InputError(tr("Some readings lie outside the grid's CRS. Choose another."))
        metres = _metres_per_unit(crs, x, y)
        spacing = line_spacing(x * metres[0], y * metres[1])
        place = _place(x, y, (job["CELL_SIZE"] or spacing.cell_size) / metres, crs)
        cells = place.on_ground(np.zeros(place.shape, np.float32))
        easting, northing = cells.to_ground(x, y)
        readings = replace(survey.readings, easting=easting, northing=northing)
        field = job["VALUE_FIELD"]
        if is_potential_field(field) is not False and not _cleaned(job):
            with report.stage(0.2, 0.25):
                warn_of_faults(readings)
        with report.stage(0.25, 0.95):
            grid, error = grid_readings(
                readings,
                cells.grid,
                method=_method(job),
                level=job["LEVEL"],
                tension=job["TENSION"],
                blank_distance=job["BLANK_DISTANCE"],
                with_error=job["ERROR"] is not None,
                spacing=spacing,
            )
        if is_potential_field(field) is False and job["METHOD"] is not _SOURCES:
            grid = grid.described(quantity=Quantity.OTHER)
        unit, name = unit_of(field, float(np.median(readings.values))), job["INPUT"].sourceName()
        titles = tr("Grid: {name}", name=name), tr("Gridding error: {name}", name=name)
        for target, result, title in zip((job["OUTPUT"], job["ERROR"]), (grid, error), titles):
            if result is not None:
                values, record = result.values.astype(np.float32), replace(result.record, unit=unit)
                target.write(values, place, RasterStyle(values, unit), title, record=record)


def _cleaned(job: Job) -> bool:
    """Whether the values are those that Clean survey readings wrote."""
    corrections = (name.startswith("corr_") for name in job["INPUT"].fields().names())
    return job["VALUE_FIELD"] == "clean" and any(corrections)


def _method(job: Job) -> GriddingMethod:
    """The method that was asked for. A field's name settles "automatic" before its values do."""
    field = job["VALUE_FIELD"]
    potential = _cleaned(job) or is_potential_field(field)
    if job["METHOD"] is not GriddingMethod.AUTOMATIC or job["TENSION"] is not None:
        return job["METHOD"]
    if potential is False:
        report.info(tr("By its name, {field} is no magnetic or gravity field.", field=field))
        return GriddingMethod.MINIMUM_CURVATURE
    return _SOURCES if potential else GriddingMethod.AUTOMATIC


def _grid_crs(job: Job, x: np.ndarray, y: np.ndarray) -> QgsCoordinateReferenceSystem:
    own = job["INPUT"].sourceCrs()
    if job["TARGET_CRS"] is not None:
        if own != job["TARGET_CRS"] and not Ground(own).on_earth:
            raise InputError(
                tr("The points have no CRS, so they cannot be put into another. Set their CRS.")
            )
        return job["TARGET_CRS"]
    return utm_crs(own, x, y) if own.isGeographic() else own


def _metres_per_unit(crs: QgsCoordinateReferenceSystem, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Ground metres to a map unit along x and y, at the survey's centre."""
    metres = np.hypot(*Ground(crs).matrix((x.min() + x.max()) / 2, (y.min() + y.max()) / 2))
    return np.ones(2) if np.abs(metres - 1).max() < _TRUE_SCALE else metres


def _place(
    x: np.ndarray, y: np.ndarray, step: np.ndarray, crs: QgsCoordinateReferenceSystem
) -> Georeference:
    centre, shape = lattice(x, y, step)
    (left, top), (width, height) = centre.tolist(), step.tolist()
    return Georeference((left - width / 2, width, 0, top + height / 2, 0, -height), shape, crs)
