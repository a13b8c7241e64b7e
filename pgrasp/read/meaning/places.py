"""Where the areas are: a layer's shapes, or a table's coordinates."""

from typing import NamedTuple

import numpy as np

from pgrasp.geometry import earth
from pgrasp.geometry.points import Points
from pgrasp.model import limits
from pgrasp.model.arrays import Array, Floats
from pgrasp.model.distances import Distances
from pgrasp.model.errors import PgraspError, naming, some
from pgrasp.model.wording import counted
from pgrasp.read.layers import wkt
from pgrasp.read.layers.layer import Layer
from pgrasp.read.meaning import columns, systems
from pgrasp.read.meaning.parts import Parts
from pgrasp.read.meaning.systems import PLANE
from pgrasp.read.options import Options
from pgrasp.read.source import Source
from pgrasp.read.tables.numbers import numbers, small_numbers
from pgrasp.read.tables.table import Table

_FEWEST_TO_TELL = 8


class Axes(NamedTuple):
    columns: tuple[str, str]
    are_lonlat: bool


def with_shapes_of_a_column(layer: Layer, used: dict[str, str]) -> Layer:
    """A column of WKT is the geometry, unless the user named columns of coordinates."""
    options = layer.table.source.options
    chosen = options.x_column or options.y_column or options.lon_column or options.lat_column
    if chosen or (column := wkt.shape_column(layer.table)) is None:
        return layer
    used["shapes"] = column
    return wkt.read_shapes(layer.table, column)


def from_shapes(layer: Layer, parts: Parts) -> Distances:
    table, shapes = layer.table, layer.shapes
    assert shapes is not None
    vertices = _vertices(table, shapes)
    crs = systems.of_layer(layer, vertices)
    if len(vertices) == len(shapes):
        _refuse_null_island(table, "geometry", vertices, crs)
    return _noted_distances(table.source, parts.shapes(shapes), crs)


def shape_distances(shapes: Array, crs: str | None, notes: list[str]) -> Distances:
    """`shapes` are shapely geometries, or the coordinates of points."""
    scale, crs = systems.in_metres(crs, notes)
    if shapes.ndim > 1:
        return Points(shapes * scale if scale != 1 else shapes, crs)
    import shapely

    from pgrasp.geometry.polygons import repair, unwrap
    from pgrasp.geometry.world import polygon_distances

    if (shapely.get_type_id(shapes) == shapely.GeometryType.POINT).all():
        return Points(scale * shapely.get_coordinates(shapes), crs)
    if scale != 1:
        shapes = shapely.transform(shapes, lambda vertices: scale * vertices)
    if earth.is_geographic(crs):
        shapes, crossing = unwrap(shapes)
        if crossing:
            notes.append(f"took {counted(crossing, 'polygon')} to cross the date line")
    shapes, repaired = repair(shapes)
    if repaired:
        notes.append(f"repaired {counted(repaired, 'invalid polygon')}")
    return polygon_distances(shapes, crs)


def find_axes(table: Table, options: Options) -> Axes | None:
    """None if the table has no coordinates."""
    chose_plane = options.x_column or options.y_column
    chose_globe = options.lon_column or options.lat_column
    has_globe = not chose_plane and columns.find(table, "lon") and columns.find(table, "lat")
    if chose_globe or (has_globe and not (options.crs and columns.find(table, "x"))):
        lon = columns.require(table, "lon", options.lon_column)
        return Axes((lon, columns.require(table, "lat", options.lat_column)), are_lonlat=True)
    if chose_plane or columns.find(table, "x") or columns.find(table, "y"):
        x = columns.require(table, "x", options.x_column)
        return Axes((x, columns.require(table, "y", options.y_column)), are_lonlat=False)
    return None


def axes_of_another_table(table: Table, options: Options) -> Axes | None:
    """The columns that were chosen for the areas if it has those too, or else the usual ones."""
    names = options.x_column, options.y_column, options.lon_column, options.lat_column
    chosen = [name for name in names if name]
    has_chosen = chosen and all(map(table.named, chosen))
    return find_axes(table, options if has_chosen else table.source.options)


