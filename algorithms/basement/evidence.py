"""What windows along the profiles say of the depth below them.

A window must suit the depth that it measures. So a rough map is made first, and it sets the length
of the final windows and the distance between them.
"""

from __future__ import annotations

from functools import partial
from typing import Callable

import numpy as np

from ..runtime import report
from ..runtime.blas import single_threaded_blas
from ..runtime.errors import InputError
from ..runtime.lazy_scipy import ndimage
from ..runtime.parallel import parallel_map
from ..runtime.text import tr
from .bands import band_measures
from .likelihood import Fit, fit_windows
from .profiles.windows import Profiles, Windows

Table = dict[str, np.ndarray]
Reader = Callable[[np.ndarray, np.ndarray], Table]  # of some windows' bands and summaries

SHORT, LONG = 14, 28  # samples in a window

_SAMPLES_PER_DEPTH = 3.0
_BLOCKS = np.unique(np.rint(1.26 ** np.arange(40)).astype(int))
_SHORTEST_PROFILE = 5.0  # depths
_ROUGH_EVERY, _FINAL_EVERY = 2.5, 1.2  # depths between windows
ROUGH_BIAS = 0.22  # of the log depth from short windows
_ROUGH_WIDTHS = 2.0, 1.0  # depths over which each pass of the rough map is smoothed
_CLEAR_SIGNAL = 6.0  # log likelihood over that of noise alone
_FULL_BAND = 0.4
_TRIALS = 300
_BATCH = 400
_SIDE_DEPTHS = 0.7  # the profiles beside a window are about so far away, or else the next ones


@single_threaded_blas()
def gather_evidence(profiles: Profiles, reader: Reader) -> Table:
    """A row for each window that holds a signal. See `_measures` for its columns."""
    depth, noise = _first_guess(profiles)
    place, clearance = profiles.place[profiles.anchors], profiles.clearance[profiles.anchors]
    depths = np.full(len(place), depth)
    level = float(np.median(clearance))
    for number, depths_wide in enumerate(_ROUGH_WIDTHS):
        with report.stage(0.1 * number, 0.1 * number + 0.1):
            rough = _at_stations(profiles, depths, _ROUGH_EVERY, partial(_rough, noise=noise))
        found = rough["depth"] * np.exp(-ROUGH_BIAS)
        # The cover is smoother than the depth below a sensor that climbs and dives.
        even = np.log(np.maximum(found - rough["clearance"] + level, 0.3 * found))
        width = max(depths_wide * float(np.median(found)), profiles.spacing)
        weight = rough["expected"] / (rough["variance"] + 0.02)
        depths = np.exp(local_means(rough["place"], [even], weight, width, place)[0])
        depths = np.maximum(depths + clearance - level, 0.3 * depths)
    report.info(
        tr(
            "The noise is about {noise:.2g} nT, and the rock about {depth:.3g} m below the sensor.",
            noise=noise,
            depth=float(np.median(depths)),
        )
    )
    with report.stage(0.3, 1):
        return _at_stations(
            profiles, depths, _FINAL_EVERY, partial(_measures, noise=noise, reader=reader)
        )


def local_means(
    place: np.ndarray, columns: list[np.ndarray], weight: np.ndarray, width: float, at: np.ndarray
) -> list[np.ndarray]:
    """Weighted means round the positions `at`, by a bell of standard deviation `width`.

    Faint wider bells carry the means across gaps.
    """
    low, span = complex(at.real.min(), at.imag.min()), np.array([np.ptp(at.real), np.ptp(at.imag)])
    cell = max(width / 2, np.sqrt(span.prod() / 2e6), span.max() / 1e5)
    shape = tuple((span / cell + 2).astype(int))
    source, target = (np.array([(z - low).real, (z - low).imag]) / cell for z in (place, at))
    node = np.ravel_multi_index(tuple(np.rint(source).astype(int)), shape, mode="clip")

    def spread(values: np.ndarray) -> np.ndarray:
        report.check_cancelled()
        sums = np.bincount(node, values, shape[0] * shape[1]).reshape(shape)
        near, far = (ndimage.gaussian_filter(sums, each, mode="constant") for each in (2, 8))
        return near + 0.02 * far + 1e-6 * sums.mean()

    total = spread(weight)
    return [
        ndimage.map_coordinates(spread(weight * each) / total, target, order=1) for each in columns
    ]


