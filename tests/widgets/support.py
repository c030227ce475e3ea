"""Reading and driving an explorer without a browser."""

import html
import re

import ipywidgets as ipw


def walk(widget):
    yield widget
    if isinstance(widget, ipw.Tab):
        yield from walk(widget.children[widget.selected_index])
    else:
        for child in getattr(widget, "children", ()):
            yield from walk(child)


def find(widget, kind):
    return next(each for each in walk(widget) if isinstance(each, kind))


def control(widget, label):
    return next(each for each in walk(widget) if getattr(each, "description", None) == label)


def markup(widget):
    return " ".join(each.value for each in walk(widget) if isinstance(each, ipw.HTML))


def text(widget):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup(widget))).split())


def alerts(widget):
    return html.unescape(" ".join(re.findall(r'role="alert">([^<]*)', markup(widget))))


def open_tab(explorer, title):
    tabs = find(explorer, ipw.Tab)
    tabs.selected_index = tabs.titles.index(title)


def tab_titles(explorer):
    return find(explorer, ipw.Tab).titles
