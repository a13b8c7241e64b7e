"""The areas: ids, weights, quality and places, from one file or two."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pgrasp.geometry.matrix import Matrix
from pgrasp.model.arrays import Floats
from pgrasp.model.distances import Distances
from pgrasp.model.errors import some
from pgrasp.model.wording import counted
from pgrasp.read.formats import open_layer
from pgrasp.read.meaning import burdens, columns, join, places, rows, weights
from pgrasp.read.meaning.matrix import read_matrix
from pgrasp.read.meaning.own_columns import own_columns
from pgrasp.read.meaning.parts import Parts
from pgrasp.read.meaning.quality import classify
from pgrasp.read.options import Input, Options
from pgrasp.read.tables.table import Table

_ROLES = ("id", "households", "quality", "x", "y", "lon", "lat")


def read_units(given: Input, options: Options, products: Sequence[str] = ()) -> dict[str, Any]:
    """The fields of an Instance that describe its areas."""
    return _Units(given, options, products).fields()


class _Units:
    def __init__(self, given: Input, options: Options, products: Sequence[str]) -> None:
        self._options, self._products, self._first_note = options, products, len(options.notes)
        self._layer = layer = open_layer(given, options, "areas", *_ROLES)
        self._used = {"id": columns.require(layer.table, "id", options.id_column)}
        if layer.shapes is None:
            self._leave_out_extras()
            self._layer = layer = places.with_shapes_of_a_column(layer, self._used)
        self._summed: dict[str, Floats] = {}  # the columns of weights, with one value an area
        self._parts = Parts(layer, self._used["id"])
        if not isinstance(layer.table.columns[self._used["id"]][0], str):
            layer.table.source.note("the ids are stored as numbers, which have no leading zeros")
        # The second table comes first, since it was given for its attributes.
        self._tables = [*self._attributes(), layer.table]

    def fields(self) -> dict[str, Any]:
        fields = self._weights() | self._quality() | {"distances": self._distances()}
        fields["own_burdens"] = burdens.of_columns(
            self._options, self._products, self._tables, self._burden
        )
        table, ids = self._layer.table, self._parts.ids
        kept = own_columns(self._tables[::-1], self._used["id"])
        if self._parts.are_several:
            kept = {name: values[self._parts.first] for name, values in kept.items()}
        kept |= self._summed | {self._used["id"]: np.array(ids, object)}
        table.source.note(", ".join(f"{role} = {column}" for role, column in self._used.items()))
        self._options.notes.insert(self._first_note, self._options.notes.pop())
        return fields | {"ids": ids, "columns": kept, "name": table.source.stem}

    def _leave_out_extras(self) -> None:
        table, options = self._layer.table, self._options
        chosen = weights.wanted_columns(options, self._products, [table])
        amount = columns.find(
            table, "households", next(iter(chosen.by_product.values()), chosen.households)
        )
        extras = rows.find_extras(table, self._used["id"], amount)
        if any(extras):
            self._layer.keep_rows(rows.entries(table, self._used["id"], extras))

    def _attributes(self) -> list[Table]:
        """With a row for each row of the areas' own table."""
        options, ids = self._options, self._parts.ids
        if options.attributes is None:
            return []
        table = open_layer(options.attributes, options, "attributes", *_ROLES).table
        chosen = options.attributes_id_column or table.named(options.id_column or "")
        if not (chosen or columns.find(table, "id", None, "--attributes-id-column")):
            chosen = table.named(self._used["id"])
        column = columns.require(table, "id", chosen, "--attributes-id-column")
        found = table.loose_texts(column)
        areas = join.match_ids(ids, found, table)
        note = f"joined on {column}"
        if surplus := [found[row] for row in np.flatnonzero(areas == join.UNKNOWN)]:
            named = some(list(filter(None, surplus)), 3)
            note += f"; left out {counted(len(surplus), 'row')} that no area has as its id"
            note += f" ({named})" if named else ""
        table.keep_rows(join.rows_for(ids, areas, table, column)[self._parts.area])
        del table.columns[column]
        table.source.note(note)
        return [table]

    def _weights(self) -> dict[str, Any]:
        wanted = weights.wanted_columns(self._options, self._products, self._tables)
        own = {
            product: self._column(f"weights of {product}", column, weights.option_for(product))
            for product, column in wanted.by_product.items()
        }
        if own and len(own) == len(self._products) and not self._has_households(wanted.households):
            households = sum(values for _, values in own.values())
        else:
            _, households = self._column("households", wanted.households)
        if not own:
            return {"households": households}
        each = (own.get(product, ("households", households)) for product in self._products)
        names, values = zip(*each, strict=True)
        return {
            "households": households,
            "own_weights": np.column_stack(values),
            "weight_names": names,
        }

    def _has_households(self, chosen: str | None) -> bool:
        return bool(chosen) or any(columns.find(table, "households") for table in self._tables)

    def _column(self, role: str, chosen: str | None, option: str = "") -> tuple[str, Floats]:
        column, values = weights.read_weights(self._tables, chosen, option)
        is_joined = len(self._tables) > 1 and self._tables[0].columns.get(column) is values
        values = values[self._parts.first] if is_joined else self._parts.weights(values, column)
        self._used[role], self._summed[column] = column, values
        return column, values

    def _burden(self, chosen: str, option: str) -> tuple[str, Floats]:
        return self._column(f"burden {chosen}", chosen, option)

    def _quality(self) -> dict[str, Any]:
        chosen, source = self._options.quality_column, self._layer.table.source
        having = next((one for one in self._tables if columns.find(one, "quality", chosen)), None)
        if having is None and chosen is None:
            likely = [name for table in self._tables for name in columns.likely(table, "quality")]
            hint = f"; if {likely[0]!r} is one, name it with --quality-column" if likely else ""
            source.note(f"no quality column, so all areas are of one class{hint}")
            return {"quality": np.zeros(len(self._parts.ids), np.int64), "quality_classes": ("1",)}
        table = having or self._tables[0]
        column = self._used["quality"] = columns.require(table, "quality", chosen)
        quality, classes = classify(
            table.texts(column), lambda at, why: table.error(at, column, why)
        )
        return {"quality": self._parts.classes(quality, column), "quality_classes": classes}

    def _distances(self) -> Distances:
        layer, options = self._layer, self._options
        geometry: Distances | None
        if layer.shapes is not None:
            geometry = places.from_shapes(layer, self._parts)
        else:
            located = (places.from_coordinates(one, self._used) for one in self._tables[::-1])
            geometry = next((points for points in located if points is not None), None)
        if options.distances is not None:
            return Matrix(read_matrix(options.distances, self._parts.ids, options), geometry)
        if geometry is None:
            raise places.nowhere(layer.table)
        return geometry
