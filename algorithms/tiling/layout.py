"""How a grid is cut into tiles, and where its cells are on the ground."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Callable

import numpy as np

from ..grid import Grid
from ..record import Record
from ..runtime.errors import InputError
from ..runtime.lazy_scipy import fft
from ..runtime.memory import too_large
from ..runtime.text import tr

Window = tuple[slice, slice]

USUAL_SIZE, LEAST_SIZE = 2048, 32  # cells along a tile's side
LATTICE = (
    48  # cells: methods that take every few cells take the same ones, if tiles start so far apart
)
HALO = 16  # coarse cells read round a tile
_COARSE_CELLS = 2048**2
_MOST_CELLS = 2**33  # beyond this the coarse cells, and so the halo, grow too wide
_MOST_TILES = 48  # along a side, for the sake of the scale, which has no bound at a pole
_SCALE_CHANGE = 0.015  # from one side of a tile to the other
_FIELD_CHANGE = 1.0  # degrees, likewise


@dataclass(frozen=True)
class Frame:
    """A grid without its values.

    `matrices(rows, columns)` gives the grid's matrix at each of some cells, if that varies.
    """

    shape: tuple[int, int]
    matrix: np.ndarray
    origin: tuple[float, float]
    record: Record
    matrices: Callable[[np.ndarray, np.ndarray], np.ndarray] | None = None

    @property
    def blank(self) -> Grid:
        """The grid with no data, which takes no memory."""
        values = np.broadcast_to(np.float32(np.nan), self.shape)
        return Grid(values, self.matrix, self.origin, self.record)

    def matrix_of(self, cells: Window) -> np.ndarray:
        """The matrix at the centre of some cells."""
        if self.matrices is None:
            return self.matrix
        row, column = (np.array([(part.start + part.stop - 1) / 2]) for part in cells)
        return self.matrices(row, column)[0]

    def lattice(self) -> np.ndarray:
        """The rows and the columns of 9 x 9 places that span the grid."""
        return np.array(np.meshgrid(*(np.linspace(0, n - 1, 9) for n in self.shape), indexing="ij"))

    def steady_size(self, changes: list[np.ndarray], most: float) -> np.ndarray:
        """Rows and columns over which a quantity changes by `most`, given its changes from place
        to place of the `lattice`: down, then across."""
        largest = np.array([np.abs(each).max() + 1e-12 for each in changes])
        return most / largest * np.array(self.shape) / 8

    def one_field_size(self, field: np.ndarray) -> np.ndarray:
        """The most rows and columns that one direction of the Earth's field can serve.

        `field` is east, north and down on the `lattice`. What counts is its direction on the map,
        which does not spin round a pole as true north does.
        """
        direction = field / np.linalg.norm(field, axis=0)
        if self.matrices is not None:
            left, _, right = np.linalg.svd(self.matrices(*self.lattice().reshape(2, -1)))
            to_map = (left @ right).reshape(9, 9, 2, 2)
            direction[:2] = np.einsum("rcgm,grc->mrc", to_map, direction[:2])
        turns = [np.linalg.norm(np.diff(direction, axis=axis), axis=0) for axis in (1, 2)]
        return self.steady_size(turns, np.radians(_FIELD_CHANGE))

    def true_size(self) -> np.ndarray:
        """The most rows and columns that one ground scale can serve."""
        if self.matrices is None:
            return np.full(2, np.inf)
        at = self.matrices(*self.lattice().reshape(2, -1)).reshape(9, 9, 2, 2)
        pairs = (at[1:], at[:-1]), (at[:, 1:], at[:, :-1])
        changes = [np.linalg.svd(ahead @ np.linalg.inv(behind))[1] - 1 for ahead, behind in pairs]
        return self.steady_size(changes, _SCALE_CHANGE)


@dataclass(frozen=True)
class Layout:
    """Tiles of `size` cells, whose cores cover a grid of `shape` once.

    A method sees a core and the `margin` round it. The Fourier transform sees a halo round that,
    and the rest of the grid in coarse cells, each `factor` cells wide. The first of those has its
    corner at the cell `start`.
    """

    shape: tuple[int, int]
    size: tuple[int, int]
    factor: int
    margin: int
    start: tuple[int, int] = (0, 0)

    @classmethod
    def of(
        cls,
        frame: Frame,
        size: int | None = None,
        margin: int = 0,
        largest: np.ndarray | None = None,
    ) -> Layout:
        """Tiles about `size` cells wide, but within the `largest` rows and columns, and small
        enough for one ground scale."""
        if size is not None and not size >= LEAST_SIZE:
            raise InputError(tr("A tile must be at least {least} cells wide.", least=LEAST_SIZE))
        if frame.shape[0] * frame.shape[1] > _MOST_CELLS:
            raise too_large(frame.shape, _MOST_CELLS)
        limits = np.fmin(frame.true_size(), np.inf if largest is None else largest)
        least = np.maximum(np.array(frame.shape) / _MOST_TILES, LEAST_SIZE)
        limits = 2 ** np.floor(np.log2(np.clip(limits, least, 1 << 20)))
        sides = np.minimum(size or USUAL_SIZE, limits)
        needed = np.sqrt(np.prod(frame.shape, dtype=float) / _COARSE_CELLS)
        factor = 2 ** int(np.ceil(np.log2(max(4, needed, min(sides.min(), USUAL_SIZE) / 128))))
        rows, columns = (factor * max(round(side / factor), 2) for side in sides)
        return cls(frame.shape, (rows, columns), factor, max(margin, 2 * factor))

    @property
    def overlap(self) -> int:
        """Cells over which a tile's values give way to those of the next."""
        return min(self.margin, *self.size)

    def scale_change(self, frame: Frame) -> float:
        """The most that the ground scale changes within a tile, as a share of itself."""
        return float(_SCALE_CHANGE * np.max(np.minimum(self.size, self.shape) / frame.true_size()))

    def cores(self) -> list[Window]:
        """Row by row."""
        rows, columns = (
            [slice(start, min(start + step, size)) for start in range(0, size, step)]
            for size, step in zip(self.shape, self.size)
        )
        return [(down, across) for down in rows for across in columns]

    def window(self, core: Window) -> Window:
        """The cells that are transformed for a core. They may lie beyond the grid."""
        reach, spans = -(-self.margin // self.factor) + HALO, []
        for part, shift in zip(replace(self, start=(0, 0)).coarse(core), self.start):
            length = fft.next_fast_len(part.stop - part.start + 2 * reach, True)
            start = (part.start + part.stop - length) // 2 * self.factor + shift % self.factor
            spans.append(slice(start, start + length * self.factor))
        return spans[0], spans[1]

    def to_read(self, core: Window) -> Window:
        """The grid's cells that hold a core's `window`, whatever the `start` may be."""
        return self.on_grid(grown(replace(self, start=(0, 0)).window(core), self.factor))

    def coarse(self, cells: Window) -> Window:
        """The coarse cells that cover some cells."""
        rows, columns = (
            slice((part.start - at) // self.factor, -((at - part.stop) // self.factor))
            for part, at in zip(cells, self.start)
        )
        return rows, columns

    def covered(self, core: Window, rim: int) -> Window:
        """A core and a `rim` of coarse cells round it, out to whole coarse cells."""
        rows, columns = (
            slice(at + part.start * self.factor, at + part.stop * self.factor)
            for part, at in zip(grown(self.coarse(core), rim), self.start)
        )
        return rows, columns

    def on_grid(self, cells: Window) -> Window:
        return common(cells, (slice(0, self.shape[0]), slice(0, self.shape[1])))

    def extended(self, values: np.ndarray, cells: Window) -> np.ndarray:
        """A new array over `cells`, from the `values` of those on the grid; NaN beyond it."""
        whole = np.full(shape_of(cells), np.nan, values.dtype)
        whole[within(self.on_grid(cells), cells)] = values
        return whole


def grown(cells: Window, by: int) -> Window:
    rows, columns = (slice(part.start - by, part.stop + by) for part in cells)
    return rows, columns


def common(cells: Window, others: Window) -> Window:
    rows, columns = (
        slice(max(a.start, b.start), max(a.start, b.start, min(a.stop, b.stop)))
        for a, b in zip(cells, others)
    )
    return rows, columns


def within(cells: Window, outer: Window) -> Window:
    """`cells`, counted from the first cell of `outer`."""
    rows, columns = (slice(a.start - b.start, a.stop - b.start) for a, b in zip(cells, outer))
    return rows, columns


def shape_of(cells: Window) -> tuple[int, int]:
    return cells[0].stop - cells[0].start, cells[1].stop - cells[1].start


def thinned(cells: Window, values: np.ndarray, step: int) -> tuple[Window, np.ndarray]:
    """Of every `step`th row and column of the grid: those among some cells, and their values."""
    rows, columns = (slice(-(-part.start // step), -(-part.stop // step)) for part in cells)
    return (rows, columns), values[-cells[0].start % step :: step, -cells[1].start % step :: step]


def wrapped(cells: Window, shape: tuple[int, ...]) -> tuple[np.ndarray, ...]:
    """The index of some cells in a periodic array of `shape`."""
    return np.ix_(*(np.arange(part.start, part.stop) % size for part, size in zip(cells, shape)))
