"""A sheet of a workbook, whatever its format, and what calamine tells of the zipped formats."""

import re
from dataclasses import dataclass, field
from typing import BinaryIO, NamedTuple

from pgrasp.read.tables.cells import Cell, as_cell, as_text

# A number format that shows leading zeros, with any locale before it and further sections after.
PADDED = re.compile(r"(?:\[[^\]]*\])*(0[0#]{1,19})(?:_.)?(?:;.*)?")


class Block(NamedTuple):
    """Merged cells, counted from 0."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Sheet:
    name: str
    rows: list[list[Cell]] = field(default_factory=list)
    is_hidden: bool = False
    merged: list[Block] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)  # counted from 0

    def put(self, row: int, column: int, cell: Cell) -> None:
        self.rows += [[] for _ in range(len(self.rows), row + 1)]
        self.rows[row] += [""] * (column + 1 - len(self.rows[row]))
        self.rows[row][column] = cell


class Padded(str):
    """A number with the leading zeros that its format shows."""


def as_shown(cell: Cell, number_format: str) -> Cell:
    is_whole = not isinstance(cell, str) and cell >= 0 and cell == int(cell)
    if not is_whole or not (digits := PADDED.fullmatch(number_format)):
        return cell
    shown = as_text(cell).zfill(len(digits[1]))
    return shown if shown == as_text(cell) else Padded(shown)


def by_calamine(stream: BinaryIO) -> list[Sheet]:
    """It sets aside the whole rectangle up to a sheet's farthest cell, so check the size first."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    sheets = []
    with stream, CalamineWorkbook.from_filelike(stream) as book:
        for about in book.sheets_metadata:
            is_grid = about.typ == SheetTypeEnum.WorkSheet
            if is_grid and (sheet := book.get_sheet_by_name(about.name)).height:
                rows = [list(map(as_cell, row)) for row in sheet.to_python(skip_empty_area=False)]
                is_hidden = about.visible != SheetVisibleEnum.Visible
                merged = [Block(*start, *end) for start, end in sheet.merged_cell_ranges or ()]
                sheets.append(Sheet(about.name, rows, is_hidden, merged))
    return sheets
