"""Assets that are suspended, or kept out by their gaps, in a changing universe."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import mcesr_widgets as mw
from tests.support import random_returns

PRICES = 50 * (1 + random_returns(3, 60, names=["Oak", "Elm", "Fir"])).cumprod()
DATES = PRICES.index


def suspended(rows, fall=0.7):
    prices = PRICES.copy()
    prices.iloc[rows.stop :, 2] *= 1 - fall
    prices.iloc[rows, 2] = np.nan
    return prices


def walk(data, **options):
    usual = {"window": 12, "universe": "changing", "strategies": ["GMV"], "resamples": 20}
    return mw.walk_forward(data, 0, 0, **usual | options)


def said(result):
    return " ".join(result.notes)


def by_shares(prices, wanted, every, cost):
    """An account of shares, in which an asset with no price today is neither bought nor sold."""
    marks, shares, values = prices.ffill(), None, [1.0]
    for row in range(12, len(prices) - 1):
        if (row - 12) % every == 0:
            weights = wanted.loc[DATES[row + 1]]
            held = weights if shares is None else shares * marks.iloc[row]
            is_stuck = prices.iloc[row].isna()
            free = weights[~is_stuck] / weights[~is_stuck].sum() * held[~is_stuck].sum()
            money = held.where(is_stuck, free)
            shares = money * (1 - cost * (money - held).abs().sum() / held.sum()) / marks.iloc[row]
        values.append(shares @ marks.iloc[row + 1])
    return values[1:]


@pytest.mark.parametrize("rows", [slice(30, 31), slice(30, 34), slice(20, 45), slice(57, 59)])
@pytest.mark.parametrize("every", [1, 4])
def test_a_suspended_holding_is_stuck_and_then_bears_its_fall(rows, every):
    prices = suspended(rows)
    result = walk(
        mw.load(prices), rebalance_every=every, cost=0.01, my_weights={"Oak": 0.4, "Fir": 0.6}
    )
    for name, wanted in result.weights.items():
        assert result.growth[name].tolist() == approx(by_shares(prices, wanted, every, 0.01))
    assert result.returns.loc[DATES[rows.stop], "Mine"] < -0.2
    assert "'Fir' was held through a gap, in which it was not traded" in said(result)
    assert not {"stopped", "missing"} & set(said(result).split())


def test_the_fall_survives_saving_selecting_and_a_rate(tmp_path):
    data = mw.load(suspended(slice(30, 33)), risk_free=pd.Series(0.001, DATES, name="RF"))
    mw.ExplorerState(data).save(tmp_path / "work.json")
    again = mw.load(tmp_path / "work.json").select(["Fir", "Oak", "Elm"], start="2000-02")
    assert walk(again).returns.to_numpy() == approx(walk(data).returns.to_numpy())
    assert walk(again).returns.loc[DATES[33], "1/N"] < -0.15


def test_with_returns_alone_it_bears_the_next_and_the_rest_is_said_to_be_missing():
    returns = PRICES.pct_change()
    returns.iloc[30:32, 2], returns.iloc[32, 2] = np.nan, -0.5
    result = walk(returns, my_weights={"Fir": 1})
    assert result.returns["Mine"][DATES[30] : DATES[32]].tolist() == approx([0, 0, -0.5])
    [note] = [each for each in result.notes if getattr(each, "kind", "") == "suspended"]
    assert note.assets == ("Fir",)
    assert "missing from the data" in note


@pytest.mark.parametrize(("away", "is_sold"), [(12, False), (13, True)])
def test_with_returns_alone_a_long_absence_is_a_sale(away, is_sold):
    returns = PRICES.pct_change()
    returns.iloc[20 : 20 + away, 2] = np.nan
    result = walk(returns, cost=0.01, my_weights={"Fir": 1})
    assert (
        "1 holding stopped trading, and was sold at the last price: 'Fir'" in said(result)
    ) == is_sold
    assert result.returns.loc[DATES[20], "Mine"] == approx(-0.01 * is_sold)


def test_assets_that_gaps_keep_out_are_named():
    returns = random_returns(6, 60, names=["Oak", "Holidays", "Once", "Late", "Gone", "Empty"])
    returns.iloc[5::10, 1] = returns.iloc[30, 2] = returns.iloc[:50, 3] = np.nan
    returns.iloc[40:, 4] = returns["Empty"] = np.nan
    result = walk(returns)
    named = [note for note in result.notes if getattr(note, "kind", "") in ("kept out", "left out")]
    assert [note.assets for note in named] == [("Holidays",), ("Late",), ("Once",), ("Empty",)]
    assert "'Holidays' out of every window" in named[0]
    assert "'Once' out of 12 of 48 windows" in named[2]
    assert (result.weights["1/N"]["Once"] == 0).sum() == 12


def test_a_fixed_universe_says_what_it_skips():
    result = walk(mw.load(suspended(slice(35, 36))), universe="fixed")
    assert (
        "skips dates 1 time, first before 2003-02-28, where 'Fir' had no return" in result.notes[1]
    )
    assert result._span.part_years == [2001, 2002, 2003]
    assert "skips" not in said(walk(mw.load(suspended(slice(3, 4))), universe="fixed"))


def test_an_empty_first_row_is_no_date():
    assert walk(PRICES.pct_change()).returns.equals(walk(PRICES.pct_change().dropna()).returns)


def test_dates_before_a_late_listing_can_be_selected():
    data = mw.load(PRICES.assign(Fir=PRICES["Fir"]["2004":]))
    early = data.select(end="2002", full_history=True)
    assert (list(early.returns), len(early.returns)) == (["Oak", "Elm"], 35)
    assert "'Fir' has no return in the chosen dates, and was left out." in early.notes
    for options in ({}, {"assets": ["Oak", "Fir"], "full_history": True}):
        with pytest.raises(mw.DataError, match="'Fir' has no return in the chosen dates"):
            data.select(end="2002", **options)


def test_mine_holds_cash_until_an_asset_is_listed():
    returns = PRICES.pct_change().dropna()
    returns.iloc[:30, 2] = np.nan
    result = walk(returns, my_weights={"Oak": 0.4, "Fir": 0.6})
    expected = 0.4 * returns["Oak"] + 0.6 * returns["Fir"].mask(np.arange(59) <= 30, 0)
    assert result.returns["Mine"].tolist() == approx(expected[12:].tolist())
    assert "Mine holds cash in place of 'Fir'" in said(result)
    # Its risk is known only from a whole window, in which it was listed throughout.
    weights = walk(returns, my_weights={"Oak": 0.4, "Fir": 0.6}, target_risk="2%/month").weights[
        "Mine"
    ]
    assert (weights["Fir"] > 0).tolist() == [False] * 30 + [True] * 17
    for row in (24, 30):
        assert (returns[row : row + 12].fillna(0) @ weights.iloc[row]).std() == approx(0.02)


def test_mine_is_sized_by_its_own_returns_where_a_gap_keeps_an_asset_out():
    prices = suspended(slice(30, 31), fall=0.2)
    weights = walk(mw.load(prices), my_weights={"Fir": 1}, target_risk="2%/month").weights["Mine"]
    assert weights.loc[DATES[36], "Fir"] * prices["Fir"].ffill().pct_change()[
        24:36
    ].std() == approx(0.02)


def delisted():
    """Daily prices, of which Fir's fall by 80% in June 2003 and stop on the 13th."""
    daily = PRICES.reindex(pd.bdate_range("2000-01-31", "2004-12-31")).interpolate().bfill()
    daily.loc["2003-06-05":, "Fir"] *= 0.2
    return daily.assign(Fir=daily["Fir"][:"2003-06-13"])


