"""Time to target on 1 and 2 ranks, and an estimate for many ranks.

    python scripts/time_to_target.py FOLDER --only PATTERN... [--seeds 4] [--time-limit 25]

The easy target is the known value. The hard one is the best value that every run reached.

The estimate fits a shifted exponential to the one-rank times, and takes the expected minimum of P
independent runs. It adds each round's messages, scaled from their cost on 2 ranks: by log2 P for
the reduction and the broadcasts, and by P for what rank 0 receives. It leaves out what ranks gain
from sharing the incumbent, and what a network costs.
"""

import argparse
import math
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import fmean

import numpy as np
from launching import measured_solve, mpirun
from references import Case, cases

import pgrasp

MANY_RANKS = (2, 32, 128, 1024)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", default=["*"])
    parser.add_argument("--seeds", type=int, default=4)
    parser.add_argument("--time-limit", type=float, default=25)
    options = parser.parse_args()
    probe = subprocess.check_output([*mpirun(2), sys.executable, __file__, "--message-costs"])
    tree, gather = map(float, probe.split())
    print(f"on 2 ranks: reduction and broadcasts {tree * 1e6:.0f} µs, gather {gather * 1e6:.0f} µs")
    estimates = "".join(f"{f'est. {count}':>10}" for count in MANY_RANKS)
    print(f"{'mean seconds':26}{'target':>12}{'1 rank':>10}{'2 ranks':>10}{estimates}  rounds")
    for case in cases(options.folder, options.only):
        one, two = (
            [history(case, ranks, seed, options.time_limit) for seed in range(options.seeds)]
            for ranks in (1, 2)
        )
        hard = min(run["dispersion"].max() for run in one + two)
        for target in sorted({min(case.known - case.tolerance, hard), hard}):
            alone, paired = (
                [run[run["dispersion"] >= target][0] for run in runs] for runs in (one, two)
            )
            seconds = [hit["elapsed"] for hit in alone]
            rounds = fmean(hit["iteration"] + 1 for hit in alone)
            figures = [fmean(seconds), fmean(hit["elapsed"] for hit in paired)]
            for count in MANY_RANKS:
                search = min(seconds) + (fmean(seconds) - min(seconds)) / count
                figures.append(search + rounds * (tree * math.log2(count) + gather * (count - 1)))
            cells = "".join(f"{value:10.2f}" for value in figures)
            both = f"{rounds:.0f} and {fmean(hit['iteration'] // 2 + 1 for hit in paired):.0f}"
            print(f"{case.name:26}{target:12.6g}{cells}  {both}", flush=True)


def history(case: Case, ranks: int, seed: int, limit: float) -> np.ndarray:
    """The feasible incumbents of a run."""
    model = ["--shares", case.shares] if case.shares else ["--tau", case.tau]
    with tempfile.TemporaryDirectory() as scratch:
        output = Path(scratch, "run.h5")
        measured_solve(
            ranks, case.units, *model, "--seed", seed, "--time-limit", limit, "--output", output
        )
        incumbents = pgrasp.load_run(output).history
    if incumbents["infeasibility"].all():
        raise SystemExit(f"{case.name}: seed {seed} found no feasible plan in {limit} s")
    return incumbents[incumbents["infeasibility"] == 0]


def message_costs() -> None:
    """One round's messages, with a plan of 4,000 areas."""
    from pgrasp.model.trace import TRACE_ROW, Score
    from pgrasp.parallel.mpi import start
    from pgrasp.parallel.world import Standing

    world, plan, row = start(), np.zeros((4_000, 1), np.int32), np.zeros(1, TRACE_ROW)

    def tree() -> None:
        world.allreduce(Standing(Score(), world.rank, False, False))
        world.broadcast(plan, root=1)
        world.broadcast((np.arange(3), np.arange(3)))

    for messages in (tree, lambda: world.gather(row)):
        started = time.perf_counter()
        for _ in range(2_000):
            messages()
        if world.is_root:
            print((time.perf_counter() - started) / 2_000)


if __name__ == "__main__":
    message_costs() if sys.argv[1:] == ["--message-costs"] else main()
