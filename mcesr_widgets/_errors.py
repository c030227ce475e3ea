"""The two errors that the package raises on purpose."""


class DataError(ValueError):
    """The input cannot be used as given. The message names the cause and the remedy."""


class InfeasibleError(ValueError):
    """The input is sound, but no portfolio meets the request."""
