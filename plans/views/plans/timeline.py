"""The timeline of plans, one plan's page, and what can be done to a plan."""

import json
from collections import defaultdict
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions import proposal_forms, publishing, undoing
from plans.domain.errors import RuncardError
from plans.domain.timeline import precedence
from plans.exporting.catalogue import find_plan
from plans.models import AuditEvent, Plan, Proposal
from plans.models.signatures import SignedAnswers
from plans.queries.same_answers import reissue_with_same_answers
from plans.views.access import reported, status_of, system_view
from plans.views.plans.differences import Comparison
from plans.views.plans.forms import PeriodicReviewForm, in_a_year
from plans.views.plans.states import Timeline


@system_view(Permission.READ_PLANS)
def plans(request: HttpRequest, member: Membership) -> HttpResponse:
    """Show what dispatch used and will use, with the plans that it never did folded away."""
    timeline = Timeline(member.system)
    page = Paginator(timeline.periods[::-1], 25).get_page(request.GET.get("page"))
    links = Plan.proposals.through.objects.filter(plan__in=[period.plan for period in page])
    titles = defaultdict(list)
    for plan, title in links.order_by("proposal__number").values_list("plan", "proposal__title"):
        titles[plan].append(title)
    approved = Proposal.objects.visible_to(member).ready_to_publish()
    context = {
        "timeline": timeline,
        "page_obj": page,
        "rows": [(each, timeline.state_of(each), titles[each.plan.pk]) for each in page],
        "superseded": [(plan, timeline.state(plan)) for plan in timeline.superseded],
        "approved": approved,
        "review": timeline.review_date(),
    }
    return render(request, "plans/timeline.html", context)


@system_view(Permission.READ_PLANS)
def plan(request: HttpRequest, member: Membership, number: int) -> HttpResponse:
    return show_plan(request, member, number)


def show_plan(
    request: HttpRequest, member: Membership, number: int, status: int = 200, **extra: Any
) -> HttpResponse:
    """Render a plan's page, with `extra` for a form that was refused."""
    plan = find_plan(member.system, number)
    timeline, document = Timeline(member.system), plan.read()
    base, original, ended, successor = (
        timeline.by_key.get(key or 0)
        for key in (plan.base_id, plan.original_id, plan.ends_id, plan.replaced_by_id)
    )
    can_withdraw = plan in timeline.withdrawable
    context = {
        "plan": plan,
        "document": document,
        "state": timeline.state(plan),
        "base": base,
        "original": original,
        "ended": ended,
        "successor": successor,
        "goes_on_as": reissue_with_same_answers(plan),
        "can_undo": _can_undo(member, plan, timeline),
        "comparison": base and Comparison(base.content, plan.content, request.GET),
        "approvals": [document.approvals[n] for n in document.proposals],
        "earlier": [a for n, a in document.approvals.items() if n not in document.proposals],
        "reviews": plan.reviews.select_related("by__user"),
        "next_review": plan.next_review(),
        "can_withdraw": can_withdraw,
        "has_later": precedence(plan)
        < max(map(precedence, timeline.live), default=precedence(plan)),
        "signed_at_stops": _signed_at_stops(member, plan),
        "can_review": plan == timeline.regular,
        "can_end": plan.is_temporary and timeline.current and timeline.current.plan == plan,
        "can_amend": plan in timeline.unfinished_temporary,
        "can_restore": plan not in [p for p in timeline.live if not p.is_temporary][-1:],
        "review_form": PeriodicReviewForm(initial={"next_review": in_a_year()}),
    }
    return render(request, "plans/plan.html", context | extra, status=status)


def _can_undo(member: Membership, plan: Plan, timeline: Timeline) -> bool:
    """Tell whether the page offers to undo the plan's proposals. A first plan has no earlier."""
    if not member.may(Permission.DRAFT) or plan.withdrawn_at or plan.base_id is None:
        return False
    return not plan.is_temporary or plan in timeline.unfinished_temporary


def _signed_at_stops(member: Membership, plan: Plan) -> list[tuple[AuditEvent, list[str]]]:
    """Return each event at which answers of this plan were signed as they would be, in words."""
    if not member.may(Permission.READ_PROPOSALS):
        return []
    signed = SignedAnswers.objects.filter(plan=plan.original_key).values("sequence")
    events = plan.system.events.filter(sequence__in=signed, plan_number__lte=plan.number)
    return [(event, json.loads(event.details)["lines"]) for event in events]


@system_view(Permission.DECIDE, "GET", "POST")
def review(request: HttpRequest, member: Membership, number: int) -> HttpResponse:
    """Record a periodic review from the plan's own page."""
    plan = find_plan(member.system, number)
    if request.method == "POST":
        form = PeriodicReviewForm(request.POST)
        if not form.is_valid():
            messages.error(request, "The review was not recorded. Look at the form below.")
            return show_plan(request, member, number, 400, review_form=form)
        try:
            if not plan.reviews.filter(**form.cleaned_data).exists():
                publishing.record_review(by=member, plan=plan, **form.cleaned_data)
        except RuncardError as error:
            messages.error(request, str(error))
            return show_plan(request, member, number, status_of(error), review_form=form)
        messages.success(request, "The review is recorded. The plan is unchanged.")
    return redirect(f"{plan.get_absolute_url()}?{request.GET.urlencode()}".rstrip("?"))


@system_view(Permission.MANAGE, "POST")
def restore(request: HttpRequest, member: Membership, number: int) -> HttpResponse:
    """Draft a proposal that goes back to this plan."""
    plan = find_plan(member.system, number)
    with reported(request):
        proposal = proposal_forms.restore_once(by=member, plan=plan)
        messages.success(
            request, f"This draft would restore plan {number}. Nothing has changed yet."
        )
        return redirect(proposal)
    return redirect(plan)


@system_view(Permission.DRAFT, "POST")
def undo(request: HttpRequest, member: Membership, number: int) -> HttpResponse:
    """Draft the reverse of the published proposal with this number."""
    proposal = get_object_or_404(Proposal.objects.visible_to(member), number=number)
    with reported(request):
        draft = undoing.undo_proposal(by=member, proposal=proposal)
        messages.success(
            request, f"This would undo proposal {number}. Nothing has changed for dispatch yet."
        )
        return redirect(draft)
    return redirect(proposal)
