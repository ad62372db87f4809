"""What the installation's operator does at the command line. Each step is in the audit log."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from allauth.account.utils import user_pk_to_url_str
from allauth.mfa.models import Authenticator
from django.contrib.sessions.models import Session
from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from agencies.models import Membership, System, User
from agencies.roles import Role
from plans.actions.acting import append_event, validate
from plans.actions.mail import is_mailing, one_line
from plans.actions.notices import SUBJECT_LIMIT
from plans.domain.content import canonical_json
from plans.domain.drafting.validation import clean_text
from plans.domain.errors import RuncardError
from plans.domain.times import show_instant
from plans.models import AuditEvent, Notice, Plan
from plans.models.plans import PlanNumbering, next_plan_number

_HIGHEST_PLAN_NUMBER = 1_000_000


@dataclass(frozen=True)
class _OperatorsAct:
    """The operator's write to one system, whose lock is held."""

    system: System
    now: datetime

    def record(self, action: str, summary: str, reason: str = "", **details: Any) -> None:
        event = AuditEvent(
            system=self.system,
            at=self.now,
            actor_name="The operator, at the command line",
            actor_role="Operator",
            action=action,
            summary=summary,
            reason=reason,
            details=canonical_json(details),
        )
        append_event(event)

    def tell(self, members: Iterable[Membership], subject: str, body: str, page: str) -> None:
        """Raise notices. Their mail waits for a command that has the mail settings."""
        path = reverse(page, args=[self.system.slug])
        text = {"subject": one_line(subject)[:SUBJECT_LIMIT], "body": body, "path": path}
        Notice.objects.bulk_create(
            Notice(to=member, at=self.now, mail_due=is_mailing(), **text) for member in members
        )

    def members(self, *roles: str) -> Iterable[Membership]:
        return Membership.objects.current().filter(system=self.system, role__in=roles)


@contextmanager
def _operating(system: System) -> Iterator[_OperatorsAct]:
    with transaction.atomic():
        locked = System.objects.select_for_update(no_key=True).get(pk=system.pk)
        yield _OperatorsAct(locked, timezone.now())


def _clean_reason(reason: str) -> str:
    cleaned = clean_text(reason, "The reason").strip()
    if not cleaned:
        raise RuncardError("Give a reason. It goes in the audit log.")
    return cleaned


def appoint_director(*, system: System, user: User, reason: str) -> Membership:
    """Make an account a medical director. `user` may be a new one that is not saved yet."""
    reason = _clean_reason(reason)
    with _operating(system) as act:
        if user.is_demo and not system.is_demo:
            raise RuncardError("Anyone can sign in to a demo account, so it cannot be a director.")
        if user.pk and system.memberships.current().filter(user=user, role=Role.DIRECTOR).exists():
            raise RuncardError(f"{user.email} is a medical director of {system} already.")
        summary = f"Appointed {user} ({user.email}) as Medical director"
        if not user.is_active:
            summary += ", and opened their closed account again"
        user.is_active = True
        validate(user)
        user.save()
        member = system.memberships.filter(user=user).first() or Membership(
            user=user, system=system
        )
        former = member.role
        # Without an agency, whose retirement would end their access.
        member.role, member.agency, member.active = Role.DIRECTOR, None, True
        member._change_reason = f"Appointed by the operator: {reason}"  # type: ignore[attr-defined]
        member.save()
        act.record("membership.appointed", summary, reason, role=[former or None, Role.DIRECTOR])
        act.tell(
            act.members(Role.DIRECTOR, Role.STAFF),
            f"The operator appointed {user} as a medical director",
            f"Account: {user.email}\nReason: {reason}",
            "people",
        )
        return member


def reset_authenticator(*, user: User, reason: str) -> None:
    """Remove an account's authenticator app and recovery codes, and sign it out everywhere."""
    reason = _clean_reason(reason)
    with transaction.atomic():
        if not Authenticator.objects.filter(user=user).delete()[0]:
            raise RuncardError(f"{user.email} has no authenticator app.")
        _end_sessions(user)
        summary = f"Removed the authenticator app of {user} ({user.email})"
        for member in user.memberships.current().order_by("system_id"):
            with _operating(member.system) as act:
                act.record("membership.authenticator_reset", summary, reason)
                act.tell(
                    {member, *act.members(Role.DIRECTOR)},
                    f"The operator removed the authenticator app of {user}",
                    f"Reason: {reason}\nIf this was not asked for, tell the operator now.",
                    "home",
                )


def _end_sessions(user: User) -> None:
    """Sign out the lost phone, and end any sign-in that is still waiting for a code."""
    for session in Session.objects.all():
        held = session.get_decoded()
        waiting = held.get("account_login") or {}
        if held.get("_auth_user_id") == str(user.pk) or waiting.get(
            "user_pk"
        ) == user_pk_to_url_str(user):
            session.delete()


def set_next_plan(*, system: System, number: int, reason: str) -> None:
    """Skip plan numbers that were used after a backup was made, so that none means two plans."""
    reason = _clean_reason(reason)
    with _operating(system) as act:
        least = next_plan_number(system)
        if not least <= number <= _HIGHEST_PLAN_NUMBER:
            raise RuncardError(
                f"The next plan of {system.slug} must have a number from {least} "
                f"to {_HIGHEST_PLAN_NUMBER:,}, not {number}. Numbers never go back."
            )
        if number > least:
            PlanNumbering.objects.update_or_create(system=system, defaults={"next_number": number})
            summary = f"Set the next plan's number to {number}, in place of {least}"
            act.record("system.plans_renumbered", summary, reason, next_plan=[least, number])


def record_restore(*, system: System, made_at: datetime, tell: bool = True) -> None:
    """Note that the system has gone back to a backup, and tell its directors and CAD recipients."""
    with _operating(system) as act:
        made = show_instant(made_at, system.tz)
        summary = f"Restored from a backup of {made}"
        act.record("system.restored", summary, backup_made_at=made_at.isoformat(), told=tell)
        if not tell:
            return
        subject = f"Runcard was restored from a backup of {made}"
        state = f"Whatever was done in Runcard after that is gone. {describe_plans(system)}"
        act.tell(
            act.members(Role.DIRECTOR, Role.STAFF),
            subject,
            f"{state}\nPublish again any plan that is missing, and withdraw again any that was "
            "withdrawn. People and API tokens that lost their access since then have it again: "
            "check both lists.",
            "plans",
        )
        act.tell(
            act.members(Role.DISPATCH, Role.VENDOR),
            subject,
            f"{state}\nIf you have loaded or downloaded a later plan, tell the medical director "
            "now, and change nothing in CAD until you hear back. API tokens that were made since "
            "then no longer work.",
            "cad",
        )


def describe_plans(system: System) -> str:
    """Say which plan is in force and which is the newest, to compare with what CAD holds."""
    plans = Plan.objects.of(system)
    newest = plans.order_by("number").last()
    if newest is None:
        return "No plan is published."
    in_force = plans.live().at(timezone.now())
    return f"{in_force or 'No plan'} is in force, and the newest is plan {newest.number}."
