"""Buttons that each ask Python for a file, or for text to put on the clipboard."""

from collections.abc import Callable
from typing import Any

from mcesr_widgets.report.html.markup import button, menu
from mcesr_widgets.widgets.ui.live_text import Action, Guard, LiveText, Reply

Makers = dict[str, Callable[[], Reply]]


class Downloads(LiveText):
    """With a `title`, the buttons fold into a menu. `actions` are also given the page's message."""

    def __init__(
        self,
        makers: Makers,
        guard: Guard,
        title: str | None = None,
        actions: dict[str, Action] | None = None,
    ) -> None:
        def download(message: dict[str, Any]) -> Reply:
            label = message["value"]
            return actions[label](message) if actions and label in actions else makers[label]()

        super().__init__("mcesr-buttons", guard=guard, download=download)
        self.labels = [*(actions or ()), *makers]
        buttons = [button(label, "download", label) for label in self.labels]
        self.value = (menu(title, buttons) if title else "".join(buttons)) + '<i role="status"></i>'
