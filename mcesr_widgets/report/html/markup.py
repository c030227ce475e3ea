"""HTML fragments. Every piece of text that a user can influence is escaped here."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from html import escape

from mcesr_widgets._text import label
from mcesr_widgets.report.charts.marks import Key, portfolio_key
from mcesr_widgets.report.charts.style import Look, css_colour, svg_style
from mcesr_widgets.report.names import split_names, split_parts

_SHORT_NAME = 10


class Markup(str):
    """Text that is already HTML."""


def html(text: object) -> str:
    return text if isinstance(text, Markup) else escape(str(text))


def alert(message: str) -> str:
    return f'<div class="mcesr-alert" role="alert">{escape(message)}</div>'


def heading(text: str) -> str:
    return f"<h3>{escape(text)}</h3>"


def hint(text: str, kind: str = "") -> str:
    return f'<p class="mcesr-hint {kind}">{escape(text)}</p>'


def bullets(sentences: Iterable[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(sentence)}</li>' for sentence in sentences)}</ul>"


@lru_cache(maxsize=256)
def key_html(key: Key) -> Markup:
    icon = ""
    if key.sample is not None:
        icon = f'<svg viewBox="-11 -11 22 22" aria-hidden="true">{_sample_svg(key.sample)}</svg>'
    return Markup(f'<span class="mcesr-key">{icon}{escape(key.label)}</span>')


def _sample_svg(sample: Look | str) -> str:
    if isinstance(sample, str):
        return f'<path d="M-10,0H10" stroke-linecap="round" style="{svg_style(sample)}"/>'
    corners = " ".join(f"{x:.1f},{y:.1f}" for x, y in sample.outline().tolist())
    edge = None if sample.edge == "halo" else sample.edge
    return f'<polygon points="{corners}" style="{svg_style(edge, sample.colour)}"/>'


def tag(name: str) -> Markup:
    """A portfolio's name after its shape."""
    return key_html(portfolio_key(name))


def button(text: str, action: str, value: object = "", **aria: object) -> Markup:
    """A button that a Text widget reports. Keywords become aria attributes, such as `pressed`."""
    states = "".join(
        f' aria-{name}="{escape(str(each).lower() if isinstance(each, bool) else str(each))}"'
        for name, each in aria.items()
    )
    return Markup(
        f'<button type="button" data-action="{action}" data-value="{escape(str(value))}"{states}>'
        f"{html(text)}</button>"
    )


def entry(name: str, key: str, value: str, unit: str = "", placeholder: str = "") -> str:
    """A labelled box that reports the action "enter" with its key."""
    return (
        f'<label>{escape(name)} <input data-action="enter" data-key="{key}" value="{escape(value)}" '
        f'placeholder="{escape(placeholder)}" inputmode="decimal"> {escape(unit)}</label>'
    )


def cell_box(action: str, key: str, name: str, value: str, is_text: bool = False) -> Markup:
    """A box in a table, which reports an action with its key. `name` is for screen readers."""
    kind = 'data-kind="text"' if is_text else 'inputmode="decimal"'
    return Markup(
        f'<input data-action="{action}" data-key="{key}" aria-label="{escape(name)}" '
        f'value="{escape(value)}" autocomplete="off" {kind}>'
    )


def choice(name: str, action: str, key: str, options: dict[str, str], chosen: str) -> str:
    """A labelled menu that reports an action with its key. `options` has the words for each value."""
    items = "".join(
        f'<option value="{escape(value)}"{" selected" * (value == chosen)}>{escape(words)}</option>'
        for value, words in options.items()
    )
    return f'<label>{escape(name)} <select data-action="{action}" data-key="{key}">{items}</select></label>'


def menu(title: str, items: Iterable[str]) -> Markup:
    """A title that opens over some markup."""
    return Markup(
        f'<details class="mcesr-menu"><summary>{escape(title)}</summary>'
        f"<div>{''.join(items)}</div></details>"
    )


def bar(value: float, low: float, high: float, pen: str) -> str:
    """The style of a bar from zero. A background, since a box for each is far slower to lay out."""
    span = (high - low) or 1.0
    start, end = (min(value, 0) - low) / span, (max(value, 0) - low) / span
    stops = f"#0000 {start:.1%},{css_colour(pen)} 0 {end:.1%},#0000 0"
    return f"background-image:linear-gradient(90deg,{stops})"


def with_unit(title: str, unit: str) -> Markup:
    return Markup(f"{escape(title)}<small>{escape(unit)}</small>")


def table(header: Sequence[object], rows: Iterable[Sequence[object]], kind: str) -> str:
    """A table whose first column names the rows."""
    head = "".join(f'<th scope="col">{html(cell)}</th>' for cell in header)
    rows = list(rows)
    heads = split_names(["" if isinstance(row[0], Markup) else str(row[0]) for row in rows])
    body = "".join(
        f'<tr><th scope="row">{_row_name(first, *parts)}</th>'
        f"{''.join(f'<td>{html(cell)}</td>' for cell in rest)}</tr>"
        for parts, (first, *rest) in zip(heads, rows, strict=True)
    )
    return (
        f'<div class="mcesr-scroll" tabindex="0"><table class="mcesr-table {kind}">'
        f"<thead><tr>{head}</tr></thead>"
        f"<tbody>{body}</tbody></table></div>"
    )


def asset_names(names: Iterable[object], among: Iterable[object]) -> list[Markup]:
    """For a table's first column: the part that tells each apart, with the whole as a tooltip."""
    texts = [label(name) for name in names]
    return [
        _row_name(text, *parts)
        for text, parts in zip(texts, split_parts(texts, among), strict=True)
    ]


def _row_name(name: object, head: str, tail: str = "") -> Markup:
    """Where room is short, the head is cut before the tail."""
    if isinstance(name, Markup):
        return name
    shown = f"<span>{escape(head)}</span><span>{escape(tail)}</span>" if tail else escape(head)
    return Markup(f'<span class="mcesr-name" title="{escape(str(name))}">{shown}</span>')


def length_class(names: Iterable[object]) -> str:
    """A class for lists whose names need a wide column."""
    return "mcesr-long" if any(len(str(name)) > _SHORT_NAME for name in names) else ""


def pager(first: int, rows: int, count: int) -> str:
    """For a table of `count` rows, unless they fit on one page of `rows`."""
    if count <= rows:
        return ""
    last = min(first + rows, count)
    return (
        button("Previous", "page", max(first - rows, 0), disabled=first == 0)
        + f"<span>{first + 1:,} to {last:,} of {count:,}</span>"
        + button("Next", "page", first if last == count else last, disabled=last == count)
    )
