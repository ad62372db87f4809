"""Browsing and changing a code list, a protocol at a time."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions.code_entries import Entry, add_entry, entries_of, entry_of, rows_of, save_entries
from plans.domain.codes import local_code, match_code, parse_code
from plans.domain.errors import RuncardError
from plans.models import Edition, Protocol
from plans.queries.draft_content import base_plan
from plans.views.access import posted, shown_on, system_view
from plans.views.setup import forms
from plans.views.setup.editing import NEXT_PLAN, Editor

# Where the local call types stand among the protocols.
LOCAL = 0


def _edition_in_use(member: Membership) -> Edition:
    plan = base_plan(member.system)
    editions = member.system.editions
    return editions.get(name=plan.content.code_list.name) if plan else editions.all()[0]


def _protocol_url(member: Membership, edition: Edition, number: int) -> str:
    return reverse("code_protocol", args=[member.system.slug, edition.pk, number])


def _add(
    request: HttpRequest,
    edition: Edition,
    form: forms.RecordForm,
    entry_from: Callable[[dict[str, Any]], Entry],
) -> HttpResponse | None:
    if form.is_valid():
        values = form.cleaned_data
        with shown_on(form):
            entry = replace(entry_from(values), descriptor=values["descriptor"])
            add_entry(by=form.member, edition=edition, entry=entry, reason=values["reason"])
            messages.success(request, f"Added {entry}. {NEXT_PLAN}")
            return redirect(_protocol_url(form.member, edition, entry.protocol))
    return None


def _matching(entries: list[Entry], query: str) -> list[Entry]:
    if code := match_code(query):
        return [entry for entry in entries if entry.code == code.determinant]
    words = query.casefold().split()
    texts = ((entry, f"{entry} {entry.descriptor}".casefold()) for entry in entries)
    return [entry for entry, text in texts if all(word in text for word in words)]


@system_view(Permission.MANAGE)
def current(request: HttpRequest, member: Membership) -> HttpResponse:
    return redirect("code_list", member.system.slug, _edition_in_use(member).pk)


@system_view(Permission.MANAGE, "GET", "POST")
def overview(request: HttpRequest, member: Membership, edition: int) -> HttpResponse:
    listed = get_object_or_404(member.system.editions, pk=edition)
    form = forms.NewProtocolForm(posted(request), member=member)
    if added := _add(request, listed, form, lambda values: Entry(str(values["number"]))):
        return added
    entries = entries_of(listed)
    counts = Counter(e.protocol for e in entries if e.active and e.code and not e.suffix)
    letters = defaultdict(set)
    for entry in entries:
        if entry.active and entry.suffix:
            letters[entry.protocol].add(entry.suffix)
    titles = {entry.protocol: "" for entry in entries if entry.protocol != LOCAL}
    titles |= {e.protocol: e.descriptor for e in entries if not e.code and not e.suffix}
    query = request.GET.get("q", "").strip()
    found = _matching(entries, query) if query else []
    context = {
        "tab": "code_lists",
        "edition": listed,
        "editions": member.system.editions.all(),
        "in_use": _edition_in_use(member),
        "protocols": [(n, title, counts[n], sorted(letters[n])) for n, title in titles.items()],
        "local_types": counts[LOCAL],
        "query": query,
        "page_obj": Paginator(found, 100).get_page(request.GET.get("page")),
        "form": form,
    }
    return render(request, "setup/code_list.html", context)


@system_view(Permission.MANAGE, "GET", "POST")
def protocol(request: HttpRequest, member: Membership, edition: int, number: int) -> HttpResponse:
    listed = get_object_or_404(member.system.editions, pk=edition)
    entries = [entry for entry in entries_of(listed) if entry.protocol == number]
    if not entries and number != LOCAL:
        raise Http404

    def owner(text: str) -> str:
        code = local_code(text) if number == LOCAL else parse_code(text)
        if code.protocol != number:
            raise RuncardError(f"{code} is not a code of protocol {number}.")
        return str(code)

    def suffix(values: dict[str, Any]) -> Entry:
        held_by = owner(values["code"]) if values["code"] else str(number)
        return Entry(held_by, values["letter"].upper())

    adds_suffix = "suffix-letter" in request.POST
    code_form = forms.NewCodeForm(None if adds_suffix else posted(request), member=member)
    suffix_form = forms.NewSuffixForm(
        request.POST if adds_suffix else None, member=member, prefix="suffix"
    )
    added = _add(request, listed, code_form, lambda values: Entry(owner(values["code"])))
    if added := added or _add(request, listed, suffix_form, suffix):
        return added
    context = {
        "tab": "code_lists",
        "edition": listed,
        "number": number,
        "title": next((e for e in entries if not e.code and not e.suffix), None),
        "codes": [entry for entry in entries if entry.code and not entry.suffix],
        "suffixes": [entry for entry in entries if entry.suffix],
        "code_form": code_form,
        "suffix_form": suffix_form,
    }
    return render(request, "setup/protocol.html", context)


@system_view(Permission.MANAGE, "GET", "POST")
def edit(request: HttpRequest, member: Membership, edition: int, name: str) -> HttpResponse:
    listed = get_object_or_404(member.system.editions, pk=edition)
    owner, _, letter = name.partition(".")
    row = rows_of(listed).get((owner, letter))
    if row is None:
        raise Http404
    entry = entry_of(row)

    def save(reason: str, **values: Any) -> None:
        save_entries(by=member, edition=listed, entries=[replace(entry, **values)], reason=reason)

    editor = Editor(
        row,
        forms.TitleForm if isinstance(row, Protocol) else forms.WordingForm,
        save,
        _protocol_url(member, listed, entry.protocol),
        f"Saved {entry}. {NEXT_PLAN}",
        values=entry_of,
    )
    context = {"tab": "code_lists", "heading": f"{entry} in {listed}"}
    return editor.respond(request, member, "setup/edit.html", context)
