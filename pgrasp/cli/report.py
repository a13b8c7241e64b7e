"""pgrasp report"""

from pathlib import Path

import click

from pgrasp.cli import options
from pgrasp.cli.options import PATH
from pgrasp.model.errors import PgraspError
from pgrasp.system import files


@click.command("report")
@click.argument("source", type=PATH)
@click.option("--output", type=PATH, help="[default: RUN.html, or standard output for a study]")
@click.option(
    "--format",
    "form",
    type=click.Choice(["text", "markdown", "csv", "latex"]),
    help="Of a study's table.  [default: by the suffix of --output, else text]",
)
@options.overwrite
def command(source: Path, output: Path | None, form: str | None, overwrite: bool) -> None:
    """Make an HTML page from a run's HDF5 file, or the table from a study's folder."""
    if source.is_dir():
        from pgrasp.study.render import FORMAT_OF_SUFFIX
        from pgrasp.study.report import study_report

        suffix = output.suffix if output else ""
        text = study_report(source, form or FORMAT_OF_SUFFIX.get(suffix, "text"))
        if output is None:
            click.echo(text, nl=False)
            return
    elif form:
        raise PgraspError(f"{source}: is not a study's folder, and a run's report is always HTML")
    else:
        from pgrasp.report.page import html_report
        from pgrasp.store.reader import load_run

        text = html_report(load_run(source))
        output = output or source.with_suffix(".html")
    options.refuse_clashes([output], [source])
    files.refuse_to_replace(output, overwrite)
    with files.replacing(output) as draft:
        draft.write_text(text, "utf-8")
    click.echo(output)
