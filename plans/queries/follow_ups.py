"""Published changes with what happened after them, and the downgrades due for a second look."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property, lru_cache

from django.db.models import Prefetch
from django.utils import timezone

from agencies.models import System
from plans.domain.calls.actual import Results
from plans.domain.calls.counts import add_months, describe_period
from plans.domain.calls.details import HOT_RESPONSE
from plans.domain.calls.rates import Rate
from plans.domain.codes import Code
from plans.domain.comparing.attribution import Causes
from plans.domain.comparing.diff import DOWN, Difference, answer_for, diff
from plans.domain.content import Content
from plans.models.calls import CallHistory, call_history
from plans.models.evidence import FollowUp
from plans.models.plans import Plan
from plans.models.proposals import Proposal, Status
from plans.queries.draft_content import base_plan
from plans.queries.planned_actual import plans_by_month

FOLLOW_UP_AFTER = timedelta(days=90)
# A downgrade older than this is the settled practice, and belongs to the periodic review.
_ASKED_FOR = timedelta(days=730)
_MONTHS_BEFORE = 12


@dataclass
class PublishedChange:
    """One proposal, in the regular plan with which it came into force."""

    system: System
    proposal: Proposal
    plan: Plan

    @cached_property
    def differences(self) -> Sequence[Difference]:
        return _differences(self.plan, self.proposal, self.plan.digest)

    @cached_property
    def is_downgrade(self) -> bool:
        return any(each.direction == DOWN for each in self.differences)

    @cached_property
    def codes(self) -> list[Code]:
        """Return the codes that were lowered or, if none was, those that changed."""
        return list(dict.fromkeys(each.code for each in self._followed(self.differences)))

    @property
    def has_started(self) -> bool:
        return self.plan.effective_from <= timezone.now()

    @cached_property
    def decision(self) -> FollowUp | None:
        """Return the director's decision. One to undo lapses if its draft is dropped."""
        dropped = (Status.WITHDRAWN, Status.REJECTED)
        decided = self.proposal.follow_ups.all()
        holding = [each for each in decided if not (each.undo and each.undo.status in dropped)]
        return holding[-1] if holding else None

    def is_still_in(self, plan: Plan) -> bool:
        """Tell whether a plan still gives any of the lowered answers."""
        return self._holds_in(plan.content)

    def _holds_in(self, content: Content) -> bool:
        if content.code_list.name != _edition_of(self.plan, self.plan.digest):
            return False
        return any(
            answer_for(content.resolve(each.code, each.zone), each.responder).outcome
            == each.after.outcome
            for each in self._followed(self.differences)
        )

    @cached_property
    def history(self) -> CallHistory | None:
        return call_history(self.system)

    @cached_property
    def results(self) -> tuple[Results, Results]:
        """Return the changed codes' calls in the year before, and in the whole months it held."""
        by_month = self.history.by_month if self.history else {}
        called = {code for code, _ in self.history.volumes if code} if self.history else set()
        found = self._followed(_differences_on(self.plan, self.proposal, called))
        places = {(each.code, each.zone) for each in found}
        default_zone = self.plan.content.default_zone

        def fits(code: Code, zone: str) -> bool:
            return (code, zone or default_zone) in places

        month, first_whole = self._months()
        earliest = add_months(month, -_MONTHS_BEFORE)
        before = [pair for pair in by_month.items() if earliest <= pair[0] < month]
        since = plans_by_month(self.system, [each for each in by_month if each >= first_whole])
        after = [
            (each, by_month[each])
            for each, plans in since.items()
            if self._holds_in(plans.contents[0])
        ]
        return Results.of(before, fits), Results.of(after, fits)

    @cached_property
    def summary(self) -> str:
        """Return the results in a few sentences."""
        before, after = self.results
        if not after.months:
            return "No calls since this change are on record, so its results are not known."
        said = f"Since: {_in_words(after)}"
        if before.months:
            said = f"Before: {_in_words(before)} {said}"
        return said + " These calls are synthetic." * bool(self.history and self.history.synthetic)

    def _followed(self, differences: Sequence[Difference]) -> list[Difference]:
        return [each for each in differences if each.direction == DOWN or not self.is_downgrade]

    def _months(self) -> tuple[date, date]:
        """Return the month of the change, and the first month that is wholly after it."""
        start = self.plan.effective_from.astimezone(self.system.tz)
        month = start.date().replace(day=1)
        return month, month if start.day == 1 else add_months(month, 1)


def changes_with_results(system: System, since: datetime) -> list[PublishedChange]:
    """Return the proposals that have changed a regular plan's answers since, oldest first."""
    return [each for each in _published(system, since, timezone.now()) if each.differences]


def published_change(proposal: Proposal) -> PublishedChange | None:
    """Return the proposal as a change, if a regular plan carries it, started or not."""
    plans = Plan.objects.of(proposal.system).live().regular().exclude(base=None)
    plan = plans.filter(proposals=proposal).order_by("effective_from").first()
    return PublishedChange(proposal.system, proposal, plan) if plan else None


def due_follow_ups(system: System) -> list[PublishedChange]:
    """Return the downgrades that are 90 days old and wait to be kept or undone."""
    now = timezone.now()
    published = _published(system, now - _ASKED_FOR, now - FOLLOW_UP_AFTER)
    # A district's filing is not the director's to undo.
    waiting = [e for e in published if not e.proposal.filed and not e.decision and e.is_downgrade]
    plan = base_plan(system) if waiting else None
    return [each for each in waiting if plan and each.is_still_in(plan)]


def _published(system: System, since: datetime, until: datetime) -> list[PublishedChange]:
    plans = Plan.objects.of(system).live().regular().exclude(base=None)
    decisions = Prefetch("proposals__follow_ups", FollowUp.objects.select_related("undo"))
    started = plans.filter(effective_from__range=(since, until)).prefetch_related(decisions)
    found: dict[int, PublishedChange] = {}
    for plan in started.order_by("effective_from", "number"):
        for proposal in plan.proposals.all():
            found.setdefault(proposal.pk, PublishedChange(system, proposal, plan))
    return list(found.values())


@lru_cache(maxsize=256)
def _differences(plan: Plan, proposal: Proposal, digest: str) -> Sequence[Difference]:
    """Return what the proposal changed. `digest` is only part of the cache's key."""
    return _differences_on(plan, proposal, None)


@lru_cache(maxsize=256)
def _edition_of(plan: Plan, digest: str) -> str:
    return plan.content.code_list.name


def _differences_on(plan: Plan, proposal: Proposal, codes: set[Code] | None) -> list[Difference]:
    if plan.base is None or plan.base.content.code_list.name != plan.content.code_list.name:
        return []
    before, after = plan.base.content, plan.content
    causes = Causes(before, after, proposal.batch().changes)
    return [d for d in diff(before, after, codes) if causes.of(d.code, d.zone, d.responder)]


def _in_words(results: Results) -> str:
    calls = results.tally.calls
    parts = [f"{calls:,} call{'s' * (calls != 1)} in {describe_period(results.months)}"]
    if calls:
        parts.append(_share(results.critical, "critical") or "not known how many were critical")
        parts.append(_share(results.details.rate(HOT_RESPONSE), "with lights and siren"))
    if median := results.details.minutes.median:
        parts.append(f"a median of {median:g} minutes to arrive")
    return f"{', '.join(filter(None, parts))}."


def _share(rate: Rate, what: str) -> str:
    return f"{rate.percent:.1f}% {what}" if rate.calls else ""
