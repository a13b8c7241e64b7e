"""Columns as CSV or xlsx, with the user's text kept as text."""

import csv
import io
import math
from itertools import count
from pathlib import Path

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
    cells = [[name, *map(_as_text, values.tolist())] for name, values in columns.items()]
    path.write_text(csv_text([list(row) for row in zip(*cells, strict=True)]), "utf-8", newline="")


def write_xlsx(columns: Columns, path: Path) -> None:
    import xlsxwriter

    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        sheet = book.add_worksheet("plan")
        bold, text = book.add_format({"bold": True}), book.add_format({"num_format": "@"})
        sheet.freeze_panes(1, 1)
        for column, (name, values) in enumerate(columns.items()):
            failures = sheet.write_string(0, column, name, bold)
            for row, value in enumerate(values.tolist(), 1):
                if isinstance(value, str):
                    failures |= sheet.write_string(row, column, value, text)
                elif math.isfinite(value):
                    failures |= sheet.write_number(row, column, value)
            if failures:
                raise PgraspError(f"the column {name!r} does not fit into a worksheet; use CSV")
        sheet.autofit()
    path.write_bytes(stream.getvalue())


def _as_text(value: str | float) -> str:
    if isinstance(value, str):
        return value
    return "" if math.isnan(value) else repr(value).removesuffix(".0")