def _first_guess(profiles: Profiles) -> tuple[float, float]:
    """The survey's usual depth and the noise of one sample, from ever longer trial windows."""
    start, end = profiles.limits(profiles.anchors)
    least = max(profiles.noise, 1e-7 * float(np.nanstd(profiles.values[profiles.anchors])), 1e-9)
    best: tuple[float, float] | None = None
    widest = 0.0
    for block in _BLOCKS[::2].tolist():
        fits = np.flatnonzero(end - start >= LONG * block)
        if not len(fits) or (block > 1 and len(fits) < len(start) / 4):
            break
        report.check_cancelled()
        trial = fits[np.linspace(0, len(fits) - 1, _TRIALS).astype(int)]
        length = LONG * block
        first = np.clip(profiles.anchors[trial] - length // 2, start[trial], end[trial] - length)
        windows = profiles.windows(first, LONG, block)
        veil = profiles.veil(windows)
        fit = fit_windows(windows.values, block, least, False, veil)
        clear = fit.signal > _CLEAR_SIGNAL
        if clear.mean() < 0.2:
            continue
        band = float(np.median(fit.band[clear]))
        if band > widest:
            depth = block * profiles.step * np.exp(np.median(fit.log_depth[clear]) - ROUGH_BIAS)
            power = np.exp(fit.excess) * (least**2 + block * veil**2) - block * veil**2
            noise = np.sqrt(max(np.quantile(power[clear], 0.3), least**2))
            best, widest = (float(depth), float(noise)), band
        if band > _FULL_BAND:
            break
    if best is None:
        raise _no_signal() if np.max(end - start, initial=0) >= LONG else _too_short()
    return best


def _at_stations(
    profiles: Profiles, depths: np.ndarray, every: float, measure: Callable[..., Table]
) -> Table:
    """`measure` at anchors that are `every` expected `depths` apart."""
    travelled = np.cumsum(np.minimum(profiles.step / (every * depths), 0.25))
    picked = np.flatnonzero(np.diff(np.floor(travelled), prepend=-1))
    centre, depths = profiles.anchors[picked], depths[picked]
    start, end = profiles.limits(centre)
    wanted = np.searchsorted(_BLOCKS * 1.12, depths / (_SAMPLES_PER_DEPTH * profiles.step))
    size = np.minimum(wanted, np.searchsorted(_BLOCKS, (end - start) // LONG, "right") - 1)
    size[(end - start) * profiles.step < _SHORTEST_PROFILE * depths] = -1
    batches = [
        (int(_BLOCKS[each]), own[first : first + _BATCH])
        for each in np.unique(size[size >= 0])
        for own in [np.flatnonzero(size == each)]
        for first in range(0, len(own), _BATCH)
    ]
    if not batches:
        raise _too_short()

    def work(batch: tuple[int, np.ndarray]) -> Table:
        block, own = batch
        return measure(_Stations(profiles, centre[own], depths[own], block))

    parts = [part for _, part in zip(report.steps(batches), parallel_map(work, batches))]
    table = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    clear = table.pop("signal") > _CLEAR_SIGNAL / 2
    if np.count_nonzero(clear) < 4:
        raise _no_signal()
    return {name: column[clear] for name, column in table.items()}


class _Stations:
    """Long windows round some samples, of which the shorter windows are parts."""

    def __init__(
        self, profiles: Profiles, centre: np.ndarray, expected: np.ndarray, block: int
    ) -> None:
        start, end = profiles.limits(centre)
        length = LONG * block
        self._first = np.clip(centre - length // 2, start, end - length)
        self.profiles, self.place, self.expected = profiles, profiles.place[centre], expected
        self.block, self.step = block, block * profiles.step
        self.middle = (centre - self._first) / block

    def windows(self, apart: float = 0.0) -> Windows:
        return self.profiles.windows(self._first, LONG, self.block, apart)

    def short(self, rows: np.ndarray) -> np.ndarray:
        """The samples of the short window."""
        first = np.clip(np.rint(self.middle - SHORT / 2), 0, LONG - SHORT)
        index = first.astype(int)[:, None] + np.arange(SHORT)
        return np.take_along_axis(rows, index, axis=1)

    def fit(self, windows: Windows, noise: float, veil: np.ndarray) -> tuple[Fit, Table]:
        """The short window's fit, and the columns that every table has."""
        fit = fit_windows(self.short(windows.values), self.block, noise, veil=veil)
        return fit, {
            "place": self.place,
            "expected": self.expected,
            "depth": self.step * np.exp(fit.log_depth),
            "variance": fit.variance,
            "clearance": self.short(windows.clearance).mean(axis=1),
            "signal": fit.signal,
        }


def _rough(stations: _Stations, noise: float) -> Table:
    windows = stations.windows()
    return stations.fit(windows, noise, stations.profiles.veil(windows))[1]


def _measures(stations: _Stations, noise: float, reader: Reader) -> Table:
    """What `reader` makes of the windows. Each measure of the summary is a ratio of about 1."""
    profiles, expected = stations.profiles, stations.expected
    lines = max(1, round(_SIDE_DEPTHS * _SAMPLES_PER_DEPTH * stations.step / profiles.spacing))
    windows = stations.windows(lines * profiles.spacing)
    veil = profiles.veil(windows)
    short, table = stations.fit(windows, noise, veil)
    long = fit_windows(windows.values, stations.block, noise, veil=veil)
    floor = np.hypot(noise / np.sqrt(stations.block), veil)
    bands, strength = band_measures(windows, stations.middle, floor, expected)
    in_samples = np.log(expected / stations.step)
    summary = [
        *(
            measure
            for fit in (short, long)
            for measure in (
                3 * (fit.log_depth - in_samples - ROUGH_BIAS),
                np.log(fit.variance) + 3.5,
                np.arcsinh(fit.excess),
                5 * (fit.band - 0.7),
            )
        ),
        np.minimum(strength, 12) / 2 - 2.5,
        2 * veil / floor - 1,
        4 * (in_samples - 1),
        np.log(expected / profiles.spacing),
        np.log(lines * profiles.spacing / expected),
        (stations.middle - LONG / 2) / 5,
        float(profiles.elevation is not None),
        float(profiles.gridded),
        float(profiles.on_lines),
    ]
    summary = np.clip(np.stack(np.broadcast_arrays(*summary), axis=1), -4, 4).astype(np.float32)
    table.update(signal=long.signal, strength=strength + np.log(floor))
    return {**table, **reader(bands, summary)}


def _no_signal() -> InputError:
    return InputError(
        tr(
            "The data hold no anomalies that stand above their noise, so they say nothing of the "
            "depth. Check that the field or the band holds the magnetic readings."
        )
    )


def _too_short() -> InputError:
    problem = tr(
        "The survey is too small for the depth of its sources. It must be at least {depths:g} "
        "depths and {samples} readings or cells long. Use a larger area."
    )
    return InputError(problem.format(depths=_SHORTEST_PROFILE, samples=LONG))
