"""A benchmark's return runs over exactly the data's own periods."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import mcesr_widgets as mw
from mcesr_widgets._messages import Caveat
from mcesr_widgets.cli import main
from mcesr_widgets.study.benchmark.matching import fits_better

DAYS = pd.bdate_range("2010-01-01", "2016-12-30")
_RANDOM = np.random.default_rng(2)
LEVEL = pd.Series(100 * np.cumprod(1 + _RANDOM.normal(4e-4, 0.01, len(DAYS))), DAYS, name="Index")
DAILY = LEVEL.pct_change().dropna()
_OWN = np.cumprod(1 + _RANDOM.normal(2e-4, 0.004, (len(DAYS), 3)), axis=0)
PRICES = pd.DataFrame(_OWN, DAYS, ["Oak", "Elm", "Fir"]).mul(LEVEL, axis=0)


def on(table, dates):
    return table.reindex(dates, method="ffill")


def every(frequency):
    return pd.date_range("2010-01-04", "2016-12-27", freq=frequency)


def walk(data, benchmark, **options):
    usual = {"window": 12, "strategies": ["GMV"], "resamples": 20, "rebalance_every": 500}
    return mw.walk_forward(data, 0, 0, benchmark=benchmark, **usual | options)


def check(result, level):
    got = result.returns["Benchmark"].to_numpy()
    assert got == approx(level.pct_change().to_numpy()[-len(got) :], abs=1e-12)


def said(result):
    return " ".join(result.notes)


@pytest.mark.parametrize(
    "dates",
    [
        *map(
            every, ["W-WED", "W-MON", "W-SUN", "2W-THU", "ME", "BME", "MS", "BMS", "QE", "WOM-3FRI"]
        ),
        DAYS[np.cumsum(np.random.default_rng(0).integers(1, 30, 100))],
    ],
    ids=lambda dates: dates.freqstr or "irregular",
)
@pytest.mark.parametrize("index", [DAILY, mw.load(LEVEL.to_frame())], ids=["returns", "prices"])
def test_a_daily_index_runs_from_one_price_date_to_the_next(dates, index):
    result = walk(mw.load(on(PRICES, dates)), index, window=6)
    check(result, on(LEVEL, dates))
    assert "The benchmark is 'Index'." in result.notes
    assert "compounded from each date" in said(result)


@pytest.mark.parametrize(("ends", "days"), [("W-FRI", 4), ("W-FRI", 5), ("ME", None)])
def test_a_date_may_stand_for_the_period_that_it_begins(ends, days):
    dates = every(ends)
    labels = dates - pd.Timedelta(days=days) if days else dates.to_period("M").to_timestamp()
    prices, level = on(PRICES, dates), on(LEVEL, dates)
    for index in (DAILY, level.pct_change()):
        check(result := walk(mw.load(prices.set_axis(labels)), index), level)
        assert f"Each date of the data, such as {labels[-1]:%Y-%m-%d}, was taken" in said(result)
    check(result := walk(mw.load(prices), level.set_axis(labels).pct_change()), level)
    assert "Each date of the benchmark" in said(result)
    check(
        result := walk(mw.load(prices.set_axis(labels)), level.set_axis(labels).pct_change()), level
    )
    assert "Each date" not in said(result)


def test_with_nothing_to_tell_by_a_month_is_the_calendars_and_a_monday_is_a_price_date():
    other = pd.Series(LEVEL.to_numpy()[::-1], DAYS)
    months = on(PRICES, every("ME")).to_period("M").to_timestamp()
    check(walk(mw.load(months), other.pct_change()), on(other, every("ME")))
    check(walk(mw.load(on(PRICES, every("W-MON"))), other.pct_change()), on(other, every("W-MON")))


def test_files_of_wednesdays_keep_their_dates_when_they_are_joined():
    prices = on(PRICES, every("W-WED"))
    check(
        walk(mw.load([prices[["Oak", "Elm"]], prices[["Fir"]][9:]]), DAILY), on(LEVEL, prices.index)
    )


@pytest.mark.parametrize(
    ("own", "theirs"), [("W-WED", "W-FRI"), ("ME", "W-FRI"), ("WOM-2WED", "ME")]
)
def test_an_index_on_other_dates_is_refused(own, theirs):
    with pytest.raises(
        mw.DataError, match=r"cannot be measured over the same periods\. Give its daily"
    ):
        walk(mw.load(on(PRICES, every(own))), on(LEVEL, every(theirs)).pct_change())


def test_a_monthly_index_fits_quarters_and_month_ends_a_few_days_off():
    monthly = on(LEVEL, every("ME")).pct_change()
    check(walk(mw.load(on(PRICES, every("QE"))), monthly), on(LEVEL, every("QE")))
    for dates, is_off in ((every("BME"), False), (every("ME") - pd.Timedelta(days=3), True)):
        check(result := walk(mw.load(on(PRICES, dates)), monthly), on(LEVEL, every("ME")))
        assert ("days from the data's" in said(result)) == is_off


@pytest.mark.parametrize(
    ("dates", "index"), [(DAYS[:200], DAILY.shift()), (every("W-WED"), DAILY.shift(-2))]
)
def test_an_index_that_is_out_of_step_is_doubted(dates, index):
    with pytest.warns(mw.DataWarning, match="if its dates are shifted"):
        walk(mw.load(on(PRICES, dates[:-2])), index)


def test_an_array_and_a_column_are_sorted_with_their_rows():
    table, index = (on(each, every("ME")).pct_change().dropna()[::-1] for each in (PRICES, LEVEL))
    numbered = table.rename_axis("Date").reset_index()
    for data, given in ((table, index.tolist()), (numbered, index.reset_index(drop=True))):
        check(walk(data, given), on(LEVEL, every("ME")))
        study = mw.run_study({"a": data}, 0, 0, windows=[70], benchmark=given, progress=False)
        assert study["total_return"][5] == approx((1 + index[:12]).prod() - 1)
    with pytest.raises(mw.DataError, match="needs 82 returns"):
        walk(table, index.to_numpy()[1:])


@pytest.mark.parametrize(
    ("dates", "lose"),
    [
        (DAYS[:300], lambda prices, rows: prices.assign(Elm=prices["Elm"].drop(rows))),
        (DAYS[:300], lambda prices, rows: prices.drop(rows).reindex(prices.index)),
        (every("ME"), lambda prices, rows: prices.drop(rows)),
        (every("BME"), lambda prices, rows: prices.drop(rows)),
        (every("W-WED"), lambda prices, rows: prices.drop(rows)),
    ],
)
def test_it_skips_what_the_strategies_skip(dates, lose):
    result = walk(mw.load(lose(on(PRICES, dates), dates[40:46])), DAILY)
    expected = on(LEVEL, dates).pct_change().drop(dates[40:47])[13:]
    assert result.returns["Benchmark"].to_dict() == approx(expected.to_dict())
    assert f"The test skips dates 1 time, first before {dates[47]:%Y-%m-%d}" in said(result)


@pytest.mark.parametrize("closed", [[100], [299], [100, 101, 102, 103], list(range(100, 106))])
def test_a_foreign_holiday_moves_the_return_to_the_next_day(closed):
    prices, level = PRICES[:300], LEVEL[:300].drop(DAYS[closed])
    blanks = level.reindex(prices.index)
    results = [
        walk(mw.load(prices), each) for each in (level.pct_change(), mw.load(blanks.to_frame()))
    ]
    results.append(walk(mw.load(prices.assign(Index=blanks)), "Index", universe="changing"))
    for result in results:
        check(result, on(level, prices.index))
        assert f"no return on {len(closed)} day" in said(result)
        assert (f"6 are in a row, from {DAYS[100]:%Y-%m-%d}" in said(result)) == (len(closed) == 6)


def test_the_datas_own_holiday_adds_the_return_to_the_next_day():
    result = walk(mw.load(PRICES[:300].drop(DAYS[100])), DAILY)
    check(result, LEVEL[:300].drop(DAYS[100]))
    assert "a return on 1 day that the data lacks" in said(result)


def test_a_move_that_pct_change_lost_is_doubted():
    with pytest.warns(
        mw.DataWarning, match=f"several days in a row, first from {DAYS[100]:%Y-%m-%d}"
    ):
        walk(mw.load(PRICES[:300]), LEVEL.drop(DAYS[100]).reindex(DAYS).pct_change())


@pytest.mark.parametrize(
    ("index", "first", "last"),
    [
        (DAILY["2013-03-05":], "2013-04-30", "2016-11-30"),
        (DAILY[:"2015-06-24"], "2011-02-28", "2015-05-31"),
        (DAILY.drop(DAILY["2012-03-05":"2012-03-27"].index), "2012-04-30", "2016-11-30"),
        (on(LEVEL, every("ME")).pct_change().drop("2015-05-31"), "2011-02-28", "2015-04-30"),
    ],
)
def test_a_part_that_it_does_not_cover_is_refused_or_left_out(index, first, last):
    data = mw.load(on(PRICES, every("ME")))
    with pytest.raises(
        mw.DataError, match=r"no return for \d+ months? of the test.*benchmark_dates to True"
    ):
        walk(data, index)
    result = walk(data, index, benchmark_dates=True)
    check(result, on(LEVEL, every("ME"))[:last])
    assert (result.first_date, result.last_date) == (pd.Timestamp(first), pd.Timestamp(last))
    assert f"leaves out {70 - result.periods} months, to keep" in said(result)
    window = data.returns[:first].iloc[-13:-1]
    assert result.weights["GMV"].iloc[0].tolist() == approx(
        mw.Frontier.from_returns(window).min_variance().weights.tolist()
    )
    held = mw.hold_out(data, 0, 0, test=("2011-02", None), benchmark=index, benchmark_dates=True)
    assert (held.first_date, held.last_date) == (result.first_date, result.last_date)
    assert f"leaves out {70 - result.periods} months, to keep" in said(held)


def test_a_day_missing_at_an_end_is_said_unless_a_first_price_shows_it_is_no_holiday():
    data, level = mw.load(on(PRICES, every("ME"))), LEVEL["2011-02-01":"2016-11-29"]
    assert (
        "does not reach 2011-02-01 and 2016-11-30"
        in walk(data, level.pct_change().dropna()).notes[1]
    )
    for index in (level.pct_change(), mw.load(level.to_frame())):
        with pytest.raises(
            mw.DataError, match="no return for 1 month of the test, the first 2011-02-28"
        ):
            walk(data, index)
    assert "does not reach" not in said(walk(data, DAILY["2011-02-01":"2016-11-30"]))


def test_an_index_that_misses_the_whole_test_says_what_it_covers():
    with pytest.raises(mw.DataError, match="This one covers 2010-02-28 to 2011-12-31"):
        mw.hold_out(
            mw.load(on(PRICES, every("ME"))), 0, 0, benchmark=DAILY[:"2011"], benchmark_dates=True
        )


def test_a_column_that_shortens_the_data_says_so():
    table = on(PRICES.assign(Index=LEVEL["2012":]), every("ME"))
    assert "shortens the data by 24 months; to keep them, give it as a Series" in said(
        walk(mw.load(table), "Index")
    )
    assert "shortens" not in said(walk(mw.load(table.dropna()), "Index"))


def test_an_array_in_the_wrong_order_for_a_dataset_is_refused():
    table, index = (on(each, every("ME"))[::-1] for each in (PRICES, LEVEL))
    returns = index[::-1].pct_change().dropna().to_numpy()
    check(result := walk(mw.load(table), returns), index[::-1])
    assert "taken as oldest first" in said(result)
    with pytest.raises(mw.DataError, match="only in reverse"):
        walk(mw.load(table), returns[::-1])


@pytest.mark.parametrize(
    ("level", "words"),
    [
        (LEVEL / np.where(DAYS.year > 2013, 2, 1), "check that it is not a split"),
        (on(LEVEL[:"2014"], DAYS), "does not move from 2015-01-01 to 2016-12-30"),
    ],
)
def test_a_faulty_index_gets_a_caveat(level, words):
    result = walk(mw.load(on(PRICES, every("ME"))), mw.load(level.to_frame()))
    assert any(words in note for note in result.notes if isinstance(note, Caveat))


def test_prices_may_lack_dividends_and_an_excess_return_lacks_the_rate():
    data = mw.load(on(PRICES, every("ME")))
    for name, lacks in (("Index", True), ("SP500TR", False), ("World total return", False)):
        assert (
            "leave out dividends" in walk(data, mw.load(LEVEL.to_frame(name))).notes[1]
        ) == lacks
    factor = mw.Dataset(DAILY.to_frame("Mkt-RF"), 252, DAILY * 0)
    with pytest.warns(mw.DataWarning, match="too low by the risk-free rate"):
        walk(data, factor)


def test_a_study_blames_the_benchmark_only_for_the_dates_that_it_alone_costs():
    options = {"windows": [12, 36], "benchmark_dates": True, "same_dates": True, "progress": False}
    data, index = mw.load(on(PRICES, every("ME"))), DAILY["2012":"2016-08"]
    for *_, notes in mw.run_study({"a": data}, 0, 0, benchmark=index, **options).attrs["notes"]:
        assert "The test leaves out 3 months, to keep to the benchmark's dates." in notes


def test_a_row_for_today_is_no_month():
    months = on(PRICES, every("ME")).to_period("M").to_timestamp()
    data = mw.load(pd.concat([months, on(PRICES, pd.DatetimeIndex(["2016-11-21"]))]))
    assert data.returns.index[-1] == pd.Timestamp("2016-11-01")


def test_the_command_corrects_the_benchmarks_reading(tmp_path, capsys):
    on(PRICES, every("ME")).to_csv(data := tmp_path / "data.csv")
    PRICES[["Oak"]].assign(Index=LEVEL).to_csv(index := tmp_path / "two.csv")
    command = [
        "study",
        str(data),
        "--r-min",
        "0",
        "--r-max",
        "0",
        "--windows",
        "auto",
        "--benchmark",
        str(index),
    ]
    assert main(command) == 1
    assert "Choose one with --benchmark-columns" in capsys.readouterr().err
    assert main([*command, "--benchmark-columns", "Index"]) == 0
    assert "The benchmark is 'Index'" in capsys.readouterr().out


def test_an_index_among_the_prices_may_lack_dividends_and_a_fund_only_may():
    for name, kind in (("^GSPC", Caveat), ("SPX", Caveat), ("SPY", str)):
        notes = walk(mw.load(on(PRICES.assign(**{name: LEVEL}), every("ME"))), name).notes
        assert [type(note) for note in notes if "dividends" in note] == [kind]


def test_months_made_of_weeks_do_not_end_where_the_benchmarks_do():
    data = mw.load(on(PRICES, every("W-FRI")), resample="monthly")
    assert "resampled from weeks" in walk(data, DAILY).notes[1]
    alike = mw.load(on(LEVEL, every("W-FRI")).to_frame(), resample="monthly")
    assert "resampled from weeks" not in said(walk(data, alike))


def test_days_that_only_one_side_has_are_said():
    returns = PRICES[:300].pct_change().dropna().drop(DAYS[100])
    assert "only the benchmark bears them" in walk(returns, DAILY, window=40).notes[1]
    blank = DAILY.drop(DAYS[[500, 600]]).reindex(DAYS)
    assert "blank on 2 weekdays" in said(walk(mw.load(on(PRICES, every("ME"))), blank))


def test_the_notes_on_holidays_are_about_the_test_alone():
    closed = DAYS[[5, 50, 52, 100, 101, 102, 103, 104, 106, 299]]
    level = LEVEL[:299].drop(closed[:-1])
    notes = said(walk(mw.load(PRICES[:300]), level.pct_change().dropna()))
    assert (
        f"on 9 days of the test, taken as holidays of its exchange. 5 are in a row, from {DAYS[100]:%Y-%m-%d}"
        in notes
    )
    assert f"does not reach {DAYS[299]:%Y-%m-%d}." in notes
    assert "in a row" not in said(
        walk(mw.load(PRICES[:300]), LEVEL.drop(DAYS[100:104]).pct_change())
    )
    assert "reach 2" not in said(
        walk(mw.load(PRICES[:"2014"]), DAILY.drop(pd.to_datetime(["2013-12-31"])))
    )


def test_three_periods_are_the_least_that_a_benchmark_may_cover():
    data, monthly = mw.load(on(PRICES, every("ME"))), on(LEVEL, every("ME")).pct_change()
    assert walk(data, monthly[40:43], benchmark_dates=True).periods == 3
    with pytest.raises(mw.DataError, match="benchmark_dates to True"):
        walk(data, monthly[40:43])
    with pytest.raises(mw.DataError, match="This one covers 2013-05-31 to 2013-06-30"):
        walk(data, monthly[40:42], benchmark_dates=True)


def test_rows_with_no_dates_are_matched_by_their_numbers():
    table, index = (each[:100].pct_change().reset_index(drop=True)[1:] for each in (PRICES, LEVEL))
    check(walk(table, index[::-1]), LEVEL[:100])


def test_a_ruined_strategy_has_no_tracking_error():
    table = on(PRICES, every("ME")).pct_change()[1:]
    table.iloc[-1] = [-0.6, 0, 0]
    figures = walk(table, DAILY, my_weights={"Oak": 9, "Elm": -8}, rebalance_every=1).table
    assert figures["tracking_error"].isna().tolist() == [False, False, True, False]


@pytest.mark.parametrize(
    ("ends", "period", "day"), [("ME", "M", 5), ("QE", "Q", 1), ("YE", "Y", 1)]
)
def test_a_date_at_the_start_of_a_month_quarter_or_year_stands_for_all_of_it(ends, period, day):
    dates = pd.date_range("2010", "2016", freq=ends)
    labels = dates.to_period(period).to_timestamp() + pd.Timedelta(days=day - 1)
    result = walk(
        mw.load(on(PRICES[["Oak"]], dates).set_axis(labels), kind="prices"), DAILY, window=2
    )
    check(result, on(LEVEL, dates))
    assert "compounded over each" in said(result)
    assert "must be closes" not in said(result)


def test_a_weekend_is_no_difference_of_dates_but_five_days_are():
    fridays, months = every("W-FRI"), every("ME")
    sundays = mw.load(on(PRICES, fridays).set_axis(fridays + pd.Timedelta(days=2)))
    check(result := walk(sundays, on(LEVEL, fridays).pct_change()), on(LEVEL, fridays))
    assert "Each date" not in said(result)
    monthly = on(LEVEL, months).pct_change()
    check(walk(mw.load(on(PRICES, months - pd.Timedelta(days=4))), monthly), on(LEVEL, months))
    with pytest.raises(
        mw.DataError, match=r"such as Wednesday 2016-11-30, .* such as Friday 2016-11-25"
    ):
        walk(mw.load(on(PRICES, months - pd.Timedelta(days=5))), monthly)
    firsts = monthly.to_period("M").to_timestamp()
    assert "must be closes, not averages" in said(walk(mw.load(on(PRICES, months)), firsts))


def test_chance_seldom_passes_for_a_better_fit_and_a_true_one_seldom_fails():
    noise = np.random.default_rng(0).normal(size=(400, 3, 60))
    assert sum(fits_better(*each) for each in noise) <= 1
    assert (
        sum(fits_better(first + average, second, average) for first, second, average in noise) > 370
    )


def test_only_the_days_that_it_truly_lacks_are_named():
    data = mw.load(PRICES[:300])
    assert "reach 2" not in said(walk(data, DAILY[:299].drop(DAYS[[2, 298]])))
    weekends = DAILY.reindex(pd.date_range(DAYS[1], DAYS[-1]))
    assert "blank" not in said(walk(data, mw.load((1 + weekends).cumprod().to_frame())))
    assert "only the benchmark" not in said(walk(mw.load(PRICES[:300].drop(DAYS[100])), DAILY))
    assert "only the benchmark" not in said(walk(data.returns, weekends.fillna(1e-5)))
    with pytest.warns(mw.DataWarning, match=f"first from {DAYS[100]:%Y-%m-%d}"):
        walk(data, DAILY.drop(DAYS[[50, 100, 101]]).reindex(DAYS))


def test_a_column_may_start_before_every_asset():
    table = on(PRICES["2012":].reindex(DAYS).assign(Index=LEVEL), every("ME"))
    result = walk(mw.load(table), "Index", universe="changing")
    check(result, table["Index"])
    assert (result.periods, result.table.loc["Benchmark", "held_gmv"]) == (46, 0)
    check(walk(mw.load(table[["Oak", "Index"]]), "Index"), table["Index"])
