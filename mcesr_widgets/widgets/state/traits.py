"""The explorer's one state, offered as traits."""

import os
from collections.abc import Hashable
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd
import traitlets
from numpy.typing import ArrayLike

from mcesr_widgets import datasets
from mcesr_widgets._errors import DataError, warn
from mcesr_widgets._units import check_periods_per_year
from mcesr_widgets.core.estimators import ESTIMATORS
from mcesr_widgets.core.frontier import Frontier
from mcesr_widgets.core.market import checked_market
from mcesr_widgets.core.portfolio import Portfolio
from mcesr_widgets.data.assumptions import Assumptions, moment_doubts
from mcesr_widgets.data.dataset import Dataset, as_dataset, with_frequency
from mcesr_widgets.data.doubts import near_riskless
from mcesr_widgets.data.files import open_sources, write_file
from mcesr_widgets.widgets.state import reporting, saved_work
from mcesr_widgets.widgets.state.changes import differs
from mcesr_widgets.widgets.state.model import Moments
from mcesr_widgets.widgets.state.settings import EXTRAS, LAYERS, NAMES
from mcesr_widgets.widgets.state.snapshot import Snapshot
from mcesr_widgets.widgets.state.steps import first_snapshot
from mcesr_widgets.widgets.state.store import Store
from mcesr_widgets.widgets.state.trait_types import (
    Bool,
    Dict,
    Float,
    Instance,
    Int,
    Tuple,
    Unicode,
    Union,
    value_of,
)

_RATE = "a fraction per period. Text with a unit, such as '5%/year', may be given"


def _bound(help: str) -> Any:
    return Union([traitlets.Float(), traitlets.Dict()], help=help)


def _estimator(option: str, help: str) -> Any:
    return Union([traitlets.Enum(list(ESTIMATORS[option])), traitlets.Callable()], help=help)


