"""One function or class as Markdown, from its signature and its docstring."""

import inspect
import re
import textwrap
import typing
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from docstring_parser import DocstringStyle, parse

from mcesr_widgets.widgets.state.settings.table import NAMES

# About what a code block shows without scrolling.
_WIDTH = 84


def prose(text: str) -> str:
    """A docstring's words, with nothing that Markdown would take for markup."""
    pieces = re.split(r"(`[^`]+`)", text.replace("``", "`"))
    pieces[::2] = [re.sub(r"([*<$|])", r"\\\1", piece) for piece in pieces[::2]]
    return "".join(pieces)


def line(text: str | None) -> str:
    return prose(" ".join((text or "").split()))


def is_ours(value: Any) -> bool:
    return inspect.isclass(value) and value.__module__.startswith("mcesr_widgets.")


def call(name: str, function: Any) -> str:
    """The signature. Annotations are left to the docstring, since they name private types."""
    given = inspect.signature(function).parameters
    # An explorer spells out every setting for tab completion; the reference has a table of them.
    hidden = {"self", *NAMES} if "settings" in given else {"self"}
    public = [
        each.replace(annotation=each.empty)
        for each in given.values()
        if each.name not in hidden and not each.name.startswith("_")
    ]
    return f"{name}{inspect.Signature(public)}"


def signature(name: str, function: Any) -> str:
    # A line may break only after a comma, and so not inside a default such as 'Your data'.
    glued = re.sub(r"(?<!,) ", "\0", call(name, function))
    text = textwrap.fill(glued, _WIDTH, subsequent_indent="    ").replace("\0", " ")
    return f"```python\n{text}\n```"


def summary(value: Any) -> str:
    return line(_own_text(value).partition("\n\n")[0])


def _own_text(value: Any) -> str:
    if not (text := inspect.getdoc(value)):
        raise ValueError(f"{value} is public, and has no docstring.")
    return text


def _item(names: str, kind: str | None, words: str | None) -> str:
    shown = ", ".join(f"`{name.strip()}`" for name in names.split(","))
    return f"- {shown}{f', *{line(kind)}*' if kind else ''}{f': {line(words)}' if words else ''}"


def entries(value: Any, section: str) -> dict[str, str]:
    """A list item for each entry of "param" or "attribute", by the names that it has."""
    parsed = parse(_own_text(value), DocstringStyle.NUMPYDOC)
    return {
        each.arg_name: _item(each.arg_name, each.type_name, each.description)
        for each in parsed.params
        if each.args[0] == section
    }


def body(value: Any) -> Iterator[str]:
    """The paragraphs of a docstring. Those of a class end with its attributes."""
    text = _own_text(value)
    parsed = parse(text, DocstringStyle.NUMPYDOC)
    yield prose("\n\n".join(filter(None, [parsed.short_description, parsed.long_description])))
    if parameters := entries(value, "param"):
        yield "\n".join(parameters.values())
    for each in parsed.many_returns:
        yield f"**Returns:** {line(each.type_name)}. {line(each.description)}"
    for error in parsed.raises:
        yield f"**Raises:** `{error.type_name}`. {line(error.description)}"
    if example := text.partition("Examples\n--------\n")[2]:
        yield f"```pycon\n{example}\n```"
    if inspect.isclass(value) and (attributes := _attributes(value)):
        yield "**Attributes**"
        yield "\n".join(attributes)


def _members(kind: type) -> dict[str, Any]:
    """Those that our own classes give it, in the order of the source. A bare override is not ours."""
    found: dict[str, Any] = {}
    for base in filter(is_ours, kind.__mro__):
        found |= {name: each for name, each in vars(base).items() if name not in found}
    return {
        name: each
        for name, each in found.items()
        if not name.startswith("_") and (each.__doc__ or not _is_inherited(kind, name))
    }


def _is_inherited(kind: type, name: str) -> bool:
    return any(name in vars(base) for base in kind.__mro__ if not is_ours(base))


def properties(kind: type) -> dict[str, Any]:
    members = _members(kind).items()
    return {name: each for name, each in members if isinstance(each, property | cached_property)}


def methods(kind: type) -> dict[str, Any]:
    return {
        name: getattr(kind, name)
        for name, each in _members(kind).items()
        if inspect.isfunction(each) or isinstance(each, classmethod | staticmethod)
    }


def _attributes(kind: type) -> list[str]:
    listed = entries(kind, "attribute")
    named = {name.strip() for names in listed for name in names.split(",")}
    return [*listed.values()] + [
        _item(name, None, _own_text(each))
        for name, each in properties(kind).items()
        if name not in named
    ]


def result_of(function: Any) -> type | None:
    """The class of ours that a function returns."""
    returned = function.__annotations__.get("return")
    return next(filter(is_ours, [returned, *typing.get_args(returned)]), None)
