"""pgrasp check"""

import json
from pathlib import Path
from typing import Any

import click

from pgrasp.cli import options, reading
from pgrasp.cli.options import PATH
from pgrasp.model.errors import naming


@click.command("check")
@click.argument("units", type=PATH)
@click.option("--assignment", type=PATH, required=True, help="The plan, as a table or a run.")
@reading.market
@options.tolerances
@click.option(
    "--relaxed", type=PATH, metavar="RUN", help="Audit against this run's widened limits."
)
@options.as_json
@reading.reading
def command(
    units: Path, assignment: Path, relaxed: Path | None, as_json: bool, **settings: Any
) -> int:
    """Audit any plan for UNITS, with code that the search does not use."""
    from pgrasp.checker.check import check
    from pgrasp.read.instance import read_instance
    from pgrasp.read.meaning.plan import read_plan

    instance = read_instance(units, **settings)
    if relaxed:
        from pgrasp.store.reader import load_outline

        with naming(relaxed):
            instance = instance.with_relaxed(load_outline(relaxed).result.relaxed)
    for_plan = {name: settings[name] for name in ("id_column", "encoding")}
    audit = check(instance, read_plan(assignment, instance, **for_plan))
    for note in instance.notes:
        click.echo(note, err=True)
    click.echo(json.dumps(audit.as_dict()) if as_json else audit.summary())
    return 0 if audit.feasible else 1
