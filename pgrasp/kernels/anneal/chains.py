"""Which areas a trade moves: a lone area, or a whole Kempe chain, so that no conflict arises."""

from pgrasp.kernels.anneal.state import MOST_MEMBERS, Tile, Trade
from pgrasp.kernels.graph import Graph
from pgrasp.kernels.jit import inlined, wide
from pgrasp.kernels.plan import ALL_PRODUCTS
from pgrasp.model.arrays import Ints

TOO_LONG = -1
# (source, target)
Pair = tuple[int, int]


@inlined
def grow(graph: Graph, tile: Tile, trade: Trade, pair: Pair, start: int, longest: int) -> int:
    """Follows the edges from the member at `start`. Returns the new number of members."""
    done, count, most = start, start + 1, min(start + longest, MOST_MEMBERS)
    while done < count:
        area, done = trade.members[done], done + 1
        for slot in range(graph.start[area], graph.start[area + 1]):
            other = wide(graph.neighbour[slot])
            if _has_either(tile.owner, other, pair) and not is_member(trade, count, other):
                if count == most or not tile.movable[other]:
                    return TOO_LONG
                trade.members[count] = other
                count += 1
    return count


@inlined
def is_member(trade: Trade, count: int, area: int) -> bool:
    found = False
    for member in range(count):
        found |= trade.members[member] == area
    return found


@inlined
def direct(owner: Ints, trade: Trade, pair: Pair, part: range, way: int, scope: int) -> None:
    """A chain's members trade all products. A lone area hands over `scope`, in one `way`."""
    for member in part:
        for product in range(owner.shape[1]):
            company = trade.former[member, product] = owner[trade.members[member], product]
            sign = int(company == pair[0]) - int(company == pair[1])
            stays = sign != way or (scope != ALL_PRODUCTS and scope != product)
            trade.sign[member, product] = 0 if stays and part.stop - part.start == 1 else sign


@inlined
def _has_either(owner: Ints, area: int, pair: Pair) -> bool:
    found = False
    for product in range(owner.shape[1]):
        found |= (owner[area, product] == pair[0]) | (owner[area, product] == pair[1])
    return found
