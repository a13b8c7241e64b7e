"""Rank 0's books: the incumbent's history, each stage's plan, the audits and the checkpoints."""

import math
import time
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from pgrasp.checker.audit import Audit
from pgrasp.checker.certificate import proves
from pgrasp.checker.check import audit
from pgrasp.checker.evenness import prepare_neighbourhoods
from pgrasp.geometry.points import Points
from pgrasp.model.arrays import Array, Ints
from pgrasp.model.bound import Bound
from pgrasp.model.errors import PgraspError
from pgrasp.model.instance import Instance
from pgrasp.model.result import Milestone, Result, Run, Status, StopReason
from pgrasp.model.trace import TRACE_ROW, Incumbent, Score, improvements
from pgrasp.search.clock import Clock
from pgrasp.search.crew import Crew

if TYPE_CHECKING:  # the other ranks need not load HDF5
    from pgrasp.store.writer import RunWriter

_CHECKPOINT_SECONDS = 4.0
# Saving a large map must not take more than about a tenth of the time.
_PAUSES_A_CHECKPOINT = 10
_LARGE_MAP = 50_000
_CLIMB = "climb"
POLISH = "polish"


class Ledger:
    def __init__(
        self, instance: Instance, crew: Crew, time_limit: float | None, writer: "RunWriter | None"
    ) -> None:
        self.instance = instance
        self.clock = Clock(0.0, time_limit or math.inf, running=False)  # leaves the polish out
        self.iterations = 0
        self.incumbent = Incumbent()  # of the climb
        self.bound = Bound()
        self.least_changes: int | None = None
        self.causes: tuple[str, ...] = ()
        self.stop_reason: StopReason = "running"
        self._milestones: dict[str, Milestone] = {}  # of the later stages, in their order
        self._crew, self._writer = crew, writer
        self._history = np.zeros(0, TRACE_ROW)
        self._audited: tuple[Ints, Audit] | None = None
        self._save_at = time.monotonic() + _CHECKPOINT_SECONDS
        if writer and writer.resumed:
            self._carry_on(writer.resumed, dict(writer.milestones))

    @property
    def is_large(self) -> bool:
        """Whether it pays to send the map to other ranks, for them to measure on it."""
        return self.instance.n_areas >= _LARGE_MAP and isinstance(self.instance.distances, Points)

    def _carry_on(self, run: Run, milestones: dict[str, Milestone]) -> None:
        result = run.result
        self.iterations, self.clock.offset = result.iterations, result.search_seconds
        self._history, self.least_changes = run.history, result.least_changes
        # A plan without history is from an abandoned iteration, which will be run again.
        if len(run.history) and result.plan is not None:
            plan = milestones.pop(_CLIMB).plan if milestones else result.plan
            owner = np.array(plan, np.int32, order="C")
            self.incumbent = Incumbent(Score.of_row(run.history[-1]), owner)
            self._milestones = milestones
            self.instance = self.instance.with_relaxed(result.relaxed)
        if result.upper_bound is not None and result.relaxed == self.instance.relaxed:
            index = {name: area for area, name in enumerate(run.instance.ids)}
            witness = tuple(index[name] for name in result.witness)
            argument, cover = result.argument or "", result.certificate
            self.bound = Bound(result.upper_bound, result.proof, witness, argument, cover)
            if cover and not proves(self.instance, cover, result.upper_bound):
                raise PgraspError(f"{result.output}: the stored certificate proves nothing")

    def enter(self, rows_by_rank: list[Array], incumbent: Incumbent) -> None:
        """Records a round of the climb. A better plan outdates the work of the later stages."""
        for rank, rows in enumerate(rows_by_rank):
            rows["rank"] = rank
        rows = np.concatenate(rows_by_rank)
        self._history = np.concatenate([self._history, improvements(rows, self.incumbent.score)])
        self.iterations += len(rows)
        if incumbent.score < self.incumbent.score:
            self.incumbent, self._milestones, self.least_changes = incumbent, {}, None
        if self._writer:
            self._writer.add_trace(rows)

    def refute(self, causes: tuple[str, ...]) -> None:
        """Records the proof that no plan is feasible."""
        self.causes, self.stop_reason = causes, "proof"

    def take_up(self, stage: str, level: float) -> tuple[Ints, Milestone]:
        """The plan that a later stage starts from, and how far it has come at this level."""
        stages = list(self._milestones)
        earlier = stages[: stages.index(stage)] if stage in stages else stages
        start = self._milestones[earlier[-1]].plan if earlier else self.incumbent.owner
        assert start is not None
        if stage not in stages or self._milestones[stage].level != level:
            self.reach(stage, Milestone(start, level))
        return start, self._milestones[stage]

    def reach(self, stage: str, milestone: Milestone) -> None:
        """Records a stage's progress, which outdates that of the stages after it."""
        self._milestones[stage] = milestone
        while next(reversed(self._milestones)) != stage:
            self._milestones.popitem()

    def audit(self, plan: Ints | None) -> Audit:
        assert plan is not None
        if self._audited is None or self._audited[0] is not plan:
            spread = self._crew.spread if self.is_large else map
            self._audited = plan, audit(self.instance, plan, spread)
        return self._audited[1]

    def start_checkpoints(self) -> None:
        self._save_at = time.monotonic() + _CHECKPOINT_SECONDS

    def work_ahead(self) -> None:
        """Does the part of the first checkpoint that needs no plan."""
        prepare_neighbourhoods(self.instance)
        if self._writer:
            self._writer.draft_instance()

    def save_if_due(self) -> None:
        if (
            self._writer
            and self.incumbent.owner is not None
            and (started := time.monotonic()) >= self._save_at
        ):
            self._publish("running")
            pause = (
                _PAUSES_A_CHECKPOINT * (time.monotonic() - started) if _CHECKPOINT_SECONDS else 0
            )
            self._save_at = time.monotonic() + max(_CHECKPOINT_SECONDS, pause)

    def conclude(self) -> Result:
        """Has the plan audited, and saves the run."""
        return self._publish(self.stop_reason)

    def _publish(self, reason: StopReason) -> Result:
        bound, polished = self.bound if not self.causes else Bound(), self._milestones.get(POLISH)
        result = Result(
            status="infeasible" if self.causes else "unknown",
            upper_bound=None if self.causes else bound.value,
            proof=bound.proof,
            witness=tuple(self.instance.ids[area] for area in bound.witness),
            argument=bound.argument or None,
            certificate=bound.cover,
            violations=self.causes,
            relaxed=self.instance.relaxed,
            warnings=self.instance.warnings,
            unit=self.instance.distances.unit,
            iterations=self.iterations,
            ranks=self._crew.size,
            search_seconds=self.clock.elapsed(),
            polish_seconds=polished.seconds if polished else 0.0,
            stop_reason=reason,
        )
        milestones = {}
        if self.incumbent.owner is not None and not self.causes:
            milestones = {_CLIMB: Milestone(self.incumbent.owner)} | self._milestones
            result = self._with_plan(result, next(reversed(milestones.values())).plan)
        if self._writer:
            self._writer.publish(result, self._history, milestones if self._milestones else {})
            result = replace(result, output=self._writer.path)
        return result

    def _with_plan(self, result: Result, plan: Ints) -> Result:
        audit = self.audit(plan)
        status: Status = "optimal" if audit.dispersion >= self.bound.value else "feasible"
        return replace(
            result,
            status=status if audit.feasible else "unknown",
            plan=plan,
            dispersion=audit.dispersion,
            splits=audit.splits,
            touching_pairs=audit.touching_pairs,
            closest_pair=audit.closest_pair,
            unevenness=audit.unevenness,
            worst_share_miss=audit.worst_share_miss,
            burden_miss=audit.burden_miss,
            changes=audit.changes,
            least_changes=self.least_changes,
            violations=audit.violations,
        )
