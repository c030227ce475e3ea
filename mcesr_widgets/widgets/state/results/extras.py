"""The portfolios that a user adds to the paper's, and remarks on those that need one."""

from dataclasses import replace
from typing import Any

from mcesr_widgets._errors import DataError, InfeasibleError
from mcesr_widgets._messages import ByReader, Message
from mcesr_widgets._text import counted
from mcesr_widgets._units import period_name
from mcesr_widgets.core.efficient_set import EfficientSet
from mcesr_widgets.core.forecasts import JOINT
from mcesr_widgets.core.portfolio import Portfolio, weight_array
from mcesr_widgets.core.strategies import STRATEGIES
from mcesr_widgets.data.dataset import Dataset
from mcesr_widgets.report.outlook import Outlook

# A portfolio if there is one, and a remark or "".
Found = tuple[Portfolio | None, str]

MEANINGS = {name: strategy.meaning for name, strategy in STRATEGIES.items()} | {
    "Minimax": "best lowest efficiency",
    "T-bills": "MCESR over the T-bill history",
    "Target-risk": "the most return for the risk that you typed",
    JOINT: "the best on average across several forecasts",
    "Mine": "your portfolio",
}


def over_history(efficient: EfficientSet, data: Dataset | None) -> Found:
    absent = "There is no T-bills portfolio"
    if data is None or data.risk_free is None:
        remedy = ByReader(" Load some with it.", screen=" Add a file of them in the Data tab.")
        return None, Message(f"{absent}: the data has no risk-free rates.", remedy)
    history = data.risk_free.dropna().tolist()
    rates = [rate for rate in history if efficient.rates.admits(rate)]
    if not rates:
        return None, f"{absent}: no risk-free rate in the data is below the rate limit."
    best = efficient.mcesr_over(*efficient.rates.distribution(rates, None))
    remark = ""
    if len(rates) < len(history):
        left_out = counted(len(history) - len(rates), period_name(data.periods_per_year))
        remark = f"The T-bills portfolio leaves out {left_out} whose rate is past the limit."
    return replace(best, name="T-bills"), remark


def at_risk(efficient: EfficientSet, risk: float) -> Found:
    try:
        return efficient.at_risk(risk, "at_risk"), ""
    except InfeasibleError as error:
        return None, error.args[0]


def joint(efficient: EfficientSet, outlook: Outlook) -> Found:
    """Under the estimates in force, like every portfolio that it is compared with."""
    if outlook.joint is None:
        assert outlook.problem is not None
        return None, Message("There is no joint portfolio. ", outlook.problem.args[0], kind=JOINT)
    return (
        efficient.portfolio(JOINT, weight_array(outlook.joint)),
        Message(
            f"Beside the other portfolios, {JOINT} is scored under the same estimates as they are. As an "
            "investment it has the forecasts' own figures.",
            kind=JOINT,
        ),
    )


def users_own(efficient: EfficientSet, weights: dict[Any, float]) -> Found:
    try:
        values = efficient.aligned({asset: weight for asset, weight in weights.items() if weight})
        portfolio = efficient.given("Mine", values)
    except DataError as error:
        return None, f"Your portfolio is not shown. {error}"
    if efficient.constraints.allow(values):
        return portfolio, ""
    return (
        portfolio,
        "Your portfolio breaks the limits in force, so it may lie beyond the frontier.",
    )
