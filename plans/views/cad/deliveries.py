"""The CAD page: what to load, and how far each recipient has got."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from agencies.models import Agency, Membership
from agencies.roles import Permission
from plans.actions.deliveries import confirm_loaded, take_back_confirmation
from plans.actions.reconciliations import set_dispatch_scope
from plans.domain.dispatch_scope import Scope
from plans.domain.responses import responder_name
from plans.exporting.catalogue import profiles_of
from plans.models import Delivery
from plans.models.reconciliations import Reconciliation
from plans.queries.delivery_status import (
    handovers,
    loaded_but_withdrawn,
    recipients_with_scopes,
    scope_of,
    visible_deliveries,
)
from plans.queries.periods import open_periods
from plans.views.access import posted, reported, shown_on, system_view


@system_view(Permission.READ_PLANS)
def overview(request: HttpRequest, member: Membership) -> HttpResponse:
    deliveries = visible_deliveries(member)
    changes = handovers(member, deliveries, timezone.now())
    recent = Reconciliation.objects.visible_to(member).select_related("plan", "delivery__agency")
    context = {
        "handovers": changes,
        "loaded_but_withdrawn": loaded_but_withdrawn(deliveries, changes),
        "profiles": profiles_of(member.system).values(),
        "recipients": recipients_with_scopes(member),
        "reconciliations": recent.defer("entries", "repair", "plan__document")[:15],
    }
    return render(request, "cad/overview.html", context)


@system_view(Permission.CONFIRM_LOADING, "POST")
def confirm(request: HttpRequest, member: Membership, key: int) -> HttpResponse:
    delivery = get_object_or_404(Delivery, pk=key, agency=member.agency_id)
    is_in_doubt = not (delivery.downloaded_at or delivery.confirmed_at or delivery.cancelled)
    if is_in_doubt and "sure" not in request.POST:
        return render(request, "cad/confirm.html", {"delivery": delivery})
    with reported(request):
        confirm_loaded(by=member, delivery=delivery)
        messages.success(
            request,
            f"You confirmed that plan {delivery.plan.number} is loaded. "
            "To prove it, reconcile an export from your CAD.",
        )
    return redirect("cad", member.system.slug)


@system_view(Permission.CONFIRM_LOADING, "POST")
def take_back(request: HttpRequest, member: Membership, key: int) -> HttpResponse:
    delivery = get_object_or_404(Delivery, pk=key, agency=member.agency_id)
    with reported(request):
        take_back_confirmation(by=member, delivery=delivery)
        messages.success(
            request, f"You took back your confirmation of plan {delivery.plan.number}."
        )
    return redirect("cad", member.system.slug)


def _ticks(label: str, names: dict[str, str]) -> forms.MultipleChoiceField:
    return forms.MultipleChoiceField(
        label=label,
        choices=list(names.items()),
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="With none checked: all, including those added later.",
    )


class _ScopeForm(forms.Form):
    def __init__(self, data: Any, agency: Agency) -> None:
        scope = scope_of(agency.pk)
        super().__init__(data, initial=scope._asdict())
        # One that the plan has lost stays on offer, so that a save does not drop it unseen.
        responders: dict[str, str] = {}
        zones: dict[str, str] = {}
        for period in open_periods(agency.system, timezone.now()):
            content = period.plan.content
            responders |= {
                r: content.agencies.get(r) or responder_name(r) for r in content.responders
            }
            zones |= content.zones
        responders |= {name: name for name in scope.responders if name not in responders}
        zones |= {name: name for name in scope.zones if name not in zones}
        self.fields["responders"] = _ticks("Only these responders", responders)
        self.fields["zones"] = _ticks("Only these zones", zones)


@system_view(Permission.MANAGE, "GET", "POST")
def edit_scope(request: HttpRequest, member: Membership, code: str) -> HttpResponse:
    agency = get_object_or_404(member.system.agencies, code=code, kind__in=Agency.RECIPIENTS)
    form = _ScopeForm(posted(request), agency)
    if form.is_valid():
        with shown_on(form):
            scope = Scope(tuple(form.cleaned_data["responders"]), tuple(form.cleaned_data["zones"]))
            set_dispatch_scope(by=member, agency=agency, scope=scope)
            messages.success(request, f"{agency} dispatches: {scope}.")
            return redirect("cad", member.system.slug)
    return render(request, "cad/scope.html", {"form": form, "agency": agency})
