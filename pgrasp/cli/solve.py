"""pgrasp solve"""

import json
import secrets
import time
from pathlib import Path
from typing import Any

import click

from pgrasp.cli import options, reading
from pgrasp.cli.options import PATH
from pgrasp.model.errors import PgraspError
from pgrasp.model.instance import Instance
from pgrasp.model.result import Result
from pgrasp.parallel.world import World
from pgrasp.search.progress import Progress
from pgrasp.store.target import Target
from pgrasp.system import files


@click.command("solve")
@click.argument("units", type=PATH, required=False)
@reading.market
@options.tolerances
@options.search
@click.option("--output", type=PATH, help="The run's HDF5 file.  [default: a new one]")
@click.option("--resume", is_flag=True, help="Continue the run in --output, if there is one.")
@options.overwrite
@click.option("--assignment", type=PATH, help="Also write the plan as CSV.")
@options.as_json
@reading.reading
@click.pass_obj
def command(
    world: World,
    units: Path | None,
    output: Path | None,
    resume: bool,
    overwrite: bool,
    assignment: Path | None,
    as_json: bool,
    **settings: Any,
) -> int:
    """Find a plan for UNITS, or for the built-in instance.

    UNITS is a table of points, a map of polygons, a MaxDP text file or an HDF5 file that pgrasp
    wrote. Without --iterations and --time-limit, tabu runs until it has a proof or for 60 s, and
    the paper's local searches run 2,000 iterations.
    """
    parameters = options.take_parameters(settings)
    if resume and output is None:
        raise PgraspError("--resume needs --output, to name the run")
    log = Progress(world.is_root)

    def prepare() -> Instance:
        inputs = [
            settings[name] for name in ("shares", "attributes", "distances", "rules", "previous")
        ]
        options.refuse_clashes([output, assignment], inputs)
        # A run's own file may be solved again into itself.
        own_file = units is not None and units.suffix.lower() in (".h5", ".hdf5")
        options.refuse_clashes([assignment, None if own_file else output], [units])
        if output:
            files.refuse_to_replace(output, overwrite or resume, "--resume or --overwrite")
        if assignment:
            files.refuse_to_replace(assignment, overwrite or resume)
        instance = _load(units, settings)
        if assignment:
            from pgrasp.write.export import refuse_without_place

            refuse_without_place(instance, assignment, settings["crs"])
        log.say(f"{instance.name}: {instance.size_in_words()}")
        return instance

    if not world.is_root:
        from pgrasp.search.warm_up import load_early

        load_early("tabu" if parameters.local_search == "tabu" else "paper")
    instance = world.on_root(prepare)
    target = Target(output or _new_name(), resume, overwrite)
    from pgrasp.search.solve import solve_in

    result = solve_in(world, instance, parameters, target, log)
    crs = settings.get("crs")
    world.on_root(
        lambda: _deliver(instance, result, assignment, as_json, crs) if instance else None
    )
    return 0 if result.feasible else 1


def _load(units: Path | None, settings: dict[str, Any]) -> Instance:
    if units is not None:
        from pgrasp.read.instance import read_instance

        return read_instance(units, **settings)
    from pgrasp.generate.recipe import built_in_instance

    tolerances = [settings.pop(name) for name in ("tau", "beta", "max_splits")]
    if given := [
        name for name, value in settings.items() if value is not None and value is not False
    ]:
        raise PgraspError(f"--{given[0].replace('_', '-')} needs a file of units")
    return built_in_instance().with_tolerances(*tolerances)


def _new_name() -> Path:
    return Path(f"pgrasp-{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(2)}.h5")


def _deliver(
    instance: Instance, result: Result, assignment: Path | None, as_json: bool, crs: str | None
) -> None:
    notes = "".join(f"{'read':<12} {note}\n" for note in instance.notes)
    click.echo(notes, nl=False, err=as_json)
    if as_json:
        click.echo(json.dumps(result.as_dict() | {"notes": instance.notes}))
    else:
        click.echo(result.summary())
    if assignment and result.plan is not None:
        from pgrasp.write.export import write_assignment

        write_assignment(instance, result.plan, assignment, crs)
    if assignment and not result.feasible:
        state = "is not written" if result.plan is None else "holds a plan that is NOT feasible"
        click.echo(f"{assignment} {state}.", err=True)
