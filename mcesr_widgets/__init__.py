"""The maximum cross-efficiency Sharpe ratio (MCESR) portfolio, and widgets to explore it.

The names below are the public interface; the subpackages are private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mcesr_widgets import datasets
from mcesr_widgets._errors import DataError, DataWarning, InfeasibleError
from mcesr_widgets.core.black_litterman import BlackLitterman, View
from mcesr_widgets.core.constraints.groups import GroupLimit
from mcesr_widgets.core.constraints.scores import ScoreLimit
from mcesr_widgets.core.frontier import Frontier
from mcesr_widgets.core.market import FactorCovariance
from mcesr_widgets.core.portfolio import Portfolio
from mcesr_widgets.data.dataset import Dataset
from mcesr_widgets.data.load import load, load_holdings, load_market
from mcesr_widgets.study.bootstrap import bootstrap
from mcesr_widgets.study.hold_out import hold_out
from mcesr_widgets.study.large_study import run_study
from mcesr_widgets.study.walk_forward import walk_forward

if TYPE_CHECKING:
    from mcesr_widgets import panels
    from mcesr_widgets.widgets.explorer import FrontierExplorer
    from mcesr_widgets.widgets.state.traits import ExplorerState

__version__ = "0.1.0"

__all__ = [
    "BlackLitterman",
    "DataError",
    "DataWarning",
    "Dataset",
    "ExplorerState",
    "FactorCovariance",
    "Frontier",
    "FrontierExplorer",
    "GroupLimit",
    "InfeasibleError",
    "Portfolio",
    "ScoreLimit",
    "View",
    "bootstrap",
    "datasets",
    "hold_out",
    "load",
    "load_holdings",
    "load_market",
    "panels",
    "run_study",
    "walk_forward",
]

# Loaded on first use, so that scripts do not pay for the widget libraries.
_LAZY = {"FrontierExplorer": "widgets.explorer", "ExplorerState": "widgets.state.traits"}


def __getattr__(name: str) -> Any:
    if name == "panels":
        return import_module(f"{__name__}.panels")
    if name in _LAZY:
        return getattr(import_module(f"{__name__}.{_LAZY[name]}"), name)
    raise AttributeError(f"module 'mcesr_widgets' has no attribute '{name}'")


def __dir__() -> list[str]:
    return list(__all__)
