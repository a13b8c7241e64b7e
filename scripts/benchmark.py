"""Plan quality and speed beside the known values, and beside CP-SAT with --peer.

    mpirun -n 2 python scripts/benchmark.py FOLDER... [--time-limit 30]
    python scripts/benchmark.py --peer

Without a folder it takes generated instances, so that it needs no data.
"""

import argparse
from collections import Counter
from dataclasses import replace
from pathlib import Path
from statistics import fmean, median

from mpi4py import MPI
from references import Case, cases

import pgrasp


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path, help="each with a reference.csv")
    parser.add_argument("--only", nargs="+", default=["*"], help="patterns such as 'n300-*'")
    parser.add_argument("--tau", type=float, help="in place of that of the known values")
    parser.add_argument("--construction", default="1")
    parser.add_argument("--local-search", default="tabu")
    parser.add_argument("--iterations", type=int)
    parser.add_argument("--time-limit", type=float)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--polish", action="store_true", help="it is left out of the times anyway")
    parser.add_argument("--peer", action="store_true", help="also run CP-SAT, on one core")
    settings = vars(parser.parse_args())
    folders, patterns, tau, peer = map(settings.pop, ("folders", "only", "tau", "peer"))
    if peer and MPI.COMM_WORLD.size > 1:
        parser.error("--peer compares one core with one core, so run it without mpirun")
    for folder in folders or [None]:
        chosen = [
            replace(case, tau=case.tau if tau is None else tau) for case in cases(folder, patterns)
        ]
        if not chosen:
            raise SystemExit(f"{folder}: no instance matches {patterns}")
        compare(folder.name if folder else "generated", chosen, pgrasp.Parameters(**settings), peer)


def compare(title: str, chosen: list[Case], parameters: pgrasp.Parameters, peer: bool) -> None:
    comm = MPI.COMM_WORLD
    header = f"{'instance':26}{'known':>12}{'pgrasp':>12}{'vs known':>10}{'bound':>12}"
    header += f"{'status':>11}{'seconds':>9}"
    say(header + (f"{'CP-SAT':>12}{'seconds':>9}{'ratio':>8}" if peer else ""))
    counts, seconds, differences, ratios = Counter(), [], [], []
    for case in chosen:
        instance = case.read() if comm.rank == 0 else None
        result = pgrasp.solve(instance, parameters, comm=comm)
        counts.update([case.verdict(result), result.status])
        seconds.append(result.search_seconds)
        difference = ""
        if case.known and result.feasible:
            differences.append(result.dispersion / case.known - 1)
            difference = f"{differences[-1]:+z.2%}"
        line = f"{case.name:26}{cell(case.known)}{cell(result.dispersion)}{difference:>10}"
        line += f"{cell(result.upper_bound)}{result.status:>11}{result.search_seconds:9.4f}"
        if peer and result.feasible:
            from peer import solve_with_cp_sat

            rival = solve_with_cp_sat(instance, result.upper_bound, parameters.time_limit or 60)
            ratios.append(rival.seconds / result.search_seconds)
            line += f"{cell(rival.dispersion)}{rival.seconds:9.2f}{ratios[-1]:8.0f}"
            counts["CP-SAT is better"] += (rival.dispersion or 0) > result.dispersion
            line += "" if rival.optimal else "  CP-SAT has no proof"
        say(line)
    say(f"\n{title}, {len(seconds)} instances, ranks: {comm.size}")
    say(", ".join(f"{name}: {count}" for name, count in sorted(counts.items())))
    spread = f"median {median(seconds):.4f}, mean {fmean(seconds):.4f}, max {max(seconds):.3f}"
    say(f"search seconds: {spread}")
    if differences:
        say(
            f"against the known: worst {min(differences):+z.2%}, median {median(differences):+z.2%}"
        )
    if ratios:
        say(f"CP-SAT's time over pgrasp's: median {median(ratios):.0f}, least {min(ratios):.0f}")
    say("")


def cell(value: float | None) -> str:
    return f"{'' if value is None else f'{value:.8g}':>12}"


def say(line: str) -> None:
    if MPI.COMM_WORLD.rank == 0:
        print(line, flush=True)


if __name__ == "__main__":
    main()
