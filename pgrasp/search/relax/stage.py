"""The stage for --relax: where no plan is feasible, it widens the limits that must give.

The amounts come first, since the law asks for them. Then the splits give as far as they still must.
"""

from dataclasses import replace

from pgrasp.bounds.arithmetic import causes_of_infeasibility
from pgrasp.checker.check import audit_amounts
from pgrasp.exact.plans import NO_CLIQUES, PlanModel
from pgrasp.exact.windows import count_splits, make_windows
from pgrasp.model.arrays import Ints
from pgrasp.model.instance import Instance
from pgrasp.model.widening import Widening
from pgrasp.search.clock import Clock
from pgrasp.search.feasibility import balance, is_feasible
from pgrasp.search.job import Job
from pgrasp.search.relax.amounts import least_violating
from pgrasp.search.relax.splits import fewer_splits, fewest_splits
from pgrasp.search.warm_up import warm_up

_SMALL_MODEL = 6_000
_NODES = 500
_FEW_ITERATIONS = 4
_MANY_ITERATIONS = 100


def relax(job: Job) -> None:
    ledger = job.ledger
    if not job.parameters.relax or ledger.incumbent.owner is not None:
        return
    warm_up(job.crew, "tabu")
    with ledger.clock.running():
        clock = ledger.clock.portion(0.6)
        if _finds_a_plan(job, clock.portion(0.5)):
            return
        instance = replace(job.instance, relaxed=())
        unlimited = job.problem._replace(max_splits=instance.n_areas)
        plan = balance(unlimited, None, _FEW_ITERATIONS, clock)
        plan = least_violating(make_windows(instance), plan, clock.portion(0.5))
        widened = instance.with_relaxed(_of_amounts(instance, plan))
        plan = fewer_splits(widened, plan, _FEW_ITERATIONS, clock.portion(0.6))
        plan = fewest_splits(widened, plan, clock)
    if job.crew.signalled:
        ledger.stop_reason = "signal"
        return
    limits = _of_amounts(instance, plan)
    if (splits := count_splits(plan)) > instance.max_splits:
        limits.append(Widening("max_splits", "", "", "", instance.max_splits, splits))
    job.pose(instance.with_relaxed(limits))
    job.start = plan


def _finds_a_plan(job: Job, clock: Clock) -> bool:
    """Within the user's own limits. A plan that was hard to find is handed to the climb."""
    problem = job.problem
    if causes_of_infeasibility(job.instance, job.windows):
        return False
    plan: Ints | None = balance(problem, None, _FEW_ITERATIONS, clock)
    if plan is not None and is_feasible(problem, plan):
        return True
    if problem.weights.size * len(problem.low) <= _SMALL_MODEL:
        model = PlanModel.of(job.windows, NO_CLIQUES)
        if (solution := model.program.solve(clock.portion(0.5).budget(_NODES))).infeasible:
            return False
        plan = model.plan(solution)
    plan = balance(problem, plan, _MANY_ITERATIONS, clock)
    job.start = plan if is_feasible(problem, plan) else job.start
    return job.start is plan


def _of_amounts(instance: Instance, plan: Ints) -> list[Widening]:
    """Each limit that the plan breaks, widened to just what the plan has."""
    return [
        Widening("lower", *amount[:3], amount.low, amount.actual)
        if amount.actual < amount.low
        else Widening("upper", *amount[:3], amount.high, amount.actual)
        for amount in audit_amounts(instance, plan)
        if not amount.ok
    ]
