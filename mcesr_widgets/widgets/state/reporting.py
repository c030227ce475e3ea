"""An explorer's results, gathered for a report."""

from mcesr_widgets._errors import DataError, InfeasibleError, with_context
from mcesr_widgets._messages import Message
from mcesr_widgets.report.decision import MIX_TARGETS, Decision, Wishes
from mcesr_widgets.report.html.document import Contents, report_file
from mcesr_widgets.report.studies import Tested
from mcesr_widgets.widgets.state import investing, jobs
from mcesr_widgets.widgets.state.snapshot import Snapshot

FILE_NAME = "mcesr-report.html"


def report(snapshot: Snapshot, may_wait: bool) -> bytes:
    """With `may_wait`, a search or an order list that is still due is worked out now."""
    if snapshot.problem is not None:
        raise with_context("There are no results to report. ", snapshot.problem)
    assert snapshot.view is not None
    settings, model = snapshot.settings, snapshot.model
    remarks, decision = [*snapshot.doubts, *snapshot.remarks], None
    tests: list[Tested] = []
    try:
        decision = _decision(snapshot, may_wait)
    except (DataError, InfeasibleError) as error:
        remarks.append(Message("The investment is left out. ", error.args[0]))
    if model.data is not None and (model.has_split or settings.estimation or settings.test):
        try:
            tests.append(jobs.hold_out(snapshot)[1])
        except (DataError, InfeasibleError) as error:
            remarks.append(Message("The hold-out is left out. ", error.args[0]))
    if (walked := jobs.WALK_FORWARD.result(snapshot)) is not None:
        tests.append(walked)
    return report_file(
        Contents(
            view=snapshot.view,
            source=model.described,
            options=model.arguments(settings.short_sales),
            remarks=remarks,
            decision=decision,
            tests=tests,
            study=jobs.STUDY.result(snapshot),
            bootstrap=jobs.bootstrap(snapshot),
        )
    )


def _decision(snapshot: Snapshot, may_wait: bool) -> Decision | None:
    settings, wishes = snapshot.settings, Wishes.of(snapshot.settings)
    if not wishes.wants_order and all(
        getattr(settings, n) is None for n in ("max_assets", *MIX_TARGETS)
    ):
        return None
    if may_wait and investing.needs_search(snapshot):
        investing.SEARCH.run_here(snapshot)
    # Raises if there is no such mix.
    investing.mix(snapshot)
    order = None
    if wishes.wants_order:
        investing.require_no_refusal(snapshot)
        order = investing.ORDER.run_here(snapshot) if may_wait else investing.order(snapshot)
    return Decision(wishes, investing.portfolio(snapshot), order)
