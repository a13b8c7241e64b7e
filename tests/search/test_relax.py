"""--relax widens nothing without need, and on small instances no more than it must."""

import math

import numpy as np
import pytest
from support.instances import random_instance

import pgrasp
from pgrasp import Parameters


def tiny(seed):
    rng = np.random.default_rng(seed)
    companies, products, areas = [(3, 1, 7), (2, 2, 6)][seed % 2]
    households = np.ceil(10 ** rng.uniform(0, rng.choice([1, 3, 12]), areas))
    parts = rng.integers(1, 6, (companies, products))
    return pgrasp.build_instance(
        households,
        parts / parts.sum(axis=0),
        points=rng.random((areas, 2)),
        tau=rng.choice([0, 0.05]),
        beta=rng.choice([0.2, math.inf]),
        max_splits=0,
    )


def widenings_and_splits(instance, plans):
    """For [plan, area, product], by how much it misses the amounts, relative to their targets."""
    total = np.zeros(len(plans))
    measures = (instance.households, instance.tau), (np.ones(instance.n_areas), instance.beta)
    for (company, product), share in np.ndenumerate(instance.shares):
        for amounts, tolerance in measures:
            relative = (plans[:, :, product] == company) @ amounts / (share * amounts.sum())
            total += np.maximum(np.abs(relative - 1) - tolerance, 0)
    return total, (plans != plans[:, :, :1]).any(axis=2).sum(axis=1)


def test_the_widening_is_the_least_and_then_the_splits_are_the_fewest():
    with_splits = 0
    for seed in range(30):
        instance = tiny(seed)
        n, m, p = instance.n_areas, instance.n_companies, instance.n_products
        plans = np.indices((m,) * (n * p)).reshape(n * p, -1).T.reshape(-1, n, p)
        widenings, splits = widenings_and_splits(instance, plans)
        result = pgrasp.solve(instance, Parameters(relax=True, polish=False, min_dispersion=0))
        assert result.feasible, seed
        widening, split = widenings_and_splits(instance, result.plan[None])
        assert widening[0] == pytest.approx(widenings.min(), abs=1e-6), seed
        assert split[0] <= splits[widenings <= widenings.min() + 1e-12].min(), seed
        with_splits += split[0] > 0
    assert with_splits > 2


def test_where_the_plain_run_finds_a_plan_it_is_the_same_run():
    instance = random_instance(3, 40, 4, tau=0.001)
    plain, relaxed = (
        pgrasp.solve(instance, Parameters(relax=relax, iterations=6, polish=False))
        for relax in (False, True)
    )
    assert (plain.feasible, relaxed.relaxed) == (True, ())
    assert np.array_equal(plain.plan, relaxed.plan)


def test_more_time_goes_to_the_users_own_limits():
    instance = random_instance(2, 40, 5, tau=0.0003, beta=math.inf, max_splits=10)
    hurried, patient = (
        pgrasp.solve(
            instance,
            Parameters(relax=True, min_dispersion=0, polish=False, time_limit=seconds),
            output="run.h5",
            resume=True,
        )
        for seconds in (1e-4, 20)
    )
    assert (hurried.feasible, bool(hurried.relaxed)) == (True, True)
    assert (patient.feasible, patient.relaxed) == (True, ())
    stored = pgrasp.load_run("run.h5")
    assert (stored.instance.relaxed, stored.result.warnings) == ((), ())


def test_many_widened_limits_are_summed_up():
    instance = random_instance(0, 40, 9, beta=0.01)
    result = pgrasp.solve(instance, Parameters(relax=True, time_limit=1, min_dispersion=0))
    assert len(result.relaxed) > 20
    assert result.summary().count("\nwidened") < 7


def test_the_advice_for_a_tiny_company_keeps_the_shares_of_the_weights():
    rng = np.random.default_rng(0)
    instance = pgrasp.build_instance(
        rng.integers(100, 1_000, 200),
        [0.6, 0.395, 0.005],
        points=rng.random((200, 2)),
        quality=np.arange(200) % 3,
    )
    advice = pgrasp.solve(instance).violations[-1]
    assert ("--beta" in advice, "--tau" in advice) == (True, False)
