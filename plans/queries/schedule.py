"""Works out, writing nothing, which plans a publication or a withdrawal makes and replaces.

Regular plans form a chain, each on the one before. A temporary plan is issued once for every
regular plan that holds during its span, and again when it is amended. Whatever has not started
and no longer stands on the right base is reissued. Every issue is held to its signatures.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import pairwise

from agencies.models import System
from plans.domain.content import Content
from plans.domain.drafting.changes import Conflict, edition_conflicts
from plans.domain.drafting.list_edits import ListEdit
from plans.domain.errors import RuncardError
from plans.domain.signing.check import Departure, Kind, Takeover
from plans.domain.times import show_instant
from plans.models import Plan, Proposal
from plans.queries import plan_contents
from plans.queries.draft_content import brought_up_to_date
from plans.queries.plan_identity import require_publishable, shared
from plans.queries.plan_issues import (
    Issue,
    Stop,
    StopError,
    TemporaryConflictError,
    TemporaryOverlapError,
    digest_of_stops,
)
from plans.queries.plan_signatures import own_signatures, signatures_beneath
from plans.queries.signed_answers import SignatureReader


class Schedule:
    """The timeline after one act. Making one raises `StopError` where a signature would not hold.

    `issues` are to be stored, in order. `replaced` maps a plan to its reissue, if it has one.
    `signed` holds the stops that the director has signed, by `sign` or by `temporary_wins`.
    `list_edits` are staff's edits that the new plan could carry.
    """

    def __init__(
        self,
        system: System,
        now: datetime,
        *,
        new: Issue | None = None,
        withdrawn: Collection[Plan] = (),
        temporary_wins: bool = False,
        leave_out: Collection[Proposal] = (),
        without_edits: Collection[str] | None = (),
        sign: str = "",
        reader: SignatureReader | None = None,
    ) -> None:
        """`without_edits` has the keys of the list edits to leave out; None leaves out all."""
        self.system, self.now, self.new, self.temporary_wins = system, now, new, temporary_wins
        self.issues: list[Issue] = []
        self.replaced: dict[Plan, Issue | None] = {}
        self.signed: list[Stop] = []
        self.list_edits: list[ListEdit] = []
        self._leave_out, self._without_edits = leave_out, without_edits
        self._reader = reader or SignatureReader(system)
        self._stops: list[Stop] = []
        self._regular: list[Issue] = []

        live = Plan.objects.of(system).live().order_by("effective_from", "number")
        stored = [Issue.of(plan) for plan in live.prefetch_related("proposals")]
        self._kept = [issue for issue in stored if issue.plan not in withdrawn]
        dropped = [issue for issue in stored if issue.plan in withdrawn]
        self._gone = [*leave_out, *(each for issue in dropped for each in issue.proposals)]
        self._new_proposals = self._published_now()
        # The sort is stable, so at one instant the new plan comes last.
        timeline = sorted([*self._kept, *filter(None, [new])], key=lambda issue: issue.starts)
        for issue in timeline:
            if issue.until is None:
                self._chain(issue)
        self._lay_temporary([issue for issue in timeline if issue.until and issue.until > now])
        self._settle(sign)

    def _published_now(self) -> set[int]:
        if self.new is None:
            return set()
        numbers = {proposal.number for proposal in self.new.proposals}
        if self.new.repeats:
            numbers -= {proposal.number for proposal in self.new.repeats.proposals}
        return numbers

    def _when(self, instant: datetime) -> str:
        return show_instant(instant, self.system.tz)

    def _settle(self, sign: str) -> None:
        """Raise the stops, unless `sign` is the director's signature for exactly these."""
        if not self._stops:
            return
        if sign == digest_of_stops(self._stops):
            self.signed += self._stops
        elif all(self._carries_on(stop.issue) for stop in self._stops):
            raise TemporaryConflictError.of(self._stops)
        else:
            raise StopError.of(self._stops)

    def _carries_on(self, issue: Issue) -> bool:
        """Tell whether this is a temporary plan carrying on over another regular plan."""
        return issue.until is not None and issue is not self.new

    # Regular plans

    def _chain(self, issue: Issue) -> None:
        """Put the next regular plan on the one before, reissuing it where that has changed."""
        base = _last_started(self._regular, issue.starts)
        if issue is self.new:
            self._build(issue, base, self._start_of_new(issue, base))
        elif issue.plan and self._needs_reissue(issue, base):
            reissue = self._reissue(issue, base)
            self.replaced[issue.plan] = reissue
            issue = reissue
        else:
            issue.base = base
        self._regular.append(issue)

    def _needs_reissue(self, issue: Issue, base: Issue | None) -> bool:
        if issue.starts <= self.now:
            return False
        loses_proposal = any(proposal in self._leave_out for proposal in issue.proposals)
        return loses_proposal or not issue.stands_on(base)

    def _reissue(self, old: Issue, base: Issue | None) -> Issue:
        issue = self._repeat(old, old.starts)
        issue.proposals = [each for each in old.proposals if each not in self._leave_out]
        beneath = base.content if base else brought_up_to_date(self.system, None)
        urgent = next((each for each in self._regular if each is self.new), None)
        start = plan_contents.start_of_reissue(beneath, old.content, urgent, self._gone)
        self._build(issue, base, start)
        return issue

    def _start_of_new(self, issue: Issue, base: Issue | None) -> Content:
        """Return the new plan before its proposals: its base, with the list edits that it takes."""
        if base is None:
            return brought_up_to_date(self.system, None)
        if issue.repeats:
            return plan_contents.start_of_temporary(base.content, issue.repeats)
        later = [p for each in self._kept if each.starts > issue.starts for p in each.proposals]
        today = brought_up_to_date(self.system, base.content)
        self.list_edits = plan_contents.waiting_list_edits(
            base.content, today, [*later, *self._gone]
        )
        if self._without_edits is None:
            return base.content
        taken = [edit for edit in self.list_edits if str(edit.key) not in self._without_edits]
        return plan_contents.with_list_edits(base.content, today, taken)

    # Temporary plans

    def _lay_temporary(self, issues: list[Issue]) -> None:
        by_plan: dict[int | None, list[Issue]] = defaultdict(list)
        for issue in issues:
            by_plan[issue.original].append(issue)
        for first, second in pairwise(sorted(by_plan.values(), key=self._span)):
            self._require_apart(first, second)
        for held in by_plan.values():
            self._cover(held)

    def _require_apart(self, first: list[Issue], second: list[Issue]) -> None:
        (_, ends), (starts, _) = self._span(first), self._span(second)
        if starts >= ends:
            return
        other = second if self.new in first else first
        raise TemporaryOverlapError(
            f"Two temporary plans would be in force at {self._when(starts)}. "
            "Amend the first one, or let one end before the other starts.",
            other[0].plan,
        )

    def _terms(self, issues: list[Issue]) -> list[Issue]:
        """Return the issues that say what a temporary plan is: its first, and each amendment."""
        if self.new in issues:
            issues = issues[: issues.index(self.new) + 1]
        terms = issues[:1]
        for earlier, issue in pairwise(issues):
            if (issue.proposals, issue.until) != (earlier.proposals, earlier.until):
                terms.append(issue)
        return terms

    def _span(self, issues: list[Issue]) -> tuple[datetime, datetime]:
        """Return when a temporary plan starts, and when it ends or a regular plan ends it."""
        last = self._terms(issues)[-1]
        cuts = [each.starts for each in self._regular if each.ends and each.ends == last.original]
        return issues[0].starts, min(end for end in (last.until, *cuts) if end)

    def _cover(self, issues: list[Issue]) -> None:
        """Give one temporary plan an issue on each regular plan that holds during its span."""
        terms = self._terms(issues)
        starts, ends = self._span(issues)
        waiting = {each.starts: each for each in issues if each.plan and each.starts > self.now}
        for instant in self._turns(terms, starts, ends):
            base = _last_started(self._regular, instant)
            asked = _last_started(terms, instant)
            if base is None or asked is None:
                raise RuncardError("A temporary plan needs a regular plan beneath it.")
            held = waiting.pop(instant, None)
            if held and asked is not self.new and held.stands_on(base):
                continue
            issue = self._lay_over(asked, base, instant, since=starts)
            if held and held.plan:
                self.replaced[held.plan] = issue
        self.replaced.update({issue.plan: None for issue in waiting.values() if issue.plan})

    def _turns(self, terms: list[Issue], starts: datetime, ends: datetime) -> list[datetime]:
        """Return the coming instants at which a temporary plan or the plan beneath it changes."""
        instants = {each.starts for each in [*terms, *self._regular]}
        return sorted(each for each in instants if starts <= each < ends and each > self.now)

    def _lay_over(self, asked: Issue, base: Issue, instant: datetime, since: datetime) -> Issue:
        """Return a temporary plan's issue on a regular plan, from this instant."""
        if asked is self.new and instant == asked.starts:
            issue, start = asked, self._start_of_new(asked, base)
        else:
            issue = self._repeat(asked, instant)
            start = plan_contents.start_of_temporary(base.content, asked)
        self._build(issue, base, start, since)
        return issue

    # Building and checking an issue

    def _repeat(self, issue: Issue, starts: datetime) -> Issue:
        return replace(issue, starts=starts, plan=None, repeats=issue, built=None)

    def _build(
        self, issue: Issue, base: Issue | None, start: Content, since: datetime | None = None
    ) -> None:
        """Work out an issue's content and check it. `since` is when a temporary plan began."""
        issue.base, issue.batches = base, self._reader.batches(issue.proposals)
        if blockers := edition_conflicts(start, issue.batches):
            raise StopError.of([Stop(issue, self._lead(issue, blocked=True), blockers=blockers)])
        issue.built = plan_contents.with_proposals(self.system, start, issue)
        self._check_structure(issue)
        self.issues.append(issue)
        signed_now = self._new_proposals if issue is self.new else set()
        takeover = Takeover(
            before=shared(start),
            after=issue.built,
            changes=[change for batch in issue.batches for change in batch.changes],
            own=own_signatures(self._reader, issue, signed_now),
            beneath=signatures_beneath(self._reader, issue, self._regular, self._stops, since),
            published=self._as_published(issue),
            new_proposals=self._new_proposals,
        )
        self._note(issue, takeover.departures())

    def _check_structure(self, issue: Issue) -> None:
        try:
            require_publishable(issue.content)
        except RuncardError as error:
            if issue is self.new:
                raise
            blockers = [Conflict(0, "", str(error))]
            stop = Stop(issue, self._lead(issue, blocked=True), blockers=blockers)
            raise StopError.of([stop]) from None

    def _note(self, issue: Issue, departures: list[Departure]) -> None:
        """Keep an issue's departures as a stop, but for those that `temporary_wins` signs."""
        if self.temporary_wins and self._carries_on(issue):
            holding = [each for each in departures if each.kind != Kind.NOT_AS_SIGNED]
            departures = [each for each in departures if each.kind == Kind.NOT_AS_SIGNED]
            if holding:
                self.signed.append(Stop(issue, self._lead(issue), holding))
        if departures:
            self._stops.append(Stop(issue, self._lead(issue), departures))

    def _as_published(self, issue: Issue) -> tuple[Content, Content] | None:
        """Return the base and content of the stored issue that would have held in its place."""
        same_plan = [each for each in self._kept if each.original == issue.original]
        held = _last_started(same_plan, issue.starts)
        if held is None:
            return None
        return held.base_content, held.content

    def _lead(self, issue: Issue, *, blocked: bool = False) -> str:
        """Return a stop's first sentence. `blocked` says that no signature can settle it."""
        when = self._when(issue.starts)
        if issue is self.new:
            return "These proposals cannot be published as they are."
        if issue.until and blocked:
            return f"The temporary plan cannot continue from {when}. End it first."
        if issue.until:
            return (
                f"From {when} the temporary plan would hide a change of the regular plan, or give "
                "way to one. Say which holds, or end it early."
            )
        old = issue.repeats and issue.repeats.plan
        lead = f"{old}, scheduled for {when}, cannot be reissued as it was signed."
        if blocked:
            return f"{lead} Withdraw it, and propose again what it should still change."
        return f"{lead} Withdraw it, or sign its answers as they would be."


def _last_started(issues: Sequence[Issue], instant: datetime) -> Issue | None:
    return next((issue for issue in reversed(issues) if issue.starts <= instant), None)
