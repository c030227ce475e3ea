"""A market of two assets, whose studies can be worked out with textbook formulas and a ledger."""

from statistics import mean, stdev

import numpy as np
import pandas as pd

import mcesr_widgets as mw

DATES = pd.date_range("2019-04-30", periods=54, freq="ME")
_DRAWS = np.random.default_rng(3).integers(-5, 6, (54, 3)) / 100
RETURNS = pd.DataFrame({"Oak": 0.012 + _DRAWS[:, 0], "Elm": 0.008 + _DRAWS[:, 1] / 2}, DATES)
INDEX = pd.Series(0.005 + (_DRAWS[:, 0] + _DRAWS[:, 2]) / 2, DATES, name="Index")
BILLS = pd.Series([0.001] * 30 + [0.003] * 24, DATES)
DATA = mw.Dataset(RETURNS, 12, BILLS)
# With one rate, the MCESR is the MSR.
RATE, WINDOW, COST, EVERY, RISK = 0.002, 14, 0.01, 3, 0.02
MINE = {"Oak": 0.25, "Elm": 0.75}


def choices(past, risk=None):
    """Each strategy's money in Oak and in Elm, for 1 invested."""
    (a, c), (_, b) = covariance = past.cov().to_numpy()
    means = past.mean().to_numpy()

    def best(rate):
        x, y = means - rate
        inner = (x * b - y * c) / (x * b + y * a - (x + y) * c)
        mixes = [np.array([w, 1 - w]) for w in (0, 1, min(max(inner, 0), 1))]
        return max(mixes, key=lambda w: (w @ means - rate) / (w @ covariance @ w) ** 0.5)

    least = min(max((b - c) / (a + b - 2 * c), 0), 1)
    chosen = {
        "GMV": np.array([least, 1 - least]),
        "TP": best(0),
        "MSR": best(RATE),
        "MCESR": best(RATE),
        "1/N": np.array([0.5, 0.5]),
        "MCESR of 1": np.eye(2)[np.argmax((means - RATE) / [a**0.5, b**0.5])],
        "Mine": np.array([0.25, 0.75]),
    }
    return {n: w * (risk / (w @ covariance @ w) ** 0.5 if risk else 1) for n, w in chosen.items()}


def ledger(name, first, window, every, cost, risk):
    """Its return in each month from the row `first`, and at each choice what it traded and borrowed."""
    money, cash, returns, traded, loans = None, 0.0, [], [], []
    for row in range(first, 54):
        before = 1.0 if money is None else money.sum() + cash
        if (row - first) % every == 0:
            weights = choices(RETURNS[row - window : row], risk)[name]
            traded.append(0 if money is None else np.abs(weights - money / before).sum())
            loans.append(max(weights.sum() - 1, 0))
            left = before * (1 - cost * traded[-1])
            money, cash = left * weights, left * (1 - weights.sum())
        money, cash = money * (1 + RETURNS.iloc[row].to_numpy()), cash * (1 + BILLS.iloc[row])
        returns.append((money.sum() + cash) / before - 1)
    return pd.Series(returns, DATES[first:]), traded, loans


def sharpe(returns):
    excess = (returns - BILLS[returns.index]).tolist()
    return mean(excess) / stdev(excess)


def interval(returns, baseline):
    """The block bootstrap, one draw at a time, from the same random starts."""
    count = len(returns)
    length = round(count ** (1 / 3))
    starts = np.random.default_rng(0).integers(count, size=(1000, -(-count // length)))
    rows = (starts[:, :, None] + np.arange(length)).reshape(1000, -1) % count
    drawn = [(each - BILLS[each.index]).to_numpy()[rows] for each in (returns, baseline)]
    first, second = (d.mean(axis=1) / d.std(axis=1) * (1 - 1 / count) ** 0.5 for d in drawn)
    return np.percentile(first - second, [2.5, 97.5])


def years(returns):
    return (1 + returns).groupby(returns.index.year).prod() - 1


def figures(first, window, every, cost=0.0, risk=None):
    """For each row of a table, its figures per month as fractions; and its returns."""
    runs = {name: ledger(name, first, window, every, cost, risk) for name in choices(RETURNS)}
    runs["Benchmark"] = INDEX[first:], [np.nan], [np.nan]
    equal, found = runs["1/N"][0], {}
    for name, (returns, traded, loans) in runs.items():
        value, active = (1 + returns).cumprod(), (returns - INDEX[first:]).tolist()
        low, high = interval(returns, equal)
        found[name] = {
            "total_return": value.iloc[-1] - 1,
            "compound_yearly_return": value.iloc[-1] ** (12 / len(returns)) - 1,
            "mean_return": mean(returns),
            "volatility": stdev(returns),
            "sharpe_ratio": sharpe(returns),
            "max_drawdown": max(1 - v / max(1, *value[: i + 1]) for i, v in enumerate(value)),
            "worst_year_return": years(returns).min(),
            "worst_year": years(returns).idxmin(),
            "turnover": sum(traded) / (len(returns) - 1),
            "mean_borrowed": np.mean(loans),
            "most_borrowed": np.max(loans),
            "tracking_error": stdev(active),
            "information_ratio": mean(active) / stdev(active) if any(active) else np.nan,
            "sharpe_vs_equal": sharpe(returns) - sharpe(equal),
            "sharpe_vs_equal_low": low,
            "sharpe_vs_equal_high": high,
        }
    return found, pd.DataFrame({name: run[0] for name, run in runs.items()})
