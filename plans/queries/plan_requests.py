"""What a director asks to publish or withdraw, and whether that can be asked now."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime

from agencies.models import System
from plans.domain.errors import NotAllowed, OutOfDate, RuncardError
from plans.domain.timeline import AT_ONCE
from plans.domain.times import show_instant, to_instant
from plans.models import Plan, Proposal
from plans.models.orders import is_surge
from plans.models.proposals import Status
from plans.queries.periods import current_issue, temporary_periods
from plans.queries.plan_issues import Issue
from plans.queries.upgrade_worksheet import require_decided


@dataclass(frozen=True, kw_only=True)
class Publication:
    """What the director asks for. A time without an offset is in the system's time zone."""

    proposals: Sequence[Proposal]
    # None means at once.
    effective_from: datetime | None
    # None keeps the date of the plan beneath.
    review_date: date | None
    # Makes it a temporary plan.
    effective_until: datetime | None = None
    # Scheduled plans to withdraw rather than reissue.
    withdraw: Collection[Plan] = ()
    # End the temporary plan that is in force when this one starts.
    end_temporary: bool = False
    # Where a temporary and a regular plan disagree, the temporary one holds until it ends.
    temporary_wins: bool = False
    reason: str = ""
    # The temporary plan that gains these proposals, or this end. A proposal drafted as an
    # amendment says so itself.
    amends: Plan | None = None
    # Proposals to take out of scheduled regular plans. They stay approved.
    leave_out: Collection[Proposal] = ()
    # Whether staff's list edits go along, and the keys of those that do not.
    list_edits: bool = True
    without_edits: Collection[str] = ()
    # The digest of a `StopError`, to sign its answers as they will be.
    sign: str = ""


def issue_for(
    system: System, publication: Publication, withdrawn: list[Plan], now: datetime
) -> Issue:
    """Return the issue that a publication asks for, not yet built or held to its signatures."""
    picked = _picked(system, publication, now)
    if amended := _amended(system, publication, picked, now):
        issue = _amendment(system, publication, amended, picked, now)
    else:
        issue = _new_issue(system, publication, picked, withdrawn, now)
    if issue.until:
        _check_temporary(issue, issue.until)
    else:
        _check_regular(issue)
    return issue


def _new_issue(
    system: System,
    publication: Publication,
    picked: list[Proposal],
    withdrawn: list[Plan],
    now: datetime,
) -> Issue:
    live = Plan.objects.of(system).live().exclude(pk__in=[plan.pk for plan in withdrawn])
    starts, until = _instants(system, publication, now, is_first=not live.exists())
    review_date = _review_date(system, publication, live.regular().at(starts), starts)
    issue = Issue(starts, until, review_date, proposals=picked)
    if publication.end_temporary:
        running = live.at(starts)
        if until or running is None or not running.is_temporary:
            raise RuncardError("Only a regular plan that starts during a temporary one can end it.")
        if (running.original or running).effective_from == starts:
            raise RuncardError(f"{running} would never start. Withdraw it instead.")
        issue.ends = running.original_key
    return issue


def _at_once(now: datetime) -> datetime:
    return (now + AT_ONCE).astimezone(UTC).replace(microsecond=0)


def _instants(
    system: System, publication: Publication, now: datetime, *, is_first: bool
) -> tuple[datetime, datetime | None]:
    """Return the start and the end that were asked for, as instants."""
    if publication.effective_from:
        starts = to_instant(publication.effective_from, system.tz)
    elif is_first:
        starts = _at_once(now) - AT_ONCE
    else:
        starts = _at_once(now)
    until = publication.effective_until and to_instant(publication.effective_until, system.tz)
    if starts <= now and not is_first:
        raise RuncardError(
            f"{show_instant(starts, system.tz)} has passed. Only a system's first plan, which "
            "records the table already in use, can start in the past."
        )
    if until and is_first:
        raise RuncardError("A temporary plan needs a regular plan beneath it.")
    return starts, until


def _review_date(
    system: System, publication: Publication, base: Plan | None, starts: datetime
) -> date:
    """Return the date asked for. Only the date that the plan already has may be overdue."""
    kept = base.next_review() if base else None
    review_date = publication.review_date or kept
    if review_date is None:
        raise RuncardError("Give the date by which the first plan is to be reviewed.")
    if review_date != kept and review_date < starts.astimezone(system.tz).date():
        raise RuncardError("The review date comes before the plan starts.")
    return review_date


