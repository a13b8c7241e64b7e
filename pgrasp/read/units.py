"""The areas: ids, households, quality and places, from one file or two."""

from typing import Any

import numpy as np

from pgrasp.geometry.matrix import Matrix
from pgrasp.geometry.points import Points
from pgrasp.model.arrays import Array
from pgrasp.model.distances import Distances
from pgrasp.model.errors import PgraspError, some
from pgrasp.read import places
from pgrasp.read.formats import Source, identify, read_table
from pgrasp.read.join import rows_for
from pgrasp.read.layer import Layer
from pgrasp.read.matrix import read_matrix
from pgrasp.read.names import TOTALS, key
from pgrasp.read.numbers import numbers
from pgrasp.read.options import Options
from pgrasp.read.quality import classify
from pgrasp.read.table import Cell, Table, as_text

_ROLES = ("id", "households", "quality", "x", "y", "lon", "lat")


def read_units(source: Source, options: Options) -> dict[str, Any]:
    """The fields of an Instance that describe its areas."""
    layer = read_table(source, _ROLES, options)
    notes: list[str] = []
    used = {"id": layer.table.require("id", options.id_column)}
    if layer.wkb is None:
        _drop_total(layer.table, used["id"], notes)
    ids = tuple(layer.table.unique_texts(used["id"], "id"))
    if not isinstance(layer.table.columns[used["id"]][0], str):
        notes.append("the ids are stored as numbers, which have no leading zeros")
    # The second table comes first, since it was given for its attributes.
    tables = [*_attributes(ids, options), layer.table]

    table = _having(tables, "households", options.households_column) or tables[0]
    used["households"] = table.require("households", options.households_column)
    households = numbers(table, used["households"], options.decimal, counts=True)
    if not households.any():
        raise PgraspError(f"{table.source}, column {used['households']!r}: every area has 0")
    quality, classes = _quality(tables, options, used, notes)
    distances = _distances(layer, tables, ids, options, used, notes)

    columns = {name: _array(cells) for t in tables[::-1] for name, cells in t.columns.items()}
    columns[used["households"]] = households
    geometry = distances.backdrop if isinstance(distances, Matrix) else distances
    if isinstance(geometry, Points) and layer.wkb is None:
        axes = (used[role] for role in ("x", "y", "lon", "lat") if role in used)
        columns |= dict(zip(axes, geometry.coordinates.T, strict=True))
    columns[used["id"]] = np.array(ids, object)
    notes.insert(0, ", ".join(f"{role} = {column}" for role, column in used.items()))
    options.notes.extend(f"{source.path.name}: {note}" for note in notes)
    return {
        "ids": ids,
        "households": households,
        "quality": quality,
        "quality_classes": classes,
        "distances": distances,
        "columns": columns,
    }


def _drop_total(table: Table, id_column: str, notes: list[str]) -> None:
    last = as_text(table.columns[id_column][-1])
    if len(table) > 1 and key(last) in TOTALS:
        table.keep_rows(range(len(table) - 1))
        notes.append(f"left out the row {last!r}")


def _attributes(ids: tuple[str, ...], options: Options) -> list[Table]:
    if options.attributes is None:
        return []
    source = identify(options.attributes)
    table = read_table(source, _ROLES, options).table
    chosen = options.attributes_id_column or (options.id_column and table.named(options.id_column))
    column = table.require("id", chosen or None, "--attributes-id-column")
    found = table.unique_texts(column, "id")
    table.keep_rows(rows_for(ids, found, table, column))
    del table.columns[column]
    note = f"{source.path.name}: joined on {column}"
    if len(found) > len(ids):
        note += f"; left out {some(sorted(set(found) - set(ids)))}, which no area has as its id"
    options.notes.append(note)
    return [table]


def _having(tables: list[Table], role: str, chosen: str | None) -> Table | None:
    return next((table for table in tables if table.find(role, chosen)), None)


def _quality(
    tables: list[Table], options: Options, used: dict[str, str], notes: list[str]
) -> tuple[Array, tuple[str, ...]]:
    having = _having(tables, "quality", options.quality_column)
    if having is None and options.quality_column is None:
        notes.append("no quality column, so all areas are of one class")
        return np.zeros(len(tables[0]), np.int64), ("1",)
    table = having or tables[0]
    column = used["quality"] = table.require("quality", options.quality_column)
    return classify(table.texts(column), lambda row, cause: table.error(row, column, cause))


def _distances(
    layer: Layer,
    tables: list[Table],
    ids: tuple[str, ...],
    options: Options,
    used: dict[str, str],
    notes: list[str],
) -> Distances:
    geometry: Distances | None
    if layer.wkb is not None:
        geometry = places.from_shapes(layer, options, notes)
    else:
        located = (places.from_coordinates(table, options, used) for table in tables[::-1])
        geometry = next((points for points in located if points is not None), None)
    if options.distances is not None:
        return Matrix(read_matrix(options.distances, ids, options), geometry)
    if geometry is None:
        raise PgraspError(
            f"{layer.table.source}: no columns x and y, or lon and lat, among "
            f"{some(list(layer.table.columns), 12)}; name them with --x-column and --y-column "
            "or --lon-column and --lat-column, or give --distances"
        )
    return geometry


def _array(cells: list[Cell]) -> Array:
    """Numbers stay numbers where the file had them as such, and everything else is text."""
    if all(isinstance(cell, int) for cell in cells):
        return np.array(cells, np.int64)
    if any(cell != "" for cell in cells) and not any(
        cell and isinstance(cell, str) for cell in cells
    ):
        return np.array([np.nan if cell == "" else cell for cell in cells], np.float64)
    return np.array([as_text(cell) for cell in cells], object)
