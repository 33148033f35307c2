"""The tile plan as a Dask graph, for xarray grids. Dask is imported only when one is asked for.

The plan is one task, which starts the tasks of the coarse pass itself. Each tile is then a task.
"""

from __future__ import annotations

import datetime
import importlib
import uuid
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any, Callable

import numpy as np

from ..field import Field
from ..grid import Grid
from ..numerics import xarrays
from ..record import Record
from ..runtime import report
from ..runtime.allocator import without_dask_trimming
from ..runtime.errors import InputError
from ..runtime.text import tr
from ..solutions import Solutions
from ..survey.igrf import field_components, reference_field
from .arrays import Filtering, Solving, depth_margin
from .layout import Frame, Layout, Window, shape_of
from .merging import Block, blended, joined
from .plan import Plan, Worked, work_on
from .runner import Messages

_PLAN = "tile-plan"  # the start of that task's name
_TRIAL_CELLS = 64
_CHUNK = 512  # cells along a chunk of an array that has none


def lazy_filter(
    array: Any, function: Callable[[Grid], Grid], tile_size: int | None = None, margin: int = 0
) -> Any:
    """One filter of an xarray grid, as a Dask-backed `DataArray` with the same coordinates.

    Nothing is read until it is computed. If the grid has a CRS, each tile takes its own ground
    scale and true north from that; without one, the coordinates are metres. The grid is mended as
    `mend_grid` does. `microlevel` needs a `margin` of about 256 cells.
    """
    source = _Source(array)
    return _filtered(array, source, Layout.of(source.frame, tile_size, margin), function)


def lazy_field_filter(
    array: Any,
    function: Callable[[Grid, Field], Grid],
    date: datetime.date,
    tile_size: int | None = None,
) -> Any:
    """As `lazy_filter`, for a filter such as `reduce_to_pole`: each tile gets its own IGRF.

    The grid needs a CRS. Tiles are made small enough that the field turns by about a degree in one.
    """
    source = _Source(array)
    if source.locate is None:
        raise InputError(tr("The IGRF needs the grid's CRS. Set it with array.rio.write_crs."))
    frame = source.frame
    largest = frame.one_field_size(field_components(*source.locate(*frame.lattice()), date))
    following = partial(_in_own_field, function, source.locate, date, frame.shape)
    return _filtered(array, source, Layout.of(frame, tile_size, largest=largest), following)


def _in_own_field(
    function: Callable[[Grid, Field], Grid],
    locate: xarrays.Locator,
    date: datetime.date,
    shape: tuple[int, int],
    grid: Grid,
) -> Grid:
    cells = grid.tile.core if grid.tile else [slice(0, size) for size in shape]
    longitude, latitude = locate(*np.array([[part.start + part.stop - 1] for part in cells]) / 2)
    return function(grid, reference_field(float(longitude[0]), float(latitude[0]), date))


