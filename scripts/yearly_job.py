"""Next year's plan beside the full linear program, and a sweep beside single runs, on 2 ranks.

python scripts/yearly_job.py DATA [replan] [sweep]
"""

import csv
import time
from itertools import product
from pathlib import Path

import numpy as np
from launching import BIN, measured_solve, mpirun, run_benchmarks, seconds_of

import pgrasp
from pgrasp.exact.cliques import maximal_cliques
from pgrasp.exact.plans import PlanModel
from pgrasp.exact.program import Budget
from pgrasp.exact.windows import make_windows

SWEEP = {"--tau": ["0.02", "0.05"], "--beta": ["0.1", "0.2"], "--max-splits": ["10%", "15%", "20%"]}


def replan(data: Path, scratch: Path) -> None:
    folder = data / "replan"
    with (folder / "reference.csv").open(newline="") as stream:
        rows = list(csv.DictReader(stream))
    for row in rows:
        units, shares, previous = (folder / row[name] for name in ("units", "shares", "previous"))
        files = units, "--shares", shares, "--previous", previous, "--output", scratch / "run.h5"
        result, seconds, _ = measured_solve(2, *files)
        line = (
            f"{shares.stem:26} {result['dispersion']:.3f} of {row['best_known_m']}, "
            f"{result['changes']} changes, at least {result['least_changes']} "
            f"(known: {row['changes']}, {row['least_changes']}), "
            f"search {result['search_seconds']:.1f} s, process {seconds:.1f} s"
        )
        if (instance := pgrasp.read_instance(units, shares, previous=previous)).n_areas > 1_000:
            line += "; full LP {:.1f} in {:.1f} s".format(*full_lp(instance, result["dispersion"]))
        print(line, flush=True)


def full_lp(instance: pgrasp.Instance, dispersion: float) -> tuple[float, float]:
    """Its bound and HiGHS's time, without that for building it."""
    pairs = instance.distances.pairs_within(np.nextafter(dispersion, 0), 10**7)
    cliques = maximal_cliques(np.array(pairs[:2]), instance.n_areas)
    model = PlanModel.of(make_windows(instance), cliques, solve_relaxation=True)
    model.program.charge(
        model.takes, instance.previous.owner[:, :, None] != np.arange(instance.n_companies)
    )
    started = time.perf_counter()
    values = model.program.solve(Budget()).values[model.takes]
    kept = np.take_along_axis(values, instance.previous.owner[:, :, None], 2)
    return (1 - kept).sum(), time.perf_counter() - started


def sweep(data: Path, scratch: Path) -> None:
    model = [data / "germany" / "germany.gpkg", "--shares", data / "germany" / "germany-m7.csv"]
    lists = [f"{option}={','.join(values)}" for option, values in SWEEP.items()]
    together = seconds_of(*mpirun(2), BIN / "pgrasp", "sweep", *model, *lists, "--output", scratch)
    singles = [
        measured_solve(
            2, *model, *map("{}={}".format, SWEEP, values), "--output", scratch / "run.h5"
        )
        for values in product(*SWEEP.values())
    ]
    with (scratch / "sweep.csv").open(newline="") as stream:
        rows = list(csv.DictReader(stream))
    pairs = list(zip(rows, (single.result for single in singles), strict=True))
    same = sum(
        (row["status"], float(row["dispersion"])) == (one["status"], one["dispersion"])
        for row, one in pairs
    )
    more_uneven = np.mean([float(row["unevenness"]) / one["unevenness"] - 1 for row, one in pairs])
    apart = sum(single.wall_seconds for single in singles)
    print(
        f"sweep {together:.1f} s, single runs {apart:.1f} s, {together / apart:.2f} ×; "
        f"{same} of {len(rows)} agree, unevenness {more_uneven:+.1%}"
    )


if __name__ == "__main__":
    run_benchmarks(__doc__, [replan, sweep], "data")
