"""Adding and removing call history.

The file is never kept, so a question about it cannot be answered later. Instead the form stays
on the page, with its file chosen, and is sent again with the answers.
"""

from dataclasses import fields
from datetime import date
from hashlib import sha256
from typing import IO, Any, cast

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
from plans.domain.errors import NotAllowed, RuncardError
from plans.importing.calls import Options, Unclear, read_calls
from plans.importing.calls.dates import read_month
from plans.importing.calls.options import ZONE_VALUE
from plans.importing.calls.reading import calls_in_words
from plans.importing.files import ENCODINGS
from plans.queries.draft_content import base_content
from plans.views.access import system_view

_COLUMNS = {
    "code_column": "Code",
    "date_column": "Date",
    "zone_column": "Zone",
    "count_column": "Number of calls",
    "intervention_column": "Intervention",
    "outcome_column": "Outcome",
}
_ANSWER = "answer:"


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
    """What to show under the form; nothing once the counts are stored."""
    file = request.FILES.get("file")
    if not isinstance(file, UploadedFile):
        return {"error": "Choose a file of calls."}
    # Answers hold for the file that they were asked about, and no other.
    stamp = sha256(b"%d:%b" % (file.size or 0, file.read(65536))).hexdigest()[:16]
    file.seek(0)
    answers = {
        name.removeprefix(_ANSWER): request.POST[name]
        for name in request.POST
        if name.startswith(_ANSWER) and request.POST.get("stamp") == stamp
    }
    said = {name: request.POST.get(name, "") for name in (*_COLUMNS, "encoding")} | answers
    try:
        system = member.system
        content = base_content(system, urgent=True)
        reading = read_calls(cast(IO[bytes], file), content, _options(said), system.tz)
        upload = store_calls(
            by=member, counts=reading.counts, period=_period(said), overlap=said.get("overlap", "")
        )
    except Unclear as unclear:
        asked = {question.name for question in unclear.questions}
        kept = {name: value for name, value in answers.items() if name not in asked}
        return {"questions": unclear.questions, "answers": kept, "stamp": stamp}
    except NotAllowed:
        raise
    except RuncardError as error:
        # An answer may be the cause, so each is asked again.
        return {"error": str(error)}
    finally:
        file.close()
    lines = [
        f"Added {calls_in_words(upload.calls)} of {upload}. The file was not kept.",
        *reading.notes,
    ]
    messages.success(request, "\n".join(lines))
    if reading.warnings:
        messages.warning(request, "\n".join(reading.warnings))
    return {}


def _options(said: dict[str, str]) -> Options:
    zones = {n.removeprefix(ZONE_VALUE): v for n, v in said.items() if n.startswith(ZONE_VALUE)}
    names = [field.name for field in fields(Options) if field.name != "zones"]
    return Options(zones=zones, **{name: said.get(name, "").strip() for name in names})


def _period(said: dict[str, str]) -> tuple[date, date] | None:
    first, last = said.get("first_month"), said.get("last_month")
    return (read_month(first), read_month(last)) if first and last else None


@system_view(Permission.MANAGE, "POST")
def remove(request: HttpRequest, member: Membership, key: int) -> HttpResponse:
    upload = get_object_or_404(member.system.call_uploads, pk=key)
    remove_calls(by=member, upload=upload)
    messages.success(request, f"Removed {calls_in_words(upload.calls)} of {upload}.")
    return redirect("call_files", member.system.slug)
