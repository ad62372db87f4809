"""The proposal's page, the page of a few of its changes, and its letters."""

import re
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions.drafts import ATTACHMENT_LIMIT
from plans.domain.drafting.changes import Change, in_order
from plans.domain.errors import RuncardError
from plans.models import Proposal
from plans.models.orders import is_surge
from plans.models.proposals import Basis, Status
from plans.views.access import status_of, system_view
from plans.views.downloading import attachment
from plans.views.orders.forms import TimingForm, timing_form
from plans.views.plans.states import Timeline
from plans.views.proposals import strikes
from plans.views.proposals.presenter import Reading

# Each field that people type into, and what they must still be able to do for its form to show.
_TYPED = {
    "title": ["edit"],
    "rationale": ["edit"],
    "comment": ["decide", "send_back"],
    "recommendation": ["recommend"],
    "withdrawal": ["withdraw"],
    "why_struck": ["strike"],
}


def find_proposal(member: Membership, number: int) -> Proposal:
    visible = Proposal.objects.visible_to(member)
    related = ("system", "edition", "agency", "approval", "author__user", "order")
    return get_object_or_404(visible.select_related(*related), number=number)


@system_view(Permission.READ_PROPOSALS)
def proposal(request: HttpRequest, member: Membership, number: int) -> HttpResponse:
    return show(request, member, number)


def show(
    request: HttpRequest, member: Membership, number: int, refusal: RuncardError | None = None
) -> HttpResponse:
    """Render the proposal. After a refusal it holds all that was typed, in or beside its form."""
    proposal = find_proposal(member, number)
    marked = strikes.marked(request, proposal) if member.may(Permission.DECIDE) else {}
    reading = Reading(member, proposal, request.GET, marked)
    keys = set(request.GET.getlist("change"))
    chosen = in_order(reading.changes[key] for key in keys if key in reading.changes)
    is_gone = bool(keys) and not chosen
    if refusal:
        _report(request, refusal)
    if is_gone:
        messages.warning(request, "That change is no longer in the proposal.")
    context = {
        "proposal": proposal,
        "reading": reading,
        "can": reading.can,
        "strikes_seen": strikes.token(reading.marked),
        "is_surge": is_surge(proposal),
        "timing": _timing(request, reading),
        **_typed(request, reading, is_gone=is_gone),
    }
    status = status_of(refusal) if refusal else 200
    if chosen:
        context |= _chosen(request, reading, chosen)
        return render(request, "proposals/change.html", context, status=status)
    if reading.can["publish"]:
        waiting = member.system.proposals.filter(status=Status.SUBMITTED)
        context["next_waiting"] = waiting.order_by("-urgent", "submitted_at").first()
    return render(request, "proposals/proposal.html", context, status=status)


def _report(request: HttpRequest, refusal: RuncardError) -> None:
    messages.error(request, str(refusal))
    if request.FILES and not getattr(request, "letter_saved", False):
        messages.warning(request, "The letter was not attached. Choose the file again.")


def _typed(request: HttpRequest, reading: Reading, *, is_gone: bool) -> dict[str, Any]:
    """Return what the forms hold, and the typed text whose form is no longer offered."""
    typed = request.POST.dict()
    lost = [name for name, needs in _TYPED.items() if not any(reading.can[n] for n in needs)]
    if is_gone:
        lost.append("why_struck")
    described = ("title", "rationale", "basis")
    return {
        "typed": typed,
        "unsaved": [typed[name] for name in dict.fromkeys(lost) if typed.get(name)],
        "description": {n: typed.get(n, getattr(reading.proposal, n)) for n in described},
        "bases": Basis.choices,
        "letter_limit": ATTACHMENT_LIMIT,
    }


def _chosen(request: HttpRequest, reading: Reading, chosen: list[Change]) -> dict[str, Any]:
    """Return what the page of a few changes shows."""
    keys = {change.key for change in chosen}
    return {
        "rows": reading.rows(chosen),
        "effect": reading.effect_of(keys),
        "ticked": request.POST.getlist("key") if "why_struck" in request.POST else keys,
        "remarks": [r for r in reading.remarks if r.comment and r.comment.key in keys],
    }


def _timing(request: HttpRequest, reading: Reading) -> TimingForm | None:
    """Return the times to sign for: as they were typed, or else as the order asks."""
    if not reading.can_schedule:
        return None
    timeline = Timeline(reading.member.system)
    if "when" in request.POST:
        return TimingForm(request.POST, timeline)
    return timing_form(reading.proposal, timeline)


@system_view(Permission.READ_PROPOSALS)
def letter(request: HttpRequest, member: Membership, number: int, letter: int) -> HttpResponse:
    attached = find_proposal(member, number).attachments.filter(removed=False)
    found = get_object_or_404(attached, pk=letter)
    name = re.sub(r"[^\w .()-]", "_", found.name).strip(" .") or "letter"
    return attachment(name, bytes(found.content))
