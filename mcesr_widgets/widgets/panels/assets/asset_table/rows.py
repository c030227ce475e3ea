"""What the asset table holds, in the units on screen."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from mcesr_widgets._errors import DataError
from mcesr_widgets._text import label
from mcesr_widgets.data.dataset import Dataset
from mcesr_widgets.widgets.edits.assets import my_weights
from mcesr_widgets.widgets.state.results.snapshot import Snapshot
from mcesr_widgets.widgets.state.settings.bounds import common_and_own
from mcesr_widgets.widgets.state.settings.in_force import named_groups


def asset_rows(snapshot: Snapshot) -> pd.DataFrame:
    """A row for every asset of the data, by position; NaN is an empty cell. No rate changes it."""
    model, settings, units = snapshot.model, snapshot.settings, snapshot.units
    assets = model.all_assets
    mean, risk = _moments(snapshot)
    groups: dict[Any, list[str]] = {}
    for name, group in named_groups(settings).items():
        for asset in group.assets:
            groups.setdefault(asset, []).append(name)

    def column(values: Any, scale: float) -> np.ndarray:
        values = values if isinstance(values, dict) else {}
        return scale * np.array([values.get(asset, np.nan) for asset in assets])

    return pd.DataFrame(
        {
            "included": assets.isin(model.assets),
            "name": [label(asset) for asset in assets],
            "return": mean * units.rate,
            "risk": risk * units.risk,
            "expected_returns": column(settings.expected_returns, units.rate),
            "min_weight": column(common_and_own(settings, "min_weight")[1], 100),
            "max_weight": column(common_and_own(settings, "max_weight")[1], 100),
            "group": [", ".join(groups.get(asset, ())) for asset in assets],
            "my_weights": column(my_weights(settings), 100),
        }
    )


def _moments(snapshot: Snapshot) -> tuple[np.ndarray, np.ndarray]:
    """The estimates in force; the plain ones for an asset that is left out, or has its own return."""
    model, source, settings = snapshot.model, snapshot.model.source, snapshot.settings
    mean, risk = np.full((2, len(model.all_assets)), np.nan)
    with suppress(DataError):
        market, places = model.market(), model.all_assets.get_indexer(model.assets)
        mean[places], risk[places] = market.mean, market.risks
    is_plain = np.isnan(mean) | model.all_assets.isin(list(settings.expected_returns or ()))
    if isinstance(source, Dataset):
        assert model.data is not None
        rows = source.history.index.isin(model.data.returns.index)
        returns = source.history.loc[:, is_plain].loc[rows]
        plain = returns.mean().to_numpy(), returns.std().to_numpy()
    else:
        plain = source.market.mean[is_plain], source.market.risks[is_plain]
    mean[is_plain] = plain[0]
    risk[is_plain] = np.where(np.isnan(risk[is_plain]), plain[1], risk[is_plain])
    return mean, risk
