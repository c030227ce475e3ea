"""From weights to whole shares."""

from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from mcesr_widgets._checks import finite_number
from mcesr_widgets._errors import DataError, InfeasibleError
from mcesr_widgets._messages import ByReader, Option
from mcesr_widgets._text import name_list
from mcesr_widgets.core.market import Array, align, require_finite

TIME_LIMIT = 10.0
# Sums of prices are exact only to about this share of the money.
_ROUNDING = 1e-13
_MOST_SHARES = 1e13


@dataclass(frozen=True, eq=False, repr=False)
class Order:
    """What to buy and sell.

    Attributes
    ----------
    table : DataFrame, a row for each asset
        The shares that are `held` now, the `target`, and the `trade` between them; the `price` of one;
        and the `weight` that the target has.
    cash : float
        The money left afterwards; below zero if it is borrowed.
    notes : tuple of str
        What was assumed.
    """

    table: pd.DataFrame
    cash: float
    notes: tuple[str, ...] = ()

    def _shown(self) -> pd.DataFrame:
        return self.table[self.table[["held", "target"]].any(axis=1)]

    def _words(self) -> str:
        return " ".join([f"Cash afterwards: {self.cash:z,.2f}.", *self.notes])

    def __repr__(self) -> str:
        return f"{self._shown().to_string()}\n{self._words()}"

    def _repr_html_(self) -> str:
        table, words = self._shown().to_html(max_rows=60), escape(self._words())
        return f'<div class="tex2jax_ignore mathjax_ignore">{table}<p>{words}</p></div>'


def whole_shares(
    weights: pd.Series, cash: float, amount: float, prices: Any, holdings: Any, time_limit: float
) -> Order:
    """`cash` is the share of the money that the weights leave."""
    if prices is None:
        raise DataError(
            "There are no prices, as when the data holds returns. Give ",
            Option("prices"),
            " for the assets",
            ByReader("; or, for amounts of money, multiply the weights by the amount", command=""),
            ".",
        )
    weights, held, notes = _with_holdings(weights, holdings, prices)
    is_used = (weights.to_numpy() != 0) | (held != 0)
    price = _prices(prices, weights.index, is_used)
    wealth = _wealth(amount, float(held[is_used] @ price[is_used]))
    wanted, target = weights.to_numpy() != 0, np.zeros(len(held), dtype=np.int64)
    if wanted.any():
        ideal = wealth * weights.to_numpy()[wanted] / price[wanted]
        target[wanted], is_proved = _nearest(ideal, price[wanted], cash * wealth, time_limit)
        if not is_proved:
            notes.append(
                f"This is the closest list found in {time_limit:g} s; a closer one may exist."
            )
    if np.array_equal(held, held.round()):
        held = held.astype(np.int64)
    else:
        notes.append("Fractions of a share that are held now are traded, to leave whole shares.")
    values = np.where(wanted, target * price, 0.0)
    if (too_dear := wanted & (target == 0) & (np.abs(weights) >= 0.01)).any():
        notes.append(
            f"The money is too little for one share of {name_list(weights.index[too_dear])}."
        )
    columns = {"held": held, "target": target, "trade": target - held, "price": price}
    table = pd.DataFrame(columns | {"weight": values / wealth}, weights.index)
    left = wealth - float(values.sum())
    return Order(table, 0.0 if abs(left) < 10 * _ROUNDING * wealth else left, tuple(notes))


def amounts_of_money(weights: pd.Series, cash: float, amount: float, holdings: Any) -> Order:
    """For data with no prices: the holdings and the table are in money."""
    weights, held, notes = _with_holdings(weights, holdings, None)
    wealth = _wealth(amount, float(held.sum()))
    target = wealth * weights
    table = pd.DataFrame(
        {"held": held, "target": target, "trade": target - held, "weight": weights}
    )
    return Order(
        table, cash * wealth, ("With no prices, the figures are amounts of money.", *notes)
    )


