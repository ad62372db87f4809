"""A director's own change: signed and scheduled in one step."""

from typing import NamedTuple

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions import decisions
from plans.actions.acting import acting
from plans.actions.publishing import publish
from plans.domain.drafting.changes import ConflictError
from plans.models import Plan, Proposal
from plans.queries.publication import Publication, preview_publication


class Scheduled(NamedTuple):
    publication: Publication
    # None where the proposal is signed, but publishing has more to show the director first.
    plan: Plan | None


def sign_own(
    *, by: Membership, proposal: Proposal, expected_digest: str, shown_on: str | None = None
) -> Proposal:
    """Submit and approve a draft of the director's own side."""
    with acting(by, Permission.DECIDE):
        proposal = decisions.submit(by=by, proposal=proposal, expected_digest=expected_digest)
        # Submitting may have given it a title, which the digest covers.
        return decisions.approve(
            by=by, proposal=proposal, expected_digest=proposal.digest(), shown_on=shown_on
        )


def sign_and_schedule(
    *, by: Membership, publication: Publication, expected_digest: str, shown_on: str | None = None
) -> Scheduled:
    """Sign the publication's one draft, and publish it if that does nothing else.

    A stop, a reissue or a filing that would join was not on the page, so each waits for a preview.
    """
    with acting(by, Permission.DECIDE) as act:
        [proposal] = publication.proposals
        sign_own(by=by, proposal=proposal, expected_digest=expected_digest, shown_on=shown_on)
        try:
            preview = preview_publication(act.system, publication, act.now)
        except ConflictError:
            return Scheduled(publication, None)
        is_alone = preview.issue.proposals == [proposal] and len(preview.schedule.issues) == 1
        if not is_alone or preview.schedule.replaced:
            return Scheduled(publication, None)
        return Scheduled(publication, publish(by=by, publication=publication))
