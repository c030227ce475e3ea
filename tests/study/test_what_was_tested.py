"""Dates, windows, loans, and the portfolios that one would buy."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import mcesr_widgets as mw
from tests.support import random_returns, shared

RETURNS = random_returns(6, 72)


def dated(count, frequency, start="2000-01-01", assets=3):
    return (
        random_returns(assets, count).set_axis(pd.date_range(start, periods=count, freq=frequency))
        / 3
    )


def walk(data, **options):
    return mw.walk_forward(data, 0, "1.2%/year", **{"window": 24, "resamples": 20} | options)


def kinds(result):
    return [getattr(note, "kind", "") for note in result.notes]


@pytest.mark.parametrize(
    ("frequency", "tested", "is_short"),
    [
        ("ME", 35, True),
        ("ME", 36, False),
        ("W", 51, True),
        ("W", 52, False),
        ("B", 251, True),
        ("B", 252, False),
    ],
)
def test_a_short_test_has_no_interval(frequency, tested, is_short):
    data = dated(24 + tested, frequency)
    result = walk(data, rebalance_every=50)
    assert (result.first_date, result.last_date, result.periods) == (*data.index[[24, -1]], tested)
    assert (
        result.table[["sharpe_vs_equal_low", "sharpe_vs_equal_high"]].isna().all(axis=None)
        == is_short
    )
    assert ("too short" in kinds(result)) == is_short
    assert ("too short" in kinds(mw.hold_out(data, 0, 0, test=(data.index[24], None)))) == is_short
    assert result.table["compound_yearly_return"].isna().all() == (is_short and frequency != "ME")


def test_a_calendar_year_of_trading_days_is_a_whole_year():
    data = dated(783, "B", "2001-01-01")[:"2003"].drop(
        pd.date_range("2003-01-08", periods=15, freq="3W-WED")
    )
    result = mw.hold_out(data, 0, 0, test=("2003", None))
    assert (result.periods, result._span.part_years, "too short" in kinds(result)) == (
        246,
        [],
        False,
    )
    total = result.table["total_return"]
    assert result.calendar_years.loc[2003].tolist() == approx(total.tolist())
    assert result.table["compound_yearly_return"].tolist() == approx(
        ((1 + total) ** (252 / 246) - 1).tolist()
    )
    assert mw.hold_out(data, 0, 0, test=("2002-01-02", "2003-12-29"))._span.part_years == [
        2002,
        2003,
    ]


def test_irregular_dates_are_measured_by_the_calendar():
    days = pd.Timestamp("2000-01-01") + pd.to_timedelta(np.cumsum([1, 20, 45] * 24), "D")
    result = mw.walk_forward(RETURNS.set_axis(days), 0, 0, window=24)
    years = (days[-1] - days[23]).days / 365.25
    expected = (1 + result.table["total_return"]) ** (1 / years) - 1
    assert result.table["compound_yearly_return"].tolist() == approx(expected.tolist())
    assert "too short" not in kinds(result)


@pytest.mark.parametrize(
    ("frequency", "count", "windows"),
    [
        ("ME", 156, (60, 120)),
        ("ME", 155, (30, 60)),
        ("ME", 96, (30, 60)),
        ("ME", 95, (18, 36)),
        ("ME", 64, (12, 24)),
        ("ME", 46, (23,)),
        ("W", 700, (260, 520)),
        ("B", 2100, (630, 1260)),
        ("B", 1300, (252, 504)),
        ("B", 200, (50, 100)),
        ("QE", 80, (20, 40)),
        ("YE", 50, (20,)),
    ],
)
def test_windows_that_suit_the_data(frequency, count, windows):
    data, options = dated(count, frequency, "1950"), {"rebalance_every": 999, "resamples": 20}
    study = mw.run_study({"a": data}, 0, 0, windows="auto", progress=False, **options)
    assert tuple(study["window"].unique()) == windows == mw.ExplorerState(data).study_windows
    first = walk(data, window="auto", **options).first_date
    assert data.index.get_loc(first) == mw.ExplorerState(data).window in windows


def test_a_window_that_does_not_suit_points_to_one_that_does():
    assert (
        "60 days is under a year, which says little about a mean. For 504 days, set window to 'auto'."
        in (walk(dated(1300, "B"), window=60, rebalance_every=999).notes[1])
    )
    assert "long window" in kinds(walk(RETURNS, window=60))
    assert not {"long window", "short window"} & set(kinds(walk(RETURNS, window=12)))


def test_four_months_of_managers_get_dates_and_no_star():
    data = mw.load(shared("user_files/late_listed_managers.csv"))
    rows = mw.run_study({"a": data}, 0, "2%/year", windows=[60], progress=False)
    assert rows[["periods", "too_short"]].drop_duplicates().to_numpy().tolist() == [[4, True]]
    assert rows["sharpe_vs_equal_low"].isna().all()
    assert any("almost no risk" in note for note in rows.attrs["notes"][0][-1])


def study(datasets, **options):
    usual = {
        "windows": [12, 24, 500],
        "constraints": {"long": {}},
        "progress": False,
        "resamples": 20,
    }
    return mw.run_study(datasets, 0, 0.001, **usual | options).query(
        "strategy == 'MCESR' and window < 500"
    )


@pytest.mark.parametrize("expanding", [False, True])
def test_the_rows_of_a_study_can_share_their_dates(expanding):
    months = RETURNS[6:66].to_period("M").to_timestamp()
    rows = study({"a": RETURNS, "b": months}, same_dates=True, expanding=expanding)
    assert rows["periods"].tolist() == [36] * 4
    assert {f"{day:%Y-%m}" for day in rows["first_date"]} == {"2002-07"}
    alone = [walk(RETURNS[30 - w : 66], window=w, expanding=expanding) for w in (12, 24)]
    assert rows["total_return"].tolist() == approx(
        [r.table["total_return"]["MCESR"] for r in alone] * 2
    )
    assert study({"a": RETURNS})["periods"].tolist() == [60, 48]


def test_sets_with_no_dates_each_keep_to_their_own_rows_and_others_must_overlap():
    undated = {"a": RETURNS.reset_index(drop=True), "b": RETURNS[:50]}
    assert study(undated, same_dates=True)["periods"].tolist() == [48, 48, 26, 26]
    assert (
        study({"a": RETURNS[:40], "b": RETURNS[13:]}, same_dates=True)["periods"].tolist()
        == [3] * 4
    )
    with pytest.raises(
        mw.DataError, match="one starts after 2003-02-28, and one ends at 2003-04-30"
    ):
        study({"a": RETURNS[:40], "b": RETURNS[14:]}, same_dates=True)


def test_hindsight_is_marked_in_each_result_and_row():
    own = {"expected_returns": {"A0": "15%/year", "A1": None}}
    for result in (walk(RETURNS, **own), mw.hold_out(RETURNS, 0, 0, test=("2003", None), **own)):
        assert (result.notes[1].kind, result.notes[1].assets) == ("hindsight", ("A0",))
        assert "<b>This result rests on hindsight" in result._repr_html_()
    rows = study({"a": RETURNS}, constraints={"own": own, "plain": {}})
    assert rows["hindsight"].tolist() == [True, False] * 2


@pytest.mark.parametrize("short_sales", [False, True])
def test_a_target_risk_stops_at_the_gross_limit(short_sales):
    options = {"short_sales": short_sales, "max_gross": 1.6, "target_risk": "20%/year"}
    result = walk(RETURNS, my_weights={"A0": 1}, **options)
    counts = []
    for name, weights in result.weights.items():
        gross = weights.abs().sum(axis=1).to_numpy()
        risks = [
            (RETURNS[i : i + 24] @ row).std() * 12**0.5 for i, row in enumerate(weights.to_numpy())
        ]
        assert np.maximum(gross / 1.6, np.array(risks) / 0.2) == approx(1)
        assert result.table.loc[name, "most_borrowed"] == approx(
            max(weights.sum(axis=1).max() - 1, 0)
        )
        counts += [f"{name} in {count}"] if (count := np.isclose(gross, 1.6).sum()) else []
    notes = " ".join(result.notes)
    assert f"limit of 160% kept the risk below that for {', '.join(counts)} of 48 choices." in notes
    assert "Loans are at a rate of 0" in result.notes[1]
    assert ("Selling short" in notes) == short_sales
    assert mw.hold_out(RETURNS, 0, 0.001, **options).weights.abs().sum().max() == approx(1.6)


def test_a_low_target_borrows_nothing():
    assert "Nothing was borrowed." in walk(RETURNS, target_risk="2%/year").notes
    assert not any("orrowed" in note for note in walk(RETURNS).notes)


@pytest.mark.parametrize(
    "limits", [{}, {"max_weight": 0.6}, {"short_sales": True, "max_gross": 1.4}]
)
def test_the_quick_search_against_every_pair(limits):
    result = walk(RETURNS, max_assets=2, rebalance_every=12, **limits)
    assert "not proved" in " ".join(result.notes)
    for start, weights in zip(
        range(0, 48, 12), result.weights["MCESR of 2"].to_numpy(), strict=True
    ):
        window = RETURNS[start : start + 24]
        rate = mw.Frontier.from_returns(window, **limits).mcesr(0, 0.001).rate
        pairs = (
            mw.Frontier.from_returns(window[list(p)], **limits) for p in combinations(window, 2)
        )
        best = max(pair.capital_market_line(rate).slope for pair in pairs if pair.rate_limit > rate)
        assert np.count_nonzero(weights) <= 2
        assert ((window @ weights).mean() - rate) / (window @ weights).std() == approx(best)


def test_past_the_limit_it_holds_the_least_risk_of_as_few_assets():
    result = mw.walk_forward(RETURNS - 0.05, 0, 0, window=48, max_assets=1, rebalance_every=24)
    assert result.table.loc["MCESR of 1", "held_gmv"] == 1
    assert result.weights["MCESR of 1"].iloc[0].idxmax() == RETURNS[:48].std().idxmin()
    assert result.weights["MCESR of 1"].iloc[0].max() == approx(1)


def test_a_portfolio_with_cash_can_be_mine():
    mix = mw.Frontier.from_returns(RETURNS).min_variance().with_cash(0, risk="2%/year")
    data = mw.Dataset(RETURNS, 12, pd.Series(0.002, RETURNS.index))
    expected = RETURNS[24:] @ mix.weights + 0.002 * mix.cash
    assert walk(data, my_weights=mix).returns["Mine"].tolist() == approx(expected.tolist())


def test_mine_keeps_its_assets_beside_a_column_as_the_benchmark():
    result = walk(RETURNS, my_weights={"A0": 0.3, "A2": 0.7}, benchmark="A1")
    assert result.returns["Mine"].tolist() == approx(
        (RETURNS[24:][["A0", "A2"]] @ [0.3, 0.7]).tolist()
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"my_weights": {"A0": 60, "A1": 40}}, "sum to 100 .*not 1"),
        ({"my_weights": {"Zed": 1}}, "my_weights names 'Zed'"),
        ({"my_weights": {"A0": np.nan}}, "weight of 'A0' is nan"),
        ({"my_weights": {"A0": 1}, "benchmark": "A0"}, "give the benchmark as a Series"),
        ({"max_assets": 0}, "max_assets is 0"),
        ({"max_assets": 2, "max_weight": 0.3}, "sum to at most 60.0%"),
        ({"window": "long"}, "window is 'long'"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        walk(RETURNS, **options)


def test_a_short_test_says_what_it_lacks():
    assert walk(RETURNS[:27]).notes[1].endswith("it has 3 months, and needs at least 36.")
    assert walk(dated(60, "W")).notes[1].endswith("it has 36 weeks, and needs to cover a year.")
    hours = mw.Dataset(RETURNS.set_axis(pd.date_range("2020", periods=72, freq="h")))
    rows = mw.Dataset(RETURNS.reset_index(drop=True) / 5, 252)
    assert all(
        "too short" in kinds(mw.walk_forward(each, 0, 0, window=24)) for each in (hours, rows)
    )


@pytest.mark.parametrize(
    ("first", "last", "dropped", "parts"),
    [
        ("2002-12", "2005-01", [], [2002, 2005]),
        ("2003-01", "2005-12", ["2003-12-31"], [2003]),
        ("2003-01", "2005-12", ["2003-12-31", "2004-01-31"], [2003, 2004]),
        ("2003-01", "2005-12", ["2004-02-29"], [2004]),
    ],
)
def test_the_years_that_are_tested_in_part(first, last, dropped, parts):
    result = mw.hold_out(RETURNS.drop(pd.to_datetime(dropped)), 0, 0, test=(first, last))
    assert f"Years that are tested only in part: {', '.join(map(str, parts))}." in result.notes


def test_one_skipped_day_and_the_first_asset_to_stop_are_named():
    returns = dated(300, "B", assets=4)
    returns.iloc[100, 0] = returns.iloc[280:, 1] = returns.iloc[281:, 2] = np.nan
    result = walk(mw.load(returns), rebalance_every=999)
    named = {note.kind: note.assets for note in result.notes if hasattr(note, "kind")}
    assert (named["skipped"], named["cut short"]) == (("A0",), ("A1",))


def test_the_words_for_one_choice_and_for_several():
    terms = {"target_risk": "60%/year", "max_gross": 1.5, "my_weights": {"A0": 1}}
    once = " ".join(mw.hold_out(RETURNS, 0, 0, **terms).notes)
    assert "the rest of the money earns nothing" in once
    assert (
        "below that for GMV, TP, MSR, MCESR, 1/N, Mine. Borrowed, as a share of the money: GMV 50.0%, "
        in once
    )
    data = mw.Dataset(RETURNS, 12, RETURNS["A0"] * 0 + 0.001)
    twice = " ".join(walk(data, rebalance_every=24, **terms).notes)
    assert "the rest of the money earns the risk-free rate" in twice
    assert (
        "Mine in 2 of 2 choices. Borrowed on average, as a share of the money: GMV 50.0% (at"
        in twice
    )


def test_half_a_window_is_used_only_with_more_dates_than_assets():
    assert [mw.ExplorerState(random_returns(n, 48)).study_windows for n in (11, 12)] == [
        (12, 24),
        (24,),
    ]
    assert "long window" not in kinds(walk(RETURNS[:48])) + kinds(
        walk(random_returns(3, 120), window=72)
    )
