"""What must hold wherever the explorer runs."""

from playwright.sync_api import expect

import mcesr_widgets as mw


def expect_backend_numbers(explorer, r_min, r_max, data=None, **limits):
    """The headline, table and weights on the page are the backend's, for rates in % a year."""
    data = data or mw.datasets.industries()
    best = mw.Frontier.from_returns(data, **limits).mcesr(f"{r_min}%/year", f"{r_max}%/year")
    expect(explorer.score).to_have_text(f"{best.cross_efficiency:.2%}")
    expect(explorer.headline).to_contain_text(
        f"r* = {100 * data.periods_per_year * best.rate:.2f}%"
    )
    explorer.open_tab("Portfolios")
    cells = explorer.table_row("mcesr-figures", "MCESR")
    expect(cells.first).to_have_text(f"{100 * data.periods_per_year * best.expected_return:.2f}")
    largest = explorer.table_row("mcesr-weights", best.weights.idxmax())
    expect(largest.nth(3)).to_have_text(f"{100 * best.weights.max():.1f}")


def drag_and_toggle(explorer):
    before = explorer.box("r_max").input_value()
    shapes = explorer.root.locator('.mcesr-figure path.line[style*="fill: var(--mc-mcesr)"]')
    expect(shapes).to_have_count(2)
    outlines = [shape.get_attribute("d") for shape in shapes.all()]
    x, y = explorer.grab("r_max")
    explorer.page.mouse.move(x - 60, y, steps=6)
    # The button is still down: the page follows during the drag, not after it.
    expect(explorer.box("r_max")).not_to_have_value(before)
    for shape, outline in zip(shapes.all(), outlines, strict=True):
        expect(shape).not_to_have_attribute("d", outline)
    explorer.page.mouse.up()
    r_max = float(explorer.handle("r_max").get_attribute("aria-valuetext"))
    assert r_max < float(before)
    expect(explorer.box("r_max")).to_have_value(f"{r_max:.2f}")
    expect_backend_numbers(explorer, 0, r_max)
    explorer.tick("Allow short sales")
    expect_backend_numbers(explorer, 0, r_max, short_sales=True)
