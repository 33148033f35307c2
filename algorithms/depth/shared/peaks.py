"""Peaks and ridges of a grid, after Blakely and Simpson (1986)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...grid import Grid
from ...runtime import report
from ...runtime.lazy_scipy import ndimage, spatial

_DIRECTIONS = ((0, 1), (1, 0), (1, 1), (1, -1))
_COARSE_CELLS = 1 << 21  # the strongest anomaly is sought on no more cells than this
_EDGE_CELLS = 6
_FEWEST_ASKED, _MOST_ASKED = 16, 2000
_ELONGATED = 0.15  # curvature along a ridge is less than this share of the curvature across it


@dataclass(frozen=True, eq=False)
class Peaks:
    """Cells that beat their neighbours, each refined to the top of a parabola.

    `directions` counts those, of four, in which the cell beats both neighbours. `strike` is NaN
    unless the peak is a ridge. `width` is sqrt(value / curvature) across the peak, in metres: for
    the analytic signal of a source of index N, depth / sqrt(N + 1).
    """

    row: np.ndarray
    column: np.ndarray
    easting: np.ndarray
    northing: np.ndarray
    value: np.ndarray
    directions: np.ndarray
    strike: np.ndarray
    width: np.ndarray

    def __len__(self) -> int:
        return len(self.row)

    def take(self, which: np.ndarray) -> Peaks:
        return Peaks(**{name: values[which] for name, values in vars(self).items()})


def find_peaks(grid: Grid, values: np.ndarray, where: np.ndarray, directions: int = 3) -> Peaks:
    """Peaks of `values` in at least that many `directions`, among the cells of `where`."""
    height, width = values.shape

    def shifted(down: int, right: int) -> np.ndarray:
        return values[1 + down : height - 1 + down, 1 + right : width - 1 + right]

    centre = shifted(0, 0)
    count = np.zeros(centre.shape, np.uint8)
    for down, right in _DIRECTIONS:
        count += (centre > shifted(down, right)) & (centre >= shifted(-down, -right))
    found = np.flatnonzero((count >= directions) & where[1:-1, 1:-1])
    row, column = np.divmod(found, max(width - 2, 1))
    return _refine(grid, values, row + 1, column + 1, count[row, column])


def _refine(
    grid: Grid, values: np.ndarray, row: np.ndarray, column: np.ndarray, count: np.ndarray
) -> Peaks:
    def at(down: int, right: int) -> np.ndarray:
        return values[row + down, column + right].astype(float)

    top = at(0, 0)
    slope = np.stack([at(0, 1) - at(0, -1), at(1, 0) - at(-1, 0)], axis=-1) / 2
    twist = (at(1, 1) + at(-1, -1) - at(1, -1) - at(-1, 1)) / 4
    hessian = np.array(
        [[at(0, 1) + at(0, -1) - 2 * top, twist], [twist, at(1, 0) + at(-1, 0) - 2 * top]]
    )
    to_cells = np.linalg.inv(grid.matrix)
    # Columns of `axes` run across and along the peak, in (east, north).
    (a, b), (_, d) = np.nan_to_num(np.einsum("ki,kln,lj->ijn", to_cells, hessian, to_cells))
    middle, spread, turn = (a + d) / 2, np.hypot((a - d) / 2, b), np.arctan2(2 * b, a - d) / 2
    bend, cos, sin = np.column_stack([middle - spread, middle + spread]), np.cos(turn), np.sin(turn)
    axes = np.array([[-sin, cos], [cos, sin]]).transpose(2, 0, 1)
    ridge = bend[:, 1] > _ELONGATED * bend[:, 0]
    rise = np.einsum("ni,nij->nj", np.nan_to_num(slope) @ to_cells, axes)
    curved = (bend < 0) & np.column_stack([np.ones_like(ridge), ~ridge])
    step = np.divide(-rise, bend, out=np.zeros_like(rise), where=curved)
    step = np.clip(step, -grid.cell_size, grid.cell_size)
    value = top + (rise * step + bend * step**2 / 2).sum(axis=1)
    east, north = np.einsum("nij,nj->in", axes, step)
    easting, northing = grid.to_ground(row, column)
    strike = np.degrees(np.arctan2(axes[:, 0, 1], axes[:, 1, 1])) % 180
    breadth = np.divide(-value, bend[:, 0], out=np.full_like(top, np.inf), where=curved[:, 0])
    return Peaks(
        row=row,
        column=column,
        easting=easting + east,
        northing=northing + north,
        value=value,
        directions=count,
        strike=np.where(ridge, strike, np.nan),
        width=np.sqrt(np.abs(breadth)),
    )


def strongest_anomaly(grid: Grid) -> tuple[float, float] | None:
    """Easting and northing of the steepest gradient that is clear of the edge, and is no spike."""
    every = slice(None, None, int(np.ceil(np.sqrt(grid.values.size / _COARSE_CELLS))))
    grid = grid.window(every, every)
    inner = grid.interior(_EDGE_CELLS * grid.cell_size)
    if not inner.any():
        return None
    slope = np.nan_to_num(np.hypot(*np.gradient(grid.values, *grid.spacing)))
    # A spike is steep in four cells, with a flat one between them.
    slope = ndimage.minimum_filter(slope, 2) * inner
    easting, northing = grid.to_ground(*np.unravel_index(slope.argmax(), slope.shape))
    return float(easting), float(northing)


def spaced_out(
    easting: np.ndarray,
    northing: np.ndarray,
    radius: np.ndarray,
    merit: np.ndarray | None = None,
    *,
    spare: float | None = None,
) -> np.ndarray:
    """A mask of the points to keep: in order of `merit`, each clears its `radius` of the rest.

    With no `merit` they come in their own order. A point whose radius is over `spare` times smaller
    than another's is not cleared by it.
    """
    kept, cleared = np.zeros((2, len(easting)), bool)
    if not kept.size:
        return kept
    points, radius = np.column_stack([easting, northing]), np.asarray(radius, float)
    tree = spatial.cKDTree(points, balanced_tree=False, compact_nodes=False)
    order = np.arange(len(points)) if merit is None else np.argsort(-merit, kind="stable")
    marks, done, size = memoryview(cleared), 0, _FEWEST_ASKED
    while done < len(order):
        # The tree is asked about many points at once, but not many more than were kept last time.
        report.check_cancelled()
        ahead = np.flatnonzero(~cleared[order[done : done + 8 * size]])[:size]
        asked = order[done + ahead]
        done += ahead[-1] + 1 if len(ahead) == size else 8 * size
        if not len(asked):
            continue
        around = tree.query_ball_point(points[asked], radius[asked], return_sorted=False)
        for point, near in zip(asked.tolist(), around):
            if not marks[point]:
                kept[point] = True
                for other in near:
                    if spare is None or radius[other] >= radius[point] / spare:
                        marks[other] = True
        size = int(np.clip(2 * np.count_nonzero(kept[asked]), _FEWEST_ASKED, _MOST_ASKED))
    return kept
