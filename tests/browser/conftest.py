import os

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.harness import QUIET_FLAGS, ExplorerPage, app, chromium_path


@pytest.fixture(scope="package")
def browser():
    path = chromium_path()
    if path is None:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("needs Chromium on the PATH, or its path in CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET_FLAGS)


@pytest.fixture
def page(browser):
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    yield context.new_page()
    context.close()


@pytest.fixture(scope="package")
def served():
    with app() as process:
        yield process


@pytest.fixture
def explorer(page, served):
    page.goto(served.address)
    return ExplorerPage(page)
