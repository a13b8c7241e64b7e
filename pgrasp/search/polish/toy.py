"""Calls each kernel of the annealing once, so that it is compiled or loaded."""

import numpy as np

from pgrasp.kernels.graph import Graph
from pgrasp.kernels.problem import Problem
from pgrasp.model.distances import Pairs
from pgrasp.parallel.communicator import Communicator
from pgrasp.parallel.pool import RankPool
from pgrasp.search.polish.annealer import Setup
from pgrasp.search.polish.annealing import Annealing, make_prices
from pgrasp.search.polish.patches import no_patches


def anneal_a_toy(problem: Problem, graph: Graph) -> None:
    """The toy has four areas, two companies and one product."""
    pairs, plan = Pairs(*graph[:3]), np.array([[0], [1], [0], [1]], np.int32)
    prices = make_prices(problem, (1, 1, 1), problem.scale, None)
    setup = Setup(problem, pairs, True, no_patches(4), prices, np.zeros((4, 1)), plan, 0)
    Annealing(RankPool(Communicator()), setup, np.zeros(3, int)).round(0, 1, 1.0)
