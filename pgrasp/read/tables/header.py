"""Finds a table's header below any title, and makes one name of the rows that it spans."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from pgrasp.read.tables.cells import Cell, as_text
from pgrasp.read.tables.names import MISSING, TOTAL, key
from pgrasp.read.tables.numbers import is_number

Row = tuple[int, list[Cell]]  # with its number in the file, and without empty cells at its end
MOST_TITLE_ROWS = 30
_MOST_HEADER_ROWS = 4
_SAMPLE_ROWS = 50


class Header(NamedTuple):
    first: int  # indices into the rows
    end: int
    labels: list[list[str]]  # [column] its name, and then its other names


def find_header(rows: list[Row], known: frozenset[str]) -> Header:
    """`known` holds the keys of column names that mark the header."""
    first = _likeliest_row(rows, known)
    end = first + 1
    if first and rows[first - 1][0] + 1 == rows[first][0] and _is_upper_part(rows, first):
        first -= 1
    while end - first < _MOST_HEADER_ROWS and end + 1 < len(rows) and _is_lower_part(rows, end):
        end += 1
    labels = _labels([cells for _, cells in rows[first:end]])
    if end + 1 < len(rows) and _numbers_the_columns(rows[end][1], len(labels)):
        is_set_off = end - first > 1 or rows[end + 1][0] > rows[end][0] + 1
        end += is_set_off
    return Header(first, end, labels)


def count_known(cells: Iterable[Cell], known: frozenset[str]) -> int:
    return sum(isinstance(cell, str) and key(cell) in known for cell in cells)


def _likeliest_row(rows: list[Row], known: frozenset[str]) -> int:
    """The first row as wide as the table, unless one near it has more of the known names."""
    top = rows[: min(MOST_TITLE_ROWS, len(rows) - 1)]
    widths = Counter(len(cells) for _, cells in rows[-200:])
    usual = max(widths, key=lambda width: (width > 1, widths[width]))
    filled = [_filled(cells) for _, cells in top]
    wide = [index for index, (_, cells) in enumerate(top) if len(cells) >= usual]
    first_wide = next((i for i in wide if 2 * filled[i] >= usual), wide[0] if wide else 0)
    hits = [count_known(cells[:100], known) * (filled[i] > 1) for i, (_, cells) in enumerate(top)]
    best = max(range(min(first_wide + 4, len(top))), key=lambda index: hits[index])
    has_numbers = any(not _is_label(cell) for cell in top[best][1])
    return best if hits[best] > hits[first_wide] and not has_numbers else first_wide


def _is_upper_part(rows: list[Row], header: int) -> bool:
    above, cells = rows[header - 1][1], rows[header][1]
    names_a_gap = any(
        upper != "" and lower == "" for upper, lower in zip(above, cells, strict=False)
    )
    return names_a_gap and _filled(above) > 1 and all(map(_is_label, above))


def _is_lower_part(rows: list[Row], at: int) -> bool:
    """Words above columns of numbers, or below a heading that spans several columns."""
    above, cells = rows[at - 1][1], rows[at][1]
    if not all(map(_is_label, cells)):
        return False
    below = [row for _, row in rows[at + 1 : at + _SAMPLE_ROWS]]
    numeric = [
        place
        for place in range(min(max(len(above), len(cells)), 200))
        if 2 * sum(is_number(_at(row, place)) for row in below) > len(below)
    ]
    wordy = [place for place in numeric if _is_word(_at(cells, place))]
    start = next(place for place, cell in enumerate(above) if cell != "")
    if _at(cells, start) == "":
        fills_a_gap = any(
            cell != "" and _at(above, place) == "" for place, cell in enumerate(cells)
        )
        return fills_a_gap or bool(wordy)
    return len(wordy) == len(numeric) > 1 - (cells[0] == "")


def _labels(levels: list[list[Cell]]) -> list[list[str]]:
    width = max(map(len, levels))
    texts = [[as_text(_at(level, place)) for place in range(width)] for level in levels]
    if len(texts) == 1:
        return [[text] for text in texts[0]]
    # A heading spans the empty cells to its right, where the rows below name them.
    for depth, level in enumerate(texts[:-1]):
        for place in range(1, width):
            same_parent = all(upper[place] == upper[place - 1] for upper in texts[:depth])
            has_parts = all(any(row[at] for row in texts[depth + 1 :]) for at in (place - 1, place))
            if not level[place] and same_parent and has_parts:
                level[place] = level[place - 1]
    stacks = [
        list(dict.fromkeys(filter(None, column))) or [""] for column in zip(*texts, strict=True)
    ]
    tops, ends = (Counter(stack[end] for stack in stacks) for end in (0, -1))
    labels = []
    for stack in stacks:
        whole = " ".join(stack)
        if tops[stack[0]] == 1 or len(stack) == 1:
            labels.append([stack[0], whole, *stack[1:]])
        else:
            is_whole = re.fullmatch(TOTAL, stack[-1], re.IGNORECASE)
            labels.append([stack[-1] if ends[stack[-1]] == 1 else whole, whole])
            labels[-1] += stack[:1] if is_whole else []
    return labels


def _numbers_the_columns(cells: list[Cell], width: int) -> bool:
    return width > 2 and list(map(as_text, cells)) == [str(at + 1) for at in range(width)]


def _is_label(cell: Cell) -> bool:
    """Words, or a year."""
    if isinstance(cell, str) and not is_number(cell):
        return True
    return bool(re.fullmatch(r"(19|20)\d\d", as_text(cell)))


def _is_word(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() not in MISSING and not is_number(cell)


def _filled(cells: list[Cell]) -> int:
    return len(cells) - cells.count("")


def _at(cells: list[Cell], place: int) -> Cell:
    return cells[place] if place < len(cells) else ""
