"""Sentences that Python, the command and the screen can each word for their own reader."""

import copy
from collections.abc import Callable, Container, Iterable
from dataclasses import dataclass
from typing import Any, Self

from mcesr_widgets._text import name_list

# The kinds of note that code acts on: the dates that all assets share, and the risk-free series.
WINDOW, RATE_SOURCE, RATE_GAPS = "window", "risk-free source", "risk-free gaps"
CONVERTED = "converted"
# And of a study.
TOO_SHORT, HINDSIGHT = "too short", "hindsight"
# And of a factor model's part that was matched by position.
ORDER = "order"


class Option:
    """An option named in a sentence, with the values that would mend the fault, if any are known."""

    def __init__(self, name: str, *values: Any) -> None:
        self.name, self.values = name, values

    def __str__(self) -> str:
        return self.worded(self.name, repr)

    def renamed(self, name: str) -> Self:
        other = copy.copy(self)
        other.name = name
        return other

    def worded(self, name: str, value: Callable[[Any], str]) -> str:
        return f"{name} to {' or '.join(map(value, self.values))}" if self.values else name


class Keyword(Option):
    """An option with one value, which Python's wording shows as an argument."""

    def __str__(self) -> str:
        return f"{self.name}={self.values[0]!r}"


class Example(Option):
    """An option as Python or the command might give it. The screen has a control, and needs no example."""

    def __init__(self, name: str, value: Any, typed: str) -> None:
        super().__init__(name)
        self.value, self.typed = value, typed

    def __str__(self) -> str:
        return f"{self.name}={self.value!r}"


@dataclass(frozen=True)
class ByReader:
    """Words that differ by reader. The command has Python's unless it is given its own."""

    python: str
    screen: str = ""
    command: str | None = None

    def __str__(self) -> str:
        return self.python


class Names:
    """The assets that a sentence is about. It counts those past `most`, but remembers them all.

    As the subject that starts a sentence, they take a singular verb however many they are.
    """

    def __init__(self, assets: Iterable[Any], most: int = 6, is_subject: bool = False) -> None:
        self.assets, self.most, self.is_subject = tuple(assets), most, is_subject

    def __str__(self) -> str:
        lead = "Each of " if self.is_subject and len(self.assets) > 1 else ""
        return lead + name_list(self.assets, self.most)


Part = str | Option | ByReader | Names


class Message(str):
    """Python's wording of some parts, which remembers them. It takes the kind of a part that has one."""

    parts: tuple[Part, ...]
    kind = "remark"

    def __new__(cls, *parts: Part, kind: str | None = None) -> Self:
        message = super().__new__(cls, "".join(map(str, parts)))
        message.parts = tuple(each for part in parts for each in parts_of(part))
        kinds = (part.kind for part in parts if isinstance(part, Message))
        message.kind = kind or next((each for each in kinds if each != Message.kind), cls.kind)
        return message

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.parts

    @property
    def assets(self) -> tuple[Any, ...]:
        named = (part.assets for part in self.parts if isinstance(part, Names))
        return tuple(dict.fromkeys(asset for assets in named for asset in assets))

    def about(self, kept: Container[Any]) -> Self | None:
        """The same of only some assets; None if it concerns none of them."""
        parts = [
            Names((a for a in part.assets if a in kept), part.most, part.is_subject)
            if isinstance(part, Names)
            else part
            for part in self.parts
        ]
        if any(isinstance(part, Names) and not part.assets for part in parts):
            return None
        return type(self)(*parts, kind=self.kind)


class Doubt(Message):
    """A note that the result may not be what was meant. The screen shows it at the top."""

    kind = "doubt"


class Caveat(Message):
    """A note on sound input, without which a study would flatter. It stands above the figures."""

    kind = "caveat"


def as_message(note: object) -> Message:
    return note if isinstance(note, Message) else Message(str(note))


def doubts_among(notes: Iterable[str]) -> list[Doubt]:
    return [note for note in notes if isinstance(note, Doubt)]


def is_caveat(note: str) -> bool:
    """Whether a study's reader must see it before the figures."""
    return isinstance(note, Caveat | Doubt)


def has_kind(notes: Iterable[str], kind: str) -> bool:
    return any(as_message(note).kind == kind for note in notes)


def without_kinds(notes: Iterable[str], *kinds: str) -> list[str]:
    return [note for note in notes if as_message(note).kind not in kinds]


def parts_of(said: object) -> tuple[Part, ...]:
    """The parts of a message, an error or plain text."""
    if isinstance(said, Exception) and len(said.args) == 1:
        said = said.args[0]
    if isinstance(said, Message):
        return said.parts
    return (said if isinstance(said, Option | ByReader | Names) else str(said),)


def subject(name: str) -> Part:
    """What a check is about: an option's name, or a phrase."""
    return Option(name) if name.isidentifier() else name
