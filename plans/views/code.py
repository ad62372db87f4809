"""One code: every responder's answer, why, and how it came to be."""

from datetime import datetime
from typing import Any, NamedTuple

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path
from django.utils import timezone

from agencies.models import Membership, System
from agencies.roles import Permission
from plans.domain.codes import LEVELS
from plans.domain.document import Approval, PlanDocument
from plans.domain.errors import RuncardError
from plans.domain.lookup import look_up
from plans.domain.resolution import Answer
from plans.domain.responses import STANDARD_RESPONDERS
from plans.domain.times import UnclearTime, parse_instant
from plans.models import Plan, Proposal
from plans.models.proposals import OPEN
from plans.queries.code_history import code_history, proposals_touching
from plans.views.access import status_of, system_view
from plans.views.plan_shown import plan_shown


class Line(NamedTuple):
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
    rule = f"{cell.target} in {zones[cell.zone]}" if cell.zone else str(cell.target)
    if cell.is_override:
        return f"Its own deviation for {rule}"
    return f"The rule for {rule}" if responder in STANDARD_RESPONDERS else "Follows first response"


def answers_at(system: System, text: str, zone: str, at: str, district: str = "") -> dict[str, Any]:
    """What templates/code/answers.html shows: the answer, or the error and any times to pick."""
    try:
        instant: datetime | None = parse_instant(at, system.tz) if at else None
        plan = (None if instant else plan_shown(system)) or Plan.objects.in_force(system, instant)
        document = plan.read()
        content = document.content
        code, zone = content.code_list.read(text), content.read_zone(zone)
    except RuncardError as error:
        choices = error.choices if isinstance(error, UnclearTime) else []
        return {"error": error, "choices": choices, "status": status_of(error)}
    said = look_up(
        document, str(code), zone=zone, district=district, announcement=system.announcement
    )
    return {
        "code": code,
        "zone": zone,
        "instant": instant,
        "plan": plan,
        "is_ahead": plan.effective_from > timezone.now(),
        "content": content,
        "said": said,
        "lines": [
            Line(name, a, _why(document, name, a, zone), document.approvals.get(a.proposal or 0))
            for name, a in content.resolve(code, zone).items()
        ],
    }


@system_view(Permission.READ_PLANS)
def code_page(request: HttpRequest, member: Membership, code: str) -> HttpResponse:
    system, asked = member.system, request.GET
    found = answers_at(
        system, code, asked.get("zone", ""), asked.get("at", ""), asked.get("district", "")
    )
    if "error" in found:
        return render(request, "code/refused.html", {"found": found}, status=found["status"])
    read, zone, content = found["code"], found["zone"], found["content"]
    touching = proposals_touching(system, read, zone)
    about_it = [number for number, responders in touching.items() if responders - {""}]
    meanings = content.code_list.suffixes_of(read)
    context = {
        "found": found,
        "level": LEVELS.get(read.level, "Local call type"),
        "protocol": content.code_list.protocols.get(read.protocol, ""),
        "is_listed": read.determinant in content.code_list.determinants,
        "meaning": meanings.get(read.suffix, ""),
        "siblings": content.spelled_out(read.determinant),
        "steps": code_history(system, read, zone, touching)[::-1],
        "pending": Proposal.objects.visible_to(member).filter(number__in=about_it, status__in=OPEN),
        "now": timezone.now(),
    }
    return render(request, "code/page.html", context)


urlpatterns = [path("codes/<str:code>/", code_page, name="code")]
