"""One transform of a grid, from which every filter and derivative is taken."""

from __future__ import annotations

import copy
from enum import Enum
from functools import partial, reduce
from typing import Callable

import numpy as np

from ..grid import Grid
from ..numerics.plane import Plane, outline_plane
from ..runtime.arguments import one_of
from ..runtime.blas import single_threaded_blas
from ..runtime.lazy_scipy import fft, special
from ..runtime.parallel import WORKERS, for_each, parallel_map, row_blocks
from .far_field import FarField, add_coarse, phases_of
from .fill import fill, padded_shape

_LARGE = 2048**2  # cells: on a larger grid, derivatives must not depend on how it is cut into tiles
_BLOCK, _COLUMNS = 1 << 17, 16  # coefficients that stay in the cache, and columns that go together
_ROUNDING = 0.1  # radians to a cell


class Derivatives(Enum):
    """How derivatives are taken. Differences pass less noise, and blur the shallowest sources."""

    FOURIER = 0
    HILBERT = 1  # horizontal by central differences, vertical by their Hilbert transform


class _once:
    """`cached_property` without its lock, which before Python 3.12 holds up all other threads."""

    def __init__(self, compute: Callable[[Wavenumbers], np.ndarray]) -> None:
        self._compute = compute

    def __get__(self, owner: Wavenumbers, _: type) -> np.ndarray:
        vars(owner)[self._compute.__name__] = value = self._compute(owner)
        return value


class Wavenumbers:
    """A block of wavenumbers in rad/m: `east`, `north` and their length `radial`.

    A horizontal derivative jumps at the Nyquist wavenumber, and so carries each cell's noise along
    its whole row. `local` rounds that jump off, which changes only waves under 2.2 cells long.
    """

    def __init__(
        self,
        matrix: np.ndarray,
        row_phase: np.ndarray,
        column_phase: np.ndarray,
        local: bool = False,
    ) -> None:
        self._local = local
        # Not by LAPACK, whose threads would wake for each block, and then spin beside our own.
        (a, b), (c, d) = matrix.tolist()
        self._to_ground = (np.array([[d, -c], [-b, a]]) / (a * d - b * c)).astype(np.float32)
        self._phases = column_phase.astype(np.float32), row_phase.astype(np.float32)[:, None]

    @_once
    def east(self) -> np.ndarray:
        return self._whole(self._component(0, *self._phases))

    @_once
    def north(self) -> np.ndarray:
        return self._whole(self._component(1, *self._phases))

    def _component(self, axis: int, column: np.ndarray, row: np.ndarray) -> np.ndarray:
        """On a grid that is not rotated this is one row or one column, which saves much work."""
        return reduce(
            np.add, [by * phase for by, phase in zip(self._to_ground[axis], (column, row)) if by]
        )

    def _whole(self, values: np.ndarray) -> np.ndarray:
        return np.broadcast_to(values, (self._phases[1].size, self._phases[0].size))

    @_once
    def radial(self) -> np.ndarray:
        east, north = (self._component(axis, *self._phases) for axis in (0, 1))
        return np.sqrt(east**2 + north**2)

    @_once
    def inverse_radial(self) -> np.ndarray:
        """1 / `radial`, and 0 at wavenumber 0."""
        return np.divide(1, self.radial, out=np.zeros_like(self.radial), where=self.radial > 0)

    def derivative(
        self,
        east: int = 0,
        north: int = 0,
        down: float = 0,
        height: float = 0,
        method: Derivatives = Derivatives.FOURIER,
    ) -> np.ndarray:
        """The multiplier for a derivative of the given orders, `height` metres up."""
        phases = list(self._phases)
        if method is Derivatives.HILBERT:
            phases = [np.sin(phase) for phase in phases]
        elif self._local:
            phases = [p * special.erf((np.pi - np.abs(p)) / _ROUNDING) for p in phases]
        factors = [np.exp(self.radial * -float(height))] if height else []
        for axis, order in enumerate((east, north)):
            factors += [self._component(axis, *phases)] * order if order else []
        if down and method is Derivatives.HILBERT:
            along = self.east * self._component(0, *phases) + self.north * self._component(
                1, *phases
            )
            factors.append((np.abs(along) * self.inverse_radial) ** float(down))
        elif down:
            factors.append(self.radial if down == 1 else self.radial ** float(down))
        if east + north:
            factors.append(np.full((1, 1), 1j ** (east + north), np.complex64))
        factors.sort(key=np.size)
        return self._whole(reduce(np.multiply, factors) if factors else np.ones(1, np.float32))


