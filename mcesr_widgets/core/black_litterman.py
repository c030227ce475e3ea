"""Black and Litterman's means: those that the market's weights imply, moved by views."""

from collections.abc import Container, Hashable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mcesr_widgets import _checks as checks
from mcesr_widgets._errors import DataError, warn
from mcesr_widgets._literals import as_source
from mcesr_widgets._messages import ByReader, Doubt, Names, Option, doubts_among
from mcesr_widgets._text import label, name_list
from mcesr_widgets._units import (
    Rate,
    check_periods_per_year,
    describe_rate,
    parse_rate,
    rate_doubts,
)
from mcesr_widgets.core.market import (
    Array,
    Covariance,
    FactorCovariance,
    align,
    checked_market,
    labels_of,
    positions,
    shape_of,
)
from mcesr_widgets.data.names import with_keys

NAME = "black-litterman"
# No market's typical yearly risk is this many times the money.
_SURELY_PERCENT = 3.0
# The yearly deviations from the market's mean past which a plain number is doubted, and refused.
_FAR, _SURELY_FAR, _SURELY_HIGH = 1.2, 3.0, 0.5
_MOST_AVERSION = 1000


@dataclass(frozen=True)
class View:
    """What you expect of one asset, or of some against others.

    Parameters
    ----------
    assets : an asset's name, or a mapping from assets to weights
        ``{"A": 1, "B": -1}`` is A's return less B's.
    expected_return : float or str
        Of that mix: a fraction per period, or text with a unit. It includes the risk-free rate,
        unless the weights sum to 0.
    confidence : float
        Above 0, and at most 1. Alone, the view moves its mix's mean by this share of the way.

    Examples
    --------
    >>> print(mw.View({"Hlth": 1, "Utils": -1}, "2%/year"))
    'Hlth' against 'Utils'
    """

    assets: Any
    expected_return: Rate
    confidence: float = 0.5

    def __post_init__(self) -> None:
        given = self.assets
        if not hasattr(given, "items") and not isinstance(given, Hashable):
            raise DataError(
                f"A view's assets are {given!r}. Give one name, or weights such as {{'A': 1, 'B': -1}}."
            )
        weights = checks.each_asset_once(
            "A view's weight", given if hasattr(given, "items") else {given: 1}
        )
        object.__setattr__(self, "assets", {a: each for a, each in weights.items() if each})
        if not self.assets:
            raise DataError("A view names no asset. Give at least one, with a weight other than 0.")
        parse_rate(self.expected_return, 12, "A view's return")
        confidence = checks.finite_number("A view's confidence", self.confidence)
        if not 0 < confidence <= 1:
            raise DataError(
                "A view's confidence ",
                ByReader(
                    f"is {confidence:g}. Give a fraction above 0 and at most 1: 0.5 is 50%.",
                    screen="must be above 0%, and at most 100%.",
                ),
            )
        object.__setattr__(self, "confidence", confidence)

    def __str__(self) -> str:
        sides = (_side({a: s * w for a, w in self.assets.items() if s * w > 0}) for s in (1, -1))
        long, short = sides
        return f"{long} against {short}" if long and short else long or f"minus {short}"


def _side(weights: dict[Any, float]) -> str:
    parts = (f"{f'{w:.4g} × ' * (w != 1)}'{label(asset)}'" for asset, w in weights.items())
    return " + ".join(parts)


