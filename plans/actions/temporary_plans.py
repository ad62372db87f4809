"""Starting, amending, extending and ending a temporary plan, each in one step.

None of these carries staff's list edits: those wait for a preview that shows them.
"""

from collections.abc import Mapping, Sequence
from datetime import datetime

from agencies.models import Membership, System
from agencies.roles import Permission
from plans.actions import decisions, drafts
from plans.actions.acting import Act, acting
from plans.actions.publishing import publish, withdraw_plan
from plans.domain.content import canonical_json, digest_of
from plans.domain.errors import NotAllowed, OutOfDate, RuncardError
from plans.domain.responses import Value
from plans.domain.rules import Cell
from plans.domain.timeline import AT_ONCE
from plans.domain.times import show_instant, to_instant
from plans.models import Plan, Proposal
from plans.models.proposals import Source, Status
from plans.queries.periods import current_issue, has_begun, temporary_periods
from plans.queries.publication import Publication


def start_temporary(
    *,
    by: Membership,
    proposals: Sequence[Proposal],
    until: datetime,
    at: datetime | None = None,
    reason: str = "",
) -> Plan:
    """Publish approved proposals, or those of a temporary plan that is over, until an end."""
    publication = Publication(
        proposals=proposals,
        effective_from=at,
        effective_until=until,
        review_date=None,
        list_edits=False,
        reason=reason,
    )
    return publish(by=by, publication=publication)


def amendment_draft(*, by: Membership, plan: Plan) -> Proposal:
    """Return this person's draft against a temporary plan, starting one if there is none."""
    with acting(by, Permission.MANAGE) as act:
        issue = _current(act, plan)
        own = act.member.proposals.filter(status=Status.DRAFT, source=Source.EDIT)
        for draft in own.exclude(amends=None).select_related("amends"):
            if draft.amends and draft.amends.original_key == issue.original_key:
                return draft
        return drafts.start_proposal(by=by, amends=issue)


def propose_amendment(
    *, by: Membership, plan: Plan, values: Mapping[Cell, Value | None], reason: str
) -> Proposal:
    """Draft and submit these cells of a temporary plan, and sign them if one person may."""
    with acting(by, Permission.DECIDE) as act:
        issue = _current(act, plan)
        title = f"Amend {str(issue).lower()}"
        proposal = drafts.start_proposal(by=by, title=title, rationale=reason, amends=issue)
        drafts.edit_cells(by=by, proposal=proposal, values=values, reason=reason)
        proposal = decisions.submit(by=by, proposal=proposal)
        if act.system.second_person:
            return proposal
        return decisions.approve(by=by, proposal=proposal, expected_digest=proposal.digest())


def amend_temporary(
    *,
    by: Membership,
    plan: Plan,
    values: Mapping[Cell, Value | None] | None = None,
    proposals: Sequence[Proposal] = (),
    until: datetime | None = None,
    reason: str = "",
    expected_digest: str | None = None,
) -> Plan:
    """Change a temporary plan's cells, add approved proposals to it, or move its end, at once.

    Returns its issue that holds from then on. `expected_digest` is the `amendment_digest` that
    the director's preview had.
    """
    with acting(by, Permission.DECIDE) as act:
        if expected_digest not in (None, amendment_digest(_current(act, plan), proposals)):
            raise OutOfDate(
                "The temporary plan, a proposal or the time zone changed after you opened this "
                "preview, so nothing was published. Look at it again."
            )
        if values:
            if act.system.second_person:
                raise NotAllowed("This system requires a second person to approve an amendment.")
            signed = propose_amendment(by=by, plan=plan, values=values, reason=reason)
            proposals = [*proposals, signed]
        until = until and to_instant(until, act.system.tz)
        if not proposals and until is None:
            raise RuncardError("Say what changes: a response, a proposal or the end.")
        publication = amendment(_current(act, plan), proposals, until, act.now, reason)
        if proposals or publication.effective_until:
            publish(by=by, publication=publication)
        elif publication.withdraw:
            first, *rest = publication.withdraw
            withdraw_plan(by=by, plan=first, along_with=rest, reason=reason or "The end was moved")
        if until and until < _end_of(plan, act.now):
            publish(by=by, publication=ending(until, reason))
        return _current(act, plan)


