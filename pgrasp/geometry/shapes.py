"""The areas as shapely geometries, for maps and exports."""

from typing import NamedTuple

from pgrasp.geometry.matrix import Matrix
from pgrasp.geometry.points import Points
from pgrasp.model.arrays import Array
from pgrasp.model.distances import Distances


class Shapes(NamedTuple):
    shapes: Array
    crs: str | None


def shapes_of(distances: Distances | None) -> Shapes | None:
    """None where the areas have no place in a plane, as with a bare distance matrix."""
    import shapely

    from pgrasp.geometry.polygons import Polygons

    if isinstance(distances, Matrix):
        return shapes_of(distances.backdrop)
    if isinstance(distances, Points) and distances.coordinates.shape[1] == 2:
        return Shapes(shapely.points(distances.coordinates), distances.crs)
    return Shapes(distances.shapes, distances.crs) if isinstance(distances, Polygons) else None
