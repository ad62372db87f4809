"""The parts of other pages that are about CAD: downloads, deliveries and who is behind."""

from typing import Any

from django import template
from django.utils import timezone

from plans.exporting.catalogue import profiles_of
from plans.models import Plan, Proposal
from plans.queries.delivery_status import handovers, loaded_but_withdrawn, visible_deliveries
from plans.queries.same_answers import reissue_with_same_answers

register = template.Library()


def _with(context: template.Context, **more: Any) -> dict[str, Any]:
    return {"member": context["member"], "system": context["system"], **more}


@register.inclusion_tag("cad/status.html", takes_context=True)
def cad_status(context: template.Context) -> dict[str, Any]:
    deliveries = visible_deliveries(context["member"])
    changes = handovers(context["member"], deliveries, timezone.now())
    return _with(
        context, handovers=changes, loaded_but_withdrawn=loaded_but_withdrawn(deliveries, changes)
    )


@register.inclusion_tag("cad/plan_downloads.html", takes_context=True)
def plan_downloads(context: template.Context, plan: Plan) -> dict[str, Any]:
    return _with(
        context,
        plan=plan,
        goes_on_as=reissue_with_same_answers(plan),
        profiles=profiles_of(context["system"]).values(),
    )


@register.inclusion_tag("cad/plan_deliveries.html", takes_context=True)
def plan_deliveries(context: template.Context, plan: Plan) -> dict[str, Any]:
    deliveries = [each for each in visible_deliveries(context["member"]) if each.plan_id == plan.pk]
    return _with(context, deliveries=deliveries, goes_on_as=reissue_with_same_answers(plan))


@register.inclusion_tag("cad/draft_downloads.html", takes_context=True)
def draft_downloads(context: template.Context, proposal: Proposal) -> dict[str, Any]:
    return _with(context, proposal=proposal)


@register.inclusion_tag("cad/change_list_link.html", takes_context=True)
def change_list_link(context: template.Context, old: Plan, new: Plan) -> dict[str, Any]:
    return _with(context, old=old, new=new)
