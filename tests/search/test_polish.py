"""The polish evens a plan out, and never costs an earlier goal."""

import signal

import numpy as np
import pytest
from support.instances import awkward_instance, distance_matrix, random_instance

import pgrasp
from pgrasp import Parameters
from pgrasp.checker.evenness import lottery_unevenness
from pgrasp.search.polish import tuning
from pgrasp.search.polish.annealing import Annealing


def before_and_after(instance, **settings):
    return [
        pgrasp.solve(instance, Parameters(iterations=4, polish=polish, **settings))
        for polish in (False, True)
    ]


def test_unevenness_and_the_worst_miss_follow_their_definitions():
    instance = random_instance(2, 260, 3)
    plan = np.random.default_rng(0).integers(0, 3, (260, 2))
    weights, nearest = instance.households, distance_matrix(instance).argsort(axis=1)
    means, misses = [], []
    for owners, shares in zip(plan.T, instance.shares.T, strict=True):
        misses.append(np.bincount(owners, weights) / (shares * weights.sum()) - 1)
        for size in (32, 128):
            parts = [
                np.bincount(owners[near], weights[near], 3) / weights[near].sum()
                for near in nearest[:, :size]
            ]
            means.append(np.average(np.abs(parts - shares).sum(axis=1) / 2, weights=weights))
    audit = pgrasp.check(instance, plan)
    assert (audit.unevenness, audit.worst_share_miss) == pytest.approx(
        (np.mean(means), np.abs(misses).max())
    )


@pytest.mark.parametrize("kind", ["polygons", "points", "matrix", "five products"])
def test_it_evens_out_every_kind_of_map(kind):
    instance = {
        "polygons": lambda: pgrasp.generate_instance(300, 6, layout="region"),
        "points": lambda: random_instance(0, 300, 4, 1),
        "matrix": lambda: random_instance(
            0, 300, points=None, distances=distance_matrix(random_instance(0, 300))
        ),
        "five products": lambda: random_instance(0, 300, 4, 5, max_splits="50%"),
    }[kind]()
    plain, polished = before_and_after(instance)
    assert polished.feasible
    assert polished.dispersion >= plain.dispersion
    assert polished.unevenness < min(0.85 * plain.unevenness, 0.7 * lottery_unevenness(instance))
    assert polished.worst_share_miss < plain.worst_share_miss / 2
    assert np.array_equal(before_and_after(instance)[1].plan, polished.plan)


@pytest.mark.parametrize("tiles", [1, 3])
def test_it_never_lowers_the_dispersion_or_breaks_a_constraint(monkeypatch, tiles):
    monkeypatch.setattr(tuning, "tiles", lambda areas: min(tiles, areas))
    monkeypatch.setattr(tuning, "tries", lambda *_: 20_000)
    moved = 0
    for seed in range(90):
        instance = (
            awkward_instance(seed)
            if seed % 2
            else random_instance(seed, 40 + seed, 3, tau=0.02, max_splits=9)
        )
        plain, polished = before_and_after(instance)
        if plain.feasible:
            assert pgrasp.check(instance, polished.plan).feasible, seed
            assert polished.dispersion >= plain.dispersion, seed
            assert polished.touching_pairs <= plain.touching_pairs, seed
            moved += not np.array_equal(plain.plan, polished.plan)
    assert moved > 40


def test_a_lower_dispersion_buys_evenness():
    instance = pgrasp.generate_instance(300, 7, seed=1, layout="region")
    best = pgrasp.solve(instance)
    traded = pgrasp.solve(instance, Parameters(min_dispersion=best.dispersion / 4))
    assert best.dispersion / 4 <= traded.dispersion < best.dispersion
    assert traded.status == "feasible"
    assert traded.unevenness < best.unevenness


@pytest.mark.parametrize("tiles", [1, 3])
def test_a_polish_that_a_signal_cut_short_resumes_to_the_same_plan(monkeypatch, tiles):
    monkeypatch.setattr(tuning, "tiles", lambda *_: tiles)
    instance = random_instance(0, 200)
    unbroken, one_round = pgrasp.solve(instance), Annealing.run

    def signalled_round(self, round):
        is_done = one_round(self, round)
        if round.number == 15:
            signal.raise_signal(signal.SIGUSR1)
        return is_done

    with monkeypatch.context() as patch:
        patch.setattr(Annealing, "run", signalled_round)
        first = pgrasp.solve(instance, output="run.h5")
    assert (first.stop_reason, first.feasible) == ("signal", True)
    assert not np.array_equal(first.plan, unbroken.plan)
    assert np.array_equal(pgrasp.solve(instance, output="run.h5", resume=True).plan, unbroken.plan)


def test_the_papers_searches_are_polished_only_on_request():
    instance = random_instance(0, 100)
    plain, polished = (
        pgrasp.solve(instance, Parameters(local_search="ls2", iterations=30, **more))
        for more in ({}, {"polish": True})
    )
    assert (plain.polish_seconds, polished.polish_seconds > 0) == (0, True)
    assert polished.dispersion >= plain.dispersion
