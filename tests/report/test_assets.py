"""Each asset's return and risk, and the correlations."""

import base64
import re
import zlib

import numpy as np
import pytest

from mcesr_widgets.core.market import checked_market
from mcesr_widgets.report.html.correlations import correlations_html
from tests.report import market
from tests.report.market import BEST, RETURNS, SETTINGS, fixed
from tests.report.outputs import table_with, words_in
from tests.report.reading import tables_in
from tests.widgets.support import markup, text

TAB = "Assets and limits"
# Return and risk. The square root of 12 is 3.4641.
FIGURES = {
    "year": [["9.60", "6.93"], ["7.20", "13.86"], ["21.60", "17.32"]],
    "month": [["0.800", "2.00"], ["0.600", "4.00"], ["1.800", "5.00"]],
}
MOMENTS = {"mean": RETURNS.mean(), "covariance": RETURNS.cov(), "periods_per_year": 12}


@pytest.mark.parametrize(("data", "moments"), [(RETURNS, {}), (None, MOMENTS)])
def test_the_asset_table(explore, unit, data, moments):
    explorer = explore(data, unit, TAB, **SETTINGS, **moments)
    header, _, *rows = (row[:1] + row[2:5] for row in table_with(markup(explorer), "Include"))
    per = f"% a {unit.period}"
    assert header == ["Asset", f"Return {per}", f"Risk {per}", "MCESR weight %"]
    assert rows == [
        [asset, *figures, fixed(100 * weight, 1)]
        for asset, figures, weight in zip(market.ASSETS, FIGURES[unit.period], BEST, strict=True)
    ]


def test_an_own_return_stands_beside_the_estimate(explore, unit):
    explorer = explore(RETURNS, unit, TAB, **SETTINGS, expected_returns={"Gold": 0.01})
    header, _, _, gold, _ = table_with(markup(explorer), "Include")
    assert gold[2:4] == FIGURES[unit.period][1]
    assert gold[header.index(f"Own expected return % a {unit.period}")] == f"{unit.rate / 100:g}"


def test_the_correlations(explore, unit):
    explorer = explore(RETURNS, unit, TAB)
    assert table_with(markup(explorer), "Gold") == [
        ["", "Bonds", "Gold", "Shares"],
        ["Bonds", "1.00", "−0.20", "0.10"],
        ["Gold", "−0.20", "1.00", "0.60"],
        ["Shares", "0.10", "0.60", "1.00"],
    ]
    assert (
        "The highest here is 0.60, of Gold and Shares; the lowest here is −0.20, of Bonds and Gold."
    ) in text(explorer)


def heat_map(count):
    """The first asset moves with the second and against the last; no other pair is related."""
    matrix = np.eye(count)
    if count > 1:
        matrix[0, -1] = matrix[-1, 0] = -0.5
        matrix[0, 1] = matrix[1, 0] = 0.5
    means = {f"A{i}": 0.01 for i in range(count)}
    return correlations_html(checked_market(means, matrix / 400))


def test_one_or_two_assets_have_no_highest_correlation():
    assert words_in(heat_map(1)) == "One asset has no correlations."
    assert tables_in(heat_map(2))[0][1:] == [["A0", "1.00", "0.50"], ["A1", "0.50", "1.00"]]
    assert "highest" not in heat_map(2)


def test_the_colours_are_as_the_key_says():
    cells = re.findall(r'background:#(\w{6})">([^<]*)', heat_map(16))
    warmth = {value: int(colour[:2], 16) - int(colour[4:], 16) for colour, value in cells}
    assert len(cells) == 16 * 16
    assert warmth["1.00"] < warmth["0.50"] < warmth["0.00"] == 0 < warmth["−0.50"]


@pytest.mark.parametrize(
    ("count", "side", "lead"), [(17, 17, "All 17"), (800, 400, "400 of the 800")]
)
def test_many_assets_get_a_picture(count, side, lead):
    page, last = heat_map(count), f"A{count - 1}"
    assert words_in(page).startswith(f"{lead} assets, in the data's order, from A0 to {last}.")
    assert f"the lowest here is −0.50, of A0 and {last}." in page
    png = base64.b64decode(re.search(r'base64,([^"]*)', page)[1])
    # The width, the height, and the codes for plain 8-bit red, green and blue.
    assert png[16:29] == side.to_bytes(4) * 2 + bytes([8, 2, 0, 0, 0])
    lines = np.frombuffer(zlib.decompress(png[png.index(b"IDAT") + 4 :]), np.uint8)
    pixels = lines.reshape(side, -1)[:, 1:].reshape(side, side, 3).astype(int)
    warmth = pixels[..., 0] - pixels[..., 2]
    assert warmth[0, 0] < warmth[2, 3] == 0 < warmth[0, -1]
