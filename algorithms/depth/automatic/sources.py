"""Sources, each with a fit of every shape, and what the fits say together."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .fit.gauss_newton import FIT
from .fit.shapes import BLOCK, DEPTH, Shape
from .neighbourhood import nearest

DISTINCT = 3.0  # ratio of depths at which two sources can be told apart, one over the other
BROAD = 1.05  # depths of half-width beyond which a body has separate contacts
_MOST_MISFIT, _MOST_QUIET_MISFIT = 0.3, 0.7
_LOUD = 5.0  # so many times the noise is geology, however ill it is fitted
REGULAR = 0.1  # irregularity below which a body is near enough its ideal to be studied closely
QUIET = 1.7  # a residual up to this many times the noise of the quiet parts may be noise too


@dataclass(frozen=True, eq=False)
class Sources:
    """`fits` has a row to each source and a column to each of `shapes`.

    `level` is the number of the level at which each source is fitted.
    """

    shapes: Sequence[Shape]
    fits: np.ndarray
    level: np.ndarray

    @classmethod
    def guessed(
        cls, shapes: Sequence[Shape], bodies: np.ndarray, level: np.ndarray | int
    ) -> Sources:
        fits = np.zeros((len(bodies), len(shapes)), FIT)
        fits["body"], fits["deviance"] = bodies[:, None], np.inf
        return cls(shapes, fits, np.full(len(bodies), level))

    def __len__(self) -> int:
        return len(self.fits)

    def take(self, which: np.ndarray) -> Sources:
        return Sources(self.shapes, self.fits[which], self.level[which])

    def join(self, others: Sources) -> Sources:
        fits = np.concatenate([self.fits, others.fits])
        return Sources(self.shapes, fits, np.concatenate([self.level, others.level]))

    def at_levels(self, level: np.ndarray) -> Sources:
        return Sources(self.shapes, self.fits, level)

    def replaced(self, which: np.ndarray, others: Sources) -> Sources:
        """With `others` in place of the sources `which`."""
        fits, level = self.fits.copy(), self.level.copy()
        fits[which], level[which] = others.fits, others.level
        return Sources(self.shapes, fits, level)

    def claims(self, others: Sources, reach: float, smaller_too: bool = True) -> np.ndarray:
        """Which `others` are too near one of these to be told from it: within `reach` depths.

        Seen from high up, a swarm of small sources looks like one deep source. So a source claims
        much larger ones too, unless told that it has been taken out and cannot be mistaken.
        """
        if not len(self) or not len(others):
            return np.zeros(len(others), bool)
        apart, near = nearest(self.place, 3, others.place)
        own, theirs = self.scale[near], others.scale[:, None]
        alike = (own < DISTINCT * theirs) & (smaller_too | (theirs < DISTINCT * own))
        return (alike & (apart < reach * np.maximum(own, theirs))).any(axis=1)

    @cached_property
    def scale(self) -> np.ndarray:
        """The depth of the thin dike or pipe whose anomaly would be as broad."""
        return self.depth / np.array([shape.deeper for shape in self.shapes])[self.shape]

    @cached_property
    def shape(self) -> np.ndarray:
        """The number of the shape that fits each source best."""
        shares = np.array([shape.share for shape in self.shapes])
        return (self.fits["deviance"] - 2 * np.log(shares)).argmin(axis=1)

    @cached_property
    def best(self) -> np.ndarray:
        return self.fits[np.arange(len(self)), self.shape]

    @property
    def body(self) -> np.ndarray:
        return self.best["body"]

    @cached_property
    def outline(self) -> np.ndarray:
        """`body`, but no shallower than its `scale`: a contact's anomaly is broad for its depth."""
        body = self.body.copy()
        body[:, DEPTH] = np.maximum(self.depth, self.scale)
        return body

    @property
    def place(self) -> np.ndarray:
        return self.body[:, :2]

    @property
    def depth(self) -> np.ndarray:
        return self.body[:, DEPTH]

    @property
    def evidence(self) -> np.ndarray:
        """Twice the logarithm of how much likelier the window is with the body than without."""
        return -self.best["deviance"]

    @property
    def in_the_quiet(self) -> np.ndarray:
        """Whether the body leaves little but noise in its window."""
        return self.best["excess"] < QUIET

    @property
    def loud(self) -> np.ndarray:
        """Whether the body leaves far more than noise in its window."""
        return self.best["excess"] > _LOUD

    @property
    def sound(self) -> np.ndarray:
        """Whether the body fits well enough to foretell its field further off."""
        most = np.where(self.in_the_quiet, _MOST_QUIET_MISFIT, _MOST_MISFIT)
        return (self.best["misfit"] < most) & (self.evidence > 0)

    @property
    def doubt(self) -> np.ndarray:
        """The scatter of the depth over the shapes that fit, as a share of the depth."""
        behind = self.fits["deviance"] - self.best["deviance"][:, None]
        chance = np.exp(-behind / 4) * [shape.share for shape in self.shapes]  # a tempered one
        off = self.fits["body"][:, :, DEPTH] - self.depth[:, None]
        return np.sqrt(np.average(off**2 + self.fits["depth_err"] ** 2, 1, chance)) / self.depth

    @property
    def irregularity(self) -> np.ndarray:
        """The part of each source's misfit that noise cannot account for, from 0 to 1."""
        return self.best["misfit"] * np.sqrt(np.maximum(1 - (QUIET / self.best["excess"]) ** 2, 0))

    @property
    def is_block(self) -> np.ndarray:
        return np.array([shape.sizes == BLOCK for shape in self.shapes])[self.shape]

    @property
    def to_centre(self) -> np.ndarray:
        return np.array([shape.to_centre for shape in self.shapes])[self.shape]

    @cached_property
    def linear(self) -> np.ndarray:
        return np.array([shape.linear for shape in self.shapes])[self.shape]
