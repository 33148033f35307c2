"""The ideal bodies that are fitted, whatever their magnetisation and the field's direction.

A body's anomaly is a weighted sum of a few *patterns*: two for a linear body and five for a compact
one. The weights take up the directions of field and magnetisation, and a linear body's dip, so only
the geometry has to be searched for.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....solutions import FieldType

# A body's geometry is a row of six numbers: metres, but radians for the strike. SIZE is a
# half-width or a thickness, and LENGTH is half a block's length along strike or a pipe's whole.
GEOMETRY = 6
EAST, NORTH, DEPTH, STRIKE, SIZE, LENGTH = range(GEOMETRY)
MOST_PATTERNS = 5


# The sizes that a shape may have: each a column of the geometry, and its usual value in depths.
WIDE = ((SIZE, 0.6),)
THICK = ((SIZE, 3.0),)  # from the top down to the bottom
STOCK = ((SIZE, 0.6), (LENGTH, 6.0))  # a radius, and a length from the top down
BLOCK = ((SIZE, 0.5), (LENGTH, 1.7))


@dataclass(frozen=True)
class Shape:
    """A body whose field falls off with distance to the power `decay`.

    `index` is the structural index reported. `share` is how common the shape is taken to be before
    a survey is seen. `deeper` is roughly how many times deeper it must lie than a thin dike, if
    linear, or a thin pipe, if not, to look like one.
    """

    name: str
    index: float
    decay: int
    linear: bool
    share: float
    deeper: float = 1.0
    sizes: tuple[tuple[int, float], ...] = ()

    @property
    def has_strike(self) -> bool:
        return self.linear or self.sizes == BLOCK

    @property
    def has_width(self) -> bool:
        return self.sizes in (WIDE, STOCK, BLOCK)

    @property
    def to_centre(self) -> bool:
        """Whether the depth is to the body's centre rather than its top."""
        return self.name in ("sphere", "cylinder")

    def patterns(
        self, east: np.ndarray, north: np.ndarray, body: np.ndarray, lift: np.ndarray | float = 0.0
    ) -> list[np.ndarray]:
        """The patterns of `body` (a row to each window) at points of the windows, `lift` up."""
        body = body.astype(np.float32)[:, :, None]
        east, north = east - body[:, EAST], north - body[:, NORTH]
        depth, size = body[:, DEPTH] + lift, body[:, SIZE]
        if self.has_strike:
            sin, cos = np.sin(body[:, STRIKE]), np.cos(body[:, STRIKE])
            across = east * cos - north * sin
            if self.sizes == BLOCK:
                along = east * sin + north * cos
                ends = (
                    _difference(*(_corner(along + end, across + a, depth) for a in (size, -size)))
                    for end in (body[:, LENGTH], -body[:, LENGTH])
                )
                return _difference(*ends)
            if self.sizes in (WIDE, STOCK):
                edges = (_linear(self.decay - 1, across + a, depth) for a in (size, -size))
                top = _difference(*edges)
                if self.sizes == WIDE:
                    return top
                # The bottom is too far off for its width to matter; the edges are 2i size apart.
                real, imaginary = _linear(self.decay, across, depth + body[:, LENGTH])
                return [top[0] + 2 * size * imaginary, top[1] - 2 * size * real]
            top = _linear(self.decay, across, depth)
            if self.sizes == THICK:
                return _difference(top, _linear(self.decay, across, depth + size))
            return top
        east_squared, north_squared = east * east, north * north
        squared = east_squared + north_squared
        radial = _radial(self.decay, squared, depth)
        if self.sizes:
            # A disc of radius a multiplies the spectrum by 2 J1(ka) / ka. To the fourth order that
            # is the mean of 1 and cos(ka / sqrt 2): points at the depths z and z + ia / sqrt 2.
            rim = _radial(self.decay, squared, depth + np.complex64(0.7071j) * size)
            radial = [(one + other.real) / 2 for one, other in zip(radial, rim)]
        if self.sizes == STOCK:  # the bottom is too far off for its width to matter
            radial = _difference(radial, _radial(self.decay, squared, depth + body[:, LENGTH]))
        even, odd, fourfold = radial
        return [
            even,
            odd * east,
            odd * north,
            fourfold * (east_squared - north_squared),
            fourfold * east * north,
        ]

    def anomaly(
        self,
        east: np.ndarray,
        north: np.ndarray,
        body: np.ndarray,
        weights: np.ndarray,
        lift: np.ndarray | float,
    ) -> np.ndarray:
        """The sum of the patterns, by a row of `weights` to each window."""
        columns = weights.astype(np.float32).T[:, :, None]
        return sum(part * by for part, by in zip(self.patterns(east, north, body, lift), columns))


