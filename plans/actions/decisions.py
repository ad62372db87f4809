"""From submission to a signed decision."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date

from agencies.models import Membership
from agencies.roles import Permission, Role
from plans.actions.acting import Act, acting
from plans.actions.proposal_steps import (
    fresh,
    move,
    own,
    require_seen,
    require_status,
    set_strikes,
    sign,
    tell_about,
)
from plans.actions.titles import give_title
from plans.domain.codes import shorten
from plans.domain.content import digest_of
from plans.domain.drafting.changes import (
    Batch,
    ConflictError,
    stale_changes,
)
from plans.domain.drafting.validation import clean_text
from plans.domain.errors import NotAllowed, OutOfDate, RuncardError
from plans.domain.signing.signatures import write_signature
from plans.domain.times import show_date
from plans.models import AuditEvent, Comment, Decision, Plan, Proposal
from plans.models.proposals import Status
from plans.models.signatures import SignedAnswers
from plans.queries.draft_content import content_beneath, plan_beneath, starting_point
from plans.queries.signatures import can_be_sent_back
from plans.queries.signed_answers import signature_on
from plans.queries.upgrade_worksheet import require_decided


def submit(*, by: Membership, proposal: Proposal, expected_digest: str | None = None) -> Proposal:
    """Hand a draft to the director. Where districts file their plans, a district's is filed."""
    with acting(by, Permission.DRAFT) as act:
        proposal = own(act, proposal)
        require_status(proposal, Status.DRAFT, Status.RETURNED)
        batch = proposal.batch()
        if expected_digest is not None:
            require_seen(proposal, expected_digest, proposal.digest(batch))
        if not (batch.changes or batch.additions):
            raise RuncardError(f"Proposal {proposal.number} changes nothing yet.")
        if not proposal.rationale:
            raise RuncardError("Give a reason for these changes before you submit them.")
        _require_current(act, proposal, batch)
        give_title(proposal, batch)
        proposal.filed = bool(proposal.agency) and act.system.district_mode == "filing"
        proposal.submitted_at = act.now
        proposal.contributors = sorted({*proposal.contributors, act.member.user_id})
        digest = proposal.digest(batch)
        sign(act, proposal, Decision.Kind.SUBMITTED, digest=digest)
        move(act, proposal, Status.SUBMITTED, proposal.rationale)
        verb = "filed" if proposal.filed else "submitted"
        _record(act, proposal, verb, proposal.rationale, batch, digest=digest)
        tell_about(
            act, proposal, verb, proposal.rationale, Role.DIRECTOR, Role.STAFF, Role.REVIEWER
        )
        return proposal


def approve(
    *,
    by: Membership,
    proposal: Proposal,
    expected_digest: str,
    strikes: Mapping[str, str] | None = None,
    comment: str = "",
    shown_on: str | None = None,
) -> Proposal:
    """Sign the proposal whose digest is `expected_digest`, and the answers that it changes.

    `strikes` maps a change's key to a reason. `shown_on` is the page's `starting_point`.
    """
    with acting(by, Permission.DECIDE) as act:
        proposal, batch = _awaiting(act, proposal, expected_digest)
        self_approved = act.member.user_id in proposal.contributors
        _require_approvable(act, proposal, self_approved)
        earlier = {entry.change.key: entry.struck for entry in proposal.entries() if entry.struck}
        marked = {key: why for key, why in (strikes or {}).items() if key not in earlier}
        struck = earlier | clean_strikes(batch, marked)
        kept = replace(batch, changes=[c for c in batch.changes if c.key not in struck])
        _require_current(act, proposal, kept)
        answers = _answers_shown(proposal, kept, shown_on)
        set_strikes(act, proposal, struck, "Struck at approval")
        if marked:
            give_title(proposal, kept)
        comment = clean_text(comment, "The comment")
        digest = proposal.digest(kept)
        proposal.approval = sign(
            act,
            proposal,
            Decision.Kind.APPROVED,
            comment=comment,
            digest=digest,
            self_approved=self_approved,
        )
        move(act, proposal, Status.APPROVED, comment or "Approved")
        signed = {"digest": digest, "self_approved": self_approved, "struck": struck}
        _record_signature(act, proposal, "approved", comment, batch, answers, **signed)
        lines = [f"Struck: {c.title}. {struck[c.key]}" for c in batch.changes if c.key in struck]
        tell_about(act, proposal, "approved", "\n".join([comment, *lines]).strip())
        return proposal


