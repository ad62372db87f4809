"""Publishing in three steps: choose, preview, confirm. The choices travel in the query."""

from functools import partial
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse

from agencies.models import Membership, System
from agencies.reauthentication import reauthenticated
from agencies.roles import Permission
from plans.actions import publishing
from plans.domain.comparing.summaries import list_changes
from plans.domain.errors import RuncardError
from plans.domain.times import show_instant
from plans.models import Plan, Proposal
from plans.models.orders import order_of
from plans.models.proposals import Status
from plans.queries.draft_content import base_plan, brought_up_to_date
from plans.queries.plan_issues import StopError, TemporaryConflictError, TemporaryOverlapError
from plans.queries.publication import Preview, Publication, can_run_again, preview_publication
from plans.views.access import status_of, system_view
from plans.views.plans.consequences import Consequences
from plans.views.plans.differences import Comparison
from plans.views.plans.forms import AT_ONCE, ENDS, PublishForm, query_for
from plans.views.plans.list_edit_rows import list_edit_rows
from plans.views.plans.states import Timeline
from plans.views.plans.ways_on import OverlapView, PublishingStopView, changed_query


def preview_url(system: System, publication: Publication) -> str:
    """Return the address that previews a publication, or shows why it stops and the ways on."""
    return f"{reverse('publish_preview', args=[system.slug])}?{query_for(system, publication)}"


def unpublished_lists(system: System) -> list[str]:
    """Return what the next plan would carry without any proposal, such as a new agency."""
    plan = base_plan(system)
    if plan is None:
        return []
    today = brought_up_to_date(system, plan.content)
    if today is plan.content:
        return []
    return list_changes(plan.content, today)


def _approved(system: System) -> list[Proposal]:
    approved = Proposal.objects.filter(system=system).ready_to_publish()
    return list(approved.select_related("approval", "agency", "order"))


def _is_regular(proposal: Proposal) -> bool:
    """Tell whether a proposal is meant for the next regular plan, and must be picked for it."""
    order = order_of(proposal)
    return not (proposal.filed or proposal.amends_id or (order and order.hours))


def _bound_form(timeline: Timeline, query: QueryDict) -> PublishForm:
    """Return the form for a query, which may also name a prepared surge or one that has run."""
    offered = _approved(timeline.system)
    asked = set(query.getlist("proposals")) - {str(each.number) for each in offered}
    if asked:
        signed = timeline.system.proposals.filter(status__in=(Status.APPROVED, Status.PUBLISHED))
        for each in signed.order_by("number"):
            if str(each.number) not in asked:
                continue
            if each.status == Status.APPROVED or can_run_again(each, timeline.now):
                offered.append(each)
    return PublishForm(query, timeline, offered)


def _new_form(timeline: Timeline, query: QueryDict) -> PublishForm:
    """Return the form with what the director most likely came to publish."""
    approved = _approved(timeline.system)
    regular = [each.number for each in approved if _is_regular(each)]
    amendments = [each.number for each in approved if each.amends_id]
    initial: dict[str, Any] = {"proposals": regular}
    if "urgent" in query:
        initial = {"proposals": query.getlist("urgent"), "when": AT_ONCE}
    elif "end" in query:
        initial = {"overlap": ENDS, "when": AT_ONCE}
    elif amendments and not regular:
        initial = {"proposals": amendments, "when": AT_ONCE}
    return PublishForm(None, timeline, approved, initial=initial)


def _goes_through(timeline: Timeline, query: QueryDict) -> bool:
    """Tell whether the publication in a query could be confirmed."""
    form = _bound_form(timeline, query)
    if not form.is_valid():
        return False
    try:
        preview_publication(timeline.system, form.publication())
    except RuncardError:
        return False
    return True


def _typed_reason(request: HttpRequest) -> str:
    return request.POST.get("reason") or request.GET.get("reason", "")


