"""pandas and GeoPandas objects, without importing either."""

import sys
from typing import Any

import numpy as np

from pgrasp.model.arrays import Array
from pgrasp.model.errors import PgraspError
from pgrasp.read.layers.layer import Layer
from pgrasp.read.source import Source
from pgrasp.read.tables.table import as_column, table_of


def is_pandas(value: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.Series | pandas.DataFrame)


def crs_of(value: Any) -> str | None:
    """That of a GeoSeries, a GeoDataFrame or their array of shapes."""
    crs: Any = getattr(value, "crs", None)
    return crs.to_string() if hasattr(crs, "to_string") else None


def labels_of(index: Any) -> list[str] | None:
    """None for an index that only numbers the rows, or that cannot name them."""
    numbers_rows = index.name is None and index.dtype.kind in "iu"
    return None if numbers_rows or not index.is_unique else [str(label) for label in index]


def read_frame(frame: Any, source: Source) -> Layer:
    frame = frame.to_frame() if frame.ndim == 1 else frame
    geometry = getattr(frame, "active_geometry_name", None) if hasattr(type(frame), "crs") else None
    columns = [(name, _column(cells)) for name, cells in frame.items() if name != geometry]
    index = frame.index
    levels = [(name, index.get_level_values(name)) for name in index.names if name is not None]
    columns[:0] = [(name, _column(cells)) for name, cells in levels if name not in frame.columns]
    table = table_of(source, columns, len(frame), row_word="row")
    if not levels and index.nlevels == 1 and not np.array_equal(index, np.arange(len(frame))):
        table.add_feature_ids(_column(index))
    if geometry is None:
        return Layer(table)
    return Layer(table, np.array(frame[geometry], object), crs_of(frame[geometry]))


def aligned(arguments: dict[str, Any], notes: list[str]) -> tuple[dict[str, Any], Any]:
    """Arguments that have an entry for each area, in one order, and that order's index if any."""
    indexes = {name: _index(value) for name, value in arguments.items() if value is not None}
    labelled = {name: index for name, index in indexes.items() if index is not None}
    if not labelled:
        return arguments, None
    first = "ids" if "ids" in labelled else next(iter(labelled))
    order = labelled[first]
    if "ids" in indexes and first != "ids":
        ids = arguments["ids"] = list(arguments["ids"])
        if not _counts(order) and _same_labels(order, ids):
            first, order = "ids", order[order.get_indexer(ids)]
            labelled["ids"] = order
    plain = [name for name in indexes if name not in labelled]
    for name, index in labelled.items():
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


def in_order_of(value: Any, labels: Any, axis: int) -> Any:
    """A frame with that axis in the order of `labels`, if it has just those."""
    if labels is None or not is_pandas(value) or axis >= value.ndim:
        return value
    same = _same_labels(value.axes[axis], labels)
    return value.take(value.axes[axis].get_indexer(labels), axis=axis) if same else value


def _index(value: Any) -> Any:
    pandas = sys.modules.get("pandas")
    if pandas is not None and isinstance(value, pandas.Index):
        return value
    return value.index if is_pandas(value) else None


def _same_labels(index: Any, labels: Any) -> bool:
    return index.is_unique and len(index) == len(labels) and set(index) == set(labels)


def _counts(index: Any) -> bool:
    return index.dtype.kind in "iu" and np.array_equal(index, np.arange(len(index)))


def _column(cells: Any) -> Array:
    if isinstance(cells.dtype, np.dtype) and cells.dtype.kind in "iuf":
        return as_column(cells.to_numpy())
    return as_column(cells.astype(object).to_numpy(na_value=None))
