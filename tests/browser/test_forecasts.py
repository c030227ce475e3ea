"""The Forecasts tab and the limit on turnover, in a page."""

from playwright.sync_api import expect

import mcesr_widgets as mw

DROP = """(target, text) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([text], "firms.csv"));
  target.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


def test_a_dropped_table_gives_a_joint_portfolio_that_follows_the_slider(explorer):
    data = mw.datasets.industries()
    table = data.returns["1980":"1999"].groupby(lambda day: day.year // 10 * 10).mean().T
    explorer.open_tab("Forecasts")
    explorer.press("Decades")
    joint = explorer.root.locator(".mcesr-joint td")
    expect(joint).to_have_count(8)
    explorer.root.get_by_role("heading", name="Several forecasts").evaluate(
        DROP, (12 * table).to_csv()
    )
    expect(joint).to_have_count(3)
    explorer.type("Chance of 1980", 150)
    explorer.handle("r_max").press("ArrowLeft")
    matrix = mw.Frontier.from_returns(data).cross_efficiency_matrix(table, 0, "7.95%/year", [3, 1])
    expect(joint).to_have_text([f"{100 * each:.1f}" for each in matrix.loc["Joint"]])


def test_a_view_moves_its_asset_half_of_the_way(explorer):
    explorer.open_tab("Forecasts")
    explorer.press("Use Black-Litterman")
    explorer.press("Add a view")
    explorer.type("Return of view 1", 12)
    implied = 100 * (0.04 + 2.5 * mw.datasets.industries().returns.cov()["NoDur"].sum())
    cells = explorer.root.locator(".mcesr-means tbody tr").first.locator("td")
    expect(cells.nth(3)).to_have_text(f"{implied:.2f}")
    expect(cells.nth(4)).to_have_text(f"{(implied + 12) / 2:.2f}")


def test_the_orders_keep_to_a_typed_turnover(explorer):
    explorer.open_tab("Invest")
    explorer.type("Held now of Durbl", 1000)
    box = explorer.box("Trade at most %").first
    box.fill("30")
    box.press("Enter")
    expect(explorer.root.locator(".mcesr-orders")).to_contain_text("Sell 150.00")
    expect(explorer.root.get_by_text("The MCESR trades 30.0%")).to_be_visible()
    explorer.tick("Allow sales")
    expect(explorer.root.get_by_text("there is nothing to buy with")).to_be_visible()
