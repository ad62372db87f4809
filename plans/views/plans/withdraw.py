"""Withdrawing a scheduled plan: preview, then confirm. The choices travel in the query."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from agencies.models import Membership
from agencies.reauthentication import reauthenticated
from agencies.roles import Permission
from plans.actions import publishing
from plans.domain.content import Content
from plans.domain.errors import OutOfDate, RuncardError
from plans.domain.timeline import in_force
from plans.exporting.catalogue import find_plan
from plans.models import Plan
from plans.queries.plan_issues import StopError
from plans.queries.publication import preview_withdrawal
from plans.views.access import status_of, system_view
from plans.views.plans.consequences import Consequences
from plans.views.plans.differences import Comparison
from plans.views.plans.forms import WithdrawForm
from plans.views.plans.states import Timeline
from plans.views.plans.timeline import show_plan
from plans.views.plans.ways_on import StopView


def _choices(request: HttpRequest, member: Membership) -> WithdrawForm:
    form = WithdrawForm(request.GET, Timeline(member.system))
    if not form.is_valid():
        raise OutOfDate(" ".join(str(text) for texts in form.errors.values() for text in texts))
    return form


@system_view(Permission.DECIDE)
def preview(request: HttpRequest, member: Membership, number: int) -> HttpResponse:
    return _preview(request, member, find_plan(member.system, number))


def _preview(
    request: HttpRequest, member: Membership, plan: Plan, refusal: RuncardError | None = None
) -> HttpResponse:
    """Render what the withdrawal would do, or its stop. `refusal` met a confirmation."""
    status = status_of(refusal) if refusal else 200
    reason = request.POST.get("reason", "")
    context: dict[str, Any] = {"plan": plan, "reason": reason}
    try:
        form = _choices(request, member)
        preview = preview_withdrawal(
            member.system,
            [plan, *form.withdrawn],
            leave_out=form.left_out,
            sign=form.cleaned_data["sign"],
        )
    except StopError as error:
        address = reverse("plan_withdraw_preview", args=[member.system.slug, plan.number])
        context["stop"] = StopView(error, form.timeline, address, request.GET)
    except RuncardError as error:
        messages.error(request, str(error))
        return show_plan(request, member, plan.number, status_of(error), typed_reason=reason)
    else:
        others = [each for each in preview.withdrawn if each != plan]
        consequences = Consequences(
            preview.schedule, preview.withdrawn, form.timeline, form.left_out
        )
        consequences.withdrawn = others
        comparison = Comparison(plan.content, _instead(plan, consequences), request.GET)
        comparison.labels = (f"With plan {plan.number}", "Without it")
        context |= {
            "error": refusal,
            "preview": preview,
            "consequences": consequences,
            "comparison": comparison,
        }
    return render(request, "plans/withdraw.html", context, status=status)


def _instead(plan: Plan, consequences: Consequences) -> Content:
    """Return the content of the regular plan that would hold at the withdrawn plan's start."""
    gone = {plan, *consequences.withdrawn, *(old for old, _ in consequences.reissued)}
    left: list[Any] = [each for each in Plan.objects.of(plan.system).live() if each not in gone]
    made = {unsaved: issue for issue, unsaved in consequences.made.items()}
    regular = [each for each in [*left, *made] if each.effective_until is None]
    holding = in_force(regular, plan.effective_from)
    if holding is None:
        return Content(zones=plan.content.zones, default_zone=plan.content.default_zone)
    return holding.content if isinstance(holding, Plan) else made[holding].content


@system_view(Permission.DECIDE, "GET", "POST")
@reauthenticated
def confirm(request: HttpRequest, member: Membership, number: int) -> HttpResponse:
    """Withdraw the plan, or show what stops that."""
    plan = find_plan(member.system, number)
    if request.method != "POST":
        address = reverse("plan_withdraw_preview", args=[member.system.slug, number])
        return redirect(f"{address}?{request.GET.urlencode()}".rstrip("?"))
    try:
        form = _choices(request, member)
        publishing.withdraw_plan(
            by=member,
            plan=plan,
            reason=request.POST.get("reason", ""),
            along_with=form.withdrawn,
            leave_out=form.left_out,
            sign=form.cleaned_data["sign"],
            expected_digest=request.POST.get("expected_digest"),
        )
    except RuncardError as error:
        return _preview(request, member, plan, error)
    messages.success(
        request, f"{plan} is withdrawn. Its proposals are approved and wait to be published."
    )
    return redirect(plan)