@dataclass(frozen=True)
class BlackLitterman:
    """An estimator of the means that needs no history of them. Give it as `mean_estimator`.

    Parameters
    ----------
    market_weights : mapping by asset
        Weights or capitalisations, for every asset. They are divided by their sum.
    views : list of View
        With none, the tangent portfolio at `rate` is the market.
    rate : float or str
        The risk-free rate that the market's means start from: a fraction per period, or text with a unit.
    risk_aversion : float
        The market's expected return above that rate, divided by its variance.

    Examples
    --------
    >>> prior = mw.BlackLitterman({"A": 3, "B": 1}, [mw.View("B", "9%/year")], rate="2%/year")
    >>> prior.mean([[0.04, 0], [0, 0.04]], periods_per_year=1).round(4).to_dict()
    {'A': 0.095, 'B': 0.0675}
    """

    market_weights: Any
    views: Sequence[View] = ()
    _: KW_ONLY
    rate: Rate = 0.0
    risk_aversion: float = 2.5

    def __post_init__(self) -> None:
        weights = checks.each_asset_once("market_weights", self.market_weights)
        if negative := [asset for asset, weight in weights.items() if weight < 0]:
            raise DataError(
                Option("market_weights"),
                " is below zero for ",
                Names(negative),
                ". Give 0 or more.",
            )
        if not any(weights.values()):
            raise DataError(
                Option("market_weights"), " has nothing above zero. Give some asset more."
            )
        views = tuple(checks.as_list(() if self.views is None else self.views))
        if not all(isinstance(view, View) for view in views):
            raise DataError("views must be a list of View(assets, expected_return, confidence).")
        parse_rate(self.rate, 12, "The market's risk-free rate")
        aversion = checks.positive_number("The market's risk aversion", self.risk_aversion)
        if aversion > _MOST_AVERSION:
            raise DataError(f"The market's risk aversion is {aversion:g}. Give one such as 2.5.")
        for name, value in (
            ("market_weights", weights),
            ("views", views),
            ("risk_aversion", aversion),
        ):
            object.__setattr__(self, name, value)

    def mean(
        self, covariance: ArrayLike | FactorCovariance, periods_per_year: float | None = None
    ) -> pd.Series:
        """The means after the views, shape (n,), as fractions per period.

        Parameters
        ----------
        covariance : DataFrame or array of shape (n, n), or FactorCovariance
            Of returns as fractions per period. With no labels, it is in the order of `market_weights`.
        periods_per_year : float, optional
            Such as 1 for yearly figures. Needed only for rates that are given as text.
        """
        check_periods_per_year(periods_per_year)
        names = pd.Index(list(self.market_weights), tupleize_cols=False)
        if (own := labels_of(covariance)) is not None:
            names = own
        elif (shape := shape_of(covariance, "The covariance")) != (len(names),) * 2:
            raise DataError(
                f"The covariance has shape {shape}, for {len(names):,} market weights. Give a row and a "
                "column for each."
            )
        market = checked_market(pd.Series(0.0, names), covariance)
        doubts = doubts_among(market.doubts)
        mean = posterior_mean(self, names, market.risk_model, periods_per_year, doubts)
        warn(doubts)
        return pd.Series(mean, names, name="mean")


def implied_mean(
    prior: BlackLitterman,
    assets: pd.Index,
    covariance: Covariance,
    periods_per_year: float | None,
) -> Array:
    """The means for which the market's weights are the tangent portfolio."""
    weights = align(prior.market_weights, assets, "market_weights", missing=np.nan)
    if (is_missing := np.isnan(weights)).any():
        raise DataError(
            ByReader("market_weights has", "The market's weights have", "--market-weights has"),
            " no value for ",
            Names(assets[is_missing]),
            ByReader(". Give one for every asset.", screen=". Give one in the Forecasts tab."),
        )
    if (risk := np.median(covariance.variances * (periods_per_year or 1)) ** 0.5) > _SURELY_PERCENT:
        raise DataError(
            f"A typical risk is {risk:.0%}, so the figures seem to be in percent. Black-Litterman needs "
            "fractions: divide returns by 100, or a covariance by 10,000."
        )
    rate = parse_rate(prior.rate, periods_per_year, "The market's risk-free rate")
    return rate + prior.risk_aversion * covariance.times(weights / weights.sum())


