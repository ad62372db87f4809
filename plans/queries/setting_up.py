"""The way from a new system to its first plan."""

from typing import NamedTuple

from django.urls import reverse

from agencies.models import Membership
from agencies.roles import Permission
from plans.domain.responses import STANDARD_RESPONDERS
from plans.models import Assignment, Plan, Setting
from plans.models.proposals import OPEN, Status


class SetupStep(NamedTuple):
    label: str
    # Empty where the step is another person's.
    url: str
    about: str
    is_done: bool


def setup_steps(member: Membership) -> list[SetupStep]:
    """Return the checklist for someone who manages the system, until it has a plan."""
    system = member.system
    if not member.may(Permission.MANAGE) or Plan.objects.of(system).live().exists():
        return []
    waiting = system.proposals.filter(status__in=OPEN, agency=None)
    rules = Assignment.objects.filter(proposal__in=waiting, undone=False)
    draft = waiting.filter(pk__in=rules.values("proposal")).order_by("updated_at").last()
    fallbacks = Setting.objects.filter(proposal__in=waiting, key__startswith="fallback:")
    named = set(fallbacks.filter(undone=False, struck="").values_list("key", flat=True))

    def url(name: str) -> str:
        return reverse(name, args=[system.slug])

    return [
        SetupStep(
            "Add your agencies",
            url("setup_agencies"),
            "Fire districts, the ambulance provider, the dispatch center and its CAD vendor.",
            system.agencies.exists(),
        ),
        SetupStep(
            "Invite the people you work with",
            url("people"),
            "Each gets a role. You can add more later.",
            system.memberships.count() > 1,
        ),
        SetupStep(
            "Import the table that you use today",
            url("imports"),
            "A spreadsheet, Word file or PDF. It becomes a draft, and brings its codes, "
            "priorities and levels of care along.",
            draft is not None,
        ),
        SetupStep(
            "Choose the fallback",
            url("plan_settings") + (f"?draft={draft.number}" if draft else ""),
            "What is sent for a code that the table does not cover. Every plan has one.",
            len(named) == len(STANDARD_RESPONDERS),
        ),
        SetupStep(
            "Submit the draft and approve it",
            url("proposals"),
            "The medical director reads every answer and signs.",
            waiting.filter(status=Status.APPROVED).exists(),
        ),
        SetupStep(
            "Publish plan 1",
            url("publish") if member.may(Permission.DECIDE) else "",
            "The medical director does this. It may start in the past, to record the table "
            "already in use.",
            False,
        ),
    ]
