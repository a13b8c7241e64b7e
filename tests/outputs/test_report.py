"""The report, in a real browser, against the checker."""

import csv
import shutil
from pathlib import Path

import numpy as np
import pytest
import shapely
from matplotlib.colors import to_rgb
from support.browser import Visitor, chromium
from support.instances import distance_matrix, random_instance, write_map, write_rows
from support.processes import CLONE

import pgrasp
from pgrasp.model.wording import number
from pgrasp.plots.style import company_colours
from pgrasp.report import data, outlines

COMPANIES = ["=1+1", "</script><b>", "<img onerror=alert(1) src=x>", "A & B #1+2"]
IDS = ["</script>", "=1+1", "<img onerror=alert(2)>", *(f"{area:05}" for area in range(77))]
COLUMNS, ROWS = 10, 8


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def visit(browser):
    visitor = Visitor(browser)
    yield visitor.open
    for context in visitor.contexts:
        context.close()
    assert visitor.complaints == []


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """A second year with rules, on a grid of squares."""
    folder, rng = tmp_path_factory.mktemp("report"), np.random.default_rng(0)
    row, column = np.divmod(np.arange(ROWS * COLUMNS), COLUMNS)
    x, y = 500_000 + 1_000 * column, 5_600_000 - 1_000 * row
    squares = shapely.box(x, y, x + rng.integers(800, 990, len(x)), y + 900)
    towns = ["Köln" if area % 9 == 0 else "@home" for area in range(len(x))]
    write_map(
        folder / "map.gpkg",
        squares,
        id=IDS,
        households=rng.integers(500, 1500, len(x)),
        town=towns,
        quality=column % 2 + 1,
    )
    write_rows(
        folder / "shares.csv",
        [["company", "cold", "+lamps"], *zip(COMPANIES, [25] * 4, [30, 20, 25, 25], strict=True)],
    )
    write_rows(
        folder / "rules.csv",
        [["id", "product", "company", "rule"], [IDS[1], "", COMPANIES[1], "pin"]],
    )
    write_rows(
        folder / "last.csv",
        [
            ["id", "cold", "+lamps"],
            *([name, *[COMPANIES[at % 4]] * 2] for at, name in enumerate(IDS)),
        ],
    )
    files = {name: folder / f"{name}.csv" for name in ("shares", "rules")}
    instance = pgrasp.read_instance(folder / "map.gpkg", previous=folder / "last.csv", **files)
    pgrasp.solve(instance, pgrasp.Parameters(iterations=4, time_limit=2), output=folder / "run.h5")
    return pgrasp.load_run(folder / "run.h5")


