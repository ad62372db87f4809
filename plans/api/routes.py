"""The routes under /api/v1 that read published plans."""

from collections.abc import Callable
from datetime import datetime
from functools import lru_cache
from typing import Annotated, Any, Literal, TypeVar
from urllib.parse import parse_qsl

from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone
from django.utils.http import content_disposition_header
from ninja import NinjaAPI, Query

from plans.actions.deliveries import record_download
from plans.api import schemas
from plans.api.answers import Body, answer, json_body
from plans.api.callers import Caller, identify
from plans.api.errors import KINDS, REFUSALS, error_response
from plans.api.parameters import warn
from plans.domain.codes import CODE_HELP, shorten
from plans.domain.errors import CodeError, RuncardError
from plans.domain.layouts.profiles import Profile
from plans.domain.lookup import look_up
from plans.domain.timeline import Period
from plans.exporting import files
from plans.exporting.builtin_profiles import SHIPPED
from plans.exporting.catalogue import find_plan, find_profile, profiles_of
from plans.exporting.changes import list_changes
from plans.exporting.exportable import Exportable, of_plan, require_live
from plans.exporting.json_xml import plan_facts
from plans.models import Plan

F = TypeVar("F", bound=Callable[..., HttpResponse])
Format = Annotated[str, Query(enum=list(files.MEDIA_TYPES), description="zip is the bundle")]
AT = "An ISO 8601 time; without an offset, in the system's time zone. Default: now"
ZONE = "Default: the plan's default zone"
At = Annotated[str | None, Query(description=AT)]
ProfileName = Annotated[str | None, Query(description="An export profile's name")]
OneZone = Annotated[str, Query(description="With a profile: this zone alone")]
_LOOKUP_PARAMETERS = {
    "code": "In any spelling, such as 17B01G or 17-B-1G",
    "zone": ZONE,
    "at": AT,
    "district": "Free text, used only in the dispatch announcement",
}

api = NinjaAPI(
    title="Runcard API",
    version="1",
    description="An EMS system's published response plans, and your agency's deliveries of them.",
    urls_namespace="api",
    docs_url=None,
    openapi_url=None,
)
for kind in REFUSALS:
    api.add_exception_handler(kind, error_response)


def route(path: str, response: Any, *statuses: int, **extra: Any) -> Callable[[F], F]:
    """Register GET and HEAD under /systems/{system}. `statuses` are its own further errors."""

    def register(view: F) -> F:
        responses = {200: response, 304: None, frozenset({400, 401, 404, *statuses}): schemas.Error}
        api.get(
            f"/systems/{{system}}/{path}",
            response=responses,
            operation_id=view.__name__,
            summary=view.__name__.replace("_", " ").capitalize(),
            openapi_extra=extra,
        )(view)
        api.api_operation(["HEAD"], f"/systems/{{system}}/{path}", include_in_schema=False)(view)
        return view

    return register


@route(
    "lookup",
    schemas.Lookup,
    parameters=[
        {"in": "query", "name": name, "required": name == "code", "description": text}
        | {"schema": {"type": "string"}}
        for name, text in _LOOKUP_PARAMETERS.items()
    ],
)
def lookup(request: HttpRequest, system: str) -> HttpResponse:
    """What every responder is sent for one code."""
    # plans.api.urls calls this directly, so it reads its own parameters and answers its own errors.
    try:
        caller = identify(request, system)
        code, zone, at, district = _lookup_query(request.META.get("QUERY_STRING", ""))
        plan, template = caller.period(at).plan, caller.system.announcement
        # Only an announcement uses the district.
        spoken = (district if template else "", template)
        body = _lookup_body(plan, plan.digest, code, zone, *spoken, caller.descriptors)
    except RuncardError as error:
        return error_response(request, error)
    return answer(request, body)


def _lookup_query(query: str) -> tuple[str, str, str, str]:
    if len(query) > 2000:
        raise RuncardError("The query is too long.")
    given: dict[str, str] = {}
    # WSGI hands over bytes as Latin-1 text.
    for name, value in parse_qsl(query.encode("latin-1", "replace").decode(errors="replace")):
        if name in given and name in _LOOKUP_PARAMETERS:
            raise RuncardError(f"“{name}” is given twice. For several codes, use /lookups.")
        given[name] = value
    code, zone, at, district = (given.get(name, "") for name in _LOOKUP_PARAMETERS)
    if not code:
        raise CodeError(f"Add ?code= with the code to look up. {CODE_HELP}")
    return code, zone, at, district


