"""Runs the local search that mends a plan with few changes."""

import numpy as np

from pgrasp.exact.scales import typical_weights
from pgrasp.kernels.problem import Problem
from pgrasp.kernels.repair.search import search
from pgrasp.kernels.repair.state import Pace, make_repair
from pgrasp.model.arrays import Ints
from pgrasp.search.changes.core import core_of
from pgrasp.search.changes.part import Part, Standing
from pgrasp.search.clock import Clock

# Small companies with narrow windows need the first, and large maps do better with the second.
GENTLE = Pace(rise=1.05, fall=0.98, recklessness=0.1)
BRISK = Pace(rise=1.2, fall=0.9, recklessness=0.02)

# Work is counted in moves that are priced, of which a second has about 50 million.
_WORK_A_SLICE = 2_000_000
_WORK_A_CELL = 300
_LEAST_WORK, _MOST_WORK = 100_000, 15_000_000
_WORK_A_CHANGE = 3_000
_AREAS_A_COMPANY = 8
_SPARE_AREAS = 200


def repaired(
    part: Part, standing: Standing, start: Ints, pace: Pace, rng: np.random.Generator, clock: Clock
) -> Standing:
    """`start` may miss any constraint but the rules. It ends when it has long gained nothing."""
    problem, guide = part.problem, standing.guide
    assert guide
    unit = typical_weights(problem.weights, problem.high[:, :, 0])
    state = make_repair(problem, part.edges, part.previous, unit, start, standing.plan, pace)
    state.rng[0] = rng.integers(2**63)
    now, more = state.now, 3 * standing.least // start.shape[1] + _SPARE_AREAS
    patience = int(np.clip(_WORK_A_CELL * part.cells, _LEAST_WORK, _MOST_WORK))
    end = patience + _WORK_A_CHANGE * standing.least
    while now["work"] < end and now["fewest"] > standing.least and not clock.must_stop():
        core = core_of(part, guide, [state.owner, state.best], more, _AREAS_A_COMPANY, rng)
        before, work = now["fewest"], max(_WORK_A_SLICE, 10 * start.size)
        search(state, core, standing.least, min(now["work"] + work, end))
        if now["fewest"] < before:
            end = max(end, now["work"] + patience)
    return standing._replace(plan=state.best)


def repair_a_toy(problem: Problem) -> None:
    """Loads the kernel."""
    plan = np.zeros(problem.weights.shape, np.int32)
    edges, unit = np.zeros((2, 0), np.int64), np.ones(problem.low.shape[:2])
    search(make_repair(problem, edges, plan, unit, plan, plan, BRISK), np.zeros((1, 1), int), 0, 0)
