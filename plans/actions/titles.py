"""Keeping an automatic title true. The caller saves the proposal."""

from plans.domain.drafting.changes import Batch
from plans.models import Proposal
from plans.models.orders import AutomaticTitle
from plans.queries.titles import has_typed_title, title_for


def give_title(proposal: Proposal, batch: Batch) -> None:
    """Title the proposal after these changes, unless a person gave it a title."""
    if not has_typed_title(proposal):
        proposal.title = title_for(proposal, batch)
        AutomaticTitle.objects.update_or_create(
            proposal=proposal, defaults={"text": proposal.title}
        )


def drop_automatic_title(proposal: Proposal) -> None:
    """Take away a title that an edit may have made untrue. Submitting gives a new one."""
    if not has_typed_title(proposal):
        proposal.title = ""
