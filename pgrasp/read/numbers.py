"""Numbers as people write them: 1,234.5 or 1.234,5, with spaces, or as percentages."""

import math
import re
from decimal import Decimal
from itertools import islice

import numpy as np

from pgrasp.model import limits
from pgrasp.model.arrays import Floats
from pgrasp.read.table import Cell, Table

_SPACES = " \u00a0\u202f\u2009'’"
_OTHER_MARK = {".": ",", ",": "."}
_MARK_NAMES = {".": "point", ",": "comma"}
_EVIDENCE_ROWS = 2_000


def _grammar(mark: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{_OTHER_MARK[mark]}{_SPACES}]\d{{3}})+"
    mantissa = rf"(?:(?:{grouped}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)"
    return re.compile(rf"[-+−]?{mantissa}(?:[eE][-+]?\d{{1,4}})?", re.ASCII)


_GRAMMAR = {mark: _grammar(mark) for mark in ".,"}
_TO_PYTHON = {mark: str.maketrans(f"{mark}−", ".-", _OTHER_MARK[mark] + _SPACES) for mark in ".,"}


def parse(cell: Cell, mark: str) -> float:
    """The number with this decimal mark, or NaN."""
    if not isinstance(cell, str):
        return float(cell)
    return float(cell.translate(_TO_PYTHON[mark])) if _GRAMMAR[mark].fullmatch(cell) else math.nan


def parse_small(cell: Cell) -> float:
    """A number too small for thousands separators, such as a share or a latitude, or NaN."""
    if isinstance(cell, str) and cell.endswith("%"):
        return percent(parse_small(cell.rstrip(" \u00a0\u202f%")))
    return parse(cell, "," if isinstance(cell, str) and "," in cell else ".")


def percent(value: float) -> float:
    """In decimal, so that 22.5% is exactly what 0.225 is."""
    return float(Decimal(repr(value)) / 100)


def small_numbers(table: Table, column: str, low: float, high: float) -> Floats:
    values = np.array([parse_small(cell) for cell in table.columns[column]])
    _check(table, column, values, low, high)
    return values


def numbers(
    table: Table, column: str, decimal: str | None, *, signed: bool = False, counts: bool = False
) -> Floats:
    """A column in one notation. `counts` says that whole numbers are the rule."""
    cells = table.columns[column]
    readings = {mark: np.array([parse(cell, mark) for cell in cells]) for mark in decimal or ".,"}
    failures = {mark: np.isnan(values).sum() for mark, values in readings.items()}
    fitting = [mark for mark in readings if failures[mark] == min(failures.values())]
    mark = fitting[0]
    _check(table, column, readings[mark], -math.inf if signed else 0, math.inf)
    differing = np.flatnonzero(readings[mark] != readings[fitting[-1]])
    if len(differing):
        mark = _mark_used_elsewhere(table)
        row = int(differing[0])
        # 8.778 among counts such as 950 looks like thousands, whatever the other columns say.
        doubtful = counts and mark in str(cells[row]) and any(str(c).isdigit() for c in cells)
        if not mark or doubtful:
            small, large = sorted(abs(values[row]) for values in readings.values())
            cause = f"{cells[row]!r} may be {small:g} or {large:.0f}"
            raise table.error(row, column, f"{cause}; name the decimal mark with --decimal")
    return readings[mark]


def _mark_used_elsewhere(table: Table) -> str:
    """The decimal mark that the table's other numbers prove, or else its separator implies."""
    proven = set()
    for cells in table.columns.values():
        texts = [c for c in islice(cells, _EVIDENCE_ROWS) if isinstance(c, str) and c]
        possible = [mark for mark in ".," if all(map(_GRAMMAR[mark].fullmatch, texts))]
        if len(possible) == 1:
            proven.add(possible[0])
    if len(proven) == 1:
        return proven.pop()
    return "." if table.delimiter == "," and not proven else ""


def _check(table: Table, column: str, values: Floats, low: float, high: float) -> None:
    bad = ~((low <= values) & (values <= high) & (np.abs(values) <= limits.MAGNITUDE))
    if not bad.any():
        return
    row = int(bad.argmax())
    cell, value = table.columns[column][row], values[row]
    shown = repr(cell[:40] if isinstance(cell, str) else cell)
    if cell == "":
        cause = "the number is missing"
    elif math.isnan(value) and (marks := [m for m in ".," if not math.isnan(parse(cell, m))]):
        cause = f"{shown} has a decimal {_MARK_NAMES[marks[0]]}, unlike the rest of the column"
    elif not abs(value) <= limits.MAGNITUDE:
        cause = f"{shown} is not a finite number"
    else:
        cause = f"{shown} is negative" if value < low == 0 else f"{shown} is not in {low} to {high}"
    raise table.error(row, column, cause)
