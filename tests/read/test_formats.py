"""Every format gives the same instance, and pandas objects go by their labels."""

import json
import os
import shutil

import numpy as np
import pandas
import polars
import pyarrow
import pytest
import shapely
from pyarrow import parquet
from support.formats import MAPS, TABLES, areas_frame, save, save_rows
from support.instances import SHARES, same_problem, write_rows

import pgrasp
from pgrasp import PgraspError, build_instance, read_instance
from pgrasp.read.layers import gdal


@pytest.fixture(autouse=True)
def shares():
    write_rows("shares.csv", SHARES)


def from_arrays(frame, **changes):
    given = {
        "households": frame["Haushalte"].tolist(),
        "shares": [row[1:] for row in SHARES[1:]],
        "companies": [row[0] for row in SHARES[1:]],
        "polygons": list(frame.geometry),
        "crs": "EPSG:4326",
        "quality": frame["Qualität"].tolist(),
        "ids": frame["PLZ"].tolist(),
    }
    return build_instance(**given | changes)


@pytest.mark.parametrize("points", [False, True])
@pytest.mark.parametrize("kind", MAPS + TABLES)
def test_every_format_gives_the_same_instance(kind, points):
    frame = areas_frame(points=points)
    assert same_problem(read_instance(save(frame, kind), "shares.csv"), from_arrays(frame))


@pytest.mark.parametrize("kind", TABLES)
def test_shares_come_in_every_format_of_table(kind):
    instance = read_instance(save(areas_frame(), "gpkg"), save_rows(f"market.{kind}", SHARES))
    assert same_problem(instance, from_arrays(areas_frame()))


@pytest.mark.parametrize("kind", ["gpkg", "geojson", "shp", "fgb", "parquet", "gml"])
def test_a_projected_system_is_kept(kind):
    instance = read_instance(save(areas_frame().to_crs(25832), kind), "shares.csv")
    assert instance.distances.crs == "EPSG:25832"
    lengths = [
        one.distances.between(*np.array([[0], [11]]))
        for one in (instance, from_arrays(areas_frame()))
    ]
    assert lengths[0] == pytest.approx(lengths[1], rel=1e-3)


def test_many_points_are_read_as_few_are(monkeypatch):
    frame = areas_frame(points=True).assign(cell=pandas.array([2**60 + 1, None] * 6, "Int64"))
    few = read_instance(save(frame, "gpkg"), "shares.csv")
    monkeypatch.setattr(gdal, "_MANY_POINTS", 0)
    many = read_instance("areas.gpkg", "shares.csv")
    assert same_problem(few, many)
    assert few.columns["cell"].tolist() == many.columns["cell"].tolist() == [str(2**60 + 1), ""] * 6


@pytest.mark.parametrize("name", ["new!areas", "a;b", "{x}#1", os.fsdecode(b"K\xf6ln"), "vsizip"])
@pytest.mark.parametrize("kind", ["gpkg", "zip", "geojson", "xlsx"])
def test_the_named_file_is_read_whatever_its_name(name, kind):
    save(areas_frame(5), kind)
    shutil.move(save(areas_frame(), kind, "wanted"), f"{name}.{kind}")
    instance = read_instance(f"{name}.{kind}", "shares.csv", tau=9, beta=9)
    pgrasp.solve(instance, pgrasp.Parameters(iterations=1, polish=False), output="run.h5")
    assert pgrasp.load_run("run.h5").instance.n_areas == 12


def test_frames_bring_their_index_and_their_system():
    frame, wanted = areas_frame().set_index("PLZ"), from_arrays(areas_frame())
    market = pandas.read_csv("shares.csv", index_col="company")
    assert same_problem(read_instance(frame, market), wanted)
    built = build_instance(
        frame["Haushalte"], market, polygons=frame.geometry, quality=frame["Qualität"]
    )
    assert same_problem(built, wanted)
    assert built.products == ("freezing", "other")


def test_series_are_paired_by_their_index_or_refused():
    frame, wanted = areas_frame().set_index("PLZ"), from_arrays(areas_frame())
    market = pandas.read_csv("shares.csv", index_col="company")
    places = {"polygons": frame.geometry, "quality": frame["Qualität"], "companies": market.index}
    shuffled = frame["Haushalte"].sort_values()
    for ids in (frame.index, list(frame.index)):
        assert same_problem(build_instance(shuffled, market[::-1], ids=ids, **places), wanted)
    for households, changes in ((shuffled[1:], {}), (shuffled, {"quality": [1] * 12})):
        with pytest.raises(PgraspError, match="different indexes"):
            build_instance(households, market, **places | changes)
    labels = pandas.Series(["A", None, "B"] * 4, frame.index, "string")
    with pytest.raises(PgraspError, match=r"quality\[1\]: '<NA>' is no quality"):
        build_instance(frame["Haushalte"], market, polygons=frame.geometry, quality=labels)


def test_a_frame_of_distances_goes_by_its_labels():
    households = pandas.Series([1, 2, 3], list("abc"))
    matrix = pandas.DataFrame([[0, 5, 7], [5, 0, 9], [7, 9, 0]], list("cab"), list("cab"))
    assert build_instance(households, [1], distances=matrix).distances.matrix[0].tolist() == [
        0,
        9,
        5,
    ]


