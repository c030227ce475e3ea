"""Whether figures are prices, returns or an interest rate, and in which unit."""

import warnings
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from mcesr_widgets._errors import DataError
from mcesr_widgets._messages import Doubt, Message, Option
from mcesr_widgets._text import name_list
from mcesr_widgets.data.frequency import frequency_name, infer_periods_per_year
from mcesr_widgets.data.reading.cells import vocabulary
from mcesr_widgets.data.reading.layout.shapes import Figures
from mcesr_widgets.data.reading.options import Options
from mcesr_widgets.data.reading.rates import read_rate
from mcesr_widgets.data.risk_free import RiskFree
from mcesr_widgets.data.rows import row_name

# A price typically moves by less than this share of itself in a period; a return by more.
_STEADY = 0.3
# Typical yearly swings, read as fractions. Few assets swing by 120% and none by 250%, while
# nearly all swing by 2.5%. In between, the numbers alone do not tell.
_SURELY_FRACTION, _SURELY_PERCENT = 1.2, 2.5
_HIGHEST_RATE = 30
_SAMPLE_ROWS = 128


@dataclass(eq=False)
class Series:
    """Prices, or simple returns as fractions, with gaps still in them."""

    values: pd.DataFrame
    are_prices: bool
    periods_per_year: float | None
    rates: list[RiskFree] = field(default_factory=list)
    last_prices: pd.Series | None = None


