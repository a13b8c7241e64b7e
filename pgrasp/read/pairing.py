"""The arguments of `build_instance` go by their labels, whichever library made them."""

import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from pgrasp.model.errors import PgraspError, some
from pgrasp.read.frames import is_frame, is_pandas, read_frame
from pgrasp.read.meaning import join
from pgrasp.read.options import Options
from pgrasp.read.source import Source
from pgrasp.read.tables.names import key, known_names, spelling
from pgrasp.read.tables.numbers import is_number

_NAMELESS = ("", "column_", "f")  # before the numbers that libraries give to bare columns


class Labelled(NamedTuple):
    """Values, with the labels of their rows and of their columns where they have any."""

    values: Any
    labels: tuple[list[str] | None, list[str] | None] = (None, None)

    def in_order_of(
        self, names: Sequence[str] | None, axis: int, what: str, may_rename: bool = False
    ) -> "Labelled":
        """By position only if it has no labels, or if `may_rename` and they are all others."""
        labels = self.labels[axis]
        if names is None or labels is None or len(labels) == len(names) == 1:
            return self
        places = _places(labels, names)
        if may_rename and places.count(None) == len(names):
            return self
        if None in places or sorted(map(str, places)) != sorted(map(str, range(len(labels)))):
            raise PgraspError(
                f"{what}: its {('rows', 'columns')[axis]} {some(labels, 12)} cannot be paired with "
                f"{some(list(names), 12)}; name them so, or pass an array in that order"
            )
        rows, columns = self.labels
        ordered = (list(names), columns) if axis == 0 else (rows, list(names))
        return Labelled(self.values.take(places, axis=axis), ordered)


def labelled(value: Any, what: str) -> Labelled:
    """In a frame without an index, a single column of text labels the rows."""
    if hasattr(value, "coords") and hasattr(value, "to_pandas"):  # xarray
        value = value.to_pandas()
    if is_pandas(value):
        columns = _column_labels(value.columns) if value.ndim > 1 else None
        has_text = columns and len(value) and any(isinstance(one, str) for one in value.iloc[0])
        if not has_text or labels_of(value.index):
            return Labelled(value, (labels_of(value.index), columns))
        value = value.reset_index(drop=True)
    if is_frame(value):
        cells = read_frame(value, Source(Path(), what, Options())).table.columns
    elif isinstance(value, np.ndarray) and value.dtype.names:
        cells = {name: value[name] for name in value.dtype.names}
    else:
        return Labelled(value)
    texts = [name for name, column in cells.items() if _are_names(column)]
    rows = cells.pop(texts[0]).tolist() if len(texts) == 1 < len(cells) else None
    return Labelled(np.column_stack(list(cells.values())), (rows, _column_labels(list(cells))))


def by_product(value: Any, what: str, products: Sequence[str] | None) -> Labelled:
    """[area] or [area, product]. `products` is None if they have no names."""
    return labelled(value, what).in_order_of(products, 1, what)


def east_first(points: Any, what: str) -> Labelled:
    """Columns called lat and lon, or y and x, change places."""
    found = labelled(points, what)
    names = [key(name) for name in found.labels[1] or ()]
    is_reversed = len(names) == 2 and names[0] in known_names("lat", "y")
    if is_reversed and names[1] in known_names("lon", "x"):
        return Labelled(found.values.take([1, 0], axis=1), found.labels)
    return found


def square(distances: Any, ids: Sequence[str] | None, index: Any) -> Any:
    """A matrix with both its axes in the areas' order. `index` is that of the other arguments."""
    if is_pandas(distances) and distances.ndim == 2:
        fits_index = index is not None and _same_labels(distances.index, index)
        order = index if fits_index else distances.index
        if _same_labels(distances.columns, order):
            distances = distances.loc[order, order]
            if fits_index:
                return distances
    table = labelled(distances, "distances")
    rows, columns = table.labels
    table = Labelled(table.values, (rows or columns, columns or rows))
    for axis in (0, 1):
        table = table.in_order_of(ids or table.labels[0], axis, "distances")
    return table.values


