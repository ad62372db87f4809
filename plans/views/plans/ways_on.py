"""What a director can do about a stop. plans/stop.html shows it.

Each way on is the same preview again, with one choice in its query changed.
"""

from collections.abc import Callable, Iterator
from datetime import datetime
from typing import Any, NamedTuple

from django.http import QueryDict
from django.urls import reverse

from plans.domain.times import show_instant
from plans.models import Plan
from plans.queries.periods import current_issue
from plans.queries.plan_issues import Stop, StopError, TemporaryOverlapError
from plans.views.plans.forms import AT_ONCE, ENDS, LATER, typed_instant
from plans.views.plans.states import Timeline
from plans.views.plans.stops import stop_rows


class WayOn(NamedTuple):
    label: str
    help: str
    url: str


def changed_query(query: QueryDict, **values: Any) -> str:
    """Return a query with these values. A signature given for other choices does not carry over."""
    changed = query.copy()
    for name in ("sign", "page"):
        changed.pop(name, None)
    for name, value in values.items():
        given = value if isinstance(value, list) else [value]
        changed.setlist(name, [str(each) for each in given])
    return changed.urlencode()


class _Ways:
    def __init__(self, timeline: Timeline, address: str, query: QueryDict) -> None:
        self._timeline, self._address, self._query = timeline, address, query

    def _way(self, label: str, why: str, **values: Any) -> WayOn:
        return WayOn(label, why, f"{self._address}?{changed_query(self._query, **values)}")

    def _withdrawing(self, plan: Plan) -> WayOn:
        withdrawn = [*self._query.getlist("withdraw"), plan.number]
        why = "It never starts. Its proposals stay approved."
        return self._way(f"Withdraw {str(plan).lower()}", why, withdraw=withdrawn)

    def _withdrawable(self, original: int | None) -> Plan | None:
        """Return the plan with this first issue, unless it has started or is being amended."""
        for plan in self._timeline.withdrawable:
            if plan.original_key == original and str(plan.number) != self._query.get("amend"):
                return plan
        return None

    def _typed(self, which: str, instant: datetime) -> dict[str, str]:
        return typed_instant(which, instant.astimezone(self._timeline.system.tz))

    def _when(self, instant: datetime) -> str:
        return show_instant(instant, self._timeline.system.tz)


class StopView(_Ways):
    """A stop at the withdrawal of a plan, or at a publication."""

    def __init__(
        self, error: StopError, timeline: Timeline, address: str, query: QueryDict
    ) -> None:
        super().__init__(timeline, address, query)
        self.error = error
        self.sections = [(stop, stop_rows(stop)) for stop in error.stops]
        self.concerned = sorted({number for stop in error.stops for number in stop.proposals})

    @property
    def ways(self) -> list[WayOn]:
        ways = list(self._other_choices())
        if self.error.can_be_signed:
            why = "The answers under “Would be” then hold, on your signature."
            ways.append(self._way("Sign them as they would be", why, sign=self.error.digest))
        return list(dict.fromkeys(ways))

    def _other_choices(self) -> Iterator[WayOn]:
        for stop in self.error.stops:
            if plan := self._withdrawable(stop.issue.original):
                yield from self._taking_out(stop, plan)
                yield self._withdrawing(plan)

    def _taking_out(self, stop: Stop, plan: Plan) -> Iterator[WayOn]:
        proposals = stop.issue.proposals
        if len(proposals) < 2 or plan.is_temporary:
            return
        named = [each for each in proposals if each.number in stop.proposals]
        for proposal in named or proposals:
            label = f"Take proposal {proposal.number} out of plan {plan.number}"
            left_out = [*self._query.getlist("leave_out"), proposal.number]
            why = f"“{proposal.title}” stays approved. The plan's other changes start as scheduled."
            yield self._way(label, why, leave_out=left_out)


class PublishingStopView(StopView):
    """A stop at a publication, whose proposals and times can change too.

    `goes_through` tells whether the publication in a query could be confirmed.
    """

    def __init__(
        self,
        error: StopError,
        timeline: Timeline,
        address: str,
        query: QueryDict,
        goes_through: Callable[[QueryDict], bool],
    ) -> None:
        super().__init__(error, timeline, address, query)
        self._goes_through = goes_through

    def _other_choices(self) -> Iterator[WayOn]:
        yield from self._leaving_out()
        yield from super()._other_choices()
        if self._query.get("temporary") or self._query.get("amend"):
            yield from self._for_a_temporary_plan()
        else:
            yield from self._for_a_regular_plan()

    def _leaving_out(self) -> Iterator[WayOn]:
        picked = self._query.getlist("proposals")
        named = [number for number in picked if number in map(str, self.concerned)]
        for number in named or picked:
            if rest := [other for other in picked if other != number]:
                why = "It stays approved, and the rest is published."
                yield self._way(f"Leave out proposal {number}", why, proposals=rest)

    def _for_a_regular_plan(self) -> Iterator[WayOn]:
        temporary = [stop.issue for stop in self.error.stops if stop.issue.until]
        if any(not self._withdrawable(issue.original) for issue in temporary):
            why = "It ends when this plan starts."
            yield self._way("End the temporary plan early", why, overlap=ENDS)
        yield from self._starting_later()

    def _starting_later(self) -> Iterator[WayOn]:
        """Yield the first coming change of plan from which the publication would not stop."""
        earliest = min(stop.issue.starts for stop in self.error.stops)
        for period in self._timeline.coming:
            if period.starts < earliest:
                continue
            way = self._way(
                f"Start the new plan on {self._when(period.starts)}",
                f"It then builds on {str(period.plan).lower()}. Nothing of it holds sooner.",
                when=LATER,
                **self._typed("start", period.starts),
            )
            if self._goes_through(QueryDict(way.url.partition("?")[2])):
                yield way
                return

    def _for_a_temporary_plan(self) -> Iterator[WayOn]:
        """Yield the ways round the first scheduled plan over which it cannot carry on."""
        issue = self.error.stops[0].issue
        beneath = issue.base_plan
        if beneath is None or beneath.effective_from != issue.starts:
            return
        way = self._way(
            f"End it on {self._when(issue.starts)}",
            f"It is then over when {str(beneath).lower()} starts.",
            temporary="on",
            **self._typed("end", issue.starts),
        )
        if self._goes_through(QueryDict(way.url.partition("?")[2])):
            yield way
        if plan := self._withdrawable(beneath.original_key):
            yield self._withdrawing(plan)


class OverlapView(_Ways):
    """A temporary plan that would run at the same time as another."""

    def __init__(
        self, error: TemporaryOverlapError, timeline: Timeline, address: str, query: QueryDict
    ) -> None:
        super().__init__(timeline, address, query)
        self.error = error
        self._other = error.other and current_issue(error.other, timeline.now)

    @property
    def ways(self) -> list[WayOn]:
        other = self._other
        if other is None:
            return []
        name = str(other).lower()
        ways = []
        if self._query.getlist("proposals") and not self._query.get("amend"):
            why = "They hold as soon as that plan does, and end with it."
            amending = {"amend": other.number, "when": AT_ONCE, "temporary": ""}
            ways.append(self._way(f"Add the proposals to {name}", why, **amending))
        if plan := self._withdrawable(other.original_key):
            ways.append(self._withdrawing(plan))
        address = reverse("plan_amend", args=[self._timeline.system.slug, other.number])
        return [*ways, WayOn(f"Amend {name}", "Change its responses or its end.", address)]