def test_the_published_files(shared_data):
    real = shared_data / "real"
    sheets = [
        read_instance(
            real / "landkreise_simplify200.geojson",
            real / "shares.csv",
            id_column="RS",
            attributes=f"{real / '04-kreise.xlsx'}#{sheet}",
            attributes_id_column=key,
            households_column="insgesamt",
        )
        for sheet, key in (
            ("Kreisfreie Städte u. Landkreise", "Schlüssel-nummer"),
            ("Tabelle2", None),
        )
    ]
    assert sheets[0].n_areas == 96
    assert same_problem(*sheets)
    counties = read_instance(real / "stl_hom.csv", real / "shares.csv", households_column="PO8893")
    assert (counties.n_areas, counties.distances.crs) == (78, "EPSG:4326")


@pytest.mark.parametrize("library", [pandas.DataFrame, polars.DataFrame, pyarrow.table])
def test_frames_of_any_library_are_paired_by_name_or_refused(library):
    market = library({"who": ["A", "B"], "cooling": [0.25, 0.75], "lamps": [0.5, 0.5]})
    places = library({"y": [0.0, 30.0], "x": [1.0, 41.0]})

    def built(**more):
        return build_instance([1, 1], market, points=places, crs="plane", ids=["a", "b"], **more)

    tonnes = library({"id": ["b", "a"], "t_LAMPS": [1.0, 2.0], "Cooling": [3.0, 4.0]})
    assert built(balance={"cost": library({"lamps": [1, 1], "cooling": [0, 2]})}).own_burdens[
        0
    ].amounts.tolist() == [[0, 1], [2, 1]]
    instance = built(weights=tonnes, companies=["B", "A"])
    assert (instance.weights.tolist(), instance.shares[0, 0]) == ([[4, 2], [3, 1]], 0.75)
    assert (instance.distances.coordinates[0].tolist(), instance.distances.crs) == ([1, 0], None)
    with pytest.raises(PgraspError, match="weights: its columns 'lamps', 'heat' cannot be paired"):
        built(weights=library({"lamps": [1, 2], "heat": [3, 4]}))
    with pytest.raises(PgraspError, match="distances: its rows 'a', 'c' cannot be paired"):
        built(distances=library({"a": [0, 2], "c": [2, 0]}))


def test_what_is_neither_a_file_nor_a_frame_is_refused():
    for units in (polars.LazyFrame({"id": [1]}), {"id": [1]}, 7):
        with pytest.raises(PgraspError, match="expected a file's name or a frame"):
            read_instance(units, "shares.csv")


@pytest.mark.parametrize("points", [False, True])
def test_shapes_as_wkb_or_geoarrow(points):
    frame = areas_frame(points=points)
    wanted, plain = from_arrays(frame), pandas.DataFrame(frame.drop(columns="geometry"))
    tagged = shapely.set_srid(frame.geometry.to_numpy(), 4326)
    plain.assign(geom=shapely.to_wkb(tagged, hex=True, include_srid=True)).to_csv("postgis.csv")
    plain.assign(geom=shapely.to_wkb(tagged, byte_order=0)).to_parquet("bare.parquet")
    frame.to_parquet("arrow.parquet", geometry_encoding="geoarrow")
    for name in ("postgis.csv", "bare.parquet", "arrow.parquet"):
        assert same_problem(read_instance(name, "shares.csv"), wanted)


@pytest.mark.parametrize("crs", ["srid:25832", "EPSG:25832"])
def test_parquets_own_type_of_geometry(crs):
    class Wkb(pyarrow.ExtensionType):
        def __arrow_ext_serialize__(self):
            return json.dumps({"crs": crs}).encode()

        @classmethod
        def __arrow_ext_deserialize__(cls, storage, _):
            return cls(storage, "geoarrow.wkb")

    frame = areas_frame().to_crs(25832)
    shapes = Wkb(pyarrow.binary(), "geoarrow.wkb").wrap_array(
        pyarrow.array(frame.geometry.to_wkb())
    )
    table = pyarrow.table({"id": frame["PLZ"], "hh": frame["Haushalte"], "shape": shapes})
    parquet.write_table(table, "own.parquet", store_schema=False)
    distances = read_instance("own.parquet", "shares.csv").distances
    assert (distances.crs, list(distances.shapes)) == ("EPSG:25832", list(frame.geometry))


def test_parquet_keeps_a_range_index_in_its_metadata():
    frame = areas_frame().drop(columns="PLZ").set_axis(pandas.RangeIndex(10, 130, 10, name="Nr"))
    assert read_instance(save(frame, "parquet"), "shares.csv").ids[:2] == ("10", "20")


@pytest.mark.parametrize("kind", ["gpkg", "fgb", "parquet"])
def test_a_maps_dates_stay_dates_and_its_text_stays_text(kind):
    moments = pandas.to_datetime(["2024-05-01 10:30", None] * 6)
    frame = areas_frame().assign(seen=moments, code="2024-05-01")
    kept = read_instance(save(frame, kind), "shares.csv").columns
    assert np.array_equal(kept["seen"], moments.to_numpy(), equal_nan=True)
    assert kept["code"][0] == "2024-05-01"
