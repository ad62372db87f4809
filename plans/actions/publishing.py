"""Publishing and withdrawing plans."""

from collections.abc import Collection
from datetime import date

from django.utils import timezone

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions.acting import Act, acting
from plans.actions.additions import add_to_lists
from plans.actions.announcing import announce_publication, announce_withdrawal
from plans.actions.deliveries import sync_deliveries
from plans.actions.plan_storage import release_proposals, retire_plan, store_schedule
from plans.actions.proposal_steps import move
from plans.domain.drafting.validation import clean_text
from plans.domain.errors import OutOfDate, RuncardError
from plans.domain.timeline import AT_ONCE
from plans.domain.times import show_date, show_instant
from plans.models import PeriodicReview, Plan, Proposal
from plans.models.proposals import Status
from plans.queries.publication import (
    Preview,
    Publication,
    preview_publication,
    preview_withdrawal,
)

__all__ = [
    "AT_ONCE",
    "Preview",
    "Publication",
    "preview_publication",
    "publish",
    "record_review",
    "withdraw_plan",
]


def publish(
    *, by: Membership, publication: Publication, expected_digest: str | None = None
) -> Plan:
    """Publish a plan, and reissue those that must stand on it.

    `expected_digest` is the digest of the preview that the director confirmed. Raises
    `StopError` where an answer would not be the signed one.
    """
    with acting(by, Permission.DECIDE) as act:
        reason = clean_text(publication.reason, "The reason")
        preview = preview_publication(act.system, publication, act.now)
        if expected_digest is not None and expected_digest != preview.digest:
            raise OutOfDate(
                "A proposal, a list, the time zone or another plan changed after you opened this "
                "preview, so nothing was published. Look at it again."
            )
        for withdrawn in preview.withdrawn:
            retire_plan(act, withdrawn, reason or "Withdrawn to make way for another plan")
        is_first = not Plan.objects.of(act.system).live().exists()
        plan = store_schedule(act, preview.schedule, reason)[preview.issue]
        release_proposals(act, [*preview.withdrawn, *preview.schedule.replaced])
        for proposal in preview.issue.proposals:
            if proposal.status != Status.PUBLISHED:
                move(act, proposal, Status.PUBLISHED, f"Published in plan {plan.number}")
                add_to_lists(act, proposal)
        sync_deliveries(act)
        announce_publication(
            act, plan, preview.issue, preview.schedule, preview.withdrawn, preview.waiting
        )
        _require_still_ahead(act, preview.withdrawn)
        if not is_first:
            _require_still_ahead(act, [plan])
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
            retire_plan(act, withdrawn, reason)
        store_schedule(act, preview.schedule, reason)
        release_proposals(act, [*preview.withdrawn, *preview.schedule.replaced])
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
