"""Maps as a GIS saves them."""

import json
import zipfile
from pathlib import Path

import pytest
import shapely
from support.formats import areas_frame, save
from support.instances import distance_matrix, write_map

from pgrasp import PgraspError, read_instance

pytestmark = [
    pytest.mark.usefixtures("planner_files"),
    pytest.mark.filterwarnings("ignore:'crs' was not"),
]
SQUARES = [shapely.box(500_000 + x, 5_600_000, 501_000 + x, 5_601_000) for x in (0, 1_000, 5_000)]
COLUMNS = {
    "PLZ": ["01139", "01140", "2027-01-01"],
    "Haushalte": [10, 20, 30],
    "quality": ["gut", "mittel", "gut"],
}


@pytest.mark.parametrize("name", ["map.gpkg", "map.geojson", "map.shp", "map.zip"])
def test_each_format_gives_the_same_areas(name):
    write_map(name.replace(".zip", ".shp"), SQUARES, **COLUMNS)
    if name.endswith(".zip"):
        parts = list(Path().glob("map.*"))
        with zipfile.ZipFile(name, "w") as archive:
            for part in parts:
                archive.write(part, f"export/{part}")
                part.unlink()
            archive.writestr("__MACOSX/export/._map.shp", "junk")
    instance = read_instance(name, "shares.csv")
    assert instance.ids == tuple(COLUMNS["PLZ"])
    assert (instance.households.tolist(), instance.quality.tolist()) == ([10, 20, 30], [0, 1, 0])
    assert distance_matrix(instance)[0].tolist() == [0, 0, 4_000]


def test_topojson_without_a_crs_is_lonlat_and_invalid_polygons_are_repaired():
    square, bow_tie = (
        [[9, 0], [10, 0], [10, 1], [9, 1], [9, 0]],
        [[11, 0], [12, 1], [12, 0], [11, 1], [11, 0]],
    )
    areas = [
        {"type": "Polygon", "arcs": [[k]], "id": f"0{k}", "properties": {"einwohner": 5}}
        for k in (0, 1)
    ]
    objects = {"plz": {"type": "GeometryCollection", "geometries": areas}}
    Path("map.topojson").write_text(
        json.dumps({"type": "Topology", "arcs": [square, bow_tie], "objects": objects})
    )
    instance = read_instance("map.topojson", "shares.csv")
    assert distance_matrix(instance)[0, 1] == pytest.approx(111_310, rel=1e-3)
    assert "map.topojson: repaired 1 invalid polygon" in instance.notes


def test_degrees_without_a_crs_are_not_taken_for_lengths():
    write_map("map.shp", [shapely.box(x, 50, x + 0.1, 50.1) for x in (9, 10, 11)], None, **COLUMNS)
    with pytest.raises(PgraspError, match="no coordinate reference system; pass --crs"):
        read_instance("map.shp", "shares.csv")
    instance = read_instance("map.shp", "shares.csv", crs="EPSG:4326")
    assert distance_matrix(instance)[0, 1] == pytest.approx(64_400, rel=2e-3)


@pytest.mark.parametrize(
    ("shape", "cause"),
    [(None, "is empty"), (shapely.Polygon(), "is empty"), (SQUARES[0].boundary, "is a line")],
)
def test_an_unusable_geometry_is_named(shape, cause):
    write_map("map.gpkg", [SQUARES[0], shape, SQUARES[2]], **COLUMNS)
    with pytest.raises(PgraspError, match=f"map.gpkg, feature 2, column 'geometry': .*{cause}"):
        read_instance("map.gpkg", "shares.csv")


@pytest.mark.parametrize("encoding", ["utf-16", "cp1252"])
def test_geojson_in_another_encoding_is_read(encoding):
    point = {"type": "Point", "coordinates": [9, 50]}
    feature = {"type": "Feature", "properties": {"id": "Süd", "weight": 1}, "geometry": point}
    Path("map.geojson").write_text(json.dumps(feature, ensure_ascii=False), encoding)
    assert read_instance("map.geojson", "shares.csv").ids == ("Süd",)


@pytest.mark.parametrize("kind", ["geojson", "kml", "gml"])
def test_a_stray_byte_garbles_no_column_name(kind):
    path = Path(save(areas_frame().assign(town="Köln"), kind))
    path.write_bytes(path.read_bytes().replace("ö".encode(), "ö".encode("cp1252"), 1))
    instance = read_instance(path, "shares.csv")
    assert (len(instance.quality_classes), set(instance.columns["town"])) == (3, {"Köln"})


def test_one_of_several_layers_must_be_chosen():
    write_map("map.gpkg", SQUARES, layer="old", **COLUMNS)
    write_map("map.gpkg", [shape.centroid for shape in SQUARES], layer="new", **COLUMNS)
    with pytest.raises(PgraspError, match=r"has the layers .* as in map\.gpkg#"):
        read_instance("map.gpkg", "shares.csv")
    assert distance_matrix(read_instance("map.gpkg#new", "shares.csv"))[0, 1] == 1_000


def test_a_file_that_points_elsewhere_is_no_map():
    layer = '<OGRVRTLayer name="units"><SrcDataSource>units.csv</SrcDataSource></OGRVRTLayer>'
    Path("map.gpkg").write_text(f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>")
    with pytest.raises(PgraspError, match=r"does not begin as a \.gpkg file does"):
        read_instance("map.gpkg", "shares.csv")
