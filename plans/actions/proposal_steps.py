"""The small steps that drafting, deciding and publishing share."""

from collections.abc import Mapping

from django.db.models import Q, QuerySet

from agencies.models import Membership
from agencies.roles import Role
from plans.actions.acting import Act
from plans.actions.notices import notify
from plans.domain.errors import NotAllowed, OutOfDate
from plans.models import Assignment, Decision, Override, Proposal, Setting
from plans.models.proposals import OPEN, Status


def fresh(act: Act, proposal: Proposal) -> Proposal:
    """Return the proposal as it is now that the lock is held."""
    visible = Proposal.objects.visible_to(act.member).select_related("system", "edition", "agency")
    found = visible.filter(pk=proposal.pk).first()
    if found is None:
        raise NotAllowed("This proposal is not open to you.")
    return found


def own(act: Act, proposal: Proposal) -> Proposal:
    """Return an open proposal of this person's own side: their district, or the EMS agency."""
    proposal = fresh(act, proposal)
    if proposal.agency != act.member.district:
        owner = proposal.agency.name if proposal.agency else "the EMS agency"
        raise NotAllowed(f"Proposal {proposal.number} belongs to {owner}.")
    require_status(proposal, *OPEN)
    return proposal


def require_status(proposal: Proposal, *allowed: str) -> None:
    proposal.require_status(*allowed)


def require_seen(proposal: Proposal, expected_digest: str | None, digest: str) -> None:
    if expected_digest is not None and expected_digest != digest:
        raise OutOfDate(
            f"Proposal {proposal.number} has changed since you opened it, so nothing was done. "
            "Read it again."
        )


def sign(
    act: Act,
    proposal: Proposal,
    kind: str,
    *,
    comment: str = "",
    digest: str = "",
    self_approved: bool = False,
) -> Decision:
    """Record a step in the proposal's life, with the person's name and role as they are now."""
    return Decision.objects.create(
        proposal=proposal,
        kind=kind,
        by=act.member,
        name=str(act.member),
        role=act.member.get_role_display(),
        at=act.now,
        comment=comment,
        digest=digest,
        self_approved=self_approved,
    )


def move(act: Act, proposal: Proposal, status: str, reason: str) -> None:
    """Give the proposal a new status. Back in work, it loses its approval.

    Its strikes outlast an edit. They fall only where the director returns what they had approved.
    """
    if proposal.approval_id and status == Status.RETURNED:
        set_strikes(act, proposal, {}, "The director returned the proposal")
    if status in (Status.DRAFT, Status.RETURNED):
        proposal.approval = None
    proposal.status = status
    proposal.updated_at = act.now
    act.save(proposal, reason)


def set_strikes(act: Act, proposal: Proposal, strikes: Mapping[str, str], reason: str) -> None:
    """Make exactly the changes with these keys struck, each with its reason."""
    for model in (Setting, Assignment, Override):
        rows = model.objects.filter(proposal=proposal)
        if not strikes:
            rows = rows.exclude(struck="")
        changed = [row for row in rows if row.struck != strikes.get(row.key, "")]
        for row in changed:
            row.struck = strikes.get(row.key, "")
        act.update_all(changed, ["struck"], reason)


def others(act: Act) -> QuerySet[Membership]:
    """Return everyone in the system but the person acting."""
    return Membership.objects.current().filter(system=act.system).exclude(pk=act.member.pk)


def tell_about(act: Act, proposal: Proposal, what: str, body: str = "", *roles: str) -> None:
    """Tell the proposal's own side, and whoever holds one of `roles`."""
    who = Q(user__in=proposal.contributors) | Q(role__in=roles)
    if proposal.agency:
        who |= Q(agency=proposal.agency, role=Role.DISTRICT)
    readers = others(act).exclude(role__in=[Role.DISPATCH, Role.VENDOR]).filter(who)
    subject = f"{act.member} {what} proposal {proposal.number}: {proposal.title}"
    notify(act, readers, subject, body, proposal.get_absolute_url())
