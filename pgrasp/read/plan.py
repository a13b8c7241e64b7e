"""A plan from a table: the id, then a column for each product with the company's name."""

from typing import Any

import numpy as np

from pgrasp.model.arrays import Ints
from pgrasp.model.errors import PgraspError, some
from pgrasp.model.formulas import as_plain_text
from pgrasp.model.instance import Instance
from pgrasp.read.formats import identify, read_table
from pgrasp.read.join import rows_for
from pgrasp.read.names import clean
from pgrasp.read.options import FileName, Options
from pgrasp.read.table import Table


def read_plan(path: FileName, instance: Instance, **options: Any) -> Ints:
    """`plan[area, product]` from a CSV, xlsx or map file, such as pgrasp's own exports."""
    settings = Options(**options)
    table = read_table(identify(path), ("id",), settings).table
    chosen = table.named("id") or (settings.id_column and table.named(settings.id_column))
    column = table.require("id", chosen or None)
    spelled = _spellings(instance.ids, table)
    found = [
        instance.ids[spelled[name]] if name in spelled else name
        for name in table.unique_texts(column, "id")
    ]
    rows = rows_for(instance.ids, found, table, column)
    if surplus := sorted(set(range(len(table))) - set(rows)):
        name = found[surplus[0]]
        cause = f"duplicate id {name!r}" if name in spelled else f"no area has the id {name!r}"
        raise table.error(surplus[0], column, cause)
    table.keep_rows(rows)
    del table.columns[column]
    return np.column_stack([_owners(table, instance, product) for product in instance.products])


def _owners(table: Table, instance: Instance, product: str) -> list[int]:
    column = table.named(as_plain_text(product)) or table.named(product)
    if column is None and instance.n_products == len(table.columns) == 1:
        column = next(iter(table.columns))
    if column is None:
        raise PgraspError(
            f"{table.source}: no column for the product {product!r} "
            f"among {some(list(table.columns), 12) or 'no other columns'}"
        )
    spelled = _spellings(instance.companies, table)
    names = table.texts(column)
    for name in dict.fromkeys(name for name in names if name not in spelled):
        alike = {index for text, index in spelled.items() if text.casefold() == name.casefold()}
        if len(alike) != 1:
            cause = f"{name[:60]!r} is none of the companies {some(list(instance.companies), 10)}"
            raise table.error(names.index(name), column, cause)
        spelled[name] = alike.pop()
    return [spelled[name] for name in names]


def _spellings(names: tuple[str, ...], table: Table) -> dict[str, int]:
    """Each name as it is, and as pgrasp writes it into a CSV file."""
    plain = {clean(name): index for index, name in enumerate(names)}
    escaped = {clean(as_plain_text(name)): index for index, name in enumerate(names)}
    return plain | escaped if table.delimiter else escaped | plain
