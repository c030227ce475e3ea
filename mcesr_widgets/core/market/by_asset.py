"""Numbers that are given for each asset, matched by name."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mcesr_widgets._errors import DataError
from mcesr_widgets._messages import ByReader, subject
from mcesr_widgets._text import counted, how_to_name, name_list

Array = NDArray[np.float64]

# Weights typed to a few decimals still count as summing to 1.
_TYPED_SUM_TOLERANCE = 1e-4


def as_numbers(values: Any, what: str) -> Array:
    """The values as floats, or an error that quotes the one that is not a number."""
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise DataError(f"{what} must hold numbers only: {error}.") from error


def align(values: Any, assets: pd.Index, what: str, missing: float | None = None) -> Array:
    """One number for each asset. A mapping may leave assets out only if `missing` is given."""
    if isinstance(values, pd.DataFrame) and 1 in values.shape:
        values = values.iloc[0] if len(values) == 1 else values.iloc[:, 0]
    if not hasattr(values, "items") or isinstance(values, pd.DataFrame):
        array = as_numbers(values, what)
        if array.shape != (len(assets),):
            raise DataError(
                f"{what} has shape {array.shape}, for {counted(len(assets), 'asset')}. Give one "
                "number for each asset, or a mapping by name."
            )
        return array
    pairs = list(values.items())
    if missing is not None:
        pairs = [(name, missing if value is None else value) for name, value in pairs]
    names = pd.Index([name for name, _ in pairs], dtype=object, tupleize_cols=False)
    require_unique(names, what)
    array = np.full(len(assets), np.nan if missing is None else missing)
    given = as_numbers([value for _, value in pairs], what)
    if given.ndim != 1:
        raise DataError(f"{what} has several numbers for an asset. Give one for each.")
    array[positions(names, assets, what)] = given
    if missing is None and len(names) < len(assets):
        absent = [asset for asset in assets if asset not in names]
        raise DataError(f"{what} has no value for {name_list(absent)}. Give one for every asset.")
    return array


def of_chosen(
    values: dict[Any, float], assets: pd.Index, chosen: pd.Index, what: str
) -> dict[Any, float] | None:
    """A mapping by asset, less the assets that are not chosen just now."""
    positions(values, assets, what)
    return {asset: value for asset, value in values.items() if asset in chosen} or None


def positions(names: Any, assets: pd.Index, what: str) -> list[int]:
    """Where each name stands among the assets."""
    place = {asset: index for index, asset in enumerate(assets)}
    if unknown := [name for name in names if name not in place]:
        raise DataError(
            subject(what),
            f" names {name_list(unknown)}, not among the assets. ",
            how_to_name(unknown, assets),
        )
    return [place[name] for name in names]


def require_whole_portfolio(total: float) -> None:
    if abs(total - 1) > _TYPED_SUM_TOLERANCE:
        raise DataError(
            "The weights sum to ",
            ByReader(f"{total:.6g} ({total:.2%}), not 1 (100%)", screen=f"{total:.2%}, not 100%"),
            ". Change one, or divide all by their sum.",
        )


def require_finite(values: Array, assets: pd.Index, what: str) -> None:
    """Name the first asset whose value is NaN or infinite."""
    if not np.isfinite(values).all():
        first = int(np.argmin(np.isfinite(values)))
        raise DataError(
            f"{what} of '{assets[first]}' is {values[first]}. Give a finite number, or leave the "
            "asset out."
        )


def require_unique(names: pd.Index, what: str, noun: str = "asset") -> None:
    if not names.is_unique:
        repeated = name_list(names[names.duplicated()].unique())
        raise DataError(f"{what} names {repeated} more than once. Give each {noun} its own name.")