Multiplier = Callable[[Wavenumbers], np.ndarray]


class Spectrum:
    """A grid less its `plane`, padded, filled and transformed.

    Results are float32 arrays of the grid's shape. They hold finite values in the grid's holes too:
    `Grid.with_values` blanks those. A tile is padded with its halo, and takes the rest of the field
    from the coarse pass. `derivative` first looks among the `spare` ones, and takes what it finds.
    """

    @single_threaded_blas()
    def __init__(self, grid: Grid, method: Derivatives = Derivatives.FOURIER) -> None:
        grid.require_data()
        self.grid = grid
        self.method = one_of(Derivatives, method, "method")
        self._far: FarField | None = None
        self._earlier: tuple[Multiplier, ...] = ()
        self.spare: dict[tuple[float, ...], np.ndarray] = {}
        if grid.tile is None:
            self.plane = outline_plane(grid)
            height, width = padded_shape(grid.shape)
            # The transform takes the place of its input, because fresh memory is slow to get.
            store = np.empty((height, width // 2 + 1), np.complex64)
            padded = store.reshape(-1).view(np.float32)[: height * width].reshape(height, width)
            for_each(partial(self._lay_out, padded), row_blocks(padded.shape))
            fill(padded)
        else:
            self.plane, padded, self._far = grid.tile.padded(grid)
            store = np.empty((len(padded), padded.shape[1] // 2 + 1), np.complex64)
        self.padded_shape = padded.shape[0], padded.shape[1]
        self._phases = phases_of(padded.shape)
        blocks = row_blocks(padded.shape)[::-1]  # a transformed row covers none before its own
        for rows, block in zip(blocks, parallel_map(lambda rows: fft.rfft(padded[rows]), blocks)):
            store[rows] = block
        self.coefficients = fft.fft(store, axis=0, overwrite_x=True, workers=WORKERS)

    def _lay_out(self, padded: np.ndarray, rows: slice) -> None:
        values = self.grid.values[rows]
        height, width = values.shape
        padded[rows][height:] = padded[rows, width:] = np.nan
        np.subtract(values, self.plane.over(self.grid, rows), out=padded[rows][:height, :width])

    def wavenumbers(self, rows: slice = slice(None)) -> Wavenumbers:
        """The wavenumbers of some rows of `coefficients`."""
        return self._wavenumbers(self._phases[0][rows], self._phases[1])

    def _wavenumbers(self, row_phase: np.ndarray, column_phase: np.ndarray) -> Wavenumbers:
        rows, columns = self.grid.whole_shape
        return Wavenumbers(self.grid.matrix, row_phase, column_phase, rows * columns > _LARGE)

    def space(self) -> np.ndarray:
        """An array for several filters to work in, one after another."""
        return np.empty_like(self.coefficients[: self.grid.shape[0]])

    def apply(self, multiplier: Multiplier, space: np.ndarray | None = None) -> np.ndarray:
        """Filter the grid minus its plane. `multiplier` gets a block at a time, on any thread.

        For a last use, the `space` to work in may be `coefficients` itself.
        """
        filtered = (self.space() if space is None else space)[: self.grid.shape[0]]
        height, far = len(self.coefficients), self.far_field(multiplier)
        # The Nyquist row stands for both signs; favouring one would tell north-up from south-up.
        nyquist, row_phase = height // 2, np.append(self._phases[0], np.pi)

        def down_columns(columns: slice) -> None:
            own = self.coefficients[:, columns]
            factor = multiplier(self._wavenumbers(row_phase, self._phases[1][columns]))
            factor = np.broadcast_to(factor, (height + 1, own.shape[1]))
            block = np.multiply(own, factor[:-1], dtype=own.dtype)
            block[nyquist] = own[nyquist] * (factor[nyquist] + factor[-1]) / 2
            add_coarse(block, far[:, columns])
            filtered[:, columns] = fft.ifft(block, axis=0, overwrite_x=True)[: len(filtered)]

        def along_rows(rows: slice) -> None:
            result[rows] = fft.irfft(filtered[rows], self.padded_shape[1])[:, : result.shape[1]]

        width = _COLUMNS * max(1, _BLOCK // (height * _COLUMNS))
        for_each(down_columns, [slice(at, at + width) for at in range(0, filtered.shape[1], width)])
        result = np.empty(self.grid.shape, np.float32)
        for_each(along_rows, row_blocks(result.shape))
        return result

    def far_field(self, multiplier: Multiplier) -> np.ndarray:
        """What a tile's `coefficients` times `multiplier` lack, for `add_coarse`."""

        def response(row_phase: np.ndarray, column_phase: np.ndarray) -> np.ndarray:
            k = Wavenumbers(self.grid.matrix, row_phase, column_phase)
            factor = multiplier(k)
            for earlier in self._earlier:
                factor = factor * earlier(k)
            return factor

        return np.zeros((0, 0), np.complex64) if self._far is None else self._far.filtered(response)

    def filtered(self, multiplier: Multiplier) -> Spectrum:
        """The spectrum of the grid minus its plane, after a filter."""
        other = copy.copy(self)
        other.plane, other._earlier = Plane(0.0, 0.0, 0.0), (*self._earlier, multiplier)
        other.coefficients, other.spare = self.coefficients.copy(), {}
        for rows in row_blocks(other.coefficients.shape):
            other.coefficients[rows] *= multiplier(self.wavenumbers(rows))
        return other

    def add_plane(self, values: np.ndarray) -> np.ndarray:
        """Put the level and slope back, for a filter that passes long wavelengths.

        The result has the grid's own precision, since a base level uses up float32's digits.
        """
        values = values.astype(np.result_type(self.grid.values, values), copy=False)

        def add(rows: slice) -> None:
            values[rows] += self.plane.over(self.grid, rows)

        for_each(add, row_blocks(values.shape))
        return values

    def derivative(
        self,
        east: int = 0,
        north: int = 0,
        down: float = 0,
        height: float = 0,
        space: np.ndarray | None = None,
    ) -> np.ndarray:
        """A derivative of the given orders, `height` metres up. With none, the field itself."""
        if (key := (east, north, down, height)) in self.spare:
            return self.spare.pop(key)
        values = self.apply(lambda k: k.derivative(east, north, down, height, self.method), space)
        if down == 0 and east + north == 0:
            return self.add_plane(values)
        if down == 0 and east + north == 1:
            values += self.plane.east if east else self.plane.north
        return values

    def gradient(
        self, height: float = 0, down: float = 0
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """East, north and down derivatives of the field, or of its `down`th vertical derivative."""
        space = self.space()
        return (
            self.derivative(1, 0, down, height, space),
            self.derivative(0, 1, down, height, space),
            self.derivative(0, 0, down + 1, height, space),
        )

    def analytic_signal(self, order: int = 0, height: float = 0) -> np.ndarray:
        """The length of the gradient of the `order`th vertical derivative."""
        total = np.zeros(self.grid.shape, np.float32)
        for east, north, down in ((1, 0, 0), (0, 1, 0), (0, 0, 1)):
            part = self.derivative(east, north, order + down, height)
            total += np.square(part, out=part)
        return np.sqrt(total, out=total)