def _choose(
    request: HttpRequest, form: PublishForm, error: RuncardError | None = None, status: int = 200
) -> HttpResponse:
    """Render the form, under the stop or the error that its choices met."""
    system = form.timeline.system
    context: dict[str, Any] = {
        "form": form,
        "timeline": form.timeline,
        "review": form.timeline.review_date(),
        "temporary_conflict": isinstance(error, TemporaryConflictError),
        "lists": unpublished_lists(system),
        "reason": _typed_reason(request),
    }
    address = reverse("publish_preview", args=[system.slug])
    if isinstance(error, StopError):
        tried = partial(_goes_through, form.timeline)
        context["stop"] = PublishingStopView(error, form.timeline, address, request.GET, tried)
    elif isinstance(error, TemporaryOverlapError):
        context["overlap"] = OverlapView(error, form.timeline, address, request.GET)
    else:
        context["error"] = error
    return render(request, "plans/publish.html", context, status=status)


@system_view(Permission.DECIDE)
def choose(request: HttpRequest, member: Membership) -> HttpResponse:
    """Show the form: new, or with the choices in the query."""
    make_form = _bound_form if "when" in request.GET else _new_form
    return _choose(request, make_form(Timeline(member.system), request.GET))


@system_view(Permission.DECIDE)
def preview(request: HttpRequest, member: Membership) -> HttpResponse:
    if "when" not in request.GET:
        return redirect("publish", member.system.slug)
    return _preview(request, member)


def _preview(
    request: HttpRequest, member: Membership, refusal: RuncardError | None = None
) -> HttpResponse:
    """Render the preview, or else the form with what stops it. `refusal` met a confirmation."""
    status = status_of(refusal) if refusal else 200
    form = _bound_form(Timeline(member.system), request.GET)
    if not form.is_valid():
        return _choose(request, form, status=status)
    publication = form.publication()
    try:
        preview = preview_publication(member.system, publication)
    except RuncardError as error:
        return _choose(request, form, error, status)
    issue = preview.issue
    against = _compared_with(member.system, preview)
    before = against.content if against else None
    consequences = Consequences(preview.schedule, preview.withdrawn, form.timeline, form.left_out)
    picked = request.GET.getlist("proposals")
    context = {
        "preview": preview,
        "error": refusal,
        "publication": publication,
        "against": against,
        "ended": issue.ends and against,
        "amended": issue.repeats and against,
        "before": before,
        "comparison": Comparison(before, issue.content, request.GET),
        "left_out": [each for each in form.approved if each not in issue.proposals],
        "waiting": [
            (filing, changed_query(request.GET, proposals=[*picked, filing.proposal.number]))
            for filing in preview.waiting
        ],
        "list_edits": list_edit_rows(preview.schedule.list_edits, issue.content, request.GET),
        "all_edits_query": changed_query(request.GET, without=[], no_lists=""),
        "no_edits_query": changed_query(request.GET, without=[], no_lists="on"),
        "is_overdue": issue.review_date < issue.starts.astimezone(member.system.tz).date(),
        "reason": _typed_reason(request),
        "consequences": consequences,
        "new": consequences.made[issue],
    }
    return render(request, "plans/preview.html", context, status=status)


def _compared_with(system: System, preview: Preview) -> Plan | None:
    """Return the plan whose answers the new one changes: its base, or what it ends or amends."""
    issue = preview.issue
    if issue.repeats:
        return issue.repeats.plan
    if issue.ends:
        return Plan.objects.of(system).at(issue.starts)
    return issue.base_plan


@system_view(Permission.DECIDE, "GET", "POST")
@reauthenticated
def confirm(request: HttpRequest, member: Membership) -> HttpResponse:
    """Publish exactly what the preview showed."""
    if request.method != "POST":
        url = reverse("publish_preview", args=[member.system.slug])
        return redirect(f"{url}?{request.GET.urlencode()}")
    form = _bound_form(Timeline(member.system), request.GET)
    if not form.is_valid():
        return _choose(request, form, status=400)
    publication = form.publication(request.POST.get("reason", ""))
    try:
        plan = publishing.publish(
            by=member, publication=publication, expected_digest=request.POST.get("seen", "")
        )
    except RuncardError as error:
        return _preview(request, member, error)
    when = show_instant(plan.effective_from, member.system.tz)
    message = f"{plan} is published, effective {when}."
    if publication.effective_from is None:
        message += " That is within a few seconds."
    messages.success(request, message)
    return redirect(plan)
