"""Shapefiles, whose side files must agree, and whose text often declares no encoding."""

import codecs
import struct
from pathlib import Path
from typing import Any

from pgrasp.geometry.earth import refuse_outside_files
from pgrasp.model.errors import naming
from pgrasp.model.wording import counted
from pgrasp.read.layers import gdal
from pgrasp.read.layers.layer import Layer
from pgrasp.read.source import Source
from pgrasp.read.tables.text import guess_encoding, known_encoding

# In a .dbf file's header, these say no more than "the system's code page".
_NO_LANGUAGE = (0, 0x57)


def read(source: Source) -> Layer:
    with source.damaged_as("a Shapefile"):
        parts = _parts(source)
        table = parts[".dbf"].read_bytes()
        shapes, deleted = _count_records(source, parts[".shx"], table)
        if ".prj" in parts:
            with naming(source.name):
                refuse_outside_files(parts[".prj"].read_text("latin-1"))
        encoding = _encoding(source, parts, table)

    def recode(texts: list[Any]) -> list[Any]:
        # An incremental decoder drops a last letter that the field's width has cut in half.
        decoder = codecs.getincrementaldecoder(encoding or "latin-1")
        return [
            decoder("replace").decode(text.encode("latin-1"))
            if isinstance(text, str) and not text.isascii()
            else text
            for text in texts
        ]

    with gdal.staged(source, {".shp": source.path, **parts}) as path:
        options: dict[str, Any] = {"recode": recode, "encoding": "ISO-8859-1"} if encoding else {}
        layer = gdal.read_layer(source, path, **options)
    if len(layer.table) != shapes - deleted:
        raise source.error(f"has {shapes:,} shapes, but only {len(layer.table):,} are whole")
    if deleted:
        source.note(f"left out {counted(deleted, 'feature')} marked as deleted")
    layer.table.has_cut_names = True
    return layer


def _parts(source: Source) -> dict[str, Path]:
    parts = {}
    for suffix in (".shx", ".dbf", ".prj", ".cpg"):
        spellings = (source.path.with_suffix(text) for text in (suffix, suffix.upper()))
        if path := next(filter(Path.is_file, spellings), None):
            parts[suffix] = path
        elif suffix in (".shx", ".dbf"):
            raise source.error(f"its {suffix} file is missing; keep a Shapefile's files together")
    return parts


def _count_records(source: Source, index: Path, table: bytes) -> tuple[int, int]:
    """All shapes, and those that the table marks as deleted."""
    shapes = (index.stat().st_size - 100) // 8
    rows, start, width = struct.unpack_from("<IHH", table, 4)
    rows = min(rows, (len(table) - start) // width)
    if rows != shapes:
        raise source.error(
            f"has {counted(shapes, 'shape')}, but its .dbf file has {counted(rows, 'row')}; "
            "export the layer again"
        )
    return shapes, table[start : start + rows * width : width].count(b"*")


def _encoding(source: Source, parts: dict[str, Path], table: bytes) -> str | None:
    """None where the file declares one that GDAL knows. That wins over --encoding."""
    declared = parts[".cpg"].read_text("latin-1").strip().lower() if ".cpg" in parts else ""
    if declared:
        return "utf-8" if declared.endswith(("utf-8", "utf8", "65001")) else None
    _, start, _ = struct.unpack_from("<IHH", table, 4)
    names = [table[at : at + 11].partition(b"\0")[0] for at in range(32, start - 1, 32)]
    text = b" ".join([*names, table[start:]])
    if text.isascii():
        return None
    decoded = text.decode(errors="replace")
    whole_letters = len(decoded) - len(decoded.encode("ascii", "ignore")) - decoded.count("\ufffd")
    if whole_letters > decoded.count("\ufffd"):
        return "utf-8"
    if given := known_encoding(source.options.encoding):
        return given
    if table[29] not in _NO_LANGUAGE:
        return None
    source.note(f"read as {(guessed := guess_encoding(text))} text; --encoding names another")
    return guessed
