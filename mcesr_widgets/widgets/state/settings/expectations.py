"""The kinds of setting that say what is expected of the assets: estimators, and several forecasts."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from mcesr_widgets import _checks as checks
from mcesr_widgets._errors import DataError
from mcesr_widgets._literals import as_json, mapping_from_json
from mcesr_widgets._messages import Message, Option
from mcesr_widgets._text import counted, label
from mcesr_widgets.core import black_litterman
from mcesr_widgets.core.black_litterman import BlackLitterman, View
from mcesr_widgets.core.estimators import chosen_estimator
from mcesr_widgets.core.forecasts import DECADES, MOST_FORECASTS, checked_periods
from mcesr_widgets.report.units import Units
from mcesr_widgets.widgets.state.settings.kinds import Asset, ByAsset, Kind, NewData, Rate

_RETURNS = ByAsset(Rate())


# These keep their figures for an asset that goes, since its file may come back.
TABLES = ("forecasts", "mean_estimator", "score_limits")


def assets_named(value: Any) -> list[Any]:
    """By the value of one of the TABLES."""
    parts: Iterable[Any] = ()
    if isinstance(value, BlackLitterman):
        parts = [value.market_weights, *(view.assets for view in value.views)]
    elif isinstance(value, dict):
        parts = value.values()
    elif isinstance(value, tuple):
        parts = (limit.scores for limit in value)
    return list(dict.fromkeys(asset for part in parts for asset in part))


@dataclass(frozen=True)
class Estimator(Kind):
    """An estimator's name, a function, or a BlackLitterman with its rates as fractions per period."""

    option: str
    trait = "Estimator"

    def checked(self, name: str, value: Any, periods_per_year: float | None) -> Any:
        chosen_estimator(self.option, value)
        if not isinstance(value, BlackLitterman):
            return value
        return black_litterman.with_rates(
            value, lambda rate: Rate().checked("A rate or a view", rate, periods_per_year)
        )

    def carried_over(self, value: Any, new: NewData) -> Any:
        if not isinstance(value, BlackLitterman):
            return value if new.has_history else None
        if (ratio := new.ratio) and any(
            w and a in new.assets for a, w in value.market_weights.items()
        ):
            return black_litterman.with_rates(value, lambda rate: rate * ratio)
        return None

    def words(self, value: Any, units: Units, periods_per_year: float | None) -> str:
        views = len(value.views) if isinstance(value, BlackLitterman) else 0
        return chosen_estimator(self.option, value).label + f", {counted(views, 'view')}" * bool(
            views
        )

    def renamed(self, value: Any, names: Mapping[Any, Any]) -> Any:
        return black_litterman.renamed(value, names) if isinstance(value, BlackLitterman) else value

    def to_json(self, value: Any) -> Any:
        if callable(value):
            raise DataError(
                f"{self.option} is a Python function, which a file cannot hold. Choose a named "
                "estimator before saving, or open an explorer on this frontier's mean and covariance."
            )
        if not isinstance(value, BlackLitterman):
            return value
        views = [vars(view) | {"assets": as_json(view.assets)} for view in value.views]
        return vars(value) | {"market_weights": as_json(value.market_weights), "views": views}

    def from_json(self, saved: Any) -> Any:
        if not isinstance(saved, dict):
            return saved
        views = [View(**v | {"assets": mapping_from_json(v["assets"])}) for v in saved["views"]]
        weights = mapping_from_json(saved["market_weights"])
        return BlackLitterman(**saved | {"market_weights": weights, "views": views})


class Forecasts(Kind):
    """For each forecast's name, the returns by asset."""

    trait = "Dict"

    def checked(self, name: str, value: Any, periods_per_year: float | None) -> Any:
        pairs = list(value.items()) if hasattr(value, "items") else []
        if not 0 < len(pairs) <= MOST_FORECASTS:
            raise DataError(
                Option(name),
                f" must be a DataFrame with a row for each asset and from 1 to {MOST_FORECASTS} columns, "
                "or a mapping of such columns.",
            )
        forecasts = {}
        for own, column in pairs:
            if (title := label(Asset().checked(name, own, None))) in forecasts:
                raise DataError(
                    f"More than one forecast is called '{title}'. Give each its own name."
                )
            if not hasattr(column, "items"):
                raise DataError(
                    f"The forecast '{title}' must have a return for each asset, by name."
                )
            forecasts[title] = _RETURNS.checked(name, column, periods_per_year)
        return forecasts

    def carried_over(self, value: Any, new: NewData) -> Any:
        if not (ratio := new.ratio) or not any(a in new.assets for a in assets_named(value)):
            return None
        return {name: {a: rate * ratio for a, rate in each.items()} for name, each in value.items()}

    def words(self, value: Any, units: Units, periods_per_year: float | None) -> str:
        return counted(len(value), "forecast")

    def renamed(self, value: Any, names: Mapping[Any, Any]) -> Any:
        return {name: _RETURNS.renamed(each, names) for name, each in value.items()}

    def from_json(self, saved: Any) -> Any:
        return saved and {name: mapping_from_json(pairs) for name, pairs in saved}


class ForecastPeriods(Kind):
    trait = "Hashable"

    def checked(self, name: str, value: Any, periods_per_year: float | None) -> Any:
        return checked_periods(name, value)

    def carried_over(self, value: Any, new: NewData) -> Any:
        return value if new.has_history else None

    def words(self, value: Any, units: Units, periods_per_year: float | None) -> str:
        return "the decades" if value == DECADES else counted(value, "period")


class Chances(Kind):
    """By a forecast's name. A list is in the forecasts' order, and is given their names once it is set."""

    trait = "Dict"

    def checked(self, name: str, value: Any, periods_per_year: float | None) -> Any:
        if not hasattr(value, "items"):
            return checks.list_of(checks.finite_number)(name, value)
        return {
            label(own): checks.finite_number(Message("The chance of ", f"'{label(own)}'"), each)
            for own, each in value.items()
        }

    def from_json(self, saved: Any) -> Any:
        return mapping_from_json(saved)
