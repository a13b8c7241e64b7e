"""The annealing as a way to fewer changes. It needs no model, and so serves at any size."""

from collections.abc import Iterator

import numpy as np

from pgrasp.kernels.problem import Problem
from pgrasp.model.arrays import Ints
from pgrasp.model.distances import Pairs
from pgrasp.parallel.communicator import Communicator
from pgrasp.parallel.pool import RankPool
from pgrasp.search.polish.annealer import Setup
from pgrasp.search.polish.annealing import NO_LIMIT, Annealing, make_prices
from pgrasp.search.polish.patches import no_patches

_ROUNDS = 20
_TRIES_AN_AREA_A_ROUND = 25


def anneal_changes(
    problem: Problem, apart: Pairs, plan: Ints, previous: Ints, seed: int
) -> Iterator[Ints]:
    """The plan after each round. All are feasible and keep the pairs `apart`, as `plan` does."""
    prices = make_prices(problem, (0.1, 0, 1), np.zeros_like(problem.low), previous)
    nowhere = np.zeros((len(plan), 1))
    setup = Setup(problem, apart, False, no_patches(len(plan)), prices, nowhere, plan, seed)
    most = np.array([problem.max_splits, 0, NO_LIMIT])
    annealing = Annealing(RankPool(Communicator()), setup, most)
    for number, temperature in enumerate(np.geomspace(0.4, 0.05, _ROUNDS)):
        annealing.round(number, _TRIES_AN_AREA_A_ROUND * max(len(plan), 400), temperature)
        yield annealing.plan