def _with_holdings(
    weights: pd.Series, holdings: Any, prices: Any
) -> tuple[pd.Series, Array, list[str]]:
    """A holding outside the portfolio is sold, provided that it has a price."""
    notes = []
    if hasattr(holdings, "items") and hasattr(prices, "items"):
        priced = {name for name, _ in prices.items()}
        if others := [a for a, _ in holdings.items() if a not in weights.index and a in priced]:
            weights = pd.concat([weights, pd.Series(0.0, pd.Index(others))])
            notes.append(f"Sold, since the portfolio does not draw on it: {name_list(others)}.")
    held = align({} if holdings is None else holdings, weights.index, "holdings", missing=0.0)
    require_finite(held, weights.index, "The holding")
    return weights, held, notes


def _prices(prices: Any, assets: pd.Index, is_used: np.ndarray) -> Array:
    if isinstance(prices, pd.DataFrame):
        raise DataError("prices is a table. Give one price for each asset, such as its last row.")
    if hasattr(prices, "items"):
        pairs = [(name, price) for name, price in prices.items() if name in assets]
        prices = pd.Series(
            [p for _, p in pairs], pd.Index([n for n, _ in pairs], tupleize_cols=False)
        )
    price = align(prices, assets, "prices", missing=np.nan)
    if (is_missing := is_used & np.isnan(price)).any():
        raise DataError(
            f"There is no price for {name_list(assets[is_missing])}. Add it to ",
            Option("prices"),
            ".",
        )
    if (is_bad := is_used & ~((price > 0) & np.isfinite(price))).any():
        raise DataError(
            f"The price of '{assets[is_bad][0]}' is {price[is_bad][0]:g}. Give a price above zero."
        )
    return price


def _wealth(amount: float, held: float) -> float:
    if (wealth := finite_number("amount", amount) + held) <= 0:
        raise InfeasibleError(
            f"The holdings are worth {held:,.2f}, so with {float(amount):,.2f} of new money there is "
            "nothing to invest. Raise ",
            Option("amount"),
            ".",
        )
    return wealth


def _nearest(ideal: Array, price: Array, cash: float, time_limit: float) -> tuple[Array, bool]:
    """Whole shares with the least distance in money from `ideal` and `cash`; and whether that is proved.

    The variables are the steps from the shares rounded down, each asset's distance, and that of the cash.
    """
    # Imported here because it takes longer than tracing most frontiers.
    from scipy import sparse
    from scipy.optimize import Bounds, LinearConstraint, milp

    if np.abs(ideal).max() > _MOST_SHARES:
        raise DataError(
            f"That would be {np.abs(ideal).max():.3g} shares. Check the amount and the prices."
        )
    n, down, unit = len(ideal), np.floor(ideal), float(np.median(price))
    part, cost = ideal - down, price / unit
    spare, eye = float(part @ cost), sparse.identity(n)
    # The third is the chord between rounding down and up, which spares the solver most branching.
    slopes = [eye, -eye, sparse.diags(2 * part - 1)]
    rows = [[slope, eye, None] for slope in slopes]
    rows += [[sign * cost[None, :], None, np.ones((1, 1))] for sign in (1, -1)]
    distances = LinearConstraint(
        sparse.bmat(rows), np.concatenate([part, -part, part, [spare, -spare]])
    )
    # A long position may not turn short, nor a short one long.
    lowest = np.append(np.where(ideal > 0, -down, -np.inf), np.zeros(n + 1))
    highest = np.append(np.where(ideal > 0, np.inf, -down), np.full(n + 1, np.inf))
    room = np.inf if cash < 0 else spare + cash / unit + _ROUNDING * float(np.abs(ideal) @ cost)
    # The solver may overspend by its own tolerance; if it does, ask again with less.
    for margin in (0.0, 1e-5 * float(cost.max())):
        budget = LinearConstraint(np.append(cost, np.zeros(n + 1)), ub=room - margin)
        result = milp(
            np.concatenate([np.zeros(n), cost, [1.0]]),
            constraints=[distances, budget],
            integrality=np.arange(2 * n + 1) < n,
            bounds=Bounds(lowest, highest),
            options={"mip_rel_gap": 1e-9, "time_limit": time_limit},
        )
        if result.x is not None and (steps := result.x[:n].round()) @ cost <= room:
            return down + steps, result.status == 0
    return down, False
