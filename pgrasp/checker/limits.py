"""What the constraints leave possible, as the checker's proofs may use it."""

import numpy as np

from pgrasp.checker.check import allowed_amounts, slack_of
from pgrasp.model.arrays import Array, Floats, Ints
from pgrasp.model.instance import Instance


def least_and_most(instance: Instance) -> tuple[Floats, Floats]:
    """[company, product, row] no plan that the audit accepts has less, or more."""
    target, low, high = allowed_amounts(instance)
    slack = 2 * slack_of(target, high)  # the audit's, and as much again for the rounding of sums
    least, most = np.maximum(low - slack, 0), high + slack
    whole = np.ones(low.shape[1:], bool)
    whole[:, 0] = (instance.weights == np.floor(instance.weights)).all(axis=0)
    return np.where(whole, np.ceil(least), least), np.where(whole, np.floor(most), most)


def has_room(instance: Instance, areas: Ints) -> Array:
    """[area, product, company] whether the area alone is within the company's upper limits."""
    most = least_and_most(instance)[1].T  # [row, product, company]
    fits = instance.weights[areas][:, :, None] <= most[0]
    return fits & (most[instance.quality[areas] + 1] >= 1)


def allowed_by_rules(instance: Instance) -> Array | None:
    """[area, product, company]"""
    shape = instance.n_areas, instance.n_products, instance.n_companies
    return instance.rules.allowed(*shape) if instance.rules else None
