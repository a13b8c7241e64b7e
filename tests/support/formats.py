"""One instance, saved in every format."""

import json
import zipfile
from pathlib import Path

import geopandas
import numpy as np
import shapely
import xlwt

from support.instances import write_rows, write_workbook

MAPS = [
    "gpkg",
    "geojson",
    "geojsonl",
    "topojson",
    "shp",
    "zip",
    "fgb",
    "parquet",
    "kml",
    "kmz",
    "gml",
]
TABLES = ["csv", "xlsx", "xls", "ods"]


def areas_frame(count=12, points=False):
    rng = np.random.default_rng(3)
    west, south = 9 + np.arange(count) % 4 / 4, 50 + np.arange(count) // 4 / 4
    size = rng.integers(4, 17, count) / 64
    shapes = (
        shapely.points(west, south)
        if points
        else shapely.box(west, south, west + size, south + size)
    )
    columns = {
        "PLZ": [f"{1001 + 7 * area:05}" for area in range(count)],
        "Haushalte": rng.integers(700, 9_000, count),
        "Qualität": [("gut", "mittel", "schlecht")[area % 3] for area in range(count)],
    }
    return geopandas.GeoDataFrame(columns, geometry=shapes, crs="EPSG:4326")


def save(frame, kind, stem="areas"):
    name = f"{stem}.{kind}"
    if kind in TABLES:
        table = frame.to_wkt(rounding_precision=-1)
        save_rows(name, [list(table.columns), *table.astype(object).to_numpy().tolist()])
    elif kind == "parquet":
        frame.to_parquet(name)
    elif kind == "topojson":
        Path(name).write_text(json.dumps(_topology(frame)))
    elif kind in ("zip", "kmz"):
        save(frame, "shp" if kind == "zip" else "kml", f"{stem}-{kind}")
        with zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED) as archive:
            for part in Path().glob(f"{stem}-{kind}.*"):
                archive.write(part)
    elif kind == "fgb":
        frame.to_file(name, SPATIAL_INDEX="NO")
    else:
        frame.to_file(name, driver={"kml": "KML", "geojsonl": "GeoJSONSeq"}.get(kind))
    return name


def save_rows(name, rows):
    if name.endswith(".csv"):
        write_rows(name, rows)
    elif name.endswith(".xlsx"):
        write_workbook(name, table=rows)
    elif name.endswith(".ods"):
        import pandas

        padded = [[*row, *[None] * (max(map(len, rows)) - len(row))] for row in rows]
        pandas.DataFrame(padded, dtype=object).to_excel(name, header=False, index=False)
    else:
        book = xlwt.Workbook()
        sheet = book.add_sheet("table")
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                sheet.write(row, column, cell)
        book.save(name)
    return name


def _topology(frame):
    features, arcs = json.loads(frame.to_json())["features"], []
    for feature in features:
        feature |= feature.pop("geometry")
        if feature["type"] == "Polygon":
            arcs += feature.pop("coordinates")
            feature["arcs"] = [[len(arcs) - 1]]
    collection = {"type": "GeometryCollection", "geometries": features}
    return {"type": "Topology", "arcs": arcs, "objects": {"areas": collection}}
