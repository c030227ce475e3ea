"""The explorer's panels, for composing your own widgets.

Each takes an ExplorerState, or a FrontierExplorer, and follows it::

    import ipywidgets

    state = mw.ExplorerState(r_max="5%/year")
    ipywidgets.VBox([mw.panels.Controls(state), mw.panels.FrontierChart(state)])
"""

from mcesr_widgets.widgets.panels.assets.weight_limits import WeightLimits
from mcesr_widgets.widgets.panels.compare.efficiency_chart import EfficiencyChart
from mcesr_widgets.widgets.panels.compare.more_portfolios import MorePortfolios
from mcesr_widgets.widgets.panels.compare.portfolios import Portfolios
from mcesr_widgets.widgets.panels.compare.sampling_error import SamplingError
from mcesr_widgets.widgets.panels.data.data_selection import DataSelection
from mcesr_widgets.widgets.panels.data.data_source import DataSource
from mcesr_widgets.widgets.panels.forecasts.estimates import Estimates
from mcesr_widgets.widgets.panels.frontier.cross_efficiency_chart import CrossEfficiencyChart
from mcesr_widgets.widgets.panels.frontier.frontier_chart import FrontierChart
from mcesr_widgets.widgets.panels.frontier.headline import Headline
from mcesr_widgets.widgets.panels.frontier.layers import Layers
from mcesr_widgets.widgets.panels.invest.cash_mix import CashMix
from mcesr_widgets.widgets.panels.lesson.answers import Answers
from mcesr_widgets.widgets.panels.lesson.question import Question
from mcesr_widgets.widgets.panels.out_of_sample.hold_out import HoldOut
from mcesr_widgets.widgets.panels.out_of_sample.study import Study
from mcesr_widgets.widgets.panels.out_of_sample.walk_forward import WalkForward
from mcesr_widgets.widgets.panels.workspace.controls import Controls
from mcesr_widgets.widgets.panels.workspace.readout import Readout
from mcesr_widgets.widgets.panels.workspace.take_away import TakeAway

__all__ = [
    "Answers",
    "CashMix",
    "Controls",
    "CrossEfficiencyChart",
    "DataSelection",
    "DataSource",
    "EfficiencyChart",
    "Estimates",
    "FrontierChart",
    "Headline",
    "HoldOut",
    "Layers",
    "MorePortfolios",
    "Portfolios",
    "Question",
    "Readout",
    "SamplingError",
    "Study",
    "TakeAway",
    "WalkForward",
    "WeightLimits",
]