def labels_of(index: Any) -> list[str] | None:
    """None for an index that only numbers the rows, or that cannot name them."""
    numbers_rows = index.name is None and index.dtype.kind in "iu"
    return None if numbers_rows or not index.is_unique else [str(label) for label in index]


def with_rows_paired(values: dict[str, Labelled], ids: Any, households: Any) -> dict[str, Any]:
    """Rows that a column labels, in the areas' order. `aligned` pairs those with an index."""
    pending = [what for what, one in values.items() if one.labels[0] and not is_pandas(one.values)]
    if pending:
        names = labelled(households, "households").labels[0] if ids is None else list(map(str, ids))
        names = names or values[pending[0]].labels[0]
        values = values | {what: values[what].in_order_of(names, 0, what) for what in pending}
    return {what: one.values for what, one in values.items()}


def aligned(arguments: dict[str, Any], notes: list[str]) -> tuple[dict[str, Any], Any]:
    """Arguments that have an entry for each area, in one order, and that order's index if any."""
    indexes = {name: _index(value) for name, value in arguments.items() if value is not None}
    indexed = {name: index for name, index in indexes.items() if index is not None}
    if not indexed:
        return arguments, None
    first = "ids" if "ids" in indexed else next(iter(indexed))
    order = indexed[first]
    if "ids" in indexes and first != "ids":
        ids = arguments["ids"] = list(arguments["ids"])
        for index in indexed.values():
            texts, names = index.map(str), list(map(str, ids))
            if not _counts(index) and _same_labels(texts, names):
                first, order = "ids", index[texts.get_indexer(names)]
    plain = [name for name in indexes if name not in indexed and name != first]
    for name, index in indexed.items():
        if index.equals(order):
            continue
        if _same_labels(index, order) and not plain:
            arguments[name] = arguments[name].loc[order]
            notes.append(f"{name}: put in the order of the index of {first}")
        elif _same_labels(index, order) or not (_counts(index) or _counts(order)):
            raise PgraspError(
                f"{name} and {first} have different indexes, so their rows cannot be paired; "
                "give all arguments one index, or pass arrays in one order"
            )
    return arguments, order


def _are_names(cells: Any) -> bool:
    """Numbers may come as text too, but codes with a leading zero are none."""
    if not all(isinstance(cell, str) for cell in cells):
        return False
    return any(not is_number(cell) or re.match(r"0\d", cell) for cell in cells)


def _places(labels: list[str], names: Sequence[str]) -> list[int | None]:
    """Of each name among the labels: as it is, spelled alike, or as words in one, like kg_lamps."""
    exact = {label: at for at, label in enumerate(labels)}
    if all(name in exact for name in names):
        return [exact[name] for name in names]
    alike = {join.loosely(label): at for at, label in enumerate(labels)}
    words = [f" {_words(label)} " for label in labels]

    def place(name: str) -> int | None:
        if (at := exact.get(name, alike.get(join.loosely(name)))) is not None:
            return at
        having = [at for at, text in enumerate(words) if f" {_words(name)} " in text]
        return having[0] if len(having) == 1 and not name.isdecimal() else None

    return list(map(place, names))


def _words(name: str) -> str:
    return " ".join(map(spelling, re.split(r"[\s_()\[\]]+", name))).strip()


def _column_labels(names: Any) -> list[str] | None:
    texts = list(map(str, names))
    are_nameless = any(texts == [f"{start}{at}" for at in range(len(texts))] for start in _NAMELESS)
    return None if are_nameless else texts


def _index(value: Any) -> Any:
    pandas = sys.modules.get("pandas")
    if pandas is not None and isinstance(value, pandas.Index):
        return value
    return value.index if is_pandas(value) else None


def _same_labels(index: Any, labels: Any) -> bool:
    return index.is_unique and len(index) == len(labels) and set(index) == set(labels)


def _counts(index: Any) -> bool:
    return index.dtype.kind in "iu" and np.array_equal(index, np.arange(len(index)))
