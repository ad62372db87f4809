"""The dashboard: what the plan in force would send to the calls on record."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from agencies.models import Membership
from agencies.roles import Permission
from plans.domain.calls.impact import HOT_TARGET, Impact, Runs, busiest
from plans.domain.codes import LEVELS, Code
from plans.domain.content import Content
from plans.domain.responses import AMBULANCE, responder_name
from plans.models.calls import CallHistory, call_history
from plans.queries.call_effects import A_YEAR, PER_THOUSAND, impact_of, scale_of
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
    year, zone = _chosen(request, "year", years), _chosen(request, "zone", content.zones)
    if year:
        history = call_history(system, int(year)) or history
    if zone:
        history = _in_zone(history, zone, content.default_zone)
    impact = impact_of(history, content)
    context = {
        "plan": plan,
        "history": history,
        "edition": content.code_list.name,
        "years": years,
        "year": year,
        "zones": content.zones,
        "zone": zone,
        **_charts(content, impact, history.per_year),
        **_runs(content, impact, history),
    }
    return render(request, "advice/calls.html", context)


def _chosen(request: HttpRequest, name: str, choices: Collection[str]) -> str:
    value = request.GET.get(name, "")
    return value if value in choices else ""


def _in_zone(history: CallHistory, zone: str, default_zone: str) -> CallHistory:
    volumes = {key: n for key, n in history.volumes.items() if (key[1] or default_zone) == zone}
    return replace(history, volumes=volumes)


def _runs(content: Content, impact: Impact, history: CallHistory) -> dict[str, Any]:
    """Return the chart of runs, with those that are known only per 1,000 calls apart."""
    has_units, has_hand_offs = "units" in content.optional_keys, bool(impact.handed_off)
    scales = {name: scale_of(history, content, name) for name in impact.responders}
    most: dict[str, float] = defaultdict(float)
    for name, (factor, period) in scales.items():
        runs = impact.responders[name]
        most[period] = max(most[period], (runs.sent + runs.conditional) * factor)
    bars: dict[str, list[Bar]] = defaultdict(list)
    for name, scale in scales.items():
        runs = impact.responders[name]
        parts = {"hot": runs.hot, "cold": runs.cold, "conditional": runs.conditional}
        counts = list(parts.values())
        if has_hand_offs:
            counts.append(impact.handed_off[name])
        if has_units:
            counts.append(impact.vehicles[name].sent)
        sizes = {kind: calls * scale.factor for kind, calls in parts.items()}
        figures = [scale.of(count) for count in counts]
        bar = Bar(responder_name(name), segments(sizes, most[scale.period]), figures)
        bars[scale.period].append(bar)
    return {
        "runs": bars[A_YEAR],
        "runs_per_thousand": bars[PER_THOUSAND],
        "has_units": has_units,
        "has_hand_offs": has_hand_offs,
    }


def _charts(content: Content, impact: Impact, per_year: float) -> dict[str, Any]:
    titles = {**LEVELS, "": "Local types"}
    levels = [level for level in titles if level in impact.levels[AMBULANCE]]
    ambulance, sent = impact.responders[AMBULANCE], impact.care.total()
    fallback = _code_bars(content, busiest(impact.fallback)[:_MOST_LISTED], per_year, "fallback")
    return {
        "impact": impact,
        "ambulance": ambulance,
        "hot_share": share(ambulance.hot_share),
        "fallback_calls": impact.fallback.total(),
        "target": f"{HOT_TARGET:.0%}",
        "shares": [hot_share_bar(responder_name(n), r) for n, r in impact.responders.items()],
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
        "hot_codes": _code_bars(content, busiest(impact.hot_codes)[:_BUSIEST], per_year, "hot"),
        "fallback": fallback[:_BUSIEST],
        "more_fallback": fallback[_BUSIEST:],
    }


def _code_bars(
    content: Content, ranked: list[tuple[Code, int]], per_year: float, kind: str
) -> list[Bar]:
    listed = set(content.determinants)

    def describe(code: Code) -> str:
        if code.is_level:
            return "No determinant"
        if code.determinant in listed:
            return content.code_list.descriptor(code)
        return "Override code" if code.is_override_code else "Not in the code list"

    return [
        Bar(
            str(code),
            segments({kind: count}, ranked[0][1]),
            [f"{count:,}", yearly(count, per_year)],
            describe(code),
            is_code=not code.is_level,
        )
        for code, count in ranked
    ]
