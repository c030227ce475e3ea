"""The part of the plane that the frontier's chart shows. It depends on no interval."""

import numpy as np

from mcesr_widgets.core import curves
from mcesr_widgets.core.efficient_set import EfficientSet
from mcesr_widgets.report.charts.plot import Axis, Plot, Size
from mcesr_widgets.report.view import View

# Layers that are lines from the return axis, and so need it in view.
_FROM_THE_AXIS = {"asymptotes", "end_lines"}


def frontier_plot(view: View, other: EfficientSet | None, size: Size) -> Plot:
    risks, returns = _points_to_show(view, other)
    if view.close_up:
        if _FROM_THE_AXIS & set(view.layers):
            risks, returns = [*risks, 0.0], [*returns, 0.0]
        # The points of a single asset differ by rounding alone.
        width, height = (
            spread if (spread := np.ptp(values)) > 1e-9 * max(risks) else max(risks) / parts
            for values, parts in ((risks, 1), (returns, 20))
        )
        left, right = max(min(risks) - 0.09 * width, 0), max(risks) + 0.1 * width
        bottom, top = min(returns) - 0.1 * height, max(returns) + 0.14 * height
    else:
        low, high = (
            min(*returns, view.background.rate_span[0]),
            max(*returns, view.background.usual[1], 0),
        )
        height = max(high - low, view.background.rate_span[1] / 4)
        left, right = 0.0, 1.1 * max(risks)
        bottom, top = min(low, min(returns) - 0.07 * height), high + 0.2 * height
    units = view.units
    return Plot(
        Axis((left * units.risk, right * units.risk), f"Risk (standard deviation), {units.label}"),
        Axis((bottom * units.rate, top * units.rate), f"Expected return, {units.label}"),
        size,
    )


def _points_to_show(view: View, other: EfficientSet | None) -> tuple[list[float], list[float]]:
    """The assets, the least risk, and the frontier a little past the usual interval's portfolios."""
    efficient = view.efficient
    risks = efficient.market.risks.tolist()
    returns, farthest = efficient.market.mean.tolist(), 1.5 * max(risks)
    lowest = [each.min_variance for each in (efficient, other) if each]
    for each in (*lowest, view.portfolios.get("Mine")):
        if each:
            risks.append(each.risk)
            returns.append(each.expected_return)
    usual = np.minimum(view.background.usual, curves.last_rate(efficient))
    low, high = curves.tangent_points(efficient, usual)[1]
    far_risks, far_returns = curves.frontier_points(efficient, -np.inf, high + (high - low) / 3, 50)
    is_near = far_risks <= farthest
    return risks + far_risks[is_near].tolist(), returns + far_returns[is_near].tolist()
