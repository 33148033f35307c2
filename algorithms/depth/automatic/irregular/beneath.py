"""Deep bodies under shallow sources, which hide them from the first search.

From high up, a swarm of shallow sources or the edges of a broad body also look like one deep body.
They never fit an ideal one well, and that is the test.
"""

from __future__ import annotations

import numpy as np

from ....runtime import report
from ...shared.peaks import spaced_out
from ..detection import Detector
from ..fit.neighbours import Neighbours
from ..fit.shapes import DEPTH, GEOMETRY, PROBES
from ..fit.window_choice import fit_sources
from ..fit.windows import Levels
from ..neighbourhood import nearest
from ..sources import Sources

_FIRST_HEIGHT = 3  # the number of the lowest height that is searched
_TIMES_DEEPER = 1.7, 2.5, 5.0  # than the sources over it; a sphere's centre needs the second
_MOST_MISFIT = 0.25, 0.38, 0.52  # at those ratios
_PROMISING = 0.15  # more misfit in a thin body, beyond which no other shape is tried
_COVER = 16, 4.5  # the most shallow sources that are compared, and their reach in depths
_BEAD = 0.6  # line spacings: a shallower top on a deep body's anomaly is the gridder's work
_SAME_ANOMALY = 1.5, 0.3  # distance and depth, in the body's depths, of a point that it explains


def bodies_beneath(
    detector: Detector, levels: Levels, bodies: Sources, tops: np.ndarray
) -> Sources:
    """New bodies, far below both the known `bodies` and the `tops`: rows of east, north, depth."""
    known = np.vstack([np.column_stack([bodies.place, bodies.scale]), tops])
    high = detector.guesses[_FIRST_HEIGHT:] if len(known) else []
    guesses = np.vstack([np.zeros((0, GEOMETRY)), *high])
    new = Sources.guessed(bodies.shapes, guesses, levels.suited_to(guesses[:, DEPTH]))
    new, neighbours = new.take(_times_deeper(new, known) > _TIMES_DEEPER[1]), Neighbours(bodies)
    for shapes, allowance, span in (PROBES, _PROMISING, (0, 0.7)), (None, 0, (0.7, 1)):
        new = new.take(~bodies.claims(new, 1, smaller_too=False))
        # A much finer window would see the cover again.
        new = new.at_levels(np.maximum(levels.suited_to(new.scale), new.level - 1))
        with report.stage(*span):
            new = fit_sources(new, levels, neighbours, shapes)
        new = new.take(np.isfinite(new.evidence))
        ratio = _times_deeper(new, known)
        most = np.interp(ratio, _TIMES_DEEPER, _MOST_MISFIT) + allowance
        least = np.where(new.to_centre, _TIMES_DEEPER[1], _TIMES_DEEPER[0])
        new = new.take((new.best["misfit"] < most) & (ratio > least))
    new = new.take(~bodies.claims(new, 1, smaller_too=False))
    new = new.take(np.argsort(-new.evidence))
    return new.take(spaced_out(new.place[:, 0], new.place[:, 1], new.scale))


def explained_by(deep: Sources, tops: np.ndarray, line_spacing: float) -> np.ndarray:
    """Which `tops` were traced on the anomaly of a `deep` body, and so are not sources."""
    apart, near = nearest(deep.place, 2, tops[:, :2])
    reach, least = (share * deep.scale[near] for share in _SAME_ANOMALY)
    own = (tops[:, 2:] > least) | (tops[:, 2:] < _BEAD * line_spacing)
    return ((apart < reach) & own).any(axis=1)


def _times_deeper(sources: Sources, known: np.ndarray) -> np.ndarray:
    """Each source's depth over the lower quartile of those `known` round it; 0 with none."""
    if not len(sources):
        return np.zeros(0)
    apart, near = nearest(known[:, :2], _COVER[0], sources.place)
    within = apart < _COVER[1] * sources.scale[:, None]
    depths = np.sort(np.where(within, known[near, 2], np.inf), axis=1)
    return sources.depth / depths[np.arange(len(depths)), within.sum(axis=1) // 4]
