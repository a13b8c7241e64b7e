"""Keeps a spreadsheet program from taking a user's text in a CSV file for a formula."""

import re

# Text that already has the apostrophe gets another, so that no two names come out alike.
_FORMULA = re.compile(r"'*(?:[\t\r]|\s*[-=+@])")
_NUMBER = re.compile(r"-\d+(?:[.,]\d+)?", re.ASCII)


def as_plain_text(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text
