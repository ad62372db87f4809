"""The dashboard: what the plan in force would send to the calls on record."""

from collections import Counter
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from agencies.models import Membership
from agencies.roles import Permission
from plans.domain.calls.impact import HOT_TARGET, Impact, Runs, busiest, measure
from plans.domain.codes import LEVELS, Code
from plans.domain.content import Content
from plans.domain.responses import AMBULANCE, responder_name
from plans.models.calls import call_history
from plans.views.access import system_view
from plans.views.advice.charts import Bar, hot_share_bar, segments, share, yearly
from plans.views.plan_shown import plan_shown

_BUSIEST = 10
# Calls can name any number of codes that a plan does not have.
_MOST_LISTED = 500


@system_view(Permission.READ_PROPOSALS)
def dashboard(request: HttpRequest, member: Membership) -> HttpResponse:
    system = member.system
    plan = plan_shown(system)
    history = call_history(system)
    if plan is None or history is None:
        return render(request, "advice/calls.html", {"plan": plan, "history": history})
    content = plan.content
    years = [str(year) for year in sorted({month.year for month in history.months})]
    year, zone = request.GET.get("year", ""), request.GET.get("zone", "")
    year, zone = year if year in years else "", zone if zone in content.zones else ""
    if year:
        history = call_history(system, int(year)) or history
    volumes = {
        (code, where): tally
        for (code, where), tally in history.volumes.items()
        if zone in ("", where or content.default_zone)
    }
    context = {
        "plan": plan,
        "history": history,
        "edition": content.code_list.name,
        "years": years,
        "year": year,
        "zones": content.zones,
        "zone": zone,
        **_charts(content, measure(content, volumes), history.per_year),
    }
    return render(request, "advice/calls.html", context)


def _charts(content: Content, impact: Impact, per_year: float) -> dict[str, Any]:
    everyone = {responder_name(name): runs for name, runs in impact.responders.items()}
    most = max(runs.sent + runs.conditional for runs in everyone.values())
    titles = {**LEVELS, "": "Local types"}
    levels = [level for level in titles if level in impact.levels[AMBULANCE]]
    ambulance, sent = impact.responders[AMBULANCE], impact.care.total()
    fallback = _code_bars(content, impact.fallback, per_year, "fallback")
    return {
        "impact": impact,
        "ambulance": ambulance,
        "hot_share": share(ambulance.hot_share),
        "fallback_calls": impact.fallback.total(),
        "target": f"{HOT_TARGET:.0%}",
        "shares": [hot_share_bar(name, runs) for name, runs in everyone.items()],
        "runs": [
            Bar(
                name,
                segments(parts, most),
                [yearly(calls, per_year) for calls in parts.values()],
            )
            for name, runs in everyone.items()
            for parts in [{"hot": runs.hot, "cold": runs.cold, "conditional": runs.conditional}]
        ],
        "levels": [titles[level] for level in levels],
        "by_level": [
            (name, [hot_share_bar("", held.get(level, Runs())) for level in levels])
            for name, held in impact.levels.items()
        ],
        "care": [
            Bar(
                " or ".join(care) or "Not stated",
                segments({"care": calls}, sent),
                [share(calls / sent), yearly(calls, per_year)],
            )
            for care, calls in impact.care.most_common()
        ],
        "hot_codes": _code_bars(content, impact.hot_codes, per_year, "hot")[:_BUSIEST],
        "fallback": fallback[:_BUSIEST],
        "more_fallback": fallback[_BUSIEST:],
    }


def _code_bars(content: Content, calls: Counter[Code], per_year: float, kind: str) -> list[Bar]:
    ranked, listed = busiest(calls)[:_MOST_LISTED], set(content.determinants)

    def describe(code: Code) -> str:
        if code.determinant in listed:
            return content.code_list.descriptor(code)
        return "Override code" if code.is_override_code else "Not in the code list"

    return [
        Bar(
            str(code),
            segments({kind: count}, ranked[0][1]),
            [f"{count:,}", yearly(count, per_year)],
            describe(code),
            is_code=True,
        )
        for code, count in ranked
    ]
