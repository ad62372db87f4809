"""Looks for signs that a plan or the audit log was changed behind Runcard's back. Writes nothing.

Nothing here trusts the triggers. Each record is held against another that was written with it.
"""

import json
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any

from django.db.models import Q
from django.template.defaultfilters import pluralize

from agencies.models import System
from plans.domain.content import digest_of
from plans.models import AuditEvent, AuditHead, Plan, triggers
from plans.models.audit import GENESIS
from plans.models.signatures import SignedAnswers
from plans.queries.consistent_read import one_instant

PUBLISHED, WITHDRAWN = "plan.published", "plan.withdrawn"
_SIGNING = ("proposal.approved", "proposal.acknowledged", "plan.answers_signed")
# What a row that was rewritten by hand can raise when it is read.
UNREADABLE = (AttributeError, KeyError, TypeError, ValueError)


@dataclass
class Chain:
    """What one walk along a system's events has seen."""

    events: int = 0
    sequence: int = 0
    head: str = GENESIS
    # The heads asked about that are on this chain.
    found: set[str] = field(default_factory=set)
    # By sequence: the digest of the answers that an event says were signed.
    signed: dict[int, str] = field(default_factory=dict)
    # By action and plan number.
    about: dict[tuple[str, int], list[AuditEvent]] = field(
        default_factory=lambda: defaultdict(list)
    )


@dataclass
class Report:
    problems: list[str] = field(default_factory=list)
    # A line for each system that has none.
    sound: list[str] = field(default_factory=list)
    missing_triggers: list[str] = field(default_factory=list)


def verify(heads: Collection[str] = ()) -> Report:
    """Check every system. `heads` are chain heads kept elsewhere, as in an export's manifest."""
    report, unfound = Report(), set(heads)
    with one_instant():
        slugs = dict(System.objects.values_list("pk", "slug"))
        owners = set(slugs)
        for rows in (Plan.objects.all(), AuditEvent.objects.all(), AuditHead.objects.all()):
            owners.update(rows.order_by().values_list("system_id", flat=True).distinct())
        for system in sorted(owners):
            name, chain = slugs.get(system, f"system {system}"), Chain()
            problems = []
            if system not in slugs:
                problems.append("The system itself was removed.")
            try:
                problems += _walk(system, chain, heads)
                problems += _check_plans(system, slugs.get(system), chain)
                problems += _check_signed_answers(system, chain)
            except UNREADABLE as error:
                problems.append(f"A row was altered and cannot be read: {error}")
            unfound -= chain.found
            report.problems += [f"{name}: {problem}" for problem in problems]
            if not problems:
                plans = sum(action == PUBLISHED for action, _ in chain.about)
                report.sound.append(
                    f"{name}: {plans} plan{pluralize(plans)} and {chain.events} events "
                    f"are intact. The chain's head is {chain.head}"
                )
        report.missing_triggers = triggers.missing()
    report.problems += [
        f"No chain holds the head {head}: the log was rewritten or cut short, "
        "or that head is another installation's."
        for head in sorted(unfound)
    ]
    return report


def _walk(system: int, chain: Chain, heads: Collection[str]) -> Iterator[str]:
    for event in AuditEvent.objects.filter(system=system).order_by("sequence", "pk").iterator():
        first, last = chain.sequence + 1, event.sequence - 1
        if first <= last:
            yield f"{_events(first, last)} removed."
        elif event.previous != chain.head:
            yield (
                f"Event {event.sequence} does not follow from the one before it: "
                "events were reordered or rewritten."
            )
        if not _matches_digest(event):
            yield f"Event {event.sequence} was altered or moved: it does not match its digest."
        chain.events, chain.sequence, chain.head = chain.events + 1, event.sequence, event.digest
        if event.digest in heads:
            chain.found.add(event.digest)
        if event.action in (PUBLISHED, WITHDRAWN):
            chain.about[event.action, event.plan_number or 0].append(event)
        if event.action in _SIGNING and (digest := json.loads(event.details).get("answers")):
            chain.signed[event.sequence] = digest
    yield from _check_head(system, chain)


def _check_head(system: int, chain: Chain) -> Iterator[str]:
    head = AuditHead.objects.filter(system=system).first()
    if head is None or (head.sequence == 0 and not chain.events):
        yield "The record of where the audit log ends was removed."
    elif head.sequence > chain.sequence:
        yield f"{_events(chain.sequence + 1, head.sequence)} removed from the end of the log."
    elif (head.sequence, head.digest) != (chain.sequence, chain.head):
        yield f"The log's last event, {chain.sequence}, is not the one recorded as its end."


