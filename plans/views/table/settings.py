"""The parts of a plan that are not cells: fallback, standing rules, policy text and the rest."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponseBase, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions import table_edits
from plans.actions.table_edits import retired_words
from plans.domain.code_lists import CodeList
from plans.domain.content import Content, Policy
from plans.domain.drafting.changes import SettingChange
from plans.domain.drafting.edit_tokens import setting_snapshot
from plans.domain.drafting.row_edits import with_parts
from plans.domain.errors import NotAllowed, RuncardError
from plans.domain.responses import MODES, STANDARD_RESPONDERS, Response
from plans.domain.settings import (
    DEFAULT_ZONE,
    EDITION,
    POLICY,
    get_setting,
    setting_names,
    with_setting,
)
from plans.views.access import status_of, system_view
from plans.views.chips import response_chip
from plans.views.table.response_form import read_parts, response_fields
from plans.views.table.selected_version import (
    Showing,
    read_showing,
    read_source_page,
    version_context,
)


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
    """Fills `typed` with what the person changed, which a refusal must not lose."""
    member, data = showing.member, request.POST
    page = read_source_page(member, data)
    if "undo" in data:
        edited = table_edits.undo(by=member, keys=[data.get("undo", "")], page=page)
        messages.success(request, "Undone.")
    else:
        for name, value in _posted(showing.content, data).items():
            # A field left as the page showed it must not put back what someone changed since.
            as_posted = with_setting(showing.content, name, value, CodeList)
            if setting_snapshot(as_posted, name) not in page.tokens:
                typed[name] = value
        edited = table_edits.edit_plan_settings(by=member, values=typed, page=page)
        changed = any(get_setting(edited.before, n) != get_setting(edited.after, n) for n in typed)
        messages.success(request, "Saved in the draft." if changed else "Nothing changed.")
    query = {"draft": edited.proposal.number} if edited.proposal else None
    return redirect(reverse("plan_settings", args=[member.system.slug], query=query))


def _posted(content: Content, data: QueryDict) -> dict[str, Any]:
    """The settings that the form showed, as they are stored."""
    values: dict[str, Any] = {}
    for name in setting_names(content):
        kind, _, which = name.partition(":")
        if kind == "fallback":
            parts = read_parts(data, f"{name}:")
            if "priority" in parts:
                values[name] = with_parts(content, content.fallback.get(which), parts).to_json()
        elif kind == "standing":
            if which in data.getlist("zones"):
                values[name] = which in data.getlist("standing") or None
        elif kind == POLICY:
            if "policy_text" in data:
                texts = (data.get(f"policy_{part}", "") for part in Policy._fields)
                values[name] = Policy(*(t.replace("\r\n", "\n").strip() for t in texts))._asdict()
        elif name in data:
            values[name] = data[name]
    return values


def _context(showing: Showing, typed: dict[str, Any]) -> dict[str, Any]:
    content, system = showing.content, showing.member.system
    values = {name: get_setting(content, name) for name in setting_names(content)} | typed
    retired = retired_words(system)
    fallbacks = []
    for responder in STANDARD_RESPONDERS:
        name, saved = f"fallback:{responder}", content.fallback.get(responder)
        response = Response.from_json(values[name]) if values[name] else None
        fallbacks.append(
            {
                "responder": responder,
                "saved": saved,
                "chip": saved and response_chip(saved, content.priorities[saved.priority].mode),
                "fields": response_fields(content, response, retired, prefix=f"{name}:"),
            }
        )
    active = set(system.zones.filter(active=True).values_list("slug", flat=True))
    base = showing.base or content
    return {
        "editable": showing.editable and showing.member.may(Permission.MANAGE),
        "seen": " ".join(setting_snapshot(content, name) for name in setting_names(content)),
        "fallbacks": fallbacks,
        "zones": [
            {"slug": slug, "name": name, "standing": values[f"standing:{slug}"]}
            for slug, name in content.zones.items()
            if slug in active or slug in content.standing or slug == content.default_zone
        ],
        "default_zone": values[DEFAULT_ZONE],
        "priorities": [
            {"name": name, "mode": values[f"priority:{name}"]}
            for name in sorted(content.priorities, key=lambda n: -content.priorities[n].rank)
        ],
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
