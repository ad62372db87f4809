"""Adding and removing call history.

The file is never kept, so a question about it cannot be answered later. Instead the form stays
on the page, with its file chosen, and is sent again with the answers.
"""

from dataclasses import fields
from datetime import date
from hashlib import sha256
from typing import Any

from django.contrib import messages
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.debug import sensitive_variables
from django_htmx.http import HttpResponseClientRedirect

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions.calls import remove_calls, store_calls
from plans.domain.calls.details import LISTED, MEASURES
from plans.domain.calls.interventions import list_digest
from plans.domain.errors import NotAllowed, RuncardError
from plans.importing.calls import Options, Reading, Unclear, read_files
from plans.importing.calls.dates import read_month
from plans.importing.calls.options import AGENCY_VALUE, OF_LAYOUT, ZONE_VALUE
from plans.importing.calls.reading import calls_in_words
from plans.importing.files import ENCODINGS
from plans.models.calls import CallUpload
from plans.models.evidence import confirmed_list, interventions_of
from plans.queries.draft_content import base_content
from plans.views.access import system_view
from plans.views.advice.progress import metered

_COLUMNS = {
    "code_column": "Code",
    "suffix_column": "Suffix",
    "incident_column": "Incident number",
    "date_column": "Date",
    "zone_column": "Zone",
    "agency_column": "Fire agency's area",
    "count_column": "Number of calls",
    **{f"{name}_column": title for name, title in MEASURES.items()},
    "intervention_column": "Intervention",
    "outcome_column": "Outcome",
    "dispatch_time_column": "Time dispatched",
    "arrival_time_column": "Time on scene",
    "minutes_column": "Minutes to arrive",
}
_ANSWER = "answer:"
_MOST_NOTES = 20


@system_view(Permission.READ_PROPOSALS, "GET", "POST")
def files(request: HttpRequest, member: Membership) -> HttpResponse:
    context: dict[str, Any] = {}
    is_htmx = "HX-Request" in request.headers
    if request.method == "POST":
        if not member.may(Permission.MANAGE):
            raise NotAllowed("Only the EMS agency adds call history.")
        context = _receive(request, member)
        if not context:
            url = reverse("calls", args=[member.system.slug])
            return HttpResponseClientRedirect(url) if is_htmx else redirect(url)
        if is_htmx:
            return render(request, "advice/questions.html", context)
    context |= {
        "uploads": member.system.call_uploads.select_related("by__user"),
        "columns": [(name, label, request.POST.get(name, "")) for name, label in _COLUMNS.items()],
        "encodings": ENCODINGS,
    }
    return render(request, "advice/files.html", context, status=400 if "error" in context else 200)


@sensitive_variables()
def _receive(request: HttpRequest, member: Membership) -> dict[str, Any]:
    """Return what to show under the form; nothing once the counts are stored."""
    sent = request.FILES.getlist("file")
    if not sent:
        return {"error": "Choose a file of calls."}
    stamp = _stamp(sent)
    answers = {
        name.removeprefix(_ANSWER): request.POST[name]
        for name in request.POST
        if name.startswith(_ANSWER) and request.POST.get("stamp") == stamp
    }
    said = {name: request.POST.get(name, "") for name in (*_COLUMNS, "encoding")} | answers
    reading = Reading()
    try:
        listed = interventions_of(member.system)
        reading = _read(member, sent, _options(said), listed)
        upload = store_calls(
            by=member,
            counts=reading.counts,
            details=reading.details,
            list_digest=list_digest(listed) if LISTED in reading.measures else "",
            period=_period(said),
            overlap=said.get("overlap", ""),
        )
    except Unclear as unclear:
        asked = {question.name for question in unclear.questions}
        kept = {name: value for name, value in answers.items() if name not in asked}
        return {"questions": unclear.questions, "answers": kept, "stamp": stamp}
    except NotAllowed:
        raise
    except RuncardError as error:
        # An answer may be the cause, so each is asked again.
        return {"error": "\n".join([str(error), *reading.notes, *reading.warnings])}
    finally:
        for file in sent:
            file.close()
    _report(request, upload, reading)
    return {}


def _stamp(sent: list[UploadedFile]) -> str:
    """Return a mark of these files: answers hold for those they were asked about, and no other."""
    digest = sha256()
    for file in sent:
        digest.update(b"%d:%b" % (file.size or 0, file.read(65536)))
        file.seek(0)
    return digest.hexdigest()[:16]


@sensitive_variables()
def _read(
    member: Membership, sent: list[UploadedFile], options: Options, listed: dict[str, str]
) -> Reading:
    labels = [f"File {number}" for number in range(1, len(sent) + 1)] if sent[1:] else [""]
    content = base_content(member.system, urgent=True)
    with metered(member, sent) as streams:
        labeled = zip(labels, streams, strict=True)
        return read_files(labeled, content, options, member.system.tz, listed=listed)


def _report(request: HttpRequest, upload: CallUpload, reading: Reading) -> None:
    added = f"Added {calls_in_words(upload.calls)} of {upload}. The file was not kept."
    messages.success(request, "\n".join([added, *reading.notes[:_MOST_NOTES]]))
    warnings = reading.warnings[:_MOST_NOTES]
    if more := len(reading.warnings) - len(warnings):
        warnings.append(f"And {more:,} more warnings.")
    if upload.list_digest and not confirmed_list(upload.system):
        warnings.append(
            "Time-critical interventions will count once the medical director confirms their "
            "list, under Interventions."
        )
    if warnings:
        messages.warning(request, "\n".join(warnings))


def _options(said: dict[str, str]) -> Options:
    def starting(lead: str) -> dict[str, str]:
        return {name.removeprefix(lead): v for name, v in said.items() if name.startswith(lead)}

    names = [field.name for field in fields(Options) if field.default == ""]
    return Options(
        zones=starting(ZONE_VALUE),
        agencies=starting(AGENCY_VALUE),
        answers={name: value for name, value in said.items() if OF_LAYOUT in name},
        **{name: said.get(name, "").strip() for name in names},
    )


def _period(said: dict[str, str]) -> tuple[date, date] | None:
    first, last = said.get("first_month"), said.get("last_month")
    return (read_month(first), read_month(last)) if first and last else None


@system_view(Permission.MANAGE, "POST")
def remove(request: HttpRequest, member: Membership, key: int) -> HttpResponse:
    upload = get_object_or_404(member.system.call_uploads, pk=key)
    remove_calls(by=member, upload=upload)
    messages.success(request, f"Removed {calls_in_words(upload.calls)} of {upload}.")
    return redirect("call_files", member.system.slug)
