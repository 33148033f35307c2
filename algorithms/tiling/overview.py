"""The coarse pass: a large grid's outline, planes, noise and long wavelengths.

The coarse grid is the same level that `fill` would reach on the whole grid, so that the tiles meet
the same field in the holes and beyond the outline.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Callable

import numpy as np

from ..depth.shared.regional import without_regional
from ..fourier.far_field import coarse_coefficients
from ..fourier.fill import coarsened, fill, padded_shape, reach_for
from ..fourier.noise import noise_level, noise_rows, terrace_step
from ..grid import Grid, require_size
from ..mending.margins import Margin
from ..mending.mend import spike_noise
from ..mending.resolution import Sample, line_places, with_visible_lines
from ..numerics.plane import median_plane, median_strides, plane_through
from ..record import Record
from ..runtime import report
from ..runtime.parallel import row_blocks
from ..runtime.text import tr
from .layout import Frame, Layout, Window, grown, shape_of, within, wrapped
from .runner import Runner
from .scan import RIM, blanked, end_to_end, scan

_FEWEST_BANDS = 16  # a wider grid gives the noise fewer, and then those of the scan are better
_CARRIED = 2  # coarse cells by which the fill carries the data outward


@dataclass(frozen=True, eq=False)
class Overview:
    """The whole grid, whose `count` of valid cells lie within `bounds` and the values `limits`.

    `plane` passes through the outline and `regional` is the one that depth methods take off. Each
    is a level at cell (0, 0), and the slopes to a row and to a column. `filled` is the periodic
    coarse grid minus `plane`, `coefficients` its transform, and `seen` its cells with data.
    For a depth method, `record` has the survey lines that the grid shows.
    """

    count: int
    bounds: Window
    limits: tuple[float, float]
    cell_size: float
    margin: Margin | None
    noise: float
    spike_noise: float
    terrace: float
    plane: np.ndarray
    regional: np.ndarray
    reach: float
    filled: np.ndarray
    coefficients: np.ndarray
    seen: np.ndarray
    record: Record


def minus_plane(values: np.ndarray, cells: Window, plane: np.ndarray) -> np.ndarray:
    """The values of some cells minus a plane, in single precision."""
    down = plane[0] + plane[1] * np.arange(cells[0].start, cells[0].stop)[:, None]
    across = plane[2] * np.arange(cells[1].start, cells[1].stop)
    result = np.empty(values.shape, np.float32)
    for rows in row_blocks(values.shape):
        result[rows] = values[rows] - down[rows] - across
    return result


def overview_of(runner: Runner, frame: Frame, layout: Layout) -> Overview:
    """Reads every tile once, and those on the outline again."""
    with report.stage(0, 0.6):
        whole = _scanned(runner, layout)
    with report.stage(0.6, 1):
        return _overview(runner, frame, layout, whole)


def trimmed_overview(runner: Runner, frame: Frame, layout: Layout) -> Overview:
    """For a depth method, which cuts a grid to its data. The coarse cells start at the `bounds`.

    The fill depends a little on where its coarse cells lie and on the width that it pads, and that
    is enough to move sources near the outline. So a grid with an empty rim is scanned again.
    """
    with report.stage(0, 0.3):
        whole = _scanned(runner, layout)
    bounds, shape = whole.bounds, shape_of(whole.bounds)
    back = within((slice(0, 0),) * 2, bounds)

    def inside(
        function: Callable[..., Any], cores: Sequence[Window], windows: Sequence[Window], job: Any
    ) -> Iterator[Any]:
        return runner(function, cores, [within(window, back) for window in windows], job)

    if shape != layout.shape:
        frame, layout = replace(frame, shape=shape), replace(layout, shape=shape)
        with report.stage(0.3, 0.6):
            whole = _Totals(inside, layout, whole.margin)
    with report.stage(0.6, 0.8):
        overview = _overview(inside, frame, layout, whole)
    with report.stage(0.8, 1):
        overview = _for_depths(overview, inside, frame, layout)
    plane, regional = (
        np.append(each @ [1, back[0].start, back[1].start], each[1:])
        for each in (overview.plane, overview.regional)
    )
    return replace(overview, bounds=bounds, plane=plane, regional=regional)


def _scanned(runner: Runner, layout: Layout) -> _Totals:
    whole = _Totals(runner, layout, None)
    if whole.suspects:
        whole = _Totals(runner, layout, whole.suspects.most_common(1)[0][0])
        problem = tr("Flat areas equal to {value:g} were taken as nodata.")
        report.warn(problem.format(value=whole.margin and whole.margin.constant))
    rows, columns = whole.lines
    require_size(len(rows), len(columns), whole.count)
    return whole


def _overview(runner: Runner, frame: Frame, layout: Layout, whole: _Totals) -> Overview:
    plane, factor = whole.plane(), layout.factor
    padded = padded_shape(layout.shape)
    terms = np.append(1, -plane)
    size, slope = np.sqrt(np.abs(whole.edge @ terms @ terms))
    reach = reach_for(size, slope, padded[0] * padded[1])

    shape = [max(-(-n // factor), seen + 2 * _CARRIED) for n, seen in zip(padded, whole.seen.shape)]
    filled = np.full(shape, np.nan, np.float32)
    coarse = slice(0, whole.seen.shape[0]), slice(0, whole.seen.shape[1])
    at_centres = np.append(plane @ [1, (factor - 1) / 2, (factor - 1) / 2], factor * plane[1:])
    filled[coarse] = minus_plane(whole.means, coarse, at_centres)
    with report.stage(0, 0.7):
        windows = [layout.on_grid(layout.covered(core, RIM)) for core in whole.outlined]
        parts = runner(_outline, whole.outlined, windows, (layout, whole.margin, plane, reach))
        for core, part in zip(whole.outlined, parts):
            cells = wrapped(grown(layout.coarse(core), _CARRIED), filled.shape)
            filled[cells] = np.where(np.isnan(part), filled[cells], part)
    fill(filled, reach / factor)
    bands = Grid(np.hstack(whole.bands), frame.matrix)
    return Overview(
        whole.count,
        whole.bounds,
        (min(whole.limits), max(whole.limits)),
        bands.cell_size,
        whole.margin,
        noise_level(bands),
        spike_noise(bands),
        terrace_step(bands),
        plane,
        plane,
        reach,
        filled,
        coarse_coefficients(filled),
        whole.seen,
        frame.record,
    )


class _Totals:
    """The scans of all the tiles, put together."""

    def __init__(self, runner: Runner, layout: Layout, margin: Margin | None) -> None:
        shape = shape_of(layout.coarse((slice(0, layout.shape[0]), slice(0, layout.shape[1]))))
        self.margin, self.count, self.edge = margin, 0, np.zeros((2, 4, 4))
        self.means, self.seen = np.full(shape, np.nan), np.zeros(shape, bool)
        self.ends = [np.full((2, 2, size), np.nan) for size in layout.shape]
        self.limits: list[float] = []
        self.bands: list[np.ndarray] = []
        self.outlined: list[Window] = []
        self.suspects: Counter[Margin] = Counter()
        cores = layout.cores()
        windows = [layout.on_grid(layout.covered(core, RIM)) for core in cores]
        for core, found in zip(cores, runner(scan, cores, windows, (layout, margin))):
            if found is None:
                continue
            self.count += found.count
            self.edge += found.edge
            self.limits += found.limits
            self.bands.append(found.bands)
            self.means[layout.coarse(core)], self.seen[layout.coarse(core)] = (
                found.means,
                found.seen,
            )
            self.outlined += [core] * bool(found.edge.any() or np.isnan(found.means).any())
            self.suspects.update([found.margin] if found.margin else [])
            for ends, lines, (first, last) in zip(self.ends, core, found.ends):
                np.copyto(ends[0, :, lines], first, where=np.isnan(ends[0, 1, lines]))
                np.copyto(ends[1, :, lines], last, where=np.isfinite(last[1]))

    @property
    def lines(self) -> list[np.ndarray]:
        """The rows, and the columns, that hold data."""
        return [np.flatnonzero(np.isfinite(ends[0, 1])) for ends in self.ends]

    @property
    def bounds(self) -> Window:
        rows, columns = (slice(int(each[0]), int(each[-1]) + 1) for each in self.lines)
        return rows, columns

    def plane(self) -> np.ndarray:
        """Through the ends of the rows and columns that hold data."""
        rows, columns = self.lines
        along, down = np.hstack(self.ends[0][..., rows]), np.hstack(self.ends[1][..., columns])
        row, column = np.append([rows] * 2, down[0]), np.append(along[0], [columns] * 2)
        plane = plane_through(row, column, np.append(along[1], down[1]))
        return np.array([plane.level, plane.east, plane.north])


def _outline(
    values: np.ndarray, core: Window, job: tuple[Layout, Margin | None, np.ndarray, float]
) -> np.ndarray:
    """The coarse cells of a core and just round it, with the data carried outward."""
    layout, margin, plane, reach = job
    cells = layout.covered(core, RIM)
    values = minus_plane(blanked(values, layout, cells, margin), cells, plane)
    spare = RIM - _CARRIED
    return coarsened(values, reach, layout.factor)[spare:-spare, spare:-spare]


def _for_depths(overview: Overview, runner: Runner, frame: Frame, layout: Layout) -> Overview:
    """With the regional, the noise and the survey lines from the cells that a whole grid gives.

    Depth methods have thresholds that follow these closely. Which cells those are is known only
    after the scan, so the tiles are read once more.
    """
    seen, factor, strides = overview.seen, layout.factor, median_strides(layout.shape)
    places = [np.arange(0, size, by) for size, by in zip(layout.shape, strides)]
    starts = noise_rows(layout.shape)
    rows = np.unique(starts[:, None] + np.arange(5))
    all_rows, all_columns = map(np.arange, layout.shape)
    some_rows, some_columns = map(line_places, layout.shape)
    wanted = places, [rows, all_columns], [all_rows, some_columns], [some_rows, all_columns]
    sample, lines, *picked = samples = [np.full(list(map(len, each)), np.nan) for each in wanted]
    cores = [core for core in layout.cores() if seen[layout.coarse(core)].any()]
    windows = [layout.on_grid(layout.covered(core, RIM)) for core in cores]
    for found in runner(_samples, cores, windows, (layout, overview.margin, wanted)):
        for whole, (which, values) in zip(samples, found):
            whole[which] = values
    if np.isfinite(lines).any(axis=1).sum() >= 5 * _FEWEST_BANDS:
        bands = end_to_end(lines[rows.searchsorted(starts) + np.arange(5)[:, None]])
        overview = replace(overview, noise=noise_level(Grid(bands, frame.matrix)))
    down, across = np.ix_(*places)
    sample -= overview.plane[0] + overview.plane[1] * down + overview.plane[2] * across
    median = median_plane(Grid(sample, frame.matrix * strides[::-1]))
    east, north = frame.matrix @ np.full(2, (factor - 1) / 2)
    means = np.where(seen, overview.filled[: seen.shape[0], : seen.shape[1]], np.nan)
    coarse = Grid(means, frame.matrix * factor, (east, north)).trimmed()
    plane = without_regional(coarse, median)[1]
    rest = np.append(plane.level, ([plane.east, plane.north] @ frame.matrix)[::-1])
    record = with_visible_lines(frame.blank, Sample(*picked)).record
    return replace(overview, regional=overview.plane + rest, record=record)


def _samples(
    values: np.ndarray, core: Window, job: tuple[Layout, Margin | None, Sequence[list[np.ndarray]]]
) -> list[tuple[Window, np.ndarray]]:
    """For each set of rows and columns: which of them lie in a core, and the values there."""
    layout, margin, wanted = job
    cells = layout.covered(core, RIM)
    values, found = blanked(values, layout, cells, margin), []
    for places in wanted:
        rows, columns = (slice(*at.searchsorted([p.start, p.stop])) for at, p in zip(places, core))
        where = np.ix_(places[0][rows] - cells[0].start, places[1][columns] - cells[1].start)
        found.append(((rows, columns), values[where]))
    return found
