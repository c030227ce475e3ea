"""From a portfolio on screen to an order list. Each step raises if it has no present answer."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from mcesr_widgets._errors import InfeasibleError
from mcesr_widgets._messages import Doubt, Option
from mcesr_widgets.core.few_assets import each_further_holding
from mcesr_widgets.core.forecasts import JOINT
from mcesr_widgets.core.orders.order import Order
from mcesr_widgets.core.portfolio import Portfolio, weight_array
from mcesr_widgets.core.strategies import BASELINE
from mcesr_widgets.data.quotes import Quotes, quotes_of
from mcesr_widgets.report.investment import Investment
from mcesr_widgets.widgets.state.results.jobs import Job, Task
from mcesr_widgets.widgets.state.results.snapshot import Snapshot
from mcesr_widgets.widgets.state.settings.lists import QUOTES
from mcesr_widgets.widgets.state.settings.table import Settings

# Whole shares of up to this many assets are found as fast as a slider moves.
_QUICK_ORDER = 12
BROUGHT_BY_LISTS = (*QUOTES, "holding_notes", "other_names", "last_list")


class PendingError(InfeasibleError):
    """The answer waits for long work, which has not been run for these settings."""


def _search(snapshot: Snapshot) -> Task:
    if snapshot.efficient is None or snapshot.interval is None:
        raise PendingError("There is no MCESR to start from. The card says why.")
    settings = snapshot.settings
    count = settings.max_assets or len(snapshot.model.assets)
    return partial(
        each_further_holding, snapshot.efficient, snapshot.interval, count, settings.time_limit
    )


SEARCH = Job("search", lambda s: s.search_inputs, _search)


def portfolio(snapshot: Snapshot) -> Portfolio:
    """The one to invest in."""
    name, settings = snapshot.invested_name, snapshot.settings
    if (chosen := snapshot.invested) is None or snapshot.efficient is None:
        raise PendingError(absence(snapshot))
    if name == BASELINE:
        return snapshot.efficient.given(name, weight_array(chosen))
    # It holds few enough as it is, and an order must not add to them.
    is_few_enough = settings.max_assets and name == "MCESR" and not snapshot.few_name
    return replace(chosen, gap=0.0) if is_few_enough else chosen


def absence(snapshot: Snapshot) -> str:
    """Why the portfolio to invest in is not among those compared."""
    if (name := snapshot.invested_name) == snapshot.few_name:
        return f"The {name} waits for its search, under “How many holdings?” in Invest."
    if name == JOINT and snapshot.efficient is not None:
        return "There is no joint portfolio to invest in. The Forecasts tab says why."
    if snapshot.efficient is None:
        return f"There is no {name} to invest in. The message at the top says why."
    if name == "MCESR":
        return f"There is no {name} to invest in. The card says why."
    return f"There is no {name} portfolio with these settings. Choose another in Invest."


def caveats(snapshot: Snapshot) -> list[Doubt]:
    """The settings in force that the portfolio to invest in does not keep to."""
    name, efficient, said = snapshot.invested_name, snapshot.efficient, []
    if (chosen := snapshot.portfolios.get(name)) is None or efficient is None:
        return []
    weights, count = weight_array(chosen), snapshot.settings.max_assets
    if name in (BASELINE, "Mine") and not efficient.constraints.allow(weights):
        said.append(Doubt(f"{name} breaks the limits in force, and so will its orders."))
    if count and (held := np.count_nonzero(weights)) > count:
        said.append(
            Doubt(Option("max_assets"), f" does not limit {name}, which holds {held} assets.")
        )
    return said


def mix(snapshot: Snapshot) -> Portfolio:
    return snapshot.investment.mix(portfolio(snapshot))


def last_prices(snapshot: Snapshot) -> pd.Series | None:
    return None if snapshot.data is None else snapshot.data.last_prices


def has_prices(snapshot: Snapshot) -> bool:
    return last_prices(snapshot) is not None or bool(snapshot.settings.prices)


def given_quotes(settings: Settings) -> Quotes:
    return quotes_of(settings.prices, settings.price_quotes or {})


def holdings_prices(settings: Settings) -> Quotes:
    """Those that the holdings' file has for what is still held."""
    quotes = settings.holding_quotes or {}
    return {a: quotes[a] for a in settings.holdings or () if a in quotes and quotes[a].price > 0}


def require_no_refusal(snapshot: Snapshot) -> None:
    if snapshot.refused:
        raise PendingError(
            "The order list is withdrawn until the refused entry is corrected or discarded."
        )


def _order_of(
    investment: Investment, chosen: Portfolio, prices: Any, progress: Callable[..., None]
) -> Order:
    return investment.order(chosen, prices)


ORDER = Job(
    "order",
    lambda s: (
        s.search_inputs,
        s.invested_name,
        weight_array(portfolio(s)).tobytes(),
        s.investment,
    ),
    lambda s: partial(_order_of, s.investment, mix(s), last_prices(s)),
)


def is_order_quick(snapshot: Snapshot) -> bool:
    return not has_prices(snapshot) or bool(
        np.count_nonzero(weight_array(mix(snapshot))) <= _QUICK_ORDER
    )


def order(snapshot: Snapshot, may_wait: bool = False) -> Order:
    require_no_refusal(snapshot)
    is_made_here = may_wait or is_order_quick(snapshot)
    if (found := ORDER.run_here(snapshot) if is_made_here else ORDER.result(snapshot)) is None:
        raise PendingError("The order list has not been made for these settings.")
    return replace(found, notes=(*caveats(snapshot), *found.notes))
