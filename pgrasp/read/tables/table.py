"""A table of cells, whatever file it came from, that can say where each cell is."""

import json
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

import numpy as np

from pgrasp.model.arrays import Array, Ints
from pgrasp.model.errors import PgraspError
from pgrasp.read.source import Source
from pgrasp.read.tables.names import clean, key, spelling

# Text, or a number where the file format has numbers. An empty cell is "".
Cell = str | float
UNCALCULATED = "=(not calculated)"
RECALCULATE = "its formula was never calculated; open the workbook, recalculate it and save it"
_KEPT_AS_TEXT = re.compile(r'="(.*)"')
_CUT_NAME_BYTES = 10


@dataclass
class Table:
    source: Source
    columns: dict[str, Array]  # of cells, or of numbers with NaN where a cell is empty
    row_numbers: Ints
    row_word: str = "row"
    delimiter: str = ""
    unnamed: set[str] = field(default_factory=set)
    aliases: dict[str, list[str]] = field(default_factory=dict)  # from a header of several rows
    is_untyped: bool = False  # the format has text alone, so numbers come as text
    has_cut_names: bool = False  # as in a Shapefile
    feature_ids: str | None = None  # the column that holds what the format itself calls each row

    def __len__(self) -> int:
        return len(self.row_numbers)

    def error(self, row: int, column: str | None, cause: str) -> PgraspError:
        place = f"{self.source.name}, {self.row_word} {self.row_numbers[row]}"
        return PgraspError(f"{place}{f', column {column[:60]!r}' if column else ''}: {cause}")

    def rows_in_words(self, rows: Iterable[int], most: int = 8) -> str:
        numbers = self.row_numbers[list(rows)].tolist()
        more = f" and {len(numbers) - most:,} more" if len(numbers) > most else ""
        return f"{self.row_word}{'s' * (len(numbers) > 1)} {str(numbers[:most])[1:-1]}{more}"

    def labels(self, column: str) -> list[str]:
        return [column, *self.aliases.get(column, ())]

    def is_cut(self, column: str) -> bool:
        return self.has_cut_names and len(column.encode()) >= _CUT_NAME_BYTES - (
            not column.isascii()
        )

    def named(self, name: str) -> str | None:
        """The column of that name. Its unit in brackets may be left out, but not exchanged."""
        wanted, bare = clean(name), spelling(name)
        for matches in (
            lambda column: column == wanted,
            lambda column: column.casefold() == wanted.casefold(),
            lambda column: bare and bare in map(spelling, self.labels(column)),
            lambda column: bare and bare in map(key, self.labels(column)),
            lambda column: self.is_cut(column) and wanted.casefold().startswith(column.casefold()),
        ):
            if len(found := list(filter(matches, self.columns))) == 1:
                return found[0]
        return None

    def cells(self, column: str) -> list[Cell]:
        values = self.columns[column]
        if values.dtype.kind == "f" and (empty := np.isnan(values)).any():
            return np.where(empty, "", values.astype(object)).tolist()
        return values.tolist()

    def loose_texts(self, column: str) -> list[str]:
        if self.columns[column].dtype.kind in "iu":
            distinct, places = np.unique(self.columns[column], return_inverse=True)
            return np.array(list(map(str, distinct.tolist())), object)[places].tolist()
        cells = self.cells(column)
        if all_text(cells) and '="' not in "".join(cells):  # type: ignore[arg-type]
            return cells  # type: ignore[return-value]
        return list(map(as_text, cells))

    def optional_texts(self, column: str) -> list[str]:
        """A column in which an empty cell has a meaning, so that a faulty one must not pass."""
        texts = self.loose_texts(column)
        if UNCALCULATED in texts:
            raise self.error(texts.index(UNCALCULATED), column, RECALCULATE)
        return texts

    def texts(self, column: str) -> list[str]:
        """A column in which every cell must be filled."""
        texts = self.loose_texts(column)
        for unusable, cause in (("", "the cell is empty"), (UNCALCULATED, RECALCULATE)):
            if unusable in texts:
                raise self.error(texts.index(unusable), column, cause)
        return texts

    def unique_texts(self, column: str, what: str) -> list[str]:
        texts, first_seen = self.texts(column), dict[str, int]()
        for row, text in enumerate(texts if len(set(texts)) < len(texts) else ()):
            if (first := first_seen.setdefault(text, row)) != row:
                where = self.rows_in_words([first])
                raise self.error(row, column, f"duplicate {what} {text[:60]!r}, as in {where}")
        return texts

    def keep_rows(self, rows: Array) -> None:
        self.columns = {name: cells[rows] for name, cells in self.columns.items()}
        self.row_numbers = self.row_numbers[rows]

    def add_feature_ids(self, ids: Array) -> None:
        """As the column "id", unless a column of the user's has that name."""
        if not any(name.casefold() == "id" for name in self.columns):
            self.columns, self.feature_ids = {"id": ids} | self.columns, "id"


def table_of(
    source: Source, columns: Iterable[tuple[Any, Array]], count: int, row_word: str = "feature"
) -> Table:
    """A table from a format that names its columns itself."""
    if not count:
        raise source.error(f"has no {row_word}s")
    table = Table(source, {}, np.arange(1, count + 1), row_word)
    for title, cells in columns:
        name = as_text(as_cell(title[-1] if isinstance(title, tuple) else title))
        if name in table.columns:
            raise source.error(f"two columns are named {name!r}")
        table.columns[name] = cells
    return table


def as_column(values: Array | list[Any]) -> Array:
    """A column from a library's values, in which None and NaN are empty."""
    if isinstance(values, np.ndarray):
        if values.dtype == np.float32:  # by its shortest digits, so that 0.1 stays 0.1
            return values.astype(str).astype(np.float64)
        if values.dtype.kind in "iuf":
            return values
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
    if isinstance(value, list | dict):
        value = json.dumps(value, ensure_ascii=False, default=str)
    return "" if value is None else clean(str(value).replace("\0", ""))


def as_text(cell: Cell) -> str:
    if isinstance(cell, str):
        # ="01139" is how a CSV file keeps a spreadsheet from dropping the zero.
        kept = cell.startswith('="') and _KEPT_AS_TEXT.fullmatch(cell)
        return clean(kept[1]) if kept else cell
    return str(int(cell)) if math.isfinite(cell) and cell == int(cell) else repr(cell)


def all_text(cells: Iterable[Any]) -> bool:
    return set(map(type, cells)) <= {str}
