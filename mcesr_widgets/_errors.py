"""The errors and the warning that the package raises on purpose."""

import inspect
import warnings
from collections.abc import Iterable

from mcesr_widgets._messages import Message, Part, parts_of

_OURS = ("mcesr_widgets.", "contextlib", "dataclasses", "traitlets")


class _WordedError(ValueError):
    """Its arguments are the parts of one message, so that each reader can word the remedy."""

    def __init__(self, *parts: Part) -> None:
        super().__init__(Message(*parts))


class DataError(_WordedError):
    """The input cannot be used as given. The message names the cause and the remedy."""


class TooLargeError(DataError):
    """The input may be sound, but it is past a size limit or past the memory at hand."""


class InfeasibleError(_WordedError):
    """The input is sound, but no portfolio meets the request."""


def with_context(lead: Part, error: Exception) -> Exception:
    """The same error, after words that say where it arose."""
    return type(error)(lead, *parts_of(error))


class DataWarning(UserWarning):
    """The input is probably not what was meant. The call goes on, and its notes say the same."""


def warn(doubts: Iterable[str]) -> None:
    """Raise a DataWarning for each, at the user's own line."""
    if not (distinct := dict.fromkeys(doubts)):
        return
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith(_OURS):
        frame, level = frame.f_back, level + 1
    for doubt in distinct:
        warnings.warn(DataWarning(doubt), stacklevel=level)
