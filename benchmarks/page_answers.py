"""What each tab must show once the page is still, worked out through the library."""

from itertools import pairwise

import numpy as np
import pandas as pd

import mcesr_widgets as mw
from benchmarks.measure import require
from tests.browser.checks import READ_OFF
from tests.browser.harness import ExplorerPage

FORECASTS = 10
_TICK_SPANS = """(mark) => [...mark.closest(".mcesr-figure").querySelectorAll("g.axis")].map((axis) => {
  const ticks = [...axis.querySelectorAll(".tick")];
  return Math.abs(ticks.at(-1).textContent - ticks[0].textContent);
})"""


class Answers:
    def __init__(self, data: mw.Dataset) -> None:
        self._data, self._yearly = data, data.periods_per_year

    def check(self, explorer: ExplorerPage, tab: str, **limits: float) -> None:
        """It looks once and does not wait, so a picture that comes after the clock has stopped fails."""
        shown = explorer.root.inner_text()
        shapes = explorer.root.locator(":is(.mcesr-why, .mcesr-card) .object_grp:visible")
        star = shapes.filter(has_text="★").first
        place, spans = star.evaluate(READ_OFF), np.array(star.evaluate(_TICK_SPANS))
        ends = [f"{explorer.box(end).input_value()}%/year" for end in ("r_min", "r_max")]
        short_sales = explorer.root.get_by_role("checkbox", name="Allow short sales").is_checked()
        frontier = mw.Frontier.from_returns(self._data, short_sales=short_sales, **limits)
        best = frontier.mcesr(*ends)
        figures = 100 * self._yearly**0.5 * best.risk, 100 * self._yearly * best.expected_return
        require(np.allclose(place, figures, rtol=0, atol=spans / 50), f"the star beside {tab}")
        for text in (f"{figures[1]:.2f}", *self._texts(tab, frontier, best, ends)):
            require(text in " ".join(shown.split()), f"'{text}' on {tab}")

    def _texts(
        self, tab: str, frontier: mw.Frontier, best: mw.Portfolio, ends: list[str]
    ) -> list[str]:
        returns = self._data.returns
        match tab:
            case "Frontier":
                return [f"keeps {best.cross_efficiency:.2%} of"]
            case "Compare":
                return [f"MCESR {100 * self._yearly * best.expected_return:.2f}"]
            case "Assets and limits":
                return ["Every asset", returns.columns[0]]
            case "Forecasts":
                edges = len(returns) * np.arange(FORECASTS + 1) // FORECASTS
                means = {f"{a}": returns.iloc[a:b].mean() for a, b in pairwise(edges)}
                joint = frontier.mcesr_across(pd.DataFrame(means), *ends)
                return [f"the joint portfolio keeps {joint.cross_efficiency:.1%}"]
            case "Invest":
                held = pd.Series(0.1, returns.columns[:10])
                return [f"The MCESR trades {best.weights.sub(held, fill_value=0).abs().sum():.1%}"]
            case "Out of sample":
                table = mw.hold_out(self._data, *ends, forecast_periods=FORECASTS).table
                return [f"{100 * table.total_return[name]:,.1f}" for name in ("MCESR", "Joint")]
        return [returns.columns[0]]
