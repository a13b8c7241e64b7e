"""Lists the moves that may mend a constraint. Long lists are a sample, from a random area on."""

from pgrasp.kernels.jit import helper, inlined, wide
from pgrasp.kernels.problem import HOUSEHOLDS
from pgrasp.kernels.repair.moves import conflicts, is_split
from pgrasp.kernels.repair.state import ALONE, BACK, TOGETHER, WHOLE, Repair
from pgrasp.kernels.rng import below
from pgrasp.model.arrays import Ints

_ENOUGH_MOVES = 300


@helper
def list_for_window(state: Repair, areas: Ints, product: int, company: int, row: int) -> None:
    window = state.windows[product, company, row]
    has_too_much = window.load > window.high
    at = below(state.rng, len(areas))
    for _ in range(len(areas)):
        at = at + 1 if at + 1 < len(areas) else 0
        area = areas[at]
        if (state.owner[area, product] == company) != has_too_much:
            continue
        if row != HOUSEHOLDS and state.quality_row[area] != row:
            continue
        for taker in range(state.windows.shape[1]) if has_too_much else range(company, company + 1):
            _add_with_partners(state, area, product, taker)
        if state.now.moves > _ENOUGH_MOVES:
            return
    state.now.work += len(areas) // 8


@helper
def list_joins(state: Repair, areas: Ints) -> None:
    """Split areas go whole to one of their companies."""
    at = below(state.rng, len(areas))
    for _ in range(len(areas)):
        at = at + 1 if at + 1 < len(areas) else 0
        area = areas[at]
        if is_split(state.owner[area]):
            for product in range(len(state.pattern)):
                _add(state, area, product, wide(state.owner[area, product]), WHOLE)
        if state.now.moves > _ENOUGH_MOVES:
            return


@helper
def list_for_conflict(state: Repair) -> None:
    """One area of a pair that is too close goes to another company."""
    area = _area_in_conflict(state)
    for slot in range(state.start[area], state.start[area + 1]):
        other = wide(state.neighbour[slot])
        for own in range(len(state.pattern)):
            for its in range(len(state.pattern)):
                if state.owner[area, own] == state.owner[other, its]:
                    for company in range(state.windows.shape[1]):
                        _add(state, area, own, company, TOGETHER)
                        _add(state, other, its, company, TOGETHER)
                    return


@helper
def list_returns(state: Repair, areas: Ints, product: int) -> None:
    """Areas go back to last year's company."""
    at = below(state.rng, len(areas))
    for _ in range(len(areas)):
        at = at + 1 if at + 1 < len(areas) else 0
        area = areas[at]
        previous = wide(state.previous[area, product])
        if previous != state.owner[area, product] and 0 <= previous < state.windows.shape[1]:
            _add_with_partners(state, area, product, previous)
            if len(state.pattern) > 1:
                _add(state, area, product, previous, BACK)
        if state.now.moves > _ENOUGH_MOVES:
            return
    state.now.work += len(areas) // 8


@inlined
def _area_in_conflict(state: Repair) -> int:
    now = state.now
    while True:
        at = below(state.rng, now.suspects)
        area = state.suspects[at]
        if conflicts(state, area, state.owner[area]):
            return area
        now.suspects -= 1
        state.suspects[at], state.is_suspect[area] = state.suspects[now.suspects], False


@inlined
def _add_with_partners(state: Repair, area: int, product: int, company: int) -> None:
    """The product alone, and with those that have the same company."""
    _add(state, area, product, company, ALONE)
    for other in range(len(state.pattern)):
        if other != product and state.owner[area, other] == state.owner[area, product]:
            _add(state, area, product, company, TOGETHER)
            return


@inlined
def _add(state: Repair, area: int, product: int, company: int, reach: int) -> None:
    if state.now.moves < len(state.moves):
        move = state.moves[state.now.moves]
        move.area, move.product, move.company, move.reach = area, product, company, reach
        state.now.moves += 1
