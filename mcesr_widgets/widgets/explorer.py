"""The whole explorer: its state, and the panels laid out around it."""

from typing import Any

import ipywidgets as ipw

from mcesr_widgets.report.charts.frontier_scene import FrontierScene
from mcesr_widgets.report.charts.weights_scene import portfolio_picture
from mcesr_widgets.report.html.document import still
from mcesr_widgets.report.html.markup import alert
from mcesr_widgets.widgets.panels.assets.asset_table.panel import AssetTable
from mcesr_widgets.widgets.panels.assets.correlations import Correlations
from mcesr_widgets.widgets.panels.assets.scores import Scores
from mcesr_widgets.widgets.panels.base.keeper import Keeper
from mcesr_widgets.widgets.panels.base.panel import Panel, stylesheet_for
from mcesr_widgets.widgets.panels.base.pointing import ScenePanel
from mcesr_widgets.widgets.panels.compare.efficiency_chart import EfficiencyChart
from mcesr_widgets.widgets.panels.compare.more_portfolios import MorePortfolios
from mcesr_widgets.widgets.panels.compare.portfolios import Portfolios
from mcesr_widgets.widgets.panels.compare.sampling_error import SamplingError
from mcesr_widgets.widgets.panels.data.data_selection import DataSelection
from mcesr_widgets.widgets.panels.data.data_source import DataSource
from mcesr_widgets.widgets.panels.data.file_list import FileList
from mcesr_widgets.widgets.panels.data.file_preview import FilePreview
from mcesr_widgets.widgets.panels.data.market_editor import MarketEditor
from mcesr_widgets.widgets.panels.forecasts.estimates import Estimates
from mcesr_widgets.widgets.panels.forecasts.several import SeveralForecasts
from mcesr_widgets.widgets.panels.forecasts.views import Views
from mcesr_widgets.widgets.panels.frontier.cross_efficiency_chart import CrossEfficiencyChart
from mcesr_widgets.widgets.panels.frontier.frontier_chart import FrontierChart
from mcesr_widgets.widgets.panels.frontier.headline import Headline
from mcesr_widgets.widgets.panels.frontier.transition_map import TransitionMap
from mcesr_widgets.widgets.panels.invest.cash_mix import CashMix
from mcesr_widgets.widgets.panels.invest.few_holdings import FewHoldings
from mcesr_widgets.widgets.panels.invest.orders.panel import Orders
from mcesr_widgets.widgets.panels.invest.portfolio_choice import PortfolioChoice
from mcesr_widgets.widgets.panels.invest.trading import Trading
from mcesr_widgets.widgets.panels.out_of_sample.fair_test import FairTest
from mcesr_widgets.widgets.panels.out_of_sample.hold_out import HoldOut
from mcesr_widgets.widgets.panels.out_of_sample.study import Study
from mcesr_widgets.widgets.panels.out_of_sample.walk_forward import WalkForward
from mcesr_widgets.widgets.panels.workspace.controls import Controls
from mcesr_widgets.widgets.panels.workspace.readout import Card
from mcesr_widgets.widgets.panels.workspace.small_frontier import SmallFrontier
from mcesr_widgets.widgets.panels.workspace.top_bar import TopBar
from mcesr_widgets.widgets.state.traits import ExplorerState, lists_settings
from mcesr_widgets.widgets.ui.parts import close_all, make, row
from mcesr_widgets.widgets.ui.stills import is_app, with_picture

_TABS: dict[str, tuple[type[Panel], ...]] = {
    # From left to right: why the rate matters, which rate scores best, and what to hold.
    "Frontier": (Headline, FrontierChart, CrossEfficiencyChart, TransitionMap),
    "Compare": (Portfolios, MorePortfolios, EfficiencyChart, SamplingError),
    "Assets and limits": (AssetTable, Scores, Correlations),
    "Forecasts": (SeveralForecasts, Views, Estimates),
    "Invest": (PortfolioChoice, CashMix, FewHoldings, Orders, Trading),
    "Out of sample": (FairTest, HoldOut, WalkForward, Study),
    "Data": (MarketEditor, FileList, FilePreview, DataSource, DataSelection),
}


