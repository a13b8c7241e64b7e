"""Columns and shapes as a GeoPackage or GeoJSON file, in the user's own CRS."""

import io
import warnings
from pathlib import Path

import pyogrio.raw
import shapely

from pgrasp.geometry.shapes import Shapes
from pgrasp.write.tables import Columns, unused_name


def write_layer(columns: Columns, geometry: Shapes, path: Path, driver: str, layer: str) -> None:
    kinds = {shape.geom_type for shape in geometry.shapes}
    mixed = kinds == {"Polygon", "MultiPolygon"}
    # A GeoPackage's own two columns give way to the user's.
    own = {"FID": unused_name("fid", columns), "GEOMETRY_NAME": unused_name("geom", columns)}
    # Through memory, so that a full disk is an OSError and never a half-written database.
    stream = io.BytesIO()
    with warnings.catch_warnings(action="ignore"):
        pyogrio.raw.write(
            stream,
            shapely.to_wkb(geometry.shapes),
            list(columns.values()),
            list(columns),
            driver=driver,
            layer=layer,
            crs=geometry.crs,
            geometry_type="MultiPolygon"
            if mixed
            else kinds.pop()
            if len(kinds) == 1
            else "Unknown",
            promote_to_multi=mixed,
            layer_options=own if driver == "GPKG" else {},
            # Older QGIS releases warn about the newest version of the format.
            dataset_options={"VERSION": "1.2"} if driver == "GPKG" else {},
        )
    path.write_bytes(stream.getvalue())
