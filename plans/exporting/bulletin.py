"""The one page that tells crews what a plan changes, and from when."""

from functools import partial

from reportlab.platypus import Flowable, Spacer

from plans.domain.orders.wording import joined
from plans.domain.responses import MODES, responder_name
from plans.domain.times import show_date
from plans.exporting.brief import DETAILS, Detail, changes, plan_pdf, reasons, section, within
from plans.exporting.paper import BODY, TITLE, Cell, grid, paragraph
from plans.models import Plan
from plans.queries.brief import PlanBrief

_FOLLOW_DISPATCH = (
    "Respond as dispatched. This page is a summary: the full table is the published plan, and "
    "the policy in it still governs."
)


def bulletin_pdf(plan: Plan) -> bytes:
    """Return the crews' bulletin of a publication, on one page."""
    brief, title = PlanBrief(plan), f"Bulletin for plan {plan.number}"
    return within(1, (plan_pdf(brief, title, partial(_story, brief, each)) for each in DETAILS))


def _story(brief: PlanBrief, detail: Detail) -> list[Flowable]:
    document = brief.document
    heads = {
        "To": _crews(brief),
        "From": f"{document.published_by}, {document.system_name}",
        "Date": show_date(document.published_at),
        "Subject": _subject(brief),
    }
    rows = [[Cell(label, bold=True), Cell(text)] for label, text in heads.items()]
    return [
        paragraph(f"Response bulletin {brief.plan.number}", TITLE),
        grid(rows, [12, 88], repeat=0, size=9.5),
        Spacer(0, 8),
        paragraph(brief.period, BODY),
        *changes(brief, detail, "What changes for crews"),
        *section("For the whole plan", brief.settings, detail),
        *section("Why", reasons(brief.approvals), detail),
        *section("What the priorities mean", [_legend(brief)], detail._replace(characters=500)),
        Spacer(0, 6),
        paragraph(_FOLLOW_DISPATCH, BODY),
    ]


def _crews(brief: PlanBrief) -> str:
    changed = {d.responder for d in brief.differences}
    names = [responder_name(name) for name in brief.after.responders if name in changed]
    if not names or len(names) == len(brief.after.responders):
        return "All ambulance and fire crews, and dispatch"
    return f"Crews of {joined(names, 12)}; dispatch"


def _subject(brief: PlanBrief) -> str:
    if len(brief.approvals) == 1:
        return brief.approvals[0].title
    if brief.plan.ends_id:
        return "The temporary plan ends"
    return "Changes to what is sent on medical calls"


def _legend(brief: PlanBrief) -> str:
    content = brief.after
    used = {a.response.priority for shift in brief.shifts for a in (shift.before, shift.after)}
    meanings = [
        f"{name}: handed to {content.hand_offs[name]}."
        if name in content.hand_offs
        else f"{name}: {MODES[priority.mode]}."
        for name, priority in content.priorities.items()
        if name in used or brief.is_first
    ]
    return " ".join(meanings)
