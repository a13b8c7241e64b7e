"""The plan that misses the limits on the amounts least, if any number of areas may be split."""

import math

import numpy as np

from pgrasp.exact.plans import PlanModel, remainder
from pgrasp.exact.windows import Windows
from pgrasp.model.arrays import Floats, Ints
from pgrasp.search.clock import Clock

# Up to this many areas a product is solved exactly, and beyond it a part at a time.
_FREE_AREAS = 160
_NODES = 2_000
_FRUITLESS_PARTS = 2
# A company without a share gets areas only where rules leave no other way.
_PRICE_WITHOUT_A_SHARE = 1e3
_NO_EDGES = np.zeros((2, 0), np.int64)


def least_violating(windows: Windows, plan: Ints, clock: Clock) -> Ints:
    """Improves the plan. Without a limit on the splits, each product is a problem of its own."""
    plan = plan.copy()
    for product in range(plan.shape[1]):
        only = np.s_[:, product : product + 1]
        own = windows._replace(
            weights=windows.weights[only],
            target=windows.target[only],
            low=windows.low[only],
            high=windows.high[only],
            allowed=None if windows.allowed is None else windows.allowed[only],
        )
        plan[only] = _improved(own, plan[only], clock.portion(1 / (plan.shape[1] - product)))
    return plan


def _improved(windows: Windows, plan: Ints, clock: Clock) -> Ints:
    rng, fruitless = np.random.default_rng(0), 0
    while (misses := _misses(windows, plan)).any() and fruitless < _FRUITLESS_PARTS:
        free = _free_areas(windows, plan, misses, rng)
        better = plan.copy()
        if (
            part := _solved(remainder(windows, _NO_EDGES, plan, free)[0], plan[free], clock)
        ) is not None:
            better[free] = part
        if _misses(windows, better).sum() < misses.sum() - 1e-12:
            plan, fruitless = better, 0
        else:
            fruitless += 1
        if len(free) == len(plan) or clock.must_stop():
            break
    return plan


def _solved(windows: Windows, start: Ints, clock: Clock) -> Ints | None:
    assert windows.allowed is not None
    model = PlanModel(windows, windows.allowed, mip_rel_gap=1e-7, mip_abs_gap=1e-9)
    model.follow_shares(_prices(windows))
    model.suggest(start)
    return model.plan(model.program.solve(clock.budget(_NODES)))


def _free_areas(windows: Windows, plan: Ints, misses: Floats, rng: np.random.Generator) -> Ints:
    """The lightest areas, some of the companies in trouble, and others at random."""
    urgency = rng.random(len(plan))
    in_trouble = np.flatnonzero(misses.sum(axis=(1, 2))[plan[:, 0]])
    urgency[rng.permutation(in_trouble)[: _FREE_AREAS // 2]] = 2
    urgency[np.argsort(windows.weights[:, 0], kind="stable")[: _FREE_AREAS // 8]] = 2
    return np.sort(np.argsort(-urgency, kind="stable")[:_FREE_AREAS])


def _misses(windows: Windows, plan: Ints) -> Floats:
    loads = windows.loads(plan)
    missed = np.maximum(windows.low - loads, 0) + np.maximum(loads - windows.high, 0)
    return missed * _prices(windows)


def _prices(windows: Windows) -> Floats:
    """A miss counts relative to its target."""
    target = windows.target
    whole = np.maximum(target.sum(axis=0), math.ulp(1))
    return 1 / np.where(target > 0, target, whole / _PRICE_WITHOUT_A_SHARE**2)
