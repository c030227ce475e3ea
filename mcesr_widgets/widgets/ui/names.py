"""Long names, cut so that they still tell assets apart."""

from collections.abc import Iterable
from itertools import takewhile

_LONGEST = 18


def head_and_tail(text: str) -> tuple[str, str]:
    """The tail is the last word if that is short, and otherwise the last few letters."""
    last_space = text.rfind(" ")
    cut = last_space if last_space >= max(len(text) - 8, 1) else -4
    return text[:cut], text[cut:]


def shortened(name: object) -> str:
    """Cut in the middle, since long names tend to differ at one end or the other."""
    text = str(name)
    head, tail = head_and_tail(text)
    return text if len(text) <= _LONGEST else f"{head[: _LONGEST - 1 - len(tail)].rstrip()}…{tail}"


def telling_parts(names: Iterable[object]) -> list[str]:
    """Long names less the first and last words that they all share, as a family of funds does."""
    texts = [str(name) for name in names]
    long = {text: text.split(" ") for text in texts if len(text) > _LONGEST}
    if len(long) < 2:
        return texts
    spare = min(map(len, long.values())) - 1
    first = min(_words_alike(long.values()), spare)
    last = min(_words_alike(words[::-1] for words in long.values()), spare - first)
    parts = {
        text: f"{'…' * bool(first)}{' '.join(words[first : len(words) - last])}{'…' * bool(last)}"
        for text, words in long.items()
    }
    return [parts.get(text, text) for text in texts]


def _words_alike(names: Iterable[list[str]]) -> int:
    return len(list(takewhile(lambda words: len(set(words)) == 1, zip(*names, strict=False))))


def short_names(names: Iterable[object]) -> list[str]:
    return [shortened(part) for part in telling_parts(names)]
