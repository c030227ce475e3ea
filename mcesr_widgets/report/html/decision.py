"""The mix, the worth of each holding and the order list, as HTML."""

from collections.abc import Callable
from html import escape
from typing import Any

import numpy as np

from mcesr_widgets._messages import Doubt, doubts_among
from mcesr_widgets._text import counted, label
from mcesr_widgets.core.forecasts import JOINT
from mcesr_widgets.core.orders.order import Order, order_lines, worth_text
from mcesr_widgets.core.portfolio import Portfolio, weight_array
from mcesr_widgets.report.html.markup import Markup, asset_names, bar, hint, table, with_unit
from mcesr_widgets.report.units import Units, number, share
from mcesr_widgets.report.view import View

_LISTED = 15


def mix_sentence(mix: Portfolio, name: str, units: Units) -> str:
    """`name` is that of the portfolio in the mix."""
    held = "your own portfolio" if name == "Mine" else f"the {escape(name)} portfolio"
    basis = " under the forecasts" * (name == JOINT)
    split = f"All of the money is in {held}"
    if mix.cash >= 5e-4:
        split = f"Put <b>{share(1 - mix.cash)}</b> in {held} and <b>{share(mix.cash)}</b> in cash"
    elif mix.cash <= -5e-4:
        split = (
            f"Borrow <b>{share(-mix.cash)}</b> of your money, and put "
            f"<b>{share(1 - mix.cash)}</b> in {held}"
        )
    return (
        f'<p class="mcesr-answer">{split}: an expected return of {units.rate_text(mix.expected_return)}'
        f"{basis}, at a risk of {units.risk_text(mix.risk)}.</p>"
    ) + "".join(hint(note, "mcesr-warning") for note in mix.notes)


def money_and_risk_html(view: View, mix: Portfolio) -> str:
    weights, risks = weight_array(mix), mix.risk_contributions.to_numpy()
    held = np.argsort(-np.abs(weights), kind="stable")[: np.count_nonzero(weights)]
    listed, rest = held[:_LISTED], held[_LISTED:]
    assets = view.assets[listed]
    figures = [
        (name, view.background.colours.of(asset), weights[i], risks[i])
        for name, asset, i in zip(asset_names(assets, view.assets), assets, listed, strict=True)
    ]
    if len(rest):
        figures.append(
            (Markup(f"{len(rest):,} others"), "rest", weights[rest].sum(), risks[rest].sum())
        )
    if mix.cash:
        figures.append((Markup("Cash" if mix.cash > 0 else "Borrowed"), "rest", mix.cash, 0.0))
    values = [0.0, *(value for row in figures for value in row[2:])]
    rows = [
        [
            name,
            *(
                Markup(
                    f'<div style="{bar(v, min(values), max(values), pen)}">{number(100 * v, 1)}</div>'
                )
                for v in pair
            ),
        ]
        for name, pen, *pair in figures
    ]
    header = [
        "Asset",
        with_unit("Share of the money", "%"),
        with_unit("Share of the risk", "% of the variance"),
    ]
    return table(header, rows, "mcesr-weights mcesr-long")


def further_holdings_html(found: dict[int, Portfolio], chosen: int) -> str:
    rows: list[list[object]] = []
    for count, each in found.items():
        score, before = each.cross_efficiency or 0.0, found.get(count - 1)
        gain = (
            ""
            if before is None
            else f"+{number(100 * (score - (before.cross_efficiency or 0)), 2)}"
        )
        words = counted(count, "asset")
        rows.append(
            [
                Markup(f"<b>{words}</b>" if count == chosen else words),
                number(100 * score, 2),
                gain.replace("+−", "−"),
                f"within {share(max(each.gap, 0.001))}" if each.gap else "proved",
            ]
        )
    header = [
        "At most",
        with_unit("Efficiency", "on average, %"),
        with_unit("Gain on the row above", "points"),
        "The best?",
    ]
    return table(header, rows, "mcesr-further")


def order_html(order: Order, most: int | None = None, worded: Callable[[str], str] = str) -> str:
    """The largest trades first, sales before purchases, since they pay for them. Doubts stand above."""
    lines = order_lines(order)
    has_prices = "price" in lines
    values = (lines["trade"] * (lines["price"] if has_prices else 1)).to_numpy()
    places = np.lexsort((-np.abs(values), values >= 0))[:most]

    def size(amount: float) -> str:
        """A fraction of a share is given whole, or too many would be sold."""
        return number(amount, 6).rstrip("0").rstrip(".") if has_prices else number(amount, 2)

    rows: list[list[object]] = []
    listed = lines.iloc[places]
    for place, asset, line in zip(places, listed.index, listed.to_dict("records"), strict=True):
        verb = "Buy" if line["trade"] > 0 else "Sell"
        trade = Markup(f"<b>{verb} {size(abs(line['trade']))}</b>") if line["trade"] else "Keep"
        money = [_price(line), number(values[place], 2)] if has_prices else []
        held = size(line["held"]), size(line["target"])
        rows.append([label(asset), trade, *money, *held, share(line["weight"])])
    unit = "shares" if has_prices else "money"
    header = [
        "Asset",
        with_unit("Order", unit),
        *([with_unit("Price", "and its date"), "Cost"] if has_prices else []),
        with_unit("Held now", unit),
        with_unit("Afterwards", unit),
        "Weight",
    ]
    cash = f"{'Cash left' if order.cash >= 0 else 'Borrowed'}: {abs(order.cash):,.2f}."
    words = [worded(note) for note in order.notes if not isinstance(note, Doubt)]
    if len(places) < len(lines):
        words.append(f"These are {len(places)} of {len(lines):,} assets; the download has all.")
    doubts = "".join(hint(worded(note), "mcesr-warning") for note in doubts_among(order.notes))
    rest = hint(f"{worth_text(order)} {cash}", "mcesr-chosen") + "".join(map(hint, words))
    return doubts + table(header, rows, "mcesr-orders") + rest


def _price(line: Any) -> Markup:
    figure = number(line["price"], 2 if line["price"] >= 1 else 4)
    return with_unit(
        f"{line.get('currency', '')} {figure}".strip(), line.get("price_date") or "no date"
    )
