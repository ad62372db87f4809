"""Which plan a page is about when its address names none."""

from django.utils import timezone

from agencies.models import System
from plans.models import Plan


def plan_shown(system: System) -> Plan | None:
    """Return the plan in force, or a first plan that has yet to start."""
    plans = Plan.objects.of(system)
    return plans.at(timezone.now()) or plans.live().order_by("effective_from", "-number").first()
