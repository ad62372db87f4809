"""Which audit events a member may read, and the old and new values behind an event."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet

from agencies.models import Membership
from agencies.roles import Permission
from plans.domain.codes import Code
from plans.domain.responses import describe_value
from plans.domain.rules import Cell
from plans.domain.targets import Target, targets_of
from plans.models import Assignment, AuditEvent, Determinant, Override, Proposal, Protocol, Suffix
from plans.models.changes import read_value
from plans.models.code_lists import SuffixedCode
from plans.queries.record_history import ValueChange, value_changes

CODE_LIST_CHANGED = "code_list.changed"
PROPOSAL_EDITED = "proposal.edited"
# These name a code-list entry, and are not part of what it says.
_NAMING = ("Code", "Number", "Owner", "Letter")


class RecordChange(NamedTuple):
    record: str
    change: ValueChange


def visible_events(member: Membership) -> QuerySet[AuditEvent]:
    """Return the events that the member may read.

    Another side's unsubmitted drafts stay its own, and administration stays with the agency.
    """
    proposals = Proposal.objects.visible_to(member).values("number")
    rest = Q(proposal_number=None)
    if not member.may(Permission.MANAGE):
        rest &= Q(action__regex=r"^(plan|deviation|code_list)\.")
    return member.system.events.filter(rest | Q(proposal_number__in=proposals))


def about_code(code: Code) -> Q:
    """Return the filter for events that concern a code. A bare code stands for every suffix."""
    about = Q()
    for target in targets_of(code):
        about |= Q(targets__contains=f"|{target.key}|")
    if not (code.suffix or code.local):
        about |= Q(targets__regex=rf"\|{Target.of_determinant(code).key}[A-Z]\|")
    return about


def list_changes(events: Sequence[AuditEvent], *, added: bool) -> dict[int, list[RecordChange]]:
    """Return what these events changed in the code lists, by event number.

    An event and its rows' history share their instant and reason, so this serves events of any
    age. New entries are left out unless `added` is set.
    """
    numbers = {(e.at, e.reason): e.sequence for e in events if e.action == CODE_LIST_CHANGED}
    found: dict[int, list[RecordChange]] = defaultdict(list)
    if not numbers:
        return found
    for model in (Protocol, Determinant, Suffix, SuffixedCode):
        entries = model.history.filter(
            edition__system=events[0].system_id, history_date__in=[at for at, _ in numbers]
        )
        if not added:
            entries = entries.filter(history_type="~")
        for previous, entry in _with_previous(model.history.filter(id__in=entries.values("id"))):
            number = numbers.get((entry.history_date, entry.history_change_reason))
            if number and (previous or added):
                found[number] += _entry_changes(previous, entry)
    return found


def event_changes(event: AuditEvent) -> list[RecordChange]:
    """Return every value that one event changed, where its summary may not name them all."""
    if event.action == PROPOSAL_EDITED:
        proposal = Proposal.objects.get(system=event.system_id, number=event.proposal_number or 0)
        return [*_description_changes(proposal, event.at), *_rule_changes(proposal, event.at)]
    return list_changes([event], added=True)[event.sequence]


def _with_previous(entries: QuerySet[Any]) -> Iterator[tuple[Any, Any]]:
    latest: dict[int, Any] = {}
    for entry in entries.order_by("history_id"):
        yield latest.get(entry.id), entry
        latest[entry.id] = entry


def _entry_changes(previous: Any, entry: Any) -> list[RecordChange]:
    if entry.instance_type is Protocol:
        name = f"Protocol {entry.number}"
    elif entry.instance_type is Suffix:
        name = f"Suffix {entry.letter} of {entry.owner}"
    else:
        name = entry.code
    changes = [change for change in value_changes(previous, entry) if change.label not in _NAMING]
    return [RecordChange(name, c) for c in changes or [ValueChange("In use", None, "yes")]]


def _description_changes(proposal: Proposal, at: datetime) -> list[RecordChange]:
    return [
        RecordChange(f"Proposal {proposal.number}", change)
        for previous, entry in _with_previous(proposal.history.all())
        if previous and entry.updated_at == at
        for change in value_changes(previous, entry)
        if change.label in ("Title", "Rationale", "Basis")
    ]


def _rule_changes(proposal: Proposal, at: datetime) -> Iterator[RecordChange]:
    for model in (Assignment, Override):
        for previous, entry in _with_previous(model.history.filter(proposal=proposal)):
            if entry.history_date != at:
                continue
            old = _drafted_value(previous) if previous else entry.before
            words = [describe_value(read_value(value)) for value in (old, _drafted_value(entry))]
            if words[0] != words[1]:
                yield RecordChange(str(Cell.from_key(entry.key)), ValueChange("Response", *words))


def _drafted_value(entry: Any) -> str:
    if entry.undone:
        return entry.before
    return entry.after
