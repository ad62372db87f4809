"""The summary of a member's own district, for Home and Districts."""

from typing import Any

from django import template

from plans.domain.comparing.deviations import deviations
from plans.views.districts import matrix, upcoming_changes
from plans.views.plan_shown import plan_shown

register = template.Library()


@register.inclusion_tag("districts/summary.html", takes_context=True)
def district_summary(context: template.Context) -> dict[str, Any]:
    """Show a district's deviations by level, and the plans ahead that change what it sends."""
    system, district = context["system"], context["member"].district
    plan = district and plan_shown(system)
    if not plan:
        return {}
    found = {
        "system": system,
        "district": district,
        "upcoming": upcoming_changes(system, district.code),
    }
    content, own = plan.content, [district.code]
    if district.code in content.agencies:
        found["matrix"] = matrix(content, deviations(content, own), own)
    return found
