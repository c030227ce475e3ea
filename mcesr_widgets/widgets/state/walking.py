"""An explorer's settings as the arguments of a walk-forward."""

from typing import Any

from mcesr_widgets._errors import DataError
from mcesr_widgets.data.dataset import Dataset
from mcesr_widgets.widgets.state.snapshot import Snapshot


def history(snapshot: Snapshot) -> Dataset:
    if snapshot.model.data is None:
        raise DataError("This needs a history of returns. Load one in the Data tab.")
    return snapshot.model.data


def has_rates(snapshot: Snapshot) -> bool:
    return snapshot.model.data is not None and snapshot.model.data.risk_free is not None


def walk_arguments(snapshot: Snapshot) -> dict[str, Any]:
    """What a walk-forward and a study share."""
    settings = snapshot.settings
    names = ["expanding", "rebalance_every", "cost", "seed"]
    if not (settings.rates_from_history and has_rates(snapshot)):
        names += ["r_min", "r_max"]
    return {name: getattr(settings, name) for name in names}
