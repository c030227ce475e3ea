"""What the studies return. Everything in them is a fraction per period."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from html import escape
from typing import Any, TypeVar

import pandas as pd

from mcesr_widgets._messages import is_caveat
from mcesr_widgets.study.span import Span

_UNIT = "Figures are fractions; rates, volatility and Sharpe ratios are per period."


@dataclass(frozen=True, eq=False, repr=False)
class _Result:
    table: pd.DataFrame
    notes: tuple[str, ...]

    def _filled(self) -> pd.DataFrame:
        return self.table.dropna(axis=1, how="all")

    def __repr__(self) -> str:
        return "\n".join(
            [*self.notes, self._filled().to_string(float_format="{:.4f}".format), _UNIT]
        )

    def _repr_html_(self) -> str:
        notes = " ".join(
            f"<b>{escape(note)}</b>" if is_caveat(note) else escape(note)
            for note in [*self.notes, _UNIT]
        )
        table = self._filled().to_html(float_format="{:.4f}".format, na_rep="–", max_rows=60)
        return f'<div class="tex2jax_ignore mathjax_ignore"><p>{notes}</p>{table}</div>'


Result = TypeVar("Result", bound=_Result)


def with_notes(result: Result, notes: Iterable[str]) -> Result:
    return replace(result, notes=tuple(dict.fromkeys([*result.notes, *notes])))


class _Tested:
    """What a hold-out and a walk-forward say of their dates."""

    _span: Span

    @property
    def first_date(self) -> Any:
        """The date of the test's first return."""
        return self._span.dates[0]

    @property
    def last_date(self) -> Any:
        """The date of its last return."""
        return self._span.dates[-1]

    @property
    def periods(self) -> int:
        """The number of returns in the test."""
        return len(self._span.dates)


def span_of(result: _Tested) -> Span:
    return result._span  # noqa: SLF001 - this module's own class


def in_order(lead: str, notes: Iterable[str]) -> tuple[str, ...]:
    """What was tested, then the caveats, and then the rest."""
    return lead, *sorted(dict.fromkeys(notes), key=lambda note: not is_caveat(note))


@dataclass(frozen=True, eq=False, repr=False)
class HoldOut(_Result, _Tested):
    """Portfolios chosen on one period and followed through a later one.

    Attributes
    ----------
    table : DataFrame, a row for each strategy
    growth : DataFrame, shape (test dates, strategies)
        The value of 1 invested before the first test date.
    weights : DataFrame, shape (assets, strategies)
    calendar_years : DataFrame, shape (years, strategies)
        The return in each, over the part of it that was tested.
    """

    growth: pd.DataFrame
    weights: pd.DataFrame
    calendar_years: pd.DataFrame
    _span: Span


@dataclass(frozen=True, eq=False, repr=False)
class WalkForward(_Result, _Tested):
    """Portfolios chosen again and again, each time from earlier dates alone.

    Attributes
    ----------
    table : DataFrame, a row for each strategy
    returns, growth : DataFrame, shape (test dates, strategies)
        After costs.
    weights : dict of DataFrame, shape (windows, assets)
        By strategy, indexed by the first date on which they are held.
    windows : DataFrame
        Each window's r_min, r_max and rate_limit, and whether it was past_limit.
    calendar_years : DataFrame, shape (years, strategies)
        The return in each, over the part of it that was tested.
    """

    returns: pd.DataFrame
    growth: pd.DataFrame
    weights: dict[str, pd.DataFrame]
    windows: pd.DataFrame
    calendar_years: pd.DataFrame
    _span: Span


@dataclass(frozen=True, eq=False, repr=False)
class Bootstrap(_Result):
    """How far the MCESR moves from one resample of the dates to another.

    Attributes
    ----------
    table : DataFrame
        The low (5%), median and high (95%) weight of each asset.
    rate_range : tuple of float
        The same three points of r*.
    rates : Series, and weights : DataFrame
        One entry for each resample that has an MCESR.
    past_limit : int
        The resamples in which the interval reached the rate limit.
    """

    rate_range: tuple[float, float, float]
    rates: pd.Series
    weights: pd.DataFrame
    past_limit: int
