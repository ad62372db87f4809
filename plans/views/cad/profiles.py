"""Export profiles: the list, the editor with its preview, and a proposal from a sample."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from agencies.models import Membership, System
from agencies.roles import Permission
from plans.actions.profiles import save_profile, set_profile_active
from plans.domain.content import Content
from plans.domain.errors import RuncardError
from plans.domain.layouts.flat import csv_text
from plans.domain.layouts.profiles import Profile
from plans.exporting.builtin_profiles import FLAT, SHIPPED
from plans.exporting.catalogue import find_profile, profiles_of
from plans.exporting.layout import Layout
from plans.exporting.sample import propose_profile
from plans.exporting.two_tables import TwoTables
from plans.importing.files import limits, read_grid
from plans.queries.draft_content import base_content, base_plan
from plans.views.access import reported, system_view
from plans.views.cad.editor import Editor

FIRST_ROWS = 8


class SampleForm(forms.Form):
    file = forms.FileField(label="A file that the CAD exports, or that its vendor asks for")


def _content(system: System) -> tuple[Content, str]:
    """Return what profiles are tried on, and its name."""
    plan = base_plan(system)
    return (
        (plan.content, f"plan {plan.number}") if plan else (base_content(system), "the code list")
    )


@system_view(Permission.MANAGE)
def profile_list(request: HttpRequest, member: Membership) -> HttpResponse:
    context = {
        "own": member.system.profiles.all(),
        "shipped": SHIPPED.values(),
        "form": SampleForm(),
    }
    return render(request, "cad/profiles.html", context)


@system_view(Permission.MANAGE, "POST")
def from_sample(request: HttpRequest, member: Membership) -> HttpResponse:
    form = SampleForm(request.POST, request.FILES)
    with reported(request):
        if not form.is_valid():
            raise RuncardError(str(form.errors["file"][0]))
        file = form.cleaned_data["file"]
        content, name = _content(member.system)
        proposed = propose_profile(read_grid(file.read(limits.MAX_BYTES + 1), file.name), content)
        context = _editing(member, Editor.of(proposed.profile, content), name, "")
        return render(request, "cad/profile.html", {**context, "notes": proposed.notes})
    return redirect("profiles", member.system.slug)


@system_view(Permission.MANAGE, "GET", "POST")
def edit_profile(request: HttpRequest, member: Membership, name: str = "") -> HttpResponse:
    system = member.system
    row = get_object_or_404(system.profiles, name=name) if name else None
    content, tried_on = _content(system)
    if request.method == "GET":
        model = find_profile(profiles_of(system), request.GET.get("copy")) or FLAT
        profile = row.profile if row else replace(model, name="", title="")
        editor = Editor.of(profile, content, row.version if row else 0)
        return render(request, "cad/profile.html", _editing(member, editor, tried_on, name))
    editor, action = Editor.posted(request.POST, content), request.POST.get("do", "")
    if action == "save":
        with reported(request):
            profile = editor.profile()
            profile = replace(profile, name=name or profile.name)
            seen = editor.form.cleaned_data["seen"] if row else 0
            profile = save_profile(by=member, profile=profile, seen=seen).profile
            messages.success(request, f"The profile {profile.name} is saved.")
            if problems := _preview(profile, content)["problems"]:
                messages.warning(request, f"It cannot export {tried_on} yet. {problems[0]}")
            return redirect("profiles", system.slug)
    else:
        # The preview names what is wrong.
        with suppress(RuncardError):
            editor.step(action)
    template = "profile_preview" if action == "preview" else "profile_editor"
    template = template if "HX-Request" in request.headers else "profile"
    return render(request, f"cad/{template}.html", _editing(member, editor, tried_on, name))


@system_view(Permission.MANAGE, "POST")
def retire(request: HttpRequest, member: Membership, name: str) -> HttpResponse:
    get_object_or_404(member.system.profiles, name=name)
    set_profile_active(by=member, name=name, active="restore" in request.POST)
    return redirect("profiles", member.system.slug)


def _editing(member: Membership, editor: Editor, tried_on: str, name: str) -> dict[str, Any]:
    try:
        row = member.system.profiles.filter(name=name).first()
        is_lenient = bool(row and row.profile.may_drop_hand_offs)
        preview = _preview(replace(editor.profile(), may_drop_hand_offs=is_lenient), editor.content)
    except RuncardError as error:
        preview = {"problems": str(error).splitlines()}
    slug = member.system.slug
    url = reverse("profile", args=[slug, name]) if name else reverse("profile_new", args=[slug])
    return {"editor": editor, "name": name, "url": url, "preview": preview, "tried_on": tried_on}


def _preview(profile: Profile, content: Content) -> dict[str, Any]:
    try:
        layout = Layout(content, profile)
        if profile.two_tables:
            return _preview_of_two(layout)
    except RuncardError as error:
        return {"problems": [str(error)]}
    rows = layout.rows()
    places = list(rows)
    # The first rows, and one of each kind that is written in a way of its own.
    shown = dict.fromkeys(places[:FIRST_ROWS])
    shown.update(dict.fromkeys([p for p in places if p.code.suffix][:1]))
    shown.update(dict.fromkeys([p for p in places if p.code.level == "O" and p.code.number][:1]))
    lines = [rows[place] for place in shown | dict.fromkeys(places[-1:])]
    head = [layout.headings] if profile.headings else []
    return {
        "problems": list(layout.problems)[:10],
        "warnings": list(layout.warnings)[:10],
        "headings": layout.headings,
        "rows": lines,
        "count": len(places),
        "text": csv_text([*head, *lines[:3]], profile.separator),
    }


def _preview_of_two(layout: Layout) -> dict[str, Any]:
    """Return the first codes as rows, and the start of both tables as the file has it."""
    responses, codes = TwoTables(layout).tables().values()
    lines = [*responses.lines[:4], [], *codes.lines[:4]]
    return {
        "problems": list(layout.problems)[:10],
        "warnings": list(layout.warnings)[:10],
        "headings": codes.headings,
        "rows": codes.rows[:FIRST_ROWS],
        "count": len(codes.rows),
        "text": csv_text(lines, layout.profile.separator),
    }
