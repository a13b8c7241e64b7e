"""The annealing as a way to fewer changes. It needs no model, and so serves at any size."""

from collections.abc import Iterator

import numpy as np

from pgrasp.kernels.anneal.anneal import Mix
from pgrasp.kernels.anneal.state import Prices
from pgrasp.kernels.problem import Problem
from pgrasp.model.arrays import Ints
from pgrasp.model.distances import Pairs
from pgrasp.parallel.communicator import Communicator
from pgrasp.parallel.pool import RankPool
from pgrasp.search.polish.annealer import Round
from pgrasp.search.polish.annealing import NO_LIMIT, Annealing
from pgrasp.search.polish.patches import no_patches
from pgrasp.search.polish.setup import Setup, make_areas, make_windows, shares_of

_ROUNDS = 20
_TRIES_AN_AREA_A_ROUND = 25
_MIX = Mix(swaps=0.75, far_swaps=1.0, single_products=0.4, chains=1.0, long_chains=0.25, urgent=0.5)


def anneal_changes(
    problem: Problem, apart: Pairs, plan: Ints, previous: Ints, seed: int
) -> Iterator[Ints]:
    """The plan after each round. All are feasible and keep the pairs `apart`, as `plan` does."""
    areas = make_areas(problem, apart, previous=previous)
    windows, patches = make_windows(problem, areas), no_patches(len(plan), shares_of(problem))
    setup = Setup(areas, windows, patches, seed)
    prices = Prices(np.array([0.1, 0, 1]), np.zeros_like(windows.target), 0.0)
    most = np.array([problem.max_splits, 0, NO_LIMIT])
    annealing = Annealing(RankPool(Communicator()), 1, setup, plan, most)
    tries = _TRIES_AN_AREA_A_ROUND * max(len(plan), 400)
    for number, temperature in enumerate(np.geomspace(0.4, 0.05, _ROUNDS).tolist()):
        annealing.run(Round(number, 1, tries, temperature, prices, _MIX))
        yield annealing.plan.astype(np.int32)
