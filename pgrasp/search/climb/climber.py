"""A rank's part in the climb: its iterations, the allreduce, and on the last rank the proofs."""

from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pgrasp.bounds.prover import Finding, Prover, Question
from pgrasp.exact.windows import Windows
from pgrasp.kernels.graph import make_graph
from pgrasp.kernels.problem import Problem
from pgrasp.model.arrays import Array, Ints
from pgrasp.model.parameters import Parameters
from pgrasp.model.trace import Incumbent
from pgrasp.parallel.world import Standing, World
from pgrasp.search.climb.method import Method
from pgrasp.search.climb.paper import PaperMethod
from pgrasp.search.climb.tabu import TabuMethod
from pgrasp.search.clock import Clock
from pgrasp.search.crew import Worker
from pgrasp.search.neighbours import Neighbours

_SECONDS_FOR_A_QUICK_PROOF = 0.3


class Setup(NamedTuple):
    problem: Problem
    windows: Windows
    neighbours: Neighbours
    parameters: Parameters
    incumbent: Incumbent
    start: Ints | None


class Order(NamedTuple):
    blocks: Ints  # rank r runs the iterations from `blocks[r]` up to `blocks[r + 1]`
    next_blocks: Ints  # the same for the next round, which a rank may begin while it waits
    ceiling: float  # no more than this dispersion is possible or wanted
    elapsed: float
    time_limit: float
    question: Question | None = None  # for the last rank, which answers it in this round or later
    wait_for_answer: bool = False
    may_work_on: bool = True  # while it waits for the others
    suggestion: Ints | None = None  # a plan for rank 0 to go on from


class FirstCliques(NamedTuple):
    """Asks the last rank for the clique bound, before the first round."""

    below: float
    seconds: float


class Report(NamedTuple):
    rows: Array  # of the trace
    cut_short: bool
    finding: Finding | None
    incumbent: Incumbent | None  # from rank 0 alone, for which it needs no message


class Climber(Worker):
    def __init__(self, setup: Setup, world: World) -> None:
        self._world, self._windows, self._incumbent = world, setup.windows, setup.incumbent
        self._graph = make_graph(len(setup.problem.weights), *setup.neighbours)
        self._method: Method
        self._tabu = None
        if setup.parameters.local_search == "tabu":
            self._method = self._tabu = TabuMethod(setup.problem, self._graph, setup.parameters)
            self._tabu.suggest(setup.start)
        else:
            self._method = PaperMethod(setup.problem, self._graph, setup.parameters)
        self._proves = world.rank == world.size - 1
        self._proof: Future[Finding] | None = None
        self._thread = ThreadPoolExecutor(1)
        self._clock, self._closed = Clock(), False

    @cached_property
    def _prover(self) -> Prover:
        return Prover(self._windows, self._graph, lambda: self._closed or self._clock.must_stop())

    def work(self, order: Order | FirstCliques) -> Report | Finding:
        if isinstance(order, FirstCliques):
            self._clock = Clock(0.0, order.seconds)
            return Finding(self._prover.seek_cliques(order.below)) if self._proves else Finding()
        world, clock = self._world, Clock(order.elapsed, order.time_limit)
        self._clock = clock
        finding = self._ask(order) if order.question and self._proves else None
        if self._tabu and order.suggestion is not None and world.is_root:
            self._tabu.suggest(order.suggestion)
        mine, upcoming = (range(*blocks[world.rank : world.rank + 2]) for blocks in order[:2])
        rows, best, cut_short = self._method.run(mine, self._incumbent, order.ceiling, clock)
        if order.may_work_on:
            is_free = mine or upcoming or (order.question and not self._proves)
            world.fill_waits_with(
                self._method.spare_work(upcoming, best, clock) if is_free else iter(())
            )
        standing = world.allreduce(Standing(best.score, world.rank))
        if standing.score < self._incumbent.score:
            self._incumbent = world.broadcast(best, standing.rank)
        if self._proof and self._proof.done():
            finding, self._proof = self._proof.result(), None
        return Report(rows, cut_short, finding, self._incumbent if world.is_root else None)

    def close(self) -> None:
        self._closed = True
        self._world.fill_waits_with(iter(()))
        self._thread.shutdown()

    def _ask(self, order: Order) -> Finding | None:
        """In a thread, unless the answer is awaited, so that a long proof holds up no round."""
        assert order.question and self._tabu
        task = order.question, np.copy(self._tabu.heat)
        if order.wait_for_answer:
            return self._prover.answer(*task)
        self._proof = self._thread.submit(self._prover.answer, *task)
        wait([self._proof], _SECONDS_FOR_A_QUICK_PROOF)  # the other ranks climb on meanwhile
        return None
