"""The CAD page: what to load, and how far each recipient has got."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions.deliveries import confirm_loaded
from plans.exporting.catalogue import profiles_of
from plans.models import Delivery
from plans.models.reconciliations import Reconciliation
from plans.queries.delivery_status import handovers, loaded_in_vain, visible_deliveries
from plans.views.access import reported, system_view


@system_view(Permission.READ_PLANS)
def overview(request: HttpRequest, member: Membership) -> HttpResponse:
    deliveries = visible_deliveries(member)
    changes = handovers(member, deliveries, timezone.now())
    recent = Reconciliation.objects.visible_to(member).select_related("plan", "delivery__agency")
    context = {
        "handovers": changes,
        "in_vain": loaded_in_vain(deliveries, changes),
        "profiles": profiles_of(member.system).values(),
        "reconciliations": recent.defer("entries", "plan__document")[:15],
    }
    return render(request, "cad/overview.html", context)


@system_view(Permission.CONFIRM_LOADING, "POST")
def confirm(request: HttpRequest, member: Membership, key: int) -> HttpResponse:
    delivery = get_object_or_404(Delivery, pk=key, agency=member.agency_id)
    with reported(request):
        confirm_loaded(by=member, delivery=delivery)
        messages.success(
            request,
            f"You confirmed that plan {delivery.plan.number} is loaded. "
            "To prove it, reconcile an export from your CAD.",
        )
    return redirect("cad", member.system.slug)
