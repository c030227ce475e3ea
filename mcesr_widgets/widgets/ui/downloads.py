"""Buttons that each ask Python for a file, or for text to put on the clipboard."""

from collections.abc import Callable

from mcesr_widgets.report.html.markup import button, menu
from mcesr_widgets.widgets.ui.live_text import Guard, LiveText, Reply

Makers = dict[str, Callable[[], Reply]]


class Downloads(LiveText):
    """With a `title`, the buttons fold into a menu."""

    def __init__(self, makers: Makers, guard: Guard, title: str | None = None) -> None:
        super().__init__(
            "mcesr-buttons", guard=guard, download=lambda message: makers[message["value"]]()
        )
        self.labels = list(makers)
        buttons = [button(label, "download", label) for label in makers]
        self.value = (menu(title, buttons) if title else "".join(buttons)) + '<i role="status"></i>'
