"""What the studies return. Everything in them is a fraction per period; they print yearly, in percent."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, TypeVar

import pandas as pd

from mcesr_widgets._messages import is_caveat
from mcesr_widgets._printable import Printable
from mcesr_widgets.study.span import Span

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class _Result(Printable):
    table: pd.DataFrame
    notes: tuple[str, ...]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw each portfolio's growth, or a bootstrap's range of weights, with matplotlib.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. By default, on a new figure. It is returned.
        """
        from mcesr_widgets.report.showing.plots import plot_study

        return plot_study(self, ax)

    def _printed(self) -> Any:
        from mcesr_widgets.report.showing.printing import of_study

        return of_study(self)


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
        Its returns after each horizon and in total, its risk, Sharpe ratio and worst losses.
    notes : tuple of str
        What was tested, then any caveats, and then the rest.
    growth : DataFrame, shape (test dates, strategies)
        The value of 1 invested before the first test date.
    weights : DataFrame, shape (assets, strategies)
        As they were chosen.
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
        Its return, risk, Sharpe ratio, worst losses and turnover, and how it differs from 1/N.
    notes : tuple of str
        What was tested, then any caveats, and then the rest.
    returns, growth : DataFrame, shape (test dates, strategies)
        Each period's return, and the value of 1 invested at the start, after costs.
    weights : dict of DataFrame, shape (windows, assets)
        By strategy, indexed by the first date on which they are held.
    windows : DataFrame
        Each window's `r_min`, `r_max` and `rate_limit`, and whether it was `past_limit`.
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
    notes : tuple of str
        What was assumed, and any draws that were left out.
    rate_range : tuple of float
        The same three points of r*.
    rates : Series
        The r* of each resample that has an MCESR.
    weights : DataFrame, shape (those resamples, assets)
        Its weights.
    past_limit : int
        The resamples in which the interval reached the rate limit.
    """

    rate_range: tuple[float, float, float]
    rates: pd.Series
    weights: pd.DataFrame
    past_limit: int
