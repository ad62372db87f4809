"""A system's first page: what holds, what comes next, and what waits for this person."""

from typing import NamedTuple

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import include, path
from django.utils import timezone

from agencies.models import Membership
from agencies.roles import Permission, Role
from plans.models import Proposal
from plans.models.proposals import OPEN, Status
from plans.queries.orders import requests_to
from plans.queries.permissions import TASKS, ProposalRights
from plans.queries.surges import surges_of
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
    """Return what the proposal asks of this person now, if anything."""
    is_recommended = bool(vars(proposal)["recommended"])
    return ProposalRights(member, proposal).task(is_recommended=is_recommended)


@system_view(Permission.READ_PLANS)
def home(request: HttpRequest, member: Membership) -> HttpResponse:
    timeline = Timeline(member.system)
    waiting = list(listed(member).filter(status__in=OPEN).order_by("-urgent", "updated_at"))
    tasks = [Task(verb, proposal) for proposal in waiting if (verb := _verb(member, proposal))]
    tasks.sort(key=lambda task: TASKS.index(task.verb))
    mine = {task.proposal for task in tasks}
    followed = [p for p in waiting if p not in mine and member.district in (None, p.agency)]
    directors = Membership.objects.current().filter(system=member.system, role=Role.DIRECTOR)
    reads = member.may(Permission.READ_PROPOSALS)
    context = {
        "timeline": timeline,
        "document": timeline.current.plan.read() if timeline.current else None,
        "review": timeline.review_date(),
        "tasks": tasks[:_SHOWN],
        "more_tasks": len(tasks[_SHOWN:]),
        "moved": moved_for(member),
        "elsewhere": sum(proposal.status == Status.SUBMITTED for proposal in followed),
        "lists": unpublished_lists(member.system) if member.may(Permission.DECIDE) else [],
        "surges": surges_of(member.system, timeline.now) if reads else [],
        "has_director": directors.exists(),
        "requests": requests_to(member),
        "today": timezone.localdate(),
    }
    return render(request, "home/home.html", context)


urlpatterns = [path("", home, name="home"), path("", include("plans.views.orders.urls"))]
