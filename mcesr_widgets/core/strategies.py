"""The portfolios that the explorer, the command and the studies compare."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from mcesr_widgets._checks import as_list
from mcesr_widgets._errors import DataError
from mcesr_widgets._text import name_list
from mcesr_widgets.core.efficient_set import EfficientSet, Interval
from mcesr_widgets.core.portfolio import Portfolio


@dataclass(frozen=True)
class Strategy:
    """`choose` is given the user's interval, which may pass the rate limit.

    It gives None where the strategy has no portfolio.
    """

    meaning: str
    choose: Callable[[EfficientSet, Interval], Portfolio | None]
    uses_interval: bool = False


def _tangent(efficient: EfficientSet, name: str, rate: float) -> Portfolio | None:
    return efficient.tangent(name, rate) if efficient.rates.admits(rate) else None


def _mcesr(efficient: EfficientSet, interval: Interval) -> Portfolio | None:
    usable = efficient.rates.usable_interval(*interval)
    if usable is None:
        return None
    return efficient.tangent("MCESR", efficient.chain.integrals(*usable)[1])


STRATEGIES = {
    "GMV": Strategy("global minimum variance", lambda efficient, _: efficient.min_variance),
    "TP": Strategy(
        "tangent portfolio, for a rate of 0", lambda efficient, _: _tangent(efficient, "TP", 0.0)
    ),
    "MSR": Strategy(
        "maximum Sharpe ratio at r_max",
        lambda efficient, interval: _tangent(efficient, "MSR", interval[1]),
        uses_interval=True,
    ),
    "MCESR": Strategy("maximum cross-efficiency Sharpe ratio", _mcesr, uses_interval=True),
    "1/N": Strategy("equal weights", lambda efficient, _: efficient.equal_weights),
}
# The studies measure the others against this one.
BASELINE = "1/N"


def strategies_named(names: Iterable[str]) -> dict[str, Strategy]:
    """In the table's order. An unknown name is an error."""
    wanted = as_list(names)
    if unknown := [name for name in wanted if name not in list(STRATEGIES)]:
        raise DataError(
            f"strategies has {name_list(unknown)}, which is no strategy. Give a list from "
            f"{name_list(STRATEGIES)}."
        )
    return {name: strategy for name, strategy in STRATEGIES.items() if name in wanted}


def compared(efficient: EfficientSet, interval: Interval) -> dict[str, Portfolio]:
    """Every strategy that has a portfolio, scored over as much of the interval as can be used."""
    chosen = {name: each.choose(efficient, interval) for name, each in STRATEGIES.items()}
    return scored(efficient, {name: each for name, each in chosen.items() if each}, interval)


def scored(
    efficient: EfficientSet, portfolios: dict[str, Portfolio], interval: Interval
) -> dict[str, Portfolio]:
    usable = efficient.rates.usable_interval(*interval)
    if usable is None or not portfolios:
        return portfolios
    return dict(zip(portfolios, efficient.scored(list(portfolios.values()), usable), strict=True))
