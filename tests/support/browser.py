"""A report in a real browser."""

import shutil
import uuid
from collections import defaultdict
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import sync_playwright

import pgrasp
from support.processes import need

DESKTOP, PHONE = {"width": 1100, "height": 700}, {"width": 360, "height": 700}


@contextmanager
def chromium():
    program = next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    need(program, "Chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


class Visitor:
    """Notes every request but for a page itself, and everything on the console.

    Tabs serve one test after another, since opening one takes longer than most tests.
    """

    def __init__(self, browser):
        self._browser, self._complaints = browser, []
        self._idle, self._busy, self._addresses = defaultdict(list), [], set()

    def open(self, run, fragment="", viewport=DESKTOP, javascript=True):
        """`run` is a run's file, whose report is made once, or a page."""
        path = Path(run).with_suffix(".html").absolute()
        if not path.exists():
            path.write_bytes(pgrasp.html_report(run).encode())
        self._addresses.add(path.as_uri())
        page = self._idle[javascript].pop() if self._idle[javascript] else self._new_tab(javascript)
        self._busy.append((javascript, page))
        page.set_viewport_size(viewport)
        # A query makes it a new document, also where the tab shows this page already.
        page.goto(f"{path.as_uri()}?{uuid.uuid4().hex}{fragment}")
        return page

    def leave(self):
        """Returns the complaints since the last call."""
        for javascript, page in self._busy:
            self._idle[javascript].append(page)
        complaints, self._complaints, self._busy = self._complaints, [], []
        return complaints

    def _new_tab(self, javascript):
        permissions = ["clipboard-read", "clipboard-write"]
        page = self._browser.new_page(
            java_script_enabled=javascript, has_touch=True, permissions=permissions
        )
        page.set_default_timeout(20_000)
        page.on("request", self._note_request)
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda what: self._complaints.append(str(what)))
        return page

    def _note_request(self, request):
        if not request.url.startswith(("data:", "blob:", *self._addresses)):
            self._complaints.append(request.url)


def cells(page, table):
    return page.locator(f"{table} tr").evaluate_all(
        "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    )


def listed_ids(page):
    if page.locator("#more").is_visible():
        page.click("#more")
    return [row[0] for row in cells(page, "#areas tbody")]


def has_focus(page, selector):
    return page.evaluate("selector => document.activeElement.matches(selector)", selector)


def tab_to(page, selector, key="Tab"):
    for _ in range(60):
        if has_focus(page, selector):
            return
        page.keyboard.press(key)
    raise AssertionError(f"{key} does not lead to {selector}")


def choose_by_keys(page, select, label):
    """From the top of the list down, as a person does who has no mouse."""
    page.press(select, "Home")
    for _ in range(page.locator(f"{select} option").count()):
        if page.locator(f"{select} option:checked").text_content() == label:
            return
        page.keyboard.press("ArrowDown")
    raise AssertionError(f"the arrow keys do not lead to {label}")


def copied_fragment(page):
    page.wait_for_selector("#copy-link:text('Copied')")
    link = page.evaluate("navigator.clipboard.readText()")
    assert link.partition("#")[0] == page.url.partition("#")[0]
    return "#" + link.partition("#")[2]
