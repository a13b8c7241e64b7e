"""Workbooks: which sheet is meant."""

from dataclasses import replace
from importlib import import_module

import numpy as np

from pgrasp.model.errors import some
from pgrasp.model.wording import counted
from pgrasp.read.source import Source
from pgrasp.read.tables.cells import Cell
from pgrasp.read.tables.grid import make_table
from pgrasp.read.tables.header import MOST_TITLE_ROWS, count_known
from pgrasp.read.tables.sheets import Padded, Sheet
from pgrasp.read.tables.table import Table

# Modules of this package, each with a function `read`.
WORKBOOKS = ("xlsx", "xls", "ods", "html", "xml2003")


def read_workbook(source: Source, kind: str, known: frozenset[str], usual: str) -> Table:
    """`usual` is the name that the wanted sheet may well have."""
    reader = import_module(f"pgrasp.read.tables.{kind}")
    with source.damaged_as("a workbook"):
        sheets = {sheet.name: sheet for sheet in reader.read(source) if sheet.rows}
    if source.part is not None:
        name = source.choose(list(sheets), "filled sheets")
    else:
        name = _likeliest_sheet(source, list(sheets.values()), known, usual)
        if len(sheets) > 1:
            source.note(f"read the sheet {name!r}")
    named = replace(source, name=f"{source.name}#{name}") if len(sheets) > 1 else source
    rows = sheets[name].rows
    if padded := [cell for row in rows for cell in row if type(cell) is Padded]:
        named.note(
            f"read {counted(len(padded), 'number')} such as {padded[0]} with the zeros shown"
        )
    numbered = enumerate(map(_plain, rows) if padded else rows, 1)
    table = make_table(named, numbered, known, sheets[name].merged)
    table.is_untyped = kind == "html"
    _note_hidden_rows(table, sheets[name])
    return table


def _note_hidden_rows(table: Table, sheet: Sheet) -> None:
    is_hidden = np.zeros(len(sheet.rows), bool)
    for rows in sheet.hidden_rows:
        is_hidden[rows.start : rows.stop] = True
    if len(hidden := np.flatnonzero(is_hidden[table.row_numbers - 1])):
        table.source.note(
            f"read {counted(len(hidden), 'hidden row')} like the others "
            f"({table.rows_in_words(hidden, 20)}); delete what should not count"
        )


def _plain(row: list[Cell]) -> list[Cell]:
    return [str(cell) if type(cell) is Padded else cell for cell in row]


def _likeliest_sheet(source: Source, sheets: list[Sheet], known: frozenset[str], usual: str) -> str:
    if not sheets:
        raise source.error("the workbook is empty")
    # A cover sheet of one column holds no table.
    hits = {
        sheet.name: (max(count_known(row, known) for row in top), max(map(len, top)) > 1)
        for sheet in sheets
        if not sheet.is_hidden and (top := sheet.rows[:MOST_TITLE_ROWS])
    }
    if not hits:
        raise source.error(f"has only hidden sheets; {source.how_to_choose(sheets[0].name)}")
    for name, (count, _) in hits.items():
        if count and name.casefold() == usual:
            return name
    best = [name for name in hits if hits[name] == max(hits.values())]
    if len(best) > 1:
        raise source.error(
            f"the sheets {some(best)} could each be meant; {source.how_to_choose(best[0])}"
        )
    return best[0]
