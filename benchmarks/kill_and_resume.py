"""Kills a run, or one of its ranks, again and again with SIGKILL, and resumes it on 1 to 3 ranks.

    python benchmarks/kill_and_resume.py [--kills 50] [--local-search ls2] UNITS [solve options]

Every third kill aims at the moment when a checkpoint is being written. Needs Linux.
"""

import os
import random
import signal
import subprocess
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
from launching import PGRASP, Program, launcher, parser_of

import pgrasp


def main() -> None:
    parser = parser_of(__doc__)
    parser.allow_abbrev = False
    parser.add_argument("--kills", type=int, default=50)
    parser.add_argument("--local-search", default="ls2")
    options, model = parser.parse_known_args()
    model += ["--local-search", options.local_search]
    rng, lost, drafts, best, absent = random.Random(0), [], 0, -1.0, 0
    with tempfile.TemporaryDirectory() as scratch:
        output = Path(scratch, "run.h5")
        for kill in range(options.kills):
            command = [*launcher(rng.randint(1, 3)), *PGRASP, "solve", *model]
            command += ["--iterations", str(10**12), "--resume"]
            started, killed = run_and_kill(command, output, rng, aim=kill % 3 == 2)
            if any(output.parent.glob(".*draft*")):
                drafts += 1
            saved = output.stat().st_mtime if output.exists() else started
            lost.append(killed - max(started, saved))
            if not output.exists():
                absent += 1
                continue
            run = pgrasp.load_run(output)
            assert np.array_equal(run.trace["iteration"], np.arange(run.result.iterations))
            assert run.result.plan is not None
            audit = pgrasp.check(run.instance, run.result.plan)
            assert audit.dispersion >= best
            if audit.feasible:
                best = audit.dispersion
        print(f"{options.kills} kills: no file yet after {absent}, a whole file after the others")
        print(f"{drafts} left a draft behind; at most {max(lost):.1f} s were lost, with start-up")
        if options.local_search != "tabu" and output.exists():
            compare_with_unbroken(model, output)


def run_and_kill(
    command: list[str], output: Path, rng: random.Random, aim: bool
) -> tuple[float, float]:
    started, quiet = time.time(), subprocess.DEVNULL
    job = subprocess.Popen([*command, "--output", output], stdin=quiet, stdout=quiet, stderr=quiet)
    time.sleep(3 if aim else rng.uniform(0.2, 9))
    while aim and job.poll() is None and not any(output.parent.glob(".*draft*")):
        time.sleep(0.0005)
    time.sleep(rng.uniform(0, 0.02))
    if job.poll() is not None:
        raise SystemExit("the run ended by itself; choose a harder instance")
    family = descendants(job.pid)
    ranks = [pid for pid in family if not descendants(pid)[1:]]
    killed = time.time()
    for pid in family if rng.random() < 0.5 else [rng.choice(ranks)]:
        with suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)
    job.wait(30)
    time.sleep(0.1)
    return started, killed


def descendants(pid: int) -> list[int]:
    """The process and all below it."""
    children = []
    with suppress(OSError):
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    return [pid, *(below for child in children for below in descendants(int(child)))]


def compare_with_unbroken(model: list[str], output: Path) -> None:
    iterations = pgrasp.load_run(output, trace=False).result.iterations + 1_000
    unbroken = output.with_name("unbroken.h5")
    Program(ranks=3).run(
        "solve", *model, "--iterations", iterations, "--output", output, "--resume"
    )
    Program(ranks=2).solve(*model, "--iterations", iterations, output=unbroken)
    one, other = pgrasp.load_run(output), pgrasp.load_run(unbroken)
    assert one.result.plan is not None and other.result.plan is not None
    assert np.array_equal(one.result.plan, other.result.plan)
    for column in set(one.trace.dtype.names or ()) - {"rank", "seconds", "elapsed"}:
        assert np.array_equal(one.trace[column], other.trace[column]), column
    print(f"after {iterations:,} iterations, the plan and trace equal those of an unbroken run")


if __name__ == "__main__":
    main()
