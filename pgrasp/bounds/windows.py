"""The limits of constraints (2) and (3), as a proof may use them."""

from typing import NamedTuple

import numpy as np

from pgrasp.model.arrays import Floats
from pgrasp.model.instance import Instance

# Wider than the checker's slack, so that no proof rules out a plan that the checker accepts.
_SLACK = 1e-9


class Windows(NamedTuple):
    """Row 0 is households, and each further row counts the areas of a quality class."""

    amounts: Floats  # [area, row]
    low: Floats  # [company, product, row]
    high: Floats


def make_windows(instance: Instance) -> Windows:
    n_classes = len(instance.quality_classes) if np.isfinite(instance.beta) else 0
    in_class = instance.quality[:, None] == np.arange(n_classes)
    amounts = np.column_stack([instance.households, in_class])
    target = instance.shares[:, :, None] * amounts.sum(axis=0)
    margin = target * (np.array([instance.tau] + [instance.beta] * n_classes) + _SLACK)
    low, high = np.maximum(target - margin, 0), target + margin
    whole = (amounts % 1 == 0).all(axis=0)
    return Windows(amounts, np.where(whole, np.ceil(low), low), np.where(whole, high // 1, high))


def usable_companies(windows: Windows) -> int:
    """How many companies can take any area at all, for the product where they are fewest."""
    amounts, _, high = windows
    if amounts.shape[1] == 1:
        usable = high[:, :, 0] >= amounts[:, 0].min()
    else:
        lightest = np.where(amounts[:, 1:] > 0, amounts[:, :1], np.inf).min(axis=0)
        usable = ((high[:, :, 1:] >= 1) & (high[:, :, :1] >= lightest)).any(axis=2)
    return int(usable.sum(axis=0).min())
