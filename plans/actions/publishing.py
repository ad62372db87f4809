"""Publishing and withdrawing plans."""

from collections.abc import Collection
from datetime import date

from django.utils import timezone

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions.acting import Act, acting
from plans.actions.additions import add_to_lists, take_from_lists
from plans.actions.announcing import announce_publication, announce_withdrawal
from plans.actions.deliveries import sync_deliveries
from plans.actions.proposal_steps import move
from plans.domain.content import digest_of
from plans.domain.document import Approval, PlanDocument, write_document
from plans.domain.drafting.validation import clean_text
from plans.domain.errors import OutOfDate, RuncardError
from plans.domain.rules import Cell
from plans.domain.signing.signatures import write_signature
from plans.domain.timeline import AT_ONCE
from plans.domain.times import show_date, show_instant
from plans.models import AuditHead, PeriodicReview, Plan, Proposal
from plans.models.plans import next_plan_number
from plans.models.proposals import Status
from plans.models.signatures import SignedAnswers
from plans.queries.plan_issues import Issue, Stop
from plans.queries.publication import (
    Preview,
    Publication,
    preview_publication,
    preview_withdrawal,
)
from plans.queries.schedule import Schedule

__all__ = [
    "AT_ONCE",
    "Preview",
    "Publication",
    "preview_publication",
    "publish",
    "record_review",
    "withdraw_plan",
]

# An event lists this many answers in words; the signature itself always has them all.
_LISTED = 50


def publish(*, by: Membership, publication: Publication, seen: str | None = None) -> Plan:
    """Publish a plan, and reissue those that must stand on it.

    `seen` is the digest of the preview that the director confirmed. Raises `StopError` where an
    answer would not be the signed one.
    """
    with acting(by, Permission.DECIDE) as act:
        reason = clean_text(publication.reason, "The reason")
        preview = preview_publication(act.system, publication, act.now)
        if seen is not None and seen != preview.digest:
            raise OutOfDate(
                "A proposal, a list, the time zone or another plan changed after you opened this "
                "preview, so nothing was published. Look at it again."
            )
        for withdrawn in preview.withdrawn:
            _retire(act, withdrawn, reason or "Withdrawn to make way for another plan")
        is_first = not Plan.objects.of(act.system).live().exists()
        plan = _store(act, preview.schedule, reason)[preview.issue]
        _release(act, [*preview.withdrawn, *preview.schedule.replaced])
        for proposal in preview.issue.proposals:
            if proposal.status != Status.PUBLISHED:
                move(act, proposal, Status.PUBLISHED, f"Published in plan {plan.number}")
                add_to_lists(act, proposal)
        sync_deliveries(act)
        announce_publication(
            act, plan, preview.issue, preview.schedule, preview.withdrawn, preview.waiting
        )
        _require_still_ahead(act, preview.withdrawn + ([] if is_first else [plan]))
        return plan


def withdraw_plan(
    *,
    by: Membership,
    plan: Plan,
    reason: str,
    along_with: Collection[Plan] = (),
    leave_out: Collection[Proposal] = (),
    sign: str = "",
    expected_digest: str | None = None,
) -> None:
    """Withdraw a plan that has not started, and reissue later plans without it.

    Its proposals are approved again. Where this raises `StopError`, the ways on are to withdraw
    later plans `along_with` it, to `leave_out` their proposals, or to `sign` the error's digest.
    """
    with acting(by, Permission.DECIDE) as act:
        reason = clean_text(reason, "A reason", required=True)
        preview = preview_withdrawal(
            act.system, [plan, *along_with], act.now, leave_out=leave_out, sign=sign
        )
        if expected_digest is not None and expected_digest != preview.digest:
            raise OutOfDate(
                "Another plan changed after you opened this preview, so nothing was withdrawn. "
                "Look at it again."
            )
        for withdrawn in preview.withdrawn:
            _retire(act, withdrawn, reason)
        _store(act, preview.schedule, reason)
        _release(act, [*preview.withdrawn, *preview.schedule.replaced])
        sync_deliveries(act)
        announce_withdrawal(act, preview.withdrawn, preview.schedule, reason)
        _require_still_ahead(act, [*preview.withdrawn, *preview.schedule.replaced])


def record_review(*, by: Membership, plan: Plan, next_review: date, note: str) -> PeriodicReview:
    """Record a periodic review of the regular plan in force. It changes no answer."""
    with acting(by, Permission.DECIDE) as act:
        if plan != Plan.objects.of(act.system).regular().at(act.now):
            raise OutOfDate(f"{plan} is not the regular plan in force, so nothing was done.")
        if next_review <= act.now.astimezone(act.system.tz).date():
            raise RuncardError("The next review date must be in the future.")
        note = clean_text(note, "A note on what was reviewed", required=True)
        review = plan.reviews.create(by=act.member, at=act.now, note=note, next_review=next_review)
        summary = f"Reviewed plan {plan.number}; next review {show_date(next_review)}"
        act.record("plan.reviewed", summary, reason=note, plan=plan)
        return review