DIKE, PIPE, CONTACT, CYLINDER, SPHERE, STEP = range(6)  # places among either field's shapes
PROBES = DIKE, PIPE, CONTACT  # enough to tell whether there is a source at all
SHAPES = {
    FieldType.MAGNETIC: (
        Shape("dike", 1, 1, True, 0.12),
        Shape("pipe", 2, 2, False, 0.05),
        Shape("contact", 0, 0, True, 0.15, 0.55),
        Shape("cylinder", 2, 2, True, 0.01, 1.45),
        Shape("sphere", 3, 3, False, 0.13, 1.35),
        Shape("step", 0.5, 0, True, 0.05, 0.65, THICK),
        Shape("dike", 1, 1, True, 0.15, 0.85, WIDE),
        Shape("pipe", 2, 2, False, 0.13, 0.9, WIDE),
        Shape("dike", 1, 1, False, 0.07, 0.7, BLOCK),
        Shape("pipe", 2, 2, False, 0.03, 0.9, STOCK),
        Shape("dike", 1, 1, True, 0.05, 0.85, STOCK),
    ),
    FieldType.GRAVITY: (
        Shape("dike", 0, 0, True, 0.1),
        Shape("pipe", 1, 1, False, 0.1),
        Shape("contact", -1, -1, True, 0.05, 0.5),
        Shape("cylinder", 1, 1, True, 0.1, 1.6),
        Shape("sphere", 2, 2, False, 0.2, 1.5),
        Shape("ribbon", 0.5, 0, True, 0.1, 1.1, THICK),
        Shape("dike", 0, 0, True, 0.1, 0.85, WIDE),
        Shape("pipe", 1, 1, False, 0.1, 0.9, WIDE),
    ),
}


def _difference(first: list[np.ndarray], second: list[np.ndarray]) -> list[np.ndarray]:
    return [one - other for one, other in zip(first, second)]


def _linear(decay: int, across: np.ndarray, depth: np.ndarray) -> list[np.ndarray]:
    """Real and imaginary parts of w ln w, ln w, 1 / w or 1 / w^2, with w = depth + i across."""
    squared = across * across + depth * depth
    if decay <= 0:
        real, imaginary = 0.5 * np.log(squared), np.arctan(across / depth)
        if decay == 0:
            return [real, imaginary]
        return [depth * real - across * imaginary, depth * imaginary + across * real]
    real, imaginary = depth / squared, -across / squared
    if decay == 1:
        return [real, imaginary]
    return [real * real - imaginary * imaginary, 2 * real * imaginary]


def _corner(along: np.ndarray, across: np.ndarray, depth: np.ndarray) -> list[np.ndarray]:
    """One corner's part in the patterns of a magnetic prism with no bottom."""
    side, end = along * along + depth * depth, across * across + depth * depth
    distance, area = np.sqrt(side + across * across), along * across
    return [
        np.log(1 + distance / depth),
        np.arcsinh(along / np.sqrt(end)),
        np.arcsinh(across / np.sqrt(side)),
        np.arctan(area / (side + depth * distance)),
        np.arctan(area / (end + depth * distance)),
    ]


def _radial(decay: int, squared: np.ndarray, depth: np.ndarray) -> list[np.ndarray]:
    """What, times radius^m and cos or sin(m azimuth), is harmonic and falls as distance^-decay.

    For m of 0, 1 and 2 that is the integral of k^(decay - 1) exp(-k depth) Jm(k radius) over k.
    `squared` is the radius squared, and `depth` may be complex.
    """
    distance = _root(squared + depth * depth)
    inverse = _inverse(distance)
    if decay == 1:
        slant = _inverse(distance + depth)
        return [inverse, inverse * slant, inverse * slant * slant]
    square = inverse * inverse
    cube = square * inverse
    if decay == 2:
        # (2 distance + depth) / (distance + depth)^2, in place: this is the fits' busiest line.
        slant = _inverse(distance + depth)
        distance *= slant
        distance += 1
        distance *= slant
        distance *= cube
        return [depth * cube, cube, distance]
    fifth = cube * square
    return [depth * depth * fifth - cube / 3, depth * fifth, fifth]


def _root(values: np.ndarray) -> np.ndarray:
    """numpy takes complex roots and quotients one at a time, and real ones many times faster."""
    if not np.iscomplexobj(values):
        return np.sqrt(values)
    real, imaginary = values.real.copy(), values.imag.copy()
    real = np.sqrt((np.sqrt(real * real + imaginary * imaginary) + real) / 2)
    return _complex(real, imaginary / (2 * real))


def _inverse(values: np.ndarray) -> np.ndarray:
    if not np.iscomplexobj(values):
        return 1 / values
    real, imaginary = values.real.copy(), values.imag.copy()
    scale = 1 / (real * real + imaginary * imaginary)
    return _complex(real * scale, -imaginary * scale)


def _complex(real: np.ndarray, imaginary: np.ndarray) -> np.ndarray:
    values = np.empty(real.shape, np.complex64)
    values.real, values.imag = real, imaginary
    return values
