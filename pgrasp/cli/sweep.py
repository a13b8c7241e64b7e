"""pgrasp sweep"""

from pathlib import Path
from typing import Any

import click

from pgrasp.cli import options, reading
from pgrasp.cli.inputs import introduce
from pgrasp.cli.options import PATH
from pgrasp.model.errors import PgraspError
from pgrasp.parallel.communicator import Communicator
from pgrasp.system import signals
from pgrasp.system.progress import Progress


@click.command("sweep")
@click.argument("units", type=PATH)
@reading.market
@click.option("--tau", metavar="LIST", help="Tolerances on households, such as 0.01,0.05.")
@click.option("--beta", metavar="LIST", help="Tolerances on each quality class.")
@click.option("--max-splits", metavar="LIST", help="Most split areas, such as 0,10%,20%.")
@click.option("--max-changes", metavar="LIST", help="Changes that will do, such as 0,2%,5%.")
@click.option("--output", type=PATH, required=True, help="The folder for runs, table and plot.")
@options.search
@click.option("--resume", is_flag=True, help="Keep finished runs, continue others (the default).")
@options.overwrite
@reading.reading
@click.pass_obj
def command(
    comm: Communicator, units: Path, output: Path, resume: bool, overwrite: bool, **settings: Any
) -> int:
    """Solve UNITS for each combination of the listed tolerances, and compare the plans.

    The exit status is 1 if a signal ended it early. The same command then continues it.
    """
    from pgrasp.read.instance import read_instance
    from pgrasp.study.sweep import Lists, Sweep, plan_sweep, run_sweep
    from pgrasp.study.sweep_outputs import table_text

    tau, beta, splits, changes = (_items(settings.pop(name)) for name in Lists._fields)
    lists = Lists(_numbers(tau, "--tau"), _numbers(beta, "--beta"), splits, changes)
    parameters, log = options.take_parameters(settings), Progress(comm.is_root)

    def plan() -> Sweep:
        with signals.interruptible(), log.bar("Reading"):
            instance = read_instance(units, **settings, **_fixed_tolerances(lists))
        planned = plan_sweep(instance, lists, parameters, output, overwrite and not resume)
        introduce(planned.instance, log, to_standard_error=True)
        return planned

    planned = comm.from_root(plan)
    rows = run_sweep(comm, planned, Progress(True))
    if rows:
        click.echo(f"{table_text(rows)}\n\n{output / 'sweep.csv'}\n{output / 'sweep.png'}")
    if sum(row.result.finished for row in rows) < len(planned.settings):
        log.say("Stopped by a signal. The same command continues from here.")
        return 1
    return 0


def _fixed_tolerances(lists: Any) -> dict[str, Any]:
    """Those with a single value, which the reader compares with the previous run's."""
    given = {name: getattr(lists, name) for name in ("tau", "beta", "max_splits")}
    return {name: values[0] for name, values in given.items() if len(values) == 1}


def _items(text: str | None) -> list[str]:
    return [] if text is None else text.split(",")


def _numbers(items: list[str], option: str) -> list[float]:
    # "0,05" would be the two values 0 and 5.
    if any(item[:1] == "0" and item[1:2].isdigit() for item in items):
        raise PgraspError(
            f"{option}: write decimals with a point, since commas separate the values"
        )
    try:
        return [float(item) for item in items]
    except ValueError:
        raise PgraspError(
            f"{option} must be numbers such as 0.01,0.05, not {','.join(items)!r}"
        ) from None
