"""What opens on a cell: why it says what it says, and the form that changes it."""

from collections.abc import Sequence
from typing import Any
from urllib.parse import unquote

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
from plans.domain.responses import STANDARD_RESPONDERS, responder_name
from plans.domain.rules import EVERY_ZONE, Cell
from plans.domain.targets import Target, chain, describe_targets, parse_target
from plans.domain.text import join_truncated
from plans.views.access import system_view
from plans.views.table.presenter import has_own_rule, what_is_sent
from plans.views.table.response_form import Choice, response_fields
from plans.views.table.selected_version import Showing, read_showing, version_context

_NAMED = 4


def read_rows(data: QueryDict) -> list[list[Target]]:
    """Return each row's targets. Spaces separate the rows, each as `row_key` wrote it."""
    rows = (unquote(row).split(",") for row in data.get("rows", "").split())
    return [[parse_target(key) for key in row] for row in rows]


def read_responder(content: Content, data: QueryDict) -> str:
    responder = data.get("responder", "")
    if responder not in content.responders:
        raise RuncardError(f"This plan has no responder “{shorten(responder)}”.")
    return responder


def in_few_words(content: Content, targets: Sequence[Target]) -> str:
    whole = set(whole_determinants(content, targets))
    rest = [target for target in targets if whole.isdisjoint(chain(target))]
    return join_truncated(describe_targets([*whole, *rest], content.code_list), _NAMED, "; ")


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
    if targets:
        context |= _way_to_change(request.GET, showing, responder, rows, zone)
    return render(request, "table/editor.html", context)


def _way_to_change(
    query: QueryDict, showing: Showing, responder: str, rows: list[list[Target]], zone: str
) -> dict[str, Any]:
    """Return the form; or, on a published plan, the way to a draft."""
    if showing.may_edit(responder):
        cells = [Cell(responder, zone, target) for row in rows for target in row]
        zones = _zones(showing, cells, zone_chosen=bool(query.get("zone")))
        return _form(showing, rows, cells) | zones
    if not showing.editable and showing.own_column in ("", responder):
        return version_context(query, showing)
    return {}


def _explanation(
    showing: Showing, responder: str, targets: list[Target], zone: str
) -> dict[str, Any]:
    content = showing.content
    code = code_for(targets[0]) if targets else ANY_OTHER
    answer = content.resolve(code, zone)[responder]
    was = answer_for((showing.before or content).resolve(code, zone), responder)
    narrower = narrower_rules(content, responder, targets[0]) if code.is_level else []
    return {
        "answer": answer,
        "was": was if was.outcome != answer.outcome else None,
        "code_url": _history_url(showing, code, zone),
        "descriptor": content.code_list.descriptor(code),
        "remark": content.code_list.remark(code),
        "is_unused": content.code_list.is_unused(code),
        "is_default": code.is_level,
        "follows": responder not in STANDARD_RESPONDERS and not has_own_rule(answer),
        "inherited": answer.rule if answer.rule and answer.rule.cell.target.code is None else None,
        "condition": content.conditions.get(answer.response.only_if or ""),
        "elsewhere": _in_other_zones(content, code, responder, answer),
        "narrower": len(narrower),
        "narrower_names": in_few_words(content, narrower),
        **_findings(showing, responder, targets),
    }


def _history_url(showing: Showing, code: Code, zone: str) -> str:
    if code == ANY_OTHER:
        return ""
    if code.is_level:
        return showing.level_url(str(code), zone)
    return showing.code_url(str(code), zone)


def _in_other_zones(
    content: Content, code: Code, responder: str, answer: Answer
) -> list[tuple[str, Answer]]:
    """Return each other answer that the cell gives, with the names of its zones."""
    others: dict[object, tuple[Answer, list[str]]] = {}
    for slug, name in content.zones.items():
        other = content.resolve(code, slug)[responder]
        if what_is_sent(other) != what_is_sent(answer):
            others.setdefault(what_is_sent(other), (other, []))[1].append(name)
    return [(", ".join(names), other) for other, names in others.values()]


def _codes_of_row(content: Content, targets: list[Target]) -> list[Code]:
    if len(targets) == 1 and targets[0].suffix is None:
        return content.spelled_out(code_for(targets[0]))
    return [code_for(target) for target in targets]


def _findings(showing: Showing, responder: str, targets: list[Target]) -> dict[str, list[str]]:
    """Return the row's findings: those about this cell, and those about its other responders."""
    by_code = showing.findings()
    codes = _codes_of_row(showing.content, targets)
    found = [each for code in codes for each in by_code.get(code, ())]
    own = dict.fromkeys(each.message for each in found if each.responder in (None, responder))
    others = dict.fromkeys(each.message for each in found if each.message not in own)
    return {"findings": list(own), "other_findings": list(others)}


def _form(showing: Showing, rows: list[list[Target]], cells: list[Cell]) -> dict[str, Any]:
    content, first = showing.content, cells[0]
    is_one_row = len(rows) == 1
    response = starting_point(content, first) if is_one_row else None
    retired = retired_words(showing.member.system)
    said = [stated(content, first._replace(target=row[0])) for row in rows]
    return {
        "fields": response_fields(
            content, response, retired, keeping=not is_one_row, responder=first.responder
        ),
        "was_sent": response is None or content.answer_of(response).is_sent,
        "suffixes": _suffixes(content, rows[0]) if is_one_row else [],
        "gaps": said.count(None),
        "unsent": sum(not content.answer_of(each).is_sent for each in said if each),
        "removable": not first.is_override and any(_has_rule(content, cell) for cell in cells),
        "drafted": _drafted_keys(showing, cells),
    }


def _has_rule(content: Content, cell: Cell) -> bool:
    return cell in content.rules or cell._replace(zone=EVERY_ZONE) in content.rules


def _drafted_keys(showing: Showing, cells: list[Cell]) -> list[str]:
    """Return the keys of the draft's changes to these cells, or to their determinants."""
    targets = {cell.target for cell in cells}
    targets |= {target._replace(suffix=None) for target in targets}
    return [
        change.key
        for change in showing.changes
        if isinstance(change, RuleChange)
        and change.cell.responder == cells[0].responder
        and change.cell.target in targets
    ]


def _zones(showing: Showing, cells: list[Cell], *, zone_chosen: bool) -> dict[str, Any]:
    content, in_view = showing.content, cells[0].zone
    if len(content.zones) < 2:
        return {}
    varies = any(
        len({stated(content, cell._replace(zone=other)) for other in content.zones}) > 1
        for cell in cells
    )
    # A zone that is out of view and says something else is changed only on request.
    one_zone = zone_chosen or varies
    inactive = showing.member.system.zones.filter(active=False).values_list("slug", flat=True)
    retired = set(inactive) - {in_view}
    choices = [
        Choice(slug, name, one_zone and slug == in_view)
        for slug, name in content.zones.items()
        if slug not in retired
    ]
    return {"zones": choices, "one_zone": one_zone, "varies": varies}


def _suffixes(content: Content, targets: list[Target]) -> list[Choice]:
    """Return a choice for each code that one row stands for, where it has several."""
    codes = _codes_of_row(content, targets)
    if len(codes) < 2:
        return []
    meanings = content.code_list.suffixes_of(codes[0])
    return [
        Choice(Target.exactly(c).key, c.suffix or "No suffix", False, meanings.get(c.suffix, ""))
        for c in codes
    ]
