"""How an order may trade, and the exact amounts of money that this leads to, before any rounding."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mcesr_widgets import _checks as checks
from mcesr_widgets._errors import DataError, InfeasibleError
from mcesr_widgets._messages import ByReader, Message, Names, Option, subject
from mcesr_widgets.core.market import Array

# Taking out the holdings' worth, as it is shown, takes out all of it.
_HALF_A_CENT = 0.005
_SMALLEST_LOT, _SAME = 1e-6, 1e-9
ALLOW_SALES = ByReader("set sell=True", screen="allow sales", command="leave out --no-sell")


def lot_size(name: str, value: Any) -> float:
    size = checks.finite_number(name, value)
    if isinstance(value, bool) or (size and size < _SMALLEST_LOT):
        raise DataError(
            subject(name),
            f" is {value!r}. Give a number of shares such as 100, or 0 for any fraction.",
        )
    return size


class OrderTerms(NamedTuple):
    """`lot` is in shares, and `fee` a fraction of the amount traded."""

    sell: bool = True
    lot: float = 1.0
    fee: float = 0.0

    @classmethod
    def checked(cls, sell: Any, lot: Any, fee: Any) -> "OrderTerms":
        return cls(checks.flag("sell", sell), lot_size("lot", lot), checks.trading_cost("fee", fee))


class Aim(NamedTuple):
    """The `wealth` after the fees, and the shares of it for each asset and for the cash."""

    weights: Array
    cash: float
    wealth: float


def aim_for(
    weights: Array, cash: float, worth: Array, amount: float, terms: OrderTerms, assets: pd.Index
) -> Aim:
    """`worth` is that of each holding now. The wealth is 0 if all of it is taken out."""
    amount = checks.finite_number("amount", amount)
    if not terms.sell:
        return _with_no_sales(weights, cash, worth, amount, terms.fee, assets)
    held = float(worth.sum()) - terms.fee * float(np.abs(worth).sum())
    if held > 0 > amount and abs(held + amount) <= min(_HALF_A_CENT, held / 1000):
        return Aim(weights, cash, 0.0)
    if held + amount <= 0:
        raise InfeasibleError(
            f"The holdings are worth {held:,.2f}{' after the fee' * bool(terms.fee)}, so with "
            f"{amount:,.2f} of new money there is nothing to invest. Raise ",
            Option("amount"),
            ".",
        )
    money = amount + float(worth.sum())
    return (
        _after_fees(weights, cash, worth, money, terms.fee)
        if terms.fee
        else Aim(weights, cash, money)
    )


def _after_fees(weights: Array, cash: float, worth: Array, money: float, fee: float) -> Aim:
    """The fees come out of the money that sets the size of the trades.

    An asset that needs no trade is not sold to pay them, if the others can.
    """
    is_kept = np.isclose(money * weights, worth, rtol=_SAME, atol=0)

    def aimed(size: float) -> Array:
        return np.where(is_kept, worth, size * weights)

    def overspent(size: float) -> float:
        return float(
            aimed(size).sum() + size * cash + fee * np.abs(aimed(size) - worth).sum() - money
        )

    if not overspent(0.0) < 0 < overspent(money):
        is_kept[:] = False
    size = _root(overspent, money) if overspent(money) > 0 else money
    wealth = float(aimed(size).sum()) + size * cash
    return Aim(aimed(size) / wealth, size * cash / wealth, wealth)


def _with_no_sales(
    weights: Array, cash: float, worth: Array, amount: float, fee: float, assets: pd.Index
) -> Aim:
    """The money goes to the assets that are furthest below their weights, in proportion to those."""
    if (is_short := (weights < 0) | ((worth < 0) & (weights > 0))).any():
        raise InfeasibleError(
            Names(assets[is_short], is_subject=True),
            " is short, now or in the portfolio, which new money alone cannot settle. Instead, ",
            ALLOW_SALES,
            ".",
        )
    if amount <= 0 and cash >= 0:
        raise InfeasibleError(
            "Taking money out needs sales. Raise "
            if amount < 0
            else "With no sales and no new money, there is nothing to buy with. Raise ",
            Option("amount"),
            Message(", or ", ALLOW_SALES, "."),
        )
    money = amount + float(worth.sum())
    # The cash keeps its share of what the fees leave.
    spent = max(amount - cash * money, 0.0) / (1 + fee * (1 - cash))
    aimed, wealth = worth, money - fee * spent
    if wealth <= 0:
        raise InfeasibleError("There is nothing to invest. Raise ", Option("amount"), ".")
    if spent and weights.any():

        def filled(level: float) -> Array:
            return np.where(weights > 0, np.maximum(level * weights, worth), worth)

        most = 2 * (spent + float(np.abs(worth).sum())) / float(weights.sum())
        aimed = filled(_root(lambda level: (filled(level) - worth).sum() - spent, most))
    left = 1 - float(aimed.sum()) / wealth
    return Aim(aimed / wealth, max(left, 0.0) if cash >= 0 else left, wealth)


def by_sales_alone(aim: Aim, worth: Array, money: float, fee: float) -> Aim:
    """Raise just the money that is needed, from the long positions furthest above their weights."""

    def lowered(level: float) -> Array:
        return np.minimum(level * aim.weights, worth)

    def overspent(level: float) -> float:
        left = money - fee * float((worth - lowered(level)).sum())
        return float(lowered(level).sum()) - (1 - aim.cash) * left

    most = float((worth[aim.weights > 0] / aim.weights[aim.weights > 0]).max())
    aimed = lowered(_root(overspent, most) if overspent(most) > 0 else most)
    wealth = money - fee * float((worth - aimed).sum())
    left = 1 - float(aimed.sum()) / wealth
    # Rounding must not turn no cash into a loan, which would lift the limit on spending.
    return Aim(aimed / wealth, max(left, 0.0) if aim.cash >= 0 else left, wealth)


def _root(function: Any, most: float) -> float:
    """Of a function that is below zero at 0, and is not at `most`."""
    # Imported here because it takes longer than tracing most frontiers.
    from scipy.optimize import brentq

    return float(brentq(function, 0.0, most, xtol=1e-16 * most))
