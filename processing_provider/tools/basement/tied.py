"""The parameters and the outputs that both basement tools have."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ....algorithms.basement.cover import Basement
from ....algorithms.interpretation.holes import DrillHole
from ....algorithms.runtime import report
from ....algorithms.runtime.errors import InputError
from ....algorithms.runtime.text import tr
from ...core.job import Job
from ...core.parameters.common import DEM, SENSOR_HEIGHT
from ...core.parameters.inputs import LINES, POINTS, Column, Features
from ...core.parameters.outputs import FileOutput, RasterOutput
from ...core.parameters.plain import Number
from ...layers.raster.georeference import Georeference, MapGrid
from ...layers.vector.holes import read_holes
from ...styles.cover import ERROR, DepthAndErrorStyle, ElevationStyle
from ...styles.rasters import RasterStyle
from .report import basement_report

_DEPTH_NAMES = "cover", "basement", "depth_to_basement", "depth"

TIED = (
    SENSOR_HEIGHT,
    DEM,
    Features(
        "HOLES",
        tr("Drill holes"),
        tr("The map learns its bias from them, and passes through them. They may be inclined."),
        POINTS,
        LINES,
        optional=True,
    ),
    Column(
        "DEPTH_FIELD",
        tr("Depth to basement in the holes"),
        tr(
            "Metres along the hole. Leave it empty for a hole that ended in cover, and give that "
            "hole's length in a field “length”. Blank looks for “cover”, “basement” or “depth”."
        ),
        "HOLES",
        optional=True,
    ),
    Number(
        "CELL_SIZE",
        tr("Cell size (m)"),
        tr("Blank keeps a grid's cells, and for readings chooses it from the lines and the depth."),
        positive=True,
        optional=True,
    ),
    Number(
        "WEAKEST",
        tr("Weakest anomaly (nT)"),
        tr("Weaker detail is ignored. Try 1 to see through cover that is slightly magnetic."),
        0,
        least=0,
        advanced=True,
    ),
    RasterOutput(
        "OUTPUT",
        tr("Cover thickness"),
        tr("Band 1 is the thickness in metres, and band 2 its standard deviation."),
    ),
    RasterOutput(
        "ERROR",
        tr("Cover error"),
        tr("That standard deviation, as a layer of its own."),
        optional=True,
    ),
    RasterOutput(
        "ELEVATION",
        tr("Basement elevation"),
        tr("The ground minus the cover, in metres. Choose it as the terrain of a 3D view."),
        optional=True,
    ),
    FileOutput(
        "REPORT",
        tr("Report"),
        tr("The maps, the misses at the holes, and where one more hole would help most."),
        tr("HTML files (*.html)"),
        optional=True,
    ),
)

READING_THE_MAP = tr(
    "Band 1 is the thickness and band 2 its standard deviation, which the layer's Styles menu also "
    "shows. Much of that error is common to the whole survey, so even a few drill holes reduce it. "
    "Detail smaller than about five times the depth below the sensor is smoothed away."
)
ASSUMPTIONS = tr(
    "It assumes that the cover is not magnetic and that the basement is. Basalt, laterite or "
    "buildings are taken for basement, and a thick weathered zone for cover. The method has learnt "
    "from synthetic surveys, so check it with a few drill holes where you can."
)


def tie_holes(job: Job, frame: MapGrid) -> tuple[list[DrillHole], np.ndarray]:
    """The holes in the ground metres of `frame`, and the cover along each."""
    source = job["HOLES"]
    if source is None:
        return [], np.empty(0)
    field = job["DEPTH_FIELD"]
    if not field:
        field = next((n for n in _DEPTH_NAMES if source.fields().lookupField(n) >= 0), None)
        if field is None:
            problem = tr("Choose the field of {name} that holds the depth to basement.")
            raise InputError(problem.format(name=source.sourceName()))
        report.info(tr("The holes' depth to basement is read from “{field}”.", field=field))
    found = read_holes(source, frame, job.transform_context)
    return found.holes, found.numbers(field)


def warn_of_no_height() -> None:
    report.warn(
        tr(
            "No sensor height was given, so the thickness is measured from the sensor. For an "
            "airborne survey, give the height above the ground."
        )
    )


def write_basement(
    job: Job,
    found: Basement,
    place: Georeference,
    name: str,
    own_ground: Callable[[], np.ndarray] | None = None,
) -> None:
    """Write every output. `own_ground` gives the ground's elevation where there is no DEM."""
    thickness, error, record = found.thickness.values, found.error.values, found.thickness.record
    low, usual, high = np.nanquantile(thickness, [0.05, 0.5, 0.95])
    note = tr("The cover is mostly {low:.0f} to {high:.0f} m thick: {usual:.0f} ± {error:.0f} m.")
    report.info(note.format(low=low, high=high, usual=usual, error=np.nanmedian(error)))
    if len(found.holes):
        note = tr("The holes show a bias of {percent:+.0f}% of the depth, which was removed.")
        report.info(note.format(percent=100 * found.bias))
    with report.stage(0, 0.3):
        title, style = (
            tr("Cover thickness: {name}", name=name),
            DepthAndErrorStyle(thickness, error),
        )
        bands = np.array([thickness, error])
        job["OUTPUT"].write(bands, place, style, title, record, (tr("Standard deviation"),))
    if job["ERROR"] is not None:
        with report.stage(0.3, 0.5):
            title = tr("Cover error: {name}", name=name)
            job["ERROR"].write(error, place, RasterStyle(error, "m", colours=ERROR), title, record)
    if job["ELEVATION"] is not None:
        with report.stage(0.5, 0.9):
            top = (_ground(job, place, found.thickness.valid, own_ground) - thickness).astype(
                np.float32
            )
            title = tr("Basement elevation: {name}", name=name)
            job["ELEVATION"].write(top, place, ElevationStyle(top), title, record)
    if job["REPORT"] is not None:
        job["REPORT"].write(basement_report(found, place, name))


def _ground(
    job: Job, place: Georeference, wanted: np.ndarray, own: Callable[[], np.ndarray] | None
) -> np.ndarray:
    if job["DEM"] is None and own is not None:
        return own()
    ground = np.zeros(place.shape)
    if job["DEM"] is None:
        report.warn(tr("There is no DEM, so the basement's elevation is measured from the ground."))
        return ground
    ground[wanted] = job["DEM"].sample(*place.to_map(*np.nonzero(wanted)), place.crs)
    missing = np.isnan(ground[wanted]).mean()
    if missing == 1:
        raise InputError(tr("The DEM does not cover the survey. Check it and its CRS."))
    if missing > 0.05:
        problem = tr("The DEM lacks {percent:.0f}% of the map, where the elevation is blank.")
        report.warn(problem.format(percent=100 * missing))
    return ground
