"""Steps that a brief offers: include the rest, ask the districts, sign and schedule."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions import orders, own_changes
from plans.actions.proposal_steps import require_seen
from plans.domain.errors import RuncardError
from plans.domain.times import show_instant
from plans.models import Proposal
from plans.models.orders import is_surge
from plans.queries.brief import Brief
from plans.queries.orders import timing_of
from plans.views.access import system_view
from plans.views.orders.forms import TimingForm, timing_form
from plans.views.orders.page import ask
from plans.views.plans.publish import preview_url
from plans.views.plans.states import Timeline
from plans.views.proposals.page import find_proposal
from plans.views.proposals.steps import save_description, step


@step(Permission.DRAFT)
def comply(request: HttpRequest, member: Membership, proposal: Proposal) -> str | HttpResponse:
    """Include what still does not comply, or ask the districts that file their own plans."""
    seen = request.POST.get("seen", "")
    require_seen(proposal, seen, proposal.digest())
    compliance = Brief(proposal).compliance
    if compliance and "ask" in request.POST:
        ask(request, member, compliance, proposal.rationale)
        return redirect(proposal)
    if compliance is None or compliance.completed is None:
        raise RuncardError("There is nothing more to include.")
    orders.include_the_rest(
        by=member, proposal=proposal, order=compliance.completed, expected_digest=seen
    )
    return "They are included. Read the brief again."


@step(Permission.DECIDE, signed=True)
def sign(request: HttpRequest, member: Membership, proposal: Proposal) -> str | HttpResponse:
    """Sign the director's own draft and, where the form gives its times, publish it."""
    seen, shown_on = save_description(request, member, proposal), request.POST.get("shown_on", "")
    if "when" not in request.POST:
        own_changes.sign_own(by=member, proposal=proposal, expected_digest=seen, shown_on=shown_on)
        if not is_surge(proposal):
            return "Approved and signed."
        messages.success(request, "The surge is signed, and ready to be started from here.")
        return redirect("home", member.system.slug)
    form = TimingForm(request.POST, Timeline(member.system))
    if not form.is_valid():
        raise RuncardError("Nothing was signed. Look at the times beside the button.")
    publication, plan = own_changes.sign_and_schedule(
        by=member, publication=form.publication(proposal), expected_digest=seen, shown_on=shown_on
    )
    if plan is None:
        messages.warning(
            request, "Signed, but not yet published: it touches more than the brief showed."
        )
        return redirect(preview_url(member.system, publication))
    when = show_instant(plan.effective_from, member.system.tz)
    messages.success(request, f"Signed. {plan} is published, effective {when}.")
    return redirect(plan)


@system_view(Permission.DECIDE)
def schedule(request: HttpRequest, member: Membership, number: int) -> HttpResponse:
    """Lead to publishing, at the times that the proposal's order asks for if they still can be."""
    proposal, timeline = find_proposal(member, number), Timeline(member.system)
    timing = timing_of(proposal)
    if timing.is_surge:
        return redirect("home", member.system.slug)
    if timing.starts and timing.starts <= timeline.now:
        when = show_instant(timing.starts, member.system.tz)
        messages.warning(request, f"It was asked to start on {when}, which has passed.")
    form = timing_form(proposal, timeline)
    if (timing.starts or timing.hours) and form.is_valid():
        return redirect(preview_url(member.system, form.publication(proposal)))
    urgent = f"?urgent={number}" if proposal.urgent else ""
    return redirect(reverse("publish", args=[member.system.slug]) + urgent)
