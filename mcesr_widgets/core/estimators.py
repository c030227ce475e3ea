"""Means and covariances from a table of returns, shape (dates, assets)."""

import numpy as np

from mcesr_widgets._errors import DataError
from mcesr_widgets._text import counted
from mcesr_widgets.core.market import Array

MEAN_ESTIMATORS = ("sample", "bayes-stein")
COVARIANCE_ESTIMATORS = ("sample", "ledoit-wolf", "exponential")


def sample_covariance(centred: Array) -> Array:
    covariance = centred.T @ centred
    covariance /= len(centred) - 1
    return covariance


def ledoit_wolf_covariance(centred: Array) -> Array:
    """Shrunk towards a multiple of the identity, by Ledoit and Wolf's (2004) optimal amount."""
    dates, n = centred.shape
    covariance = centred.T @ centred / dates
    average, size = np.trace(covariance) / n, np.vdot(covariance, covariance)
    distance = size - n * average**2
    noise = (np.sum(np.sum(centred**2, axis=1) ** 2) / dates - size) / dates
    shrinkage = min(max(noise / distance, 0.0), 1.0) if distance > 0 else 0.0
    covariance *= 1 - shrinkage
    covariance.flat[:: n + 1] += shrinkage * average
    return covariance


def exponential_covariance(returns: Array, half_life: float) -> Array:
    """A date counts half as much as the one `half_life` periods after it. Corrected for bias."""
    weights = 0.5 ** (np.arange(len(returns))[::-1] / half_life)
    weights /= weights.sum()
    scaled = (returns - weights @ returns) * np.sqrt(weights)[:, None]
    return scaled.T @ scaled / (1 - weights @ weights)


def bayes_stein_mean(mean: Array, covariance: Array, dates: int, is_sample: bool) -> Array:
    """Shrunk towards the minimum-variance portfolio's mean, by Jorion's (1986) amount."""
    n = len(mean)
    if is_sample and dates > n + 2:
        # Jorion's correction, which makes the inverse of a sample covariance unbiased.
        covariance = covariance * (dates - 1) / (dates - n - 2)
    if (is_sample and dates <= n + 2) or np.linalg.matrix_rank(covariance, hermitian=True) < n:
        raise DataError(
            "Bayes-Stein means need a covariance that can be inverted, and that of "
            f"{counted(n, 'asset')} "
            f"over {counted(dates, 'date')} cannot. Shrink it (covariance_estimator='ledoit-wolf')."
        )
    by_ones, by_mean = np.linalg.solve(covariance, np.column_stack([np.ones(n), mean])).T
    target = by_mean.sum() / by_ones.sum()
    shrinkage = (n + 2) / (n + 2 + dates * (mean - target) @ (by_mean - target * by_ones))
    return mean + shrinkage * (target - mean)
