"""A factor model as its user gives it: checked, and matched by label."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from mcesr_widgets._errors import DataError
from mcesr_widgets._messages import ORDER, Doubt
from mcesr_widgets._text import counted, label, name_list
from mcesr_widgets.core.market.by_asset import Array, as_numbers, require_unique
from mcesr_widgets.core.market.covariance import Factors
from mcesr_widgets.core.market.matrices import (
    DEPENDENCE_TOLERANCE,
    correlations,
    require_semidefinite,
    require_variances,
    symmetric,
)

# Factors that give a typical asset this variance in a period, and ten times its own, have no scale.
_BETA_LIKE, _BETA_RATIO = 0.1, 10
# A part under this share of the other is likelier to have been divided by 100 twice than to be true.
_SLIGHT_SHARE = 1e-3
# A singular covariance of factors that was printed to six digits is this far from semidefinite.
_PRINTED_TOLERANCE = 1e-5
_INTERCEPTS = {"const", "constant", "intercept", "alpha"}


class FactorCovariance:
    """A covariance given by its factors, for markets of thousands of assets.

    It stands for B F B' + D, where B has the loadings, F is the factors' covariance, and the diagonal
    matrix D has the specific variances. Give it wherever a covariance matrix is asked for. A frontier
    is then traced, checked and scored without forming that matrix. Labels are matched by name. A part
    with no labels is taken in the order of the others and of the mean, which must then have one order.

    Parameters
    ----------
    loadings : DataFrame or array, shape (assets, factors)
        Each asset's exposure, or beta, to each factor. For one factor, a Series or a mapping will do.
    specific_variance : Series, mapping or array of shape (assets,), or one number for all
        The variance that the factors leave unexplained, of returns as fractions per period. It is the
        square of the specific risk, and may be 0.
    factor_covariance : DataFrame or array of shape (factors, factors), optional
        Of the factors' returns, as fractions per period. For uncorrelated factors, their variances
        will do. By default the factors are uncorrelated, and each has a variance of 1.

    Examples
    --------
    >>> model = mw.FactorCovariance({"A": 0.8, "B": 1.2}, {"A": 0.09, "B": 0.16}, 0.04)
    >>> mw.Frontier({"B": 0.12, "A": 0.10}, model).min_variance().weights.round(4).to_dict()
    {'B': 0.3011, 'A': 0.6989}
    """

    def __init__(
        self, loadings: Any, specific_variance: Any, factor_covariance: Any = None
    ) -> None:
        exposures, assets, factors = _loadings(loadings)
        specific, own = _specific(specific_variance, assets, factors, exposures.shape)
        self._assets = own if assets is None else assets
        # The order of each part that has a value for each asset, or None where it has no labels.
        self._orders = {"loadings": assets}
        if specific.ndim:
            self._orders["specific_variance"] = own
        specific = np.broadcast_to(specific.ravel(), len(exposures)).copy()
        matrix, factors = _factor_matrix(factor_covariance, factors, exposures.shape[1])
        names = _or_numbered(self._assets, len(specific))
        with np.errstate(over="ignore", invalid="ignore"):
            scaled = _root(matrix) @ exposures.T
            # What a regression leaves of a fund that is a factor itself is rounding, of either sign.
            specific[abs(specific) < DEPENDENCE_TOLERANCE * np.vecdot(scaled.T, scaled.T)] = 0.0
            _require_finite(exposures, specific, names, factors)
            self._form = Factors(scaled, specific)
        if not (is_finite := np.isfinite(self._form.variances)).all():
            raise DataError(
                f"The variance of {name_list(names[~is_finite])} is too large to work with. Give "
                "loadings and variances for returns as fractions."
            )
        self._doubts = (
            *_doubts(self._form, exposures, matrix, factor_covariance is None),
            *_order_doubts(loadings, specific_variance, factor_covariance),
        )

    def __repr__(self) -> str:
        factors, assets = self._form.loadings.shape
        return f"Factor covariance of {counted(assets, 'asset')} and {counted(factors, 'factor')}"


def labels_of(covariance: Any) -> pd.Index | None:
    """The assets that a given matrix or factor model names, if any."""
    if isinstance(covariance, FactorCovariance):
        return covariance._assets  # noqa: SLF001 - this module's own class
    return covariance.columns if isinstance(covariance, pd.DataFrame) else None


def shape_of(covariance: Any, what: str) -> tuple[int, ...]:
    """Of a given matrix, or of the one that a factor model stands for."""
    if isinstance(covariance, FactorCovariance):
        return covariance._form.specific.shape * 2  # noqa: SLF001
    return as_numbers(covariance, what).shape


def matched(
    model: FactorCovariance, assets: pd.Index | None, shape: tuple[int, ...]
) -> tuple[Factors, tuple[Doubt, ...]]:
    """In the order of a mean of these labels and this shape, and with what is doubtful in it."""
    form, own, doubts = model._form, labels_of(model), model._doubts  # noqa: SLF001
    if own is not None and assets is not None and not own.equals(assets):
        form = form.of_assets(_order(own, "the factor model", assets, "the mean", "asset"))
    if shape != form.specific.shape:
        raise DataError(
            f"The mean has shape {shape}, but the factor model has "
            f"{counted(len(form.specific), 'asset')}. Give an expected return for each."
        )
    _require_one_order({**model._orders, "the mean": assets}, "asset")  # noqa: SLF001
    return form, doubts


def _require_one_order(orders: dict[str, pd.Index | None], noun: str) -> None:
    """A part with no labels could follow any of the others."""
    bare = [part for part, names in orders.items() if names is None]
    labelled = [(part, names) for part, names in orders.items() if names is not None]
    for (first, names), (second, others) in pairwise(labelled):
        if bare and not names.equals(others):
            raise DataError(
                f"There are no labels on {bare[0]}, and {first} and {second} have the {noun}s in "
                f"different orders, so it could follow either. Label {bare[0]}, or put all in one order."
            )


def _loadings(given: Any) -> tuple[Array, pd.Index | None, pd.Index | None]:
    """The numbers, shape (assets, factors), and the labels that each way has."""
    assets = factors = None
    if isinstance(given, Mapping):
        if any(np.ndim(each) or isinstance(each, Mapping) for each in given.values()):
            raise DataError(
                "loadings is a mapping of several numbers each, whose keys could be assets or factors. "
                "Give a DataFrame with a row for each asset and a column for each factor."
            )
        given = pd.Series(dict(given))
    if isinstance(given, pd.Series | pd.DataFrame):
        _require_wide(given, "loadings", "an asset and a factor")
        require_unique(assets := given.index, "loadings")
    if isinstance(given, pd.DataFrame):
        require_unique(factors := given.columns, "loadings", "factor")
    values = _numbers(given, "loadings")
    if values.ndim not in (1, 2) or not values.size:
        raise DataError(
            f"loadings has shape {values.shape}. Give a row for each asset and a column for each factor."
        )
    return values.reshape(len(values), -1), assets, factors


def _specific(
    given: Any, assets: pd.Index | None, factors: pd.Index | None, shape: tuple[int, ...]
) -> tuple[Array, pd.Index | None]:
    """The variances in the order of the loadings, and the labels that they came with."""
    if given is None:
        raise DataError(
            "specific_variance is None. Give one for each asset, or one number for all."
        )
    if isinstance(given, pd.DataFrame) and 1 in given.shape:
        given = given.iloc[:, 0] if given.shape[1] == 1 else given.iloc[0]
    if isinstance(given, Mapping):
        given = pd.Series(dict(given))
    values, own = _numbers(given, "specific_variance"), None
    if isinstance(given, pd.Series):
        require_unique(own := given.index, "specific_variance")
    if own is not None and factors is not None and assets is not None:
        is_turned = own.isin(factors).all() and not own.isin(assets).all()
    else:
        is_turned = values.shape == shape[1:] != shape[:1]
    if is_turned and len(values) == shape[1]:
        raise DataError(
            f"specific_variance has a value for each column of loadings, of shape {shape}. Give "
            "loadings a row for each asset and a column for each factor, as with loadings.T."
        )
    if values.shape == (shape[0],) * 2 != (1, 1):
        raise DataError(
            f"specific_variance is a matrix of shape {values.shape}. Give its diagonal, as with np.diag."
        )
    if own is not None and assets is not None:
        values = values[_order(own, "specific_variance", assets, "loadings", "asset")]
    if values.shape not in ((), shape[:1], (shape[0], 1)):
        raise DataError(
            f"specific_variance has shape {values.shape}, but loadings has {counted(shape[0], 'row')}. "
            "Give one variance for each asset."
        )
    return values, own


def _factor_matrix(given: Any, factors: pd.Index | None, count: int) -> tuple[Array, pd.Index]:
    """The factors' covariance in the order of the loadings, and their labels."""
    what = "factor_covariance"
    if given is None:
        return np.eye(count), _or_numbered(factors, count)
    if isinstance(given, Mapping):
        is_nested = any(isinstance(each, Mapping | pd.Series) for each in given.values())
        given = pd.DataFrame(dict(given)) if is_nested else pd.Series(dict(given))
    if isinstance(given, pd.Series | pd.DataFrame):
        _require_wide(given, what, "factors")
    matrix = np.atleast_1d(_numbers(given, what))
    if isinstance(given, pd.Series | pd.DataFrame):
        source = "loadings" if factors is not None else f"the columns of {what}"
        orders = {"the factors in loadings": factors}
        factors = given.axes[-1] if factors is None else factors
        for axis, names in enumerate(given.axes):
            require_unique(names, what, "factor")
            matrix = matrix.take(_order(names, what, factors, source, "factor"), axis)
            orders[f"the {('rows', 'columns')[axis]} of {what}"] = names
        _require_one_order(orders, "factor")
    if matrix.shape not in ((count,), (count, count)):
        raise DataError(
            f"{what} has shape {matrix.shape}, but loadings has {counted(count, 'factor')}. Give a "
            "row and a column for each factor, or a variance for each."
        )
    factors, is_single = _or_numbered(factors, count), np.asarray(given).dtype == np.float32
    matrix = np.diag(matrix) if matrix.ndim == 1 else matrix
    matrix = symmetric(matrix, factors, is_single, what, "factor")
    require_variances(matrix.diagonal(), factors, what)
    require_semidefinite(matrix, factors, what, _PRINTED_TOLERANCE)
    return matrix, factors


