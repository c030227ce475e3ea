"""Assets that are suspended, or kept out by their gaps, in a changing universe."""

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
    # No window has Fir yet, so the risk comes from the returns that there are.
    weights = walk(returns, my_weights={"Oak": 0.4, "Fir": 0.6}, target_risk="2%/month").weights[
        "Mine"
    ]
    assert (returns[24:36].fillna(0) @ weights.iloc[24]).std() == approx(0.02)