def cells(page, table):
    return page.locator(f"{table} tr").evaluate_all(
        "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    )


def listed_ids(page):
    if page.locator("#more").is_visible():
        page.click("#more")
    return [row[0] for row in cells(page, "#areas tbody")]


def place_of(page, area):
    """Where the whole map shows an area, in pixels of the page from the canvas's corner."""
    box = page.locator("#map").bounding_box()
    side = 0.94 * min(box["width"] / COLUMNS, box["height"] / ROWS)
    row, column = divmod(area, COLUMNS)
    return {
        "x": box["width"] / 2 + side * (column + 0.4 - COLUMNS / 2),
        "y": box["height"] / 2 + side * (row + 0.25 - ROWS / 2),
    }


def colour_at(page, area):
    read = "({x, y}) => [...map.getContext('2d').getImageData(2 * x, 2 * y, 1, 1).data]"
    return "#{:02x}{:02x}{:02x}".format(*page.evaluate(read, place_of(page, area)))


def view_of(page, former=""):
    page.wait_for_url(lambda url: "view=" in url and url != former)
    return [float(value) for value in page.url.partition("view=")[2].split("+")]


def test_a_click_shows_what_the_checker_knows(visit, run):
    page, instance, plan = visit(run.result.output), run.instance, run.result.plan
    distance = distance_matrix(instance) + np.diag(np.full(len(plan), np.inf))
    for area in (0, 1, 2, 37, 79):
        assert colour_at(page, area) == company_colours(4)[plan[area, 0]]
        page.click("#map", position=place_of(page, area))
        facts = dict(cells(page, "#area"))
        assert page.locator("#area h3 span").text_content() == IDS[area]
        assert (facts["households"], facts["town"]) == (
            number(instance.households[area]),
            instance.columns["town"][area],
        )
        for product, company in zip(instance.products, plan[area], strict=True):
            history = "as before" if company == area % 4 else f"before: {COMPANIES[area % 4]}"
            pin = f"; pinned to {COMPANIES[1]} (row 2)" * (area == 1)
            assert facts[product] == COMPANIES[company] + history + pin
            least = distance[area, (plan == company).any(axis=1)].min()
            other, length = facts[f"nearest of {COMPANIES[company]}"].split(", ")
            assert (distance[area, IDS.index(other)], length) == (least, f"{number(least)} m away")


def test_the_map_the_amounts_the_table_and_its_csv_follow_the_choice(visit, run):
    page, plan = visit(run.result.output), run.result.plan
    audit = pgrasp.check(run.instance, plan)
    page.select_option("#product", label="+lamps")
    for company, name in enumerate(COMPANIES):
        page.select_option("#company", label=name)
        own = np.flatnonzero(plan[:, 1] == company)
        amounts = [one for one in audit.amounts if one[:2] == (name, "+lamps")]
        assert cells(page, "#limits")[1:] == [
            [one.measure, number(one.actual), one.allowed()] for one in amounts
        ]
        assert listed_ids(page) == [IDS[area] for area in own]
        assert [area for area in range(20) if colour_at(page, area) != "#e4e7ea"] == own[
            own < 20
        ].tolist()
    page.select_option("#company", label="All companies")
    with page.expect_download() as download:
        page.click("#save")
    download.value.save_as("saved.csv")
    assert np.array_equal(pgrasp.read_plan("saved.csv", run.instance), plan)
    with Path("saved.csv").open(encoding="utf-8-sig", newline="") as stream:
        assert not [cell for row in csv.reader(stream) for cell in row if cell[0] in "=+-@"]
    assert page.locator("#explorer img, #explorer b, #explorer script").count() == 0


def test_search_finds_ids_and_the_users_columns(visit, run):
    page = visit(run.result.output)
    page.fill("#search", "koln")
    assert listed_ids(page) == IDS[::9]
    for name in (IDS[0], IDS[40]):
        page.fill("#search", name)
        assert (listed_ids(page), page.locator("#area h3 span").text_content()) == ([name], name)


def test_layers_narrow_the_table_to_what_the_checker_counts(visit, run):
    page, plan = visit(run.result.output), run.result.plan
    expected = {
        "splits": plan[:, 0] != plan[:, 1],
        "changes": run.instance.previous.changed(plan)[:, 0],
        "rules": np.arange(80) == 1,
    }
    for layer, areas in expected.items():
        page.check(f"[name={layer}]")
        assert listed_ids(page) == np.array(IDS)[areas].tolist() != []
        page.uncheck(f"[name={layer}]")
    for layer in ("balance", "closest"):
        before = page.evaluate("map.toDataURL()")
        page.check(f"[name={layer}]")
        assert page.evaluate("map.toDataURL()") != before


def test_a_link_opens_the_same_view(visit, run):
    page = visit(run.result.output)
    page.select_option("#company", label=COMPANIES[3])
    page.check("[name=changes]")
    page.click("#map", position=place_of(page, 2))
    former = page.url
    page.click("#zoom-in")
    view_of(page, former)
    other = visit(run.result.output, "#" + page.url.partition("#")[2])
    assert other.inner_text("#explorer") == page.inner_text("#explorer")
    assert other.evaluate("map.toDataURL()") == page.evaluate("map.toDataURL()")
    assert "no company “Acme”" in visit(run.result.output, "#company=Acme").inner_text("#notice")


def test_mouse_keyboard_and_touch_move_the_map(visit, run):
    page = visit(run.result.output, has_touch=True)
    box = page.locator("#map").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    touch = page.context.new_cdp_session(page)

    def drag():
        page.mouse.down()
        page.mouse.move(x - 100, y, steps=3)
        page.mouse.up()

    def pinch():
        for kind, apart in (
            ("touchStart", 40),
            ("touchMove", 60),
            ("touchMove", 80),
            ("touchEnd", 0),
        ):
            fingers = [{"x": x + side * apart, "y": y} for side in (-1, 1) if apart]
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})

    page.mouse.move(x, y)
    views = [[0, 0, 1]]
    for gesture, grows in (
        (lambda: page.mouse.wheel(0, -300), 2),
        (drag, 0),
        (lambda: page.press("#map", "ArrowDown"), 1),
        (lambda: page.press("#map", "+"), 2),
        (pinch, 2),
    ):
        former = page.url
        gesture()
        views.append(view_of(page, former))
        assert views[-1][grows] > views[-2][grows]


