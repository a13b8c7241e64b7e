"""Tables in Markdown, a row at a time, so that a long benchmark shows its figures as it goes."""

from collections import Counter
from collections.abc import Iterable, Mapping

from pgrasp import Result

_NARROWEST = 10


class Table:
    """The first row's keys are the columns."""

    def __init__(self, title: str, first_width: int = 28) -> None:
        self._title, self._first_width = title, first_width
        self._widths: list[int] = []

    def add(self, row: Mapping[str, object]) -> None:
        if not self._widths:
            self._widths = [max(len(name), _NARROWEST) for name in row]
            self._widths[0] = self._first_width
            print(f"\n## {self._title}\n")
            self._print(row)
            self._print("-" * width for width in self._widths)
        self._print(map(_cell, row.values()))

    def _print(self, cells: Iterable[str]) -> None:
        first, *others = zip(cells, self._widths, strict=True)
        padded = [first[0].ljust(first[1]), *(cell.rjust(width) for cell, width in others)]
        print("|", " | ".join(padded), "|", flush=True)


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1_000 else f"{value:.4g}"
    return str(value)


def percent(part: float | None) -> str | None:
    return None if part is None else f"{part:.1%}"


def tally(words: Iterable[str]) -> str:
    return ", ".join(f"{count} {word}" for word, count in Counter(words).most_common())


def claims(results: list[Result]) -> str:
    """How many runs ended with which status, and on what the proven ones rest."""
    proven = [result for result in results if result.status in ("optimal", "infeasible")]
    verified = [result for result in proven if result.verified]
    return (
        f"Status: {tally(result.status for result in results)}. "
        f"Proofs: {tally(result.proof for result in proven) or 'none'}. "
        f"Verified by the checker: {len(verified)} of {len(proven)}."
    )
