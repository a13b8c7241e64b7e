"""The user's own columns, as exports give them back: numbers, dates and text."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from pgrasp.model.arrays import Array
from pgrasp.read.tables.cells import FAULTS, UNCALCULATED, Dated
from pgrasp.read.tables.numbers import as_numbers_if_plain
from pgrasp.read.tables.table import Table


def own_columns(tables: list[Table], id_column: str) -> dict[str, Array]:
    """Of two columns with one name, the later table's counts."""
    return {
        name: cells if name == id_column else _typed(table, name)
        for table in tables
        for name, cells in table.columns.items()
    }


def _typed(table: Table, column: str) -> Array:
    cells = table.columns[column]
    if cells.dtype != object:
        return cells.astype(np.int64) if cells.dtype.kind == "i" else cells
    filled = cells[cells != ""]
    kinds = set(map(type, filled))
    if str in kinds and len(kinds) > 1 and FAULTS.issuperset(c for c in filled if type(c) is str):
        blanked = np.array(["" if cell in FAULTS else cell for cell in cells], object)
        return _typed(replace(table, columns={column: blanked}), column)
    if kinds == {Dated}:
        moments = np.array(table.loose_texts(column), "datetime64[us]")
        for unit in ("D", "s"):
            if np.array_equal(
                coarse := moments.astype(f"datetime64[{unit}]"), moments, equal_nan=True
            ):
                return coarse
        return moments.astype("datetime64[ms]")
    if kinds == {int} and len(filled) == len(cells):
        with suppress(OverflowError):
            return cells.astype(np.int64)
    if kinds and kinds <= {int, float} and (kinds == {float} or np.abs(filled).max() < 2**53):
        return np.where(cells == "", np.nan, cells).astype(np.float64)
    # Where the format has numbers, text is text on purpose.
    if table.is_untyped and (numbers := as_numbers_if_plain(table, column)) is not None:
        return numbers
    texts = np.array(table.loose_texts(column), object)
    return np.where(texts == UNCALCULATED, "", texts)
