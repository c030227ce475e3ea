"""Results to hand on: one HTML file that needs nothing else, and a still picture for a notebook."""

import base64
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from html import escape
from importlib.resources import files

import pandas as pd

from mcesr_widgets._text import counted, name_list
from mcesr_widgets.core.strategies import STRATEGIES
from mcesr_widgets.core.trading_curve import TradingCurve
from mcesr_widgets.data.assumptions import Assumptions
from mcesr_widgets.data.dataset import Dataset, summary
from mcesr_widgets.report.charts import performance_scenes
from mcesr_widgets.report.charts.frontier_scene import FrontierScene
from mcesr_widgets.report.charts.holdings_scene import HoldingsScene
from mcesr_widgets.report.charts.marks import Picture
from mcesr_widgets.report.charts.mix_scene import mix_picture
from mcesr_widgets.report.charts.rate_scenes import CrossEfficiencyScene
from mcesr_widgets.report.charts.still import svg
from mcesr_widgets.report.charts.style import colour_variables
from mcesr_widgets.report.charts.trading_scene import trading_picture, trading_sentences
from mcesr_widgets.report.html.card import exposure_html
from mcesr_widgets.report.html.comparison import figures_html, ranges_html, weights_html
from mcesr_widgets.report.html.decision import mix_sentence, money_and_risk_html, order_html
from mcesr_widgets.report.html.forecasts import HOW_TO_READ, forecasts_html, matrix_html, means_html
from mcesr_widgets.report.html.markup import bullets, heading, hint
from mcesr_widgets.report.html.performance_table import result_html, study_html
from mcesr_widgets.report.investment import Decision
from mcesr_widgets.report.outlook import OURS, Means, Outlook
from mcesr_widgets.report.studies import Tested, title_mark
from mcesr_widgets.report.tables import largest_weights
from mcesr_widgets.report.units import share
from mcesr_widgets.report.view import View
from mcesr_widgets.study.results import Bootstrap, WalkForward, span_of

_WIDE, _HALF = (900, 440), (480, 320)
_POLICY = "default-src 'none'; style-src 'unsafe-inline'"
_SOURCE = (
    "The method is from Landete, Monge and Ruiz, arXiv:1610.00937. The figures take the estimated returns "
    "and risks as true, and are no forecast."
)


@dataclass(frozen=True, eq=False)
class Contents:
    """`settings` are sentences on what is in force."""

    view: View
    source: Dataset | Assumptions
    settings: Sequence[str]
    remarks: Sequence[str] = ()
    decision: Decision | None = None
    tests: Sequence[Tested] = ()
    study: pd.DataFrame | None = None
    bootstrap: Bootstrap | None = None
    worded: Callable[[str], str] = str
    outlook: Outlook | None = None
    means: Means | None = None
    trading: TradingCurve | None = None


def report_file(contents: Contents) -> bytes:
    view, source = contents.view, contents.source
    about = (
        summary(source)
        if isinstance(source, Dataset)
        else f"{counted(len(source.mean), 'asset')}, with no history"
    )
    charts = (
        FrontierScene(view, _WIDE).picture(view),
        CrossEfficiencyScene(view, _HALF).picture(view),
        HoldingsScene(view, _HALF).picture(view),
    )
    meanings = " ".join(f"{name}: {each.meaning}." for name, each in STRATEGIES.items())
    invested = escape(contents.decision.portfolio.name) if contents.decision else ""
    sections = {
        "The frontier": _charts(*charts),
        "The portfolios": figures_html(view)
        + hint(
            f"{meanings} Efficiency is a portfolio's Sharpe ratio as a share of the best at the same rate."
        )
        + heading("Weights, % of the portfolio")
        + weights_html(view, lists_all=True, can_expand=False),
        "Several forecasts": _forecasts(view, contents.outlook, contents.worded),
        "Black-Litterman's expected returns": means_html(contents.means, view.units)
        if contents.means
        else "",
        "How much trading?": _trading(view, contents.trading),
        f"The investment: {invested}": _decision(view, contents.decision, contents.worded),
        "Out of sample": "".join(_test(view, each) for each in contents.tests)
        + ("" if contents.study is None else heading("Study") + study_html(contents.study)),
        "How sure are the weights?": ranges_html(view, contents.bootstrap)
        if contents.bootstrap
        else "",
        "The settings": bullets([*_scope(view), *contents.settings]),
        "The data, and how it was read": bullets([about, *map(contents.worded, source.notes)]),
    }
    body = "".join(f"<h2>{title}</h2>{html}" for title, html in sections.items() if html)
    style = (files(__package__) / "document.css").read_text(encoding="utf-8")
    name = escape(source.name)
    return (
        '<!doctype html><html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        f"<title>MCESR report: {name}</title><style>body{{{colour_variables('light')}}}{style}</style></head>"
        f'<body><h1>MCESR report: {name}</h1>{hint(about)}<p class="mcesr-lead">{escape(lead(view))}</p>'
        f"{exposure_html(view.best) if view.best else ''}"
        f"{''.join(hint(contents.worded(each), 'mcesr-warning') for each in contents.remarks)}"
        f"{body}{hint(_SOURCE)}</body></html>"
    ).encode(errors="replace")


