"""The reference pages, from the docstrings, the table of settings and the command's parser."""

import argparse
import inspect
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import mcesr_widgets as mw
from docs.tools import DOCS, docstrings
from mcesr_widgets.cli import make_parser
from mcesr_widgets.widgets.state.settings.table import SETTINGS, Scope, named

_STAMP = "<!-- Written from the code by `python3 run.py docs text`. Edit the code. -->"
_PYTHON = """# Python reference

After `import mcesr_widgets as mw`, the names on this page are public, and keep working in later
releases. All else is private. `mw.__version__` is the package's version.

Rates and returns are fractions per period. Text with a unit, such as `"5%/year"` or `"40bp/month"`,
works wherever a rate is given. Arguments after a `*` must be given by keyword. The
[README](../README.md) defines GMV, TP, MSR, MCESR and 1/N, and equation numbers are those of
[the paper](method.md)."""
_COMMAND = """# Command reference

`mcesr --version` prints the version, and `mcesr COMMAND --help` what is on this page. In a clone,
`python3 run.py` stands in for `mcesr`. [Your data](data.md#taking-results-away) describes the output."""

# A name goes in the part for its subpackage. Those listed here lead, and any others follow.
_PARTS = {
    "data": ("Data", "load load_market load_holdings Dataset"),
    "core": ("Frontiers and portfolios", "Frontier Portfolio GroupLimit ScoreLimit"),
    "study": ("Studies", "hold_out walk_forward run_study"),
    "_errors": ("Errors and warnings", "DataError InfeasibleError"),
    "widgets": ("The explorer", "FrontierExplorer"),
}
_SCOPES = {
    Scope.INTERVAL: "the interval",
    Scope.FRONTIER: "the frontier",
    Scope.COMPARISON: "the comparison",
    Scope.INVESTMENT: "the investment",
    Scope.STUDIES: "the studies",
    Scope.VIEW: "the view",
}


def _by_part() -> dict[str, dict[str, Any]]:
    public = {name: getattr(mw, name) for name in mw.__all__ if name not in ("datasets", "panels")}
    parts = {
        part: {name: public[name] for name in first.split()} for part, (_, first) in _PARTS.items()
    }
    for name, value in public.items():
        if (part := value.__module__.split(".")[1]) not in parts:
            raise ValueError(f"The reference has no part for {name}. Add '{part}' to _PARTS.")
        parts[part][name] = value
    parts["data"] |= {f"datasets.{n}": getattr(mw.datasets, n) for n in mw.datasets.__all__}
    return parts


def _entry(name: str, value: Any, shown: set[Any]) -> Iterator[str]:
    """`shown` has the classes and methods that need no further entry."""
    yield f"### `{name}`"
    if inspect.isfunction(value):
        yield docstrings.signature(f"mw.{name}", value)
        yield from docstrings.body(value)
        yield from _result(name, value, shown)
        return
    # A class that documents no parameters is not for users to make.
    if docstrings.entries(value, "param"):
        yield docstrings.signature(f"mw.{name}", value.__init__)
    yield from docstrings.body(value)
    if issubclass(value, Exception):
        yield f"It is a `{next(b for b in value.__mro__ if not docstrings.is_ours(b)).__name__}`."
    bases = [base for base in value.__mro__[1:] if base.__name__ in mw.__all__]
    for base in bases:
        yield f"It has all that {_link(base.__name__)} has."
    for member, method in docstrings.methods(value).items():
        if not any(member in vars(base) for base in bases):
            yield f"#### `{name}.{member}`"
            is_of_class = inspect.ismethod(method)
            yield docstrings.signature(f"mw.{name}.{member}" if is_of_class else member, method)
            yield from docstrings.body(method)
            yield from _result(member, method, shown)


def _result(name: str, function: Any, shown: set[Any]) -> Iterator[str]:
    """A result whose class has no public name is described under the first call that gives it."""
    if (kind := docstrings.result_of(function)) is None or kind in shown:
        return
    shown.add(kind)
    yield f"#### The result of `{name}`"
    yield from docstrings.body(kind)
    for member, method in docstrings.methods(kind).items():
        yield docstrings.signature(f"result.{member}", method)
        yield from docstrings.body(method)


def _link(name: str) -> str:
    return f"[`{name}`](#{name.replace('.', '').lower()})"


