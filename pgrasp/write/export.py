"""A plan, or an instance, in the formats that spreadsheets and a GIS open."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from pgrasp.checker.changes import turnovers
from pgrasp.checker.check import checked_plan
from pgrasp.geometry.shapes import Shapes, shapes_of
from pgrasp.model.arrays import Ints
from pgrasp.model.errors import PgraspError, naming
from pgrasp.model.instance import Instance
from pgrasp.system import files
from pgrasp.write.tables import Columns, unused_name, write_csv, write_xlsx

_TABLES = (".csv", ".xlsx")
_DRIVERS = {".gpkg": "GPKG", ".geojson": "GeoJSON"}


def export_plan(
    instance: Instance,
    plan: Ints,
    path: str | os.PathLike[str],
    *,
    overwrite: bool = False,
    crs: str | None = None,
) -> None:
    """Writes the plan beside the user's own columns, as .csv, .xlsx, .gpkg or .geojson.

    `crs` names the coordinate reference system of an instance that has none.
    """
    owner = checked_plan(instance, plan)
    columns = _plan_columns(instance, owner)
    if previous := instance.previous:
        before = np.array([*previous.companies, ""], object)[previous.owner]
        for product, names in zip(instance.products, before.T, strict=True):
            columns[unused_name(f"{product} before", columns)] = names
        columns[unused_name("changes", columns)] = previous.changed(owner).sum(axis=1)
    for name, values in instance.columns.items():
        if not (name.casefold() == "id" and tuple(values) == instance.ids):
            columns[unused_name(name, columns)] = values
    extras = {"changes": turnovers(instance, owner), "widened limits": instance.relaxed}
    sheets = {name: _of_records(records) for name, records in extras.items() if records}
    _write(instance, {"plan": columns} | sheets, Path(path), overwrite, crs)


def write_assignment(instance: Instance, plan: Ints, path: Path, crs: str | None) -> None:
    """The plan alone: CSV unless the name asks for another format."""
    if path.suffix.lower() in (".xlsx", *_DRIVERS):
        _write(instance, {"plan": _plan_columns(instance, plan)}, path, True, crs)
    else:
        with files.replacing(path) as draft:
            write_csv(_plan_columns(instance, plan), draft)


def write_changes(instance: Instance, plan: Ints, path: Path, overwrite: bool) -> None:
    if instance.previous is None or path.suffix.lower() not in _TABLES:
        raise PgraspError(
            f"{path}: needs a run with --previous, and a name ending in .csv or .xlsx"
        )
    _write(instance, {"changes": _of_records(turnovers(instance, plan))}, path, overwrite)


def write_units(instance: Instance, path: Path, overwrite: bool) -> None:
    _write(instance, {"units": instance.columns}, path, overwrite)


def write_shares(instance: Instance, path: Path, overwrite: bool) -> None:
    shares = dict(zip(instance.products, instance.shares.T, strict=True))
    columns = {"company": np.array(instance.companies, object), **shares}
    _write(instance, {"shares": columns}, path, overwrite)


def refuse_without_place(instance: Instance, path: Path, crs: str | None) -> None:
    """Fails now, rather than after a search, if a map of that name cannot be written."""
    if path.suffix.lower() in _DRIVERS:
        with naming(path):
            _placed(instance, path, crs)


def _plan_columns(instance: Instance, plan: Ints) -> Columns:
    owners = np.array(instance.companies, object)[checked_plan(instance, plan)]
    columns = {"id": np.array(instance.ids, object)}
    for product, names in zip(instance.products, owners.T, strict=True):
        columns[unused_name(product, columns)] = names
    return columns


def _of_records(records: Sequence[Any]) -> Columns:
    return {
        name: np.array(values, object if isinstance(values[0], str) else None)
        for name, values in zip(records[0]._fields, zip(*records, strict=True), strict=True)
    }


def _write(
    instance: Instance,
    sheets: dict[str, Columns],
    path: Path,
    overwrite: bool,
    crs: str | None = None,
) -> None:
    """Only a workbook takes more than the first sheet."""
    suffix, (name, columns) = path.suffix.lower(), next(iter(sheets.items()))
    if suffix not in (*_TABLES, *_DRIVERS):
        raise PgraspError(f"{path}: the name must end in {', '.join([*_TABLES, *_DRIVERS])}")
    files.refuse_to_replace(path, overwrite)
    with files.replacing(path) as draft, naming(path):
        if suffix == ".csv":
            write_csv(columns, draft)
        elif suffix == ".xlsx":
            write_xlsx(sheets, draft)
        else:
            from pgrasp.write.layers import write_layer

            write_layer(columns, _placed(instance, path, crs), draft, _DRIVERS[suffix], name)


def _placed(instance: Instance, path: Path, crs: str | None) -> Shapes:
    from pgrasp.write.layers import in_system

    geometry = shapes_of(instance.distances)
    if geometry is None:
        raise PgraspError("the areas have no place on a map; use .csv or .xlsx")
    return in_system(geometry, crs, _DRIVERS[path.suffix.lower()])
