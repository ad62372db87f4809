"""The periodic review: keep or draft each item of its agenda, and sign the report."""

from datetime import date

from django.db.models import Max

from agencies.models import Membership
from agencies.roles import Permission, Role
from plans.actions.acting import Act, acting
from plans.actions.notices import notify
from plans.actions.proposal_steps import others
from plans.actions.publishing import record_review
from plans.actions.review_drafts import draft_for
from plans.domain.content import canonical_json, digest_of
from plans.domain.drafting.validation import clean_text
from plans.domain.errors import OutOfDate, RuncardError
from plans.models import Proposal
from plans.models.reviews import ReviewDecision, ReviewReport
from plans.queries.review_agenda import SECTIONS, Agenda, AgendaItem, review_agenda

REPORT_FORMAT_VERSION = 1


def keep_item(*, by: Membership, key: str, reason: str) -> None:
    """Record that an item stays as it is, and why."""
    with acting(by, Permission.DECIDE) as act:
        item = _find(act, key)
        _decide(act, item, reason=clean_text(reason, "A reason for keeping it", required=True))


def draft_item(*, by: Membership, key: str) -> Proposal | None:
    """Draft the change that an item calls for. Asking twice gives the same proposal.

    Returns None where a district was asked to file the change itself.
    """
    with acting(by, Permission.DECIDE) as act:
        item = _find(act, key)
        if item.decision and item.decision.is_change:
            return item.decision.proposal
        proposal = draft_for(act.member, item)
        _decide(act, item, proposal=proposal)
        return proposal


def sign_review(
    *, by: Membership, expected_digest: str, next_review: date, note: str, keep_rest: str = ""
) -> ReviewReport:
    """Sign the agenda that has this digest. `keep_rest` is the reason for every undecided item."""
    with acting(by, Permission.DECIDE) as act:
        agenda = review_agenda(act.system, act.now)
        if agenda.digest != expected_digest:
            raise OutOfDate("The agenda changed after you opened it, so nothing was signed.")
        keep_rest = clean_text(keep_rest, "The reason for keeping the rest")
        if agenda.undecided and not keep_rest:
            raise RuncardError(
                "Some items are not decided. Draft or keep each, or give one reason for keeping "
                "them all."
            )
        decisions = [item.decision or _decide(act, item, reason=keep_rest) for item in agenda.items]
        review = record_review(by=by, plan=agenda.plan, next_review=next_review, note=note)
        last = act.system.review_reports.aggregate(last=Max("number"))["last"] or 0
        document = _document(act, agenda, decisions, review.note, next_review)
        report = act.system.review_reports.create(
            number=last + 1, review=review, document=document, digest=digest_of(document)
        )
        act.system.review_decisions.filter(report=None).update(report=report)
        summary = f"Signed the report of the periodic review of plan {agenda.plan.number}"
        act.record("review.signed", summary, plan=agenda.plan, details={"digest": report.digest})
        readers = others(act).filter(role__in=[Role.DIRECTOR, Role.STAFF, Role.REVIEWER])
        notify(act, readers, summary, review.note, report.get_absolute_url())
        return report


def _find(act: Act, key: str) -> AgendaItem:
    for item in review_agenda(act.system, act.now).items:
        if item.key == key:
            return item
    raise OutOfDate("That item has changed or left the agenda, so nothing was done.")


def _decide(
    act: Act, item: AgendaItem, *, reason: str = "", proposal: Proposal | None = None
) -> ReviewDecision:
    decision = act.system.review_decisions.create(
        key=item.key,
        section=item.section,
        title=item.title,
        detail=item.detail,
        reason=reason,
        proposal=proposal,
        asked_district=not (reason or proposal),
        by=act.member,
        at=act.now,
    )
    verb = "called for a change" if decision.is_change else "kept"
    summary = f"In the periodic review, {verb}: {item.title}"
    act.record("review.decided", summary, reason=reason, proposal=proposal)
    return decision


def _document(
    act: Act, agenda: Agenda, decisions: list[ReviewDecision], note: str, next_review: date
) -> str:
    sections = [
        {
            "title": section.title,
            "items": [
                {"title": each.title, "detail": each.detail, "outcome": each.outcome}
                for each in decisions
                if each.section == name
            ],
            "if_none": agenda.if_none(name),
        }
        for name, section in SECTIONS.items()
    ]
    return canonical_json(
        {
            "format": "runcard-review",
            "format_version": REPORT_FORMAT_VERSION,
            "system": act.system.name,
            "plan": agenda.plan.number,
            "plan_digest": agenda.plan.digest,
            "signed_by": str(act.member),
            "signed_at": act.now.astimezone(act.system.tz).isoformat(),
            "time_zone": act.system.time_zone,
            "next_review": next_review.isoformat(),
            "note": note,
            "sections": sections,
        }
    )