@lists_settings
class FrontierExplorer(ExplorerState, ipw.VBox):
    """Charts of the frontier and the cross-efficiency, tied to the interval of rates.

    Its settings are traits: attributes that you can set, observe and link. ExplorerState describes them.

    Parameters
    ----------
    data : Dataset, DataFrame of shape (dates, assets), or a market from load_market, optional
        Simple returns, as fractions per period. By default, the bundled industries.
    mean, covariance, periods_per_year : optional
        A market without a history, as for ExplorerState.
    **settings
        Whatever else ExplorerState takes, and the traits of any widget, such as ``layout``.

    Examples
    --------
    >>> explorer = mw.FrontierExplorer(r_min=0.0, r_max="8%/year", layout={"max_width": "900px"})
    >>> explorer.portfolio.weights.idxmax()
    'NoDur'
    """

    def __init__(self, data: Any = None, **settings: Any) -> None:
        super().__init__(data, **settings)
        pages = [row(kind=f"mcesr-page-{title.split()[0].lower()}") for title in _TABS]
        self._tabs = make(ipw.Tab, "mcesr-tabs", children=pages, titles=list(_TABS))
        self._tabs.observe(self._open_tab, "selected_index")
        store = self._store
        store.open_tab = self._show_tab
        self._card = row(Card(store), kind="mcesr-card")
        self._open_tab()
        with self.hold_sync():
            self._dom_classes = ("mcesr", "mcesr-explorer")
            self.children = (
                stylesheet_for(store),
                Keeper(store),
                TopBar(store),
                Controls(store),
                row(self._tabs, self._card, kind="mcesr-workspace"),
            )

    def __repr__(self) -> str:
        interval = f"r_min={self.r_min:.6g}, r_max={self.r_max:.6g}"
        return f"FrontierExplorer({interval}, short_sales={self.short_sales})"

    def _repr_mimebundle_(self, **keywords: Any) -> Any:
        bundle, view = super()._repr_mimebundle_(**keywords), self._store.snapshot.view
        if view is None or is_app():
            return bundle
        pictures = [FrontierScene(view, (600, 400)).picture(view)]
        if view.best is not None:
            pictures.append(portfolio_picture(view.best, (340, 400)))
        # Web pages take the HTML, and LaTeX the image.
        return with_picture(bundle | {"text/html": still(view)}, *pictures)

    def close(self) -> None:
        """Remove the explorer from the page, and free its widgets."""
        if getattr(self, "comm", None) is not None:
            close_all([*self.children, self.layout])
        super().close()

    def _show_tab(self, title: str) -> None:
        self._tabs.selected_index = list(_TABS).index(title)

    def _open_tab(self, _change: Any = None) -> None:
        """A tab's panels are built when it is first opened, and drawn only while it is open."""
        place = self._tabs.selected_index or 0
        opened, kinds = self._tabs.children[place], list(_TABS.values())[place]
        with self._store.lock:
            with self._store.batch():
                for page in self._tabs.children:
                    for panel in page.children:
                        if isinstance(panel, Panel):
                            panel.set_visible(page is opened)
                panels, card = opened.children or self._built(kinds), self._card_for(kinds)
            # After the batch, so that the page draws new panels once, with their content.
            opened.children, self._card.children = panels, card

    def _built(self, kinds: tuple[type[Panel], ...]) -> list[ipw.Widget]:
        try:
            return [kind(self._store) for kind in kinds]
        except Exception as error:
            return [make(ipw.HTML, value=alert(f"This tab failed to open: {error!r}"))]

    def _card_for(self, kinds: tuple[type[Panel], ...]) -> list[ipw.Widget]:
        card, *small = self._card.children
        card.show_mark(any(issubclass(kind, ScenePanel) for kind in kinds))
        if small:
            small[0].set_visible(FrontierChart not in kinds)
        elif FrontierChart not in kinds:
            small = [SmallFrontier(self._store)]
        return [card, *small]
