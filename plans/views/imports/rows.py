"""Every row of a table with what was made of it, and correcting one row's cells."""

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions.imports import answer_import
from plans.importing.choices import Answers
from plans.importing.proposal.preview import preview_import
from plans.importing.result import ERROR, HEADING, READ, SKIPPED
from plans.importing.text import column_letter
from plans.views.access import posted, reported, system_view
from plans.views.imports.upload import get_import

_KINDS = {READ: "Read", HEADING: "Headings", SKIPPED: "Skipped", ERROR: "In error"}
_WIDEST = 200


@system_view(Permission.DRAFT)
def rows(request: HttpRequest, member: Membership, number: int) -> HttpResponse:
    upload = get_import(member, number)
    if upload.confirmed_at:
        return redirect(upload)
    reading = preview_import(upload).reading
    kind = request.GET.get("kind", "")
    listed = [row for row in reading.rows if row.kind == kind or kind not in _KINDS]
    page = Paginator(listed, 100).get_page(request.GET.get("page"))
    read = {(c.sheet, c.index) for c in reading.columns if c.role != "ignore"}
    shown = []
    for row in page:
        only_read = read and row.kind in (READ, ERROR)
        cells = [
            text
            for c, text in enumerate(row.cells)
            if not only_read or (row.place.sheet, c) in read
        ]
        shown.append((row, [text for text in cells if text][:30]))
    counts = reading.counts
    context = {
        "upload": upload,
        "page_obj": page,
        "rows": shown,
        "kind": kind if kind in _KINDS else "",
        "kinds": [(name, label, counts[name]) for name, label in _KINDS.items()],
        "total": len(reading.rows),
    }
    return render(request, "imports/rows.html", context)


@system_view(Permission.DRAFT, "GET", "POST")
def row(request: HttpRequest, member: Membership, number: int) -> HttpResponse:
    upload = get_import(member, number)
    if upload.confirmed_at:
        return redirect(upload)
    reading, address = preview_import(upload).reading, request.GET.get("at")
    found = next((row for row in reading.rows if row.place.address == address), None)
    if found is None:
        raise Http404
    place, answers = found.place, Answers.from_json(upload.answers)
    headings = {c.index: c.heading for c in reading.columns if c.sheet == place.sheet}
    form = forms.Form(posted(request))
    for c, text in enumerate(found.cells[:_WIDEST]):
        label = f"{column_letter(c)}: {headings[c]}" if headings.get(c) else column_letter(c)
        form.fields[str(c)] = forms.CharField(label=label, initial=text, required=False)
    form.fields["skip"] = forms.BooleanField(
        label="Leave this row out", initial=place.address in answers.skip, required=False
    )
    if form.is_valid():
        for name in form.changed_data:
            if name != "skip" and name in form.data:
                answers.cells[place.at(int(name)).address] = form.cleaned_data[name]
        answers.skip = [each for each in answers.skip if each != place.address]
        answers.skip += [place.address] if form.cleaned_data["skip"] else []
        with reported(request):
            answer_import(by=member, upload=upload, answers=answers)
            messages.success(request, f"The table was read again with {place} as you gave it.")
            return redirect(upload)
    findings = [finding for finding in reading.findings if finding.place.at(None) == place]
    context = {"upload": upload, "row": found, "form": form, "findings": findings}
    return render(request, "imports/row.html", context)
