"""Rates as text, and rates as fractions per period.

Rates and mean returns scale in proportion to time and risk with its square root, so a capital
market line stays a straight line in any unit.
"""

import decimal
import math
import numbers
import re
from collections.abc import Callable, Mapping
from typing import Any

from mcesr_widgets._errors import DataError
from mcesr_widgets._messages import ByReader, Doubt, Option, subject

Rate = float | str

PERIODS_PER_YEAR = {"year": 1, "quarter": 4, "month": 12, "week": 52, "day": 252}
_PERIOD_NAMES: dict[float | None, str] = {n: name for name, n in PERIODS_PER_YEAR.items()}
_PERIOD_NAMES[365] = "day"
_SPELLINGS = {
    "year": "y yr annum pa p.a. p.a annual annually yearly",
    "quarter": "q quarterly",
    "month": "m mo monthly",
    "week": "w wk weekly",
    "day": "d daily",
    "period": "",
}
_PERIOD_OF_WORD = {
    word: name for name, words in _SPELLINGS.items() for word in [name, *words.split()]
}
_HIGHEST_USUAL_RATE, _HIGHEST_USUAL_RISK = 0.25, 0.27
_SCALES = {None: 1.0, "%": 1e-2, "bp": 1e-4, "bps": 1e-4}
_RATE_TEXT = re.compile(
    r"(?P<number>[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*(?P<scale>%|bps?)?"
    r"\s*(?:/|per\s|an?\s)?\s*(?P<period>[a-z.]+)?"
)


def period_name(periods_per_year: float | None) -> str:
    """The word for one period, such as month; just "period" where there is none."""
    return _PERIOD_NAMES.get(periods_per_year, "period")


def check_periods_per_year(periods_per_year: float | None) -> None:
    """Refuse a frequency that is not a positive number or None."""
    if periods_per_year is None:
        return
    if not (isinstance(periods_per_year, numbers.Real) and 0 < periods_per_year < math.inf):
        raise DataError(
            Option("periods_per_year"),
            f" is {periods_per_year!r}. Give a positive number, such as 12 for "
            "monthly data or 252 for daily data.",
        )


def parse_rate(
    rate: Rate, periods_per_year: float | None, name: str = "rate", is_risk: bool = False
) -> float:
    """A number, or text such as "5%/year", as a fraction per period."""
    if type(rate) is float:
        value = rate
    elif isinstance(rate, str):
        value = _parse_text(rate, periods_per_year, name, is_risk)
    elif isinstance(rate, numbers.Real) and not isinstance(rate, bool):
        value = float(rate)
    else:
        value = math.nan
    if not math.isfinite(value):
        raise DataError(
            subject(name),
            f" is {rate!r}. Give ",
            ByReader("a fraction per period, such as 0.004", screen="a number"),
            ", or text with its unit, such as '5%/year'.",
        )
    return value


def as_typed(rates: Mapping[Any, float]) -> dict[Any, str]:
    """Rates whose unit is certain, as text, which is taken at its word and not doubted."""
    return {name: f"{float(rate)!r}/period" for name, rate in rates.items()}


def rate_doubts(name: str, given: object, periods_per_year: float | None) -> list[Doubt]:
    """A round, plain number that is far too large for one period was probably meant for a year."""
    if not periods_per_year or not isinstance(given, numbers.Real):
        return []
    rate = float(given)
    # A market of losses needs rates well below zero, but none that loses everything.
    is_usual = rate > -1 and rate * periods_per_year <= _HIGHEST_USUAL_RATE
    if is_usual or round(rate, 4) != rate:
        return []
    if periods_per_year == 1 and abs(rate) < 1:
        return []
    return [_meant_for_a_year(name, rate, describe_rate(rate, periods_per_year))]


def parse_risk(risk: Rate, periods_per_year: float | None, name: str) -> float:
    """A standard deviation, whose unit scales by the square root of time."""
    if (value := parse_rate(risk, periods_per_year, name, is_risk=True)) < 0:
        raise DataError(
            subject(name), " is below zero, which a risk cannot be. Give one above zero."
        )
    return value


