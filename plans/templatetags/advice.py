"""The cards that other pages show: findings, the effect on calls, and evidence."""

from collections.abc import Collection
from functools import lru_cache
from typing import Any

from django import template
from django.urls import reverse
from django.utils.html import format_html
from django.utils.http import urlencode
from django.utils.safestring import SafeString

from agencies.roles import Permission
from plans.domain.calls.details import MEASURES
from plans.domain.calls.evidence import VERDICTS
from plans.domain.calls.impact import Runs
from plans.domain.calls.rates import Rate
from plans.domain.calls.verdicts import RAISE, CodeEvidence, is_among
from plans.domain.checks import CHECKS, Finding
from plans.domain.code_lists import CodeList
from plans.domain.codes import Code
from plans.domain.content import Content
from plans.domain.responses import AMBULANCE, STANDARD_RESPONDERS
from plans.models import Proposal
from plans.models.calls import CallHistory, call_history
from plans.models.proposals import OPEN
from plans.queries.call_effects import (
    A_YEAR,
    Scale,
    Totals,
    effect_of,
    scale_of,
    totals_after,
    totals_of,
)
from plans.queries.check_report import Report, report_on
from plans.queries.evidence import content_to_judge, evidence_on, never_lowered, open_under_triage
from plans.queries.follow_ups import due_follow_ups
from plans.views.advice.charts import share, yearly
from plans.views.advice.groups import report_context

# The most lines that a card takes on Home.
_ON_HOME = 3
# Pages of Calls that have no tab of their own.
_TAB_OF = {"follow_up": "planned_and_actual"}

register = template.Library()
register.filter("check_title", lambda name: CHECKS[name].title)
register.filter("verdict", lambda name: VERDICTS[name])
register.filter("share", share)


@register.inclusion_tag("advice/findings_card.html", takes_context=True)
def findings_card(
    context: template.Context,
    before: Content | None,
    after: Content,
    proposal: Proposal | None,
    report: Report | None = None,
) -> dict[str, Any]:
    """Show a change's findings. A page that has already asked `report_on` passes its `report`."""
    system, member = context["system"], context["member"]
    report = report or report_on(system, after, before or Content(), proposal or None)
    is_open = proposal and proposal.status in OPEN
    return {
        **report_context(report),
        "system": system,
        "proposal": proposal,
        "query": f"draft={proposal.number}" if proposal else "",
        "may_accept": is_open and member.may(Permission.DECIDE),
    }


@register.inclusion_tag("advice/impact_card.html", takes_context=True)
def impact_card(
    context: template.Context, before: Content | None, after: Content
) -> dict[str, Any]:
    """Show what a change does to runs and to critical patients."""
    system = context["system"]
    history = call_history(system)
    shown = {
        "system": system,
        "member": context["member"],
        "history": history,
        "edition": after.code_list.name,
        "effect": effect_of(system, before, after),
    }
    before = before if before and before.rules else None
    if history is None or (before and before.code_list.name != after.code_list.name):
        return {**shown, "changes_edition": history is not None}
    old = totals_of(history, before or after)
    new = totals_after(history, before, after) if before else old
    return {
        **shown,
        "is_first": before is None,
        "rows": _run_rows(history, after, old, new),
        "others": _other_rows(history, old, new),
    }


def _run_rows(history: CallHistory, content: Content, old: Totals, new: Totals) -> list[Any]:
    """Return each changed responder with its period, and each figure before and after."""

    def figures(runs: Runs, scale: Scale) -> list[str]:
        return [*map(scale.of, (runs.hot, runs.cold, runs.conditional)), share(runs.hot_share)]

    rows = []
    for name, now in new.responders.items():
        was, scale = old.responders.get(name, now), scale_of(history, content, name)
        if was != now or name == AMBULANCE or old is new:
            pairs = list(zip(figures(was, scale), figures(now, scale), strict=True))
            rows.append((name, "" if scale.period == A_YEAR else scale.period, pairs))
    return rows


def _other_rows(history: CallHistory, old: Totals, new: Totals) -> list[tuple[str, str, str]]:
    counts = {
        f"Ambulance runs, {' or '.join(care) or 'care not stated'}": (
            old.care[care],
            new.care[care],
        )
        for care in sorted({*old.care, *new.care})
    }
    counts["Calls that fall to the fallback"] = (old.fallback, new.fallback)
    return [
        (label, yearly(was, history.per_year), yearly(now, history.per_year))
        for label, (was, now) in counts.items()
        if was != now
    ]


def _for_member(context: template.Context) -> dict[str, Any]:
    return {"system": context["system"], "member": context["member"]}


