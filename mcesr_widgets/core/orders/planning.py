"""The order list for some weights: in whole shares, or in money where there are no prices."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mcesr_widgets._errors import DataError, InfeasibleError
from mcesr_widgets._messages import ByReader, Doubt, Message, Names, Option, as_message
from mcesr_widgets.core.constraints.linear import LinearConstraints
from mcesr_widgets.core.constraints.turnover import CASH, within
from mcesr_widgets.core.market import Array
from mcesr_widgets.core.orders.limits import Limit, breaches, limits_of, turnover_limit
from mcesr_widgets.core.orders.order import Order
from mcesr_widgets.core.orders.positions import holdings_of, other_currencies, quotes_for
from mcesr_widgets.core.orders.rounding import ROUNDING, Book, nearest_shares
from mcesr_widgets.core.orders.terms import ALLOW_SALES, Aim, OrderTerms, aim_for
from mcesr_widgets.data.quotes import attached_notes

TIME_LIMIT = 10.0
# Typed weights, and prices of another day, may move the turnover by this share of the money.
_NEAR_TURNOVER = 0.002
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


def whole_shares(
    target: Target, amount: float, prices: Any, holdings: Any, terms: OrderTerms
) -> Order:
    if prices is None:
        raise DataError(
            "There are no prices, as when the data holds returns. Give ",
            Option("prices"),
            " for the assets",
            ByReader("; or, for amounts of money, multiply the weights by the amount", command=""),
            ".",
        )
    own = holdings_of(holdings, target.weights.index, terms.sell)
    weights, held = _padded(target.weights, own.assets), own.held
    is_used = (weights != 0) | (held != 0)
    quotes, price_notes = quotes_for(prices, own, is_used, len(target.weights))
    notes = [*attached_notes(holdings), *own.notes, *price_notes]
    price = np.array([quote.price for quote in quotes])
    worth = np.where(is_used, held * price, 0.0)
    aim = aim_for(weights, target.cash, worth, amount, terms, own.assets)
    money, shares = float(amount) + float(worth.sum()), np.zeros(len(held))
    # Single shares are counted from none, so that no fraction is left. Other lots count what is traded.
    is_whole = terms.sell and terms.lot == 1
    if aim.wealth:
        book = Book(held, price, money, terms, np.zeros(len(held)) if is_whole else held)
        shares = _rounded(target, aim, book, own.assets, notes)
    if is_whole and not np.array_equal(held, held.round()):
        notes.append("Fractions of a share that are held now are traded, to leave whole shares.")
    values = np.where(shares != 0, shares * price, 0.0)
    traded = float(np.abs(values - worth).sum())
    fees = terms.fee * traded
    wealth = money - fees if aim.wealth else 0.0
    notes += _turnover_doubts(target, traded / money if aim.wealth else 0.0)
    held, shares = _counts(held), _counts(shares)
    columns = {"held": held, "target": shares, "trade": shares - held, "price": price}
    marks = {
        "price_date": [each.date for each in quotes],
        "currency": [each.currency for each in quotes],
    }
    known = {name: cells for name, cells in marks.items() if any(cells)}
    table = pd.DataFrame(columns | {"weight": values / (wealth or 1)} | known, own.assets)
    left = wealth - float(values.sum())
    left = 0.0 if abs(left) < 10 * ROUNDING * wealth else left
    return Order(table, left, tuple(map(as_message, notes)), fees)


def _rounded(target: Target, aim: Aim, book: Book, assets: pd.Index, notes: list[str]) -> Array:
    constraints, weights = target.constraints, _padded(target.weights, assets)
    limits = [] if constraints is None else limits_of(constraints, weights, 1 - target.cash)
    worth = np.nan_to_num(book.held * book.prices)
    if constraints is not None and (turnover := constraints.turnover) is not None:
        # Other holdings than the limit started from would be led far from the portfolio by it.
        needed = np.abs(aim.weights * aim.wealth - worth).sum() / book.money
        if needed <= turnover.most + _NEAR_TURNOVER + book.terms.fee:
            limits.append(
                turnover_limit(turnover.most * book.money / aim.wealth, worth / aim.wealth)
            )
    shares, is_proved = nearest_shares(aim, book, limits, target.may_add, TIME_LIMIT)
    if shares is None:
        notes.append("Odd lots are traded too, since whole lots cannot raise the money.")
        book = book._replace(origin=np.zeros(len(worth)))
        shares, is_proved = nearest_shares(aim, book, limits, target.may_add, TIME_LIMIT)
        assert shares is not None
    # Lots such as 0.1 have no exact binary form.
    shares = np.where(np.isclose(shares, book.held, rtol=1e-12, atol=0), book.held, shares)
    reached = np.nan_to_num(shares * book.prices) / aim.wealth
    notes += _limit_notes(limits, reached, assets, is_proved, book.terms)
    notes += _rounding_notes(aim.weights, shares, book, aim.wealth, assets)
    if not is_proved:
        notes.append(f"This is the closest list found in {TIME_LIMIT:g} s; a closer one may exist.")
    return shares


def _counts(shares: Array) -> np.ndarray:
    return shares.astype(np.int64) if np.array_equal(shares, shares.round()) else shares


def _turnover_doubts(target: Target, traded: float) -> list[str]:
    """A miss that comes from rounding is named with the other limits."""
    turnover = None if target.constraints is None else target.constraints.turnover
    if turnover is None or traded <= turnover.most + _NEAR_TURNOVER:
        return []
    cause = "the holdings differ from the current weights that it starts from"
    if target.cash:
        cause = "it holds before the mix with cash"
    words = f"Purchases plus sales come to {traded:.1%} of the money"
    return [
        Doubt(
            f"{words}, above the limit of {100 * turnover.most:.4g}%, since {cause}.", kind="limit"
        )
    ]


def amounts_of_money(target: Target, amount: float, holdings: Any, terms: OrderTerms) -> Order:
    """For data with no prices: the holdings and the table are in money."""
    own = holdings_of(holdings, target.weights.index, terms.sell)
    weights = _padded(target.weights, own.assets)
    weights, cash, wealth = aim_for(weights, target.cash, own.held, amount, terms, own.assets)
    is_kept = np.isclose(wealth * weights, own.held, rtol=1e-12, atol=0)
    aimed = np.where(is_kept, own.held, wealth * weights)
    columns = {"held": own.held, "target": aimed, "trade": aimed - own.held}
    traded = float(np.abs(columns["trade"]).sum())
    notes = [
        f"With no prices, the figures are amounts of money{', in no lots' * (terms.lot not in (0, 1))}.",
        *attached_notes(holdings),
        *own.notes,
        *other_currencies({asset: each.currency for asset, each in own.quotes.items()}, "amounts"),
    ]
    if wealth:
        notes += _turnover_doubts(target, traded / (float(amount) + float(own.held.sum())))
    if not terms.sell and target.constraints is not None:
        limits = limits_of(target.constraints, weights, 1 - target.cash)
        notes += _limit_notes(limits, weights, own.assets, True, terms._replace(lot=0))
    table = pd.DataFrame(columns | {"weight": weights}, own.assets)
    return Order(table, cash * wealth, tuple(map(as_message, notes)), terms.fee * traded)


def current_weights(
    assets: pd.Index, amount: float, prices: Any, holdings: Any
) -> dict[Any, float]:
    """Each holding's share of the money, with the new money as cash. With no prices, holdings are money."""
    own = holdings_of(holdings, assets)
    worth = own.held
    if prices is not None:
        quotes, _ = quotes_for(prices, own, own.held != 0, len(assets))
        worth = np.where(own.held != 0, own.held * [quote.price for quote in quotes], 0.0)
    wealth = aim_for(worth, 0.0, worth, amount, OrderTerms(), own.assets).wealth
    if not wealth:
        raise InfeasibleError("All the money is taken out. Raise ", Option("amount"), ".")
    shares = dict(zip(own.assets, (worth / wealth).tolist(), strict=True))
    return within(shares | {CASH: amount / wealth}, set(assets))


