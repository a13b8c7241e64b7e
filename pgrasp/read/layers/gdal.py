"""The one module that has GDAL read.

GDAL picks a driver by a file's name and content, and some drivers open what a file names. So it
gets only vetted files, under a plain name, in a folder that holds nothing else.
"""

import shutil
import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from pgrasp.model import limits
from pgrasp.model.arrays import Array
from pgrasp.read.layers.layer import Layer, from_wkb
from pgrasp.read.source import Source
from pgrasp.read.tables.names import key, known_names
from pgrasp.read.tables.table import as_column, table_of

Recode = Callable[[list[Any]], list[Any]]


@contextmanager
def staged(source: Source, parts: dict[str, Path | bytes]) -> Iterator[Path]:
    """Yields the first of the files, which are given by their suffixes."""
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as room,
        source.damaged_as("a map"),
        # GDAL warns of things that the checks after reading put in plainer words.
        warnings.catch_warnings(action="ignore"),
    ):
        for suffix, part in parts.items():
            target = Path(room, f"map{suffix}")
            if isinstance(part, bytes):
                target.write_bytes(part)
                continue
            try:
                target.symlink_to(part.absolute())
            except OSError:  # on Windows a link needs a privilege
                shutil.copyfile(part, target)
        yield Path(room, f"map{next(iter(parts))}")


def read_layer(
    source: Source, path: Path, name: str | None = None, recode: Recode = list, **options: Any
) -> Layer:
    """Reads a staged file. `recode` mends the names of the columns, and each column of text."""
    import pyogrio

    info = pyogrio.read_info(path, layer=name, **options)
    source.refuse_above(info["features"], limits.AREAS, "features")
    source.refuse_above(info["features"] * len(info["fields"]), 4 * limits.TABLE_CELLS, "cells")
    meta, fids, wkb, fields = pyogrio.raw.read(
        path, layer=name, force_2d=True, return_fids=True, datetime_as_string=True, **options
    )
    if len(fids) < info["features"] and info["driver"] != "ESRI Shapefile":
        raise source.error(f"has {info['features']:,} features, but only {len(fids):,} are whole")

    def column(field: str, kind: str, values: Array) -> Array:
        if kind == "int64" and values.dtype.kind == "f" and (np.abs(values) >= 2**53).any():
            # Beside empty cells they come as floats, which lack their last digits.
            filled = '"{}" IS NOT NULL'.format(field.replace('"', '""'))
            exact = pyogrio.raw.read(path, layer=name, columns=[field], where=filled, **options)
            values, is_filled = np.full(len(values), None), ~np.isnan(values)
            values[is_filled] = exact[3][0].tolist()
        return as_column(recode(values.tolist()) if values.dtype == object else values)

    columns = map(column, meta["fields"], meta["dtypes"], fields)
    table = table_of(source, zip(recode(list(meta["fields"])), columns, strict=True), len(fids))
    # A GeoPackage hides the column that serves as its primary key.
    if key(info["fid_column"] or "") in known_names("id") | {key(source.options.id_column or "id")}:
        table.columns.setdefault(info["fid_column"], fids)
    return Layer(table, None if wkb is None else from_wkb(wkb), meta["crs"])
