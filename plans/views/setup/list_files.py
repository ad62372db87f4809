"""Agencies and code lists to and from a spreadsheet.

A preview's changes travel to the confirmation in its own form, signed, so nothing is stored.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from typing import TYPE_CHECKING, Any

from django.contrib import messages
from django.core import signing
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.defaultfilters import pluralize
from django.urls import reverse
from django.utils.text import slugify

from agencies.models import Agency, Membership
from agencies.roles import Permission
from plans.actions.code_entries import Entry
from plans.actions.list_imports import Edit, Values, import_agencies, import_entries
from plans.domain.errors import RuncardError
from plans.importing.files import limits, read_grid
from plans.views.access import shown_on, system_view
from plans.views.setup.editing import NEXT_PLAN
from plans.views.setup.forms import ConfirmForm, UploadForm
from plans.views.spreadsheets import spreadsheet

if TYPE_CHECKING:
    from plans.resources.base import ListResource

PREVIEW_LASTS = timedelta(days=1)
# Below what Django accepts in a form.
MAX_SIGNED = 2_000_000


@dataclass
class Transfer:
    """One list, and the ways in and out of it."""

    title: str
    tab: str
    back: str
    resource: Callable[[], "ListResource"]
    save: Callable[..., int]
    # A record's name, and the rest of it in words.
    describe: Callable[[Values], tuple[str, str]]


def _describe_agency(values: Values) -> tuple[str, str]:
    return values["code"], f"{values['name']} ({Agency.Kind(values['kind']).label})"


def _describe_entry(values: Values) -> tuple[str, str]:
    entry = Entry(**values)
    local = " (local call type)" if entry.code and entry.code.local else ""
    words = entry.descriptor
    if entry.remark:
        words += f" (remark: {entry.remark})"
    if entry.unused:
        words += " (not used here)"
    return f"{entry}{local}", words


def _transfer(member: Membership, edition: int | None) -> Transfer:
    from plans.resources.agencies import AgencyResource
    from plans.resources.code_lists import CodeListResource

    slug = member.system.slug
    if edition is None:
        return Transfer(
            "agencies",
            "setup_agencies",
            reverse("setup_agencies", args=[slug]),
            partial(AgencyResource, member),
            partial(import_agencies, by=member),
            _describe_agency,
        )
    listed = get_object_or_404(member.system.editions, pk=edition)
    return Transfer(
        f"code list {listed}",
        "code_lists",
        reverse("code_list", args=[slug, edition]),
        partial(CodeListResource, listed),
        partial(import_entries, by=member, edition=listed),
        _describe_entry,
    )


@system_view(Permission.MANAGE)
def export_list(
    request: HttpRequest, member: Membership, edition: int | None = None
) -> HttpResponse:
    transfer = _transfer(member, edition)
    name = f"{member.system.slug}-{slugify(transfer.title)}"
    return spreadsheet(request, name, transfer.resource().table())


@system_view(Permission.MANAGE, "GET", "POST")
def import_list(
    request: HttpRequest, member: Membership, edition: int | None = None
) -> HttpResponse:
    transfer = _transfer(member, edition)
    salt = f"{request.path}:{member.pk}"
    context: dict[str, Any] = {"tab": transfer.tab, "transfer": transfer, "form": UploadForm()}
    if "edits" in request.POST:
        context["confirm"] = confirm = ConfirmForm(request.POST)
        edits = _unsigned(request.POST["edits"], salt)
        if confirm.is_valid():
            with shown_on(confirm):
                reason = confirm.cleaned_data["reason"]
                count = transfer.save(edits=[edit for _, edit in edits], reason=reason)
                done = f"Imported {count:,} change{pluralize(count)}. {NEXT_PLAN}"
                messages.success(request, done if count else "This was imported already.")
                return redirect(transfer.back)
        context["changes"] = _in_words(transfer, edits)
    elif request.method == "POST":
        context["form"] = form = UploadForm(request.POST, request.FILES)
        if form.is_valid():
            with shown_on(form):
                context |= _preview(transfer, salt, **form.cleaned_data)
    return render(request, "setup/import.html", context)


def _preview(transfer: Transfer, salt: str, file: Any, encoding: str) -> dict[str, Any]:
    limits.check_size(file.size)
    preview = transfer.resource().preview(read_grid(file.read(), file.name, encoding=encoding))
    context = {"preview": preview, "filename": file.name}
    if preview.errors or not preview.edits:
        return context
    signed = signing.dumps(preview.edits, salt=salt, compress=True)
    if len(signed) > MAX_SIGNED:
        raise RuncardError("This file changes too much for one import. Split it in two.")
    confirm = ConfirmForm(initial={"edits": signed, "reason": f"Imported from {file.name}"})
    return {**context, "confirm": confirm, "changes": _in_words(transfer, preview.edits)}


def _unsigned(signed: str, salt: str) -> list[tuple[int, Edit]]:
    try:
        edits = signing.loads(signed, salt=salt, max_age=PREVIEW_LASTS)
    except signing.BadSignature:
        raise RuncardError("This preview is no longer valid. Preview the file again.") from None
    return [(number, Edit(*edit)) for number, edit in edits]


def _in_words(transfer: Transfer, edits: list[tuple[int, Edit]]) -> list[dict[str, Any]]:
    def words(values: Values) -> str:
        return transfer.describe(values)[1] + ("" if values["active"] else " (retired)")

    return [
        {
            "row": number,
            "name": transfer.describe(edit.after)[0],
            "before": edit.before and words(edit.before),
            "after": words(edit.after),
        }
        for number, edit in edits
    ]
