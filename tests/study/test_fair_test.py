"""One risk for all, a benchmark, and assets that come and go."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import mcesr_widgets as mw
from mcesr_widgets.cli import main
from tests.support import random_returns

RETURNS = random_returns(4, 60)
RATES = pd.Series(np.linspace(0.001, 0.002, 60), RETURNS.index)
DATA = mw.Dataset(RETURNS, 12, RATES)
INDEX = random_returns(1, 60, seed=5)["A0"]
GAPPED = RETURNS.copy()
GAPPED.iloc[:30, 2] = GAPPED.iloc[25:, 3] = np.nan


def test_every_choice_has_the_target_risk_and_the_rest_earns_the_rate():
    result = mw.walk_forward(DATA, window=24, short_sales=True, target_risk="10%/year")
    for name, weights in result.weights.items():
        risks = [(RETURNS.iloc[i : i + 24] @ row).std() for i, row in enumerate(weights.to_numpy())]
        assert np.array(risks) * 12**0.5 == approx(0.1)
        earned = (weights * RETURNS[24:]).sum(axis=1) + (1 - weights.sum(axis=1)) * RATES[24:]
        assert result.returns[name].tolist() == approx(earned.tolist())


def test_a_hold_out_at_a_fixed_risk_lets_the_cash_grow_too():
    result = mw.hold_out(DATA, 0, 0.001, target_risk="5%/year")
    weights = result.weights["MCESR"]
    assert (RETURNS[:48] @ weights).std() * 12**0.5 == approx(0.05)
    end = (1 + RETURNS[48:]).prod() @ weights + (1 - weights.sum()) * (1 + RATES[48:]).prod()
    assert result.growth["MCESR"].iloc[-1] == approx(end)


def daily(monthly):
    days = pd.date_range("2000-01-01", monthly.index[-1], freq="B")
    months = days + pd.offsets.MonthEnd(0)
    counts = months.value_counts()[months].to_numpy()
    return pd.Series((1 + monthly[months].to_numpy()) ** (1 / counts) - 1, days)


@pytest.mark.parametrize(
    "given",
    [
        INDEX,
        INDEX[::-1],
        INDEX.to_period("M").to_timestamp(),
        daily(INDEX),
        INDEX.to_frame(),
        "Index",
    ],
)
def test_a_benchmark_is_matched_by_period_and_changes_no_strategy(given):
    data = RETURNS.assign(Index=INDEX) if isinstance(given, str) else RETURNS
    result = mw.walk_forward(data, 0, 0.001, window=24, benchmark=given)
    plain = mw.walk_forward(RETURNS, 0, 0.001, window=24)
    pd.testing.assert_frame_equal(
        result.table.loc[plain.table.index, list(plain.table)], plain.table
    )
    active = plain.returns["MCESR"] - INDEX[24:]
    figures = result.table.loc["MCESR", ["tracking_error", "information_ratio"]].tolist()
    assert figures == approx([active.std(), active.mean() / active.std()])
    held = mw.hold_out(data, 0, 0.001, benchmark=given)
    assert held.growth["Benchmark"].iloc[-1] == approx((1 + INDEX[48:]).prod())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"benchmark": INDEX[:50]}, "no return for 10 months"),
        ({"benchmark": 100 * (1 + INDEX).cumprod()}, "prices"),
        ({"benchmark": 100 * INDEX}, "percent"),
        ({"benchmark": INDEX[2::3]}, "quarterly"),
        ({"benchmark": RETURNS}, "4 columns"),
        ({"benchmark": "Zed"}, "'A0'"),
        ({"target_risk": 0}, "all cash"),
        ({"universe": "all"}, "changing"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(mw.DataError, match=message):
        mw.walk_forward(RETURNS, 0, 0.001, window=24, **options)


def changing(returns, **options):
    return mw.walk_forward(returns, 0, 0.001, window=12, universe="changing", **options)


def test_assets_join_after_a_whole_window_and_one_that_stops_is_sold():
    result = changing(GAPPED, rebalance_every=3, max_weight={"A2": 0.9})
    equal = result.weights["1/N"]
    assert (equal["A2"] > 0).idxmax() == RETURNS.index[42]
    assert equal.loc[RETURNS.index[24]].tolist() == approx([1 / 3, 1 / 3, 0, 1 / 3])
    values = (1 + GAPPED.iloc[24:27, [0, 1, 3]].fillna(0)).prod().mean()
    assert (1 + result.returns["1/N"].iloc[12:15]).prod() == approx(values)
    assert "1 holding stopped trading" in " ".join(result.notes)


@pytest.mark.parametrize("cut", [20, 25, 31, 45])
def test_later_data_never_changes_an_earlier_choice(cut):
    other = GAPPED.copy()
    other.iloc[cut:] = random_returns(4, 60, seed=9).iloc[cut:].assign(A0=np.nan)
    first, second = (changing(each, target_risk="9%/year").weights for each in (GAPPED, other))
    date = RETURNS.index[cut]
    for name in first:
        assert first[name][:date].to_numpy() == approx(second[name][:date].to_numpy(), abs=1e-12)
    assert not first["MCESR"].equals(second["MCESR"])


def test_the_command_studies_assets_that_share_no_date(tmp_path, capsys):
    GAPPED.assign(Index=INDEX).to_csv(file := tmp_path / "returns.csv")
    flags = "--r-min 0 --r-max 0.001 --windows 12 --universe changing --benchmark Index"
    assert (
        main(["study", str(file), *flags.split(), "--target-risk", "9%/year", "--max-gross", "1.6"])
        == 0
    )
    table = changing(GAPPED, target_risk="9%/year", max_gross=1.6, benchmark=INDEX).table
    assert (
        f"{table.loc['MCESR', 'information_ratio'] * 12**0.5:.3f}".rstrip("0")
        in capsys.readouterr().out
    )
