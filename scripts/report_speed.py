"""The report's size and speed in Chromium, beside a release's and beside two plotting libraries.

    python scripts/report_speed.py DATA PROGRAMS [ours] [packs] [libraries]

PROGRAMS is the bin folder of the release's environment. The libraries' pages hold only the map.
"""

import shutil
import time
from pathlib import Path
from statistics import median

import numpy as np
import shapely
from launching import BIN, generated_points, measured_solve, run_benchmarks, seconds_of
from playwright.sync_api import sync_playwright

import pgrasp
from pgrasp.plots.colours import company_colours

PAINTED = "() => new Promise(done => requestAnimationFrame(() => setTimeout(done)))"
TIMED = """async (company) => {{
    const started = performance.now();
    {};
    await ({})();
    return performance.now() - started;
}}"""


def germany(data: Path) -> list[object]:
    return [data / "germany" / "germany.gpkg", "--shares", data / "germany" / "germany-m12.csv"]


def ours(data: Path, old: Path, scratch: Path) -> None:
    choose = """const list = document.getElementById('company');
        list.value = company; list.dispatchEvent(new Event('change'))"""
    for name, model in (
        ("Germany", germany(data)),
        ("100,000 points", generated_points(scratch, 100_000, 12)),
    ):
        seconds = []
        for programs in (old, BIN):
            measured_solve(2, *model, "--output", scratch / "run.h5", programs=programs)
            command = programs / "pgrasp", "report", scratch / "run.h5", "--overwrite"
            seconds.append(median(seconds_of(*command) for _ in range(3)))
        print(f"{name}: written in {seconds[1]:.1f} s, and by the release in {seconds[0]:.1f} s")
        show(name, scratch / "run.html", "document.querySelector('#areas tr')", choose)


def packs(data: Path, old: Path, scratch: Path) -> None:
    """Of a second year, so that they have gains and losses."""
    job, run = data / "agency" / "postcodes-tail", scratch / "run.h5"
    model = [f"{job}.gpkg", "--shares", f"{job}-year2.csv", "--previous", f"{job}-plan1.csv"]
    for product in ("cooling", "large", "screens", "small", "lamps", "panels"):
        model += ["--weight-column", f"{product}=tonnes_{product}"]
    model += ["--relax", "--max-splits", "100%", "--time-limit", "30", "--output", str(run)]

    def export(programs: Path, *wanted: object) -> float:
        command = programs / "pgrasp", "export", run, *wanted, "--overwrite"
        return median(seconds_of(*command) for _ in range(3))

    measured_solve(2, *model, programs=old)
    print(f"the release's workbook: {export(old, '--output', scratch / 'plan.xlsx'):.1f} s")
    measured_solve(2, *model, "--plants", job.with_name("plants.csv"))
    print(f"the workbook: {export(BIN, '--output', scratch / 'plan.xlsx'):.1f} s")
    print(f"40 packs: {export(BIN, '--by-company', scratch / 'packs'):.1f} s")


def libraries(data: Path, _: Path, scratch: Path) -> None:
    import bokeh.embed
    import bokeh.plotting
    import bokeh.resources
    import plotly.graph_objects as plotly

    instance = pgrasp.read_instance(*germany(data)[::2])
    parts, areas = shapely.get_parts(instance.distances.shapes, return_index=True)
    rings = [shapely.get_coordinates(part.exterior).astype(np.float32) for part in parts]
    owners, colours, page = areas % 12, np.array(company_colours(12)), scratch / "page.html"

    figure = bokeh.plotting.figure(width=770, height=730, match_aspect=True)
    xs, ys = ([ring[:, axis] for ring in rings] for axis in (0, 1))
    source = bokeh.plotting.ColumnDataSource(
        {"xs": xs, "ys": ys, "owner": owners, "fill": colours[owners].tolist()}, name="areas"
    )
    figure.patches(source=source, fill_color="fill", line_color=None)
    page.write_text(bokeh.embed.file_html(figure, bokeh.resources.INLINE), "utf-8")
    recolour = """const areas = Bokeh.documents[0].get_model_by_name('areas');
        areas.data.fill = Array.from(areas.data.owner, owner => owner == company ? 'red' : '#eee');
        areas.change.emit(); await Object.values(Bokeh.index)[0].ready"""
    show("Bokeh", page, "window.Bokeh?.documents[0]?.is_idle", recolour)

    figure, gap = (
        plotly.Figure(layout={"width": 770, "height": 730}),
        np.full((1, 2), np.nan, np.float32),
    )
    for company, colour in enumerate(colours):
        x, y = np.vstack(
            [line for at in np.flatnonzero(owners == company) for line in (rings[at], gap)]
        ).T
        figure.add_scatter(x=x, y=y, fill="toself", fillcolor=colour, mode="none")
    figure.write_html(page, div_id="map")
    recolour = """const fillcolor = map.data.map((_, at) => at == company ? 'red' : '#eee');
        await Plotly.restyle('map', {fillcolor})"""
    show("Plotly", page, "document.querySelector('.js-fill')", recolour)


def show(name: str, path: Path, ready: str, recolour: str) -> None:
    with sync_playwright() as playwright:
        browser, openings = playwright.chromium.launch(executable_path=shutil.which("chromium")), []
        for _ in range(3):
            page, started = (
                browser.new_page(viewport={"width": 1300, "height": 1150}),
                time.perf_counter(),
            )
            page.goto(path.as_uri())
            page.wait_for_function(f"Boolean({ready})")
            page.evaluate(PAINTED)
            openings.append(time.perf_counter() - started)
        redraws = [page.evaluate(TIMED.format(recolour, PAINTED), company) for company in range(12)]
    print(
        f"{name}: {path.stat().st_size / 1e6:.1f} MB, usable after {median(openings):.2f} s, "
        f"redraws in {median(redraws):.0f} ms, at most {max(redraws):.0f} ms",
        flush=True,
    )


if __name__ == "__main__":
    run_benchmarks(__doc__, [ours, packs, libraries], "data", "programs")