def change_end(*, by: Membership, plan: Plan, until: datetime, reason: str = "") -> Plan:
    """Extend or shorten a temporary plan."""
    return amend_temporary(by=by, plan=plan, until=until, reason=reason)


def end_temporary(*, by: Membership, plan: Plan, reason: str = "") -> Plan | None:
    """End a temporary plan at once, and return the regular plan that then holds.

    One that has not started is withdrawn, and None is returned.
    """
    with acting(by, Permission.DECIDE) as act:
        issue = _current(act, plan)
        if not has_begun(issue, act.now):
            withdraw_plan(by=by, plan=issue, reason=reason or "Ended before it started")
            return None
        if _end_of(issue, act.now) <= act.now + AT_ONCE:
            raise OutOfDate(f"{plan} is already ending.")
        return publish(by=by, publication=ending_now(issue, act.now, reason))


def amendment_digest(issue: Plan, proposals: Sequence[Proposal]) -> str:
    """Return a digest of what an amendment's preview rests on."""
    keys = [proposal.pk for proposal in proposals]
    approvals = Proposal.objects.filter(pk__in=keys).values_list("approval", flat=True)
    time_zone = System.objects.get(pk=issue.system_id).time_zone
    return digest_of(canonical_json([issue.digest, list(approvals), time_zone]))


def amendment(
    issue: Plan, proposals: Sequence[Proposal], until: datetime | None, now: datetime, reason: str
) -> Publication:
    """Return the publication that adds proposals to a temporary plan, or extends it."""
    moves_end = until is not None and until != _end_of(issue, now)
    extends = (
        until is not None and issue.effective_until is not None and until > issue.effective_until
    )
    return Publication(
        amends=issue,
        proposals=proposals,
        effective_from=None,
        effective_until=until if extends else None,
        review_date=None,
        withdraw=_endings(issue, now, until) if moves_end else (),
        list_edits=False,
        reason=reason,
    )


def ending(at: datetime | None, reason: str = "", withdraw: Sequence[Plan] = ()) -> Publication:
    """Return the publication that ends the temporary plan, and changes nothing else."""
    return Publication(
        proposals=(),
        effective_from=at,
        review_date=None,
        end_temporary=True,
        withdraw=withdraw,
        list_edits=False,
        reason=reason,
    )


def ending_now(issue: Plan, now: datetime, reason: str) -> Publication:
    """Return the publication that ends a running temporary plan at once."""
    return ending(None, reason, _endings(issue, now))


def _current(act: Act, plan: Plan) -> Plan:
    if plan.system_id != act.system.pk:
        raise NotAllowed("This plan belongs to another system.")
    issue = current_issue(plan, act.now)
    if issue is None:
        raise OutOfDate(f"{plan} is not a running or scheduled temporary plan.")
    return issue


def _end_of(plan: Plan, now: datetime) -> datetime:
    return temporary_periods(plan, now)[-1].ends or now


def _endings(plan: Plan, now: datetime, until: datetime | None = None) -> list[Plan]:
    """Return the scheduled plans that do nothing but end this one early.

    One that also changes answers is refused, if it would end the plan before `until`.
    """
    live = Plan.objects.of(plan.system).live()
    found = []
    for each in live.filter(ends=plan.original_key, effective_from__gt=now):
        if not each.proposals.filter(filed=False).exists():
            found.append(each)
        elif until and each.effective_from < until:
            when = show_instant(each.effective_from, plan.system.tz)
            raise RuncardError(
                f"{each} ends the temporary plan on {when}, and carries other changes. "
                "Withdraw it first."
            )
    return found