@lru_cache(maxsize=4096)
def _lookup_body(
    plan: Plan, digest: str, code: str, zone: str, district: str, template: str, descriptors: bool
) -> Body:
    """Return a look-up, kept by digest since a key can come round again after a restore."""
    options: dict[str, Any] = {"district": district, "descriptors": descriptors}
    return json_body(look_up(plan.read(), code, zone=zone, announcement=template, **options))


@route("lookups", schemas.Batch)
def batch_lookup(
    request: HttpRequest,
    system: str,
    code: Annotated[list[str], Query(max_length=schemas.MAX_BATCH, description="Repeat it")],
    zone: Annotated[str | None, Query(description=ZONE)] = None,
    at: At = None,
) -> HttpResponse:
    """Several codes, all from one plan. A malformed code gets an error in its place."""
    caller = identify(request, system)
    plan = caller.period(at).plan.read()
    options: dict[str, Any] = {
        "zone": plan.content.read_zone(zone),
        "announcement": caller.system.announcement,
        "descriptors": caller.descriptors,
    }
    results = []
    for text in code:
        try:
            results.append(look_up(plan, text, **options))
        except CodeError as error:
            results.append({"error": KINDS[CodeError][1], "message": str(error)})
    return answer(request, json_body({"system": system, "plan": plan.number, "results": results}))


@api.post(
    "/systems/{system}/lookups",
    response={200: schemas.Batch, frozenset({400, 401, 404}): schemas.Error},
    operation_id="batch_lookup_by_post",
    summary="Batch lookup by POST",
    url_name="batch_lookup",
)
def batch_lookup_by_post(
    request: HttpRequest, system: str, batch: schemas.BatchRequest
) -> HttpResponse:
    """The same, for more codes than fit in a URL. It changes nothing."""
    return batch_lookup(request, system, batch.codes, batch.zone, batch.at)


def _local(caller: Caller, instant: datetime | None) -> str | None:
    return instant.astimezone(caller.system.tz).isoformat() if instant else None


def _export_path(caller: Caller, plan: Plan) -> str:
    return reverse("api:export_by_number", args=[caller.system.slug, plan.number])


def _plan(caller: Caller, plan: Plan) -> dict[str, Any]:
    document = plan.read()
    return {
        **plan_facts(document, plan.digest),
        "base": document.base,
        "published_at": document.published_at.isoformat(),
        "review_date": document.review_date.isoformat(),
        "zones": list(document.content.zones),
        "responders": document.content.responders,
        "export": _export_path(caller, plan),
    }


def _changes_after(caller: Caller, instant: datetime) -> list[dict[str, Any]]:
    def change(period: Period[Plan]) -> dict[str, Any]:
        return {
            "plan": period.plan.number,
            "starts": _local(caller, period.starts),
            "ends": _local(caller, period.ends),
            "is_return": period.is_return,
            "digest": period.plan.digest,
            "export": _export_path(caller, period.plan),
        }

    return [change(period) for period in caller.timeline if period.starts > instant]


@route("plan", schemas.PlanInForce)
def plan_in_force(request: HttpRequest, system: str, at: At = None) -> HttpResponse:
    """The one to poll. Its ETag changes when a plan takes over, and when the next change does."""
    caller = identify(request, system)
    period = caller.period(at)
    when = {
        "in_force_since": _local(caller, period.starts),
        "next": next(iter(_changes_after(caller, period.starts)), None),
    }
    return answer(request, json_body(_plan(caller, period.plan) | when))


@route("scheduled", schemas.Schedule)
def scheduled_changes(request: HttpRequest, system: str) -> HttpResponse:
    """Every change of plan to come, the return after a temporary plan included."""
    changes = _changes_after(identify(request, system), timezone.now())
    return answer(request, json_body({"system": system, "changes": changes}))


@route("plans", schemas.Plans)
def all_plans(request: HttpRequest, system: str) -> HttpResponse:
    """Newest first."""
    caller, now = identify(request, system), timezone.now()
    statuses = {
        period.plan: "in_force" if period.starts <= now else "scheduled"
        for period in reversed(caller.timeline)
        if period.is_open(now)
    }
    plans = [
        {
            "plan": plan.number,
            "status": "withdrawn" if plan.withdrawn_at else statuses.get(plan, "past"),
            "effective_from": _local(caller, plan.effective_from),
            "effective_until": _local(caller, plan.effective_until),
            "digest": plan.digest,
        }
        for plan in Plan.objects.of(caller.system)
    ]
    return answer(request, json_body({"system": system, "plans": plans}))


@route("plans/{number}", schemas.Plan, 410)
def plan_by_number(request: HttpRequest, system: str, number: int) -> HttpResponse:
    """A withdrawn plan answers 410."""
    caller = identify(request, system)
    plan = find_plan(caller.system, number)
    require_live(plan)
    return answer(request, json_body(_plan(caller, plan)))


