"""What a draft starts from: a regular plan, with today's agencies, zones, words and code list."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import cache

from django.utils import timezone

from agencies.models import Agency, System, Zone
from plans.domain import responses
from plans.domain.code_lists import CodeList
from plans.domain.codes import shorten, stored_code
from plans.domain.content import Content
from plans.domain.drafting.changes import Batch, entries_needed, overlay
from plans.domain.drafting.list_edits import (
    EntryKey,
    entries_of,
    has_entry,
    with_additions,
    with_entries,
)
from plans.domain.errors import RuncardError
from plans.domain.settings import CodeLists, with_entering_settings
from plans.models.code_lists import Determinant
from plans.models.plans import Plan
from plans.models.proposals import Proposal, Status
from plans.models.vocabulary import Priority, Term
from plans.queries.periods import current_issue
from plans.queries.plan_identity import entries_used_by, shared
from plans.queries.retired_districts import without_retired_districts


def code_lists_of(system: System) -> CodeLists:
    """Return a function that reads an edition's code list, once, by its name."""

    @cache
    def code_list(name: str) -> CodeList:
        edition = next((each for each in system.editions.all() if each.name == name), None)
        if edition is None:
            raise RuncardError(f"{system.name} has no edition “{shorten(str(name))}”.")
        return edition.code_list()

    return code_list


def base_plan(system: System, *, urgent: bool = False) -> Plan | None:
    """Return the last regular plan, even if scheduled; for urgent work, the one that holds now."""
    regular = Plan.objects.of(system).live().regular()
    if urgent and (holding := regular.at(timezone.now())):
        return holding
    return regular.order_by("-effective_from", "-number").first()


def base_content(system: System, *, urgent: bool = False) -> Content:
    """Return what a new draft starts from."""
    return _content_of(system, base_plan(system, urgent=urgent))


def plan_beneath(proposal: Proposal) -> Plan | None:
    """Return the plan that an open proposal is drafted against."""
    if proposal.amends and (amended := current_issue(proposal.amends, timezone.now())):
        return amended
    return base_plan(proposal.system, urgent=proposal.urgent)


def content_beneath(proposal: Proposal) -> Content:
    """Return what an open proposal starts from."""
    return _content_of(proposal.system, plan_beneath(proposal))


def starting_point(proposal: Proposal) -> str:
    """Return what a form sends back as `shown_on`, to say which plan its answers came from."""
    plan = plan_beneath(proposal)
    return str(plan.number if plan else 0)


def _content_of(system: System, plan: Plan | None) -> Content:
    return brought_up_to_date(system, plan.content if plan else None)


def brought_up_to_date(system: System, published: Content | None) -> Content:
    """Return a plan with today's lists. What it still names stays, even if retired."""
    old = published or Content(zones={}, default_zone="")
    codes = _todays_code_list(system, published)
    in_use = entries_used_by(old)
    retired_call_types = {
        code: text
        for code, text in old.code_list.determinants.items()
        if code.local and EntryKey("determinants", code) in in_use
    }
    codes = replace(codes, determinants={**retired_call_types, **codes.determinants})
    new = replace(_with_todays_lists(system, old, in_use), code_list=codes)
    # The published object has its answers worked out already.
    if new == old:
        return old
    return shared(new)


def _todays_code_list(system: System, published: Content | None) -> CodeList:
    """Return the code list of a plan's edition; before any plan, that of the first edition."""
    if published:
        return system.editions.get(name=published.code_list.name).code_list()
    if edition := system.editions.first():
        return edition.code_list()
    return CodeList()


def _with_todays_lists(system: System, old: Content, kept: Collection[EntryKey]) -> Content:
    """Return the plan with the system's agencies, zones and words: active, or else `kept`."""

    def listed(list_name: str, item: str, row: Agency | Zone | Priority | Term) -> bool:
        return row.active or EntryKey(list_name, item) in kept

    all_terms = list(system.terms.all())

    def terms(kind: str, list_name: str) -> list[Term]:
        return [t for t in all_terms if t.kind == kind and listed(list_name, t.name, t)]

    fire = system.agencies.filter(kind=Agency.Kind.FIRE)
    zones = {z.slug: z.name for z in system.zones.all() if listed("zones", z.slug, z)}
    priorities = list(system.priorities.all())
    new = replace(
        old,
        agencies={a.code: a.name for a in fire if listed("agencies", a.code, a)},
        zones=zones,
        default_zone=old.default_zone or next(iter(zones), ""),
        priorities={
            p.name: responses.Priority(p.name, old.priorities.get(p.name, p).mode, p.rank)
            for p in priorities
            # Once in a plan it stays: dropped, it would come back with its first mode.
            if p.name in old.priorities or listed("priorities", p.name, p)
        },
        care={t.name: t.rank for t in terms("care", "care")},
        extras={t.name: t.meaning for t in terms("extra", "extras")},
        referrals={t.name: t.meaning for t in terms("referral", "referrals")},
        conditions={t.name: t.meaning for t in terms("condition", "conditions")},
        unit_types={t.name: t.unit_type for t in terms("unit", "unit_types")},
    )
    entering = Content(
        hand_offs={p.name: p.handed_to for p in priorities if p.handed_to},
        target_minutes={p.name: p.target_minutes for p in priorities if p.target_minutes},
    )
    return with_entering_settings(new, old, entering)


def with_needed_entries(system: System, content: Content, needed: Iterable[EntryKey]) -> Content:
    """Return the plan with these entries of the system's lists, even those that are retired."""
    missing = {key for key in needed if not has_entry(content, key)}
    if not missing:
        return content
    known = entries_of(_with_todays_lists(system, content, missing))
    call_types = Determinant.objects.filter(
        edition__system=system,
        edition__name=content.code_list.name,
        code__in=[str(key.item) for key in missing if key.list_name == "determinants"],
    )
    for row in call_types:
        known[EntryKey("determinants", stored_code(row.code))] = row.descriptor
    return with_entries(content, {key: known[key] for key in known if key in missing})


def with_proposal(system: System, content: Content, batch: Batch) -> Content:
    """Return the plan as one proposal would leave it."""
    content = with_additions(content, batch.additions)
    content = with_needed_entries(system, content, entries_needed(batch.changes))
    after = overlay(content, batch, code_lists_of(system))
    if after is content:
        return content
    return shared(without_retired_districts(system, content, after))


def with_entries_in_use(system: System, content: Content) -> Content:
    """Return the plan with every entry that it names, and that those entries name in turn."""
    completed = with_needed_entries(system, content, entries_used_by(content))
    if completed is content:
        return content
    return with_needed_entries(system, completed, entries_used_by(completed))


def proposal_contents(proposal: Proposal, batch: Batch | None = None) -> tuple[Content, Content]:
    """Return the plan before and after this proposal alone; if published, as they were then."""
    system = proposal.system
    plan = None
    if proposal.status == Status.PUBLISHED:
        plan = proposal.plans.filter(withdrawn_at=None).order_by("number").first()
    if plan is None:
        before = content_beneath(proposal)
    else:
        before = _content_of(system, proposal.amends or plan.base)
    return before, with_proposal(system, before, batch or proposal.batch())
