"""The unit and the period of a market's means and risks. A sign or a heading outranks their size."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mcesr_widgets._errors import DataError
from mcesr_widgets._messages import Doubt, Message, Option
from mcesr_widgets._text import name_list
from mcesr_widgets._units import period_name
from mcesr_widgets.data.frequency import frequency_name
from mcesr_widgets.data.reading.cells import vocabulary
from mcesr_widgets.data.reading.formats.grids import SheetGrid
from mcesr_widgets.data.reading.markets.correlations import parsed
from mcesr_widgets.data.reading.markets.headings import (
    BASIS_POINTS,
    kind_of,
    periods_in,
    periods_in_title,
)
from mcesr_widgets.data.reading.markets.vectors import Vector
from mcesr_widgets.data.reading.percent import LEAST_PERCENT, small_for_percent

# No typical asset has a deviation of 120% as a fraction.
_SURELY_PERCENT = 1.2
_YEARLY_MEAN = 0.025
_WILDEST_RISK = 2.5
_HIGH_YEARLY_RISK = 0.45
_ONE_UNIT = Message(
    " Write both in one unit; or, if both really are in percent, set ",
    Option("unit", "percent"),
    ".",
)


@dataclass(eq=False)
class Figure:
    """One number for each asset, and what is written about them."""

    values: np.ndarray
    has_signs: bool = False  # Then the values are fractions already.
    says_percent: bool = False
    periods: int | None = None
    percent_signs: str = "written"  # As for a Grid.


def figure_of(
    vector: Vector, what: str, assets: pd.Index, decimal: str, unit: str | None, notes: list[str]
) -> Figure:
    if vector.repeated:
        raise DataError(
            f"There is more than one {what} for {name_list(vector.repeated)}. Keep one."
        )
    values, has_sign = parsed(vector.cells, decimal, what, assets)
    if (is_blank := np.isnan(values)).any():
        remedy = "Fill it in."
        if vector.others:
            remedy = f"There is one for {name_list(vector.others)}: spell each name in one way."
        raise DataError(f"There is no {what} for {name_list(assets[is_blank])}. {remedy}")
    says_percent = any(map(vocabulary.says_percent, [vector.heading, *vector.table.title]))
    if has_sign.any() and (is_bare := ~has_sign & (values != 0)).any():
        if unit == "percent" or (unit is None and says_percent):
            has_sign = has_sign | is_bare
        elif unit is None:
            notes.append(_lacks_its_sign(values, is_bare, what, assets))
    is_basis_points = bool(BASIS_POINTS.search(vector.heading))
    return Figure(
        values / np.where(has_sign, 100, 10_000 if is_basis_points else 1),
        bool(has_sign.any()) or is_basis_points,
        says_percent,
        _periods(vector),
        vector.table.grid.percent_signs,
    )


def _periods(vector: Vector) -> int | None:
    """By its heading, its table's title or its sheet's name. A file's name may tell of other data."""
    if headed := periods_in(vector.heading):
        return headed[0]
    grid, name = vector.table.grid, vector.table.grid.name
    sheet = name if isinstance(grid, SheetGrid) and kind_of(name) == vector.kind else ""
    stated = periods_in_title(" ".join(vector.table.title)) or periods_in_title(sheet)
    return stated[0] if len(stated) == 1 else None


def _lacks_its_sign(values: np.ndarray, is_bare: np.ndarray, what: str, assets: pd.Index) -> Doubt:
    """0.03 among 8% and 5% may well be a fraction. Anything larger is refused."""
    place = int(np.where(is_bare, np.abs(values), 0).argmax())
    value = values[place]
    cause = (
        f"The {what} of '{assets[place]}' is {value:g}, and lacks the percent sign that others have"
    )
    if abs(value) > 2 * np.abs(values[~is_bare]).max() / 100:
        raise DataError(f"{cause}. Write {value:g}%, or set ", Option("unit", "percent"), ".")
    return Doubt(f"{cause}. It was taken as {100 * value:g}%.", kind="percent")


