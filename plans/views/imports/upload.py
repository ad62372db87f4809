"""Choosing a file or pasting cells, and the tables that were brought before."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from agencies.models import Agency, Membership
from agencies.roles import Permission
from plans.actions.imports import discard_import, start_import
from plans.domain.errors import RuncardError
from plans.importing.choices import Answers, load_answers
from plans.importing.files import ENCODINGS, limits
from plans.importing.proposal.preview import preview_import
from plans.importing.text import key
from plans.models.imports import Import
from plans.views.access import reported, shown_on, system_view
from plans.views.downloading import attachment

ENCODING_CHOICES = [("", "Find it from the file"), *ENCODINGS.items()]


def get_import(member: Membership, number: int) -> Import:
    return get_object_or_404(Import.objects.visible_to(member), number=number)


class UploadForm(forms.Form):
    file = forms.FileField(
        label="File",
        required=False,
        allow_empty_file=True,
        help_text=(
            "Excel, OpenDocument, CSV, Word, or a PDF that is not a scan. "
            f"Up to {limits.MAX_BYTES // 2**20} MB."
        ),
    )
    pasted = forms.CharField(
        label="Or paste cells from a spreadsheet, with their headings",
        required=False,
        strip=False,
        widget=forms.Textarea({"rows": 4, "spellcheck": "false"}),
    )
    kind = forms.ChoiceField(
        label="What does it hold?",
        initial=Import.Kind.PLAN,
        widget=forms.RadioSelect,
        choices=[
            (Import.Kind.PLAN, "A response plan, whole or in part"),
            (Import.Kind.CODES, "A list of codes, of suffixes, or of both"),
            (Import.Kind.DISTRICT, "One fire district's own plan"),
        ],
    )
    edition = forms.CharField(
        label="For a code list: its edition",
        required=False,
        max_length=50,
        help_text="Leave it empty for the plan's own edition. A new name starts a new list.",
    )
    district = forms.ChoiceField(label="For a district's plan: the district", required=False)
    encoding = forms.ChoiceField(
        label="Encoding of a text file", required=False, choices=ENCODING_CHOICES
    )
    answers = forms.FileField(
        label="Saved answers",
        required=False,
        help_text="From an earlier import, or from read_table --save-answers.",
    )

    def __init__(self, member: Membership, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        districts = member.system.agencies.filter(kind=Agency.Kind.FIRE, active=True)
        choices = [("", "Choose…"), *districts.values_list("code", "name")]
        self.fields["district"].choices = choices  # type: ignore[attr-defined]
        for name in ("kind", "edition", "district") if member.district else ():
            del self.fields[name]

    def clean_answers(self) -> Answers | None:
        file = self.cleaned_data["answers"]
        try:
            return load_answers(file.read(limits.MAX_BYTES)) if file else None
        except RuncardError as error:
            raise forms.ValidationError(str(error)) from error

    def clean(self) -> None:
        data = self.cleaned_data
        if (data.get("file") is not None) == bool(data.get("pasted", "").strip()):
            raise forms.ValidationError("Choose a file or paste cells: one of the two.")


@system_view(Permission.DRAFT, "GET", "POST")
def imports(request: HttpRequest, member: Membership) -> HttpResponse:
    posted = (request.POST, request.FILES) if request.method == "POST" else ()
    initial = {name: request.GET[name] for name in ("kind", "edition") if name in request.GET}
    form = UploadForm(member, *posted, initial=initial)
    if form.is_valid():
        data = dict(form.cleaned_data)
        file, pasted = data.pop("file"), data.pop("pasted")
        with shown_on(form):
            content = pasted.encode() if file is None else file.read(limits.MAX_BYTES + 1)
            name = "" if file is None else file.name
            return redirect(start_import(by=member, content=content, filename=name, **data))
    earlier = Import.objects.visible_to(member).select_related("author__user", "proposal")
    page = Paginator(earlier.defer("report", "answers"), 20).get_page(request.GET.get("page"))
    context = {"form": form, "page_obj": page}
    return render(request, "imports/upload.html", context, status=400 if form.errors else 200)


@system_view(Permission.DRAFT)
def original(request: HttpRequest, member: Membership, number: int) -> HttpResponse:
    upload = get_import(member, number)
    return attachment("pasted.txt" if upload.pasted else upload.filename, bytes(upload.content))


@system_view(Permission.DRAFT)
def saved_answers(request: HttpRequest, member: Membership, number: int) -> HttpResponse:
    upload = get_import(member, number)
    answers = Answers.from_json(upload.answers)
    # The command refuses an answer about a column that the file lacks, as a remembered one may be.
    columns = preview_import(upload).reading.columns
    names = {key(name) for c in columns for name in (c.heading, f"column {c.letter}")}
    answers.columns = {name: spec for name, spec in answers.columns.items() if key(name) in names}
    return attachment(f"import-{upload.number}-answers.json", answers.to_file(), "application/json")


@system_view(Permission.DRAFT, "POST")
def discard(request: HttpRequest, member: Membership, number: int) -> HttpResponse:
    upload = get_import(member, number)
    with reported(request):
        discard_import(by=member, upload=upload)
        messages.success(request, f"{upload.filename} was discarded. Nothing was imported.")
    return redirect("imports", member.system.slug)
