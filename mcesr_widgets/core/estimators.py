"""Ways to estimate the mean and the covariance from a sample of returns."""

import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from mcesr_widgets._errors import DataError
from mcesr_widgets._messages import ORDER, ByReader, Doubt, Option, doubts_among, without_kinds
from mcesr_widgets._text import counted, name_list
from mcesr_widgets.core import black_litterman
from mcesr_widgets.core.black_litterman import BlackLitterman
from mcesr_widgets.core.market import (
    SHRINK,
    Array,
    Covariance,
    FactorCovariance,
    align,
    checked_market,
    require_finite,
    shape_of,
)

# An estimator's name, or a function from a DataFrame of returns to the estimate.
Choice = str | Callable[[pd.DataFrame], Any] | BlackLitterman
# An own mean this many deviations from the sample's, or a variance this many times it, is annualised.
_FAR_MEAN, _FAR_VARIANCE = 1.0, 8.0
_FAR_MULTIPLE, _FAR_ERRORS = 3.5, 4.0


class Sample:
    """Some rows of a table of returns, with what estimators have in common."""

    # These two are known by the time that the mean is estimated.
    covariance: Covariance
    is_unshrunk: bool

    def __init__(self, table: pd.DataFrame, rows: Any, periods_per_year: float | None) -> None:
        self._table, self._rows, self.periods_per_year = table, rows, periods_per_year
        self.assets = table.columns
        self.doubts: list[Doubt] = []
        self.returns: Array = table.to_numpy()[rows]  # (dates, assets)
        self.dates = len(self.returns)
        self.mean: Array = self.returns.sum(axis=0) / self.dates

    @cached_property
    def centred(self) -> Array:
        return self.returns - self.mean

    def frame(self) -> pd.DataFrame:
        """A copy, which a user's function is free to change."""
        return self._table.iloc[self._rows].copy()


@dataclass(frozen=True)
class Parameter:
    """A number of periods that tunes an estimator. `usual` gives it for a sample of so many dates."""

    name: str
    label: str
    help: str
    usual: Callable[[int], float]

    def checked(self, value: Any) -> float:
        if not (isinstance(value, numbers.Real) and float(value) >= 1):
            raise DataError(
                Option(self.name), f" is {value!r}. Give a number of periods, 1 or more."
            )
        return float(value)


@dataclass(frozen=True)
class Estimator:
    """`estimate` takes a Sample, and its parameters by keyword.

    It gives shape (assets,) for a mean, and (assets, assets) or a risk model for a covariance.
    """

    label: str
    description: str
    estimate: Callable[..., Any]
    parameters: tuple[Parameter, ...] = ()

    def __call__(self, sample: Sample, options: Mapping[str, Any]) -> Any:
        given = {p.name: options[p.name] or p.usual(sample.dates) for p in self.parameters}
        return self.estimate(sample, **given)


def _sample_mean(sample: Sample) -> Array:
    return sample.mean


def _bayes_stein_mean(sample: Sample) -> Array:
    """Shrunk towards the minimum-variance portfolio's mean, by Jorion's (1986) amount."""
    mean, dates, n = sample.mean, sample.dates, len(sample.assets)
    covariance = sample.covariance.whole()
    is_short = sample.is_unshrunk and dates <= n + 2
    if is_short or np.linalg.matrix_rank(covariance, hermitian=True) < n:
        raise DataError(
            f"Bayes-Stein means need a covariance that can be inverted, and that of "
            f"{counted(n, 'asset')} over {counted(dates, 'date')} cannot. Use more dates, or ",
            SHRINK,
        )
    if sample.is_unshrunk:
        # Jorion's correction, which makes the inverse of a sample covariance unbiased.
        covariance = covariance * (dates - 1) / (dates - n - 2)
    by_ones, by_mean = np.linalg.solve(covariance, np.column_stack([np.ones(n), mean])).T
    target = by_mean.sum() / by_ones.sum()
    shrinkage = (n + 2) / (n + 2 + dates * (mean - target) @ (by_mean - target * by_ones))
    return mean + shrinkage * (target - mean)


def _black_litterman_mean(prior: BlackLitterman, sample: Sample) -> Array:
    if sample.returns.min() < -1:
        raise DataError(
            "Some returns are below −1, so the table seems to be in percent. Black-Litterman needs "
            "fractions: divide it by 100."
        )
    return black_litterman.posterior_mean(
        prior, sample.assets, sample.covariance, sample.periods_per_year, sample.doubts
    )


def _sample_covariance(sample: Sample) -> Array:
    covariance = sample.centred.T @ sample.centred
    covariance /= sample.dates - 1
    return covariance


def _ledoit_wolf_covariance(sample: Sample) -> Array:
    """Shrunk towards a multiple of the identity, by Ledoit and Wolf's (2004) optimal amount."""
    centred = sample.centred
    dates, n = centred.shape
    covariance = centred.T @ centred
    covariance /= dates
    average, size = np.trace(covariance) / n, np.vdot(covariance, covariance)
    distance = size - n * average**2
    noise = (np.sum(np.einsum("ij,ij->i", centred, centred) ** 2) / dates - size) / dates
    shrinkage = min(max(noise / distance, 0.0), 1.0) if distance > 0 else 0.0
    covariance *= 1 - shrinkage
    covariance.flat[:: n + 1] += shrinkage * average
    return covariance