@dataclass(frozen=True)
class _Behaviour:
    """For each column: its typical size, whether it moves like a level, and whether it goes negative."""

    size: np.ndarray
    is_steady: np.ndarray
    has_losses: np.ndarray
    is_mostly_positive: np.ndarray

    @classmethod
    def of(cls, values: np.ndarray) -> "_Behaviour":
        stride = max(1, len(values) // _SAMPLE_ROWS)
        before, after = values[:-1:stride], values[1::stride]
        with np.errstate(divide="ignore", invalid="ignore"):
            moves = np.abs(after - before) / np.maximum(np.abs(before), np.abs(after))
        size, move = _median(np.abs(values[::stride])), _median(moves)
        # A column that the sample all but missed is measured in full.
        if stride > 1 and len(sparse := np.flatnonzero(np.isfinite(moves).sum(axis=0) < 10)):
            for column in sparse:
                present = values[np.isfinite(values[:, column]), column][:_SAMPLE_ROWS, None]
                own = cls.of(present)
                size[column], move[column] = own.size[0], 0.0 if own.is_steady[0] else 1.0
        return cls(
            size,
            ~(move > _STEADY),
            np.asarray((values < 0).any(axis=0)),
            ~(_median(values[::stride]) <= 0),
        )

    def of_columns(self, chosen: np.ndarray) -> "_Behaviour":
        return _Behaviour(*(each[chosen] for each in vars(self).values()))


def _median(values: np.ndarray) -> np.ndarray:
    """By column, ignoring NaN; many times as fast as numpy's on a wide table."""
    if len(values) == 0:
        return np.full(values.shape[1], np.nan)
    middle = np.maximum((~np.isnan(values)).sum(axis=0) - 1, 0) // 2
    return np.sort(values, axis=0)[middle, np.arange(values.shape[1])]


def interpret(figures: Figures, context: str, options: Options, notes: list[str]) -> Series:
    """`context` is the title and other words above the table."""
    values = figures.values
    is_empty = np.isnan(values.to_numpy()).all(axis=0)
    if is_empty.all():
        raise DataError(
            "The table has no figures. If a workbook has formulas, open and save it first."
        )
    if is_empty.any():
        notes.append(f"Left out {name_list(values.columns[is_empty])}: no figures at all.")
        values = values.loc[:, ~is_empty]
    signs = figures.has_percent_sign[~is_empty]
    periods = options.periods_per_year or infer_periods_per_year(values.index)
    behaviour = _Behaviour.of(values.to_numpy())

    is_rate = _rate_columns(values, behaviour, options)
    rates, assets = values.loc[:, is_rate], values.loc[:, ~is_rate] if is_rate.any() else values
    series = Series(assets, False, periods)
    in_percent = None
    if not is_rate.all():
        behaviour, asset_signs = behaviour.of_columns(~is_rate), signs[~is_rate]
        if (is_odd := _odd_ones(assets, behaviour, asset_signs, options.kind)).any():
            like = "returns" if options.kind == "prices" else "prices or balances"
            notes.append(f"Left out {name_list(assets.columns[is_odd])}: they look like {like}.")
            assets = series.values = assets.loc[:, ~is_odd]
            behaviour, asset_signs = behaviour.of_columns(~is_odd), asset_signs[~is_odd]
        kind = options.kind or _kind(assets, behaviour, figures, bool(asset_signs.any()), context)
        if kind == "prices":
            series.last_prices = _last_figures(assets)
            if options.unit is not None:
                notes.append(Doubt(Option("unit"), " has no effect, since the figures are prices."))
            series.are_prices = True
            _require_positive(assets)
            notes.append(
                Message(
                    "Read as prices, ", _frequency(periods), ", and turned into simple returns."
                )
            )
        else:
            is_stated = vocabulary.says_percent(context) or all(
                map(vocabulary.says_percent, figures.wording.split("\n"))
            )
            in_percent = _in_percent(assets, behaviour, asset_signs, is_stated, periods, options)
            series.values = _simple_returns(assets, asset_signs | in_percent, kind == "log-returns")
            unit = "in percent" if in_percent or asset_signs.all() else "as fractions"
            notes.append(
                Message(f"Read as {kind.replace('-', ' ')} {unit}, ", _frequency(periods), ".")
            )
            if in_percent and (small := behaviour.size < np.median(behaviour.size) / 40).any():
                notes.append(
                    f"The returns of {name_list(assets.columns[small])} are far smaller than "
                    "the rest: check that they are in percent too."
                )
    for name, sign in zip(rates.columns, signs[is_rate], strict=True):
        series.rates.append(
            read_rate(rates[name], periods, True if sign else in_percent, options.risk_free_unit)
        )
    return series


def _frequency(periods: float | None) -> str:
    if periods is None:
        return Message(
            "of unknown frequency (set ", Option("periods_per_year"), " to see yearly figures)"
        )
    return f"{frequency_name(periods)} ({periods:g} periods a year)"


def _rate_columns(values: pd.DataFrame, behaviour: _Behaviour, options: Options) -> np.ndarray:
    """Columns that are named as the risk-free rate, by the user or by their header and behaviour."""
    if isinstance(options.risk_free, str) and options.risk_free in values.columns:
        return np.asarray(values.columns == options.risk_free)
    is_rate = np.zeros(values.shape[1], dtype=bool)
    if options.risk_free is False or (options.kind is not None and values.shape[1] == 1):
        return is_rate
    others_are_returns = bool((behaviour.has_losses & ~behaviour.is_steady).any())
    for i in np.flatnonzero(behaviour.is_steady & (behaviour.size < _HIGHEST_RATE)).tolist():
        name = str(values.columns[i])
        if vocabulary.is_risk_free_name(name):
            # RF is also a ticker, whose price is well above any rate for one period.
            is_rate[i] = others_are_returns or len(name) > 2 or behaviour.size[i] < 1
        elif vocabulary.is_quoted_rate_name(name):
            is_rate[i] = not others_are_returns or behaviour.size[i] > np.median(behaviour.size) / 2
    return is_rate


def _likenesses(
    behaviour: _Behaviour, has_signs: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Which columns are like returns, which like prices, and which are prices among returns."""
    size = behaviour.size
    is_steady = behaviour.is_steady & behaviour.is_mostly_positive
    like_returns = ~is_steady & (behaviour.has_losses | (size < 0.2))
    like_prices = (is_steady & (size >= 0.02)) | (~behaviour.has_losses & (size > 50))
    misfits = (size > 50) & has_signs
    if like_returns.any():
        # A bill's return is steady too, but it is no larger than the others.
        misfits = like_prices & (size > 3 * np.median(size[like_returns])) & (size > 0.5)
    return like_returns, like_prices, misfits


def _odd_ones(
    values: pd.DataFrame, behaviour: _Behaviour, signs: np.ndarray, kind: str | None
) -> np.ndarray:
    """In a table of both prices and returns: those of the kind that was not asked for, or balances."""
    like_returns, _, misfits = _likenesses(behaviour, bool(signs.any()))
    if misfits.all() or not misfits.any():
        return np.zeros_like(misfits)
    if kind == "prices":
        return like_returns & behaviour.has_losses
    if kind is None:
        return misfits & [vocabulary.is_balance_name(str(name)) for name in values.columns]
    return misfits


def _last_figures(values: pd.DataFrame) -> pd.Series:
    table = values.to_numpy()
    rows = len(table) - 1 - np.isnan(table[::-1]).argmin(axis=0)
    return pd.Series(table[rows, np.arange(table.shape[1])], values.columns)


def _kind(
    values: pd.DataFrame, behaviour: _Behaviour, figures: Figures, has_signs: bool, context: str
) -> str:
    returns = (
        "log-returns" if vocabulary.says_log(f"{context} {figures.wording[:2000]}") else "returns"
    )
    rank = vocabulary.field_rank(figures.field)
    if rank in (vocabulary.ADJUSTED, vocabulary.PRICE) and not has_signs:
        return "prices"
    size = behaviour.size
    like_returns, like_prices, misfits = _likenesses(behaviour, has_signs)
    if misfits.any():
        raise DataError(
            f"{name_list(values.columns[misfits])} look like prices, but "
            f"{name_list(values.columns[~misfits])} like returns. Put them in separate files or, to "
            "take one kind alone, set ",
            Option("kind", "prices", "returns"),
            ".",
        )
    if like_returns.any() or has_signs:
        return returns
    _require_not_gross(values, size)
    if rank == vocabulary.RETURN and size.max() < _HIGHEST_RATE:
        return returns
    if like_prices.any() and (np.median(size) >= 0.2 or len(values) >= 24):
        return "prices"
    raise DataError(
        f"'{values.columns[0]}' starts at {values.iloc[:, 0].dropna().iloc[0]:g} and never falls below "
        "zero, so it could be prices or returns. Set ",
        Option("kind", "prices", "returns"),
        ".",
    )


def _require_not_gross(values: pd.DataFrame, size: np.ndarray) -> None:
    """Prices wander away from where they were; growth factors keep coming back to 1."""
    if (
        len(values) >= 12
        and (np.abs(size - 1) < 0.1).all()
        and (values.diff().var() > values.var()).all()
    ):
        raise DataError(
            f"'{values.columns[0]}' hovers around 1, like a growth factor (1 + return). Subtract 1 "
            "from each figure, or set ",
            Option("kind", "prices"),
            ".",
        )


def _in_percent(
    values: pd.DataFrame,
    behaviour: _Behaviour,
    signs: np.ndarray,
    is_stated: bool,
    periods: float | None,
    options: Options,
) -> bool:
    """Whether the columns that have no percent sign are in percent."""
    if signs.all():
        return True
    if options.unit is not None:
        return options.unit == "percent"
    sizes = behaviour.size[~signs]
    if not sizes.any():
        with warnings.catch_warnings(action="ignore"):
            sizes = np.nanmean(np.abs(values.to_numpy()[:, ~signs]), axis=0)
    # The median size of a normal variable is two thirds of its deviation.
    swing = 1.5 * np.quantile(sizes, 0.75) * (periods or 12) ** 0.5
    if swing > _SURELY_PERCENT:
        return True
    # A spreadsheet shows fractions under a heading in percent, so a heading settles only a doubt.
    if swing < (_SURELY_FRACTION / 2 if is_stated else _SURELY_FRACTION):
        return False
    if is_stated or (values.to_numpy() < -1).any():
        return True
    raise DataError(
        f"A typical return here is {np.quantile(sizes, 0.75):.2g}: small for percent, and large for a "
        "fraction. Set ",
        Option("unit", "percent", "fraction"),
        ".",
    )


def _simple_returns(values: pd.DataFrame, in_percent: np.ndarray, are_logs: bool) -> pd.DataFrame:
    returns = values.to_numpy() / np.where(in_percent, 100.0, 1.0)
    if are_logs:
        with np.errstate(over="ignore"):
            returns = np.expm1(returns)
    if (impossible := (returns < -1) | np.isinf(returns)).any():
        row, column = np.argwhere(impossible)[0]
        raise DataError(
            f"The return of '{values.columns[column]}' at {row_name(values.index[row])} is "
            f"{values.iloc[row, column]:g}, which means {returns[row, column]:.0%}: no asset can do "
            "that. Correct it, or set ",
            Option("unit", "percent"),
            " if the whole table is in percent.",
        )
    return pd.DataFrame(returns, values.index, values.columns, copy=False)


def _require_positive(prices: pd.DataFrame) -> None:
    if (wrong := prices.to_numpy() <= 0).any():
        row, column = np.argwhere(wrong)[0]
        raise DataError(
            f"The price of '{prices.columns[column]}' at {row_name(prices.index[row])} is "
            f"{prices.iloc[row, column]:g}, but a price must be above zero. Correct it or leave "
            "the cell "
            "empty; if these are returns, set ",
            Option("kind", "returns"),
            ".",
        )
