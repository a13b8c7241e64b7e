"""--where: the rows that have some value. Values of one column add up, and columns narrow down."""

import re

import numpy as np

from pgrasp.model.errors import PgraspError, some
from pgrasp.model.wording import counted
from pgrasp.read.layers.layer import Layer
from pgrasp.read.meaning import columns, join
from pgrasp.read.tables.names import clean
from pgrasp.read.tables.table import Table

# A day, a quarter or the like, with its year before it or after it.
_DATE = re.compile(
    r"(\d{4})(?:[-/]\d\d[-/]\d\d(?:[ T].*)?|[- ]?[QHM]\d\d?)"
    r"|(?:\d\d?[./-]\d\d?[./-]|\d\d[./](?=20)|[QH]\d[ /]|FY ?)(\d{4})"
)


def year_of(text: str) -> str:
    """Empty unless the text is a date."""
    date = _DATE.fullmatch(text)
    return date[1] or date[2] if date else ""


def select_rows(layers: list[Layer]) -> None:
    """A condition holds in each table that has its column."""
    tables = [layer.table for layer in layers]
    for text in tables[0].source.options.where or ():
        if "=" not in text:
            raise PgraspError(f"--where {text}: expected COLUMN=VALUE, such as year=2024")
        if not any(_condition(table, text) for table in tables):
            name = text.partition("=")[0]
            near = [one for table in tables for one in columns.likely(table, "", name)]
            among = some(list(dict.fromkeys([*near, *tables[-1].columns, *tables[0].columns])), 12)
            raise tables[-1].source.error(f"--where names no column {name!r} among {among}")
    for layer in layers:
        if wanted := conditions(layer.table):
            _select(layer, wanted)


def conditions(table: Table) -> dict[str, list[str]]:
    """The values that are wanted in each of this table's columns."""
    wanted: dict[str, list[str]] = {}
    for text in table.source.options.where or ():
        if found := _condition(table, text):
            wanted.setdefault(found[0], []).append(found[1])
    return wanted


def _condition(table: Table, text: str) -> tuple[str, str] | None:
    """Both a column's name and its value may hold "="."""
    for at in (at for at, sign in enumerate(text) if sign == "="):
        if column := table.named(text[:at]):
            return column, clean(text[at + 1 :])
    return None


def _select(layer: Layer, wanted: dict[str, list[str]]) -> None:
    table, count = layer.table, len(layer.table)
    for column, values in wanted.items():
        texts = table.loose_texts(column)
        present, kept = list(dict.fromkeys(texts)), set()
        for value in values:
            alike = [one for one in present if join.loosely(one) == join.loosely(value)]
            alike = alike or [one for one in present if value and year_of(one) == value]
            if not alike:
                rows = "row" if len(table) == count else "remaining row"
                raise table.source.error(
                    f"no {rows} has {value!r} in {column!r}, which holds {some(present, 12)}"
                )
            kept.update(alike)
        layer.keep_rows(np.flatnonzero([text in kept for text in texts]))
    words = ", ".join(f"{column} = {' or '.join(values)}" for column, values in wanted.items())
    table.source.note(f"kept {len(table):,} of {counted(count, table.row_word)}, with {words}")
