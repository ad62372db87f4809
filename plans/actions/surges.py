"""A surge: a temporary change that is approved in advance, and started when it is needed."""

from datetime import datetime, timedelta

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions import decisions
from plans.actions.acting import Act, acting
from plans.actions.orders import draft_order
from plans.actions.proposal_steps import fresh
from plans.actions.publishing import publish
from plans.domain.errors import OutOfDate, RuncardError
from plans.domain.orders.order import Order
from plans.domain.timeline import AT_ONCE
from plans.models import Plan, Proposal
from plans.models.orders import ProposalOrder, order_of
from plans.models.proposals import Status
from plans.queries.orders import MOST_HOURS, Timing
from plans.queries.publication import Publication


def prepare_surge(*, by: Membership, order: Order, hours: int, rationale: str) -> Proposal:
    """Draft a surge. Once approved it waits on Home, and no regular plan carries it."""
    timing = Timing(hours=hours, is_surge=True)
    return draft_order(by=by, order=order, timing=timing, rationale=rationale)


def start_surge(
    *,
    by: Membership,
    proposal: Proposal,
    hours: int | None = None,
    expected_digest: str | None = None,
) -> Plan:
    """Put an approved surge in force at once. `expected_digest` is the digest of its approval."""
    with acting(by, Permission.DECIDE) as act:
        stored = _kept(act, proposal)
        approval = stored.proposal.approval
        if expected_digest is not None and expected_digest != (approval and approval.digest):
            raise OutOfDate("The surge changed after you opened Home, so it was not started.")
        return publish(by=by, publication=surge_publication(stored.proposal, hours, act.now))


def surge_publication(proposal: Proposal, hours: int | None, now: datetime) -> Publication:
    """Return the publication that starts a surge now, for `hours` or else for its usual length."""
    stored = order_of(proposal)
    if hours is None and stored:
        hours = stored.hours
    if hours is None or not 1 <= hours <= MOST_HOURS:
        raise RuncardError("A surge lasts from one hour to one year.")
    return Publication(
        proposals=[proposal],
        effective_from=None,
        effective_until=(now + AT_ONCE + timedelta(hours=hours)).replace(microsecond=0),
        review_date=None,
        list_edits=False,
        reason="Surge started",
    )


def retire_surge(*, by: Membership, proposal: Proposal) -> None:
    """Take a surge off Home. One that never ran is withdrawn."""
    with acting(by, Permission.DECIDE) as act:
        stored = _kept(act, proposal)
        if stored.proposal.status == Status.APPROVED:
            decisions.withdraw_proposal(by=by, proposal=proposal, approved=True)
        stored.is_retired = True
        stored.save()
        summary = f"The surge of proposal {proposal.number} is no longer kept ready"
        act.record("proposal.surge_retired", summary, proposal=proposal)


def _kept(act: Act, proposal: Proposal) -> ProposalOrder:
    stored = order_of(fresh(act, proposal))
    if stored is None or not stored.is_surge or stored.is_retired:
        raise OutOfDate(f"Proposal {proposal.number} is not a surge that is kept ready.")
    return stored
