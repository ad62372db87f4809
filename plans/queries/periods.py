"""What is left of a system's timeline."""

from datetime import datetime

from agencies.models import System
from plans.domain.timeline import Period, periods
from plans.models import Plan


def open_periods(system: System, now: datetime) -> list[Period[Plan]]:
    """The period of the plan in force, and each one to come."""
    timeline = periods(list(Plan.objects.of(system).live()))
    return [period for period in timeline if period.is_open(now)]
