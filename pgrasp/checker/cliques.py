"""Verifies a clique: areas that lie close together, and are too many to be kept apart."""

from typing import Literal

import numpy as np

from pgrasp.checker.limits import allowed_by_rules, has_room, least_and_most
from pgrasp.checker.teams import most_teams
from pgrasp.model.arrays import Array, Ints
from pgrasp.model.instance import Instance

# Another machine may round a distance differently.
DISTANCE_ROUNDING = 1e-12
_FIRST_AREAS = 1_000


def lie_within(instance: Instance, first: Ints, second: Ints, bound: float) -> bool:
    """Whether each pair has two different areas, at most `bound` apart."""
    lower, upper = np.minimum(first, second), np.maximum(first, second)
    if (lower == upper).any():
        return False
    return bool((instance.distances.between(lower, upper) <= bound * (1 + DISTANCE_ROUNDING)).all())


def is_clique(instance: Instance, areas: Ints, bound: float) -> bool:
    one, other = np.triu_indices(len(areas), 1)
    return len(areas) > 1 and lie_within(instance, areas[one], areas[other], bound)


def why_too_many(instance: Instance, areas: Ints) -> Literal["clique", "teams"] | None:
    """For lack of companies or of teams. None if the areas might all be kept apart."""
    if len(areas) > instance.n_companies or _outnumber_their_companies(instance, areas):
        return "clique"
    return "teams" if len(areas) > count_teams(instance) else None


def count_teams(instance: Instance) -> int:
    """No more areas than this can be kept wholly apart."""
    return most_teams(company_holds(instance), instance.allowed_splits)


def company_holds(instance: Instance) -> Array:
    """[company, product] whether any area is within the company's upper limits."""
    most = least_and_most(instance)[1]
    holds = np.zeros(most.shape[:2], bool)
    for areas in (slice(_FIRST_AREAS), slice(None)):  # the first few mostly settle it
        weights, qualities = instance.weights[areas], instance.quality[areas]
        for quality in np.unique(qualities):
            lightest = weights[qualities == quality].min(axis=0)
            holds |= (most[:, :, 0] >= lightest) & (most[:, :, quality + 1] >= 1)
        if holds.all():
            break
    return holds


def _outnumber_their_companies(instance: Instance, areas: Ints) -> bool:
    """Whether each area needs a company from a group that has too few."""
    choices, allowed = has_room(instance, areas), allowed_by_rules(instance)
    groups = choices.max(axis=0)  # for each product, those who can take one of the areas
    if allowed is not None:
        choices &= allowed[areas]
        by_rules = np.unique(allowed[~allowed.all(axis=2)], axis=0)
        groups = np.vstack([groups, choices.max(axis=0), by_rules])
    for group in groups:
        other_choices = choices[:, :, ~group].sum(axis=2)  # [area, product]
        if (other_choices.min(axis=1) == 0).sum() > group.sum():
            return True
    return False
