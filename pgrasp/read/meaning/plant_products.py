"""Which products each plant takes: by a column that names them, or by a column for each."""

import re
from collections.abc import Sequence

import numpy as np

from pgrasp.model.arrays import Array, Ints
from pgrasp.model.errors import some
from pgrasp.read.meaning import columns, join
from pgrasp.read.tables.names import ERRORS, MISSING, NOT_KNOWN
from pgrasp.read.tables.numbers import is_number, parse_small
from pgrasp.read.tables.table import Table

_LIST_MARKS = re.compile(r"\s*[,;|+/&]\s*|\s+(?:and|und)\s+")
_TICKS = frozenset(("yes", "y", "true", "ja", "j", "wahr", "x", "✓", "✔"))
_BLANKS = (MISSING - NOT_KNOWN) | {"no", "n", "false", "nein", "falsch"}


def products_taken(table: Table, products: Sequence[str]) -> Array:
    """[plant, product]"""
    if column := columns.find(table, "product") or _column_by_cells(table, products):
        return _listed(table, column, products)
    takes = np.ones((len(table), len(products)), bool)
    own = {at: column for at, name in enumerate(products) if (column := table.named(name))}
    for at, column in own.items():
        takes[:, at] = _ticked(table, column)
    if own:
        table.source.note(f"the columns {some(list(own.values()), 12)} say which plants take these")
    return takes


def _listed(table: Table, column: str, products: Sequence[str]) -> Array:
    """A cell names one product, lists several, or is empty for all."""
    takes = np.ones((len(table), len(products)), bool)
    for row, text in enumerate(table.optional_texts(column, products)):
        if text in join.EVERY_PRODUCT:
            continue
        found = _named_in(text, products, table)
        if (found == join.UNKNOWN).any():
            cause = f"{text[:60]!r} is none of the products {some(list(products), 12)}"
            raise table.error(row, column, cause)
        takes[row] = np.isin(np.arange(len(products)), found)
    return takes


def _named_in(text: str, products: Sequence[str], table: Table) -> Ints:
    whole = join.match_names(products, [text], table)
    if whole[0] != join.UNKNOWN:
        return whole
    return join.match_names(products, _LIST_MARKS.split(text[:1000]), table)


def _column_by_cells(table: Table, products: Sequence[str]) -> str | None:
    """One in which most cells name a product, so that a misspelt one is then refused."""
    for column in table.columns:
        texts = [one for one in table.loose_texts(column)[:200] if one.casefold() not in MISSING]
        texts = [one for one in texts if one not in ERRORS]
        if all(map(is_number, texts)):
            continue
        naming = [one for one in texts if (_named_in(one, products, table) != join.UNKNOWN).any()]
        if 2 * len(naming) >= len(texts):
            table.source.note(f"product = {column}")
            return column
    return None


def _ticked(table: Table, column: str) -> list[bool]:
    """A number, such as a capacity, is a yes unless it is 0."""
    ticks = []
    for row, text in enumerate(table.loose_texts(column)):
        if is_number(text):
            ticks.append(parse_small(text) != 0)
        elif text.casefold() in _TICKS | _BLANKS:
            ticks.append(text.casefold() in _TICKS)
        else:
            raise table.error(row, column, f"{text[:60]!r} is neither yes nor no")
    return ticks
