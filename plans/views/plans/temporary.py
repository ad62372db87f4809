"""Amending, extending and ending a temporary plan."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone

from agencies.models import Membership
from agencies.reauthentication import reauthenticated
from agencies.roles import Permission
from plans.actions import temporary_plans
from plans.domain.errors import RuncardError
from plans.exporting.catalogue import find_plan
from plans.models import Plan
from plans.queries.periods import current_issue, has_begun
from plans.queries.plan_issues import StopError
from plans.queries.publication import preview_publication
from plans.views.access import reported, status_of, system_view
from plans.views.plans.amend_form import AmendForm
from plans.views.plans.differences import Comparison
from plans.views.plans.publish import preview_url
from plans.views.plans.states import Timeline


def _over(request: HttpRequest, plan: Plan) -> HttpResponse:
    messages.error(request, f"{plan} is not a running or scheduled temporary plan.")
    return redirect(plan)


@system_view(Permission.DECIDE, "GET", "POST")
@reauthenticated
def amend(request: HttpRequest, member: Membership, number: int) -> HttpResponse:
    """Show the form and its preview, whose choices are in the query. A POST publishes them."""
    plan, timeline = find_plan(member.system, number), Timeline(member.system)
    issue = current_issue(plan, timeline.now)
    if issue is None:
        return _over(request, plan)
    form = AmendForm(request.GET if "reason" in request.GET else None, timeline, issue)
    context: dict[str, Any] = {"plan": issue, "form": form}
    status = 400 if request.method == "POST" else 200
    if form.is_valid():
        try:
            if request.method == "POST":
                return _publish(request, member, form)
        except RuncardError as error:
            context["error"], status = error, status_of(error)
        context["comparison"] = Comparison(issue.content, form.result(), request.GET)
        context["expected_digest"] = temporary_plans.amendment_digest(issue, form.picked)
    return render(request, "plans/amend.html", context, status=status)


def _publish(request: HttpRequest, member: Membership, form: AmendForm) -> HttpResponse:
    """Sign and publish an amendment, or submit it where a second person must sign."""
    data, issue = form.cleaned_data, form.issue
    asked = {"by": member, "plan": issue, "values": data["values"], "reason": data["reason"]}
    if data["values"] and member.system.second_person:
        proposal = temporary_plans.propose_amendment(**asked)
        messages.success(
            request,
            "The changed responses are submitted for a second director to approve. "
            "The temporary plan and its end are as they were until then.",
        )
        return redirect(proposal)
    try:
        amended = temporary_plans.amend_temporary(
            **asked,
            proposals=form.picked,
            until=data["until"],
            expected_digest=request.POST.get("expected_digest", ""),
        )
    except StopError:
        # The publishing preview has the ways on, and takes only signed proposals.
        signed = []
        if data["values"]:
            signed.append(temporary_plans.propose_amendment(**asked))
        publication = temporary_plans.amendment(
            issue, [*form.picked, *signed], data["until"], form.timeline.now, data["reason"]
        )
        if data["until"] and data["until"] < form.ends:
            messages.warning(request, "The earlier end was not set. Set it once this is settled.")
        return redirect(preview_url(member.system, publication))
    messages.success(request, "The temporary plan is amended.")
    return redirect(amended)


@system_view(Permission.MANAGE, "POST")
def draft(request: HttpRequest, member: Membership, number: int) -> HttpResponse:
    """Open the table on this person's draft against a temporary plan."""
    plan = find_plan(member.system, number)
    with reported(request):
        proposal = temporary_plans.amendment_draft(by=member, plan=plan)
        return redirect(f"{reverse('table', args=[member.system.slug])}?draft={proposal.number}")
    return redirect(plan)


@system_view(Permission.DECIDE, "GET", "POST")
@reauthenticated
def end(request: HttpRequest, member: Membership, number: int) -> HttpResponse:
    """Show what comes back when a temporary plan ends now. A POST ends it."""
    plan = find_plan(member.system, number)
    issue = current_issue(plan, timezone.now())
    if issue is None:
        return _over(request, plan)
    if request.method == "GET" and not has_begun(issue, timezone.now()):
        return redirect("plan_withdraw_preview", member.system.slug, issue.number)
    reason = request.POST.get("reason", "")
    context: dict[str, Any] = {"plan": issue, "reason": reason}
    status = 200
    if request.method == "POST":
        try:
            regular = temporary_plans.end_temporary(by=member, plan=issue, reason=reason)
        except RuncardError as error:
            context["error"], status = error, status_of(error)
        else:
            fate = "ends within a few seconds" if regular else "is withdrawn"
            messages.success(request, f"{issue} {fate}. The regular plan holds.")
            return redirect("plans", member.system.slug)
    publication = temporary_plans.ending_now(issue, timezone.now(), reason)
    try:
        preview = preview_publication(member.system, publication)
    except StopError:
        return redirect(preview_url(member.system, publication))
    except RuncardError as error:
        messages.error(request, str(error))
        return redirect(issue)
    context["filings"] = preview.issue.proposals
    context["comparison"] = Comparison(issue.content, preview.issue.content, request.GET)
    return render(request, "plans/end.html", context, status=status)