def _require_still_ahead(act: Act, plans: list[Plan]) -> None:
    """Refuse if a start passed during the work: a past instant's answer may never change."""
    instant = min((plan.effective_from for plan in plans), default=None)
    if instant and instant <= timezone.now():
        when = show_instant(instant, act.system.tz)
        raise RuncardError(f"{when} passed while this was being saved, so nothing was done.")


def _release(act: Act, retired: list[Plan]) -> None:
    """Make the proposals that no plan carries any longer approved again."""
    released = []
    for plan in retired:
        for proposal in plan.proposals.filter(status=Status.PUBLISHED):
            if not proposal.plans.filter(withdrawn_at=None).exists():
                move(act, proposal, Status.APPROVED, f"Plan {plan.number} was withdrawn")
                released.append(proposal)
    take_from_lists(act, released)


def _retire(act: Act, plan: Plan, reason: str, successor: Plan | None = None) -> None:
    plan.withdrawn_at, plan.withdrawn_reason, plan.replaced_by = act.now, reason, successor
    plan.save(update_fields=["withdrawn_at", "withdrawn_reason", "replaced_by"])
    fate = f"reissued as plan {successor.number}" if successor else "withdrawn"
    act.record(
        "plan.withdrawn",
        f"{plan} was {fate}",
        reason=reason,
        plan=plan,
        changes=[change for each in plan.proposals.all() for change in each.batch().changes],
    )


def _store(act: Act, schedule: Schedule, reason: str) -> dict[Issue, Plan]:
    stored: dict[Issue, Plan] = {}
    for issue in schedule.issues:
        issue.plan = stored[issue] = _freeze(act, issue)
        act.record(
            "plan.published",
            f"{issue.plan} was published, effective {show_instant(issue.starts, act.system.tz)}",
            reason=reason,
            plan=issue.plan,
            changes=[change for batch in issue.batches for change in batch.changes],
            details={"digest": issue.plan.digest, "proposals": [b.number for b in issue.batches]},
        )
    for stop in schedule.signed:
        _sign(act, stop, stored[stop.issue], reason)
    for plan, successor in schedule.replaced.items():
        why = reason or "The plan beneath it changed"
        _retire(act, plan, why, stored[successor] if successor else None)
    return stored


def _sign(act: Act, stop: Stop, plan: Plan, reason: str) -> None:
    """Record that the director signed a stop's answers as they will be."""
    text = write_signature(stop.signature())
    cells = [each.place for each in stop.departures if isinstance(each.place, Cell)]
    event = act.record(
        "plan.answers_signed",
        f"Signed answers of {str(plan).lower()} as they will be: {stop.groups[0].title}",
        reason=reason,
        plan=plan,
        targets={cell.target.key for cell in cells},
        agencies={cell.responder for cell in cells if cell.is_override},
        details={"answers": digest_of(text), "lines": [str(g) for g in stop.groups[:_LISTED]]},
    )
    SignedAnswers.objects.create(plan_id=plan.original_key, sequence=event.sequence, text=text)


def _freeze(act: Act, issue: Issue) -> Plan:
    system, content = act.system, issue.content
    base = issue.base.plan if issue.base else None
    cited = {rule.proposal for rule in content.rules.values()} | set(content.origins.values())
    inherited = base.read().approvals if base else {}
    number = next_plan_number(system)
    text = write_document(
        PlanDocument(
            system=system.slug,
            system_name=system.name,
            time_zone=system.time_zone,
            number=number,
            base=base.number if base else None,
            effective_from=issue.starts,
            effective_until=issue.until,
            review_date=issue.review_date,
            published_at=act.now,
            published_by=str(act.member),
            audit_head=AuditHead.objects.get(system=system).digest,
            proposals=tuple(proposal.number for proposal in issue.proposals),
            approvals={n: approval for n, approval in inherited.items() if n in cited}
            | {proposal.number: _approval(proposal) for proposal in issue.proposals},
            content=content,
        )
    )
    plan = Plan.objects.create(
        system=system,
        number=number,
        base=base,
        original_id=issue.original,
        ends_id=issue.ends,
        effective_from=issue.starts,
        effective_until=issue.until,
        review_date=issue.review_date,
        published_at=act.now,
        published_by=act.member,
        document=text,
        digest=digest_of(text),
    )
    plan.proposals.set(issue.proposals)
    return plan


def _approval(proposal: Proposal) -> Approval:
    signature = proposal.approval
    if signature is None:
        raise RuncardError(f"Proposal {proposal.number} has not been approved.")
    return Approval(
        number=proposal.number,
        title=proposal.title,
        rationale=proposal.rationale,
        basis=proposal.get_basis_display(),
        author=str(proposal.author),
        agency=proposal.agency.code if proposal.agency else "",
        approved_by=signature.name,
        approver_role=signature.role,
        approved_at=signature.at,
        digest=signature.digest,
        self_approved=signature.self_approved,
        filed=proposal.filed,
    )
