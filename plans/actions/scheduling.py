"""Works out, writing nothing, which plans a publication or a withdrawal makes and replaces.

Regular plans form a chain, each on the one before. A temporary plan is issued once for every
regular plan that holds during its span. Whatever has not started and no longer stands on the
right base is reissued.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from itertools import pairwise

from agencies.models import System
from plans.domain.comparing.diff import answer_for, diff
from plans.domain.content import Content
from plans.domain.drafting.changes import (
    Batch,
    Conflict,
    ConflictError,
    changes_between,
    combine,
    conflicts,
    stale_changes,
)
from plans.domain.drafting.validation import check_structure
from plans.domain.errors import RuncardError
from plans.domain.responses import responder_name
from plans.domain.times import show_instant
from plans.models import Plan, Proposal
from plans.models.proposals import load_entries
from plans.queries.draft_content import brought_up_to_date, code_lists_of


@dataclass(eq=False)
class Issue:
    """A place on the timeline: a stored plan, or one that is about to be."""

    starts: datetime
    until: datetime | None
    review_date: date
    plan: Plan | None = None
    base: "Issue | None" = None
    # What it repeats: the issue that it replaces, or an earlier one of the same temporary plan.
    repeats: "Issue | None" = None
    # The primary key of the temporary plan that it ends early.
    ends: int | None = None
    proposals: list[Proposal] = field(default_factory=list)
    batches: list[Batch] = field(default_factory=list)
    built: Content | None = None

    @classmethod
    def of(cls, plan: Plan) -> "Issue":
        return cls(
            plan.effective_from, plan.effective_until, plan.review_date, plan, ends=plan.ends_id
        )

    @property
    def content(self) -> Content:
        return self.built or (self.plan.content if self.plan else Content())

    @property
    def original(self) -> int | None:
        """The primary key of the first plan that was published with these proposals."""
        if self.plan:
            return self.plan.original_id or self.plan.pk
        return self.repeats.original if self.repeats else None

    def stands_on(self, base: "Issue | None") -> bool:
        if self.plan is None or (base and base.plan is None):
            return False
        return self.plan.base_id == (base.plan.pk if base and base.plan else None)


class Schedule:
    """`issues` are to be stored, in order. `replaced` maps a plan to its reissue, if it has one."""

    def __init__(
        self,
        system: System,
        now: datetime,
        *,
        new: Issue | None = None,
        withdrawn: Collection[Plan] = (),
        temporary_wins: bool = False,
    ) -> None:
        self.system, self.now, self.new, self.temporary_wins = system, now, new, temporary_wins
        self.issues: list[Issue] = []
        self.replaced: dict[Plan, Issue | None] = {}
        self._code_lists = code_lists_of(system)
        live = Plan.objects.of(system).live().order_by("effective_from", "number")
        kept = [Issue.of(plan) for plan in live if plan not in withdrawn]
        if new:
            # The sort is stable, so at one instant the new plan comes last.
            kept = sorted([*kept, new], key=lambda issue: issue.starts)
        self._regular = self._chain([issue for issue in kept if issue.until is None])
        temporary: dict[int | None, list[Issue]] = defaultdict(list)
        for issue in kept:
            if issue.until is not None and issue.until > now:
                temporary[issue.original].append(issue)
        spans = [self._span(issues) for issues in temporary.values()]
        for (_, ends), (starts, _) in pairwise(sorted(spans)):
            if starts < ends:
                raise RuncardError(
                    f"Two temporary plans would be in force at {self._when(starts)}. "
                    "Let one end before the other starts."
                )
        for issues in temporary.values():
            self._cover(issues)

    def _when(self, instant: datetime) -> str:
        return show_instant(instant, self.system.tz)

    def _chain(self, regular: list[Issue]) -> list[Issue]:
        chained: list[Issue] = []
        for issue in regular:
            base = chained[-1] if chained else None
            if issue is self.new:
                self._build(issue, base)
            elif issue.plan and not issue.stands_on(base):
                old, issue = issue.plan, self._repeat(issue, issue.starts)
                lead = (
                    f"{old}, scheduled for {self._when(issue.starts)}, cannot be reissued "
                    "as it is. Withdraw it, and propose again what it should still change."
                )
                self._build(issue, base, lead)
                if self.new and (undone := self._hidden(self.new, issue)):
                    raise ConflictError(undone, lead)
                self.replaced[old] = issue
            else:
                issue.base = base
            chained.append(issue)
        return chained

    def _span(self, issues: list[Issue]) -> tuple[datetime, datetime]:
        first = issues[0]
        cuts = [r.starts for r in self._regular if r.ends and r.ends == first.original]
        return first.starts, min(end for end in (first.until, *cuts) if end)

    def _cover(self, issues: list[Issue]) -> None:
        """Give one temporary plan an issue on each regular plan that holds during its span."""
        first = issues[0]
        starts, ends = self._span(issues)
        waiting = {issue.starts: issue for issue in issues if issue.starts > self.now}
        meanwhile = {r.starts for r in self._regular if starts < r.starts < ends}
        for instant in sorted(at for at in {starts, *meanwhile} if at > self.now):
            base = next((r for r in reversed(self._regular) if r.starts <= instant), None)
            if base is None:
                raise RuncardError("A temporary plan needs a regular plan beneath it.")
            held = waiting.pop(instant, None)
            if held and held is self.new:
                self._build(held, base)
            elif not (held and held.stands_on(base)):
                issue = self._repeat(first, instant)
                self._build_temporary(
                    issue, base, protected=base if first is self.new else self.new
                )
                if held and held.plan:
                    self.replaced[held.plan] = issue
        self.replaced.update({issue.plan: None for issue in waiting.values() if issue.plan})

    def _repeat(self, issue: Issue, starts: datetime) -> Issue:
        proposals = list(issue.plan.proposals.order_by("number")) if issue.plan else issue.proposals
        return replace(
            issue, starts=starts, plan=None, repeats=issue, proposals=proposals, built=None
        )

    def _start(self, issue: Issue, base: Issue | None) -> Content:
        issue.base, issue.batches = base, signed_batches(issue.proposals)
        return brought_up_to_date(self.system, base.content if base else None)

    def _finish(self, issue: Issue, start: Content) -> None:
        issue.built = combine(start, issue.batches, self._code_lists)
        check_structure(issue.built)
        self.issues.append(issue)

    def _build(self, issue: Issue, base: Issue | None, lead: str = "") -> None:
        start = self._start(issue, base)
        if found := conflicts(start, issue.batches):
            raise ConflictError(found, lead or "These proposals cannot be published as they are.")
        self._finish(issue, start)

    def _build_temporary(self, issue: Issue, base: Issue, protected: Issue | None) -> None:
        """The temporary values win, but over `protected`'s changes only if the director says so."""
        start = self._start(issue, base)
        stale = [conflict for batch in issue.batches for conflict in stale_changes(start, batch)]
        if whole := [conflict for conflict in stale if not conflict.key]:
            raise ConflictError(whole, "A temporary plan cannot continue in another edition.")
        self._finish(issue, start)
        if protected and protected.base and not self.temporary_wins:
            keys = {c.key for c in changes_between(protected.base.content, protected.content)}
            hidden = [c for c in stale if c.key in keys] or self._hidden(protected, issue)
            if hidden:
                raise TemporaryConflictError(
                    hidden,
                    f"From {self._when(issue.starts)} the temporary plan would hide a change of "
                    "the regular plan. Say that it holds until its end, or end it early.",
                )

    def _hidden(self, earlier: Issue, later: Issue) -> list[Conflict]:
        """Where a rule of `later`'s own proposals covers an answer that `earlier` changes."""
        if earlier.base is None:
            return []
        numbers = {batch.number for batch in later.batches}
        found = []
        for d in diff(earlier.base.content, earlier.content):
            answer = answer_for(later.content.resolve(d.code, d.zone), d.responder)
            rule = answer.rule
            if d.follows or rule is None or rule.cell.responder != d.responder:
                continue
            if rule.proposal in numbers and answer.outcome != d.after.outcome:
                message = (
                    f"{responder_name(d.responder)} on {d.code} in {d.zone} changes to "
                    f"“{d.after.response}”, but proposal {rule.proposal} would then make it "
                    f"“{answer.response}”."
                )
                found.append(Conflict(rule.proposal or 0, rule.cell.key, message))
        return found


class TemporaryConflictError(ConflictError):
    """The director can answer this one with `temporary_wins` or `end_temporary`."""


def signed_batches(proposals: Sequence[Proposal]) -> list[Batch]:
    """Each proposal's changes, once they are shown to be exactly what was signed."""
    entries = load_entries(proposals)
    batches = [proposal.batch(entries[proposal.pk]) for proposal in proposals]
    for proposal, batch in zip(proposals, batches, strict=True):
        if proposal.approval is None or proposal.approval.digest != proposal.digest(batch):
            raise RuncardError(
                f"Proposal {proposal.number} is not what was approved, so it cannot be published."
            )
    return batches
