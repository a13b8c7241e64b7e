"""Excel workbooks."""

import re
import zipfile
from pathlib import Path
from typing import Any

from pgrasp.model import limits
from pgrasp.model.errors import PgraspError, some
from pgrasp.read.grid import count_known, make_table
from pgrasp.read.names import clean
from pgrasp.read.options import Options
from pgrasp.read.table import Cell, Table

_FILLED_CELL = re.compile(rb"""[<:]c\s[^<>]*?\br=["']([A-Za-z]{1,9})(\d{1,12})["'][^<>]*(?<!/)>""")


def read_workbook(path: Path, sheet: str | None, known: frozenset[str], options: Options) -> Table:
    try:
        _refuse_huge_sheets(path)
        sheets = _read_sheets(path)
    except (PgraspError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in the Rust reader is no Exception
        raise PgraspError(f"{path}: the workbook is damaged ({error})") from None
    if sheet is None:
        sheet = _likeliest_sheet(path, sheets, known)
        if len(sheets) > 1:
            options.notes.append(f"{path.name}: read the sheet {sheet!r}")
    elif sheet not in sheets:
        raise PgraspError(f"{path}: no filled sheet {sheet!r} among {some(list(sheets))}")
    source = f"{path}#{sheet}" if len(sheets) > 1 else str(path)
    return make_table(source, enumerate(sheets[sheet], 1), known)


def _refuse_huge_sheets(path: Path) -> None:
    """The reader sets aside the whole rectangle up to the farthest cell, however empty."""
    with zipfile.ZipFile(path) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        limits.refuse_above(unpacked, limits.TABLE_BYTES, "bytes when unpacked", str(path))
        for member in archive.namelist():
            rows, letters = 0, b""
            for cell in _FILLED_CELL.finditer(archive.read(member)):
                rows = max(rows, int(cell[2]))
                letters = max(letters, cell[1].upper().rjust(9))
            columns = sum((code - 64) * 26**at for at, code in enumerate(letters.strip()[::-1]))
            limits.refuse_above(rows * columns, limits.TABLE_CELLS, "cells in a sheet", str(path))


def _read_sheets(path: Path) -> dict[str, list[list[Cell]]]:
    from python_calamine import CalamineWorkbook

    with path.open("rb") as stream, CalamineWorkbook.from_filelike(stream) as book:
        sheets = [book.get_sheet_by_name(name) for name in book.sheet_names]
        return {
            sheet.name: [list(map(_cell, row)) for row in sheet.to_python(skip_empty_area=False)]
            for sheet in sheets
            if sheet.height
        }


def _cell(value: Any) -> Cell:
    return value if type(value) in (int, float) else clean(str(value))


def _likeliest_sheet(path: Path, sheets: dict[str, list[list[Cell]]], known: frozenset[str]) -> str:
    if not sheets:
        raise PgraspError(f"{path}: the workbook is empty")
    # A cover sheet of one column holds no table.
    hits = {
        name: (max(count_known(row, known) for row in rows[:30]), len(rows[0]) > 1)
        for name, rows in sheets.items()
    }
    best = [name for name in sheets if hits[name] == max(hits.values())]
    if len(best) > 1:
        raise PgraspError(
            f"{path}: the sheets {some(best)} could each be meant; "
            f"choose one, as in {path.name}#{best[0]}"
        )
    return best[0]
