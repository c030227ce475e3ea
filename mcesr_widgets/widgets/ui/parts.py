"""Making and closing plain widgets. Their looks are in static/."""

from collections.abc import Iterable
from functools import cache
from typing import Any

import ipywidgets as ipw

from mcesr_widgets.widgets.ui.live_text import BatchesClasses, LiveText, TextBox, Unstyled


@cache
def _plain(kind: type) -> type:
    return type(kind.__name__, (BatchesClasses, Unstyled, kind), {})


def make(kind: type, *classes: str, **traits: Any) -> Any:
    """A widget with CSS classes."""
    return _plain(kind)(_dom_classes=classes, **traits)


def text_box(label: str, kind: str) -> ipw.Text:
    """A box that reports on Enter, or when it is left."""
    return TextBox(_dom_classes=[kind], description=label, continuous_update=False)


def row(*children: ipw.Widget, kind: str = "mcesr-row") -> ipw.Box:
    """Widgets side by side, wrapping on a narrow screen."""
    return make(ipw.Box, kind, children=children)


def show(widget: ipw.DOMWidget, is_wanted: bool) -> None:
    # The view of an anywidget does not follow its classes, so it needs a row around it.
    assert not isinstance(widget, LiveText)
    (widget.remove_class if is_wanted else widget.add_class)("mcesr-hidden")


def is_shown(widget: ipw.DOMWidget) -> bool:
    return "mcesr-hidden" not in widget.get_state("_dom_classes")["_dom_classes"]


def close_all(values: Iterable[Any]) -> None:
    """Close widgets and all that they are made of; ipywidgets keeps each alive until then."""
    for value in values:
        if isinstance(value, ipw.Widget):
            if value.comm is not None:
                parts = [getattr(value, key) for key in value.keys]
                value.close()
                close_all(parts)
        elif isinstance(value, dict):
            close_all(value.values())
        elif isinstance(value, list | tuple):
            close_all(value)


def set_choices(menu: ipw.Widget, choices: list[tuple[str, Any]], value: Any) -> None:
    """New options reset a menu's value, so set them only if they differ."""
    with menu.hold_sync():
        if list(menu.options) != choices:
            menu.options = choices
        # By position, because a menu takes the value None to mean that nothing is chosen.
        places = {each: place for place, (_, each) in enumerate(choices)}
        menu.index = tuple(map(places.get, value)) if isinstance(value, tuple) else places[value]
