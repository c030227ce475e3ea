"""Sentences that Python, the command and the screen can each word for their own reader."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self


class Option:
    """An option named in a sentence, with the values that would mend the fault, if any are known."""

    def __init__(self, name: str, *values: Any) -> None:
        self.name, self.values = name, values

    def __str__(self) -> str:
        return self.worded(self.name, repr)

    def worded(self, name: str, value: Callable[[Any], str]) -> str:
        return f"{name} to {' or '.join(map(value, self.values))}" if self.values else name


class Keyword(Option):
    """An option with one value, which Python's wording shows as an argument."""

    def __str__(self) -> str:
        return f"{self.name}={self.values[0]!r}"


@dataclass(frozen=True)
class ByReader:
    """Words that differ by reader. The command has Python's unless it is given its own."""

    python: str
    screen: str = ""
    command: str | None = None

    def __str__(self) -> str:
        return self.python


Part = str | Option | ByReader


class Message(str):
    """Python's wording of some parts, which remembers them."""

    parts: tuple[Part, ...]

    def __new__(cls, *parts: Part) -> Self:
        message = super().__new__(cls, "".join(map(str, parts)))
        message.parts = tuple(each for part in parts for each in parts_of(part))
        return message

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.parts


class Doubt(Message):
    """A note that the result may not be what was meant. The screen shows it at the top."""


def parts_of(said: object) -> tuple[Part, ...]:
    """The parts of a message, an error or plain text."""
    if isinstance(said, Exception) and len(said.args) == 1:
        said = said.args[0]
    if isinstance(said, Message):
        return said.parts
    return (said if isinstance(said, Option | ByReader) else str(said),)


def subject(name: str) -> Part:
    """What a check is about: an option's name, or a phrase."""
    return Option(name) if name.isidentifier() else name
