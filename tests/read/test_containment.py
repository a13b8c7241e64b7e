"""No file makes pgrasp send a request, open another file, or fill the memory."""

import json
import os
import sqlite3
import threading
import zipfile
from contextlib import closing
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import h5py
import pyarrow
import pytest
from pyarrow import parquet
from support.formats import areas_frame, save, save_rows
from support.processes import PGRASP, run

import pgrasp
from pgrasp import PgraspError, read_instance

pytestmark = pytest.mark.usefixtures("planner_files")


@pytest.fixture
def address(monkeypatch):
    """Of a server on the loopback address, which must have had no request when the test ends."""
    requests = []

    class Recorder(BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            self.send_response(204)
            self.end_headers()

        do_HEAD = do_POST = do_GET

    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    with HTTPServer(("127.0.0.1", 0), Recorder) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/x"
        build_opener(ProxyHandler({})).open(f"{url}-probe").close()
        yield url
        server.shutdown()
    assert requests == ["/x-probe"]


def edited(kind, *changes):
    path = Path(save(areas_frame(), kind))
    text = path.read_text()
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in text
        text = text.replace(old, new, 1)
    path.write_text(text)
    return path


def refused(name, message=""):
    with pytest.raises(PgraspError, match=f"^{name}.*{message}"):
        read_instance(name, "shares.csv")


@pytest.mark.parametrize("zipped", [False, True])
@pytest.mark.parametrize("suffix", ["geojson", "json", "gpkg", "kml", "gml", "csv", "shp"])
def test_what_only_points_at_a_map_is_refused(address, suffix, zipped):
    source = f"<SrcDataSource>/vsicurl/{address}.gpkg</SrcDataSource>"
    layer = f"<OGRVRTLayer name='a'>{source}</OGRVRTLayer>"
    virtual = f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>"
    command = f"gdal vector pipeline ! read /vsicurl/{address}.gpkg"
    linked = json.loads(areas_frame().to_json()) | {
        "crs": {"type": "link", "properties": {"href": address}}
    }
    for text in (
        virtual,
        json.dumps({"note": virtual}),
        json.dumps({"type": "gdal_streamed_alg", "command_line": command}),
        json.dumps(linked),
        json.dumps(linked | {"crs": {"type": "name", "properties": {"name": address}}}),
        f"<OGRWFSDataSource><URL>{address}</URL></OGRWFSDataSource>",
    ):
        Path(f"map.{suffix}").write_text(text)
        with zipfile.ZipFile("map.zip", "w") as archive:
            archive.write(f"map.{suffix}")
        refused("map.zip" if zipped else f"map.{suffix}")


def test_kml_follows_no_link_and_no_entity(address):
    link = f"<NetworkLink><Link><href>{address}</href></Link></NetworkLink>"
    refused(edited("kml", "<Folder>", f"{link}<Folder>").name, "network link")
    entity = f'<!DOCTYPE kml [<!ENTITY x SYSTEM "{address}">]>'
    refused(edited("kml", "<kml", f"{entity}<kml", "01001", "&x;").name, "entities")
    styled = edited(
        "kml",
        "<ExtendedData>",
        f"<styleUrl>{address}#s</styleUrl><ExtendedData>",
        '"#areas',
        f'"{address}#areas',
    )
    assert read_instance(styled, "shares.csv").n_areas == 12


def test_gml_opens_no_schema_and_follows_no_link(address):
    schema = f"{address}?SERVICE=WFS&amp;REQUEST=DescribeFeatureType&amp;TYPENAME=areas"
    path = edited("gml", " areas.xsd", f" {schema}")
    Path("areas.xsd").write_text(f'<schema><include schemaLocation="{address}"/></schema>')
    assert read_instance(path, "shares.csv").n_areas == 12
    link = f'<gml:exterior xmlns:xlink="http://www.w3.org/1999/xlink" xlink:href="{address}#a">'
    refused(edited("gml", "<gml:exterior>", link).name, "a part is a link")
    text = Path(save(areas_frame(), "gml")).read_text()
    path.write_text(text.replace("urn:ogc:def:crs:EPSG::4326", address))
    refused(path.name, "name it with --crs")


def test_a_system_may_name_no_grid_file(address):
    Path(save(areas_frame(), "shp")).with_suffix(".prj").write_text(
        f"+proj=longlat +nadgrids={address}.tif"
    )
    refused("areas.shp", "names a file or an address")


def test_a_geopackage_may_reach_no_other_file(address):
    for statements in (
        f"CREATE VIEW far AS SELECT ogr_datasource_load_layers('{address}') AS fid",
        "PRAGMA writable_schema=1; INSERT INTO sqlite_master VALUES ('table', 'far', 'far', 0,"
        f" 'CREATE VIRTUAL TABLE far USING VirtualOGR(''{address}'')')",
    ):
        Path("areas.gpkg").unlink(missing_ok=True)
        with closing(sqlite3.connect(save(areas_frame(), "gpkg"))) as database:
            database.executescript(statements)
        refused("areas.gpkg")


def test_a_run_may_link_to_no_other_file(planner_files):
    for name in ("run.h5", "other.h5"):
        pgrasp.solve(planner_files, output=name)
    with h5py.File("run.h5", "r+") as file:
        del file["instance/households"]
        file["instance/households"] = h5py.ExternalLink("other.h5", "instance/households")
    refused("run.h5", "lies in another file")


def with_member(name, member, edit):
    with zipfile.ZipFile(name) as archive:
        members = {one: archive.read(one) for one in archive.namelist()}
    with zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED) as archive:
        for one, content in members.items():
            archive.writestr(one, edit(content) if one == member else content)


