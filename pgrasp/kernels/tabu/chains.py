"""Kempe chains: two companies trade a connected piece of their areas, which adds no conflict."""

from pgrasp.kernels.graph import Graph
from pgrasp.kernels.jit import helper, merged, wide
from pgrasp.kernels.plan import Plan, held
from pgrasp.kernels.problem import HOUSEHOLDS, Problem
from pgrasp.kernels.tabu.balance import penalty_change, review
from pgrasp.kernels.tabu.conflicts import active_slots
from pgrasp.kernels.tabu.moves import hand_over
from pgrasp.kernels.tabu.state import Tabu
from pgrasp.model.arrays import Ints

# Stands in the best move for a partner: the move is the chain that starts at its area.
CHAIN = -2


@helper
def offer_chain(
    problem: Problem, graph: Graph, plan: Plan, tabu: Tabu, start: tuple[int, int, int]
) -> None:
    """`start` is (area, source, target)."""
    area, source, target = start
    tally, flow = tabu.tally, tabu.flow
    count = _collect(graph, plan.owner, tabu, start)
    if count < 2:
        return
    delta = 0.0
    for product in range(plan.owner.shape[1]):
        for member in tabu.chain[:count]:
            company = plan.owner[member, product]
            sign = int(company == source) - int(company == target)
            flow[HOUSEHOLDS] += sign * problem.households[member]
            flow[problem.quality_row[member]] += sign
        for row in range(len(flow)):
            delta += penalty_change(tabu.balance, plan.load, (source, product, row), -flow[row])
            delta += penalty_change(tabu.balance, plan.load, (target, product, row), flow[row])
            flow[row] = 0
    if delta < tally["delta"]:
        tally["delta"] = delta
        tally["area"] = area
        tally["partner"] = CHAIN
        tally["source"] = source
        tally["target"] = target


@merged
def make_chain(
    problem: Problem, graph: Graph, plan: Plan, tabu: Tabu, start: tuple[int, int, int]
) -> None:
    _, source, target = start
    for member in tabu.chain[: _collect(graph, plan.owner, tabu, start)]:
        tabu.frozen_until[member] = tabu.tally["steps"] + 2
        for product in range(plan.owner.shape[1]):
            company = wide(plan.owner[member, product])
            if company in (source, target):
                to = member, product, source + target - company
                hand_over(problem, graph, plan, tabu.conflicts, to)
    review(tabu.balance, plan.load, source)
    review(tabu.balance, plan.load, target)


@helper
def _collect(graph: Graph, owner: Ints, tabu: Tabu, start: tuple[int, int, int]) -> int:
    """Puts the chain into `tabu.chain`. Returns its length, or 0 if it does not fit."""
    area, source, target = start
    chain = tabu.chain
    chain[0], count, done = area, 1, 0
    while done < count:
        tabu.tally["work"] += tabu.conflicts.degree[chain[done]] // 2 + 4
        for slot in active_slots(graph, tabu.conflicts, chain[done]):
            other = wide(graph.neighbour[slot])
            if held(owner, other, source) + held(owner, other, target) and _is_new(
                chain, count, other
            ):
                if count == len(chain):
                    return 0
                chain[count] = other
                count += 1
        done += 1
    return count


@merged
def _is_new(chain: Ints, count: int, area: int) -> bool:
    repeats = 0
    for index in range(count):
        repeats += chain[index] == area
    return repeats == 0
