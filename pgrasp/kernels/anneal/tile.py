"""Setting a tile up for a round."""

import numpy as np

from pgrasp.kernels.anneal.state import Patches, Prices, Tile, Trade
from pgrasp.kernels.graph import Graph
from pgrasp.kernels.jit import kernel, merged
from pgrasp.model.arrays import Array, Ints


@kernel
def enter(
    graph: Graph, patches: Patches, prices: Prices, tile: Tile, trade: Trade, earlier: Array
) -> None:
    """Freezes the areas that conflict with one of an `earlier` tile, and measures the patches."""
    count, inside = 0, trade.through
    for area in range(len(tile.inside)):
        tile.movable[area] = tile.inside[area]
        if not tile.inside[area]:
            continue
        for slot in range(graph.start[area], graph.start[area + 1]):
            tile.movable[area] &= not earlier[graph.neighbour[slot]]
        tile.areas[count] = area
        count += tile.movable[area]
        for slot in range(patches.first[area], patches.first[area + 1]):
            inside[patches.patch[slot]] += 1
    tile.counters["count"], tile.counters["cursor"] = count, 0
    for patch in range(len(inside)):
        if inside[patch]:
            members = patches.area[patches.start[patch] : patches.start[patch + 1]]
            _measure(prices, tile.owner, members, inside[patch] / len(members), tile.error[patch])
            inside[patch] = 0


@merged
def _measure(prices: Prices, owner: Ints, members: Ints, part: float, error: Array) -> None:
    """The tile sees only its `part` of the error, or else all tiles would repair all of it."""
    for product in range(owner.shape[1]):
        load, total = error[product], np.float32(0)
        load[:] = 0
        for area in members:
            load[np.uint32(owner[area, product])] += prices.size[area, product]
        for company in range(len(load)):
            total += load[company]
        for company in range(len(load)):
            load[company] = part * (load[company] - prices.share[product, company] * total)
