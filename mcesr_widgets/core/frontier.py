"""The efficient frontier of a market, and the portfolios that can be read from it."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, Self

import pandas as pd
from numpy.typing import ArrayLike

from mcesr_widgets._checks import positive_number, whole_number
from mcesr_widgets._errors import DataError, InfeasibleError, warn
from mcesr_widgets._messages import Doubt, doubts_among
from mcesr_widgets._printable import Printable
from mcesr_widgets._units import (
    Rate,
    check_periods_per_year,
    parse_interval,
    parse_risk,
    rate_doubts,
    risk_doubts,
)
from mcesr_widgets.core.constraints import CONSTRAINTS, constraint_doubts, linear_constraints
from mcesr_widgets.core.constraints.bounds import Bound
from mcesr_widgets.core.constraints.groups import GroupLimit
from mcesr_widgets.core.constraints.scores import ScoreLimit
from mcesr_widgets.core.efficient_set import EfficientSet, Interval
from mcesr_widgets.core.estimators import Choice
from mcesr_widgets.core.few_assets import TIME_LIMIT, best_of_few
from mcesr_widgets.core.forecasts import Across, checked_chances, checked_forecasts
from mcesr_widgets.core.grid import grid_mcesr
from mcesr_widgets.core.market import Array, Dense, FactorCovariance, checked_market, given_doubts
from mcesr_widgets.core.options import DEFAULTS, FrontierOptions
from mcesr_widgets.core.portfolio import DeaWeights, Line, Portfolio, Slopes
from mcesr_widgets.data.dataset import Dataset, as_dataset, notes_for_results
from mcesr_widgets.data.doubts import near_riskless
from mcesr_widgets.data.files import open_sources
from mcesr_widgets.data.reading.by_asset.forecasts import read_forecasts

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PAPERS_PARTS = 25


class Frontier(Printable):
    """The efficient frontier under constraints on the weights, traced once and exactly.

    Rates and returns are fractions per period. Text such as ``"5%/year"`` is accepted for them too.

    Parameters
    ----------
    mean : Series or array, shape (n,)
        The assets' expected returns, as fractions per period.
    covariance : DataFrame or array of shape (n, n), or FactorCovariance
        Of returns as fractions per period. Aligned with the mean by label where both have labels.
    short_sales : bool
        Without them, no weight goes below zero.
    min_weight, max_weight : float, or mapping by asset, optional
        Bounds on each asset's weight, as fractions of the portfolio.
    groups : list of GroupLimit, optional
        Bounds on the total weight of several assets.
    max_gross : float, optional
        The most that long plus short positions may come to: 1.6 is 130/30.
    current_weights : Portfolio, mapping by asset, or array of shape (n,), optional
        What is held now, as fractions that sum to 1. A mapping may also name "(cash)", and "(other)"
        for assets outside these, which are sold.
    max_turnover : float, optional
        The most that purchases plus sales from there may come to, as a fraction of the money.
    score_limits : list of ScoreLimit, optional
        Bounds on a weighted score, such as a rating.
    periods_per_year : float, optional
        Such as 12 for monthly figures. Needed only for rates given per year, and for printing them.

    Examples
    --------
    >>> frontier = mw.Frontier([0.20, 0.12], [[0.09, 0.0045], [0.0045, 0.0225]])
    >>> frontier.max_sharpe(0.08).weights.round(4).tolist()
    [0.4516, 0.5484]
    """

    def __init__(
        self,
        mean: ArrayLike,
        covariance: ArrayLike | FactorCovariance,
        short_sales: bool = False,
        *,
        min_weight: Bound = None,
        max_weight: Bound = None,
        groups: Sequence[GroupLimit] = (),
        max_gross: float | None = None,
        current_weights: Any = None,
        max_turnover: float | None = None,
        score_limits: Sequence[ScoreLimit] = (),
        periods_per_year: float | None = None,
    ) -> None:
        check_periods_per_year(periods_per_year)
        market = checked_market(mean, covariance)
        given = _among(locals(), CONSTRAINTS)
        self._set = EfficientSet(market, linear_constraints(market.assets, given), periods_per_year)
        warn(doubts := [*constraint_doubts(given), *given_doubts(market, periods_per_year)])
        bills = near_riskless(market.assets, market.risks, periods_per_year or 1)
        self._set.remarks = (*doubts, *bills)

    @classmethod
    def from_returns(
        cls,
        data: Dataset | pd.DataFrame,
        short_sales: bool = False,
        *,
        min_weight: Bound = None,
        max_weight: Bound = None,
        groups: Sequence[GroupLimit] = (),
        max_gross: float | None = None,
        current_weights: Any = None,
        max_turnover: float | None = None,
        score_limits: Sequence[ScoreLimit] = (),
        mean_estimator: Choice = "sample",
        covariance_estimator: Choice = "sample",
        half_life: float | None = None,
        expected_returns: Mapping[Any, Rate] | pd.Series | None = None,
    ) -> Self:
        """The frontier of a history of returns.

        Parameters
        ----------
        data : Dataset, or DataFrame of shape (dates, assets)
            Simple returns, as fractions per period.
        short_sales : bool
            Without them, no weight goes below zero.
        min_weight, max_weight : float, or mapping by asset, optional
            Bounds on each asset's weight, as fractions of the portfolio.
        groups : list of GroupLimit, optional
            Bounds on the total weight of several assets.
        max_gross : float, optional
            The most that long plus short positions may come to: 1.6 is 130/30.
        current_weights : Portfolio, mapping by asset, or array of shape (n,), optional
            What is held now, as fractions that sum to 1. A mapping may also name "(cash)", and "(other)"
            for assets outside these, which are sold.
        max_turnover : float, optional
            The most that purchases plus sales from there may come to, as a fraction of the money.
        score_limits : list of ScoreLimit, optional
            Bounds on a weighted score, such as a rating.
        mean_estimator : {"sample", "bayes-stein"}, BlackLitterman or function
            A function takes the DataFrame of returns, and gives shape (assets,), per period.
        covariance_estimator : {"sample", "ledoit-wolf", "exponential"} or function
            A function takes the DataFrame of returns, and gives shape (assets, assets), per period,
            or a FactorCovariance.
        half_life : float, optional
            Of the exponential covariance, in periods. By default, a quarter of the sample.
        expected_returns : mapping by asset, optional
            Your own, in place of the estimates for the assets named: fractions per period, or
            text with a unit.

        Examples
        --------
        >>> data = mw.datasets.industries()
        >>> frontier = mw.Frontier.from_returns(data, covariance_estimator=lambda r: r.cov())
        >>> f"{12 * frontier.rate_limit:.2%} a year"
        '14.16% a year'
        """
        options = FrontierOptions(_among(locals(), DEFAULTS))
        dataset = as_dataset(data, may_be_percent=True)
        market = options.market(dataset.returns, dataset.periods_per_year)
        # Returns in percent give the same weights, but a rate such as "5%/year" would be misread.
        if dataset is not data and dataset.returns.to_numpy().min() < -1:
            market = replace(market, in_percent=True)
        efficient = EfficientSet(
            market, options.constraints(market.assets), dataset.periods_per_year
        )
        warn(doubts := [*options.doubts(), *market.doubts])
        efficient.remarks = (*notes_for_results(data, dataset), *doubts)
        return public_frontier(efficient, cls)

    def _printed(self) -> Any:
        from mcesr_widgets.report.showing.printing import of_frontier

        return of_frontier(self._set)

    def plot(
        self, r_min: Rate | None = None, r_max: Rate | None = None, ax: "Axes | None" = None
    ) -> "Axes":
        """Draw the frontier and the assets with matplotlib, in % a year where the frequency is known.

        Parameters
        ----------
        r_min, r_max : float or str, optional
            Risk-free rates: fractions per period, or text with a unit. With both, it adds the
            interval and its MCESR. With one, it adds that rate's tangent portfolio.
        ax : matplotlib Axes, optional
            Where to draw. By default, on a new figure. It is returned.
        """
        from mcesr_widgets.report.showing.plots import plot_frontier

        return plot_frontier(self._set, r_min, r_max, ax)

    @property
    def mean(self) -> pd.Series:
        """The assets' expected returns, shape (n,), as fractions per period."""
        return pd.Series(self._set.market.mean, self._set.market.assets, copy=True)

    @property
    def covariance(self) -> pd.DataFrame:
        """The covariance of the assets' returns, shape (n, n), per period. A factor model forms it."""
        market = self._set.market
        is_kept = isinstance(market.risk_model, Dense)
        return pd.DataFrame(market.covariance, market.assets, market.assets, copy=is_kept)

    @property
    def rate_limit(self) -> float:
        """The rate, per period, from which on there is no maximum-Sharpe portfolio."""
        return self._set.rates.limit

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences on doubtful input, and on weights that are not the only optimal ones."""
        return self._set.notes

    @property
    def corners(self) -> tuple[Portfolio, ...]:
        """The portfolios at which an asset or a limit comes or goes, from the GMV up."""
        return self._set.corners

    def min_variance(self) -> Portfolio:
        """The global minimum-variance portfolio (GMV)."""
        return self._set.min_variance

    def max_sharpe(self, rate: Rate = 0.0) -> Portfolio:
        """The portfolio with the best Sharpe ratio; at 0, the paper's tangent portfolio (TP).

        Parameters
        ----------
        rate : float or str
            The risk-free rate: a fraction per period, or text with a unit.
        """
        value = self._set.rates.rate(rate)
        return self._set.tangent("MSR" if value else "TP", value)

    def at_return(self, target: Rate) -> Portfolio:
        """The portfolio of least risk with this expected return, above the GMV's or below it.

        Parameters
        ----------
        target : float or str
            The expected return: a fraction per period, or text with a unit.
        """
        return self._set.at_return(self._set.rates.parse(target, "target"))

    def at_risk(self, target: Rate) -> Portfolio:
        """The efficient portfolio with this risk.

        Parameters
        ----------
        target : float or str
            The standard deviation: a fraction per period, or text with a unit, such as "15%/year".
        """
        yearly = self._set.rates.periods_per_year
        portfolio = self._set.at_risk(parse_risk(target, yearly, "target"), "target")
        warn(risk_doubts("target", target, yearly))
        return portfolio

    def mcesr(
        self,
        r_min: Rate,
        r_max: Rate,
        method: Literal["exact", "grid"] = "exact",
        parts: int = _PAPERS_PARTS,
        *,
        max_assets: int | None = None,
        time_limit: float = TIME_LIMIT,
    ) -> Portfolio:
        """The portfolio with the best mean efficiency over an interval of risk-free rates.

        Parameters
        ----------
        r_min, r_max : float or str
            The ends of the interval of risk-free rates: fractions per period, or text with a unit.
        method : {"exact", "grid"}
            "grid" is the paper's approximation, whose `cross_efficiency` is the mean over the grid
            (equation 26).
        parts : int
            The number of equal parts of that grid.
        max_assets : int, optional
            The most assets that it may hold. It is scored against the frontier with no such limit.
        time_limit : float
            Seconds for the search that `max_assets` needs. The result's `gap` says how far it got.

        Examples
        --------
        >>> best = mw.Frontier.from_returns(mw.datasets.industries()).mcesr(0, "8%/year")
        >>> f"r* is {12 * best.rate:.2%} a year, and it keeps {best.cross_efficiency:.1%}"
        'r* is 4.63% a year, and it keeps 99.5%'
        """
        if method not in ("exact", "grid"):
            raise DataError(f"method is {method!r}. Choose 'exact' or 'grid'.")
        interval = self._set.rates.interval(r_min, r_max, may_equal_limit=method == "exact")
        if max_assets is None and time_limit != TIME_LIMIT:
            warn([Doubt("time_limit has no effect without max_assets.")])
        if method == "grid":
            if max_assets is not None:
                raise DataError("The paper's grid takes no max_assets. Use method='exact'.")
            return grid_mcesr(self._set, interval, parts)
        if parts != _PAPERS_PARTS:
            warn([Doubt("parts has no effect unless method is 'grid'.")])
        if max_assets is None:
            return self._set.mcesr(interval)
        count, seconds = (
            whole_number("max_assets", max_assets, 1),
            positive_number("time_limit", time_limit),
        )
        return best_of_few(self._set, interval, count, seconds)

    def mcesr_over(
        self, rates: Iterable[Rate], probabilities: ArrayLike | None = None
    ) -> Portfolio:
        """The MCESR when the rate is drawn from some values, such as a T-bill history.

        Parameters
        ----------
        rates : list or Series of shape (k,), or a mapping from each rate to its chance
            Fractions per period, or text with a unit.
        probabilities : list, Series or mapping, shape (k,), optional
            The chance of each rate, in any scale, matched by label if both have labels. By
            default they are equally likely.
        """
        return self._set.mcesr_over(*self._set.rates.distribution(rates, probabilities))

    def mcesr_across(
        self, forecasts: Any, r_min: Rate, r_max: Rate, probabilities: Any = None
    ) -> Portfolio:
        """The joint portfolio: the best mean efficiency over both the rates and several forecasts.

        This extension is ours, and not the paper's. The result's expected return is the forecasts'
        own, by their chances, and its efficiencies are over all of them.

        Parameters
        ----------
        forecasts : DataFrame of shape (assets, forecasts), a mapping of its columns, or a file's path
            Expected returns, as fractions per period or text with a unit. A file's are read as people
            write them, by default for a year. All share this frontier's covariance and limits.
        r_min, r_max : float or str
            The ends of the interval of risk-free rates: fractions per period, or text with a unit.
        probabilities : list, or mapping by forecast, optional
            The chance of each forecast, in any scale. By default those in the file, or else equal.

        Examples
        --------
        >>> data = mw.datasets.industries()
        >>> returns = data.returns["1950":]
        >>> decades = returns.groupby(returns.index.year // 10 * 10).mean().T
        >>> joint = mw.Frontier.from_returns(data).mcesr_across(decades, 0, "5%/year")
        >>> f"{joint.cross_efficiency:.1%}"
        '77.8%'
        """
        across, interval, chances = self._across(forecasts, r_min, r_max, probabilities)
        return replace(across.joint(interval, chances), notes=across.forecasts.notes)

    def cross_efficiency_matrix(
        self, forecasts: Any, r_min: Rate, r_max: Rate, probabilities: Any = None
    ) -> pd.DataFrame:
        """Each forecast's own MCESR, the joint portfolio and 1/N, scored under every forecast.

        It has a column for each forecast, and then their mean by the chances.

        Parameters
        ----------
        forecasts, r_min, r_max, probabilities
            As for `mcesr_across`.
        """
        across, interval, chances = self._across(forecasts, r_min, r_max, probabilities)
        return across.matrix(interval, chances, across.joint(interval, chances))

    def _across(
        self, given: Any, r_min: Rate, r_max: Rate, probabilities: Any
    ) -> tuple[Across, Interval, Array]:
        rates, notes = self._set.rates, tuple[str, ...]()
        # This frontier's own rate limit plays no part.
        ends = rates.parse(r_min, "r_min"), rates.parse(r_max, "r_max")
        interval = parse_interval(*ends, rates.periods_per_year)
        if isinstance(given, str | os.PathLike) or hasattr(given, "read"):
            assets = self._set.market.assets
            given, written, notes = read_forecasts(
                open_sources(given)[0], assets, rates.periods_per_year
            )
            probabilities = written if probabilities is None else probabilities
        forecasts = checked_forecasts(given, self._set)
        forecasts = forecasts._replace(notes=(*notes, *forecasts.notes))
        chances = checked_chances(probabilities, forecasts.names)
        for name, rate in (("r_min", r_min), ("r_max", r_max)):
            warn(rate_doubts(name, rate, rates.periods_per_year))
        warn(doubts_among(forecasts.notes))
        return Across.of(self._set, forecasts, interval[0]), interval, chances

    def minimax_regret(self, r_min: Rate, r_max: Rate) -> Portfolio:
        """The portfolio whose lowest efficiency over an interval is the best.

        Parameters
        ----------
        r_min, r_max : float or str
            The ends of the interval of risk-free rates: fractions per period, or text with a unit.
        """
        return self._set.minimax_regret(self._set.rates.interval(r_min, r_max))

    def portfolio(self, weights: Any, name: str = "Mine") -> Portfolio:
        """Any weights as a Portfolio, to mix with cash or to trade.

        Parameters
        ----------
        weights : mapping by asset, or array of shape (n,)
            Fractions that sum to 1. If they break the frontier's limits, an order ignores those.
        name : str
            What to call it.
        """
        return self._set.given(name, self._set.aligned(weights))

    def cross_efficiency(self, weights: Any, r_min: Rate, r_max: Rate) -> float:
        """The mean efficiency of any portfolio over an interval (equation 15).

        Parameters
        ----------
        weights : Portfolio, mapping by asset, or array of shape (n,)
            Fractions that sum to 1. An asset that a mapping leaves out has 0.
        r_min, r_max : float or str
            The ends of the interval of risk-free rates: fractions per period, or text with a unit.
        """
        expected_return, risk = self._set.moments(self._set.aligned(weights))
        inverse_sharpe, rate = self._set.chain.integrals(*self._set.rates.interval(r_min, r_max))
        return inverse_sharpe * (expected_return - rate) / risk

    def efficiency(self, weights: Any, rate: Rate) -> float:
        """A portfolio's Sharpe ratio at one rate, as a share of the best (equation 14).

        Parameters
        ----------
        weights : Portfolio, mapping by asset, or array of shape (n,)
            Fractions that sum to 1. An asset that a mapping leaves out has 0.
        rate : float or str
            The risk-free rate: a fraction per period, or text with a unit.
        """
        expected_return, risk = self._set.moments(self._set.aligned(weights))
        line = self.capital_market_line(rate)
        return (expected_return - line.intercept) / risk / line.slope

    def capital_market_line(self, rate: Rate = 0.0) -> Line:
        """The line from a risk-free rate that touches the frontier; its slope is the best Sharpe.

        Parameters
        ----------
        rate : float or str
            The risk-free rate: a fraction per period, or text with a unit.
        """
        return self._set.capital_market_line(self._set.rates.rate(rate, may_equal_limit=True))

    def dea_weights(self, rate: Rate = 0.0) -> DeaWeights:
        """The weights that rate the maximum-Sharpe portfolio as fully efficient (equation 12).

        Parameters
        ----------
        rate : float or str
            The risk-free rate: a fraction per period, or text with a unit.
        """
        value = self._set.rates.rate(rate)
        best = self.max_sharpe(value)
        return DeaWeights(1 / (best.expected_return - value), 1 / best.risk, value)

    def asymptotes(self) -> tuple[Line, Line]:
        """The upper and lower lines that enclose the frontier with unlimited short sales."""
        if not self._set.constraints.is_budget_only:
            raise InfeasibleError(
                "Only the frontier with unlimited short sales is one hyperbola, with asymptotes and "
                "three slopes. Build it with short_sales=True and no limits on the weights."
            )
        slope = self._set.chain.last_slope
        return Line(self.rate_limit, slope), Line(self.rate_limit, -slope)

    def slopes(self) -> Slopes:
        """The slopes of equation 22, with unlimited short sales."""
        asymptote, lowest = self.asymptotes()[0], self.min_variance()
        tangent = self.capital_market_line(0.0)
        return Slopes(tangent.slope, asymptote.slope, lowest.expected_return / lowest.risk)


def _among(arguments: Mapping[str, Any], names: Iterable[str]) -> dict[str, Any]:
    return {name: arguments[name] for name in names}


def public_frontier(efficient: EfficientSet, kind: Any = Frontier) -> Any:
    """The Frontier of a set that is traced already."""
    frontier = kind.__new__(kind)
    frontier._set = efficient  # noqa: SLF001 - this module's own class
    return frontier
