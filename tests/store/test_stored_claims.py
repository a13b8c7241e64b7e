"""A file's claims are judged anew whenever it is opened."""

import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from support.instances import chessboard, random_instance

import pgrasp
from pgrasp import Parameters

RESUME = "solve run.h5 --no-polish --output run.h5 --resume --json"


def lower_the_bound(result, **more):
    result.attrs.update(upper_bound=result.attrs["dispersion"], status="optimal", **more)


def name_other_witnesses(result):
    lower_the_bound(result)
    del result["witness"]
    result["witness"] = result.file["instance/ids"][:4]


EDITS = {
    "bound": lower_the_bound,
    "witness": name_other_witnesses,
    "proof": lambda result: lower_the_bound(result, proof="exhaustion"),
    "status": lambda result: result.attrs.update(status="optimal"),
    "infeasible": lambda result: result.attrs.update(status="infeasible"),
    "dispersion": lambda result: result.attrs.update(
        dispersion=result.attrs["upper_bound"], status="optimal"
    ),
}


@pytest.fixture
def unproven(planner_files):
    result = pgrasp.solve(planner_files, Parameters(min_dispersion=1), output="run.h5")
    assert result.status == "feasible"
    return result


def assert_refused(cli, claimed_wrongly="optimal"):
    checked = cli("check run.h5")
    assert (checked.status, "FALSE CLAIM" in checked.out) == (1, True)
    assert cli("report run.h5").status == 0
    assert "The file makes a false claim" in Path("run.html").read_text()
    assert pgrasp.load_run("run.h5").result.status != claimed_wrongly
    assert pgrasp.run_table("run.h5")[0]["status"] != claimed_wrongly
    resumed = cli(RESUME)
    assert (resumed.status, "makes a false claim" in resumed.err) == (2, True)


def test_an_untouched_run_passes(cli, unproven):
    checked = cli("check run.h5 --json")
    assert (checked.status, checked.json["verified"], checked.json["false_claims"]) == (0, True, [])
    assert cli(RESUME).json["status"] == "optimal"


@pytest.mark.parametrize("edit", EDITS)
def test_an_edited_claim_is_refused(cli, unproven, edit):
    with h5py.File("run.h5", "r+") as file:
        EDITS[edit](file["result"])
    assert_refused(cli, "infeasible" if edit == "infeasible" else "optimal")


def test_an_edited_cover_is_refused(cli):
    pgrasp.solve(chessboard(), Parameters(polish=False), output="run.h5")
    with h5py.File("run.h5", "r+") as file:
        file["result/certificate/weights"][...] /= 2
    assert_refused(cli)


@pytest.mark.parametrize("edit", ["witness", "proof"])
def test_an_old_files_false_bound_does_not_survive_a_resume(cli, planner_files, edit):
    parameters = Parameters(construction="2", min_dispersion=1, polish=False)
    pgrasp.solve(planner_files, parameters, output="run.h5")
    with h5py.File("run.h5", "r+") as file:
        EDITS[edit](file["result"])
        file.attrs["format_version"] = 2
    assert not pgrasp.load_run("run.h5").result.verified
    best = pgrasp.solve(planner_files).dispersion
    resumed = cli(f"{RESUME} --construction 2").json
    assert (resumed["status"], resumed["dispersion"], resumed["verified"]) == (
        "optimal",
        best,
        True,
    )


def test_a_resumed_run_is_never_worse_than_its_file(planner_files):
    best = pgrasp.solve(planner_files, output="run.h5")
    shutil.copy("run.h5", "copy.h5")
    relaxed = pgrasp.solve(
        planner_files, Parameters(min_dispersion=1), output="run.h5", resume=True
    )
    assert relaxed.stop_reason == "min_dispersion"
    unpolished = Parameters(polish=False)
    again = pgrasp.solve(planner_files, unpolished, output="run.h5", resume=True)
    assert (again.status, again.dispersion) == ("optimal", best.dispersion)
    kept = pgrasp.solve(planner_files, unpolished, output="copy.h5", resume=True)
    assert np.array_equal(kept.plan, best.plan)


def test_a_resumed_run_with_other_goals_keeps_its_polished_plan():
    instance = random_instance(0, 100)
    best = pgrasp.solve(instance, output="run.h5")
    other = Parameters(min_dispersion=1, polish=False)
    assert np.array_equal(
        pgrasp.solve(instance, other, output="run.h5", resume=True).plan, best.plan
    )


def test_a_resumed_run_keeps_its_proof_of_infeasibility(cli):
    points = np.arange(12).reshape(6, 2)
    instance = pgrasp.build_instance([2, 2, 2, 4, 4, 4], [0.5, 0.5], points=points, tau=0, beta=9)
    for _ in range(2):
        result = pgrasp.solve(instance, Parameters(iterations=1), output="run.h5", resume=True)
        assert (result.status, result.verified) == ("infeasible", False)
    assert cli("check run.h5").status == 0
    assert cli("check run.h5 --assignment run.h5").status == 2
