"""What a trade costs. A trade that breaks a constraint costs infinitely much."""

import numpy as np

from pgrasp.kernels.anneal.chains import Pair
from pgrasp.kernels.anneal.state import CHANGES, SPLITS, TOUCHING, Patches, Prices, Tile, Trade
from pgrasp.kernels.graph import Graph
from pgrasp.kernels.jit import inlined, merged, wide
from pgrasp.kernels.plan import is_split, share_a_company
from pgrasp.kernels.problem import HOUSEHOLDS, Problem, may_take
from pgrasp.model.arrays import Ints


@merged
def cost_of_loads(
    problem: Problem, prices: Prices, tile: Tile, trade: Trade, pair: Pair, count: int
) -> float:
    """Fills in the flow."""
    source, target = pair
    n_products, n_rows = trade.flow.shape
    cost = 0.0
    for product in range(n_products):
        for row in range(n_rows):
            trade.flow[product, row] = 0
        for member in range(count):
            area, sign = trade.members[member], trade.sign[member, product]
            if sign and not may_take(problem, area, product, target if sign > 0 else source):
                cost = np.inf
            trade.flow[product, HOUSEHOLDS] += sign * problem.weights[area, product]
            trade.flow[product, problem.quality_row[area]] += sign
        for row in range(n_rows):
            flow = trade.flow[product, row]
            if flow == 0:
                continue
            gives, gets = (source, product, row), (target, product, row)
            most = min(tile.fall[gives], tile.rise[gets])
            if flow > most or -flow > min(tile.rise[gives], tile.fall[gets]):
                cost = np.inf
            cost += flow * prices.miss[gives] * (flow - 2 * tile.miss[gives])
            cost += flow * prices.miss[gets] * (flow + 2 * tile.miss[gets])
    return cost


@merged
def cost_of_counts(
    graph: Graph, prices: Prices, tile: Tile, trade: Trade, pair: Pair, count: int
) -> float:
    """Writes the trade into the plan, area by area, and counts what that adds."""
    owner, touching_is_priced = tile.owner, tile.counters["touching_is_priced"]
    splits = touching = changes = 0
    for member in range(count):
        area = trade.members[member]
        for after in range(2):
            for product in range(owner.shape[1]):
                if after and trade.sign[member, product]:
                    owner[area, product] = pair[1] if trade.sign[member, product] > 0 else pair[0]
            sign = 2 * after - 1
            splits += sign * is_split(owner, area)
            if touching_is_priced:
                touching += sign * _fellows(graph, owner, area)
            if len(prices.previous):
                changes -= sign * _kept(prices.previous, owner, area)
    trade.more[SPLITS], trade.more[TOUCHING], trade.more[CHANGES] = splits, touching, changes
    cost = 0.0
    for kind in range(len(trade.more)):
        fits = trade.more[kind] <= tile.spare[kind]
        cost += prices.counts[kind] * trade.more[kind] if fits else np.inf
    return cost


@merged
def slope_of_patches(
    patches: Patches, prices: Prices, tile: Tile, trade: Trade, pair: Pair, count: int
) -> float:
    """The part of the patches' cost that is linear in the flow."""
    source, target, cost = np.uint32(pair[0]), np.uint32(pair[1]), 0.0
    for member in range(count):
        area = trade.members[member]
        for product in range(tile.owner.shape[1]):
            if trade.sign[member, product]:
                slope = np.float32(0)
                for slot in range(patches.first[area], patches.first[area + 1]):
                    patch = patches.patch[slot]
                    gap = tile.error[patch, product, target] - tile.error[patch, product, source]
                    slope += patches.weight[patch] * gap
                cost += 2 * slope * trade.sign[member, product] * prices.size[area, product]
    return cost


@merged
def curve_of_patches(patches: Patches, prices: Prices, trade: Trade, count: int) -> float:
    """The part that is quadratic in the flow, and so never negative."""
    cost = last = 0.0
    for product in range(trade.sign.shape[1]):
        if not _moves_like_the_last(prices, trade, product, count):
            last = 0.0
            for member in range(count):
                area = trade.members[member]
                size = np.float32(trade.sign[member, product]) * prices.size[area, product]
                for slot in range(patches.first[area], patches.first[area + (size != 0)]):
                    trade.through[patches.patch[slot]] += size
            for member in range(count):
                area, part = trade.members[member], np.float32(0)
                moves = trade.sign[member, product] != 0
                for slot in range(patches.first[area], patches.first[area + moves]):
                    patch = patches.patch[slot]
                    part += patches.weight[patch] * trade.through[patch] * trade.through[patch]
                    trade.through[patch] = 0
                last += 2 * float(part)
        cost += last
    return cost


@inlined
def _moves_like_the_last(prices: Prices, trade: Trade, product: int, count: int) -> bool:
    alike = product > 0
    for member in range(count if alike else 0):
        area = trade.members[member]
        alike &= trade.sign[member, product] == trade.sign[member, product - 1]
        alike &= prices.size[area, product] == prices.size[area, product - 1]
    return alike


@inlined
def _fellows(graph: Graph, owner: Ints, area: int) -> int:
    count = 0
    for slot in range(graph.start[area], graph.start[area + 1]):
        count += share_a_company(owner, area, wide(graph.neighbour[slot]))
    return count


@inlined
def _kept(previous: Ints, owner: Ints, area: int) -> int:
    count = 0
    for product in range(owner.shape[1]):
        count += previous[area, product] == owner[area, product]
    return count
