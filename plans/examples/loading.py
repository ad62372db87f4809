"""Loads an example as its staff would: set up, import, propose, approve and publish."""

import tomllib
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from django.db import transaction

from agencies.models import Agency, Membership, System, User
from agencies.models.people import AGENCY_KINDS
from agencies.roles import Role
from plans.actions import decisions, drafts, imports, systems
from plans.actions.calls import load_synthetic_calls
from plans.actions.mail import without_mail
from plans.actions.publishing import Publication, publish
from plans.domain.codes import shorten
from plans.domain.errors import RuncardError
from plans.domain.responses import Response
from plans.domain.rules import Cell
from plans.domain.selectors import parse_selector
from plans.domain.targets import chain
from plans.importing.choices import Answers
from plans.models import Proposal
from plans.queries.draft_content import proposal_contents

DATA = Path(__file__).parent / "data"
_TERMS = {"care": "care", "extras": "extra", "referrals": "referral", "conditions": "condition"}

Data = dict[str, Any]


def _read(slug: str) -> Data:
    return tomllib.loads((DATA / f"{slug}.toml").read_text(encoding="utf-8"))


def example_slugs() -> list[str]:
    """In the order in which they are shown. Empty where the data folder has been deleted."""
    return sorted((path.stem for path in DATA.glob("*.toml")), key=lambda s: (_read(s)["order"], s))


def import_warnings(system: System) -> list[str]:
    """What the reader had to say about the system's tables, each with its file and row."""
    uploads = system.imports.defer("content").order_by("number")
    return [f"{upload.filename}: {line}" for upload in uploads for line in upload.warnings]


def load_example(slug: str, warn: Callable[[str], object] | None = None) -> System:
    """Loads it once. `warn` is given each of the import's warnings, the first time."""
    if slug not in example_slugs():
        known = ", ".join(example_slugs()) or "none"
        raise RuncardError(f"There is no example “{shorten(slug)}”. The examples are: {known}.")
    with transaction.atomic(), without_mail():
        if held := System.objects.filter(slug=slug).first():
            if not held.is_demo:
                raise RuncardError(f"This installation has a real system named {slug}.")
            return held
        data = _read(slug)
        director, staff = _set_up(slug, data)
        _publish(director, staff, _propose(staff, data), data["plan"])
        if data.get("synthetic_calls"):
            load_synthetic_calls(by=staff)
    system = System.objects.get(slug=slug)
    if warn:
        for line in import_warnings(system):
            warn(line)
    return system


def _user(slug: str, handle: str, name: str) -> User:
    email = f"{'-'.join(handle.lower().split())}@{slug}.example"
    return User.objects.create_user(email, None, name=name, is_demo=True)


def _set_up(slug: str, data: Data) -> tuple[Membership, Membership]:
    director = systems.create_system(
        director=_user(slug, Role.DIRECTOR, str(Role.DIRECTOR.label)),
        slug=slug,
        zones=data.get("zones"),
        is_demo=True,
        **data["system"],
    )
    agencies = [systems.save_agency(by=director, **agency) for agency in data["agencies"]]
    for rank, (name, mode) in enumerate(reversed(data["priorities"].items())):
        systems.save_priority(by=director, name=name, mode=mode, rank=rank)
    for field, kind in _TERMS.items():
        for rank, (name, meaning) in enumerate(reversed(data.get(field, {}).items()), 1):
            rank = rank if kind == "care" else 0
            systems.save_term(by=director, kind=kind, name=name, meaning=meaning, rank=rank)

    def add(role: Role, agency: Agency | None = None) -> Membership:
        is_district = agency is not None and role == Role.DISTRICT
        name = f"{role.label} {agency.code}" if agency and is_district else str(role.label)
        user = _user(slug, agency.code if agency and is_district else role, name)
        return systems.save_member(by=director, user=user, role=role, agency=agency)

    staff = add(Role.STAFF)
    agencies.sort(key=lambda agency: agency.code != data.get("first_district"))
    for role in (Role.DISTRICT, Role.DISPATCH, Role.VENDOR):
        own = [agency for agency in agencies if agency.kind == AGENCY_KINDS[role]]
        for agency in own if role == Role.DISTRICT else own[:1]:
            add(role, agency)
    add(Role.REVIEWER)
    return director, staff


def _propose(staff: Membership, data: Data) -> Proposal:
    proposal = None
    for table in data["tables"]:
        upload = imports.start_import(
            by=staff,
            content=(DATA / table["file"]).read_bytes(),
            filename=table["file"],
            kind=table.get("kind", "plan"),
            answers=Answers.from_json(table),
        )
        proposal = imports.confirm_import(by=staff, upload=upload).proposal or proposal
    if proposal is None:
        raise RuncardError("An example needs a table of responses.")
    settings: Data = {f"fallback:{who}": Response(**said) for who, said in data["fallback"].items()}
    settings |= {f"standing:{zone}": True for zone in data.get("standing", ())}
    drafts.edit_settings(by=staff, proposal=proposal, values=settings | {"policy": data["policy"]})
    if notes := data.get("notes"):
        _add_notes(staff, proposal, notes)
    plan = data["plan"]
    return drafts.describe_proposal(
        by=staff, proposal=proposal, title=plan["title"], rationale=plan["rationale"]
    )


def _add_notes(staff: Membership, proposal: Proposal, notes: list[Data]) -> None:
    """A source's footnotes, on every rule of the responder inside the codes that they name."""
    proposal.refresh_from_db()
    rules = proposal_contents(proposal)[1].rules
    values: dict[Cell, Response] = {}
    for note in notes:
        named = {target for text in note["codes"] for target in parse_selector(text).targets}
        for cell, rule in rules.items():
            value = values.get(cell, rule.value)
            is_named = cell.responder == note.get("responder", "ambulance")
            if is_named and isinstance(value, Response) and named.intersection(chain(cell.target)):
                earlier = "" if cell not in values else f"{value.note} "
                values[cell] = replace(value, note=earlier + note["text"])
    drafts.edit_cells(by=staff, proposal=proposal, values=values, reason="The source's footnotes")


def _publish(director: Membership, staff: Membership, proposal: Proposal, plan: Data) -> None:
    proposal = decisions.submit(by=staff, proposal=proposal)
    proposal = decisions.approve(by=director, proposal=proposal, seen=proposal.digest())
    publication = Publication(
        proposals=[proposal], effective_from=plan["effective"], review_date=plan["review"]
    )
    publish(by=director, publication=publication)