def last_of_each_month(daily):
    return {
        name: own.dropna().groupby(pd.Grouper(freq="ME")).tail(1) for name, own in daily.items()
    }


@pytest.mark.parametrize(
    "read",
    [
        lambda daily: mw.load(daily, resample="monthly"),
        lambda daily: mw.load(
            daily.pct_change(), kind="returns", unit="fraction", resample="monthly"
        ),
        lambda daily: mw.load([daily[[name]].dropna() for name in daily], resample="monthly"),
        lambda daily: mw.load([own.to_frame() for own in last_of_each_month(daily).values()]),
        lambda daily: mw.load(pd.concat(last_of_each_month(daily), axis=1, sort=True)),
    ],
    ids=["resampled", "returns", "files", "monthly files", "one monthly table"],
)
def test_a_fall_in_the_month_of_a_delisting_is_borne(read):
    daily = delisted()
    result = walk(read(daily), my_weights={"Fir": 1})
    fall = daily.loc["2003-06-13", "Fir"] / daily.loc["2003-05-30", "Fir"] - 1
    assert result.returns.loc["2003-06":"2003-08", "Mine"].tolist() == approx([fall, 0, 0])
    assert (fall < -0.7, result.periods) == (True, 47)


def test_a_price_that_stands_still_is_named():
    prices = PRICES.assign(Fir=PRICES["Fir"].drop(DATES[20:30])).ffill()
    [note] = [each for each in walk(mw.load(prices)).notes if getattr(each, "kind", "") == "stale"]
    assert (note.assets, "2001-09-30 to 2002-06-30" in note) == (("Fir",), True)
    assert "stands still" not in said(walk(PRICES.pct_change().round(2)))


