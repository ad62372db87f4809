"""Whether a proposal's signature still holds, for pages that say so before anyone publishes."""

import json
from datetime import timedelta

from django.utils import timezone

from plans.domain.drafting.changes import ConflictError, collisions, stale_changes
from plans.domain.errors import RuncardError
from plans.domain.signing.check import Takeover
from plans.models import Plan, Proposal
from plans.models.proposals import Status
from plans.queries.draft_content import base_content, with_proposal
from plans.queries.publication import Publication, preview_publication
from plans.queries.signed_answers import SignatureReader

# How long a temporary plan is taken to last, where the question gives no end.
_A_WHILE = timedelta(hours=1)


def would_stop(proposal: Proposal, *, temporary: bool = False) -> list[str]:
    """Return why an approved proposal could not be published at once; nothing if it could."""
    now = timezone.now()
    is_first = not Plan.objects.of(proposal.system).live().exists()
    publication = Publication(
        proposals=[proposal],
        effective_from=None,
        effective_until=now + _A_WHILE if temporary else None,
        review_date=(now + timedelta(days=1)).date() if is_first else None,
        list_edits=False,
    )
    try:
        preview_publication(proposal.system, publication, now)
    except ConflictError as error:
        return [conflict.message for conflict in error.conflicts]
    except RuncardError as error:
        return [str(error)]
    return []


def can_be_sent_back(proposal: Proposal) -> bool:
    """Tell whether a director may return it: a filing only if it can join no plan as it is."""
    if not proposal.filed:
        return True
    system, batch = proposal.system, proposal.batch()
    base = base_content(system)
    if stale_changes(base, batch) or (proposal.agency and not proposal.agency.active):
        return True
    approved = system.proposals.filter(status=Status.APPROVED).exclude(pk=proposal.pk)
    # An approved change of edition is published on its own, and leaves the filing behind.
    rivals = [other for other in approved if other.filed or other.rules_seen]
    if any(collisions([other.batch(), batch]) for other in rivals):
        return True
    if proposal.status != Status.APPROVED:
        return False
    takeover = Takeover(
        before=base,
        after=with_proposal(system, base, batch),
        changes=batch.changes,
        own=[SignatureReader(system).of_proposal(proposal)],
    )
    return bool(takeover.departures())


def earlier_strikes(proposal: Proposal) -> dict[str, str]:
    """Return, by key, why a change that is back in the proposal was struck before."""
    events = proposal.system.events.filter(
        action="proposal.approved", proposal_number=proposal.number
    )
    struck: dict[str, str] = {}
    for details in events.values_list("details", flat=True):
        struck |= json.loads(details).get("struck", {})
    if not struck:
        return {}
    back = {entry.change.key for entry in proposal.entries() if not entry.struck}
    return {key: reason for key, reason in struck.items() if key in back}
