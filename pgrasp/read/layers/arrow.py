"""Columns from Arrow, in which Parquet files and large layers of points arrive."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pgrasp.model import limits
from pgrasp.model.arrays import Array
from pgrasp.read.source import Source
from pgrasp.system import imports


def load_pyarrow() -> Any:
    imports.reveal("pyarrow")
    import pyarrow

    return pyarrow


def columns_of(source: Source, table: Any) -> Iterator[tuple[str, Array]]:
    types, size = load_pyarrow().types, 0
    while any(types.is_struct(field.type) for field in table.schema):
        table = table.flatten()
    for name, column in zip(table.column_names, table.columns, strict=True):
        parts = []
        for chunk in (getattr(chunk, "storage", chunk) for chunk in column.chunks):
            kind = chunk.type
            if types.is_dictionary(kind):
                words = np.array([*chunk.dictionary.to_pylist(), None], object)
                places = chunk.indices.cast("int64").fill_null(-1).to_numpy()
                size += int(np.array([len(word or "") for word in words])[places].sum())
                source.refuse_above(size, limits.PARQUET_BYTES, "bytes when unpacked")
                parts.append(words[places])
            elif types.is_string(kind) or types.is_binary(kind) or types.is_floating(kind):
                parts.append(chunk.to_numpy(zero_copy_only=False))
            elif types.is_integer(kind) and not column.null_count:
                parts.append(chunk.to_numpy())
            else:
                parts.append(np.fromiter(chunk.to_pylist(), object))
        yield name, np.concatenate(parts or [np.zeros(0)])
