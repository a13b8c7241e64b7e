"""An annealing as rank 0 sees it: it merges the tiles' moves, and keeps the totals."""

from functools import partial

import numpy as np

from pgrasp.exact.windows import count_splits
from pgrasp.kernels.anneal.state import Prices
from pgrasp.kernels.plan import load_of
from pgrasp.kernels.problem import Problem
from pgrasp.model.arrays import Floats, Ints
from pgrasp.parallel.pool import RankPool
from pgrasp.search.polish.annealer import Annealer, Moves, Order, Report, Setup

NO_LIMIT = 2**40


class Annealing:
    """Every plan on the way is feasible, if the first is. `most` caps what `counts` gives."""

    def __init__(self, pool: RankPool, setup: Setup, most: Ints) -> None:
        self._pool = pool
        self.plan = setup.plan.copy()
        self._load = load_of(setup.problem, np.arange(len(self.plan)), self.plan)
        self._target, self.miss = setup.problem.target, np.zeros_like(self._load)
        self._most, self.counts = most, counts(setup, self.plan)
        self._moves = Moves(np.zeros(0, np.int32), self.plan[:0])
        pool.start_workers(partial(Annealer, setup))

    def round(
        self, number: int, tries: int, temperature: float, stiffness: float = 1.0, tiles: int = 1
    ) -> None:
        spare = np.maximum(self._most - self.counts, 0)
        # A tile sees its part of a new miss, or else all tiles would repair all of it. Of a miss
        # that lasts it sees ever more, since one of them has to repair it.
        self.miss = self.miss * (1 - 1 / tiles) + (self._load - self._target) / tiles
        settings = number, tiles, -(-tries // tiles), temperature, stiffness
        answers = self._pool.round(Order(self._moves, self._load, self.miss, spare, *settings))
        reports: list[Report] = [report for answer in answers for report in answer]
        parts = zip(*(report.moves for report in reports), strict=True)
        self._moves = Moves(*map(np.concatenate, parts))
        self.plan[self._moves.areas] = self._moves.owner
        self._load = self._load + sum(report.flow for report in reports)
        self.counts = self.counts + sum(report.used for report in reports)


def counts(setup: Setup, plan: Ints) -> Ints:
    """The splits, the touching pairs and the changes."""
    touching = changes = 0
    if setup.touching_is_priced:
        one, other = plan[setup.pairs.first], plan[setup.pairs.second]
        touching = (one[:, :, None] == other[:, None, :]).any(axis=(1, 2)).sum()
    if len(previous := setup.prices.previous):
        changes = ((previous >= 0) & (previous != plan)).sum()
    return np.array([count_splits(plan), touching, changes])


def make_prices(
    problem: Problem, counts: tuple[float, float, float], miss: Floats, previous: Ints | None
) -> Prices:
    totals = problem.weights.sum(axis=0)
    return Prices(
        counts=np.array(counts, float),
        miss=miss,
        size=(problem.weights * (len(problem.weights) / totals)).astype(np.float32),
        share=np.ascontiguousarray((problem.target[:, :, 0] / totals).T, np.float32),
        previous=np.ascontiguousarray(np.zeros((0, 0)) if previous is None else previous, np.int32),
    )
