"""Long work in a thread, with a progress bar and a Cancel button, while the sliders stay alive."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError
from typing import Any

import ipywidgets as ipw

from mcesr_widgets.widgets.panels.base.panel import Panel, problem_html
from mcesr_widgets.widgets.state.snapshot import Snapshot
from mcesr_widgets.widgets.ui.parts import make, row, show

Report = Callable[[int, int], None]


class JobPanel(Panel):
    """Subclasses give `_inputs`, `_work` and `_finished`."""

    def _job_controls(self, label: str) -> ipw.Box:
        self._thread: threading.Thread | None = None
        self._cancel = threading.Event()
        self._outcome: tuple[tuple[Any, ...], Any] | None = None
        self._run = self._button(label, self._start, "mcesr-primary")
        self._bar = make(ipw.IntProgress, "mcesr-hidden", description="Progress", max=100)
        self._stop = self._button("Cancel", lambda: self._cancel.set(), "mcesr-hidden")
        self._failure = self._live(remedy=self._remedy)
        dismiss = self._button("Dismiss", lambda: self._set_failure(None))
        self._failure_row = make(
            ipw.Box, "mcesr-row", "mcesr-failure", "mcesr-hidden", children=[self._failure, dismiss]
        )
        return row(self._run, self._bar, self._stop, self._failure_row)

    def close(self) -> None:
        if hasattr(self, "_cancel"):
            self._cancel.set()
        super().close()

    def _inputs(self, snapshot: Snapshot) -> tuple[Any, ...]:
        """All that the result depends on. It is shown only while these stay the same."""
        raise NotImplementedError

    def _work(self, snapshot: Snapshot, report: Report, cancel: threading.Event) -> Any:
        raise NotImplementedError

    def _finished(self, snapshot: Snapshot, result: Any) -> None:
        self._outcome = self._inputs(snapshot), result
        self._redraw()

    def _result(self, snapshot: Snapshot) -> Any:
        return (
            self._outcome[1]
            if self._outcome and self._outcome[0] == self._inputs(snapshot)
            else None
        )

    def _start(self) -> None:
        if self._run.disabled:
            return
        self._set_failure(None)
        self._cancel, self._bar.value = threading.Event(), 0
        self._set_running(True)
        self._thread = threading.Thread(
            target=self._in_background, args=[self._store.snapshot, _messenger()], daemon=True
        )
        self._thread.start()

    def _in_background(self, snapshot: Snapshot, post: Callable[..., Any]) -> None:
        def report(done: int, total: int) -> None:
            # Waiting for the lock hands the interpreter to a slider move that is under way.
            with self._store.lock:
                percent = 2 * (50 * done // max(total, 1))
            if percent != self._bar.value:
                post(setattr, self._bar, "value", percent)

        try:
            post(self._finished, snapshot, self._work(snapshot, report, self._cancel))
        except CancelledError:
            pass
        except Exception as error:
            post(self._set_failure, error)
        finally:
            post(self._set_running, False)

    def _set_failure(self, error: Exception | None) -> None:
        """It stays until it is dismissed or the work is run again, since the user may be elsewhere."""
        self._failure.value = "" if error is None else problem_html(error)
        show(self._failure_row, error is not None)

    def _set_running(self, is_running: bool) -> None:
        self._run.disabled = is_running
        show(self._bar, is_running)
        show(self._stop, is_running)


def _messenger() -> Callable[..., Any]:
    """A way for a worker to have a function called on this thread, where it has an event loop."""
    try:
        return asyncio.get_running_loop().call_soon_threadsafe
    except RuntimeError:
        return lambda function, *arguments: function(*arguments)