@register.inclusion_tag("advice/under_triage_card.html", takes_context=True)
def under_triage_card(context: template.Context) -> dict[str, Any]:
    """Show those who can act on it the codes most likely to be under-triaged."""
    system = context["system"]
    raised = open_under_triage(system) if context["member"].may(Permission.MANAGE) else []
    if not raised:
        return {}
    return {
        **_for_member(context),
        "history": call_history(system),
        "raised": raised[:_ON_HOME],
        "more": len(raised[_ON_HOME:]),
    }


@register.inclusion_tag("advice/follow_ups_card.html", takes_context=True)
def follow_ups_card(context: template.Context) -> dict[str, Any]:
    """Show the director the downgrades that wait to be kept or undone."""
    due = due_follow_ups(context["system"]) if context["member"].may(Permission.DECIDE) else []
    return {**_for_member(context), "due": due[:_ON_HOME], "more": len(due[_ON_HOME:])}


@register.inclusion_tag("advice/code_calls_card.html", takes_context=True)
def code_calls_card(context: template.Context, code: Code) -> dict[str, Any]:
    """Show one code's calls and evidence, and the verdicts on its determinant's other codes."""
    system = context["system"]
    history = call_history(system) if context["member"].may(Permission.READ_PROPOSALS) else None
    if history is None:
        return {}
    content = content_to_judge(system)
    evidence = evidence_on(system, content, history)
    family = [each for each in evidence if each.code.determinant == code.determinant]
    own = next((each for each in family if each.code == code), None)
    shown = {
        **_for_member(context),
        "history": history,
        "edition": content.code_list.name,
        "code": code,
        "is_never_lowered": is_among(code, never_lowered(system)),
        "others": [each for each in family if each is not own],
        "others_raised": [str(e.code) for e in family if e is not own and e.verdict == RAISE],
    }
    if own is None:
        return shown
    return {
        **shown,
        "own": own,
        "may_raise": own.verdict == RAISE and own.has_determinant,
        "a_year": yearly(own.calls, history.per_year),
        "rates": [(MEASURES[name], rate) for name, rate in own.rates.items() if rate.calls],
    }


@register.filter
def rate_cells(evidence: CodeEvidence, measures: Collection[str]) -> list[SafeString]:
    """Return a table cell for each measure. A template would take too long over hundreds."""
    rates = evidence.rates
    return [_rate_cell(MEASURES[name], rates[name]) for name in measures]


@lru_cache(maxsize=4096)
def _rate_cell(title: str, rate: Rate) -> SafeString:
    if not rate.calls:
        return format_html('<td class="number muted" data-label="{}">Not known</td>', title)
    low, high = rate.interval
    return format_html(
        '<td class="number" data-label="{}"><b>{}%</b> <span class="muted small nowrap">({})</span>'
        '<div class="muted small">{}</div></td>',
        title,
        f"{rate.percent:.2f}",
        f"{low:.2f} to {high:.2f}",
        f"{rate.events:,} of {rate.calls:,}",
    )


@register.simple_tag(takes_context=True)
def calls_tab(context: template.Context, name: str, label: str) -> SafeString:
    here = context["request"].resolver_match.url_name
    url = reverse(name, args=[context["system"].slug])
    current = "page" if name == _TAB_OF.get(here, here) else "false"
    return format_html('<a href="{}" aria-current="{}">{}</a>', url, current, label)


@register.filter
def about(finding: Finding, codes: CodeList) -> str:
    """Return what a finding's codes are for: their descriptor, or else their protocol."""
    descriptors = {codes.descriptor(code) for code in finding.codes}
    if len(descriptors) == 1 and all(descriptors):
        return descriptors.pop()
    protocols = {code.protocol for code in finding.codes}
    return codes.protocols.get(protocols.pop(), "") if len(protocols) == 1 else ""


@register.filter
def table_filter(finding: Finding) -> str:
    """Return the table's narrowest filter that still shows all of a finding's codes."""
    determinants = {code.determinant for code in finding.codes}
    first = finding.codes[0]
    if len(determinants) == 1 and not first.is_override_code and not first.is_level:
        wanted = {"q": {str(code) for code in determinants}}
    else:
        wanted = {
            "protocol": {str(code.protocol or "") for code in determinants},
            "level": {code.level for code in determinants},
        }
    wanted["zone"] = set(finding.zones[:1])
    wanted["agency"] = {finding.responder or AMBULANCE} - set(STANDARD_RESPONDERS)
    single = {name: min(held) for name, held in wanted.items() if len(held) == 1}
    return urlencode({name: value for name, value in single.items() if value})
