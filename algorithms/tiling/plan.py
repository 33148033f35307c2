"""The tile plan: all that is settled before the tiles are worked, and the work on one tile."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Callable, NamedTuple

import numpy as np

from ..grid import Grid
from ..mending import mend
from ..mending.resolution import at_true_resolution
from ..record import Record
from ..runtime import report
from ..runtime.text import tr
from .choices import Choices, Evidence, Key, Undecided
from .layout import LATTICE, Frame, Layout, Window, common, grown, shape_of, within
from .overview import Overview, overview_of, trimmed_overview
from .runner import Clock, Messages, Runner
from .scan import blanked
from .tile import Tile

_UNTRUE_SCALE = 0.04  # from side to side, and so 2% from the centre
_SAMPLE_SIZE, _SAMPLED_CELLS = 1024, 1 << 24


class Worked(NamedTuple):
    """The `result` of the work on the tile of a `core`, and the `messages` that it reported."""

    core: Window
    result: Any
    messages: list[tuple[bool, str]]


@dataclass(frozen=True, eq=False)
class Plan:
    """`work` takes a tile's `Grid`. A depth method is `trimmed` to the bounds of the data."""

    frame: Frame
    layout: Layout
    overview: Overview
    work: Callable[[Grid], Any]
    trimmed: bool
    choices: dict[Key, Any] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        runner: Runner,
        frame: Frame,
        layout: Layout,
        work: Callable[[Grid], Any],
        trimmed: bool = False,
    ) -> Plan:
        """Make the coarse pass, and the choices that all tiles share."""
        with report.stage(0, 0.6):
            overview = (trimmed_overview if trimmed else overview_of)(runner, frame, layout)
        if trimmed:
            layout = replace(layout, start=(overview.bounds[0].start, overview.bounds[1].start))
        plan = cls(frame, layout, overview, work, trimmed)
        note = tr("The grid is worked in {count} tiles of {columns} x {rows} cells.")
        rows, columns = np.minimum(layout.size, layout.shape)
        report.info(note.format(count=len(plan.cores()), columns=columns, rows=rows))
        if (change := layout.scale_change(frame)) > _UNTRUE_SCALE:
            problem = tr(
                "The map scale varies by up to {percent:.0f}% within a tile, and so will the error "
                "in lengths and depths there. Reproject the grid, or use a smaller area."
            )
            report.warn(problem.format(percent=100 * change))
        with report.stage(0.6, 1):
            samples = plan._samples()
            with report.stage(0, 0):
                fullest = max(samples, key=plan._coverage)
                (record,) = plan._each(runner, _examine, [fullest])
            plan = replace(plan, frame=replace(frame, record=record))
            if record.resolution and not frame.record.resolution and not trimmed:
                mend.warn_of_resampling(record.resolution)
            while plan._choose(runner, samples):
                pass
        return plan

    def cores(self) -> list[Window]:
        """Those of the tiles that have anything to give."""
        return [core for core in self.layout.cores() if self.has_data(core)]

    def has_data(self, core: Window) -> bool:
        extra = 0 if self.trimmed else self.layout.overlap
        rows, columns = (slice(part.start, part.stop + extra) for part in core)
        return self._coverage((rows, columns)) > 0

    def results(self, runner: Runner) -> Iterator[Worked]:
        """The work on every tile, row by row. The messages are said once, after the last."""
        cores = self.cores()
        messages, clock = Messages(), Clock([int(np.prod(shape_of(core))) for core in cores])
        for worked in self._each(runner, work_on, cores):
            messages.add(worked.messages)
            yield worked
            clock.tick()
        messages.say()

    def grid(self, values: np.ndarray, core: Window, choices: Choices) -> Grid:
        """The mended tile of a core, from the `values` that were read for it."""
        layout, overview, record = self.layout, self.overview, self.frame.record
        window, matrix = layout.window(core), self.frame.matrix_of(core)
        cells = layout.on_grid(grown(core, layout.margin))
        if self.trimmed:
            rows, columns = (
                slice(part.start + (whole.start - part.start) % LATTICE, part.stop)
                for part, whole in zip(common(cells, overview.bounds), overview.bounds)
            )
            cells = rows, columns
        around = Grid(self.around(values, core), matrix)
        inner, restored = within(cells, window), None
        if not record.resolution:
            around = mend.without_spikes(around, overview.spike_noise)
            if sum(np.count_nonzero(around.values == limit) for limit in overview.limits) > 2:
                with report.stage(0, 0):
                    around, restored = mend.without_clipping(around)
        restored = None if restored is None else restored[inner]
        tile = Tile(layout, overview, core, cells, around.values, choices, restored)
        east, north = self.frame.blank.to_ground(cells[0].start, cells[1].start)
        values = np.ascontiguousarray(around.values[inner])
        grid = Grid(values, matrix, (float(east), float(north)), record, tile)
        if not self.trimmed and not record.resolution:
            mend.warn_of_terraces(grid)
        return grid

    def around(self, values: np.ndarray, core: Window) -> np.ndarray:
        """The values of a core's window, from those that were read for it."""
        layout, window = self.layout, self.layout.window(core)
        values = values[within(layout.on_grid(window), layout.to_read(core))]
        return blanked(values, layout, window, self.overview.margin)

    def _each(
        self, runner: Runner, function: Callable[..., Any], cores: list[Window]
    ) -> Iterator[Any]:
        return runner(function, cores, [self.layout.to_read(core) for core in cores], self)

    def _coverage(self, cells: Window) -> int:
        coarse = self.layout.coarse(common(cells, self.overview.bounds))
        has_cells = min(shape_of(common(cells, self.overview.bounds))) > 0
        return int(np.count_nonzero(self.overview.seen[coarse])) * has_cells

    def _samples(self) -> list[Window]:
        """Small tiles spread evenly over the data; all of them if the grid is not large."""
        rows, columns = (min(size, _SAMPLE_SIZE) for size in self.layout.size)
        cores = replace(self.layout, size=(rows, columns)).cores()
        cores = [core for core in cores if self._coverage(core)]
        if self.overview.count <= _SAMPLED_CELLS:
            return cores
        # Steps of the golden ratio fall in no pattern with the rows of tiles.
        shares = np.arange(1, 1 + _SAMPLED_CELLS // (rows * columns)) * (np.sqrt(5) - 1) / 2 % 1
        covered = np.cumsum([self._coverage(core) for core in cores])
        return [cores[at] for at in np.unique(np.searchsorted(covered, shares * covered[-1]))]

    def _choose(self, runner: Runner, samples: list[Window]) -> bool:
        """Make the choices that the samples reach next. False if no more can follow."""
        fullest = max(samples, key=self._coverage)
        with report.stage(0, 0):
            heard = list(self._each(runner, _gather, [fullest]))
            if not heard[0][0]:
                return False
            if any(each.everywhere for each in heard[0][0].values()):
                heard = list(self._each(runner, _gather, self.cores()))
            else:
                heard += self._each(runner, _gather, [core for core in samples if core != fullest])
        for key in {key for evidence, _ in heard for key in evidence}:
            given = [evidence[key] for evidence, _ in heard if key in evidence]
            self.choices[key] = given[0].decide([each.found for each in given])
        return any(stopped for _, stopped in heard)


def work_on(values: np.ndarray, core: Window, plan: Plan) -> Worked:
    """Do the plan's work on one tile."""
    with report.collecting() as messages:
        return Worked(core, plan.work(plan.grid(values, core, Choices(plan.choices))), messages)


def _gather(values: np.ndarray, core: Window, plan: Plan) -> tuple[dict[Key, Evidence], bool]:
    """A tile's evidence for the choices still open, and whether it had to stop at one."""
    choices = Choices(plan.choices, gathering=True)
    with report.collecting():
        try:
            plan.work(plan.grid(values, core, choices))
        except Undecided:
            return choices.evidence, True
    return choices.evidence, False


def _examine(values: np.ndarray, core: Window, plan: Plan) -> Record:
    """The grid's record, with the resolution that one tile shows, or else the survey lines."""
    values = plan.around(values, core)
    grid = Grid(values, plan.frame.matrix_of(core), record=plan.frame.record).trimmed()
    if not grid.record.resolution and (coarse := at_true_resolution(grid)) is not grid:
        return replace(grid.record, resolution=coarse.cell_size)
    return plan.overview.record
