"""Options that several commands share."""

from collections.abc import Callable, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

import click

from pgrasp.model.errors import PgraspError
from pgrasp.model.parameters import CONSTRUCTIONS, LOCAL_SEARCHES, Parameters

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


def _as_list(_context: click.Context, _option: click.Parameter, values: Any) -> list[str] | None:
    return list(values) or None


market = _all_of(
    click.option("--shares", type=PATH, help="One row a company, one column a product."),
    click.option("--rules", type=PATH, help="Pins and bars: id, product, company, rule."),
    click.option("--previous", type=PATH, help="Last year's plan, to change as little as may be."),
)
tolerances = _all_of(
    click.option("--tau", type=float, help="Tolerance on households.  [default: 0.05]"),
    click.option("--beta", type=float, help="Tolerance on each quality class.  [default: 0.2]"),
    click.option("--max-splits", metavar="N|P%", help="Most split areas.  [default: 20%]"),
)
search = _all_of(
    click.option(
        "--construction",
        type=click.Choice(list(CONSTRUCTIONS), False),
        default="1",
        show_default=True,
    ),
    click.option(
        "--local-search",
        type=click.Choice(LOCAL_SEARCHES, False),
        default="tabu",
        show_default=True,
    ),
    click.option("--alpha", type=float, help="Width of the restricted candidate list, 0 to 1."),
    click.option(
        "--lambda", "lambda_", type=float, help="Weight of distance against balance, 0 to 1."
    ),
    seed,
    click.option("--iterations", type=int, help="In total over all ranks."),
    click.option("--time-limit", type=float, metavar="SECONDS", help="Bounds search and polish."),
    click.option(
        "--polish/--no-polish", default=None, help="Even the plan out.  [default: with tabu]"
    ),
    click.option(
        "--min-dispersion", type=float, metavar="D", help="Any dispersion from D on will do."
    ),
    click.option("--relax", is_flag=True, help="Where no plan is feasible, widen what must give."),
)
reading = _all_of(
    click.option("--attributes", type=PATH, help="A second table, joined on the id."),
    click.option("--distances", type=PATH, help="A distance matrix, in place of the geometry."),
    _column("--id-column", help="The areas' ids."),
    _column("--attributes-id-column", help="The ids in the second table."),
    _column("--households-column", help="The areas' weights."),
    click.option(
        "--weight-column",
        metavar="[PRODUCT=]NAME",
        multiple=True,
        callback=_as_list,
        help="The same, or one product's own weights, such as tonnes.",
    ),
    _column("--quality-column", help="The areas' quality classes."),
    _column("--x-column", help="Easting."),
    _column("--y-column", help="Northing."),
    _column("--lon-column", help="Longitude."),
    _column("--lat-column", help="Latitude."),
    _column("--geometry-column", help="The shapes, where a table has several columns of them."),
    _column("--company-column", help="The companies' names in the shares."),
    click.option("--crs", help="Such as EPSG:25832, or 'plane' for plain lengths."),
    click.option("--encoding", help="Of text files, such as cp1250."),
    click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark."),
    click.option("--missing-as-zero", is_flag=True, help="Count a missing weight as 0."),
    click.option("--sum-parts", is_flag=True, help="Add up the weights of features with one id."),
)


def take_parameters(settings: dict[str, Any]) -> Parameters:
    """Takes the values of the options in `search` out of `settings`."""
    return Parameters(**{field.name: settings.pop(field.name) for field in fields(Parameters)})


def refuse_clashes(outputs: Sequence[Path | None], inputs: Sequence[Path | None]) -> None:
    """Not even --overwrite lets one file serve as two outputs, or as an output and an input."""
    taken = {path.resolve() for path in inputs if path}
    for path in filter(None, outputs):
        if path.resolve() in taken:
            raise PgraspError(f"{path}: is named twice in this command; choose another name")
        taken.add(path.resolve())
