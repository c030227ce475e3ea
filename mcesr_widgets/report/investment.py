"""From a portfolio to its mix with cash, and to an order list."""

from dataclasses import dataclass, fields, replace
from datetime import date
from typing import Any, NamedTuple

import pandas as pd

from mcesr_widgets._errors import DataError
from mcesr_widgets._messages import ByReader, Doubt, Names, Option
from mcesr_widgets.core.orders.order import Order, order_lines
from mcesr_widgets.core.orders.planning import amounts_of_money, current_weights, whole_shares
from mcesr_widgets.core.orders.positions import OLD_DAYS, days_between
from mcesr_widgets.core.orders.terms import OrderTerms
from mcesr_widgets.core.portfolio import Portfolio, order_target
from mcesr_widgets.data.quotes import Quotes, price_series, quotes_of, with_quotes

# The settings that size a mix, and the argument of `with_cash` that each is.
MIX_TARGETS = {
    "mix_risk": "risk",
    "mix_return": "expected_return",
    "risk_aversion": "risk_aversion",
}
# Few shares move this far after their data ends, but pence for pounds and yen for dollars do.
_FAR_RATIO = 20


@dataclass(frozen=True)
class Investment:
    """The settings that lead from a portfolio to an order. Rates and risks are fractions per period."""

    mix_risk: float | None
    mix_return: float | None
    risk_aversion: float | None
    cash_rate: float | None
    borrow_rate: float | None
    amount: float | None
    holdings: dict[Any, float] | None
    held_money: dict[Any, float] | None
    prices: dict[Any, float] | None
    sell: bool
    lot: float
    fee: float
    # What came with the prices and with the holdings, where they were read from a file.
    price_quotes: Quotes | None
    holding_quotes: Quotes | None
    holding_notes: tuple[str, ...]
    usual_rate: float  # What cash earns unless that is given

    @classmethod
    def of(cls, settings: Any, usual_rate: float) -> "Investment":
        values = vars(settings) | {"usual_rate": usual_rate}
        return cls(**{each.name: values[each.name] for each in fields(cls)})

    @property
    def wants_order(self) -> bool:
        return self.amount is not None or bool(self.holdings or self.held_money)

    @property
    def lending(self) -> float:
        return self.usual_rate if self.cash_rate is None else self.cash_rate

    def cash_arguments(self) -> dict[str, Any]:
        """For `with_cash`; none if all the money goes into the portfolio."""
        given = {argument: getattr(self, name) for name, argument in MIX_TARGETS.items()}
        if all(value is None for value in given.values()):
            return {}
        given = {"rate": self.lending, **given, "borrow_rate": self.borrow_rate}
        # They were judged when they were set, and text is taken at its word.
        return {
            name: value if name == "risk_aversion" else f"{value!r}/period"
            for name, value in given.items()
            if value is not None
        }

    def mix(self, portfolio: Portfolio) -> Portfolio:
        arguments = self.cash_arguments()
        return portfolio.with_cash(**arguments) if arguments else portfolio

    def quotes(self, last_prices: pd.Series | None) -> Quotes:
        """The prices that were given, and the data's own for the rest."""
        return quotes_of(last_prices) | quotes_of(self.prices, self.price_quotes or {})

    @property
    def terms(self) -> OrderTerms:
        return OrderTerms(self.sell, self.lot, self.fee)

    def order(self, mix: Portfolio, last_prices: pd.Series | None) -> Order:
        amount, target = self.amount or 0.0, order_target(mix)
        prices, held = self._positions(last_prices)
        if prices is None and not self.holdings:
            return amounts_of_money(target, amount, held, self.terms)
        order = whole_shares(target, amount, prices, held, self.terms)
        return replace(order, notes=(*order.notes, *_price_notes(order, quotes_of(last_prices))))

    def current_weights(self, assets: pd.Index, last_prices: pd.Series | None) -> Any:
        """Those of the holdings and the new money; None if nothing is held."""
        if not any((self.holdings or self.held_money or {}).values()):
            return None
        prices, held = self._positions(last_prices)
        if prices is None and self.holdings:
            prices = {}
        return current_weights(assets, self.amount or 0.0, prices, held, self.sell)

    def _positions(self, last_prices: pd.Series | None) -> tuple[Any, pd.Series]:
        """The prices, if there are any, and the holdings."""
        quotes, given = self.quotes(last_prices), self.holdings or self.held_money or {}
        held = pd.Series(list(given.values()), pd.Index(list(given), tupleize_cols=False), float)
        with_quotes(held, self.holding_quotes or {}).attrs["notes"] = self.holding_notes
        if not quotes and not self.holdings:
            return None, held
        if self.held_money:
            raise DataError(
                "The holdings were given as money, but there are prices. ",
                ByReader("Give ", screen="Remove “Money held” in the card, and then give "),
                Option("holdings"),
                " as numbers of shares.",
            )
        return price_series(quotes) if quotes or self.holding_quotes else None, held


def _price_notes(order: Order, last: Quotes) -> list[str]:
    """What the order cannot know: today's date, and the data's prices where others were given."""
    lines, notes = order_lines(order), list[str]()
    prices = order.table["price"].dropna()
    ratios = {asset: price / last[asset].price for asset, price in prices.items() if asset in last}
    if far := [asset for asset, ratio in ratios.items() if not 1 / _FAR_RATIO < ratio < _FAR_RATIO]:
        words = f" is {_times(ratios[far[0]])} the data's last. Check its unit and its currency."
        notes.append(Doubt("The price given for ", Names(far), words, kind="price"))
    newest = max(lines.get("price_date", ()), default="")
    if newest and days_between(newest, date.today().isoformat()) > OLD_DAYS:
        notes.append(f"The newest price is from {newest}: give today's before you trade.")
    return notes


def _times(ratio: float) -> str:
    return f"{ratio:,.0f} times" if ratio > 1 else f"1/{1 / ratio:,.0f} of"


class Decision(NamedTuple):
    """`portfolio` is the one to invest in, before any cash."""

    investment: Investment
    portfolio: Portfolio
    order: Order | None

    @property
    def mix(self) -> Portfolio:
        return self.investment.mix(self.portfolio)
