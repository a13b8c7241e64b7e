"""What tighter or looser tolerances cost: one run for each setting, each on one rank."""

import os
from collections.abc import Sequence
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from pgrasp.checker.check import audit_amounts
from pgrasp.exact.windows import count_splits
from pgrasp.model.arrays import Ints
from pgrasp.model.errors import PgraspError
from pgrasp.model.instance import Instance
from pgrasp.model.parameters import Parameters
from pgrasp.model.result import Result
from pgrasp.model.sweep import Setting, SweepRow
from pgrasp.parallel.world import World, world_of
from pgrasp.search.crew import Crew
from pgrasp.search.progress import Progress
from pgrasp.search.solve import solve_in
from pgrasp.search.warm_up import warm_up
from pgrasp.store.target import Target
from pgrasp.study.bench import finished_result
from pgrasp.system import files, signals

_MOST_SETTINGS = 1_000


class Sweep(NamedTuple):
    instance: Instance
    settings: list[Setting]  # from the tightest to the loosest
    parameters: Parameters
    folder: Path
    overwrite: bool


def sweep(
    instance: Instance | None,
    output: str | os.PathLike[str],
    parameters: Parameters | None = None,
    *,
    tau: Sequence[float] = (),
    beta: Sequence[float] = (),
    max_splits: Sequence[int | str] = (),
    comm: Any = None,
    overwrite: bool = False,
) -> list[SweepRow]:
    """Solves each combination of the tolerances, and writes the runs, a table and a plot.

    Finished runs in the folder `output` are kept. Only rank 0's arguments count.
    """
    world = world_of(comm)
    with signals.caught_for_a_caller(Path(output), not overwrite), world.aborting_on_faults():
        given = instance, (tau, beta, max_splits), parameters or Parameters()
        planned = world.from_root(lambda: plan_sweep(*given, Path(output), overwrite))
        return run_sweep(world, planned, Progress(False))


def plan_sweep(
    instance: Instance | None,
    values: tuple[Sequence[Any], ...],
    parameters: Parameters,
    folder: Path,
    overwrite: bool,
) -> Sweep:
    if not isinstance(instance, Instance):
        raise PgraspError("sweep needs an instance from build_instance or read_instance")
    choices = [list(given) or [None] for given in values]
    if (count := int(np.prod(list(map(len, choices))))) > _MOST_SETTINGS:
        raise PgraspError(f"the sweep has {count:,} settings, but the limit is {_MOST_SETTINGS:,}")
    variants = (instance.with_tolerances(*chosen) for chosen in product(*choices))
    settings = sorted({Setting(one.tau, one.beta, one.max_splits) for one in variants})
    with files.explaining_write_errors(folder):
        folder.mkdir(parents=True, exist_ok=True)
    return Sweep(instance, settings, parameters.with_defaults(), folder, overwrite)


def run_sweep(world: World, planned: Sweep, log: Progress) -> list[SweepRow]:
    """The rows of the runs that there are. A signal leaves some out or unfinished."""
    crew = Crew(world)
    crew.run(
        lambda: warm_up(crew, "tabu" if planned.parameters.local_search == "tabu" else "paper")
    )
    answers = world.gather(_run_my_share(world, planned, log))

    def conclude() -> list[SweepRow]:
        from pgrasp.study.sweep_outputs import write_outputs

        if errors := [answer for answer in answers if isinstance(answer, str)]:
            raise PgraspError(errors[0])
        rows = [row for answer in answers for row in answer if isinstance(row, SweepRow)]
        rows.sort(key=lambda row: row.setting)
        if rows:
            write_outputs(rows, planned.folder)
        return rows

    return world.from_root(conclude)


def _run_my_share(world: World, planned: Sweep, log: Progress) -> list[SweepRow] | str:
    """An error comes back as its message, since the other ranks are waiting for this one."""
    rows: list[SweepRow] = []
    try:
        for setting in planned.settings[world.rank :: world.size]:
            if signals.stop_requested():
                break
            rows.append(SweepRow(setting, result := _run(planned, setting, rows)))
            log.say(f"{result.output}: {result.status}")
    except PgraspError as error:
        return str(error)
    return rows


def _run(planned: Sweep, setting: Setting, earlier: list[SweepRow]) -> Result:
    from pgrasp.store.identity import fingerprint

    instance, path = planned.instance.with_tolerances(*setting), planned.folder / setting.file_name
    may_keep = not planned.overwrite and path.exists()
    if may_keep and (result := finished_result(path, fingerprint(instance), planned.parameters)):
        return result
    target = Target(path, not planned.overwrite, planned.overwrite)
    start = (
        _best_that_fits(instance, earlier) if planned.parameters.local_search == "tabu" else None
    )
    return solve_in(World(), instance, planned.parameters, target, Progress(False), start)


def _best_that_fits(instance: Instance, earlier: list[SweepRow]) -> Ints | None:
    """A plan for other limits often meets these too, and then needs only a little more work."""
    results = [row.result for row in earlier if row.result.feasible]
    results.sort(key=lambda result: (-(result.dispersion or 0), result.unevenness or 0))
    for plan in (result.plan for result in results if result.plan is not None):
        fits = count_splits(plan) <= instance.max_splits
        if fits and all(amount.ok for amount in audit_amounts(instance, plan)):
            return plan
    return None
