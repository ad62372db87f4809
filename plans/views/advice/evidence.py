"""Each code's evidence, drafting from it, and the director's rules for it."""

from collections import Counter
from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions.evidence import (
    confirm_interventions,
    draft_cold,
    draft_upgrade,
    mark_never_lowered,
    set_thresholds,
    unmark_never_lowered,
)
from plans.domain.calls.details import ARREST, INTERVENTION, MEASURES, OUTCOME, TRANSPORT
from plans.domain.calls.evidence import PRESETS, Thresholds
from plans.domain.calls.interventions import list_as_text
from plans.domain.calls.verdicts import (
    LOWER,
    VERDICT_TITLES,
    CareLevels,
    CodeEvidence,
    most_urgent_first,
)
from plans.domain.codes import match_code
from plans.domain.errors import NotAllowed
from plans.domain.responses import COLD
from plans.models.calls import CallHistory, call_history, thresholds_of
from plans.models.evidence import confirmed_list, interventions_of
from plans.queries.evidence import content_to_judge, evidence_on
from plans.views.access import posted, reported, shown_on, system_view

_PAGE = 25
_DRAFTED = "Drafted. Nothing changes until it is approved and published."
# The code's own page and the CSV have the other measures.
_COLUMNS = (INTERVENTION, OUTCOME, ARREST, TRANSPORT)


@system_view(Permission.READ_PROPOSALS)
def evidence(request: HttpRequest, member: Membership) -> HttpResponse:
    system = member.system
    history = call_history(system)
    context: dict[str, Any] = {"history": history, "limits": thresholds_of(system)}
    if history and (history.has_outcomes or history.calls_awaiting_list):
        context |= _weighed(request, member, history)
    return render(request, "advice/evidence.html", context)


def _weighed(request: HttpRequest, member: Membership, history: CallHistory) -> dict[str, Any]:
    system = member.system
    content = content_to_judge(system)
    rows = sorted(evidence_on(system, content, history), key=lambda each: -each.calls)
    verdict, words = request.GET.get("verdict", ""), request.GET.get("q", "").strip()
    shown = [row for row in rows if _has_verdict(row, verdict) and _matches(row, words)]
    counts = Counter(row.verdict for row in rows)
    raised = most_urgent_first(rows)
    priorities = system.priorities.filter(active=True)
    known = [name for name in _COLUMNS if any(row.rates[name].calls for row in rows)]
    return {
        "weighed": True,
        "edition": content.code_list.name,
        "old_marks": system.never_lowered.exclude(edition=content.code_list.name),
        "raised": raised,
        "raised_codes": [str(row.code) for row in raised if row.has_determinant],
        "candidates": [row for row in rows if row.verdict == LOWER],
        "cold": [p.name for p in priorities if content.priorities.get(p.name, p).mode == COLD],
        "basic": CareLevels.of(content).basic,
        "measures": {name: MEASURES[name] for name in known},
        "verdicts": [(name, text, counts[name]) for name, text in VERDICT_TITLES.items()],
        "verdict": verdict,
        "words": words,
        "page_obj": Paginator(shown, _PAGE).get_page(request.GET.get("page")),
    }


def _has_verdict(row: CodeEvidence, wanted: str) -> bool:
    """Tell whether a code has this verdict, or stands there against the thresholds."""
    return wanted in ("", row.verdict, row.judgment.result)


def _matches(row: CodeEvidence, words: str) -> bool:
    if not words:
        return True
    if code := match_code(words):
        return code in (row.code, row.code.determinant)
    text = f"{row.code} {row.descriptor}".casefold()
    return all(word in text for word in words.casefold().split())


@system_view(Permission.MANAGE, "POST")
def draft(request: HttpRequest, member: Membership) -> HttpResponse:
    with reported(request):
        proposal = draft_cold(
            by=member,
            labels=set(request.POST.getlist("row")),
            priority=request.POST.get("priority", ""),
            first_response="first_response" in request.POST,
            care=request.POST.get("care", ""),
        )
        messages.success(request, _DRAFTED)
        return redirect(proposal)
    return redirect("evidence", member.system.slug)