def lead(view: View) -> str:
    if view.best is None or view.interval is None:
        return "No portfolio is best over this interval: it reaches the rate limit."
    units, (low, high) = view.units, view.interval
    top = units.short_percent(high) if high == view.asked[1] else units.limit_percent(high)
    return (
        f"With the risk-free rate between {units.short_percent(low)} and {top} a "
        f"{units.period}, the maximum cross-efficiency Sharpe ratio (MCESR) portfolio keeps "
        f"{share(view.best.cross_efficiency, 2)} of the best possible Sharpe ratio on average, if the "
        "estimates are right. It is the "
        f"best one for a rate of r* = {units.rate_text(view.best.rate or 0)}."
    )


def still(view: View) -> str:
    """With an image and a plain table, which are what sites that show notebooks let through."""
    image = base64.b64encode(svg(FrontierScene(view, (760, 420)).picture(view)).encode()).decode()
    rows = ""
    if view.best is not None:
        lines = largest_weights(view.best)
        rows = "".join(
            f"<tr><th>{escape(name)}</th><td>{share(weight)}</td></tr>" for name, weight in lines
        )
        rows = f"<table><tr><th>Asset</th><th>MCESR weight</th></tr>{rows}</table>"
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p>{escape(lead(view))}</p>'
        f'<img src="data:image/svg+xml;base64,{image}" alt="The efficient frontier">{rows}'
        "<p>This is the explorer as it was when the cell ran. Run the notebook to use it.</p></div>"
    )


def _charts(*pictures: Picture | str) -> str:
    drawn = "".join(hint(each) if isinstance(each, str) else svg(each) for each in pictures)
    return f'<div class="mcesr-charts">{drawn}</div>'


def _scope(view: View) -> list[str]:
    units, market = view.units, view.efficient.market
    return [
        f"The interval runs from {units.percent(view.asked[0])} to {units.rate_text(view.asked[1])}. "
        f"The rate limit is {units.limit_percent(view.efficient.rates.highest())} a {units.period}.",
        f"The assets are {name_list(market.assets, most=30)}.",
    ]


def _forecasts(view: View, outlook: Outlook | None, worded: Callable[[str], str]) -> str:
    if outlook is None or outlook.across is None:
        return ""
    return (
        (f"<p>{escape(outlook.sentence(view.units))}</p>" if outlook.joint else "")
        + matrix_html(outlook)
        + hint(f"{HOW_TO_READ} {OURS}")
        + heading("The forecasts")
        + forecasts_html(outlook.across, view.units)
        + "".join(hint(worded(note)) for note in outlook.notes)
    )


def _trading(view: View, curve: TradingCurve | None) -> str:
    if curve is None or view.best_rate is None:
        return ""
    given, limit = (
        (curve, view.best_rate, view.best, view.units),
        view.efficient.constraints.turnover,
    )
    picture = trading_picture(*given, None if limit is None else limit.most, (900, 320))
    return f"<p>{escape(trading_sentences(*given))}</p>{_charts(picture)}"


def _decision(view: View, decision: Decision | None, worded: Callable[[str], str]) -> str:
    if decision is None:
        return ""
    units, (investment, portfolio, order), mix = view.units, decision, decision.mix
    words = []
    if portfolio.gap is not None:
        proof = (
            f"within {share(max(portfolio.gap, 0.001))} of the best"
            if portfolio.gap
            else "proved best"
        )
        words.append(
            f"With {counted(int((portfolio.weights != 0).sum()), 'holding')} the portfolio keeps "
            f"{share(portfolio.cross_efficiency, 2)}, and is {proof}."
        )
    if mix.cash:
        borrows = mix.cash < 0 and investment.borrow_rate is not None
        rate = investment.borrow_rate if borrows else investment.lending
        words.append(
            f"{'Borrowing costs' if mix.cash < 0 else 'Cash earns'} {units.rate_text(rate or 0)}."
        )
    if investment.amount:
        words.append(f"The new money is {investment.amount:,.2f}.")
    return (
        mix_sentence(mix, portfolio.name, units)
        + hint(" ".join(words))
        + _charts(mix_picture(view, portfolio, investment, (900, 320)))
        + money_and_risk_html(view, mix)
        + (heading("Order list") + order_html(order, worded=worded) if order else "")
    )


def _test(view: View, result: Tested) -> str:
    is_walk, growth, dates = (
        isinstance(result, WalkForward),
        result.growth,
        span_of(result).with_start,
    )
    mark = title_mark(result)
    return (
        heading("Walk-forward" if is_walk else "Hold-out")
        + result_html(result, view.units)
        + _charts(
            performance_scenes.growth_picture(
                f"Growth{mark}", dates, growth, _HALF, is_log=is_walk
            ),
            performance_scenes.drawdown_picture(dates, growth, _HALF, mark=mark),
        )
    )
