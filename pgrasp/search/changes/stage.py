"""The stage for a second year: the fewest changes at the dispersion that was reached."""

import math
from collections.abc import Callable

import numpy as np

from pgrasp.exact.cliques import maximal_cliques
from pgrasp.exact.plans import SMALL_MODEL, PlanModel, remainder
from pgrasp.exact.program import Budget
from pgrasp.exact.windows import make_windows
from pgrasp.kernels.problem import make_problem
from pgrasp.model.arrays import Array, Ints
from pgrasp.model.distances import Pairs
from pgrasp.model.instance import Instance
from pgrasp.model.previous import NEW
from pgrasp.model.stages import StageRecord, StopReason
from pgrasp.search.clock import Clock
from pgrasp.search.context import Context
from pgrasp.search.feasibility import NO_PAIRS, is_feasible
from pgrasp.search.neighbours import Level
from pgrasp.search.polish.changes import anneal_changes
from pgrasp.search.polish.stage import seconds_for_polish

# In areas × products × companies: what still gets a linear program.
_LARGEST_MODEL = 5_000_000
# On a larger map the last few changes would take far longer to save than all the others.
_CLOSE_ENOUGH = 1.03
_NODES_FOR_A_PART = 300
_NODES_WITHOUT_A_TIME_LIMIT = 2_000


def fewest_changes(
    context: Context,
    instance: Instance,
    level: Level,
    so_far: StageRecord,
    on_progress: Callable[[StageRecord], None],
) -> StageRecord:
    """A plan at the level with fewer changes than `so_far.plan`, and a bound on the changes."""
    if so_far.finished:
        return so_far
    if (pairs := level.close_pairs() if level.value else NO_PAIRS) is None:
        return so_far._replace(stop_reason="pair_limit")
    with context.clock.running(), context.log.bar("Saving changes"):
        left, kept = context.clock.left(), 0.0
        if context.parameters.polish:
            kept = min(seconds_for_polish(context, instance), left / 2)
        clock = Clock(so_far.seconds, so_far.seconds + left - kept)
        seed = int(context.parameters.seed)
        found = _Replanning(instance, pairs, so_far, clock, seed, on_progress).run()
    return found._replace(stop_reason="signal") if context.pool.signalled else found


class _Replanning:
    def __init__(
        self,
        instance: Instance,
        pairs: Pairs,
        so_far: StageRecord,
        clock: Clock,
        seed: int,
        on_progress: Callable[[StageRecord], None],
    ) -> None:
        assert instance.previous
        self._previous, self._companies = instance.previous, instance.n_companies
        self._problem, self._windows = make_problem(instance), make_windows(instance)
        self._pairs, self._edges = pairs, np.array(pairs[:2], np.int64)
        self._clock, self._seed, self._on_progress = clock, seed, on_progress
        self._cells = self._previous.owner.size * self._companies
        self._best = so_far
        self._prove((self._previous.owner >= self._companies).sum())

    def run(self) -> StageRecord:
        kept = self._previous.owner
        is_there = (kept != NEW) & (kept < self._companies)
        self._offer(np.where(is_there, kept, self._best.plan))
        if not self._is_settled() and self._cells <= _LARGEST_MODEL:
            self._by_linear_program(is_there)
        if not self._is_settled():
            self._by_annealing()
        if not self._is_settled() and self._cells <= SMALL_MODEL:
            everything = np.arange(len(kept))
            nodes = _NODES_WITHOUT_A_TIME_LIMIT if self._clock.limit == math.inf else Budget().nodes
            self._by_integer_program(self._best.plan, everything, nodes)
        reason = self._stop_reason()
        return self._best._replace(
            seconds=self._clock.elapsed(), finished=reason != "time_limit", stop_reason=reason
        )

    def _stop_reason(self) -> StopReason:
        if self._changes(self._best.plan) == self._best.least_changes:
            return "proof"
        return "gap" if self._is_settled() or not self._clock.must_stop() else "time_limit"

    def _is_settled(self) -> bool:
        return self._changes(self._best.plan) <= self._goal()

    def _goal(self) -> int:
        least = self._best.least_changes or 0
        return least if self._cells <= SMALL_MODEL else math.floor(_CLOSE_ENOUGH * least)

    def _by_linear_program(self, is_there: Array) -> None:
        """Its bound, and then whole plans among the few areas that it moves."""
        from pgrasp.exact.patterns import relax

        windows, kept = self._windows, self._previous.owner
        if (cliques := maximal_cliques(self._edges, len(kept))) is None:
            return
        choices = windows.choices()
        may_stay = is_there & np.take_along_axis(choices, (kept * is_there)[:, :, None], 2)[:, :, 0]
        base = np.where(may_stay, kept, self._best.plan)
        cost = np.where(choices, self._costs(np.arange(len(kept))), math.inf)
        relaxation = relax(windows, cliques, cost, base, self._clock.portion(0.5).budget())
        self._prove(relaxation.bound)
        extras = [0, len(relaxation.moved) + 20, 4 * len(relaxation.moved) + 80]
        for extra in extras[: 2 if self._cells <= SMALL_MODEL else 3]:
            free = np.union1d(relaxation.moved, relaxation.tried[:extra])
            too_many = len(free) * self._cells > 4 * SMALL_MODEL * len(kept)
            if len(free) and not (self._is_settled() or too_many):
                self._by_integer_program(base, free, _NODES_FOR_A_PART)

    def _by_integer_program(self, base: Ints, free: Ints, nodes: int) -> None:
        windows, edges = remainder(self._windows, self._edges, base, free)
        if (cliques := maximal_cliques(edges, len(free))) is None:
            return
        elsewhere = np.delete(self._previous.changed(base), free, axis=0).sum()
        target = self._goal() - elsewhere + 0.5
        model = PlanModel.of(windows, cliques, objective_target=target, mip_rel_gap=0.0)
        model.program.charge(model.takes, self._costs(free))
        is_whole = len(free) == len(base)
        # On the whole model, HiGHS reaches its proof sooner without a plan to start from.
        if not (is_whole or np.delete(base != self._best.plan, free, axis=0).any()):
            model.suggest(self._best.plan[free])
        solution = model.program.solve(self._clock.portion(1 if is_whole else 0.3).budget(nodes))
        if is_whole and not solution.infeasible:
            self._prove(solution.bound)
        if (part := model.plan(solution)) is not None:
            plan = base.copy()
            plan[free] = part
            self._offer(plan)

    def _by_annealing(self) -> None:
        start, kept = self._best.plan, self._previous.owner
        for plan in anneal_changes(self._problem, self._pairs, start, kept, self._seed):
            self._offer(plan)
            if self._clock.must_stop():
                break

    def _costs(self, areas: Ints) -> Array:
        """[area, product, company] whether that would be a change."""
        kept = self._previous.owner[areas, :, None]
        return (kept != NEW) & (kept != np.arange(self._companies))

    def _changes(self, plan: Ints) -> int:
        return int(self._previous.changed(plan).sum())

    def _prove(self, bound: float) -> None:
        if math.isfinite(bound):
            least = max(self._best.least_changes or 0, math.ceil(bound - 1e-4))
            self._best = self._best._replace(least_changes=least)

    def _offer(self, plan: Ints) -> None:
        best = self._best._replace(seconds=self._clock.elapsed())
        fewer = self._changes(plan) < self._changes(best.plan)
        if fewer and is_feasible(self._problem, plan, self._pairs):
            best = best._replace(plan=plan.astype(np.int32), rounds=best.rounds + 1)
        self._best = best
        self._on_progress(best)
