"""The cells of a workbook, from xlrd for .xls and from calamine for the zipped formats."""

import io
import re
from typing import Any, NamedTuple
from xml.parsers import expat

from pgrasp.model import limits
from pgrasp.read.source import Source
from pgrasp.read.tables import archive
from pgrasp.read.tables.table import Cell, as_cell, as_text

PADDED = re.compile(r"0{2,20}")  # a number format that shows leading zeros


class Sheet(NamedTuple):
    name: str
    rows: list[list[Cell]]
    is_hidden: bool


def by_calamine(source: Source) -> list[Sheet]:
    """It sets aside the whole rectangle up to a sheet's farthest cell, so check the size first."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    sheets = []
    with source.path.open("rb") as stream, CalamineWorkbook.from_filelike(stream) as book:
        for about in book.sheets_metadata:
            is_grid = about.typ == SheetTypeEnum.WorkSheet
            if is_grid and (sheet := book.get_sheet_by_name(about.name)).height:
                rows = [list(map(as_cell, row)) for row in sheet.to_python(skip_empty_area=False)]
                sheets.append(Sheet(about.name, rows, about.visible != SheetVisibleEnum.Visible))
    return sheets


class Padded(str):
    """A number with the leading zeros that its format shows."""


def as_shown(cell: Cell, number_format: str) -> Cell:
    is_whole = not isinstance(cell, str) and cell >= 0 and cell == int(cell)
    if not is_whole:
        return cell
    shown = as_text(cell).zfill(len(number_format))
    return shown if shown == as_text(cell) else Padded(shown)


def read_xls(source: Source) -> list[Sheet]:
    import xlrd

    data = source.read(limits.TABLE_BYTES)
    if "EncryptedPackage".encode("utf-16-le") in data:
        raise source.error("is protected by a password; save it without one")
    book = xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), ragged_rows=True, formatting_info=True
    )
    formats = {key: entry.format_str or "" for key, entry in book.format_map.items()}

    def value(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            shown = formats.get(book.xf_list[cell.xf_index].format_key, "")
            number = as_cell(cell.value)
            return as_shown(number, shown) if PADDED.fullmatch(shown) else number
        if cell.ctype == xlrd.XL_CELL_DATE:
            return str(xlrd.xldate_as_datetime(cell.value, book.datemode)).removesuffix(" 00:00:00")
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return as_cell(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)

    cells = sum(sheet.row_len(row) for sheet in book for row in range(sheet.nrows))
    source.refuse_above(cells, limits.TABLE_CELLS, "cells")
    return [
        Sheet(sheet.name, [list(map(value, row)) for row in sheet], bool(sheet.visibility))
        for sheet in book
    ]


def read_ods(source: Source) -> list[Sheet]:
    with archive.opened(source, limits.TABLE_BYTES) as zipped:
        for name in zipped.namelist():  # so that calamine meets no size that is a lie
            content = archive.content(zipped, name)
            if name == "content.xml":
                _OdsExtent(source).measure(content)
    return by_calamine(source)


class _OdsExtent:
    """Rows, cells and spaces may each say that they repeat, so a tiny file can be a huge table."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._rows = self._columns = self._widest = self._earlier_cells = self._cells = 0
        self._row_repeats = self._repeats = 1
        self._letters = 0

    def measure(self, content: bytes) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.CharacterDataHandler = self._start, self._text
        parser.StartDoctypeDeclHandler = self._refuse_entities
        parser.Parse(content, True)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        def count(name: str) -> int:
            return max(int(attributes.get(name, 1)), 1)

        if tag == "table:table":
            self._earlier_cells, self._rows, self._widest = self._cells, 0, 0
        elif tag == "table:table-row":
            self._row_repeats, self._columns = count("table:number-rows-repeated"), 0
            self._rows += self._row_repeats
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self._repeats = count("table:number-columns-repeated")
            self._columns += self._repeats
            if any(name.endswith(("value", "value-type", "formula")) for name in attributes):
                self._widest = max(self._widest, self._columns)
                self._cells = self._earlier_cells + self._rows * self._widest
                self._source.refuse_above(self._cells, limits.TABLE_CELLS, "cells")
                self._text("".join(attributes.get(name, "") for name in _TEXT_ATTRIBUTES))
        elif tag == "text:s":
            self._add_letters(count("text:c"))

    def _text(self, text: str) -> None:
        self._add_letters(len(text.strip()))

    def _add_letters(self, count: int) -> None:
        self._letters += count * self._repeats * self._row_repeats
        self._source.refuse_above(self._letters, limits.TABLE_BYTES, "bytes when unpacked")

    def _refuse_entities(self, *_: object) -> None:
        raise self._source.error("has a document type declaration, which no workbook needs")


_TEXT_ATTRIBUTES = ("office:string-value", "table:formula")
