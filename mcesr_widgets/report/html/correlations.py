"""The assets' correlations as a heat map, in HTML."""

import base64
import struct
import zlib
from html import escape

import numpy as np

from mcesr_widgets.core.market import Array, Market
from mcesr_widgets.report.html.markup import hint
from mcesr_widgets.report.names import short_names
from mcesr_widgets.report.units import number

_MOST_IN_A_TABLE = 16
_MOST_PIXELS = 400
# Orange for −1, near white for 0 and blue for +1: light enough throughout for dark figures.
_SCALE = np.array([(240, 140, 50), (247, 247, 247), (60, 150, 215)])


def correlations_html(market: Market) -> str:
    n = len(market.assets)
    if n == 1:
        return hint("One asset has no correlations.")
    # Evenly spaced assets stand for the rest, since each needs a pixel.
    shown = np.unique(np.linspace(0, n - 1, min(n, _MOST_PIXELS)).round().astype(int))
    deviation = market.risks[shown]
    matrix = market.risk_model.of_assets(shown).whole() / deviation / deviation[:, None]
    names = short_names(market.assets[shown], market.assets)
    first, second = np.triu_indices(len(shown), 1)
    pairs = matrix[first, second]
    ends = [
        f"{word} here is {number(pairs[at], 2)}, of {names[first[at]]} and {names[second[at]]}"
        for word, at in (("highest", pairs.argmax()), ("lowest", pairs.argmin()))
    ]
    words = "Blue pairs move together, and orange ones against each other."
    if n > 2:
        words += f" The {'; the '.join(ends)}."
    if n <= _MOST_IN_A_TABLE:
        return _table(names, matrix) + hint(words)
    count = f"All {n:,}" if len(shown) == n else f"{len(shown)} of the {n:,}"
    words = f"{count} assets, in the data's order, from {names[0]} to {names[-1]}. {words}"
    source = f"data:image/png;base64,{base64.b64encode(_png(heat_colours(matrix))).decode()}"
    return f'<img class="mcesr-heat" alt="Heat map of correlations" src="{source}">{hint(words)}'


def heat_colours(matrix: Array) -> np.ndarray:
    channels = [np.interp(matrix, [-1, 0, 1], channel) for channel in _SCALE.T]
    return np.stack(channels, axis=-1).round().astype(np.uint8)


def _table(names: list[str], matrix: Array) -> str:
    head = "".join(f'<th scope="col"><span>{escape(name)}</span></th>' for name in names)
    rows = []
    for name, values, colours in zip(names, matrix.tolist(), heat_colours(matrix), strict=True):
        cells = "".join(
            f'<td style="background:#{colour.tobytes().hex()}">{number(value, 2)}</td>'
            for value, colour in zip(values, colours, strict=True)
        )
        rows.append(f'<tr><th scope="row">{escape(name)}</th>{cells}</tr>')
    return (
        '<div class="mcesr-scroll" tabindex="0"><table class="mcesr-heat">'
        f"<tr><td></td>{head}</tr>{''.join(rows)}</table></div>"
    )


def _png(pixels: np.ndarray) -> bytes:
    """Red, green and blue bytes, shape (height, width, 3), with no imaging library to install."""

    def chunk(kind: bytes, content: bytes) -> bytes:
        body = kind + content
        return struct.pack(">I", len(content)) + body + struct.pack(">I", zlib.crc32(body))

    height, width, _ = pixels.shape
    lines = b"".join(b"\0" + row.tobytes() for row in pixels)
    return (
        b"\x89PNG\r\n\x1a\n"
        + chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0))
        + chunk(b"IDAT", zlib.compress(lines, level=1))
        + chunk(b"IEND", b"")
    )
