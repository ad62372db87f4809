"""Drafting the reverse of a published proposal."""

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions import drafts
from plans.actions.acting import Act, acting
from plans.actions.proposal_steps import fresh, require_status
from plans.domain.content import Content
from plans.domain.drafting.changes import Batch, changes_between
from plans.domain.drafting.reversal import LaterWork, reversal_of, with_later_answers
from plans.domain.errors import NotAllowed, RuncardError
from plans.domain.settings import EDITION, get_setting
from plans.models import Plan, Proposal
from plans.models.proposals import OPEN, Source, Status
from plans.queries.draft_content import base_content, with_proposal
from plans.queries.periods import current_issue
from plans.queries.signed_answers import SignatureReader


def undo_proposal(*, by: Membership, proposal: Proposal) -> Proposal:
    """Draft the reverse of a published proposal, leaving alone whatever was changed later.

    Asked twice, it returns the reversal that is already under way.
    """
    with acting(by, Permission.DRAFT) as act:
        proposal = fresh(act, proposal)
        require_status(proposal, Status.PUBLISHED)
        district = act.member.district
        if district and proposal.agency != district:
            raise NotAllowed(f"You undo the proposals of {district.code} only.")
        under_way = proposal.reversals.filter(status__in=OPEN, agency=district).first()
        if under_way:
            return under_way
        temporary = _temporary_plan_of(act, proposal)
        base = temporary.content if temporary else base_content(act.system)
        changes = changes_between(base, _without(act, base, proposal))
        if not changes:
            raise RuncardError(
                f"Nothing is left of proposal {proposal.number} to undo: later proposals have "
                "changed or confirmed each of its answers."
            )
        title = f"Undo proposal {proposal.number}: {proposal.title}"[:200]
        draft = drafts.start_proposal(by=by, title=title, source=Source.UNDO, amends=temporary)
        draft.undoes = proposal
        drafts.store_changes(act, draft, changes, f"Undoes proposal {proposal.number}")
        return draft


def _temporary_plan_of(act: Act, proposal: Proposal) -> Plan | None:
    """Return the temporary plan that carries the proposal, or None if a regular plan does."""
    plan = proposal.plans.filter(withdrawn_at=None).order_by("-number").first()
    if plan is None or not plan.is_temporary:
        return None
    issue = current_issue(plan, act.now)
    if issue is None:
        raise RuncardError(f"{plan} is over, so proposal {proposal.number} no longer holds.")
    return issue


def _without(act: Act, base: Content, proposal: Proposal) -> Content:
    """Return the plan without what is still the proposal's own."""
    batch = proposal.batch()
    edition = next((c.after for c in batch.changes if c.key == EDITION), batch.edition)
    if edition != get_setting(base, EDITION):
        raise RuncardError(
            f"Proposal {proposal.number} was for edition {edition}, where the same codes can "
            "mean other things. Edit the table instead."
        )
    reversal = reversal_of(batch, base)
    undone = with_proposal(act.system, base, Batch(0, base.code_list.name, reversal))
    if batch.changes_edition:
        if undone.rules_digest != batch.rules_seen:
            raise RuncardError(
                f"The table has changed since it moved to {edition}. Go back through an edition "
                "upgrade, which carries those changes over."
            )
        return undone
    return with_later_answers(base, undone, reversal, _later_work(act, proposal))


def _later_work(act: Act, proposal: Proposal) -> list[LaterWork]:
    """Return the proposals in regular plans that were signed after this one."""
    reader = SignatureReader(act.system)
    published = act.system.proposals.filter(status=Status.PUBLISHED, plans__effective_until=None)
    later = published.filter(approval__gt=proposal.approval_id).distinct()
    return [LaterWork(each.batch(), reader.of_proposal(each)) for each in later]
