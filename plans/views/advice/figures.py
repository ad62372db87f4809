"""The figures of the Calls pages, as CSV."""

import csv
import io
from collections.abc import Callable, Iterator, Sequence

from django.http import Http404, HttpRequest, HttpResponse
from django.utils import timezone

from agencies.models import Membership, System
from agencies.roles import Permission
from plans.domain.calls.counts import describe_period
from plans.domain.calls.details import MEASURES
from plans.domain.calls.impact import HOT_TARGET
from plans.domain.errors import RuncardError
from plans.domain.layouts.formula_escaping import escape_formula
from plans.models.calls import CallHistory, call_history
from plans.queries.call_effects import impact_of, scale_of
from plans.queries.evidence import content_to_judge, evidence_on
from plans.queries.follow_ups import changes_with_results
from plans.queries.planned_actual import planned_against_actual
from plans.views.access import system_view
from plans.views.advice.actual import CHANGES_SHOWN_FOR
from plans.views.downloading import attachment
from plans.views.plan_shown import plan_shown

# The headings, then each row.
_Rows = Iterator[Sequence[object]]
_MEASURE_HEADINGS = [f"{name}_{part}" for name in MEASURES for part in ("yes", "known")]


def _percent(share: float | None) -> float | None:
    return None if share is None else round(100 * share, 2)


def _runs(system: System, history: CallHistory) -> _Rows:
    kinds = ("hot", "cold", "conditional", "not_sent", "handed_off", "vehicles")
    yield ["responder", "per", *kinds, "percent_hot"]
    if plan := plan_shown(system):
        impact = impact_of(history, plan.content)
        for name, runs in impact.responders.items():
            factor, period = scale_of(history, plan.content, name)
            handed, vehicles = impact.handed_off[name], impact.vehicles[name].sent
            counts = (runs.hot, runs.cold, runs.conditional, runs.none - handed, handed, vehicles)
            scaled = (round(count * factor, 1) for count in counts)
            yield [name, period.partition(" ")[2], *scaled, _percent(runs.hot_share)]


def _evidence(system: System, history: CallHistory) -> _Rows:
    yield ["code", "descriptor", "ambulance", "calls", *_MEASURE_HEADINGS, "verdict", "basis"]
    for each in evidence_on(system, content_to_judge(system), history):
        counts = (count for rate in each.rates.values() for count in rate)
        basis = each.judgment.basis
        yield [each.code, each.descriptor, each.sent, each.calls, *counts, each.verdict, basis]


def _months(system: System, history: CallHistory) -> _Rows:
    planned = ("planned_hot", "planned_cold", "planned_percent_hot")
    actual = ("went_hot", "mode_known", "actual_percent_hot", "target_percent_hot")
    yield ["month", "plans", "before_first_plan", *planned, *actual, "median", "90th_percentile"]
    for each in planned_against_actual(system, history).months:
        yield [
            f"{each.month:%Y-%m}",
            "|".join(map(str, each.plans.numbers)),
            "yes" if each.plans.is_before_first else "no",
            *(each.planned.hot, each.planned.cold, _percent(each.planned.hot_share)),
            *(*each.actual, _percent(each.actual.share), _percent(HOT_TARGET)),
            *(each.minutes.median, each.minutes.ninetieth),
        ]


def _departures(system: System, history: CallHistory) -> _Rows:
    yield ["code", "descriptor", "planned", "departed", "mode_known", "percent_departed"]
    for each in planned_against_actual(system, history).departures:
        yield [each.code, each.descriptor, each.planned, *each.rate, _percent(each.rate.share)]


def _minutes(system: System, history: CallHistory) -> _Rows:
    yield ["priority", "zone", "calls", "median", "90th_percentile", "target", "percent_in_target"]
    for each in planned_against_actual(system, history).times:
        minutes = (each.minutes.total(), each.minutes.median, each.minutes.ninetieth)
        yield [each.priority, each.zone, *minutes, each.target, _percent(each.in_time.share)]


def _changes(system: System, history: CallHistory) -> _Rows:
    about = ("proposal", "title", "plan", "downgrade", "side", "months", "calls")
    yield [*about, *_MEASURE_HEADINGS, "median", "90th_percentile"]
    for change in changes_with_results(system, timezone.now() - CHANGES_SHOWN_FOR):
        proposal = change.proposal
        for side, results in zip(("before", "after"), change.results, strict=True):
            yield [
                *(proposal.number, proposal.title, change.plan.number),
                "yes" if change.is_downgrade else "no",
                *(side, describe_period(results.months), results.tally.calls),
                *(count for rate in results.rates.values() for count in rate),
                *(results.details.minutes.median, results.details.minutes.ninetieth),
            ]


_TABLES: dict[str, Callable[[System, CallHistory], _Rows]] = {
    "runs": _runs,
    "evidence": _evidence,
    "months": _months,
    "departures": _departures,
    "minutes": _minutes,
    "changes": _changes,
}


@system_view(Permission.READ_PROPOSALS)
def download(request: HttpRequest, member: Membership, name: str) -> HttpResponse:
    if name not in _TABLES:
        raise Http404
    system = member.system
    history = call_history(system)
    if history is None:
        raise RuncardError("There are no calls on record, so there are no figures.")
    out = io.StringIO()
    writer = csv.writer(out)
    for row in _TABLES[name](system, history):
        writer.writerow("" if cell is None else escape_formula(str(cell)) for cell in row)
    file_name = f"{system.slug}-{'synthetic-' * history.synthetic}{name}.csv"
    # With the mark, Excel reads the file as UTF-8.
    return attachment(file_name, f"\ufeff{out.getvalue()}", "text/csv; charset=utf-8")
