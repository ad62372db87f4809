"""The draft that each kind of item in a periodic review calls for."""

from dataclasses import replace

from agencies.models import Membership
from plans.actions import drafts
from plans.actions.evidence import draft_upgrade
from plans.actions.orders import ask_districts, draft_order
from plans.actions.undoing import undo_proposal
from plans.domain.checks import Finding
from plans.domain.content import Content
from plans.domain.errors import RuncardError
from plans.domain.orders.order import NO_LIGHTS, Order
from plans.domain.orders.titles import targets_for
from plans.models import Proposal
from plans.models.proposals import Basis
from plans.queries.draft_content import base_content
from plans.queries.orders import districts_file
from plans.queries.review_agenda import DISTRICTS, UNDER_TRIAGE, AgendaItem


def draft_for(by: Membership, item: AgendaItem) -> Proposal | None:
    """Draft the item's remedy, or return None where a district was asked to file it instead.

    Where only the director can say what to send, the draft is empty.
    """
    if item.section == UNDER_TRIAGE:
        return draft_upgrade(by=by, codes=item.codes)
    if item.proposal:
        return undo_proposal(by=by, proposal=item.proposal)
    rationale = f"From the periodic review: {item.title}. {item.detail}"
    if item.section == DISTRICTS and item.finding:
        order = _no_lights(item.finding, base_content(by.system))
        if order.targets:
            return _order_or_ask(by, order, rationale)
    return drafts.start_proposal(by=by, rationale=rationale, basis=Basis.QI_REVIEW)


def _no_lights(finding: Finding, content: Content) -> Order:
    """Return the order that slows the district on the finding's codes, and on no others."""
    responders = (finding.responder or "",)
    order = Order(verb=NO_LIGHTS, targets=(), responders=responders, zones=finding.zones)
    found = set(finding.codes)
    targets = set(targets_for(found, content))
    targets |= set(targets_for((code for code in found if not code.is_pattern), content))
    # A level's pattern stands for its unlisted codes, but its target reaches the listed ones too.
    within = [t for t in targets if found.issuperset(replace(order, targets=(t,)).codes(content))]
    return replace(order, targets=tuple(within))


def _order_or_ask(by: Membership, order: Order, rationale: str) -> Proposal | None:
    if not districts_file(by.system):
        return draft_order(by=by, order=order, rationale=rationale, basis=Basis.QI_REVIEW)
    if unreached := ask_districts(by=by, order=order, districts=order.responders, reason=rationale):
        raise RuncardError(f"{unreached[0]} has no account to ask. Invite its chief in Settings.")
    return None
