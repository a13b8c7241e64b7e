"""The annealing: draw a trade, and make it if it costs less than the temperature allows."""

import math

import numpy as np

from pgrasp.kernels.anneal.chains import TOO_LONG, Pair, direct, grow, is_member
from pgrasp.kernels.anneal.costs import (
    cost_of_counts,
    cost_of_loads,
    curve_of_patches,
    slope_of_patches,
)
from pgrasp.kernels.anneal.state import MOST_MEMBERS, Patches, Prices, Tile, Trade
from pgrasp.kernels.graph import Graph
from pgrasp.kernels.jit import kernel, merged, wide
from pgrasp.kernels.plan import ALL_PRODUCTS, NOBODY
from pgrasp.kernels.problem import Problem
from pgrasp.kernels.rng import below, uniform

# In percent of the tries.
_SWAPS = 75
_FAR_SWAPS = 10
_SINGLE_PRODUCT = 25
_CHAINS_WHERE_AREAS_MAY_TOUCH = 20
_LONG_CHAINS = 25
# Long chains take most of the time and are seldom made, but a crowded spot has no others.
_SHORT_CHAIN, _LONG_CHAIN = 3, 12
# The patches seldom gain more than this, so a trade that loses it elsewhere is dropped early.
_MOST_GAIN = 40.0
_SMALL_PATCHES = 6


@kernel
def anneal(
    problem: Problem,
    graph: Graph,
    patches: Patches,
    prices: Prices,
    tile: Tile,
    trade: Trade,
    tries: int,
    temperature: float,
) -> None:
    """Takes the areas in their order, which keeps their patches in the cache."""
    counters = tile.counters
    for _ in range(tries if counters["count"] else 0):
        counters["cursor"] = (
            counters["cursor"] + 1 if counters["cursor"] + 1 < counters["count"] else 0
        )
        source, target, count = _draw(
            graph, patches, tile, trade, wide(tile.areas[counters["cursor"]])
        )
        if count == TOO_LONG:
            continue
        pair = source, target
        cost = cost_of_loads(problem, prices, tile, trade, pair, count)
        if cost == np.inf:
            continue
        cost += temperature * math.log(uniform(tile.rng))
        cost += cost_of_counts(graph, prices, tile, trade, pair, count)
        if cost < _MOST_GAIN:
            cost += slope_of_patches(patches, prices, tile, trade, pair, count)
        if cost <= 0:
            cost += curve_of_patches(patches, prices, trade, count)
        if cost <= 0:
            _make(patches, prices, tile, trade, pair, count)
            continue
        for member in range(count):
            for product in range(tile.owner.shape[1]):
                tile.owner[trade.members[member], product] = trade.former[member, product]


@merged
def _draw(
    graph: Graph, patches: Patches, tile: Tile, trade: Trade, area: int
) -> tuple[int, int, int]:
    """The source, the target and the number of members: the area's chain, and its partner's."""
    owner, rng, n_companies = tile.owner, tile.rng, len(tile.miss)
    product = below(rng, owner.shape[1])
    scope = product if below(rng, 100) < _SINGLE_PRODUCT else ALL_PRODUCTS
    source, partner = wide(owner[area, product]), NOBODY
    if below(rng, 100) < _SWAPS:
        partner = _partner(patches, tile, area)
        target = wide(owner[partner, product]) if tile.movable[partner] else source
    else:
        target = below(rng, n_companies)
    alone = tile.counters["touching_is_priced"] and below(rng, 100) >= _CHAINS_WHERE_AREAS_MAY_TOUCH
    longest = _LONG_CHAIN if below(rng, 100) < _LONG_CHAINS else _SHORT_CHAIN
    count = 0 if target != source else TOO_LONG
    for way in range(1, -2, -2):
        first = area if way == 1 else partner
        if 0 <= count < MOST_MEMBERS and first != NOBODY and not is_member(trade, count, first):
            start, pair = count, (source, target)
            trade.members[start] = first
            count = start + 1 if alone else grow(graph, tile, trade, pair, start, longest)
            direct(owner, trade, pair, range(start, count), way, scope)
    return source, target, count


@merged
def _partner(patches: Patches, tile: Tile, area: int) -> int:
    """Mostly an area from one of the smallest patches that the area is in."""
    choices = min(patches.first[area + 1] - patches.first[area], _SMALL_PATCHES)
    if choices == 0 or below(tile.rng, 100) < _FAR_SWAPS:
        return wide(tile.areas[below(tile.rng, tile.counters["count"])])
    patch = patches.patch[patches.first[area] + below(tile.rng, choices)]
    start = patches.start[patch]
    return wide(patches.area[start + below(tile.rng, patches.start[patch + 1] - start)])


@merged
def _make(
    patches: Patches, prices: Prices, tile: Tile, trade: Trade, pair: Pair, count: int
) -> None:
    """Brings the totals up to date. The plan itself has the trade already."""
    source, target = np.uint32(pair[0]), np.uint32(pair[1])
    tile.counters["accepted"] += 1
    for kind in range(len(trade.more)):
        tile.spare[kind] -= trade.more[kind]
    for product in range(trade.flow.shape[0]):
        for row in range(trade.flow.shape[1]):
            flow = trade.flow[product, row]
            for company, step in ((source, -flow), (target, flow)):
                tile.miss[company, product, row] += step
                tile.fall[company, product, row] += step
                tile.rise[company, product, row] -= step
        for member in range(count):
            area = trade.members[member]
            size = np.float32(trade.sign[member, product]) * prices.size[area, product]
            for slot in range(patches.first[area], patches.first[area + (size != 0)]):
                tile.error[patches.patch[slot], product, source] -= size
                tile.error[patches.patch[slot], product, target] += size
