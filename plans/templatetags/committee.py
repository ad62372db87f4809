"""The meetings that took up a proposal, for its page."""

from typing import Any

from django import template

from plans.models import Proposal
from plans.queries.meetings import meetings_on

register = template.Library()


@register.inclusion_tag("committee/on_proposal.html")
def proposal_meetings(proposal: Proposal) -> dict[str, Any]:
    return {"items": meetings_on(proposal)}
