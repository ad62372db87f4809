"""Uploading what a CAD system holds, and reading what differs."""

import json
from collections import Counter
from collections.abc import Mapping
from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions.reconciliations import record_reconciliation
from plans.domain.comparing.diff import DOWN, UP
from plans.domain.errors import NoPlanError
from plans.domain.layouts.flat import csv_text
from plans.domain.times import show_instant
from plans.exporting.catalogue import profiles_of
from plans.exporting.exportable import require_live
from plans.exporting.files import MEDIA_TYPES
from plans.exporting.reconciling import read_as, reconcile, verdict
from plans.exporting.reconciling.causes import cause_of, group_by_cause
from plans.exporting.reconciling.entries import DIFFERENT, EXTRA, MISSING
from plans.exporting.reconciling.repairs import OWN_DOWNLOAD
from plans.importing.files import limits, read_grid
from plans.models import Delivery, Plan
from plans.models.reconciliations import Reconciliation
from plans.queries.delivery_status import handovers, is_recipient, visible_deliveries
from plans.views.access import reported, system_view
from plans.views.downloading import attachment

PAGE = 200
_CAUSES_SHOWN = 25


class ReconcileForm(forms.Form):
    against = forms.ChoiceField(label="Compare with")
    file = forms.FileField(
        label="What your CAD holds",
        help_text="An export from the CAD itself: CSV, a workbook, a Word table or a text PDF.",
    )
    profile = forms.ChoiceField(label="Its layout", required=False)
    zone = forms.ChoiceField(label="Zones", required=False)

    def __init__(self, member: Membership, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.profiles = profiles_of(member.system)
        self.targets: dict[str, tuple[Plan, Delivery | None]] = {}
        against = {}
        for handover in handovers(member, visible_deliveries(member), timezone.now()):
            plan, starts = handover.period.plan, handover.period.starts
            when = f"from {show_instant(starts, member.system.tz)}"
            name = f"{plan}, {'in force' if handover.has_started else when}"
            for delivery, *_ in handover.progress:
                self.targets[str(delivery.pk)] = plan, delivery
                against[str(delivery.pk)] = f"{name}: {delivery.agency}"
            if not is_recipient(member):
                self.targets[f"plan-{plan.number}"] = plan, None
                against[f"plan-{plan.number}"] = f"{plan}: only compare, and verify nobody"
        if not self.targets:
            raise NoPlanError(
                "No plan has been published yet, so there is nothing to compare with."
            )
        zones = {z: n for plan, _ in self.targets.values() for z, n in plan.content.zones.items()}
        choices = {
            "against": against,
            "profile": {"": "Recognize it from its headings", **{n: n for n in self.profiles}},
            "zone": {"": "As the layout has them", **{z: f"{n} alone" for z, n in zones.items()}},
        }
        for name, offered in choices.items():
            self.fields[name].choices = offered  # type: ignore[attr-defined]
        self.fields["against"].error_messages["invalid_choice"] = (
            "That plan is no longer in force or scheduled. Choose again."
        )
        if len(zones) < 2:
            del self.fields["zone"]


@system_view(Permission.RECONCILE, "GET", "POST")
def upload(request: HttpRequest, member: Membership) -> HttpResponse:
    sent = (request.POST, request.FILES) if request.method == "POST" else ()
    form = ReconcileForm(member, *sent, initial={"against": request.GET.get("delivery")})
    if form.is_valid():
        with reported(request):
            given = form.cleaned_data
            plan, delivery = form.targets[given["against"]]
            profile = form.profiles.get(given["profile"])
            name, data = given["file"].name, given["file"].read(limits.MAX_BYTES + 1)
            found = reconcile(
                plan,
                read_as(profile, lambda encoding: read_grid(data, name, encoding=encoding)),
                profile=profile,
                candidates=form.profiles.values(),
                zone=given.get("zone", ""),
            )
            return redirect(
                record_reconciliation(
                    by=member, result=found, delivery=delivery, file_name=name, data=data
                )
            )
    return render(request, "cad/reconcile.html", {"form": form})


def _finding(entry: Mapping[str, Any]) -> tuple[str, str]:
    """Return an entry's finding in words, and its badge's class."""
    if entry["kind"] != DIFFERENT:
        return {MISSING: ("Missing", "bad"), EXTRA: ("Extra", "")}[entry["kind"]]
    ways = {DOWN: ("CAD sends less", "bad"), UP: ("CAD sends more", "info")}
    return ways.get(entry["direction"], ("Different", "warning"))


def _sides(entry: Mapping[str, Any]) -> list[list[tuple[str, str]]]:
    """Return the approved and the found cells that differ, or all that the one side has."""
    expected, found = entry["expected"] or {}, entry["found"] or {}
    names = [n for n in expected | found if expected.get(n, "") != found.get(n, "")]
    return [
        [(name, _own_lines(side[name], other.get(name, ""))) for name in names if name in side]
        for side, other in ((expected, found), (found, expected))
    ]


def _own_lines(text: str, other: str) -> str:
    """Return the lines of a cell that the other side lacks, where there are any."""
    shared = other.splitlines()
    return "\n".join(line for line in text.splitlines() if line not in shared) or text


def _entries_csv(entries: list[dict[str, Any]]) -> bytes:
    names = ["code", "zone", "responder", "kind", "direction", "row"]
    lines = [[*names, "expected", "found", "cause"]]
    for entry in entries:
        sides = ["; ".join(f"{name}: {text}" for name, text in side) for side in _sides(entry)]
        lines.append([*(str(entry[name] or "") for name in names), *sides, cause_of(entry)])
    return csv_text(lines).encode()


@system_view(Permission.RECONCILE)
def result(request: HttpRequest, member: Membership, key: int) -> HttpResponse:
    record = get_object_or_404(Reconciliation.objects.visible_to(member), pk=key)
    entries = json.loads(record.entries)
    stem, format = f"{member.system.slug}-reconciliation-{record.pk}", request.GET.get("format")
    if format == "csv":
        return attachment(f"{stem}.csv", _entries_csv(entries), MEDIA_TYPES["csv"])
    if format == "repair":
        require_live(record.plan)
        if not record.repair:
            raise Http404
        return attachment(f"{stem}-repairs.csv", bytes(record.repair), "text/csv")
    causes = group_by_cause(entries)
    by_number = {str(number): cause for number, cause in enumerate(causes, 1)}
    chosen = by_number.get(request.GET.get("cause", ""))
    page = Paginator(chosen.entries if chosen else entries, PAGE).get_page(request.GET.get("page"))
    context = {
        "record": record,
        "verdict": verdict(record.plan, record.differences, record.matches),
        "own_download": OWN_DOWNLOAD,
        "counts": Counter(map(_finding, entries)).items(),
        "causes": causes[:_CAUSES_SHOWN],
        "more_causes": len(causes[_CAUSES_SHOWN:]),
        "chosen": chosen,
        "has_extras": any(entry["kind"] == EXTRA for entry in entries),
        "page_obj": page,
        "entries": [{**e, "finding": _finding(e), "sides": _sides(e)} for e in page],
        "zoned": any(entry["zone"] != record.plan.content.default_zone for entry in entries),
    }
    return render(request, "cad/reconciliation.html", context)
