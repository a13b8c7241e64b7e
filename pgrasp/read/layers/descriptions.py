"""The fields that a KML place has in the HTML of its description."""

import re
from collections import Counter
from html import unescape

from pgrasp.read.tables import html
from pgrasp.read.tables.cells import as_text
from pgrasp.read.tables.numbers import is_number
from pgrasp.read.tables.spans import Budget

OF_ANY_PLACE = {"name", "description"}
_TAG = re.compile(r"<[^<>]*>")
_LINE_END = re.compile(r"<(?:br|/?p|/?li|/?div)\b[^<>]*>|\n", re.IGNORECASE)
_TWO_HEADINGS = re.compile(r"</th>\s*<th\b", re.IGNORECASE)
_LONGEST_NAME = 40


def tabled(text: str, budget: Budget) -> dict[str, str]:
    """A table with a row for each field, or else with a row of names above one of values."""
    fields: dict[str, str] = {}
    try:
        tables = html.tables_in(text, budget) if "<table" in text.lower() else []
    except ValueError:  # it is then a description like any other
        return fields
    for table in tables:
        rows = [list(map(as_text, row)) for row in table.rows if row]
        if len(rows) == 2 and (len(rows[0]) > 2 or _has_names_on_top(text, rows)):
            fields |= dict(zip(*rows, strict=False))
        else:
            fields |= {row[0].rstrip(": "): row[1] for row in rows if len(row) == 2 and row[0]}
    return fields


def _has_names_on_top(text: str, rows: list[list[str]]) -> bool:
    """Of two rows of two cells, which could be read either way."""
    return is_number(rows[1][0]) or bool(_TWO_HEADINGS.search(text))


def with_lines(places: list[dict[str, str | None]]) -> list[dict[str, str | None]]:
    """Lines such as "households: 950" are fields if most places have them, and no others."""
    if any(place.keys() - OF_ANY_PLACE for place in places):
        return places
    listed = [_lines(place.get("description") or "") for place in places]
    counts = Counter(name for lines in listed for name in lines)
    usual = [name for name in counts if 2 * counts[name] > len(places) and name not in OF_ANY_PLACE]
    return [
        place | {name: lines.get(name) for name in usual}
        for place, lines in zip(places, listed, strict=True)
    ]


def _lines(text: str) -> dict[str, str]:
    lines = (unescape(_TAG.sub("", line)).partition(": ") for line in _LINE_END.split(text))
    return {
        name.strip(): value.strip()
        for name, _, value in lines
        if name.strip() and value.strip() and len(name) <= _LONGEST_NAME
    }
