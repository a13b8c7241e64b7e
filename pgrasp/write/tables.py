"""Columns as CSV or xlsx, with the user's text kept as text."""

import csv
import io
import math
from itertools import count
from pathlib import Path
from typing import Any

from pgrasp.model.arrays import Array
from pgrasp.model.errors import PgraspError
from pgrasp.model.formulas import as_plain_text

Columns = dict[str, Array]


def unused_name(name: str, columns: Columns) -> str:
    """`name`, with a number if a column has it already in any letter case."""
    taken = {column.casefold() for column in columns}
    candidates = (f"{name}_{number}" if number > 1 else name for number in count(1))
    return next(candidate for candidate in candidates if candidate.casefold() not in taken)


def csv_text(rows: list[list[str]]) -> str:
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows(map(as_plain_text, row) for row in rows)
    return stream.getvalue()


def write_csv(columns: Columns, path: Path) -> None:
    cells = [[name, *map(cell_text, values.tolist())] for name, values in columns.items()]
    path.write_text(csv_text([list(row) for row in zip(*cells, strict=True)]), "utf-8", newline="")


def write_xlsx(sheets: dict[str, Columns], path: Path) -> None:
    import xlsxwriter

    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        for title, columns in sheets.items():
            _write_sheet(book, title, columns)
    path.write_bytes(stream.getvalue())


def _write_sheet(book: Any, title: str, columns: Columns) -> None:
    sheet = book.add_worksheet(title)
    bold, text = book.add_format({"bold": True}), book.add_format({"num_format": "@"})
    sheet.freeze_panes(1, 1)
    for column, (name, values) in enumerate(columns.items()):
        failures = sheet.write_string(0, column, name, bold)
        # A spreadsheet keeps only 15 digits of a number.
        is_long = values.dtype.kind in "iu" and max(map(abs, values.tolist())) >= 10**15
        for row, value in enumerate(values.tolist(), 1):
            if isinstance(value, str) or is_long:
                failures |= sheet.write_string(row, column, str(value), text)
            elif math.isfinite(value):
                failures |= sheet.write_number(row, column, value)
        if failures:
            raise PgraspError(f"the column {name!r} does not fit into a worksheet; use CSV")
    sheet.autofit()


def cell_text(value: str | float) -> str:
    if isinstance(value, str):
        return value
    return "" if math.isnan(value) else repr(value).removesuffix(".0")
