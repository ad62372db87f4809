"""Keeping or undoing a published downgrade, once its results are in."""

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions import drafts
from plans.actions.acting import Act, acting
from plans.actions.proposal_steps import fresh
from plans.actions.undoing import undo_proposal
from plans.domain.drafting.validation import clean_text
from plans.domain.errors import OutOfDate, RuncardError
from plans.models import Proposal
from plans.models.evidence import FollowUp
from plans.models.proposals import Basis
from plans.queries.follow_ups import PublishedChange, published_change


def keep_change(*, by: Membership, proposal: Proposal, reason: str = "") -> FollowUp:
    with acting(by, Permission.DECIDE) as act:
        change = _change(act, proposal)
        if change.decision is None:
            return _record(act, change, FollowUp.Decision.KEEP, reason)
        if change.decision.undo:
            raise OutOfDate(
                f"Proposal {change.decision.undo.number} undoes this change. To keep the change, "
                "withdraw that proposal first."
            )
        return change.decision


def undo_change(*, by: Membership, proposal: Proposal, reason: str = "") -> Proposal:
    """Draft the reverse of the change, with its results as the reason, and return that draft."""
    with acting(by, Permission.DECIDE) as act:
        change = _change(act, proposal)
        if change.decision and change.decision.undo:
            return change.decision.undo
        undo = undo_proposal(by=by, proposal=change.proposal)
        if not undo.rationale:
            rationale = f"{reason.strip()}\n{change.summary}"
            undo = drafts.describe_proposal(
                by=by, proposal=undo, title=undo.title, rationale=rationale, basis=Basis.QI_REVIEW
            )
        _record(act, change, FollowUp.Decision.UNDO, reason, undo)
        return undo


def _change(act: Act, proposal: Proposal) -> PublishedChange:
    change = published_change(fresh(act, proposal))
    if change is None or not (change.has_started and change.differences):
        raise RuncardError(f"Proposal {proposal.number} has changed no regular plan in force.")
    if change.proposal.filed:
        raise RuncardError("A district's filed plan is the district's to keep or undo.")
    return change


def _record(
    act: Act,
    change: PublishedChange,
    decision: FollowUp.Decision,
    reason: str,
    undo: Proposal | None = None,
) -> FollowUp:
    reason, proposal = clean_text(reason, "The reason", limit=2000), change.proposal
    verb = "Chose to undo" if undo else "Kept"
    act.record(
        f"follow_up.{decision.value}",
        f"{verb} proposal {proposal.number} after seeing its results",
        reason=reason,
        proposal=proposal,
        details={"results": change.summary},
    )
    return proposal.follow_ups.create(
        decision=decision,
        reason=reason,
        results=change.summary,
        undo=undo,
        by=act.member,
        at=act.now,
    )
