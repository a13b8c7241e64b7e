"""Time to a common target on 1 and 2 ranks, for freshly drawn hard MaxDP instances.

An instance's target is the best dispersion that all of its runs reached. Times are sums over the
seeds, on the search's clock. "noise" is the standard error of the speed-up, and "whole" is the
speed-up with each process's start-up, reading and writing added.
"""

import argparse
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
from launching import Program, add_baseline, compile_kernels, parser_of, sources
from maxdp import MaxDP, hard_instances
from printing import Table

import pgrasp

RANKS = (1, 2)
ENDS = "median end on 1, 2"


class Climb(NamedTuple):
    """A run's feasible incumbents, in their order."""

    dispersions: np.ndarray
    elapsed: np.ndarray
    overhead: float  # the process's seconds outside the search

    def times_to(self, target: float) -> tuple[float, float]:
        seconds = self.elapsed[self.dispersions >= target][0]
        return seconds, seconds + self.overhead


def main() -> None:
    parser = parser_of(__doc__)
    parser.add_argument("--draw", type=int, default=0, help="each number draws other instances")
    parser.add_argument("--instances", type=int, default=6)
    parser.add_argument("--only", type=int, nargs="+", help="of those instances, from 0 on")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--time-limit", type=float, default=6)
    parser.add_argument("--verbose", action="store_true", help="print each run's time and end")
    add_baseline(parser)
    options = parser.parse_args()
    instances = hard_instances(options.instances, options.draw)
    if options.only:
        instances = [instances[number] for number in options.only]
    with tempfile.TemporaryDirectory() as scratch:
        compare(instances, options, Path(scratch))


def compare(instances: list[MaxDP], options: argparse.Namespace, scratch: Path) -> None:
    folders = sources(options)
    for source in folders.values():
        compile_kernels(source, scratch)
    table = Table("Seconds to a common target", first_width=34)
    times: dict[str, list[np.ndarray]] = {name: [] for name in folders}
    for instance in instances:
        title = f"{instance.name}, τ = {instance.tau}"
        model = [instance.write(scratch), "--tau", instance.tau, "--no-polish"]
        model += ["--time-limit", options.time_limit]
        runs = {
            (name, seed, ranks): climb(Program(source, ranks), [*model, "--seed", seed], scratch)
            for seed in range(options.seeds)
            for name, source in folders.items()
            for ranks in RANKS
        }
        if failed := [key for key, run in runs.items() if not len(run.dispersions)]:
            print(f"{title} is left out: no plan for (source, seed, ranks) in {failed}")
            continue
        target = min(run.dispersions.max() for run in runs.values())
        for name in folders:
            own = [run for key, run in runs.items() if key[0] == name]
            shape = options.seeds, len(RANKS), -1
            times[name].append(np.reshape([run.times_to(target) for run in own], shape))
            ends = np.median(np.reshape([run.dispersions.max() for run in own], shape), axis=0)
            row = {"instance": title, "source": name, "target": f"{target:.5f}"}
            table.add(
                row | speed_up(times[name][-1:]) | {ENDS: "{:.5f}, {:.5f}".format(*ends.flat)}
            )
        if options.verbose:
            for (name, seed, ranks), run in runs.items():
                seconds, best = run.times_to(target)[0], run.dispersions.max()
                print(f"  {name}, seed {seed}, ranks {ranks}: {seconds:.2f} s, ends at {best:.5f}")
    for name, measured in times.items():
        if measured:
            total = {"instance": f"in total, over {len(measured)}", "source": name, "target": None}
            table.add(total | speed_up(measured) | {ENDS: None})


def climb(program: Program, arguments: list[object], scratch: Path) -> Climb:
    measured = program.solve(*arguments, output=scratch / "run.h5")
    history = pgrasp.load_run(scratch / "run.h5").history
    feasible = history[history["infeasibility"] == 0]
    overhead = measured.seconds - measured.result["search_seconds"]
    return Climb(feasible["dispersion"], feasible["elapsed"], overhead)


def speed_up(times: list[np.ndarray]) -> dict[str, object]:
    """From [instance][seed, ranks, clock], where the clocks are the search's and the process's."""
    search, whole = np.moveaxis(np.array(times), -1, 0)
    sums, whole_sums = search.sum(axis=(0, 1)), whole.sum(axis=(0, 1))
    ratio, seeds, noise = sums[0] / sums[1], search.shape[1], None
    if seeds > 1:
        variances = seeds * search.var(axis=1, ddof=1).sum(axis=0)
        noise = f"±{ratio * np.sqrt((variances / sums**2).sum()):.2f}"
    return {
        "1 rank": f"{sums[0]:.2f}",
        "2 ranks": f"{sums[1]:.2f}",
        "speed-up": f"{ratio:.2f}",
        "noise": noise,
        "whole": f"{whole_sums[0] / whole_sums[1]:.2f}",
    }


if __name__ == "__main__":
    main()