def acknowledge(
    *,
    by: Membership,
    proposal: Proposal,
    expected_digest: str,
    comment: str = "",
    shown_on: str | None = None,
) -> Proposal:
    """Sign a district's filing, which then joins the next regular plan by itself."""
    with acting(by, Permission.DECIDE) as act:
        proposal, batch = _awaiting(act, proposal, expected_digest)
        if not proposal.filed:
            raise RuncardError("Only a district's filing is acknowledged. This needs a decision.")
        _require_current(act, proposal, batch)
        comment = clean_text(comment, "The comment")
        answers = _answers_shown(proposal, batch, shown_on)
        kind = Decision.Kind.ACKNOWLEDGED
        proposal.approval = sign(act, proposal, kind, comment=comment, digest=expected_digest)
        move(act, proposal, Status.APPROVED, comment or "Acknowledged")
        _record_signature(
            act, proposal, "acknowledged", comment, batch, answers, digest=expected_digest
        )
        tell_about(act, proposal, "acknowledged", comment)
        return proposal


def return_proposal(
    *, by: Membership, proposal: Proposal, comment: str, expected_digest: str | None = None
) -> Proposal:
    """Send it back for more work, also after approval as long as it is not published."""
    return _send_back(by, proposal, comment, expected_digest, Status.RETURNED)


def reject(
    *, by: Membership, proposal: Proposal, comment: str, expected_digest: str | None = None
) -> Proposal:
    """Refuse a submitted or approved proposal for good."""
    return _send_back(by, proposal, comment, expected_digest, Status.REJECTED)


def withdraw_proposal(
    *, by: Membership, proposal: Proposal, comment: str = "", approved: bool = False
) -> Proposal:
    """Take back a proposal of one's own side, or discard a draft. Once approved, only a director.

    A district may still take back its own filing, which was never the director's to decide.
    `approved` says that the person knows of the approval: an unseen one is never undone.
    """
    with acting(by, Permission.DRAFT) as act:
        proposal = own(act, proposal)
        if not (approved and (proposal.filed or act.member.may(Permission.DECIDE))):
            require_status(proposal, Status.DRAFT, Status.RETURNED, Status.SUBMITTED)
        comment = clean_text(comment, "The comment")
        sign(act, proposal, Decision.Kind.WITHDRAWN, comment=comment)
        move(act, proposal, Status.WITHDRAWN, comment or "Withdrawn")
        _record(act, proposal, "withdrawn", comment, proposal.batch())
        if proposal.submitted_at:
            tell_about(act, proposal, "withdrew", comment, Role.DIRECTOR)
        return proposal


def add_comment(*, by: Membership, proposal: Proposal, text: str, key: str = "") -> Comment:
    """Comment on the whole proposal, or on the change with this key."""
    with acting(by, Permission.COMMENT) as act:
        proposal = fresh(act, proposal)
        text = clean_text(text, "A comment", required=True)
        about = [entry.change for entry in proposal.entries() if entry.change.key == key]
        if key and not about:
            raise RuncardError("That change is no longer in the proposal.")
        comment = proposal.comments.create(key=key, by=act.member, at=act.now, text=text)
        summary = f"Commented on proposal {proposal.number}"
        act.record("proposal.commented", summary, reason=text, proposal=proposal, changes=about)
        roles = []
        if proposal.submitted_at:
            roles.append(Role.DIRECTOR)
        tell_about(act, proposal, "commented on", text, *roles)
        return comment


def set_comment_period(*, by: Membership, proposal: Proposal, closes: date | None) -> Proposal:
    """Hold approval back until the end of that day. None ends the period."""
    with acting(by, Permission.MANAGE) as act:
        proposal = fresh(act, proposal)
        require_status(proposal, Status.SUBMITTED)
        if closes == proposal.comments_close:
            return proposal
        if closes and closes < act.now.astimezone(act.system.tz).date():
            raise RuncardError("The closing date has already passed.")
        proposal.comments_close = closes
        summary = f"Comments on proposal {proposal.number} are closed"
        if closes:
            summary = f"Comments on proposal {proposal.number} are open through {show_date(closes)}"
        move(act, proposal, proposal.status, summary)
        act.record("proposal.comment_period", summary, proposal=proposal)
        if closes:
            readers = (Role.DIRECTOR, Role.STAFF, Role.REVIEWER, Role.DISTRICT)
            tell_about(act, proposal, "invites comments on", f"{summary}.", *readers)
        return proposal


def recommend(
    *, by: Membership, proposal: Proposal, recommendation: str, expected_digest: str | None = None
) -> Decision:
    """Record what the committee advises. It binds nobody."""
    with acting(by, Permission.RECOMMEND) as act:
        proposal, batch = _awaiting(act, proposal, expected_digest)
        text = clean_text(recommendation, "The recommendation", required=True)
        digest = proposal.digest(batch)
        decision = sign(act, proposal, Decision.Kind.RECOMMENDED, comment=text, digest=digest)
        summary = f"Recorded the committee's recommendation on proposal {proposal.number}"
        act.record("proposal.recommended", summary, reason=text, proposal=proposal)
        tell_about(act, proposal, "recorded a recommendation on", text, Role.DIRECTOR)
        return decision


