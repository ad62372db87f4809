"""A recipient's own deliveries under /api/v1: reading, confirming and reconciling them."""

from collections.abc import Callable
from typing import Annotated, Any

from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from ninja import Query
from ninja.utils import check_csrf

from agencies.models import Membership
from agencies.models.tokens import Token
from agencies.roles import Permission
from plans.actions.deliveries import confirm_loaded, take_back_confirmation
from plans.actions.reconciliations import record_reconciliation
from plans.actions.tokens import require_may_write
from plans.api import schemas
from plans.api.answers import answer, json_body
from plans.api.bodies import read_body, require_file
from plans.api.callers import Caller, identify
from plans.api.errors import Unauthorized
from plans.api.parameters import warn
from plans.api.routes import F, OneZone, ProfileName, api, route
from plans.domain.errors import NotAllowed, OutOfDate
from plans.domain.times import parse_instant
from plans.exporting.catalogue import find_plan, find_profile, profiles_of
from plans.exporting.exportable import require_live
from plans.exporting.reconciling import read_as, reconcile
from plans.exporting.reconciling.repairs import OWN_DOWNLOAD
from plans.importing.files import read_grid
from plans.models import Delivery
from plans.queries.delivery_status import open_deliveries, scope_of

Starts = Annotated[
    str | None,
    Query(description="Where the plan holds twice, the delivery's `starts`. Default: the first"),
]
_FILE_BODY = {
    "required": True,
    "description": "What CAD holds, as CAD exported it",
    "content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}},
}


def _writing(verb: str, response: Any, *statuses: int, **extra: Any) -> Callable[[F], F]:
    """Register a POST about one plan."""

    def register(view: F) -> F:
        refusals = frozenset({400, 401, 403, 404, 409, 410, *statuses})
        api.post(
            f"/systems/{{system}}/plans/{{number}}/{verb}",
            response={200: response, refusals: schemas.Error},
            operation_id=view.__name__,
            summary=view.__name__.replace("_", " ").capitalize(),
            openapi_extra=extra,
        )(view)
        return view

    return register


def _member_or_token(request: HttpRequest, system: str) -> Caller:
    caller = identify(request, system)
    if caller.is_visitor:
        raise Unauthorized("Deliveries are not public. Send your agency's token, or sign in.")
    return caller


def _writer(request: HttpRequest, caller: Caller) -> Membership | Token:
    """Return who is writing, if they may speak for a recipient."""
    if caller.token:
        require_may_write(caller.token)
        return caller.token
    if check_csrf(request):
        raise NotAllowed("The CSRF check failed. Send the CSRF token as X-CSRFToken.")
    if caller.member is None or not caller.member.may(Permission.CONFIRM_LOADING):
        raise NotAllowed("Only a dispatch center or a CAD vendor has deliveries of its own.")
    return caller.member


def _own(caller: Caller) -> list[Delivery]:
    return open_deliveries(caller.agency, timezone.now()) if caller.agency else []


def _delivery(caller: Caller, number: int, starts: str | None) -> Delivery:
    plan = find_plan(caller.system, number)
    require_live(plan)
    found = [each for each in _own(caller) if each.plan_id == plan.pk]
    if starts:
        instant = parse_instant(starts, caller.system.tz)
        found = [each for each in found if each.starts_at == instant]
    if not found:
        when = "at that instant" if starts else "now, nor is it to come"
        raise OutOfDate(f"{plan} does not take over {when}. See /deliveries for what to load.")
    return found[0]


def _json(caller: Caller, delivery: Delivery) -> dict[str, Any]:
    source = delivery.carried_from
    return {
        "plan": delivery.plan.number,
        "starts": delivery.starts_at.astimezone(caller.system.tz).isoformat(),
        "stage": delivery.stage_name,
        "is_return": delivery.is_return,
        "differs": delivery.differs,
        "not_covered": delivery.not_covered,
        "same_answers_as": source.plan.number if source else None,
    }


@route("deliveries", list[schemas.Delivery])
def own_deliveries(request: HttpRequest, system: str) -> HttpResponse:
    """Your agency's deliveries of the plan in force and of each change to come, in order."""
    caller = _member_or_token(request, system)
    return answer(request, json_body([_json(caller, each) for each in _own(caller)]))


@_writing("confirm", schemas.Delivery)
def confirm_loading(
    request: HttpRequest, system: str, number: int, starts: Starts = None
) -> HttpResponse:
    """Say that the plan is loaded, to go live when it starts. Saying it twice changes nothing."""
    caller = _member_or_token(request, system)
    by = _writer(request, caller)
    delivery = confirm_loaded(by=by, delivery=_delivery(caller, number, starts))
    response = answer(request, json_body(_json(caller, delivery)))
    if not delivery.downloaded_at:
        warn(response, [f"Your agency has not downloaded plan {number}. To undo, POST unconfirm."])
    return response


@_writing("unconfirm", schemas.Delivery)
def take_back_a_confirmation(
    request: HttpRequest, system: str, number: int, starts: Starts = None
) -> HttpResponse:
    """Undo a confirmation. What files have proved stays."""
    caller = _member_or_token(request, system)
    by = _writer(request, caller)
    delivery = take_back_confirmation(by=by, delivery=_delivery(caller, number, starts))
    return answer(request, json_body(_json(caller, delivery)))


@_writing("reconcile", schemas.Reconciliation, 413, 422, requestBody=_FILE_BODY)
def reconcile_a_file(
    request: HttpRequest,
    system: str,
    number: int,
    profile: ProfileName = None,
    zone: OneZone = "",
    starts: Starts = None,
) -> HttpResponse:
    """Compare what CAD holds with the plan, and count the file toward your delivery."""
    caller = _member_or_token(request, system)
    # Before the CSRF check, which would parse a file that is declared as a form.
    data = read_body(request)
    by = _writer(request, caller)
    delivery, profiles = _delivery(caller, number, starts), profiles_of(caller.system)
    chosen = find_profile(profiles, profile)
    require_file(request, data)
    grid = read_as(chosen, lambda encoding: read_grid(data, encoding=encoding))
    result = reconcile(delivery.plan, grid, profile=chosen, candidates=profiles.values(), zone=zone)
    record = record_reconciliation(
        by=by, result=result, delivery=delivery, file_name="Sent by API", data=data
    )
    delivery.refresh_from_db()
    result = result.within(scope_of(delivery.agency_id))
    found = {
        "stage": delivery.stage_name,
        "differences": result.comparison.to_json(),
        "not_covered": delivery.not_covered,
        "verdict": result.verdict,
        "outside": record.outside,
        "is_own_download": record.is_own_download,
        "warnings": record.warnings,
        "page": record.get_absolute_url(),
    }
    response = answer(request, json_body(found))
    if record.is_own_download:
        warn(response, [OWN_DOWNLOAD])
    return response
