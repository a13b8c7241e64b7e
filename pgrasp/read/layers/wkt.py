"""Shapes in a table's column, as well-known text."""

import re

import numpy as np

from pgrasp.model.errors import some
from pgrasp.read.layers.layer import Layer
from pgrasp.read.tables.table import Table

_START = re.compile(
    r"(?:SRID=(\d{1,9});\s*)?(?=(?:(?:MULTI)?(?:POLYGON|POINT)|GEOMETRYCOLLECTION)[ ZM]*\()",
    re.IGNORECASE,
)
_DEEPEST_COLLECTION = 100


def shape_column(table: Table) -> str | None:
    if chosen := table.source.options.geometry_column:
        if column := table.named(chosen):
            return column
        raise table.source.error(f"no column {chosen!r} among {some(list(table.columns), 12)}")
    found = [
        name
        for name, cells in table.columns.items()
        if any(isinstance(cell, str) and _START.match(cell) for cell in cells[:5])
    ]
    if len(found) > 1:
        raise table.source.error(
            f"the columns {some(found)} each hold shapes; choose one with --geometry-column"
        )
    return found[0] if found else None


def read_shapes(table: Table, column: str) -> Layer:
    import shapely

    texts, systems = table.texts(column), set()
    for row, text in enumerate(texts):
        start = _START.match(text)
        if start is None or text.upper().count("COLLECTION") > _DEEPEST_COLLECTION:
            raise table.error(row, column, f"{text[:40]!r} is not the WKT of a polygon or a point")
        texts[row] = text[start.end() :]
        systems.add(start[1])
    if len(systems) > 1:
        raise table.source.error(f"its column {column!r} mixes coordinate reference systems")
    with np.errstate(invalid="ignore", over="ignore"):
        shapes = shapely.from_wkt(np.array(texts, object), on_invalid="fix")
    if (broken := shapely.is_missing(shapes)).any():
        row = int(broken.argmax())
        cut = "; a spreadsheet cuts a cell at 32,767 letters" if len(texts[row]) > 32_000 else ""
        raise table.error(row, column, f"the WKT is faulty or incomplete{cut}")
    del table.columns[column]
    code = systems.pop()
    return Layer(table, shapes, f"EPSG:{code}" if code and int(code) else None, is_from_wkt=True)
