"""A bound on the gross exposure, which is long plus short positions."""

from typing import Any

import pandas as pd

from mcesr_widgets import _checks as checks
from mcesr_widgets._errors import InfeasibleError
from mcesr_widgets._messages import ByReader, Doubt, Option
from mcesr_widgets.core.constraints.base import Constraint
from mcesr_widgets.core.constraints.bounds import WITHOUT_SHORT_SALES
from mcesr_widgets.core.constraints.builder import NO_LIMIT, ConstraintBuilder

# Long 130% and short 30%.
GROSS_130_30 = 1.6
_SURELY_PERCENT = 100


class MaxGross(Constraint):
    name = "max_gross"

    def checked(self, value: Any) -> float | None:
        if value is None:
            return None
        if (gross := checks.finite_number(self.name, value)) < 1:
            raise InfeasibleError(
                Option(self.name),
                f" is {gross:.0%}, but long plus short positions are at least 100%. For 130/30, give ",
                ByReader("1.6", screen="160"),
                ".",
            )
        return gross

    def apply(self, value: Any, builder: ConstraintBuilder) -> None:
        if (gross := self.checked(value)) is not None:
            builder.max_short = (gross - 1) / 2

    def describe(self, value: Any, assets: pd.Index) -> list[str]:
        if value is None:
            return []
        return [
            f"Long positions at most {50 * (value + 1):g}%, and short ones {50 * (value - 1):g}%."
        ]

    def doubts(self, value: Any, short_sales: bool) -> list[Doubt]:
        if (gross := self.checked(value)) is None or gross == 1:
            return []
        if not short_sales:
            return [Doubt(Option(self.name), " has no effect without", WITHOUT_SHORT_SALES, ".")]
        if _SURELY_PERCENT <= gross < NO_LIMIT:
            words = f" is {gross:g} times the portfolio. For {gross:g}%, give "
            return [
                Doubt(Option(self.name), words, ByReader(f"{gross / 100:g}", f"{gross:g}"), ".")
            ]
        return []
