"""Which of a table's last rows are remarks, and not entries."""

import re
from itertools import chain

from pgrasp.read.tables.cells import Cell, as_text
from pgrasp.read.tables.header import Row
from pgrasp.read.tables.names import ERRORS, MISSING, TOTAL
from pgrasp.read.tables.numbers import is_number

_MARKED = re.compile(
    r"[*©†#¹²³]|\(?\d\d?\)\s|[-_=]{4}|(?:data ?)?(?:sources?|(?:foot)?notes?"
    r"|(?:daten)?quellen?|stand|anmerkung(?:en)?|hinweise?|copyright)\s*:"
    r"|(?:last )?(?:updated?|modified|revised)\b|as of\b|(?:zuletzt )?aktualisiert\b",
    re.IGNORECASE,
)
_MARK_ALONE = re.compile(r"\(?\w\d?\)|\[\w\d?\]|[*†‡¹²³⁴⁵⁶⁷⁸⁹]+⁾?")
_TOTAL = re.compile(rf"\W*(?:{TOTAL})\W*", re.IGNORECASE)
_YEAR = re.compile(r"(?:19|20)\d\d")
_SAMPLE_ROWS = 200


def count_footnotes(body: list[Row], width: int) -> int:
    """The first row is always an entry."""
    fullest = max(len(cells) - cells.count("") for _, cells in body[:_SAMPLE_ROWS])
    entries = [
        cells
        for _, cells in chain(body[:-1][:_SAMPLE_ROWS], body[_SAMPLE_ROWS:-1][-_SAMPLE_ROWS:])
        if len(cells) - cells.count("") >= min(fullest, 3) and not _MARKED.match(as_text(cells[0]))
    ]
    for count in range(len(body) - 1):
        cells = body[-1 - count][1]
        others = [one for one in entries if one is not cells]
        if not (_is_marked(cells, width) or (width > 1 and _is_remark(cells, others, width))):
            return count
    return len(body) - 1


def _is_marked(cells: list[Cell], width: int) -> bool:
    first, *others = (cell for cell in cells if cell != "")
    text = as_text(first)
    if _MARK_ALONE.fullmatch(text) and len(others) == 1 < width - 1:
        return not is_number(others[0])
    holds_data = len(cells) == width and any(map(is_number, others)) and ":" not in text
    is_marked = _MARKED.match(text) and text not in ERRORS and (" " in text or not others)
    return bool(is_marked) and not holds_data


def _is_remark(cells: list[Cell], entries: list[list[Cell]], width: int) -> bool:
    """A few cells, none of which is like those above it."""
    (text, at), *others = [(as_text(cell), at) for at, cell in enumerate(cells) if cell != ""]
    if len(others) > 1 and len(text.split()) < 3:  # more cells only where commas cut a sentence
        return False
    above = _column(entries, at)
    if _TOTAL.fullmatch(text) or text in ERRORS or _is_like_an_entry(text, above):
        return False
    are_codes = bool(above) and all(map(_has_digit, above))
    is_out_of_place = are_codes and (not _has_digit(text) or _is_phrase_among_words(text, above))
    if not others:
        return is_out_of_place or " " in text or not any(map(str.isalnum, text))
    if len(others) == 1 and _YEAR.fullmatch(others[0][0]) and len(cells) < width - 1:
        return is_out_of_place
    columns = [(value, _column(entries, place)) for value, place in others]
    if any(_fits(value, beside) for value, beside in columns):
        return False
    among_numbers = any(_are_numbers(beside) for _, beside in columns)
    if among_numbers and " " in text and (len(cells) < width or " " in others[0][0]):
        return True
    return (is_out_of_place or text.endswith(":")) and (among_numbers or len(others) == 1)


def _fits(value: str, beside: list[str]) -> bool:
    is_amount = is_number(value) and _are_numbers(beside)
    return is_amount or value in beside or value.casefold() in MISSING or value in ERRORS


def _are_numbers(texts: list[str]) -> bool:
    return 2 * sum(map(is_number, texts)) > len(texts)


def _is_like_an_entry(text: str, above: list[str]) -> bool:
    """A short name that begins as another does, or a code of the same form."""
    words = text.split()
    if len(words) <= 6 and any(one.split()[:1] == words[:1] for one in above):
        return True
    return _has_digit(text) and _form(text) in set(map(_form, above))


def _is_phrase_among_words(text: str, above: list[str]) -> bool:
    return " " in text and not any(" " in one for one in above)


def _form(text: str) -> str:
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "a", text[:100]))


def _column(rows: list[list[Cell]], at: int) -> list[str]:
    return [as_text(cells[at])[:100] for cells in rows if at < len(cells) and cells[at] != ""]


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))
