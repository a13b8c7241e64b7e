"""Tables in HTML, which many portals offer under the name .xls. Nothing linked is opened."""

import re
from dataclasses import dataclass, field
from html.parser import HTMLParser
from typing import cast

from pgrasp.read.source import Source
from pgrasp.read.tables.names import clean
from pgrasp.read.tables.sheets import Sheet
from pgrasp.read.tables.spans import Budget, SheetBuilder
from pgrasp.read.tables.text import WEB_ARCHIVE, read_text

_HIDDEN = re.compile(r"display\s*:\s*none", re.IGNORECASE)
_NO_TEXT = ("script", "style", "sup")  # a raised sign marks a footnote
_BREAKS = ("br", "p", "div", "li")
_WIDEST_SPAN = 1_000  # as in browsers


def read(source: Source) -> list[Sheet]:
    text = read_text(source)
    if text.startswith(WEB_ARCHIVE):
        text = _pages_of_archive(text)
    sheets = tables_in(text, Budget(source))
    if not sheets:
        raise source.error("is a web page without a table; save the data as xlsx or CSV")
    return sheets


def _pages_of_archive(text: str) -> str:
    """Excel's "single file web page" holds each sheet as a part of a mail."""
    from email import message_from_string

    pages = []
    for part in message_from_string(text).walk():
        if part.get_content_type() != "text/html":
            continue
        page = part.get_payload()
        if part.get("Content-Transfer-Encoding", "").lower() in ("base64", "quoted-printable"):
            declared = part.get_content_charset("us-ascii").replace("us-ascii", "utf-8")
            page = cast(bytes, part.get_payload(decode=True)).decode(declared)
        pages.append(str(page))
    return "".join(pages)


def tables_in(text: str, budget: Budget) -> list[Sheet]:
    """A table inside another is a sheet of its own."""
    parser = _Parser(budget)
    parser.feed(text)
    parser.close()
    return [sheet for sheet in parser.sheets if sheet.rows]


@dataclass
class _OpenTable:
    builder: SheetBuilder
    spans: tuple[int, int] | None = None  # of the open cell
    words: list[str] = field(default_factory=list)

    def end_cell(self) -> None:
        if self.spans is not None:
            self.builder.add(clean(" ".join("".join(self.words).split())), *self.spans)
        self.spans, self.words = None, []


class _Parser(HTMLParser):
    """End tags of cells and rows are optional."""

    def __init__(self, budget: Budget) -> None:
        super().__init__()
        self.sheets: list[Sheet] = []
        self._budget, self._is_text = budget, True
        self._open: list[_OpenTable] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self._budget.spend(100)
            builder = SheetBuilder(f"table {len(self.sheets) + 1}", self._budget)
            self._open.append(_OpenTable(builder))
            self.sheets.append(builder.sheet)
        if not self._open:
            return
        table, given = self._open[-1], dict(attrs)
        if tag == "tr":
            table.end_cell()
            is_hidden = "hidden" in given or _HIDDEN.search(given.get("style") or "")
            table.builder.start_row(bool(is_hidden))
        elif tag in ("td", "th"):
            table.end_cell()
            across = min(_further(given.get("colspan")), _WIDEST_SPAN)
            table.spans, self._is_text = (_further(given.get("rowspan")), across), True
        elif tag in _BREAKS:
            table.words.append(" ")
        elif tag in _NO_TEXT:
            self._is_text = False

    def handle_endtag(self, tag: str) -> None:
        if tag in _NO_TEXT:
            self._is_text = True
        elif self._open and tag in ("td", "th", "tr", "table"):
            self._open[-1].end_cell()
            if tag == "table":
                self._open.pop()

    def handle_data(self, data: str) -> None:
        if self._open and self._is_text:
            self._open[-1].words.append(data)

    def close(self) -> None:
        super().close()
        if self._open:
            raise ValueError("a table is not closed, so the file may be cut off")


def _further(span: str | None) -> int:
    digits = (span or "").strip()[:9]
    return max(int(digits) - 1, 0) if digits.isdecimal() else 0
