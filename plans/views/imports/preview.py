"""How a table was understood and what it would change; once confirmed, what came of it."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions.imports import answer_import, confirm_import
from plans.domain.comparing.diff import diff, group_differences
from plans.domain.drafting.changes import SettingChange
from plans.domain.errors import NotAllowed, RuncardError
from plans.domain.responses import Response
from plans.importing.proposal.preview import Preview, preview_import
from plans.importing.result import Place
from plans.importing.sense import safety_findings
from plans.importing.text import key
from plans.models.imports import Import
from plans.models.proposals import OPEN
from plans.queries.draft_content import base_content
from plans.views.access import status_of, system_view
from plans.views.imports.corrections import Corrections, require_version, version_of
from plans.views.imports.steps import CHECK, current_step, steps_of
from plans.views.imports.upload import get_import

_LISTED = 40
_WARNINGS = 200


@system_view(Permission.DRAFT, "GET", "POST")
def preview(request: HttpRequest, member: Membership, number: int) -> HttpResponse:
    upload = get_import(member, number)
    if upload.confirmed_at:
        return redirect(upload) if request.method == "POST" else _result(request, upload)
    seen = preview_import(upload)
    step = current_step(seen.reading, request.GET.get("step", ""))
    form, status = Corrections(seen, step=step), 200
    if request.method == "POST":
        try:
            require_version(upload, request.POST)
            form, status = Corrections(seen, request.POST, step), 400
            if form.is_valid() and _act(request, member, form):
                return redirect(_next_page(form, step))
            messages.error(request, "Nothing was saved or imported. See the marked fields below.")
        except NotAllowed:
            raise
        except RuncardError as error:
            messages.error(request, str(error))
            status = status_of(error)
    context = _context(seen, form) | {"step": step}
    if step == CHECK:
        context |= _outcome(seen)
    return render(request, "imports/preview.html", context, status=status)


def _next_page(form: Corrections, step: str) -> str:
    """Go on to what is open, unless the person has corrected a screen that asked nothing."""
    path = form.preview.upload.get_absolute_url()
    has_asked = any(each.open for each in steps_of(form.reading) if each.name == step)
    if step == CHECK or has_asked or form.answers() == form.before:
        return path
    return f"{path}?step={step}"


def _act(request: HttpRequest, member: Membership, form: Corrections) -> bool:
    upload, answers = form.preview.upload, form.answers()
    confirming = "confirm" in request.POST
    if answers != form.before:
        answer_import(by=member, upload=upload, answers=answers)
        if confirming:
            messages.warning(
                request,
                "You changed an answer, so nothing was imported yet. Check the new reading first.",
            )
        else:
            messages.success(request, "The table was read again with your answers.")
    elif confirming:
        fallback = form.chosen_fallback()
        for who in form.preview.lacks_fallback if form.fallback else ():
            if who not in fallback:
                form.add_error(who, "Choose what is sent.")
        if form.errors:
            return False
        confirm_import(
            by=member,
            upload=upload,
            seen=request.POST.get("seen", ""),
            fallback=fallback,
            reword="reword" in request.POST,
        )
    return True


def _context(seen: Preview, form: Corrections) -> dict[str, Any]:
    reading = seen.reading
    responses = {said.value for said in reading.statements.values()}
    usual = {value.label for value in responses if isinstance(value, Response)}
    asked = {key(q.key): q for q in reading.questions if q.field == "values"}
    return {
        "upload": seen.upload,
        "preview": seen,
        "reading": reading,
        "counts": dict(reading.counts),
        "form": form,
        "steps": steps_of(reading),
        "version": version_of(seen.upload),
        "usual": sorted(usual | set(reading.vocabulary.priorities))[:200],
        "table_errors": [error for error in reading.errors if not error.place.row],
        "values": [(value, field, asked.get(key(value.key))) for value, field in form.values],
        "asks_about_values": bool(asked),
    }


def _outcome(seen: Preview) -> dict[str, Any]:
    """Return what the last screen shows: warnings, safety findings and the differences."""
    reading = seen.reading
    alike: dict[str, list[Place]] = {}
    for finding in reading.warnings:
        alike.setdefault(finding.message, []).append(finding.place)
    context: dict[str, Any] = {
        "warnings": list(alike.items())[:_WARNINGS],
        "kinds_of_warning": len(alike),
    }
    if reading.is_complete and seen.changes:
        context["findings"] = safety_findings(seen.after, seen.before)
    if reading.is_complete and seen.base.rules and seen.changes:
        groups = group_differences(diff(seen.before, seen.after))
        context |= {
            "groups": groups[:_LISTED],
            "more_groups": max(0, len(groups) - _LISTED),
            "settings": [
                (change.title, change.describe(change.before), change.describe(change.after))
                for change in seen.changes
                if isinstance(change, SettingChange)
            ],
        }
    return context


def _result(request: HttpRequest, upload: Import) -> HttpResponse:
    is_list = upload.kind == Import.Kind.CODES
    context = {
        "upload": upload,
        "proposal": upload.proposal,
        "is_open": upload.proposal is not None and upload.proposal.status in OPEN,
        "counts": upload.report.get("rows", {}),
        "is_other_edition": is_list
        and upload.edition != base_content(upload.system).code_list.name,
    }
    return render(request, "imports/result.html", context)
