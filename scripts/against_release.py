"""Whole processes on 2 ranks, in turns with those of an earlier release. Figures are medians.

    python scripts/against_release.py DATA PROGRAMS [germany] [points] [million] [reading] [paper]

PROGRAMS is the bin folder of an environment in which that release is installed.
"""

import shutil
import subprocess
from pathlib import Path
from statistics import median

import numpy as np
from launching import BIN, generated_points, measured_solve, run_benchmarks

import pgrasp

READ = """import sys, time, pgrasp
started = time.perf_counter()
pgrasp.read_instance(*sys.argv[1:])
print(time.perf_counter() - started)"""
# As in the command, pyogrio does not get to load libraries that reading has no use for.
AS_THE_COMMAND = """import contextlib
with contextlib.suppress(ImportError):
    from pgrasp.system.imports import hide
    hide("pandas", "geopandas", "pyarrow")
"""


def germany(data: Path, old: Path, scratch: Path) -> None:
    folder = data / "germany"
    for units, companies in [
        *(("germany.gpkg", m) for m in (7, 12, 20)),
        ("plz-5stellig.topojson", 12),
    ]:
        model = [folder / units, "--shares", folder / f"germany-m{companies}.csv"]
        variants = usual_variants(old, model)
        if (units, companies) == ("germany.gpkg", 7):
            variants["on 1 rank"] = 1, BIN, model
            variants["with lead65.csv"] = 2, BIN, [*model[:2], data / "markets" / "lead65.csv"]
        compare(f"{units}, m = {companies}", variants, scratch, seeds=5)


def points(_: Path, old: Path, scratch: Path) -> None:
    for areas in (10_000, 30_000, 100_000):
        model = generated_points(scratch, areas, 20)
        compare(f"{areas:,} points", usual_variants(old, model), scratch)


def million(_: Path, old: Path, scratch: Path) -> None:
    model = generated_points(scratch, 1_000_000, 7)
    variants = usual_variants(old, model) | {"no polish, 1 rank": (1, BIN, [*model, "--no-polish"])}
    compare("1,000,000 points", variants, scratch)


def reading(data: Path, old: Path, scratch: Path) -> None:
    layer, _, shares = generated_points(scratch, 1_000_000, 7)
    instance = pgrasp.read_instance(layer, shares)
    columns = [np.arange(instance.n_areas), instance.households, *instance.distances.coordinates.T]
    table, folder = scratch / "points.csv", data / "germany"
    np.savetxt(
        table, np.column_stack(columns), "%d,%d,%.2f,%.2f", header="id,households,x,y", comments=""
    )
    for units in (folder / "germany.gpkg", folder / "plz-5stellig.topojson", layer, table):
        seconds = [
            [
                float(
                    subprocess.check_output(
                        [programs / "python", "-Pc", AS_THE_COMMAND + READ, units, shares]
                    )
                )
                for programs in (old, BIN)
            ]
            for _ in range(3)
        ]
        print(
            "reading {}: release {:.2f} s, now {:.2f} s".format(units.name, *np.median(seconds, 0))
        )


def paper(data: Path, old: Path, scratch: Path) -> None:
    """The same plans from the same seeds, and the release's files resume to them."""
    model = [data / "scatter" / "n150-1.gpkg", "--shares", data / "scatter" / "n150-1-m6.csv"]
    files, same = [scratch / f"{name}.h5" for name in ("old", "new", "resumed")], []
    for seed, (construction, search) in enumerate(
        (one, other) for one in ("1", "1r", "2") for other in ("ls1", "ls2", "ls3")
    ):
        settings = [
            *model,
            "--construction",
            construction,
            "--local-search",
            search,
            "--seed",
            seed,
        ]
        measured_solve(2, *settings, "--iterations", 40, "--output", files[0], programs=old)
        shutil.copy(files[0], files[2])
        for file, programs, resume in zip(
            files, (old, BIN, BIN), ([], [], ["--resume"]), strict=True
        ):
            measured_solve(
                2, *settings, "--iterations", 100, "--output", file, *resume, programs=programs
            )
        plans = [pgrasp.load_run(file).result.plan for file in files]
        same.append(all(np.array_equal(plans[0], plan) for plan in plans))
    print(f"the paper's searches: {sum(same)} of {len(same)} give the release's plan, also resumed")


def usual_variants(old: Path, model: list[object]) -> dict[str, tuple]:
    return {
        "release": (2, old, model),
        "no polish": (2, BIN, [*model, "--no-polish"]),
        "default": (2, BIN, model),
    }


def compare(title: str, variants: dict[str, tuple], scratch: Path, seeds: int = 3) -> None:
    runs = {name: [] for name in variants}
    for seed in range(seeds):
        for name, (ranks, programs, arguments) in variants.items():
            output = "--output", scratch / "run.h5"
            runs[name].append(
                measured_solve(ranks, *arguments, "--seed", seed, *output, programs=programs)
            )
    print(title)
    baseline = median(run.wall_seconds for run in runs["release"])
    for name, measured in runs.items():
        results, seconds, megabytes = zip(*measured, strict=True)
        search, polish = (
            median(one.get(key, 0) for one in results)
            for key in ("search_seconds", "polish_seconds")
        )
        print(
            f"  {name:18}{'/'.join({one['status'] for one in results}):9}{median(seconds):6.2f} s"
            f"{median(seconds) / baseline:6.2f} ×  search {search:.3f} s, polish {polish:.2f} s, "
            f"{median(megabytes):.0f} MB, unevenness {results[0].get('unevenness', np.nan):.4f}",
            flush=True,
        )


if __name__ == "__main__":
    run_benchmarks(__doc__, [germany, points, million, reading, paper], "data", "programs")