@system_view(Permission.MANAGE, "POST")
def upgrade(request: HttpRequest, member: Membership) -> HttpResponse:
    # One button can stand for several codes.
    codes = {code for row in request.POST.getlist("row") for code in row.split("|")}
    with reported(request):
        proposal = draft_upgrade(by=member, codes=codes)
        messages.success(request, _DRAFTED)
        return redirect(proposal)
    return redirect("evidence", member.system.slug)


@system_view(Permission.DECIDE, "POST")
def never_lower(request: HttpRequest, member: Membership) -> HttpResponse:
    with reported(request):
        if key := request.POST.get("unmark"):
            unmark_never_lowered(by=member, key=key)
            messages.success(request, "Removed the mark.")
        else:
            code, reason = request.POST.get("code", ""), request.POST.get("reason", "")
            mark_never_lowered(by=member, code=code, reason=reason)
            messages.success(request, "Marked as never to be lowered.")
    return redirect("thresholds", member.system.slug)


class _InterventionsForm(forms.Form):
    entries = forms.CharField(
        label="Procedures and drugs",
        help_text="One on each line: its SNOMED CT or RxNorm code, as your reports give it, then "
        "its name.",
        widget=forms.Textarea({"spellcheck": "false"}),
    )


@system_view(Permission.READ_PROPOSALS, "GET", "POST")
def interventions(request: HttpRequest, member: Membership) -> HttpResponse:
    system = member.system
    entries = interventions_of(system)
    form = _InterventionsForm(posted(request), initial={"entries": list_as_text(entries)})
    # Nobody should confirm lines that are out of sight.
    form.fields["entries"].widget.attrs["rows"] = len(entries) + 1
    if request.method == "POST" and not member.may(Permission.DECIDE):
        raise NotAllowed("Only a medical director confirms the list of interventions.")
    if form.is_valid():
        with shown_on(form):
            confirm_interventions(by=member, text=form.cleaned_data["entries"])
            messages.success(request, "Confirmed the list.")
            return redirect("evidence", system.slug)
    context = {"form": form, "entries": entries, "confirmed": confirmed_list(system)}
    return render(request, "advice/interventions.html", context)


class ThresholdsForm(forms.Form):
    min_calls = forms.IntegerField(
        label="Fewest calls to judge by",
        help_text="With fewer, a code can be cleared only with the help of its protocol and level.",
    )
    intervention_limit = forms.FloatField(
        label="Time-critical interventions, %", help_text="Cardiac arrests have this threshold too."
    )
    outcome_limit = forms.FloatField(
        label="Critical hospital outcomes, %",
        required=False,
        help_text="Leave empty to judge by interventions alone.",
    )
    upper_limit = forms.FloatField(
        label="Upper threshold, %",
        required=False,
        help_text="Between the two above and this, a code is neither below nor above.",
    )
    by_level = forms.BooleanField(label="Judge each protocol and level as a whole", required=False)
    whole_interval = forms.BooleanField(
        label="A rate is below a threshold only if its whole 95% interval is", required=False
    )


@system_view(Permission.READ_PROPOSALS, "GET", "POST")
def thresholds(request: HttpRequest, member: Membership) -> HttpResponse:
    limits = thresholds_of(member.system)
    form = ThresholdsForm(initial=limits._asdict())
    if request.method == "POST":
        if not member.may(Permission.DECIDE):
            raise NotAllowed("Only a medical director sets the thresholds.")
        preset = PRESETS.get(request.POST.get("preset", ""))
        form = form if preset else ThresholdsForm(request.POST)
        if preset or form.is_valid():
            with reported(request):
                wanted = preset.thresholds if preset else Thresholds(**form.cleaned_data)
                set_thresholds(by=member, thresholds=wanted)
                messages.success(request, "Saved the thresholds.")
                return redirect("evidence", member.system.slug)
    marks = member.system.never_lowered.select_related("by__user")
    context = {"limits": limits, "presets": PRESETS, "form": form, "marks": marks}
    return render(request, "advice/thresholds.html", context)
