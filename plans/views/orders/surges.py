"""Starting, ending and retiring a prepared surge from Home."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from agencies.models import Membership
from agencies.reauthentication import reauthenticated
from agencies.roles import Permission
from plans.actions import surges, temporary_plans
from plans.domain.errors import OutOfDate, RuncardError
from plans.domain.times import show_instant
from plans.queries.plan_issues import StopError
from plans.queries.surges import surges_of
from plans.views.access import reported, system_view
from plans.views.plans.publish import preview_url
from plans.views.proposals.page import find_proposal


def _hours(request: HttpRequest) -> int | None:
    typed = request.POST.get("hours", "").strip()
    if not typed:
        return None
    if not (typed.isascii() and typed.isdecimal() and len(typed) < 6):
        raise RuncardError("Give the surge's length as a whole number of hours.")
    return int(typed)


@system_view(Permission.DECIDE, "GET", "POST")
@reauthenticated
def start(request: HttpRequest, member: Membership, number: int) -> HttpResponse:
    proposal, system = find_proposal(member, number), member.system
    if request.method == "POST":
        with reported(request):
            hours, seen = _hours(request), request.POST.get("seen", "")
            try:
                plan = surges.start_surge(
                    by=member, proposal=proposal, hours=hours, expected_digest=seen
                )
            except StopError:
                publication = surges.surge_publication(proposal, hours, timezone.now())
                return redirect(preview_url(system, publication))
            until = show_instant(plan.effective_until or plan.effective_from, system.tz)
            messages.success(
                request, f"The surge is started as {str(plan).lower()}, until {until}."
            )
    return redirect("home", system.slug)


@system_view(Permission.DECIDE, "GET", "POST")
@reauthenticated
def end(request: HttpRequest, member: Membership, number: int) -> HttpResponse:
    proposal, system = find_proposal(member, number), member.system
    if request.method == "POST":
        with reported(request):
            kept = surges_of(system, timezone.now())
            plan = next((each.plan for each in kept if each.proposal == proposal), None)
            if plan is None:
                raise OutOfDate("That surge is not running, so nothing was done.")
            try:
                temporary_plans.end_temporary(by=member, plan=plan, reason="Surge ended")
            except StopError:
                return redirect(preview_url(system, temporary_plans.ending(None, "Surge ended")))
            messages.success(request, "The surge is ended. The regular plan holds again.")
    return redirect("home", system.slug)


@system_view(Permission.DECIDE, "GET", "POST")
def retire(request: HttpRequest, member: Membership, number: int) -> HttpResponse:
    proposal = find_proposal(member, number)
    if request.method == "POST":
        with reported(request):
            surges.retire_surge(by=member, proposal=proposal)
            messages.success(request, "The surge is no longer kept ready.")
    return redirect("home", member.system.slug)