def coordinates(table: Table, axes: Axes) -> Floats:
    first, second = axes.columns
    if axes.are_lonlat:
        both = [small_numbers(table, first, -180, 360), small_numbers(table, second, -90, 90)]
    else:
        both = [numbers(table, name, signed=True) for name in axes.columns]
    table.columns.update(zip(axes.columns, both, strict=True))
    return np.column_stack(both)


def centres(table: Table, shapes: Array) -> Floats:
    """One point for each of a layer's shapes."""
    vertices = _vertices(table, shapes)
    if len(vertices) == len(shapes):
        return vertices
    import shapely

    return shapely.get_coordinates(shapely.centroid(shapes))


def from_coordinates(table: Table, used: dict[str, str]) -> Distances | None:
    """None if the table has no coordinates. Adds the columns that it takes to `used`."""
    options, source = table.source.options, table.source
    if (axes := find_axes(table, options)) is None:
        return None
    points, (first, second) = coordinates(table, axes), axes.columns
    crs: str | None
    if axes.are_lonlat:
        used["lon"], used["lat"] = first, second
        crs = options.crs or earth.LONLAT
        if crs == PLANE or not earth.is_geographic(crs):
            raise source.error(f"holds lon/lat, which --crs {crs} contradicts")
    else:
        used["x"], used["y"] = first, second
        crs = systems.of_plain_numbers(source, points, f"the columns {first!r} and {second!r}")
    _refuse_null_island(table, first, points, crs)
    return _noted_distances(source, points, crs)


def _noted_distances(source: Source, shapes: Array, crs: str | None) -> Distances:
    notes: list[str] = []
    with naming(source.name):
        distances = shape_distances(shapes, crs, notes)
    for note in notes:
        source.note(note)
    return distances


def nowhere(table: Table) -> PgraspError:
    for first, second in (("lon", "lat"), ("x", "y")):
        if (one := columns.likely(table, first)) and (other := columns.likely(table, second)):
            return table.source.error(
                f"no columns of coordinates. Likely: {some(one + other, 30)}. "
                f"Add --{first}-column {one[0]!r} --{second}-column {other[0]!r}, or name others"
            )
    return table.source.error(
        f"no columns x and y, or lon and lat, and none of WKT, among "
        f"{some(list(table.columns), 12)}. "
        "Name them with --x-column and --y-column or --lon-column and --lat-column, give "
        "--distances, or give a map first and this table as --attributes"
    )


def _vertices(table: Table, shapes: Array) -> Floats:
    """All vertices, once every shape has proven usable."""
    vertices, owners, faults = shapes, np.arange(len(shapes)), []
    if shapes.ndim == 1:
        import shapely

        vertices, owners = shapely.get_coordinates(shapes, return_index=True)
        faults = [
            (shapely.get_num_coordinates(shapes) == 0, "is empty"),
            (shapely.get_dimensions(shapes) == 1, "is a line, not a polygon or a point"),
        ]
    wild = owners[~(np.abs(vertices) <= limits.MAGNITUDE).all(axis=1)]
    faults.append((np.isin(np.arange(len(shapes)), wild), "is empty, or not finite"))
    for faulty, cause in faults:
        if len(rows := np.flatnonzero(faulty)):
            others = f", as in {table.rows_in_words(rows[1:])}" if len(rows) > 1 else ""
            raise table.error(rows[0], "geometry", f"the geometry {cause}{others}")
    return vertices


def _refuse_null_island(table: Table, column: str, points: Floats, crs: str | None) -> None:
    """A geocoder that finds nothing writes (0, 0), which lies far from any real map."""
    at_origin = ~points.any(axis=1)
    if not at_origin.any() or table.source.options.crs == PLANE:
        return
    others = points[~at_origin]
    if len(others) < _FEWEST_TO_TELL and not (earth.is_geographic(crs) and (others % 1).any()):
        return
    nearest = np.hypot(*others.T).min()
    if nearest > (
        5 if earth.is_geographic(crs) and (others % 1).any() else np.ptp(others, 0).max()
    ):
        rows = np.flatnonzero(at_origin)
        raise table.error(
            rows[0],
            column,
            f"{counted(len(rows), 'area')} at (0, 0), far from all others, so the coordinates seem "
            f"to be missing ({table.rows_in_words(rows)}); fill them in, or remove those areas",
        )
