"""The true optimum of a tiny instance, from all its plans, with the limits in exact arithmetic."""

import math
from fractions import Fraction
from itertools import combinations

import numpy as np

from support.instances import distance_matrix


def feasible_plans(instance):
    """[plan, area, product]"""
    n, m, p = instance.n_areas, instance.n_companies, instance.n_products
    plans = np.indices((m,) * (n * p), np.int8).reshape(n * p, -1).T.reshape(-1, n, p)
    plans = plans[(plans != plans[:, :, :1]).any(axis=2).sum(axis=1) <= instance.allowed_splits]
    for area, product, company, is_pin, _ in zip(*instance.rules or [[]] * 5, strict=True):
        plans = plans[(plans[:, area, product] == company) == is_pin]
    lower, upper = dict(instance.widened("lower")), dict(instance.widened("upper"))
    for (company, product), share in np.ndenumerate(instance.shares):
        measures = [((10 * instance.weights[:, product]).round().astype(int), instance.tau)]
        for quality in range(len(instance.quality_classes)) if math.isfinite(instance.beta) else ():
            measures.append((10 * (instance.quality == quality), instance.beta))
        for row, (tenths, tolerance) in enumerate(measures):
            target, at = exact(share) * int(tenths.sum()), (company, product, row)
            low = 10 * exact(lower[at]) if at in lower else (1 - exact(tolerance)) * target
            high = 10 * exact(upper[at]) if at in upper else (1 + exact(tolerance)) * target
            load = (plans[:, :, product] == company) @ tenths
            plans = plans[(math.ceil(low) <= load) & (load <= math.floor(high))]
    return plans


def dispersions(instance, plans):
    distance, dispersion = distance_matrix(instance), np.full(len(plans), np.inf)
    for i, j in combinations(range(instance.n_areas), 2):
        together = (plans[:, i, :, None] == plans[:, j, None, :]).any(axis=(1, 2))
        dispersion[together] = np.minimum(dispersion[together], distance[i, j])
    return dispersion


def optimum(instance):
    """None if no plan is feasible."""
    plans = feasible_plans(instance)
    return dispersions(instance, plans).max() if len(plans) else None


def exact(value):
    return Fraction(float(value)).limit_denominator(1000)
