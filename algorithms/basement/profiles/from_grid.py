"""A grid as profiles. Of a gridded survey, only those on its lines hold measured detail."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...grid import Grid
from ...numerics.noise import rounding_step
from ...numerics.sampling import interpolate_cells
from ...runtime import report
from ...runtime.lazy_scipy import fft, ndimage
from ..evidence import LONG
from .windows import Profiles, Surface

_USUAL_SPACING = 4.0  # cells between the profiles of a grid that shows no lines
_PATCH = 256  # cells across the parts of a grid that are searched for lines
_PERIODS = 2.4, 12.0  # cells between lines
_PLAIN_LINES = 60.0  # the peak's power over the median at its wavelength


class Lines(NamedTuple):
    """A survey's line `azimuth` in degrees from true north, and its line `spacing` in metres."""

    azimuth: float
    spacing: float


def survey_lines(grid: Grid) -> Lines | None:
    """The lines behind a grid, from its record or else from its roughness; None if none show.

    A gridder bends its surface at the readings, so the fourth derivative repeats across the lines.
    """
    record = grid.record
    if record.line_azimuth is not None and record.line_spacing:
        return Lines(record.line_azimuth, record.line_spacing)
    rows, columns = shape = tuple(min(size, _PATCH) for size in grid.shape)
    corners = [
        np.linspace(0, size - part, min(4, -(-size // part)))
        for size, part in zip(grid.shape, shape)
    ]
    taper, power = np.outer(np.hanning(rows), np.hanning(columns)), np.zeros((2 * _PATCH,) * 2)
    for top in corners[0].astype(int):
        for left in corners[1].astype(int):
            patch = grid.values[top : top + rows, left : left + columns].astype(float)
            rough = np.abs(ndimage.laplace(ndimage.laplace(patch)))
            known = np.isfinite(rough)
            rough[~known] = 0
            usual = ndimage.uniform_filter(rough, int(_PERIODS[1]))
            ratio = np.divide(rough, usual, out=np.ones(shape), where=known & (usual > 0))
            power += (
                np.abs(
                    fft.fft2(
                        (np.sqrt(ratio) - np.sqrt(ratio[known]).sum() / max(known.sum(), 1))
                        * known
                        * taper,
                        power.shape,
                    )
                )
                ** 2
            )
    down, across = np.meshgrid(*[np.fft.fftfreq(2 * _PATCH)] * 2, indexing="ij")
    cycles = np.hypot(down, across)
    ring = np.rint(cycles * 64).astype(int)
    usual = np.array(ndimage.median(power, ring, np.arange(ring.max() + 1)))[ring]
    possible = (cycles > 1 / _PERIODS[1]) & (cycles < 1 / _PERIODS[0])
    plain = possible & (power > _PLAIN_LINES * usual)
    if not plain.any():
        return None
    peak = np.argmax(power * plain / np.maximum(cycles, 0.01))  # the fundamental, not a harmonic
    east, north = np.linalg.solve(grid.matrix.T, [across.flat[peak], down.flat[peak]])
    return Lines(
        float(np.degrees(np.arctan2(east, north)) + 90) % 180, 1 / float(np.hypot(east, north))
    )


def grid_profiles(grid: Grid, azimuth: float, spacing: float | None, height: float) -> Profiles:
    """Profiles toward `azimuth`, a cell apart, with the sensor `height` metres above the ground.

    In each strip `spacing` wide, windows are centred on the profile with the most fine detail.
    Detail fades away from a survey line, so that is the profile nearest to the line.
    """
    turned = _turned(grid, azimuth)
    gap, step = turned.spacing
    values = turned.values - np.nanmedian(turned.some_rows()).astype(float)
    known = np.isfinite(values)
    edges = np.diff(np.pad(known, ((0, 0), (1, 1))).astype(np.int8))
    starts, ends = (
        np.ravel_multi_index(np.nonzero(edges == sign), edges.shape) for sign in (1, -1)
    )
    starts, ends = (each - each // edges.shape[1] for each in (starts, ends))
    report.check_cancelled()

    east, north = turned.coordinates()
    down, across = (np.nan_to_num(each).astype(np.float32) for each in np.gradient(values))
    (a, b), (c, d) = np.linalg.inv(turned.matrix)
    slope = (across * complex(a, b) + down * complex(c, d)).astype(np.complex64)
    fine = np.nan_to_num(np.abs(np.diff(values, 4))).astype(np.float32)
    detail = ndimage.uniform_filter1d(np.pad(np.sqrt(fine), ((0, 0), (2, 2))), LONG // 2)
    detail[~known] = -1
    on_lines, spacing = bool(spacing), spacing or _USUAL_SPACING * gap
    strips = np.unique(
        np.append(np.arange(0, len(values), max(spacing / gap, 1)), len(values)).astype(int)
    )
    column = np.arange(values.shape[1])
    anchors = np.concatenate(
        [
            (top + detail[top:bottom].argmax(axis=0)) * len(column) + column
            for top, bottom in zip(strips[:-1], strips[1:])
        ]
    )
    return Profiles(
        step,
        max(spacing, gap),
        starts,
        ends,
        anchors[known.ravel()[anchors]],
        (east + 1j * north).ravel(),
        values.ravel(),
        slope.ravel(),
        Surface(replace(turned, values=values)),
        np.broadcast_to(float(height), values.size),
        0.0,
        rounding=rounding_step(grid.some_rows()),
        gridded=True,
        on_lines=on_lines,
    )


def _turned(grid: Grid, azimuth: float) -> Grid:
    """The grid with its rows toward `azimuth`. It is resampled only if no axis is near that."""
    direction = np.array([np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))])
    along_rows, along_columns = np.abs(direction @ grid.matrix) / np.hypot(*grid.matrix)
    if max(along_rows, along_columns) > np.cos(np.radians(2)):
        if along_rows > along_columns:
            return grid
        return Grid(np.ascontiguousarray(grid.values.T), grid.matrix[:, ::-1], grid.origin)
    matrix = grid.cell_size * np.column_stack([direction, [direction[1], -direction[0]]])
    rows, columns = np.nonzero(grid.valid & ~ndimage.binary_erosion(grid.valid))
    outline = np.array(Grid(grid.values, matrix).to_cell(*grid.to_ground(rows, columns)))
    low, high = outline.min(axis=1), outline.max(axis=1)
    east, north = matrix @ low[::-1]
    turned = Grid(np.empty((high - low + 1).astype(int)), matrix, (east, north))
    cells = np.array(grid.to_cell(*turned.coordinates())).reshape(2, -1)
    inside = ((cells >= 0) & (cells <= np.array(grid.shape)[:, None] - 1)).all(axis=0)
    turned.values.flat[:] = np.nan
    turned.values.flat[inside] = interpolate_cells(grid.values, cells[:, inside], 5)
    return turned
