"""Frozen, labelled results."""

from dataclasses import dataclass
from html import escape
from typing import NamedTuple

import pandas as pd

from mcesr_widgets._units import describe_rate
from mcesr_widgets.core.market import Array

_PRINTED_HOLDINGS = 20


class Line(NamedTuple):
    """Return = intercept + slope × risk."""

    intercept: float
    slope: float


class Slopes(NamedTuple):
    """The three slopes of the paper's equation 22: tangent² = asymptote² + min_variance²."""

    tangent: float
    asymptote: float
    min_variance: float


class DeaWeights(NamedTuple):
    """The paper's equation 12: efficiency = return_weight (r − rate) / (risk_weight σ)."""

    return_weight: float
    risk_weight: float
    rate: float


@dataclass(frozen=True, eq=False, repr=False)
class Portfolio:
    """A portfolio and what is known of it. Rates, return and risk are fractions per period.

    Attributes
    ----------
    name : str
        What chose it, such as "MCESR".
    weights : Series, shape (assets,)
        Fractions of the portfolio, which sum to 1.
    expected_return, risk : float
        The mean and the standard deviation of its return.
    rate : float or None
        The risk-free rate for which it has the best Sharpe ratio, where it was chosen for one.
    interval : (float, float) or None
        The lowest and highest rate that it was scored over.
    cross_efficiency, lowest_efficiency : float or None
        Its mean and lowest efficiency over `interval`, as fractions of the best Sharpe ratio.
    periods_per_year : float or None
        The data's frequency, such as 12.
    """

    name: str
    _assets: pd.Index
    _weights: Array
    expected_return: float
    risk: float
    rate: float | None = None
    interval: tuple[float, float] | None = None
    cross_efficiency: float | None = None
    lowest_efficiency: float | None = None
    periods_per_year: float | None = None

    @property
    def weights(self) -> pd.Series:
        """A copy, so that changing it cannot change the result."""
        return pd.Series(self._weights, self._assets, name=self.name, copy=True)

    @property
    def gross_exposure(self) -> float:
        """Long plus short positions: 1 without short sales."""
        return float(abs(self._weights).sum())

    def __repr__(self) -> str:
        facts, holdings = self._facts(), self._holdings()
        width = max(len(label) for label, _ in facts + holdings)
        rows = [f"  {label:<{width}}  {value}" for label, value in facts]
        rows += ["Weights"] + [f"  {label:<{width}}  {value:>8}" for label, value in holdings]
        return "\n".join([f"{self.name} portfolio", *rows])

    def _repr_html_(self) -> str:
        rows = "".join(
            f"<tr><th>{escape(label)}</th><td>{escape(value)}</td></tr>"
            for label, value in self._facts() + self._holdings()
        )
        return (
            f'<table class="tex2jax_ignore mathjax_ignore"><caption>{escape(self.name)} portfolio'
            f"</caption>{rows}</table>"
        )

    def _facts(self) -> list[tuple[str, str]]:
        yearly = self.periods_per_year
        risk = describe_rate(self.risk, yearly, is_risk=True)
        facts = [("Expected return", describe_rate(self.expected_return, yearly)), ("Risk", risk)]
        if self.interval is not None:
            facts.append(("Rates", " to ".join(describe_rate(r, yearly) for r in self.interval)))
        if self.rate is not None:
            facts.append(("Tangent at", describe_rate(self.rate, yearly)))
        scores = {
            "Cross-efficiency": self.cross_efficiency,
            "Lowest efficiency": self.lowest_efficiency,
        }
        return facts + [
            (name, f"{score:.2%}") for name, score in scores.items() if score is not None
        ]

    def _holdings(self) -> list[tuple[str, str]]:
        held = self.weights[self._weights != 0]
        if len(held) <= _PRINTED_HOLDINGS:
            return [(str(asset), f"{weight:.2%}") for asset, weight in held.items()]
        held = held.sort_values(key=abs, ascending=False)
        largest, rest = held.iloc[:_PRINTED_HOLDINGS], held.iloc[_PRINTED_HOLDINGS:]
        rows = [(str(asset), f"{weight:.2%}") for asset, weight in largest.items()]
        return [*rows, (f"{len(rest):,} others", f"{rest.sum():.2%}")]


def weight_array(portfolio: Portfolio) -> Array:
    """The weights with no labels and no copy, for code that asks thousands of times."""
    return portfolio._weights  # noqa: SLF001 - this module's own class
