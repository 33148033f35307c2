"""Fit ideal bodies to a grid's anomalies, and set aside those that no ideal body explains."""

from __future__ import annotations

from collections import Counter

import numpy as np

from ...runtime import report
from ...runtime.text import tr
from ...solutions import FieldType, passing
from ..shared.anomaly import Anomaly
from ..shared.peaks import spaced_out
from .chains import chain_links
from .detection import Detector
from .fit.neighbours import Neighbours
from .fit.shapes import DEPTH, GEOMETRY, PROBES, SHAPES
from .fit.window_choice import LEAST_EVIDENCE, PROMISING, fit_sources
from .fit.windows import Levels
from .hidden import hidden_sources
from .irregular.regularity import Classes, classified, in_ideal_ground, is_leader, may_be_ideal
from .sources import DISTINCT, QUIET, Sources

_SHALLOWEST = 0.95  # cells; anything sharper is a spike or a levelling error as likely as a source
_RESOLVED = 0.8  # two sources nearer than this many depths make one anomaly
_LOUD_EVIDENCE = 12.0  # enough for a source that is plainly geology
_STRAYED = 0.8  # depths
_VAGUEST = 0.6  # a fit's error, as a share of its depth, beyond which it says nothing
_BEYOND_CHANCE = 14.0  # evidence above the most that so many tries typically find in noise
_MOST_CELLS = 500**2  # a larger grid asks no more of a source, so that its tiles agree with it
_ROUNDS, _STILL_GAINING = 4, 15.0  # of refitting, which goes on while evidence grows this fast
_NEIGHBOURHOOD = 8.0, 2.0  # depths within which a neighbour may mend a good fit, and a poor one
_RINGS = 2, 1  # levels up from which a broad window takes its ring: the first that serves
_TOO_BUSY = 15.0  # times the noise: a residual in which a source's far flanks are lost
_WORTH_BROADENING = 0.03, 0.06  # doubt about the depth, in the first round and the second


def _unclear() -> str:
    return tr("not clear of the noise and the background")


def _off_the_data() -> str:
    return tr("too near nodata or the survey's edge")


