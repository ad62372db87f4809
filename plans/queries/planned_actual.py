"""Each month's calls beside the plan that was then in force."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta

from agencies.models import System
from plans.domain.calls.actual import MonthPlans, PlannedAgainstActual
from plans.domain.calls.counts import add_months
from plans.domain.timeline import Period, periods
from plans.models.calls import CallHistory
from plans.models.plans import Plan
from plans.queries.remembering import remembered

# For each month: its plans, the longest in force first, and whether it is before the first plan.
_Timeline = tuple[tuple[date, tuple[Plan, ...], bool], ...]


def plans_by_month(system: System, months: Iterable[date]) -> dict[date, MonthPlans]:
    """Return the plans of each month, or nothing for a system that has no plan."""
    return _read(_timeline(system, months))


def planned_against_actual(system: System, history: CallHistory) -> PlannedAgainstActual:
    timeline = _timeline(system, history.by_month)
    digests = tuple(plan.digest for _, plans, _ in timeline for plan in plans)
    return _compared(history, timeline, digests)


@remembered(objects=1)
def _compared(history: CallHistory, timeline: _Timeline, digests: object) -> PlannedAgainstActual:
    """Compare. `digests` is only part of the cache's key."""
    plans = _read(timeline)
    return PlannedAgainstActual((month, plans[month], history.by_month[month]) for month in plans)


def _read(timeline: _Timeline) -> dict[date, MonthPlans]:
    return {
        month: MonthPlans([plan.number for plan in plans], [plan.content for plan in plans], early)
        for month, plans, early in timeline
    }


def _timeline(system: System, months: Iterable[date]) -> _Timeline:
    whole = periods(list(Plan.objects.of(system).live()))
    found = []
    for month in months if whole else ():
        ends = (datetime.combine(day, time(), system.tz) for day in (month, add_months(month, 1)))
        plans = _in_force_between(whole, *ends)
        found.append((month, plans or (whole[0].plan,), not plans))
    return tuple(found)


def _in_force_between(
    whole: list[Period[Plan]], start: datetime, end: datetime
) -> tuple[Plan, ...]:
    lengths: dict[Plan, timedelta] = defaultdict(timedelta)
    for period in whole:
        length = min(period.ends or end, end) - max(period.starts, start)
        if length > timedelta():
            lengths[period.plan] += length
    return tuple(sorted(lengths, key=lengths.__getitem__, reverse=True))
