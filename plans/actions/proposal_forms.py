"""Drafting as a page asks for it: on what its user saw, and harmless when sent twice."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions import drafts
from plans.actions.acting import acting
from plans.actions.proposal_steps import own, require_seen
from plans.domain.drafting.changes import changes_between, in_order
from plans.domain.errors import RuncardError
from plans.models import Plan, Proposal
from plans.models.proposals import Source, Status
from plans.queries.draft_content import base_content


@contextmanager
def as_seen(by: Membership, proposal: Proposal, expected_digest: str) -> Iterator[None]:
    """Hold the system's lock over one's own side's proposal, if its digest is still the same."""
    with acting(by, Permission.DRAFT) as act:
        proposal = own(act, proposal)
        require_seen(proposal, expected_digest, proposal.digest())
        yield


def save_description(
    *,
    by: Membership,
    proposal: Proposal,
    expected_digest: str,
    title: str,
    rationale: str,
    basis: str,
    letter: tuple[str, bytes] | None = None,
) -> str:
    """Save the description, and return the digest with which to submit exactly that."""
    with as_seen(by, proposal, expected_digest):
        proposal = drafts.describe_proposal(
            by=by, proposal=proposal, title=title, rationale=rationale, basis=basis
        )
        if letter:
            drafts.attach_letter(by=by, proposal=proposal, name=letter[0], content=letter[1])
        return proposal.digest()


def undo_as_seen(
    *, by: Membership, proposal: Proposal, expected_digest: str, keys: Collection[str]
) -> None:
    with as_seen(by, proposal, expected_digest):
        if not keys or set(keys) - {entry.change.key for entry in proposal.entries()}:
            raise RuncardError("Check the changes of this proposal that you want to undo.")
        drafts.undo_changes(by=by, proposal=proposal, keys=keys)


def restore_once(*, by: Membership, plan: Plan) -> Proposal:
    """Return the draft that restores the plan: this person's own, or else a new one."""
    with acting(by, Permission.MANAGE) as act:
        wanted = in_order(changes_between(base_content(act.system), plan.content))
        for draft in act.member.proposals.filter(source=Source.RESTORE, status=Status.DRAFT):
            if wanted and in_order(draft.batch().changes) == wanted:
                return draft
        return drafts.restore_plan(by=by, plan=plan)
