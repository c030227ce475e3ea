"""What trading from the holdings buys."""

from mcesr_widgets._errors import DataError, InfeasibleError
from mcesr_widgets.core.constraints.turnover import starting_from
from mcesr_widgets.core.efficient_set import EfficientSet
from mcesr_widgets.core.trading_curve import TradingCurve
from mcesr_widgets.widgets.state.results.model import POSITIONS
from mcesr_widgets.widgets.state.results.snapshot import Snapshot


def curve(snapshot: Snapshot) -> TradingCurve | None:
    """None if nothing is held. It is there even while the limit on turnover cannot be met."""
    model, settings = snapshot.model, snapshot.settings

    def traced() -> TradingCurve | Exception | None:
        try:
            if not (weights := model.current_weights(settings)):
                return None
            limits = (
                model.options(settings.short_sales).without_turnover().constraints(model.assets)
            )
            free = EfficientSet(model.market(), limits, model.periods_per_year)
            usual = model.default_interval(settings.short_sales)
            return TradingCurve(free, starting_from(weights, model.assets), usual)
        except (DataError, InfeasibleError) as error:
            return type(error)(*error.args)

    inputs = [getattr(settings, name) for name in POSITIONS]
    if isinstance(
        found := model.kept(("trading", settings.short_sales), inputs, traced), Exception
    ):
        raise type(found)(*found.args)
    return found


def rate(snapshot: Snapshot) -> float:
    """r*, or the middle of the interval while there is none."""
    return sum(snapshot.asked) / 2 if snapshot.portfolio is None else snapshot.portfolio.rate or 0.0
