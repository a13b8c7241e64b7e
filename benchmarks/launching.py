"""Runs the pgrasp command of a source folder, and measures the whole process. Needs Linux."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import pgrasp

SOURCE = Path(pgrasp.__file__).parents[1]
# Each rank starts under this small parent, which notes the rank's peak memory.
_METER = """import os, sys
log, *command = sys.argv[1:]
_, status, usage = os.wait4(os.posix_spawn(command[0], command, os.environ), 0)
with open(log, "a") as file:
    file.write(f"{os.environ.get('PMI_RANK', 0)} {usage.ru_maxrss}\\n")
sys.exit(os.waitstatus_to_exitcode(status))"""
# -P keeps the working folder off Python's path, so that PYTHONPATH alone chooses the source.
PGRASP = [sys.executable, "-P", "-m", "pgrasp"]


class Measured(NamedTuple):
    output: str
    seconds: float
    megabytes: list[float]  # each rank's peak

    @property
    def result(self) -> dict[str, Any]:
        return json.loads(self.output)


@dataclass(frozen=True)
class Program:
    """One way to start pgrasp. One rank means no launcher, and no MPI."""

    source: Path = SOURCE
    ranks: int = 1
    environment: dict[str, str] = field(default_factory=dict)

    def run(self, *arguments: object) -> Measured:
        with tempfile.NamedTemporaryFile("r") as log:
            meter = [sys.executable, "-ISc", _METER, log.name]
            started = time.perf_counter()
            ended = subprocess.run(
                [*launcher(self.ranks), *meter, *PGRASP, *map(str, arguments)],
                env=os.environ | {"PYTHONPATH": str(self.source)} | self.environment,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                text=True,
            )
            seconds = time.perf_counter() - started
            peaks = sorted(tuple(map(int, line.split())) for line in log)
        # The status 1 stands for a run without a feasible plan, but also for a crash.
        if ended.returncode and not (ended.returncode == 1 and ended.stdout):
            raise SystemExit(f"pgrasp {' '.join(map(str, arguments))}\n{ended.stderr}")
        return Measured(ended.stdout, seconds, [kilobytes / 1024 for _, kilobytes in peaks])

    def solve(self, *arguments: object, output: Path) -> Measured:
        return self.run("solve", *arguments, "--json", "--output", output, "--overwrite")


@cache
def compile_kernels(source: Path, scratch: Path) -> None:
    """By short runs on the built-in instance, so that no measured run has to."""
    program, first, other = Program(source), scratch / "built-in.h5", scratch / "other.h5"
    program.solve(output=first)
    program.solve(first, "--previous", first, output=other)
    program.solve(first, "--local-search", "ls3", "--iterations", 1, output=other)


def launcher(ranks: int) -> list[str]:
    if ranks == 1:
        return []
    beside_python = Path(sys.executable).with_name("mpirun")
    return [str(beside_python) if beside_python.exists() else "mpirun", "-n", str(ranks)]


def generated(folder: Path, areas: int, companies: int, layout: str = "points") -> list[object]:
    """Writes an instance, and returns the arguments that name it."""
    folder /= f"{layout}-{areas}-{companies}"
    if not folder.exists():
        size = "--areas", areas, "--companies", companies
        Program().run("generate", folder, "--layout", layout, *size)
    return [folder / f"n{areas}.gpkg", "--shares", folder / f"n{areas}-m{companies}.csv"]


def country(data: Path | None, scratch: Path, companies: int) -> tuple[str, list[object]]:
    """The name and arguments of Germany, or without data of a generated map of its size."""
    if data is None:
        return f"8,168 polygons, m = {companies}", generated(scratch, 8_168, companies, "region")
    folder = data / "germany"
    model = [folder / "germany.gpkg", "--shares", folder / f"germany-m{companies}.csv"]
    return f"Germany, m = {companies}", model


def parser_of(description: str | None) -> argparse.ArgumentParser:
    return argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )


def add_job_options(parser: argparse.ArgumentParser, folders: str, default_jobs: str) -> None:
    """What the benchmarks of the agency's jobs share."""
    parser.add_argument("--data", type=Path, help=f"a folder with {folders}")
    parser.add_argument("--jobs", nargs="+", help=f"of the agency's (default: {default_jobs})")
    parser.add_argument("--ranks", type=int, default=2)
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--seed", type=int, default=0)


def add_baseline(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--baseline", type=_source_folder, metavar="SOURCE", help="a clone of another release"
    )


def sources(options: argparse.Namespace) -> dict[str, Path]:
    if options.baseline is None:
        return {"pgrasp": SOURCE}
    return {"pgrasp": SOURCE, "baseline": options.baseline}


def _source_folder(name: str) -> Path:
    """Without this check, Python would fall back to the installed package."""
    if not Path(name, "pgrasp", "__main__.py").is_file():
        raise argparse.ArgumentTypeError(f"{name} holds no package pgrasp")
    return Path(name).resolve()


def run_parts(
    parser: argparse.ArgumentParser, parts: Sequence[Callable[[argparse.Namespace, Path], None]]
) -> None:
    """Runs the parts that the command line names, each with the options and a scratch folder."""
    by_name = {part.__name__.replace("_", "-"): part for part in parts}
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(by_name)} (default: all)")
    options = parser.parse_intermixed_args()
    if unknown := set(options.parts) - set(by_name):
        parser.error(f"there is no part {', '.join(sorted(unknown))}")
    with tempfile.TemporaryDirectory() as scratch:
        for name in options.parts or by_name:
            by_name[name](options, Path(scratch))
