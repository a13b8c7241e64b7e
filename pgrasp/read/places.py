"""Where the areas are: a layer's shapes, or a table's coordinates."""

import numpy as np

from pgrasp.geometry import earth
from pgrasp.geometry.points import Points
from pgrasp.model import limits
from pgrasp.model.arrays import Array, Floats
from pgrasp.model.distances import Distances
from pgrasp.model.errors import PgraspError, naming
from pgrasp.read.layer import Layer
from pgrasp.read.numbers import numbers, small_numbers
from pgrasp.read.options import Options
from pgrasp.read.table import Table

PLANE = "plane"
_ASK_FOR_CRS = f"pass --crs {earth.LONLAT} for lon/lat, or --crs {PLANE} for plain lengths"


def from_shapes(layer: Layer, options: Options, notes: list[str]) -> Distances:
    import shapely

    table = layer.table
    with np.errstate(invalid="ignore"):
        shapes = shapely.from_wkb(layer.wkb, on_invalid="fix")
    vertices, owners = shapely.get_coordinates(shapes, return_index=True)
    wild = owners[~(np.abs(vertices) <= limits.MAGNITUDE).all(axis=1)]
    for faulty, cause in (
        (shapely.get_num_coordinates(shapes) == 0, "the geometry is empty"),
        (np.isin(np.arange(len(shapes)), wild), "the geometry has a coordinate that is not finite"),
        (shapely.get_dimensions(shapes) == 1, "the geometry is a line, not a polygon or a point"),
    ):
        if faulty.any():
            raise table.error(int(faulty.argmax()), "geometry", cause)

    crs = options.crs or layer.crs
    if crs and not options.crs and "undefined" in crs[:60].lower():
        crs = None  # a GeoPackage's placeholder
    if crs is None and earth.could_be_degrees(vertices):
        if layer.is_json:
            crs = earth.LONLAT
            notes.append("no coordinate reference system is declared, so lon/lat is assumed")
        elif _look_like_degrees(vertices):
            raise PgraspError(f"{table.source}: has no coordinate reference system; {_ASK_FOR_CRS}")
    with naming(table.source):
        return shape_distances(shapes, None if crs == PLANE else crs, notes)


def shape_distances(shapes: Array, crs: str | None, notes: list[str]) -> Distances:
    import shapely

    from pgrasp.geometry.polygons import Polygons, repair

    if (shapely.get_type_id(shapes) == shapely.GeometryType.POINT).all():
        return Points(shapely.get_coordinates(shapes), crs)
    shapes, repaired = repair(shapes)
    if repaired:
        notes.append(f"repaired {repaired:,} invalid polygon{'s' * (repaired > 1)}")
    return Polygons(shapes, crs)


def from_coordinates(table: Table, options: Options, used: dict[str, str]) -> Points | None:
    """None if the table has no coordinates. Adds the columns that it takes to `used`."""
    chose_plane = options.x_column or options.y_column
    chose_globe = options.lon_column or options.lat_column
    has_globe = not chose_plane and table.find("lon") and table.find("lat")
    if chose_globe or (has_globe and not (options.crs and table.find("x"))):
        used["lon"] = table.require("lon", options.lon_column)
        used["lat"] = table.require("lat", options.lat_column)
        lon = small_numbers(table, used["lon"], -180, 360)
        coordinates = np.column_stack([lon, small_numbers(table, used["lat"], -90, 90)])
        crs = options.crs or earth.LONLAT
        if options.crs and (crs == PLANE or not earth.parse(crs).is_geographic):
            raise PgraspError(f"{table.source}: holds lon/lat, which --crs {crs} contradicts")
    elif chose_plane or table.find("x") or table.find("y"):
        used["x"] = table.require("x", options.x_column)
        used["y"] = table.require("y", options.y_column)
        axes = [numbers(table, used[axis], options.decimal, signed=True) for axis in "xy"]
        coordinates, crs = np.column_stack(axes), options.crs or PLANE
        if not options.crs and _look_like_degrees(coordinates):
            raise PgraspError(
                f"{table.source}: the columns {used['x']!r} and {used['y']!r} look like degrees; "
                f"{_ASK_FOR_CRS}"
            )
    else:
        return None
    with naming(table.source):
        return Points(coordinates, None if crs == PLANE else crs)


def _look_like_degrees(coordinates: Floats) -> bool:
    """A country lies far from (0, 0) for its size, and a made-up plane does not."""
    extent = np.ptp(coordinates, axis=0)
    far_out = (np.abs(coordinates).min(axis=0) > extent.max() / 2).any()
    return bool(earth.could_be_degrees(coordinates) and far_out and (coordinates % 0.5).any())
