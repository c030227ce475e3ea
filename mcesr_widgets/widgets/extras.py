"""The portfolios that a user adds to the paper's, and remarks on those that need one."""

from dataclasses import replace

from mcesr_widgets._errors import DataError
from mcesr_widgets._text import counted
from mcesr_widgets._units import period_name
from mcesr_widgets.core.frontier import Frontier
from mcesr_widgets.core.portfolio import Portfolio
from mcesr_widgets.data.dataset import Dataset

Found = tuple[Portfolio | None, list[str]]


def over_history(frontier: Frontier, data: Dataset | None) -> Found:
    if data is None or data.risk_free is None:
        return None, [
            "There is no T-bills portfolio: the data has no risk-free rates. Upload some in the "
            "Data tab."
        ]
    history = data.risk_free.dropna().tolist()
    rates = [rate for rate in history if frontier._gate.admits(rate)]
    if not rates:
        return None, [
            "There is no T-bills portfolio: no risk-free rate in the data is below the rate limit."
        ]
    left_out = counted(len(history) - len(rates), period_name(data.periods_per_year))
    remarks = [f"The T-bills portfolio leaves out {left_out} whose rate is past the limit."]
    return replace(frontier.mcesr_over(rates), name="T-bills"), remarks * (
        len(rates) < len(history)
    )


def users_own(frontier: Frontier, weights: dict[object, float]) -> Found:
    try:
        values = frontier._weights({asset: weight for asset, weight in weights.items() if weight})
        portfolio = frontier._as_given("Mine", values)
    except DataError as error:
        return None, [f"Your portfolio is not shown. {error}"]
    remarks = ["Your portfolio breaks the limits in force, so it may lie beyond the frontier."]
    return portfolio, remarks * (not frontier._limits.allow(values))
