"""The workspace fits its page, and an edit shows together with its effect."""

import re

import pytest
from playwright.sync_api import expect

import mcesr_widgets as mw
from mcesr_widgets.report.charts.plot import Margin
from tests.browser.checks import expect_star_at
from tests.browser.harness import ExplorerPage, app
from tests.support import random_returns

TABS = ("Frontier", "Compare", "Assets and limits", "Forecasts", "Invest", "Out of sample", "Data")
OVERFLOW = """(root) => {
  const sizes = [];
  for (let each = root; each; each = each.parentElement) {
    sizes.push(each.scrollHeight - each.clientHeight, each.scrollWidth - each.clientWidth);
  }
  return Math.max(...sizes);
}"""


@pytest.mark.parametrize("size", [(1366, 768), (1366, 660), (900, 700), (400, 800)], ids=str)
def test_all_but_the_tab_stays_in_view(explorer, size):
    page = explorer.page
    page.set_viewport_size({"width": size[0], "height": size[1]})
    answer = explorer.readout.locator(".mcesr-card-line" if size[0] < 500 else ".mcesr-facts")
    for title in TABS:
        explorer.open_tab(title)
        tab = explorer.root.locator('[class*="mcesr-page-"]:visible:has(.mcesr-text)')
        tab.evaluate("(tab) => tab.scrollTo(0, 1e5)")
        for part in (
            answer,
            explorer.handle("r_max"),
            explorer.root.get_by_role("tab", name="Data"),
        ):
            expect(part).to_be_in_viewport(ratio=0.99)
        assert explorer.root.evaluate(OVERFLOW) <= 1, title
    if size[0] < 500:
        expect(explorer.readout.get_by_text("Efficiency, at worst")).to_be_hidden()
        explorer.tick("Open the card")
        expect(explorer.readout.get_by_text("Efficiency, at worst")).to_be_in_viewport()


def test_an_edit_shows_beside_its_effect_and_the_headings_stay(page, tmp_path):
    names = [
        f"Global {kind} Opportunities Fund Class {i}"
        for kind in ("Bond", "Equity")
        for i in range(15)
    ]
    random_returns(30, 200, names=names).to_csv(file := tmp_path / "many.csv")
    best = mw.Frontier.from_returns(mw.load(file), max_weight={names[19]: 0}).mcesr(0, "5%/year")
    with app(file) as server:
        page.goto(server.address)
        explorer = ExplorerPage(page)
        explorer.open_tab("Assets and limits")
        explorer.type(f"Maximum of {names[19]}", 0)
        explorer.root.locator(".mcesr-page-assets").evaluate("(tab) => tab.scrollTo(0, 400)")
        expect(explorer.root.get_by_role("button", name="Own expected return")).to_be_in_viewport(
            ratio=1
        )
        expect(explorer.readout).to_contain_text(f"{1200 * best.expected_return:.2f}% a year")
        expect_star_at(explorer, best)
        listed = explorer.readout.locator(".mcesr-name").all_text_contents()
        assert len(set(listed)) == len(listed) > 5
        assert all(re.fullmatch(r"…(Bond|Equity)…Class \d+", name) for name in listed)
        explorer.readout.get_by_role("button", name="Remove: Maximum").click()
        expect(explorer.box(f"Maximum of {names[19]}")).to_have_value("")


def test_files_are_listed_and_removed_after_a_reload(explorer, tmp_path):
    prices = 50 * (1 + random_returns(3)).cumprod()
    for name in prices:
        prices[name].rename("Close").to_csv(tmp_path / f"{name}.csv")
    explorer.upload(*sorted(tmp_path.glob("*.csv")))
    expect(explorer.root.locator(".mcesr-files li")).to_have_count(3)
    explorer.page.wait_for_function("sessionStorage.length === 2")
    explorer.page.reload()
    again = ExplorerPage(explorer.page)
    again.open_tab("Data")
    again.press("Remove A1.csv")
    expect(again.root.locator(".mcesr-statistics tbody th")).to_have_text(["A0", "A2"])
    again.press("Use the bundled industries")
    expect(again.box("r_max")).to_have_value("8.00")


def test_a_chart_takes_its_new_size_without_bqplots_wait(explorer):
    page, figure = explorer.page, explorer.root.locator(".mcesr-why .mcesr-figure")
    expect_star_at(explorer, mw.Frontier.from_returns(mw.datasets.industries()).mcesr(0, "8%/year"))
    page.evaluate("""() => {
      const start = setTimeout;
      window.setTimeout = (call, wait, ...rest) => start(call, wait === 300 ? 1e6 : wait, ...rest);
    }""")
    for width in (1100, 1300):
        page.set_viewport_size({"width": width, "height": 768})
        plot = figure.bounding_box()["width"] - Margin().left - Margin().right
        expect(figure.locator(".plotarea_events")).to_have_attribute(
            "width", re.compile(rf"^{int(plot)}\b")
        )