def test_a_later_bill_rate_does_not_reach_a_choice_in_mid_month():
    prices = PRICES.set_axis(DATES - pd.Timedelta(days=15))
    days = pd.bdate_range("2000", "2005")
    rates = pd.Series(np.where(days > prices.index[40], 5.0, 1.2), days, name="DTB3")
    bills = mw.load(prices, risk_free=rates, risk_free_unit="percent/year").risk_free
    assert bills[prices.index[40] : prices.index[41]].tolist() == approx([0.001, 0.05 / 12])


def test_a_fixed_universe_says_that_a_delisting_ends_the_test():
    data = mw.load(delisted(), resample="monthly")
    for result in (walk(data, universe="fixed"), mw.hold_out(data, 0, 0)):
        [note] = [each for each in result.notes if getattr(each, "kind", "") == "cut short"]
        assert note.startswith("The test ends at 2003-05-31. 'Fir' has no return after that")
    assert "ends at" not in said(mw.hold_out(data, 0, 0, test=("2002", "2003-04")))
    assert "stopped trading, and was sold at the last price: 'Fir'" in said(walk(data))


@pytest.mark.parametrize("resample", ["weekly", "monthly"])
def test_a_halt_in_returns_is_said_after_resampling_too(resample):
    returns = delisted()[:"2003-05"].pct_change()
    returns.loc["2002-06-11":"2002-06-12", "Fir"] = np.nan
    result = walk(mw.load(returns, kind="returns", unit="fraction", resample=resample))
    assert "'Fir' was held through a gap, and bore the returns that it has" in said(result)


def test_rows_that_were_dropped_every_week_are_doubted():
    returns = random_returns(2, 600).set_axis(pd.bdate_range("2020", periods=600)) / 5
    for table, is_thin in ((returns, False), (returns[returns.index.day_of_week > 0], True)):
        assert ("The test has 209 days a year" in said(walk(table, rebalance_every=999))) == is_thin


def test_a_rate_that_ends_long_before_the_test_is_a_caveat():
    returns = PRICES.pct_change().dropna()
    for lacking, is_first in ((3, False), (4, True)):
        data = mw.Dataset(returns, 12, pd.Series(0.001, returns.index[:-lacking]))
        assert (f"It lacks {lacking} months" in walk(data).notes[1]) == is_first


def test_each_kind_of_exclusion_has_its_own_count():
    returns = random_returns(6, 60, names=["Oak", "Once", "Twice", "Last", "Never", "Late"])
    returns.iloc[0, 1] = returns.iloc[[1, 2], 1] = returns.iloc[[20, 40], 2] = np.nan
    returns.iloc[58, 3] = returns.iloc[5::10, 4] = returns.iloc[:50, 5] = np.nan
    result = walk(returns, my_weights={"Oak": 0.5, "Late": 0.5})
    assert "Gaps keep 'Twice' and 'Last' out of up to 24 of 48 windows." in result.notes
    assert "'Late' is in no window, since its history covers none whole." in result.notes
    assert "Mine holds cash in place of 'Late' on the dates with no listing." in result.notes
    assert (
        "Gaps keep 'Last' out of 1 of 48 windows." in walk(returns[["Oak", "Last", "Never"]]).notes
    )


def test_a_change_across_a_gap_that_all_share_is_skipped_by_all():
    prices = suspended(slice(30, 31))
    prices.iloc[30] = prices.iloc[:3, 0] = np.nan
    result = walk(mw.load(prices), my_weights={"Fir": 1})
    expected = prices["Fir"].pct_change().dropna()[12:]
    assert result.returns["Mine"].to_dict() == approx(expected.to_dict())
    assert "skips dates 1 time" in said(result)


def test_a_change_on_a_date_with_no_row_counts_with_the_next_return():
    prices = suspended(slice(30, 33))[["Oak", "Fir"]]
    prices.iloc[33, 0] = np.nan
    result = walk(mw.load(prices), window=3, rebalance_every=99, my_weights={"Fir": 1})
    assert result.growth["Mine"].iloc[-1] == approx(prices["Fir"].iloc[-1] / prices["Fir"].iloc[3])


def test_a_choice_beside_a_suspended_holding_borrows_no_more_than_it_meant_to():
    prices = suspended(slice(30, 36), fall=0)
    result = walk(mw.load(prices), my_weights={"Oak": 0.4, "Fir": 0.6}, target_risk="6%/month")
    wanted, returns = result.weights["Mine"], prices.pct_change()
    stuck = wanted.loc[DATES[30], "Fir"]
    for before, date in pairwise(DATES[30:36]):
        stuck /= 1 + result.returns.loc[before, "Mine"]
        assert (total := wanted.loc[date].sum()) > 1
        assert result.returns.loc[date, "Mine"] == approx(
            (total - stuck) * returns.loc[date, "Oak"]
        )
