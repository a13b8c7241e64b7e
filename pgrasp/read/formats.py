"""Tells what a file is from its content, and reads any table."""

import zipfile
from pathlib import Path
from typing import Literal, NamedTuple

from pgrasp.model import limits
from pgrasp.model.errors import PgraspError
from pgrasp.read.delimited import read_delimited
from pgrasp.read.layer import Layer, read_layer
from pgrasp.read.maxdp import looks_like_maxdp
from pgrasp.read.names import key, known_names
from pgrasp.read.options import FileName, Options
from pgrasp.read.text import guess_encoding, read_bytes
from pgrasp.read.workbook import read_workbook

Kind = Literal["hdf5", "maxdp", "delimited", "workbook", "map", "zipped map"]
_GEOPACKAGE, _SHAPEFILE = b"SQLite format", b"\0\0\x27\x0a"
_MAP_SUFFIXES = (".gpkg", ".shp", ".geojson", ".topojson")


class Source(NamedTuple):
    path: Path
    part: str | None  # a sheet or layer, from FILE#NAME
    kind: Kind


def identify(name: FileName) -> Source:
    path, part = Path(name), None
    whole, mark, after = str(name).rpartition("#")
    if mark and not _is_file(path) and _is_file(Path(whole)):
        path, part = Path(whole), after
    return Source(path, part, _kind(path))


def read_table(source: Source, roles: tuple[str, ...], options: Options) -> Layer:
    """Any file as a table, with its geometry if it has one. `roles` tell its header."""
    chosen = (getattr(options, f"{role}_column", None) for role in roles)
    known = known_names(*roles) | {key(name) for name in chosen if name}
    path, part, kind = source
    if kind == "delimited":
        return Layer(read_delimited(path, known, options), None, None, False)
    if kind == "workbook":
        return Layer(read_workbook(path, part, known, options), None, None, False)
    if kind in ("map", "zipped map"):
        return read_layer(path, part, kind == "zipped map", options)
    raise PgraspError(f"{path}: holds a whole instance, where a table is expected")


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:
        return False


def _kind(path: Path) -> Kind:
    suffix = path.suffix.lower()
    is_run = suffix in (".h5", ".hdf5")
    start = read_bytes(path, 2**63 if is_run else limits.MAP_BYTES, 2048)
    if is_run or start.startswith(b"\x89HDF"):
        return "hdf5"
    if start.startswith(b"PK\x03\x04"):
        return _kind_of_archive(path)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise PgraspError(f"{path}: an old or encrypted Excel file; save it as plain xlsx or CSV")
    encoding = guess_encoding(start)
    text = start.decode(encoding, "ignore")
    is_json = text.lstrip().startswith("{")
    if is_json and encoding.startswith(("utf-16", "utf-32")):
        raise PgraspError(f"{path}: is {encoding} text, but GeoJSON and TopoJSON must be UTF-8")
    # GDAL gets nothing else, since some of its formats name further files or addresses to open.
    if start.startswith((_GEOPACKAGE, _SHAPEFILE)) or is_json:
        return "map"
    if suffix in _MAP_SUFFIXES:
        raise PgraspError(f"{path}: does not begin as a {suffix} file does")
    return "maxdp" if looks_like_maxdp(text) else "delimited"


def _kind_of_archive(path: Path) -> Kind:
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.namelist()
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError) as error:
        raise PgraspError(f"{path}: a truncated or damaged zip or xlsx file ({error})") from None
    if "xl/workbook.xml" in members:
        return "workbook"
    if "mimetype" in members or "xl/workbook.bin" in members:
        raise PgraspError(f"{path}: save this spreadsheet as xlsx or CSV")
    return "zipped map"
