"""What becomes of the settings when the data changes."""

from dataclasses import replace
from typing import Any

from mcesr_widgets._errors import DataError
from mcesr_widgets._messages import Message, Option
from mcesr_widgets.core.constraints import CONSTRAINTS
from mcesr_widgets.core.options import DEFAULTS
from mcesr_widgets.data.dataset import Dataset
from mcesr_widgets.study.hold_out import split_rows
from mcesr_widgets.widgets.state.lists import under_new_names
from mcesr_widgets.widgets.state.model import NEED_HISTORY, Model, Moments, assets_of, selection
from mcesr_widgets.widgets.state.settings import RATES, RISKS, WINDOWS, Settings


def carried_over(
    settings: Settings, old: Model, data: Dataset | Moments
) -> tuple[Settings, tuple[str, ...]]:
    """The same yearly rates, and whatever else still applies; with a sentence on what does not."""
    assets = assets_of(data)
    ratio = (
        old.periods_per_year / data.periods_per_year
        if old.periods_per_year and data.periods_per_year
        else None
    )
    kept: dict[str, Any] = {
        name: constraint.for_new_data(getattr(settings, name), assets)
        for name, constraint in CONSTRAINTS.items()
    }
    if own := settings.expected_returns:
        kept["expected_returns"] = {a: rate for a, rate in own.items() if a in assets} or None
    if any(asset not in assets for asset in settings.my_weights or ()):
        kept["my_weights"] = None
    if any(asset not in assets for asset in settings.draft_weights or ()):
        settings = replace(settings, draft_weights=None)
    if names := settings.group_names:
        kept["group_names"] = {
            n: g for n, g in names.items() if all(a in assets for a in g)
        } or None
    # Holdings stay, since they are owned whatever the data; and so do their prices.
    settings = replace(settings, **under_new_names(settings, assets))
    if not isinstance(settings.benchmark, Dataset) and settings.benchmark not in assets:
        kept["benchmark"] = None
    if ratio is None:
        kept["expected_returns"] = None
        kept |= dict.fromkeys(
            name for name in (*RATES, *RISKS) if name not in ("r_min", "r_max", "selected_rate")
        )
    if ratio != 1:
        kept |= {"horizons": None, "half_life": None}
    if old.periods_per_year != data.periods_per_year:
        kept |= dict.fromkeys(WINDOWS)
    is_superset = bool(old.all_assets.isin(assets).all())
    if settings.assets is not None and is_superset:
        # Assets that were left out stay out, and added ones come in.
        added = [asset for asset in assets if asset not in old.all_assets]
        settings = replace(settings, assets=(*settings.assets, *added))
    if not (is_superset and _has_dates(data, settings)):
        kept |= dict.fromkeys(("assets", "start", "end", "estimation", "test"))
    if isinstance(data, Moments):
        kept |= {name: DEFAULTS[name] for name in NEED_HISTORY}
    lost = [name for name, value in kept.items() if value != getattr(settings, name)]
    settings = replace(settings, selected_rate=None, **kept)
    if ratio is not None:
        own = settings.expected_returns and {
            a: rate * ratio for a, rate in settings.expected_returns.items()
        }
        scales = dict.fromkeys(RATES, ratio) | dict.fromkeys(RISKS, ratio**0.5)
        scaled = {
            name: getattr(settings, name) and getattr(settings, name) * by
            for name, by in scales.items()
        }
        settings = replace(settings, expected_returns=own, **scaled)
    if not lost:
        return settings, ()
    listed = [part for name in lost for part in (", ", Option(name))][1:]
    return settings, (Message("Cleared what did not fit this data from ", *listed, "."),)


def _has_dates(data: Dataset | Moments, settings: Settings) -> bool:
    if isinstance(data, Moments):
        return not (settings.start or settings.end or settings.estimation or settings.test)
    try:
        index = data.select(**selection(settings)).returns.index
        if settings.estimation or settings.test:
            split_rows(index, settings.estimation, settings.test)
    except DataError:
        return False
    return True