def _exponential_covariance(sample: Sample, half_life: float) -> Array:
    """A date counts half as much as the one a half-life after it. Corrected for bias."""
    weights = 0.5 ** (np.arange(sample.dates)[::-1] / half_life)
    weights /= weights.sum()
    scaled = (sample.returns - weights @ sample.returns) * np.sqrt(weights)[:, None]
    covariance = scaled.T @ scaled
    covariance /= 1 - weights @ weights
    return covariance


# By the option that chooses among them. The first of each is the default.
ESTIMATORS = {
    "mean_estimator": {
        "sample": Estimator("Sample", "Each asset's average return in the data.", _sample_mean),
        "bayes-stein": Estimator(
            "Bayes-Stein",
            "Pulls the averages towards a common value, since extreme ones are partly luck.",
            _bayes_stein_mean,
        ),
    },
    "covariance_estimator": {
        "sample": Estimator(
            "Sample", "Risks and correlations as they were in the data.", _sample_covariance
        ),
        "ledoit-wolf": Estimator(
            "Ledoit-Wolf",
            "Pulls correlations towards zero. This steadies the weights, and allows more assets "
            "than dates.",
            _ledoit_wolf_covariance,
        ),
        "exponential": Estimator(
            "Exponentially weighted",
            "Recent dates count more: a date's weight halves with each half-life of age.",
            _exponential_covariance,
            (
                Parameter(
                    "half_life",
                    "Half-life",
                    "The exponential covariance's half-life, in periods; by default a quarter of all.",
                    lambda dates: max(dates / 4, 1),
                ),
            ),
        ),
    },
}
# It is chosen by an object, which has its weights and views, and not by a name.
BLACK_LITTERMAN = Estimator(
    "Black-Litterman",
    "Starts from the returns that make the market's own weights the best, and moves them by your views.",
    _black_litterman_mean,
)
# Each parameter, with the option and the choice that it belongs to.
PARAMETERS = {
    parameter.name: (parameter, option, choice)
    for option, estimators in ESTIMATORS.items()
    for choice, estimator in estimators.items()
    for parameter in estimator.parameters
}


def chosen_estimator(option: str, choice: Any) -> Estimator:
    """The estimator that a value of `mean_estimator` or `covariance_estimator` stands for."""
    if option == "mean_estimator" and isinstance(choice, BlackLitterman):
        return replace(BLACK_LITTERMAN, estimate=partial(_black_litterman_mean, choice))
    if option == "mean_estimator" and isinstance(choice, str) and choice == black_litterman.NAME:
        raise DataError(
            "Black-Litterman starts from the market's weights. Give ",
            ByReader(
                "mean_estimator=mw.BlackLitterman(market_weights, views)",
                command="--market-weights",
            ),
            ".",
        )
    if callable(choice):
        estimate = _own_mean if option == "mean_estimator" else _own_covariance
        return Estimator("Your function", "Given in Python.", partial(estimate, choice))
    if isinstance(choice, FactorCovariance):
        raise DataError(
            Option(option),
            " is a finished factor model, which needs no returns. Give it with your expected returns, "
            "as in mw.Frontier(mean, model).",
        )
    if not isinstance(choice, str) or choice not in ESTIMATORS[option]:
        raise DataError(
            Option(option),
            f" is {choice!r}. Choose from {name_list(ESTIMATORS[option])}, or give a "
            "function of the returns.",
        )
    return ESTIMATORS[option][choice]


def _own_mean(function: Callable[[pd.DataFrame], Any], sample: Sample) -> Array:
    mean = align(function(sample.frame()), sample.assets, "What mean_estimator gave")
    require_finite(mean, sample.assets, "The estimated mean")
    distance = np.median(np.abs(mean - sample.mean) / sample.returns.std(axis=0))
    # On volatile assets a yearly mean is within one deviation, but still many standard errors away.
    is_multiple = np.median(np.abs(mean)) > _FAR_MULTIPLE * np.median(np.abs(sample.mean))
    if distance > _FAR_MEAN or (is_multiple and distance * sample.dates**0.5 > _FAR_ERRORS):
        sample.doubts.append(_per_period("mean_estimator"))
    return mean.copy()


def _own_covariance(function: Callable[[pd.DataFrame], Any], sample: Sample) -> Covariance:
    matrix, n = function(sample.frame()), len(sample.assets)
    if isinstance(matrix, tuple) and len(set(map(np.ndim, matrix))) > 1:
        raise DataError(
            f"covariance_estimator gave {len(matrix)} things, such as a matrix and its shrinkage. "
            "Return the matrix alone, or the parts of a factor model as one FactorCovariance."
        )
    if (shape := shape_of(matrix, "What covariance_estimator gave")) != (n, n):
        raise DataError(
            f"covariance_estimator gave shape {shape}, for {counted(n, 'asset')}. "
            f"Return a matrix of {n} by {n}, or a factor model of just those assets, per "
            "period like the data."
        )
    try:
        market = checked_market(pd.Series(sample.mean, sample.assets), matrix)
    except DataError as error:
        raise DataError(f"What covariance_estimator gave cannot be used. {error}") from None
    sample.doubts += doubts_among(market.doubts)
    is_far = np.median(market.risk_model.variances / sample.returns.var(axis=0)) > _FAR_VARIANCE
    if is_far and not without_kinds(market.doubts, ORDER):
        sample.doubts.append(_per_period("covariance_estimator"))
    return market.risk_model


def _per_period(option: str) -> Doubt:
    return Doubt(
        "The function given as ",
        Option(option),
        " gives figures far larger than the data's own. If they are for a year, return them per period.",
    )
