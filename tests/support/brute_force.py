"""The true optimum of a tiny instance, from all its plans, with the limits in exact arithmetic."""

import math
from fractions import Fraction
from itertools import combinations

import numpy as np

from support.instances import distance_matrix


def optimum(instance):
    """None if no plan is feasible."""
    n, m, p = instance.n_areas, instance.n_companies, instance.n_products
    plans = np.indices((m,) * (n * p), np.int8).reshape(n * p, -1).T.reshape(-1, n, p)
    plans = plans[(plans != plans[:, :, :1]).any(axis=2).sum(axis=1) <= instance.max_splits]
    measures = [((10 * instance.households).round().astype(int), instance.tau)]
    if math.isfinite(instance.beta):
        measures += [(1 * (instance.quality == q), instance.beta) for q in set(instance.quality)]
    for (company, product), share in np.ndenumerate(instance.shares):
        for amounts, tolerance in measures:
            target = exact(share) * int(amounts.sum())
            low, high = (1 - exact(tolerance)) * target, (1 + exact(tolerance)) * target
            load = (plans[:, :, product] == company) @ amounts
            plans = plans[(math.ceil(low) <= load) & (load <= math.floor(high))]
    if not len(plans):
        return None
    distance, dispersion = distance_matrix(instance), np.full(len(plans), np.inf)
    for i, j in combinations(range(n), 2):
        together = (plans[:, i, :, None] == plans[:, j, None, :]).any(axis=(1, 2))
        dispersion[together] = np.minimum(dispersion[together], distance[i, j])
    return dispersion.max()


def exact(value):
    return Fraction(float(value)).limit_denominator(1000)