def posterior_mean(
    prior: BlackLitterman,
    assets: pd.Index,
    covariance: Covariance,
    periods_per_year: float | None,
    doubts: list[Doubt],
) -> Array:
    """docs/method.md has the formula. Signs of a slip are added to `doubts`."""
    implied = implied_mean(prior, assets, covariance, periods_per_year)
    doubts += rate_doubts("The market's risk-free rate", prior.rate, periods_per_year)
    if not (views := prior.views):
        return implied
    mixes = np.array([align(view.assets, assets, "A view", missing=0.0) for view in views])
    targets = [parse_rate(v.expected_return, periods_per_year, "A view's return") for v in views]
    exposures, gaps = covariance.times(mixes).T, targets - mixes @ implied
    variances = np.einsum("kn,nk->k", mixes, exposures)
    for view, gap, variance in zip(views, gaps, variances, strict=True):
        doubts += _view_doubts(view, gap, variance, periods_per_year)
    uncertainty = (1 / np.array([view.confidence for view in views]) - 1) * variances
    # Scaled, so that a view of almost no confidence does not hide the others from lstsq.
    scale = 1 / np.sqrt(variances + uncertainty)
    system = (mixes @ exposures + np.diag(uncertainty)) * scale * scale[:, None]
    solved = np.linalg.lstsq(system, gaps * scale, rcond=1e-12)[0]
    if (is_missed := np.abs(system @ solved - gaps * scale) > 1e-8).any():
        named = "; ".join(
            str(view) for view, missed in zip(views, is_missed, strict=True) if missed
        )
        raise DataError(
            f"These views are all certain, and contradict one another: {named}. Lower a confidence."
        )
    return implied + exposures @ (solved * scale)


def _view_doubts(
    view: View, gap: float, variance: float, periods_per_year: float | None
) -> list[Doubt]:
    if variance <= 0:
        raise DataError(f"The mix in the view on {view} has no risk. Choose other assets for it.")
    doubts, total, yearly = [], sum(view.assets.values()), periods_per_year or 1
    if min(abs(total), abs(total - 1)) > 0.011:
        doubts.append(
            Doubt(
                f"The weights in the view on {view} sum to {total:.4g}. They sum to 1 for a portfolio's "
                "return, and to 0 for a difference."
            )
        )
    if isinstance(value := view.expected_return, str):
        return doubts
    size, risk = abs(gap) * yearly, (variance * yearly) ** 0.5
    words = (
        f"The view on {view} is {value:.4g} a period, which means "
        f"{describe_rate(value, periods_per_year)}. If you meant a yearly figure, write it as "
        f"'{value if abs(value) >= 1 else 100 * value:.4g}%/year'."
    )
    if size > _SURELY_HIGH and size > _SURELY_FAR * risk:
        raise DataError(words)
    return doubts + [Doubt(words)] * bool(size > _FAR * risk and (yearly > 1 or abs(value) >= 1))


def with_rates(prior: BlackLitterman, change: Any) -> BlackLitterman:
    """With a function applied to its rate, and to each view's return."""
    views = [replace(v, expected_return=change(v.expected_return)) for v in prior.views]
    return replace(prior, views=views, rate=change(prior.rate))


def taken_at_its_word(prior: BlackLitterman) -> BlackLitterman:
    """For one whose rates are checked fractions per period."""
    return with_rates(prior, lambda rate: rate if isinstance(rate, str) else f"{rate!r}/period")


def require_known(prior: BlackLitterman, assets: pd.Index) -> None:
    positions(prior.market_weights, assets, "market_weights")
    positions([asset for view in prior.views for asset in view.assets], assets, "A view")


def lapsed_views(prior: BlackLitterman, chosen: Container[Any]) -> list[View]:
    """A view with a part missing would say something else."""
    return [view for view in prior.views if any(asset not in chosen for asset in view.assets)]


def on_assets(prior: BlackLitterman, chosen: Container[Any]) -> BlackLitterman:
    """The market is then those assets alone."""
    weights = {asset: each for asset, each in prior.market_weights.items() if asset in chosen}
    if not any(weights.values()):
        held = name_list(asset for asset, each in prior.market_weights.items() if each)
        raise DataError(f"No asset in use has a market weight. Include one of {held}.")
    lapsed = lapsed_views(prior, chosen)
    return replace(prior, market_weights=weights, views=[v for v in prior.views if v not in lapsed])


def renamed(prior: BlackLitterman, names: Mapping[Any, Any]) -> BlackLitterman:
    views = [replace(view, assets=with_keys(view.assets, names)) for view in prior.views]
    return replace(prior, market_weights=with_keys(prior.market_weights, names), views=views)


def to_source(prior: BlackLitterman) -> str:
    views = ", ".join(
        f"mw.View({as_source(v.assets)}, {v.expected_return!r}, confidence={v.confidence!r})"
        for v in prior.views
    )
    return (
        f"mw.BlackLitterman({as_source(prior.market_weights)}, [{views}], rate={prior.rate!r}, "
        f"risk_aversion={prior.risk_aversion!r})"
    )
