"""Runs the pgrasp command as a user would, and measures the whole process."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

BIN = Path(sys.executable).parent


class Measured(NamedTuple):
    result: dict
    wall_seconds: float
    peak_megabytes: float  # of the largest rank


def mpirun(ranks: int) -> list[str]:
    return [str(BIN / "mpirun") if (BIN / "mpirun").exists() else "mpirun", "-n", str(ranks)]


def solve_command(ranks: int, *arguments: object, programs: Path = BIN) -> list[str]:
    return [*mpirun(ranks), str(programs / "pgrasp"), "solve", "--json", *map(str, arguments)]


def seconds_of(*command: object) -> float:
    started = time.perf_counter()
    subprocess.run(list(map(str, command)), check=True, capture_output=True)
    return time.perf_counter() - started


def generated_points(folder: Path, areas: int, companies: int) -> list[object]:
    """The arguments that name the instance."""
    units, shares = folder / f"n{areas}.gpkg", folder / f"n{areas}-m{companies}.csv"
    if not shares.exists():
        size = f"--areas={areas}", f"--companies={companies}"
        seconds_of(BIN / "pgrasp", "generate", folder, "--layout=points", "--overwrite", *size)
    return [units, "--shares", shares]


def run_benchmarks(description: str, benchmarks: list[Callable], *positionals: str) -> None:
    """Runs those that the command line names, each with its paths and a scratch folder."""
    by_name = {benchmark.__name__: benchmark for benchmark in benchmarks}
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawTextHelpFormatter
    )
    for positional in positionals:
        parser.add_argument(positional, type=Path)
    parser.add_argument("names", nargs="*", help=", ".join(by_name))
    options = vars(parser.parse_args())
    with tempfile.TemporaryDirectory() as scratch:
        for name in options.pop("names") or by_name:
            by_name[name](*options.values(), Path(scratch))


def measured_solve(
    ranks: int, *arguments: object, programs: Path = BIN, **environment: str
) -> Measured:
    started = time.perf_counter()
    with tempfile.TemporaryFile("w+") as messages:
        process = subprocess.Popen(
            solve_command(ranks, "--overwrite", *arguments, programs=programs),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=messages,
            env=os.environ | environment,
        )
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode not in (0, 1):
            messages.seek(0)
            raise SystemExit(messages.read())
    return Measured(json.loads(output), time.perf_counter() - started, usage.ru_maxrss / 1024)
