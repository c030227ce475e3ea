"""Showing how far long work has come, and stopping it."""

import sys
from collections.abc import Callable
from concurrent.futures import CancelledError
from threading import Event

Progress = bool | Callable[[int, int], None]


class Tracker:
    """`progress` is True for a line on standard error, or a function of (done, total)."""

    def __init__(self, total: int, progress: Progress, cancel: Event | None) -> None:
        self._total, self._progress, self._cancel = total, progress, cancel
        self.done, self._printed = 0, -1
        self.advance(0)

    def advance(self, steps: int = 1) -> None:
        """Raises CancelledError once `cancel` is set."""
        if self._cancel is not None and self._cancel.is_set():
            raise CancelledError
        self.done += steps
        if callable(self._progress):
            self._progress(self.done, self._total)
        elif (
            self._progress and (percent := 100 * self.done // max(self._total, 1)) != self._printed
        ):
            self._printed = percent
            line = f"\r{percent:3d}%  {self.done:,} of {self._total:,} windows"
            print(line, end="\n" if percent == 100 else "", file=sys.stderr, flush=True)
