"""Generates instances of every family, solves them, and prints a table for each family.

With --data it takes that folder's instances instead, and compares them with their known values.
It also runs under mpirun. Seconds are those of the search and of the polish, without reading.
"""

import argparse
import math
import tempfile
from contextlib import suppress
from fnmatch import fnmatchcase
from pathlib import Path
from statistics import fmean, median
from typing import Any

from families import GENERATED, STORED, Case, Draw, stored
from launching import parser_of
from lottery import beside_a_lottery
from printing import Table, claims, percent, tally

import pgrasp
from pgrasp.parallel.launch import how_launched

SECONDS, QUICK_SECONDS = 10.0, 2.0


def main(arguments: list[str] | None = None) -> None:
    options = parsed(arguments)
    comm = None
    if how_launched().size != 1:
        from mpi4py import MPI

        comm = MPI.COMM_WORLD
    if comm is None:
        solve_families(options, comm)
    elif comm.rank == 0:
        try:
            solve_families(options, comm)
        finally:
            comm.bcast(False)
    else:
        while comm.bcast(None):
            with suppress(pgrasp.PgraspError):  # rank 0 reports it
                pgrasp.solve(None, comm=comm)


def parsed(arguments: list[str] | None) -> argparse.Namespace:
    parser = parser_of(__doc__)
    names = f"of {', '.join(GENERATED)}, or folders of DATA (default: all)"
    parser.add_argument("families", nargs="*", help=names)
    parser.add_argument("--quick", action="store_true", help="a few small instances")
    parser.add_argument("--data", type=Path, help="a folder whose folders have a reference.csv")
    parser.add_argument("--only", nargs="+", default=["*"], help="patterns such as '*n300-*'")
    parser.add_argument("--seed", type=int, default=0, help="of the instances and the search")
    parser.add_argument("--time-limit", type=float, help=f"for each run (default: {SECONDS:.0f})")
    parser.add_argument("--tau", type=float, help="in place of each instance's own")
    parser.add_argument("--no-polish", action="store_true")
    parser.add_argument("--peer", action="store_true", help="also run CP-SAT, on one core")
    options = parser.parse_args(arguments)
    options.time_limit = options.time_limit or (QUICK_SECONDS if options.quick else SECONDS)
    options.families = options.families or list(STORED if options.data else GENERATED)
    for name in options.families:
        if options.data and not (options.data / name / "reference.csv").is_file():
            parser.error(f"{options.data / name} has no reference.csv")
        if not options.data and name not in GENERATED:
            parser.error(f"{name} is not one of {', '.join(GENERATED)}; a folder needs --data")
    if options.peer and (how_launched().size != 1 or "agency" in options.families):
        parser.error("--peer takes one rank, and families other than agency, such as paper")
    return options


def solve_families(options: argparse.Namespace, comm: Any) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        for name in options.families:
            cases = cases_of(name, options, Path(scratch))
            if cases:
                solve_family(name, cases, options, comm)
            else:
                print(f"\nNo instance of {name} matches {' '.join(options.only)}.")


def cases_of(family: str, options: argparse.Namespace, scratch: Path) -> list[Case]:
    if options.data:
        cases = list(stored(options.data / family))
    else:
        cases = list(GENERATED[family](Draw(options.seed, options.quick, scratch)))
    chosen = [case for case in cases if any(fnmatchcase(case.name, one) for one in options.only)]
    return chosen[:2] if options.data and options.quick else chosen


def solve_family(name: str, cases: list[Case], options: argparse.Namespace, comm: Any) -> None:
    table = Table(name, first_width=max(8, *(len(case.name) for case in cases)))
    results, evenness, rivals = [], [], []
    for case in cases:
        instance = case.read().with_tolerances(options.tau)
        result = solved(instance, case, options, comm)
        results.append(result)
        evenness.append(beside_a_lottery(instance, result))
        row = {"instance": case.name} | figures(result)
        if name == "agency":
            row |= yearly_figures(result)
        if options.data:
            row |= {"known": dispersion(case.known), "which is": verdict(case, result)}
        if options.peer:
            from peer import solve_with_cp_sat

            rival = solve_with_cp_sat(instance, result, options.time_limit)
            rivals.append(rival.seconds / result.search_seconds)
            row |= {"CP-SAT": dispersion(rival.dispersion), "proven": rival.optimal}
            row |= {"CP-SAT s": rival.seconds, "times as long": rivals[-1]}
        table.add(row)

    seconds = [result.search_seconds for result in results]
    print(f"\nRuns: {len(results)}. Ranks: {results[0].ranks}. {claims(results)}")
    print(f"Search seconds: median {median(seconds):.4f}, most {max(seconds):.3f}.")
    if options.data:
        print(f"Known values: {tally(map(verdict, cases, results))}.")
    if measured := [one for one in evenness if one]:
        means = (f"{key} {fmean(one[key] for one in measured):.4f}" for key in measured[0])
        print(f"Means: {', '.join(means)}.")
    if rivals:
        print(f"CP-SAT's time over pgrasp's: median {median(rivals):.0f}, least {min(rivals):.0f}.")


def solved(
    instance: pgrasp.Instance, case: Case, options: argparse.Namespace, comm: Any
) -> pgrasp.Result:
    parameters = pgrasp.Parameters(
        seed=options.seed,
        time_limit=options.time_limit,
        polish=not options.no_polish,
        relax=case.relax,
        workers=1 if options.peer else None,
    )
    if comm is not None:
        comm.bcast(True)
    return pgrasp.solve(instance, parameters, comm=comm, output=case.output)


def figures(result: pgrasp.Result) -> dict[str, object]:
    return {
        "status": result.status,
        "proof": result.proof,
        "verified": result.verified,
        "dispersion": dispersion(result.dispersion),
        "gap": percent(result.gap),
        "unevenness": result.unevenness,
        "share miss": percent(result.worst_share_miss),
        "areas miss": percent(result.burden_miss.get("areas")),
        "splits": result.splits,
        "search s": f"{result.search_seconds:.4f}",
        "polish s": f"{result.polish_seconds:.2f}",
    }


def yearly_figures(result: pgrasp.Result) -> dict[str, object]:
    return {
        "haul miss": percent(result.burden_miss.get("haul")),
        "widened": len(result.relaxed),
        "changes": result.changes,
        "at least": result.least_changes,
    }


def dispersion(value: float | None) -> str | None:
    return None if value is None else f"{value:.8g}"


def verdict(case: Case, result: pgrasp.Result) -> str:
    if case.known is None:
        return "absent"
    least = case.known - case.rounding
    bound = math.inf if result.upper_bound is None else result.upper_bound
    if result.status == "infeasible" or bound < least:
        return "above the bound"  # a false claim, unless --tau has changed the problem
    if not result.feasible or result.dispersion is None or result.dispersion < least:
        return "missed"
    return "beaten" if result.dispersion > case.known + case.rounding else "matched"


if __name__ == "__main__":
    try:
        main()
    except pgrasp.PgraspError as error:
        raise SystemExit(str(error)) from None
