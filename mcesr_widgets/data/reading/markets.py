"""What a market's table means: percent or fractions, correlations or covariances, and for how long."""

import re

import numpy as np
import pandas as pd

from mcesr_widgets._errors import DataError
from mcesr_widgets._messages import Message, Option
from mcesr_widgets._text import name_list
from mcesr_widgets._units import period_name
from mcesr_widgets.data.assumptions import Assumptions, moment_doubts, valid_correlations
from mcesr_widgets.data.reading.cells import numerals, vocabulary
from mcesr_widgets.data.reading.formats.grids import Grid
from mcesr_widgets.data.reading.layout.market_table import MarketTable, find_market
from mcesr_widgets.data.reading.options import Options
from mcesr_widgets.data.size import require_assets

_PERIOD_WORDS = {1: r"annu|year|p\.a\.", 4: "quarter", 12: "month", 52: "week", 252: r"daily|\bday"}
# No typical asset has a deviation of 120% as a fraction.
_SURELY_PERCENT = 1.2
_YEARLY_MEAN = 0.025


def read_market(grids: list[Grid], options: Options, notes: list[str]) -> Assumptions:
    if options.table is not None:
        grids = _chosen(grids, options.table)
    table = find_market(grids)
    require_assets(len(table.assets))
    if "mean" not in table.vectors:
        raise DataError("No expected returns were found. Add a column named Mean.")
    assets = pd.Index(table.assets)
    cells = [cell for row in (*table.vectors.values(), *table.matrix[:50]) for cell in row]
    decimal = options.decimal or max(numerals.decimal_marks(cells), default=".")
    mean, risk, matrix = _in_fractions(table, assets, decimal, options.unit, notes)
    correlations = valid_correlations(matrix, assets, bool(options.nearest_valid), notes)
    periods = options.periods_per_year or _frequency(table.words, mean, notes)
    covariance = pd.DataFrame(correlations * np.outer(risk, risk), assets, assets)
    notes += moment_doubts(mean, covariance.to_numpy(), periods)
    return Assumptions(pd.Series(mean, assets), covariance, periods, tuple(notes))


def _chosen(grids: list[Grid], wanted: str | int) -> list[Grid]:
    text = str(wanted).casefold()
    found = [
        grid for number, grid in enumerate(grids, 1) if text in (str(number), grid.name.casefold())
    ]
    found = found or [grid for grid in grids if text in grid.name.casefold()]
    if len(found) != 1:
        names = name_list(grid.name for grid in grids)
        raise DataError(
            f"No one sheet matches '{wanted}'. Set ", Option("table"), f" to one of {names}."
        )
    return found


def _numbers(
    cells: list[str], decimal: str, what: str, assets: pd.Index
) -> tuple[np.ndarray, bool]:
    """The values, with a percent sign applied, and whether there was one."""
    values, percent, is_text = numerals.parse(np.array(cells, dtype=object), decimal)
    if is_text.any():
        place = int(is_text.argmax())
        raise DataError(
            f"The {what} of '{assets[place]}' is '{cells[place]}', which is no number. Correct it."
        )
    return np.where(percent, values / 100, values), bool(percent.any())


def _vector(
    table: MarketTable, kind: str, decimal: str, assets: pd.Index
) -> tuple[np.ndarray, bool]:
    values, has_sign = _numbers(table.vectors[kind], decimal, kind, assets)
    if np.isnan(values).any():
        raise DataError(
            f"There is no {kind} for {name_list(assets[np.isnan(values)])}. Fill it in."
        )
    return values, has_sign


def _full_matrix(table: MarketTable, decimal: str, assets: pd.Index) -> np.ndarray:
    rows = zip(table.matrix, assets, strict=True)
    matrix = np.array(
        [
            _numbers(row, decimal, f"entry for '{name}' in the column", assets)[0]
            for row, name in rows
        ]
    )
    # Zeros may stand for the triangle that is not given.
    for triangle in (np.triu_indices(len(matrix), 1), np.tril_indices(len(matrix), -1)):
        if not np.nan_to_num(matrix[triangle]).any() and not np.isnan(matrix.T[triangle]).all():
            matrix[triangle] = np.nan
            break
    matrix = np.where(np.isnan(matrix), matrix.T, matrix)
    if (is_blank := np.isnan(matrix) & ~np.eye(len(matrix), dtype=bool)).any():
        pair = name_list(assets[np.argwhere(is_blank)[0]])
        raise DataError(f"The matrix has no entry for {pair}. Fill it in; 0 means unrelated.")
    gaps = np.nan_to_num(np.abs(matrix - matrix.T))
    if gaps.max() > 1e-6 * np.nan_to_num(np.abs(matrix)).max():
        i, j = np.unravel_index(gaps.argmax(), gaps.shape)
        raise DataError(
            f"The matrix has {matrix[i, j]:g} for '{assets[int(i)]}' with '{assets[int(j)]}', but "
            f"{matrix[j, i]:g} the other way round. Correct one of them."
        )
    return (matrix + matrix.T) / 2


