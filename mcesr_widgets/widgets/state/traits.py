"""The explorer's one state, offered as traits."""

import copy
import inspect
import os
from collections.abc import Hashable
from dataclasses import replace
from typing import Any, Self, TypeVar

import numpy as np
import pandas as pd
import traitlets
from numpy.typing import ArrayLike

from mcesr_widgets import datasets
from mcesr_widgets._errors import DataError, warn
from mcesr_widgets._units import check_periods_per_year
from mcesr_widgets.core.black_litterman import BlackLitterman
from mcesr_widgets.core.estimators import ESTIMATORS
from mcesr_widgets.core.frontier import Frontier
from mcesr_widgets.core.market import Dense, FactorCovariance, Market, checked_market, given_doubts
from mcesr_widgets.core.portfolio import Portfolio
from mcesr_widgets.data.assumptions import Assumptions
from mcesr_widgets.data.dataset import Dataset, as_dataset, with_frequency
from mcesr_widgets.data.doubts import near_riskless
from mcesr_widgets.data.files import open_sources, write_file
from mcesr_widgets.widgets.state import saved_work
from mcesr_widgets.widgets.state.results import reporting
from mcesr_widgets.widgets.state.results.model import GivenMarket
from mcesr_widgets.widgets.state.results.snapshot import Snapshot
from mcesr_widgets.widgets.state.settings.kinds import Rate
from mcesr_widgets.widgets.state.settings.table import (
    NAMES,
    SETTINGS,
    WINDOWS,
    Settings,
    did_you_mean,
    require_known,
)
from mcesr_widgets.widgets.state.steps import first_snapshot
from mcesr_widgets.widgets.state.store import Store

_RATE = " A rate is a fraction per period, or text with a unit, such as '5%/year'."
# Where a result came from is no part of its value.
_NOT_COMPARED = ("_origin", "_full", "_constraints", "_chain")
_Class = TypeVar("_Class", bound=Any)


class _InSnapshot(traitlets.TraitType[Any, Any]):
    """Its value lives in the snapshot, and setting it goes through `update`, which checks it."""

    def class_init(self, cls: Any, name: str | None) -> None:
        super().class_init(cls, name)
        self.default_value = getattr(Settings, str(name), None)
        self.allow_none = self.default_value is None

    def default(self, obj: Any = None) -> Any:
        return self.default_value

    def get(self, obj: Any, cls: Any = None) -> Any:
        return _value_of(store_of(obj).snapshot, str(self.name))

    def set(self, obj: Any, value: Any) -> None:
        # traitlets writes even read-only values back at the end of hold_trait_notifications.
        if not self.read_only:
            obj.update(**{str(self.name): value})


def _trait(kind: str, *arguments: Any, **keywords: Any) -> Any:
    return type(kind, (_InSnapshot, getattr(traitlets, kind)), {})(*arguments, **keywords)


def _trait_for(name: str) -> Any:
    kind, help = SETTINGS[name].kind, SETTINGS[name].help
    help += _RATE * isinstance(getattr(kind, "each", kind), Rate)
    if kind.trait == "Bound":
        return _trait("Union", [traitlets.Float(), traitlets.Dict()], help=help)
    if kind.trait == "Estimator":
        return _trait(
            "Union",
            [
                traitlets.Enum([*ESTIMATORS[name]]),
                traitlets.Callable(),
                traitlets.Instance(BlackLitterman),
            ],
            help=help,
        )
    if kind.trait == "Hashable":
        return _trait("Instance", Hashable, help=help)
    return _trait(kind.trait, help=help)


_SettingTraits: Any = type(
    "_SettingTraits",
    (traitlets.HasTraits,),
    {"__module__": __name__} | {name: _trait_for(name) for name in NAMES},
)


