"""A move gives one area a new pattern: a company for each product."""

import math
from typing import Any

from pgrasp.kernels.jit import helper, inlined, merged, wide
from pgrasp.kernels.problem import HOUSEHOLDS
from pgrasp.kernels.repair.state import BACK, TOGETHER, WHOLE, Repair
from pgrasp.kernels.rng import below
from pgrasp.model.arrays import Ints

# Any miss counts as much as so many areas more, so that the smallest ones get mended too.
_FOR_ANY_MISS = 0.3
_TABU_STEPS = 6
_TIE = 1e-9


@helper
def cheapest_move(state: Repair) -> tuple[int, float]:
    """Its number among those that are listed, or -1, and its cost. Chance breaks ties."""
    chosen, least, ties = -1, math.inf, 0
    for number in range(state.now.moves):
        move = state.moves[number]
        _set_pattern(state, move)
        cost = _cost_of_pattern(state, move.area)
        if cost < least - _TIE:
            chosen, least, ties = number, cost, 1
        elif cost < least + _TIE:
            ties += 1
            if below(state.rng, ties) == 0:
                chosen = number
    state.now.work += state.now.moves * (1 + len(state.pattern) // 2)
    return chosen, least


@inlined
def _set_pattern(state: Repair, move: Any) -> None:
    area, pattern = move.area, state.pattern
    for product in range(len(pattern)):
        company = wide(state.owner[area, product])
        if move.reach == BACK:
            if 0 <= state.previous[area, product] < state.windows.shape[1]:
                company = wide(state.previous[area, product])
        elif (
            product == move.product
            or move.reach == WHOLE
            or (move.reach == TOGETHER and company == state.owner[area, move.product])
        ):
            company = move.company
        pattern[product] = company


@merged
def _cost_of_pattern(state: Repair, area: int) -> float:
    """Infinite where it is forbidden, or no move at all."""
    now, pattern, owner, windows = state.now, state.pattern, state.owner[area], state.windows
    row, cost, moves = wide(state.quality_row[area]), 0.0, False
    for product in range(len(pattern)):
        old, new = wide(owner[product]), wide(pattern[product])
        if old == new:
            continue
        weight = state.weights[area, product]
        if (
            state.tabu_until[area, product] > now.step
            or weight > windows[product, new, HOUSEHOLDS].high
            or windows[product, new, row].high < 1
            or (len(state.allowed) and not state.allowed[area, product, new])
        ):
            return math.inf
        cost += _cost_of(windows[product, old, HOUSEHOLDS], -weight)
        cost += _cost_of(windows[product, new, HOUSEHOLDS], weight)
        cost += _cost_of(windows[product, old, row], -1.0)
        cost += _cost_of(windows[product, new, row], 1.0)
        cost += _more_changes(state.previous[area, product], old, new)
        moves = True
    if now.max_splits < len(state.owner):
        splits = now.splits + _count_split(pattern) - _count_split(owner)
        cost += now.split_price * (max(splits, now.max_splits) - max(now.splits, now.max_splits))
    if len(state.neighbour):
        more = conflicts(state, area, pattern) - conflicts(state, area, owner)
        cost += now.conflict_price * more
    return cost if moves else math.inf


@helper
def make_move(state: Repair, number: int) -> None:
    _set_pattern(state, state.moves[number])
    now, area = state.now, state.moves[number].area
    owner, chosen, row = state.owner[area], state.pattern, wide(state.quality_row[area])
    now.splits += _count_split(chosen) - _count_split(owner)
    now.conflicts += conflicts(state, area, chosen) - conflicts(state, area, owner)
    _tell_neighbours(state, area, -1)
    for product in range(len(owner)):
        old, new = wide(owner[product]), wide(chosen[product])
        if old != new:
            state.windows[product, old, HOUSEHOLDS].load -= state.weights[area, product]
            state.windows[product, new, HOUSEHOLDS].load += state.weights[area, product]
            state.windows[product, old, row].load -= 1
            state.windows[product, new, row].load += 1
            now.changes += _more_changes(state.previous[area, product], old, new)
            state.tabu_until[area, product] = now.step + 2 + below(state.rng, _TABU_STEPS)
            owner[product] = new
    _tell_neighbours(state, area, 1)
    if not state.is_suspect[area]:
        state.is_suspect[area], state.suspects[now.suspects] = True, area
        now.suspects += 1


@inlined
def conflicts(state: Repair, area: int, pattern: Ints) -> int:
    """With the area's neighbours, if it had this pattern."""
    count = 0
    for product in range(len(pattern)):
        if state.near[area, pattern[product]] and _is_first(pattern, product):
            count += state.near[area, pattern[product]]
    return count


@inlined
def is_split(pattern: Ints) -> bool:
    for product in range(1, len(pattern)):  # noqa: SIM110
        if pattern[product] != pattern[0]:
            return True
    return False


@inlined
def _count_split(pattern: Ints) -> int:
    return 1 if is_split(pattern) else 0


@inlined
def _cost_of(window: Any, amount: float) -> float:
    return window.price * (_miss(window, window.load + amount) - _miss(window, window.load))


@inlined
def _miss(window: Any, load: float) -> float:
    beyond = max(window.low - load, load - window.high)
    return beyond * window.scale + _FOR_ANY_MISS if beyond > 0 else 0.0


@inlined
def _more_changes(previous: int, old: int, new: int) -> int:
    if previous == old:
        return 1
    return -1 if previous == new else 0


@inlined
def _is_first(pattern: Ints, product: int) -> bool:
    """Whether its company has no earlier product of the area."""
    for earlier in range(product):  # noqa: SIM110
        if pattern[earlier] == pattern[product]:
            return False
    return True


@helper
def _tell_neighbours(state: Repair, area: int, count: int) -> None:
    owner = state.owner[area]
    for product in range(len(owner)):
        if _is_first(owner, product):
            for slot in range(state.start[area], state.start[area + 1]):
                state.near[state.neighbour[slot], owner[product]] += count