def _amended(
    system: System, publication: Publication, picked: list[Proposal], now: datetime
) -> Plan | None:
    """Return the issue of the temporary plan that this publication amends, if it amends one."""
    if plan := publication.amends:
        if plan.system_id != system.pk:
            raise NotAllowed("This plan belongs to another system.")
        issue = current_issue(plan, now)
        if issue is None:
            raise OutOfDate(f"{plan} is not a running or scheduled temporary plan.")
        return issue
    drafted_on = (p.amends for p in picked if p.amends and p.status == Status.APPROVED)
    return next(filter(None, (current_issue(plan, now) for plan in drafted_on)), None)


def _amendment(
    system: System, publication: Publication, amended: Plan, picked: list[Proposal], now: datetime
) -> Issue:
    """Return the temporary plan's next issue, with these proposals or a later end."""
    if publication.effective_from or publication.end_temporary:
        raise RuncardError(
            f"An amendment of {str(amended).lower()} takes effect at once, or when that plan "
            "starts. Choose “At once”."
        )
    if amended in publication.withdraw:
        raise RuncardError(f"{amended} cannot be both amended and withdrawn.")
    earlier = Issue.of(amended)
    starts = max(_at_once(now), amended.effective_from)
    until = earlier.until
    if publication.effective_until:
        until = to_instant(publication.effective_until, system.tz)
    if until and earlier.until and until < earlier.until:
        raise RuncardError(f"To shorten {str(amended).lower()}, change its end on its own page.")
    review_date = publication.review_date or amended.review_date
    proposals = [*earlier.proposals, *picked]
    return Issue(starts, until, review_date, repeats=earlier, proposals=proposals)


def _check_temporary(issue: Issue, until: datetime) -> None:
    if until <= issue.starts:
        raise RuncardError("A temporary plan must end after it starts.")
    for proposal in issue.proposals:
        if proposal.rules_seen:
            raise RuncardError("A temporary plan cannot change the edition.")
        if proposal.filed:
            raise RuncardError(
                f"Proposal {proposal.number} is a district's filing, which would be lost when a "
                "temporary plan ends. It joins the next regular plan."
            )


def _check_regular(issue: Issue) -> None:
    surge = next(filter(is_surge, issue.proposals), None)
    if surge:
        raise RuncardError(
            f"Proposal {surge.number} is a prepared surge, so it goes only into a temporary plan. "
            "Give the plan an end."
        )


def _picked(system: System, publication: Publication, now: datetime) -> list[Proposal]:
    """Return the picked proposals as they are now. Each must be fit to publish."""
    keys = {proposal.pk for proposal in publication.proposals}
    picked = list(system.proposals.filter(pk__in=keys).order_by("number"))
    if len(picked) != len(keys):
        raise NotAllowed("One of these proposals belongs to another system.")
    for proposal in picked:
        if not (publication.effective_until and can_run_again(proposal, now)):
            proposal.require_status(Status.APPROVED)
        require_decided(proposal)
    return picked


def can_run_again(proposal: Proposal, now: datetime) -> bool:
    """Tell whether a proposal was published only in temporary plans, and they are all over."""
    if proposal.status != Status.PUBLISHED:
        return False
    plans = proposal.plans.filter(withdrawn_at=None)
    return all(plan.is_temporary and not temporary_periods(plan, now) for plan in plans)


def check_left_out(system: System, proposals: Collection[Proposal], now: datetime) -> None:
    """Refuse to leave out a proposal that no scheduled regular plan carries."""
    scheduled = Plan.objects.of(system).live().regular().filter(effective_from__gt=now)
    for proposal in proposals:
        if not scheduled.filter(proposals=proposal).exists():
            raise OutOfDate(f"Proposal {proposal.number} is in no scheduled regular plan.")


def withdrawable(system: System, plans: Collection[Plan], now: datetime) -> list[Plan]:
    """Return the plans as they are now, with the other issues of each temporary plan."""
    found: list[Plan] = []
    live = Plan.objects.of(system).live().order_by("effective_from")
    for plan in plans:
        if plan.system_id != system.pk:
            raise NotAllowed("This plan belongs to another system.")
        if plan not in live:
            raise OutOfDate(f"{plan} has already been withdrawn or reissued.")
        issues = [each for each in live if each.original_key == plan.original_key]
        if issues[0].effective_from <= now:
            way = "to change it"
            if plan.is_temporary:
                way = "that ends it early"
            raise RuncardError(
                f"{issues[0]} has started, so it cannot be withdrawn. Publish a regular plan {way}."
            )
        found += issues
    return list(dict.fromkeys(found))
