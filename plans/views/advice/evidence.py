"""Each code's rate of critical calls, the codes that could go cold, and the thresholds."""

from collections import Counter
from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions.evidence import draft_cold, set_thresholds
from plans.domain.calls.evidence import PRESETS, VERDICTS, Evidence, Thresholds, has_outcomes, weigh
from plans.domain.codes import match_code
from plans.domain.errors import NotAllowed
from plans.domain.responses import COLD
from plans.models.calls import call_history, thresholds_of
from plans.queries.draft_content import base_content
from plans.views.access import reported, system_view

_PAGE = 50


@system_view(Permission.READ_PROPOSALS)
def evidence(request: HttpRequest, member: Membership) -> HttpResponse:
    system = member.system
    history, limits = call_history(system), thresholds_of(system)
    context: dict[str, Any] = {"history": history, "limits": limits}
    if history and has_outcomes(history.volumes):
        content = base_content(system)
        rows = sorted(weigh(content, history.volumes, limits), key=lambda each: -each.tally.calls)
        verdict, words = request.GET.get("verdict", ""), request.GET.get("q", "").strip()
        shown = [each for each in rows if verdict in ("", each.verdict) and _matches(each, words)]
        counts = Counter(each.verdict for each in rows)
        cold = system.priorities.filter(active=True).values_list("name", flat=True)
        context |= {
            "weighed": True,
            "edition": content.code_list.name,
            "candidates": [each for each in rows if each.could_go_cold],
            "cold": [name for name in cold if content.priorities[name].mode == COLD],
            "verdicts": [(name, text, counts[name]) for name, text in VERDICTS.items()],
            "verdict": verdict,
            "words": words,
            "page_obj": Paginator(shown, _PAGE).get_page(request.GET.get("page")),
        }
    return render(request, "advice/evidence.html", context)


def _matches(each: Evidence, words: str) -> bool:
    if code := match_code(words):
        return each.row.determinant == code.determinant
    text = f"{each.row.label} {each.row.descriptor}".casefold()
    return all(word in text for word in words.casefold().split())


@system_view(Permission.MANAGE, "POST")
def draft(request: HttpRequest, member: Membership) -> HttpResponse:
    with reported(request):
        proposal = draft_cold(
            by=member,
            labels=set(request.POST.getlist("row")),
            priority=request.POST.get("priority", ""),
            first_response="first_response" in request.POST,
        )
        messages.success(request, "Drafted. Nothing changes until it is approved and published.")
        return redirect(proposal)
    return redirect("evidence", member.system.slug)


class ThresholdsForm(forms.Form):
    min_calls = forms.IntegerField(
        label="Fewest calls to judge by", help_text="With fewer, there is not enough evidence."
    )
    intervention_limit = forms.FloatField(label="Time-critical interventions, %")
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
    context = {"limits": limits, "presets": PRESETS, "form": form}
    return render(request, "advice/thresholds.html", context)
