"""Random basement rock: folded beds, plugs, dikes and a textured or zoned host."""

from __future__ import annotations

import numpy as np

from ..grid import Grid
from ..runtime.lazy_scipy import fft, ndimage

_COLUMN_STEP = 4.0  # m between the entries of the stratigraphic column


def random_map(
    generator: np.random.RandomState, plan: Grid, longest: float, exponent: float
) -> np.ndarray:
    """A map of unit variance whose power falls as k^-exponent at wavelengths below `longest` m."""
    rows, columns = plan.shape
    cycles = np.hypot(np.fft.fftfreq(rows)[:, None], np.fft.rfftfreq(columns)) / plan.cell_size
    gain = (1 + (cycles * longest) ** 2) ** (-exponent / 4)
    values = fft.irfft2(fft.rfft2(generator.standard_normal(plan.shape)) * gain, plan.shape)
    return ((values - values.mean()) / values.std()).astype(np.float32)


class Rock:
    """Susceptibility at any depth below a `datum`, as if no cover had replaced any of it.

    `texture` is the exponent of the host's power spectrum, `beds` the share of the column that is
    magnetic beds, and `weak` the share of the map where all rock is ten times less magnetic.
    `bed_thickness` is the median in metres, `contrast` the standard deviation of the logarithm of
    the host's susceptibility, and `plugs` their number in a square kilometre. The beds bend over
    `fold_length` metres. Host rock in `zones` has sharp contacts, and there are `dikes` in each
    kilometre across their strike.
    """

    def __init__(
        self,
        generator: np.random.RandomState,
        plan: Grid,
        *,
        texture: float,
        beds: float,
        weak: float,
        bed_thickness: float,
        contrast: float,
        plugs: float,
        fold_length: float = 7000.0,
        zones: int = 0,
        dikes: float = 0.0,
    ) -> None:
        east, north = plan.coordinates()
        width = plan.shape[1] * plan.cell_size
        strike = generator.uniform(0, np.pi)
        across = east * np.cos(strike) - north * np.sin(strike)
        folds = generator.uniform(300, 1300) * random_map(generator, plan, fold_length, 7)
        across = across + folds
        self._position = ((across - across.min() + 6000) / _COLUMN_STEP).astype(np.float32)
        cotangent = generator.uniform(-0.6, 0.6) + 0.4 * random_map(generator, plan, 8000, 8)
        self._shift = cotangent / _COLUMN_STEP
        entries = int(self._position.max()) + 2000
        self._column = _column(generator, entries, beds, bed_thickness, plan.cell_size)
        self._contrast = float(contrast)
        self._along = np.exp(0.7 * random_map(generator, plan, 2500, 4))
        self._host = [random_map(generator, plan, 4000, texture) for _ in range(3)]
        self._host_strength = np.exp(generator.uniform(np.log(7e-4), np.log(4e-3)))
        self._host_thickness = generator.uniform(200, 900)
        patches = random_map(generator, plan, 6000, 6)
        self._strength = 0.55 + 0.45 * np.tanh(6 * (patches - np.quantile(patches, weak)))
        self._plugs = [
            _plug(generator, plan) for _ in range(generator.poisson(plugs * 1e-6 * width**2))
        ]
        self._upright = np.zeros(plan.shape, np.float32)
        if zones:
            self._upright += 3 * self._host_strength * _zones(generator, plan, zones)
        if dikes:
            self._upright += _dikes(generator, plan, dikes)

    def layer(self, depth: float, below_top: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Induced and remanent parts, as SI, `depth` m below the datum and `below_top` m in."""
        entry = (self._position + self._shift * np.float32(depth)).astype(np.intp)
        induced, remanent = (self._along * part.take(entry, mode="wrap") for part in self._column)
        # The host's pattern turns from one random map into the next with depth.
        number, part = divmod(depth / self._host_thickness, 1)
        upper, lower = (self._host[int(number + step) % 3] for step in (0, 1))
        mixed = upper * float(np.cos(part * np.pi / 2)) + lower * float(np.sin(part * np.pi / 2))
        induced += float(self._host_strength) * np.exp(self._contrast * mixed)
        induced += self._upright
        induced *= self._strength
        remanent *= self._strength
        for cells, inside, burial, is_remanent in self._plugs:
            (remanent if is_remanent else induced)[cells] += inside * (below_top[cells] > burial)
        return induced, remanent


def _column(
    generator: np.random.RandomState, count: int, beds: float, thickness: float, cell: float
) -> np.ndarray:
    """Induced and remanent susceptibility through the pile of beds, averaged over a cell."""
    column, start = np.zeros((2, count), np.float32), 0
    while start < count:
        end = start + 1 + int(generator.lognormal(np.log(thickness), 0.8) / _COLUMN_STEP)
        if generator.uniform() < beds:
            column[int(generator.uniform() < 0.2), start:end] = generator.lognormal(
                np.log(0.012), 0.9
            )
        start = end
    return ndimage.gaussian_filter1d(column, 0.4 * cell / _COLUMN_STEP, axis=1)


def _zones(generator: np.random.RandomState, plan: Grid, count: int) -> np.ndarray:
    """`count` kinds of rock, whose median is 1, in rounded zones or in blocks."""
    size = generator.uniform(1500, 8000)
    if generator.uniform() < 0.5:
        heights = random_map(generator, plan, size, generator.uniform(4, 7))
        kind = np.searchsorted(np.sort(generator.standard_normal(count - 1)), heights)
    else:
        seeds = generator.uniform(size=plan.shape) < (5 * plan.cell_size / size) ** 2
        nearest = ndimage.distance_transform_edt(~seeds, None, False, True)
        kind = generator.randint(count, size=plan.shape)[tuple(nearest)]
    return ndimage.gaussian_filter(generator.lognormal(0, 1, count)[kind], 0.4)


def _dikes(generator: np.random.RandomState, plan: Grid, density: float) -> np.ndarray:
    """The susceptibility of a swarm of nearly straight, upright dikes."""
    east, north = plan.coordinates()
    strike, thickness = generator.uniform(0, np.pi), generator.uniform(10, 50)
    across = east * np.cos(strike) - north * np.sin(strike)
    across += generator.uniform(0, 150) * random_map(generator, plan, 7000, 7)
    entry = ((across - across.min()) / _COLUMN_STEP).astype(np.intp)
    share = density * thickness / 1000
    induced, reversed_ = _column(generator, entry.max() + 1, share, thickness, plan.cell_size)
    return (induced - reversed_)[entry]


def _plug(
    generator: np.random.RandomState, plan: Grid
) -> tuple[tuple[slice, slice], np.ndarray, float, bool]:
    """An upright intrusion: cells, susceptibility, depth below the basement's top, remanence."""
    blind = generator.uniform() < 0.35
    radius = generator.uniform(100, 600 if blind else 400) / plan.cell_size
    row, column = generator.uniform(0, plan.shape)
    rows, columns = (
        slice(max(0, int(middle - radius - 2)), min(count, int(middle + radius + 3)))
        for middle, count in zip((row, column), plan.shape)
    )
    y, x = np.ogrid[rows, columns]
    offset = (x - column + 1j * (y - row)) * np.exp(1j * generator.uniform(0, np.pi))
    distance = np.hypot(offset.real, offset.imag * generator.uniform(1, 1.8))
    inside = np.clip(radius - distance + 0.5, 0, 1) * generator.lognormal(np.log(0.035), 0.6)
    burial = generator.uniform(150, 700) if blind else -np.inf
    return (rows, columns), inside.astype(np.float32), burial, generator.uniform() < 0.25
