"""Give each source a window of the right size, free of its neighbours, and try the shapes in it."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain

import numpy as np

from ....runtime import report
from ....runtime.parallel import parallel_map
from ..sources import QUIET, Sources
from .gauss_newton import fit_shape
from .neighbours import Neighbours
from .shapes import BLOCK, CYLINDER, DEPTH, DIKE, PIPE, SPHERE, STEP, STOCK, STRIKE, Shape
from .windows import BroadLevel, Level, Levels, Windows

LEAST_EVIDENCE = 21.0  # that a source must have; a random field all but never gives as much
PROMISING = 5.0  # evidence for a thin body at which its relatives are worth trying
_CLOSE = 25.0, 0.3  # a shape behind by this deviance, and share of the evidence, starts afresh
_ELONGATED = 0.25  # share of a pipe's evidence that a dike has, at which a block is worth trying
_DETAILED = 150.0  # evidence at which a round anomaly may yet show a block's corners
_FALLBACKS = 2  # smaller windows tried near an edge
_BATCH = 1500
_WORTH_A_THREAD = 400  # sources; with fewer, threads only wait for each other in the interpreter


def fit_sources(
    sources: Sources,
    levels: Levels,
    neighbours: Neighbours,
    shapes: Sequence[int] | None = None,
    fallbacks: int = _FALLBACKS,
) -> Sources:
    """Fit the `shapes` of those numbers, by default all, each source at its own level.

    A source whose window would leave the data gets a smaller one, and failing that no fit.
    """
    batches = levels.batches(sources.place, sources.level, fallbacks, _BATCH)
    numbers = sources.level.copy()
    for level, members, _ in batches:
        level.prepare()
        numbers[members] = levels.number_of(level)

    def work(batch: tuple[Level, np.ndarray, np.ndarray]) -> np.ndarray:
        level, members, cells = batch
        own = sources.take(members)
        windows = windows_round(own, level, cells, neighbours)
        return _try_shapes(own, windows, shapes or range(len(own.shapes)))

    fits = sources.fits.copy()
    fits["deviance"] = np.inf
    large = [batch for batch in batches if len(batch[1]) >= _WORTH_A_THREAD]
    small = [batch for batch in batches if len(batch[1]) < _WORTH_A_THREAD]
    results = chain(parallel_map(work, large), map(work, small))
    for (_, members, _), fitted in zip(report.steps(large + small), results):
        fits[members] = fitted
    return Sources(sources.shapes, fits, numbers)


def windows_round(own: Sources, level: Level, cells: np.ndarray, others: Neighbours) -> Windows:
    """The windows centred on `cells`, less the field of all sources but their `own`."""
    centres = np.column_stack(level.grid.to_ground(*cells.T))
    return Windows.of(level, centres, level.readings(cells), others.field(level, centres, own))


def _try_shapes(own: Sources, windows: Windows, shapes: Sequence[int]) -> np.ndarray:
    """New fits. A shape that did well last time goes on from there."""
    fits = own.fits.copy()
    fits["deviance"] = np.inf
    tried = np.isfinite(own.fits["deviance"])
    close = own.fits["deviance"] < _CLOSE[0] - (1 - _CLOSE[1]) * own.evidence[:, None]
    for number in shapes:
        shape, evidence = own.shapes[number], -fits["deviance"].min(axis=1)
        if number in (DIKE, PIPE):
            start, wanted = own.body.copy(), close[:, number] | ~tried[:, number]
            wanted |= own.linear == shape.linear
            start[:, DEPTH] = own.scale
        else:
            start, wanted = _from_thin(shape, fits, evidence, isinstance(windows.level, BroadLevel))
            wanted = close[:, number] | wanted
        start[close[:, number]] = own.fits["body"][close[:, number], number]
        which = np.flatnonzero(wanted)
        if which.size:
            rival = -np.maximum(evidence[which], LEAST_EVIDENCE)
            fits[which, number] = fit_shape(shape, windows.take(which), start[which], rival)
    return fits


def _from_thin(
    shape: Shape, fits: np.ndarray, evidence: np.ndarray, broad: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Where to start a shape, from the thin body of its kind, and where it is worth trying."""
    thin = fits[:, DIKE if shape.linear else PIPE]
    start, gain = thin["body"].copy(), -thin["deviance"]
    start[:, DEPTH] *= shape.deeper
    for column, usual in shape.sizes:
        start[:, column] = usual * start[:, DEPTH]
    start[:, STRIKE] = fits["body"][:, DIKE, STRIKE]
    if shape.sizes == BLOCK and broad:  # its corners show near by, if at all
        return start, np.zeros(len(start), bool)
    if shape.sizes == BLOCK:
        elongated = -fits["deviance"][:, DIKE] > _ELONGATED * gain
        best = fits[np.arange(len(fits)), fits["deviance"].argmin(axis=1)]
        angular = (evidence > _DETAILED) & (best["excess"] > QUIET)
        return start, (gain > LEAST_EVIDENCE) & (elongated | angular) & (gain > evidence / 4)
    if shape.sizes == STOCK and broad:
        return start, (gain > PROMISING) & (gain > 0.8 * evidence - 10)
    if shape.sizes == STOCK:  # what a sphere, a cylinder or a step may really be
        rivals = fits["deviance"][:, [CYLINDER, STEP] if shape.linear else [SPHERE]]
        return start, (gain > _DETAILED / 2) & (-rivals.min(axis=1) > evidence - 5)
    kind = gain >= -fits["deviance"][:, PIPE if shape.linear else DIKE]
    return start, (gain > PROMISING) & (kind | (gain > 0.8 * evidence - 3))