def test_it_fits_a_phone_and_shows_the_plan_without_javascript(visit, run):
    phone = visit(run.result.output, viewport={"width": 360, "height": 700})
    assert phone.evaluate("document.documentElement.scrollWidth") == 360
    plain = visit(run.result.output, java_script_enabled=False)
    assert (plain.is_visible("#picture img"), plain.is_visible("#explorer")) == (True, False)
    for words in (
        f"{run.result.changes} of 160 assignments",
        "where a lottery is",
        "gains and losses",
        *COMPANIES,
    ):
        assert words in plain.inner_text("body")


@pytest.mark.parametrize(
    ("settings", "search", "words"),
    [
        ({"beta": 0}, {}, "No plan can meet these rules"),
        ({"beta": 0.01}, {"relax": True}, "Only for widened limits"),
        ({"tau": 1e-5}, {"local_search": "none"}, "must not be used"),
        ({"tau": 3, "beta": 3}, {"local_search": "none", "alpha": 1}, "% below that limit"),
    ],
)
def test_a_matrix_without_coordinates_gets_a_page_that_says_what_is_proven(
    visit, settings, search, words
):
    matrix = distance_matrix(random_instance(0, 60))
    instance = random_instance(0, 60, points=None, distances=matrix, **settings)
    result = pgrasp.solve(instance, pgrasp.Parameters(iterations=1, **search), output="run.h5")
    page = visit("run.h5")
    assert words in page.inner_text("body")
    assert (page.is_visible("#map"), page.is_visible("#areas")) == (False, result.plan is not None)


def test_a_large_map_is_thinned_and_says_so(visit, monkeypatch):
    monkeypatch.setattr(data, "MOST_AREAS", 50)
    result = pgrasp.solve(random_instance(0, 200), output="run.h5")
    page = visit("run.h5", f"#area={result.closest_pair[0]}")
    assert "of the 200 areas" in page.inner_text("#notice")
    assert f"{result.closest_pair[1]}, {number(result.dispersion)} away" in page.inner_text("#area")


def test_a_file_of_format_1_gets_the_whole_page(visit):
    page = visit(shutil.copy(CLONE / "tests" / "data" / "format-1.h5", "old.h5"))
    assert (page.is_visible("#map"), len(listed_ids(page))) == (True, 40)
    before = page.evaluate("map.toDataURL()")
    page.check("[name=witness]")
    assert page.evaluate("map.toDataURL()") != before


def test_simplifying_leaves_no_gap_between_neighbours(monkeypatch):
    monkeypatch.setattr(outlines, "_ENOUGH_VERTICES", 100)
    border = np.column_stack([np.linspace(0, 10, 500), np.random.default_rng(0).uniform(4, 6, 500)])
    halves = np.array([shapely.Polygon([*border, (10, y), (0, y)]) for y in (0, 10)])
    simpler = outlines._simplified(halves)
    assert shapely.get_num_coordinates(simpler).sum() < 500
    assert shapely.area(simpler).sum() == pytest.approx(shapely.union_all(simpler).area)
    assert not shapely.union_all(simpler).interiors


def test_twenty_colours_stay_apart_in_each_kind_of_colour_blindness():
    # Machado, Oliveira and Fernandes (2009): protanopia, deuteranopia and tritanopia.
    visions = [
        np.eye(3),
        [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
        [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
        [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
    ]
    to_xyz = np.array([[0.434, 0.376, 0.190], [0.213, 0.715, 0.072], [0.018, 0.109, 0.873]])
    light = np.array([to_rgb(colour) for colour in company_colours(20)]) ** 2.2
    for vision in visions:
        x, y, z = np.cbrt(to_xyz @ (vision @ light.T).clip(0, 1))
        lab = np.column_stack([116 * y, 500 * (x - y), 200 * (y - z)])
        assert np.linalg.norm(lab[:, None] - lab, axis=2)[np.triu_indices(20, 1)].min() > 12
