"""The paper's GRASP iteration: a construction, then a descent in each neighbourhood."""

from collections.abc import Iterator

import numpy as np

from pgrasp.kernels.graph import Graph
from pgrasp.kernels.paper.construct import PROCEDURES, construct
from pgrasp.kernels.paper.descend import NEIGHBOURHOODS, B, descend
from pgrasp.kernels.paper.greedy import make_greedy
from pgrasp.kernels.paper.merit import make_descent
from pgrasp.kernels.plan import empty_plan, measure
from pgrasp.kernels.problem import Problem
from pgrasp.kernels.rng import reseed
from pgrasp.model.parameters import Parameters
from pgrasp.model.trace import TRACE_ROW, Incumbent, Score
from pgrasp.search.climb.method import Outcome
from pgrasp.search.clock import Clock

# A round that is nearly done when the run must stop may finish.
_GRACE_SECONDS = 0.5
_MOVES_TRIED_A_CALL = 10_000_000
# Its trace row, its plan if that may be the best, and whether it was abandoned.
_Iteration = tuple[tuple[float, ...], Incumbent | None, bool]


class PaperMethod:
    """Each iteration depends on the seed and its number alone."""

    def __init__(self, problem: Problem, graph: Graph, parameters: Parameters) -> None:
        self._state = problem, graph, empty_plan(problem)
        self._greedy = make_greedy(problem, graph, *parameters.greediness())
        self._descent = make_descent(problem, self._greedy.longest)
        self._seed = int(parameters.seed)
        self._done_ahead: dict[int, _Iteration] = {}
        self._procedure = PROCEDURES[parameters.construction]
        n_areas, (n_companies, n_products, _) = len(problem.weights), problem.low.shape
        # Signals and the time limit wait for a kernel, so each call makes few enough moves.
        self._descents = [
            (kind, _MOVES_TRIED_A_CALL // (n_areas * n_products * choices) + 1)
            for kind in NEIGHBOURHOODS[parameters.local_search]
            for choices in [n_areas if kind == B else n_companies]
        ]

    def run(self, iterations: range, incumbent: Incumbent, ceiling: float, clock: Clock) -> Outcome:
        rows, best, cut_short = [], incumbent, False
        for iteration in iterations:
            if iteration in self._done_ahead:
                row, found, cut_short = self._done_ahead.pop(iteration)
            else:
                row, found, cut_short = self._iterate(iteration, best, clock)
            rows.append(row)
            if found and found.score < best.score:
                best = found
            if cut_short or (iteration != iterations[-1] and clock.must_stop(_GRACE_SECONDS)):
                cut_short = True
                break
        return Outcome(np.array(rows, TRACE_ROW), best, cut_short)

    def spare_work(self, upcoming: range, best: Incumbent, clock: Clock) -> Iterator[object]:
        for iteration in upcoming:
            self._done_ahead[iteration] = self._iterate(iteration, best, clock)
            yield iteration

    def _iterate(self, iteration: int, best: Incumbent, clock: Clock) -> _Iteration:
        started = clock.elapsed()
        reseed(self._greedy.rng, self._seed, iteration)
        construct(*self._state, self._greedy, self._procedure)
        constructed = measure(*self._state)
        moves, cut_short = self._improve(clock)
        final = measure(*self._state) if moves else constructed
        score = Score.of_plan(final, iteration)
        found = Incumbent(score, self._state[2].owner.copy()) if score < best.score else None
        now = clock.elapsed()
        return (iteration, *constructed[:2], *final, moves, 0, now - started, now), found, cut_short

    def _improve(self, clock: Clock) -> tuple[int, bool]:
        """The moves made, and whether the descent had to be abandoned."""
        moves = 0
        for neighbourhood, most in self._descents:
            while (made := descend(*self._state, self._descent, neighbourhood, most)) == most:
                moves += made
                if clock.must_stop(_GRACE_SECONDS):
                    return moves, True
            moves += made
        return moves, False
