"""Runs the worked examples. A text block after the code is its output, and a picture its chart."""

import contextlib
import io
import re
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

from matplotlib import pyplot
from matplotlib.figure import Figure

from docs.tools import DOCS
from tests import yfinance_frames

FOLDER = DOCS / "examples"
_STEP = re.compile(
    r"(?P<block>```python\n(?P<code>.*?)```\n)"
    r"(?:\n```text\n.*?```\n)?"
    r"(?=\n!\[[^]]*\]\((?P<picture>[^)]+)\))?",
    re.DOTALL,
)


def run(page: Path, keep: Callable[[Figure, Path], None] = lambda *_: None) -> str:
    """The page with the output that its code gives now. `keep` gets each chart and its path."""
    namespace: dict[str, object] = {}

    def step(found: re.Match[str]) -> str:
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(found["code"], namespace)
        if len(pyplot.get_fignums()) != bool(found["picture"]):
            raise ValueError(
                f"In {page.name}, one picture must follow each chart:\n{found['code']}"
            )
        if found["picture"]:
            keep(pyplot.gcf(), page.parent / found["picture"])
            pyplot.close()
        output = "".join(f"{line.rstrip()}\n" for line in printed.getvalue().splitlines())
        return found["block"] + (f"\n```text\n{output}```\n" if output else "")

    pyplot.switch_backend("agg")
    pyplot.close("all")
    with contextlib.chdir(FOLDER), _without_yahoo():
        return _STEP.sub(step, page.read_text(encoding="utf-8"))


@contextlib.contextmanager
def _without_yahoo() -> Iterator[None]:
    sys.modules["yfinance"] = yfinance_frames
    try:
        yield
    finally:
        del sys.modules["yfinance"]


def pages() -> dict[Path, str]:
    return {page: run(page) for page in sorted(FOLDER.glob("*.md"))}
