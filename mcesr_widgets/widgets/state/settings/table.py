"""The table of settings.

A setting's trait, flag, saved form, line in the report and entry under "In force" all follow from its
row here, and so does what a change of data does to it. Rates are fractions per period.
"""

from dataclasses import dataclass, field, fields
from difflib import get_close_matches
from enum import Enum, auto
from functools import partial
from typing import Any, NamedTuple

from mcesr_widgets._checks import positive_number, trading_cost, whole_number
from mcesr_widgets._errors import DataError
from mcesr_widgets._messages import Option
from mcesr_widgets._text import name_list
from mcesr_widgets.core.constraints.bounds import Bound
from mcesr_widgets.core.constraints.groups import GroupLimit
from mcesr_widgets.core.estimators import PARAMETERS
from mcesr_widgets.core.few_assets import TIME_LIMIT
from mcesr_widgets.core.forecasts import JOINT
from mcesr_widgets.core.options import DEFAULTS
from mcesr_widgets.core.orders.terms import lot_size
from mcesr_widgets.core.strategies import STRATEGIES
from mcesr_widgets.data.quotes import Quotes
from mcesr_widgets.data.reading.lists.reader import ListReading
from mcesr_widgets.study.terms import UNIVERSES
from mcesr_widgets.study.walking.windows import AUTO
from mcesr_widgets.widgets.state.settings import expectations as e
from mcesr_widgets.widgets.state.settings import kinds as k

LAYERS = {
    "asymptotes": "Asymptotes and slopes",
    "end_lines": "Capital market lines at r_min and r_max",
    "cloud": "Random portfolios",
    "grid": "The paper's grid",
    "corners": "Corner portfolios",
}
EXTRAS = {"minimax_regret": "Minimax", "t_bills": "T-bills"}


class Scope(Enum):
    """What a setting bears on."""

    INTERVAL = auto()
    FRONTIER = auto()
    COMPARISON = auto()
    INVESTMENT = auto()
    STUDIES = auto()
    VIEW = auto()
    # These two are no traits. The first came with another setting, and is saved with it.
    ATTACHED = auto()
    UNSAVED = auto()


class Setting(NamedTuple):
    """`phrase` words it under "In force", with {} for its value. `commands` are those with its flag."""

    default: Any
    scope: Scope
    kind: k.Kind
    label: str
    help: str
    phrase: str
    commands: tuple[str, ...]


class LastList(NamedTuple):
    """The file or paste that was last given in the Invest tab, whose reading can be corrected."""

    reading: ListReading
    before: "Settings | None" = None  # What it adds to, unless it replaces all.
    notes: tuple[str, ...] = ()
    is_read: bool = False


def _row(
    scope: Scope,
    default: Any,
    kind: k.Kind,
    label: str = "",
    help: str = "",
    phrase: str = "",
    flag: str = "",
) -> Any:
    setting = Setting(
        default, scope, kind, label, help, phrase or f"{label} {{}}", (*flag.split(),)
    )
    return field(default=default, metadata={"setting": setting})


def _option(
    name: str, kind: k.Kind, label: str, help: str, phrase: str = "", flag: str = "solve study"
) -> Any:
    """An option of `Frontier.from_returns`, which has the default."""
    return _row(Scope.FRONTIER, DEFAULTS[name], kind, label, help, phrase, flag)


def _parameter(name: str) -> Any:
    parameter = PARAMETERS[name][0]
    kind = k.Periods(lambda _name, value: parameter.checked(value))
    return _option(name, kind, parameter.label, parameter.help)


def _whole(least: int, most: int = 10**9) -> Any:
    return partial(whole_number, least=least, most=most)


def _aversion(name: str, value: Any) -> float:
    if (aversion := positive_number(name, value)) < 1e-6:
        raise DataError(
            Option(name), " is so small that it borrows without end. Textbooks use 2 to 6."
        )
    return aversion


def _seconds(name: str, value: Any) -> float:
    if (seconds := positive_number(name, value)) > 3600:
        raise DataError(Option(name), " is over an hour. Give at most 3,600 seconds.")
    return seconds


_interval, _selection, _comparison, _investment, _studies, _view, _attached, _unsaved = (
    partial(_row, scope) for scope in Scope
)
_ASSETS = k.Several(k.Asset())
_POSITIONS = k.Positions(k.Number())
_PORTFOLIOS = [*STRATEGIES, *EXTRAS.values(), "Target-risk", JOINT, "Mine"]


