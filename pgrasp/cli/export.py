"""pgrasp export"""

from pathlib import Path

import click

from pgrasp.cli import options
from pgrasp.cli.options import PATH
from pgrasp.model.errors import PgraspError


@click.command("export")
@click.argument("run", type=PATH)
@click.option(
    "--output",
    "outputs",
    type=PATH,
    multiple=True,
    required=True,
    help="A .csv, .xlsx, .gpkg or .geojson file. May be given several times.",
)
@click.option("--changes", type=PATH, help="Also write each company's gains and losses.")
@click.option("--crs", help="Of a run whose coordinates have none, or 'plane' to keep them so.")
@options.overwrite
def command(
    run: Path, outputs: tuple[Path, ...], changes: Path | None, crs: str | None, overwrite: bool
) -> int:
    """Write the plan in RUN with your own columns, for a spreadsheet or a GIS."""
    from pgrasp.store.reader import load_run
    from pgrasp.write.export import export_plan, write_changes

    options.refuse_clashes([*outputs, changes], [run])
    stored = load_run(run, trace=False)
    if stored.result.plan is None:
        raise PgraspError(f"{run}: holds no plan; its status is {stored.result.status}")
    for output in outputs:
        export_plan(stored.instance, stored.result.plan, output, overwrite=overwrite, crs=crs)
        click.echo(output)
    if changes:
        write_changes(stored.instance, stored.result.plan, changes, overwrite)
        click.echo(changes)
    if stored.result.relaxed:
        click.echo("This plan is for WIDENED limits; pgrasp report lists them.", err=True)
    if not stored.result.feasible:
        click.echo("This plan is NOT feasible; pgrasp report lists what it violates.", err=True)
    return 0 if stored.result.feasible else 1
