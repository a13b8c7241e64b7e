"""The one module that knows the HDF5 layout. docs/hdf5.md describes it."""

import math
from dataclasses import fields
from pathlib import Path
from typing import Any, Literal

import h5py
import numpy as np

from pgrasp.geometry.packing import pack, unpack
from pgrasp.model import limits
from pgrasp.model.arrays import Array
from pgrasp.model.errors import PgraspError
from pgrasp.model.instance import Instance
from pgrasp.model.parameters import Parameters
from pgrasp.model.result import Result
from pgrasp.model.trace import TRACE_ROW
from pgrasp.store.manifest import Entry, Manifest

FORMAT = "pgrasp"
FORMAT_VERSION = 1
# The oldest file layout with checksums on its metadata and tables that grow cheaply.
LIBRARY_VERSIONS = ("v110", "v110")
_NAME_LISTS = ("ids", "quality_classes", "companies", "products", "notes")
_ARRAYS = ("households", "quality", "shares")
_SCALARS = ("name", "tau", "beta", "max_splits")
_RESULT_LISTS = ("closest_pair", "witness", "violations")
_RESULT_SCALARS = tuple(
    field.name for field in fields(Result) if field.name not in (*_RESULT_LISTS, "plan", "output")
)
_CHUNK_ROWS = 512
Content = Literal["a run", "an instance", "a study"]
_GROUP_OF = {"a run": "result", "an instance": "instance", "a study": "study"}


def check_format(file: h5py.File, path: Path, wanted: Content) -> None:
    marker = file.attrs.get("format")
    if not isinstance(marker, str) or marker != FORMAT:
        raise PgraspError(f"{path}: an HDF5 file, but not one that pgrasp wrote")
    if (version := file.attrs["format_version"]) != FORMAT_VERSION:
        raise PgraspError(
            f"{path}: format version {version}, but this pgrasp reads {FORMAT_VERSION}; upgrade it"
        )
    if _GROUP_OF[wanted] not in file:
        held = next((content for content, group in _GROUP_OF.items() if group in file), "nothing")
        raise PgraspError(f"{path}: holds {held}, not {wanted}")


def write_manifest(file: h5py.File, manifest: Manifest) -> None:
    file.attrs.update(format=FORMAT, format_version=FORMAT_VERSION)
    group = file.create_group("study")
    group.attrs["experiment"] = manifest.experiment
    instances, areas, variants = zip(*manifest.entries, strict=True)
    _put(group, "instance", instances)
    _put(group, "areas", np.array(areas))
    _put(group, "variant", variants)


def read_manifest(file: h5py.File) -> Manifest:
    columns = (_get(file["study"], name).tolist() for name in Entry._fields)
    return Manifest(file["study"].attrs["experiment"], tuple(map(Entry, *columns)))


def write_instance(file: h5py.File, instance: Instance) -> None:
    file.attrs.update(format=FORMAT, format_version=FORMAT_VERSION)
    group = file.create_group("instance")
    group.attrs.update({name: getattr(instance, name) for name in _SCALARS})
    for name in _NAME_LISTS + _ARRAYS:
        _put(group, name, getattr(instance, name))
    columns = group.create_group("columns")
    # Numbered, because a user's column name may be anything and an HDF5 name may not.
    _put(columns, "names", tuple(instance.columns))
    for index, values in enumerate(instance.columns.values()):
        _put(columns, str(index), values)
    geometry = group.create_group("geometry")
    for name, value in pack(instance.distances).items():
        if isinstance(value, str):
            geometry.attrs[name] = value
        else:
            _put(geometry, name, value)


def read_instance(file: h5py.File) -> Instance:
    group = file["instance"]
    columns, geometry = group["columns"], group["geometry"]
    values: dict[str, Any] = {name: _attributes(group)[name] for name in _SCALARS}
    values |= {name: tuple(_get(group, name)) for name in _NAME_LISTS}
    values |= {name: _get(group, name) for name in _ARRAYS}
    return Instance(
        **values,
        columns={name: _get(columns, str(i)) for i, name in enumerate(_get(columns, "names"))},
        distances=unpack(_attributes(geometry) | {name: _get(geometry, name) for name in geometry}),
    )


def write_settings(file: h5py.File, parameters: Parameters, provenance: dict[str, Any]) -> None:
    _set_attributes(file.require_group("parameters"), vars(parameters))
    _set_attributes(file.require_group("provenance"), provenance)


def read_parameters(file: h5py.File) -> Parameters:
    return Parameters(**_attributes(file["parameters"]))


def read_provenance(file: h5py.File) -> dict[str, Any]:
    return _attributes(file["provenance"])


def write_rows(file: h5py.File, table: str, rows: Array, end: int) -> None:
    """Makes `rows` the last of the `end` rows of "trace" or "history"."""
    if table not in file:
        file.create_dataset(
            table, (0,), TRACE_ROW, maxshape=(None,), chunks=(_CHUNK_ROWS,), fletcher32=True
        )
    file[table].resize((end,))
    file[table][end - len(rows) :] = rows


def read_rows(file: h5py.File, table: str) -> Array:
    if file[table].dtype != TRACE_ROW or file[table].nbytes > file.id.get_filesize():
        raise ValueError(f"{table} is not a table of iterations")
    return file[table][()]


def write_result(file: h5py.File, result: Result) -> None:
    if "result" in file:
        del file["result"]
    group = file.create_group("result")
    _set_attributes(group, {name: getattr(result, name) for name in _RESULT_SCALARS})
    for name in _RESULT_LISTS:
        _put(group, name, getattr(result, name))
    if result.plan is not None:
        _put(group, "plan", result.plan)


def read_result(file: h5py.File, path: Path) -> Result:
    group = file["result"]
    stored = _attributes(group)
    values: dict[str, Any] = {name: stored.get(name) for name in _RESULT_SCALARS}
    values |= {name: tuple(_get(group, name)) for name in _RESULT_LISTS}
    if values["iterations"] != len(file["trace"]) or values["status"] is None:
        raise ValueError("the result does not match the trace")
    return Result(**values, plan=_get(group, "plan") if "plan" in group else None, output=path)


def _put(group: h5py.Group, name: str, values: Array | tuple[str, ...]) -> None:
    if isinstance(values, tuple) or values.dtype == object:
        # Of fixed width, because HDF5 has no checksum for strings of variable length.
        encoded = np.array([text.encode() for text in values], bytes)
        values = encoded.astype(h5py.string_dtype("utf-8", max(encoded.itemsize, 1)))
    squeeze = values.dtype.kind == "S" and values.size
    compression = {"compression": "gzip", "compression_opts": 1} if squeeze else {}
    group.create_dataset(name, data=values, fletcher32=bool(values.size), **compression)


def _get(group: h5py.Group, name: str) -> Array:
    dataset = group[name]
    size = math.prod(dataset.shape) * dataset.dtype.itemsize
    limits.refuse_above(size, limits.MAP_BYTES, "bytes", dataset.name)
    return dataset.asstr()[()] if dataset.dtype.kind == "S" else dataset[()]


def _set_attributes(group: h5py.Group, values: dict[str, Any]) -> None:
    """None is stored as no attribute."""
    for name, value in values.items():
        if value is not None:
            group.attrs[name] = value
        elif name in group.attrs:
            del group.attrs[name]


def _attributes(group: h5py.Group) -> dict[str, Any]:
    return {name: np.asarray(value).item() for name, value in group.attrs.items()}
