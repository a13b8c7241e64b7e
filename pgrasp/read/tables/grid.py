"""From rows of cells to a table, without its title, its empty rows and its footnotes."""

import re
from collections.abc import Iterable

import numpy as np

from pgrasp.model import limits
from pgrasp.model.errors import PgraspError
from pgrasp.model.wording import counted
from pgrasp.read.source import Source
from pgrasp.read.tables.header import MOST_TITLE_ROWS, Row, find_header
from pgrasp.read.tables.numbers import is_number
from pgrasp.read.tables.table import Table, as_text

_FOOTNOTE = re.compile(
    r"[*©†#¹²³]|\(?\d\d?\)\s|[-_=]{4}|(?:data ?)?(?:sources?|(?:foot)?notes?"
    r"|(?:daten)?quellen?|stand|anmerkung(?:en)?|hinweise?|copyright)\s*:",
    re.IGNORECASE,
)


def make_table(source: Source, numbered: Iterable[Row], known: frozenset[str]) -> Table:
    """`known` holds the keys of column names that mark the header."""
    rows = _filled_rows(source, numbered)
    if len(rows) < 2:
        raise source.error("expected a header and at least one row below it")
    first, end, labels = find_header(rows, known)
    header_number, body, width = rows[first][0], rows[end:], len(labels)
    footnotes = _count_footnotes(body, width)
    del body[len(body) - footnotes :]
    if first:
        source.note(f"left out {counted(first, 'row')} above the header in row {header_number}")
    if end - first > 1:
        source.note(f"the header spans rows {header_number} to {rows[end - 1][0]}")
    if footnotes:
        source.note(f"left out {counted(footnotes, 'row')} of footnotes after row {body[-1][0]}")
    for number, cells in body:
        if len(cells) < width:
            cells += [""] * (width - len(cells))
        elif len(cells) > width:
            raise PgraspError(
                f"{source.name}, row {number}: {len(cells)} cells, but the header in row "
                f"{header_number} has {width}. Is a separator inside a value not in quotes, or "
                "has a column no name?"
            )

    table = Table(source, {}, np.array([number for number, _ in body]))
    columns = np.array([cells for _, cells in body], object).T
    for place, ((title, *aliases), column) in enumerate(zip(labels, columns, strict=True), 1):
        name = title or f"column {place}"
        if name in table.columns:
            raise PgraspError(f"{source.name}, row {header_number}: two columns are named {name!r}")
        if title or (column != "").any():
            table.columns[name], table.aliases[name] = column, aliases
            if not title:
                table.unnamed.add(name)
    return table


def _filled_rows(source: Source, numbered: Iterable[Row]) -> list[Row]:
    rows: list[Row] = []
    widest, most_rows = 1, limits.AREAS + MOST_TITLE_ROWS
    for row in numbered:
        cells = row[1]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            rows.append(row)
            widest = max(len(cells), widest)
            if len(rows) > most_rows or len(rows) * widest > limits.TABLE_CELLS:
                source.refuse_above(len(rows) * widest, limits.TABLE_CELLS, "cells or more")
                source.refuse_above(len(rows), most_rows, "rows or more")
    return rows


def _count_footnotes(body: list[Row], width: int) -> int:
    """The last rows that are a lone sentence, or that begin like a footnote and hold no data."""
    for count, (_, cells) in enumerate(reversed(body[1:])):
        first, *others = (cell for cell in cells if cell != "")
        text = as_text(first)
        is_sentence = not others and width > 1 and len(text.split()) > 2
        holds_data = len(cells) == width and any(map(is_number, others)) and ":" not in text
        is_marked = _FOOTNOTE.match(text) and (" " in text or not others)
        if not (is_sentence or (is_marked and not holds_data)):
            return count
    return len(body) - 1
