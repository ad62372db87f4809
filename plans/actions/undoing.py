"""Drafting the reverse of a published proposal."""

from dataclasses import replace

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions import drafts
from plans.actions.acting import Act, acting
from plans.actions.proposal_steps import fresh, require_status
from plans.domain.content import Content
from plans.domain.drafting.changes import Batch, Change, RuleChange, changes_between, reverse
from plans.domain.errors import NotAllowed, RuncardError
from plans.domain.responses import Response
from plans.domain.rules import EVERY_ZONE, Cell, Rule
from plans.domain.settings import EDITION, get_setting
from plans.domain.signing.signatures import THE_REST, answers_at, targets_reached, value_at
from plans.domain.targets import chain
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
    own = [change for change in batch.changes if _still_holds(change, base, proposal.number)]
    edition = next((c.after for c in batch.changes if c.key == EDITION), batch.edition)
    if edition != get_setting(base, EDITION):
        raise RuncardError(
            f"Proposal {proposal.number} was for edition {edition}, where the same codes can "
            "mean other things. Edit the table instead."
        )
    reversal = reverse(own)
    undone = with_proposal(act.system, base, Batch(0, base.code_list.name, reversal))
    if batch.changes_edition:
        if undone.rules_digest != batch.rules_seen:
            raise RuncardError(
                f"The table has changed since it moved to {edition}. Go back through an edition "
                "upgrade, which carries those changes over."
            )
        return undone
    return _with_later_answers(act, base, undone, reversal, proposal)


def _with_later_answers(
    act: Act, base: Content, undone: Content, reversal: list[Change], proposal: Proposal
) -> Content:
    """Return `undone`, with a rule for each answer that a later proposal signed and would lose.

    A district that asked for what the county then had, say, follows the county without a rule.
    """
    reader = SignatureReader(act.system)
    published = act.system.proposals.filter(status=Status.PUBLISHED, plans__effective_until=None)
    later = published.filter(approval__gt=proposal.approval_id).distinct()
    signatures = [reader.of_proposal(each) for each in later]
    targets = targets_reached(reversal, [base, undone], signatures)
    # Broadest first, and first response before its followers: one rule may keep many answers.
    places = [place for place, _, _ in answers_at(targets, base.zones, base, undone)]
    for place in sorted(places, key=lambda cell: (cell.is_override, len(chain(cell.target)))):
        today = value_at(base, place)
        signed = (signature.at(place) for signature in signatures)
        is_later_work = any(move and move.after == today for move in signed)
        if is_later_work and place.target != THE_REST and value_at(undone, place) != today:
            kept = _kept(base, undone, place, today.response)
            undone = replace(undone, rules={**undone.rules, kept: Rule(kept, today.response)})
    return undone


def _kept(base: Content, undone: Content, place: Cell, response: Response) -> Cell:
    """Return the cell that keeps an answer: for every zone where that is right and enough."""
    in_zones = [place._replace(zone=zone) for zone in base.zones]
    is_alike = all(value_at(base, cell).response == response for cell in in_zones)
    if is_alike and not any(cell in undone.rules for cell in in_zones):
        return place._replace(zone=EVERY_ZONE)
    return place


def _still_holds(change: Change, base: Content, number: int) -> bool:
    if change.value_in(base) != change.after:
        return False
    if isinstance(change, RuleChange):
        rule = base.rules.get(change.cell)
        return rule is None or rule.proposal == number
    # Every plan has a fallback, so the first one stays.
    is_first_fallback = change.key.startswith("fallback:") and change.before is None
    return base.origins.get(change.key) == number and not is_first_fallback