def _require_wide(given: pd.Series | pd.DataFrame, what: str, pair: str) -> None:
    """Vendors list a matrix with a row for each pair of names, and its one number."""
    frame = pd.DataFrame(given)
    names = frame.select_dtypes(exclude=["number", "bool"], include=None)
    # An index of two levels may name the assets themselves, as size and value do for sorted portfolios.
    if names.empty or frame.shape[1] - names.shape[1] != 1:
        return
    keys = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    keys += [pd.Index(column) for _, column in names.items()]
    if sum(1 < key.nunique() < len(key) for key in keys) >= 2:
        raise DataError(
            f"{what} has a row for each pair of {pair}. Give it a column for each factor: pivot or "
            "unstack it."
        )


def _root(matrix: Array) -> Array:
    """R, with R'R equal to the matrix. Going by the correlations keeps a small factor's digits."""
    variances, axes = np.linalg.eigh(correlations(matrix))
    return np.sqrt(variances.clip(0))[:, None] * axes.T * np.sqrt(matrix.diagonal())


def _numbers(given: Any, what: str) -> Array:
    if not isinstance(given, pd.Series | pd.DataFrame):
        # Loadings on industries are mostly 0, and often come as a sparse array.
        return as_numbers(given.toarray() if hasattr(given, "toarray") else given, what)
    frame = pd.DataFrame(given)
    for column in frame.select_dtypes(exclude=["number", "bool"], include=None):
        for name, value in frame[column].dropna().items():
            try:
                float(value)
            except (TypeError, ValueError):
                place = f" under '{label(column)}'" if isinstance(given, pd.DataFrame) else ""
                raise DataError(
                    f"{what} has {value!r} for '{label(name)}'{place}. Give numbers only, with the "
                    "names in the index."
                ) from None
    return given.to_numpy(dtype=float, na_value=np.nan)


