"""A distance matrix file: ids along the top and down the side, or rows of from, to, distance."""

import numpy as np

from pgrasp.model import limits
from pgrasp.model.arrays import Floats
from pgrasp.model.errors import PgraspError, some
from pgrasp.read.formats import identify, read_table
from pgrasp.read.join import rows_for, zeros_hint
from pgrasp.read.numbers import numbers
from pgrasp.read.options import FileName, Options
from pgrasp.read.table import Table

_LONG_FORM = ("from", "to", "distance")


def read_matrix(name: FileName, ids: tuple[str, ...], options: Options) -> Floats:
    """One direction of a pair is enough, and where both are given the shorter counts."""
    source = identify(name)
    limits.refuse_above(len(ids), limits.AREAS_WITH_ALL_PAIRS, "areas", str(source.path))
    table = read_table(source, ("id", *_LONG_FORM), options).table
    is_long = all(table.find(role) for role in _LONG_FORM)
    matrix = (_from_rows if is_long else _from_square)(table, ids, options.decimal)
    np.fill_diagonal(matrix, 0)
    note = f"{source.path.name}: gives the distances"
    if (matrix < matrix.T).any():
        note += "; where the two directions differ, the shorter counts"
    options.notes.append(note)
    matrix = np.fmin(matrix, matrix.T)
    if np.isnan(matrix).any():
        one, other = divmod(int(np.isnan(matrix).argmax()), len(ids))
        raise PgraspError(f"{table.source}: no distance between {ids[one]!r} and {ids[other]!r}")
    return matrix


def _from_square(table: Table, ids: tuple[str, ...], decimal: str | None) -> Floats:
    side = next(iter(table.columns), "")
    if missing := [name for name in ids if name not in table.columns]:
        hint = zeros_hint(missing, list(table.columns))
        raise PgraspError(f"{table.source}: the header lacks the id {some(missing)}{hint}")
    table.keep_rows(rows_for(ids, table.unique_texts(side, "id"), table, side))
    matrix = np.empty((len(ids), len(ids)))
    for area, column in enumerate(ids):
        cells = table.columns[column]
        blank = np.array([cell == "" for cell in cells])
        for row in np.flatnonzero(blank):
            cells[row] = 0.0
        matrix[:, area] = np.where(blank, np.nan, numbers(table, column, decimal))
    return matrix


def _from_rows(table: Table, ids: tuple[str, ...], decimal: str | None) -> Floats:
    start, end, length = (table.require(role) for role in _LONG_FORM)
    index = {name: area for area, name in enumerate(ids)}
    # Ids of other areas go to a last row and column, which are then cut off.
    one, other = ([index.get(name, -1) for name in table.texts(side)] for side in (start, end))
    matrix = np.full((len(ids) + 1, len(ids) + 1), np.nan)
    np.fmin.at(matrix, (one, other), numbers(table, length, decimal))
    return matrix[:-1, :-1]