# fmt: off
@dataclass(frozen=True)
class Settings:
    """Saved work keeps this order, so a new setting goes after the last public one."""

    r_min: float = _interval(0.0, k.Rate(), "r_min",
        "The lowest risk-free rate. By default it suits the data.", flag="solve study")
    r_max: float = _interval(0.0, k.Rate(), "r_max",
        "The highest risk-free rate. By default it suits the data.", flag="solve study")

    short_sales: bool = _option("short_sales", k.Limit("short_sales", "Bool"), "Allow short sales",
        "Whether weights may go below zero.", "Short sales allowed", "solve")
    assets: tuple[Any, ...] | None = _selection(None, _ASSETS, "Include",
        "The names of the assets in use; by default all.", "{} left out", "solve")
    start: str | None = _selection(None, k.Date(), "From",
        "The first date in use, such as 1990 or 1990-06.", flag="solve")
    end: str | None = _selection(None, k.Date(), "To", "The last date in use.", flag="solve")
    min_weight: Bound = _option("min_weight", k.Limit("min_weight", "Bound"), "Minimum",
        "The least weight, as a fraction: one for every asset, or by asset.", "Each at least {}")
    max_weight: Bound = _option("max_weight", k.Limit("max_weight", "Bound"), "Maximum",
        "The most weight, as a fraction: one for every asset, or by asset.", "Each at most {}")
    groups: tuple[GroupLimit, ...] = _option("groups", k.Limit("groups", "Tuple"), "Groups",
        "Limits on the total weight of several assets.")
    mean_estimator: Any = _option("mean_estimator", e.Estimator("mean_estimator"),
        "Expected returns", "How the expected returns are estimated.", "Returns: {}")
    covariance_estimator: Any = _option("covariance_estimator", e.Estimator("covariance_estimator"),
        "Risks and correlations", "How the covariance is estimated.", "Risks: {}")
    half_life: float | None = _parameter("half_life")
    expected_returns: dict[Any, float] | None = _option("expected_returns", k.ByAsset(k.Rate()),
        "Own expected return", "Your own expected returns, by asset.", "Own return: {}")

    per_year: bool = _view(True, k.Flag(), "Unit", "Whether the screen shows % a year, or % a period.")
    layers: tuple[str, ...] = _view((), k.Several(k.Choice(LAYERS)), "Layers",
        f"What is added to the charts: any of {', '.join(LAYERS)}.")
    grid_parts: int = _view(25, k.Count(_whole(1, 200)), "Parts of the grid",
        "The number of equal parts of the paper's grid.")
    selected_rate: float | None = _view(None, k.Rate(), "Marked rate",
        "The rate whose tangent portfolio is marked.")
    extras: tuple[str, ...] = _comparison((), k.Several(k.Choice(EXTRAS)), "Added portfolios",
        f"Portfolios added to the comparison: any of {', '.join(EXTRAS)}.", "Also compared: {}", "solve")
    my_weights: dict[Any, float] | None = _comparison(None, k.Weights(k.SHARE, needs_all=True),
        "My weight", "Your own portfolio: fractions by asset, which sum to 1.", "Mine: {}", "solve study")

    estimation: tuple[str | None, ...] | None = _studies(None, k.Dates(), "Estimation period",
        "The first and last date that the hold-out estimates on.", "Hold-out estimates {}")
    test: tuple[str | None, ...] | None = _studies(None, k.Dates(), "Test period",
        "The first and last date of the hold-out's test.", "Hold-out tests {}")
    rebalance: bool = _studies(False, k.Flag(), "Holding",
        "Whether the hold-out restores the weights every period.", "Hold-out rebalanced")
    horizons: tuple[int, ...] | None = _studies(None, k.Several(k.WholePeriods(_whole(1))), "Horizons",
        "The numbers of periods after which the hold-out reports a return.")
    window: int | None = _studies(None, k.WholePeriods(_whole(2)), "Window",
        "The periods that the walk-forward estimates on; by default 'auto'.")
    expanding: bool = _studies(False, k.Flag(), "Windows",
        "Whether the walk-forward's windows all start at the first date.", "Expanding windows")
    rebalance_every: int = _studies(1, k.WholePeriods(_whole(1)), "Rebalance every",
        "The number of periods between the walk-forward's choices.")
    cost: float = _studies(0.001, k.Number(trading_cost, "%", 100), "Cost",
        "The cost of trading, as a fraction of the amount traded.", "Tests pay {} of each trade", "study")
    rates_from_history: bool = _studies(True, k.Flag(), "Interval",
        "Whether each window takes its interval from its own rates.", "Tests use the slider's interval")
    study_windows: tuple[int, ...] | None = _studies(None, k.Several(k.WholePeriods(_whole(2))),
        "Windows to compare", "The windows that the study compares, in periods; by default 'auto'.")
    resamples: int = _studies(200, k.Count(_whole(20, 2000)), "Resamples",
        "The number of draws in the bootstrap.", "{} resamples")
    seed: int = _studies(0, k.Count(_whole(0)), "Seed", "The seed of every random draw.")

    close_up: bool = _view(False, k.Flag(), "Close up",
        "Whether the frontier's chart closes in on the assets, or starts at zero.")
    group_names: dict[str, tuple[Any, ...]] | None = _view(None, k.GroupNames(_ASSETS), "Group",
        "The asset table's groups: a list of assets for each name.")
    max_gross: float | None = _option("max_gross", k.Limit("max_gross", "Float"),
        "Gross exposure at most", "The most that long plus short positions may come to: 1.6 is 130/30.")
    at_risk: float | None = _comparison(None, k.Risk(positive_number),
        "Add the best portfolio at a risk of", "The risk of a frontier portfolio added to the comparison.",
        "Also compared: the best at a risk of {}", "solve")

    max_assets: int | None = _investment(None, k.Count(_whole(1), "assets"), "Hold at most",
        "Adds the MCESR of at most so many assets, to invest in and to test.", flag="solve study")
    time_limit: float = _investment(TIME_LIMIT, k.Number(_seconds, "s"), "Search for up to",
        "The seconds that the search for those assets may take.", flag="solve")
    mix_risk: float | None = _investment(None, k.Risk(), "Risk",
        "The risk of the mix with cash.", "Mix with cash or a loan to a risk of {}", "solve")
    mix_return: float | None = _investment(None, k.Rate(), "or expected return",
        "Or else the expected return of that mix.", "Mix with cash or a loan to a return of {}", "solve")
    risk_aversion: float | None = _investment(None, k.Number(_aversion), "or risk aversion",
        "Or else the risk aversion that sizes it.", "Mix with cash or a loan by a risk aversion of {}",
        "solve")
    cash_rate: float | None = _investment(None, k.Rate(), "Cash earns",
        "What cash earns; by default r*.", flag="solve")
    borrow_rate: float | None = _investment(None, k.Rate(), "Borrowing costs",
        "What borrowing costs; by default the cash rate.", flag="solve")
    amount: float | None = _investment(None, k.Money(), "New money",
        "The new money to invest; below zero to take some out.", flag="solve")
    holdings: dict[Any, float] | None = _investment(None, _POSITIONS, "Held now",
        "The shares that are held now, by asset.", "Shares held: {}", "solve")
    held_money: dict[Any, float] | None = _investment(None, _POSITIONS, "Held now",
        "Where there are no prices, the money that is held now, by asset.", "Money held: {}", "solve")
    prices: dict[Any, float] | None = _investment(None, _POSITIONS, "Price",
        "The price of a share, by asset, in place of the data's last price.", "Own price: {}", "solve")

    target_risk: float | None = _studies(None, k.Risk(positive_number), "Hold each at a risk of",
        "The risk at which the studies hold every strategy.", "Tests at a risk of {}", "study")
    benchmark: Any = _studies(None, k.Benchmark(), "Benchmark",
        "The studies' index: a column's name, or its own returns.", "Benchmark: {}", "study")
    universe: str = _studies("fixed", k.Choice(UNIVERSES), "Assets",
        "'changing' lets the walk-forward use assets that come and go.", "Assets come and go", "study")
    benchmark_dates: bool = _studies(False, k.Flag(), "Test on",
        "Whether the studies test only on the dates that the benchmark covers.",
        "Tests on the benchmark's dates", "study")
    invest_in: str | None = _investment(None, k.Choice(_PORTFOLIOS), "Invest in",
        "The compared portfolio to invest in; by default the MCESR, of few assets if that is asked for.",
        flag="solve")

    current_weights: dict[Any, float] | None = _option("current_weights", k.Limit("current_weights", "Dict"),
        "Current weights", "The weights that max_turnover starts from; by default those of the holdings.",
        "Current weights: {}", "solve")
    max_turnover: float | None = _option("max_turnover", k.Limit("max_turnover", "Float"), "Trade at most",
        "The most that purchases plus sales may come to, as a fraction of the money.")
    sell: bool = _investment(True, k.Flag(), "Allow sales",
        "Whether the orders may sell; if not, they invest the new money alone.", "No sales", "solve")
    lot: float = _investment(1.0, k.Number(lot_size, "shares"), "Lots of",
        "The number of shares that are traded together; 0 allows any fraction.", flag="solve")
    fee: float = _investment(0.0, k.Number(trading_cost, "%", 100), "Fee",
        "The orders' fee, as a fraction of the amount traded.", "Orders pay {} of each trade", "solve")
    forecasts: dict[str, dict[Any, float]] | None = _comparison(None, e.Forecasts(), "Forecasts",
        "Adds the joint portfolio across several forecasts: a row for each asset, and a column for each.",
        "Joint across {}", "solve")
    forecast_periods: int | str | None = _comparison(None, e.ForecastPeriods(), "Equal periods",
        "Or else the forecasts are the means of so many equal periods of the history, or of its 'decades'.",
        "Joint across {}", "solve study")
    probabilities: Any = _comparison(None, e.Chances(), "Chance",
        "The chance of each forecast, in any scale; by default equal.", "Your chances for them", "solve")
    score_limits: tuple[Any, ...] = _option("score_limits", k.Limit("score_limits", "Tuple"), "Scores",
        "Limits on the weighted average of a score, such as a rating.", "Average {}")
    # Until an end is set, new data gets an interval that suits it.
    interval_is_automatic: bool = _attached(False, k.Flag())
    price_quotes: Quotes | None = _attached(None, k.Quotes())
    holding_quotes: Quotes | None = _attached(None, k.Quotes())
    holding_notes: tuple[str, ...] = _attached((), k.Notes())
    common_min_weight: float | None = _attached(None, k.SHARE)
    common_max_weight: float | None = _attached(None, k.SHARE)
    own_min_weight: tuple[Any, ...] | None = _attached(None, _ASSETS)
    own_max_weight: tuple[Any, ...] | None = _attached(None, _ASSETS)
    forecast_notes: tuple[str, ...] = _attached((), k.Notes())
    # The market's weights and the views, while another estimator is in force.
    prior_set_aside: Any = _attached(None, e.Estimator("mean_estimator"))
    # Weights in the asset table that do not yet sum to 1.
    draft_weights: dict[Any, float] | None = _unsaved(None, k.ByAsset(k.SHARE, needs_all=True), "My weight")
    other_names: dict[Any, tuple[str, ...]] | None = _unsaved(None, k.Kind())
    last_list: LastList | None = _unsaved(None, k.Kind())

    @property
    def holds_something(self) -> bool:
        return any((self.current_weights or self.holdings or self.held_money or {}).values())
