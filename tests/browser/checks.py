"""What must hold wherever the explorer runs."""

import io
from xml.etree import ElementTree

import pandas as pd
from playwright.sync_api import expect
from pytest import approx

import mcesr_widgets as mw
from tests.support import AWKWARD_NAMES, random_returns


def expect_backend_numbers(explorer, r_min, r_max, data=None, **limits):
    """The headline, table and weights on the page are the backend's, for rates in % a year."""
    data = data or mw.datasets.industries()
    best = mw.Frontier.from_returns(data, **limits).mcesr(f"{r_min}%/year", f"{r_max}%/year")
    explorer.open_tab("Frontier")
    expect(explorer.score).to_have_text(f"{best.cross_efficiency:.2%}")
    expect(explorer.headline).to_contain_text(
        f"r* = {100 * data.periods_per_year * best.rate:.2f}%"
    )
    expect(explorer.readout).to_contain_text(f"{best.lowest_efficiency:.2%}")
    explorer.open_tab("Compare")
    cells = explorer.table_row("mcesr-figures", "MCESR")
    expect(cells.first).to_have_text(f"{100 * data.periods_per_year * best.expected_return:.2f}")
    largest = explorer.table_row("mcesr-weights", best.weights.idxmax())
    expect(largest.nth(3)).to_have_text(f"{100 * best.weights.max():.1f}")
    explorer.open_tab("Frontier")


def drag_and_toggle(explorer):
    before = explorer.box("r_max").input_value()
    shapes = explorer.stars()
    expect(shapes).to_have_count(2)
    outlines = [shape.get_attribute("transform") for shape in shapes.all()]
    x, y = explorer.grab("r_max")
    explorer.page.mouse.move(x - 60, y, steps=6)
    # The button is still down: the page follows during the drag, not after it.
    expect(explorer.box("r_max")).not_to_have_value(before)
    for shape, outline in zip(shapes.all(), outlines, strict=True):
        expect(shape).not_to_have_attribute("transform", outline)
    explorer.page.mouse.up()
    r_max = float(explorer.handle("r_max").get_attribute("aria-valuetext"))
    assert r_max < float(before)
    expect(explorer.box("r_max")).to_have_value(f"{r_max:.2f}")
    expect_backend_numbers(explorer, 0, r_max)
    explorer.tick("Allow short sales")
    expect_backend_numbers(explorer, 0, r_max, short_sales=True)


def upload_and_download(explorer, folder):
    """A good file is used, a bad one changes nothing, and the results come back as files."""
    returns = random_returns(4, names=AWKWARD_NAMES)
    returns.to_csv(folder / "good.csv")
    (folder / "bad.csv").write_text(returns.to_csv().replace("2000-03-31,", "2000-03-31,x"))
    explorer.type("r_max", 4)
    explorer.upload(folder / "good.csv")
    expect(explorer.root.locator(".mcesr-about")).to_contain_text("good.csv: 4 assets, 120 months")
    expect(explorer.root.locator(".mcesr-statistics tbody th")).to_have_text(AWKWARD_NAMES)
    explorer.upload(folder / "bad.csv")
    expect(explorer.alert).to_contain_text("bad.csv: The column '<b>x</b>' has 'x")
    data = mw.load(folder / "good.csv")
    expect_backend_numbers(explorer, 0, 4, data)

    expected = mw.Frontier.from_returns(data).mcesr(0, "4%/year").weights.tolist()
    for label, read in (("Weights as CSV", pd.read_csv), ("Both as Excel", pd.read_excel)):
        assert read(io.BytesIO(explorer.export(label)))["MCESR"].tolist() == approx(expected)
    svg = ElementTree.fromstring(explorer.export("Frontier as SVG"))
    assert {"MCESR", "$5 and $6"} <= set(svg.itertext())
    png = explorer.export("Frontier as PNG")
    assert png.startswith(b"\x89PNG")
    assert len(png) > 50_000, "a blank picture packs much smaller"


# Where a mark's middle is, in the numbers that the figure's own ticks give.
READ_OFF = """(mark) => {
  const middle = (each) => {
    const { x, y, width, height } = each.getBoundingClientRect();
    return [x + width / 2, y + height / 2];
  };
  return [...mark.closest(".mcesr-figure").querySelectorAll("g.axis")].map((axis, side) => {
    const ticks = [...axis.querySelectorAll(".tick")];
    const [[from, low], [to, high]] = [ticks[0], ticks.at(-1)].map((tick) => [
      middle(tick.querySelector("line"))[side],
      Number(tick.textContent),
    ]);
    return low + ((high - low) * (middle(mark)[side] - from)) / (to - from);
  });
}"""


def expect_star_at(explorer, best):
    wanted = approx([100 * 12**0.5 * best.risk, 1200 * best.expected_return], abs=0.15)
    for _ in range(100):
        if (found := explorer.stars().first.evaluate(READ_OFF)) == wanted:
            break
        explorer.page.wait_for_timeout(200)
    assert found == wanted
