"""One step: pick a violated constraint, make the best move for it, and weigh it if that fails."""

import numpy as np

from pgrasp.kernels.graph import Graph
from pgrasp.kernels.jit import helper, inlined, wide
from pgrasp.kernels.plan import NOBODY, Plan, share_a_company
from pgrasp.kernels.problem import Problem
from pgrasp.kernels.rng import below
from pgrasp.kernels.tabu.balance import decay_rows, review, row_at
from pgrasp.kernels.tabu.conflicts import decay_edges, in_conflict, raise_edge
from pgrasp.kernels.tabu.mend import mend_edge, mend_row, mend_splits
from pgrasp.kernels.tabu.moves import make_shift
from pgrasp.kernels.tabu.state import Tabu, exclude, size
from pgrasp.model.arrays import Ints

_NO_GAIN = -1e-9


@helper
def step(problem: Problem, graph: Graph, plan: Plan, tabu: Tabu) -> bool:
    """Returns False if nothing is violated."""
    tally, conflicts, balance = tabu.tally, tabu.conflicts, tabu.balance
    tally["delta"] = np.inf
    tally["area"] = NOBODY
    while True:
        suspects, rows = size(conflicts.suspects), size(balance.violated)
        count = suspects + rows + (plan.splits[0] > problem.max_splits)
        if count == 0:
            return False
        favour = int(tally["t4"])
        pick = below(tabu.rng, count + (favour - 1) * suspects)
        pick = pick // favour if pick < favour * suspects else pick - (favour - 1) * suspects
        area = wide(conflicts.suspects[0, min(pick, suspects)])
        if pick >= suspects or in_conflict(conflicts, plan.owner, area):
            break
        exclude(conflicts.suspects, area)

    if pick < suspects:
        other = _opponent(graph, plan.owner, tabu, area)
        mend_edge(problem, graph, plan, tabu, (area, other))
        if tally["delta"] > _NO_GAIN:
            raise_edge(graph, conflicts, plan.owner, area, other)
    elif pick < suspects + rows:
        at = row_at(plan.load, wide(balance.violated[0, pick - suspects]))
        mend_row(problem, graph, plan, tabu, at)
        if tally["delta"] > _NO_GAIN:
            balance.weight[at] += (1.0 if tally["counting"] else tally["t0"]) * balance.unit[at[2]]
            review(balance, plan.load, at[0])
    else:
        mend_splits(problem, plan, tabu)
        if tally["delta"] > _NO_GAIN:
            tally["split_weight"] += 0.1

    if tally["area"] != NOBODY and tally["delta"] < tally["t7"]:
        _make_best_move(problem, graph, plan, tabu)
    tally["steps"] += 1
    tally["work"] += 50
    if tally["steps"] % int(tally["t1"]) == 0:
        decay_edges(graph, conflicts, plan.owner, tally["t2"])
        decay_rows(balance, plan.load, tally["t2"])
        tally["split_weight"] = 1 + (tally["split_weight"] - 1) * tally["t2"]
    return True


@inlined
def _opponent(graph: Graph, owner: Ints, tabu: Tabu, area: int) -> int:
    """A neighbour that shares a company with the area, from a random slot on."""
    first, degree = graph.start[area], wide(tabu.conflicts.degree[area])
    slot = first + below(tabu.rng, degree)
    while not share_a_company(owner, area, wide(graph.neighbour[slot])):
        slot = slot + 1 if slot + 1 < first + degree else first
    return wide(graph.neighbour[slot])


@inlined
def _make_best_move(problem: Problem, graph: Graph, plan: Plan, tabu: Tabu) -> None:
    tally = tabu.tally
    area, source, target = tally["area"], tally["source"], tally["target"]
    for _ in range(1 if tally["partner"] == NOBODY else 2):
        make_shift(problem, graph, plan, tabu, (area, source, target, tally["scope"]))
        tabu.frozen_until[area] = tally["steps"] + 2 + below(tabu.rng, int(tally["t3"]))
        area, source, target = tally["partner"], target, source
    tally["moves"] += 1
