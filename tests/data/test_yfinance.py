"""The frames that yfinance gives go straight into `load`."""

import pandas as pd
import pytest
from pytest import approx

import mcesr_widgets as mw
from tests.yfinance_frames import DAYS, download, history, total_returns

TICKERS = ["SPY", "KO", "GLD"]


def assert_is_right(data, tickers):
    assert sorted(data.returns) == sorted(tickers)
    assert data.periods_per_year == 252
    assert list(data.returns.index) == list(DAYS[1:])
    for ticker in tickers:
        assert data.returns[ticker].tolist() == approx(total_returns(ticker).iloc[1:].tolist())
        assert data.last_prices[ticker] == approx(history(ticker)["Close"].iloc[-1])


@pytest.mark.parametrize("tickers", [TICKERS, ["SPY"]], ids=["several", "one"])
@pytest.mark.parametrize("group_by", ["column", "ticker"])
@pytest.mark.parametrize("auto_adjust", [True, False])
@pytest.mark.parametrize("extras", [{}, {"actions": True, "repair": True}], ids=["plain", "extras"])
def test_a_download(tickers, group_by, auto_adjust, extras):
    frame = download(tickers, group_by=group_by, auto_adjust=auto_adjust, **extras)
    assert_is_right(mw.load(frame), tickers)
    assert_is_right(mw.load(frame.to_csv()), tickers)


@pytest.mark.parametrize("zone", ["America/New_York", "Asia/Tokyo"])
@pytest.mark.parametrize("auto_adjust", [True, False])
def test_a_history_keeps_the_exchanges_dates(zone, auto_adjust):
    frames = {each: history(each, auto_adjust, zone=zone) for each in TICKERS}
    assert_is_right(mw.load(pd.concat(frames, axis=1)), TICKERS)
    alone = mw.load(frames["SPY"]).returns["Asset"]
    assert alone.to_dict() == approx(total_returns("SPY").iloc[1:].to_dict())


def test_one_ticker_under_one_header_row():
    returns = mw.load(download("KO", multi_level_index=False)).returns["Asset"]
    assert returns.to_dict() == approx(total_returns("KO").iloc[1:].to_dict())


@pytest.mark.parametrize("group_by", ["column", "ticker"])
@pytest.mark.parametrize("auto_adjust", [True, False])
def test_a_ticker_that_failed_is_left_out_and_named(group_by, auto_adjust):
    data = mw.load(download([*TICKERS, "FAILED"], group_by=group_by, auto_adjust=auto_adjust))
    assert_is_right(data, TICKERS)
    assert "Left out 'FAILED': no figures at all." in data.notes


def test_adjusted_closes_that_are_all_empty_are_not_replaced_by_plain_ones():
    frame = download(TICKERS, auto_adjust=False)
    frame["Adj Close"] *= float("nan")
    with pytest.raises(mw.DataError, match="no figures"):
        mw.load(frame)
