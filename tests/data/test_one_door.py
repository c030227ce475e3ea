"""A DataFrame and a Dataset get the checks that a file gets: a note, an error or a warning."""

import dataclasses
import re

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
from pytest import approx

import mcesr_widgets as mw
from tests.support import random_returns

RETURNS = random_returns(3, 96)
DATES = RETURNS.index
BILLS = pd.Series(np.linspace(0.001, 0.003, 96), DATES)
PRICES = 100 * (1 + RETURNS).cumprod()
DAILY = (random_returns(3, 300) / 5).set_axis(pd.bdate_range("2020-01-01", periods=300))


def walk(data, r_max=0.002, **options):
    return mw.walk_forward(data, 0, r_max, **{"window": 80, "resamples": 20, **options})


def frontier(data=RETURNS, **options):
    return mw.Frontier.from_returns(data, **options)


SPELLINGS = {
    **{
        form: DATES.strftime(form) for form in ("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%b %Y", "%Y%m")
    },
    "dates": DATES.date,
    "objects": DATES.astype(object),
    "periods": DATES.to_period("M"),
    "zone": DATES.tz_localize("Asia/Tokyo"),
    "numbers": 100 * DATES.year + DATES.month,
    "day numbers": (DATES - pd.Timestamp("1899-12-30")).days,
    "decimal years": DATES.year + (DATES.month - 1) / 12,
    "levels": pd.MultiIndex.from_arrays([DATES.year, DATES.month]),
    "categories": pd.CategoricalIndex(DATES.strftime("%Y-%m")),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_dates_in_any_spelling_and_order_never_trade_on_the_future(spelling):
    frame = RETURNS.set_axis(SPELLINGS[spelling]).iloc[::-1]
    result = walk(frame)
    assert result.returns.to_numpy() == approx(walk(RETURNS).returns.to_numpy())
    assert "newest first" in " ".join(result.notes)
    rates = BILLS.set_axis(SPELLINGS[spelling])
    assert mw.Dataset(RETURNS, 12, rates).risk_free.tolist() == BILLS.tolist()


def test_a_column_of_dates_and_bare_years():
    shuffled = RETURNS.rename_axis("Day").reset_index().sample(frac=1, random_state=0)
    assert mw.Dataset(shuffled).returns.to_numpy() == approx(RETURNS.to_numpy())
    yearly = RETURNS.iloc[:30].set_axis(range(2020, 1990, -1))
    assert mw.ExplorerState(yearly).data.periods_per_year == 1
    assert mw.Dataset(yearly).select(start=2019).returns.iloc[-1].equals(yearly.iloc[0])
    numbered = mw.Dataset(RETURNS.set_axis(SPELLINGS["numbers"]))
    assert len(numbered.select(None, 200102, 200112).returns) == 11


def test_risk_free_returns_meet_the_data_by_calendar_period():
    starts = BILLS.to_period("M").to_timestamp()
    assert mw.Dataset(RETURNS, None, starts).risk_free.tolist() == approx(BILLS.tolist())
    days = pd.Series(0.0001, pd.bdate_range("2000", "2008"))
    assert mw.Dataset(RETURNS, 12, days).risk_free.iloc[0] == approx(1.0001**21 - 1)


@pytest.mark.parametrize("gap", [-1, 85])
def test_a_missing_month_does_not_turn_the_rate_into_zero(gap):
    whole, short = (mw.Dataset(RETURNS, 12, r) for r in (BILLS, BILLS.drop(DATES[gap])))
    for study in (
        walk,
        lambda data: mw.hold_out(data, 0, 0.002),
        lambda d: mw.walk_forward(d, window=80),
    ):
        expected = study(whole).table["sharpe_ratio"].tolist()
        assert study(short).table["sharpe_ratio"].tolist() == approx(expected, abs=1e-3)
    assert "lacks 1 month" in " ".join(walk(short).notes)


def filled(rows):
    prices = PRICES.copy()
    prices.iloc[rows, 1] = np.nan
    return prices.ffill().bfill()


YEARLY = RETURNS.mean() * 12, RETURNS.cov() * 12
MIXED = RETURNS.set_axis(DATES[:20].append(pd.bdate_range("2001-09-03", periods=76)))
SLIPS = {
    "percent": lambda: mw.Dataset(RETURNS * 100, 12),
    "look like percent": lambda: frontier(RETURNS * 100),
    "'A1' look like percent": lambda: mw.Dataset(RETURNS * [1, 100, 1], 12),
    "Divide them by 100": lambda: mw.Dataset((DAILY * 100).clip(lower=-0.9), 252),
    "gross return": lambda: mw.Dataset(1 + RETURNS, 12),
    "like a price": lambda: mw.Dataset(PRICES, 12),
    "never falls below zero": lambda: mw.hold_out(PRICES / 5000, 0, 0.002),
    "'row' counts the rows": lambda: frontier(RETURNS.assign(row=range(96))),
    "risk-free return averages": lambda: mw.Dataset(RETURNS, 12, BILLS * 12),
    "a rate a year, or in percent": lambda: mw.Dataset(RETURNS, 12, BILLS * 100),
    "matches none": lambda: mw.Dataset(RETURNS, 12, BILLS.reset_index(drop=True)),
    "'A1' does not move in the last 16": lambda: mw.load(filled(slice(80, None))),
    "'A1' does not move in the first 9": lambda: frontier(filled(slice(9)).pct_change().dropna()),
    "the dates are daily": lambda: mw.Dataset(DAILY, 12),
    "monthly from 2000-01-31": lambda: frontier(MIXED),
    "cannot be read": lambda: frontier(
        RETURNS.iloc[:3].set_axis(["01/02/20", "03/07/20", "05/04/20"])
    ),
    "write it as '4%/year'": lambda: frontier(expected_returns={"A0": 0.04}),
    "If the figures are for a year": lambda: mw.Frontier(*YEARLY, periods_per_year=52),
    "set periods_per_year to 1": lambda: mw.Frontier(*YEARLY, periods_per_year=12),
    "for one period": lambda: mw.Frontier(YEARLY[0], RETURNS.cov() / 21),
    "matrix of correlations": lambda: mw.Frontier(RETURNS.mean(), RETURNS.corr()),
    "If you meant 2.2% a year": lambda: walk(RETURNS, 0.022),
    "max_weight is 40": lambda: frontier(max_weight=40),
    "min_weight is -10": lambda: mw.Frontier(*YEARLY, True, min_weight={"A0": -10}),
    "group's limit is 30": lambda: frontier(groups=[mw.GroupLimit(["A0"], max_weight=30)]),
    "without short_sales=True": lambda: mw.bootstrap(
        RETURNS, 0, 0.002, resamples=20, min_weight=-0.1
    ),
    "half_life has no effect": lambda: walk(RETURNS, half_life=12),
    "rebalance is 12": lambda: mw.hold_out(RETURNS, 0, 0.002, rebalance=12),
    "expanding is 'no'": lambda: walk(RETURNS, expanding="no"),
    "unit has no effect": lambda: mw.load(PRICES, unit="percent"),
    "risk_free_unit has no effect": lambda: mw.load(PRICES, risk_free_unit="percent/year"),
    "return them per period": lambda: frontier(covariance_estimator=lambda r: 12 * r.cov()),
}


@pytest.mark.parametrize("words", SLIPS)
def test_a_slip_goes_on_with_a_warning_and_the_same_note(words):
    with pytest.warns(mw.DataWarning) as caught:
        result = SLIPS[words]()
    [sentence, *_] = [str(each.message) for each in caught if words in str(each.message)]
    assert sentence in result.notes
    assert caught[0].filename == __file__


def test_ordinary_input_never_warns(recwarn):
    days = pd.date_range("2020", periods=900)
    coins = np.random.default_rng(0).standard_t(3, (900, 3)).clip(-12, 30) * 0.04 + 0.004
    crypto = frontier(pd.DataFrame(coins, days))
    mw.Frontier(crypto.mean, crypto.covariance, periods_per_year=365).mcesr(0, "55%/year")
    mw.Frontier([0.2, 0.12], [[0.09, 0.0045], [0.0045, 0.0225]], periods_per_year=1).mcesr(0, 0.08)
    own = frontier(expected_returns={"A0": "55%/year"}, short_sales=True, max_weight=1.5)
    assert own.mean["A0"] == approx(0.55 / 12)
    state = mw.ExplorerState(RETURNS, expected_returns={"A0": "55%/year"}, r_max="30%/year")
    state.max_weight = 1
    mw.Dataset(RETURNS + 0.03, 12, BILLS + 0.025)
    assert [str(each.message) for each in recwarn] == []


def test_bills_and_factors_are_pointed_out():
    fund = 0.002 + RETURNS["A0"].to_numpy()[::-1] / 40
    for data in (frontier(RETURNS.assign(Fund=fund)), mw.load(RETURNS.assign(Fund=fund))):
        assert "'Fund' has almost no risk" in " ".join(data.notes)
    factors = RETURNS.set_axis(["Mkt-RF", "SMB", "HML"], axis=1).assign(RF=BILLS)
    assert "look like excess returns" in " ".join(frontier(mw.load(factors)).notes)


def test_a_doubt_is_raised_once_and_leaves_with_its_asset():
    with pytest.warns(mw.DataWarning):
        data = mw.Dataset(RETURNS.assign(row=range(96)), 12)
    assert dataclasses.replace(data, name="Again").notes == data.notes
    assert data.select(["A0", "A1"]).notes == ()


def test_chances_are_matched_by_label():
    over = frontier().mcesr_over
    expected = over([0.0, 0.005], [0.1, 0.9]).rate
    chances = {"high": 0.9, "low": 0.1}
    for rates, probabilities in (
        (pd.Series({"low": 0.0, "high": 0.005}), pd.Series(chances)),
        ({"low": 0.0, "high": "6%/year"}, chances),
        ({0.0: 0.1, "6%/year": 0.9}, None),
        ([0.0, 0.005], {0.005: 9, 0.0: 1}),
    ):
        assert over(rates, probabilities).rate == approx(expected)


def test_ordinary_arguments_work():
    free = frontier(groups=None, max_weight={"A0": None}, expected_returns={"A1": None})
    assert free.min_variance().weights.equals(frontier().min_variance().weights)
    assert "return_after_12" in mw.hold_out(RETURNS, 0, 0.002, horizons=12).table
    assert len(mw.run_study({"a": RETURNS}, 0, 0.002, windows=90, progress=False)) == 10
    single = np.cov(RETURNS.T).astype(np.float32)
    single[0, 1] = np.nextafter(single[0, 1], 1)
    assert mw.Frontier(RETURNS.mean(), single).min_variance().risk == approx(
        free.min_variance().risk
    )


@pytest.mark.parametrize("start", range(0, 720, 120))
def test_two_share_classes_of_one_fund_agree_with_cvxpy(industries, start):
    returns = industries.returns.iloc[start : start + 60].copy()
    for name in ("NoDur", "Utils"):
        returns[f"{name} B"] = ((1 + returns[name]) * 0.9999 - 1).round(6)
    group = mw.GroupLimit(["Money", "NoDur", "Utils", "Enrgy"], 0.2, 0.4)
    found = frontier(returns, short_sales=True, min_weight=-0.1, max_weight=0.5, groups=[group])
    best, w = found.mcesr(0, 0.002), cp.Variable(14)
    total = returns.columns.isin(group.assets) @ w
    rules = [cp.sum(w) == 1, w >= -0.1, w <= 0.5, total >= 0.2, total <= 0.4]
    rules.append(100 * returns.mean().to_numpy() @ w == 100 * best.expected_return)
    risk = cp.norm(100 * (returns - returns.mean()).to_numpy() @ w / 59**0.5)
    assert 100 * best.risk == approx(
        cp.Problem(cp.Minimize(risk), rules).solve(cp.CLARABEL), rel=1e-5
    )


def test_bad_draws_are_counted_and_do_not_end_a_bootstrap(industries):
    result = mw.bootstrap(industries.select(None, "2013", "2014-10"), 0, 0.001, short_sales=True)
    failed = int(re.search(r"(\d+) of 200 drew too few", " ".join(result.notes))[1])
    assert 0 < len(result.rates) <= 200 - failed
    with pytest.raises(mw.DataError, match="Most resamples have no frontier"):
        mw.bootstrap(industries.select(None, "2013", "2014-02"), -0.2, -0.1, short_sales=True)


def test_each_assets_whole_history_is_kept():
    prices = PRICES.assign(RF=BILLS)
    prices.iloc[:24, 1] = prices.iloc[-6:, 2] = np.nan
    data = mw.load(prices.rename(columns={"RF": "Risk-free"}))
    assert (len(data.returns), data.history.count().tolist()) == (65, [95, 71, 89])
    assert data.last_prices.tolist() == approx([*PRICES.iloc[-1, :2], PRICES.iloc[-7, 2]])
    assert len(data.select(["A0", "A2"]).returns) == 65
    longer = data.select(["A0", "A2"], full_history=True)
    assert longer.returns.to_numpy() == approx(RETURNS.iloc[1:-6, [0, 2]].to_numpy())
    assert longer.risk_free.tolist() == approx(BILLS.iloc[1:-6].tolist())
    assert "starts at" not in " ".join(longer.notes)
    assert mw.load(RETURNS).last_prices is None
