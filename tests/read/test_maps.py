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


def with_text(kind, old, new, count=1):
    path = Path(save(areas_frame(points=True), kind))
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, count))
    return path


@pytest.mark.parametrize(
    ("kind", "start", "claim"),
    [
        ("geojson", "{", '"totalFeatures": 1300,'),
        ("geojson", "{", '"exceededTransferLimit": true,'),
        ("geojson", "{", '"links": [{"rel": "next", "href": "items?offset=12"}],'),
        ("gml", "<ogr:FeatureCollection", ' numberMatched="1300"'),
        ("gml", "<ogr:FeatureCollection", ' numberMatched="unknown" next="page2"'),
    ],
)
def test_a_download_that_is_cut_off_needs_consent(kind, start, claim):
    path = with_text(kind, start, start + claim)
    with pytest.raises(
        PgraspError, match=r"the download is cut off: it holds 12 .*--allow-partial"
    ):
        read_instance(path, "shares.csv")
    assert "is cut off" in " ".join(read_instance(path, "shares.csv", allow_partial=True).notes)


def test_a_whole_download_is_read_and_an_empty_id_is_passed_over():
    for old, new in (("{", '{"numberMatched": 12,'), ('"PLZ"', '"id": null, "PLZ"')):
        path = with_text("geojson", old, new, 1 if old == "{" else -1)
        assert read_instance(path, "shares.csv").ids[0] == "01001"


def test_gml_has_latitude_first_under_any_address_of_its_system():
    address = "https://www.opengis.net/def/crs/EPSG/0/4326"
    path = with_text("gml", "urn:ogc:def:crs:EPSG::4326", address, -1)
    assert read_instance(path, "shares.csv").distances.coordinates[0].tolist() == [9, 50]


def read_kml(*folders):
    """Each place is (description, fields, coordinates)."""
    text = '<kml xmlns="http://www.opengis.net/kml/2.2"><Document>'
    for number, places in enumerate(folders):
        text += f"<Folder><name>F{number}</name>"
        for at, (description, fields, position) in enumerate(places):
            data = "".join(f'<Data name="{k}"><value>{v}</value></Data>' for k, v in fields.items())
            text += (
                f"<Placemark><name>P{number}{at}</name><description>{description}</description>"
                f"<ExtendedData>{data}</ExtendedData>"
                f"<Point><coordinates>{position}</coordinates></Point></Placemark>"
            )
        text += "</Folder>"
    Path("map.kml").write_text(text + "</Document></kml>")
    return read_instance("map.kml", "shares.csv")


def test_kml_folders_are_one_map_unless_their_fields_differ():
    north = [("Closed on Mondays", {"hh": 3, "phone": 1}, "9,51"), ("", {"hh": 4}, "9.5,51")]
    assert read_kml(north, [("", {"hh": 5}, "9,50")]).households.tolist() == [3, 4, 5]
    with pytest.raises(PgraspError, match="folders of places 'F0', 'F1'; choose one"):
        read_kml(north, [("", {"capacity": 5}, "9,50")])
    with pytest.raises(PgraspError, match=r"feature 3.*'P10' has the coordinates '9,5,50,25'"):
        read_kml(north, [("", {"hh": 5}, "9,5,50,25")])


@pytest.mark.parametrize(
    "table",
    [
        "<![CDATA[<table><tr><td>Title<tr><td><table><tr><th>hh:<td>7</table></table>]]>",
        "<table><tr><td>hh</td><td><b>7</b></td></tr></table>",
        "<![CDATA[<TABLE><tr><th>town<th>hh<th>open<tr><td>Ulm<td>7<td>yes</TABLE>]]>",
    ],
)
def test_kml_fields_may_stand_in_a_table_in_the_description(table):
    assert read_kml([(table, {}, "9,50"), (table, {}, "9,51")]).households.tolist() == [7, 7]
