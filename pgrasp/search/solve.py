"""Multi-start GRASP over all ranks, round by round."""

import os
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

from pgrasp.kernels.graph import make_graph
from pgrasp.kernels.problem import make_problem
from pgrasp.model.errors import PgraspError
from pgrasp.model.instance import Instance
from pgrasp.model.parameters import Parameters
from pgrasp.model.result import Result
from pgrasp.parallel import signals
from pgrasp.parallel.world import Standing, World
from pgrasp.search.director import Director
from pgrasp.search.ledger import Ledger
from pgrasp.search.neighbours import Neighbours
from pgrasp.search.paper import PaperMethod
from pgrasp.search.progress import Progress
from pgrasp.search.rounds import Clock, Incumbent, Method, Order
from pgrasp.search.tabu import TabuMethod
from pgrasp.search.warm_up import warm_up
from pgrasp.store.target import Target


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
    world = World()
    if comm is not None:
        from pgrasp.parallel.mpi import MpiWorld

        world = MpiWorld(comm)
    target = Target(None if output is None else Path(output), resume, overwrite)
    with world.aborting_on_faults():
        return solve_in(world, instance, parameters or Parameters(), target, Progress(progress))


def solve_in(
    world: World, instance: Instance | None, parameters: Parameters, target: Target, log: Progress
) -> Result:
    parameters = world.broadcast(parameters.with_defaults())
    with signals.caught(), ExitStack() as open_files:
        # The director exists on rank 0 alone, which is the only one to run the calls on it.
        director: Any = world.on_root(
            lambda: _appoint(world, instance, parameters, target, log, open_files)
        )
        step = world.from_root(lambda: director.begin())
        if isinstance(step, Result):
            return step
        problem = world.from_root(lambda: make_problem(director.instance))
        tabu = parameters.local_search == "tabu"
        warm_up(world, tabu)

        incumbent = None
        while isinstance(step, Neighbours):
            graph = make_graph(len(problem.households), step.pairs, step.reach)
            method = (TabuMethod if tabu else PaperMethod)(problem, graph, parameters)
            incumbent = incumbent or world.from_root(partial(Director.start_clock, director, graph))
            next_step = partial(Director.next_step, director, graph, method)
            while isinstance(step := world.from_root(next_step), Order):
                incumbent = _run_round(world, director, method, step, incumbent)
            world.fill_waits_with(iter(()))
        return step


def _appoint(
    world: World,
    instance: Instance | None,
    parameters: Parameters,
    target: Target,
    log: Progress,
    open_files: ExitStack,
) -> Director:
    if not isinstance(instance, Instance):
        raise PgraspError("solve needs an instance from build_instance or read_instance")
    if target.resume and target.path is None:
        raise PgraspError("--resume needs --output, to name the run")
    writer = None
    if target.path is not None:
        from pgrasp.store.identity import provenance
        from pgrasp.store.writer import writing_run

        origin = provenance(instance, world.size, world.library)
        writer = open_files.enter_context(writing_run(target, instance, parameters, origin))
        if writer.resumed:
            log.say(f"Resuming after {writer.resumed.result.iterations:,} iterations.")
    return Director(instance, parameters, world.size, Ledger(instance, world.size, writer), log)


def _run_round(
    world: World, director: Director | None, method: Method, order: Order, incumbent: Incumbent
) -> Incumbent:
    clock = Clock(order.elapsed, order.time_limit)
    mine, upcoming = (
        range(*blocks[world.rank : world.rank + 2]) for blocks in (order.blocks, order.next_blocks)
    )
    rows, best, cut_short = method.run(mine, incumbent, order.ceiling, clock)
    world.fill_waits_with(method.spare_work(upcoming, best, clock))
    standing = Standing(best.score, world.rank, signals.stop_requested(), cut_short)
    standing = world.allreduce(standing)
    if standing.score < incumbent.score:
        incumbent = world.broadcast(best, standing.rank)
    rows_by_rank = world.gather(rows)
    if director:
        director.enter(standing, rows_by_rank, incumbent)
    return incumbent
