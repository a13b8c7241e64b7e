"""What a run knows so far. These records never change: a stage returns new ones."""

from dataclasses import dataclass, field, replace

import numpy as np

from pgrasp.model.arrays import Array, Ints
from pgrasp.model.bound import Bound
from pgrasp.model.instance import Instance
from pgrasp.model.stages import UNFINISHED, StageRecord, StopReason
from pgrasp.model.trace import TRACE_ROW, Incumbent, improvements


@dataclass(frozen=True, eq=False)
class Climb:
    """The search for dispersion: the best plan, and the bounds on any better one."""

    incumbent: Incumbent = field(default_factory=Incumbent)
    bounds: tuple[Bound, ...] = ()  # ever tighter
    is_refuted: bool = False  # an exact search has ruled out every plan
    history: Array = field(default_factory=lambda: np.zeros(0, TRACE_ROW))
    iterations: int = 0
    rounds: int = 0
    seconds: float = 0.0
    stop_reason: StopReason = "running"

    @property
    def bound(self) -> Bound:
        return self.bounds[-1] if self.bounds else Bound()

    def with_bound(self, bound: Bound) -> "Climb":
        if bound.value >= self.bound.value:
            return self
        return replace(self, bounds=(*self.bounds, bound))

    def after_round(self, rows: Array, incumbent: Incumbent) -> "Climb":
        is_better = incumbent.score < self.incumbent.score
        return replace(
            self,
            incumbent=incumbent if is_better else self.incumbent,
            history=np.concatenate([self.history, improvements(rows, self.incumbent.score)]),
            iterations=self.iterations + len(rows),
            rounds=self.rounds + 1,
        )


@dataclass(frozen=True, eq=False)
class State:
    instance: Instance  # with its widened limits, if any
    causes: tuple[str, ...] = ()  # why no plan is feasible
    climb: Climb = field(default_factory=Climb)
    changes: StageRecord | None = None
    polish: StageRecord | None = None

    @property
    def plan(self) -> Ints | None:
        """That of the last stage which has one."""
        record = self.polish or self.changes
        return record.plan if record else self.climb.incumbent.owner

    @property
    def stop_reason(self) -> StopReason:
        """The climb's, unless a later stage has left more undone."""
        later = [record.stop_reason for record in (self.changes, self.polish) if record]
        reasons = [self.climb.stop_reason, *(reason for reason in later if reason != "running")]
        for reason in ("signal", "callback", "time_limit"):
            if reason in reasons:
                return reason
        if self.causes:
            return "proof"
        return next((reason for reason in reasons if reason != "proof"), "proof")

    @property
    def goes_on(self) -> bool:
        """Whether there is a feasible plan for the later stages, and nobody has stopped the run."""
        stopped = self.stop_reason in ("signal", "callback")
        return self.climb.incumbent.score.feasible and not stopped

    def with_climb(self, climb: Climb) -> "State":
        """A better plan outdates the work of the later stages."""
        if climb.incumbent.score < self.climb.incumbent.score:
            return State(self.instance, self.causes, climb)
        return replace(self, climb=climb)

    def with_changes(self, record: StageRecord) -> "State":
        """Another plan outdates the polish."""
        is_same = self.changes is not None and np.array_equal(record.plan, self.changes.plan)
        return replace(self, changes=record, polish=self.polish if is_same else None)

    def with_polish(self, record: StageRecord) -> "State":
        return replace(self, polish=record)

    def records(self) -> dict[str, StageRecord]:
        """Those of the stages that have a plan, in their order, for the run's file."""
        climb = self.climb
        if climb.incumbent.owner is None or self.causes:
            return {}
        score, reason = climb.incumbent.score, climb.stop_reason
        level = score.dispersion if score.feasible else 0.0
        progress = climb.rounds, climb.seconds, reason not in UNFINISHED, reason
        first = StageRecord(climb.incumbent.owner, level, *progress)
        records = {"climb": first, "changes": self.changes, "polish": self.polish}
        return {name: record for name, record in records.items() if record}
