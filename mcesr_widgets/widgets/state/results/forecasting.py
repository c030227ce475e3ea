"""The forecasts in force, and the joint portfolio across them."""

from contextlib import suppress
from typing import Any

import numpy as np

from mcesr_widgets._errors import DataError, InfeasibleError
from mcesr_widgets._messages import Doubt, Option
from mcesr_widgets.core import black_litterman
from mcesr_widgets.core.forecasts import (
    Across,
    Forecasts,
    checked_chances,
    forecasts_from_history,
)
from mcesr_widgets.core.market import align
from mcesr_widgets.report.outlook import Means, Outlook
from mcesr_widgets.widgets.state.results.model import NO_HISTORY, Model
from mcesr_widgets.widgets.state.settings.table import Settings


def forecasts_of(model: Model, settings: Settings) -> Forecasts | None:
    """For the assets in use."""
    if settings.forecast_periods is not None:
        if model.data is None:
            raise DataError(Option("forecast_periods"), NO_HISTORY)
        return forecasts_from_history(model.data.returns, settings.forecast_periods)
    if settings.forecasts is None:
        return None
    means = []
    for name, returns in settings.forecasts.items():
        chosen = {asset: returns[asset] for asset in model.assets if asset in returns}
        means.append(align(chosen, model.assets, f"The forecast '{name}'"))
    return Forecasts(tuple(settings.forecasts), np.array(means))


def chances_in_force(settings: Settings, names: tuple[Any, ...]) -> dict[Any, float] | None:
    """When the dates change, equal periods keep their chances by their order, and decades by their names."""
    given = settings.probabilities
    if given is None or settings.forecast_periods is None:
        return given
    if all(name in given for name in names):
        return {name: given[name] for name in names}
    if settings.forecast_periods == len(given):
        return dict(zip(names, given.values(), strict=True))
    return None


def outlook(model: Model, settings: Settings) -> Outlook | None:
    """None unless there are forecasts and a frontier."""
    inputs: Any = settings.forecasts, settings.forecast_periods
    if inputs == (None, None) or (efficient := model.efficient(settings.short_sales)) is None:
        return None

    def traced() -> Across:
        forecasts = forecasts_of(model, settings)
        assert forecasts is not None
        return Across.of(efficient, forecasts)

    found = Outlook((settings.r_min, settings.r_max), settings.forecast_notes)
    try:
        across = model.kept(("forecasts", settings.short_sales), inputs, traced)
        found = found._replace(across=across, notes=(*found.notes, *across.forecasts.notes))
        given = chances_in_force(settings, across.forecasts.names)
        if given is None and settings.probabilities is not None:
            words = "Your chances were for other periods, so these have equal ones."
            found = found._replace(notes=(Doubt(words), *found.notes))
        chances = checked_chances(given, across.forecasts.names)
        found = found._replace(chances=chances)
        return found._replace(joint=across.joint(found.interval, chances))
    except (DataError, InfeasibleError) as error:
        return found._replace(problem=type(error)(*error.args))


def means(model: Model) -> Means | None:
    """None unless Black-Litterman gives them."""
    if (prior := model.options(False).prior) is not None:
        with suppress(DataError):
            given = prior, model.assets, model.market().risk_model, model.periods_per_year
            return Means(
                model.assets,
                align(prior.market_weights, model.assets, "market_weights"),
                model.plain_mean(),
                black_litterman.implied_mean(*given),
                black_litterman.posterior_mean(*given, []),
                has_history=model.data is not None,
            )
    return None
