"""Fit one shape to many windows at once, by Gauss-Newton with the weights solved for linearly."""

from __future__ import annotations

import numpy as np

from .shapes import BLOCK, DEPTH, EAST, GEOMETRY, MOST_PATTERNS, NORTH, SIZE, STRIKE, Shape
from .windows import RADIUS, Level, Windows

_ITERATIONS = 10
_SETTLED = 2.0  # a step that promises less deviance than this is taken unchecked, and is the last
# For derivatives by differences, in units of the distance to the source. A smaller nudge magnifies
# float32's rounding, until a tile and the whole grid choose different sources.
_NUDGE = 0.02
_LONGEST_STEP = 0.4  # in the same units
_DAMPING = 4.0  # as if the geometry were known beforehand to within half that distance
SIZE_DOUBT = 0.7  # standard deviation, before fitting, of the logarithm of size over depth
_COMPLEXITY_PENALTY = (
    2.7  # deviance that a shape pays for each weight or angle beyond a thin dike's
)
_OUT_OF_THE_RACE = 15.0  # deviance behind the best shape

# `deviance` is counted from that of the background alone, so a real source's is well below zero.
# `misfit` is the weighted size of the residual over that of the data, from 0 to 1. `excess` is how
# many times rougher the residual is than the quiet parts of the grid. `amplitude` is the range of
# the body's field in its window. A body with a width has a `size_deviation`, the logarithm of
# that width over the usual one in units of `SIZE_DOUBT`, whose variance the data have `narrowed`
# from 1.
# `trade` is the change in depth, in metres, that goes with a unit of size deviation.
FIT = np.dtype(
    [
        ("body", float, GEOMETRY),
        ("weights", float, MOST_PATTERNS),
        ("deviance", float),
        ("depth_err", float),
        ("size_deviation", float),
        ("narrowed", float),
        ("trade", float),
        ("misfit", float),
        ("excess", float),
        ("amplitude", float),
    ]
)


def fit_shape(shape: Shape, windows: Windows, start: np.ndarray, rival: np.ndarray) -> np.ndarray:
    """A `FIT` to each window, from the bodies `start`.

    A fit is given up once it has no hope of coming near the deviance `rival`.
    """
    level, count = windows.level, len(start)
    shift = np.zeros((count, GEOMETRY))
    shift[:, :2], shift[:, DEPTH] = windows.centres, -level.height
    trial = _bounded(shape, level, start - shift)
    precision = windows.precision.copy()
    fits = np.zeros(count, FIT)
    fits["deviance"] = np.inf
    active = np.arange(count)
    for _ in range(_ITERATIONS):
        fit, ahead, precision[active] = _step(
            shape, windows.take(active), trial[active], precision[active]
        )
        promise = fit["deviance"] - ahead["deviance"]
        gained = fits["deviance"][active] - fit["deviance"]
        better, settled = gained > 0, promise < _SETTLED
        fit[settled] = ahead[settled]
        fits[active[better]] = fit[better]
        halfway = (trial[active] + fits["body"][active]) / 2
        trial[active] = np.where(better[:, None], ahead["body"], halfway)
        behind = fits["deviance"][active] - rival[active]
        hopeful = behind < _OUT_OF_THE_RACE + np.where(better, 3 * promise, 0)
        hopeful |= promise > precision.shape[1] / 4  # so far out that the promise means little
        active = active[np.where(better, ~settled, gained < -_SETTLED) & hopeful]
        if not active.size:
            break
    fits["body"] += shift
    fits["weights"] *= windows.scale[:, None]
    return fits


