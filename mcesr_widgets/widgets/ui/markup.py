"""HTML fragments. Every piece of text that a user can influence is escaped here."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from html import escape

from mcesr_widgets.widgets.ui.looks import css_colour, look_of
from mcesr_widgets.widgets.ui.names import head_and_tail, telling_parts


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


@lru_cache(maxsize=64)
def tag(name: str, is_off: bool = False, remark: str = "") -> Markup:
    """A portfolio's name after its shape, which is hollow if the portfolio is off the chart."""
    look = look_of(name)
    points = " ".join(f"{x:.1f},{-y:.1f}" for x, y in look.outline[:-1])
    style = f"{'fill:none;stroke' if is_off else 'fill'}:{css_colour(look.colour)}"
    label = f"{name} ({remark or 'off the chart'})" if is_off or remark else name
    return _key(f'<polygon points="{points}" style="{style}"/>', label)


def line_key(colour: str, label: str, is_dot: bool = False) -> Markup:
    """A legend entry for a line, or for dots."""
    path = "M0,0h0" if is_dot else "M-11,0H11"
    return _key(f'<path d="{path}" style="stroke:{css_colour(colour)}"/>', label)


def _key(shape: str, label: str) -> Markup:
    icon = f'<svg viewBox="-11 -11 22 22" aria-hidden="true">{shape}</svg>'
    return Markup(f'<span class="mcesr-key">{icon}{escape(label)}</span>')


def with_unit(title: str, unit: str) -> Markup:
    return Markup(f"{escape(title)}<small>{escape(unit)}</small>")


def table(header: Sequence[object], rows: Iterable[Sequence[object]], kind: str) -> str:
    """A table whose first column names the rows."""
    head = "".join(f'<th scope="col">{html(cell)}</th>' for cell in header)
    body = "".join(
        f'<tr><th scope="row">{_row_name(first, str(first))}</th>'
        f"{''.join(f'<td>{html(cell)}</td>' for cell in rest)}</tr>"
        for first, *rest in rows
    )
    return (
        f'<div class="mcesr-scroll"><table class="mcesr-table {kind}"><thead><tr>{head}</tr></thead>'
        f"<tbody>{body}</tbody></table></div>"
    )


def asset_names(names: Iterable[object]) -> list[Markup]:
    """For a table's first column: the part that tells each apart, with the whole as a tooltip."""
    texts = [str(name) for name in names]
    return list(map(_row_name, texts, telling_parts(texts)))


def _row_name(name: object, shown: str) -> Markup:
    if isinstance(name, Markup):
        return name
    # Only the head is cut to fit, since long names often differ at the end.
    head, tail = head_and_tail(shown) if len(shown) > 12 else (shown, "")
    tail = tail and f"<span>{escape(tail)}</span>"
    return Markup(
        f'<span class="mcesr-name" title="{escape(str(name))}"><span>{escape(head)}</span>{tail}</span>'
    )
