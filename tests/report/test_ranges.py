"""The bootstrap's ranges, against the textbook's MCESR of each draw."""

import re

import numpy as np
import pytest

from tests.report import market
from tests.report.market import ASSETS, BEST, RETURNS, SETTINGS, fixed, percent
from tests.report.outputs import about, bars_in, downloaded_csv, table_with, words_in
from tests.widgets.support import control, finish, markup, text

# With this seed every draw's rate limit is above r_max, so the textbook's formulas hold.
DRAWS, SEED = 20, 1


@pytest.fixture
def resampled(explore):
    def make(*arguments, **settings):
        explorer = explore(*arguments, resamples=DRAWS, seed=SEED, **settings)
        control(explorer, "Run the bootstrap").click()
        finish(explorer)
        return explorer

    return make


def drawn_markets():
    generator = np.random.default_rng(SEED)
    for _ in range(DRAWS):
        draw = RETURNS.to_numpy()[generator.integers(len(RETURNS), size=len(RETURNS))]
        yield draw.mean(axis=0), np.cov(draw.T)


RATES = [market.best_rate(*each) for each in drawn_markets()]
WEIGHTS = [market.tangent(rate, *each) for rate, each in zip(RATES, drawn_markets(), strict=True)]
LOW, MEDIAN, HIGH = np.quantile(WEIGHTS, [0.05, 0.5, 0.95], axis=0)
WIDEST_FIRST = np.argsort(-np.maximum(abs(LOW), abs(HIGH)))


def test_on_screen_in_the_report_and_in_the_download(resampled, pages, unit):
    explorer = resampled(RETURNS, unit, **SETTINGS)
    rows = [
        [ASSETS[i], percent(BEST[i]), "", f"{percent(LOW[i])} to {percent(HIGH[i])}"]
        for i in WIDEST_FIRST
    ]
    first, last = np.quantile(RATES, [0.05, 0.95])
    rates = f"{fixed(first * unit.rate, unit.decimals)}% to {unit.rate_text(last)}"
    for page in pages(explorer):
        assert table_with(page, "Middle 90%") == [["Asset", "Weight", "Chart", "Middle 90%"], *rows]
        assert re.findall("In the middle 90% [^<]*", page) == [
            f"In the middle 90% of 20 resamples, r* runs from {rates}."
        ]
    assert downloaded_csv(explorer, "Ranges as CSV") == about(
        [["asset", "low", "median", "high"], *zip(ASSETS, LOW, MEDIAN, HIGH, strict=True)]
    )


def test_the_bars_and_whiskers_share_one_scale(resampled):
    page = markup(resampled(RETURNS, **SETTINGS)).split("How sure are the weights?")[1]
    ends = np.column_stack([np.minimum(BEST, 0), np.maximum(BEST, 0), LOW, HIGH])[WIDEST_FIRST]
    places = (ends - LOW.min()) / (HIGH.max() - LOW.min())
    whiskers = np.array(re.findall(r"left:(\S+?)%;width:(\S+?)%", page), dtype=float) / 100
    assert bars_in(page) == about(places[:, :2], 1e-3)
    assert whiskers.cumsum(axis=1).tolist() == about(places[:, 2:], 2e-3)


def test_draws_that_reach_the_rate_limit_are_counted(resampled):
    limits = [mean @ market.least_variance(covariance) for mean, covariance in drawn_markets()]
    past = sum(limit < 0.007 for limit in limits)
    explorer = resampled(RETURNS, **SETTINGS | {"r_max": 0.007})
    assert f"reached the rate limit in {past} of 20" in text(explorer)


def test_an_asset_that_no_draw_holds_is_left_out(resampled):
    returns = market.history_favouring([3, -5, 2])
    page = markup(resampled(returns, r_min=0, r_max=0))
    assert [row[:2] for row in table_with(page, "Middle 90%")[1:]] == [
        ["A0", "60.0%"],
        ["A2", "40.0%"],
    ]
    assert "largest holdings" not in page


def test_a_weight_is_listed_if_it_rounds_to_a_tenth_of_a_percent(resampled):
    bounds = {"A1": 0.0007, "A2": 0.0004}
    returns = market.history_favouring([1, 1, 1])
    page = markup(resampled(returns, r_min=0, r_max=0, min_weight=bounds, max_weight=bounds))
    assert table_with(page, "Middle 90%")[1:] == [
        ["A0", "99.9%", "", "99.9% to 99.9%"],
        ["A1", "0.1%", "", "0.1% to 0.1%"],
    ]


def test_a_long_list_says_that_it_is_cut(resampled):
    explorer = resampled(market.history_favouring([1] * 16), r_min=0, r_max=0)
    assert len(table_with(markup(explorer), "Middle 90%")) == 1 + 15
    assert "These are the 15 largest holdings" in words_in(markup(explorer))
    assert len(downloaded_csv(explorer, "Ranges as CSV")) == 1 + 16
