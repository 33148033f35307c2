"""The first and the last step of every depth method for grids."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...grid import Grid
from ...mending import mend
from ...mending.resolution import Sample, with_visible_lines
from ...record import Quantity
from ...runtime import report
from ...runtime.arguments import one_of
from ...runtime.lazy_scipy import ndimage
from ...runtime.text import tr
from ...solutions import FieldType, Solutions
from .. import calibration

_USUAL_WINDOW = 10  # cells
_FEWEST_STEPS = 2.5  # of rounding, that an anomaly must span


class Prepared:
    """A user's grid made fit for a depth method, and the way back for that method's results.

    `grid` holds the same ground however it was stored: north up, cut to its data, mended,
    and on cells no finer than the data. Its first cell is at (0, 0), which is `origin` on the
    user's grid. A method that measures or is told the structural index can take `derivatives` of a
    field too. A tile of a large grid comes mended, and is taken as it is.
    """

    def __init__(self, given: Grid, derivatives: bool = False) -> None:
        given.record.require_field(derivatives)
        given.require_data()
        self._given, self.continuation = given, given.record.continuation
        if self.continuation:
            message = tr("The grid was continued {height:g} m up, which is taken off each depth.")
            report.info(message.format(height=self.continuation))
        if (given.record.low_pass or 0) > 3 * given.cell_size:
            problem = tr(
                "Wavelengths under {length:.3g} m were filtered out of this grid, so sources less "
                "deep than about half of that come out too deep. Use the unfiltered grid."
            )
            report.warn(problem.format(length=given.record.low_pass))
        if given.tile is None:
            with report.stage(0, 0):
                cut = mend.without_margins(given).trimmed().upright()
                sample = Sample.of(cut)
                grid = mend.without_oversampling(cut, sample)
                grid, self._restored = mend.without_clipping(mend.without_spikes(grid))
            grid.require_data()
            grid = with_visible_lines(grid, sample if grid is cut else None)
        else:
            grid, self._restored = given, given.tile.restored
        self._terrace = mend.warn_of_terraces(grid)
        self.origin = grid.origin
        self.grid = replace(grid, origin=(0.0, 0.0))

    def field_type(self, given: FieldType) -> FieldType:
        """Pseudogravity has the structural indices of gravity, whatever the user says."""
        given = one_of(FieldType, given, "field_type")
        return FieldType.GRAVITY if self.grid.record.quantity is Quantity.PSEUDOGRAVITY else given

    def window(self, window: int, step: int | None) -> tuple[int, int | None]:
        """A window and its step, given in the user's cells, in the cells of `grid`.

        A window keeps its width on the ground, but does not shrink below the usual ten cells.
        """
        coarser = self.grid.cell_size / self._given.cell_size
        suited = max(round(window / coarser), min(window, _USUAL_WINDOW))
        return suited, step and max(round(step * suited / window), min(step, 1))

    def with_gridding_error(self, found: Solutions) -> Solutions:
        """Widen the errors for the detail between survey lines that a grid has to invent.

        That detail, and so the error, fades with the depth below the sensor.
        """
        spacing = self.grid.record.line_spacing
        if not spacing or not len(found):
            return found
        report.info(tr("The errors allow for lines {spacing:.3g} m apart.", spacing=spacing))
        depth = np.maximum(found["depth"] - self.continuation, 0)
        invented = (
            calibration.GRIDDING_ERROR
            * spacing
            * np.exp(-depth / (calibration.GRIDDING_FADING * spacing))
        )
        return found.with_columns(depth_err=np.hypot(found["depth_err"], invented))

    def finished(self, found: Solutions) -> Solutions:
        """Solutions from `grid`, placed on the user's grid and with depths below its sensor."""
        if self._restored is not None and len(found):
            doubt = (
                calibration.RESTORED_ERROR
                * np.sqrt(self._round(found, self._restored).mean(axis=0))
                * found["depth"]
            )
            found = found.with_columns(depth_err=np.hypot(found["depth_err"], doubt))
        if self._terrace and len(found):
            found = self._above_terraces(found)
        found = found.with_columns(
            easting=found["easting"] + self.origin[0],
            northing=found["northing"] + self.origin[1],
            depth=found["depth"] - self.continuation,
        )
        if self.continuation > 0:
            found = found.keep(found["depth"] > 0, tr("above the sensor"))
        return found

    def _round(self, found: Solutions, values: np.ndarray, least: float = 0.0) -> np.ndarray:
        """`values` at 17 places within a depth of each source, or within `least` metres."""
        disc = np.append(0, np.outer([0.5, 1], np.exp(2j * np.pi * np.arange(8) / 8)))[:, None]
        places = found["easting"] + 1j * found["northing"] + disc * np.fmax(found["depth"], least)
        cells = self.grid.to_cell(places.real, places.imag)
        return ndimage.map_coordinates(values, cells, order=0, mode="nearest")

    def _above_terraces(self, found: Solutions) -> Solutions:
        """Coarse rounding makes terraces, and the edge of each looks like a shallow contact."""
        values = self._round(found, self.grid.values, 2 * self.grid.cell_size)
        steps = (np.fmax.reduce(values) - np.fmin.reduce(values)) / self._terrace
        doubt = calibration.TERRACE_ERROR * found["depth"] / np.fmax(steps, 1)
        found = found.with_columns(depth_err=np.hypot(found["depth_err"], doubt))
        return found.keep(steps > _FEWEST_STEPS, tr("no stronger than the rounding of the values"))

    def restored(self, values: np.ndarray) -> Grid:
        """Values on the cells of `grid`, moved to those of the user's grid."""
        return replace(self.grid, values=values, origin=self.origin).sampled_onto(self._given)
