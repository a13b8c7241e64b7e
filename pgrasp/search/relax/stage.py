"""The stage for --relax: where no plan is feasible, it widens the limits that must give.

The amounts come first, since the law asks for them. Then the splits give as far as they still must.
"""

from dataclasses import replace

from pgrasp.bounds.arithmetic import causes_of_infeasibility
from pgrasp.checker.check import audit_amounts
from pgrasp.exact.plans import NO_CLIQUES, SMALL_MODEL, PlanModel
from pgrasp.exact.windows import count_splits, make_windows
from pgrasp.kernels.problem import make_problem
from pgrasp.model.arrays import Ints
from pgrasp.model.instance import Instance
from pgrasp.model.widening import Widening
from pgrasp.search.clock import Clock
from pgrasp.search.context import Context
from pgrasp.search.feasibility import balance, is_feasible
from pgrasp.search.relax.amounts import least_violating
from pgrasp.search.relax.splits import fewer_splits, fewest_splits
from pgrasp.search.warm_up import warm_up

_NODES = 500
_FEW_ITERATIONS = 4
_MANY_ITERATIONS = 100


def relax(context: Context, instance: Instance, start: Ints | None) -> tuple[Instance, Ints | None]:
    """The instance with the limits that must give, and a plan for the climb to begin with."""
    warm_up(context.pool, "tabu")
    with context.clock.running():
        clock = context.clock.portion(0.6)
        is_solvable, plan = _finds_a_plan(instance, clock.portion(0.5))
        if is_solvable:
            return instance, start if plan is None else plan
        instance = replace(instance, relaxed=())
        unlimited = make_problem(instance)._replace(max_splits=instance.n_areas)
        plan = balance(unlimited, None, _FEW_ITERATIONS, clock)
        plan = least_violating(make_windows(instance), plan, clock.portion(0.5))
        widened = instance.with_relaxed(_of_amounts(instance, plan))
        plan = fewer_splits(widened, plan, _FEW_ITERATIONS, clock.portion(0.6))
        plan = fewest_splits(widened, plan, clock)
    if context.pool.signalled:
        return instance, start
    limits = _of_amounts(instance, plan)
    if (splits := count_splits(plan)) > instance.max_splits:
        limits.append(Widening("max_splits", "", "", "", instance.max_splits, splits))
    return instance.with_relaxed(limits), plan


def _finds_a_plan(instance: Instance, clock: Clock) -> tuple[bool, Ints | None]:
    """Within the user's own limits. A plan that was hard to find is handed to the climb."""
    problem, windows = make_problem(instance), make_windows(instance)
    if causes_of_infeasibility(instance, windows):
        return False, None
    plan: Ints | None = balance(problem, None, _FEW_ITERATIONS, clock)
    if plan is not None and is_feasible(problem, plan):
        return True, None
    if problem.weights.size * len(problem.low) <= SMALL_MODEL:
        model = PlanModel.of(windows, NO_CLIQUES)
        if (solution := model.program.solve(clock.portion(0.5).budget(_NODES))).infeasible:
            return False, None
        plan = model.plan(solution)
    plan = balance(problem, plan, _MANY_ITERATIONS, clock)
    return is_feasible(problem, plan), plan


def _of_amounts(instance: Instance, plan: Ints) -> list[Widening]:
    """Each limit that the plan breaks, widened to just what the plan has."""
    return [
        Widening("lower", *amount[:3], amount.low, amount.actual)
        if amount.actual < amount.low
        else Widening("upper", *amount[:3], amount.high, amount.actual)
        for amount in audit_amounts(instance, plan)
        if not amount.ok
    ]
