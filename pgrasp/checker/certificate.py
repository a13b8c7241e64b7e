"""Verifies a proof by the shares without a solver: by sums and distances alone."""

import numpy as np

from pgrasp.checker.check import SLACK, allowed_amounts
from pgrasp.model.bound import Cover
from pgrasp.model.instance import Instance

# Far more than the rounding of the sums below.
_MARGIN = 1e-9


def proves(instance: Instance, cover: Cover, bound: float) -> bool:
    """Whether the cover shows that no feasible plan has a dispersion above `bound`."""
    if not (_is_well_formed(instance, cover) and _cliques_lie_within(instance, cover, bound)):
        return False
    reachable, needed = reachable_and_needed(instance, cover)
    return reachable < needed * (1 - _MARGIN)


def reachable_and_needed(instance: Instance, cover: Cover) -> tuple[float, float]:
    """The most value that the companies can get from areas beyond the bound, and what they need."""
    weighed, by_class = cover.multipliers[:, 0], cover.multipliers[:, 1:].sum(axis=0)
    value = instance.weights @ weighed + by_class[instance.quality]
    each = np.repeat(cover.weights, np.diff(cover.starts))
    covered = np.bincount(cover.members, each, instance.n_areas)
    reachable = len(cover.companies) * cover.weights.sum() + np.maximum(value - covered, 0).sum()

    target, low, _ = allowed_amounts(instance)
    least = np.maximum(low - SLACK * target, 0)
    least[:, :, 1:] = np.ceil(least[:, :, 1:])
    whole = (instance.weights % 1 == 0).all(axis=0)
    least[:, whole, 0] = np.ceil(least[:, whole, 0])
    return float(reachable), float((least[cover.companies] * cover.multipliers).sum())


def _is_well_formed(instance: Instance, cover: Cover) -> bool:
    companies, multipliers, members, starts, weights = cover
    return bool(
        multipliers.shape == (instance.n_products, 1 + len(instance.quality_classes))
        and all(part.ndim == 1 for part in (companies, members, starts, weights))
        and all(part.dtype.kind == "i" for part in (companies, members, starts))
        and all((np.isfinite(part) & (part >= 0)).all() for part in (multipliers, weights))
        and len(starts) == len(weights) + 1
        and (starts[0], starts[-1]) == (0, len(members))
        and (np.diff(starts) > 0).all()
        and ((members >= 0) & (members < instance.n_areas)).all()
        and ((companies >= 0) & (companies < instance.n_companies)).all()
        and len(np.unique(companies)) == len(companies)
    )


def _cliques_lie_within(instance: Instance, cover: Cover, bound: float) -> bool:
    sizes = np.diff(cover.starts)
    for size in np.unique(sizes[sizes > 1]):
        cliques = np.sort(cover.members[cover.starts[:-1][sizes == size, None] + np.arange(size)])
        one, other = (cliques[:, side].astype(np.int64) for side in np.triu_indices(size, 1))
        first, second = np.divmod(np.unique(one * instance.n_areas + other), instance.n_areas)
        if (first == second).any() or (instance.distances.between(first, second) > bound).any():
            return False
    return True