def huge_zip():
    """It only states its size, since packing 2 GB takes seconds."""
    with zipfile.ZipFile("big.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("map.geojson", b" " * 1_000_000)
        archive.getinfo("map.geojson").file_size = 2_010_000_000
    return "big.zip"


def repeating_ods():
    repeated = b'<table:table-row table:number-rows-repeated="900000000"'
    name = save_rows("big.ods", [["id", "x"], ["a", 1]])
    with_member(name, "content.xml", lambda text: text.replace(b"<table:table-row", repeated))
    return name


def repeating_xlsx():
    import xlsxwriter

    with xlsxwriter.Workbook("big.xlsx") as book:
        book.add_worksheet().write_column(0, 0, ["long"] * 20_000)
    with_member(
        "big.xlsx", "xl/sharedStrings.xml", lambda text: text.replace(b"long", b"a" * 10**6)
    )
    return "big.xlsx"


def repeating_parquet():
    texts = pyarrow.DictionaryArray.from_arrays([0] * 100_000, ["a" * 500_000])
    parquet.write_table(pyarrow.table({"id": texts}), "big.parquet", store_schema=False)
    return "big.parquet"


@pytest.mark.parametrize("make", [huge_zip, repeating_ods, repeating_xlsx, repeating_parquet])
def test_a_small_file_that_unpacks_past_the_limits_is_refused_within_4_gb(make):
    capped = ["bash", "-c", 'ulimit -v 4000000 && exec "$@"', "-"]
    ended = run([*capped, PGRASP, "solve", make(), "--shares", "shares.csv"])
    assert ended.returncode == 2
    assert "but the limit is" in ended.stderr


def test_web_pages_and_xml_workbooks_load_nothing(address):
    table = "<table><tr><td>id<td>hh<td>x<td>y<tr><td>a<td>1<td>900<td>900</table>"
    links = f'<link href="{address}"><img src="{address}"><script src="{address}"></script>'
    Path("page.xls").write_text(f'<!DOCTYPE html SYSTEM "{address}"><html>{links}{table}')
    assert read_instance("page.xls", "shares.csv").ids == ("a",)
    entity = f'<!DOCTYPE Workbook [<!ENTITY x SYSTEM "{address}">]>'
    Path("book.xls").write_text(f'<?xml version="1.0"?>{entity}<Workbook>&x;</Workbook>')
    refused("book.xls", "entities")


@pytest.mark.parametrize(
    "text",
    [
        "<table><tr>" + "<td colspan=1000>" * 31_000,
        '<Workbook><Worksheet><Table><Row Index="900000000"/></Table></Worksheet></Workbook>',
        '<Workbook><Worksheet><Table><Row><Cell Index="900000000"/></Row></Table></Worksheet>'
        "</Workbook>",
    ],
    ids=["spans", "row", "column"],
)
def test_markup_may_claim_no_huge_sheet(text):
    Path("big.xls").write_text(text)
    refused("big.xls", "but the limit is")


def test_nested_wkb_overflows_no_stack():
    nested = "010700000001000000" * 100_000 + "010700000000000000"
    Path("deep.csv").write_text(f"id,hh,geom\na,1,{nested}\n")
    refused("deep.csv", "is not the WKT or WKB")
