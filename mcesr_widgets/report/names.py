"""Long names, cut so that they still tell assets apart."""

from collections.abc import Iterable
from itertools import takewhile

from mcesr_widgets._text import label

_LONGEST = 18
# Names whose first words agree this far are one family.
_ALIKE = 8


def shortened(name: object) -> str:
    text = str(name)
    return text if len(text) <= _LONGEST else f"{text[: _LONGEST - 1].rstrip()}…"


def telling_parts(names: Iterable[object]) -> list[str]:
    """Long names less the first and last words that they share with their family of funds."""
    texts = [label(name) for name in names]
    families: dict[str, list[str]] = {}
    for text in texts:
        if len(text) > _LONGEST:
            families.setdefault(text.split(" ")[0][:_ALIKE], []).append(text)
    parts: dict[str, str] = {}
    for family in families.values():
        if len(family) > 1:
            parts.update(zip(family, _without_shared(family), strict=True))
    return [parts.get(text, text) for text in texts]


def short_names(names: Iterable[object]) -> list[str]:
    return [shortened(part) for part in telling_parts(names)]


def _without_shared(family: list[str]) -> list[str]:
    # A name with no spaces is cut by its letters.
    joint = " " if all(" " in text for text in family) else ""
    names = [text.split(" ") if joint else list(text) for text in family]
    spare = min(map(len, names)) - 1
    first = min(_alike(names), spare)
    last = min(_alike(words[::-1] for words in names), spare - first)
    lead, trail = ("…" if cut else "" for cut in (first, last))
    parts = [joint.join(words[first : len(words) - last]) for words in names]
    if first:
        # What is left may hold smaller families.
        parts = [part.strip("…") for part in telling_parts(parts)]
    return [f"{lead}{part}{trail}" for part in parts]


def _alike(names: Iterable[list[str]]) -> int:
    return len(list(takewhile(lambda words: len(set(words)) == 1, zip(*names, strict=False))))
