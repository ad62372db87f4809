"""What publishing or withdrawing a plan would do. Nothing here writes."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime
from typing import Any, NamedTuple

from django.utils import timezone

from agencies.models import System
from plans.domain.content import Content, canonical_json, digest_of
from plans.domain.document import content_to_json
from plans.domain.errors import NotAllowed, OutOfDate, RuncardError
from plans.domain.timeline import AT_ONCE
from plans.domain.times import show_instant, to_instant
from plans.models import Plan, Proposal
from plans.models.orders import is_surge
from plans.models.proposals import Status
from plans.queries.periods import current_issue, temporary_periods
from plans.queries.plan_issues import Issue, StopError, digest_of_stops
from plans.queries.schedule import Schedule
from plans.queries.signed_answers import SignatureReader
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


class WaitingFiling(NamedTuple):
    proposal: Proposal
    why: RuncardError

    @property
    def reasons(self) -> list[str]:
        if isinstance(self.why, StopError):
            return [conflict.message for conflict in self.why.conflicts[:5]]
        return [str(self.why)]


@dataclass(frozen=True)
class Preview:
    # The new plan: its `content`, `base`, `starts`, and `proposals` with the filings that join.
    issue: Issue
    schedule: Schedule
    withdrawn: list[Plan]
    waiting: list[WaitingFiling] = field(default_factory=list)
    at_once: bool = False

    @property
    def before(self) -> Content | None:
        return self.issue.base.content if self.issue.base else None

    @property
    def digest(self) -> str:
        """Return a digest of the times, base, signatures, content and plans to be replaced."""
        issue = self.issue
        base = issue.base.plan if issue.base else None
        times = [None if self.at_once else issue.starts, issue.until, issue.review_date]
        shown = [
            self.schedule.system.time_zone,
            [str(each) for each in times],
            base and base.digest,
            [proposal.approval.digest for proposal in issue.proposals if proposal.approval],
            content_to_json(issue.content),
            _consequences(self.schedule, self.withdrawn),
        ]
        return digest_of(canonical_json(shown))


@dataclass(frozen=True)
class WithdrawalPreview:
    schedule: Schedule
    # The plan that was asked for comes first.
    withdrawn: list[Plan]

    @property
    def digest(self) -> str:
        """Return a digest of the plans that go, and of those that are reissued."""
        reissues = [content_to_json(issue.content) for issue in self.schedule.issues]
        return digest_of(canonical_json([_consequences(self.schedule, self.withdrawn), reissues]))


def _consequences(schedule: Schedule, withdrawn: list[Plan]) -> list[Any]:
    replaced = sorted(plan.number for plan in [*schedule.replaced, *withdrawn])
    return [replaced, digest_of_stops(schedule.signed)]


def preview_publication(
    system: System, publication: Publication, now: datetime | None = None
) -> Preview:
    """Return what `publish` would do, or raise the error that it would stop with."""
    now = now or timezone.now()
    withdrawn = _withdrawable(system, publication.withdraw, now)
    picked = _picked(system, publication, now)
    amended = _amended(system, publication, picked, now)
    if amended:
        issue = _amendment(system, publication, amended, picked, now)
    else:
        issue = _new_issue(system, publication, picked, withdrawn, now)
    _check_temporary(issue)
    _check_regular(issue)
    attempt = _Attempt(system, publication, issue, withdrawn, now)
    preview = attempt.with_filings() if issue.until is None else attempt.preview([])
    if _is_empty(preview):
        if preview.waiting:
            raise preview.waiting[0].why
        raise RuncardError("Pick at least one approved proposal to publish.")
    return preview


def preview_withdrawal(
    system: System,
    plans: Sequence[Plan],
    now: datetime | None = None,
    *,
    leave_out: Collection[Proposal] = (),
    sign: str = "",
) -> WithdrawalPreview:
    """Return what withdrawing these plans would do, or raise the error that it would stop with."""
    now = now or timezone.now()
    withdrawn = _withdrawable(system, plans, now)
    _check_left_out(system, leave_out, now)
    schedule = Schedule(system, now, withdrawn=withdrawn, leave_out=leave_out, sign=sign)
    return WithdrawalPreview(schedule, withdrawn)


class _Attempt:
    """One publication, tried with one or another set of filings."""

    def __init__(
        self, system: System, asked: Publication, issue: Issue, withdrawn: list[Plan], now: datetime
    ) -> None:
        self.system, self.asked, self.issue = system, asked, issue
        self.withdrawn, self.now = withdrawn, now
        self.reader = SignatureReader(system)
        _check_left_out(system, asked.leave_out, now)

    def preview(self, filings: list[Proposal]) -> Preview:
        asked = self.asked
        proposals = sorted([*self.issue.proposals, *filings], key=lambda each: each.number)
        issue = replace(self.issue, proposals=proposals)
        schedule = Schedule(
            self.system,
            self.now,
            new=issue,
            withdrawn=self.withdrawn,
            temporary_wins=asked.temporary_wins,
            leave_out=asked.leave_out,
            without_edits=asked.without_edits if asked.list_edits else None,
            sign=asked.sign,
            reader=self.reader,
        )
        return Preview(issue, schedule, self.withdrawn, at_once=asked.effective_from is None)

    def with_filings(self) -> Preview:
        """Return the preview with every acknowledged filing that does not stop it."""
        acknowledged = self.system.proposals.filter(filed=True, status=Status.APPROVED)
        joining, waiting = [], []
        for filing in acknowledged.select_related("agency").order_by("number"):
            if filing in self.issue.proposals:
                continue
            if filing.agency and not filing.agency.active:
                why = f"Proposal {filing.number} was filed by {filing.agency.code}, now retired."
                waiting.append(WaitingFiling(filing, RuncardError(why)))
            else:
                joining.append(filing)
        while True:
            try:
                return replace(self.preview(joining), waiting=waiting)
            except RuncardError as error:
                if not joining:
                    raise
                stopping = self._stopping(joining, error)
            waiting += stopping
            stopped = {each.proposal for each in stopping}
            joining = [filing for filing in joining if filing not in stopped]

    def _stopping(self, filings: list[Proposal], error: RuncardError) -> list[WaitingFiling]:
        """Return the filings that stop the plan on their own; failing that, those that clash."""
        alone = []
        for filing in filings if len(filings) > 1 else ():
            try:
                self.preview([filing])
            except RuncardError as own_error:
                alone.append(WaitingFiling(filing, own_error))
        if alone:
            return alone
        stops = error.stops if isinstance(error, StopError) else ()
        named = {number for stop in stops for number in stop.proposals}
        clashing = [filing for filing in filings if filing.number in named]
        return [WaitingFiling(filing, error) for filing in clashing or filings]


def _is_empty(preview: Preview) -> bool:
    """Tell whether a plan adds nothing. Without proposals it can still carry list edits."""
    issue = preview.issue
    if issue.repeats:
        return (issue.proposals, issue.until) == (issue.repeats.proposals, issue.repeats.until)
    if issue.proposals or issue.ends:
        return False
    return issue.until is not None or issue.content == preview.before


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


def _check_temporary(issue: Issue) -> None:
    if issue.until is None:
        return
    if issue.until <= issue.starts:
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
    if surge and issue.until is None:
        raise RuncardError(
            f"Proposal {surge.number} is a prepared surge, so it goes only into a temporary plan. "
            "Give the plan an end."
        )


def _picked(system: System, publication: Publication, now: datetime) -> list[Proposal]:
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


def _check_left_out(system: System, proposals: Collection[Proposal], now: datetime) -> None:
    scheduled = Plan.objects.of(system).live().regular().filter(effective_from__gt=now)
    for proposal in proposals:
        if not scheduled.filter(proposals=proposal).exists():
            raise OutOfDate(f"Proposal {proposal.number} is in no scheduled regular plan.")


def _withdrawable(system: System, plans: Collection[Plan], now: datetime) -> list[Plan]:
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
            way = "that ends it early" if plan.is_temporary else "to change it"
            raise RuncardError(
                f"{issues[0]} has started, so it cannot be withdrawn. Publish a regular plan {way}."
            )
        found += issues
    return list(dict.fromkeys(found))
