"""Shapes, coordinates and features that could be mistaken."""

import json
from pathlib import Path

import numpy as np
import pyproj
import pytest
import shapely
from support.formats import areas_frame, save
from support.instances import distance_matrix, write_map, write_rows

import pgrasp
from pgrasp import PgraspError, build_instance, read_instance
from pgrasp.geometry.shapes import drawn_flat, shapes_of

pytestmark = [pytest.mark.usefixtures("planner_files"), pytest.mark.filterwarnings("ignore")]
GEOD = pyproj.Geod(ellps="WGS84")


def read(name, **options):
    return read_instance(name, "shares.csv", **options)


def edited_geojson(edit):
    document = json.loads(areas_frame().to_json())
    edit(document)
    Path("map.geojson").write_text(json.dumps(document))
    return read("map.geojson")


def on_the_globe(shapes):
    return build_instance(np.ones(len(shapes)), [1], polygons=shapes, crs="EPSG:4326")


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda d: d["features"][2].update(type="feature"), "feature 3: its type is 'feature'"),
        (lambda d: d["features"][2]["geometry"].update(type="Poligon"), "feature 3.*'Poligon'"),
        (
            lambda d: d["features"][2]["geometry"]["coordinates"][0][1].pop(),
            "feature 3, column 'geometry'",
        ),
        (lambda d: d["features"].insert(1, None), "feature 2: its type"),
    ],
)
def test_no_faulty_feature_is_skipped(edit, message):
    with pytest.raises(PgraspError, match=message):
        edited_geojson(edit)


@pytest.mark.parametrize(
    ("name", "keeps_postcodes", "first"),
    [
        ("{}".format, True, "01001"),
        ("feature_{:04}".format, True, "01001"),
        (lambda at: 80 + at, False, "80"),
        (lambda at: f"DE-{chr(65 + at)}", True, "DE-A"),
    ],
)
def test_a_features_own_id_yields_to_a_postcode_if_it_only_counts(name, keeps_postcodes, first):
    def edit(document):
        for at, feature in enumerate(document["features"]):
            feature["id"], properties = name(at), feature["properties"]
            properties["census"] = {"population": properties["Haushalte"] + 1}
            properties.pop("" if keeps_postcodes else "PLZ", None)

    assert edited_geojson(edit).ids[0] == first
    nested = read("map.geojson", households_column="census.population")
    assert nested.households[0] == areas_frame()["Haushalte"][0] + 1


def test_features_with_one_id_are_one_area():
    boxes = [shapely.box(500_000 + x, 5_600_000, 500_100 + x, 5_600_100) for x in (0, 5_000, 4_000)]
    write_map("same.gpkg", boxes, plz=list("aba"), households=[5, 6, 5])
    instance = read("same.gpkg")
    assert (instance.ids, instance.households.tolist()) == (("a", "b"), [5, 6])
    assert distance_matrix(instance)[0, 1] == 900
    write_map("own.gpkg", boxes, plz=list("aba"), households=[5, 6, 2])
    with pytest.raises(
        PgraspError, match=r"feature 3.*has 2, but feature 1 .* has 5; add --sum-parts"
    ):
        read("own.gpkg")
    assert read("own.gpkg", sum_parts=True).households.tolist() == [7, 6]


def test_a_shapefiles_parts_must_agree():
    save(areas_frame(8), "shp", "few")
    Path(save(areas_frame(), "shp")).with_suffix(".dbf").write_bytes(Path("few.dbf").read_bytes())
    with pytest.raises(PgraspError, match=r"has 12 shapes, but its \.dbf file has 8 rows"):
        read("areas.shp")


@pytest.mark.parametrize(
    ("encoding", "declared"),
    [("utf-8", True), ("utf-8", False), ("cp1250", True), ("cp1252", False)],
)
def test_a_shapefiles_text_and_cut_names_are_understood(encoding, declared):
    frame = areas_frame().rename(
        columns={"Haushalte": "Einwohnerzahl", "Qualität": "Qualitätsklasse"}
    )
    frame.assign(name="Łódź" if declared else "Köln").to_file("map.shp", encoding=encoding)
    if not declared:
        Path("map.cpg").unlink()
    instance = read("map.shp", encoding="cp1252")
    assert instance.columns["name"][0] == ("Łódź" if declared else "Köln")
    assert (instance.quality_classes, instance.households[0]) == (
        ("1", "2", "3"),
        frame["Einwohnerzahl"][0],
    )


