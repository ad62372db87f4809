"""Giving one of a table's values its whole response, in the table's own editor."""

from dataclasses import replace
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import urlencode

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions.imports import answer_import
from plans.domain.codes import shorten
from plans.domain.content import Content
from plans.domain.drafting.row_edits import with_parts
from plans.domain.drafting.validation import check_response
from plans.domain.errors import NotAllowed, RuncardError
from plans.domain.responses import HOT, NONE, Priority, Response, responder_name
from plans.domain.units import Unit
from plans.importing.cells.edited import stored_responses
from plans.importing.choices import LEAVE_OUT, Answers
from plans.importing.proposal.preview import Preview, preview_import
from plans.importing.questions import Asker
from plans.importing.result import CellValue, Reading
from plans.importing.text import key
from plans.importing.vocabulary import Words
from plans.models.imports import Import
from plans.views.access import status_of, system_view
from plans.views.imports.corrections import require_version, version_of
from plans.views.imports.upload import get_import
from plans.views.table.response_form import WORD, read_parts, response_fields

# Beside the priorities: sent in the mode that the row gives, and not spoken of by this value.
_BY_ROW, _SILENT = WORD, "silent"


@system_view(Permission.DRAFT, "GET", "POST")
def value(request: HttpRequest, member: Membership, number: int) -> HttpResponse:
    upload = get_import(member, number)
    if upload.confirmed_at:
        return redirect(upload)
    seen = preview_import(upload)
    found = seen.reading.values.get(key(request.GET.get("of", "")))
    if found is None or not found.correctable:
        raise Http404
    editor, status = _Editor(seen, found), 200
    if request.method == "POST":
        try:
            require_version(upload, request.POST)
            answer_import(by=member, upload=upload, answers=editor.answers(request.POST))
        except NotAllowed:
            raise
        except RuncardError as error:
            messages.error(request, str(error))
            status = status_of(error)
        else:
            messages.success(request, f"Your answer about “{shorten(found.text)}” is saved.")
            return redirect(_next_page(upload, seen.reading, found))
    asked = _open_questions(seen.reading)
    context = {
        "upload": upload,
        "value": found,
        "question": asked.get(key(found.key)),
        "others": len(asked.keys() - {key(found.key)}),
        "sides": editor.sides(request.POST),
        "is_answered": editor.is_answered,
        "version": version_of(upload),
    }
    return render(request, "imports/value.html", context, status=status)


def _open_questions(reading: Reading) -> dict[str, str]:
    return {key(q.key): q.text for q in reading.questions if q.field == "values"}


def _next_page(upload: Import, reading: Reading, answered: CellValue) -> str:
    """Return the editor of the next value that waits, or else the screen to go on with."""
    asked = _open_questions(reading)
    if asked.pop(key(answered.key), None) is None:
        return f"{upload.get_absolute_url()}?step=values"
    if not asked:
        return upload.get_absolute_url()
    path = reverse("import_value", args=[upload.system.slug, upload.number])
    return f"{path}?{urlencode({'of': next(iter(asked))})}"


class _Editor:
    """A response form for each responder that the value can speak for."""

    def __init__(self, seen: Preview, value: CellValue) -> None:
        self._value, self._answers = value, Answers.from_json(seen.upload.answers)
        self._words = Words(seen.reading.vocabulary, Asker(Reading(), Answers(), assume=False))
        # A district adds nothing to the system's lists.
        self._may_add = not seen.upload.agency_id
        if self._may_add:
            self._words.add_usual(with_units="" not in value.responses)

    @property
    def is_answered(self) -> bool:
        given = (*self._answers.values, *self._answers.responses)
        return key(self._value.key) in map(key, given)

    def sides(self, data: QueryDict) -> list[dict[str, Any]]:
        """Return each responder's form: as it was sent, or else as the reader suggests."""
        content, sides = self._words.content(), []
        for responder in self._value.responses:
            prefix = f"{responder}-"
            shown, chosen = self._suggested(content, responder)
            if data:
                shown, chosen = _as_sent(data, prefix) or shown, data.get(f"{prefix}priority", "")
            sides.append(
                {
                    "title": responder_name(responder) if responder else "The response",
                    "fields": response_fields(
                        content, shown, prefix=prefix, responder=responder or None
                    ),
                    "by_row": chosen == _BY_ROW,
                    "may_be_silent": responder in self._value.optional,
                    "is_silent": chosen == _SILENT,
                    "may_add_unit": self._may_add and bool(responder),
                    "new_unit": data.get(f"{prefix}new_unit", ""),
                }
            )
        return sides

    def _suggested(self, content: Content, responder: str) -> tuple[Response | None, str]:
        """Return the response to start from, and which choice beside the priorities is made."""
        responses = self._value.responses
        if response := responses[responder]:
            is_sent = not (response.priority or response.refer_to)
            return response, _BY_ROW if is_sent else ""
        if responder in self._value.optional:
            return None, _SILENT
        unsent = [p.name for p in content.priorities.values() if p.mode == NONE]
        unsent = [name for name in unsent if name not in content.hand_offs]
        if any(responses.values()) and unsent:
            return Response(unsent[0]), ""
        return None, ""

    def answers(self, data: QueryDict) -> Answers:
        """Return the import's answers, with this value's replaced as the form says."""
        answers, name = self._answers, self._value.key
        responses = {}
        if "forget" not in data and "leave_out" not in data:
            speaking = (r for r in self._value.responses if not self._is_silent(data, r))
            responses = {responder: self._read(data, responder) for responder in speaking}
        answers.forget("values", name)
        answers.forget("responses", name)
        if "leave_out" in data:
            answers.values[name] = LEAVE_OUT
        elif responses:
            answers.responses[name] = stored_responses(self._words.content(), responses)
        return answers

    def _is_silent(self, data: QueryDict, responder: str) -> bool:
        return responder in self._value.optional and data.get(f"{responder}-priority") == _SILENT

    def _read(self, data: QueryDict, responder: str) -> Response:
        parts = read_parts(data, f"{responder}-")
        if "priority" not in parts:
            whose = f" for {responder_name(responder).lower()}" if responder else ""
            raise RuncardError(f"Choose a priority{whose}.")
        new_unit = data.get(f"{responder}-new_unit", "").strip()
        if new_unit and responder and self._may_add:
            added = Unit(1, (self._words.unit_type(new_unit, responder),))
            parts["units"] = (*parts.get("units", ()), added)
        content = self._words.content()
        if not parts["priority"]:
            if any(unit.mode for unit in parts.get("units", ())):
                raise RuncardError("A unit has a mode of its own, so choose a priority too.")
            # Each row gives the mode. For checking the rest, any that sends will do.
            content = replace(content, priorities={"": Priority("", HOT, 0)})
        response = with_parts(content, None, parts)
        check_response(content, response, responder or None)
        return response


def _as_sent(data: QueryDict, prefix: str) -> Response | None:
    """Return what a refused form held, so that the person need not fill it in again."""
    try:
        return replace(Response(""), **read_parts(data, prefix))
    except RuncardError:
        return None
