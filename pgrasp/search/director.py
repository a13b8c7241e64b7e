"""Rank 0's decisions between rounds: what to run next, when to work on the bound, when to stop."""

import math

from pgrasp.bounds.arithmetic import causes_of_infeasibility
from pgrasp.bounds.prover import Prover
from pgrasp.bounds.windows import make_windows, usable_companies
from pgrasp.kernels.graph import Graph
from pgrasp.model import limits
from pgrasp.model.arrays import Array
from pgrasp.model.instance import Instance
from pgrasp.model.parameters import Parameters
from pgrasp.model.result import Result, StopReason
from pgrasp.parallel.world import Standing
from pgrasp.search import neighbours
from pgrasp.search.dealer import Dealer
from pgrasp.search.ledger import Ledger
from pgrasp.search.neighbours import Neighbours
from pgrasp.search.progress import Progress
from pgrasp.search.rounds import Clock, Incumbent, Method, Order
from pgrasp.search.tabu import TabuMethod

# At dispersion 0, the effort that goes into fewer touching pairs.
_TIDYING_ROUNDS = 40
_FRUITLESS_TIDYING_ROUNDS = 8


class Director:
    def __init__(
        self, instance: Instance, parameters: Parameters, ranks: int, ledger: Ledger, log: Progress
    ) -> None:
        self.instance, self._parameters = instance, parameters
        self._ledger, self._log = ledger, log
        self._tabu = parameters.local_search == "tabu"
        self._windows = make_windows(instance)
        self._clock = Clock()
        self._dealer = Dealer(ranks, parameters.iterations)
        self._rounds = self._fruitless = self._tidying = self._next_proof = 0
        self._signalled = self._cut_short = False

    def begin(self) -> Neighbours | Result:
        """The neighbour lists to start with, or the result if arithmetic settles it."""
        instance, ledger = self.instance, self._ledger
        if causes := causes_of_infeasibility(instance, self._windows):
            return ledger.conclude("proof", self._clock.elapsed(), causes)
        if self._parameters.construction == "2":
            limits.refuse_above(
                instance.n_areas, limits.AREAS_FOR_PROCEDURE_2, "areas", "procedure 2"
            )
        companies = usable_companies(self._windows)
        if ledger.bound.proof == "none":
            ledger.bound = neighbours.first_bound(instance.distances, companies)
        if self._tabu:
            return neighbours.close_neighbours(instance.distances, companies, ledger.bound.value)
        return neighbours.all_neighbours(instance.distances)

    def start_clock(self, graph: Graph) -> Incumbent:
        """Starts the search with the clique bound. Returns the incumbent of a resumed run."""
        ledger = self._ledger
        self._clock = Clock(ledger.seconds_before, self._parameters.time_limit or math.inf)
        splits = self.instance.max_splits
        self._prover = Prover(self._windows, splits, ledger.bound, self._clock.must_stop)
        self._prover.seek_cliques(graph)
        ledger.bound = self._prover.bound
        return ledger.incumbent

    def next_step(self, graph: Graph, method: Method) -> Order | Neighbours | Result:
        """A round to run, wider neighbour lists to run it on, or the end."""
        ledger, score = self._ledger, self._ledger.incumbent.score
        if isinstance(method, TabuMethod) and self._proof_is_due(graph):
            self._prover.try_to_prove(graph, score.dispersion, method.heat)
            ledger.bound = self._prover.bound
        if reason := self._stop_reason():
            return ledger.conclude(reason, self._clock.elapsed())
        if score.feasible and graph.reach <= score.dispersion < math.inf:
            distances = self.instance.distances
            wider = neighbours.wider_neighbours(distances, score.dispersion, ledger.bound.value)
            return wider or ledger.conclude("pair_limit", self._clock.elapsed())
        ledger.save_if_due(self._clock.elapsed())
        now, unit = self._clock.elapsed(), self.instance.distances.unit
        self._log.update(now, ledger.iterations, score, ledger.bound.value, unit)
        return Order(
            *self._dealer.deal(ledger.iterations), ledger.bound.value, now, self._clock.limit
        )

    def enter(self, standing: Standing, rows_by_rank: list[Array], incumbent: Incumbent) -> None:
        """Takes in a round. One that was cut short would leave a hole in the trace."""
        ledger = self._ledger
        self._signalled, self._cut_short = standing.signalled, standing.cut_short
        self._rounds += 1
        self._fruitless = 0 if incumbent.score < ledger.incumbent.score else self._fruitless + 1
        self._tidying += incumbent.score.feasible and ledger.bound.value == 0
        if not standing.cut_short:
            ledger.enter(rows_by_rank, incumbent)
        elif ledger.incumbent.owner is None:
            ledger.incumbent = incumbent
        # The default search must repeat exactly, so its rounds may not depend on the clock.
        if not self._tabu:
            self._dealer.learn(rows_by_rank, self._clock.elapsed(), self._clock.limit)

    def _proof_is_due(self, graph: Graph) -> bool:
        """When the climb stalls, at ever longer intervals, so that proofs take a small share."""
        score = self._ledger.incumbent.score
        open_gap = score.feasible and score.dispersion < min(self._ledger.bound.value, graph.reach)
        last_chance = self._ledger.iterations == self._parameters.iterations and self._rounds > 0
        stalled = self._fruitless > 0 or (score.dispersion == 0 and self._rounds > 1)
        if not (open_gap and (last_chance or (stalled and self._rounds >= self._next_proof))):
            return False
        self._next_proof = 2 * self._rounds
        return True

    def _stop_reason(self) -> StopReason | None:
        ledger, score = self._ledger, self._ledger.incumbent.score
        if self._tabu and score.feasible and score.dispersion >= ledger.bound.value:
            tidy = self._tidying >= _TIDYING_ROUNDS or self._fruitless >= _FRUITLESS_TIDYING_ROUNDS
            if score.touching_pairs <= 1 or tidy or self.instance.n_companies == 1:
                return "proof"
        if ledger.iterations >= (self._parameters.iterations or math.inf):
            return "iterations"
        if ledger.incumbent.owner is not None and self._clock.elapsed() >= self._clock.limit:
            return "time_limit"
        if self._signalled:
            return "signal"
        return "time_limit" if self._cut_short else None
