"""Files of published plans, change lists, and previews of drafts."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions.deliveries import record_download
from plans.domain.layouts.profiles import ProfileError
from plans.exporting.builtin_profiles import FLAT
from plans.exporting.catalogue import find_plan, find_profile, profiles_of
from plans.exporting.exportable import of_draft, of_plan
from plans.exporting.files import change_list, change_worksheet, export
from plans.models import Plan, Proposal
from plans.views.access import system_view
from plans.views.downloading import attachment


@system_view(Permission.READ_PLANS)
def download_plan(request: HttpRequest, member: Membership, number: int) -> HttpResponse:
    plan, given = find_plan(member.system, number), request.GET
    profile = find_profile(profiles_of(member.system), given.get("profile"))
    file = export(of_plan(plan), given.get("format", "csv"), profile, given.get("zone", ""))
    for warning in file.warnings:
        messages.warning(request, f"{file.name}: {warning}")
    if request.method == "GET":
        record_download(agency=member.agency, plan=plan)
    return attachment(file.name, file.data, file.media_type)


@system_view(Permission.READ_PLANS)
def layout_page(request: HttpRequest, member: Membership, number: int) -> HttpResponse:
    """Show one profile's loading steps, and all that its file loses, before it is downloaded."""
    plan, zone = find_plan(member.system, number), request.GET.get("zone", "")
    profile = find_profile(profiles_of(member.system), request.GET.get("profile")) or FLAT
    context: dict[str, Any] = {"plan": plan, "profile": profile, "zone": zone}
    others = Plan.objects.of(member.system).exclude(pk=plan.pk)
    context["previous"] = {str(each.number): each for each in others}.get(
        request.GET.get("from", "")
    )
    try:
        context["warnings"] = export(of_plan(plan), "csv", profile, zone).warnings
    except ProfileError as error:
        context["problems"] = str(error).splitlines()
    template = "layout_notes" if "HX-Request" in request.headers else "layout"
    return render(request, f"cad/{template}.html", context)


@system_view(Permission.READ_PLANS)
def download_changes(request: HttpRequest, member: Membership, old: int, new: int) -> HttpResponse:
    before, plan, given = find_plan(member.system, old), find_plan(member.system, new), request.GET
    if profile := find_profile(profiles_of(member.system), given.get("profile")):
        format, zone = given.get("format", "csv"), given.get("zone", "")
        file = change_worksheet(before, plan, profile, format, zone)
    else:
        file = change_list(before, plan)
    if request.method == "GET":
        record_download(agency=member.agency, plan=plan)
    return attachment(file.name, file.data, file.media_type)


@system_view(Permission.READ_PROPOSALS)
def download_draft(request: HttpRequest, member: Membership, number: int) -> HttpResponse:
    proposal = get_object_or_404(Proposal.objects.visible_to(member), number=number)
    file = export(of_draft(proposal), request.GET.get("format", "pdf"))
    return attachment(file.name, file.data, file.media_type)
