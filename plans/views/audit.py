"""The audit log, and what was in force for a code at any moment."""

from datetime import datetime, time, timedelta
from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import path
from django.utils import timezone
from django.utils.text import slugify

from agencies.models import Membership
from agencies.roles import Permission
from plans.domain.codes import Code, call_type_name, local_code, match_code, parse_code, shorten
from plans.domain.errors import RuncardError
from plans.domain.layouts.flat import csv_text
from plans.models import AuditEvent, Determinant, Plan
from plans.queries.audit_log import (
    CODE_LIST_CHANGED,
    PROPOSAL_EDITED,
    about_code,
    event_changes,
    list_changes,
    visible_events,
)
from plans.views.access import system_view
from plans.views.code import answers_at
from plans.views.downloading import attachment
from plans.views.spreadsheets import spreadsheet

_EVENTS_PER_PAGE = 50
_CHANGES_PER_PAGE = 200
COLUMNS = (
    "sequence",
    "at",
    "person",
    "role",
    "action",
    "summary",
    "reason",
    "proposal",
    "plan",
    "agencies",
    "details",
    "previous",
    "digest",
)


def _day(label: str) -> forms.DateField:
    return forms.DateField(label=label, required=False, widget=forms.DateInput({"type": "date"}))


class AuditFilter(forms.Form):
    code = forms.CharField(required=False, max_length=40)
    agency = forms.ChoiceField(required=False)
    person = forms.ChoiceField(required=False)
    since = _day("From")
    until = _day("To")

    def __init__(self, member: Membership, data: Any) -> None:
        super().__init__(data)
        self.member, self.system = member, member.system
        agencies = self.system.agencies.values_list("code", "code")
        people = self.system.memberships.order_by("user__name").values_list("user", "user__name")
        self.fields["agency"].choices = [("", "Any"), *agencies]  # type: ignore[attr-defined]
        self.fields["person"].choices = [("", "Anyone"), *people]  # type: ignore[attr-defined]

    def clean_code(self) -> Code | None:
        text = self.cleaned_data["code"]
        listed = Determinant.objects.filter(edition__system=self.system, code=call_type_name(text))
        if not text:
            return None
        try:
            if not match_code(text) and listed.exists():
                return local_code(text)
            return parse_code(text)
        except RuncardError as error:
            raise forms.ValidationError(str(error)) from None

    def events(self) -> QuerySet[AuditEvent]:
        events = visible_events(self.member)
        if not self.is_valid():
            return events.none()
        asked, zone = self.cleaned_data, self.system.tz
        if code := asked["code"]:
            events = events.filter(about_code(code))
        if asked["agency"]:
            events = events.filter(agencies__contains=f"|{asked['agency']}|")
        if asked["person"]:
            events = events.filter(actor=asked["person"])
        if asked["since"] and asked["since"].year > 1:
            events = events.filter(at__gte=datetime.combine(asked["since"], time(), zone))
        if asked["until"] and asked["until"].year < 9999:
            next_day = asked["until"] + timedelta(days=1)
            events = events.filter(at__lt=datetime.combine(next_day, time(), zone))
        return events


@system_view(Permission.READ_PROPOSALS)
def audit(request: HttpRequest, member: Membership) -> HttpResponse:
    asked = request.GET
    form = AuditFilter(member, asked)
    events = form.events().defer("details", "targets").order_by("-sequence")
    page = Paginator(events, _EVENTS_PER_PAGE).get_page(asked.get("page"))
    changes = list_changes(list(page), added=False)
    context = {
        "form": form,
        "zones": member.system.zones.all(),
        "page_obj": page,
        "events": [(event, changes[event.sequence]) for event in page],
        "detailed": (CODE_LIST_CHANGED, PROPOSAL_EDITED),
    }
    if asked.get("at"):
        code, zone = asked.get("code", ""), asked.get("zone", "")
        context["found"] = answers_at(member.system, code, zone, asked["at"])
    return render(request, "audit/log.html", context)


@system_view(Permission.READ_PROPOSALS)
def audit_event(request: HttpRequest, member: Membership, number: int) -> HttpResponse:
    event = get_object_or_404(visible_events(member), sequence=number)
    page = Paginator(event_changes(event), _CHANGES_PER_PAGE).get_page(request.GET.get("page"))
    return render(request, "audit/event.html", {"event": event, "page_obj": page})


@system_view(Permission.READ_PROPOSALS)
def export_rules(request: HttpRequest, member: Membership, kind: str) -> HttpResponse:
    """Download the overrides or the assignments; `agency` narrows them to one district's."""
    from plans.resources.rules import AssignmentResource, OverrideResource

    system, agency = member.system, request.GET.get("agency", "")
    if agency and agency not in system.agencies.values_list("code", flat=True):
        raise RuncardError(f"This system has no agency “{shorten(agency)}”.")
    plan = Plan.objects.of(system).at(timezone.now())
    resource = {"overrides": OverrideResource, "assignments": AssignmentResource}[kind]
    rows = resource(member, plan.content if plan else None).table(agency)
    return spreadsheet(request, slugify(f"{system.slug} {agency} {kind}"), rows)


@system_view(Permission.READ_PROPOSALS)
def audit_export(request: HttpRequest, member: Membership) -> HttpResponse:
    form = AuditFilter(member, request.GET)
    if not form.is_valid():
        raise RuncardError(" ".join(str(text) for texts in form.errors.values() for text in texts))
    rows = [
        (
            str(event.sequence),
            event.at.astimezone(member.system.tz).isoformat(),
            event.actor_name,
            event.actor_role,
            event.action,
            event.summary,
            event.reason,
            str(event.proposal_number or ""),
            str(event.plan_number or ""),
            event.agencies.strip("|"),
            event.details,
            event.previous,
            event.digest,
        )
        for event in form.events().defer("targets")
    ]
    # The byte-order mark makes Excel read it as UTF-8.
    text = "\ufeff" + csv_text([COLUMNS, *rows])
    return attachment(f"{member.system.slug}-audit.csv", text, "text/csv; charset=utf-8")


urlpatterns = [
    path("audit/", audit, name="audit"),
    path("audit/export.csv", audit_export, name="audit_export"),
    path("audit/<int:number>/", audit_event, name="audit_event"),
    path("audit/overrides/", export_rules, {"kind": "overrides"}, "export_overrides"),
    path("audit/assignments/", export_rules, {"kind": "assignments"}, "export_assignments"),
]
