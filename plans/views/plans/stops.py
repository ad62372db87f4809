"""A stop as the director reads it: both answers, and the ways on. plans/stop.html shows it."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from django.http import QueryDict

from plans.domain.rules import Cell
from plans.domain.signing.wording import DepartureGroup
from plans.models import Plan, Proposal
from plans.queries.plan_issues import Stop, StopError
from plans.views.chips import response_chip
from plans.views.plans.states import Timeline


class Value(NamedTuple):
    """An answer as a chip and what the chip leaves out, or a setting's value in words alone."""

    chip: str
    words: str


class StopRow(NamedTuple):
    group: DepartureGroup
    descriptor: str
    # Each before and after. Nothing is signed for an answer that nobody was shown.
    signed: list[Value]
    actual: list[Value]


class WayOn(NamedTuple):
    label: str
    help: str
    url: str


def stop_rows(stop: Stop) -> list[StopRow]:
    rows = []
    for group in stop.groups:
        departure = group.first
        code = group.targets[0].code if len(group.targets) == 1 else None
        descriptor = stop.issue.content.code_list.descriptor(code) if code else ""
        signed = [_value(group, value) for value in departure.signed or ()]
        rows.append(
            StopRow(group, descriptor, signed, [_value(group, v) for v in departure.actual])
        )
    return rows


def _value(group: DepartureGroup, value: Any) -> Value:
    if isinstance(group.first.place, Cell):
        words = "; ".join(part for part in (value.meaning, value.response.note) if part)
        return Value(response_chip(value.response, value.mode), words)
    return Value("", group.describe(value))


def changed_query(query: QueryDict, **values: Any) -> str:
    """Return a query with these values. A signature given for other choices does not carry over."""
    changed = query.copy()
    for name in ("sign", "page"):
        changed.pop(name, None)
    for name, value in values.items():
        changed.setlist(name, [str(each) for each in value] if isinstance(value, list) else [value])
    return changed.urlencode()


class StopView:
    """Each way on is the same preview at `address`, with one choice of its `query` changed."""

    def __init__(
        self, error: StopError, timeline: Timeline, address: str, query: QueryDict
    ) -> None:
        self.error, self._timeline, self._address, self._query = error, timeline, address, query
        self.sections = [(stop, stop_rows(stop)) for stop in error.stops]
        self.concerned = sorted({number for stop in error.stops for number in stop.proposals})

    @property
    def ways(self) -> list[WayOn]:
        ways = [*self._picked_ways(), *self._scheduled_ways(), *self._temporary_ways()]
        if self.error.can_be_signed:
            why = (
                "The answers under “Would be” then hold, on your signature. A preview comes first."
            )
            ways.append(self._way("Sign them as they would be", why, sign=self.error.digest))
        return list(dict.fromkeys(ways))

    def _way(self, label: str, why: str, **values: Any) -> WayOn:
        return WayOn(label, why, f"{self._address}?{changed_query(self._query, **values)}")

    def _picked_ways(self) -> Iterator[WayOn]:
        picked = self._query.getlist("proposals")
        named = [number for number in picked if number in map(str, self.concerned)]
        for number in named or picked:
            if rest := [other for other in picked if other != number]:
                why = "It stays approved, and the rest is published."
                yield self._way(f"Leave out proposal {number}", why, proposals=rest)

    def _scheduled_ways(self) -> Iterator[WayOn]:
        for stop in self.error.stops:
            plan = self._scheduled(stop)
            if plan is None:
                continue
            proposals = stop.issue.proposals
            if len(proposals) > 1 and not plan.is_temporary:
                named = [each for each in proposals if each.number in stop.proposals]
                yield from (self._leaving_out(each, plan) for each in named or proposals)
            withdrawn = [*self._query.getlist("withdraw"), plan.number]
            why = "It never starts. Its proposals stay approved."
            yield self._way(f"Withdraw {str(plan).lower()} too", why, withdraw=withdrawn)

    def _leaving_out(self, proposal: Proposal, plan: Plan) -> WayOn:
        label = f"Take proposal {proposal.number} out of plan {plan.number}"
        left_out = [*self._query.getlist("leave_out"), proposal.number]
        why = "It stays approved. The plan's other changes start as scheduled."
        return self._way(label, why, leave_out=left_out)

    def _scheduled(self, stop: Stop) -> Plan | None:
        """Return the plan that stops, if it can still be withdrawn."""
        plans = self._timeline.withdrawable
        found = next((plan for plan in plans if plan.original_key == stop.issue.original), None)
        is_amended = found is not None and str(found.number) == self._query.get("amend")
        return None if is_amended else found

    def _temporary_ways(self) -> Iterator[WayOn]:
        """Yield the way of ending a running temporary plan, where a regular one is published."""
        is_regular = "when" in self._query and not self._query.get("temporary")
        in_the_way = any(
            stop.issue.until and not self._scheduled(stop) for stop in self.error.stops
        )
        if is_regular and in_the_way and not self._query.get("amend"):
            why = "It ends when this plan starts."
            yield self._way("End the temporary plan early", why, overlap="ends")
