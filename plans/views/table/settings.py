"""The parts of a plan that are not cells: fallback, standing rules, policy text and the rest."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponseBase, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions import table_edits
from plans.actions.table_edits import SourcePage, retired_words
from plans.domain.code_lists import CodeList
from plans.domain.content import Content, Policy
from plans.domain.drafting.changes import SettingChange
from plans.domain.drafting.edit_tokens import setting_snapshot
from plans.domain.drafting.row_edits import with_parts
from plans.domain.drafting.validation import clean_setting
from plans.domain.errors import NotAllowed, RuncardError
from plans.domain.parts import UNITS
from plans.domain.responses import FIRST_RESPONSE, MODES, STANDARD_RESPONDERS, Response
from plans.domain.rules import EVERY_ZONE
from plans.domain.settings import (
    DEFAULT_ZONE,
    EDITION,
    HANDED_TO,
    POLICY,
    STANDING_UNITS,
    TARGET_MINUTES,
    get_setting,
    setting_names,
    setting_title,
    with_setting,
)
from plans.domain.units import units_label
from plans.views.access import status_of, system_view
from plans.views.chips import response_chip
from plans.views.table.response_form import read_parts, response_fields
from plans.views.table.selected_version import (
    Showing,
    read_showing,
    read_source_page,
    version_context,
)
from plans.views.table.unit_form import Retired, read_units, unit_fields

# What a reader returns for a setting that the form did not have.
_NOT_SHOWN = object()


@system_view(Permission.READ_PLANS, "GET", "HEAD", "POST")
def plan_settings(request: HttpRequest, member: Membership) -> HttpResponseBase:
    if request.method == "POST" and not member.may(Permission.MANAGE):
        raise NotAllowed("Only the EMS agency proposes the fallback, standing rules and policy.")
    showing = read_showing(member, request.POST or request.GET)
    typed: dict[str, Any] = {}
    status = 200
    if request.method == "POST":
        try:
            return _save(request, showing, typed)
        except NotAllowed:
            raise
        except RuncardError as error:
            messages.error(request, str(error))
            status = status_of(error)
    context = version_context(request.GET, showing) | _context(showing, typed)
    return render(request, "table/settings.html", context, status=status)


def _save(request: HttpRequest, showing: Showing, typed: dict[str, Any]) -> HttpResponseBase:
    """Save the form, and fill `typed` with what the person changed, which a refusal must keep."""
    member, data = showing.member, request.POST
    page = read_source_page(member, data)
    if "undo" in data:
        edited = table_edits.undo(by=member, keys=[data.get("undo", "")], page=page)
        messages.success(request, "Undone.")
    else:
        _read_changes(showing.content, data, page, typed)
        edited = table_edits.edit_plan_settings(by=member, values=typed, page=page)
        changed = any(get_setting(edited.before, n) != get_setting(edited.after, n) for n in typed)
        messages.success(request, "Saved in the draft." if changed else "Nothing changed.")
    query = {"draft": edited.proposal.number} if edited.proposal else None
    return redirect(reverse("plan_settings", args=[member.system.slug], query=query))


def _read_changes(
    content: Content, data: QueryDict, page: SourcePage, typed: dict[str, Any]
) -> None:
    """Put each setting that the person changed into `typed`, then raise any faults."""
    faults = []
    for name in setting_names(content):
        kind, _, which = name.partition(":")
        try:
            value = _READERS.get(kind, _read_as_posted)(content, data, name, which)
            if value is _NOT_SHOWN:
                continue
            typed[name] = value
            value = clean_setting(content, name, value)
        except RuncardError as error:
            faults.append(f"{setting_title(name)}: {error}")
            continue
        # A field left as the page showed it must not put back what someone changed since.
        as_posted = with_setting(content, name, value, CodeList)
        if setting_snapshot(as_posted, name) in page.tokens:
            del typed[name]
        else:
            typed[name] = value
    if faults:
        raise RuncardError("\n".join(faults))


def _read_as_posted(content: Content, data: QueryDict, name: str, which: str) -> Any:
    return data.get(name, _NOT_SHOWN)


def _read_fallback(content: Content, data: QueryDict, name: str, responder: str) -> Any:
    parts = read_parts(data, f"{name}:")
    if "priority" not in parts:
        return _NOT_SHOWN
    return with_parts(content, content.fallback.get(responder), parts).to_json()


def _read_standing(content: Content, data: QueryDict, name: str, zone: str) -> Any:
    if zone not in data.getlist("zones"):
        return _NOT_SHOWN
    return zone in data.getlist("standing") or None


def _read_standing_units(content: Content, data: QueryDict, name: str, zone: str) -> Any:
    if f"{name}:unit_count" not in data:
        return _NOT_SHOWN
    return UNITS.to_json(read_units(data, f"{name}:"))


def _read_policy(content: Content, data: QueryDict, name: str, which: str) -> Any:
    if "policy_text" not in data:
        return _NOT_SHOWN
    return {part: data.get(f"policy_{part}", "") for part in Policy._fields}


def _read_targets(content: Content, data: QueryDict, name: str, priority: str) -> Any:
    fields = {zone: f"{name}:{zone}" for zone in (EVERY_ZONE, *content.zones)}
    posted = {zone: data.get(field, "").strip() for zone, field in fields.items() if field in data}
    # A zone that the form did not show keeps its target.
    if posted:
        return {**content.target_minutes.get(priority, {}), **posted}
    return _NOT_SHOWN


_READERS = {
    "fallback": _read_fallback,
    "standing": _read_standing,
    STANDING_UNITS: _read_standing_units,
    POLICY: _read_policy,
    TARGET_MINUTES: _read_targets,
}


def _context(showing: Showing, typed: dict[str, Any]) -> dict[str, Any]:
    content, system = showing.content, showing.member.system
    values = {name: get_setting(content, name) for name in setting_names(content)} | typed
    retired = retired_words(system)
    zones = _zones(showing, values, retired)
    timed_zones = [EVERY_ZONE]
    if len(zones) > 1:
        timed_zones += [zone["slug"] for zone in zones]
    priorities = _priorities(content, values, timed_zones)
    base = showing.base or content
    return {
        "editable": showing.editable and showing.member.may(Permission.MANAGE),
        "tokens": " ".join(setting_snapshot(content, name) for name in setting_names(content)),
        "fallbacks": [_fallback(content, each, values, retired) for each in STANDARD_RESPONDERS],
        "zones": zones,
        "default_zone": values[DEFAULT_ZONE],
        "priorities": priorities,
        "has_targets": any(each["handed_to"] or each["is_timed"] for each in priorities),
        "modes": MODES,
        "policy": values[POLICY],
        "edition": values[EDITION],
        "editions": [] if base.rules else list(system.editions.values_list("name", flat=True)),
        "drafted": [
            (change, change.describe(change.before), change.describe(change.after))
            for change in showing.changes
            if isinstance(change, SettingChange)
        ],
    }


def _fallback(
    content: Content, responder: str, values: dict[str, Any], retired: Retired
) -> dict[str, Any]:
    name, saved = f"fallback:{responder}", content.fallback.get(responder)
    response = Response.from_json(values[name]) if values[name] else None
    return {
        "responder": responder,
        "saved": saved,
        "chip": saved and response_chip(saved, content.answer_of(saved).mode),
        "fields": response_fields(
            content, response, retired, prefix=f"{name}:", responder=responder
        ),
    }


def _zones(showing: Showing, values: dict[str, Any], retired: Retired) -> list[dict[str, Any]]:
    content = showing.content
    inactive = set(showing.member.system.zones.filter(active=False).values_list("slug", flat=True))
    unshown = inactive - content.standing - {content.default_zone}
    zones = []
    for slug, name in content.zones.items():
        if slug in unshown:
            continue
        setting = f"{STANDING_UNITS}:{slug}"
        units = UNITS.from_json(values[setting] or ())
        zones.append(
            {
                "slug": slug,
                "name": name,
                "standing": values[f"standing:{slug}"],
                "units_label": units_label(units),
                "units": unit_fields(content, units, retired, FIRST_RESPONSE),
                "prefix": f"{setting}:",
            }
        )
    return zones


def _priorities(content: Content, values: dict[str, Any], zones: list[str]) -> list[dict[str, Any]]:
    priorities = []
    for name in sorted(content.priorities, key=lambda name: -content.priorities[name].rank):
        minutes, mode = values[f"{TARGET_MINUTES}:{name}"] or {}, values[f"priority:{name}"]
        priorities.append(
            {
                "name": name,
                "mode": mode,
                "meaning": content.answer_of(Response(name)).mode_words,
                "handed_to": values[f"{HANDED_TO}:{name}"] or "",
                "is_timed": bool(minutes),
                "targets": [
                    (zone, content.zones.get(zone, "any zone"), str(minutes.get(zone, "")))
                    for zone in zones
                ],
            }
        )
    return priorities
