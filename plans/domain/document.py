"""A published plan as one self-contained JSON document. docs/formats.md describes the format."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from plans.domain.code_lists import CodeList
from plans.domain.codes import Code, code_order, stored_code
from plans.domain.content import Content, Policy, canonical_json, known_fields
from plans.domain.errors import RuncardError
from plans.domain.parts import UNITS
from plans.domain.responses import FOLLOW, Priority, Response, Value
from plans.domain.rules import Cell, Rule, cell_order
from plans.domain.targets import parse_target
from plans.domain.units import UnitType

# The latest version. A plan is written in the earliest whose readers would understand it.
FORMAT_VERSION = 2
_VERSION_1_CALL_TYPE = re.compile(r"[A-Z][A-Z0-9_-]{1,19}")


class Approval(NamedTuple):
    """A proposal and its signature, as they stood at publication."""

    number: int
    title: str
    rationale: str
    basis: str
    author: str
    # The fire agency whose proposal it is, or "".
    agency: str
    approved_by: str
    approver_role: str
    approved_at: datetime
    digest: str
    self_approved: bool
    # A district's filing is acknowledged, not approved.
    filed: bool


@dataclass(frozen=True)
class PlanDocument:
    """Its instants are in the system's time zone; convert them to UTC before comparing."""

    system: str
    system_name: str
    time_zone: str
    number: int
    base: int | None
    effective_from: datetime
    # Only a temporary plan has an end.
    effective_until: datetime | None
    review_date: date
    published_at: datetime
    published_by: str
    # The audit chain's head when the plan was published.
    audit_head: str
    # The proposals that this plan adds to its base.
    proposals: tuple[int, ...]
    # Those, and every earlier one that a rule or a setting still cites.
    approvals: Mapping[int, Approval]
    content: Content


def write_document(plan: PlanDocument) -> str:
    """Return the text that is stored and hashed."""

    def local(instant: datetime | None) -> str | None:
        if instant:
            return instant.astimezone(ZoneInfo(plan.time_zone)).isoformat()
        return None

    return canonical_json(
        {
            "format": "runcard-plan",
            "format_version": _version_needed(plan.content),
            "system": {"slug": plan.system, "name": plan.system_name, "time_zone": plan.time_zone},
            "number": plan.number,
            "base": plan.base,
            "effective_from": local(plan.effective_from),
            "effective_until": local(plan.effective_until),
            "review_date": plan.review_date.isoformat(),
            "published_at": local(plan.published_at),
            "published_by": plan.published_by,
            "audit_head": plan.audit_head,
            "proposals": list(plan.proposals),
            "approvals": [
                {**approval._asdict(), "approved_at": local(approval.approved_at)}
                for _, approval in sorted(plan.approvals.items())
            ],
            **content_to_json(plan.content),
        }
    )


def _version_needed(content: Content) -> int:
    """Return 2 where a reader of version 1 would fail, or would give other answers."""
    names = (code.local for code in content.determinants if code.local)
    has_new_names = not all(map(_VERSION_1_CALL_TYPE.fullmatch, names))
    if content.optional_keys or has_new_names:
        return 2
    return 1


def read_document(text: str) -> PlanDocument:
    """Return a stored plan of this or any earlier version."""
    data = json.loads(text)
    if data["format_version"] > FORMAT_VERSION:
        raise RuncardError(
            f"This plan has format version {data['format_version']}, from a later Runcard; "
            f"this one reads up to version {FORMAT_VERSION}."
        )
    zone = ZoneInfo(data["system"]["time_zone"])

    def local(instant: str) -> datetime:
        return datetime.fromisoformat(instant).astimezone(zone)

    def approval(stored: dict[str, Any]) -> Approval:
        known = known_fields(Approval._fields, stored)
        return Approval(**{**known, "approved_at": local(stored["approved_at"])})

    return PlanDocument(
        system=data["system"]["slug"],
        system_name=data["system"]["name"],
        time_zone=data["system"]["time_zone"],
        number=data["number"],
        base=data["base"],
        effective_from=local(data["effective_from"]),
        effective_until=local(data["effective_until"]) if data["effective_until"] else None,
        review_date=date.fromisoformat(data["review_date"]),
        published_at=local(data["published_at"]),
        published_by=data["published_by"],
        audit_head=data["audit_head"],
        proposals=tuple(data["proposals"]),
        approvals={each["number"]: approval(each) for each in data["approvals"]},
        content=content_from_json(data),
    )


def _rules_to_json(content: Content) -> dict[str, Any]:
    """Return the keys `rules` and `responses`."""
    # Thousands of rules share a few dozen responses, so rules point into one list of them.
    responses: dict[Response, int] = {}

    def index(value: Value) -> int | str:
        if isinstance(value, Response):
            return responses.setdefault(value, len(responses))
        return FOLLOW

    rules = []
    for cell in sorted(content.rules, key=cell_order):
        rule = content.rules[cell]
        entry: dict[str, Any] = {
            "responder": cell.responder,
            "zone": cell.zone or None,
            "target": cell.target.key,
            "response": index(rule.value),
            "proposal": rule.proposal,
        }
        if cell.is_override:
            entry["beneath"] = [index(response) for response in rule.beneath]
        rules.append(entry)
    return {"rules": rules, "responses": [response.to_json() for response in responses]}


