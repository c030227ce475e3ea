"""Bounds on a weighted score, such as a rating, a yield or a beta."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from mcesr_widgets import _checks as checks
from mcesr_widgets._errors import DataError, InfeasibleError
from mcesr_widgets._literals import as_json, keywords, mapping_from_json
from mcesr_widgets._messages import Doubt
from mcesr_widgets.core.constraints.base import Constraint
from mcesr_widgets.core.constraints.builder import ConstraintBuilder, Row
from mcesr_widgets.core.constraints.linear import Average
from mcesr_widgets.core.market import Array, align, of_chosen
from mcesr_widgets.data.names import with_keys


@dataclass(frozen=True)
class ScoreLimit:
    """A limit on the average of a score, weighted by the portfolio.

    Parameters
    ----------
    scores : mapping by asset
        Such as a rating, a yield or a beta, for every asset.
    minimum, maximum : float, optional
        In the scores' own unit. With neither, it limits nothing.
    name : str
        What to call the score.

    Examples
    --------
    >>> print(mw.ScoreLimit({"A": 72, "B": 55}, minimum=60, name="ESG"))
    an average ESG of at least 60
    """

    scores: Any
    minimum: float | None = None
    maximum: float | None = None
    name: str = "score"

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", str(self.name))
        object.__setattr__(self, "scores", checks.each_asset_once(_subject(self), self.scores))
        for side in ("minimum", "maximum"):
            if (end := getattr(self, side)) is not None:
                object.__setattr__(
                    self, side, checks.finite_number(f"The {side} of {self.name}", end)
                )
        if self.minimum is not None and self.maximum is not None and self.minimum > self.maximum:
            raise InfeasibleError(f"No portfolio can hold {self}. Put the minimum first.")

    def __str__(self) -> str:
        return f"an average {self.name} of {_bounds(self) or 'any size'}"


def _subject(limit: ScoreLimit) -> str:
    return "The score" if limit.name == "score" else f"The score '{limit.name}'"


def _bounds(limit: ScoreLimit) -> str:
    if limit.minimum is not None and limit.minimum == limit.maximum:
        return f"exactly {limit.minimum:.10g}"
    ends = {"at least": limit.minimum, "at most": limit.maximum}
    return " and ".join(f"{word} {end:.10g}" for word, end in ends.items() if end is not None)


def scores_of(limit: ScoreLimit, assets: pd.Index) -> Array:
    return align(limit.scores, assets, _subject(limit))


class ScoreLimits(Constraint):
    name = "score_limits"
    default = ()

    def checked(self, value: Any) -> tuple[ScoreLimit, ...]:
        limits = () if value is None else tuple(checks.as_list(value))
        if not all(isinstance(limit, ScoreLimit) for limit in limits):
            raise DataError("score_limits must be a list of ScoreLimit(scores, minimum, maximum).")
        return limits

    def apply(self, value: Any, builder: ConstraintBuilder) -> None:
        for limit in filter(_bounds, self.checked(value)):
            scores = scores_of(limit, builder.assets)
            words = f"{limit} (the assets have {scores.min():.6g} to {scores.max():.6g})"
            is_exact = limit.minimum == limit.maximum
            for sign, end in ((1, limit.minimum), (-1, None if is_exact else limit.maximum)):
                # From the bound, so that an order's spare cash does not count as a score of 0.
                # And scaled, since small coefficients would look like a singular covariance.
                if end is not None and (gaps := sign * (scores - end)).any():
                    row = gaps / np.abs(gaps).max()
                    average = Average(limit.name, scores, end)
                    builder.rows.append(Row(row, 0.0, 0.0 if is_exact else np.inf, words, average))

    def describe(self, value: Any, assets: pd.Index) -> list[str]:
        return [f"The portfolio has {limit}." for limit in value if _bounds(limit)]

    def words(self, value: Any) -> str:
        return "; ".join(f"{each.name} {_bounds(each)}" for each in value if _bounds(each))

    def doubts(self, value: Any, short_sales: bool) -> list[Doubt]:
        """A bound that is far outside the scores was probably meant in another unit."""
        found = []
        for limit in self.checked(value):
            low, middle, high = np.quantile([*limit.scores.values()] or [0], [0, 0.5, 1])
            is_low = limit.minimum is not None and 0 < 15 * limit.minimum < middle
            if is_low or (limit.maximum is not None and limit.maximum > 5 * high > 0):
                words = (
                    f"The limit of {limit} is far from the assets' own, {low:.6g} to {high:.6g}."
                )
                found.append(Doubt(f"{words} Give it in their unit."))
        return found

    def for_selection(self, value: Any, assets: pd.Index, chosen: pd.Index) -> Any:
        return tuple(
            replace(each, scores=of_chosen(each.scores, assets, chosen, _subject(each)) or {})
            for each in filter(_bounds, self.checked(value))
        )

    def for_new_data(self, value: Any, assets: pd.Index) -> Any:
        return tuple(each for each in value if any(asset in assets for asset in each.scores))

    def renamed(self, value: Any, names: Mapping[Any, Any]) -> Any:
        return tuple(replace(each, scores=with_keys(each.scores, names)) for each in value)

    def to_json(self, value: Any) -> Any:
        return [vars(each) | {"scores": as_json(each.scores)} for each in value]

    def from_json(self, saved: Any) -> Any:
        return [
            ScoreLimit(**each | {"scores": mapping_from_json(each["scores"])}) for each in saved
        ]

    def to_source(self, value: Any) -> str:
        calls = (f"mw.ScoreLimit({', '.join(keywords(vars(each)))})" for each in value)
        return f"[{', '.join(calls)}]"