def _filtered(array: Any, source: _Source, layout: Layout, function: Callable[[Grid], Grid]) -> Any:
    dask = _module("dask")
    record = _record_after(function, source.frame)
    tiles = source.tiles(layout, Filtering(function), False)
    count = -(-layout.shape[1] // layout.size[1])
    # The strips are tasks of their own, so that no whole tile waits for the row below it.
    strips = [dask.delayed(_strips)(tile) for tile in tiles]
    rows: list[list[Any]] = [[] for _ in range(len(tiles) // count)]
    for number, (core, tile) in enumerate(zip(layout.cores(), tiles)):
        row, column = divmod(number, count)
        before = product(range(max(row - 1, 0), row + 1), range(max(column - 1, 0), column + 1))
        others = [strips[down * count + across] for down, across in before][:-1]
        block = dask.delayed(partial(_block, core, record, source.dtype))(tile, *others)
        rows[row].append(_module("dask.array").from_delayed(block, shape_of(core), source.dtype))
    return xarrays.like_map(array, _module("dask.array").block(rows), record)


def lazy_depths(
    array: Any,
    function: Callable[[Grid], Solutions],
    tile_size: int | None = None,
    window: int | None = None,
) -> Any:
    """One depth method on an xarray grid, as a `dask.delayed` that computes to `Solutions`.

    Positions are `x` and `y`, in the array's own coordinates. Give the method's `window`, in cells,
    if it is wider than 64; 200 suits `automatic_depth`.
    """
    array = xarrays.as_map(array)
    across, down = np.sign(xarrays.axes(array)[:, 1]).astype(int).tolist()
    source = _Source(array[::-down, ::across])  # north up, as the method takes a whole grid
    layout = Layout.of(source.frame, tile_size, depth_margin(window))
    tiles = source.tiles(layout, Solving(function, source.frame), True)
    return _module("dask").delayed(partial(_table, source.frame, source.axes))(*tiles)


class _Source:
    """An xarray grid's chunks, and a runner that gives windows of them to Dask."""

    def __init__(self, array: Any) -> None:
        array = xarrays.as_map(array)
        self.data = (array if array.chunks else array.chunk(_CHUNK)).data
        self._is_computed_elsewhere = any(
            str(key).startswith(_PLAN) or hasattr(task, "client")  # a future has its client
            for key, task in self.data.dask.items()
        )
        self.axes = xarrays.axes(array)
        self._attributes = dict(array.attrs)
        self.dtype = xarrays.true_values(np.zeros(0, array.dtype), self._attributes).dtype
        shape, record = array.shape, xarrays.record_of(array)
        self.locate = xarrays.locator(array)
        if self.locate:
            matrices = partial(xarrays.ground_matrices, self.locate)
            middle = matrices(*np.array(shape)[:, None] / 2 - 0.5)[0]
            self.frame = Frame(shape, middle, (0.0, 0.0), record, matrices)
        else:
            self.frame = Frame(shape, *xarrays.geometry(array), record)

    def __call__(
        self,
        function: Callable[..., Any],
        cores: Sequence[Window],
        windows: Sequence[Window],
        job: Any,
    ) -> Iterator[Any]:
        dask = _module("dask")
        once = dask.delayed(job, traverse=False)
        return iter(dask.compute(*map(partial(self._task, function, once), cores, windows)))

    def tiles(self, layout: Layout, work: Callable[[Grid], Any], trimmed: bool) -> list[Any]:
        """A task for each core, whose result is a `Worked`, or None where there are no data."""
        make = partial(Plan.of, self, self.frame, layout, work, trimmed)
        plan = _module("dask").delayed(make)(dask_key_name=f"{_PLAN}-{uuid.uuid4().hex}")
        return [self._task(work_on, plan, core, layout.to_read(core)) for core in layout.cores()]

    def _task(self, function: Callable[..., Any], job: Any, core: Window, window: Window) -> Any:
        """A task reads its own window. As inputs, all chunks would be read before the plan is made.

        Chunks that are on the cluster already, or that have a plan of their own, are inputs. The
        task is named after its pass: under one name, Dask leaves a whole pass to one worker.
        """
        dask, task = _module("dask"), partial(_on_window, function, core, self._attributes)
        key = f"{function.__name__.strip('_')}-{uuid.uuid4().hex}"
        if self._is_computed_elsewhere:
            return dask.delayed(task)(self.data[window], job, dask_key_name=key)
        (part,) = dask.optimize(self.data[window])
        read = partial(part.compute, scheduler="synchronous")
        return dask.delayed(partial(task, read))(job, dask_key_name=key)


def _on_window(
    function: Callable[..., Any], core: Window, attributes: dict[str, Any], values: Any, job: Any
) -> Any:
    """`values` are those of the window, or a function that reads them."""
    if function is work_on and not job.has_data(core):
        return None
    with without_dask_trimming():
        stored = values() if callable(values) else values
        return function(xarrays.true_values(stored, attributes), core, job)


def _strips(tile: Worked | None) -> list[Block]:
    return [] if tile is None else list(tile.result[1][1:])


def _block(
    core: Window, record: Record, dtype: np.dtype, tile: Worked | None, *strips: list[Block]
) -> np.ndarray:
    if tile is None:
        return np.full(shape_of(core), np.nan, dtype)
    made, shares = tile.result
    if replace(made, resolution=record.resolution, low_pass=record.low_pass) != record:
        raise InputError(
            tr("A lazy result must say what it is before it is computed. Give the filter's height.")
        )
    for is_warning, message in tile.messages:
        if is_warning:
            report.warn(message)
    return blended(shares[0], (strip for some in strips for strip in some)).astype(
        dtype, copy=False
    )


def _table(frame: Frame, axes: np.ndarray, *tiles: Worked | None) -> Solutions:
    messages, worked = Messages(), [tile for tile in tiles if tile is not None]
    for tile in worked:
        messages.add(tile.messages)
    messages.say()
    found = joined([tile.result for tile in worked])
    row, column = frame.blank.to_cell(found.columns.pop("easting"), found.columns.pop("northing"))
    (west, across), (north, down) = axes
    return found.with_columns(x=west + across * column, y=north + down * row)


def _record_after(function: Callable[[Grid], Grid], frame: Frame) -> Record:
    """What the result will be, from a trial on a few cells of noise."""
    values = np.random.default_rng(0).standard_normal((_TRIAL_CELLS,) * 2, np.float32)
    with report.collecting(), suppress(InputError):  # if the fault is real, the tiles will say so
        return function(Grid(values, frame.matrix, frame.origin, frame.record)).record
    return frame.record


def _module(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError:
        raise InputError(tr("This needs Dask: pip install 'magdepth[dask]'.")) from None
