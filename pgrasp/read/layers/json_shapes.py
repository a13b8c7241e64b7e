"""Shapes from the geometry objects of GeoJSON and TopoJSON."""

from typing import Any

import numpy as np
import shapely

from pgrasp.model.arrays import Floats


class Arcs:
    """TopoJSON stores each border once, as steps on a grid, and its shapes list their borders."""

    def __init__(self, topology: dict[str, Any], most_vertices: int) -> None:
        self._transform, self._vertices_left = topology.get("transform"), most_vertices
        arcs = (_points(arc) for arc in topology.get("arcs", ()))
        self._arcs = [self.place(arc.cumsum(axis=0)) if self._transform else arc for arc in arcs]

    def place(self, on_grid: Floats) -> Floats:
        if not self._transform:
            return on_grid
        return on_grid * self._transform["scale"] + self._transform["translate"]

    def line(self, numbers: list[int]) -> Floats:
        """A negative number stands for an arc walked backwards."""
        arcs = [self._arcs[at] if at >= 0 else self._arcs[~at][::-1] for at in numbers]
        self._vertices_left -= sum(map(len, arcs))
        if self._vertices_left < 0:
            raise ValueError("the map has too many vertices")
        return np.concatenate([arcs[0], *(arc[1:] for arc in arcs[1:])])


def shape_of(geometry: dict[str, Any] | None, arcs: Arcs | None) -> shapely.Geometry | None:
    if geometry is None or (kind := geometry.get("type")) is None:
        return None
    if kind == "made" and isinstance(geometry["shape"], shapely.Geometry):
        return geometry["shape"]
    if kind == "GeometryCollection":
        return shapely.GeometryCollection([shape_of(one, arcs) for one in geometry["geometries"]])
    single = str(kind).removeprefix("Multi")
    if single not in ("Point", "LineString", "Polygon"):
        raise ValueError(f"{str(kind)[:40]!r} is no type of geometry")
    content = geometry["arcs" if arcs and single != "Point" else "coordinates"]
    if single == kind:
        return _single(single, content, arcs)
    return getattr(shapely, kind)([_single(single, part, arcs) for part in content])


def _single(kind: str, content: list[Any], arcs: Arcs | None) -> shapely.Geometry:
    if not content or (kind == "Point" and None in content[:2]):
        return getattr(shapely, kind)()
    if kind == "Point":
        place = _points([content])
        return shapely.points(arcs.place(place) if arcs else place)[0]
    line = arcs.line if arcs else _points
    if kind == "LineString":
        return shapely.linestrings(line(content))
    # A ring that simplifying has collapsed is filled up, and repaired like any invalid polygon.
    rings = (
        np.pad(ring, ((0, 4 - len(ring)), (0, 0)), "edge") if len(ring) < 4 else ring
        for ring in map(line, content)
    )
    shell, *holes = map(shapely.linearrings, rings)
    return shapely.polygons(shell, holes or None)


def _points(positions: list[Any]) -> Floats:
    try:
        points = np.array(positions, float)
    except ValueError:  # only some have a height
        points = np.array([position[:2] for position in positions], float)
    if points.ndim != 2 or points.shape[1] < 2 or not np.isfinite(points[:, :2]).all():
        raise ValueError("a position is not two finite numbers")
    return points[:, :2]
