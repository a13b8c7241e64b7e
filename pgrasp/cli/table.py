"""pgrasp table"""

from pathlib import Path

import click

from pgrasp.cli import options
from pgrasp.cli.options import PATH
from pgrasp.system import files


@click.command("table")
@click.argument("sources", type=PATH, nargs=-1, required=True)
@click.option("--output", type=PATH, help="A CSV file.  [default: standard output]")
@options.overwrite
def command(sources: tuple[Path, ...], output: Path | None, overwrite: bool) -> None:
    """Write a CSV table with one row for each run.

    SOURCES are runs' files, or folders of a study or a sweep.
    """
    from pgrasp.analysis.runs import run_table
    from pgrasp.study.render import runs_as_csv

    options.refuse_clashes([output], sources)
    if output:
        files.refuse_to_replace(output, overwrite)
    text = runs_as_csv(run_table(*sources))
    if output is None:
        click.echo(text, nl=False)
        return
    with files.replacing(output) as draft:
        draft.write_bytes(text.encode())
