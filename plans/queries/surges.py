"""The surges that are kept ready, and whether each can still be started as it was signed."""

from datetime import datetime
from functools import lru_cache
from typing import NamedTuple

from agencies.models import System
from plans.domain.orders.compliance import shortfalls
from plans.domain.orders.wording import shortfall_lines, still
from plans.models import AuditHead, Plan, Proposal
from plans.models.orders import ProposalOrder
from plans.models.proposals import Status
from plans.queries.draft_content import with_proposal
from plans.queries.orders import Timing, length_in_words, order_url
from plans.queries.periods import temporary_periods
from plans.queries.signatures import would_stop


class Surge(NamedTuple):
    proposal: Proposal
    hours: int
    # The temporary plan that carries it now or is about to, and when that ends.
    plan: Plan | None
    until: datetime | None
    # Why it cannot be started as signed, and what it would no longer achieve.
    stops: tuple[str, ...]
    lapses: tuple[str, ...]
    # Make a change, with the same order filled in.
    again_url: str

    @property
    def length(self) -> str:
        return length_in_words(self.hours)


def surges_of(system: System, now: datetime) -> list[Surge]:
    """Return the approved surges, running or ready."""
    kept = ProposalOrder.objects.filter(
        is_surge=True,
        is_retired=False,
        proposal__system=system,
        proposal__status__in=[Status.APPROVED, Status.PUBLISHED],
    ).exclude(
        proposal__in=Proposal.objects.filter(
            plans__isnull=False, plans__effective_until=None, plans__withdrawn_at=None
        )
    )
    related = kept.select_related("proposal__approval", "proposal__system", "proposal__edition")
    return [_surge(stored, now) for stored in related.order_by("proposal__number")]


def _surge(stored: ProposalOrder, now: datetime) -> Surge:
    proposal, hours = stored.proposal, stored.hours or 0
    system = proposal.system
    again = order_url(system, stored.order, Timing(hours=hours, is_surge=True))
    last = proposal.plans.filter(withdrawn_at=None).order_by("-number").first()
    if left := last and temporary_periods(last, now):
        return Surge(proposal, hours, left[0].plan, left[-1].ends, (), (), again)
    live = Plan.objects.of(system).live()
    state = (AuditHead.objects.get(system=system).digest, live.at(now), live.regular().at(now))
    return Surge(proposal, hours, None, None, *_moved(stored, *state), again)


@lru_cache(maxsize=64)
def _moved(
    stored: ProposalOrder, audit_head: str, in_force: Plan | None, regular: Plan | None
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Return a surge's stops and lapses. They change only with a write, or as a plan starts."""
    proposal = stored.proposal
    stops = tuple(would_stop(proposal, temporary=True))
    signed_at = proposal.approval.at if proposal.approval else proposal.updated_at
    signed_on = Plan.objects.of(proposal.system).live().regular().at(signed_at)
    if stops or regular is None or signed_on is None or regular == signed_on:
        return stops, ()
    then, today = (
        with_proposal(proposal.system, plan.content, proposal.batch())
        for plan in (signed_on, regular)
    )
    known = {(s.responder, code) for s in shortfalls(stored.order, then) for code in s.codes}
    new = [
        each._replace(codes=codes)
        for each in shortfalls(stored.order, today)
        if (codes := tuple(code for code in each.codes if (each.responder, code) not in known))
    ]
    return (), tuple(f"{still(stored.order)}: {line}" for line in shortfall_lines(new, today))
