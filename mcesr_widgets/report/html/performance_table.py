"""A study's table, in the unit on screen."""

import math
from typing import Any

import pandas as pd

from mcesr_widgets._text import counted
from mcesr_widgets._units import period_name
from mcesr_widgets.data.rows import row_name
from mcesr_widgets.report.html.markup import hint, table, tag, with_unit
from mcesr_widgets.report.units import Units, number


def performance_table(
    results: pd.DataFrame, units: Units, periods_per_year: float | None, kind: str
) -> str:
    """Every column of a hold-out or a walk-forward that has a place on screen."""
    sharpe, is_walk = units.sharpe, "turnover" in results
    # By column: its title, its unit, the factor to that unit, and its decimals.
    formats: dict[str, tuple[str, str, float, int]] = {
        name: (f"After {_length(int(name.split('_')[-1]), periods_per_year)}", "%", 100, 1)
        for name in results.columns
        if name.startswith("return_after_")
    }
    if is_walk:
        formats["mean_return"] = ("Mean return", units.label, units.rate, units.decimals)
    else:
        formats["total_return"] = ("Total return", "%", 100, 1)
    formats |= {
        "volatility": ("Risk", units.label, units.risk, 1),
        "sharpe_ratio": ("Sharpe ratio", f"a {units.period}", sharpe, 2),
        "max_drawdown": ("Max drawdown", "%", 100, 1),
    }
    if is_walk:
        formats["turnover"] = ("Turnover", units.label, units.rate, 0)
    if "tracking_error" in results:
        formats["tracking_error"] = ("Tracking error", units.label, units.risk, 1)
        formats["information_ratio"] = ("Information ratio", f"a {units.period}", sharpe, 2)
    header = ["Portfolio", *(with_unit(title, unit) for title, unit, _, _ in formats.values())]
    rows, ruins = [], []
    for name, figures in results.to_dict("index").items():
        cells: list[Any] = [
            tag(str(name)),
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
    if is_walk:
        header.append(with_unit("Sharpe less 1/N's", "95% interval"))
    return table(header, rows, kind) + (hint(" ".join(ruins), "mcesr-warning") if ruins else "")


def round_horizons(length: int, periods_per_year: float | None) -> list[int]:
    """Up to four round lengths, in periods, that are shorter than a test."""
    if periods_per_year is None:
        lengths = [step * 10**power for power in range(6) for step in (1, 5)]
    else:
        years = (1, 3, 5, 10) if length > periods_per_year else (1 / 12, 1 / 4, 1 / 2)
        lengths = [round(each * periods_per_year) for each in years]
    return sorted({each for each in lengths if 0 < each < length})[-4:]


def _length(periods: int, periods_per_year: float | None) -> str:
    for name, per_year in (("year", 1), ("month", 12)):
        count = round(periods * per_year / (periods_per_year or math.inf))
        if periods_per_year and round(count * periods_per_year / per_year) == periods:
            return counted(count, name)
    return counted(periods, period_name(periods_per_year))


def _difference(figures: dict[Any, Any], scale: float) -> Any:
    middle, low, high = (figures[f"sharpe_vs_equal{end}"] * scale for end in ("", "_low", "_high"))
    return (
        with_unit(number(middle, 2), f"{number(low, 2)} to {number(high, 2)}")
        if pd.notna(middle)
        else "–"
    )