@route("differences", schemas.Differences, 410, 422)
def differences(
    request: HttpRequest,
    system: str,
    old: Annotated[int, Query(alias="from", description="A plan's number")],
    new: Annotated[int | None, Query(alias="to", description="Default: the plan in force")] = None,
    format: Annotated[
        Literal["json", "csv", "xlsx"],
        Query(description="csv is the change list. With a profile, csv or xlsx is its worksheet"),
    ] = "json",
    profile: Annotated[str | None, Query(description="A profile with two tables")] = None,
    zone: OneZone = "",
) -> HttpResponse:
    """Every row of the flat table that is added, changed or removed between any two plans."""
    caller = identify(request, system)
    before = find_plan(caller.system, old)
    after = caller.period().plan if new is None else find_plan(caller.system, new)
    if chosen := find_profile(_profiles(caller), profile):
        options = {"descriptors": caller.descriptors}
        file = files.change_worksheet(before, after, chosen, format, zone, **options)
        return _download(request, caller, after, file, Body.of(file.data, file.media_type))
    if zone or format == "xlsx":
        raise RuncardError("One zone alone, or xlsx, is for a worksheet: name its profile.")
    if format == "csv":
        file = files.change_list(before, after, descriptors=caller.descriptors)
        return _download(request, caller, after, file, Body.of(file.data, file.media_type))
    hidden = {} if caller.descriptors else {"descriptor": ""}
    found = {
        "system": system,
        "from_plan": before.number,
        "to_plan": after.number,
        "to_plan_withdrawn": after.withdrawn_at is not None,
        "differences": [c.to_json() | hidden for c in list_changes(before.content, after.content)],
    }
    return answer(request, json_body(found))


def _profiles(caller: Caller) -> dict[str, Profile]:
    """Return the profiles that the caller may use. A vendor's layout is not for visitors."""
    return SHIPPED if caller.is_visitor else profiles_of(caller.system)


@route("profiles", schemas.Profiles)
def export_profiles(request: HttpRequest, system: str) -> HttpResponse:
    """The layouts that an export can take."""
    profiles = _profiles(identify(request, system)).values()
    listed = [{"name": p.name, "title": p.title, "steps": p.step_list} for p in profiles]
    return answer(request, json_body({"profiles": listed}))


_FILES: dict[int, Any] = {
    200: {"content": {media_type: {} for media_type in files.MEDIA_TYPES.values()}}
}


@route("export", None, 422, responses=_FILES)
def export(
    request: HttpRequest,
    system: str,
    format: Format = "csv",
    profile: ProfileName = None,
    zone: OneZone = "",
    at: At = None,
) -> HttpResponse:
    """The plan in force, or at an instant. Without a profile: the flat table (csv, json, xml),
    the appendix (xlsx, pdf), or all of them with a manifest (zip)."""
    caller = identify(request, system)
    return _export(request, caller, caller.period(at).plan, format, profile, zone)


@route("plans/{number}/export", None, 410, 422, responses=_FILES)
def export_by_number(
    request: HttpRequest,
    system: str,
    number: int,
    format: Format = "csv",
    profile: ProfileName = None,
    zone: OneZone = "",
) -> HttpResponse:
    """Past and scheduled plans too. A withdrawn plan answers 410."""
    caller = identify(request, system)
    return _export(request, caller, find_plan(caller.system, number), format, profile, zone)


def _export(
    request: HttpRequest, caller: Caller, plan: Plan, format: str, name: str | None, zone: str
) -> HttpResponse:
    profile = find_profile(_profiles(caller), name) if name else None
    exportable = of_plan(plan, public=caller.is_visitor, descriptors=caller.descriptors)
    made = _made(exportable, shorten(format), profile, shorten(zone, 200))
    return _download(request, caller, plan, *made)


@lru_cache(maxsize=16)
def _made(
    plan: Exportable, format: str, profile: Profile | None, zone: str
) -> tuple[files.File, Body]:
    file = files.export(plan, format, profile, zone)
    return file, Body.of(file.data, file.media_type)


def _download(
    request: HttpRequest, caller: Caller, plan: Plan, file: files.File, body: Body
) -> HttpResponse:
    response = answer(request, body)
    response["Runcard-Plan"] = plan.number
    if response.status_code == 200:
        response["Content-Disposition"] = content_disposition_header(True, file.name) or ""
        warn(response, file.warnings)
    if request.method == "GET":
        record_download(agency=caller.agency, plan=plan)
    return response
