"""A report in a real browser."""

import shutil
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import sync_playwright

import pgrasp
from support.processes import need


@contextmanager
def chromium():
    program = next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    need(program, "Chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


class Visitor:
    """Notes every request but for the page itself, and everything on the console."""

    def __init__(self, browser):
        self._browser, self.contexts, self.complaints = browser, [], []

    def open(self, run, fragment="", **options):
        path = Path(run).with_suffix(".html").absolute()
        if not path.exists():
            path.write_bytes(pgrasp.html_report(pgrasp.load_run(run)).encode())
        self.contexts.append(
            self._browser.new_context(**{"viewport": {"width": 1200, "height": 1300}} | options)
        )
        page = self.contexts[-1].new_page()
        page.set_default_timeout(20_000)
        own = ("data:", "blob:", path.as_uri())
        page.on(
            "request", lambda sent: sent.url.startswith(own) or self.complaints.append(sent.url)
        )
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda what: self.complaints.append(str(what)))
        page.goto(path.as_uri() + fragment)
        return page
