"""The errors that the package raises on purpose."""


class DataError(ValueError):
    """The input cannot be used as given. The message names the cause and the remedy."""


class TooLargeError(DataError):
    """The input may be sound, but it is past a size limit or past the memory at hand."""


class InfeasibleError(ValueError):
    """The input is sound, but no portfolio meets the request."""
