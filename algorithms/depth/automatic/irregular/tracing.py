"""Follow the peaks and ridges of the analytic signal, and measure the top at each point."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ....runtime import report
from ....runtime.text import tr
from ....solutions import FieldType, passing
from ...shared.peaks import spaced_out
from ..detection import Detector
from ..fit.windows import Levels
from ..neighbourhood import nearest
from .top import depths_to_top

_SHALLOWEST = 0.9  # cells; anything sharper is a spike or a levelling error as likely as a source
_NARROWEST = 0.35  # line spacings: rock never looks so shallow, but a badly levelled tie line does
_PLAIN, _LOW = 15.0, 2.5  # times the noise, and heights down to the source
_FIRST_DEPTH = 0.7  # times the detector's guess, which takes bodies to be thin


class Points(NamedTuple):
    """`places` in metres, the `height` from which each was seen, and two `depths` to its top."""

    places: np.ndarray
    height: np.ndarray
    depths: np.ndarray

    @property
    def tops(self) -> np.ndarray:
        """Rows of easting, northing and depth.

        The flaws of a grid only ever make a top look shallower, so the deeper of the two is taken.
        """
        return np.column_stack([self.places, self.depths.max(axis=1)])

    def take(self, which: np.ndarray) -> Points:
        return Points(*(part[which] for part in self))


def traced_points(
    detector: Detector,
    levels: Levels,
    wanted: Callable[[np.ndarray], np.ndarray],
    field_type: FieldType,
    rejected: Counter[str],
) -> Points:
    """Points about a depth apart on the peaks and ridges that are `wanted`.

    Each anomaly is traced from the lowest height at which it is clear of the noise.
    """
    cell, points = levels[0].grid.cell_size, Points(np.zeros((0, 2)), np.zeros(0), np.zeros((0, 2)))
    spacing = levels[0].grid.record.line_spacing or 0.0
    for seen in report.steps(detector.candidates):
        places = np.column_stack([seen.peaks.easting, seen.peaks.northing])
        guess, free = _FIRST_DEPTH * seen.depth, np.ones(len(places), bool)
        if len(points.places) and len(places):
            apart = nearest(points.places, 1, places)[0][:, 0]
            free = apart > np.maximum(1.1 * guess + cell, 2 * seen.height)
        free[free] = wanted(places[free])
        places, guess = places[free], guess[free]
        apart = spaced_out(places[:, 0], places[:, 1], 0.6 * (guess + seen.height))
        places, strength = places[apart], seen.peaks.value[free][apart]
        depths = depths_to_top(levels, places, guess[apart], extra_order(field_type))
        depth = depths.max(axis=1)
        tests = {
            tr("too near nodata or the survey's edge"): np.isfinite(depth),
            tr("too shallow for the cell size"): depth
            > max(_SHALLOWEST * cell, _NARROWEST * spacing),
        }
        good = np.flatnonzero(passing(tests, rejected))
        # A faint peak is placed badly from far below its best height, and is left to the next.
        faint = (strength[good] < _PLAIN * seen.noise) & (depth[good] > _LOW * seen.height)
        good = good[~faint]
        good = good[spaced_out(places[good, 0], places[good, 1], 0.8 * depth[good] + cell)]
        new = places[good], np.full(len(good), seen.height), depths[good]
        points = Points(*(np.concatenate(pair) for pair in zip(points, new)))
    return points


def extra_order(field_type: FieldType) -> int:
    """The vertical derivative that has the spectrum and structural indices of a magnetic field."""
    return int(field_type is FieldType.GRAVITY)
