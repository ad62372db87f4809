"""Where each dispatch center and vendor stands with the plan in force and those to come."""

from datetime import datetime, timedelta
from typing import NamedTuple

from django.db.models import Q

from agencies.models import Agency, Membership
from agencies.roles import Permission
from plans.domain.dispatch_scope import Scope
from plans.domain.timeline import Period, periods
from plans.models import Delivery, Plan
from plans.models.deliveries import RecipientScope
from plans.queries.periods import open_periods
from plans.queries.same_answers import same_table

# From this long before a change, a recipient that has not loaded it is pointed out.
NEAR = timedelta(days=7)
# `Delivery.is_loaded` as a filter. A file that covers only part of the plan is not enough.
LOADED = Q(differs=False) & ~Q(confirmed_at=None, verified_at=None)
# How many plans back a recipient has to prove that CAD has moved on from.
_PLANS_BACK = 8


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
    def has_same_answers(self) -> bool:
        """Whether a CAD that holds the plan before it has nothing to load."""
        return self.previous is not None and same_table(self.previous, self.period.plan)

    @property
    def late(self) -> list[Progress]:
        return [each for each in self.progress if each.lateness]


def is_recipient(member: Membership) -> bool:
    return member.may(Permission.CONFIRM_LOADING)


def visible_deliveries(member: Membership) -> list[Delivery]:
    """Return the deliveries that a member may see. A recipient sees its own alone."""
    found = Delivery.objects.filter(plan__system=member.system_id, agency__active=True)
    if is_recipient(member):
        found = found.filter(agency=member.agency_id)
    return list(found.select_related("agency", "plan").defer("plan__document", "proof"))


def lateness(delivery: Delivery, now: datetime) -> str:
    """Return whether CAD is "behind" with a plan that has started, or one is "due" soon."""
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
    coming = open_periods(member.system, now)
    if not coming:
        return []
    first = Plan.objects.of(member.system).at(coming[0].starts - timedelta(microseconds=1))
    return list(zip(coming, [first, *(period.plan for period in coming)], strict=False))


def loaded_but_withdrawn(deliveries: list[Delivery], handovers: list[Handover]) -> list[Delivery]:
    """Return changes that were loaded and then called off, until CAD is shown to be rid of them.

    One whose answers hold at its instant all the same is not among them.
    """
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
        and not _answers_hold(each, handovers)
    ]


def _answers_hold(delivery: Delivery, handovers: list[Handover]) -> bool:
    started = [each.period for each in handovers if each.period.starts <= delivery.starts_at]
    return same_table(started[-1].plan, delivery.plan)


def scope_of(agency_key: int) -> Scope:
    """Return the responders and zones that a recipient dispatches."""
    row = RecipientScope.objects.filter(agency=agency_key).first()
    return row.scope if row else Scope()


def recipients_with_scopes(member: Membership) -> list[tuple[Agency, Scope]]:
    """Return the recipients that a member may see, each with what it dispatches."""
    agencies = member.system.agencies.filter(kind__in=Agency.RECIPIENTS, active=True)
    if is_recipient(member):
        agencies = agencies.filter(pk=member.agency_id or 0)
    scopes = {
        row.agency_id: row.scope for row in RecipientScope.objects.filter(agency__in=agencies)
    }
    return [(agency, scopes.get(agency.pk, Scope())) for agency in agencies]


def plans_it_may_hold(delivery: Delivery) -> list[Plan]:
    """Return the plans whose answers may be left in a recipient's CAD in place of this one's.

    They go back to the last that it verified, and include withdrawn ones that it took since.
    """
    plan = delivery.plan
    own = Delivery.objects.filter(agency=delivery.agency_id).exclude(pk=delivery.pk)
    verified = own.filter(starts_at__lt=delivery.starts_at, cancelled=False)
    last = verified.exclude(verified_at=None).order_by("starts_at").last()
    timeline = periods(list(Plan.objects.of(plan.system).live()))
    before = [period for period in timeline if period.starts < delivery.starts_at]
    since = [period.plan for period in before if last is None or period.starts >= last.starts_at]
    taken = own.filter(cancelled=True).exclude(downloaded_at=None, confirmed_at=None)
    if last:
        taken = taken.filter(starts_at__gt=last.starts_at)
    withdrawn = [each.plan for each in taken.select_related("plan").defer("plan__document")]
    plans = [*since[:1], *since[-_PLANS_BACK:], *withdrawn[-_PLANS_BACK:]]
    return [each for each in dict.fromkeys(plans) if each != plan]


def open_deliveries(agency: Agency, now: datetime) -> list[Delivery]:
    """Return a recipient's deliveries of the plan in force and of each change to come."""
    due = {(period.plan.pk, period.starts) for period in open_periods(agency.system, now)}
    own = agency.deliveries.select_related("plan").defer("plan__document", "proof")
    return [each for each in own if (each.plan_id, each.starts_at) in due]
