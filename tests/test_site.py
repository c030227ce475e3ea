"""The manual builds with no warning, and reads from file:// with no network."""

import os
import re

import pytest
from playwright.sync_api import expect, sync_playwright

from docs.tools import site
from tests.browser.harness import QUIET_FLAGS, chromium_path
from tests.test_docs import PAGES, ROOT, prose


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    return folder, site.build(folder)


def test_the_build_gives_no_warning(built):
    folder, status = built
    assert status == 0
    assert (folder / "index.html").exists()


def test_money_stays_text_and_each_kind_of_fault_fails_the_build(tmp_path, capfd):
    (tmp_path / "docs").mkdir()
    (tmp_path / "docs" / "orphan.md").write_text("# Orphan\n")
    text = "# Home\n\nPay $5 and $6, or $7-$8.\n\n$x^2 \\nonsense$ [a](gone.md) ![b](gone.png)\n"
    (tmp_path / "README.md").write_text(text)
    assert site.build(tmp_path / "site", tmp_path) != 0
    warnings = capfd.readouterr().err
    for fault in ("orphan.md", "\\nonsense", "gone", "gone.png"):
        assert any(fault in line and "WARNING" in line for line in warnings.splitlines())
    assert "cross-reference target not found" in warnings
    html = (tmp_path / "site" / "index.html").read_text(encoding="utf-8")
    assert "Pay $5 and $6, or $7-$8." in html
    assert html.count("<math") == 1


@pytest.fixture
def page():
    if (path := chromium_path()) is None:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("needs Chromium on the PATH, or its path in CHROMIUM")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=QUIET_FLAGS)
        page = browser.new_page(viewport={"width": 400, "height": 800}, offline=True)
        faults = []
        page.on("request", lambda r: r.url.startswith(("file:", "data:")) or faults.append(r.url))
        page.on("requestfailed", lambda request: faults.append(request.url))
        page.on("pageerror", lambda error: faults.append(str(error)))
        yield page
        assert faults == []


def test_every_page_fits_a_phone_with_its_pictures_and_formulas(built, page):
    for source in PAGES:
        page.goto((built[0] / source.relative_to(ROOT).with_suffix(".html")).as_uri())
        text = prose(source)
        loaded = page.evaluate("[...document.images].filter((i) => i.naturalWidth && i.alt).length")
        assert loaded == text.count("!["), source.name
        formulas = re.findall(r"\$\$.+?\$\$|\$\S(?:[^$\n]*\S)?\$(?!\d)", text, re.DOTALL)
        assert page.locator("math").count() == len(formulas), source.name
        assert page.evaluate("document.documentElement.scrollWidth") <= 400, source.name


def test_a_fraction_is_stacked(built, page):
    page.goto((built[0] / "docs" / "method.html").as_uri())
    top, bottom = (each.bounding_box() for each in page.locator("mfrac").first.locator("> *").all())
    assert top["y"] + top["height"] <= bottom["y"]


def test_the_search_finds_a_page(built, page):
    page.goto(f"{(built[0] / 'search.html').as_uri()}?q=yfinance")
    page.locator("#search-results").get_by_role("link", name="From yfinance").first.click()
    expect(page.get_by_role("heading", name="Your data")).to_be_attached()