def content_to_json(content: Content) -> dict[str, Any]:
    """Return the document's keys that decide answers."""
    return {
        "edition": _code_list_to_json(content.code_list),
        "agencies": [{"code": code, "name": name} for code, name in content.agencies.items()],
        "zones": [{"slug": slug, "name": name} for slug, name in content.zones.items()],
        "default_zone": content.default_zone,
        "priorities": [priority._asdict() for priority in content.priorities.values()],
        "care": [{"name": name, "rank": rank} for name, rank in content.care.items()],
        "extras": dict(content.extras),
        "referrals": dict(content.referrals),
        "conditions": dict(content.conditions),
        "fallback": {name: response.to_json() for name, response in content.fallback.items()},
        "standing": sorted(content.standing),
        "policy": content.policy._asdict(),
        "origins": dict(content.origins),
        **_rules_to_json(content),
        **_where_used(
            unit_types=[{"name": n, **kind._asdict()} for n, kind in content.unit_types.items()],
            hand_offs=dict(content.hand_offs),
            target_minutes={name: dict(held) for name, held in content.target_minutes.items()},
            standing_units={z: UNITS.to_json(held) for z, held in content.standing_units.items()},
        ),
    }


def _where_used(**values: Any) -> dict[str, Any]:
    """Return the keys that are not empty, so that a plan without them keeps its bytes."""
    return {key: value for key, value in values.items() if value}


def _rules_from_json(data: dict[str, Any]) -> dict[Cell, Rule]:
    responses = [Response.from_json(each) for each in data["responses"]]
    rules = {}
    for each in data["rules"]:
        cell = Cell(each["responder"], each["zone"] or "", parse_target(each["target"]))
        rules[cell] = Rule(
            cell,
            FOLLOW if each["response"] == FOLLOW else responses[each["response"]],
            each["proposal"],
            tuple([responses[at] for at in each.get("beneath", ())]),
        )
    return rules


def content_from_json(data: dict[str, Any]) -> Content:
    """Return the content that `content_to_json` wrote, ignoring keys that it does not know."""
    return Content(
        code_list=_code_list_from_json(data["edition"]),
        agencies={each["code"]: each["name"] for each in data["agencies"]},
        zones={each["slug"]: each["name"] for each in data["zones"]},
        default_zone=data["default_zone"],
        priorities={
            each["name"]: Priority(**known_fields(Priority._fields, each))
            for each in data["priorities"]
        },
        care={each["name"]: each["rank"] for each in data["care"]},
        extras=data["extras"],
        referrals=data["referrals"],
        conditions=data["conditions"],
        fallback={name: Response.from_json(each) for name, each in data["fallback"].items()},
        standing=frozenset(data["standing"]),
        policy=Policy.from_json(data["policy"]),
        rules=_rules_from_json(data),
        origins=data["origins"],
        unit_types={
            each["name"]: UnitType(**known_fields(UnitType._fields, each))
            for each in data.get("unit_types", ())
        },
        hand_offs=data.get("hand_offs", {}),
        target_minutes=data.get("target_minutes", {}),
        standing_units={
            zone: UNITS.from_json(units) for zone, units in data.get("standing_units", {}).items()
        },
    )


def _code_list_to_json(codes: CodeList) -> dict[str, Any]:
    return {
        "name": codes.name,
        "protocols": [{"number": n, "title": t} for n, t in sorted(codes.protocols.items())],
        "determinants": [
            {"code": str(code), "descriptor": codes.determinants[code]}
            for code in sorted(codes.determinants, key=code_order)
        ],
        "suffixes": {str(owner): dict(held) for owner, held in codes.suffixes.items()},
        **_where_used(
            wordings={str(code): text for code, text in codes.wordings.items()},
            remarks={str(code): text for code, text in codes.remarks.items()},
            unused=[str(code) for code in sorted(codes.unused, key=code_order)],
        ),
    }


def _code_list_from_json(data: dict[str, Any]) -> CodeList:
    def owner(text: str) -> int | Code:
        if text.isdigit():
            return int(text)
        return stored_code(text)

    return CodeList(
        name=data["name"],
        protocols={each["number"]: each["title"] for each in data["protocols"]},
        determinants={stored_code(e["code"]): e["descriptor"] for e in data["determinants"]},
        suffixes={owner(text): held for text, held in data["suffixes"].items()},
        wordings={stored_code(code): text for code, text in data.get("wordings", {}).items()},
        remarks={stored_code(code): text for code, text in data.get("remarks", {}).items()},
        unused=frozenset(map(stored_code, data.get("unused", ()))),
    )
