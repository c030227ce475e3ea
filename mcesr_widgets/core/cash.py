"""How much of the money goes into a portfolio, when the rest is lent or the excess borrowed."""

import math
from typing import NamedTuple

from mcesr_widgets._checks import positive_number
from mcesr_widgets._errors import DataError, InfeasibleError, warn
from mcesr_widgets._messages import Option
from mcesr_widgets._units import (
    Rate,
    describe_rate,
    parse_rate,
    parse_risk,
    rate_doubts,
    risk_doubts,
)


class AllocationLine(NamedTuple):
    """The mixes of one portfolio with cash. All are fractions per period."""

    expected_return: float
    risk: float
    lending: float
    borrowing: float
    periods_per_year: float | None

    def return_at(self, share: float) -> float:
        rate = self.borrowing if share > 1 else self.lending
        return share * self.expected_return + (1 - share) * rate

    def share_for_risk(self, risk: Rate) -> float:
        warn(risk_doubts("risk", risk, self.periods_per_year))
        return parse_risk(risk, self.periods_per_year, "risk") / self.risk

    def share_for_aversion(self, aversion: float) -> float:
        scale = positive_number("risk_aversion", aversion) * self.risk**2
        share = max((self.expected_return - self.lending) / scale, 0.0)
        return share if share <= 1 else max((self.expected_return - self.borrowing) / scale, 1.0)

    def share_for_return(self, wanted: Rate) -> float:
        target = parse_rate(wanted, self.periods_per_year, "expected_return")
        if target > 2 * self.expected_return:
            warn(rate_doubts("expected_return", wanted, self.periods_per_year))
        if target == self.lending:
            return 0.0
        for rate, least, most in ((self.lending, 0, 1), (self.borrowing, 1, math.inf)):
            margin = self.expected_return - rate
            if margin and least <= (share := (target - rate) / margin) <= most:
                return share
        own, lending, borrowing, asked = (
            describe_rate(each, self.periods_per_year)
            for each in (self.expected_return, self.lending, self.borrowing, target)
        )
        raise InfeasibleError(
            f"No mix has an expected return of {asked}: cash earns {lending}, the portfolio earns "
            f"{own}, and borrowing costs {borrowing}. Choose a target between the first two."
        )


def cash_rates(rate: Rate, borrow_rate: Rate | None, yearly: float | None) -> tuple[float, float]:
    """What cash earns, and what borrowing costs."""
    lending = parse_rate(rate, yearly, "rate")
    borrowing = lending if borrow_rate is None else parse_rate(borrow_rate, yearly, "borrow_rate")
    warn([*rate_doubts("rate", rate, yearly), *rate_doubts("borrow_rate", borrow_rate, yearly)])
    if borrowing < lending:
        raise DataError(
            Option("borrow_rate"),
            f" is {describe_rate(borrowing, yearly)}, below the {describe_rate(lending, yearly)} that "
            "cash earns, so borrowing to lend would be free money. Raise it.",
        )
    return lending, borrowing
