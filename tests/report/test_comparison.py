"""The portfolios' figures, weights and corners, cell by cell, wherever they are shown."""

import numpy as np
import pytest

from mcesr_widgets.widgets.panels.compare.portfolios import Portfolios
from tests.report import market
from tests.report.market import ASSETS, BEST_RATE, MEAN, PORTFOLIOS, RETURNS, SETTINGS, YEAR, fixed
from tests.report.outputs import (
    about,
    bars_in,
    csv_rows,
    downloaded_csv,
    downloaded_sheets,
    printed_blocks,
    table_with,
)
from tests.widgets.support import act, find, markup

RATES = "--r-min 1.2%/year --r-max 4.8%/year"
WEIGHTS = [["asset", *PORTFOLIOS], *zip(ASSETS, *PORTFOLIOS.values(), strict=True)]


def shown_figures(unit):
    header = [
        "Portfolio",
        f"Return % a {unit.period}",
        f"Risk % a {unit.period}",
        "Sharpe ratio at r*",
        "Efficiency on average, %",
        "Efficiency at worst, %",
        "Gross exposure %",
    ]
    return [header] + [
        [
            name,
            fixed(weights @ MEAN * unit.rate, unit.decimals),
            fixed(market.risk(weights) * unit.risk, 2),
            fixed(market.sharpe(weights, BEST_RATE) * unit.sharpe, 2),
            fixed(100 * market.cross_efficiency(weights), 2),
            fixed(100 * market.lowest_efficiency(weights), 2),
            fixed(100 * abs(weights).sum(), 0),
        ]
        for name, weights in PORTFOLIOS.items()
    ]


def shown_weights():
    rows = [[asset, *(fixed(100 * each, 1) for each in rest)] for asset, *rest in WEIGHTS[1:]]
    return [["Asset", *PORTFOLIOS], *rows]


def figures(name, unit):
    weights, rate, per = PORTFOLIOS[name], market.TANGENT_AT.get(name), f"a {unit.period}"
    return {
        f"return (% {per})": weights @ MEAN * unit.rate,
        f"risk (% {per})": market.risk(weights) * unit.risk,
        "cross-efficiency (%)": 100 * market.cross_efficiency(weights),
        "lowest efficiency (%)": 100 * market.lowest_efficiency(weights),
        "gross exposure (%)": 100 * abs(weights).sum(),
        f"tangent at (% {per})": None if rate is None else rate * unit.rate,
        f"r_min (% {per})": market.R_MIN * unit.rate,
        f"r_max (% {per})": market.R_MAX * unit.rate,
        f"Sharpe ratio at r* ({per})": market.sharpe(weights, BEST_RATE) * unit.sharpe,
    }


def test_on_screen_and_in_the_report(explore, pages, unit):
    for page in pages(explore(RETURNS, unit, **SETTINGS)):
        assert table_with(page, "Portfolio") == shown_figures(unit)
        assert table_with(page, "GMV") == shown_weights()


def test_in_the_downloads(explore, unit):
    explorer = explore(RETURNS, unit, **SETTINGS)
    rows = [["portfolio", *figures("GMV", unit)]]
    rows += [[name, *figures(name, unit).values()] for name in PORTFOLIOS]
    expected = {"Weights": about(WEIGHTS), "Figures": about(rows)}
    assert downloaded_sheets(explorer, "Both as Excel") == expected
    assert {name: downloaded_csv(explorer, f"{name} as CSV") for name in expected} == expected


def test_as_the_command_prints_them(solve, tmp_path):
    out = solve(RETURNS, f"{RATES} --short-sales --report {tmp_path / 'report.html'}")
    _, lead, printed, weights = printed_blocks(out)
    assert f"keeps {market.cross_efficiency(market.BEST):.2%} of" in lead[1][0]
    columns = [figures(name, YEAR) for name in PORTFOLIOS]
    assert printed == [list(PORTFOLIOS)] + [
        [name, *("-" if each[name] is None else f"{each[name]:.2f}" for each in columns)]
        for name in columns[0]
        if not name.startswith(("r_min", "r_max"))
    ]
    assert weights == [["weights (%)"]] + [
        [asset, *(f"{100 * each:.2f}" for each in rest)] for asset, *rest in WEIGHTS[1:]
    ]
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert table_with(report, "Portfolio") == shown_figures(YEAR)
    assert table_with(report, "GMV") == shown_weights()
    assert csv_rows(solve(RETURNS, f"{RATES} --short-sales --format csv")) == about(WEIGHTS)


