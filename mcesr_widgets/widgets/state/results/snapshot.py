"""One consistent moment of an explorer."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from mcesr_widgets._errors import TooLargeError
from mcesr_widgets._messages import doubts_among
from mcesr_widgets.core.efficient_set import EfficientSet, Interval
from mcesr_widgets.core.forecasts import JOINT
from mcesr_widgets.core.frontier import Frontier
from mcesr_widgets.core.portfolio import Portfolio, weight_array
from mcesr_widgets.core.strategies import compared, scored
from mcesr_widgets.data.dataset import Dataset
from mcesr_widgets.report.investment import Investment
from mcesr_widgets.report.outlook import Outlook
from mcesr_widgets.report.units import Units
from mcesr_widgets.report.view import View
from mcesr_widgets.study.terms import few_name
from mcesr_widgets.widgets.state.results import extras, forecasting
from mcesr_widgets.widgets.state.results.model import Model
from mcesr_widgets.widgets.state.settings.in_force import Entry, in_force
from mcesr_widgets.widgets.state.settings.table import LastList, Settings


class Refusal(NamedTuple):
    """What was typed or opened in the Invest tab, and why it cannot be used."""

    text: str
    message: str
    given: LastList | None = None


class DataChange(NamedTuple):
    """What a change of data did. `lead` says what the new data is, and how it came."""

    lead: str
    kept: Sequence[Entry] = ()
    dropped: Sequence[str] = ()

    @property
    def sentences(self) -> list[str]:
        lists = {"Kept": [each.text for each in self.kept], "Dropped": self.dropped}
        return [f"{verb}: {'; '.join(each)}." for verb, each in lists.items() if each]


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The settings and all that follows from them. Panels draw this and nothing else.

    Undo and saved work keep only the settings and the model's source.
    """

    settings: Settings
    model: Model
    data_change: DataChange | None = None
    # Doubts on the plain numbers that the last change gave for rates and returns.
    slips: tuple[str, ...] = ()
    # By setting and asset. No order is made until these are corrected or discarded.
    refused: Mapping[tuple[str, Any], Refusal] = field(default_factory=dict)
    # What the slider spanned when the present drag began, which it must go on spanning.
    held_range: Interval | None = None

    def amended(self, **fields: Any) -> "Snapshot":
        """With other values beside the settings and the model, and so with the very same results."""
        other = copy.copy(self)
        vars(other).update(fields)
        return other

    @property
    def rate_range(self) -> Interval:
        """What the slider spans."""
        low, high = self.held_range or self.model.rate_span(self.settings.short_sales)
        return min(low, self.settings.r_min), max(high, self.settings.r_max)

    @property
    def view(self) -> View | None:
        settings = self.settings
        if (background := self.model.background(settings.short_sales)) is None:
            return None
        return View(
            background=background,
            units=self.units,
            asked=self.asked,
            interval=self.interval,
            portfolios=self.portfolios,
            layers=settings.layers,
            grid_parts=settings.grid_parts,
            close_up=settings.close_up,
        )

    @property
    def data(self) -> Dataset | None:
        return self.model.source if isinstance(self.model.source, Dataset) else None

    @property
    def efficient(self) -> EfficientSet | None:
        return self.model.efficient(self.settings.short_sales)

    @property
    def frontier(self) -> Frontier | None:
        return self.model.traced(self.settings.short_sales).frontier

    @property
    def problem(self) -> Exception | None:
        """Why there is no frontier, if there is none."""
        return self.model.traced(self.settings.short_sales).problem

    @property
    def asked(self) -> Interval:
        """The user's interval, which may pass the rate limit."""
        return self.settings.r_min, self.settings.r_max

    @property
    def window(self) -> int:
        return self.settings.window or self.model.suited_windows(self.settings.universe)[0]

    @property
    def study_windows(self) -> tuple[int, ...]:
        return self.settings.study_windows or self.model.suited_windows(self.settings.universe)[1]

    @property
    def own_benchmark(self) -> Dataset | None:
        """The benchmark, if it is no column of the data."""
        return index if isinstance(index := self.settings.benchmark, Dataset) else None

    @cached_property
    def units(self) -> Units:
        return Units.of(self.model.periods_per_year, self.settings.per_year)

    @cached_property
    def interval(self) -> Interval | None:
        """The interval that the results are for: the user's, or its part up to the limit."""
        return None if self.efficient is None else self.efficient.rates.usable_interval(*self.asked)

    @property
    def passes_limit(self) -> bool:
        return self.efficient is not None and not self.efficient.rates.admits(self.settings.r_max)

    @property
    def portfolios(self) -> dict[str, Portfolio]:
        """Those that are compared. The MCESR of few assets joins them once its search has ended."""
        if self.few_name and (found := self.model.outcome("search", self.search_inputs)):
            few = replace(found[self.settings.max_assets], name=self.few_name)
            return self._portfolios | {few.name: few}
        return self._portfolios

    @property
    def search_inputs(self) -> tuple[Any, ...]:
        settings = self.settings
        return settings.short_sales, self.interval, settings.max_assets, settings.time_limit

    @cached_property
    def few_name(self) -> str | None:
        """None unless the MCESR holds more assets than are wanted."""
        count, best = self.settings.max_assets, self.portfolio
        return (
            few_name(count)
            if count and best and np.count_nonzero(weight_array(best)) > count
            else None
        )

    @property
    def invested_name(self) -> str:
        return self.settings.invest_in or self.few_name or "MCESR"

    @property
    def invested(self) -> Portfolio | None:
        """Whoever invests in the joint portfolio believes the forecasts, so it has their figures."""
        if self.invested_name == JOINT and self.outlook is not None:
            return self.outlook.joint
        return self.portfolios.get(self.invested_name)

    @property
    def shown(self) -> Portfolio | None:
        """The card's portfolio: the one to invest in, or the MCESR while there is none."""
        return self.invested or self.portfolio

    @cached_property
    def investment(self) -> Investment:
        joint = self.invested if self.settings.invest_in == JOINT else None
        rate = sum(self.asked) / 2 if (best := joint or self.portfolio) is None else best.rate
        return Investment.of(self.settings, usual_rate=rate or 0.0)

    @cached_property
    def in_force(self) -> list[Entry]:
        return in_force(self.settings, self.model.all_assets, self.model.periods_per_year)

    @cached_property
    def _portfolios(self) -> dict[str, Portfolio]:
        if self.efficient is None:
            return {}
        added = {each.name: each for each, _ in self._extras if each is not None}
        return compared(self.efficient, self.asked) | scored(self.efficient, added, self.asked)

    @property
    def doubts(self) -> list[str]:
        """What belongs at the top of the screen."""
        on_data = filter(
            None,
            (each.about(self.model.assets) for each in doubts_among(self.model.described.notes)),
        )
        return [*on_data, *self.model.doubts(self.settings.short_sales), *self.slips]

    @property
    def remarks(self) -> list[str]:
        """Sentences on the added portfolios."""
        return [remark for _, remark in self._extras if remark]

    def check(self) -> None:
        """Work out the results now, so that any failure comes before the snapshot is in use."""
        if not self.portfolios and isinstance(self.problem, TooLargeError):
            raise TooLargeError(*self.problem.args)

    @cached_property
    def outlook(self) -> Outlook | None:
        return forecasting.outlook(self.model, self.settings)

    @cached_property
    def _extras(self) -> list[extras.Found]:
        settings, efficient = self.settings, self.efficient
        found: list[extras.Found] = []
        if efficient is None:
            return found
        if "minimax_regret" in settings.extras and self.interval is not None:
            found.append((replace(efficient.minimax_regret(self.interval), name="Minimax"), ""))
        if "t_bills" in settings.extras:
            found.append(self.model.over_history(efficient))
        if settings.at_risk is not None:
            found.append(extras.at_risk(efficient, settings.at_risk))
        if self.outlook is not None:
            found.append(extras.joint(efficient, self.outlook))
        if settings.my_weights is not None:
            found.append(extras.users_own(efficient, settings.my_weights))
        return found

    @property
    def portfolio(self) -> Portfolio | None:
        return self._portfolios.get("MCESR")
