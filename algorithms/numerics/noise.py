"""The measures of noise that grids, profiles and readings share."""

from __future__ import annotations

import numpy as np

MAD_TO_SIGMA = 1.4826  # the standard deviation of normal noise, over its median size
_FEW = 2000
_REPEATED = 0.8  # rounded values have fewer distinct levels than this share of their number


def robust_deviation(residuals: np.ndarray) -> float:
    """The standard deviation of noise round zero, from the median size, which outliers leave."""
    return MAD_TO_SIGMA * float(np.median(np.abs(residuals))) if residuals.size else 0.0


def rounding_step(values: np.ndarray, negligible: float = 0.0) -> float:
    """The step to which `values` are rounded, such as 1 for whole nT; 0 if they are not.

    A `negligible` step may come out as 0 too, which saves sorting all the values.
    """
    known = values[np.isfinite(values)]
    if negligible and np.diff(np.unique(known[:_FEW])).min(initial=np.inf) <= negligible:
        return 0.0
    levels = np.unique(known)
    return float(np.diff(levels).min()) if 1 < len(levels) < _REPEATED * len(known) else 0.0


def roughness(distance: np.ndarray, values: np.ndarray, order: int = 4, lag: int = 1) -> np.ndarray:
    """Sizes of the divided differences along a line, scaled so that white noise keeps its own.

    Differences of a high `order` leave almost nothing of a buried source. With a `lag` they are
    taken between the means of that many stations. The result is shorter than `values`.
    """
    if lag > 1:
        distance, values = (np.convolve(each, np.ones(lag), "valid") for each in (distance, values))
    count = max(len(values) - order * lag, 0)
    places = [slice(first * lag, first * lag + count) for first in range(order + 1)]
    products = np.ones((order + 1, count))
    for i, one in enumerate(places):
        for j, other in enumerate(places[:i]):
            apart = distance[one] - distance[other]
            products[i] *= apart
            products[j] *= -apart
    weights = 1 / products
    difference = sum(weight * values[place] for weight, place in zip(weights, places))
    return np.abs(difference) / np.sqrt(lag * np.einsum("ij,ij->j", weights, weights))
