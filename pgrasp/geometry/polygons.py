"""Distances between polygons: the shortest gap, which is 0 for neighbours."""

import copy
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Self

import numpy as np
import shapely

from pgrasp.geometry import earth, scan
from pgrasp.geometry.points import Points, checked_coordinates
from pgrasp.model.arrays import Array, Floats, Ints
from pgrasp.model.distances import Distances

_QUERY_BLOCK = 256
_PAIRS_A_TASK = 4_000
_THREADS = 4


class Polygons(Distances):
    """Valid, non-empty shapely geometries in `crs`. Without one they lie in a plane."""

    def __init__(self, shapes: Array, crs: str | None = None) -> None:
        self.shapes = shapes
        self.crs = crs
        self.unit = "m" if crs else ""
        self._flat = shapes
        self._chart = None
        vertices = checked_coordinates(shapely.get_coordinates(shapes))
        if crs and not earth.is_flat(crs, vertices):
            self._chart = earth.Chart(crs, vertices)
            self._flat = shapely.transform(shapes, self._chart.project)
        self._centroids = Points(shapely.get_coordinates(shapely.centroid(self._flat)))

    def __len__(self) -> int:
        return len(self.shapes)

    def between(self, first: Ints, second: Ints) -> Floats:
        gaps = _gaps(self._flat[first], self._flat[second])
        if self._chart is not None:
            apart = gaps > 0
            lines = shapely.shortest_line(self._flat[first[apart]], self._flat[second[apart]])
            ends = shapely.get_coordinates(lines)
            gaps[apart] = self._chart.geodesic(ends[0::2], ends[1::2])
        return gaps

    def subset(self, areas: Ints) -> Self:
        part = copy.copy(self)
        part.shapes, part._flat = self.shapes[areas], self._flat[areas]
        part._centroids = self._centroids.subset(areas)
        return part

    def positions(self) -> Floats:
        return self._centroids.positions()

    def nearest(self, centres: Ints, count: int) -> Ints:
        return self._centroids.nearest(centres, count)

    def _candidates(self, radius: float, limit: int) -> tuple[Ints, Ints] | None:
        margin = radius * (self._chart.stretch if self._chart else 1)
        windows = shapely.box(*(shapely.bounds(self._flat) + margin * np.array([-1, -1, 1, 1])).T)
        tree = shapely.STRtree(self._flat)

        def parts() -> Iterator[tuple[Ints, Ints]]:
            for start in range(0, len(self), _QUERY_BLOCK):
                first, second = tree.query(windows[start : start + _QUERY_BLOCK])
                yield first + start, second

        return scan.collect(parts(), limit)

    def _crowds(self, size: int, count: int) -> Ints:
        return self._centroids._crowds(size, count)


def _gaps(ones: Array, others: Array) -> Floats:
    """Uses threads for many pairs: GEOS releases the GIL, and the other ranks are waiting."""
    if len(ones) <= _PAIRS_A_TASK:
        return shapely.distance(ones, others)
    cuts = range(_PAIRS_A_TASK, len(ones), _PAIRS_A_TASK)
    with ThreadPoolExecutor(_THREADS) as pool:
        parts = pool.map(shapely.distance, np.split(ones, cuts), np.split(others, cuts))
        return np.concatenate(list(parts))


def repair(shapes: Array) -> tuple[Array, int]:
    """The shapes in two dimensions and made valid, and the number that needed repair."""
    shapes = shapely.force_2d(shapes)
    invalid = ~shapely.is_valid(shapes)
    shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure", keep_collapsed=True)
    return shapes, int(invalid.sum())
