"""Rank 0's books: the incumbent's history, the audited result, and the checkpoints."""

import time
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from pgrasp.checker.audit import Audit
from pgrasp.checker.check import check
from pgrasp.model.arrays import Array
from pgrasp.model.instance import Instance
from pgrasp.model.result import Bound, Result, Run, Status, StopReason
from pgrasp.model.trace import TRACE_ROW, Score, improvements
from pgrasp.search.rounds import Incumbent

if TYPE_CHECKING:  # the other ranks need not load HDF5
    from pgrasp.store.writer import RunWriter

_CHECKPOINT_SECONDS = 4.0


class Ledger:
    def __init__(self, instance: Instance, ranks: int, writer: "RunWriter | None") -> None:
        self.iterations = 0
        self.seconds_before = 0.0
        self.incumbent = Incumbent()
        self.bound = Bound()
        self._instance, self._ranks, self._writer = instance, ranks, writer
        self._history = np.zeros(0, TRACE_ROW)
        self._audited: tuple[Score, Audit] | None = None
        self._saved_at = time.monotonic()
        if writer and writer.resumed:
            self._carry_on(writer.resumed)

    def _carry_on(self, run: Run) -> None:
        result = run.result
        self.iterations, self.seconds_before = result.iterations, result.search_seconds
        self._history = run.history
        # A plan without history is from an abandoned iteration, which will be run again.
        if len(run.history) and result.plan is not None:
            owner = np.array(result.plan, np.int32, order="C")
            self.incumbent = Incumbent(Score.of_row(run.history[-1]), owner)
        if result.upper_bound is not None:
            index = {name: area for area, name in enumerate(run.instance.ids)}
            witness = tuple(index[name] for name in result.witness)
            self.bound = Bound(result.upper_bound, result.proof, witness)

    def enter(self, rows_by_rank: list[Array], incumbent: Incumbent) -> None:
        """Records a round."""
        for rank, rows in enumerate(rows_by_rank):
            rows["rank"] = rank
        rows = np.concatenate(rows_by_rank)
        self._history = np.concatenate([self._history, improvements(rows, self.incumbent.score)])
        self.iterations += len(rows)
        self.incumbent = incumbent
        if self._writer:
            self._writer.add_trace(rows)

    def save_if_due(self, seconds: float) -> None:
        if self._writer and time.monotonic() >= self._saved_at + _CHECKPOINT_SECONDS:
            self.conclude("running", seconds)

    def conclude(self, reason: StopReason, seconds: float, causes: tuple[str, ...] = ()) -> Result:
        """Has the incumbent audited, and saves the run. `causes` prove infeasibility."""
        ids = self._instance.ids
        result = Result(
            status="infeasible" if causes else "unknown",
            upper_bound=None if causes else self.bound.value,
            proof=self.bound.proof,
            witness=tuple(ids[area] for area in self.bound.witness),
            violations=causes,
            unit=self._instance.distances.unit,
            iterations=self.iterations,
            ranks=self._ranks,
            search_seconds=seconds,
            stop_reason=reason,
            output=self._writer.path if self._writer else None,
        )
        if self.incumbent.owner is not None:
            result = self._with_plan(result)
        if self._writer:
            self._writer.publish(result, self._history)
        self._saved_at = time.monotonic()
        return result

    def _with_plan(self, result: Result) -> Result:
        score, owner = self.incumbent
        if self._audited is None or self._audited[0] != score:
            self._audited = score, check(self._instance, np.asarray(owner))
        audit = self._audited[1]
        status: Status = "optimal" if audit.dispersion >= self.bound.value else "feasible"
        return replace(
            result,
            status=status if audit.feasible else "unknown",
            plan=owner,
            dispersion=audit.dispersion,
            splits=audit.splits,
            touching_pairs=audit.touching_pairs,
            closest_pair=audit.closest_pair,
            violations=audit.violations,
        )