def test_degrees_are_not_taken_for_lengths_and_a_plane_not_for_degrees():
    rng = np.random.default_rng(0)
    for name, corner in (("nigeria.csv", (3.4, 4.4)), ("plane.csv", (0, 0))):
        points = corner + rng.uniform(0, 10, (40, 2))
        write_rows(
            name, [["id", "households", "X", "Y"], *([at, 1, *xy] for at, xy in enumerate(points))]
        )
    with pytest.raises(PgraspError, match="look like degrees"):
        read("nigeria.csv")
    assert "if they are degrees, pass --crs" in " ".join(read("plane.csv").notes)
    name = save(areas_frame().set_crs(3857, allow_override=True), "gpkg")
    with pytest.raises(PgraspError, match="Pseudo-Mercator, but its coordinates look like degrees"):
        read(name)
    assert distance_matrix(read(name, crs="EPSG:4326")).max() > 10_000


def test_the_feet_of_a_local_system_become_metres():
    boxes = [shapely.box(x, 0, x + 1_000, 1_000) for x in (0, 2_000)]
    write_map(
        "site.gpkg", boxes, 'LOCAL_CS["site",UNIT["foot",0.3048]]', id=list("ab"), households=[1, 1]
    )
    assert distance_matrix(read("site.gpkg"))[0, 1] == pytest.approx(304.8)


@pytest.mark.parametrize(
    ("axes", "corner"), [(("lon", "lat"), (13, 52)), (("x", "y"), (400_000, 5_700_000))]
)
def test_areas_at_the_origin_have_no_coordinates(axes, corner):
    rows = [[at, 1, *((0, 0) if at < 2 else np.add(corner, at / 7))] for at in range(12)]
    write_rows("u.csv", [["id", "households", *axes], *rows])
    with pytest.raises(PgraspError, match=r"2 areas at \(0, 0\).*seem to be missing \(rows 2, 3\)"):
        read("u.csv")


def test_polygons_that_touch_in_the_file_touch():
    bricks = [
        shapely.box(9, 50, 9.4, 50.1),
        shapely.box(9.19, 49.9, 9.21, 50),
        shapely.box(9.19, 50.1, 9.21, 50.2),
    ]
    distances = on_the_globe(bricks).distances
    assert sorted(zip(*distances.pairs_within(0, 10)[:2], strict=True)) == [(0, 1), (0, 2)]


def test_a_map_may_cross_the_date_line():
    across = shapely.Polygon([(179.9, 51), (-179.9, 51), (-179.9, 51.1), (179.9, 51.1)])
    beyond = shapely.box(-179.5, 51, -179.4, 51.1)
    halves = [shapely.box(179, 50, 180, 50.5), shapely.box(-180, 50.1, -179, 50.2)]
    instance = on_the_globe([across, beyond, *halves])
    lengths = distance_matrix(instance)
    assert lengths[0, 1] == pytest.approx(GEOD.inv(-179.9, 51.1, -179.5, 51.1)[2], rel=1e-4)
    assert lengths[2, 3] == 0
    wide = build_instance(
        [1, 1, 1], [1], points=[[179.5, 52], [-150, 61], [-70, 44]], crs="EPSG:4326"
    )
    x = shapely.get_x(drawn_flat(shapes_of(wide.distances)))
    assert (x[1] - x[0]) / (x[2] - x[0]) == pytest.approx(30.5 / 110.5)


def test_a_map_may_span_the_globe():
    rng = np.random.default_rng(1)
    lon, lat = rng.uniform(-179, 179, 80), np.degrees(np.arcsin(rng.uniform(-0.98, 0.98, 80)))
    instance = on_the_globe(shapely.box(lon, lat, lon + 1e-4, lat + 1e-4))
    first, second = np.triu_indices(80, 1)
    true = GEOD.inv(lon[first], lat[first], lon[second], lat[second])[2]
    assert distance_matrix(instance)[first, second] == pytest.approx(true, abs=50)
    assert len(instance.distances.pairs_within(2e6, 10**6).length) == (true <= 2e6).sum()
    assert pgrasp.solve(instance, output="run.h5").dispersion == pytest.approx(true.min(), abs=50)
    assert pgrasp.plot("run.h5").axes


def test_geojson_is_written_so_that_a_gis_finds_the_place():
    frame, plan = areas_frame(), np.zeros((12, 2), int)
    custom = read(save(frame.to_crs("+proj=tmerc +lon_0=10.5 +x_0=500000 +ellps=GRS80"), "gpkg"))
    pgrasp.export_plan(custom, plan, "custom.geojson")
    assert shapely.total_bounds(read("custom.geojson").distances.shapes) == pytest.approx(
        frame.total_bounds
    )
    plane = read(save(frame.to_crs(25832), "csv"))
    with pytest.raises(PgraspError, match="--crs EPSG:25832"):
        pgrasp.export_plan(plane, plan, "plane.geojson")
    pgrasp.export_plan(plane, plan, "plane.geojson", crs="EPSG:25832")
    assert read("plane.geojson").distances.crs == "EPSG:25832"
