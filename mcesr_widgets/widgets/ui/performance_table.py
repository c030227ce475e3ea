"""A study's table, in the unit on screen."""

from typing import Any

import pandas as pd

from mcesr_widgets._text import counted
from mcesr_widgets.data.dataset import row_name
from mcesr_widgets.report.units import Units, number
from mcesr_widgets.widgets.ui.markup import hint, table, tag, with_unit


def performance_table(results: pd.DataFrame, units: Units, period: str, kind: str) -> str:
    """Every column of a hold-out or a walk-forward that has a place on screen."""
    sharpe, per = units.rate / units.risk, f"a {units.period}"
    formats: dict[str, tuple[str, str, float, int]] = {
        name: (f"After {counted(int(name.split('_')[-1]), period)}", "%", 100, 1)
        for name in results.columns
        if name.startswith("return_after_")
    }
    is_walk = "turnover" in results
    formats |= {
        "mean_return" if is_walk else "total_return": (
            "Mean return",
            units.label,
            units.rate,
            units.decimals,
        )
        if is_walk
        else ("Total return", "%", 100, 1),
        "volatility": ("Volatility", units.label, units.risk, 1),
        "sharpe_ratio": ("Sharpe ratio", per, sharpe, 2),
        "max_drawdown": ("Max drawdown", "%", 100, 1),
    }
    if is_walk:
        formats["turnover"] = ("Turnover", units.label, units.rate, 0)
    header = ["Portfolio", *(with_unit(title, unit) for title, unit, _, _ in formats.values())]
    rows, ruins = [], []
    for name, figures in results.to_dict("index").items():
        cells: list[Any] = [
            tag(name),
            *(
                number(figures[key] * scale, places)
                for key, (_, _, scale, places) in formats.items()
            ),
        ]
        if is_walk:
            cells.append(_difference(figures, sharpe) if name != "1/N" else "")
        rows.append(cells)
        if pd.notna(figures["ruined_on"]):
            ruins.append(f"{name} lost everything at {row_name(figures['ruined_on'])}.")
    header += [with_unit("Sharpe less 1/N's", "95% interval")] * is_walk
    return table(header, rows, kind) + (hint(" ".join(ruins), "mcesr-warning") if ruins else "")


def _difference(figures: dict[Any, Any], scale: float) -> Any:
    middle, low, high = (figures[f"sharpe_vs_equal{end}"] * scale for end in ("", "_low", "_high"))
    return (
        with_unit(number(middle, 2), f"{number(low, 2)} to {number(high, 2)}")
        if pd.notna(middle)
        else "–"
    )
