"""The stage for a second year: the fewest changes at the dispersion that was reached."""

import math

import numpy as np

from pgrasp.exact.cliques import maximal_cliques
from pgrasp.exact.plans import PlanModel, remainder
from pgrasp.exact.program import Budget
from pgrasp.model.arrays import Array, Ints
from pgrasp.model.distances import Pairs
from pgrasp.model.previous import NEW, Previous
from pgrasp.model.result import Milestone
from pgrasp.parallel.world import World
from pgrasp.search.clock import Clock
from pgrasp.search.crew import Crew
from pgrasp.search.feasibility import NO_PAIRS, is_feasible
from pgrasp.search.job import Job
from pgrasp.search.polish.annealer import Setup
from pgrasp.search.polish.annealing import NO_LIMIT, Annealing, make_prices
from pgrasp.search.polish.patches import no_patches
from pgrasp.search.polish.stage import seconds_for_polish

_STAGE = "changes"
# In areas × products × companies: what is solved exactly, and what gets a linear program.
_SMALL_MODEL = 12_000
_LARGEST_MODEL = 5_000_000
# On a larger map the last few changes would take far longer to save than all the others.
_CLOSE_ENOUGH = 1.03
_NODES_FOR_A_PART = 300
_NODES_WITHOUT_A_TIME_LIMIT = 2_000
_ANNEALING_ROUNDS = 20
_TRIES_AN_AREA_A_ROUND = 25


def fewest_changes(job: Job) -> None:
    ledger, previous = job.ledger, job.instance.previous
    if previous is None or not ledger.incumbent.score.feasible:
        return
    level = job.level()
    _, done = ledger.take_up(_STAGE, level)
    if done.finished or (pairs := job.close_pairs(level) if level else NO_PAIRS) is None:
        return
    with ledger.clock.running():
        left = ledger.clock.left()
        kept = min(seconds_for_polish(job), left / 2) if job.parameters.polish else 0
        search = _Replanning(job, previous, pairs, done, Clock(0.0, left - kept))
        search.run()
    if job.crew.signalled:
        ledger.stop_reason = "signal"


class _Replanning:
    def __init__(
        self, job: Job, previous: Previous, pairs: Pairs, done: Milestone, clock: Clock
    ) -> None:
        self._job, self._previous, self._pairs, self._clock = job, previous, pairs, clock
        self._best = done
        self._edges = np.array(pairs[:2], np.int64)
        self._cells = previous.owner.size * job.instance.n_companies
        if not done.rounds or job.ledger.least_changes is None:
            job.ledger.least_changes = int((previous.owner >= job.instance.n_companies).sum())

    def run(self) -> None:
        kept = self._previous.owner
        is_there = (kept != NEW) & (kept < self._job.instance.n_companies)
        self._offer(np.where(is_there, kept, self._best.plan))
        if not self._is_settled() and self._cells <= _LARGEST_MODEL:
            self._by_linear_program(is_there)
        if not self._is_settled():
            self._by_annealing()
        if not self._is_settled() and self._cells <= _SMALL_MODEL:
            everything = np.arange(len(kept))
            nodes = _NODES_WITHOUT_A_TIME_LIMIT if self._clock.limit == math.inf else Budget().nodes
            self._by_integer_program(self._best.plan, everything, nodes)
        finished = self._is_settled() or not self._clock.must_stop()
        self._job.ledger.reach(_STAGE, self._best._replace(finished=finished))

    def _is_settled(self) -> bool:
        return self._changes(self._best.plan) <= self._goal()

    def _goal(self) -> int:
        least = self._job.ledger.least_changes or 0
        return least if self._cells <= _SMALL_MODEL else math.floor(_CLOSE_ENOUGH * least)

    def _by_linear_program(self, is_there: Array) -> None:
        """Its bound, and then whole plans among the few areas that it moves."""
        from pgrasp.exact.patterns import relax

        windows, kept = self._job.windows, self._previous.owner
        if (cliques := maximal_cliques(self._edges, len(kept))) is None:
            return
        choices = windows.choices()
        may_stay = is_there & np.take_along_axis(choices, (kept * is_there)[:, :, None], 2)[:, :, 0]
        base = np.where(may_stay, kept, self._best.plan)
        cost = np.where(choices, self._costs(np.arange(len(kept))), math.inf)
        relaxation = relax(windows, cliques, cost, base, self._clock.portion(0.5).budget())
        self._prove(relaxation.bound)
        extras = [0, len(relaxation.moved) + 20, 4 * len(relaxation.moved) + 80]
        for extra in extras[: 2 if self._cells <= _SMALL_MODEL else 3]:
            free = np.union1d(relaxation.moved, relaxation.tried[:extra])
            too_many = len(free) * self._cells > 4 * _SMALL_MODEL * len(kept)
            if len(free) and not (self._is_settled() or too_many):
                self._by_integer_program(base, free, _NODES_FOR_A_PART)

    def _by_integer_program(self, base: Ints, free: Ints, nodes: int) -> None:
        windows, edges = remainder(self._job.windows, self._edges, base, free)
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
        """It needs no model, and so serves at any size."""
        problem, plan = self._job.problem, self._best.plan
        prices = make_prices(problem, (0.1, 0, 1), np.zeros_like(problem.low), self._previous.owner)
        nowhere, seed = np.zeros((len(plan), 1)), int(self._job.parameters.seed)
        setup = Setup(
            problem, self._pairs, False, no_patches(len(plan)), prices, nowhere, plan, seed
        )
        annealing = Annealing(Crew(World()), setup, np.array([problem.max_splits, 0, NO_LIMIT]))
        for number, temperature in enumerate(np.geomspace(0.4, 0.05, _ANNEALING_ROUNDS)):
            if self._clock.must_stop():
                break
            annealing.round(number, _TRIES_AN_AREA_A_ROUND * max(len(plan), 400), temperature)
            self._offer(annealing.plan)

    def _costs(self, areas: Ints) -> Array:
        """[area, product, company] whether that would be a change."""
        kept = self._previous.owner[areas, :, None]
        return (kept != NEW) & (kept != np.arange(self._job.instance.n_companies))

    def _changes(self, plan: Ints) -> int:
        return int(self._previous.changed(plan).sum())

    def _prove(self, bound: float) -> None:
        ledger = self._job.ledger
        if math.isfinite(bound):
            ledger.least_changes = max(ledger.least_changes or 0, math.ceil(bound - 1e-4))

    def _offer(self, plan: Ints) -> None:
        fewer = self._changes(plan) < self._changes(self._best.plan)
        if fewer and is_feasible(self._job.problem, plan, self._pairs):
            self._best = self._best._replace(
                plan=plan.astype(np.int32), rounds=self._best.rounds + 1
            )
            self._job.ledger.reach(_STAGE, self._best)
        self._job.ledger.save_if_due()
