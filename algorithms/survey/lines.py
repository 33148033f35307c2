"""Split a survey's track into its lines and turns.

Positions here are complex, easting + i northing, and directions are complex numbers of length 1.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..numerics.noise import robust_deviation
from ..readings import Readings
from ..runtime import report
from ..runtime.lazy_scipy import ndimage

TURN, OTHER = -2, -1  # in place of a family: a turn, and a stretch that is neither turn nor line

_JUMP = 3.0  # a step this many times the longer usual ones is a break in the track
_STEADY = np.radians(5)  # headings are taken over enough steps to differ by this little
_ON_COURSE = np.radians(25)
_TURNED = np.radians(50)
_FAMILIES = 4
_SHORT = 0.15  # of the usual line: anything shorter must be straight and in the main direction
_LEAST_TIE = 3.5  # line spacings: anything shorter only leads from one line to the next
_LEAST_STEPS = 3
_LEAST_IN_LINES = 0.5  # of the track's length, or the survey is not one of straight lines


@dataclass(frozen=True, eq=False)
class Layout:
    """A track cut into pieces: piece i is the readings from `bounds[i]` up to `bounds[i + 1]`.

    Parallel lines make a `family`, numbered from 0 for the main lines; other pieces are TURN or
    OTHER. `directions` has one of each family's two, and a piece's `sense` is 1 along it or -1
    against it. `spacing` is that of the main lines, NaN if there are fewer than two. `span` is the
    number of steps that gives a steady heading.
    """

    bounds: np.ndarray
    family: np.ndarray
    sense: np.ndarray
    directions: np.ndarray
    spacing: float
    span: int

    @cached_property
    def piece(self) -> np.ndarray:
        """The piece of each reading."""
        return np.repeat(np.arange(len(self.family)), np.diff(self.bounds))

    def take(self, kept: np.ndarray) -> Layout:
        """For the readings of a mask. Pieces left empty go."""
        counts = np.add.reduceat(kept.astype(int), self.bounds[:-1])
        left = counts > 0
        bounds = np.append(0, np.cumsum(counts[left]))
        family = np.where((counts < 2) & (self.family >= 0), OTHER, self.family)
        return replace(self, bounds=bounds, family=family[left], sense=self.sense[left])


def line_indices(readings: Readings) -> list[np.ndarray]:
    """For each line, the indices of its readings in the order logged.

    Lines are told apart by their labels. Without labels they are found from the track, and each
    turn is listed like a short line.
    """
    if readings.line is None:
        bounds = find_lines(readings.easting + 1j * readings.northing).bounds
        return np.split(np.arange(len(readings)), bounds[1:-1])
    # Only the first label of each run is sorted, for there are far fewer of those.
    starts = np.flatnonzero(np.append(len(readings) > 0, readings.line[1:] != readings.line[:-1]))
    labels = readings.line[starts]
    number = np.unique(
        labels.astype(str) if labels.dtype == object else labels, return_inverse=True
    )[1]
    number = np.repeat(number, np.diff(starts, append=len(readings)))
    order = np.argsort(number, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(number[order])) + 1)


def find_lines(track: np.ndarray, label: np.ndarray | None = None) -> Layout:
    """The straight lines of a track, and what lies between them.

    `label` numbers the lines that the surveyor named. No line runs from one label into the next.
    """
    count = len(track)
    if count <= _LEAST_STEPS:
        return _without_lines(count, label)
    steps = np.abs(np.diff(track))
    moving = steps[steps > 0]
    if not moving.size:
        return _without_lines(count, label)
    renamed = np.zeros(count - 1, bool) if label is None else np.diff(label) != 0
    broken = renamed | (steps > _JUMP * np.quantile(moving[:: len(moving) // 50_000 + 1], 0.8))
    span = _steady_span(track, broken)
    chords = _chords(track, broken, span)
    report.check_cancelled()
    directions, course = _courses(chords)
    runs = _runs(course, track, directions, renamed, span)
    lines, spacing = _lines_among(runs, track, directions, span)
    travelled = np.append(0, np.cumsum(np.abs(chords) / span))
    if sum(travelled[b] - travelled[a] for a, b, _ in lines) < _LEAST_IN_LINES * travelled[-1]:
        return _without_lines(count, label)
    report.check_cancelled()
    pieces = _pieces(lines, track, chords, broken, directions, span, label)
    starts, courses = np.array(pieces).T
    family = np.where(courses < 0, courses, courses // 2)
    sense = np.where(courses < 0, 0, 1 - 2 * (courses % 2))
    return Layout(np.append(starts, count), family, sense, directions[::2], spacing, span)


def _without_lines(count: int, label: np.ndarray | None) -> Layout:
    cuts = [] if label is None else np.flatnonzero(np.diff(label)) + 1
    kinds = np.full(len(cuts) + 1, OTHER)
    return Layout(np.array([0, *cuts, count]), kinds, 0 * kinds, np.empty(0, complex), np.nan, 1)


def _chords(track: np.ndarray, broken: np.ndarray, span: int) -> np.ndarray:
    """For each step, the way made over the `span` steps round it; 0 at a break."""
    if span == 1:
        return np.diff(track) * ~broken
    step = np.arange(len(broken))
    first = np.maximum.accumulate(np.where(broken, step + 1, 0))
    last = np.minimum.accumulate(np.where(broken, step, len(broken))[::-1])[::-1]
    start, end = np.maximum(step - span // 2, first), np.minimum(step + 1 + span // 2, last)
    return (track[end] - track[start]) * (span / np.maximum(end - start, 1)) * ~broken


def _steady_span(track: np.ndarray, broken: np.ndarray) -> int:
    """The fewest steps over which the noise of the positions leaves the heading steady."""
    stretch = np.append(0, np.cumsum(broken))
    best = (np.inf, 1)
    for span in (1, 3, 5, 9, 17, 33, 65, 129, 257):
        at = np.arange(0, len(track) - 2 * span, len(track) // 5000 + 1)
        at = at[stretch[at] == stretch[at + 2 * span]]
        bend = (track[at + 2 * span] - track[at + span]) * (track[at + span] - track[at]).conj()
        if not at.size:
            break
        usual = float(np.median(np.where(bend == 0, np.pi, np.abs(np.angle(bend)))))
        if usual < _STEADY:
            return span
        if usual > best[0] and best[0] < _ON_COURSE:  # the turns begin to count
            break
        best = min(best, (usual, span))
    return best[1]


def _courses(chords: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The commonest directions in opposite pairs, and which of them each step follows, or -1."""
    degree = np.floor(np.angle(chords, deg=True)).astype(int) % 360
    lengths = np.bincount(degree, np.abs(chords), 360)
    folded, middles = lengths[:180] + lengths[180:], np.exp(1j * np.radians(np.arange(360) + 0.5))
    sums = np.bincount(degree, chords.real, 360) + 1j * np.bincount(degree, chords.imag, 360)
    directions: list[complex] = []
    left = folded.copy()
    while len(directions) < 2 * _FAMILIES and left.sum() > 1e-3 * folded.sum():
        peak = middles[ndimage.gaussian_filter1d(left, 3, mode="wrap").argmax()]
        along = (middles * peak.conj()).real
        near = np.abs(along) > np.cos(_ON_COURSE / 2)
        mean = np.sum((sums * np.sign(along))[near & np.tile(left > 0, 2)]) or peak
        directions += [mean / abs(mean), -mean / abs(mean)]
        left[np.abs(along[:180]) > np.cos(1.2 * _ON_COURSE)] = 0
    found = np.array(directions or [1, -1], complex)
    near_enough = (middles[:, None] * found.conj()).real > np.cos(_ON_COURSE)
    of_degree = np.where(near_enough.any(axis=1), near_enough.argmax(axis=1), -1)
    return found, np.where(chords == 0, -1, of_degree[degree])


