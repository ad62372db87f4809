"""Publishing in three steps: choose, preview, confirm. The choices travel in the query."""

from datetime import datetime
from typing import Any, NamedTuple

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from agencies.models import Membership, System
from agencies.reauthentication import reauthenticated
from agencies.roles import Permission
from plans.actions import publishing
from plans.actions.publishing import Preview
from plans.domain.comparing.summaries import list_changes
from plans.domain.drafting.changes import ConflictError
from plans.domain.errors import RuncardError
from plans.domain.timeline import periods
from plans.domain.times import show_instant
from plans.models import Plan
from plans.models.proposals import Status
from plans.queries.draft_content import base_plan, brought_up_to_date
from plans.queries.plan_issues import TemporaryConflictError
from plans.views.access import status_of, system_view
from plans.views.plans.differences import Comparison
from plans.views.plans.forms import AT_ONCE, ENDS, PublishForm
from plans.views.plans.states import Timeline


class Unsaved(NamedTuple):
    """A plan that the publication would make, under the number that it would get."""

    number: int
    effective_from: datetime
    effective_until: datetime | None

    def __str__(self) -> str:
        return f"{'Temporary plan' if self.effective_until else 'Plan'} {self.number}"


def unpublished_lists(system: System) -> list[str]:
    """What the next plan carries without any proposal, such as a new agency."""
    plan = base_plan(system)
    return list_changes(plan.content, brought_up_to_date(system, plan.content)) if plan else []


def _form(request: HttpRequest, member: Membership, *, bound: bool = True) -> PublishForm:
    waiting = member.system.proposals.filter(status=Status.APPROVED)
    approved = list(waiting.select_related("approval", "agency").order_by("number"))
    timeline = Timeline(member.system)
    if bound:
        return PublishForm(request.GET, timeline, approved)
    initial: dict[str, Any] = {"proposals": [proposal.number for proposal in approved]}
    if "urgent" in request.GET:
        initial = {"proposals": request.GET.getlist("urgent"), "when": AT_ONCE}
    elif "end" in request.GET:
        initial = {"overlap": ENDS, "when": AT_ONCE}
        if review := timeline.review_date():
            initial |= {} if review.is_due else {"review_date": review.due}
    return PublishForm(None, timeline, approved, initial=initial)


def _choose(
    request: HttpRequest, form: PublishForm, error: RuncardError | None = None, status: int = 200
) -> HttpResponse:
    conflicts = error.conflicts if isinstance(error, ConflictError) else []
    context = {
        "form": form,
        "timeline": form.timeline,
        "error": error,
        "concerned": sorted({conflict.proposal for conflict in conflicts}),
        "temporary_conflict": isinstance(error, TemporaryConflictError),
        "lists": unpublished_lists(form.timeline.system),
        "reason": request.POST.get("reason") or request.GET.get("reason", ""),
    }
    return render(request, "plans/publish.html", context, status=status)


@system_view(Permission.DECIDE)
def choose(request: HttpRequest, member: Membership) -> HttpResponse:
    return _choose(request, _form(request, member, bound="when" in request.GET))


@system_view(Permission.DECIDE)
def preview(request: HttpRequest, member: Membership) -> HttpResponse:
    if "when" not in request.GET:
        return redirect("publish", member.system.slug)
    return _preview(request, member)


def _preview(
    request: HttpRequest, member: Membership, refusal: RuncardError | None = None
) -> HttpResponse:
    status = status_of(refusal) if refusal else 200
    form = _form(request, member)
    if not form.is_valid():
        return _choose(request, form, status=status)
    publication = form.publication()
    try:
        preview = publishing.preview_publication(member.system, publication)
    except RuncardError as error:
        return _choose(request, form, error, status)
    issue, timeline = preview.issue, form.timeline
    # Ending a temporary plan changes the answers that it gave, not those of the plan beneath.
    ended = Plan.objects.of(member.system).at(issue.starts) if issue.ends else None
    against = ended or (issue.base.plan if issue.base else None)
    before = against.content if against else None
    context = {
        "preview": preview,
        "error": refusal,
        "publication": publication,
        "against": against,
        "ended": ended,
        "before": before,
        "comparison": Comparison(before, issue.content, request.GET),
        "left_out": [each for each in form.approved + form.filings if each not in issue.proposals],
        "reason": request.POST.get("reason") or request.GET.get("reason", ""),
        **_consequences(preview, timeline),
    }
    return render(request, "plans/preview.html", context, status=status)


def _consequences(preview: Preview, timeline: Timeline) -> dict[str, Any]:
    """The other plans that it makes or takes away, and the timeline that results."""
    schedule = preview.schedule
    last = max((plan.number for plan in timeline.plans), default=0)
    made = {
        issue: Unsaved(number, issue.starts, issue.until)
        for number, issue in enumerate(schedule.issues, last + 1)
    }
    gone = {*preview.withdrawn, *schedule.replaced}
    after: list[Any] = [*(plan for plan in timeline.live if plan not in gone), *made.values()]
    return {
        "new": made[preview.issue],
        "reissued": [(plan, made[by] if by else None) for plan, by in schedule.replaced.items()],
        "continued": [
            plan
            for issue, plan in made.items()
            if issue is not preview.issue and issue not in schedule.replaced.values()
        ],
        "periods": [p for p in periods(after) if p.is_open(timeline.now)],
    }


@system_view(Permission.DECIDE, "GET", "POST")
@reauthenticated
def confirm(request: HttpRequest, member: Membership) -> HttpResponse:
    if request.method != "POST":
        url = reverse("publish_preview", args=[member.system.slug])
        return redirect(f"{url}?{request.GET.urlencode()}")
    form = _form(request, member)
    if not form.is_valid():
        return _choose(request, form, status=400)
    publication = form.publication(request.POST.get("reason", ""))
    try:
        plan = publishing.publish(
            by=member, publication=publication, seen=request.POST.get("seen", "")
        )
    except RuncardError as error:
        return _preview(request, member, error)
    when = show_instant(plan.effective_from, member.system.tz)
    soon = "" if publication.effective_from else " That is within a few seconds."
    messages.success(request, f"{plan} is published, effective {when}.{soon}")
    return redirect(plan)
