"""An order list, as a result."""

from dataclasses import dataclass
from html import escape

import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Order:
    """What to buy and sell.

    Attributes
    ----------
    table : DataFrame, a row for each asset
        The shares that are `held` now, the `target`, and the `trade` between them; the `price` of one;
        and the `weight` that the target has. Where the prices came with them, a `price_date` and a
        `currency` follow.
    cash : float
        The money left afterwards; below zero if it is borrowed.
    notes : tuple of str
        What was assumed, and any old price or broken limit.
    fees : float
        What the trades cost. The cash is after them.
    """

    table: pd.DataFrame
    cash: float
    notes: tuple[str, ...] = ()
    fees: float = 0.0

    def _words(self) -> list[str]:
        return [f"{worth_text(self)} Cash afterwards: {self.cash:z,.2f}.", *self.notes]

    def __repr__(self) -> str:
        lines = order_lines(self)
        return "\n".join([lines.to_string() if len(lines) else "Nothing to trade.", *self._words()])

    def _repr_html_(self) -> str:
        table = order_lines(self).to_html(max_rows=60)
        words = "".join(f"<p>{escape(each)}</p>" for each in self._words())
        return f'<div class="tex2jax_ignore mathjax_ignore">{table}{words}</div>'


def worth_text(order: Order) -> str:
    """A misread holding or price shows in these totals at a glance."""
    lines = order_lines(order)
    before, after = (
        float((lines[name] * lines.get("price", 1)).sum()) for name in ("held", "target")
    )
    fees = f" The fees are {order.fees:,.2f}." if order.fees else ""
    return f"The holdings are worth {before:z,.2f} now, and {after:z,.2f} afterwards.{fees}"


def order_lines(order: Order) -> pd.DataFrame:
    """The assets that are held before or after."""
    return order.table[order.table[["held", "target"]].any(axis=1)]
