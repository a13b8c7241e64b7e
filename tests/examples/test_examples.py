"""The scripts in examples/, and the manual's page on methods of one's own."""

import re
import runpy
import shlex
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from support.processes import CLONE, PGRASP, launcher, run

import pgrasp


def example(name):
    return runpy.run_path(str(CLONE / "examples" / f"{name}.py"), run_name="__main__")


def test_the_first_plan_is_feasible():
    made = example("first_plan")
    assert pgrasp.check(made["instance"], made["result"].plan).feasible


def test_the_second_year_lists_its_changes_and_has_burdens(capsys):
    result = example("second_year")["this_year"]
    assert result.feasible
    assert len(re.findall("^site ", capsys.readouterr().out, re.MULTILINE)) == result.changes > 0
    assert set(result.burden_miss) == {"areas", "haul", "fees"}


def test_the_own_construction_leads_to_a_plan(capsys):
    assert example("own_construction")["result"].feasible
    assert "lottery, LS2" in capsys.readouterr().out


def test_the_table_has_each_run_and_the_callback_stops_some():
    runs = example("table_of_runs")["runs"]
    assert len(runs) == 6
    assert runs[runs.stop_reason == "callback"].gap.max() <= 0.05


def test_the_page_on_own_methods_runs(cli, monkeypatch):
    page = (CLONE / "docs" / "own-methods.md").read_text("utf-8").replace("\\\n", "")
    monkeypatch.syspath_prepend(Path.cwd())
    monkeypatch.delitem(sys.modules, "mine", raising=False)
    names, table = {}, ""
    for language, block in re.findall(r"```(\w+)\n(.*?)```", page, re.DOTALL):
        if file := re.match(r"# (\w+\.py)\n", block):
            Path(file[1]).write_text(block)
        elif language == "python":
            exec(block, names)
        elif block.startswith("mpirun -n 2 pgrasp"):
            ended = run([*launcher("mpich", 2), PGRASP, *shlex.split(block)[4:]])
            assert ended.returncode == 0, ended.stderr
            table = ended.stdout
        else:
            for line in block.splitlines():
                assert cli("", *shlex.split(line)[1:]).status == 0, line
    del sys.modules["mine"], sys.modules["swaps"]

    assert len(Path("mine.py").read_text().splitlines()) < 20
    assert re.search("Proc 1 .*Proc 2 .*mine:furthest", table)
    runs = pd.read_csv("runs.csv")
    own, swapped = runs[runs.construction == "mine:furthest"].itertuples()
    assert own.feasible and set(pgrasp.load_run(own.file).trace["rank"]) == {0, 1}
    assert min(runs.dispersion.iloc[-1], names["result"].dispersion) >= swapped.dispersion
    assert np.allclose(names["runs"].dispersion, runs.dispersion[:-2])


def test_the_citation_names_this_version():
    assert f"\nversion: {pgrasp.__version__}\n" in (CLONE / "CITATION.cff").read_text("utf-8")
