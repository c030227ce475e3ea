"""What each further holding is worth."""

from dataclasses import replace

import mcesr_widgets as mw
from mcesr_widgets.report.html.decision import further_holdings_html
from tests.report import market
from tests.report.outputs import table_with, words_in
from tests.report.reading import tables_in
from tests.widgets.support import control, finish

HEADER = ["At most", "Efficiency on average, %", "Gain on the row above points", "The best?"]


def test_on_screen_and_in_the_report(explore, pages):
    # Uncorrelated assets' Sharpe ratios add as squares: 12² + 4² + 3² = 13².
    returns = market.history_favouring([1.2, 0.4, 0.3])
    explorer = explore(returns, tab="Invest", r_min=0, r_max=0, max_assets=2)
    control(explorer, "Search for the best few").click()
    finish(explorer)
    screen, report = pages(explorer)
    one, two = 100 * 12 / 13, 100 * (12**2 + 4**2) ** 0.5 / 13
    assert table_with(screen, "At most") == [
        HEADER,
        ["1 asset", f"{one:.2f}", "", "proved"],
        ["2 assets", f"{two:.2f}", f"+{two - one:.2f}", "proved"],
        ["3 assets", "100.00", f"+{100 - two:.2f}", "proved"],
    ]
    assert ("<b>1 asset</b>" in screen, "<b>2 assets</b>" in screen) == (False, True)
    assert f"With 2 holdings the portfolio keeps {two:.2f}%, and is proved best" in words_in(report)


def test_a_search_that_was_cut_short_gives_its_gap():
    best = mw.Frontier.from_returns(market.RETURNS).mcesr(0, 0)
    found = {
        1: replace(best, cross_efficiency=0.9, gap=0.025),
        2: replace(best, cross_efficiency=0.89, gap=1e-6),
    }
    assert tables_in(further_holdings_html(found, 2))[0][1:] == [
        ["1 asset", "90.00", "", "within 2.5%"],
        ["2 assets", "89.00", "−1.00", "within 0.1%"],
    ]