def _order(names: pd.Index, what: str, wanted: pd.Index, other: str, noun: str) -> np.ndarray:
    """Where each wanted name stands among some names, which must be the same ones."""
    if names.equals(wanted):
        return np.arange(len(names))
    place = {name: index for index, name in enumerate(names)}
    absent = [name for name in wanted if name not in place]
    if not absent and len(names) == len(wanted):
        return np.array([place[name] for name in wanted])
    known = set(wanted)
    extra = [name for name in names if name not in known]
    faults = [
        f"{lacking} lacks {name_list(some)}"
        for lacking, some in ((what, absent), (other, extra))
        if some
    ]
    remedy = f"Give both for the same {noun}s."
    if noun == "asset" and set(map(label, absent)) & set(map(label, extra)):
        remedy = "Some names are text in one, and numbers in the other. Make them all text."
    elif names.nlevels != wanted.nlevels:
        stacked = what if names.nlevels > wanted.nlevels else other
        remedy = f"If {stacked} has a row for each pair of names, unstack it."
    elif isinstance(names, pd.RangeIndex) and len(names) == len(wanted):
        remedy = f"Put the {noun}s' names in the index of {what}, which only counts them."
    elif noun == "factor" and _INTERCEPTS & {label(name).lower() for name in absent}:
        remedy = "A regression's intercept is no factor: leave it out of loadings."
    raise DataError(
        f"The {noun}s of {what} and of {other} differ: {'; and '.join(faults)}. {remedy}"
    )


