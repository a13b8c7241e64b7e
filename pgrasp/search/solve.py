"""A run, as the list of its stages."""

import os
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from pgrasp.model.arrays import Ints
from pgrasp.model.errors import PgraspError
from pgrasp.model.instance import Instance
from pgrasp.model.parameters import Parameters
from pgrasp.model.result import Result
from pgrasp.parallel.world import World, world_of
from pgrasp.search.climb.stage import climb
from pgrasp.search.crew import Crew
from pgrasp.search.job import Job
from pgrasp.search.ledger import Ledger
from pgrasp.search.polish.stage import polish
from pgrasp.search.prepare import prepare, rule_out
from pgrasp.search.progress import Progress
from pgrasp.search.relax.remedy import advise
from pgrasp.search.relax.stage import relax
from pgrasp.search.replan import fewest_changes
from pgrasp.store.target import Target
from pgrasp.system import signals


def solve(
    instance: Instance | None,
    parameters: Parameters | None = None,
    *,
    comm: Any = None,
    output: str | os.PathLike[str] | None = None,
    resume: bool = False,
    overwrite: bool = False,
    progress: bool = False,
) -> Result:
    """Solves an instance, and saves the run in the HDF5 file `output` if one is named.

    With an mpi4py communicator, all its ranks call this and get the same result. Only rank 0's
    arguments count, so the others may pass None as the instance.
    """
    world = world_of(comm)
    target = Target(None if output is None else Path(output), resume, overwrite)
    with signals.caught_for_a_caller(target.path, resume), world.aborting_on_faults():
        return solve_in(world, instance, parameters or Parameters(), target, Progress(progress))


def solve_in(
    world: World,
    instance: Instance | None,
    parameters: Parameters,
    target: Target,
    log: Progress,
    polished: Ints | None = None,
) -> Result:
    """`polished` is a finished plan for like limits, to go on from."""
    crew, parameters = Crew(world), parameters.with_defaults()

    def script() -> Result:
        with ExitStack() as open_files:
            ledger = _open_ledger(crew, instance, parameters, target, open_files)
            if ledger.iterations:
                log.say(f"Resuming after {ledger.iterations:,} iterations.")
            return _run_stages(Job(parameters, ledger, crew, log, polished, polished))

    with signals.caught():
        return crew.run(script)


def _run_stages(job: Job) -> Result:
    for stage in (relax, rule_out, prepare, climb, fewest_changes, polish):
        if not job.ledger.causes and job.ledger.stop_reason != "signal":
            stage(job)
    advise(job)
    return job.ledger.conclude()


def _open_ledger(
    crew: Crew,
    instance: Instance | None,
    parameters: Parameters,
    target: Target,
    open_files: ExitStack,
) -> Ledger:
    if not isinstance(instance, Instance):
        raise PgraspError("solve needs an instance from build_instance or read_instance")
    if target.resume and target.path is None:
        raise PgraspError("--resume needs --output, to name the run")
    if parameters.local_search != "tabu" and (instance.rules or parameters.relax):
        option = "--rules" if instance.rules else "--relax"
        raise PgraspError(f"the paper's searches cannot honour {option}; use --local-search tabu")
    writer = None
    if target.path is not None:
        from pgrasp.store.identity import provenance
        from pgrasp.store.writer import writing_run

        origin = provenance(instance, crew.size, crew.library)
        writer = open_files.enter_context(writing_run(target, instance, parameters, origin))
    return Ledger(instance, crew, parameters.time_limit, writer)