def lists_settings(kind: _Class) -> _Class:
    """Put the settings in a class's signature and its help, where Tab and Shift-Tab find them."""
    parameter, own = inspect.Parameter, inspect.signature(kind.__init__)
    *named, rest = own.parameters.values()
    names = [
        name
        for name in ("mean", "covariance", "periods_per_year", *NAMES)
        if name not in own.parameters
    ]
    # The interval's default follows from the data.
    defaults = {name: getattr(Settings, name, None) for name in names} | {
        "r_min": ...,
        "r_max": ...,
    }
    added = [parameter(name, parameter.KEYWORD_ONLY, default=defaults[name]) for name in names]
    kind.__init__.__signature__ = own.replace(parameters=[*named, *added, rest])
    kind.__init__.__doc__ = "\n".join(
        ["Each setting is a trait too.", "", "Parameters", "----------"]
        + [f"{name}\n    {getattr(kind, name).help}" for name in NAMES]
    )
    return kind


@lists_settings
class ExplorerState(_SettingTraits):
    """The data and settings of an explorer, with no picture of its own.

    Parameters
    ----------
    data : Dataset, DataFrame of shape (dates, assets), or a market from load_market, optional
        Simple returns, as fractions per period. With neither this nor a mean and a covariance,
        the bundled industries.
    mean, covariance : shapes (n,) and (n, n), optional
        A market without a history, in fractions per period, as for Frontier. A FactorCovariance is
        turned into its matrix.
    periods_per_year : float, optional
        The frequency, such as 12 for monthly figures.
    **settings
        First values for the traits, such as ``r_min``, ``r_max`` and ``short_sales``.

    Examples
    --------
    >>> state = mw.ExplorerState(r_min=0, r_max="6%/year")
    >>> state.observe(lambda change: print(f"{change.new.risk:.4f}"), "portfolio")
    >>> state.max_weight = 0.1
    0.0392
    """

    frontier = _trait("Instance", Frontier, read_only=True, help="The Frontier on screen, or None.")
    portfolio = _trait("Instance", Portfolio, read_only=True, help="The MCESR on screen, or None.")
    data = _trait("Instance", Dataset, help="The returns; None for a market with no history.")

    def __init__(
        self,
        data: Any = None,
        *,
        mean: ArrayLike | None = None,
        covariance: ArrayLike | FactorCovariance | None = None,
        periods_per_year: float | None = None,
        **settings: Any,
    ) -> None:
        # Such as a widget's layout.
        own = {"frontier", "portfolio", *NAMES}
        others = {n: settings.pop(n) for n in list(settings) if n not in own and self.has_trait(n)}
        require_known(settings)
        if not isinstance(snapshot := data, Snapshot):
            snapshot = first_snapshot(_source(data, mean, covariance, periods_per_year), settings)
        self._store = Store(snapshot, self._announce)
        super().__init__(**others)

    def __setattr__(self, name: str, value: Any) -> None:
        """Python would make a misspelt setting a new attribute, and say nothing."""
        if not (name.startswith("_") or name in vars(self) or hasattr(type(self), name)):
            guess = did_you_mean(name)
            # A subclass may have attributes of its own.
            if guess or type(self).__module__.startswith("mcesr_widgets."):
                warn([f"There is no setting '{name}', so nothing has changed.{guess}"])
        super().__setattr__(name, value)

    @classmethod
    def from_file(cls, file: Any) -> Self:
        """Open saved work.

        Parameters
        ----------
        file : path or open file
            What `save`, or the Save work button, wrote.
        """
        return cls(saved_work.restore(open_sources([file])[0]))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the data and every setting to one JSON file.

        Parameters
        ----------
        path : str or path
            A file that is there already is replaced.
        """
        write_file(path, saved_work.dump(self._store.snapshot))

    def save_report(self, path: str | os.PathLike[str]) -> None:
        """Write the results, with any order list and studies, as one HTML file that needs nothing else.

        Parameters
        ----------
        path : str or path
            A file that is there already is replaced.
        """
        write_file(path, reporting.report(self._store.snapshot, may_wait=True))

    def update(self, **settings: Any) -> None:
        """Change several settings in one step. If any is refused, none changes.

        Parameters
        ----------
        **settings
            New values for the traits, in their own units.
        """
        require_known(settings)
        self._store.update(**settings)

    def _announce(self, old: Snapshot, new: Snapshot) -> None:
        for name in ("data", *NAMES, "frontier", "portfolio"):
            # An observer may have moved on already, and then this value is out of date.
            now = self._store.snapshot
            if _differs(old, new, name) and (now is new or not _differs(new, now, name)):
                change = {"old": _value_of(old, name), "new": _value_of(now, name)}
                self.notify_change(traitlets.Bunch(name=name, owner=self, type="change", **change))


def store_of(state: Any) -> Store:
    """The store behind an ExplorerState, which keeps it out of its own public names."""
    return state._store  # noqa: SLF001


def _value_of(snapshot: Snapshot, name: str) -> Any:
    if name not in NAMES or name in WINDOWS:
        return getattr(snapshot, name)
    value = getattr(snapshot.settings, name)
    # A copy, because a mapping changed in place would redraw nothing.
    if name == "forecasts" or isinstance(value, BlackLitterman):
        return copy.deepcopy(value)
    return copy.copy(value) if isinstance(value, dict) else value


def _differs(old: Snapshot, new: Snapshot, name: str) -> bool:
    """Results are compared by their numbers."""
    if name in NAMES:
        owners = (old, new) if name in WINDOWS else (old.settings, new.settings)
        return bool(getattr(owners[0], name) != getattr(owners[1], name))
    if getattr(old, name) is getattr(new, name):
        return False
    if getattr(old, name) is None or getattr(new, name) is None:
        return True
    return not all(map(_same, _contents(old, name), _contents(new, name)))


def _contents(snapshot: Snapshot, name: str) -> list[Any]:
    if name == "frontier" and (efficient := snapshot.efficient):
        market, constraints = efficient.market, efficient.constraints
        limits = constraints.lower, constraints.upper, constraints.rows, constraints.max_short
        turnover = constraints.turnover or (None,) * 4
        return [
            snapshot.model.periods_per_year,
            market.assets,
            market.mean,
            *limits,
            *turnover,
            market.covariance,
        ]
    fields = vars(getattr(snapshot, name))
    return [value for field, value in fields.items() if field not in _NOT_COMPARED]


def _same(first: Any, second: Any) -> bool:
    if first is second:
        return True
    if isinstance(first, pd.DataFrame | pd.Series | pd.Index):
        return bool(first.equals(second))
    if isinstance(first, np.ndarray) or isinstance(second, np.ndarray):
        return np.array_equal(first, second)
    return not isinstance(second, pd.Series) and bool(first == second)


def _source(
    data: Any,
    mean: ArrayLike | None,
    covariance: ArrayLike | FactorCovariance | None,
    periods_per_year: float | None,
) -> Dataset | GivenMarket:
    check_periods_per_year(periods_per_year)
    if data is None and mean is not None and covariance is not None:
        market = checked_market(mean, covariance)
        warn(doubts := given_doubts(market, periods_per_year))
        doubts += near_riskless(market.assets, market.risks, periods_per_year or 1)
        if not isinstance(market.risk_model, Dense):
            # The explorer shows, edits and saves the whole matrix.
            market = Market(market.assets, market.mean, Dense(market.covariance))
        matrix = pd.DataFrame(market.covariance, market.assets, market.assets, copy=False)
        means = pd.Series(market.mean, market.assets)
        return GivenMarket(Assumptions(means, matrix, periods_per_year, tuple(doubts)), market)
    if mean is not None or covariance is not None:
        raise DataError("Give either data, or both a mean and a covariance.")
    if isinstance(data, Assumptions):
        return GivenMarket.of(
            replace(data, periods_per_year=periods_per_year or data.periods_per_year)
        )
    dataset = datasets.industries() if data is None else as_dataset(data)
    return dataset if periods_per_year is None else with_frequency(dataset, periods_per_year)
