"""Objective (1) and constraints (2) to (4), recomputed from the instance and the plan alone."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from pgrasp.checker.audit import Amount, Audit
from pgrasp.model import limits
from pgrasp.model.arrays import Ints
from pgrasp.model.distances import Distances, Pairs
from pgrasp.model.errors import PgraspError
from pgrasp.model.instance import Instance

# An amount that meets its limit exactly must not fail by rounding. Relative to the target.
SLACK = 1e-10


def check(instance: Instance, plan: ArrayLike) -> Audit:
    """Audits `plan[area, product]`, which holds indices into `instance.companies`."""
    owner = checked_plan(instance, plan)
    company_dispersion = dict.fromkeys(instance.companies, math.inf)
    closest: tuple[float, tuple[int, ...]] = math.inf, ()
    touching = [np.zeros(0, np.int64)]
    for index, company in enumerate(instance.companies):
        territory = np.flatnonzero((owner == index).any(axis=1))
        if len(territory) < 2:
            continue
        first, second, length = _closest_pairs(instance.distances, territory)
        company_dispersion[company] = float(length[0])
        keys = first * instance.n_areas + second
        closest = min(closest, (float(length[0]), divmod(int(keys.min()), instance.n_areas)))
        touching.append(keys[length == 0])
    return Audit(
        dispersion=closest[0],
        closest_pair=tuple(instance.ids[area] for area in closest[1]),
        company_dispersion=company_dispersion,
        touching_pairs=len(np.unique(np.concatenate(touching))),
        splits=int((owner != owner[:, :1]).any(axis=1).sum()),
        max_splits=instance.max_splits,
        amounts=tuple(_amounts(instance, owner)),
        unit=instance.distances.unit,
    )


def checked_plan(instance: Instance, plan: ArrayLike) -> Ints:
    shape = instance.n_areas, instance.n_products
    try:
        owner = np.asarray(plan)
    except ValueError:
        raise PgraspError(f"plan: expected the shape {shape}, got rows of unequal length") from None
    if owner.ndim == 1:
        owner = owner[:, None]
    if owner.shape != shape:
        raise PgraspError(f"plan: expected the shape {shape}, got {owner.shape}")
    if owner.dtype.kind not in "iu" or owner.min() < 0 or owner.max() >= instance.n_companies:
        raise PgraspError(f"plan: expected company indices from 0 to {instance.n_companies - 1}")
    return owner.astype(np.int64)


def _closest_pairs(distances: Distances, territory: Ints) -> Pairs:
    within = distances.subset(territory)
    pairs = within.pairs_within(within.tight_group(2)[1], limits.PAIRS)
    if pairs is None:
        raise PgraspError(f"a company has more than {limits.PAIRS:,} pairs of coincident areas")
    ties = pairs.length == pairs.length.min()
    return Pairs(territory[pairs.first[ties]], territory[pairs.second[ties]], pairs.length[ties])


def _amounts(instance: Instance, owner: Ints) -> Iterator[Amount]:
    measures = [("households", instance.households, instance.tau)]
    if math.isfinite(instance.beta):
        for index, quality in enumerate(instance.quality_classes):
            name = f"areas of quality {quality}" if len(instance.quality_classes) > 1 else "areas"
            measures.append((name, (instance.quality == index).astype(float), instance.beta))
    totals = [values.sum() for _, values, _ in measures]
    for company, company_name in enumerate(instance.companies):
        for product, product_name in enumerate(instance.products):
            mine = np.flatnonzero(owner[:, product] == company)
            for (measure, values, tolerance), total in zip(measures, totals, strict=True):
                target = float(instance.shares[company, product] * total)
                actual = float(values[mine].sum())
                ok = abs(actual - target) <= (tolerance + SLACK) * target
                low, high = max((1 - tolerance) * target, 0.0), (1 + tolerance) * target
                yield Amount(company_name, product_name, measure, actual, low, high, ok)
