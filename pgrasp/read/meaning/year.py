"""What a year adds to an instance: its rules, and the previous plan."""

from collections.abc import Iterable
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from pgrasp.model.errors import PgraspError
from pgrasp.model.instance import Instance
from pgrasp.model.rules import Rules
from pgrasp.read import frames
from pgrasp.read.formats import open_layer
from pgrasp.read.meaning.differences import differences
from pgrasp.read.meaning.plan import as_table, open_plan, stored_run
from pgrasp.read.meaning.previous import previous_of
from pgrasp.read.meaning.rules import ROLES, rules_of
from pgrasp.read.options import Input, Options
from pgrasp.read.source import Source
from pgrasp.read.tables.cells import as_column
from pgrasp.read.tables.header import count_known
from pgrasp.read.tables.names import known_names
from pgrasp.read.tables.table import NoRows, Table, table_of


def with_rules_and_previous(
    instance: Instance, rules: Any, previous: Any, options: Options
) -> Instance:
    """Each may be a file or a frame. Rules may also be rows, and a plan an array or a run."""
    changes: dict[str, Any] = {}
    if rules is not None:
        if is_input(rules):
            changes |= {"rules": _read_rules(rules, instance, options), "relaxed": ()}
        elif rows := list(rules):
            table = table_of_rules(rows, Source(Path(), "rules", options))
            changes |= {"rules": rules_of(table, instance)}
    if previous is not None:
        if (run := stored_run(previous, options)) or is_input(previous):
            table, column = open_plan(previous, run, instance, options)
        else:
            table, column = _table_of_plan(previous, instance, options), "id"
        changes["previous"] = previous_of(table, column, instance)
        changes["warnings"] = differences(run.instance, replace(instance, **changes)) if run else ()
    return replace(instance, **changes, notes=tuple(options.notes)) if changes else instance


def _read_rules(given: Input, instance: Instance, options: Options) -> Rules | None:
    try:
        table = open_layer(given, options, "rules", *ROLES).table
    except NoRows as error:
        # A single rule without a header must not pass for a header without rules.
        if count_known(error.header, known_names(*ROLES)) < 2:
            raise
        error.source.note("has a header but no rules")
        return None
    return rules_of(table, instance)


def table_of_rules(rows: list[Iterable[Any]], source: Source) -> Table:
    cells = [list(row) for row in rows]
    if any(len(row) != len(ROLES) for row in cells):
        raise source.error("each rule must be (id, product, company, rule)")
    columns = (as_column(list(column)) for column in zip(*cells, strict=True))
    return table_of(source, zip(ROLES, columns, strict=True), len(cells), "row")


def is_input(given: object) -> bool:
    return isinstance(given, str | PathLike) or frames.is_frame(given)


def _table_of_plan(plan: Any, instance: Instance, options: Options) -> Table:
    """From `plan[area, product]` with the companies' indices or names."""
    from pgrasp.checker.check import checked_plan

    if (cells := np.asarray(plan, object)).size and isinstance(cells.flat[0], str):
        if cells.size != instance.weights.size or len(cells) != instance.n_areas:
            raise PgraspError(f"previous: expected the shape {instance.weights.shape}")
        names = as_column(cells.ravel()).reshape(instance.weights.shape)
    else:
        names = np.array(instance.companies, object)[checked_plan(instance, plan)]
    return as_table(Source(Path(), "previous", options), instance.ids, instance.products, names)