def _send_back(
    by: Membership, proposal: Proposal, comment: str, expected_digest: str | None, status: str
) -> Proposal:
    with acting(by, Permission.DECIDE) as act:
        proposal = fresh(act, proposal)
        require_status(proposal, Status.SUBMITTED, Status.APPROVED)
        batch = proposal.batch()
        require_seen(proposal, expected_digest, proposal.digest(batch))
        if not can_be_sent_back(proposal) or (proposal.filed and status == Status.REJECTED):
            raise RuncardError("A district's filing can only be acknowledged.")
        comment = clean_text(comment, "A comment that says why", required=True)
        sign(act, proposal, status, comment=comment)
        move(act, proposal, status, comment)
        _record(act, proposal, status, comment, batch)
        tell_about(act, proposal, status, comment)
        return proposal


def _awaiting(act: Act, proposal: Proposal, expected_digest: str | None) -> tuple[Proposal, Batch]:
    proposal = fresh(act, proposal)
    require_status(proposal, Status.SUBMITTED)
    batch = proposal.batch()
    require_seen(proposal, expected_digest, proposal.digest(batch))
    return proposal, batch


def _require_approvable(act: Act, proposal: Proposal, self_approved: bool) -> None:
    if proposal.filed:
        raise RuncardError("A district's filing can only be acknowledged, whole.")
    if self_approved and act.system.second_person:
        raise NotAllowed(
            "You worked on this proposal, and this system requires a second person to approve."
        )
    closes = proposal.comments_close
    if closes and act.now.astimezone(act.system.tz).date() <= closes:
        raise RuncardError(
            f"Comments are open through {show_date(closes)}. "
            "End the comment period first to approve sooner."
        )


def _answers_shown(proposal: Proposal, batch: Batch, shown_on: str | None) -> str:
    """Return the answers to be signed, as they are stored. They must be those on the page."""
    beneath = plan_beneath(proposal)
    signature = signature_on(beneath, proposal, batch)
    if shown_on is not None and shown_on != starting_point(proposal):
        plans = Plan.objects.of(proposal.system)
        earlier = next((plan for plan in plans if str(plan.number) == shown_on), None)
        if not signature.says_the_same_as(signature_on(earlier, proposal, batch)):
            raise OutOfDate(
                f"A plan was published or withdrawn after you opened proposal {proposal.number}, "
                "and it now changes other answers. Nothing was signed. Read it again."
            )
    # An amendment remembers the issue that it was signed on. Once that plan is over, it is none.
    proposal.amends = None
    if beneath and beneath.is_temporary:
        proposal.amends = beneath
    return write_signature(signature)


def _record_signature(
    act: Act,
    proposal: Proposal,
    verb: str,
    reason: str,
    batch: Batch,
    answers: str,
    **details: object,
) -> None:
    event = _record(act, proposal, verb, reason, batch, answers=digest_of(answers), **details)
    SignedAnswers.objects.create(decision=proposal.approval, sequence=event.sequence, text=answers)


def _require_current(act: Act, proposal: Proposal, batch: Batch) -> None:
    require_decided(proposal)
    if stale := stale_changes(content_beneath(proposal), batch):
        raise ConflictError(stale, "The plan has changed since this was drafted.")


def clean_strikes(batch: Batch, strikes: Mapping[str, str]) -> dict[str, str]:
    """Return each struck change's reason by key, or refuse strikes that cannot be made."""
    if not strikes:
        return {}
    titles = {change.key: change.title for change in batch.changes}
    if unknown := strikes.keys() - titles.keys():
        raise RuncardError(f"The proposal has no change “{shorten(min(unknown))}” to strike.")
    if batch.changes_edition:
        raise RuncardError(
            "A change of edition is approved whole: a struck change would leave its code with "
            "the response meant for another condition. Return the proposal instead."
        )
    if len(strikes) == len(titles):
        raise RuncardError("That strikes every change. Reject or return the proposal instead.")
    return {
        key: clean_text(reason, f"A reason for striking {titles[key]}", required=True)
        for key, reason in strikes.items()
    }


def _record(
    act: Act, proposal: Proposal, verb: str, reason: str, batch: Batch, **details: object
) -> AuditEvent:
    return act.record(
        f"proposal.{verb}",
        f"Proposal {proposal.number} was {verb}: {proposal.title}".removesuffix(": "),
        reason=reason,
        proposal=proposal,
        changes=batch.changes,
        details=details,
    )
