"""A market of three assets with round monthly figures, and its portfolios by the textbook.

Nothing here calls the package.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.integrate import quad
from scipy.linalg import hadamard

ASSETS = ["Bonds", "Gold", "Shares"]
MEAN = np.array([0.008, 0.006, 0.018])
RISK = np.array([0.02, 0.04, 0.05])
COVARIANCE = np.array([[1, -0.2, 0.1], [-0.2, 1, 0.6], [0.1, 0.6, 1]]) * np.outer(RISK, RISK)
R_MIN, R_MAX = 0.001, 0.004
SETTINGS = {"r_min": R_MIN, "r_max": R_MAX, "short_sales": True}


class Unit(NamedTuple):
    """From a fraction a month to what is shown, and the decimals that a return is shown with."""

    period: str
    rate: float
    risk: float
    sharpe: float
    decimals: int

    def rate_text(self, rate):
        return f"{fixed(rate * self.rate, self.decimals)}% a {self.period}"

    def risk_text(self, risk):
        return f"{risk * self.risk:.2f}% a {self.period}"


YEAR = Unit("year", 1200, 100 * 12**0.5, 12**0.5, 2)
MONTH = Unit("month", 100, 100, 1, 3)


def fixed(value, decimals):
    return f"{value:z,.{decimals}f}".replace("-", "−")


def percent(fraction, decimals=1):
    return f"{fixed(100 * fraction, decimals)}%"


def history(mean, covariance, names=ASSETS):
    """Monthly returns whose sample mean and covariance are exactly these."""
    # Orthogonal columns of ±1, and one month of zeros, have a mean of 0 and a covariance of I.
    shocks = np.vstack([hadamard(128)[:, 1 : len(mean) + 1], np.zeros(len(mean))])
    dates = pd.date_range("2010-01-31", periods=129, freq="ME")
    return pd.DataFrame(mean + shocks @ np.linalg.cholesky(covariance).T, dates, names)


def history_favouring(weights):
    """Uncorrelated assets, named A0 and so on, whose tangent portfolio at 0 has these weights."""
    names = [f"A{i}" for i in range(len(weights))]
    return history(np.array(weights) / 100, 0.05**2 * np.eye(len(weights)), names)


def tangent(rate, mean=MEAN, covariance=COVARIANCE):
    scores = np.linalg.solve(covariance, mean - rate)
    return scores / scores.sum()


def best_sharpe(rate, mean=MEAN, covariance=COVARIANCE):
    return ((mean - rate) @ np.linalg.solve(covariance, mean - rate)) ** 0.5


def least_variance(covariance):
    scores = np.linalg.inv(covariance).sum(axis=1)
    return scores / scores.sum()


def average(function):
    return quad(function, R_MIN, R_MAX)[0] / (R_MAX - R_MIN)


def best_rate(*market):
    """The cross-efficiency is a multiple of the Sharpe ratio at this weighted mean of the rates."""
    total = average(lambda rate: 1 / best_sharpe(rate, *market))
    return average(lambda rate: rate / best_sharpe(rate, *market)) / total


def risk(weights):
    return (weights @ COVARIANCE @ weights) ** 0.5


def sharpe(weights, rate):
    return (weights @ MEAN - rate) / risk(weights)


def cross_efficiency(weights):
    return average(lambda rate: sharpe(weights, rate) / best_sharpe(rate))


def lowest_efficiency(weights):
    return min(sharpe(weights, rate) / best_sharpe(rate) for rate in np.linspace(R_MIN, R_MAX, 31))


RETURNS = history(MEAN, COVARIANCE)
BEST_RATE = best_rate()
BEST = tangent(BEST_RATE)
TANGENT_AT = {"TP": 0.0, "MSR": R_MAX, "MCESR": BEST_RATE}
PORTFOLIOS = {
    "GMV": least_variance(COVARIANCE),
    **{name: tangent(rate) for name, rate in TANGENT_AT.items()},
    "1/N": np.full(3, 1 / 3),
}
