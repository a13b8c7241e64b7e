"""The climb on rank 0: rounds of iterations, until the search has a reason to stop."""

import math
from abc import ABC, abstractmethod
from functools import partial

import numpy as np

from pgrasp.model.result import StopReason
from pgrasp.search import neighbours
from pgrasp.search.climb.climber import Climber, FirstCliques, Order, Report, Setup
from pgrasp.search.climb.dealer import Dealer
from pgrasp.search.climb.proofs import Proofs
from pgrasp.search.job import Job

# At dispersion 0, the effort that goes into fewer touching pairs where no polish follows.
_TIDYING_ROUNDS = 40
_FRUITLESS_TIDYING_ROUNDS = 8
# Most runs end within these and one proof, and so repeat exactly. Later no rank waits idly.
_ROUNDS_IN_STEP = 8


def climb(job: Job) -> None:
    search = (_TabuClimb if job.parameters.local_search == "tabu" else _PaperClimb)(job)
    search.hire()
    job.ledger.start_checkpoints()
    with job.ledger.clock.running():
        job.ledger.stop_reason = search.run()
    job.crew.dismiss()


class _Climb(ABC):
    def __init__(self, job: Job) -> None:
        self._job, self._ledger, self._clock = job, job.ledger, job.ledger.clock
        self._proofs = Proofs(job)
        self._cut_short = False

    def hire(self) -> None:
        job = self._job
        state = job.problem, job.windows, job.neighbours, job.parameters
        job.crew.hire(partial(Climber, Setup(*state, self._ledger.incumbent, job.start)))

    def run(self) -> StopReason:
        job, ledger = self._job, self._ledger
        first = FirstCliques(ledger.bound.value, self._clock.left())
        self._proofs.accept(job.crew.round(first)[-1])
        while not (reason := self._stop_reason()):
            ledger.save_if_due()
            state = ledger.iterations, ledger.incumbent.score, ledger.bound.value
            job.log.update(self._clock.elapsed(), *state, job.instance.distances.unit)
            self._round()
        return reason

    @abstractmethod
    def _round(self) -> None: ...

    def _deadline(self) -> float:
        """Time is kept for the later stages once there is a plan for them."""
        feasible = self._ledger.incumbent.score.feasible
        return self._clock.limit - feasible * self._job.reserved_seconds

    def _stop_reason(self) -> StopReason | None:
        ledger = self._ledger
        if ledger.iterations >= (self._job.parameters.iterations or math.inf):
            return "iterations"
        if ledger.incumbent.owner is not None and self._clock.elapsed() >= self._deadline():
            return "time_limit"
        if self._job.crew.signalled and (ledger.incumbent.owner is not None or self._cut_short):
            return "signal"
        return "time_limit" if self._cut_short else None


class _PaperClimb(_Climb):
    """Uses its whole budget, and deals the iterations by the ranks' speed."""

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self._dealer = Dealer(job.crew.size, job.parameters.iterations)

    def _round(self) -> None:
        ledger, deadline = self._ledger, self._deadline()
        blocks = self._dealer.deal(ledger.iterations)
        order = Order(*blocks, ledger.bound.value, self._clock.elapsed(), deadline)
        reports: list[Report] = self._job.crew.round(order)
        rows, incumbent = [report.rows for report in reports], reports[0].incumbent
        assert incumbent
        # A round that was cut short would leave a hole in the trace.
        self._cut_short = any(report.cut_short for report in reports)
        if not self._cut_short:
            ledger.enter(rows, incumbent)
        elif ledger.incumbent.owner is None:
            ledger.incumbent = incumbent
        self._dealer.learn(rows, self._clock.elapsed(), deadline)


class _TabuClimb(_Climb):
    """Runs until it has a proof. A round is one iteration a rank."""

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self._rounds = self._fruitless = self._tidying = 0

    def _round(self) -> None:
        job, ledger, proofs = self._job, self._ledger, self._proofs
        left = (job.parameters.iterations or math.inf) - ledger.iterations
        question = proofs.question(self._rounds, self._fruitless, self._deadline(), not left)
        is_counted = job.parameters.iterations is not None
        # Most proofs are quicker than an iteration, so a question gets a short round of its own.
        has_own_round = question and (proofs.asked == 1 or not is_counted)
        searchers = 0 if has_own_round else job.crew.size - proofs.pending
        # On a large map every rank's first iteration ends alike, so rank 0 has better things to do.
        is_excused = ledger.is_large and searchers > 1 and not self._rounds
        ends = np.arange(job.crew.size + 1) - is_excused
        blocks = ledger.iterations + ends.clip(0, int(min(searchers, left)))
        order = Order(
            blocks,
            np.zeros_like(blocks),
            self._ceiling(),
            self._clock.elapsed(),
            self._deadline(),
            question,
            wait_for_answer=proofs.asked == 1 or is_counted or job.crew.size == 1,
            may_work_on=not is_counted and (proofs.asked > 1 or self._rounds >= _ROUNDS_IN_STEP),
            suggestion=proofs.take_plan(),
        )
        reports: list[Report] = job.crew.round(order, ledger.work_ahead if is_excused else bool)
        incumbent = reports[0].incumbent
        assert incumbent
        if searchers and left:
            self._rounds += 1
            self._fruitless = 0 if incumbent.score < ledger.incumbent.score else self._fruitless + 1
            self._tidying += incumbent.score.feasible and ledger.bound.value == 0
            ledger.enter([report.rows for report in reports], incumbent)
        if finding := reports[-1].finding:
            proofs.accept(finding)

    def _ceiling(self) -> float:
        wanted = self._job.parameters.min_dispersion
        return min(self._ledger.bound.value, math.inf if wanted is None else wanted)

    def _stop_reason(self) -> StopReason | None:
        ledger, score = self._ledger, self._ledger.incumbent.score
        if ledger.causes:
            return "proof"
        if score.feasible and score.dispersion >= self._ceiling():
            if score.dispersion < ledger.bound.value:
                return "min_dispersion"
            if self._is_tidy():
                return "proof"
        reason = super()._stop_reason()
        if reason == "iterations" and self._rounds and self._proofs.has_last_chance():
            return None
        if not reason and score.feasible and self._job.neighbours.reach <= score.dispersion:
            return None if self._widen() else "pair_limit"
        return reason

    def _is_tidy(self) -> bool:
        return (
            self._ledger.incumbent.score.touching_pairs <= 1
            or bool(self._job.parameters.polish)
            or self._tidying >= _TIDYING_ROUNDS
            or self._fruitless >= _FRUITLESS_TIDYING_ROUNDS
            or self._job.instance.n_companies == 1
        )

    def _widen(self) -> bool:
        """Gives the ranks more pairs, since the plan has outgrown those that they know."""
        job, ledger = self._job, self._ledger
        reached = ledger.incumbent.score.dispersion
        if wider := neighbours.wider_neighbours(
            job.instance.distances, reached, ledger.bound.value
        ):
            job.neighbours = wider
            self._proofs.pending = False
            self.hire()
        return wider is not None
