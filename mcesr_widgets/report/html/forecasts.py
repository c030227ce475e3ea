"""The cross-efficiency matrix as a heat map, the forecasts, and Black-Litterman's means, as HTML."""

from collections.abc import Callable, Sequence
from html import escape

import numpy as np

from mcesr_widgets._text import label
from mcesr_widgets.core.black_litterman import BlackLitterman
from mcesr_widgets.core.forecasts import JOINT, Across
from mcesr_widgets.report.html.correlations import heat_colours
from mcesr_widgets.report.html.markup import Markup, asset_names, hint, table, tag, with_unit
from mcesr_widgets.report.outlook import Means, Outlook
from mcesr_widgets.report.units import Units, number, share

_WHITE = 0.75
HOW_TO_READ = (
    "Each row is a portfolio, and each column a forecast. A cell is that portfolio's Sharpe ratio as a share "
    "of the best, in percent, if that forecast is true, averaged over the rates. Blue is above 75, and "
    "orange below. Within the limits, Joint has the best last column."
)


def matrix_html(outlook: Outlook, chance_boxes: Sequence[str] = ()) -> str:
    matrix, chances = outlook.matrix(), outlook.chances
    *names, last = map(label, matrix.columns)
    scores = matrix.to_numpy()
    colours = heat_colours(np.interp(np.nan_to_num(scores, nan=_WHITE), [0, _WHITE, 1], [-1, 0, 1]))
    below = [""] * len(names) if chances is None else [share(each) for each in chances]
    head = "".join(
        f'<th scope="col">{with_unit(name, unit)}</th>'
        for name, unit in zip([*names, last], [*below, "by chance"], strict=True)
    )
    rows = []
    if chance_boxes:
        boxes = "".join(f"<td>{each}</td>" for each in chance_boxes)
        rows.append(f'<tr><th scope="row">Chance, in any scale</th>{boxes}<td></td></tr>')
    own = len(matrix) - 1 - (outlook.joint is not None)
    for place, (name, values) in enumerate(zip(matrix.index, scores.tolist(), strict=True)):
        cells = "".join(
            f'<td style="background:#{colour.tobytes().hex()}">{number(100 * value, 1)}</td>'
            for value, colour in zip(values, colours[place], strict=True)
        )
        title = escape(name) if place < own else tag(name)
        kind = ' class="mcesr-joint"' * (name == JOINT)
        rows.append(f'<tr{kind}><th scope="row">{title}</th>{cells}</tr>')
    return (
        '<div class="mcesr-scroll" tabindex="0"><table class="mcesr-matrix">'
        f'<thead><tr><th scope="col">Portfolio</th>{head}</tr></thead><tbody>{"".join(rows)}</tbody>'
        "</table></div>"
    ) + (hint(outlook.caveat, "mcesr-chosen") if outlook.caveat else "")


def forecasts_html(across: Across, units: Units, most: int | None = None) -> str:
    assets, (names, means, _) = across.efficient.market.assets, across.forecasts
    rows = [
        [name, *(number(each * units.rate, units.decimals) for each in figures)]
        for name, figures in zip(asset_names(assets[:most], assets), means.T.tolist(), strict=False)
    ]
    header = ["Asset", *(with_unit(label(name), units.label) for name in names)]
    rest = hint(f"These are the first {len(rows)} of {len(assets):,}.") * (len(rows) < len(assets))
    return table(header, rows, "mcesr-forecasts") + rest


def means_html(
    means: Means,
    units: Units,
    rows: slice = slice(None),
    box: Callable[[int], Markup] | None = None,
) -> str:
    """`box` gives the editor of an asset's market weight, by its place."""
    shares, places = means.weights / means.weights.sum(), range(len(means.assets))[rows]
    figures = np.column_stack([means.plain, means.implied, means.posterior]) * units.rate
    lines = [
        [
            name,
            *([box(place)] if box else []),
            number(100 * shares[place], 1),
            *(number(each, units.decimals) for each in figures[place].tolist()),
        ]
        for name, place in zip(asset_names(means.assets[rows], means.assets), places, strict=True)
    ]
    sources = (
        "From history" if means.has_history else "As given",
        "From the market",
        "After the views",
    )
    header = [
        "Asset",
        *([with_unit("Market", "weight or size")] if box else []),
        with_unit("Share", "of the market, %"),
        *(with_unit(source, units.label) for source in sources),
    ]
    return table(header, lines, "mcesr-means")


def prior_sentences(prior: BlackLitterman, units: Units) -> list[str]:
    """For one whose rates are fractions per period."""
    return [
        f"The market's means start from a rate of {units.rate_text(float(prior.rate))}, with a risk "
        f"aversion of {prior.risk_aversion:g}.",
        *(
            f"The view on {view} is {units.rate_text(float(view.expected_return))}, with a confidence of "
            f"{share(view.confidence, 0)}."
            for view in prior.views
        ),
    ]
