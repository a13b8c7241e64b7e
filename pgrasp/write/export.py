"""A plan, or an instance, in the formats that spreadsheets and a GIS open."""

import os
from pathlib import Path

import numpy as np

from pgrasp.checker.check import checked_plan
from pgrasp.geometry.shapes import shapes_of
from pgrasp.model.arrays import Ints
from pgrasp.model.errors import PgraspError, naming
from pgrasp.model.instance import Instance
from pgrasp.system import files
from pgrasp.write.tables import Columns, unused_name, write_csv, write_xlsx

_TABLES = {".csv": write_csv, ".xlsx": write_xlsx}
_DRIVERS = {".gpkg": "GPKG", ".geojson": "GeoJSON"}


def export_plan(
    instance: Instance, plan: Ints, path: str | os.PathLike[str], *, overwrite: bool = False
) -> None:
    """Writes the plan beside the user's own columns, as .csv, .xlsx, .gpkg or .geojson."""
    columns = _plan_columns(instance, plan)
    for name, values in instance.columns.items():
        if not (name.casefold() == "id" and tuple(values) == instance.ids):
            columns[unused_name(name, columns)] = values
    _write(instance, columns, Path(path), overwrite, "plan")


def write_assignment(instance: Instance, plan: Ints, path: Path) -> None:
    """The plan alone: CSV unless the name asks for another format."""
    if path.suffix.lower() in (".xlsx", *_DRIVERS):
        _write(instance, _plan_columns(instance, plan), path, True, "plan")
    else:
        with files.replacing(path) as draft:
            write_csv(_plan_columns(instance, plan), draft)


def write_units(instance: Instance, path: Path, overwrite: bool) -> None:
    _write(instance, instance.columns, path, overwrite, "units")


def write_shares(instance: Instance, path: Path, overwrite: bool) -> None:
    shares = dict(zip(instance.products, instance.shares.T, strict=True))
    columns = {"company": np.array(instance.companies, object), **shares}
    _write(instance, columns, path, overwrite, "shares")


def _plan_columns(instance: Instance, plan: Ints) -> Columns:
    owners = np.array(instance.companies, object)[checked_plan(instance, plan)]
    columns = {"id": np.array(instance.ids, object)}
    for product, names in zip(instance.products, owners.T, strict=True):
        columns[unused_name(product, columns)] = names
    return columns


def _write(instance: Instance, columns: Columns, path: Path, overwrite: bool, layer: str) -> None:
    suffix = path.suffix.lower()
    if suffix not in _TABLES | _DRIVERS:
        raise PgraspError(f"{path}: the name must end in {', '.join(_TABLES | _DRIVERS)}")
    files.refuse_to_replace(path, overwrite)
    with files.replacing(path) as draft, naming(path):
        if suffix in _TABLES:
            _TABLES[suffix](columns, draft)
            return
        from pgrasp.write.layers import write_layer

        geometry = shapes_of(instance.distances)
        if geometry is None:
            raise PgraspError("the areas have no place on a map; use .csv or .xlsx")
        write_layer(columns, geometry, draft, _DRIVERS[suffix], layer)
