"""Start-up, and the paper's searches on 1 and 2 ranks.

    python scripts/whole_runs.py DATA [startup] [ranks] [million]

DATA is the folder with scatter/.
"""

from pathlib import Path
from statistics import median

import h5py
from launching import measured_solve, run_benchmarks


def paper_run(data: Path, name: str = "n300-1", companies: int = 7) -> list[object]:
    units, shares = data / "scatter" / f"{name}.gpkg", data / "scatter" / f"{name}-m{companies}.csv"
    return [units, "--shares", shares, "--local-search", "ls2"]


def startup(data: Path, scratch: Path) -> None:
    cache = {"NUMBA_CACHE_DIR": str(scratch / "cache")}
    short = [*paper_run(data), "--iterations", 100, "--output", scratch / "run.h5"]
    seconds = measured_solve(1, *short, **cache).wall_seconds
    print(f"100 iterations at n = 300, cold cache: {seconds:.1f} s")
    for ranks in (1, 2):
        seconds = median(measured_solve(ranks, *short, **cache).wall_seconds for _ in range(5))
        print(f"the same compiled, ranks {ranks}: {seconds:.2f} s")
    for ranks in (2, 32):
        seconds = measured_solve(ranks, "--output", scratch / "run.h5", **cache).wall_seconds
        print(f"built-in instance, ranks {ranks}: {seconds:.1f} s")


def ranks(data: Path, scratch: Path) -> None:
    """The same iterations on 1 and 2 ranks, five times, since two busy cores vary in speed."""
    search, whole = [], []
    for _ in range(5):
        one = measured_solve(
            1, *paper_run(data), "--time-limit", 20, "--output", scratch / "run.h5"
        )
        iterations = one.result["iterations"]
        two = measured_solve(
            2, *paper_run(data), "--iterations", iterations, "--output", scratch / "run.h5"
        )
        search.append(one.result["search_seconds"] / two.result["search_seconds"])
        whole.append(one.wall_seconds / two.wall_seconds)
        with h5py.File(scratch / "run.h5") as file:
            busy = file["trace"]["seconds"].sum() / two.result["search_seconds"] / 2
        print(f"{iterations:,} iterations: speed-up {search[-1]:.2f}, both ranks {busy:.1%} busy")
    print(f"median speed-up: {median(search):.2f} for the search, {median(whole):.2f} in all")


def million(data: Path, scratch: Path) -> None:
    for iterations in (300_000, 1_000_000):
        arguments = [
            *paper_run(data, "n100-1", 4),
            "--iterations",
            iterations,
            "--output",
            scratch / "run.h5",
        ]
        result, _, megabytes = measured_solve(2, *arguments)
        with h5py.File(scratch / "run.h5") as file:
            trace = file["trace"][()]
        own = trace[trace["rank"] == 0]
        pauses = (own["elapsed"] - own["seconds"])[1:] - own["elapsed"][:-1]
        # Within a round, one iteration follows the other after a few microseconds.
        between_rounds = pauses[pauses > 20e-6].sum() / result["search_seconds"]
        print(
            f"{iterations:,} iterations: {result['search_seconds']:.1f} s, {megabytes:.0f} MB, "
            f"{between_rounds:.1%} of rank 0's time on writing, reducing and waiting"
        )


if __name__ == "__main__":
    run_benchmarks(__doc__, [startup, ranks, million], "data")