def _runs(
    course: np.ndarray, track: np.ndarray, directions: np.ndarray, renamed: np.ndarray, span: int
) -> np.ndarray:
    """Rows of first reading, last reading and course. A run goes on past a halt or a detour."""
    edges = np.concatenate([[0], np.flatnonzero(np.diff(course)) + 1, [len(course)]])
    found = np.column_stack([edges[:-1], edges[1:], course[edges[:-1]]])
    found = found[(found[:, 2] >= 0) & (np.diff(edges) >= min(span, 2 * _LEAST_STEPS))]
    label = np.append(0, np.cumsum(renamed))
    runs: list[list[int]] = []
    for first, last, own in found.tolist():
        for back in range(1, min(len(runs), 8) + 1):
            start, end, earlier = runs[-back]
            if label[end] != label[first]:
                break
            if earlier == own:
                gap = (track[first] - track[end]) / directions[own]
                whole = ((track[last] - track[start]) / directions[own]).real
                onward = gap.real > -0.1 * abs(track[last] - track[first])
                between = sum(abs(track[b] - track[a]) for a, b, _ in runs[len(runs) - back + 1 :])
                if onward and abs(gap.imag) + between < 0.3 * whole:
                    first = start
                    del runs[-back:]
                break
        runs.append([first, last, own])
    return np.array(runs, int).reshape(-1, 3)


