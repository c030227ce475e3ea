"""The strict build, and the Sphinx extension that lets the pages stay plain Markdown."""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.writers.html5 import HTML5Translator

from docs.tools import ROOT


def build(folder: Path, source: Path = ROOT) -> int:
    """Sphinx's exit status, which any warning makes other than 0."""
    with tempfile.TemporaryDirectory() as cache:
        options: list[str | Path] = [
            "-c",
            Path(__file__).parent,
            "-d",
            cache,
            "-q",
            "--fail-on-warning",
            "--nitpicky",
        ]
        return subprocess.call([sys.executable, "-m", "sphinx", *options, source, folder])


def _add_navigation(app: Sphinx, name: str, source: list[str]) -> None:
    """Each row of the README's table of pages is a part of the menu."""
    if name != app.config.root_doc:
        return
    for caption, links in re.findall(r"(?m)^\| ([\w ]+) \| (\[.*) \|$", source[0]):
        pages = "\n".join(re.findall(r"\]\((docs/\S+)\.md\)", links))
        source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{pages}\n```\n"


def _add_index(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        shutil.copyfile(app.outdir / f"{app.config.root_doc}.html", app.outdir / "index.html")


def _typeset(writer: HTML5Translator, node: nodes.Element) -> None:
    """Browsers draw MathML themselves, so the site needs no script or font for it."""
    is_block = isinstance(node, nodes.math_block)
    markup = convert(node.astext(), display="block" if is_block else "inline")
    # A browser spaces a slash as it does a plus sign.
    markup = markup.replace("<mo>&#x0002F;</mo>", '<mo lspace="0" rspace="0">/</mo>')
    # The converter passes a command that it does not know through as text.
    for command in re.findall(r"\\\w+", markup):
        logging.getLogger(__name__).warning("%s cannot be typeset", command, location=node)
    writer.body.append(f'<div class="formula">{markup}</div>' if is_block else markup)
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    app.connect("source-read", _add_navigation)
    app.connect("build-finished", _add_index)
    app.add_html_math_renderer("mathml", (_typeset, None), (_typeset, None))
