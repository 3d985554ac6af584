"""A real browser. A test that uses it also fails on a console error, or a request to anywhere else."""

import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.venue import Harness

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]

expect.set_options(timeout=15_000)


@pytest.fixture
def unstarted(request, tmp_path):
    """Of the sample that the test's module names in SAMPLE."""
    harness = Harness(tmp_path, getattr(request.module, "SAMPLE", "send"))
    yield harness
    harness.stop()


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        found = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
        browser = playwright.chromium.launch(executable_path=found, args=QUIET)
        yield browser
        browser.close()


class Console:
    def __init__(self, page, url):
        self.page, self.url, self.errors = page, url, []
        page.on("console", lambda line: line.type in ("error", "warning") and self.errors.append(line.text))
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("request", lambda request: url in request.url or self.errors.append(request.url))
        page.goto(url)

    def sign_in(self, user="ops", password=None):
        self.page.get_by_label("User name").fill(user)
        self.page.get_by_label("Password").fill(password or f"{user}-secret")
        self.press("Sign in")

    def open(self, title, user="ops"):
        self.sign_in(user)
        self.page.get_by_role("navigation").get_by_role("link", name=title).click()

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def rows(self, table, text=None):
        return self.page.locator(f"table[aria-label='{table}'] tbody tr").filter(has_text=text)

    def fill(self, texts):
        """The open dialog's fields, by label."""
        for label, text in texts.items():
            self.page.get_by_role("dialog").get_by_label(label, exact=True).fill(text)

    def confirm(self, reason):
        self.page.get_by_label("Reason").fill(reason)
        self.page.keyboard.press("Enter")

    def excuse(self, status):
        """The browser logs every refusal as an error."""
        self.errors[:] = [error for error in self.errors if f"status of {status}" not in error]


@pytest.fixture
def console(browser, venue):
    with browser.new_context(viewport={"width": 1440, "height": 900}) as context:
        console = Console(context.new_page(), f"http://127.0.0.1:{venue.http_port}/")
        yield console
    assert console.errors == []
