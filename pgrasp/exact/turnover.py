"""What each company must give up and take on, by counting alone. It serves at any size."""

from typing import NamedTuple

import numpy as np

from pgrasp.exact.windows import Windows
from pgrasp.model.arrays import Array, Floats, Ints
from pgrasp.model.previous import NEW

# More than the relative rounding error of a sum over all areas.
_ROUNDING = 1e-9


class Turnover(NamedTuple):
    """Every feasible plan keeps to these counts."""

    most_kept: Ints  # [company, product] of the areas that it had last year
    least_gained: Ints  # of all others


def forced_turnover(windows: Windows, previous: Ints) -> Turnover:
    """`previous[area, product]` is last year's company, as in `Previous.owner`."""
    counts = np.zeros((2, *windows.low.shape[:2]), np.int64)
    for product, weights in enumerate(windows.weights.T):
        order = np.argsort(weights, kind="stable")
        weights, quality, owners = weights[order], windows.quality[order], previous[order, product]
        for company in range(len(windows.low)):
            low, high = windows.low[company, product], windows.high[company, product]
            fits = weights <= high[0]
            if windows.allowed is not None:
                fits &= windows.allowed[order, product, company]
            own = np.flatnonzero(fits & (owners == company))
            others = weights[fits & (owners != company)]
            counts[:, company, product] = (
                _most_kept(weights[own], quality[own], high),
                _least_gained(weights[own], quality[own], others, low, high),
            )
    return Turnover(*counts)


def least_by_counting(windows: Windows, previous: Ints) -> Ints:
    """[product] a bound on its changes. Each is a loss, and a gain of an area that is not new."""
    most_kept, least_gained = forced_turnover(windows, previous)
    new = (previous == NEW).sum(axis=0)
    return np.maximum(len(previous) - new - most_kept.sum(axis=0), least_gained.sum(axis=0) - new)


def _most_kept(weights: Floats, quality: Ints, high: Floats) -> int:
    """The weights are in rising order, here and below."""
    lightest = weights[_within_counts(quality, high[1:])]
    return int((lightest.cumsum() <= high[0] * (1 + _ROUNDING)).sum())


def _least_gained(weights: Floats, quality: Ints, others: Floats, low: Floats, high: Floats) -> int:
    heaviest = weights[::-1][_within_counts(quality[::-1], high[1:])]
    reachable = heaviest.sum() + np.r_[0, others[::-1].cumsum()]
    for_weight = (reachable < low[0] * (1 - _ROUNDING)).sum()
    had = np.bincount(quality, minlength=len(low))[: len(low) - 1]
    return int(max(for_weight, np.maximum(low[1:] - had, 0).sum()))


def _within_counts(quality: Ints, most: Floats) -> Array:
    """Whether each area is among the first `most[class]` of its class."""
    chosen = np.ones(len(quality), bool)
    for label, count in enumerate(most):
        in_class = quality == label
        chosen[in_class & (in_class.cumsum() > count)] = False
    return chosen
