"""A system's first page: what holds, what comes next, and what waits for this person."""

from typing import NamedTuple

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import include, path
from django.utils import timezone

from agencies.models import Membership
from agencies.roles import Permission
from plans.domain.responses import STANDARD_RESPONDERS
from plans.models import Proposal, Setting
from plans.models.proposals import OPEN, Status
from plans.queries.draft_content import base_content
from plans.queries.permissions import TASKS, ProposalRights
from plans.views.access import system_view
from plans.views.districts import moved_for
from plans.views.plans.publish import unpublished_lists
from plans.views.plans.states import Timeline
from plans.views.proposals.queue import listed

_SHOWN = 8


class Task(NamedTuple):
    verb: str
    proposal: Proposal


def _verb(member: Membership, proposal: Proposal) -> str:
    """What the proposal asks of this person now, if anything."""
    is_recommended = bool(vars(proposal)["recommended"])
    return ProposalRights(member, proposal).task(is_recommended=is_recommended)


def _first_steps(member: Membership, waiting: list[Proposal]) -> dict[str, int]:
    system = member.system
    drafted = [p for p in waiting if vars(p)["change_count"] and p.agency is None]
    fallbacks = Setting.objects.filter(proposal__in=waiting, key__startswith="fallback:")
    named = set(fallbacks.filter(undone=False, struck="").values_list("key", flat=True))
    return {
        "agencies": system.agencies.exists(),
        "codes": bool(base_content(system).code_list.determinants),
        "drafted": bool(drafted),
        "draft": drafted[-1].number if drafted else 0,
        "fallback": len(named) == len(STANDARD_RESPONDERS),
        "approved": any(proposal.status == Status.APPROVED for proposal in waiting),
    }


@system_view(Permission.READ_PLANS)
def home(request: HttpRequest, member: Membership) -> HttpResponse:
    timeline = Timeline(member.system)
    waiting = list(listed(member).filter(status__in=OPEN).order_by("-urgent", "updated_at"))
    tasks = [Task(verb, proposal) for proposal in waiting if (verb := _verb(member, proposal))]
    tasks.sort(key=lambda task: TASKS.index(task.verb))
    mine = {task.proposal for task in tasks}
    followed = [p for p in waiting if p not in mine and member.district in (None, p.agency)]
    is_new = not timeline.live and member.may(Permission.MANAGE)
    context = {
        "timeline": timeline,
        "document": timeline.current.plan.read() if timeline.current else None,
        "review": timeline.review_date(),
        "tasks": tasks[:_SHOWN],
        "more_tasks": len(tasks[_SHOWN:]),
        "moved": moved_for(member),
        "elsewhere": sum(proposal.status == Status.SUBMITTED for proposal in followed),
        "lists": unpublished_lists(member.system) if member.may(Permission.DECIDE) else [],
        "steps": _first_steps(member, waiting) if is_new else None,
        "today": timezone.localdate(),
    }
    return render(request, "home/home.html", context)


urlpatterns = [path("", home, name="home"), path("", include("plans.views.orders.urls"))]
