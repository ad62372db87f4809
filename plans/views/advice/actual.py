"""What crews really did against the plan, and what came of each change."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from datetime import timedelta
from typing import Any, NamedTuple

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions.follow_ups import keep_change, undo_change
from plans.domain.calls.actual import PlannedAgainstActual, Results
from plans.domain.calls.counts import describe_period
from plans.domain.calls.details import MEASURES
from plans.domain.calls.impact import HOT_TARGET
from plans.domain.codes import Code
from plans.domain.comparing.diff import Difference
from plans.domain.errors import NotAllowed, RuncardError
from plans.domain.resolution import Answer
from plans.domain.text import join_truncated
from plans.models import Proposal
from plans.models.calls import call_history
from plans.queries.follow_ups import (
    PublishedChange,
    changes_with_results,
    due_follow_ups,
    published_change,
)
from plans.queries.planned_actual import planned_against_actual
from plans.views.access import reported, system_view
from plans.views.advice.charts import segments

_MONTHS_A_PAGE, _DEPARTURES, _CHANGE_LINES = 12, 12, 8
CHANGES_SHOWN_FOR = timedelta(days=730)


@system_view(Permission.READ_PROPOSALS)
def planned_and_actual(request: HttpRequest, member: Membership) -> HttpResponse:
    system = member.system
    history = call_history(system)
    context: dict[str, Any] = {
        "history": history,
        "changes": changes_with_results(system, timezone.now() - CHANGES_SHOWN_FOR)[::-1],
        "due": {each.proposal.pk for each in due_follow_ups(system)},
    }
    if history and (compared := planned_against_actual(system, history)).months:
        context |= _comparison(compared, request.GET.get("page"))
        context["edition"] = compared.months[-1].plans.contents[0].code_list.name
    return render(request, "advice/actual.html", context)


def _comparison(compared: PlannedAgainstActual, page_number: str | None) -> dict[str, Any]:
    page = Paginator(compared.months[::-1], _MONTHS_A_PAGE).get_page(page_number)
    departures = compared.departures
    return {
        "compared": compared,
        "target": f"{HOT_TARGET:.0%}",
        "page_obj": page,
        "months": [
            (each, segments({"hot": each.actual.events}, each.actual.calls)) for each in page
        ],
        "departures": departures[:_DEPARTURES],
        "more_departures": len(departures[_DEPARTURES:]),
        "times": compared.times,
        "is_zoned": len({each.zone for each in compared.times}) > 1,
        "early": describe_period(m.month for m in compared.months if m.plans.is_before_first),
    }


@system_view(Permission.READ_PROPOSALS, "GET", "POST")
def follow_up(request: HttpRequest, member: Membership, number: int) -> HttpResponse:
    proposal = get_object_or_404(Proposal.objects.visible_to(member), number=number)
    change = published_change(proposal)
    if change is None or not change.differences:
        raise Http404
    if request.method == "POST":
        if not member.may(Permission.DECIDE):
            raise NotAllowed("Only a medical director keeps or undoes a change.")
        with reported(request):
            return _decide(request, member, proposal)
    lines = _change_lines(change.differences)
    context = {
        "change": change,
        "history": change.history,
        "lines": lines[:_CHANGE_LINES],
        "more_lines": len(lines[_CHANGE_LINES:]),
        "periods": [describe_period(each.months) for each in change.results],
        "figures": result_rows(change),
        "may_decide": member.may(Permission.DECIDE) and change.has_started and not proposal.filed,
        "reason": request.POST.get("reason", ""),
    }
    return render(request, "advice/follow_up.html", context)


class _ChangeLine(NamedTuple):
    responder: str
    before: Answer
    after: Answer
    codes: str


def _change_lines(differences: Iterable[Difference]) -> list[_ChangeLine]:
    """Return a line for each way in which a responder changed. The proposal's page has zones."""
    alike: dict[object, list[Difference]] = defaultdict(list)
    for each in differences:
        if not each.follows:
            alike[each.responder, each.before.response, each.after.response].append(each)
    lines = []
    for same in alike.values():
        first = same[0]
        # A time target is one zone's.
        before, after = (replace(each, target_minutes=None) for each in (first.before, first.after))
        lines.append(_ChangeLine(first.responder, before, after, _named(e.code for e in same)))
    return lines


def _named(codes: Iterable[Code]) -> str:
    ordered = sorted(dict.fromkeys(codes), key=lambda code: not code.number)
    return join_truncated([code.label for code in ordered], 6)


def _decide(request: HttpRequest, member: Membership, proposal: Proposal) -> HttpResponse:
    decision, reason = request.POST.get("decision"), request.POST.get("reason", "")
    if decision == "undo":
        undo = undo_change(by=member, proposal=proposal, reason=reason)
        messages.success(request, "Drafted. The change holds until this is approved and published.")
        return redirect(undo)
    if decision != "keep":
        raise RuncardError("Choose whether to keep or undo this change.")
    keep_change(by=member, proposal=proposal, reason=reason)
    messages.success(request, "Kept.")
    return redirect("follow_up", member.system.slug, proposal.number)


def result_rows(change: PublishedChange) -> list[tuple[str, str, str]]:
    """Return each figure that is known on either side, before and after."""
    before, after = map(_figures, change.results)
    titles = dict.fromkeys([*after, *before])
    return [(t, before.get(t, "Not known"), after.get(t, "Not known")) for t in titles]


def _figures(results: Results) -> dict[str, str]:
    if not results.months:
        return {}
    calls, minutes = results.tally.calls, results.details.minutes
    found = {"Calls": f"{calls:,}", "Calls a month": f"{calls / len(results.months):,.1f}"}
    for name, rate in results.rates.items():
        if rate.calls:
            found[MEASURES[name]] = f"{rate.percent:.1f}% ({rate.events:,} of {rate.calls:,})"
    if minutes:
        found["Minutes to arrive, median"] = f"{minutes.median:.1f}"
        found["Minutes to arrive, 90th percentile"] = f"{minutes.ninetieth:.1f}"
    return found
