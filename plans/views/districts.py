"""Fire districts beside the standard: one matrix of all, and a home for each."""

from collections import Counter
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.utils import timezone

from agencies.models import Agency, Membership, System
from agencies.roles import Permission
from plans.actions.deviations import drop_deviations, keep_deviations
from plans.domain.codes import LEVELS, appendix_order
from plans.domain.comparing.deviations import Moved, count_by_level, deviations
from plans.domain.comparing.diff import DOWN, OTHER, UP, Difference, diff, group_differences
from plans.domain.content import Content
from plans.domain.responses import FIRST_RESPONSE
from plans.models import Proposal
from plans.models.deviations import moved_deviations, situation_of
from plans.models.plans import read_plans
from plans.queries.draft_content import base_plan
from plans.queries.periods import open_periods
from plans.views.access import reported, system_view
from plans.views.plan_shown import plan_shown

WAYS = {DOWN: "less", UP: "more", OTHER: "other"}


def matrix(content: Content, found: list[Difference], agencies: list[str]) -> dict[str, Any]:
    """Return what districts/counts.html shows: each agency's deviations, by level."""
    counts = count_by_level(found)
    levels = dict(reversed(LEVELS.items()))
    if any(code.local for code in content.determinants):
        levels[""] = "Local types"
    rows = [
        {
            "code": agency,
            "name": content.agencies[agency],
            "cells": [
                {"level": level, "name": name}
                | {word: counts[agency, level, way] for way, word in WAYS.items()}
                for level, name in levels.items()
            ],
        }
        for agency in agencies
    ]
    return {"levels": levels, "rows": rows}


@system_view(Permission.READ_PROPOSALS)
def districts(request: HttpRequest, member: Membership) -> HttpResponse:
    plan = plan_shown(member.system)
    context: dict[str, Any] = {"plan": plan}
    if plan:
        content = plan.content
        agencies = list(content.agencies)
        context["matrix"] = matrix(content, deviations(content, agencies), agencies)
    return render(request, "districts/matrix.html", context)


@system_view(Permission.READ_PROPOSALS)
def district(request: HttpRequest, member: Membership, agency: str) -> HttpResponse:
    system = member.system
    found = get_object_or_404(system.agencies, code=agency, kind=Agency.Kind.FIRE)
    plan, last = plan_shown(system), base_plan(system)
    context: dict[str, Any] = {
        "agency": found,
        "plan": plan,
        "may_draft": member.may(Permission.DRAFT) and member.district in (None, found),
        "submissions": Proposal.objects.visible_to(member).filter(agency=found)[:10],
        "upcoming": upcoming_changes(system, agency),
    }
    if last:
        context |= {"latest": last.content, "moved": _moved(system, last.content, agency)}
    if plan and agency in plan.content.agencies:
        context |= _beside_the_standard(plan.content, agency, request.GET.get("show"))
    return render(request, "districts/district.html", context)


def _moved(system: System, content: Content, agency: str) -> list[tuple[str, Moved]]:
    moved = moved_deviations(system, content)
    return [(situation_of(each), each) for each in moved if each.rule.cell.responder == agency]


def _beside_the_standard(content: Content, agency: str, show: str | None) -> dict[str, Any]:
    """Return a district's deviations in one direction, by default less; or its whole plan."""
    differing = deviations(content, [agency])
    by_way = {way: [each for each in differing if each.direction == way] for way in WAYS}
    if show is None:
        show = next((way for way in WAYS if by_way[way]), UP)
    if show not in (*WAYS, "all"):
        raise Http404
    shown = _side_by_side(content, agency) if show == "all" else by_way[show]
    return {
        "content": content,
        "matrix": matrix(content, differing, [agency]),
        "show": show,
        "counts": {way: len({each.code for each in by_way[way]}) for way in WAYS},
        "lines": group_differences(shown),
    }


@system_view(Permission.DRAFT, "POST")
def decide_moved(request: HttpRequest, member: Membership, agency: str) -> HttpResponse:
    situations = request.POST.getlist("situation")
    with reported(request):
        if request.POST.get("decision") == "keep":
            keep_deviations(by=member, situations=situations)
            messages.success(request, "Kept. No answer changes.")
        elif draft := drop_deviations(by=member, situations=situations):
            messages.success(request, "Dropped in your draft. Give a reason and submit it.")
            return redirect(draft)
    return redirect("district", member.system.slug, agency)


def moved_for(member: Membership) -> list[tuple[str, int]]:
    """Return how many deviations each district has to keep or drop. A district sees its own."""
    system, own = member.system, member.district
    if not (own or member.may(Permission.DECIDE)):
        return []
    last = base_plan(system)
    if last is None:
        return []
    moved = moved_deviations(system, last.content)
    counts = Counter(each.rule.cell.responder for each in moved)
    return sorted((code, n) for code, n in counts.items() if own is None or own.code == code)


def _side_by_side(content: Content, agency: str) -> list[Difference]:
    return [
        Difference(code, zone, agency, answers[FIRST_RESPONSE], answers[agency], OTHER)
        for code in sorted((*content.level_codes, *content.codes), key=appendix_order)
        for zone in content.zones
        for answers in [content.resolve(code, zone)]
    ]


def upcoming_changes(system: System, agency: str) -> list[dict[str, Any]]:
    """Return each period ahead in which what the agency sends changes."""
    ahead = open_periods(system, timezone.now())
    if len(ahead) < 2:
        return []
    contents = [document.content for document in read_plans(period.plan for period in ahead)]
    found = []
    for period, old, new in zip(ahead[1:], contents, contents[1:], strict=False):
        if lines := group_differences(d for d in diff(old, new) if d.responder == agency):
            found.append({"period": period, "content": new, "lines": lines})
    return found


urlpatterns = [
    path("districts/", districts, name="districts"),
    path("districts/<str:agency>/", district, name="district"),
    path("districts/<str:agency>/decide/", decide_moved, name="decide_moved"),
]