def in_percent(mean: Figure, risk: Figure, unit: str | None, notes: list[str]) -> tuple[bool, bool]:
    """Whether the means, and the risks, are still to be divided by 100."""
    if unit is not None:
        return unit == "percent" and not mean.has_signs, unit == "percent" and not risk.has_signs
    swing, size = float(np.median(risk.values)), float(np.abs(mean.values).max())
    is_large = swing > _SURELY_PERCENT or swing * (risk.periods or 1) ** 0.5 > _WILDEST_RISK
    risk_in_percent = is_large and not risk.has_signs
    if risk.says_percent and not risk.has_signs:
        risk_in_percent = swing * (risk.periods or mean.periods or 1) ** 0.5 >= LEAST_PERCENT
        if not risk_in_percent:
            notes.append(small_for_percent("risk", swing, risk.percent_signs))
            return size > _SURELY_PERCENT and not mean.has_signs, False
    if mean.has_signs:
        if not (risk_in_percent or risk.has_signs) and swing > 100 * size:
            cause = f"The means are in percent, but a typical risk is {swing:g}, with no sign."
            raise DataError(cause, _ONE_UNIT)
        return False, risk_in_percent
    return _mean_in_percent(mean, risk, risk_in_percent, notes), risk_in_percent


def _mean_in_percent(mean: Figure, risk: Figure, risk_in_percent: bool, notes: list[str]) -> bool:
    swing, size = float(np.median(risk.values)), float(np.abs(mean.values).max())
    # As a fraction, a mean so far above the risk would be too good to be true.
    fits_percent = risk_in_percent or risk.has_signs or size > 2 * risk.values.max()
    if size > _SURELY_PERCENT or (mean.says_percent and fits_percent):
        return True
    if mean.says_percent:
        notes.append(small_for_percent("mean", size, mean.percent_signs))
        return False
    if risk_in_percent and size < swing / 40 and swing > 8:
        cause = f"A typical risk is {swing:g}, as if in percent, but no mean is above {size:g}."
        raise DataError(cause, _ONE_UNIT)
    return risk_in_percent or (risk.has_signs and size > 3 * risk.values.max())


def risk_scale(mean: Figure, risk: Figure, swing: float, notes: list[str]) -> float:
    """What takes the risks, of which `swing` is a typical one as a fraction, to the period of the means."""
    if not mean.periods or not risk.periods or mean.periods == risk.periods:
        return 1.0
    scale = (risk.periods / mean.periods) ** 0.5
    note = (
        f"The risks are {frequency_name(risk.periods)} and the means {frequency_name(mean.periods)}, "
        f"so the risks were multiplied by {scale:.4g}, the square root of the ratio."
    )
    if (yearly := swing * risk.periods**0.5) > _HIGH_YEARLY_RISK:
        note = Doubt(
            f"{note} That makes a typical one {yearly:.0%} a year. If they were yearly already, say so "
            "in their heading."
        )
    notes.append(note)
    return float(scale)


def frequency(headed: int | None, words: str, mean: np.ndarray, notes: list[str]) -> float | None:
    """`headed` is what the columns' own headings say, and `words` has the titles."""
    stated, is_yearly = periods_in(words), np.median(np.abs(mean)) >= _YEARLY_MEAN
    is_plain = len(stated) == 1 and periods_in_title(words) == stated
    # "Annualised, from monthly returns" names two periods; the figures' size tells which holds.
    fitting = (each for each in stated if (each == 1) == is_yearly or is_plain)
    periods = headed or next(fitting, 1 if is_yearly else None)
    taken = (
        f"for a {period_name(periods)}. If they are not"
        if periods
        else "for one period. To see yearly ones"
    )
    notes.append(
        Message(f"The figures were taken as {taken}, set ", Option("periods_per_year"), ".")
    )
    return periods
