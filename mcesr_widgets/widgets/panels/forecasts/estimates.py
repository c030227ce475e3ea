"""How the mean and the covariance are estimated."""

from functools import partial
from typing import Any

import ipywidgets as ipw

from mcesr_widgets._units import as_typed
from mcesr_widgets.core import black_litterman
from mcesr_widgets.core.black_litterman import BlackLitterman
from mcesr_widgets.core.estimators import (
    BLACK_LITTERMAN,
    ESTIMATORS,
    PARAMETERS,
    Estimator,
    chosen_estimator,
)
from mcesr_widgets.data.reading.lists.reader import typed_percentages
from mcesr_widgets.report.html.markup import heading, hint
from mcesr_widgets.report.units import shown
from mcesr_widgets.widgets.edits import views
from mcesr_widgets.widgets.panels.base.numbers import setting_box
from mcesr_widgets.widgets.panels.base.panel import Panel
from mcesr_widgets.widgets.state.results.snapshot import Snapshot
from mcesr_widgets.widgets.ui.parts import make, row, set_choices, show
from mcesr_widgets.widgets.ui.wording import label_of


class Estimates(Panel):
    """Sample or shrunk estimates, and your own expected returns."""

    _classes = ("mcesr-estimates",)

    def _build(self) -> list[ipw.Widget]:
        self._menus = {name: make(ipw.Dropdown, description=label_of(name)) for name in ESTIMATORS}
        self._about = {name: self._live(enter=self._enter) for name in ESTIMATORS}
        for name, menu in self._menus.items():
            self._on_edit(menu, partial(self._choose, name))
        lines = (part for name in ESTIMATORS for part in (self._menus[name], self._about[name]))
        self._estimators = row(*lines, kind="mcesr-stack")
        self._absence = make(ipw.HTML, value=hint("This market has no history to estimate from."))
        parts = [make(ipw.HTML, value=heading("Estimates")), self._estimators, self._absence]
        # In the explorer, own expected returns are a column of the asset table.
        if not self._is_in_explorer:
            self._own = make(ipw.Textarea, "mcesr-lines", rows=3)
            parts += [self._own, row(self._button("Use these returns", self._use_own))]
        return parts

    def _draw(self, snapshot: Snapshot) -> None:
        settings, model, units = snapshot.settings, snapshot.model, snapshot.units
        show(self._estimators, model.data is not None)
        show(self._absence, model.data is None)
        for name, menu in self._menus.items():
            choice = getattr(settings, name)
            offered = {key: chosen_estimator(name, key) for key in ESTIMATORS[name]}
            # Only the explorer has an editor for its weights and views.
            if isinstance(choice, BlackLitterman) or (
                name == "mean_estimator" and self._is_in_explorer
            ):
                offered[black_litterman.NAME] = BLACK_LITTERMAN
            key = black_litterman.NAME if isinstance(choice, BlackLitterman) else choice
            offered.setdefault(key, chosen_estimator(name, choice))
            set_choices(menu, [(each.label, value) for value, each in offered.items()], key)
            dates = len(model.data.returns) if model.data else 0
            boxes = "".join(
                setting_box(each.name, snapshot, shown(each.usual(dates)))
                for each in chosen_estimator(name, choice).parameters
            )
            lines = (_line(each, value == key) for value, each in offered.items())
            self._about[name].value = f'<p class="mcesr-row">{boxes}</p>{"".join(lines)}'
        if not self._is_in_explorer and self._changed(
            "own", settings.expected_returns, units, model.source
        ):
            self._own.description = (
                f"Your own expected returns, {units.label}: a name and a number on each line"
            )
            self._own.placeholder = (
                f"{model.assets[0]}, {units.rate * 0.08 / (model.periods_per_year or 12):.2g}"
            )
            own = settings.expected_returns or {}
            self._own.value = "\n".join(
                f"{asset}, {shown(value, units.rate)}" for asset, value in own.items()
            )

    def _choose(self, option: str, choice: Any) -> None:
        """The parameters of the estimator that is left go with it."""
        if choice == black_litterman.NAME:
            choice = views.first_prior(self._store.snapshot)
        own = [name for name, (_, owner, _) in PARAMETERS.items() if owner == option]
        self._store.update(**{option: choice}, **dict.fromkeys(own))

    def _use_own(self) -> None:
        snapshot = self._store.snapshot
        typed = typed_percentages(self._own.value, snapshot.model.all_assets)
        rates = {asset: value / snapshot.units.rate for asset, value in typed.items()}
        self._store.update(expected_returns=as_typed(rates) or None)


def _line(estimator: Estimator, is_chosen: bool) -> str:
    kind = "mcesr-chosen" if is_chosen else ""
    return f'<p class="mcesr-hint {kind}"><b>{estimator.label}.</b> {estimator.description}</p>'
