"""The draft that each kind of item in a periodic review calls for."""

from agencies.models import Membership
from plans.actions import drafts
from plans.actions.evidence import draft_upgrade
from plans.actions.undoing import undo_proposal
from plans.models import Proposal
from plans.models.proposals import Basis
from plans.queries.review_agenda import UNDER_TRIAGE, AgendaItem


def draft_for(by: Membership, item: AgendaItem) -> Proposal:
    """Draft the item's remedy. Where only the director can say what to send, the draft is empty."""
    if item.section == UNDER_TRIAGE:
        return draft_upgrade(by=by, codes=item.codes)
    if item.proposal:
        return undo_proposal(by=by, proposal=item.proposal)
    rationale = f"From the periodic review. {item.title}. {item.detail}"
    return drafts.start_proposal(by=by, rationale=rationale, basis=Basis.QI_REVIEW)
