"""The same problem in OR-Tools CP-SAT: the solver that a user would otherwise write.

To be fair to it, it gets pgrasp's pair list and clique bound free of charge, its clock runs only
while CP-SAT solves, and the quicker of two formulations counts.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

import pgrasp

_RESOLUTION = 1_000  # for households that are not whole numbers
_MOST_PAIRS = 10_000_000
# Two areas, and the rank of their distance.
Edges = list[tuple[int, int, int]]


class PeerResult(NamedTuple):
    dispersion: float | None
    seconds: float
    optimal: bool


class Attempt(NamedTuple):
    plan: np.ndarray | None
    seconds: float
    optimal: bool


def solve_with_cp_sat(
    instance: pgrasp.Instance, ours: pgrasp.Result, time_limit: float
) -> PeerResult:
    bound = ours.upper_bound
    pairs = None if bound is None else instance.distances.pairs_within(bound, _MOST_PAIRS)
    if bound is None or pairs is None:
        raise SystemExit(f"{instance.name}: CP-SAT needs a bound with few pairs within it")
    first, second, length = (values[pairs.length < bound] for values in pairs)
    levels = np.r_[np.unique(length), bound]
    edges = list(zip(first, second, np.searchsorted(levels, length), strict=True))
    probing = _by_thresholds(instance, edges, len(levels) - 1, time_limit)
    at_once = _by_one_model(
        instance, edges, len(levels) - 1, min(time_limit, probing.seconds + 0.1)
    )
    results = []
    for plan, seconds, optimal in (probing, at_once):
        audit = None if plan is None else pgrasp.check(instance, plan)
        dispersion = audit.dispersion if audit and audit.feasible else None
        results.append(PeerResult(dispersion, seconds, optimal))
    return min(results, key=lambda one: (not one.optimal, -(one.dispersion or 0), one.seconds))


def _by_thresholds(instance: pgrasp.Instance, edges: Edges, top: int, time_limit: float) -> Attempt:
    """Asks for a plan at the bound first, which is usually the optimum, and else bisects."""
    low, high, level = -1, top, top
    best, spent, proven = None, 0.0, True
    while low < high and spent < time_limit:
        model, owns, member = _base_model(instance)
        for one, other, edge_level in edges:
            for company in range(instance.n_companies) if edge_level < level else ():
                model.add_bool_or(~member[one][company], ~member[other][company])
        plan, seconds, status = _run(model, owns, min(time_limit - spent, time_limit / 2))
        spent += seconds
        if plan is None:
            proven &= status == cp_model.INFEASIBLE
            high = level - 1
        else:
            best, low = plan, level
        level = (low + high + 1) // 2
    return Attempt(best, spent, proven and low == high)


def _by_one_model(instance: pgrasp.Instance, edges: Edges, top: int, time_limit: float) -> Attempt:
    """Maximises the number of distance levels that the plan clears."""
    model, owns, member = _base_model(instance)
    cleared = [model.new_bool_var("") for _ in range(top)]
    for level in range(1, top):
        model.add_implication(cleared[level], cleared[level - 1])
    for one, other, level in edges:
        for company in range(instance.n_companies):
            model.add_bool_or(~member[one][company], ~member[other][company], ~cleared[level])
    model.maximize(sum(cleared))
    plan, seconds, status = _run(model, owns, time_limit)
    return Attempt(plan, seconds, status == cp_model.OPTIMAL)


def _base_model(instance: pgrasp.Instance) -> tuple[cp_model.CpModel, np.ndarray, list[Any]]:
    """Constraints (2) to (4), with owns[area, company, product] and member[area][company]."""
    model = cp_model.CpModel()
    shape = instance.n_areas, instance.n_companies, instance.n_products
    owns = np.array([model.new_bool_var("") for _ in range(math.prod(shape))]).reshape(shape)
    member, splits = owns[:, :, 0].tolist(), []
    for area, choices in enumerate(owns):
        for product in choices.T:
            model.add_exactly_one(product)
        if instance.n_products > 1:
            splits.append(model.new_bool_var(""))
            member[area] = [model.new_bool_var("") for _ in choices]
            for has_any, products in zip(member[area], choices, strict=True):
                for has in products:
                    model.add_implication(has, has_any)
                    model.add_bool_or(~has_any, has, splits[-1])
    model.add(sum(splits) <= instance.max_splits)

    scale = _RESOLUTION if (instance.households % 1).any() else 1
    measures = [((scale * instance.households).round().astype(int), instance.tau)]
    if math.isfinite(instance.beta):
        measures += [
            ((instance.quality == q).astype(int), instance.beta) for q in set(instance.quality)
        ]
    for (company, product), share in np.ndenumerate(instance.shares):
        for amounts, tolerance in measures:
            load = cp_model.LinearExpr.weighted_sum(
                list(owns[:, company, product]), amounts.tolist()
            )
            target = share * amounts.sum()
            low, high = (1 - tolerance) * target - 1e-9, (1 + tolerance) * target + 1e-9
            model.add_linear_constraint(load, math.ceil(low), math.floor(high))
    return model, owns, member


def _run(
    model: cp_model.CpModel, owns: np.ndarray, time_limit: float
) -> tuple[np.ndarray | None, float, Any]:
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.max_time_in_seconds = time_limit
    # Without the LP relaxation, one worker solves these models several times sooner.
    solver.parameters.linearization_level = 0
    status = solver.solve(model)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    plan = np.vectorize(solver.value)(owns).argmax(axis=1) if found else None
    return plan, solver.wall_time, status
