"""One portfolio as HTML: its figures, and its weights."""

from collections.abc import Collection
from html import escape

import numpy as np

from mcesr_widgets._text import counted
from mcesr_widgets.core.portfolio import Portfolio, weight_array
from mcesr_widgets.report.html.markup import asset_names, bar, button, hint, length_class
from mcesr_widgets.report.units import Units, number, share
from mcesr_widgets.report.view import View

_LISTED = 8
# Gross exposures from which short positions get a sentence, and from which it is a warning.
_LEVERED, HUGE_EXPOSURE = 1.05, 3.0


def facts_html(portfolio: Portfolio, units: Units, rate_name: str) -> str:
    facts = {
        "Expected return": units.rate_text(portfolio.expected_return),
        "Risk": units.risk_text(portfolio.risk),
    }
    if (rate := portfolio.rate) is not None:
        sharpe = (portfolio.expected_return - rate) / portfolio.risk * units.sharpe
        facts[f"Sharpe ratio at {rate_name}{units.percent(rate)}"] = number(sharpe, 2)
    if portfolio.cross_efficiency is not None:
        facts["Efficiency, on average"] = share(portfolio.cross_efficiency, 2)
        facts["Efficiency, at worst"] = share(portfolio.lowest_efficiency, 2)
    rows = "".join(f"<dt>{escape(name)}</dt><dd>{value}</dd>" for name, value in facts.items())
    return f'<dl class="mcesr-facts">{rows}</dl>'


def exposure_html(portfolio: Portfolio, offers_limit: bool = False) -> str:
    if (gross := portfolio.gross_exposure) < _LEVERED:
        return ""
    words = f"For each 100 invested, it buys {50 * (gross + 1):,.0f} and sells {50 * (gross - 1):,.0f} short."
    if gross < HUGE_EXPOSURE:
        return hint(words)
    return hint(
        f"{words} That is {gross:,.{0 if gross > 20 else 1}f} times your money: a small move could "
        "wipe it out.",
        "mcesr-warning",
    ) + (button("Limit it to 130/30", "limit_gross") if offers_limit else "")


def holdings_html(view: View, portfolio: Portfolio, expanded: Collection[str] = ()) -> str:
    """The largest first. `expanded` may hold "held" and "unheld", the two lists that fold away."""
    weights, assets = weight_array(portfolio), view.efficient.market.assets
    order = np.argsort(-np.abs(weights), kind="stable")
    held = order[: np.count_nonzero(weights)]
    listed = _LISTED - (2 if portfolio.gross_exposure >= _LEVERED else 0)
    first = held if len(held) <= listed + 1 else held[:listed]
    low, high = min(weights.min(), 0), weights.max()

    def rows(places: np.ndarray) -> str:
        chosen = assets[places]
        return "".join(
            f'<li>{name}<i style="{bar(weight, low, high, view.stage.colours.of(asset))}"></i>'
            f"<b>{share(weight)}</b></li>"
            for name, asset, weight in zip(
                asset_names(chosen), chosen, weights[places].tolist(), strict=True
            )
        )

    parts = [rows(first)]
    folded = {"held": held[len(first) :], "unheld": order[len(held) :]}
    for name, places in folded.items():
        if len(places):
            label, total = f"{counted(len(places), 'asset')} not held", ""
            if name == "held":
                label, total = f"{len(places):,} others", f"<b>{share(weights[places].sum())}</b>"
            opener = button(label, "expand", name, expanded=name in expanded)
            parts.append(f'<li class="mcesr-fold">{opener}{total}</li>')
            parts.append(rows(places) if name in expanded else "")
    return f'<ul class="mcesr-holdings {length_class(assets[first])}">{"".join(parts)}</ul>'
