"""The few things that need code in the page. The scripts are in static/."""

from importlib.resources import files

import anywidget
from traitlets import List, Unicode


def _static(name: str) -> str:
    return (files("mcesr_widgets.widgets") / "static" / name).read_text(encoding="utf-8")


class Stylesheet(anywidget.AnyWidget):
    """Brings the CSS into the page, and names the slider's handles for screen readers."""

    _esm = _static("stylesheet.js")
    _css = _static("explorer.css")


class ChartHeader(anywidget.AnyWidget):
    """A chart's title. It also reports the chart's size, and the pointer and arrow keys on it."""

    _esm = _static("chart_header.js")

    title = Unicode().tag(sync=True)
    size = List([650, 360]).tag(sync=True)
