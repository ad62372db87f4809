"""What every write shares: one transaction, the permission, the history and the audit event."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import datetime
from typing import Any, TypeVar

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import models, transaction
from django.utils import timezone
from simple_history.utils import bulk_update_with_history

from agencies.models import Membership, System
from agencies.roles import Permission
from plans.domain.content import canonical_json
from plans.domain.drafting.changes import Change, RuleChange
from plans.domain.drafting.validation import clean_text
from plans.domain.errors import NotAllowed, RuncardError
from plans.models import AuditEvent, AuditHead, Plan, Proposal
from plans.models.bulk import create_with_history

M = TypeVar("M", bound=models.Model)
_instant: ContextVar[datetime | None] = ContextVar("instant", default=None)


@dataclass(frozen=True)
class Act:
    """One person's write to one system. All three are read after the system's lock is held."""

    member: Membership
    system: System
    now: datetime

    def save(self, instance: M, reason: str) -> M:
        """Save a row that keeps history."""
        instance._history_user = self.member.user  # type: ignore[attr-defined]
        instance._change_reason = reason  # type: ignore[attr-defined]
        instance.save()
        return instance

    def create_all(self, rows: Sequence[M], reason: str) -> None:
        if rows:
            create_with_history(rows, self.member.user, reason, self.now)

    def update_all(self, rows: Sequence[M], fields: list[str], reason: str) -> None:
        if rows:
            bulk_update_with_history(
                rows,
                type(rows[0]),
                fields,
                batch_size=200,
                default_user=self.member.user,
                default_change_reason=reason,
                default_date=self.now,
            )

    def record(
        self,
        action: str,
        summary: str,
        *,
        reason: str = "",
        proposal: Proposal | None = None,
        plan: Plan | None = None,
        changes: Iterable[Change] = (),
        targets: Iterable[str] = (),
        agencies: Iterable[str] = (),
        details: dict[str, Any] | None = None,
    ) -> AuditEvent:
        """Add to the audit chain. `changes`, `targets` and `agencies` make the event findable."""
        cells = [change.cell for change in changes if isinstance(change, RuleChange)]
        concerned = {*agencies, *(cell.responder for cell in cells if cell.is_override)}
        if self.member.agency:
            concerned.add(self.member.agency.code)
        if proposal and proposal.agency:
            concerned.add(proposal.agency.code)
        event = AuditEvent(
            system=self.system,
            at=self.now,
            actor=self.member.user,
            actor_name=str(self.member),
            actor_role=self.member.get_role_display(),
            action=action,
            summary=summary,
            reason=reason,
            proposal_number=proposal.number if proposal else None,
            plan_number=plan.number if plan else None,
            targets=_between_bars({*targets, *(t.key for t in {cell.target for cell in cells})}),
            agencies=_between_bars(concerned),
            details=canonical_json(details or {}),
        )
        return append_event(event)


def append_event(event: AuditEvent) -> AuditEvent:
    """Save an event at the end of its system's chain. The caller holds that system's lock."""
    head, _ = AuditHead.objects.get_or_create(system=event.system)
    event.sequence, event.previous = head.sequence + 1, head.digest
    event.digest = event.compute_digest()
    event.save()
    head.sequence, head.digest = event.sequence, event.digest
    head.save()
    return event


def _between_bars(names: set[str]) -> str:
    return f"|{'|'.join(sorted(names))}|" if names else ""


@contextmanager
def acting(by: Membership, permission: Permission) -> Iterator[Act]:
    """Lock the system and check the permission. Nested actions stand or fall together."""
    with transaction.atomic():
        # On SQLite the IMMEDIATE transaction is the lock.
        system = System.objects.select_for_update(no_key=True).get(pk=by.system_id)
        member = Membership.objects.current().filter(pk=by.pk).first()
        if member is None:
            raise NotAllowed(f"You no longer have access to {system.name}.")
        if not member.may(permission):
            raise NotAllowed(f"Your role, {member.get_role_display()}, may not {permission.value}.")
        # Nested actions share one instant, so that the log's times never run backwards.
        now = _instant.get() or timezone.now()
        token = _instant.set(now)
        try:
            yield Act(member, system, now)
        finally:
            _instant.reset(token)


def validate(instance: models.Model) -> None:
    """Run the model's own checks, with failures in words that a person can act on."""
    for field in instance._meta.concrete_fields:
        value = getattr(instance, field.attname)
        if isinstance(value, str):
            setattr(instance, field.attname, clean_text(value, f"The {field.verbose_name}"))
    try:
        instance.full_clean()
    except ValidationError as error:
        labels = {field.name: f"{field.verbose_name}" for field in instance._meta.concrete_fields}
        lines = [
            text if name == NON_FIELD_ERRORS else f"{labels[name].capitalize()}: {text}"
            for name, texts in error.message_dict.items()
            for text in texts
        ]
        raise RuncardError(" ".join(lines)) from None
