"""Seeded instances, as objects and as files."""

import csv
from pathlib import Path

import numpy as np
import shapely

import pgrasp

COMPANIES = ["Nordkühl", "Weißware Süd", "Ost, West & Co"]
SHARES = [
    ["company", "freezing", "other"],
    [COMPANIES[0], 0.325, 0.3],
    [COMPANIES[1], 0.35, 0.375],
    [COMPANIES[2], 0.325, 0.325],
]


def random_instance(seed, areas=30, companies=4, products=2, **settings):
    rng = np.random.default_rng(seed)
    shares = rng.uniform(0.75, 1.25, (companies, products))
    settings = {"tau": 0.1, "beta": 0.35, "points": rng.uniform(0, 100, (areas, 2))} | settings
    households = rng.uniform(100, 1000, areas)
    quality = rng.permutation(areas) % 3 + 1
    return pgrasp.build_instance(households, shares / shares.sum(0), quality=quality, **settings)


def awkward_instance(seed):
    """Tiny, with coincident points, ties, zero weights, zero shares, n ≤ m or m = 1."""
    rng = np.random.default_rng(seed)
    products, companies = rng.integers(1, 3), rng.integers(1, 5)
    most_areas = min(9, int(np.log(70_000) / np.log(max(companies**products, 2))))
    areas = rng.integers(1, most_areas + 1) if rng.random() < 0.3 else most_areas
    households = rng.integers(0, 5, areas) * rng.choice([1, 0.1])
    households[0] += 1
    parts = rng.integers(0, 4, (companies, products)) + rng.choice([0, 2])
    parts[0] += 1
    return pgrasp.build_instance(
        households,
        parts / parts.sum(0),
        points=rng.integers(0, rng.choice([2, 4, 50]), (areas, 2)),
        quality=rng.integers(0, rng.integers(1, 3), areas),
        tau=rng.choice([0, 0.1, 0.25, 0.5, 1, 3]),
        beta=rng.choice([0.2, 0.5, 1, 3, np.inf]),
        max_splits=int(rng.integers(0, 4)),
    )


def chessboard():
    """Squares that do not touch are at most a quarter of it, and the leader wants 40%."""
    x, y = np.indices((8, 8)).reshape(2, -1)
    shares = [0.4, 0.15, 0.15, 0.15, 0.15]
    squares = shapely.box(x, y, x + 1, y + 1)
    return pgrasp.build_instance(
        np.full(64, 10), shares, polygons=squares, tau=0.1, beta=np.inf, companies="ABCDE"
    )


def unit_rows(count=45):
    rng = np.random.default_rng(5)
    rows = [["id", "name", "lon", "lat", "households", "quality"]]
    for area in range(count):
        lon, lat = rng.uniform((7, 48), (13, 54)).round(5).tolist()
        households = int(rng.integers(700, 9_000))
        rows.append(
            [f"{1139 + 2011 * area:05}", f"Städtchen {area}", lon, lat, households, area % 3 + 1]
        )
    return rows


def write_rows(name, rows, encoding="utf-8", **dialect):
    with Path(name).open("w", encoding=encoding, newline="") as stream:
        csv.writer(stream, **dialect).writerows(rows)


def write_workbook(name, **sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(name)


def write_planner_files():
    write_rows("units.csv", unit_rows())
    write_rows("shares.csv", SHARES)


def write_map(name, shapes, crs="EPSG:25832", driver=None, layer=None, **columns):
    import pyogrio.raw
    import shapely

    fields = [np.array(v, object if isinstance(v[0], str) else None) for v in columns.values()]
    kind = shapes[-1].geom_type if str(name).endswith(".shp") else "Unknown"
    wkb = shapely.to_wkb(np.array(shapes, object))
    pyogrio.raw.write(
        str(name),
        wkb,
        fields,
        list(columns),
        crs=crs,
        driver=driver,
        layer=layer,
        geometry_type=kind,
    )


def distance_matrix(instance):
    first, second = np.indices((instance.n_areas,) * 2).reshape(2, -1)
    return instance.distances.between(first, second).reshape(instance.n_areas, -1)


def same_problem(one, other):
    return (
        (one.ids, one.companies, one.quality_classes)
        == (other.ids, other.companies, other.quality_classes)
        and np.array_equal(one.households, other.households)
        and np.array_equal(one.quality, other.quality)
        and np.array_equal(one.shares, other.shares)
        and np.array_equal(distance_matrix(one), distance_matrix(other))
    )
