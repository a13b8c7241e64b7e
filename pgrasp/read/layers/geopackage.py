"""GeoPackage. It is a database, whose views and virtual tables could reach other files."""

import re
import sqlite3
from contextlib import closing
from pathlib import Path

from pgrasp.geometry.earth import refuse_outside_files
from pgrasp.model.errors import naming
from pgrasp.read.layers import gdal
from pgrasp.read.layers.layer import Layer
from pgrasp.read.source import Source

_SPATIAL_INDEX = re.compile(
    r"""create virtual table ("[^"]*"|'[^']*'|\[[^\]]*\]|\w+) using (rtree|fts\d)\s*\(""",
    re.IGNORECASE,
)
_MOST_STEPS_FOR_A_VIEW = 500_000_000


def read(source: Source) -> Layer:
    parts: dict[str, Path | bytes] = {".gpkg": source.path}
    # While a GIS has the file open, its latest edits are in this side file.
    if (journal := Path(f"{source.path}-wal")).is_file():
        parts[".gpkg-wal"] = journal
    with gdal.staged(source, parts) as path:
        address = f"{path.as_uri()}?mode=ro{'' if len(parts) > 1 else '&immutable=1'}"
        with closing(sqlite3.connect(address, uri=True)) as database:
            name = _vetted_layer(source, database)
        return gdal.read_layer(source, path, name)


def _vetted_layer(source: Source, database: sqlite3.Connection) -> str:
    database.text_factory = lambda text: text.decode(errors="replace")
    database.set_progress_handler(lambda: True, _MOST_STEPS_FOR_A_VIEW)
    schema = database.execute("SELECT type, name, rootpage, sql FROM sqlite_master").fetchall()
    if "gpkg_contents" not in {name.lower() for _, name, _, _ in schema}:
        raise source.error("is an SQLite database, but no GeoPackage")
    for kind, name, page, definition in schema:
        if kind == "table" and not page and not _SPATIAL_INDEX.match(definition):
            raise source.error(f"its table {name!r} is virtual, and may read other files")
        if kind == "view":
            # Plain SQLite lacks GDAL's functions that open files, so such a view fails here.
            database.execute(
                'SELECT count(*) FROM (SELECT * FROM "{}")'.format(name.replace('"', '""'))
            )
    with naming(source.name):
        for system in database.execute("SELECT * FROM gpkg_spatial_ref_sys"):
            refuse_outside_files(" ".join(map(str, system)))
    layers = database.execute("SELECT table_name, data_type FROM gpkg_contents").fetchall()
    tables = [name for name, kind in layers if kind in ("features", "attributes", "aspatial")]
    spatial = [name for name, kind in layers if kind == "features"]
    return source.choose(spatial if spatial and source.part is None else tables)
