"""Which risk-free rates a frontier admits, and what to say about the others."""

import numbers
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mcesr_widgets._errors import DataError, InfeasibleError, warn
from mcesr_widgets._messages import Doubt, Message, Option, subject
from mcesr_widgets._units import (
    Rate,
    describe_bound,
    describe_rate,
    parse_interval,
    parse_rate,
    period_name,
    rate_doubts,
)
from mcesr_widgets.core.market import Array, as_numbers
from mcesr_widgets.core.solver.chain import Chain

# Relative to the limit plus the least risk. The wider margin forgives a limit that was printed
# and typed back; the narrower one is rounding in a limit that must not be reached.
_TYPED_BACK = 1e-8
_ROUNDING = 1e-14


class RateDomain:
    """Turns the rates that a user gives into fractions per period that are within the limit."""

    def __init__(
        self, chain: Chain, is_hyperbola: bool, periods_per_year: float | None, in_percent: bool
    ) -> None:
        self.limit = chain.rate_limit
        self.periods_per_year = periods_per_year
        self._in_percent = in_percent
        self._is_endless = chain.is_endless
        self._size = abs(self.limit) + float(chain.corners.variances[0]) ** 0.5
        self.margin = _TYPED_BACK * self._size
        if not chain.is_endless:
            self.reason = "the highest return that any allowed portfolio has"
        elif is_hyperbola:
            self.reason = "the return of the minimum-variance portfolio"
        else:
            self.reason = "where the frontier's asymptote starts"

    def describe(self, rate: float) -> str:
        return describe_rate(rate, self.periods_per_year)

    def highest(self, may_equal_limit: bool = True) -> float:
        """A rate that is admitted, and differs from the limit by no more than rounding."""
        return self.limit + (0.5 if self._is_endless and may_equal_limit else -2) * self.margin

    def describe_limit(self, may_equal_limit: bool = True) -> str:
        return describe_bound(self.highest(may_equal_limit), self.periods_per_year)

    def parse(self, rate: Rate, name: str) -> float:
        if self._in_percent and isinstance(rate, str):
            raise DataError(
                f"{name} is '{rate}', but some returns are below −1, so the table seems to be in "
                "percent. Divide it by 100, or give the rate as a number in the table's own unit."
            )
        return parse_rate(rate, self.periods_per_year, name)

    def admits(self, rate: float, may_equal_limit: bool = False) -> bool:
        """On an endless frontier the best Sharpe ratio exists at the limit, but no portfolio has it."""
        if not self._is_endless:
            return rate < self.limit - _ROUNDING * self._size
        return (
            rate <= self.limit + self.margin if may_equal_limit else rate < self.limit - self.margin
        )

    def usable_interval(self, low: float, high: float) -> tuple[float, float] | None:
        """The interval, cut at the limit where an MCESR still exists there; otherwise None."""
        if self.admits(high):
            return low, high
        return (low, self.limit) if self._is_endless and self.admits(low) else None

    def rate(self, rate: Rate, may_equal_limit: bool = False, name: str = "rate") -> float:
        value = self.parse(rate, name)
        if self.admits(value, may_equal_limit):
            warn(rate_doubts(name, rate, self.periods_per_year))
            return min(value, self.limit)
        message = Message(
            subject(name),
            f" is {self.describe(value)}, but the rate limit is {self.describe_limit(may_equal_limit)}, "
            f"{self.reason}. From there on no portfolio has a best Sharpe ratio. Choose a rate "
            "below the limit.",
        )
        yearly = self.periods_per_year
        if value > 0 and yearly != 1 and not isinstance(rate, str) and not self._in_percent:
            percent = value if value >= 1 else 100 * value
            message = Message(
                message,
                f" A plain number is a fraction per {period_name(yearly)}: if you meant "
                f"{percent:.4g}% a year, write '{percent:.4g}%/year'",
                "" if yearly else Message(" and give ", Option("periods_per_year")),
                ".",
            )
        raise InfeasibleError(message)

    def distribution(
        self, rates: Iterable[Rate], probabilities: ArrayLike | None
    ) -> tuple[Array, Array]:
        """The rates that can occur, and their chances, which sum to 1."""
        if isinstance(rates, str) or not isinstance(rates, Iterable):
            raise DataError(f"rates is {rates!r}. Give a list or Series of rates.")
        rates, probabilities = _paired(rates, probabilities)
        values = np.array([self.parse(rate, "One of the rates") for rate in rates])
        chances = (
            np.ones(len(values))
            if probabilities is None
            else as_numbers(probabilities, "probabilities")
        )
        if (
            chances.shape != values.shape
            or not (np.isfinite(chances) & (chances >= 0)).all()
            or not chances.any()
        ):
            raise DataError(
                "Give at least one rate, and for each a probability of 0 or more, not all 0."
            )
        values, chances = values[chances > 0], chances[chances > 0]
        if past := sum(not self.admits(value) for value in values.tolist()):
            raise InfeasibleError(
                f"{past:,} of the {len(values):,} rates, up to {self.describe(values.max())}, "
                "reach the rate "
                f"limit of {self.describe_limit(False)}, {self.reason}. Keep only the rates below it."
            )
        return values, chances / chances.sum()

    def interval(
        self, r_min: Rate, r_max: Rate, may_equal_limit: bool = True
    ) -> tuple[float, float]:
        parse_interval(
            self.parse(r_min, "r_min"), self.parse(r_max, "r_max"), self.periods_per_year
        )
        high = self.rate(r_max, may_equal_limit, "r_max")
        return self.rate(r_min, name="r_min"), high


def _paired(rates: Any, probabilities: Any) -> tuple[Any, Any]:
    """The rates and their chances in one order, matched by label where they have labels."""
    if isinstance(rates, Mapping):
        if probabilities is None:
            if _are_chances(list(rates.values())):
                return list(rates), list(rates.values())
            return list(rates.values() if all(map(_is_label, rates)) else rates), None
        rates = pd.Series(rates) if hasattr(probabilities, "items") else list(rates)
    if isinstance(probabilities, Mapping):
        probabilities = pd.Series(probabilities)
    if not isinstance(probabilities, pd.Series):
        return rates, probabilities
    rates = rates if isinstance(rates, pd.Series) else list(rates)
    labels, given = (
        rates.index if isinstance(rates, pd.Series) else pd.Index(rates),
        probabilities.index,
    )
    if given.is_unique and set(labels) == set(given):
        return rates, probabilities[labels]
    if (
        isinstance(rates, pd.Series)
        and not labels.equals(given)
        and not isinstance(given, pd.RangeIndex)
    ):
        warn(
            [Doubt("rates and probabilities have different labels, so they were paired in order.")]
        )
    return rates, probabilities


def _are_chances(values: list[Any]) -> bool:
    return all(isinstance(each, numbers.Real) for each in values) and sum(values) > 0.5


def _is_label(key: Any) -> bool:
    return isinstance(key, str) and not any(letter.isdigit() for letter in key)
