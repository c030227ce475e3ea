"""Long work in another process, with a progress bar and a Cancel button, while the sliders stay alive."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError
from typing import Any

import ipywidgets as ipw

from mcesr_widgets import _worker
from mcesr_widgets._errors import DataError, InfeasibleError
from mcesr_widgets.report.html.markup import hint
from mcesr_widgets.widgets.panels.base.panel import Panel
from mcesr_widgets.widgets.panels.base.refusals import problem_html
from mcesr_widgets.widgets.state.results.jobs import NEEDS_HISTORY, Job, Task
from mcesr_widgets.widgets.state.results.snapshot import Snapshot
from mcesr_widgets.widgets.ui.parts import make, row, show


class JobPanel(Panel):
    """Subclasses name their `_job`."""

    _job: Job

    def _job_controls(self, label: str) -> ipw.Box:
        self._thread: threading.Thread | None = None
        self._cancel = threading.Event()
        self._has_run = False
        self._running_for: tuple[Any, ...] = ()
        self._run = self._button(label, self._start, "mcesr-primary")
        self._bar = make(ipw.IntProgress, "mcesr-hidden", description="Progress", max=100)
        self._stop = self._button("Cancel", lambda: self._cancel.set(), "mcesr-hidden")
        self._failure = self._live()
        dismiss = self._button("Dismiss", lambda: self._set_failure(None))
        self._failure_row = make(
            ipw.Box, "mcesr-row", "mcesr-failure", "mcesr-hidden", children=[self._failure, dismiss]
        )
        return row(self._run, self._bar, self._stop, self._failure_row)

    def close(self) -> None:
        if hasattr(self, "_cancel"):
            self._cancel.set()
        super().close()

    def _remedy(self, message: dict[str, Any]) -> None:
        super()._remedy(message)
        self._set_failure(None)

    def _finished(self, snapshot: Snapshot, result: Any) -> None:
        self._job.keep(snapshot, result)
        self._has_run = True
        self._store.redraw()

    def _why_no_result(self, snapshot: Snapshot) -> str:
        if snapshot.model.data is None:
            return hint(NEEDS_HISTORY)
        return hint("The settings have changed. Run it again.") if self._has_run else ""

    def _start(self) -> None:
        """Work that is under way for other settings gives way."""
        self._store.refresh()
        snapshot = self._store.snapshot
        if self._run.disabled and self._running_for == (snapshot.model, self._job.inputs(snapshot)):
            return
        self._cancel.set()
        self._set_failure(None)
        try:
            task = self._job.task(snapshot)
        except (DataError, InfeasibleError) as error:
            self._set_failure(error)
            return
        self._running_for = snapshot.model, self._job.inputs(snapshot)
        self._cancel, self._bar.value = threading.Event(), 0
        self._set_running(True)
        arguments = snapshot, task, self._cancel, _messenger()
        self._thread = threading.Thread(target=self._wait_for, args=arguments, daemon=True)
        self._thread.start()

    def _wait_for(
        self, snapshot: Snapshot, task: Task, cancel: threading.Event, post: Callable[..., Any]
    ) -> None:
        def report(done: int, total: int) -> None:
            if (percent := 4 * (25 * done // max(total, 1))) != self._bar.value:
                post(setattr, self._bar, "value", percent)

        try:
            post(self._finished, snapshot, _worker.run(task, report, cancel))
        except CancelledError:
            pass
        except Exception as error:
            post(self._set_failure, error)
        finally:
            post(self._ended, cancel)

    def _ended(self, cancel: threading.Event) -> None:
        if cancel is self._cancel:
            self._set_running(False)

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
