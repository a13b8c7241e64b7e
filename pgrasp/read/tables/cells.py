"""A table's cells, from the values of any library."""

import json
import math
import re
from collections.abc import Iterable
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any

import numpy as np

from pgrasp.model.arrays import Array
from pgrasp.read.tables.names import ERRORS, clean

# Text, or a number where the file format has numbers. An empty cell is "".
Cell = str | float
UNCALCULATED = "=(not calculated)"
FAULTS = ERRORS | {UNCALCULATED}
_KEPT_AS_TEXT = re.compile(r'="(.*)"')


class Dated(str):
    """A date, or a date and time, in ISO form."""


def as_column(values: Array | list[Any]) -> Array:
    """A column from a library's values, in which None and NaN are empty."""
    if isinstance(values, np.ndarray):
        if values.dtype == np.float32:  # by its shortest digits, so that 0.1 stays 0.1
            return values.astype(str).astype(np.float64)
        if values.dtype.kind in "iuf":
            return values
        if values.dtype.kind == "M":  # nanoseconds would become integers
            values = values.astype("datetime64[us]")
        values = values.tolist()
    if all_text(values) and (whole := "".join(values)).isascii() and "\0" not in whole:
        return np.fromiter(map(str.strip, values), object, len(values))
    return np.fromiter(map(as_cell, values), object, len(values))


def as_cell(value: Any) -> Cell:
    if isinstance(value, np.generic | Decimal):
        value = value.item() if isinstance(value, np.generic) else float(value)
    if type(value) in (int, float):
        if not abs(value) <= 1e300:  # NaN, or an integer that no float holds
            return "" if value != value else str(value)
        return value
    if isinstance(value, date):
        return _dated(value)
    if isinstance(value, bytes):  # such as WKB
        return value.hex()
    if isinstance(value, list | dict):
        value = json.dumps(value, ensure_ascii=False, default=str)
    return "" if value is None else clean(str(value).replace("\0", ""))


def _dated(value: date) -> str:
    if not isinstance(value, datetime):
        return Dated(value)
    if value.utcoffset():  # a column of dates has no time zone but UTC
        return str(value)
    return Dated(value.date() if value.time() == time() else value.replace(tzinfo=None))


def as_text(cell: Cell) -> str:
    if isinstance(cell, str):
        # ="01139" is how a CSV file keeps a spreadsheet from dropping the zero.
        kept = cell.startswith('="') and _KEPT_AS_TEXT.fullmatch(cell)
        return clean(kept[1]) if kept else str(cell)
    return str(int(cell)) if math.isfinite(cell) and cell == int(cell) else repr(cell)


def all_text(cells: Iterable[Any]) -> bool:
    return set(map(type, cells)) <= {str}


def fault_in(text: str) -> str:
    if text == UNCALCULATED:
        return "its formula was never calculated; open the workbook, recalculate it and save it"
    return f"{text!r} is the error of a formula; mend the cell" if text else "the cell is empty"