def _table(headings: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    lines = [[*headings], ["---" for _ in headings], *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def _settings() -> Iterator[str]:
    yield "## Settings"
    yield (
        "Each is a keyword and a trait of `FrontierExplorer` and `ExplorerState`. So is `data`. "
        "The traits `portfolio` and `frontier` are read-only: the MCESR and its frontier, or None. "
        "[The explorer](explorer.md#from-python) says how they bear on each other."
    )
    for scope in Scope:
        if scope in (Scope.ATTACHED, Scope.UNSAVED):
            continue
        rows = [
            # The interval's defaults in the table are replaced as soon as there is data.
            (
                f"`{name}`",
                "Automatic" if scope is Scope.INTERVAL else f"`{SETTINGS[name].default!r}`",
                docstrings.line(SETTINGS[name].help),
            )
            for name in named(scope)
        ]
        yield f"### Settings of {_SCOPES[scope]}"
        yield _table(["Setting", "Default", "Meaning"], rows)


def _panels() -> Iterator[str]:
    yield "## Panels"
    words, _, example = (inspect.getdoc(mw.panels) or "").partition("::\n\n")
    yield f"{docstrings.prose(words)}:"
    yield f"```python\n{inspect.cleandoc(example)}\n```"
    panels = {name: getattr(mw.panels, name) for name in mw.panels.__all__}
    # Most panels share a constructor, and so one table. The others have an entry each.
    own = {name: kind for name, kind in panels.items() if docstrings.entries(kind, "param")}
    shared = {name: kind for name, kind in panels.items() if name not in own}
    rows = []
    parameters: dict[str, str] = {}
    members: dict[str, list[str]] = {}
    for name, kind in shared.items():
        parameters |= docstrings.entries(kind.__init__, "param")
        rows.append(f"- `{docstrings.call(name, kind.__init__)}`: {docstrings.summary(kind)}")
        for member, value in docstrings.properties(kind).items():
            members.setdefault(f"`{member}`: {docstrings.summary(value)}", []).append(f"`{name}`")
    yield "\n".join(rows)
    yield "### What panels share"
    yield "\n".join(parameters.values())
    for words, names in members.items():
        yield f"{words} These have it: {', '.join(names)}."
    for member, method in docstrings.methods(mw.panels.Headline).items():
        yield docstrings.signature(member, method)
        yield from docstrings.body(method)
    for name, kind in own.items():
        yield f"### `panels.{name}`"
        yield docstrings.signature(f"mw.panels.{name}", kind.__init__)
        yield from docstrings.body(kind)


def _python() -> Iterator[str]:
    parts = _by_part()
    shown = {value for names in parts.values() for value in names.values()}
    yield _PYTHON
    contents = [(_PARTS[part][0], ", ".join(map(_link, names))) for part, names in parts.items()]
    contents.append(("Its parts", "[Settings](#settings), [panels](#panels)"))
    yield _table(["Part", "Names"], contents)
    for part, names in parts.items():
        yield f"## {_PARTS[part][0]}"
        for name, value in names.items():
            yield from _entry(name, value, shown)
    yield from _settings()
    yield from _panels()


def _sentence(text: str) -> str:
    return docstrings.line(text[0].upper() + text[1:].rstrip().removesuffix(".") + ".")


def _flag(parser: argparse.ArgumentParser, action: argparse.Action) -> str:
    # argparse has no public way to list its flags, or to word one.
    usage = parser._get_formatter()._format_args(action, action.dest.upper())
    if action.option_strings:
        usage = ", ".join(action.option_strings) + (f" {usage}" if action.nargs != 0 else "")
    if not action.help:
        raise ValueError(f"{usage} of {parser.prog} has no help.")
    words = _sentence(action.help % vars(action))
    if action.default and action.nargs != 0 and "default" not in words.lower():
        words += f" By default `{action.default}`."
    return f"- `{usage}`: {words}"


def _command() -> Iterator[str]:
    yield _COMMAND
    [commands] = [a for a in make_parser()._actions if isinstance(a, argparse._SubParsersAction)]
    for choice in commands._get_subactions():
        parser = commands.choices[choice.dest]
        yield f"## `{parser.prog}`"
        yield " ".join(_sentence(each) for each in (choice.help, parser.description) if each)
        plain = [parser._positionals, parser._optionals]
        groups = {"": [action for group in plain for action in group._group_actions]}
        groups |= {g.title: g._group_actions for g in parser._action_groups if g not in plain}
        for title, actions in groups.items():
            if flags := [_flag(parser, each) for each in actions if each.dest != "help"]:
                if title:
                    yield f"**{_sentence(title).removesuffix('.')}**"
                yield "\n".join(flags)


def pages() -> dict[Path, str]:
    made = {"reference.md": _python(), "command.md": _command()}
    return {DOCS / name: "\n\n".join([_STAMP, *parts]) + "\n" for name, parts in made.items()}