class ExplorerState(traitlets.HasTraits):
    """The data and settings of an explorer, with no picture of its own.

    Parameters
    ----------
    data : Dataset, DataFrame of shape (dates, assets), or a market from load_market, optional
        Simple returns, as fractions per period. With neither this nor a mean and a covariance,
        the bundled industries.
    mean, covariance : shapes (n,) and (n, n), optional
        A market without a history, in fractions per period, as for Frontier.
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

    frontier = Instance(Frontier, read_only=True, help="The Frontier on screen, or None.")
    portfolio = Instance(Portfolio, read_only=True, help="The MCESR on screen, or None.")

    data = Instance(Dataset, help="The returns; None for a market with no history.")
    r_min = Float(help=f"The lowest risk-free rate: {_RATE}.")
    r_max = Float(help=f"The highest risk-free rate: {_RATE}.")
    short_sales = Bool(help="Whether weights may go below zero.")
    assets = Tuple(help="The names of the assets in use; None for all.")
    start = Unicode(help="The first date in use, such as '1990' or '1990-06'; None for the data's.")
    end = Unicode(help="The last date in use; None for the data's.")
    min_weight = _bound("The least weight, as a fraction: one number, or a mapping by asset.")
    max_weight = _bound("The most weight, as a fraction: one number, or a mapping by asset.")
    groups = Tuple(help="GroupLimits on the total weight of several assets.")
    mean_estimator = _estimator("mean_estimator", "How the expected returns are estimated.")
    covariance_estimator = _estimator("covariance_estimator", "How the covariance is estimated.")
    half_life = Float(help="Of the exponential covariance, in periods; None for a quarter of all.")
    expected_returns = Dict(help=f"Your own expected returns, by asset. Each is {_RATE}.")
    per_year = Bool(help="Whether the screen shows % a year, or % a period.")
    layers = Tuple(help=f"What is added to the charts: any of {', '.join(LAYERS)}.")
    grid_parts = Int(help="The number of equal parts of the paper's grid.")
    selected_rate = Float(help=f"The rate whose tangent portfolio is marked: {_RATE}.")
    extras = Tuple(help=f"Portfolios added to the comparison: any of {', '.join(EXTRAS)}.")
    my_weights = Dict(help="Your own portfolio: fractions by asset, which sum to 1.")
    estimation = Tuple(help="The first and last date that the hold-out estimates on.")
    test = Tuple(help="The first and last date of the hold-out's test.")
    rebalance = Bool(help="Whether the hold-out restores the weights every period.")
    horizons = Tuple(help="The numbers of periods after which the hold-out reports a return.")
    window = Int(help="The periods that the walk-forward estimates on; by default 'auto'.")
    expanding = Bool(help="Whether the walk-forward's windows all start at the first date.")
    rebalance_every = Int(help="The number of periods between the walk-forward's choices.")
    cost = Float(help="The cost of trading, as a fraction of the amount traded.")
    rates_from_history = Bool(help="Whether each window takes its interval from its own rates.")
    study_windows = Tuple(
        help="The windows that the study compares, in periods; by default 'auto'."
    )
    resamples = Int(help="The number of draws in the bootstrap.")
    seed = Int(help="The seed of every random draw.")
    close_up = Bool(help="Whether the frontier's chart closes in on the assets, or starts at zero.")
    group_names = Dict(help="The asset table's groups: a list of assets for each name.")
    max_gross = Float(help="The most that long plus short positions may come to: 1.6 is 130/30.")
    at_risk = Float(help=f"The risk of a frontier portfolio added to the comparison: {_RATE}.")
    max_assets = Int(help="The most holdings to invest in, and to test; None for no limit.")
    time_limit = Float(help="The seconds that the search for those holdings may take.")
    mix_risk = Float(help=f"The risk of the mix with cash: {_RATE}.")
    mix_return = Float(help=f"Or else the expected return of that mix: {_RATE}.")
    risk_aversion = Float(help="Or else the risk aversion that sizes it.")
    cash_rate = Float(help=f"What cash earns, by default r*: {_RATE}.")
    borrow_rate = Float(help=f"What borrowing costs, by default the cash rate: {_RATE}.")
    amount = Float(help="The new money to invest; below zero to take some out.")
    holdings = Dict(help="The shares that are held now, by asset.")
    held_money = Dict(help="Where there are no prices, the money that is held now, by asset.")
    prices = Dict(help="The price of a share, by asset, in place of the data's last price.")
    target_risk = Float(help=f"The risk at which the studies hold every strategy: {_RATE}.")
    benchmark = Instance(
        Hashable, help="The studies' index: a column's name, or its returns as a Series or Dataset."
    )
    benchmark_dates = Bool(
        help="Whether the studies test only on the dates that the benchmark covers."
    )
    universe = Unicode(help="'changing' lets the walk-forward use assets that come and go.")

    def __init__(
        self,
        data: Any = None,
        *,
        mean: ArrayLike | None = None,
        covariance: ArrayLike | None = None,
        periods_per_year: float | None = None,
        **settings: Any,
    ) -> None:
        # Such as a widget's layout.
        own = {"frontier", "portfolio", *NAMES}
        others = {n: settings.pop(n) for n in list(settings) if n not in own and self.has_trait(n)}
        if not isinstance(snapshot := data, Snapshot):
            snapshot = first_snapshot(_source(data, mean, covariance, periods_per_year), settings)
        self._store = Store(snapshot, self._announce)
        super().__init__(**others)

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
        self._store.update(**settings)

    def _announce(self, old: Snapshot, new: Snapshot) -> None:
        for name in ("data", *NAMES, "frontier", "portfolio"):
            # An observer may have moved on already, and then this value is out of date.
            now = self._store.snapshot
            if differs(old, new, name) and (now is new or not differs(new, now, name)):
                change = {"old": value_of(old, name), "new": value_of(now, name)}
                self.notify_change(traitlets.Bunch(name=name, owner=self, type="change", **change))


def _source(
    data: Any, mean: ArrayLike | None, covariance: ArrayLike | None, periods_per_year: float | None
) -> Dataset | Moments:
    check_periods_per_year(periods_per_year)
    if data is None and mean is not None and covariance is not None:
        market = checked_market(mean, covariance)
        risks = np.sqrt(market.covariance.diagonal())
        warn(doubts := moment_doubts(market.mean, market.covariance, periods_per_year))
        doubts += near_riskless(market.assets, risks, periods_per_year or 1)
        matrix = pd.DataFrame(market.covariance, market.assets, market.assets, copy=False)
        means = pd.Series(market.mean, market.assets)
        return Moments(Assumptions(means, matrix, periods_per_year, tuple(doubts)), market)
    if mean is not None or covariance is not None:
        raise DataError("Give either data, or both a mean and a covariance.")
    if isinstance(data, Assumptions):
        return Moments.of(replace(data, periods_per_year=periods_per_year or data.periods_per_year))
    dataset = datasets.industries() if data is None else as_dataset(data)
    return dataset if periods_per_year is None else with_frequency(dataset, periods_per_year)
