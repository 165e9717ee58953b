"""Headless Chromium, and a real worker for it to look at."""

import shutil
from contextlib import ExitStack, contextmanager

import pytest

from tests.browser.desk import serving_small_day
from tests.engine.stream.conftest import cluster, kafka_address, redis_url, settings  # noqa: F401

PATIENCE_MS = 60_000


@pytest.fixture(scope="session")
def browser():
    # Imported here, so that `make test` can collect these files without the `browser` extra.
    from playwright.sync_api import sync_playwright

    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        pytest.fail("The browser tests need Chromium on the PATH: on Debian, apt-get install chromium.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def expect():
    from playwright.sync_api import expect

    expect.set_options(timeout=PATIENCE_MS)
    return expect


@contextmanager
def _page_of_its_own(browser):
    """Any script error, or breach of the Content-Security-Policy, fails the test."""
    faults = []
    with browser.new_context(viewport={"width": 1366, "height": 768}) as context:
        page = context.new_page()
        page.set_default_timeout(PATIENCE_MS)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
        yield page
    assert faults == []


@pytest.fixture
def page(browser):
    with _page_of_its_own(browser) as page:
        yield page


@pytest.fixture
def other_page(browser):
    """A second controller's, with storage of its own."""
    with _page_of_its_own(browser) as page:
        yield page


@pytest.fixture
def start(settings):  # noqa: F811
    with ExitStack() as stack:
        yield lambda *args, **options: stack.enter_context(serving_small_day(settings, *args, **options))
