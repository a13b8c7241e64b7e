"""Two solved jobs on a grid of squares, with names that could be taken for code or for paths."""

import numpy as np
import shapely

import pgrasp
from support.instances import write_map, write_rows

COLUMNS, ROWS = 10, 8
IDS = ["</script>", "=1+1", "<img onerror=alert(2)>", *(f"{area:05}" for area in range(77))]
COMPANIES = ["=1+1", "</script><b>", "<img onerror=alert(1) src=x>", "A & B #1+2"]
MARKET = {  # percent of cold, lamps and screens
    "Acme": (60, 50, 40),
    "ACME": (0, 25, 30),
    "../../up": (25, 0, 15),
    "<r><t>x</t></r>": (15, 25, 15),
    "CON": (0, 0, 0),
}
PRODUCTS, GONE = ["cold", "lamps", "screens"], "Gone: Ltd."
QUICK = pgrasp.Parameters(iterations=2, time_limit=1)


def squares(widths, height):
    row, column = np.divmod(np.arange(ROWS * COLUMNS), COLUMNS)
    x, y = 500_000 + 1_000 * column, 5_600_000 - 1_000 * row
    return shapely.box(x, y, x + widths, y + height)


def solve_even_market(folder):
    """A second year with rules, on squares that do not touch."""
    rng, areas = np.random.default_rng(0), np.arange(len(IDS))
    write_map(
        folder / "map.gpkg",
        squares(rng.integers(800, 990, len(IDS)), 900),
        id=IDS,
        households=rng.integers(500, 1500, len(IDS)),
        town=["Köln" if area % 9 == 0 else "@home" for area in areas],
        quality=areas % 2 + 1,
        **{"COLD": areas},
    )
    shares = zip(COMPANIES, [25] * 4, [30, 20, 25, 25], strict=True)
    tables = {
        "shares": [["company", "cold", "+lamps"], *shares],
        "rules": [["id", "product", "company", "rule"], [IDS[1], "", COMPANIES[1], "pin"]],
        "previous": [
            ["id", "cold", "+lamps"],
            *([name, *[COMPANIES[at % 4]] * 2] for at, name in enumerate(IDS)),
        ],
    }
    return _solved(folder, tables)


def solve_agency_job(folder):
    """A second year with a leader, plants and a balanced column, on squares that touch."""
    rng, areas = np.random.default_rng(1), np.arange(len(IDS))
    before = rng.choice([*list(MARKET)[:4], GONE], (len(IDS), 3), p=[0.5, 0.15, 0.15, 0.1, 0.1])
    write_map(
        folder / "map.gpkg",
        squares(1_000, 1_000),
        id=IDS,
        households=rng.integers(500, 1500, len(IDS)),
        tonnes=rng.integers(100, 300, len(IDS)) / 100,
        cost=rng.integers(1, 9, len(IDS)),
        state=["north" if area < 30 else "<i>south" for area in areas],
        holder=before[:, 0].tolist(),
    )
    tables = {
        "shares": [["company", *PRODUCTS], *([name, *row] for name, row in MARKET.items())],
        "plants": [["x", "y"], [501_000, 5_599_000], [508_000, 5_594_000]],
        "previous": [["id", *PRODUCTS], *zip(IDS[:-1], *before[:-1].T, strict=True)],
    }
    options = {"weight_column": {"lamps": "tonnes"}, "balance": ["cost"]}
    return _solved(folder, tables, max_splits="100%", **options)


def _solved(folder, tables, **options):
    files = {name: folder / f"{name}.csv" for name in tables}
    for name, rows in tables.items():
        write_rows(files[name], rows)
    instance = pgrasp.read_instance(folder / "map.gpkg", **files, **options)
    assert pgrasp.solve(instance, QUICK, output=folder / "run.h5").feasible
    return pgrasp.load_run(folder / "run.h5")


def place_of(page, area):
    """Where the whole map shows an area, in pixels of the page from the canvas's corner."""
    return _place_in(page.locator("#map").bounding_box(), area)


def _place_in(box, area):
    side = 0.94 * min(box["width"] / COLUMNS, box["height"] / ROWS)
    row, column = divmod(area, COLUMNS)
    return {
        "x": box["width"] / 2 + side * (column + 0.4 - COLUMNS / 2),
        "y": box["height"] / 2 + side * (row + 0.25 - ROWS / 2),
    }


def colours_at(page, areas):
    read = """places => places.map(({x, y}) =>
        [...map.getContext('2d').getImageData(2 * x, 2 * y, 1, 1).data])"""
    box = page.locator("#map").bounding_box()
    pixels = page.evaluate(read, [_place_in(box, area) for area in areas])
    return ["#{:02x}{:02x}{:02x}".format(*pixel) for pixel in pixels]
