"""The order list for some weights: in whole shares, or in money where there are no prices."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mcesr_widgets._errors import DataError, InfeasibleError
from mcesr_widgets._messages import ByReader, Doubt, Option, as_message
from mcesr_widgets.core.constraints.linear import LinearConstraints
from mcesr_widgets.core.constraints.turnover import CASH, within
from mcesr_widgets.core.market import Array
from mcesr_widgets.core.orders.limits import Limit, limits_of, turnover_limit
from mcesr_widgets.core.orders.notes import (
    NEAR_TURNOVER,
    limit_notes,
    loan_notes,
    rounding_notes,
    turnover_notes,
    unsold_notes,
)
from mcesr_widgets.core.orders.order import Order
from mcesr_widgets.core.orders.positions import holdings_of, other_currencies, quotes_for
from mcesr_widgets.core.orders.rounding import ROUNDING, Book, nearest_shares
from mcesr_widgets.core.orders.terms import Aim, OrderTerms, aim_for, by_sales_alone
from mcesr_widgets.data.quotes import attached_notes

TIME_LIMIT = 10.0
# Of a share; and the share of the money from which spare cash gets a warning.
_DUST, _IDLE = 1e-8, 0.1
# A weight that rounds to 0.0%.
_VISIBLE = 5e-4


class Target(NamedTuple):
    """`cash` is the share of the money that the weights leave. `may_add` allows assets with no weight."""

    weights: pd.Series
    cash: float
    constraints: LinearConstraints | None = None
    may_add: bool = False

    @property
    def turnover(self) -> float | None:
        limit = None if self.constraints is None else self.constraints.turnover
        return None if limit is None else limit.most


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
    weights, held = _padded(target.weights, len(own.assets)), own.held
    is_used = (weights != 0) | (held != 0)
    quotes, price_notes = quotes_for(prices, own, is_used, len(target.weights))
    notes = [*attached_notes(holdings), *own.notes, *price_notes]
    price = np.array([quote.price for quote in quotes])
    worth = np.where(is_used, held * price, 0.0)
    aim = aim_for(weights, target.cash, worth, amount, terms, own.assets)
    money, shares = float(amount) + float(worth.sum()), np.zeros(len(held))
    # Single shares are counted from none, so that no fraction is left. Other lots count what is traded.
    is_whole = terms.sell and terms.lot == 1 and target.turnover is None
    # Other holdings than the limit started from would be led far from the portfolio by it.
    needed = float(np.abs(aim.weights * aim.wealth - worth).sum()) / money if aim.wealth else 0.0
    is_limited = (
        target.turnover is not None and needed <= target.turnover + NEAR_TURNOVER + terms.fee
    )
    if aim.wealth:
        limits = _limits(target, aim, terms, notes)
        if is_limited and target.turnover is not None:
            limits.append(turnover_limit(target.turnover, worth / aim.wealth, aim.wealth / money))
        is_closed = _is_closed_first(held, price, aim.weights * aim.wealth, terms)
        origin = np.where(is_whole | is_closed, 0.0, held)
        book = Book(held, price, money, terms, origin)
        shares = _rounded(target, aim, book, limits, own.assets, notes)
    if is_whole and not np.array_equal(held, held.round()):
        notes.append("Fractions of a share that are held now are traded, to leave whole shares.")
    values = np.where(shares != 0, shares * price, 0.0)
    traded = float(np.abs(values - worth).sum())
    fees = terms.fee * traded
    wealth = money - fees if aim.wealth else 0.0
    if aim.wealth:
        notes += turnover_notes(target.turnover, bool(target.cash), traded / money, is_limited)
        notes += unsold_notes(weights, values / wealth, traded, terms) + loan_notes(aim, terms)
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


def _is_closed_first(held: Array, price: Array, wanted: Array, terms: OrderTerms) -> np.ndarray:
    """Whether a position changes sides, or the money `wanted` in it is under a quarter of its odd lot."""
    odd = np.abs(held) % terms.lot * price if terms.lot else 0.0
    return terms.sell & ((held * wanted < 0) | (4 * np.abs(wanted) < odd))


def _limits(target: Target, aim: Aim, terms: OrderTerms, notes: list[str]) -> list[Limit]:
    if (constraints := target.constraints) is None:
        return []
    n, invested = len(target.weights), 1 - target.cash
    weights = _padded(target.weights, len(aim.weights))
    if not terms.sell:
        invested = float(aim.weights[:n].sum())
    limits = limits_of(constraints, weights, invested)
    if limits and (apart := float(aim.weights[n:].sum())) > 0:
        words = (
            f"The limits do not cover the {apart:.1%} of the money that is kept in other assets. "
            f"As a share of all the money, each limit on weights is {invested:.1%} of what was set."
        )
        notes.append(Doubt(words, kind="limit"))
    return limits


def _rounded(
    target: Target, aim: Aim, book: Book, limits: list[Limit], assets: pd.Index, notes: list[str]
) -> Array:
    worth, terms, lot = np.nan_to_num(book.held * book.prices), book.terms, book.terms.lot
    shares, is_proved = nearest_shares(aim, book, limits, target.may_add, TIME_LIMIT)
    if shares is None:
        is_long = bool((worth >= 0).all() and (aim.weights >= 0).all())
        done = "sold, and nothing is bought" if is_long else "traded"
        notes.append(f"Odd lots are {done}, since whole lots cannot raise the money.")
        aim = by_sales_alone(aim, worth, book.money, terms.fee) if is_long else aim
        terms = terms._replace(lot=min(terms.lot, 1))
        book = book._replace(terms=terms, origin=np.zeros(len(assets)), may_buy=not is_long)
        shares, is_proved = nearest_shares(aim, book, limits, target.may_add, TIME_LIMIT)
        assert shares is not None
    # Lots such as 0.1 have no exact binary form.
    shares = np.where(np.isclose(shares, book.held, rtol=1e-12, atol=_DUST), book.held, shares)
    values = np.nan_to_num(shares * book.prices)
    reached = values / aim.wealth
    if terms.fee:
        # Large lots may cost more in fees than the exact trades, which raises every weight.
        real = values / (book.money - terms.fee * float(np.abs(values - worth).sum()))
        if any(each.origin is None and each.excess(real) > _VISIBLE for each in limits):
            reached = real
    notes += limit_notes(limits, reached, assets, is_proved, book.terms)
    notes += rounding_notes(aim.weights, shares, book, aim.wealth, assets)
    if lot > 1 and (idle := 1 - float(reached.sum()) - aim.cash) > _IDLE:
        notes.append(
            Doubt(f"Whole lots leave {idle:.0%} of the money idle. Use smaller ones.", kind="far")
        )
    if not is_proved:
        notes.append(f"This is the closest list found in {TIME_LIMIT:g} s; a closer one may exist.")
    return shares


def _counts(shares: Array) -> np.ndarray:
    return shares.astype(np.int64) if np.array_equal(shares, shares.round()) else shares


def amounts_of_money(target: Target, amount: float, holdings: Any, terms: OrderTerms) -> Order:
    """For data with no prices: the holdings and the table are in money."""
    own = holdings_of(holdings, target.weights.index, terms.sell)
    weights = _padded(target.weights, len(own.assets))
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
        notes += turnover_notes(
            target.turnover,
            bool(target.cash),
            traded / (float(amount) + float(own.held.sum())),
            False,
        )
        notes += unsold_notes(_padded(target.weights, len(own.assets)), weights, traded, terms)
        notes += loan_notes(Aim(weights, cash, wealth), terms)
    if not terms.sell:
        limits = _limits(target, Aim(weights, cash, wealth), terms, notes)
        notes += limit_notes(limits, weights, own.assets, True, terms._replace(lot=0))
    table = pd.DataFrame(columns | {"weight": weights}, own.assets)
    return Order(table, cash * wealth, tuple(map(as_message, notes)), terms.fee * traded)


def current_weights(
    assets: pd.Index, amount: float, prices: Any, holdings: Any, sell: bool
) -> dict[Any, float]:
    """Each holding's share of the money, with the new money as cash. With no prices, holdings are money.

    With no sales, holdings outside the assets stay apart from all this.
    """
    own = holdings_of(holdings, assets)
    worth = own.held
    if prices is not None:
        quotes, _ = quotes_for(prices, own, own.held != 0, len(assets))
        worth = np.where(own.held != 0, own.held * [quote.price for quote in quotes], 0.0)
    if not sell:
        worth = np.where(np.arange(len(worth)) < len(assets), worth, 0.0)
    wealth = aim_for(worth, 0.0, worth, amount, OrderTerms(), own.assets).wealth
    if not wealth:
        raise InfeasibleError("All the money is taken out. Raise ", Option("amount"), ".")
    shares = dict(zip(own.assets, (worth / wealth).tolist(), strict=True))
    return within(shares | {CASH: amount / wealth}, set(assets))


def _padded(weights: pd.Series, count: int) -> Array:
    return np.append(weights.to_numpy(), np.zeros(count - len(weights)))
