"""Made-up prices in the frames that yfinance gives. The shapes follow the source of its 1.9.0."""

import numpy as np
import pandas as pd

DAYS = pd.bdate_range("2022-01-03", "2024-12-31", name="Date").as_unit("s")
PRICES = ["Open", "High", "Low", "Close"]
FUNDS = ("SPY", "AGG", "GLD")


def total_returns(ticker):
    """What a holder earned each day, with the dividends."""
    return pd.Series(
        np.random.default_rng(list(ticker.encode())).normal(5e-4, 0.01, len(DAYS)), DAYS
    )


def history(ticker, auto_adjust=True, actions=True, repair=False, zone="America/New_York"):
    """Like `Ticker.history`: midnight at the exchange, and capital gains only for a fund."""
    adjusted = 100 * (1 + total_returns(ticker)).cumprod()
    paid = pd.Series(0.005 * (np.arange(len(DAYS)) % 63 == 40), DAYS)
    close = adjusted * (1 - paid).cumprod() / (1 - paid).prod()
    frame = pd.DataFrame(np.outer(close, [0.998, 1.01, 0.99, 1]), DAYS, PRICES)
    frame[["Open", "High", "Low"]] *= np.random.default_rng(0).uniform(0.999, 1.001, (len(DAYS), 3))
    if auto_adjust:
        frame = frame.mul(adjusted / close, axis=0)
    else:
        frame["Adj Close"] = adjusted
    frame["Volume"] = np.random.default_rng(1).integers(10**6, 10**7, len(DAYS))
    if actions:
        frame["Dividends"] = paid * close.shift(fill_value=0)
        frame["Stock Splits"] = 4.0 * (np.arange(len(DAYS)) == 300)
        if ticker in FUNDS:
            frame["Capital Gains"] = 0.0
    if repair:
        frame["Repaired?"] = False
    return frame.tz_localize(zone)


def download(
    tickers, start=None, group_by="column", actions=False, multi_level_index=True, **options
):
    """Like `yfinance.download`. The ticker FAILED stands for one that Yahoo does not know."""
    tickers = tickers.split() if isinstance(tickers, str) else tickers
    frames = {each: history(each, actions=actions, **options).tz_localize(None) for each in tickers}
    if "FAILED" in frames:
        frames["FAILED"] = pd.DataFrame(np.nan, DAYS, [*PRICES, "Adj Close", "Volume"])
    table = pd.concat(frames, axis=1, names=["Ticker", "Price"]).loc[start:]
    if group_by == "column":
        table = table.swaplevel(axis=1).sort_index(level=0, axis=1)
    if not multi_level_index and len(tickers) == 1:
        table = table.droplevel("Ticker", axis=1).rename_axis(columns=None)
    return table