def _lines_among(
    runs: np.ndarray, track: np.ndarray, directions: np.ndarray, span: int
) -> tuple[list[list[int]], float]:
    """The runs that are no part of a turn, and the spacing of the main ones."""
    runs = runs[runs[:, 1] - runs[:, 0] >= max(_LEAST_STEPS, span)]
    first, last, course = runs.T
    length, main = np.abs(track[last] - track[first]), course < 2
    if not main.any():
        return [], np.nan
    ranked = np.sort(length[main])
    usual = ranked[np.searchsorted(np.cumsum(ranked), ranked.sum() / 2)]
    long = length > _SHORT * usual
    sums = np.append(0, np.cumsum(track - track[0]))
    centre = (sums[last + 1] - sums[first]) / (last + 1 - first)
    gaps = np.diff(np.sort((centre[main & long] / directions[0]).imag))
    gaps = gaps[gaps > 0.25 * gaps.mean()] if gaps.size else gaps  # parts of one line
    spacing = float(np.median(gaps)) if gaps.size else np.nan
    middle = track[(first + last) // 2]
    bend = np.abs(np.angle((track[last] - middle) * (middle - track[first]).conj()))
    straight = (bend < 2 * _STEADY) & ~(length < spacing)
    crossing = (long | straight) & (length > (_LEAST_TIE * spacing if gaps.size > 2 else usual))
    return runs[np.where(main, long | straight, crossing)].tolist(), spacing


def _pieces(
    lines: list[list[int]],
    track: np.ndarray,
    chords: np.ndarray,
    broken: np.ndarray,
    directions: np.ndarray,
    span: int,
    label: np.ndarray | None,
) -> list[tuple[int, int]]:
    """The first reading and the course of each piece, once the lines' ends are settled."""
    cuts = np.concatenate([[0], np.flatnonzero(broken) + 1, [len(track)]])
    pieces: list[tuple[int, int]] = []
    done = 0

    def leftover(start: int, stop: int) -> None:
        inside = cuts[np.searchsorted(cuts, start, "right") : np.searchsorted(cuts, stop)]
        renamed = [] if label is None else inside[label[inside] != label[inside - 1]].tolist()
        pieces.extend((first, TURN) for first in [start, *renamed] if first < stop)

    for number, (first, last, course) in enumerate(lines):
        low = max(cuts[np.searchsorted(cuts, first, "right") - 1], done)
        following = lines[number + 1][0] if number + 1 < len(lines) else len(track)
        high = max(min(cuts[np.searchsorted(cuts, last, "right")], following), last + 1)
        first, direction = max(first, low), directions[course]
        places, ways = track[low:high] / direction, chords[low : high - 1] / direction
        start, end, top = first - low, last - low, high - low - 1
        last = low + _line_end(places, ways, start, end, span)
        first = high - 1 - _line_end(-places[::-1], ways[::-1], top - end, top - start, span)
        leftover(done, first)
        pieces.append((first, course))
        done = last + 1
    leftover(done, len(track))
    if label is None:
        return pieces
    # A label that is mostly not straight is a line all the same, such as one along a road.
    starts, courses = np.array(pieces).T
    sizes = np.diff(starts, append=len(track))
    turning = np.bincount(label[starts], sizes * (courses == TURN))
    winding = turning > (1 - _LEAST_IN_LINES) * np.bincount(label[starts], sizes)
    return list(zip(starts, np.where(winding[label[starts]] & (courses == TURN), OTHER, courses)))


def _line_end(places: np.ndarray, ways: np.ndarray, first: int, last: int, span: int) -> int:
    """The last reading of a line along the real axis, whose steps go to `last` at least."""
    beyond = np.abs(np.angle(ways[last:]))
    if not beyond.size or (beyond.max() < _TURNED and beyond.size < (last - first) / 4):
        return len(places) - 1
    off = np.abs(np.angle(np.where(ways[first:last] == 0, -1, ways[first:last])))
    steady = np.flatnonzero(off <= max(3 * robust_deviation(off), _STEADY))
    if steady.size:
        last = max(first + int(steady[-1]) + 1, last - (last - first) // 4)
    # A heading over several steps turns before the track does.
    ahead = places[last : last + span]
    wander = robust_deviation(ways[first:last].imag)
    level = np.median(places[max(first, last - span) : last + 1].imag)
    straight = np.abs(ahead.imag - level) <= 1.5 * wander + 1e-6
    return last + int(np.append(straight[1:], False).argmin())
