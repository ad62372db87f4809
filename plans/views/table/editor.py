"""What opens on a cell: why it says what it says, and the form that changes it."""

from collections.abc import Sequence
from typing import Any

from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions.table_edits import retired_words
from plans.domain.codes import ANY_OTHER, Code, shorten
from plans.domain.comparing.diff import answer_for
from plans.domain.content import Content
from plans.domain.drafting.changes import RuleChange
from plans.domain.drafting.row_edits import (
    code_for,
    narrower_rules,
    starting_point,
    stated,
    whole_determinants,
)
from plans.domain.errors import RuncardError
from plans.domain.resolution import Answer
from plans.domain.responses import NONE, STANDARD_RESPONDERS, responder_name
from plans.domain.rules import EVERY_ZONE, Cell
from plans.domain.targets import Target, chain, describe_targets, parse_target
from plans.domain.text import some
from plans.views.access import system_view
from plans.views.table.presenter import has_own_rule
from plans.views.table.response_form import Choice, response_fields
from plans.views.table.selected_version import Showing, read_showing, version_context

_NAMED = 4


def read_rows(data: QueryDict) -> list[list[Target]]:
    """Rows are separated by spaces, and one row's targets by commas."""
    return [[parse_target(key) for key in row.split(",")] for row in data.get("rows", "").split()]


def read_responder(content: Content, data: QueryDict) -> str:
    responder = data.get("responder", "")
    if responder not in content.responders:
        raise RuncardError(f"This plan has no responder “{shorten(responder)}”.")
    return responder


def in_few_words(content: Content, targets: Sequence[Target]) -> str:
    whole = set(whole_determinants(content, targets))
    names = describe_targets([*whole, *(t for t in targets if whole.isdisjoint(chain(t)))])
    return some(names, _NAMED, "; ")


# POST because a selection can be too long for an address. Nothing is written.
@system_view(Permission.READ_PLANS, "GET", "POST")
def cell(request: HttpRequest, member: Membership) -> HttpResponse:
    showing = read_showing(member, request.GET)
    content = showing.content
    data = request.POST or request.GET
    rows, responder = read_rows(data), read_responder(content, data)
    zone = content.read_zone(request.GET.get("zone"))
    targets = [target for row in rows for target in row]
    context: dict[str, Any] = {
        "showing": showing,
        "responder": responder,
        "agency": content.agencies.get(responder),
        "name": responder_name(responder),
        "where": in_few_words(content, targets) or "any other code",
        "count": len(rows),
        "zone": content.zones[zone] if len(content.zones) > 1 else "",
    }
    if len(rows) < 2:
        context |= _explanation(showing, responder, targets, zone)
    if targets and showing.may_edit(responder):
        context |= _form(showing, responder, rows, zone, bool(request.GET.get("zone")))
    elif targets and not showing.editable and showing.own_column in ("", responder):
        context |= version_context(request.GET, showing)
    return render(request, "table/editor.html", context)


def _explanation(
    showing: Showing, responder: str, targets: list[Target], zone: str
) -> dict[str, Any]:
    content = showing.content
    code = code_for(targets[0]) if targets else ANY_OTHER
    answer = content.resolve(code, zone)[responder]
    codes = [target.code for target in targets if target.code]
    was = answer_for(showing.before.resolve(code, zone), responder) if showing.before else answer
    is_default = bool(targets) and not codes
    narrower = narrower_rules(content, responder, targets[0]) if is_default else []
    if len(codes) == 1 and targets[0].suffix is None:
        concerned = content.spelled_out(code)
    else:
        concerned = codes
    elsewhere: dict[object, tuple[Answer, list[str]]] = {}
    for slug, name in content.zones.items():
        other = content.resolve(code, slug)[responder]
        if other.outcome != answer.outcome:
            elsewhere.setdefault(other.outcome, (other, []))[1].append(name)
    findings = showing.findings() if codes else {}
    return {
        "answer": answer,
        "was": was if was.outcome != answer.outcome else None,
        "code_url": showing.code_url(str(code), zone) if codes else "",
        "descriptor": content.code_list.descriptor(code),
        "is_default": is_default,
        "follows": responder not in STANDARD_RESPONDERS and not has_own_rule(answer),
        "inherited": answer.rule if answer.rule and answer.rule.cell.target.code is None else None,
        "condition": content.conditions.get(answer.response.only_if or ""),
        "elsewhere": [(", ".join(names), other) for other, names in elsewhere.values()],
        "narrower": len(narrower),
        "narrower_names": in_few_words(content, narrower),
        "findings": dict.fromkeys(f.message for c in concerned for f in findings.get(c, ())),
    }


def _form(
    showing: Showing, responder: str, rows: list[list[Target]], zone: str, zone_chosen: bool
) -> dict[str, Any]:
    content, system = showing.content, showing.member.system
    targets = [target for row in rows for target in row]
    cells = [Cell(responder, zone, target) for target in targets]
    response = starting_point(content, cells[0]) if len(rows) == 1 else None
    varies = any(
        len({stated(content, cell._replace(zone=other)) for other in content.zones}) > 1
        for cell in cells
    )
    # A zone that is out of view and says something else is changed only on request.
    one_zone = len(content.zones) > 1 and (zone_chosen or varies)
    active = set(system.zones.filter(active=True).values_list("slug", flat=True))
    said = [stated(content, Cell(responder, zone, row[0])) for row in rows]
    reach = {step for t in targets for step in chain(t) if step == t or step.code}
    return {
        "fields": response_fields(content, response, retired_words(system), keeping=len(rows) > 1),
        "was_sent": response is None or content.priorities[response.priority].mode != NONE,
        "suffixes": _suffixes(content, targets) if len(rows) == 1 else [],
        "zones": [
            Choice(slug, name, one_zone and slug == zone)
            for slug, name in content.zones.items()
            if len(content.zones) > 1 and (slug in active or slug == zone)
        ],
        "one_zone": one_zone,
        "varies": varies,
        "gaps": said.count(None),
        "unsent": sum(content.priorities[each.priority].mode == NONE for each in said if each),
        "removable": responder in STANDARD_RESPONDERS
        and any(c in content.rules or c._replace(zone=EVERY_ZONE) in content.rules for c in cells),
        "drafted": [
            change.key
            for change in showing.changes
            if isinstance(change, RuleChange)
            and change.cell.responder == responder
            and change.cell.target in reach
        ],
    }


def _suffixes(content: Content, targets: list[Target]) -> list[Choice]:
    """The codes that one row stands for, where it has several."""
    codes: list[Code] = [target.code for target in targets if target.code]
    if codes and targets[0].suffix is None:
        codes = content.spelled_out(codes[0])
    if len(codes) < 2:
        return []
    meanings = content.code_list.suffixes_of(codes[0])
    return [
        Choice(Target.exactly(c).key, c.suffix or "No suffix", False, meanings.get(c.suffix, ""))
        for c in codes
    ]
