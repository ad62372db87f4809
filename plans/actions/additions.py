"""An import's additions join the system's lists when it is published, and leave if it is not."""

from collections.abc import Iterable
from typing import Any

from agencies.models import Agency
from plans.actions import systems
from plans.actions.acting import Act
from plans.actions.code_lists import merge_code_list
from plans.domain.content import Content
from plans.domain.drafting.list_edits import CODE_LISTS, EntryKey, entries_of
from plans.models import Determinant, Plan, Proposal, Suffix, Term
from plans.models.plans import read_plans

_TERM_KINDS = {
    "care": Term.Kind.CARE,
    "extras": Term.Kind.EXTRA,
    "referrals": Term.Kind.REFERRAL,
    "conditions": Term.Kind.CONDITION,
    "unit_types": Term.Kind.UNIT,
}


def add_to_lists(act: Act, proposal: Proposal) -> None:
    """Put what a published proposal brought into the system's lists."""
    additions = proposal.read_additions()
    if additions is None:
        return
    reason = f"Published with proposal {proposal.number}"
    for key, value in entries_of(additions).items():
        if key.list_name in CODE_LISTS:
            continue
        row = _row_of(act, additions, key)
        if row is None:
            _add(act, key, value, reason)
        elif not row.active:
            row.active = True
            act.save(row, reason)
    merge_code_list(by=act.member, codes=additions.code_list, reason=reason)


def take_from_lists(act: Act, proposals: Iterable[Proposal]) -> None:
    """Retire what these proposals brought, now that no plan carries them."""
    for proposal in proposals:
        additions = proposal.read_additions()
        if additions is None:
            continue
        documents = read_plans(Plan.objects.of(act.system).live())
        published = {key for document in documents for key in entries_of(document.content)}
        reason = f"Proposal {proposal.number}, which brought it, is no longer in a plan"
        retired = []
        for key in entries_of(additions):
            if key in published:
                continue
            row = _row_of(act, additions, key)
            # Retiring an agency would lock its people out.
            has_people = isinstance(row, Agency) and row.memberships.exists()
            if row is not None and row.active and not has_people:
                row.active = False
                act.save(row, reason)
                retired.append(str(key))
        if retired:
            summary = f"Retired {len(retired):,} list entries of proposal {proposal.number}"
            details = {"entries": retired}
            act.record("lists.retired", summary, reason=reason, proposal=proposal, details=details)


def _row_of(act: Act, additions: Content, key: EntryKey) -> Any:
    """Return the row that holds an entry, if there is one that can be retired."""
    system = act.system
    name, item = key
    edition = {"edition__system": system, "edition__name": additions.code_list.name}
    if name == "agencies":
        return system.agencies.filter(code=item, kind=Agency.Kind.FIRE).first()
    if name == "zones":
        return system.zones.filter(slug=item).first()
    if name == "priorities":
        return system.priorities.filter(name=item).first()
    if name in _TERM_KINDS:
        return system.terms.filter(kind=_TERM_KINDS[name], name=item).first()
    if name == "determinants":
        return Determinant.objects.filter(**edition, code=str(item)).first()
    if name == "suffixes":
        return Suffix.objects.filter(**edition, owner=str(item[0]), letter=item[1]).first()
    return None


def _add(act: Act, key: EntryKey, value: Any, reason: str) -> None:
    name, item = key
    by = act.member
    if name == "agencies":
        systems.save_agency(by=by, code=item, name=value, kind=Agency.Kind.FIRE, reason=reason)
    elif name == "zones":
        systems.save_zone(by=by, slug=item, name=value, reason=reason)
    elif name == "priorities":
        systems.save_priority(
            by=by,
            name=item,
            mode=value.mode,
            rank=value.rank,
            handed_to=value.handed_to or "",
            target_minutes=value.target_minutes,
            reason=reason,
        )
    elif name == "care":
        systems.save_term(by=by, kind=Term.Kind.CARE, name=item, rank=value, reason=reason)
    elif name == "unit_types":
        systems.save_term(
            by=by,
            kind=Term.Kind.UNIT,
            name=item,
            responder=value.responder,
            care=value.care,
            reason=reason,
        )
    else:
        systems.save_term(by=by, kind=_TERM_KINDS[name], name=item, meaning=value, reason=reason)
