import numpy as np
import pandas as pd
import pytest
from pytest import approx

import mcesr_widgets as mw
from mcesr_widgets.core.options import FrontierOptions
from mcesr_widgets.study.hold_out import Split
from mcesr_widgets.study.terms import Terms
from tests.support import CASE2_LIMITS, case2_reference, case2_returns, random_returns

RETURNS = random_returns(4)


@pytest.mark.parametrize("name", CASE2_LIMITS)
def test_held_returns_of_case_2(name):
    reference = case2_reference()[name]
    result = mw.hold_out(
        case2_returns(),
        0,
        0.009,
        estimation=("1963", "2012"),
        test=("2013", "2014-07"),
        **CASE2_LIMITS[name],
    )
    expected = dict(
        zip(("TP", "MSR", "MCESR"), [*reference["max_sharpe"], reference["mcesr"][0]], strict=True)
    )
    expected |= {"GMV": reference["min_variance"]} if "min_variance" in reference else {}
    for strategy, figures in expected.items():
        assert result.table.loc[strategy, "total_return"] == approx(
            figures["held_return"], abs=1e-6
        )


@pytest.mark.parametrize("rebalance", [False, True])
def test_the_table_against_pandas(rebalance):
    data = mw.Dataset(RETURNS, 12, RETURNS["A0"] * 0 + 0.002)
    result = mw.hold_out(data, 0, 0.003, test=("2008", None), rebalance=rebalance, horizons=[6])
    weights, later = (
        mw.Frontier.from_returns(RETURNS[:"2007"]).mcesr(0, 0.003).weights,
        RETURNS["2008":],
    )
    value = (1 + later @ weights).cumprod() if rebalance else (1 + later).cumprod() @ weights
    returns = value / value.shift(fill_value=1) - 1
    years = (1 + returns).groupby(returns.index.year).prod() - 1
    assert result.table.loc["MCESR"].dropna().to_dict() == approx(
        {
            "return_after_6": value.iloc[5] - 1,
            "total_return": value.iloc[-1] - 1,
            "volatility": returns.std(),
            "sharpe_ratio": (returns.mean() - 0.002) / returns.std(),
            "max_drawdown": (1 - value / value.cummax().clip(lower=1)).max(),
            "compound_yearly_return": value.iloc[-1] ** (1 / 2) - 1,
            "worst_year_return": years.min(),
            "worst_year": years.idxmin(),
            "worst_year_is_part": False,
        }
    )
    assert ("Rebalanced" if rebalance else "Bought and held") in repr(result)


@pytest.mark.parametrize("rebalance", [False, True])
@pytest.mark.filterwarnings("ignore:.* does not move in the last")
def test_a_ruined_portfolio_stays_ruined(rebalance):
    returns = RETURNS.copy()
    frontier = mw.Frontier.from_returns(returns[:96], short_sales=True)
    r_max = 0.99 * frontier.rate_limit
    shorted = frontier.max_sharpe(r_max).weights.idxmin()
    returns.iloc[96:] = 0.0
    returns.loc[returns.index[100:102], shorted] = [0.9, -0.9]
    result = mw.hold_out(returns, 0, r_max, short_sales=True, rebalance=rebalance)
    row = result.table.loc["MSR"]
    assert (row["total_return"], row["max_drawdown"], row["ruined_on"]) == (
        -1,
        1,
        returns.index[100],
    )
    assert np.isnan(row["sharpe_ratio"])
    assert result.growth["MSR"].tolist() == approx([1] * 4 + [0] * 20)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"estimation": ("2000", "2005"), "test": ("2005", "2009")}, "after the estimation ends"),
        ({"estimation": ("2000", "2009")}, "at least two returns"),
        ({"horizons": [99]}, "longer than the test"),
        ({"test": ("01/02/2008", None)}, "Write it as"),
        ({"shorts": True}, "no option 'shorts'"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(mw.DataError, match=message):
        mw.hold_out(RETURNS, 0, 0.003, **options)


@pytest.mark.parametrize(
    ("count", "periods", "tested"),
    [
        (120, {}, ("2008-01", 24)),
        (5, {}, ("2000-04", 2)),
        (120, {"estimation": ("2001", "2001-02"), "test": ("2009-11", None)}, ("2009-11", 2)),
        (120, {"estimation": (None, "2003"), "test": (None, "2005")}, ("2004-01", 24)),
    ],
)
def test_the_dates_that_are_not_given(count, periods, tested):
    result = mw.hold_out(RETURNS[:count][["A0"]], -0.5, -0.5, **periods)
    assert (f"{result.first_date:%Y-%m}", result.periods) == tested


@pytest.mark.parametrize(
    ("periods", "message"),
    [
        ({"test": "20"}, "Give a first and a last date"),
        ({"test": ("2005", "2006", "2007")}, "Give a first and a last date"),
        (
            {"estimation": (None, "2005"), "test": ("2005-06", None)},
            "at 2005-06-30, but .* to 2005-12-31",
        ),
        ({"test": ("2000-02", None)}, "each need at least two"),
        ({"estimation": ("2003", "2009-11")}, "each need at least two"),
    ],
)
def test_periods_that_cannot_be_used(periods, message):
    with pytest.raises(mw.DataError, match=message):
        mw.hold_out(RETURNS, 0, 0, **periods)


def test_horizons_are_thirds_of_the_test_and_may_reach_its_end():
    result = mw.hold_out(RETURNS, 0, 0)
    assert (list(result.table)[:3], result.weights.index.name) == (
        ["return_after_8", "return_after_16", "total_return"],
        "asset",
    )
    assert list(mw.hold_out(RETURNS, 0, 0, test=("2009-11", None)).table)[:2] == [
        "return_after_1",
        "total_return",
    ]
    table = mw.hold_out(RETURNS, 0, 0, horizons=24).table
    assert table["return_after_24"].tolist() == table["total_return"].tolist()


def test_a_loan_is_free_only_where_the_data_has_no_rate():
    for rates, words in (
        (None, "a rate of 0"),
        (RETURNS["A0"] * 0 + 0.002, "on average 0.2% a month"),
    ):
        notes = mw.hold_out(
            mw.Dataset(RETURNS, 12, rates), 0, 0, target_risk="40%/year", max_assets=2
        ).notes
        assert words in next(note for note in notes if note.startswith("Loans"))
        assert not any("found no portfolio" in note for note in notes)


def test_where_the_quick_search_finds_nothing():
    groups = [mw.GroupLimit(pair, min_weight=0.1) for pair in (["A0", "A1"], ["A2", "A3"])]
    limits = {"groups": groups, "max_assets": 1}
    assert "found no portfolio of so few" in " ".join(mw.hold_out(RETURNS, 0, 0, **limits).notes)
    with pytest.raises(mw.InfeasibleError, match="found no portfolio of 1 asset that meets"):
        mw.walk_forward(RETURNS, 0, 0, **limits)


def test_a_ruined_portfolio_has_no_weights_even_if_its_value_would_recover():
    returns = RETURNS.copy()
    returns.iloc[100:102] = [[-0.9, 0, 0, 0], [30, 0, 0, 0]]
    split = Split(Terms.of(mw.Dataset(returns, 12), FrontierOptions({})), None, None)
    held = split.held_weights(pd.Series([2.0, -1, 0, 0], returns.columns), rebalance=False)
    assert held["A0"].notna().tolist() == [True] * 5 + [False] * 20