def _check_signed_answers(system: int, chain: Chain) -> Iterator[str]:
    rows = SignedAnswers.objects.filter(
        Q(decision__proposal__system=system) | Q(plan__system=system)
    )
    stored = {row.sequence: digest_of(row.text) for row in rows.iterator(chunk_size=20)}
    for sequence, digest in chain.signed.items():
        if stored.get(sequence) != digest:
            yield f"The answers that were signed in event {sequence} were altered or removed."


def _events(first: int, last: int) -> str:
    if first == last:
        return f"Event {first} was"
    return f"Events {first} to {last} were"


def _matches_digest(event: AuditEvent) -> bool:
    try:
        return event.compute_digest() == event.digest
    except UNREADABLE:
        return False


def _check_plans(system: int, slug: str | None, chain: Chain) -> Iterator[str]:
    plans = Plan.objects.filter(system=system).order_by("number")
    numbers = dict(plans.values_list("pk", "number"))
    proposals = defaultdict(list)
    for key, number in plans.filter(proposals__isnull=False).values_list("pk", "proposals__number"):
        proposals[key].append(number)
    for number in sorted({number for _, number in chain.about} - set(numbers.values())):
        yield f"Plan {number} was published, and has been removed."
    for plan in plans.defer(None).iterator(chunk_size=4):
        stored = {
            "system": slug,
            "number": plan.number,
            "base": numbers.get(plan.base_id, "elsewhere") if plan.base_id else None,
            "start": plan.effective_from,
            "end": plan.effective_until,
            "review date": plan.review_date,
            "time of publication": plan.published_at,
            "proposals": sorted(proposals[plan.pk]),
        }
        try:
            yield from _check_document(plan, stored, chain)
        except UNREADABLE:
            yield f"Plan {plan.number} was altered: its document or its event cannot be read."
        yield from _check_withdrawal(plan, numbers, chain)


def _check_document(plan: Plan, stored: dict[str, Any], chain: Chain) -> Iterator[str]:
    name = f"Plan {plan.number}"
    if digest_of(plan.document) != plan.digest:
        yield f"{name} was altered: its document does not match its digest."
        return
    document = json.loads(plan.document)
    until = document["effective_until"]
    frozen = {
        "system": document["system"]["slug"],
        "number": document["number"],
        "base": document["base"],
        "start": datetime.fromisoformat(document["effective_from"]),
        "end": until and datetime.fromisoformat(until),
        "review date": date.fromisoformat(document["review_date"]),
        "time of publication": datetime.fromisoformat(document["published_at"]),
        "proposals": sorted(document["proposals"]),
    }
    for what, value in frozen.items():
        if stored[what] != value:
            yield f"{name} was altered: its {what} is {stored[what]}; its document says {value}."
    events = chain.about.get((PUBLISHED, plan.number), [])
    if len(events) != 1:
        yield f"{name} has {len(events) or 'no'} events of publication in the audit log."
    elif json.loads(events[0].details)["digest"] != plan.digest:
        yield f"{name} was altered: event {events[0].sequence} published another digest."
    elif events[0].previous != document["audit_head"]:
        yield f"The log before {name.lower()} was rewritten: the plan holds another head for it."


def _check_withdrawal(plan: Plan, numbers: dict[int, int], chain: Chain) -> Iterator[str]:
    name = f"Plan {plan.number}"
    events = chain.about.get((WITHDRAWN, plan.number), [])
    if not events:
        if plan.withdrawn_at or plan.withdrawn_reason or plan.replaced_by_id:
            yield f"{name} is marked as withdrawn, and no event says so."
        return
    event = events[-1]
    successor = numbers.get(plan.replaced_by_id or 0)
    ending = f" plan {successor}" if plan.replaced_by_id else " withdrawn"
    if plan.withdrawn_at is None:
        yield f"{name} was withdrawn in event {event.sequence}, and is no longer marked so."
    elif (plan.withdrawn_at, plan.withdrawn_reason) != (event.at, event.reason) or (
        not event.summary.endswith(ending)
    ):
        yield f"{name}'s withdrawal was altered: it differs from event {event.sequence}."
