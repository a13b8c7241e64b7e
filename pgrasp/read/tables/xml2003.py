"""Excel 2003's XML spreadsheets, which often have the name .xls."""

from contextlib import suppress
from datetime import datetime
from xml.etree.ElementTree import Element

from pgrasp.read.source import Source
from pgrasp.read.tables import xml
from pgrasp.read.tables.cells import UNCALCULATED, Cell, as_cell
from pgrasp.read.tables.sheets import PADDED, Sheet, as_shown
from pgrasp.read.tables.spans import Budget, SheetBuilder


def read(source: Source) -> list[Sheet]:
    root, budget = xml.parse(source), Budget(source)
    padding = {
        xml.attributes(style).get("ID", ""): shown
        for style in root.iterfind("{*}Styles/{*}Style")
        for entry in style.iterfind("{*}NumberFormat")
        if PADDED.fullmatch(shown := xml.attributes(entry).get("Format", ""))
    }
    return [_sheet(sheet, padding, budget) for sheet in root.iterfind("{*}Worksheet")]


def _sheet(element: Element, padding: dict[str, str], budget: Budget) -> Sheet:
    builder = SheetBuilder(xml.attributes(element).get("Name", ""), budget)
    for row in element.iterfind("{*}Table/{*}Row"):
        about = xml.attributes(row)
        builder.start_row(about.get("Hidden") == "1", _index(about))
        for cell in row.iterfind("{*}Cell"):
            about = xml.attributes(cell)
            value = _value(cell, padding.get(about.get("StyleID", ""), ""))
            down, across = (max(int(about.get(way, 0)), 0) for way in ("MergeDown", "MergeAcross"))
            builder.add(value, down, across, _index(about))
    visible = element.findtext("{*}WorksheetOptions/{*}Visible", "")
    builder.sheet.is_hidden = "Hidden" in visible
    return builder.sheet


def _index(about: dict[str, str]) -> int | None:
    return int(about["Index"]) - 1 if "Index" in about else None


def _value(cell: Element, number_format: str) -> Cell:
    if (data := cell.find("{*}Data")) is None:
        return UNCALCULATED if "Formula" in xml.attributes(cell) else ""
    kind, text = xml.attributes(data).get("Type"), "".join(data.itertext()).strip()
    with suppress(ValueError):  # programs write any text under any type
        if kind == "Number":
            number = as_cell(int(text) if text.isdecimal() else float(text))
            return as_shown(number, number_format) if number_format else number
        if kind == "DateTime":
            return as_cell(datetime.fromisoformat(text))
    return as_cell(text == "1" if kind == "Boolean" else text)
