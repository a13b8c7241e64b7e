"""Map layers through GDAL: GeoPackage, GeoJSON, TopoJSON and Shapefile, also in a zip file."""

import warnings
import zipfile
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import numpy as np

from pgrasp.model import limits
from pgrasp.model.arrays import Array
from pgrasp.model.errors import PgraspError, some
from pgrasp.read.names import clean, key, known_names
from pgrasp.read.options import Options
from pgrasp.read.table import Cell, Table

_DRIVERS = ("GPKG", "GeoJSON", "TopoJSON", "ESRI Shapefile")
_IN_ARCHIVES = (".shp", ".gpkg", ".geojson", ".topojson", ".json")


class Layer(NamedTuple):
    table: Table
    wkb: Array | None
    crs: str | None
    is_json: bool


def read_layer(path: Path, name: str | None, zipped: bool, options: Options) -> Layer:
    try:
        # GDAL warns of things that the checks after reading put in plainer words.
        with warnings.catch_warnings(action="ignore"):
            if zipped:
                return _read(path, _inside_archive(path, name), None, options)
            return _read(path, str(path.absolute()), name, options)
    except PgraspError:
        raise
    except UnicodeDecodeError:
        raise PgraspError(
            f"{path}: its text is not UTF-8; save it as that, or name a Shapefile's --encoding"
        ) from None
    except Exception as error:
        cause = str(error).partition("; It might help")[0]
        raise PgraspError(f"{path}: not readable as a map: {cause[:300]}") from None


def _inside_archive(path: Path, name: str | None) -> str:
    with zipfile.ZipFile(path) as archive:
        members = archive.infolist()
    unpacked = sum(member.file_size for member in members)
    limits.refuse_above(unpacked, limits.MAP_BYTES, "bytes when unpacked", str(path))
    maps = {
        str(inner.with_suffix("")): inner
        for inner in (PurePosixPath(member.filename) for member in members)
        if inner.suffix.lower() in _IN_ARCHIVES and not inner.name.startswith("._")
    }
    return f"/vsizip/{{{path.absolute()}}}/{maps[_choose(path, list(maps), name)]}"


def _choose(path: Path, names: list[str], wanted: str | None) -> str:
    if not names:
        raise PgraspError(f"{path}: holds no map")
    if wanted is None and len(names) == 1:
        return names[0]
    if wanted is None or wanted not in names:
        raise PgraspError(
            f"{path}: has the layers {some(names)}; choose one, as in {path.name}#{names[0]}"
        )
    return wanted


def _read(path: Path, address: str, name: str | None, options: Options) -> Layer:
    import pyogrio

    layers = pyogrio.list_layers(address)
    spatial = [layer for layer, geometry in layers if geometry]
    name = _choose(path, spatial if spatial and name is None else list(layers[:, 0]), name)
    info = pyogrio.read_info(address, layer=name)
    if info["driver"] not in _DRIVERS:
        raise PgraspError(f"{path}: is {info['driver']}, not one of {', '.join(_DRIVERS)}")
    limits.refuse_above(info["features"], limits.AREAS, "features", str(path))
    extras: dict[str, Any] = {"DATE_AS_STRING": "YES"} if info["driver"] == "GeoJSON" else {}
    if info["driver"] == "ESRI Shapefile":
        extras["encoding"] = options.encoding
    meta, fids, wkb, fields = pyogrio.raw.read(
        address, layer=name, force_2d=True, return_fids=True, datetime_as_string=True, **extras
    )
    if not len(fids):
        raise PgraspError(f"{path}: the layer has no features")
    columns = dict(zip(map(clean, meta["fields"]), map(_cells, fields), strict=True))
    # A GeoPackage hides the column that serves as its primary key.
    if key(info["fid_column"] or "") in known_names("id") | {key(options.id_column or "id")}:
        columns.setdefault(info["fid_column"], _cells(fids))
    table = Table(str(path), columns, range(1, len(fids) + 1), row_word="feature")
    return Layer(table, wkb, meta["crs"], info["driver"].endswith("JSON"))


def _cells(values: Array) -> list[Cell]:
    if values.dtype.kind in "iuf":
        return ["" if np.isnan(value) else value for value in values.tolist()]
    return ["" if value is None else clean(str(value).replace("\0", "")) for value in values]
