"""Parquet, and GeoParquet with its shapes as WKB."""

import json
from typing import Any

from pgrasp.geometry import earth
from pgrasp.model import limits
from pgrasp.model.errors import naming
from pgrasp.read.layers.arrow import columns_of, load_pyarrow
from pgrasp.read.layers.layer import Layer, from_wkb
from pgrasp.read.source import Source
from pgrasp.read.tables.table import as_column, table_of


def read(source: Source) -> Layer:
    load_pyarrow()
    from pyarrow import parquet

    with source.damaged_as("Parquet"), source.path.open("rb") as stream:
        metadata = parquet.read_metadata(stream)
        fields = _flat_fields(source, metadata)
        # As dictionaries, so that a long text that many rows repeat is unpacked only once.
        texts = [name for name, kind in fields.items() if kind == "BYTE_ARRAY"]
        file = parquet.ParquetFile(stream, metadata=metadata, read_dictionary=texts)
        geo = json.loads((metadata.metadata or {}).get(b"geo", "{}"))
        columns = dict(columns_of(source, file.read(list(fields))))
        shapes = {name: columns.pop(name, None) for name in geo.get("columns", ())}
        index = columns.pop("__index_level_0__", None)
        cells = ((name, as_column(values)) for name, values in columns.items())
        table = table_of(source, cells, metadata.num_rows, "row")
        if index is not None:
            table.add_feature_ids(as_column(index))
        if not geo:
            return Layer(table)
        name = source.options.geometry_column or geo["primary_column"]
        if (blobs := shapes.get(name)) is None or geo["columns"][name]["encoding"] != "WKB":
            raise source.error(f"has no column {name!r} of shapes as WKB; save them as that")
        with naming(source.name):
            return Layer(table, from_wkb(blobs), _crs(geo["columns"][name]))


def _flat_fields(source: Source, metadata: Any) -> dict[str, str]:
    """The physical type of each column that is no list."""
    source.refuse_above(metadata.num_rows, limits.AREAS, "rows")
    groups = [metadata.row_group(at) for at in range(metadata.num_row_groups)]
    chunks = [group.column(at) for group in groups for at in range(group.num_columns)]
    source.refuse_above(sum(chunk.num_values for chunk in chunks), limits.TABLE_CELLS, "cells")
    columns = [metadata.schema.column(at) for at in range(metadata.num_columns)]
    size = sum(chunk.total_uncompressed_size for chunk in chunks)
    size += metadata.num_rows * sum(max(column.length, 0) for column in columns)
    source.refuse_above(size, limits.PARQUET_BYTES, "bytes when unpacked")
    if lists := sum(column.max_repetition_level > 0 for column in columns):
        source.note(f"left out {lists:,} of its columns, which hold lists")
    return {one.path: one.physical_type for one in columns if not one.max_repetition_level}


def _crs(about: dict[str, Any]) -> str | None:
    """By the format's rules, no entry means lon/lat, and an empty one means unknown."""
    if (crs := about.get("crs", earth.LONLAT)) is None:
        return None
    name = earth.parse(crs if isinstance(crs, str) else json.dumps(crs)).to_string()
    return earth.LONLAT if name.endswith("CRS84") else name
