"""Drafting from an order, and asking districts that file their own plans to follow one."""

from collections.abc import Collection
from datetime import datetime

from agencies.models import Membership
from agencies.roles import Permission, Role
from plans.actions import decisions, drafts
from plans.actions.acting import Act, acting
from plans.actions.notices import notify
from plans.actions.proposal_steps import others, own, require_seen
from plans.actions.titles import give_title
from plans.domain.content import Content, canonical_json
from plans.domain.drafting.validation import clean_text
from plans.domain.errors import NotAllowed, RuncardError
from plans.domain.orders.cells import cells_for
from plans.domain.orders.order import Order
from plans.domain.orders.wording import sentence
from plans.domain.times import show_instant, to_instant
from plans.models import Proposal
from plans.models.orders import ProposalOrder, order_of
from plans.models.proposals import Basis, Status
from plans.queries.draft_content import base_content, proposal_contents
from plans.queries.orders import (
    ASKED,
    MOST_HOURS,
    Timing,
    asked_url,
    is_urgent,
    require_orderable,
)


def draft_order(
    *,
    by: Membership,
    order: Order,
    timing: Timing | None = None,
    rationale: str = "",
    basis: str = Basis.OTHER,
) -> Proposal:
    """Start a draft that achieves the order, titled with its sentence.

    Asked twice, it returns this person's proposal that is already under way.
    """
    with acting(by, Permission.DRAFT) as act:
        timing = _checked(act, timing or Timing())
        urgent = is_urgent(act.member, timing, act.now)
        content = base_content(act.system, urgent=urgent)
        require_orderable(act.member, order, content)
        values = cells_for(order, content)
        if not values:
            raise RuncardError(f"Nothing would change. {sentence(order, content)}.")
        stored = {"text": canonical_json(order.to_json()), **timing._asdict()}
        if twin := _under_way(act, stored, rationale):
            return twin
        proposal = drafts.start_proposal(by=by, rationale=rationale, basis=basis, urgent=urgent)
        ProposalOrder.objects.create(proposal=proposal, **stored)
        return _apply(act, proposal, order, content)


def submit_order(
    *, by: Membership, order: Order, rationale: str, timing: Timing | None = None
) -> Proposal:
    """Draft the order and submit it, or do neither."""
    with acting(by, Permission.DRAFT):
        proposal = draft_order(by=by, order=order, timing=timing, rationale=rationale)
        if proposal.status == Status.SUBMITTED:
            return proposal
        return decisions.submit(by=by, proposal=proposal)


def include_the_rest(
    *, by: Membership, proposal: Proposal, order: Order, expected_digest: str
) -> Proposal:
    """Add to a proposal the cells that would still not comply with an order."""
    with acting(by, Permission.DRAFT) as act:
        proposal = own(act, proposal)
        require_seen(proposal, expected_digest, proposal.digest())
        _, draft = proposal_contents(proposal)
        require_orderable(act.member, order, draft)
        if not cells_for(order, draft):
            raise RuncardError("There is nothing more that this order can include.")
        stored = order_of(proposal) or ProposalOrder(proposal=proposal)
        stored.text = canonical_json(order.to_json())
        stored.save()
        return _apply(act, proposal, order, draft)


def ask_districts(
    *, by: Membership, order: Order, districts: Collection[str], reason: str = ""
) -> list[str]:
    """Ask districts to file the order as their own, by a notice whose link has it filled in.

    Returns those of them that have no account to tell.
    """
    with acting(by, Permission.MANAGE) as act:
        content, reason = base_content(act.system), clean_text(reason, "The reason")
        unreached = []
        for district in districts:
            if district not in content.agencies:
                raise RuncardError(f"“{district}” is not a fire district of {act.system.name}.")
            theirs = order.for_district(district)
            theirs.check(content)
            if not _ask(act, theirs, content, reason):
                unreached.append(district)
        return unreached


def _ask(act: Act, order: Order, content: Content, reason: str) -> bool:
    """Tell one district's people, unless they have yet to read the same request."""
    [district], words = order.responders, sentence(order, content)
    chiefs = list(others(act).filter(role=Role.DISTRICT, agency__code=district))
    asked = act.system.events.filter(action=ASKED, details=canonical_json(order.to_json()))
    paths = [asked_url(act.system, each) for each in asked.values_list("sequence", flat=True)]
    untold = [c for c in chiefs if not c.notices.filter(path__in=paths, read_at=None).exists()]
    if untold:
        event = act.record(
            ASKED,
            f"Asked for a filing. {words}",
            reason=reason,
            targets=[target.key for target in order.targets],
            agencies=[district],
            details=order.to_json(),
        )
        body = f"{reason}\nThe link has the change filled in, for you to look at and file.".strip()
        subject = f"{act.member} asks for a change. {words}"
        notify(act, untold, subject, body, asked_url(act.system, event.sequence))
    return bool(chiefs)


def _checked(act: Act, timing: Timing) -> Timing:
    if timing.hours is not None and not 1 <= timing.hours <= MOST_HOURS:
        raise RuncardError("A temporary change lasts from one hour to one year.")
    if timing.is_surge and (timing.starts or not timing.hours):
        raise RuncardError("A surge has a length, and no start until you start it from Home.")
    if timing.hours and not act.member.may(Permission.MANAGE):
        raise NotAllowed("Only the EMS agency makes a temporary change or prepares a surge.")
    starts: datetime | None = timing.starts and to_instant(timing.starts, act.system.tz)
    if starts and starts <= act.now:
        raise RuncardError(
            f"{show_instant(starts, act.system.tz)} has passed. Choose a later time."
        )
    return timing._replace(starts=starts)


def _under_way(act: Act, stored: dict[str, object], rationale: str) -> Proposal | None:
    """Return the same order's proposal, if nothing was done to it but submitting."""
    same = act.member.proposals.filter(
        status__in=[Status.DRAFT, Status.SUBMITTED],
        rationale=clean_text(rationale, "The reason"),
        **{f"order__{name}": value for name, value in stored.items()},
    )
    last = act.system.events.order_by("sequence").last()
    if last is None or last.proposal_number is None:
        return None
    return same.filter(number=last.proposal_number).first()


def _apply(act: Act, proposal: Proposal, order: Order, content: Content) -> Proposal:
    words = sentence(order, content)
    drafts.edit_cells(
        by=act.member, proposal=proposal, values=cells_for(order, content), reason=words
    )
    proposal = own(act, proposal)
    give_title(proposal, proposal.batch())
    act.save(proposal, "Titled after its order")
    summary = f"Drafted an order in proposal {proposal.number}. {words}"
    act.record("proposal.ordered", summary, proposal=proposal, details=order.to_json())
    return proposal
