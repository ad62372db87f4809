"""Make a change. The controls travel in the query, and each edit answers with a preview."""

import json
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions import orders
from plans.actions.notices import mark_read
from plans.domain.content import Content
from plans.domain.errors import RuncardError
from plans.domain.orders.order import Order
from plans.domain.orders.wording import joined, sentence
from plans.queries.brief import ChangeBrief
from plans.queries.draft_content import base_content
from plans.queries.orders import (
    ASKED,
    Compliance,
    Timing,
    districts_file,
    is_urgent,
    order_url,
    require_orderable,
    timing_in_words,
    with_order,
)
from plans.views.access import status_of, system_view
from plans.views.orders.forms import OrderForm
from plans.views.plans.states import Timeline


@system_view(Permission.DRAFT, "GET", "HEAD", "POST")
def order(request: HttpRequest, member: Membership) -> HttpResponse:
    """Show the controls and what they would do. A POST drafts, submits, includes or asks."""
    data = (request.POST if request.method == "POST" else request.GET).copy()
    if "include" in data:
        data["districts"] = "on"
    form = _form(data, member)
    context: dict[str, Any] = {"form": form}
    status = 200
    if request.method == "POST":
        try:
            if response := _act(request, member, form):
                return response
        except RuncardError as error:
            messages.error(request, str(error))
            status = status_of(error)
    if form.names_calls and form.order:
        try:
            context |= _preview(member, form, form.order)
        except RuncardError as error:
            context["refusal"] = error
    return render(request, "orders/order.html", context, status=status)


def _form(data: QueryDict, member: Membership) -> OrderForm:
    """Return the form, read against the plan that would hold when the order starts."""
    system = member.system
    timeline = Timeline(system)
    form = OrderForm(data, timeline, member, base_content(system, urgent=True))
    form.is_valid()
    if timeline.coming and not is_urgent(member, form.cleaned_data["timing"], timeline.now):
        form = OrderForm(data, timeline, member, base_content(system))
        form.is_valid()
    return form


def _act(request: HttpRequest, member: Membership, form: OrderForm) -> HttpResponse | None:
    """Do what the pressed button says. None stays on the page."""
    if not {"draft", "submit", "ask"} & set(request.POST):
        return None
    given, data = form.order, form.cleaned_data
    if given is None or (form.errors and "ask" not in request.POST):
        raise RuncardError("Nothing was saved. Look at the marked fields.")
    if "ask" in request.POST:
        after = _result(member, given, form.content)
        ask(request, member, Compliance(member.system, given, after), data.get("rationale", ""))
        return None
    asked = {"by": member, "order": given, "timing": data["timing"], "rationale": data["rationale"]}
    if "draft" in request.POST:
        return redirect(orders.draft_order(**asked))
    proposal = orders.submit_order(**asked)
    if proposal.filed:
        messages.success(request, "Filed. It joins the next plan once it is acknowledged.")
    else:
        messages.success(request, "Submitted to the medical director.")
    return redirect(proposal)


def ask(request: HttpRequest, member: Membership, compliance: Compliance, reason: str) -> None:
    """Ask the districts that do not comply, and say who was told."""
    if not compliance.to_ask:
        raise RuncardError("No district is left to ask.")
    unreached = orders.ask_districts(
        by=member, order=compliance.order, districts=compliance.to_ask, reason=reason
    )
    if told := [name for name in compliance.to_ask if name not in unreached]:
        messages.success(request, f"Asked {joined(told, 30)} to file this change.")
    if unreached:
        names = joined(unreached, 30)
        messages.warning(request, f"Nobody has an account for {names}. Tell them yourself.")


def _result(member: Membership, given: Order, content: Content) -> Content:
    """Return the plan as this person's order would leave it. A filing district is only asked."""
    names_district = not set(given.responders).isdisjoint(content.agencies)
    if names_district and districts_file(member.system) and not member.district:
        given.check(content)
        return content
    require_orderable(member, given, content)
    return with_order(content, given)


def _preview(member: Membership, form: OrderForm, given: Order) -> dict[str, Any]:
    system, content = member.system, form.content
    after = _result(member, given, content)
    words, timing = sentence(given, content), form.cleaned_data["timing"]
    if timing != Timing():
        words += f", {timing_in_words(timing, system)}"
    district = member.district.code if member.district else ""
    return {
        "sentence": f"{words}.",
        "order": given,
        "brief": ChangeBrief(system, content, after),
        "changes_rules": after is not content,
        "compliance": Compliance(system, given, after, district),
    }


@system_view(Permission.DRAFT)
def asked(request: HttpRequest, member: Membership, sequence: int) -> HttpResponse:
    """Lead from a notice to the order that the director asked a district to file."""
    event = get_object_or_404(member.system.events, action=ASKED, sequence=sequence)
    for notice in member.notices.filter(path=request.path):
        mark_read(by=member, first=notice.pk, last=notice.pk)
    return redirect(order_url(member.system, Order.from_json(json.loads(event.details))))
