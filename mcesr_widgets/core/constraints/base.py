"""What every kind of constraint provides."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any

import pandas as pd

from mcesr_widgets._literals import as_json, as_source
from mcesr_widgets._messages import Doubt
from mcesr_widgets.core.constraints.builder import ConstraintBuilder
from mcesr_widgets.data.names import with_keys


class Constraint(ABC):
    """One kind of constraint. `name` is its keyword, its trait and its key in saved work.

    It holds no value itself: each method takes the value that the user gave for it.
    """

    name: str
    default: Any = None

    @abstractmethod
    def checked(self, value: Any) -> Any:
        """The value in the plain form that an explorer keeps, or an error that says what is wrong."""

    @abstractmethod
    def apply(self, value: Any, builder: ConstraintBuilder) -> None:
        """Tighten the builder's bounds, or add rows to it."""

    @abstractmethod
    def describe(self, value: Any, assets: pd.Index) -> list[str]:
        """Sentences on what is in force."""

    def words(self, value: Any) -> str:
        """The value in a few words. By default it is a share of the portfolio."""
        return f"{100 * value:z,.{4 if abs(value) < 10 else 15}g}%"

    def doubts(self, value: Any, short_sales: bool) -> list[Doubt]:
        """Signs that the value is a slip, such as one that can have no effect."""
        return []

    def for_selection(self, value: Any, assets: pd.Index, chosen: pd.Index) -> Any:
        """What applies while only some of the assets are chosen."""
        return value

    def lapsed(self, value: Any, assets: pd.Index, chosen: pd.Index) -> list[str]:
        """In words, the parts that call for a position in assets which are not chosen."""
        return []

    def for_new_data(self, value: Any, assets: pd.Index) -> Any:
        """What is kept when these assets replace the old ones."""
        return value

    def renamed(self, value: Any, names: Mapping[Any, Any]) -> Any:
        """With some assets under new names."""
        return with_keys(value, names) if isinstance(value, dict) else value

    def to_json(self, value: Any) -> Any:
        return as_json(value)

    def from_json(self, saved: Any) -> Any:
        return saved

    def to_source(self, value: Any) -> str:
        """Python source for the value, where the package is imported as mw."""
        return as_source(value)
