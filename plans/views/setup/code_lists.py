"""Browsing and changing a code list, a protocol at a time."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions.code_entries import (
    Entry,
    add_entry,
    entries_of,
    entry_of,
    key_of_name,
    rows_of,
    save_entries,
)
from plans.domain.codes import local_code, match_code, parse_code
from plans.domain.errors import RuncardError
from plans.domain.targets import suffix_words
from plans.models import Determinant, Edition, Protocol, Suffix
from plans.models.code_lists import SuffixedCode
from plans.queries.draft_content import base_plan
from plans.views.access import posted, shown_on, system_view
from plans.views.setup import forms
from plans.views.setup.editing import NEXT_PLAN, Editor

# Where the local call types stand among the protocols.
LOCAL = 0
_WORDS = ("descriptor", "remark", "unused")
_FORMS: dict[type, type[forms.RecordForm]] = {
    Protocol: forms.TitleForm,
    Determinant: forms.CodeForm,
    Suffix: forms.WordingForm,
    SuffixedCode: forms.SuffixedCodeForm,
}
# More of a protocol's suffixes than this are counted, not named.
_NAMED_SUFFIXES = 5


def _edition_in_use(member: Membership) -> Edition:
    plan = base_plan(member.system)
    editions = member.system.editions
    if plan:
        return editions.get(name=plan.content.code_list.name)
    return editions.all()[0]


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
            words = {name: values[name] for name in _WORDS if name in values}
            entry = replace(entry_from(values), **words)
            add_entry(by=form.member, edition=edition, entry=entry, reason=values["reason"])
            messages.success(request, f"Added {entry}. {NEXT_PLAN}")
            return redirect(_protocol_url(form.member, edition, entry.protocol))
    return None


def _matching(entries: list[Entry], query: str) -> list[Entry]:
    if code := match_code(query):
        return [
            entry for entry in entries if entry.code and entry.code.determinant == code.determinant
        ]
    words = query.casefold().split()
    texts = ((entry, f"{entry} {entry.descriptor} {entry.remark}".casefold()) for entry in entries)
    return [entry for entry, text in texts if all(word in text for word in words)]


def _table_rows(entries: Iterable[Entry]) -> list[list[Entry]]:
    """Give each entry a row, but let a determinant's suffixes with the same words share one."""
    rows: dict[object, list[Entry]] = defaultdict(list)
    for entry in entries:
        key: object = entry.key
        if entry.code and entry.code.suffix:
            key = (entry.code.determinant, entry.descriptor, entry.remark, entry.unused)
        rows[key].append(entry)
    return list(rows.values())


def _is_title(entry: Entry) -> bool:
    return not entry.code and not entry.suffix


def _is_bare_code(entry: Entry) -> bool:
    return bool(entry.code and not entry.code.suffix and not entry.suffix)


def _protocols(entries: list[Entry], counts: Counter[int]) -> list[tuple[int, str, int, str]]:
    """Return each protocol's number, title, count of codes, and suffixes in few words."""
    titles = {entry.protocol: "" for entry in entries if entry.protocol != LOCAL}
    letters = defaultdict(set)
    for entry in entries:
        if _is_title(entry):
            titles[entry.protocol] = entry.descriptor
        elif entry.active and entry.suffix:
            letters[entry.protocol].add(entry.suffix)
    return [(n, title, counts[n], _few_suffixes(letters[n])) for n, title in titles.items()]


def _few_suffixes(letters: set[str]) -> str:
    if len(letters) > _NAMED_SUFFIXES:
        return f"{len(letters)} suffixes"
    return suffix_words(letters)


def _code_entry(protocol: int, values: dict[str, Any]) -> Entry:
    text = values["code"]
    code = local_code(text) if protocol == LOCAL else parse_code(text)
    if code.protocol != protocol:
        raise RuncardError(f"{code} is not a code of protocol {protocol}.")
    return Entry.of_code(code)


def _suffix_entry(protocol: int, values: dict[str, Any]) -> Entry:
    owner = _code_entry(protocol, values).owner if values["code"] else str(protocol)
    return Entry(owner, values["letter"].upper())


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
    counts = Counter(entry.protocol for entry in entries if entry.active and _is_bare_code(entry))
    query = request.GET.get("q", "").strip()
    found = _matching(entries, query) if query else []
    context = {
        "tab": "code_lists",
        "edition": listed,
        "editions": member.system.editions.all(),
        "in_use": _edition_in_use(member),
        "protocols": _protocols(entries, counts),
        "local_types": counts[LOCAL],
        "query": query,
        "page_obj": Paginator(_table_rows(found), 100).get_page(request.GET.get("page")),
        "form": form,
    }
    return render(request, "setup/code_list.html", context)


@system_view(Permission.MANAGE, "GET", "POST")
def protocol(request: HttpRequest, member: Membership, edition: int, number: int) -> HttpResponse:
    listed = get_object_or_404(member.system.editions, pk=edition)
    entries = [entry for entry in entries_of(listed) if entry.protocol == number]
    if not entries and number != LOCAL:
        raise Http404
    code_form, suffix_form = _adding_forms(request, member)
    for form, entry_from in ((code_form, _code_entry), (suffix_form, _suffix_entry)):
        if added := _add(request, listed, form, partial(entry_from, number)):
            return added
    context = {
        "tab": "code_lists",
        "edition": listed,
        "number": number,
        "title": next(filter(_is_title, entries), None),
        "codes": _table_rows(entry for entry in entries if entry.code and not entry.suffix),
        "suffixes": _table_rows(entry for entry in entries if entry.suffix),
        "code_form": code_form,
        "suffix_form": suffix_form,
    }
    return render(request, "setup/protocol.html", context)


def _adding_forms(
    request: HttpRequest, member: Membership
) -> tuple[forms.RecordForm, forms.RecordForm]:
    """Return the forms that add a code and a suffix. Only the one that was sent is bound."""
    code_data, suffix_data = posted(request), None
    if "suffix-letter" in request.POST:
        code_data, suffix_data = None, request.POST
    return (
        forms.NewCodeForm(code_data, member=member),
        forms.NewSuffixForm(suffix_data, member=member, prefix="suffix"),
    )


@system_view(Permission.MANAGE, "GET", "POST")
def edit(request: HttpRequest, member: Membership, edition: int, name: str) -> HttpResponse:
    listed = get_object_or_404(member.system.editions, pk=edition)
    row = rows_of(listed).get(key_of_name(name))
    if row is None:
        raise Http404
    entry = entry_of(row)

    def save(reason: str, **values: Any) -> None:
        save_entries(by=member, edition=listed, entries=[replace(entry, **values)], reason=reason)

    editor = Editor(
        row,
        _FORMS[type(row)],
        save,
        _protocol_url(member, listed, entry.protocol),
        f"Saved {entry}. {NEXT_PLAN}",
        values=entry_of,
    )
    context = {"tab": "code_lists", "heading": f"{entry} in {listed}"}
    return editor.respond(request, member, "setup/edit.html", context)
