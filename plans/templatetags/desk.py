"""The set-up checklist, which Home and Settings both show."""

from typing import Any

from django import template

from plans.queries.setting_up import setup_steps

register = template.Library()


@register.inclusion_tag("home/first_steps.html", takes_context=True)
def setup_checklist(context: template.Context) -> dict[str, Any]:
    return {"steps": setup_steps(context["member"])}
