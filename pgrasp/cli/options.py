"""Options that several commands share."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click

from pgrasp.model.errors import PgraspError

Command = Callable[..., Any]
# Readers and writers check paths themselves, with better messages and on rank 0 only.
PATH = click.Path(path_type=Path, readable=False)

overwrite = click.option("--overwrite", is_flag=True, help="Replace files that exist.")
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
seed = click.option("--seed", type=click.IntRange(0), default=0, show_default=True)


def _all_of(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def _column(*flags: str, help: str) -> Callable[[Command], Command]:
    return click.option(*flags, metavar="NAME", help=help)


model = _all_of(
    click.option("--shares", type=PATH, help="One row a company, one column a product."),
    click.option("--tau", type=float, help="Tolerance on households.  [default: 0.05]"),
    click.option("--beta", type=float, help="Tolerance on each quality class.  [default: 0.2]"),
    click.option("--max-splits", metavar="N|P%", help="Most split areas.  [default: 20%]"),
)
reading = _all_of(
    click.option("--attributes", type=PATH, help="A second table, joined on the id."),
    click.option("--distances", type=PATH, help="A distance matrix, in place of the geometry."),
    _column("--id-column", help="The areas' ids."),
    _column("--attributes-id-column", help="The ids in the second table."),
    _column("--households-column", "--weight-column", help="The areas' weights."),
    _column("--quality-column", help="The areas' quality classes."),
    _column("--x-column", help="Easting."),
    _column("--y-column", help="Northing."),
    _column("--lon-column", help="Longitude."),
    _column("--lat-column", help="Latitude."),
    _column("--company-column", help="The companies' names in the shares."),
    click.option("--crs", help="Such as EPSG:25832, or 'plane' for plain lengths."),
    click.option("--encoding", help="Of text files, such as cp1250."),
    click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark."),
)


def refuse_clashes(outputs: Sequence[Path | None], inputs: Sequence[Path | None]) -> None:
    """Not even --overwrite lets one file serve as two outputs, or as an output and an input."""
    taken = {path.resolve() for path in inputs if path}
    for path in filter(None, outputs):
        if path.resolve() in taken:
            raise PgraspError(f"{path}: is named twice in this command; choose another name")
        taken.add(path.resolve())
