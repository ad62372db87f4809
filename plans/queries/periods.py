"""What is left of a system's timeline."""

from datetime import datetime

from agencies.models import System
from plans.domain.timeline import AT_ONCE, Period, periods
from plans.models import Plan


def open_periods(system: System, now: datetime) -> list[Period[Plan]]:
    """Return the period of the plan in force, and each one to come."""
    timeline = periods(list(Plan.objects.of(system).live()))
    return [period for period in timeline if period.is_open(now)]


def temporary_periods(plan: Plan, now: datetime) -> list[Period[Plan]]:
    """Return what is left of a temporary plan, over all its issues. Empty once it is over."""
    return [
        period
        for period in open_periods(plan.system, now)
        if period.plan.is_temporary and period.plan.original_key == plan.original_key
    ]


def current_issue(plan: Plan, now: datetime) -> Plan | None:
    """Return the issue of a temporary plan that an amendment would replace, if it is not over."""
    left = temporary_periods(plan, now)
    at_once = [period for period in left if period.starts <= now + AT_ONCE]
    if at_once:
        return at_once[-1].plan
    if left:
        return left[0].plan
    return None


def has_begun(issue: Plan, now: datetime) -> bool:
    """Tell whether a temporary plan has started, with this issue or an earlier one."""
    return (
        Plan.objects.of(issue.system)
        .live()
        .issues_of(issue)
        .filter(effective_from__lte=now)
        .exists()
    )
