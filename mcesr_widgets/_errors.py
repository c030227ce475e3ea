"""The errors that the package raises on purpose."""

from mcesr_widgets._messages import Message, Part, parts_of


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
