"""A table of cells, whatever file it came from, that can say where each cell is."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from pgrasp.model.errors import PgraspError, some
from pgrasp.read.names import NAMES, clean, key

# Text, or a number where the file format has numbers. An empty cell is "".
Cell = str | float
_KEPT_AS_TEXT = re.compile(r'="(.*)"')


@dataclass
class Table:
    source: str
    columns: dict[str, list[Cell]]
    row_numbers: Sequence[int]
    row_word: str = "row"
    delimiter: str = ""
    unnamed: set[str] = field(default_factory=set)

    def __len__(self) -> int:
        return len(self.row_numbers)

    def error(self, row: int, column: str | None, cause: str) -> PgraspError:
        place = f"{self.source}, {self.row_word} {self.row_numbers[row]}"
        return PgraspError(f"{place}{f', column {column[:60]!r}' if column else ''}: {cause}")

    def named(self, name: str) -> str | None:
        """The column of that name, in any letter case."""
        for same in (clean, lambda text: clean(text).casefold(), key):
            matches = [column for column in self.columns if same(column) == same(name)]
            if len(matches) == 1 and same(name):
                return matches[0]
        return None

    def find(self, role: str, chosen: str | None = None) -> str | None:
        """The column that the user chose for a role, or else the one with a usual name for it."""
        if chosen is not None:
            return self.named(chosen)
        for names in NAMES[role]:
            matches = [column for column in self.columns if key(column) in names]
            if len(matches) > 1:
                raise PgraspError(
                    f"{self.source}: the columns {some(matches)} could each be the {role}; "
                    f"choose one with --{role}-column"
                )
            if matches:
                return matches[0]
        return None

    def require(self, role: str, chosen: str | None = None, option: str = "") -> str:
        if column := self.find(role, chosen):
            return column
        wanted = f"column {chosen!r}" if chosen else f"column for the {role}"
        raise PgraspError(
            f"{self.source}: no {wanted} among {some(list(self.columns), 12) or 'no columns'}; "
            f"name it with {option or f'--{role}-column'}"
        )

    def texts(self, column: str) -> list[str]:
        """A column in which every cell must be filled."""
        texts = [as_text(cell) for cell in self.columns[column]]
        if "" in texts:
            raise self.error(texts.index(""), column, "the cell is empty")
        return texts

    def unique_texts(self, column: str, what: str) -> list[str]:
        texts, first_seen = self.texts(column), dict[str, int]()
        for row, text in enumerate(texts):
            if (first := first_seen.setdefault(text, row)) != row:
                where = f"{self.row_word} {self.row_numbers[first]}"
                raise self.error(row, column, f"duplicate {what} {text[:60]!r}, as in {where}")
        return texts

    def keep_rows(self, rows: Sequence[int]) -> None:
        self.columns = {name: [cells[row] for row in rows] for name, cells in self.columns.items()}
        self.row_numbers = [self.row_numbers[row] for row in rows]


def as_text(cell: Cell) -> str:
    if isinstance(cell, str):
        # ="01139" is how a CSV file keeps a spreadsheet from dropping the zero.
        kept = cell.startswith('="') and _KEPT_AS_TEXT.fullmatch(cell)
        return clean(kept[1]) if kept else cell
    return str(int(cell)) if math.isfinite(cell) and cell == int(cell) else repr(cell)
