"""What the annealing knows of the map, and what it keeps while it works on a tile."""

from typing import Any, NamedTuple

import numpy as np

from pgrasp.kernels.plan import record
from pgrasp.kernels.problem import Problem
from pgrasp.kernels.rng import new_state
from pgrasp.model.arrays import Array, Floats, Ints

# Two chains of a trade together.
MOST_MEMBERS = 20
# A plan may only have so many of each. They index `Tile.spare` and `Prices.counts`.
SPLITS, TOUCHING, CHANGES = range(3)


class Patches(NamedTuple):
    """Neighbourhoods of several sizes, in each of which the companies should have their shares."""

    start: Ints  # patch k has the areas from `area[start[k]]` up to `area[start[k + 1]]`
    area: Ints
    first: Ints  # an area is in those from `patch[first[area]]` up to `patch[first[area + 1]]`
    patch: Ints  # the smallest first
    weight: Array  # [patch] what a squared error costs there


class Prices(NamedTuple):
    """What a plan costs. Weights are in average areas."""

    counts: Floats  # of a split, a touching pair and a change
    miss: Floats  # [company, product, row] of a load's squared distance from its target
    size: Array  # [area, product] its weight
    share: Array  # [product, company]
    previous: Ints  # [area, product], or empty


class Tile(NamedTuple):
    """A part of the map, with its part of every slack and of every error."""

    counters: Any
    owner: Ints  # [area, product] of the whole map
    inside: Array  # [area] it lies in the tile
    movable: Array  # [area] it does, and no other tile can bring it into conflict
    areas: Ints  # the movable ones, in the first `counters["count"]` places
    miss: Floats  # [company, product, row] load less target
    fall: Floats  # by how much the load may still fall
    rise: Floats
    spare: Ints  # how many more splits, touching pairs and changes there may be
    error: Array  # [patch, product, company] load less share
    rng: Array


class Trade(NamedTuple):
    """The move that is being tried: areas whose products change between two companies."""

    members: Ints
    former: Ints  # [member, product] its company now
    sign: Ints  # [member, product] 1 from the source to the target, −1 back, or 0
    flow: Floats  # [product, row] from the source to the target
    more: Ints  # splits, touching pairs and changes
    through: Array  # [patch] scratch, 0 between trades


def make_tile(problem: Problem, patches: Patches) -> Tile:
    (n_areas, n_products), loads = problem.weights.shape, problem.low
    return Tile(
        record(count=np.int64, cursor=np.int64, touching_is_priced=np.bool_, accepted=np.int64),
        np.zeros((n_areas, n_products), np.int32),
        np.zeros(n_areas, np.bool_),
        np.zeros(n_areas, np.bool_),
        np.zeros(n_areas, np.int32),
        np.zeros_like(loads),
        np.zeros_like(loads),
        np.zeros_like(loads),
        np.zeros(3, np.int64),
        np.zeros((len(patches.weight), n_products, len(loads)), np.float32),
        new_state(),
    )


def make_trade(problem: Problem, patches: Patches) -> Trade:
    _, n_products, n_rows = problem.low.shape
    return Trade(
        np.zeros(MOST_MEMBERS, np.int64),
        np.zeros((MOST_MEMBERS, n_products), np.int32),
        np.zeros((MOST_MEMBERS, n_products), np.int32),
        np.zeros((n_products, n_rows)),
        np.zeros(3, np.int64),
        np.zeros(len(patches.weight), np.float32),
    )