def risk_doubts(name: str, given: object, periods_per_year: float | None) -> list[Doubt]:
    """As `rate_doubts`, for a risk."""
    if not periods_per_year or not isinstance(given, numbers.Real):
        return []
    risk = float(given)
    is_high = risk * math.sqrt(periods_per_year) > _HIGHEST_USUAL_RISK
    if not is_high or round(risk, 3) != risk or (periods_per_year == 1 and risk < 1):
        return []
    return [_meant_for_a_year(name, risk, describe_rate(risk, periods_per_year, is_risk=True))]


def _meant_for_a_year(name: str, value: float, meaning: str) -> Doubt:
    meant = f"{value if abs(value) >= 1 else 100 * value:.4g}%"
    return Doubt(
        subject(name),
        f" is {value:g}, which means {meaning}. If you meant {meant} a year, write '{meant}/year'.",
    )


def parse_interval(r_min: Rate, r_max: Rate, periods_per_year: float | None) -> tuple[float, float]:
    """Both ends of an interval of rates, checked to be in order."""
    low = parse_rate(r_min, periods_per_year, "r_min")
    high = parse_rate(r_max, periods_per_year, "r_max")
    if low > high:
        raise DataError(
            f"r_min, {describe_rate(low, periods_per_year)}, is above r_max, "
            f"{describe_rate(high, periods_per_year)}. Lower r_min or raise r_max."
        )
    return low, high


def describe_rate(rate: float, periods_per_year: float | None, is_risk: bool = False) -> str:
    """A rate or a risk in words, per period and, where the frequency is known, per year."""
    return _in_words(rate, periods_per_year, is_risk, lambda value, digits: f"{value:.{digits}g}")


def in_a_year(rate: float, periods_per_year: float | None) -> str:
    """As `describe_rate`, but by the year alone where the frequency is known."""
    return (
        f"{rate * periods_per_year:.2%} a year" if periods_per_year else describe_rate(rate, None)
    )


def describe_bound(
    rate: float, periods_per_year: float | None, is_upper: bool = True, is_risk: bool = False
) -> str:
    """As `describe_rate`, but rounded inwards, so that what is printed is accepted if typed back."""

    def inwards(value: float, digits: int) -> str:
        rounding = decimal.ROUND_FLOOR if is_upper else decimal.ROUND_CEILING
        return f"{float(decimal.Context(digits, rounding).create_decimal(value)):.{digits}g}"

    return _in_words(rate, periods_per_year, is_risk, inwards)


def _in_words(
    rate: float, periods_per_year: float | None, is_risk: bool, rounded: Callable[[float, int], str]
) -> str:
    if periods_per_year is None:
        return f"{rounded(rate, 6)} a period"
    per_period = f"{rounded(100 * rate, 4)}% a {period_name(periods_per_year)}"
    if periods_per_year == 1:
        return per_period
    yearly = rate * (math.sqrt(periods_per_year) if is_risk else periods_per_year)
    return f"{per_period} ({rounded(100 * yearly, 4)}% a year)"


def _parse_text(text: str, periods_per_year: float | None, name: str, is_risk: bool) -> float:
    match = _RATE_TEXT.fullmatch(text.strip().lower().replace("−", "-"))
    if match is None:
        return math.nan
    value = float(match["number"]) * _SCALES[match["scale"]]
    if match["period"] is None:
        if match["scale"] and value != 0:
            raise DataError(
                subject(name),
                f" is '{text}', which does not say for how long. Write '{text}/year' or "
                f"'{text}/{period_name(periods_per_year)}'.",
            )
        return value
    period = _PERIOD_OF_WORD.get(match["period"])
    if period is None:
        return math.nan
    if value == 0 or period in ("period", period_name(periods_per_year)):
        return value
    if periods_per_year is None:
        raise DataError(
            subject(name),
            f" is '{text}', but the frequency of the data is unknown. Give ",
            Option("periods_per_year"),
            " (12 for monthly data), or give the rate per period.",
        )
    if is_risk:
        return value * math.sqrt(PERIODS_PER_YEAR[period] / periods_per_year)
    return value * PERIODS_PER_YEAR[period] / periods_per_year


def high_return(risk: float) -> float:
    """The yearly return past which a plain number's unit is doubted, at this yearly risk."""
    return max(0.33, 1.2 * risk)


def absurd_return(risk: float) -> float:
    """The yearly return past which a plain number is refused, at this yearly risk."""
    return max(0.5, 3.0 * risk)
