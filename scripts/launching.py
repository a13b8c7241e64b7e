"""Runs the pgrasp command as a user would, and measures the whole process."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

BIN = Path(sys.executable).parent


class Measured(NamedTuple):
    result: dict
    wall_seconds: float
    peak_megabytes: float  # of the largest rank


def mpirun(ranks: int) -> list[str]:
    return [str(BIN / "mpirun") if (BIN / "mpirun").exists() else "mpirun", "-n", str(ranks)]


def solve_command(ranks: int, *arguments: object) -> list[str]:
    return [*mpirun(ranks), str(BIN / "pgrasp"), "solve", "--json", *map(str, arguments)]


def measured_solve(ranks: int, *arguments: object, **environment: str) -> Measured:
    started = time.perf_counter()
    with tempfile.TemporaryFile("w+") as messages:
        process = subprocess.Popen(
            solve_command(ranks, "--overwrite", *arguments),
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
