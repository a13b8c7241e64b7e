"""Site lists, long tables and plain tables as they are published, and advice that leads on."""

import json
import re
import shlex
from pathlib import Path

import click
import numpy as np
import pandas
import pytest
from scipy.spatial.distance import pdist, squareform
from support.formats import areas_frame, save
from support.instances import distance_matrix, write_rows

import pgrasp
from pgrasp import PgraspError, read_instance
from pgrasp.cli import reading

PLACES = [(round(9 + at % 4 / 7, 4), round(50 + at // 4 / 9, 4)) for at in range(12)]
SITES = [["Site name", "Street", "ZIP", "lon", "lat"]] + [
    [f"Yard {chr(65 + at)}", f"{at} Mill Road", 20100 + at // 2, *place]
    for at, place in enumerate(PLACES)
]
BINS = [("cold", "a", 10), ("Cold", "b", 1), ("lamps", "a", 2), ("glass", "a", 9)]
LONG = [["Jahr", "town_code", "lon", "lat", "waste", "bin", "kg"]] + [
    [year, f"T{at}", *place, waste, kind, (year - 2022) * (at + 1) * rate]
    for year in (2023, 2024)
    for at, place in enumerate(PLACES)
    for waste, kind, rate in BINS
    if (at, waste) != (3, "lamps")
]
AS_LONG = {"product_column": "waste", "weight_column": "kg", "where": {"Jahr": 2024}}


@pytest.fixture(autouse=True)
def files():
    write_rows("shares.csv", [["company", "cold", "lamps"], ["A", 0.5, 0.5], ["B", 0.5, 0.5]])
    write_rows("sites.csv", SITES)
    write_rows("long.csv", LONG)


def read(units, **options):
    return read_instance(units, "shares.csv", **options)


def changed(rows, **cells):
    """`r3c1="x"` puts "x" into row 3 and column 1, counted from 0."""
    rows = [list(row) for row in rows]
    for place, cell in cells.items():
        row, column = map(int, place[1:].split("c"))
        rows[row][column] = cell
    return rows


def saved(rows, name="u.csv"):
    write_rows(name, rows)
    return name


def test_sites_go_by_their_names_and_may_count_alike():
    instance = read("sites.csv", equal_weights=True)
    assert (instance.ids[1], set(instance.households)) == ("Yard B", {1})
    with pytest.raises(PgraspError, match="contradict"):
        read("sites.csv", equal_weights=True, households_column="ZIP")


def test_sites_of_one_name_are_told_apart_whatever_their_order():
    rows = changed(SITES, r2c0="Yard A", r5c0="")
    first = read(saved(rows), equal_weights=True)
    assert first.ids[:3] == ("Yard A (9 50)", "Yard A (9.1429 50)", "Yard C")
    assert read(saved([rows[0], *rows[:0:-1]]), equal_weights=True).ids == first.ids[::-1]
    with pytest.raises(PgraspError, match="row 14, column 'Site name': duplicate id 'Yard C'"):
        read(saved([*rows, rows[3]]), equal_weights=True)


def test_bare_coordinates_are_numbered():
    instance = read(saved([row[3:] for row in SITES]), equal_weights=True)
    assert instance.ids == tuple(map(str, range(1, 13)))


@pytest.mark.parametrize(("title", "option"), [("Geo Point", None), ("where", "lat_column")])
def test_both_degrees_may_stand_in_one_cell(title, option):
    rows = [["name", title], *([row[0], f"({row[4]:.4f}, {row[3]:.4f})"] for row in SITES[1:])]
    instance = read(saved(rows), equal_weights=True, **{option: title} if option else {})
    assert instance.distances.coordinates.tolist() == list(map(list, PLACES))


def test_all_that_is_missing_is_named_at_once():
    name = saved(changed(SITES, r2c3="", r2c4="", r4c4="n/a", r7c3=0, r7c4=0))
    with pytest.raises(PgraspError) as refusal:
        read_instance(name)
    for words in (
        "--shares",
        "(rows 3, 5), namely 'Yard B', 'Yard D'",
        "(row 8)",
        "--equal-weights",
    ):
        assert words in str(refusal.value)
    instance = read(name, equal_weights=True, skip_unplaced=True)
    assert "".join(name[-1] for name in instance.ids) == "ACEFHIJKL"


@pytest.mark.parametrize("kind", ["gpkg", "geojson", "kml", "gml", "parquet", "csv"])
def test_features_without_a_shape_may_be_skipped(kind):
    frame = areas_frame(points=kind != "gpkg")
    frame.loc[[0, 5], "geometry"] = None
    with pytest.raises(PgraspError, match=r"2 areas whose geometry is empty.*--skip-unplaced"):
        read(save(frame, kind))
    assert list(read(f"areas.{kind}", skip_unplaced=True).ids) == frame.dropna()["PLZ"].tolist()


@pytest.mark.parametrize("as_attributes", [False, True])
def test_a_long_table_is_added_up_by_area_and_product(as_attributes):
    towns = saved([["town_code", "lon", "lat"], *([f"T{at}", *xy] for at, xy in enumerate(PLACES))])
    files = {"units": towns, "attributes": "long.csv"} if as_attributes else {"units": "long.csv"}
    instance = read(**files, id_column="town_code", balance="lamps=kg", **AS_LONG)
    wanted = [[22 * (at + 1), 0 if at == 3 else 4 * (at + 1)] for at in range(12)]
    assert instance.weights.tolist() == wanted
    assert instance.own_burdens[0].amounts.tolist() == [[0, lamps] for _, lamps in wanted]
    assert "left out 1 product that the shares lack ('glass')" in " ".join(instance.notes)
    both = AS_LONG | {"where": ["Jahr=2023", "Jahr=2024", "bin=a"]}
    assert read(**files, id_column="town_code", **both).weights[0].tolist() == [30, 6]


@pytest.mark.parametrize(
    ("cells", "options", "message"),
    [
        ({}, {"where": None}, "holds '2023', '2024'; choose one, as in --where Jahr=2024"),
        ({}, {"where": "Jahr=2020"}, "no row has '2020' in 'Jahr', which holds '2023', '2024'"),
        ({}, {"where": "Jhar=2024"}, "no column 'Jhar' among 'Jahr'"),
        ({}, {"where": ["Jahr=2024", "bin=b"]}, "no row has the product 'lamps'"),
        ({"r49c2": 9.5}, {}, "row 50, column 'lon': differs from row 49, of the same area"),
        ({"r49c5": "Total"}, {}, "'Total' beside its parts, which would count twice"),
        ({"r49c6": "-"}, {}, "row 50, column 'kg': '-' stands for no value"),
    ],
)
def test_a_doubtful_long_table_is_refused(cells, options, message):
    with pytest.raises(PgraspError, match=message):
        read(saved(changed(LONG, **cells)), id_column="town_code", **AS_LONG | options)


def test_areas_that_the_attributes_lack_may_count_as_zero():
    census = saved([["yard", "people"], *([row[0], 5] for row in SITES[3:])])
    options = {"attributes": census, "households_column": "people"}
    with pytest.raises(PgraspError, match="no row for the id 'Yard A', 'Yard B'"):
        read("sites.csv", **options)
    assert read("sites.csv", **options, missing_as_zero=True).households[:3].tolist() == [0, 0, 5]
    saved([["id", "people"], ["Elsewhere", 5]])
    with pytest.raises(PgraspError, match="None match"):
        read("sites.csv", **options, missing_as_zero=True)


def test_the_real_long_table_gives_the_pivoted_ones_weights_and_optimum(shared_data, cli):
    folder = shared_data / "agency"
    ended = cli(
        "solve --id-column ISTAT_COD --product-column CER --weight-column TOTALE(Kg) --json "
        "--where Anno=2016 --beta inf --max-splits 100% --min-dispersion 5941 --no-polish "
        "--output run.h5",
        *(
            folder / "emilia-romagna-long.csv",
            "--shares",
            folder / "emilia-romagna-long-shares.csv",
        ),
    )
    assert ended.json["dispersion"] == pytest.approx(5_941.335, abs=1e-3)
    instance = pgrasp.load_run("run.h5").instance
    wide = pandas.read_csv(folder / "emilia-romagna-2016.csv", dtype={"id": str}).set_index("id")
    assert len(wide) == instance.n_areas
    assert (
        np.abs(wide.loc[list(instance.ids)].filter(like="kg_") - instance.weights).max().max() < 1
    )


def test_diverse_groups_from_a_plain_table(cli):
    rng = np.random.default_rng(0)
    people = pandas.DataFrame(rng.normal(50, (1, 20, 300), (12, 3)), columns=["age", "weight", "x"])
    people.insert(0, "student", [f"Student {chr(65 + at)}" for at in range(12)])
    people.to_csv("people.csv", index=False)
    values = people.iloc[:, 1:].to_numpy()
    wanted = squareform(pdist(values, "seuclidean", V=values.var(axis=0)))
    instance = read_instance(people, groups=3, feature_columns=people.columns[1:])
    assert distance_matrix(instance) == pytest.approx(wanted)
    assert (instance.ids[0], set(instance.households)) == ("Student A", {1})
    line = "solve people.csv --groups 3 --feature-columns age,weight,x --assignment groups.csv"
    assert cli(line, "--no-polish").status == 0
    assert pandas.read_csv("groups.csv")["group"].value_counts().tolist() == [4, 4, 4]
    with pytest.raises(PgraspError, match=r"no feature 'aeg'(?s:.*)'Student A' is not a finite"):
        read_instance(people, groups=3, feature_columns="aeg,student")


def cut_off():
    Path("u.geojson").write_text(
        json.dumps(json.loads(areas_frame().to_json()) | {"numberMatched": 99})
    )
    return ["u.geojson"]


def two_geometries():
    frame = areas_frame().to_wkt()
    frame.assign(centre=areas_frame(points=True).to_wkt()["geometry"]).to_csv("u.csv", index=False)
    return ["u.csv"]


def census(rows):
    return ["sites.csv", "--attributes", saved(rows, "census.csv")]


REFUSED = {
    "no weights": lambda: ["sites.csv"],
    "no places": lambda: [saved(changed(SITES, r2c3="", r6c3=0, r6c4=0))],
    "odd names": lambda: [
        saved([["yard", "street", "zip code 5", "Long_dd", "Lat_dd"], *SITES[1:]])
    ],
    "repeated ids": lambda: [saved([["yard", "road", "code", "lon", "lat"], *SITES[1:]])],
    "degrees": lambda: [saved([["name", "street", "zip", "x", "y"], *SITES[1:]])],
    "pairs": lambda: [
        saved([["name", "at"], *([r[0], f"{r[4]:.4f} {r[3]:.4f}"] for r in SITES[1:])])
    ],
    "long areas": lambda: ["long.csv"],
    "long, in part": lambda: ["long.csv", "--product-column", "waste"],
    "years": lambda: [saved([LONG[0], *(row for row in LONG if row[4] == "glass")])],
    "long attributes": lambda: [
        saved([["id", "lon", "lat"], *([f"T{at}", *xy] for at, xy in enumerate(PLACES))]),
        *("--attributes", "long.csv"),
    ],
    "missing rows": lambda: census([["name", "households"], *([row[0], 5] for row in SITES[3:])]),
    "missing numbers": lambda: census(
        [["name", "pop"], *([r[0], r[2] % 3 or "-"] for r in SITES[1:])]
    ),
    "another key": lambda: census([["id", "yard", "hh"], *([r[1], r[0], 5] for r in SITES[1:])]),
    "two weights": lambda: census(
        [["name", "hh 2020", "hh 2021"], *([r[0], 4, 5] for r in SITES[1:])]
    ),
    "cut off": cut_off,
    "two geometries": two_geometries,
}


@pytest.mark.parametrize("case", REFUSED)
def test_each_option_that_a_refusal_suggests_leads_on(case):
    command = click.command()(click.argument("units")(reading.reading(lambda **options: options)))
    flags = {one.opts[0]: getattr(one, "is_flag", False) for one in command.params}

    def refusal(arguments):
        try:
            read(**command.main(arguments, standalone_mode=False))
        except PgraspError as error:
            return str(error)
        return None

    def suggestions(message):
        for flag, value in re.findall(r"(--[a-z-]+)(?= ('[^']*'|[^\s,;]+)|)", message):
            if flags[flag] or value not in ("", "NAME", "needs"):
                yield [flag] if flags[flag] else [flag, *shlex.split(value)]

    def solved_by_following(arguments, steps):
        if (message := refusal(arguments)) is None:
            return True
        options = [one for one in suggestions(message) if one[0] not in arguments]
        for option in options:
            assert refusal([*arguments, *option]) != message
        return (
            steps > 0
            and bool(options)
            and solved_by_following([*arguments, *options[0]], steps - 1)
        )

    start = REFUSED[case]()
    assert refusal(start)
    assert solved_by_following(start, 5)
