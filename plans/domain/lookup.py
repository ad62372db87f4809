"""The look-up: what a published plan sends for one typed code."""

import re
from collections.abc import Mapping
from typing import Any

from plans.domain.code_lists import CodeList
from plans.domain.codes import LEVELS, Code, shorten
from plans.domain.document import PlanDocument
from plans.domain.errors import RuncardError
from plans.domain.resolution import OPTIONAL_KEYS, Answer
from plans.domain.responses import AMBULANCE, FIRST_RESPONSE

ANNOUNCEMENT_FIELDS = (
    "district",
    "code",
    "level",
    "descriptor",
    "zone",
    "priority",
    "ambulance",
    "first_response",
)
_FIELD = re.compile(r"\{([^{}]*)\}")


def look_up(
    plan: PlanDocument,
    text: str,
    *,
    zone: str | None = None,
    district: str = "",
    announcement: str = "",
    descriptors: bool = True,
) -> dict[str, Any]:
    """Return the look-up JSON. `announcement` is the system's template, if it has one."""
    content = plan.content
    code = content.code_list.read(text)
    zone = content.read_zone(zone)
    answers = content.resolve(code, zone)
    # The publisher's words go only to those who may read them.
    words = content.code_list if descriptors else CodeList()
    descriptor = words.descriptor(code)
    spoken = None
    if announcement:
        spoken = announce(announcement, code, descriptor, content.zones[zone], district, answers)
    return {
        "system": plan.system,
        "plan": plan.number,
        "effective_from": plan.effective_from.isoformat(),
        "effective_until": plan.effective_until.isoformat() if plan.effective_until else None,
        "code": str(code),
        "descriptor": descriptor,
        "suffix_meaning": words.suffixes_of(code).get(code.suffix, ""),
        "remark": words.remark(code),
        "zone": zone,
        "listed": content.code_list.is_listed(code),
        "covered": all(answer.covered for answer in answers.values()),
        "responses": {
            responder: {
                **answer.to_json(OPTIONAL_KEYS),
                "rule": answer.rule.cell.key if answer.rule else None,
                "proposal": answer.proposal,
            }
            for responder, answer in answers.items()
        },
        "announcement": spoken,
    }


def check_announcement(template: str) -> None:
    """Refuse a template that names an unknown field."""
    for name in _FIELD.findall(template):
        if name not in ANNOUNCEMENT_FIELDS:
            known = ", ".join(f"{{{field}}}" for field in ANNOUNCEMENT_FIELDS)
            raise RuncardError(f"The announcement cannot use {{{shorten(name)}}}. It can: {known}.")


def announce(
    template: str,
    code: Code,
    descriptor: str,
    zone_name: str,
    district: str,
    answers: Mapping[str, Answer],
) -> str:
    """Return what dispatch reads out for a call."""
    values = {
        "district": shorten(district, 100) or zone_name,
        "code": str(code),
        "level": LEVELS.get(code.level, ""),
        "descriptor": descriptor,
        "zone": zone_name,
        "priority": answers[AMBULANCE].response.priority,
        "ambulance": answers[AMBULANCE].label,
        "first_response": answers[FIRST_RESPONSE].label,
    }
    # Not str.format, which would let a template reach into the values' attributes.
    text = _FIELD.sub(lambda found: values.get(found[1], found[0]), template)
    return " ".join(re.sub(r"\s*,\s*(?=[,.]|$)", "", text).split())
