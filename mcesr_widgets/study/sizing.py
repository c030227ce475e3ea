"""Scaling each choice to a target risk, and saying what that borrowed."""

from dataclasses import dataclass

import numpy as np

from mcesr_widgets._messages import Caveat
from mcesr_widgets._text import counted
from mcesr_widgets._units import describe_rate
from mcesr_widgets.core.market import Array

# Weights that were typed to a few decimals may pass 1 by this much.
_ROUNDING = 1e-4


@dataclass(frozen=True)
class Sizing:
    """Its arrays of weights have shape (choices, strategies, assets). What they leave of 1 is cash."""

    target_risk: float | None
    max_gross: float | None
    periods_per_year: float | None

    def scaled(self, weights: Array, risk: float) -> Array:
        if self.target_risk is None or not risk:
            return weights
        scale = self.target_risk / risk
        if self.max_gross is not None:
            scale = min(scale, self.max_gross / np.abs(weights).sum())
        return scale * weights

    def columns(self, weights: Array) -> dict[str, Array]:
        if self.target_risk is None:
            return {}
        loans = _loans(weights)
        return {"mean_borrowed": loans.mean(axis=0), "most_borrowed": loans.max(axis=0)}

    def notes(self, weights: Array, names: list[str], rates: Array | None) -> list[str]:
        """`rates` are those of the test's periods, if the data has any."""
        notes: list[str] = []
        if self.target_risk is not None:
            earns = "nothing" if rates is None else "the risk-free rate"
            risk = describe_rate(self.target_risk, self.periods_per_year, is_risk=True)
            notes.append(
                f"Each choice is scaled to an estimated risk of {risk}, and the rest of the money earns "
                f"{earns}. Limits on single weights and on groups hold before that scaling."
            )
            notes += self._capped(weights, names)
        if (loans := _loans(weights)).any():
            notes += self._borrowed(loans, names, rates)
        elif self.target_risk is not None:
            notes.append("Nothing was borrowed.")
        if (weights < 0).any():
            notes.append("Selling short costs no fee here.")
        return notes

    def _capped(self, weights: Array, names: list[str]) -> list[str]:
        if self.max_gross is None:
            return []
        counts = (np.abs(weights).sum(axis=2) > self.max_gross - 1e-9).sum(axis=0)
        capped = [
            name if len(weights) == 1 else f"{name} in {count:,}"
            for name, count in zip(names, counts.tolist(), strict=True)
            if count
        ]
        of_all = "" if len(weights) == 1 else f" of {counted(len(weights), 'choice')}"
        words = f"The gross exposure's limit of {self.max_gross:.0%} kept the risk below that for"
        return [f"{words} {', '.join(capped)}{of_all}."] if capped else []

    def _borrowed(self, loans: Array, names: list[str], rates: Array | None) -> list[str]:
        shares = ", ".join(
            f"{name} {own.mean():.1%}" + (f" (at most {own.max():.1%})" if len(loans) > 1 else "")
            for name, own in zip(names, loans.T, strict=True)
            if own.any()
        )
        lead = (
            f"Borrowed{' on average' if len(loans) > 1 else ''}, as a share of the money: {shares}."
        )
        if rates is None:
            words = "Loans are at a rate of 0, since the data has no risk-free rate. That is flattering."
            return [lead, Caveat(words, kind="free loan")]
        rate = describe_rate(float(rates.mean()), self.periods_per_year)
        return [
            lead,
            f"Loans cost the risk-free rate, on average {rate} in the test; a broker charges more.",
        ]


def _loans(weights: Array) -> Array:
    loans = weights.sum(axis=2) - 1
    return np.where(loans > _ROUNDING, loans, 0.0)
