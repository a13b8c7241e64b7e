"""A plan to start from, a callback, and the stages' records."""

import sys

import h5py
import numpy as np
import pytest
from support.instances import random_instance

import pgrasp
from pgrasp import Parameters, PgraspError


@pytest.mark.parametrize("search", ["tabu", "ls2", "none"])
def test_a_run_never_ends_worse_than_a_feasible_start(search):
    instance = random_instance(1, 150, 6, tau=0.01)
    best = pgrasp.solve(instance)
    brief = Parameters(construction="2", local_search=search, iterations=1)
    assert pgrasp.solve(instance, brief).dispersion < best.dispersion or search == "tabu"
    result = pgrasp.solve(instance, brief, start=best.plan, output="run.h5")
    assert (result.feasible, result.dispersion) == (True, best.dispersion)
    assert result.unevenness <= best.unevenness
    assert pgrasp.load_run("run.h5").history["iteration"][0] == -1
    again = pgrasp.solve(instance, brief, output="run.h5", resume=True)
    assert again.dispersion == best.dispersion


def test_an_infeasible_start_is_repaired_and_a_wrong_one_is_refused(cli, planner_files):
    everything_to_one = np.zeros((planner_files.n_areas, 2), int)
    pgrasp.export_plan(planner_files, everything_to_one, "start.csv")
    solve = "solve units.csv --shares shares.csv --start start.csv"
    assert cli(f"{solve} --json --output run.h5").json["status"] == "optimal"
    assert pgrasp.load_run("run.h5").trace["constructed_infeasibility"][0] > 5
    assert "named twice" in cli(f"{solve} --assignment start.csv --overwrite").err
    with pytest.raises(PgraspError, match="start: plan: expected the shape"):
        pgrasp.solve(planner_files, start=everything_to_one[1:])


def test_the_callback_gets_each_new_incumbent_and_can_stop_the_run(planner_files):
    parameters, seen = Parameters(local_search="ls1", iterations=500), []
    result = pgrasp.solve(planner_files, parameters, callback=seen.append)
    values = [one.dispersion for one in seen if one.feasible]
    assert values == sorted(set(values))
    assert np.array_equal(seen[-1].plan, result.plan)
    stopped = pgrasp.solve(planner_files, parameters, callback=lambda one: one.feasible)
    assert (stopped.stop_reason, stopped.dispersion) == ("callback", values[0])
    assert stopped.iterations < 500
    with pytest.raises(PgraspError, match="the callback failed: ZeroDivisionError"):
        pgrasp.solve(planner_files, callback=lambda _: 1 / 0)
    with pytest.raises(PgraspError, match="the callback failed: SystemExit"):
        pgrasp.solve(planner_files, callback=sys.exit)


def test_the_records_of_the_stages_are_true():
    first = pgrasp.solve(random_instance(3, 60), Parameters(seed=1))
    instance = random_instance(3, 60, previous=first.plan[::-1])
    result = pgrasp.solve(instance, Parameters(time_limit=1), output="run.h5")
    with h5py.File("run.h5") as file:
        climb, changes = (dict(file["stages"][name].attrs) for name in ("climb", "changes"))
    assert (climb["finished"], climb["rounds"]) == (True, result.iterations)
    assert climb["level"] == changes["level"] == result.dispersion
    assert min(climb["seconds"], changes["seconds"]) > 0
    assert climb["seconds"] + changes["seconds"] == pytest.approx(result.search_seconds, rel=0.2)