def _or_numbered(names: pd.Index | None, count: int) -> pd.Index:
    return pd.RangeIndex(count) if names is None else names


def _require_finite(loadings: Array, specific: Array, assets: pd.Index, factors: pd.Index) -> None:
    if not np.isfinite(loadings).all():
        i, j = np.argwhere(~np.isfinite(loadings))[0]
        raise DataError(
            f"loadings has {loadings[i, j]} for '{label(assets[i])}' on the factor "
            f"'{label(factors[j])}'. Give a finite number, which is 0 for no exposure, or leave the "
            "asset out."
        )
    if not (is_sound := np.isfinite(specific) & (specific >= 0)).all():
        first = int(is_sound.argmin())
        raise DataError(
            f"specific_variance has {specific[first]:.6g} for '{label(assets[first])}'. Give a finite "
            "variance of 0 or more, or leave the asset out."
        )


def _doubts(form: Factors, loadings: Array, matrix: Array, is_default: bool) -> tuple[Doubt, ...]:
    """Signs that one part is on another scale than the others."""
    common, specific = np.median([form.variances - form.specific, form.specific], axis=1)
    if (matrix.diagonal() == 1).all():
        cause = "Without factor_covariance" if is_default else "In factor_covariance"
        fact = (
            f"{cause} each factor has a variance of 1, which gives a typical asset a risk of "
            f"{(common + specific) ** 0.5:.0%} a period."
        )
        if np.allclose(loadings.T @ loadings, np.eye(len(matrix)), atol=1e-3):
            remedy = "The loadings look like eigenvectors: give their eigenvalues"
            return (Doubt(f"{fact} {remedy} as factor_covariance."),)
        if common >= max(_BETA_LIKE, _BETA_RATIO * specific):
            remedy = "If the loadings are betas, give the covariance of the factors' returns"
            return (Doubt(f"{fact} {remedy} as factor_covariance."),)
    if 0 < min(common, specific) < _SLIGHT_SHARE * max(common, specific):
        return (
            Doubt(
                f"A typical asset has a variance of {common:.3g} from the factors, and a specific "
                f"variance of {specific:.3g}. Check that all parts are for returns as fractions, and "
                "none in percent."
            ),
        )
    return ()


def _order_doubts(loadings: Any, specific: Any, common: Any) -> list[Doubt]:
    """A pivot sorts both ways, so a part with no labels may well be in the file's order instead."""
    if not isinstance(loadings, pd.DataFrame) or not all(
        names.name is not None and names.is_monotonic_increasing for names in loadings.axes
    ):
        return []
    parts = {"specific_variance": specific, "factor_covariance": common}
    return [
        Doubt(
            f"There are no labels on {what}, so it was taken in the sorted order of loadings: "
            f"{name_list(names)}. Label it, to be sure that they match.",
            kind=ORDER,
        )
        for (what, part), names in zip(parts.items(), loadings.axes, strict=True)
        if not isinstance(part, pd.Series | pd.DataFrame | Mapping) and np.size(part) > 1
    ]