class BodySearch:
    """The ideal bodies `found` so far, and the passes that add to them and improve them.

    `irregular` holds the sources that are real, but that no ideal body explains.
    """

    def __init__(
        self, anomaly: Anomaly, detector: Detector, levels: Levels, field_type: FieldType
    ) -> None:
        self._anomaly, self._detector, self.levels = anomaly, detector, levels
        self._rounding, self._cell = 0.0, anomaly.grid.cell_size
        self.found = self.irregular = Sources.guessed(
            SHAPES[field_type], np.zeros((0, GEOMETRY)), 0
        )
        self._settled = self.found
        self.rejected: Counter[str] = Counter()

    def run(self, rounding: float) -> Classes:
        """All the passes, on a grid whose values are rounded to that step."""
        self._rounding = rounding
        passes = (
            (0, 0.4, self.find),
            (0.4, 0.55, self.try_every_shape),
            (0.55, 0.65, self.refit),
            (0.65, 0.65, self.set_aside),
            (0.65, 0.8, self.find_hidden),
            (0.8, 1, self.broaden),
        )
        for start, end, work in passes:
            with report.stage(start, end):
                work()
        self.found = self._sift(self.found.join(self._settled))
        self.drop_chance_fits()
        return classified(self.found, self.irregular, self._detector.noise)

    def find(self) -> None:
        """From the shallowest sources to the deepest, each claiming the ground round it."""
        levels, nobody = self.levels, Neighbours(self.found)
        # Shares of the work: there is room for fewer sources at each height than at the last.
        done = 1 - 0.6 ** np.arange(len(self._detector.candidates) + 1)
        for number, span in enumerate(zip(done[:-1] / done[-1], done[1:] / done[-1])):
            bodies = self._detector.guesses[number]
            new = Sources.guessed(self.found.shapes, bodies, levels.suited_to(bodies[:, DEPTH]))
            new = new.take(~self.found.claims(new, 1))
            with report.stage(*span):
                fitted = fit_sources(new, levels, nobody, PROBES)
            # A source judged in a window of the wrong size or place gets another hearing.
            suited = levels.suited_to(fitted.scale)
            wrong = np.abs(suited - fitted.level) > (fitted.evidence > LEAST_EVIDENCE)
            again = np.flatnonzero(
                (wrong | self._strayed(new, fitted)) & (fitted.evidence > 2 * PROMISING)
            )
            new = fitted.at_levels(suited).take(again)
            with report.stage(span[1], span[1]):
                retried = fit_sources(new, levels, nobody, PROBES)
            settled = np.ones(len(fitted), bool)
            settled[again] = ~self._strayed(new, retried)
            self._add(fitted.replaced(again, retried).take(settled))
        self.rejected[_off_the_data()] += self._detector.unseen

    def _strayed(self, before: Sources, after: Sources) -> np.ndarray:
        """Whether each body has left the middle of its window, and so is fitted by a flank."""
        moved = np.hypot(*(after.place - before.place).T)
        return moved > _STRAYED * self.levels.depths[after.level]

    def try_every_shape(self) -> None:
        """The strongest sources first. Where none is near an ideal, the rest are skipped."""
        found = self.found.at_levels(self.levels.suited_to(self.found.scale))
        neighbours, leads = Neighbours(found), is_leader(found, self._cell)
        with report.stage(0, 0.4):
            leaders = fit_sources(found.take(leads), self.levels, neighbours)
        fitted = np.isfinite(leaders.evidence) & (leaders.depth > 0)
        found = found.replaced(np.flatnonzero(leads)[fitted], leaders.take(fitted))
        hopeful = may_be_ideal(found, self._detector.noise)
        self.irregular, rest = found.take(~hopeful), np.flatnonzero(hopeful & ~leads)
        with report.stage(0.4, 1):
            found = found.replaced(rest, fit_sources(found.take(rest), self.levels, neighbours))
        self.found = self._sift(found.take(hopeful))

    def refit(self, due: np.ndarray | None = None) -> None:
        """Fit again the sources, or those `due`, now that their neighbours are surer."""
        found, levels = self.found, self.levels
        due = np.ones(len(found), bool) if due is None else due
        for number in range(_ROUNDS):
            neighbours = Neighbours(found, companions=True)
            reach = (
                np.where(found.sound | ~found.loud, *_NEIGHBOURHOOD) * levels.depths[found.level]
            )
            which = np.flatnonzero(due & neighbours.are_near(found.place, reach))
            with report.stage(1 - 0.3**number, 1 - 0.3 ** (number + 1)):
                again = fit_sources(found.take(which), levels, neighbours)
            due = np.zeros_like(due)
            due[which] = again.evidence > found.evidence[which] + _STILL_GAINING
            found = found.replaced(which, again)
        # Two halves of one irregular body also explain each other, but never well.
        doubtful = np.flatnonzero(~found.sound & found.loud & (found.evidence > LEAST_EVIDENCE))
        self.found = self._sift(found.replaced(doubtful, self.found.take(doubtful)))

    def set_aside(self) -> None:
        """End the study of sources in irregular rock, where no finer fit can gain anything."""
        noise = self._detector.noise
        if noise.is_geology:
            settled = ~in_ideal_ground(self.found, self.irregular, noise)
            self._settled, self.found = self.found.take(settled), self.found.take(~settled)

    def find_hidden(self) -> None:
        """Add what shows with the known sources taken out, and refit those that it disturbed."""
        known = len(self.found)
        with report.stage(0, 0.8):
            self._add(hidden_sources(self.found, self.levels), smaller_too=False)
        found = self.found
        new = Neighbours(found.take(np.arange(known, len(found))))
        due = new.are_near(found.place, _NEIGHBOURHOOD[0] * found.scale)
        due |= ~found.in_the_quiet
        with report.stage(0.8, 1):
            self.refit(due)

    def broaden(self) -> None:
        """Where bodies are near their ideals, a source's far flanks tell its shape."""
        wider_windows = [self.levels.broadened(ring) for ring in _RINGS]
        due = self.found.best["excess"] < _TOO_BUSY
        for start, doubt in zip((0, 0.5), _WORTH_BROADENING):
            with report.stage(start, start + 0.5):
                due = self._fit_broadly(
                    wider_windows, np.flatnonzero(due & (self.found.doubt > doubt))
                )
        self.found = self._sift(self.found)

    def _fit_broadly(self, wider_windows: list[Levels], left: np.ndarray) -> np.ndarray:
        """Fit the sources `left`, each in the first window that is on the data. Which it helped."""
        found, neighbours = self.found, Neighbours(self.found)
        suited, helped = self.levels.suited_to(found.scale), np.zeros(len(found), bool)
        for levels, span in zip(wider_windows, ((0, 0.8), (0.8, 1))):
            own = found.at_levels(suited).take(left)
            with report.stage(*span):
                broad = fit_sources(own, levels, neighbours, fallbacks=0)
            better = broad.best["excess"] < np.maximum(own.best["excess"], QUIET)
            better &= broad.evidence > LEAST_EVIDENCE
            self.found = self.found.replaced(left[better], broad.take(better))
            helped[left[better]], left = True, left[np.isinf(broad.evidence)]
        return helped

    def drop_chance_fits(self) -> None:
        """The more places a source of some size could be, the more noise can pass for one."""
        found = self.found
        cells = min(int(np.count_nonzero(self._anomaly.trusted)), _MOST_CELLS)
        places = cells * (self._cell / found.scale) ** 2
        sure = (found.evidence > 2 * np.log(places) + _BEYOND_CHANCE) | found.loud
        lines = np.flatnonzero(found.linear)
        if lines.size:
            sure[lines] |= chain_links(found.body[lines], found.scale[lines])[2].sum(axis=1) > 2
        self.rejected[_unclear()] += int(np.count_nonzero(~sure))
        self.found = found.take(sure)

    def _add(self, new: Sources, smaller_too: bool = True) -> None:
        new = self._sift(new)
        self.found = self.found.join(new.take(~self.found.claims(new, _RESOLVED, smaller_too)))

    def _sift(self, sources: Sources) -> Sources:
        """The sources that pass every test, each only once, the most evident first."""
        grid = self._anomaly.grid
        on_data = grid.covers(self._anomaly.trusted, *sources.place.T)
        needed = np.where(sources.loud, _LOUD_EVIDENCE, LEAST_EVIDENCE)
        tests = {
            _off_the_data(): np.isfinite(sources.evidence) & on_data,
            _unclear(): sources.evidence > needed,
            tr("no stronger than the rounding of the values"): sources.best["amplitude"]
            > 2 * self._rounding,
            tr("too shallow for the cell size"): sources.depth > _SHALLOWEST * grid.cell_size,
            tr("depth error too large"): sources.best["depth_err"] < _VAGUEST * sources.scale,
        }
        good = passing(tests, self.rejected)
        sources = sources.take(np.flatnonzero(good)[np.argsort(-sources.evidence[good])])
        return sources.take(
            spaced_out(
                sources.place[:, 0], sources.place[:, 1], _RESOLVED * sources.scale, spare=DISTINCT
            )
        )
