"""The explorer's panels, for composing your own widgets.

Each takes an ExplorerState, or a FrontierExplorer, and follows it::

    state = mw.ExplorerState(r_max="5%/year")
    ipywidgets.VBox([mw.panels.Controls(state), mw.panels.FrontierChart(state)])
"""

from mcesr_widgets.widgets.panels.controls import Controls
from mcesr_widgets.widgets.panels.cross_efficiency_chart import CrossEfficiencyChart
from mcesr_widgets.widgets.panels.data_selection import DataSelection
from mcesr_widgets.widgets.panels.data_source import DataSource
from mcesr_widgets.widgets.panels.efficiency_chart import EfficiencyChart
from mcesr_widgets.widgets.panels.estimates import Estimates
from mcesr_widgets.widgets.panels.frontier_chart import FrontierChart
from mcesr_widgets.widgets.panels.headline import Headline
from mcesr_widgets.widgets.panels.hold_out import HoldOut
from mcesr_widgets.widgets.panels.layers import Layers
from mcesr_widgets.widgets.panels.more_portfolios import MorePortfolios
from mcesr_widgets.widgets.panels.portfolios import Portfolios
from mcesr_widgets.widgets.panels.question import Question
from mcesr_widgets.widgets.panels.readout import Readout
from mcesr_widgets.widgets.panels.sampling_error import SamplingError
from mcesr_widgets.widgets.panels.study import Study
from mcesr_widgets.widgets.panels.take_away import TakeAway
from mcesr_widgets.widgets.panels.walk_forward import WalkForward
from mcesr_widgets.widgets.panels.weight_limits import WeightLimits

__all__ = [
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
