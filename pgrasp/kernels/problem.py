"""An instance as flat arrays: the areas' amounts, and the windows of constraints (2) and (3)."""

import math
from typing import NamedTuple

import numpy as np

from pgrasp.model.arrays import Floats, Ints
from pgrasp.model.instance import Instance

# A company's load has one row for households, then one for each quality class.
HOUSEHOLDS = 0
# An amount that meets a limit exactly must not fail by the rounding of (1 ± τ) · share · total.
_ROUNDING = 1e-12


class Problem(NamedTuple):
    households: Floats  # [area]
    quality_row: Ints  # [area]
    low: Floats  # [company, product, row]
    high: Floats
    scale: Floats  # makes a violation relative to the company's target
    max_splits: int


def make_problem(instance: Instance) -> Problem:
    counts = np.bincount(instance.quality, minlength=len(instance.quality_classes))
    totals = np.array([instance.households.sum(), *counts])
    target = instance.shares[:, :, None] * totals
    tolerance = np.array([instance.tau] + [instance.beta] * len(counts))
    free = np.isinf(tolerance)
    margin = (np.where(free, 0, tolerance) + _ROUNDING) * target
    average_area = np.array([totals[0] / instance.n_areas] + [1] * len(counts))
    return Problem(
        households=_exactly_summable(instance.households),
        quality_row=(instance.quality + 1).astype(np.uint32),
        low=np.where(free, 0, np.maximum(target - margin, 0)),
        high=np.where(free, np.inf, target + margin),
        scale=1 / np.where(target > 1e-12 * average_area, target, average_area),
        max_splits=int(instance.max_splits) if instance.n_products > 1 else 0,
    )


def whole_windows(problem: Problem) -> tuple[Floats, Floats]:
    """The windows, narrowed to whole numbers where only those can occur."""
    whole = np.ones(problem.low.shape[2], bool)
    whole[HOUSEHOLDS] = (problem.households % 1 == 0).all()
    low = np.where(whole, np.ceil(problem.low), problem.low)
    return low, np.where(whole, np.floor(problem.high), problem.high)


def _exactly_summable(households: Floats) -> Floats:
    """Rounds off the last bits, so that loads never drift however often areas come and go."""
    grain = 2.0 ** (math.frexp(households.sum())[1] - 52)
    rounded = np.round(households / grain) * grain
    return np.where(households > 0, np.maximum(rounded, grain), 0)
