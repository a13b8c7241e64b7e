"""What a reader of the report has in view, without scrolling for it."""

from dataclasses import replace
from pathlib import Path

import pytest
from support.browser import DESKTOP, PHONE, cells
from support.grids import IDS

import pgrasp


def is_in_view(page, selector):
    box = page.locator(selector).bounding_box()
    return -1 <= box["y"] <= page.viewport_size["height"] - box["height"] + 1


@pytest.mark.parametrize("viewport", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_a_link_opens_at_its_view(visit, job, viewport):
    assert is_in_view(visit(job.result.output, viewport=viewport), "h1")
    page = visit(job.result.output, "#company=Acme", viewport=viewport)
    assert is_in_view(page, "#view-title")
    assert not is_in_view(page, "h1")


def test_a_link_skips_no_warning_and_a_long_name_hides_no_figure(visit, run):
    names = ("Recycling and Logistics " * 12, *run.instance.companies[1:])
    instance = replace(run.instance, companies=names, previous=None, warnings=("Other weights.",))
    Path("long.html").write_text(pgrasp.html_report(replace(run, instance=instance)), "utf-8")
    page = visit("long.html", "#product=cold")
    assert is_in_view(page, ".alert")
    for table in ("#due", "#allowed"):
        assert page.locator(table).bounding_box()["width"] < DESKTOP["width"]


def test_an_area_that_is_found_is_in_view_on_the_map(visit, job):
    page = visit(job.result.output)
    page.click("#search")
    page.keyboard.type(f"{IDS[40]}\n")
    assert is_in_view(page, "#map")


def test_a_weight_that_products_share_is_listed_once(visit, job):
    page = visit(job.result.output, f"#company=Acme&area={IDS[40]}")
    for titles in (cells(page, "#areas thead")[0], [row[0] for row in cells(page, "#area")]):
        weights = [title for title in titles if title.startswith(("households", "tonnes"))]
        assert weights == ["households", "tonnes"]
