"""What publishing or withdrawing a plan would do. Nothing here writes."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any, NamedTuple

from django.utils import timezone

from agencies.models import System
from plans.domain.content import Content, canonical_json, digest_of
from plans.domain.errors import RuncardError
from plans.models import Plan, Proposal
from plans.models.proposals import Status
from plans.queries.plan_identity import content_digest
from plans.queries.plan_issues import Issue, StopError, digest_of_stops
from plans.queries.plan_requests import (
    Publication,
    can_run_again,
    check_left_out,
    issue_for,
    withdrawable,
)
from plans.queries.schedule import Schedule
from plans.queries.signed_answers import SignatureReader

__all__ = [
    "Preview",
    "Publication",
    "WaitingFiling",
    "WithdrawalPreview",
    "can_run_again",
    "preview_publication",
    "preview_withdrawal",
]


class WaitingFiling(NamedTuple):
    """An acknowledged filing that stays out of a plan, which it would stop."""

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
        if self.issue.base is None:
            return None
        return self.issue.base.content

    @property
    def digest(self) -> str:
        """Return a digest of the times, base, signatures, content and plans to be replaced."""
        issue = self.issue
        base = issue.base_plan
        times = [None if self.at_once else issue.starts, issue.until, issue.review_date]
        shown = [
            self.schedule.system.time_zone,
            [str(each) for each in times],
            base and base.digest,
            [proposal.approval.digest for proposal in issue.proposals if proposal.approval],
            content_digest(issue.content),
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
        reissues = [content_digest(issue.content) for issue in self.schedule.issues]
        return digest_of(canonical_json([_consequences(self.schedule, self.withdrawn), reissues]))


def _consequences(schedule: Schedule, withdrawn: list[Plan]) -> list[Any]:
    replaced = sorted(plan.number for plan in [*schedule.replaced, *withdrawn])
    return [replaced, digest_of_stops(schedule.signed)]


def preview_publication(
    system: System, publication: Publication, now: datetime | None = None
) -> Preview:
    """Return what `publish` would do, or raise the error that it would stop with."""
    now = now or timezone.now()
    withdrawn = withdrawable(system, publication.withdraw, now)
    issue = issue_for(system, publication, withdrawn, now)
    attempt = _Attempt(system, publication, issue, withdrawn, now)
    preview = attempt.with_filings()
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
    withdrawn = withdrawable(system, plans, now)
    check_left_out(system, leave_out, now)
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
        check_left_out(system, asked.leave_out, now)

    def preview(self, filings: list[Proposal]) -> Preview:
        """Return the preview with exactly these filings, or raise what stops it."""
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
        if self.issue.until:
            # A filing would be lost when a temporary plan ends.
            return self.preview([])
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
        if len(filings) == 1:
            return [WaitingFiling(filings[0], error)]
        alone = []
        for filing in filings:
            try:
                self.preview([filing])
            except RuncardError as own_error:
                alone.append(WaitingFiling(filing, own_error))
        if alone:
            return alone
        named: set[int] = set()
        if isinstance(error, StopError):
            named = {number for stop in error.stops for number in stop.proposals}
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