def _step(
    shape: Shape, windows: Windows, body: np.ndarray, precision: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The fit at `body`, the fit foreseen one step on, and the precision of the components."""
    level, background = windows.level, windows.level.background
    moves = _moves(shape, body)
    free, nudged = len(moves), len(moves) * len(body)
    # The patterns at the body and at each nudge from it, all in one call.
    bodies = np.concatenate([(body + _NUDGE * moves).reshape(nudged, GEOMETRY), body])
    patterns = shape.patterns(level.east, level.north, bodies, level.lift)
    # In units of the distance to the source, so that float32 has room for their squares.
    unit = (body[:, DEPTH, None] ** (shape.decay * (shape.sizes != BLOCK))).astype(np.float32)
    columns = np.empty((free + len(patterns), *windows.data.shape), np.float32)
    for number, pattern in enumerate(patterns):
        background.components(pattern[nudged:] * unit, out=columns[free + number])
    basis = columns[free:].transpose(1, 0, 2)
    matrix, gradient = normal_equations(basis, windows.data, precision)
    weights = solve(matrix, gradient[:, :, None])[:, :, 0].astype(np.float32)
    model = (weights[:, None] @ basis)[:, 0]
    residuals = windows.data - model
    deviance, precision = background.judge(residuals, windows.floor, windows.swell)

    fit = np.zeros(len(body), FIT)
    fit["body"], fit["weights"][:, : len(patterns)] = body, weights * unit
    fit["deviance"] = (
        deviance
        - windows.deviance
        + _COMPLEXITY_PENALTY * (len(patterns) - 2 + (shape.sizes == BLOCK))
    )
    left, explained = (np.einsum("bn,bn->b", part * precision, part) for part in (residuals, model))
    left /= level.breadth  # more samples hold more noise, but are no worse fitted
    fit["misfit"] = np.sqrt(left / np.maximum(left + explained, 1e-30))
    fit["excess"] = np.sqrt(background.roughness(precision) / windows.floor)

    fields = np.zeros((free + 1, len(body), len(level.east)), np.float32)
    for pattern, weight in zip(patterns, (weights * unit / np.float32(_NUDGE)).T):
        fields += pattern.reshape(fields.shape) * weight[:, None]
    fit["amplitude"] = np.ptp(fields[free], axis=1) * _NUDGE * windows.scale
    background.components(fields[:free] - fields[free], out=columns[:free])
    matrix, gradient = normal_equations(columns.transpose(1, 0, 2), residuals, precision)
    change, promise = _solve_step(shape, level, fit, matrix, gradient, free)
    change /= np.maximum(1, np.abs(change[:, :free]).max(axis=1) / _LONGEST_STEP)[:, None]

    ahead = fit.copy()
    ahead["body"] = _bounded(shape, level, body + np.einsum("bm,mbg->bg", change[:, :free], moves))
    ahead["weights"][:, : len(patterns)] += change[:, free:] * unit
    ahead["deviance"] -= promise
    if shape.sizes:
        ahead["size_deviation"] = _size_deviation(level, ahead["body"], *shape.sizes[0])
    return fit, ahead, precision


def _solve_step(
    shape: Shape, level: Level, fit: np.ndarray, matrix: np.ndarray, gradient: np.ndarray, free: int
) -> tuple[np.ndarray, np.ndarray]:
    """The change in the `free` moves and the weights, and the deviance it promises.

    Also gives `fit` its depth error, and charges it for its size.
    """
    body = fit["body"]
    matrix[:, range(free), range(free)] += _DAMPING
    sizes = shape.sizes
    # Right-hand sides: the gradient, then what picks out the depth and each size's size deviation.
    asked = np.zeros((*gradient.shape, 2 + len(sizes)))
    asked[:, 0, 1] = 1
    for number, (column, usual) in enumerate(sizes, start=-len(sizes)):
        depth, slope = _depth(level, body), asked[:, :, number]
        size_deviation = _size_deviation(level, body, column, usual)
        slope[:, 0], slope[:, free + number] = -body[:, DEPTH] / depth, 1
        slope /= SIZE_DOUBT
        matrix += slope[:, :, None] * slope[:, None]
        gradient -= size_deviation[:, None] * slope
        fit["deviance"] += size_deviation**2
        if column == SIZE:
            fit["size_deviation"] = size_deviation
    asked[:, :, 0] = gradient
    answers = solve(matrix, asked)
    promise, depth_variance, *narrowed = np.abs((answers * asked).sum(axis=1)).T
    fit["depth_err"] = body[:, DEPTH] * np.sqrt(depth_variance)
    if sizes:
        fit["narrowed"] = np.clip(narrowed[0], 1e-6, 1)
        fit["trade"] = body[:, DEPTH] * answers[:, 0, 2] / fit["narrowed"]
    # Occam's factor: a free size costs as much as the data have narrowed it down.
    fit["deviance"] -= sum(np.log(np.maximum(share, 1e-6)) for share in narrowed)
    return answers[:, :, 0], promise


def _moves(shape: Shape, body: np.ndarray) -> np.ndarray:
    """The ways in which a body may change, depth first and size last, each by about its whole."""
    distance = body[:, DEPTH]
    turns = shape.has_strike and not shape.linear
    moves = np.zeros((3 + turns + len(shape.sizes), *body.shape))
    moves[0, :, DEPTH] = distance
    if shape.linear:
        moves[1, :, EAST] = distance * np.cos(body[:, STRIKE])
        moves[1, :, NORTH] = -distance * np.sin(body[:, STRIKE])
    else:
        moves[1, :, EAST] = moves[2, :, NORTH] = distance
    if shape.has_strike:
        moves[2 + turns, :, STRIKE] = 1
    for number, (column, _) in enumerate(shape.sizes, start=3 + turns):
        moves[number, :, column] = body[:, column]
    return moves


def _size_deviation(level: Level, body: np.ndarray, column: int, usual: float) -> np.ndarray:
    return np.log(body[:, column] / (usual * _depth(level, body))) / SIZE_DOUBT


def _depth(level: Level, body: np.ndarray) -> np.ndarray:
    """Below the sensor, for bodies whose depth is counted from the level."""
    return np.maximum(body[:, DEPTH] - level.height, 0.4 * level.spacing)


def _bounded(shape: Shape, level: Level, body: np.ndarray) -> np.ndarray:
    """Keep bodies where their window can see them, and of a size that it can tell."""
    reach = RADIUS * level.spacing
    least, most = [-reach, -reach, 0.4 * level.spacing], [reach, reach, 2 * reach]
    body[:, :3] = np.minimum(np.maximum(body[:, :3], least), most)
    for column, usual in shape.sizes:
        size = usual * _depth(level, body)
        body[:, column] = np.minimum(np.maximum(body[:, column], size / 4), size * 5)
    return body


def normal_equations(
    columns: np.ndarray, data: np.ndarray, precision: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For each window, those of the weighted least-squares fit of its `columns` to its `data`."""
    weighted = columns * precision[:, None]
    matrix = (weighted @ columns.transpose(0, 2, 1)).astype(float)
    return matrix, (weighted @ data[:, :, None])[:, :, 0].astype(float)


def solve(matrix: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Solve normal equations, held off singularity by as much as float32 has rounded them."""
    diagonal = np.einsum("...ii->...i", matrix)
    diagonal += 2e-6 * diagonal + 1e-30
    return np.linalg.solve(matrix, right)
