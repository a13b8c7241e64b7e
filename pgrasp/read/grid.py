"""From rows of cells to a table: finds the header below any title, and skips empty rows."""

from collections import Counter
from collections.abc import Iterable

from pgrasp.model import limits
from pgrasp.model.errors import PgraspError
from pgrasp.read.names import key
from pgrasp.read.table import Cell, Table, as_text

Row = tuple[int, list[Cell]]  # with its number in the file
_MOST_TITLE_ROWS = 30


def make_table(source: str, numbered: Iterable[Row], known: frozenset[str]) -> Table:
    """`known` holds the keys of column names that mark the header."""
    rows, widest = [], 0
    for number, cells in numbered:
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            rows.append((number, cells))
            widest = max(widest, len(cells))
            limits.refuse_above(len(rows) * widest, limits.TABLE_CELLS, "cells or more", source)
            limits.refuse_above(len(rows), limits.AREAS + _MOST_TITLE_ROWS, "rows or more", source)
    if len(rows) < 2:
        raise PgraspError(f"{source}: expected a header and at least one row below it")
    top = _header_index(rows, known)
    (header_number, header), body = rows[top], rows[top + 1 :]
    for number, cells in body:
        if len(cells) > len(header):
            raise PgraspError(
                f"{source}, row {number}: {len(cells)} cells, but the header in row "
                f"{header_number} has {len(header)}. Is a separator inside a value not in quotes?"
            )
        cells += [""] * (len(header) - len(cells))

    table = Table(source, {}, [number for number, _ in body])
    columns = zip(*(cells for _, cells in body), strict=True)
    for place, (title, column) in enumerate(zip(header, columns, strict=True), 1):
        name = as_text(title) or f"column {place}"
        if name in table.columns:
            raise PgraspError(f"{source}, row {header_number}: two columns are named {name!r}")
        if title != "" or any(cell != "" for cell in column):
            table.columns[name] = list(column)
            if title == "":
                table.unnamed.add(name)
    return table


def count_known(cells: Iterable[Cell], known: frozenset[str]) -> int:
    return sum(isinstance(cell, str) and key(cell) in known for cell in cells)


def _header_index(rows: list[Row], known: frozenset[str]) -> int:
    """The first row as wide as the table, unless one just below has more of the known names."""
    top = rows[: min(_MOST_TITLE_ROWS, len(rows) - 1)]
    usual = Counter(len(cells) for _, cells in rows[-200:]).most_common(1)[0][0]
    filled = [sum(cell != "" for cell in cells) for _, cells in top]
    wide = [index for index, (_, cells) in enumerate(top) if len(cells) >= usual]
    first_wide = next((i for i in wide if 2 * filled[i] >= usual), wide[0] if wide else 0)
    hits = [count_known(cells[:100], known) * (filled[i] > 1) for i, (_, cells) in enumerate(top)]
    best = max(range(min(first_wide + 4, len(top))), key=lambda index: hits[index])
    has_numbers = any(not isinstance(c, str) or c[:1].isdigit() for c in top[best][1])
    return best if hits[best] > hits[first_wide] and not has_numbers else first_wide
