"""The cards that a review shows: findings, and the effect on calls."""

from typing import Any

from django import template
from django.utils.http import urlencode

from agencies.roles import Permission
from plans.domain.calls.evidence import VERDICTS
from plans.domain.calls.impact import Runs, describe_change, measure
from plans.domain.checks import CHECKS, Finding
from plans.domain.code_lists import CodeList
from plans.domain.content import Content
from plans.domain.responses import AMBULANCE, STANDARD_RESPONDERS
from plans.models import Proposal
from plans.models.calls import call_history
from plans.models.proposals import OPEN
from plans.queries.check_report import Report, report_on
from plans.views.advice.charts import hot_share_bar, yearly
from plans.views.advice.groups import report_context

register = template.Library()
register.filter("check_title", lambda name: CHECKS[name].title)
register.filter("verdict", lambda name: VERDICTS[name])


@register.inclusion_tag("advice/findings_card.html", takes_context=True)
def findings_card(
    context: template.Context,
    before: Content | None,
    after: Content,
    proposal: Proposal | None,
    report: Report | None = None,
) -> dict[str, Any]:
    """A page that has already asked `report_on` passes its `report`."""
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
    history = call_history(context["system"])
    shown = {
        "system": context["system"],
        "member": context["member"],
        "history": history,
        "edition": after.code_list.name,
    }
    before = before if before and before.rules else None
    if history is None or (before and before.code_list.name != after.code_list.name):
        return {**shown, "changes_edition": history is not None}
    new = measure(after, history.volumes, before)
    old = measure(before, history.volumes, after) if before else new

    def figures(runs: Runs) -> list[str]:
        counts = (yearly(n, history.per_year) for n in (runs.hot, runs.cold, runs.conditional))
        return [*counts, *hot_share_bar("", runs).figures]

    changes: dict[str, list[str]] = {}
    rows = []
    for name, runs in new.responders.items():
        was = old.responders[name]
        if words := describe_change(was, runs, history.per_year):
            changes.setdefault(words, []).append(name)
        if words or name == AMBULANCE or before is None:
            rows.append((name, list(zip(figures(was), figures(runs), strict=True))))
    others = [
        (
            f"Ambulance runs, {' or '.join(care) or 'care not stated'}",
            old.care[care],
            new.care[care],
        )
        for care in sorted({*old.care, *new.care})
    ]
    others.append(("Calls that fall to the fallback", old.fallback.total(), new.fallback.total()))
    return {
        **shown,
        "is_first": before is None,
        "changes": [(names, words) for words, names in changes.items()],
        "rows": rows,
        "others": [
            (label, yearly(was, history.per_year), yearly(now, history.per_year))
            for label, was, now in others
            if was != now
        ],
    }


@register.filter
def about(finding: Finding, codes: CodeList) -> str:
    """What a finding's codes are for: their descriptor, or else their protocol."""
    descriptors = {codes.descriptor(code) for code in finding.codes}
    if len(descriptors) == 1 and all(descriptors):
        return descriptors.pop()
    protocols = {code.protocol for code in finding.codes}
    return codes.protocols.get(protocols.pop(), "") if len(protocols) == 1 else ""


@register.filter
def table_filter(finding: Finding) -> str:
    """The table's narrowest filter that still shows all of a finding's codes."""
    determinants = {code.determinant for code in finding.codes}
    if len(determinants) == 1 and not finding.codes[0].is_override_code:
        wanted = {"q": {str(code) for code in determinants}}
    else:
        wanted = {
            "protocol": {str(code.protocol) for code in determinants},
            "level": {code.level for code in determinants},
        }
    wanted["zone"] = set(finding.zones[:1])
    wanted["agency"] = {finding.responder or AMBULANCE} - set(STANDARD_RESPONDERS)
    return urlencode({name: min(held) for name, held in wanted.items() if len(held) == 1})
