"""Which coordinate reference system some coordinates are in. Where that is doubtful, it asks."""

import numpy as np

from pgrasp.geometry import earth
from pgrasp.model.arrays import Floats
from pgrasp.model.errors import naming
from pgrasp.read.layers.layer import Layer
from pgrasp.read.source import Source

PLANE = "plane"
_ASK_FOR_CRS = f"pass --crs {earth.LONLAT} for lon/lat, or --crs {PLANE} for plain lengths"
LOCAL_METRES = 'LOCAL_CS["local",UNIT["metre",1],AXIS["Easting",EAST],AXIS["Northing",NORTH]]'


def declared(layer: Layer) -> str | None:
    is_placeholder = "undefined" in (layer.crs or "")[:60].lower()  # as a GeoPackage has it
    return None if is_placeholder else layer.crs


def of_layer(layer: Layer, vertices: Floats) -> str | None:
    source, crs = layer.table.source, declared(layer)
    if given := source.options.crs:
        return None if given == PLANE else given
    if crs:
        with naming(source.name):
            if _look_like_degrees(vertices) and not earth.is_geographic(crs):
                raise source.error(
                    f"declares {earth.parse(crs).name}, but its coordinates look like degrees; "
                    f"pass --crs {earth.LONLAT} if they are, or repeat its system with --crs"
                )
        return crs
    is_custom = layer.is_lonlat_by_custom or (layer.is_from_wkt and _look_like_degrees(vertices))
    if is_custom and earth.could_be_degrees(vertices):
        source.note("no coordinate reference system is declared, so lon/lat is assumed")
        return earth.LONLAT
    if _look_like_degrees(vertices):
        raise source.error(f"has no coordinate reference system; {_ASK_FOR_CRS}")
    source.note("no coordinate reference system is declared, so distances are in its own unit")
    return None


def of_plain_numbers(source: Source, coordinates: Floats, what: str) -> str | None:
    if given := source.options.crs:
        return None if given == PLANE else given
    if _look_like_degrees(coordinates):
        raise source.error(f"{what} look like degrees; {_ASK_FOR_CRS}")
    if earth.could_be_degrees(coordinates) and (coordinates % 0.5).any():
        source.note(f"took {what} as lengths; if they are degrees, pass --crs {earth.LONLAT}")
    return None


def in_metres(crs: str | None, notes: list[str]) -> tuple[float, str | None]:
    """The factor that brings a site's own system to metres, and the system after that."""
    if crs is None or crs == earth.LONLAT or not (system := earth.parse(crs)).is_engineering:
        return 1.0, crs
    axis = system.axis_info[0]
    if axis.unit_conversion_factor == 1:
        return 1.0, crs
    notes.append(f"converted the coordinates from the unit {axis.unit_name!r} to metres")
    return axis.unit_conversion_factor, LOCAL_METRES


def _look_like_degrees(coordinates: Floats) -> bool:
    """A country lies clear of (0, 0), and a made-up plane reaches it but for a chance gap."""
    if not earth.could_be_degrees(coordinates):
        return False
    low, high = coordinates.min(axis=0), coordinates.max(axis=0)
    gap = np.maximum(low, -high).max()
    by_chance = np.clip(8 / len(coordinates), 0.15, 0.5) * (high - low).max()
    return bool(gap > by_chance and (coordinates % 0.5).any())
