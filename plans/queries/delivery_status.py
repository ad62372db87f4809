"""Where each dispatch centre and vendor stands with the plan in force and those to come."""

from datetime import datetime, timedelta
from typing import NamedTuple

from agencies.models import Membership
from agencies.roles import Permission
from plans.domain.timeline import Period
from plans.models import Delivery, Plan
from plans.queries.periods import open_periods

# From this long before a change, a recipient that has not loaded it is pointed out.
NEAR = timedelta(days=7)


class Progress(NamedTuple):
    delivery: Delivery
    # "behind" once the plan has started, "due" as it nears, or "".
    lateness: str
    is_mine: bool


class Handover(NamedTuple):
    period: Period[Plan]
    has_started: bool
    # The plan that it takes over from, where that is known.
    previous: Plan | None
    progress: list[Progress]

    @property
    def mine(self) -> Progress | None:
        return next((each for each in self.progress if each.is_mine), None)

    @property
    def late(self) -> list[Progress]:
        return [each for each in self.progress if each.lateness]


def is_recipient(member: Membership) -> bool:
    return member.may(Permission.CONFIRM_LOADING)


def visible_deliveries(member: Membership) -> list[Delivery]:
    """A recipient sees its own alone."""
    found = Delivery.objects.filter(plan__system=member.system_id, agency__active=True)
    if is_recipient(member):
        found = found.filter(agency=member.agency_id)
    return list(found.select_related("agency", "plan").defer("plan__document"))


def lateness(delivery: Delivery, now: datetime) -> str:
    if delivery.is_loaded or delivery.starts_at - now > NEAR:
        return ""
    return "behind" if delivery.starts_at <= now else "due"


def handovers(member: Membership, deliveries: list[Delivery], now: datetime) -> list[Handover]:
    found = []
    for period, previous in open_periods_with_previous(member, now):
        progress = [
            Progress(each, lateness(each, now), is_recipient(member))
            for each in deliveries
            if (each.plan_id, each.starts_at) == (period.plan.pk, period.starts)
        ]
        found.append(Handover(period, period.starts <= now, previous, progress))
    return found


def open_periods_with_previous(
    member: Membership, now: datetime
) -> list[tuple[Period[Plan], Plan | None]]:
    periods = open_periods(member.system, now)
    if not periods:
        return []
    first = Plan.objects.of(member.system).at(periods[0].starts - timedelta(microseconds=1))
    return list(zip(periods, [first, *(period.plan for period in periods)], strict=False))


def loaded_in_vain(deliveries: list[Delivery], handovers: list[Handover]) -> list[Delivery]:
    """Changes that were loaded and then called off, until something is loaded after that."""
    since = [
        (each.delivery.agency_id, at)
        for handover in handovers
        for each in handover.progress
        for at in (each.delivery.confirmed_at, each.delivery.verified_at)
        if at
    ]
    open_since = handovers[0].period.starts if handovers else None
    return [
        each
        for each in deliveries
        if each.is_loaded and open_since and each.starts_at >= open_since
        if (withdrawn := each.plan.withdrawn_at)
        and not any(agency == each.agency_id and at > withdrawn for agency, at in since)
    ]
