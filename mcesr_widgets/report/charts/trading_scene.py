"""The best Sharpe ratio within reach, against how much is traded."""

import numpy as np

from mcesr_widgets.core.market import Array
from mcesr_widgets.core.portfolio import Portfolio, weight_array
from mcesr_widgets.core.trading_curve import TradingCurve
from mcesr_widgets.report.charts.drawing import Drawing
from mcesr_widgets.report.charts.labels import Placer, Way, boxes_around, text_width
from mcesr_widgets.report.charts.marks import Picture, Stroke, dots, line_key, upright
from mcesr_widgets.report.charts.plot import Axis, Plot, Size
from mcesr_widgets.report.charts.style import look_of
from mcesr_widgets.report.units import Units, number, share

TITLE = "What each further trade buys"
_NO_GAIN = "Whatever is traded, no portfolio earns more than the rate."
# The least that three decimals show.
_VISIBLE = 0.0005


def _points(curve: TradingCurve, rate: float, best: Portfolio | None) -> tuple[Array, Array]:
    """The MCESR is on the curve, and is added so that the line passes through it."""
    turnovers, ratios = curve.turnovers, curve.sharpe_ratios(rate)
    if best is not None:
        place = turnovers.searchsorted(own := curve.start.of(weight_array(best)))
        turnovers = np.insert(turnovers, place, own)
        ratios = np.insert(ratios, place, (best.expected_return - rate) / best.risk)
    return turnovers[ratios > 0], ratios[ratios > 0]


def trading_picture(
    curve: TradingCurve,
    rate: float,
    best: Portfolio | None,
    units: Units,
    limit: float | None,
    size: Size,
) -> Picture | str:
    turnovers, ratios = _points(curve, rate, best)
    if not len(ratios):
        return _NO_GAIN
    x, y = 100 * turnovers, (ratios - ratios[0]) * units.sharpe
    # The axis has room for the usual rates, so that it holds still while the slider moves among them.
    usual = (_points(curve, each, None)[1] for each in np.linspace(*curve.usual, 3).tolist())
    high = max(
        y.max(), 10 * _VISIBLE, *(np.ptp(each) * units.sharpe for each in usual if len(each))
    )
    # A near-riskless asset can make one rate's gain dwarf another's.
    high /= 2 ** np.floor(np.log2(high / max(y.max(), 10 * _VISIBLE)))
    right = 100 * curve.turnovers[-1]
    plot = Plot(
        Axis((-right / 40, right), "Purchases plus sales, % of the money"),
        Axis((-high / 8, 1.08 * high), f"Gain in Sharpe ratio at {units.rate_text(rate)}"),
        size,
    )
    drawing, marks = Drawing(plot), [Stroke(x, y, "frontier")]
    keys = [line_key("frontier", "The best within reach")]
    points = {} if best is None else {"MCESR": 100 * curve.start.of(weight_array(best))}
    if limit is not None and 100 * limit <= right:
        marks.append(upright(plot, 100 * limit, "level"))
        keys.append(line_key("level", "Your limit"))
    if turnovers[0] < 1e-9:
        marks.append(dots(x[:1], y[:1], "interval"))
        points["Held now"] = 0.0
    spots = {name: drawing.spot(across, np.interp(across, x, y)) for name, across in points.items()}
    hard = boxes_around(np.array([*spots.values()]).reshape(-1, 2), 9)
    placer = Placer(plot.width, plot.height, hard, boxes_around(plot.pixels(x, y), 2))
    for name, spot in spots.items():
        if name == "MCESR":
            drawing.marker(name, points[name], float(np.interp(points[name], x, y)))
        box = placer.place(text_width(name, True), spot, (15, 24, 34), Way.BELOW_RIGHT)
        if box is not None:
            drawing.label(name, box, spot, look_of(name).colour, name == "MCESR")
    return Picture(TITLE, plot, (), [*marks, *drawing.marks], keys)


def trading_sentences(
    curve: TradingCurve, rate: float, best: Portfolio | None, units: Units
) -> str:
    """Where to stop. Its turnovers are read between the curve's points, and so are called rough."""
    turnovers, ratios = _points(curve, rate, best)
    if not len(ratios):
        return _NO_GAIN
    first, last = ratios[0] * units.sharpe, ratios.max() * units.sharpe
    said = f"What is held has a Sharpe ratio of {number(first, 3)}."
    if turnovers[0] > 1e-9:
        said = f"Trading {share(turnovers[0])} of the money gives a Sharpe ratio of {number(first, 3)}."
        if turnovers[0] == curve.least:
            said += " No less will do, given the new money, the other limits and what must be sold."
    if last - first < _VISIBLE:
        return f"{said} Trading more adds less than 0.001."
    gains = np.maximum.accumulate(ratios - ratios[0]) / (ratios.max() - ratios[0])
    half, most = (share(float(np.interp(part, gains, turnovers)), 0) for part in (0.5, 0.9))
    said += (
        f" More can add up to {number(last - first, 3)}. Trading about {half} of the money buys half of that "
        f"gain, and about {most} buys nine tenths."
    )
    if best is not None:
        own = (best.expected_return - rate) / best.risk * units.sharpe
        traded = share(curve.start.of(weight_array(best)))
        said += f" The MCESR trades {traded}, and adds {number(own - first, 3)}."
    return said