def test_with_no_mcesr_there_is_no_sharpe_ratio_or_efficiency(explore):
    explorer = explore(RETURNS, **SETTINGS)
    explorer.update(r_min="12%/year", r_max="13%/year")
    known = {name: row[:2] + ["–"] * 3 + row[5:] for name, *row in shown_figures(YEAR)}
    assert table_with(markup(explorer), "Portfolio")[1:] == [
        [name, *known[name]] for name in ("GMV", "TP", "1/N")
    ]
    assert [row[-1] for row in downloaded_csv(explorer, "Figures as CSV")[1:]] == [None] * 3


def long_only_corners():
    """Shares come in, and then gold goes out, on the line through the unconstrained portfolios."""
    start, step = PORTFOLIOS["GMV"], PORTFOLIOS["TP"] - PORTFOLIOS["GMV"]
    return {
        "GMV": np.append(market.least_variance(market.COVARIANCE[:2, :2]), 0),
        "Corner 1": start - start[2] / step[2] * step,
        "Corner 2": start - start[1] / step[1] * step,
        "Corner 3": np.array([0, 0, 1]),
    }


def test_the_corners_download(explore, unit):
    header = ["corner", f"return (% a {unit.period})", f"risk (% a {unit.period})", *ASSETS]
    rows = [
        [name, weights @ MEAN * unit.rate, market.risk(weights) * unit.risk, *weights]
        for name, weights in long_only_corners().items()
    ]
    assert downloaded_csv(explore(RETURNS, unit), "Corners as CSV") == about([header, *rows])


def test_the_corners_as_the_command_prints_them(solve):
    _, _, (names, returns, risks, *_), (_, *weights) = printed_blocks(
        solve(RETURNS, f"{RATES} --corners")
    )
    for name, corner in long_only_corners().items():
        values = [1200 * corner @ MEAN, 100 * 12**0.5 * market.risk(corner), *100 * corner]
        cells = [row[1 + names.index(name)] for row in (returns, risks, *weights)]
        assert cells == [f"{value:z.2f}" for value in values]


def test_the_bars_of_the_weights_share_one_scale(explore):
    page = markup(explore(RETURNS, **SETTINGS)).split("Weights, % of the portfolio")[1]
    weights = np.column_stack(list(PORTFOLIOS.values())).ravel()
    ends = np.sort(np.column_stack([0 * weights, weights]))
    assert bars_in(page) == about((ends - weights.min()) / np.ptp(weights), 1e-3)


@pytest.mark.parametrize("count", [16, 17])
def test_the_smallest_weights_of_a_long_list_fold_into_one_row(explore, pages, count):
    # Only the first two are below 1/N, so they matter least in every portfolio.
    sizes = np.array([10, 20, *range(300, 298 + count)])
    weights = sizes / sizes.sum()
    explorer = explore(market.history_favouring(weights), r_min=0, r_max=0)

    def row(name, weight, assets=1):
        return [name, *[fixed(100 * weight, 1)] * 3, fixed(100 * assets / count, 1)]

    def table(page):
        """Less the GMV, whose 1/16 may round either way."""
        return [[name, *rest] for name, _, *rest in table_with(page, "GMV")[1:]]

    rows = [row(f"A{i}", weight) for i, weight in enumerate(weights)]
    screen, report = map(table, pages(explorer))
    assert report == rows
    if count == 16:
        assert screen == rows
    else:
        assert screen == [*rows[2:], row("2 others", weights[:2].sum(), 2)]
        act(find(explorer, Portfolios), "expand")
        assert table(markup(explorer)) == [*rows, ["Fewer", *[""] * 4]]


@pytest.mark.parametrize(
    ("mine", "listed"),
    [
        # A0 is the MCESR's smallest holding, but a tenth of one's own, and so displaces A5.
        ({"A0": 0.1, "A19": 0.9}, [0, *range(6, 20)]),
        # Here it is only 0.3 in 19.6 of the positions.
        ({"A0": 0.3, "A18": -9.3, "A19": 10}, range(5, 20)),
    ],
)
def test_a_holding_that_matters_in_any_one_portfolio_is_listed(explore, mine, listed):
    returns = market.history_favouring(np.array([1, 2, 3, 4, 5, *range(400, 415)]) / 400)
    rows = table_with(markup(explore(returns, r_min=0, r_max=0, my_weights=mine)), "GMV")
    assert [row[0] for row in rows[1:]] == [*(f"A{i}" for i in listed), "5 others"]
