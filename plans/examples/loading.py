"""Loads an example as its staff would: set up, import, propose, approve and publish."""

import tomllib
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from django.db import transaction

from agencies.models import Agency, Membership, System, User
from agencies.models.people import AGENCY_KINDS
from agencies.roles import Role
from plans.actions import decisions, drafts, imports, systems
from plans.actions.mail import without_mail
from plans.actions.publishing import Publication, publish
from plans.domain.codes import shorten
from plans.domain.errors import RuncardError
from plans.domain.responses import Response
from plans.domain.rules import Cell
from plans.domain.settings import HANDED_TO, STANDING_UNITS, TARGET_MINUTES
from plans.domain.targets import chain
from plans.examples.story import Calendar, Data, Story, cells_of, targets_named
from plans.importing.choices import Answers
from plans.models import Proposal
from plans.queries.draft_content import proposal_contents

DATA = Path(__file__).parent / "data"
_TERMS = {"care": "care", "extras": "extra", "referrals": "referral", "conditions": "condition"}


def _read(slug: str) -> Data:
    return tomllib.loads((DATA / f"{slug}.toml").read_text(encoding="utf-8"))


def example_slugs() -> list[str]:
    """Return the examples in the order shown; none where the data folder has been deleted."""
    return sorted((path.stem for path in DATA.glob("*.toml")), key=lambda s: (_read(s)["order"], s))


def import_warnings(system: System) -> list[str]:
    """Return the reader's warnings on the system's tables, each with its file and row."""
    uploads = system.imports.defer("content").order_by("number")
    return [f"{upload.filename}: {line}" for upload in uploads for line in upload.warnings]


def load_example(slug: str, warn: Callable[[str], object] | None = None) -> System:
    """Load an example unless it is loaded, and give `warn` each of its import's warnings."""
    if slug not in example_slugs():
        known = ", ".join(example_slugs()) or "none"
        raise RuncardError(f"There is no example “{shorten(slug)}”. The examples are: {known}.")
    with transaction.atomic(), without_mail():
        if held := System.objects.filter(slug=slug).first():
            if not held.is_demo:
                raise RuncardError(f"This installation has a real system named {slug}.")
            return held
        data = _read(slug)
        calendar = Calendar(data["system"]["time_zone"])
        with calendar.working_on(data.get("set_up_day")):
            director, staff = _set_up(slug, data)
            _publish(director, staff, _propose(staff, data), data["plan"], calendar)
        Story(director.system, data, calendar).play()
    system = System.objects.get(slug=slug)
    if warn:
        for line in import_warnings(system):
            warn(line)
    return system


def _user(slug: str, handle: str, name: str) -> User:
    email = f"{'-'.join(handle.lower().split())}@{slug}.example"
    return User.objects.create_user(email, None, name=name, is_demo=True)


def _set_up(slug: str, data: Data) -> tuple[Membership, Membership]:
    """Create the system with its words and accounts, and return its director and staff."""
    director = systems.create_system(
        director=_user(slug, Role.DIRECTOR, str(Role.DIRECTOR.label)),
        slug=slug,
        zones=data.get("zones"),
        is_demo=True,
        **data["system"],
    )
    agencies = [systems.save_agency(by=director, **agency) for agency in data["agencies"]]
    _add_words(director, data)
    staff = _add_member(director, Role.STAFF)
    agencies.sort(key=lambda agency: agency.code != data.get("first_district"))
    for role, kind in AGENCY_KINDS.items():
        own = [agency for agency in agencies if agency.kind == kind]
        if role != Role.DISTRICT:
            own = own[:1]
        for agency in own:
            _add_member(director, Role(role), agency)
    _add_member(director, Role.REVIEWER)
    return director, staff


def _add_words(director: Membership, data: Data) -> None:
    """Add the example's words. It lists the most urgent or capable first."""
    for rank, (name, mode) in enumerate(reversed(data["priorities"].items())):
        systems.save_priority(by=director, name=name, mode=mode, rank=rank)
    for field, kind in _TERMS.items():
        for place, (name, meaning) in enumerate(reversed(data.get(field, {}).items()), 1):
            rank = place if kind == "care" else 0
            systems.save_term(by=director, kind=kind, name=name, meaning=meaning, rank=rank)
    for name, unit_type in data.get("unit_types", {}).items():
        systems.save_term(by=director, kind="unit", name=name, **unit_type)


def _add_member(director: Membership, role: Role, agency: Agency | None = None) -> Membership:
    """Add a demo account, named by its role. A district's is named by its agency too."""
    handle, name = str(role), str(role.label)
    if agency and role == Role.DISTRICT:
        handle, name = agency.code, f"{name} {agency.code}"
    user = _user(director.system.slug, handle, name)
    return systems.save_member(by=director, user=user, role=role, agency=agency)


def _propose(staff: Membership, data: Data) -> Proposal:
    """Draft the first plan from the example's tables, rules and settings."""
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
    proposal = proposal or drafts.start_proposal(by=staff)
    drafts.edit_settings(by=staff, proposal=proposal, values=_settings(data))
    if rules := data.get("rules"):
        drafts.edit_cells(by=staff, proposal=proposal, values=cells_of(rules, data["responses"]))
    if notes := data.get("notes"):
        _add_notes(staff, proposal, notes)
    plan = data["plan"]
    return drafts.describe_proposal(
        by=staff, proposal=proposal, title=plan["title"], rationale=plan["rationale"]
    )


def _settings(data: Data) -> Data:
    fallbacks = data["fallback"].items()
    settings: Data = {f"fallback:{who}": Response.from_cells(said) for who, said in fallbacks}
    settings["policy"] = data["policy"]
    for zone in data.get("standing", ()):
        settings[f"standing:{zone}"] = True
        settings[f"{STANDING_UNITS}:{zone}"] = data.get("standing_units")
    for kind, field in ((HANDED_TO, "hand_offs"), (TARGET_MINUTES, "target_minutes")):
        for priority, value in data.get(field, {}).items():
            settings[f"{kind}:{priority}"] = value
    return settings


def _add_notes(staff: Membership, proposal: Proposal, notes: list[Data]) -> None:
    """Put a source's footnotes on every rule of the responder inside the codes that they name."""
    proposal.refresh_from_db()
    rules = proposal_contents(proposal)[1].rules
    values: dict[Cell, Response] = {}
    for note in notes:
        named = set(targets_named(note["codes"]))
        for cell, rule in rules.items():
            value = values.get(cell, rule.value)
            is_named = cell.responder == note.get("responder", "ambulance")
            if is_named and isinstance(value, Response) and named.intersection(chain(cell.target)):
                earlier = "" if cell not in values else f"{value.note} "
                values[cell] = replace(value, note=earlier + note["text"])
    drafts.edit_cells(by=staff, proposal=proposal, values=values, reason="The source's footnotes")


def _publish(
    director: Membership, staff: Membership, proposal: Proposal, plan: Data, calendar: Calendar
) -> None:
    """Submit, approve and publish the first plan."""
    proposal = decisions.submit(by=staff, proposal=proposal)
    proposal = decisions.approve(by=director, proposal=proposal, expected_digest=proposal.digest())
    publication = Publication(
        proposals=[proposal],
        effective_from=calendar.start(plan["effective"]),
        review_date=calendar.day(plan["review"]),
    )
    publish(by=director, publication=publication)
