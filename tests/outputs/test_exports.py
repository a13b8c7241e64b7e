"""Exports, plots and the report."""

import csv
from pathlib import Path

import numpy as np
import openpyxl
import pyogrio.raw
import pytest
import shapely
from matplotlib.colors import to_hex
from support.instances import write_map, write_rows

import pgrasp
from pgrasp.plots.style import company_colours

NAMES = ["=1+1", "<script>alert(1)</script>", "'=1+1", r"@_$\frac$"]


@pytest.fixture
def hostile_run(cli):
    squares = [
        shapely.box(x, y, x + 900, y + 900)
        for x in range(500_000, 508_000, 1000)
        for y in range(5_600_000, 5_605_000, 1000)
    ]
    ids = ["01139", "-2+3", *(f"a{area}" for area in range(38))]
    columns = {
        "PLZ": ids,
        "households": [10] * 40,
        "note": ["=cmd()"] * 40,
        "Other": list(range(40)),
    }
    write_map("map.gpkg", squares, **columns)
    write_rows(
        "shares.csv", [["company", "+cool", "other"]] + [[name, 0.25, 0.25] for name in NAMES]
    )
    assert (
        cli("solve map.gpkg --shares shares.csv --output run.h5 --assignment short.csv").status == 0
    )
    return pgrasp.load_run("run.h5")


@pytest.mark.parametrize(
    "name", ["short.csv", "plan.csv", "plan.xlsx", "plan.gpkg", "plan.geojson"]
)
def test_every_export_reads_back_as_the_same_plan(cli, hostile_run, name):
    assert name == "short.csv" or cli(f"export run.h5 --output {name}").status == 0
    assert cli(f"check map.gpkg --shares shares.csv --assignment {name}").status == 0
    assert np.array_equal(pgrasp.read_plan(name, hostile_run.instance), hostile_run.result.plan)


def test_text_stays_text_in_spreadsheets(cli, hostile_run):
    cli("export run.h5 --output plan.csv --output plan.xlsx")
    with Path("plan.csv").open() as stream:
        assert not [cell for row in csv.reader(stream) for cell in row if cell[0] in "=+-@"]
    sheet = openpyxl.load_workbook("plan.xlsx").active
    assert {cell.data_type for row in sheet for cell in row} == {"s", "n"}
    assert {cell.value for cell in sheet["B"]} == {"+cool", *NAMES}
    assert sheet["A2"].value == "01139"


@pytest.mark.parametrize("name", ["plan.gpkg", "plan.geojson"])
def test_a_map_export_keeps_the_users_columns_shapes_and_crs(cli, hostile_run, name):
    cli(f"export run.h5 --output {name}")
    meta, _, wkb, fields = pyogrio.raw.read(name)
    assert meta["crs"] == "EPSG:25832"
    assert meta["fields"].tolist() == [
        "id",
        "+cool",
        "other",
        "PLZ",
        "households",
        "note",
        "Other_2",
    ]
    assert (set(fields[1]), fields[3][0], fields[6][39]) == (set(NAMES), "01139", 39)
    assert shapely.equals(shapely.from_wkb(wkb), hostile_run.instance.distances.shapes).all()
    assert "already exists" in cli(f"export run.h5 --output {name}").err


def test_the_map_shows_the_plan(hostile_run):
    figure, plan = pgrasp.plot("run.h5"), hostile_run.result.plan
    for product, axes in enumerate(figure.axes):
        drawn = [to_hex(colour) for colour in axes.collections[0].get_facecolor()]
        assert drawn == [company_colours(4)[company] for company in plan[:, product]]
        assert [len(line.get_xdata()) for line in axes.lines] == [hostile_run.result.splits, 5, 2]
    assert [text.get_text() for text in figure.legends[0].texts][:4] == NAMES
    assert len(set(company_colours(60))) == 60


@pytest.mark.parametrize("kind", ["map", "convergence", "load", "time-to-target"])
def test_each_plot_of_a_run_is_written(cli, hostile_run, kind):
    assert cli(f"plot run.h5 --kind {kind}").status == 0
    assert Path(f"run-{kind}.png").read_bytes().startswith(b"\x89PNG")
