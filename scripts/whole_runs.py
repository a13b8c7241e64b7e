"""Wall time and memory of whole processes, each beside a baseline.

    python scripts/whole_runs.py DATA [startup] [ranks] [germany] [points] [million]

DATA is the folder with scatter/ and germany/.
"""

import argparse
import subprocess
import tempfile
from pathlib import Path
from statistics import median

import h5py
from launching import BIN, measured_solve


def paper_run(data: Path, name: str = "n300-1", companies: int = 7) -> list[object]:
    units, shares = data / "scatter" / f"{name}.gpkg", data / "scatter" / f"{name}-m{companies}.csv"
    return [units, "--shares", shares, "--local-search", "ls2"]


def startup(data: Path, run: Path) -> None:
    cache = {"NUMBA_CACHE_DIR": str(run.with_name("cache"))}
    short = [*paper_run(data), "--iterations", 100, "--output", run]
    seconds = measured_solve(1, *short, **cache).wall_seconds
    print(f"100 iterations at n = 300, cold cache: {seconds:.1f} s")
    for ranks in (1, 2):
        seconds = median(measured_solve(ranks, *short, **cache).wall_seconds for _ in range(5))
        print(f"the same compiled, ranks {ranks}: {seconds:.2f} s")
    for ranks in (2, 32):
        seconds = measured_solve(ranks, "--output", run, **cache).wall_seconds
        print(f"built-in instance, ranks {ranks}: {seconds:.1f} s")


def ranks(data: Path, run: Path) -> None:
    """The same iterations on 1 and 2 ranks, five times, since two busy cores vary in speed."""
    search, whole = [], []
    for _ in range(5):
        one = measured_solve(1, *paper_run(data), "--time-limit", 20, "--output", run)
        iterations = one.result["iterations"]
        two = measured_solve(2, *paper_run(data), "--iterations", iterations, "--output", run)
        search.append(one.result["search_seconds"] / two.result["search_seconds"])
        whole.append(one.wall_seconds / two.wall_seconds)
        with h5py.File(run) as file:
            busy = file["trace"]["seconds"].sum() / two.result["search_seconds"] / 2
        print(f"{iterations:,} iterations: speed-up {search[-1]:.2f}, both ranks {busy:.1%} busy")
    print(f"median speed-up: {median(search):.2f} for the search, {median(whole):.2f} in all")


def germany(data: Path, run: Path) -> None:
    folder = data / "germany"
    cases = [("germany.gpkg", companies) for companies in (7, 12, 20)]
    for units, companies in [*cases, ("plz-5stellig.topojson", 12)]:
        shares = folder / f"germany-m{companies}.csv"
        show(f"{units}, m = {companies}", folder / units, "--shares", shares, "--output", run)


def points(data: Path, run: Path) -> None:
    for areas in (10_000, 30_000, 100_000):
        generate = ["generate", run.parent, "--layout=points", f"--areas={areas}", "--companies=20"]
        subprocess.run([BIN / "pgrasp", *generate], check=True, capture_output=True)
        units, shares = run.with_name(f"n{areas}.gpkg"), run.with_name(f"n{areas}-m20.csv")
        show(f"{areas:,} points", units, "--shares", shares, "--time-limit", 25, "--output", run)


def million(data: Path, run: Path) -> None:
    for iterations in (300_000, 1_000_000):
        arguments = [*paper_run(data, "n100-1", 4), "--iterations", iterations, "--output", run]
        result, _, megabytes = measured_solve(2, *arguments)
        with h5py.File(run) as file:
            trace = file["trace"][()]
        own = trace[trace["rank"] == 0]
        pauses = (own["elapsed"] - own["seconds"])[1:] - own["elapsed"][:-1]
        # Within a round, one iteration follows the other after a few microseconds.
        between_rounds = pauses[pauses > 20e-6].sum() / result["search_seconds"]
        print(
            f"{iterations:,} iterations: {result['search_seconds']:.1f} s, {megabytes:.0f} MB, "
            f"{between_rounds:.1%} of rank 0's time on writing, reducing and waiting"
        )


def show(label: str, *arguments: object) -> None:
    result, seconds, megabytes = measured_solve(2, *arguments)
    print(
        f"{label}: {result['status']}, gap {result['gap']:.2%}, search "
        f"{result['search_seconds']:.3f} s, process {seconds:.1f} s, {megabytes:.0f} MB"
    )


if __name__ == "__main__":
    benchmarks = {each.__name__: each for each in (startup, ranks, germany, points, million)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("names", nargs="*", help=", ".join(benchmarks))
    options = parser.parse_args()
    for name in options.names or benchmarks:
        with tempfile.TemporaryDirectory() as scratch:
            benchmarks[name](options.data, Path(scratch, "run.h5"))