def _in_fractions(
    table: MarketTable, assets: pd.Index, decimal: str, unit: str | None, notes: list[str]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The means, the deviations and the correlations."""
    matrix = _full_matrix(table, decimal, assets)
    diagonal = matrix.diagonal().copy()
    mean, mean_has_sign = _vector(table, "mean", decimal, assets)
    kind = next((each for each in ("deviation", "variance") if each in table.vectors), None)
    is_correlation = np.isnan(diagonal).all() or any(np.allclose(diagonal, one) for one in (1, 100))
    if kind is None and is_correlation:
        raise DataError(
            "There are correlations, but no standard deviations. Add a column named Std dev."
        )
    given, risk_has_sign = _vector(table, kind, decimal, assets) if kind else (diagonal, False)
    if (is_flat := ~(given > 0) | ~(is_correlation | (diagonal > 0))).any():
        raise DataError(
            f"The risk of {name_list(assets[is_flat])} is not above zero. Correct it; or, if that is "
            "the risk-free asset, leave it out and let the interval stand for its rate."
        )
    risk = given if kind == "deviation" else np.sqrt(given)
    if is_correlation:
        np.fill_diagonal(matrix, 0.0)
        matrix /= (
            100 if diagonal[0] == 100 or (np.isnan(diagonal[0]) and np.abs(matrix).max() > 5) else 1
        )
        np.fill_diagonal(matrix, 1.0)
    else:
        matrix /= np.sqrt(np.outer(diagonal, diagonal))
        ratios = np.log10(np.sqrt(diagonal) / risk)
        if (is_off := np.abs(ratios - round(float(np.median(ratios)))) > 0.03).any():
            raise DataError(
                f"The matrix's diagonal is neither 1 nor the variance of {name_list(assets[is_off])}. "
                "Correct the matrix or the standard deviation."
            )
    risk_in_percent, mean_in_percent = _percent(
        mean, risk, unit, table.words, mean_has_sign or risk_has_sign
    )
    mean = mean / (100 if mean_in_percent and not mean_has_sign else 1)
    risk = risk / (100 if risk_in_percent and not risk_has_sign else 1)
    words = {True: "in percent", False: "as fractions"}
    notes.append(
        f"Read means {words[mean_in_percent or mean_has_sign]}, risks "
        f"{words[risk_in_percent or risk_has_sign]}, and "
        f"{'correlations' if is_correlation else 'covariances'}."
    )
    return mean, risk, matrix


def _percent(
    mean: np.ndarray, risk: np.ndarray, unit: str | None, words: str, has_sign: bool
) -> tuple[bool, bool]:
    """Whether the risks, and the means, are in percent where they carry no sign."""
    if unit is not None:
        return unit == "percent", unit == "percent"
    swing, size = float(np.median(risk)), float(np.abs(mean).max())
    risk_in_percent = swing > _SURELY_PERCENT
    if (
        risk_in_percent
        and size < swing / 40
        and swing > 8
        and not has_sign
        and not vocabulary.says_percent(words)
    ):
        raise DataError(
            f"A typical risk is {swing:g}, as if in percent, but no mean is above {size:g}. Write both "
            "in one unit, or set ",
            Option("unit", "percent"),
            ".",
        )
    return risk_in_percent, risk_in_percent or size > _SURELY_PERCENT


def _frequency(words: str, mean: np.ndarray, notes: list[str]) -> float | None:
    stated = [
        periods for periods, pattern in _PERIOD_WORDS.items() if re.search(pattern, words, re.I)
    ]
    is_yearly = np.median(np.abs(mean)) >= _YEARLY_MEAN
    # "Annualised, from monthly returns" names two periods; the figures' size tells which holds.
    periods = next((each for each in stated if (each == 1) == is_yearly or len(stated) == 1), None)
    periods = periods or (1 if is_yearly else None)
    taken = (
        f"for a {period_name(periods)}. If they are not"
        if periods
        else "for one period. To see yearly ones"
    )
    notes.append(
        Message(f"The figures were taken as {taken}, set ", Option("periods_per_year"), ".")
    )
    return periods