# fmt: on


SETTINGS: dict[str, Setting] = {each.name: each.metadata["setting"] for each in fields(Settings)}


def named(*scopes: Scope) -> tuple[str, ...]:
    return tuple(name for name, each in SETTINGS.items() if each.scope in scopes)


# The public ones, each of which is a trait.
NAMES = named(*set(Scope) - {Scope.ATTACHED, Scope.UNSAVED})
# Where these are None, the snapshot has values that suit the data.
WINDOWS = ("window", "study_windows")


def did_you_mean(name: str) -> str:
    """A sentence to add, with the setting that is most like a name; or nothing."""
    close = get_close_matches(str(name).lower(), ["data", *NAMES], 1, 0.8)
    return "".join(f" Did you mean '{each}'?" for each in close)


def require_known(names: Any) -> None:
    for name in names:
        if name not in ("data", *NAMES):
            raise DataError(
                f"There is no setting '{name}'.{did_you_mean(name)} The settings are "
                f"{name_list(['data', *NAMES], most=99)}."
            )


def checked(name: str, value: Any, periods_per_year: float | None) -> Any:
    """One setting in its plain form. One whose default is None may be set to None again."""
    setting = SETTINGS[name]
    is_automatic = name in WINDOWS and isinstance(value, str) and value == AUTO
    if is_automatic or (value is None and setting.default is None):
        return None
    try:
        value = setting.kind.checked(name, value, periods_per_year)
    except OverflowError:
        raise DataError(Option(name), " is too large. Give less than 1e15.") from None
    if name in NAMES or name == "draft_weights":
        k.require_modest(name, value)
    return value
