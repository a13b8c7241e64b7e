"""Time to target on 1 and 2 ranks, as medians over seeds.

    python scripts/time_to_target.py FOLDER --only PATTERN... [--seeds 5] [--time-limit 20]

The easy target is the known value. The hard one is the best value that every run reached.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
from launching import measured_solve
from references import Case, cases

import pgrasp


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", default=["*"])
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--time-limit", type=float, default=20)
    options = parser.parse_args()
    print(f"{'median seconds':26}{'target':>12}{'1 rank':>10}{'2 ranks':>10}{'ratio':>8}")
    for case in cases(options.folder, options.only):
        by_seed = [
            [history(case, ranks, seed, options.time_limit) for ranks in (1, 2)]
            for seed in range(options.seeds)
        ]
        hard = min(run["dispersion"].max() for runs in by_seed for run in runs)
        for target in sorted({min(case.known - case.tolerance, hard), hard}):
            hits = np.array(
                [[run[run["dispersion"] >= target][0] for run in runs] for runs in by_seed]
            )
            one, two = np.median(hits["elapsed"], axis=0)
            rounds = np.median(hits["iteration"] // (1, 2) + 1, axis=0)
            line = f"{case.name:26}{target:12.6g}{one:10.2f}{two:10.2f}{one / two:8.2f}"
            print(f"{line}   iterations a rank: {rounds[0]:.0f} and {rounds[1]:.0f}", flush=True)


def history(case: Case, ranks: int, seed: int, limit: float) -> np.ndarray:
    """The feasible incumbents of a run."""
    model = ["--no-polish", *(["--shares", case.shares] if case.shares else ["--tau", case.tau])]
    with tempfile.TemporaryDirectory() as scratch:
        output = Path(scratch, "run.h5")
        measured_solve(
            ranks, case.units, *model, "--seed", seed, "--time-limit", limit, "--output", output
        )
        incumbents = pgrasp.load_run(output).history
    if incumbents["infeasibility"].all():
        raise SystemExit(f"{case.name}: seed {seed} found no feasible plan in {limit} s")
    return incumbents[incumbents["infeasibility"] == 0]


if __name__ == "__main__":
    main()
