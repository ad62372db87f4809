"""A plan's issues, stored or about to be, and the stop that keeps one from being published."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property

from plans.domain.content import Content, canonical_json, digest_of
from plans.domain.drafting.changes import Batch, Conflict, ConflictError
from plans.domain.errors import RuncardError
from plans.domain.signing.check import Departure
from plans.domain.signing.signatures import Signature, signature_over
from plans.domain.signing.wording import DepartureGroup, group_departures
from plans.models import Plan, Proposal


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
        issue = cls(plan.effective_from, plan.effective_until, plan.review_date, plan)
        issue.ends = plan.ends_id
        issue.proposals = sorted(plan.proposals.all(), key=lambda proposal: proposal.number)
        return issue

    @property
    def content(self) -> Content:
        if self.built:
            return self.built
        if self.plan:
            return self.plan.content
        return Content()

    @property
    def base_plan(self) -> Plan | None:
        """Return the stored plan that it was built on, if that is stored."""
        if self.plan:
            return self.plan.base
        if self.base:
            return self.base.plan
        return None

    @property
    def base_content(self) -> Content:
        """Return the content of the plan that it was built on."""
        if self.plan and self.plan.base:
            return self.plan.base.content
        if self.plan is None and self.base:
            return self.base.content
        return Content()

    @property
    def original(self) -> int | None:
        """Return the primary key of the first plan that was published with these proposals."""
        if self.plan:
            return self.plan.original_key
        if self.repeats:
            return self.repeats.original
        return None

    def stands_on(self, base: "Issue | None") -> bool:
        """Tell whether it was built on `base`, or on a plan that `base` only repeats."""
        if self.plan is None:
            return False
        if base is None:
            return self.plan.base_id is None
        if base.plan and base.plan.pk == self.plan.base_id:
            return True
        adds_nothing = not base.proposals and base.base and base.content == base.base.content
        return bool(adds_nothing) and self.stands_on(base.base)


@dataclass(frozen=True, eq=False)
class Stop:
    """Why one issue cannot go out as it is."""

    issue: Issue
    lead: str
    # The director may sign these as they will be.
    departures: Sequence[Departure] = ()
    # No signature settles these.
    blockers: Sequence[Conflict] = ()

    @cached_property
    def groups(self) -> list[DepartureGroup]:
        return group_departures(self.departures, self.issue.content)

    @property
    def proposals(self) -> set[int]:
        """Return the numbers of the proposals that it names."""
        named = [conflict.proposal for conflict in self.blockers]
        for departure in self.departures:
            named += [departure.proposal or 0, departure.rival or 0]
        return set(named) - {0}

    def conflicts(self) -> Iterator[Conflict]:
        yield from self.blockers
        for group in self.groups:
            place = group.first.place
            key = place if isinstance(place, str) else place.key
            yield Conflict(group.first.proposal or 0, key, str(group))

    def signature(self) -> Signature:
        """Return the signature that accepts the departures."""
        moves = {departure.place: departure.actual for departure in self.departures}
        return signature_over(moves, self.issue.base_content, self.issue.content)


def digest_of_stops(stops: Sequence[Stop]) -> str:
    """Return the digest by which a director signs exactly these departures."""
    said = [[stop.issue.original, [repr(each) for each in stop.departures]] for stop in stops]
    return digest_of(canonical_json(said))


class StopError(ConflictError):
    """An answer would not be the one that was signed. Signing `digest` lets it go on."""

    def __init__(self, conflicts: Sequence[Conflict], lead: str = "") -> None:
        super().__init__(conflicts, lead)
        self.stops: Sequence[Stop] = ()

    @classmethod
    def of(cls, stops: Sequence[Stop]) -> "StopError":
        # A temporary plan can stop in the same words on several bases.
        conflicts = dict.fromkeys(conflict for stop in stops for conflict in stop.conflicts())
        error = cls(list(conflicts), "\n".join(dict.fromkeys(stop.lead for stop in stops)))
        error.stops = stops
        return error

    @property
    def can_be_signed(self) -> bool:
        return not any(stop.blockers for stop in self.stops)

    @property
    def digest(self) -> str:
        return digest_of_stops(self.stops)


class TemporaryOverlapError(RuncardError):
    """Two temporary plans would be in force at once. `other` is the one already published."""

    def __init__(self, message: str, other: Plan | None = None) -> None:
        super().__init__(message)
        self.other = other


class TemporaryConflictError(StopError):
    """The director can also answer this one with `temporary_wins` or `end_temporary`."""
