"""A plan as a table: the id, then a column for each product with the company's name."""

from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from pgrasp.model.arrays import Ints
from pgrasp.model.errors import some
from pgrasp.model.formulas import as_plain_text
from pgrasp.model.instance import Instance
from pgrasp.model.result import Run
from pgrasp.read.formats import kind_of, open_layer
from pgrasp.read.meaning import columns, join, rows
from pgrasp.read.options import Input, Options
from pgrasp.read.source import Source
from pgrasp.read.tables.table import Table, table_of


def read_plan(path: Input, instance: Instance, **options: Any) -> Ints:
    """`plan[area, product]` from a table, from one of pgrasp's exports, or from a run's file."""
    settings = Options(**options)
    table, column = open_plan(path, stored_run(path, settings), settings)
    found = table.texts(column)
    areas = join.match_ids(instance.ids, found, table)
    order = join.rows_for(instance.ids, areas, table, column)
    if len(surplus := np.flatnonzero(areas == join.UNKNOWN)):
        raise table.error(surplus[0], column, f"no area has the id {found[surplus[0]]!r}")
    table.keep_rows(order)
    del table.columns[column]
    return np.column_stack([_owners(table, instance, product) for product in instance.products])


def stored_run(given: object, options: Options) -> Run | None:
    """The run that `given` is, or that it names."""
    if not isinstance(given, str | PathLike):
        return given if isinstance(given, Run) else None
    if kind_of(source := Source.of(given, options)) != "hdf5":
        return None
    from pgrasp.store.reader import load_unreviewed

    return load_unreviewed(source.path)


def open_plan(given: Any, run: Run | None, options: Options) -> tuple[Table, str]:
    """Its table, and the column of ids. `run` is what `stored_run` made of it."""
    if run is not None:
        name = "previous" if given is run else given
        return _of_a_run(run, Source.of(name, options)), "id"
    table = open_layer(given, options, "the plan", "id").table
    own = table.named("id") if table.feature_ids is None else None
    column = columns.require(table, "id", own or table.named(options.id_column or ""))
    if any(extras := rows.find_extras(table, column, None)):
        table.keep_rows(rows.entries(table, column, extras))
    return table, column


def product_column(table: Table, instance: Instance, product: str) -> str | None:
    """In a table without its ids."""
    if instance.n_products == len(table.columns) == 1:
        return next(iter(table.columns))
    numbered = f"{product}_2" if product.casefold() == "id" else product
    return table.named(as_plain_text(numbered)) or table.named(numbered)


def as_table(source: Source, ids: Any, products: Any, names: Any) -> Table:
    """`names[area, product]` holds the companies."""
    titles = [f"{name}_2" if name.casefold() == "id" else name for name in products]
    cells = [("id", np.array(ids, object)), *zip(titles, names.T, strict=True)]
    return table_of(replace(source, path=Path()), cells, len(ids), "area")


def _of_a_run(run: Run, source: Source) -> Table:
    if run.result.plan is None:
        raise source.error(f"holds no plan; its status is {run.result.status}")
    names = np.array(run.instance.companies, object)[run.result.plan]
    return as_table(source, run.instance.ids, run.instance.products, names)


def _owners(table: Table, instance: Instance, product: str) -> Ints:
    if (column := product_column(table, instance, product)) is None:
        among = some(list(table.columns), 12) or "no other columns"
        raise table.source.error(f"no column for the product {product!r} among {among}")
    names = table.texts(column)
    owners = join.match_names(instance.companies, names, table)
    if len(unknown := np.flatnonzero(owners == join.UNKNOWN)):
        companies = some(list(instance.companies), 10)
        cause = f"{names[unknown[0]][:60]!r} is none of the companies {companies}"
        raise table.error(unknown[0], column, cause)
    return owners
