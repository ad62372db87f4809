"""Which proposals a meeting may take up, and which meetings took up a proposal."""

from django.db.models import Q

from agencies.models import System
from plans.models.meetings import Meeting, MeetingItem
from plans.models.proposals import Proposal, Status


def open_to_discussion(system: System, meeting: Meeting | None = None) -> list[Proposal]:
    """Return the proposals on their way to a plan, and any that the meeting already has."""
    wanted = Q(status__in=[Status.SUBMITTED, Status.APPROVED])
    if meeting:
        wanted |= Q(pk__in=meeting.items.filter(on_agenda=True).values("proposal"))
    return list(system.proposals.filter(wanted).select_related("agency").order_by("number"))


def meetings_on(proposal: Proposal) -> list[MeetingItem]:
    items = proposal.meeting_items.filter(on_agenda=True, meeting__canceled=False)
    return list(items.select_related("meeting__system").order_by("-meeting__day"))
