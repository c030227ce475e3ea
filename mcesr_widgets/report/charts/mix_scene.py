"""A portfolio, cash, and the line of their mixes."""

import numpy as np

from mcesr_widgets.core import curves
from mcesr_widgets.core.cash import AllocationLine
from mcesr_widgets.core.forecasts import JOINT
from mcesr_widgets.core.portfolio import Portfolio
from mcesr_widgets.report.charts.drawing import Drawing
from mcesr_widgets.report.charts.labels import Placer, Way, boxes_around, text_width
from mcesr_widgets.report.charts.marks import Picture, Stroke, line_key
from mcesr_widgets.report.charts.plot import Axis, Plot, Size
from mcesr_widgets.report.charts.style import look_of
from mcesr_widgets.report.investment import Investment
from mcesr_widgets.report.view import View

TITLE = "Your mix of the portfolio and cash"
_COVERED_PIXELS = 6


def _stepped(reach: float) -> float:
    """Up to a fifth further, in steps, so that an axis holds still through most moves."""
    return float(2 ** (np.ceil(4 * np.log2(reach)) / 4)) if reach > 0 else 0.0


def mix_picture(view: View, portfolio: Portfolio, investment: Investment, size: Size) -> Picture:
    units, lending, mix = view.units, investment.lending, investment.mix(portfolio)
    borrowing = lending if investment.borrow_rate is None else investment.borrow_rate
    line = AllocationLine(portfolio.expected_return, portfolio.risk, lending, borrowing, None)
    risk = portfolio.risk * units.risk
    x = np.array([0, risk, _stepped(risk * max(2.1, 1.1 * (1 - mix.cash)))])
    y = np.array([line.return_at(each) for each in x / risk]) * units.rate
    low, high = -_stepped(-y.min()), _stepped(y.max())
    room = (high - low) / 15 or 1.0
    plot = Plot(
        Axis((0, x[-1]), f"Risk (standard deviation), {units.label}"),
        Axis((low - room, high + room), f"Expected return, {units.label}"),
        size,
    )
    risks, returns = curves.frontier_points(
        view.efficient, -np.inf, (high + 2 * room) / units.rate, 80
    )
    frontier = Stroke(risks * units.risk, returns * units.rate, "frontier")
    lines = [Stroke(x[:2], y[:2], "cml"), Stroke(x[1:], y[1:], "end")]
    points = {
        "Your mix": (mix.risk * units.risk, mix.expected_return * units.rate, Way.ABOVE_LEFT),
        portfolio.name: (x[1], y[1], Way.BELOW_RIGHT),
        "Cash": (0.0, y[0], Way.BELOW_RIGHT),
    }
    drawing = Drawing(plot)
    spots = np.array([drawing.spot(across, up) for across, up, _ in points.values()])
    along = plot.pixels(np.linspace(0, x[-1], 80), np.interp(np.linspace(0, x[-1], 80), x, y))
    soft = boxes_around(np.vstack([along, plot.pixels(frontier.x, frontier.y)]), 2)
    placer = Placer(plot.width, plot.height, boxes_around(spots, 9), soft)
    # With no cash the mix is the portfolio, and its dot grows to show around that one's shape.
    is_covered = np.hypot(*(spots[0] - spots[1])) < _COVERED_PIXELS
    for (name, (across, up, way)), spot in zip(points.items(), map(tuple, spots), strict=True):
        drawing.marker(name, across, up, scale=1.7 if is_covered and name == "Your mix" else 1)
        if (box := placer.place(text_width(name, True), spot, (15, 24, 34), way)) is not None:
            drawing.label(name, box, spot, look_of(name).colour, name == "Your mix")
    keys = [
        line_key("cml", "Part in cash"),
        line_key("end", "Borrowing"),
        line_key("frontier", "Efficient frontier"),
    ]
    if portfolio.name == JOINT:
        # Its return is under the forecasts, and the frontier's is not.
        return Picture(TITLE, plot, (), [*lines, *drawing.marks], keys[:2])
    return Picture(TITLE, plot, (), [frontier, *lines, *drawing.marks], keys)
