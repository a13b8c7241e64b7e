"""Features with one id, which are the parts of one area, such as a postcode and its islands."""

import numpy as np

from pgrasp.model.arrays import Array, Floats
from pgrasp.model.instance import all_distinct
from pgrasp.model.wording import counted, number
from pgrasp.read.layers.layer import Layer


class Parts:
    def __init__(self, layer: Layer, id_column: str) -> None:
        table, self._layer = layer.table, layer
        self._names = names = table.texts(id_column)
        self.ids = tuple(names if all_distinct(names) else dict.fromkeys(names))
        self.advice = ""  # where the rows of one id may be something else than parts
        self.are_several = len(self.ids) < len(names)
        self.area = self.first = np.arange(len(names))
        if not self.are_several:
            return
        if not _has_polygons(layer):
            table.unique_texts(id_column, "id")
        index = {name: area for area, name in enumerate(self.ids)}
        self.area = np.array([index[name] for name in names])
        self.first = np.unique(self.area, return_index=True)[1]
        several = np.flatnonzero(np.bincount(self.area) > 1)
        features = counted(len(names) - len(self.ids) + len(several), table.row_word)
        table.source.note(
            f"merged {features} that share an id into {counted(len(several), 'area')}, "
            f"such as {self.ids[several[0]]!r}"
        )

    def weights(self, values: Floats, column: str) -> Floats:
        """Each part may repeat the weight of the whole, or have a weight of its own."""
        table = self._layer.table
        if not self.are_several:
            return values
        if table.source.options.sum_parts:
            table.source.note(f"added up {column} over the parts of each area")
            return np.bincount(self.area, values).astype(float)
        remedy = "add --sum-parts if each has its own, or else make them agree"
        if self.advice:
            remedy = f"so these are hardly parts of an area. {self.advice}"
        if column in table.columns:
            self._refuse_differing(values, column, remedy)
            table.source.note(
                f"counted {column} once for an area's parts; --sum-parts adds them up"
            )
        return values[self.first]

    def classes(self, values: Array, column: str) -> Array:
        self._refuse_differing(values, column, "make them agree, or give each its own id")
        return values[self.first]

    def shapes(self, shapes: Array) -> Array:
        if not self.are_several:
            return shapes
        import shapely

        merged, order = shapes[self.first], np.argsort(self.area, kind="stable")
        for area, rows in enumerate(np.split(order, np.bincount(self.area).cumsum()[:-1])):
            if len(rows) > 1:
                merged[area] = shapely.union_all(shapely.make_valid(shapes[rows]))
        return merged

    def _refuse_differing(self, values: Array, column: str, remedy: str) -> None:
        table = self._layer.table
        if len(differing := np.flatnonzero(values != values[self.first][self.area])):
            row = int(differing[0])
            first = int(self.first[self.area[row]])
            cells = (table.cells(column)[at] for at in (row, first))
            one, other = (repr(cell) if isinstance(cell, str) else number(cell) for cell in cells)
            raise table.error(
                row,
                column,
                f"has {one}, but {table.rows_in_words([first])} with the same id "
                f"{self._names[row][:60]!r} has {other}; {remedy}",
            )


def _has_polygons(layer: Layer) -> bool:
    if layer.shapes is None or layer.shapes.ndim > 1:
        return False
    import shapely

    return bool((shapely.get_dimensions(layer.shapes) == 2).any())
