"""CSV and TSV, with whichever separator they use."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from pgrasp.model.errors import PgraspError
from pgrasp.read.grid import Row, make_table
from pgrasp.read.names import clean
from pgrasp.read.options import Options
from pgrasp.read.table import Table
from pgrasp.read.text import read_text

# On a tie the earlier wins, since a comma also stands inside numbers.
_DELIMITERS = "\t;|,"
_DECLARED = re.compile(r'"?sep=([\t;|,])"?(?=[\r\n])')
_SAMPLE_ROWS = 100
_SAMPLE_CHARACTERS = 2_000_000


def read_delimited(path: Path, known: frozenset[str], options: Options) -> Table:
    text = read_text(path, options.encoding, options.notes).rstrip("\x1a")
    if declared := _DECLARED.match(text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max(_DELIMITERS, key=lambda mark: _regularity(text[:_SAMPLE_CHARACTERS], mark))
    table = make_table(str(path), _rows(path, text, delimiter), known)
    table.delimiter = delimiter
    return table


def _regularity(sample: str, delimiter: str) -> int:
    """How many of the first rows have the same number of cells, two or more."""
    reader = csv.reader(io.StringIO(sample, newline=""), delimiter=delimiter, skipinitialspace=True)
    widths = Counter[int]()
    try:
        widths.update(len(row) for row in islice(filter(None, reader), _SAMPLE_ROWS) if row[1:])
    except csv.Error:
        return 0
    return max(widths.values(), default=0)


def _rows(path: Path, text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    number, unbalanced = 1, text.count('"') % 2
    try:
        for cells in reader:
            if reader.line_num > number and unbalanced:
                raise csv.Error("a quotation mark is not closed")
            yield number, [clean(cell) for cell in cells]
            number = reader.line_num + 1
    except csv.Error as error:
        raise PgraspError(f"{path}, row {number}: {error}") from None
