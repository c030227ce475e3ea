"""An explorer's results, gathered for a report."""

from collections.abc import Callable, Sequence
from contextlib import suppress

from mcesr_widgets._errors import DataError, InfeasibleError, with_context
from mcesr_widgets._messages import Message, doubts_among
from mcesr_widgets._text import label, name_list
from mcesr_widgets.core.black_litterman import BlackLitterman
from mcesr_widgets.core.constraints import CONSTRAINTS
from mcesr_widgets.core.estimators import ESTIMATORS, chosen_estimator
from mcesr_widgets.report.html.document import Contents, report_file
from mcesr_widgets.report.html.forecasts import prior_sentences
from mcesr_widgets.report.investment import MIX_TARGETS, Decision
from mcesr_widgets.report.studies import Tested
from mcesr_widgets.widgets.state.results import forecasting, investing, jobs, trading
from mcesr_widgets.widgets.state.results.snapshot import Snapshot
from mcesr_widgets.widgets.state.settings.in_force import named_groups
from mcesr_widgets.widgets.state.settings.table import SETTINGS

FILE_NAME = "mcesr-report.html"


def report(
    snapshot: Snapshot,
    may_wait: bool,
    notes: Sequence[str] | None = None,
    worded: Callable[[str], str] = str,
) -> bytes:
    """With `may_wait`, a search or an order list that is still due is worked out now.

    `notes` stand at the top, in place of the snapshot's own doubts and remarks. `worded` words
    a note for whoever asked for the report.
    """
    if snapshot.problem is not None:
        raise with_context("There are no results to report. ", snapshot.problem)
    settings, model = snapshot.settings, snapshot.model
    remarks = [*snapshot.doubts, *snapshot.remarks] if notes is None else list(notes)
    tests: list[Tested] = []
    invested = None
    try:
        invested = decision(snapshot, may_wait)
    except (DataError, InfeasibleError) as error:
        remarks.append(Message("The investment is left out. ", error.args[0]))
    if notes is None and not (invested and invested.order):
        remarks += investing.caveats(snapshot)
    if model.data is not None and (model.has_split or settings.estimation or settings.test):
        try:
            tests.append(jobs.hold_out(snapshot)[1])
        except (DataError, InfeasibleError) as error:
            remarks.append(Message("The hold-out is left out. ", error.args[0]))
    if (walked := jobs.WALK_FORWARD.result(snapshot)) is not None:
        tests.append(walked)
    curve = None
    # The order list has said what is wrong with the holdings.
    with suppress(DataError, InfeasibleError):
        curve = trading.curve(snapshot)
    if notes is None and snapshot.outlook is not None:
        remarks += doubts_among(snapshot.outlook.notes)
    assert snapshot.view is not None
    return report_file(
        Contents(
            view=snapshot.view,
            source=model.described,
            settings=sentences(snapshot),
            remarks=remarks,
            worded=worded,
            decision=invested,
            tests=tests,
            study=jobs.STUDY.result(snapshot),
            bootstrap=jobs.bootstrap(snapshot),
            outlook=snapshot.outlook,
            means=forecasting.means(model),
            trading=curve,
        )
    )


def decision(snapshot: Snapshot, may_wait: bool) -> Decision | None:
    """None if no setting asks for more than the MCESR's weights."""
    investment, asking = snapshot.investment, ("invest_in", "max_assets", *MIX_TARGETS)
    if not investment.wants_order and all(getattr(snapshot.settings, n) is None for n in asking):
        return None
    if may_wait and snapshot.few_name:
        investing.SEARCH.run_here(snapshot)
    # Raises if there is no such mix.
    investing.mix(snapshot)
    order = investing.order(snapshot, may_wait) if investment.wants_order else None
    return Decision(investment, investing.portfolio(snapshot), order)


def sentences(snapshot: Snapshot) -> list[str]:
    """What is in force, at more length than the card has room for."""
    settings, model = snapshot.settings, snapshot.model
    said = limit_sentences(snapshot)
    has_prior = isinstance(settings.mean_estimator, BlackLitterman)
    for name in ESTIMATORS if model.data is not None else ["mean_estimator"] * has_prior:
        estimator = chosen_estimator(name, getattr(settings, name))
        said.append(f"{SETTINGS[name].label}: {estimator.label}. {estimator.description}")
    if has_prior:
        said += prior_sentences(settings.mean_estimator, snapshot.units)
    said += [
        f"The expected return of '{label(asset)}' is set to {snapshot.units.rate_text(rate)}."
        for asset, rate in (settings.expected_returns or {}).items()
        if asset in model.assets
    ]
    done = {*CONSTRAINTS, *ESTIMATORS, "expected_returns"}
    return said + [f"{each.text}." for each in snapshot.in_force if each.setting not in done]


def limit_sentences(snapshot: Snapshot) -> list[str]:
    settings, assets = snapshot.settings, snapshot.model.assets
    said, in_use = [], snapshot.model.arguments(settings.short_sales)
    for name, constraint in CONSTRAINTS.items():
        if name == "current_weights":
            said += constraint.describe(in_use.get(name), assets)
        elif name == "max_turnover" and settings.max_turnover is not None and name not in in_use:
            said.append(
                f"In the walk-forward, each choice trades at most {settings.max_turnover:.1%}."
            )
        elif name != "groups" and (
            name != "max_gross" or settings.short_sales or settings.target_risk
        ):
            said += constraint.describe(getattr(settings, name), assets)
    for name, group in named_groups(settings).items():
        if not group.bounds:
            continue
        if members := [asset for asset in group.assets if asset in assets]:
            said.append(f"{name}: {name_list(members, most=30)} together {group.bounds}.")
        else:
            said.append(f"{name} is not in force: none of its assets is chosen.")
    return said
