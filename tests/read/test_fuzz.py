"""Damaged input is read or refused, and nothing else. HYPOTHESIS_PROFILE=long makes a long run."""

import shutil
import zipfile
from contextlib import chdir
from pathlib import Path

import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from support.formats import areas_frame, save
from support.instances import (
    COMPANIES,
    distance_matrix,
    unit_rows,
    write_map,
    write_planner_files,
    write_rows,
    write_workbook,
)
from support.sheets import save_sheet

import pgrasp

TOKENS = [
    b'"',
    b",",
    b";",
    b"\n",
    b"\0",
    b"\xff",
    b"-",
    b"%",
    b"nan",
    b"1e999",
    b"null",
    b"[",
    b"9" * 400,
    b"",
]
EDITS = st.lists(
    st.tuples(
        st.floats(0, 1),
        st.sampled_from([0, 0, 1, 1, 3, 40, 10**7]),
        st.sampled_from(TOKENS) | st.binary(max_size=3),
    ),
    min_size=1,
    max_size=4,
)
AS_LONG = {"product_column": "product", "weight_column": "kg", "where": "year=2024"}
FEWER = settings(max_examples=settings().max_examples // 5)
SAMPLES = [
    "units.csv", "units.xlsx", "map.gpkg", "map.geojson", "map.shp", "map.dbf", "map.zip",
    "maxdp.txt", "run.h5", "shares.csv", "plan.csv", "matrix.csv", "rules.csv", "last.csv",
    "areas.kml", "areas.gml", "areas.topojson", "areas.parquet", "areas.xls", "areas.ods",
    "areas.csv", "page.xls", "book.xls", "wkb.csv", "arrow.parquet", "long.csv",
]  # fmt: skip


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    with chdir(folder := tmp_path_factory.mktemp("samples")):
        write_planner_files()
        write_samples(pgrasp.read_instance("units.csv", "shares.csv"))
    return folder


@pytest.fixture
def samples(folder, planner_files):
    shutil.copytree(folder, ".", dirs_exist_ok=True)
    return {name: Path(name).read_bytes() for name in SAMPLES}


def write_samples(planner_files):
    write_workbook("units.xlsx", areas=unit_rows(6))
    squares = [shapely.box(x, 50, x + 1, 51) for x in range(4)]
    for name in ("map.gpkg", "map.geojson", "map.shp"):
        write_map(name, squares, "EPSG:4326", id=list("abcd"), households=[1, 2, 3, 4])
    with zipfile.ZipFile("map.zip", "w") as archive:
        for suffix in ("shp", "shx", "dbf", "prj"):
            archive.write(f"map.{suffix}")
    Path("maxdp.txt").write_text("3 2\nweee 1 0.5\n3 3\n1 2 3\n0 0\n3 4\n6 8\n")
    result = pgrasp.solve(planner_files, pgrasp.Parameters(polish=False), output="run.h5")
    pgrasp.export_plan(planner_files, result.plan, "plan.csv")
    write_rows("matrix.csv", [["", *"abcd"]] + [[name, 1, 2, 3, 4] for name in "abcd"])
    for name in SAMPLES:
        if name.startswith("areas."):
            save(areas_frame(4), name.removeprefix("areas."))
    write_rows("rules.csv", [["id", "product", "company", "rule"], ["0*", "", COMPANIES[0], "bar"]])
    Path("last.csv").write_bytes(Path("plan.csv").read_bytes())
    save_sheet("page", "html", unit_rows(4))
    save_sheet("book", "xml", unit_rows(4))
    areas_frame(4).to_wkb(hex=True).to_csv("wkb.csv", index=False)
    areas_frame(4).to_parquet("arrow.parquet", geometry_encoding="geoarrow")
    rows = [[area, "2024", product, 5] for area in "abcd" for product in planner_files.products]
    write_rows("long.csv", [["id", "year", "product", "kg"], *rows])


def damaged(content, edits, keep_length):
    for place, removed, inserted in edits:
        at = int(place * len(content))
        removed = len(inserted) if keep_length and removed < 10**7 else removed
        content = content[:at] + inserted + content[at + removed :]
    return content


def use(name, instance):
    if name == "plan.csv":
        return pgrasp.check(instance, pgrasp.read_plan(name, instance)).summary()
    if name == "run.h5":
        return pgrasp.load_run(name).result.summary()
    units, shares, options = {
        "shares.csv": ("units.csv", name, {}),
        "map.dbf": ("map.shp", "shares.csv", {}),
        "rules.csv": ("units.csv", "shares.csv", {"rules": name}),
        "last.csv": ("units.csv", "shares.csv", {"previous": name}),
        "long.csv": ("map.geojson", "shares.csv", {"attributes": name} | AS_LONG),
        "maxdp.txt": (name, None, {}),
        "matrix.csv": ("map.gpkg", "shares.csv", {"distances": name}),
    }.get(name, (name, "shares.csv", {}))
    instance = pgrasp.read_instance(units, shares, **options)
    assert (distance_matrix(instance) >= 0).all()
    return instance.size_in_words()


@pytest.mark.parametrize("name", SAMPLES)
@FEWER
@given(edits=EDITS)
def test_damage_gives_a_result_or_a_message_that_names_a_file(samples, planner_files, name, edits):
    is_text = name.endswith((".csv", ".txt", "json", "ml", "page.xls", "book.xls"))
    Path(name).write_bytes(damaged(samples[name], edits, keep_length=not is_text))
    try:
        assert use(name, planner_files)
    except pgrasp.PgraspError as error:
        assert Path(name).stem in str(error)


@FEWER
@given(edits=EDITS)
def test_damage_inside_a_workbook(samples, planner_files, edits):
    with zipfile.ZipFile("units.xlsx") as whole, zipfile.ZipFile("inner.xlsx", "w") as broken:
        for member in whole.namelist():
            content = whole.read(member)
            broken.writestr(
                member, damaged(content, edits, False) if "sheet1" in member else content
            )
    try:
        assert use("inner.xlsx", planner_files)
    except pgrasp.PgraspError as error:
        assert "inner.xlsx" in str(error)
