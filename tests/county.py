"""A small invented system, and short ways to walk it through the workflow."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta

from django.utils import timezone

from agencies.models import Membership, System, User
from plans.actions import decisions, drafts, systems
from plans.actions.code_lists import merge_code_list
from plans.actions.publishing import Publication, publish
from plans.domain.code_lists import CodeList
from plans.domain.codes import parse_code
from plans.domain.responses import Response
from plans.domain.rules import Cell
from plans.domain.targets import parse_target
from plans.models import Plan

PASSWORD = "a long test password"
HOT, COLD, NOBODY = Response("Hot"), Response("Cold"), Response("Not sent")
HOT_ALS, COLD_BLS = Response("Hot", ("ALS",)), Response("Cold", ("BLS",))
FIRST_START = datetime(2025, 1, 1, 8, tzinfo=UTC)
REVIEW = date(2099, 1, 1)

CODES = CodeList(
    "v1",
    {10: "Chest", 17: "Falls"},
    {
        parse_code(code): text
        for code, text in {
            "10D01": "Chest, worst",
            "10C01": "Chest, middling",
            "10A01": "Chest, mild",
            "17D01": "Fall, worst",
            "17A01": "Fall, mild",
            "17A02": "Fall, milder",
            "17A03": "Fall, not in the table",
        }.items()
    },
    {17: {"G": "Gravel", "P": "Park"}},
)


def cell(target, responder="ambulance", zone=""):
    return Cell(responder, zone, parse_target(target))


def ahead(days, **more):
    return (timezone.now() + timedelta(days=days, **more)).replace(microsecond=0)


RULES = {
    **{cell(code): HOT_ALS for code in ("10D01", "10C01", "17D01", "17A02P")},
    **{cell(code): COLD_BLS for code in ("10A01", "17A01", "17A02")},
    **{cell(code, "first-response"): HOT for code in ("10D01", "10C01", "17D01")},
    **{cell(code, "first-response"): COLD for code in ("17A01", "17A02")},
    cell("10A01", "first-response"): NOBODY,
    cell("10C01", "NORTH"): NOBODY,
    cell("10A01", "SOUTH"): HOT,
}


@dataclass
class County:
    """A system with one member per role; `district` and `other_district` are two fire agencies'."""

    system: System
    director: Membership
    staff: Membership
    district: Membership
    other_district: Membership
    dispatch: Membership
    vendor: Membership
    reviewer: Membership

    def draft(self, values=None, *, by=None, settings=None, urgent=False, rationale="Because"):
        by = by or self.staff
        proposal = drafts.start_proposal(by=by, rationale=rationale, urgent=urgent)
        if settings:
            proposal = drafts.edit_settings(by=by, proposal=proposal, values=settings)
        return drafts.edit_cells(by=by, proposal=proposal, values=values or {})

    def submitted(self, values=None, *, by=None, **options):
        return decisions.submit(by=by or self.staff, proposal=self.draft(values, by=by, **options))

    def approve(self, proposal, **options):
        proposal.refresh_from_db()
        decide = decisions.acknowledge if proposal.filed else decisions.approve
        return decide(
            by=self.director, proposal=proposal, expected_digest=proposal.digest(), **options
        )

    def approved(self, values=None, **options):
        return self.approve(self.submitted(values, **options))

    def publish(self, *proposals, at=None, until=None, review_date=REVIEW, **options):
        publication = Publication(
            proposals=proposals,
            effective_from=at or ahead(1),
            effective_until=until,
            review_date=review_date,
            **options,
        )
        return publish(by=self.director, publication=publication)

    def publish_at_once(self, *proposals):
        publication = Publication(proposals=proposals, effective_from=None, review_date=None)
        return publish(by=self.director, publication=publication)

    def answer(self, code, responder="ambulance", *, at=None, zone=""):
        content = Plan.objects.in_force(self.system, at).content
        return content.resolve(content.code_list.read(code), zone)[responder]

    def add_member(self, role, agency=None, name=None):
        return add_member(self.director, role, agency, name)


def add_member(director, role, agency=None, name=None):
    system = director.system
    name = name or f"{role} {agency or ''}".strip()
    email = f"{name.replace(' ', '-')}@{system.slug}.example".lower()
    user = User.objects.create_user(email, PASSWORD, name=name.capitalize())
    agency = agency and system.agencies.get(code=agency)
    return systems.save_member(by=director, user=user, role=role, agency=agency)


def make_county(slug="county", *, published=True, **settings):
    """Zones `rural` (the default) and `urban`; fire agencies NORTH and SOUTH; RULES as plan 1."""
    user = User.objects.create_user(f"director@{slug}.example", PASSWORD, name="Director")
    director = systems.create_system(
        director=user,
        slug=slug,
        name=f"Test {slug}",
        time_zone="America/Los_Angeles",
        edition=CODES.name,
        zones={"rural": "Rural", "urban": "Urban"},
        **settings,
    )
    kinds = {"NORTH": "fire", "SOUTH": "fire", "CENTRE": "dispatch", "CAD": "vendor"}
    for code, kind in kinds.items():
        systems.save_agency(by=director, code=code, name=f"{code.title()} {kind}", kind=kind)
    for rank, (name, mode) in enumerate({"Not sent": "none", "Cold": "cold", "Hot": "hot"}.items()):
        systems.save_priority(by=director, name=name, mode=mode, rank=rank)
    for kind, name, rank in [
        ("care", "BLS", 1),
        ("care", "ALS", 2),
        ("extra", "AED", 0),
        ("referral", "law", 0),
        ("condition", "extended ETA", 0),
    ]:
        systems.save_term(by=director, kind=kind, name=name, rank=rank)
    merge_code_list(by=director, codes=CODES, reason="The test list")
    county = County(
        system=director.system,
        director=director,
        staff=add_member(director, "staff"),
        district=add_member(director, "district", "NORTH"),
        other_district=add_member(director, "district", "SOUTH"),
        dispatch=add_member(director, "dispatch", "CENTRE"),
        vendor=add_member(director, "vendor", "CAD"),
        reviewer=add_member(director, "reviewer"),
    )
    if published:
        fallback = {"fallback:ambulance": HOT_ALS, "fallback:first-response": HOT}
        county.publish(county.approved(RULES, settings=fallback), at=FIRST_START)
    return county


def county_of(system):
    """The same helpers around a loaded example, with its demo accounts."""
    members = list(Membership.objects.current().filter(system=system))

    def first(role, skip=0):
        return next(iter([m for m in members if m.role == role][skip:]), None)

    roles = ("director", "staff", "district", "dispatch", "vendor", "reviewer")
    others = {"other_district": first("district", 1)}
    return County(system=system, **{role: first(role) for role in roles}, **others)
