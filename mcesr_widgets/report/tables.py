"""Results as labelled tables."""

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from mcesr_widgets._messages import as_message
from mcesr_widgets._text import counted, label
from mcesr_widgets.core.orders.order import Order, order_lines
from mcesr_widgets.core.portfolio import Portfolio, averages_of
from mcesr_widgets.report.units import Units

MOST_LISTED = 20


def weights_table(portfolios: dict[str, Portfolio]) -> pd.DataFrame:
    """A row for each asset and a column for each portfolio."""
    return _by_asset(pd.DataFrame({name: each.weights for name, each in portfolios.items()}))


def _by_asset(table: pd.DataFrame) -> pd.DataFrame:
    return table.set_axis(table.index.to_flat_index().map(_flat)).rename_axis("asset")


def _flat(asset: Any) -> Any:
    return label(asset) if isinstance(asset, tuple) else asset


def figures_table(portfolios: dict[str, Portfolio], units: Units) -> pd.DataFrame:
    """The comparison table, with each column's unit in its name."""

    def scaled(value: float | None, factor: float) -> float:
        return float("nan") if value is None else value * factor

    rows = {
        name: {
            f"return ({units.label})": each.expected_return * units.rate,
            f"risk ({units.label})": each.risk * units.risk,
            "cross-efficiency (%)": scaled(each.cross_efficiency, 100),
            "lowest efficiency (%)": scaled(each.lowest_efficiency, 100),
            "gross exposure (%)": 100 * each.gross_exposure,
            f"tangent at ({units.label})": scaled(each.rate, units.rate),
            f"r_min ({units.label})": scaled(each.interval and each.interval[0], units.rate),
            f"r_max ({units.label})": scaled(each.interval and each.interval[1], units.rate),
            f"Sharpe ratio at r* (a {units.period})": scaled(
                sharpe_at_best_rate(each, portfolios), units.sharpe
            ),
        }
        for name, each in portfolios.items()
    }
    if any(each.turnover is not None for each in portfolios.values()):
        for name, each in portfolios.items():
            rows[name]["turnover (%)"] = scaled(each.turnover, 100)
    for name, each in portfolios.items():
        rows[name] |= {f"average {score}": value for score, value in averages_of(each).items()}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("portfolio")


def sharpe_at_best_rate(portfolio: Portfolio, portfolios: dict[str, Portfolio]) -> float | None:
    """Per period, at the MCESR's r*, so that all are compared at one rate."""
    best = portfolios.get("MCESR")
    if best is None or best.rate is None:
        return None
    return (portfolio.expected_return - best.rate) / portfolio.risk


def corners_table(corners: Sequence[Portfolio], units: Units) -> pd.DataFrame:
    """A row for each corner, with its weights as fractions."""
    named = {each.name: each for each in corners}
    figures = figures_table(named, units).iloc[:, :2]
    return pd.concat([figures, weights_table(named).T], axis=1).rename_axis("corner")


def mix_table(mix: Portfolio, name: str) -> pd.DataFrame:
    """Each asset's share of the money and of the risk, as fractions; then the cash."""
    table = _by_asset(pd.DataFrame({"weight": mix.weights, "risk share": mix.risk_contributions}))
    return (
        pd.concat([table, pd.DataFrame([[mix.cash, 0.0]], ["(cash)"], table.columns)])
        .rename_axis("asset")
        .assign(portfolio=name)
    )


def order_table(order: Order, name: str, worded: Callable[[str], str] = str) -> pd.DataFrame:
    """The assets that are held before or after, and then the cash.

    Each note stands beside the assets that it is about, or else beside the cash. `name` is
    that of the portfolio which the order buys.
    """
    lines = order_lines(order)
    if "price" in lines:
        lines = lines.reindex(columns=[*lines.columns[:5], "price_date", "currency"])
    notes: dict[Any, list[str]] = {asset: [] for asset in lines.index}
    general: list[str] = []
    for note in order.notes:
        for beside in [notes[a] for a in as_message(note).assets if a in notes] or [general]:
            beside.append(worded(note))
    table = _by_asset(lines.assign(note=[" ".join(each) for each in notes.values()]))
    weight = 1 - table["weight"].sum() if order.cash else 0.0
    if order.fees:
        general.append(f"This is after fees of {order.fees:.2f}.")
    cash = pd.DataFrame(
        {"target": round(order.cash, 8), "weight": weight, "note": " ".join(general)}, ["(cash)"]
    )
    return pd.concat([table.astype(object), cash]).rename_axis("asset").assign(portfolio=name)


def largest_weights(portfolio: Portfolio) -> list[tuple[str, float]]:
    """What it holds, by name and the largest first; the smallest of many summed, and then any cash."""
    held = portfolio.weights[lambda each: each != 0]
    held = held.sort_values(key=abs, ascending=False, kind="stable")
    count = MOST_LISTED if len(held) > MOST_LISTED + 1 else len(held)
    listed, rest = held.iloc[:count].sort_values(ascending=False, kind="stable"), held.iloc[count:]
    rows = [(label(asset), float(weight)) for asset, weight in listed.items()]
    # Netted, large long and short positions would pass for a small one.
    sides = {"long": rest[rest > 0], "short": rest[rest < 0]}
    for side, each in sides.items():
        if len(each):
            name = counted(len(each), "other") + f", {side}" * bool(len(sides["short"]))
            rows.append((name, float(each.sum())))
    if portfolio.cash:
        rows.append(("(cash)" if portfolio.cash > 0 else "(loan)", portfolio.cash))
    return rows


def full_name(portfolio: Portfolio) -> str:
    """With `max_assets` its name is still MCESR, which alone would be taken for the other one."""
    if portfolio.gap is None or " of " in portfolio.name:
        return portfolio.name
    count = counted(int((portfolio.weights != 0).sum()), "asset")
    return portfolio.name.replace("MCESR", f"MCESR of {count}", 1)
