"""A market without a history: expected returns and their covariance."""

from dataclasses import dataclass, field
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from mcesr_widgets._errors import DataError
from mcesr_widgets._messages import ByReader, Doubt, Keyword, Option
from mcesr_widgets._text import counted, name_list
from mcesr_widgets._units import describe_rate, period_name

# Rounding to a few decimals can take this much from an eigenvalue, and is mended quietly.
_ROUNDING = 1e-10
# The nearest valid matrix keeps this far from singular, so that no mix of assets is riskless.
_LEAST_EIGENVALUE = 0.005
_MOST_PROJECTIONS = 200


@dataclass(frozen=True, eq=False, repr=False)
class Assumptions:
    """What `load_market` gives. Figures are fractions per period.

    Attributes
    ----------
    mean : Series, shape (assets,)
        The expected returns, as fractions per period.
    covariance : DataFrame, shape (assets, assets)
        Of the returns, as fractions per period.
    periods_per_year : float or None
        The frequency, such as 1 for yearly figures.
    notes : tuple of str
        What was assumed or converted.
    name : str
        What the explorer calls the market.
    """

    mean: pd.Series
    covariance: pd.DataFrame
    periods_per_year: float | None = None
    notes: tuple[str, ...] = ()
    name: str = "Your market"
    # The Reading that it came from, if any.
    source: Any = field(default=None, kw_only=True)

    def __repr__(self) -> str:
        return "\n".join(
            [self._title(), self._table().to_string(), *(f"- {n}" for n in self.notes)]
        )

    def _repr_html_(self) -> str:
        notes = "".join(f"<li>{escape(note)}</li>" for note in self.notes)
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><b>{escape(self._title())}</b>'
            f"{self._table().to_html(max_rows=30)}<ul>{notes}</ul></div>"
        )

    def _title(self) -> str:
        period = period_name(self.periods_per_year)
        return f"{self.name}: {counted(len(self.mean), 'asset')}, in fractions a {period}"

    def _table(self) -> pd.DataFrame:
        risk = np.sqrt(self.covariance.to_numpy().diagonal())
        return pd.DataFrame({"return": self.mean, "risk": risk})


def valid_correlations(
    matrix: np.ndarray, assets: pd.Index, use_nearest: bool, notes: list[str]
) -> np.ndarray:
    """The correlations if they can hold together; else an error, or the nearest that can."""
    if (is_wild := np.abs(matrix) > 1 + 1e-9).any():
        first, second = np.argwhere(is_wild)[0]
        raise DataError(
            f"The correlation of {name_list(assets[[first, second]])} is {matrix[first, second]:.4g}, "
            "but a correlation is from −1 to 1. Correct it."
        )
    values, vectors = np.linalg.eigh(matrix)
    if values[0] >= -_ROUNDING:
        return matrix
    nearest = _nearest(matrix)
    first, second = np.unravel_index(np.abs(nearest - matrix).argmax(), matrix.shape)
    change = (
        f"the largest change is to {name_list(assets[[first, second]])}, from "
        f"{matrix[first, second]:.2f} to {nearest[first, second]:.2f}"
    )
    if not use_nearest:
        mix = np.abs(vectors[:, 0])
        raise DataError(
            f"The correlations of {name_list(assets[mix > 0.2 * mix.max()])} cannot all hold: some "
            f"mix of them would have a negative variance. In the nearest valid matrix {change}. "
            "Correct them, or use it",
            ByReader(" (", screen=": set ", command=" with "),
            Keyword("nearest_valid", True),
            ByReader(")", command=""),
            ".",
        )
    notes.append(f"The correlations were replaced by the nearest valid ones; {change}.")
    return nearest


def _nearest(matrix: np.ndarray) -> np.ndarray:
    """Higham's (2002) alternating projections, on the valid matrices and on those with a unit diagonal."""
    nearest, correction = matrix.copy(), np.zeros_like(matrix)
    for _ in range(_MOST_PROJECTIONS):
        start = nearest - correction
        values, vectors = np.linalg.eigh(start)
        valid = (vectors * np.maximum(values, _LEAST_EIGENVALUE)) @ vectors.T
        correction, nearest = valid - start, valid.copy()
        np.fill_diagonal(nearest, 1.0)
        if np.abs(valid.diagonal() - 1).max() < 1e-9:
            break
    scale = np.sqrt(valid.diagonal())
    return (valid + valid.T) / 2 / scale / scale[:, None]


def moment_doubts(mean: np.ndarray, covariance: np.ndarray, periods: float | None) -> list[Doubt]:
    """A matrix of correlations in place of the covariance, or figures on the wrong scale."""
    variances = covariance.diagonal()
    is_unit = variances[0] == 1 and (variances == 1).all() and _typical(np.abs(mean)) < 0.3
    if is_unit and np.count_nonzero(covariance) > len(mean):
        return [Doubt("Every variance is 1, as in a matrix of correlations. Give the covariance.")]
    return scale_doubts(mean, variances, periods)


def scale_doubts(mean: np.ndarray, variances: np.ndarray, periods: float | None) -> list[Doubt]:
    """Yearly figures under another frequency, percent, or a mean and a covariance of different periods."""
    size, swing = _typical(np.abs(mean)), _typical(variances) ** 0.5
    if size > 3 * swing and size > 0.02:
        return [_too_safe(size, swing)]
    if periods is None:
        return []
    typical = f"A typical asset has a return of {describe_rate(size, periods)}"
    if swing > 1.5 or swing > max(0.8, 15 * size):
        return [
            Doubt(
                f"{typical}, and a risk of {swing:.0%} a period. If the figures are in percent, turn "
                "them into fractions: divide returns by 100, and a covariance by 10,000."
            )
        ]
    is_yearly = size >= 0.02 if periods > 12 else size >= 0.04 and swing < max(0.22, size * 2.9)
    if periods >= 12 and is_yearly:
        return [
            Doubt(
                f"{typical}. If the figures are for a year, set ",
                Option("periods_per_year", 1),
                ".",
            )
        ]
    return [_too_safe(size, swing)] if size * periods > max(3 * swing * periods**0.5, 0.02) else []


def _typical(values: np.ndarray) -> float:
    return np.sort(values).item(len(values) // 2)


def _too_safe(mean: float, risk: float) -> Doubt:
    return Doubt(
        f"A typical asset has a mean of {mean:.3g} and a risk of only {risk:.3g}. Give the "
        "mean and the covariance in one unit and for one period, such as a year."
    )
