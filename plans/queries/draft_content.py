"""What a draft starts from: a regular plan, with today's agencies, zones, words and code list."""

from dataclasses import replace
from functools import cache

from django.utils import timezone

from agencies.models import Agency, System
from plans.domain import responses
from plans.domain.code_lists import CodeList
from plans.domain.codes import shorten
from plans.domain.content import Content
from plans.domain.drafting.changes import Batch, overlay
from plans.domain.errors import RuncardError
from plans.domain.settings import CodeLists
from plans.models.plans import Plan
from plans.models.proposals import Proposal, Status
from plans.models.vocabulary import Term


def code_lists_of(system: System) -> CodeLists:
    @cache
    def code_list(name: str) -> CodeList:
        edition = next((each for each in system.editions.all() if each.name == name), None)
        if edition is None:
            raise RuncardError(f"{system.name} has no edition “{shorten(str(name))}”.")
        return edition.code_list()

    return code_list


def base_plan(system: System, *, urgent: bool = False) -> Plan | None:
    """The last regular plan, scheduled ones included; for urgent work, the one that holds now."""
    regular = Plan.objects.of(system).live().regular()
    holding = regular.at(timezone.now()) if urgent else None
    return holding or regular.order_by("-effective_from", "-number").first()


def base_content(system: System, *, urgent: bool = False) -> Content:
    plan = base_plan(system, urgent=urgent)
    return brought_up_to_date(system, plan.content if plan else None)


def brought_up_to_date(system: System, published: Content | None) -> Content:
    """No answer changes here: what a rule still names stays, even if it has been retired."""
    old = published or Content(zones={}, default_zone="")
    values = {rule.value for rule in old.rules.values()} | set(old.fallback.values())
    used = [value for value in values if isinstance(value, responses.Response)]
    responders = {cell.responder for cell in old.rules}
    zones_named = {cell.zone for cell in old.rules} | old.standing | {old.default_zone}
    zones = {z.slug: z.name for z in system.zones.all() if z.active or z.slug in zones_named}
    all_terms = list(system.terms.all())

    def terms(kind: str, named: set[str | None]) -> list[Term]:
        return [t for t in all_terms if t.kind == kind and (t.active or t.name in named)]

    edition = system.editions.get(name=old.code_list.name) if published else system.editions.first()
    codes = edition.code_list() if edition else CodeList()
    local = {cell.target.code for cell in old.rules if cell.target.local}
    kept = {code: text for code, text in old.code_list.determinants.items() if code in local}
    new = replace(
        old,
        code_list=replace(codes, determinants={**kept, **codes.determinants}),
        agencies={
            agency.code: agency.name
            for agency in system.agencies.filter(kind=Agency.Kind.FIRE)
            if agency.active or agency.code in responders
        },
        zones=zones,
        default_zone=old.default_zone or next(iter(zones), ""),
        priorities={
            p.name: responses.Priority(p.name, old.priorities.get(p.name, p).mode, p.rank)
            # Retired ones too: dropped from a plan, one would come back with its first mode.
            for p in system.priorities.all()
        },
        care={t.name: t.rank for t in terms("care", {n for r in used for n in r.care})},
        extras={t.name: t.meaning for t in terms("extra", {n for r in used for n in r.extras})},
        referrals={
            t.name: t.meaning for t in terms("referral", {n for r in used for n in r.refer_to})
        },
        conditions={t.name: t.meaning for t in terms("condition", {r.only_if for r in used})},
    )
    # The published object has its answers worked out already.
    return old if new == old else new


def proposal_contents(proposal: Proposal, batch: Batch | None = None) -> tuple[Content, Content]:
    """The plan before and after this proposal alone. For a published one, as they were then."""
    system = proposal.system
    plan = None
    if proposal.status == Status.PUBLISHED:
        plan = proposal.plans.filter(withdrawn_at=None).order_by("number").first()
    if plan is None:
        before = base_content(system, urgent=proposal.urgent)
    else:
        before = brought_up_to_date(system, plan.base.content if plan.base else None)
    return before, overlay(before, batch or proposal.batch(), code_lists_of(system))
