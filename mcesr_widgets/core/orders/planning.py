"""The order list for some weights: in whole shares, or in money where there are no prices."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mcesr_widgets._checks import finite_number
from mcesr_widgets._errors import DataError, InfeasibleError
from mcesr_widgets._messages import ByReader, Doubt, Message, Names, Option, as_message
from mcesr_widgets.core.constraints.linear import LinearConstraints
from mcesr_widgets.core.market import Array
from mcesr_widgets.core.orders.limits import Limit, breaches, limits_of
from mcesr_widgets.core.orders.order import Order
from mcesr_widgets.core.orders.positions import holdings_of, other_currencies, quotes_for
from mcesr_widgets.core.orders.rounding import ROUNDING, nearest_shares
from mcesr_widgets.data.quotes import attached_notes

TIME_LIMIT = 10.0
# Taking out the holdings' worth, as it is shown, takes out all of it.
_HALF_A_CENT = 0.005
_MOST_BREACHES = 4
# A smaller weight that gets no share is not worth a note.
_NOTABLE_WEIGHT = 0.01
# A position that passes its weight by this much of the money makes another portfolio of it.
_FAR = 0.25


class Target(NamedTuple):
    """`cash` is the share of the money that the weights leave. `may_add` allows assets with no weight."""

    weights: pd.Series
    cash: float
    constraints: LinearConstraints | None = None
    may_add: bool = False


def whole_shares(target: Target, amount: float, prices: Any, holdings: Any) -> Order:
    if prices is None:
        raise DataError(
            "There are no prices, as when the data holds returns. Give ",
            Option("prices"),
            " for the assets",
            ByReader("; or, for amounts of money, multiply the weights by the amount", command=""),
            ".",
        )
    own = holdings_of(holdings, target.weights.index)
    weights, held = _padded(target.weights, own.assets), own.held
    is_used = (weights != 0) | (held != 0)
    quotes, price_notes = quotes_for(prices, own, is_used, len(target.weights))
    notes = [*attached_notes(holdings), *own.notes, *price_notes]
    price = np.array([quote.price for quote in quotes])
    shares = np.zeros(len(held), dtype=np.int64)
    if wealth := _wealth(amount, float(held[is_used] @ price[is_used])):
        constraints = target.constraints
        limits = [] if constraints is None else limits_of(constraints, weights, 1 - target.cash)
        shares[:], is_proved = nearest_shares(
            weights, price, target.cash, wealth, limits, target.may_add, TIME_LIMIT
        )
        notes += _limit_notes(limits, np.nan_to_num(shares * price) / wealth, own.assets, is_proved)
        notes += _rounding_notes(weights, shares, price / wealth, own.assets, is_proved)
    if np.array_equal(held, held.round()):
        held = held.astype(np.int64)
    else:
        notes.append("Fractions of a share that are held now are traded, to leave whole shares.")
    values = np.where(shares != 0, shares * price, 0.0)
    columns = {"held": held, "target": shares, "trade": shares - held, "price": price}
    marks = {
        "price_date": [each.date for each in quotes],
        "currency": [each.currency for each in quotes],
    }
    known = {name: cells for name, cells in marks.items() if any(cells)}
    table = pd.DataFrame(columns | {"weight": values / (wealth or 1)} | known, own.assets)
    left = wealth - float(values.sum())
    return Order(
        table, 0.0 if abs(left) < 10 * ROUNDING * wealth else left, tuple(map(as_message, notes))
    )


def amounts_of_money(target: Target, amount: float, holdings: Any) -> Order:
    """For data with no prices: the holdings and the table are in money."""
    own = holdings_of(holdings, target.weights.index)
    weights, wealth = _padded(target.weights, own.assets), _wealth(amount, float(own.held.sum()))
    columns = {"held": own.held, "target": wealth * weights, "trade": wealth * weights - own.held}
    notes = [
        "With no prices, the figures are amounts of money.",
        *attached_notes(holdings),
        *own.notes,
    ]
    notes += other_currencies(
        {asset: each.currency for asset, each in own.quotes.items()}, "amounts"
    )
    table = pd.DataFrame(columns | {"weight": weights}, own.assets)
    return Order(table, target.cash * wealth, tuple(map(as_message, notes)))


def _padded(weights: pd.Series, assets: pd.Index) -> Array:
    return np.append(weights.to_numpy(), np.zeros(len(assets) - len(weights)))


def _wealth(amount: float, held: float) -> float:
    """0 if all the money is taken out."""
    wealth = finite_number("amount", amount) + held
    if held > 0 > float(amount) and abs(wealth) <= min(_HALF_A_CENT, held / 1000):
        return 0.0
    if wealth <= 0:
        raise InfeasibleError(
            f"The holdings are worth {held:,.2f}, so with {float(amount):,.2f} of new money there is "
            "nothing to invest. Raise ",
            Option("amount"),
            ".",
        )
    return wealth


def _limit_notes(
    limits: list[Limit], weights: Array, assets: pd.Index, is_proved: bool
) -> list[str]:
    if not (found := breaches(limits, weights, assets)):
        return []
    parts = [part for breach in found[:_MOST_BREACHES] for part in ("; ", breach)][1:]
    more = f"; and {len(found) - _MOST_BREACHES:,} more" * (len(found) > _MOST_BREACHES)
    # An exact total is nearly always missed a little, and that is no slip of the user's.
    if all(each.low == each.high for each in limits if each.excess(weights)):
        return [Message("Whole shares miss an exact limit: ", *parts, f"{more}.", kind="limit")]
    lead = "No list of whole shares keeps" if is_proved else "No list was found that keeps"
    remedy = f"{more}. Invest more, or loosen the limits."
    return [Doubt(f"{lead} to every limit. This one has ", *parts, remedy, kind="limit")]


def _rounding_notes(
    weights: Array, shares: np.ndarray, one_share: Array, assets: pd.Index, is_proved: bool
) -> list[str]:
    """`one_share` is the weight of each asset's single share."""
    is_missed = (shares == 0) & (np.abs(weights) >= _NOTABLE_WEIGHT)
    is_dear = np.abs(weights) < one_share
    sentences = (
        (is_missed & is_dear, "The money is too little for one share of ", "."),
        (
            is_missed & ~is_dear,
            "The list has no ",
            ", since the rest then comes closer to the portfolio.",
        ),
        ((shares != 0) & (weights == 0), "Some ", " is bought, to keep to a group's minimum."),
    )
    notes: list[str] = [
        Message(lead, Names(assets[chosen]), rest, kind="rounding")
        for chosen, lead, rest in sentences
        if chosen.any()
    ]
    reached = np.nan_to_num(shares * one_share)
    if (beyond := np.abs(reached) - np.abs(weights)).max() > _FAR:
        place = int(beyond.argmax())
        words = (
            f" at {reached[place]:.0%} of the money, where the portfolio has {weights[place]:.0%}. "
            "Invest more, or loosen the limits."
        )
        notes.append(Doubt("Whole shares put ", Names([assets[place]]), words, kind="far"))
    if not is_proved:
        notes.append(f"This is the closest list found in {TIME_LIMIT:g} s; a closer one may exist.")
    return notes
