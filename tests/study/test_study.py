"""Experiments, and their tables from the HDF5 files."""

import csv
from pathlib import Path

import h5py
import numpy as np
import pytest

import pgrasp

BENCH = "bench table1 --output study --only n100-1-* --iterations 30"


def figures(statistic, size="Total"):
    rows = csv.reader(pgrasp.study_report("study", "csv").splitlines())
    return next(row[2:] for row in rows if row[:2] == [size, statistic])


def test_table_1_is_what_the_runs_say(cli):
    ended = cli(BENCH)
    assert ended.out == Path("study/table1.txt").read_text()
    results = [
        [
            pgrasp.load_run(f"study/n100-1-m{m}/{name}.h5").result
            for name in ("1-ls2", "1r-ls2", "2-ls2", "default")
        ]
        for m in range(4, 8)
    ]
    values = np.array([[r.dispersion if r.feasible else np.nan for r in row] for row in results])
    gaps = 100 * np.maximum(1 - values / np.nanmax(values[:, :3], axis=1, keepdims=True), 0)
    assert figures("Mean gap to best known (%)") == [
        *(f"{gap:.1f}" for gap in np.nanmean(gaps, 0)),
        "0.7",
        "0.9",
        "24.6",
    ]
    assert figures("Number of best solutions")[:4] == [str(count) for count in (gaps == 0).sum(0)]
    to_bound = 100 * np.nanmax(1 - values / values[:, 3:], axis=0)
    assert figures("Worst gap to bound (%)")[:4] == [f"{gap:.1f}" for gap in to_bound]
    assert r"Mean gap to bound (\%) &" in Path("study/table1.tex").read_text()
    assert cli("plot study").status == 0


@pytest.mark.slow
def test_shards_add_up_and_finished_runs_are_skipped(cli):
    assert cli(f"{BENCH} --shard 0/2").out == ""
    assert not Path("study/table1.txt").exists()
    for form in ("text", "markdown", "csv", "latex"):
        table = cli(f"report study --format {form}").out
        assert "cover 2 of 4 instances" in table
        assert "missing: n100-1-m5/1-ls2.h5" in table
    assert "Table 1" in cli(f"{BENCH} --shard 1/2").out
    stamps = {path: path.stat().st_mtime_ns for path in Path("study").rglob("*.h5")}
    assert "Skipped 16 finished runs" in cli(BENCH).err
    assert {path: path.stat().st_mtime_ns for path in stamps} == stamps
    assert "--seed 0, not 1" in cli(f"{BENCH} --seed 1").err


def test_unfinished_and_damaged_runs_are_named_and_left_out(cli):
    cli(BENCH)
    with h5py.File("study/n100-1-m4/2-ls2.h5", "r+") as file:
        file["result"].attrs["stop_reason"] = "signal"
    Path("study/n100-1-m5/default.h5").write_bytes(b"junk")
    table = pgrasp.study_report("study")
    assert "unfinished: n100-1-m4/2-ls2.h5" in table
    assert "unreadable: n100-1-m5/default.h5" in table
    assert figures("Number at the bound")[3] == "2"
    assert "unfinished: n100-1-m4" in pgrasp.plot("study").get_suptitle()


def test_a_folder_of_instances_and_ls3_on_the_largest_only(cli):
    cli("generate mine --areas 300 --companies 4")
    cli("generate mine --areas 60 --companies 3")
    ended = cli("bench local-search --instances mine --iterations 5")
    assert "Proc 1, LS3" in ended.out
    assert [path.parent.name for path in Path("results").rglob("1-ls3.h5")] == ["n300-m4"]
    assert len(list(Path("results").rglob("*-ls[12].h5"))) == 12


@pytest.mark.slow
def test_the_tuning_plot_shows_the_runs(cli):
    assert cli("bench tuning --only n100-1-m7 --iterations 3").status == 0
    drawn = pgrasp.plot("results/tuning").axes[0].lines[0].get_ydata()
    runs = [
        pgrasp.load_run(f"results/tuning/n100-1-m7/1-a{alpha / 5}-l0.5.h5") for alpha in range(6)
    ]
    assert drawn == pytest.approx([run.trace["infeasibility"].min() for run in runs])
    assert not any(run.trace["moves"].any() for run in runs)
