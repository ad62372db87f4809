"""The system's own settings, and what a new system still lacks."""

from functools import partial
from typing import NamedTuple

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from agencies.models import Membership, System
from agencies.roles import Permission
from plans.actions.systems import change_settings
from plans.models import Term
from plans.views.access import system_view
from plans.views.setup.editing import Editor
from plans.views.setup.forms import SystemForm


class Step(NamedTuple):
    route: str
    label: str
    done: bool


def first_steps(system: System) -> list[Step]:
    """Return the lists to fill in before a system's first plan, and whether each has entries.

    Offered to programs. The pages show `queries.setting_up.setup_steps`.
    """
    if system.plans.exists():
        return []
    has_care = system.terms.filter(kind=Term.Kind.CARE).exists()
    return [
        Step("setup_agencies", "Add fire districts and dispatch centers", system.agencies.exists()),
        Step("setup_priorities", "Name your priorities", system.priorities.exists()),
        Step("setup_care", "Name your levels of care", has_care),
        Step("people", "Invite the people you work with", system.memberships.count() > 1),
        Step("imports", "Import the table that you use today", system.proposals.exists()),
    ]


@system_view(Permission.MANAGE, "GET", "POST")
def system_settings(request: HttpRequest, member: Membership) -> HttpResponse:
    system = member.system
    editor = Editor(system, SystemForm, partial(change_settings, by=member), request.path)
    context = {
        "tab": "setup",
        "site": settings.RUNCARD_URL,
        "public_path": system.public_plan and reverse("public_plan", args=[system.slug]),
    }
    return editor.respond(request, member, "setup/system.html", context)
