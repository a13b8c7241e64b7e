"""A rank's part in an annealing: it works on its tiles, and reports what it changed."""

from typing import NamedTuple

import numpy as np

from pgrasp.kernels.anneal.anneal import anneal
from pgrasp.kernels.anneal.state import Patches, Prices, make_tile, make_trade
from pgrasp.kernels.anneal.tile import enter
from pgrasp.kernels.graph import make_graph
from pgrasp.kernels.plan import load_of
from pgrasp.kernels.problem import HOUSEHOLDS, Problem, whole_windows
from pgrasp.kernels.rng import reseed
from pgrasp.model.arrays import Floats, Ints
from pgrasp.model.distances import Pairs
from pgrasp.parallel.communicator import Communicator
from pgrasp.parallel.pool import Worker
from pgrasp.search.polish.tiles import cut, part_of

_UNLIMITED = 1e18


class Setup(NamedTuple):
    problem: Problem
    pairs: Pairs  # that no company may share
    touching_is_priced: bool  # the pairs touch, and may be shared at a price
    patches: Patches
    prices: Prices
    positions: Floats
    plan: Ints
    seed: int


class Moves(NamedTuple):
    areas: Ints
    owner: Ints  # [moved area, product]


class Order(NamedTuple):
    moves: Moves  # of the last round
    load: Floats  # [company, product, row]
    miss: Floats  # what each tile is to see of the load less its target
    spare: Ints  # splits, touching pairs and changes
    number: int
    tiles: int
    tries: int  # of each tile
    temperature: float
    stiffness: float  # the most that it costs to miss a share by one area


class Report(NamedTuple):
    moves: Moves
    flow: Floats  # by how much the loads have changed
    used: Ints  # of what was spare


class Annealer(Worker):
    def __init__(self, setup: Setup, comm: Communicator) -> None:
        self._setup, self._comm = setup, comm
        self._plan = setup.plan.copy()
        self._graph = make_graph(len(setup.plan), setup.pairs, 0.0)
        self._tile = make_tile(setup.problem, setup.patches)
        self._tile.counters["touching_is_priced"] = setup.touching_is_priced
        self._trade = make_trade(setup.problem, setup.patches)
        self._low, self._high = whole_windows(setup.problem)
        self._average_area = setup.problem.weights.mean(axis=0)
        self._counts_areas = np.arange(self._low.shape[2]) != HOUSEHOLDS

    def work(self, order: Order) -> list[Report]:
        self._plan[order.moves.areas] = order.moves.owner
        mine = range(self._comm.rank, order.tiles, self._comm.size)
        return [self._anneal(number, order) for number in mine]

    def _anneal(self, number: int, order: Order) -> Report:
        setup, tile, tiles = self._setup, self._tile, order.tiles
        tile.owner[:] = self._plan
        tile.inside[:], earlier = cut(setup.positions, number, tiles, (setup.seed, order.number))
        turn = number + order.number
        for room, slack in (
            (tile.fall, order.load - self._low),
            (tile.rise, self._high - order.load),
        ):
            room[:] = part_of(slack.clip(0, _UNLIMITED), self._counts_areas, turn, tiles)
        tile.spare[:] = spare = part_of(order.spare, True, turn, tiles).astype(np.int64)
        tile.miss[:] = order.miss

        # With a part of the error, a tile needs a higher price to feel a like pull.
        miss = np.minimum(setup.prices.miss * np.cbrt(tiles), order.stiffness)
        miss[:, :, HOUSEHOLDS] /= self._average_area**2
        prices = setup.prices._replace(miss=miss)
        state = self._graph, setup.patches, prices, tile, self._trade
        reseed(tile.rng, setup.seed, -1 - (order.number << 24 | number))
        enter(*state, earlier)
        anneal(setup.problem, *state, order.tries, order.temperature)

        moved = np.unique(np.flatnonzero(tile.owner != self._plan) // self._plan.shape[1])
        flow = load_of(setup.problem, moved, tile.owner) - load_of(setup.problem, moved, self._plan)
        return Report(Moves(moved.astype(np.int32), tile.owner[moved]), flow, spare - tile.spare)
