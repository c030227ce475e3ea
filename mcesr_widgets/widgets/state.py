"""The explorer's one state, offered as traits."""

import copy
import os
import threading
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

from numpy.typing import ArrayLike
from traitlets import Bunch, Float, HasTraits, TraitType

from mcesr_widgets import datasets
from mcesr_widgets._errors import DataError
from mcesr_widgets._units import check_periods_per_year
from mcesr_widgets.core.market import checked_market
from mcesr_widgets.data.dataset import Dataset, as_dataset
from mcesr_widgets.data.files import open_sources
from mcesr_widgets.widgets import saved_work
from mcesr_widgets.widgets.model import Moments
from mcesr_widgets.widgets.settings import NAMES
from mcesr_widgets.widgets.snapshot import Snapshot, first_snapshot, next_snapshot


class _Result(TraitType[Any, Any]):
    """A trait that is read from the snapshot, so that no value is held twice."""

    allow_none = True
    default_value = None

    def get(self, obj: Any, cls: Any = None) -> Any:
        return self.read(obj._snapshot)

    def read(self, snapshot: Snapshot) -> Any:
        assert self.name is not None
        if self.name in NAMES:
            # A copy, because a mapping changed in place would redraw nothing.
            return copy.copy(getattr(snapshot.settings, self.name))
        return snapshot if self.name == "_current" else getattr(snapshot, self.name)

    def set(self, obj: Any, value: Any) -> None:
        """Nothing: traitlets writes each value back at the end of hold_trait_notifications."""


class _Setting(_Result):
    def set(self, obj: Any, value: Any) -> None:
        obj.update(**{str(self.name): value})


class ExplorerState(HasTraits):
    """The data and settings of an explorer, with no picture of its own.

    Parameters
    ----------
    data : Dataset or DataFrame of returns, optional
        With neither this nor a mean and covariance, the bundled industries.
    mean, covariance, periods_per_year : optional
        A market without a history, as for Frontier.
    **settings
        First values for the traits, such as ``r_min``, ``r_max`` and ``short_sales``.
    """

    # Panels observe this, and hear of each change before anyone else does.
    _current = _Result(read_only=True)
    frontier = _Result(read_only=True, help="The Frontier on screen, or None.")
    portfolio = _Result(read_only=True, help="The MCESR on screen, or None where none exists.")

    data = _Setting()
    r_min = _Setting()
    r_max = _Setting()
    short_sales = _Setting()
    assets = _Setting()
    start = _Setting()
    end = _Setting()
    min_weight = _Setting()
    max_weight = _Setting()
    groups = _Setting()
    mean_estimator = _Setting()
    covariance_estimator = _Setting()
    half_life = _Setting()
    expected_returns = _Setting()
    per_year = _Setting()
    layers = _Setting()
    grid_parts = _Setting()
    selected_rate = _Setting()
    extras = _Setting()
    my_weights = _Setting()
    estimation = _Setting()
    test = _Setting()
    rebalance = _Setting()
    horizons = _Setting()
    window = _Setting()
    expanding = _Setting()
    rebalance_every = _Setting()
    cost = _Setting()
    rates_from_history = _Setting()
    study_windows = _Setting()
    resamples = _Setting()
    seed = _Setting()

    # The pointer comes and goes too fast to be a setting.
    _hovered_rate = Float(None, allow_none=True)

    def __init__(
        self,
        data: Any = None,
        *,
        mean: ArrayLike | None = None,
        covariance: ArrayLike | None = None,
        periods_per_year: float | None = None,
        **settings: Any,
    ) -> None:
        if isinstance(data, Snapshot):
            self._snapshot = data
        else:
            self._snapshot = first_snapshot(
                _source(data, mean, covariance, periods_per_year), settings
            )
        # Long work reports from its own thread, and JupyterLab may call widgets from another.
        self._lock = threading.RLock()
        super().__init__()

    @classmethod
    def from_file(cls, file: Any) -> Self:
        """Open saved work, from a path or an open file."""
        return cls(saved_work.restore(open_sources([file])[0]))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the data and every setting to one JSON file."""
        content, target = saved_work.dump(self._snapshot), Path(path).expanduser()
        # Written aside and then moved, so that a failure cannot spoil earlier work.
        draft = target.with_name(f".{target.name}.{os.getpid()}")
        try:
            draft.write_bytes(content)
            draft.replace(target)
        except OSError as error:
            raise DataError(
                f"Cannot write '{target}': {error.strerror}. Choose another path."
            ) from None
        finally:
            draft.unlink(missing_ok=True)

    def update(self, **settings: Any) -> None:
        """Change several settings in one step. If any is refused, none changes."""
        with self._lock:
            self._move_to(next_snapshot(self._snapshot, settings))

    def _move_to(self, new: Snapshot) -> None:
        old, self._snapshot = self._snapshot, new
        for name in ("_current", "data", *NAMES, "frontier", "portfolio"):
            trait = getattr(type(self), name)
            before, after = trait.read(old), trait.read(new)
            # An observer may have moved on already, and then this value is out of date.
            is_current = self._snapshot is new or trait.read(self._snapshot) == after
            if before != after and is_current:
                self.notify_change(
                    Bunch(name=name, old=before, new=after, owner=self, type="change")
                )


def _source(
    data: Any, mean: ArrayLike | None, covariance: ArrayLike | None, periods_per_year: float | None
) -> Dataset | Moments:
    check_periods_per_year(periods_per_year)
    if data is None and mean is not None and covariance is not None:
        return Moments(checked_market(mean, covariance), periods_per_year)
    if mean is not None or covariance is not None:
        raise DataError("Give either data, or both a mean and a covariance.")
    dataset = datasets.industries() if data is None else as_dataset(data)
    if periods_per_year is None:
        return dataset
    return replace(dataset, periods_per_year=periods_per_year, _origin=None)