def _padded(weights: pd.Series, assets: pd.Index) -> Array:
    return np.append(weights.to_numpy(), np.zeros(len(assets) - len(weights)))


def _limit_notes(
    limits: list[Limit], weights: Array, assets: pd.Index, is_proved: bool, terms: OrderTerms
) -> list[str]:
    if not (found := breaches(limits, weights, assets)):
        return []
    parts = [part for breach in found[:_MOST_BREACHES] for part in ("; ", breach)][1:]
    more = f"; and {len(found) - _MOST_BREACHES:,} more" * (len(found) > _MOST_BREACHES)
    # An exact total is nearly always missed a little, and that is no slip of the user's.
    if all(each.low == each.high for each in limits if each.excess(weights)):
        return [Message("Whole shares miss an exact limit: ", *parts, f"{more}.", kind="limit")]
    kind = "" if not terms.lot else " of whole shares" if terms.lot == 1 else " of whole lots"
    lead = f"No list{kind} keeps" if is_proved else "No list was found that keeps"
    remedy = Message(f"{more}. Invest more, or loosen the limits.")
    if not terms.sell:
        lead, remedy = (
            "With no sales, the list does not keep",
            Message(f"{more}. Invest more, or ", ALLOW_SALES, "."),
        )
    has = ". This one has " if terms.sell else ". It has "
    return [Doubt(f"{lead} to every limit{has}", *parts, remedy, kind="limit")]


def _rounding_notes(
    weights: Array, shares: Array, book: Book, wealth: float, assets: pd.Index
) -> list[str]:
    lot, one_share = book.terms.lot, book.prices / wealth
    unit = "share" if lot == 1 else "lot"
    is_missed = (shares == 0) & (np.abs(weights) >= _NOTABLE_WEIGHT)
    is_dear = np.abs(weights) < lot * one_share
    sentences = (
        (is_missed & is_dear, f"The money is too little for one {unit} of ", "."),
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
        notes.append(Doubt(f"Whole {unit}s put ", Names([assets[place]]), words, kind="far"))
    return notes
