"""One code, or one level: every responder's answer, why, and how it came to be."""

from datetime import datetime
from typing import Any, NamedTuple

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path
from django.utils import timezone

from agencies.models import Membership, System
from agencies.roles import Permission
from plans.domain.codes import LEVELS, Code
from plans.domain.content import Content
from plans.domain.document import Approval, PlanDocument
from plans.domain.drafting.row_edits import code_for
from plans.domain.errors import CodeError, RuncardError
from plans.domain.lookup import look_up
from plans.domain.resolution import Answer
from plans.domain.responses import STANDARD_RESPONDERS
from plans.domain.targets import Target, chain, describe_targets, parse_target
from plans.domain.times import UnclearTime, parse_instant
from plans.models import Plan, Proposal
from plans.models.proposals import OPEN
from plans.queries.code_history import code_history, proposals_touching
from plans.views._suffix_groups import suffix_groups
from plans.views.access import status_of, system_view
from plans.views.plan_shown import plan_shown


class ExplainedAnswer(NamedTuple):
    responder: str
    answer: Answer
    why: str
    approval: Approval | None


def _why(document: PlanDocument, responder: str, answer: Answer, zone: str) -> str:
    zones = document.content.zones
    if answer.source == "standing":
        return f"Standing rule: in {zones[zone]}, first response goes whenever an ambulance does"
    if answer.rule is None:
        return "No rule covers this code, so the fallback applies"
    cell = answer.rule.cell
    rule = str(cell.target)
    if cell.zone:
        rule += f" in {zones[cell.zone]}"
    if cell.is_override:
        return f"Its own deviation for {rule}"
    if responder in STANDARD_RESPONDERS:
        return f"The rule for {rule}"
    return "Follows first response"


def answers_at(system: System, text: str, zone: str, at: str, district: str = "") -> dict[str, Any]:
    """Return what code/answers.html shows: the answers, or the error and any times to pick."""
    try:
        found = _plan_at(system, zone, at)
        document = found["document"]
        code = document.content.code_list.read(text)
    except RuncardError as error:
        return _refusal(error)
    said = look_up(
        document, str(code), zone=found["zone"], district=district, announcement=system.announcement
    )
    return found | _answers(document, code, found["zone"]) | {"said": said, "name": str(code)}


def _level_answers_at(system: System, level: Target, zone: str, at: str) -> dict[str, Any]:
    try:
        found = _plan_at(system, zone, at)
    except RuncardError as error:
        return _refusal(error)
    answers = _answers(found["document"], code_for(level), found["zone"])
    return found | answers | {"name": str(level)}


def _plan_at(system: System, zone: str, at: str) -> dict[str, Any]:
    instant: datetime | None = None
    if at:
        instant = parse_instant(at, system.tz)
        plan = Plan.objects.in_force(system, instant)
    else:
        # Where there is no plan at all, `in_force` raises the error that says so.
        plan = plan_shown(system) or Plan.objects.in_force(system)
    document = plan.read()
    zones, zone = document.content.zones, document.content.read_zone(zone)
    return {
        "instant": instant,
        "plan": plan,
        "is_ahead": plan.effective_from > timezone.now(),
        "document": document,
        "content": document.content,
        "zone": zone,
        "zone_words": f", in {zones[zone]}" if len(zones) > 1 else "",
    }


def _answers(document: PlanDocument, code: Code, zone: str) -> dict[str, Any]:
    answers = document.content.resolve(code, zone)
    return {
        "code": code,
        "covered": all(answer.covered for answer in answers.values()),
        "answers": [
            ExplainedAnswer(
                responder,
                answer,
                _why(document, responder, answer, zone),
                document.approvals.get(answer.proposal or 0),
            )
            for responder, answer in answers.items()
        ],
    }


def _refusal(error: RuncardError) -> dict[str, Any]:
    choices = error.choices if isinstance(error, UnclearTime) else []
    return {"error": error, "choices": choices, "status": status_of(error)}


def _history(member: Membership, found: dict[str, Any]) -> dict[str, Any]:
    """Return the earlier and scheduled answers, and the open proposals that would change them."""
    system, code, zone = member.system, found["code"], found["zone"]
    touching = proposals_touching(system, code, zone)
    about_it = [number for number, responders in touching.items() if responders - {""}]
    return {
        "found": found,
        "steps": code_history(system, code, zone, touching)[::-1],
        "pending": Proposal.objects.visible_to(member).filter(number__in=about_it, status__in=OPEN),
        "now": timezone.now(),
    }


@system_view(Permission.READ_PLANS)
def code_page(request: HttpRequest, member: Membership, code: str) -> HttpResponse:
    asked = request.GET
    found = answers_at(
        member.system, code, asked.get("zone", ""), asked.get("at", ""), asked.get("district", "")
    )
    if "error" in found:
        return render(request, "code/refused.html", {"found": found}, status=found["status"])
    context = _history(member, found) | _about_code(found["content"], found["code"], found["zone"])
    rules = (each.answer.rule for each in found["answers"])
    targets = dict.fromkeys(rule.cell.target for rule in rules if rule)
    context["level_rules"] = [target for target in targets if target.code is None]
    return render(request, "code/page.html", context)


def _about_code(content: Content, code: Code, zone: str) -> dict[str, Any]:
    listed = content.code_list
    meanings = listed.suffixes_of(code)
    return {
        "level": LEVELS.get(code.level, "Local call type"),
        "protocol": listed.protocols.get(code.protocol, ""),
        "is_listed": code.determinant in listed.determinants,
        "is_unused": listed.is_unused(code),
        "remark": listed.remark(code),
        "meaning": meanings.get(code.suffix, ""),
        "suffix_groups": suffix_groups(content, code.determinant, zone),
    }


@system_view(Permission.READ_PLANS)
def level_page(request: HttpRequest, member: Membership, key: str) -> HttpResponse:
    """Show a level, `*A`, or a protocol's level, `17A`, as the code page shows a code."""
    try:
        level = parse_target(key)
    except CodeError:
        raise Http404 from None
    if level.code is not None:
        raise Http404
    asked = request.GET
    found = _level_answers_at(member.system, level, asked.get("zone", ""), asked.get("at", ""))
    if "error" in found:
        return render(request, "code/refused.html", {"found": found}, status=found["status"])
    named = {cell.target for cell in found["content"].rules}
    narrower = [target for target in named if level in chain(target)[1:]]
    context = _history(member, found) | {
        "target": level,
        "narrower": describe_targets(narrower, found["content"].code_list),
    }
    return render(request, "code/level.html", context)


urlpatterns = [
    path("codes/<str:code>/", code_page, name="code"),
    # A local call type's name may hold a slash.
    path("codes/<path:code>/", code_page, name="code"),
    path("table/levels/<str:key>/", level_page, name="level"),
]
