"""Python source that reproduces a result."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd

from mcesr_widgets._literals import as_source, keywords, plain_name
from mcesr_widgets._units import Rate, parse_rate, rate_doubts
from mcesr_widgets.core import black_litterman
from mcesr_widgets.core.black_litterman import BlackLitterman
from mcesr_widgets.core.constraints import CONSTRAINTS
from mcesr_widgets.core.efficient_set import EfficientSet, Interval
from mcesr_widgets.core.forecasts import JOINT
from mcesr_widgets.core.orders.terms import OrderTerms
from mcesr_widgets.core.portfolio import Portfolio
from mcesr_widgets.data.dataset import Dataset, origin_of
from mcesr_widgets.data.reading.formats.sources import Source
from mcesr_widgets.data.reading.reader import Reading
from mcesr_widgets.report.investment import Investment
from mcesr_widgets.report.outlook import Outlook


def snippet(
    efficient: EfficientSet,
    interval: Interval,
    *,
    data: Dataset | None,
    selection: Mapping[str, Any],
    options: Mapping[str, Any],
    decision: Sequence[str] = (),
    study: Mapping[str, Any] | None = None,
) -> str:
    """`selection` has the arguments of `Dataset.select`, and `options` those of `from_returns`.

    `study` has those of a `walk_forward`, which follows if the code loads the history.
    """
    if isinstance(prior := options.get("mean_estimator"), BlackLitterman):
        text = partial(_as_text, periods_per_year=efficient.rates.periods_per_year)
        options = {**options, "mean_estimator": black_litterman.with_rates(prior, text)}
    constraints = _as_arguments({n: value for n, value in options.items() if n in CONSTRAINTS})
    estimates = {name: value for name, value in options.items() if name not in CONSTRAINTS}
    # A user's function has no source here, so its estimates go in as numbers.
    lines = [] if data is None or any(map(callable, estimates.values())) else _data_lines(data)
    tested: list[str] = []
    if lines:
        if study:
            terms = keywords({name: value for name, value in study.items() if name != "benchmark"})
            if isinstance(benchmark := study["benchmark"], Dataset):
                loading = _data_lines(benchmark, "index")[-1:]
                lines += loading or [
                    "index = None  # Give the benchmark's returns here: its file is not known."
                ]
                terms.append("benchmark=index")
            elif benchmark in efficient.market.assets:
                terms.append(f"benchmark={plain_name(benchmark)!r}")
            elif benchmark is not None:
                lines.append(f"index = data.select([{plain_name(benchmark)!r}], full_history=True)")
                terms.append("benchmark=index")
            # The test starts from no holdings, and has its own limit on turnover among its terms.
            shared = {
                n: v for n, v in options.items() if n not in ("current_weights", "max_turnover")
            }
            call = ", ".join(["data", *terms, *_as_arguments(shared)])
            tested = [f"walked = mw.walk_forward({call})", "print(walked)"]
        lines.insert(0, "import mcesr_widgets as mw\n")
        if chosen := keywords(selection):
            lines.append(f"data = data.select({', '.join(chosen)})")
        arguments = ", ".join(["data", *constraints, *_as_arguments(estimates)])
        lines.append(f"frontier = mw.Frontier.from_returns({arguments})")
    else:
        market = efficient.market
        rows = "".join(f"    {row!r},\n" for row in market.covariance.tolist())
        frequency = keywords({"periods_per_year": efficient.rates.periods_per_year})
        lines = [
            "import pandas as pd\n\nimport mcesr_widgets as mw\n",
            f"mean = pd.Series({market.mean.tolist()!r}, index={as_source(market.assets.tolist())})",
            f"covariance = [\n{rows}]",
            f"frontier = mw.Frontier({', '.join(['mean', 'covariance', *constraints, *frequency])})",
        ]
        if study:
            tested = [
                "# The walk-forward is left out, since this code cannot load the history from a file."
            ]
    ends = [
        f"{end!r}/period" if rate_doubts("", end, efficient.rates.periods_per_year) else end
        for end in interval
    ]
    lines.append(f"best = frontier.mcesr({ends[0]!r}, {ends[1]!r})  # fractions per period")
    return "\n".join([*lines, "print(best)", *decision, *tested, ""])


def _as_arguments(options: Mapping[str, Any]) -> list[str]:
    def source(name: str, value: Any) -> str:
        if isinstance(value, BlackLitterman):
            return black_litterman.to_source(value)
        return CONSTRAINTS[name].to_source(value) if name in CONSTRAINTS else as_source(value)

    return [f"{name}={source(name, value)}" for name, value in options.items()]


def _as_text(rate: Rate, periods_per_year: float | None) -> str:
    """Yearly where that is known, so that it can be checked by eye."""
    value = parse_rate(rate, periods_per_year)
    return (
        f"{100 * value * periods_per_year:.15g}%/year" if periods_per_year else f"{value!r}/period"
    )


def forecast_lines(outlook: Outlook | None) -> list[str]:
    if outlook is None or outlook.joint is None:
        return []
    assert outlook.across is not None
    assert outlook.chances is not None
    assets, (names, means, _) = outlook.across.efficient.market.assets, outlook.across.forecasts
    text = partial(_as_text, periods_per_year=outlook.joint.periods_per_year)
    columns = (
        f"    {name!r}: {as_source(dict(zip(assets, map(text, row), strict=True)))},"
        for name, row in zip(names, means.tolist(), strict=True)
    )
    ends = ", ".join(repr(text(end)) for end in outlook.interval)
    return [
        "forecasts = {",
        *columns,
        "}",
        f"across = forecasts, {ends}, {outlook.chances.tolist()!r}",
        "joint = frontier.mcesr_across(*across)",
        "print(joint)",
        "print(frontier.cross_efficiency_matrix(*across))",
    ]


def _call_for(portfolio: Portfolio) -> str:
    """The method of a Frontier that gives a compared portfolio."""
    if portfolio.name == "GMV":
        return "min_variance()"
    if portfolio.name == "Minimax":
        return "minimax_regret(*best.interval)"
    if portfolio.name == "Target-risk":
        return f"at_risk('{portfolio.risk!r}/period')"
    if portfolio.rate is not None:
        return f"max_sharpe('{portfolio.rate!r}/period')"
    weights = portfolio.weights[lambda each: each != 0].to_dict()
    return f"portfolio({as_source(weights)}, {portfolio.name!r})"


def decision_lines(
    chosen: Portfolio,
    investment: Investment,
    search: Mapping[str, Any],
    last_prices: pd.Series | None,
) -> list[str]:
    """What follows `best`, the MCESR. `search` has `max_assets` and `time_limit`, to invest in few."""
    lines, name = [], "best"
    if search:
        lines.append(f"few = frontier.mcesr(*best.interval, {', '.join(keywords(search))})")
        if chosen.name != "MCESR":
            lines += [
                "from dataclasses import replace",
                f"few = replace(few, name={chosen.name!r})",
            ]
        name = "few"
    elif chosen.name == JOINT:
        name = "joint"
    elif chosen.name != "MCESR":
        lines.append(f"chosen = frontier.{_call_for(chosen)}  # {chosen.name}")
        name = "chosen"
    if arguments := investment.cash_arguments():
        lines.append(f"mix = {name}.with_cash({', '.join(keywords(arguments))})")
        name = "mix"
    if lines:
        lines.append(f"print({name})")
    if not investment.wants_order:
        return lines
    amount, usual = investment.amount or 0.0, OrderTerms()._asdict()
    terms = {n: value for n, value in investment.terms._asdict().items() if value != usual[n]}
    if not (quotes := investment.quotes(last_prices)) and not investment.holdings:
        if terms:
            held = as_source(investment.held_money or {})
            call = ", ".join([repr(amount), "prices", "held", *keywords(terms | {"lot": 0})])
            return [
                *lines,
                f"held = {held}  # money, so each price is 1",
                f"prices = dict.fromkeys([*{name}.weights.index, *held], 1)",
                f"order = {name}.trades({call})",
                "print(order)",
            ]
        wealth = amount + sum((investment.held_money or {}).values())
        return [*lines, f"amounts = {wealth!r} * {name}.weights", "print(amounts)"]
    own = {a: each for a, each in (investment.holding_quotes or {}).items() if each.price > 0}
    prices = (
        f"    {plain_name(asset)!r}: {each.price!r},{f'  # {each.date}' * bool(each.date)}"
        for asset, each in (own | quotes).items()
    )
    call = ", ".join([repr(amount), "prices", *keywords({"holdings": investment.holdings} | terms)])
    return [*lines, "prices = {", *prices, "}", f"order = {name}.trades({call})", "print(order)"]


def _data_lines(data: Dataset, name: str = "data") -> list[str]:
    """How to get the Dataset again; nothing if it came from no file."""
    origin = origin_of(data)
    if isinstance(origin, str):
        return [f"{name} = mw.datasets.{origin}()"]
    if not isinstance(origin, Reading):
        return []
    options = origin.options.given()
    if len(origin.files) == 1:
        options |= origin.files[0].own_options
    elif any(file.own_options for file in origin.files):
        return []
    if isinstance(rates := options.get("risk_free"), Source):
        options["risk_free"] = _argument(rates)
    files = [_argument(file) for file in origin.files]
    # Two uploads may have had one name.
    if None in files or len(set(files)) < len(files):
        return []
    arguments = [repr(files[0] if len(files) == 1 else files), *keywords(options)]
    lines = [f"{name} = mw.load({', '.join(arguments)})"]
    if any(file.is_upload for file in origin.files):
        lines.insert(0, "# Run this in the folder that holds your data.")
    return lines


def _argument(file: Source) -> str | None:
    if file.is_upload:
        return file.name
    return file.content if file.path is None and isinstance(file.content, str) else file.path
