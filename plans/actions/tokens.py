"""Issuing and revoking API tokens, and acting with one."""

from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from agencies.models import Agency, Membership, System
from agencies.models.tokens import Token, new_secret, token_digest
from agencies.roles import Permission
from plans.actions.acting import Act, acting
from plans.domain.drafting.validation import clean_text
from plans.domain.errors import NotAllowed, RuncardError


def token_agencies(member: Membership) -> QuerySet[Agency]:
    """Return the agencies whose tokens a member looks after: all for staff, or else their own."""
    agencies = member.system.agencies.all()
    if member.may(Permission.MANAGE):
        return agencies
    if member.may(Permission.CONFIRM_LOADING) and member.agency:
        return agencies.filter(pk=member.agency.pk)
    raise NotAllowed(f"Your role, {member.get_role_display()}, may not manage API tokens.")


def _own(act: Act, agency_id: int) -> Agency:
    agency = token_agencies(act.member).filter(pk=agency_id).first()
    if agency is None:
        raise NotAllowed("You may not manage this agency's API tokens.")
    return agency


def issue_token(
    *, by: Membership, agency: Agency, name: str, may_write: bool = False
) -> tuple[Token, str]:
    """Make a token, and return it with its secret, which is not stored."""
    with acting(by, Permission.READ_PLANS) as act:
        agency = _own(act, agency.pk)
        name = clean_text(name, "The token's name", limit=100, required=True)
        if not agency.active:
            raise RuncardError(f"{agency} is retired.")
        if may_write and agency.kind not in Agency.RECIPIENTS:
            raise RuncardError(f"{agency} loads no plans, so its tokens can only read.")
        if agency.tokens.filter(name=name, revoked_at=None).exists():
            raise RuncardError(
                f"{agency} already has a token named “{name}”. A token is shown only once: "
                "if it is lost, revoke it and make another."
            )
        secret = new_secret()
        token = agency.tokens.create(
            name=name,
            digest=token_digest(secret),
            ending=secret[-4:],
            may_write=may_write,
            created_at=act.now,
            created_by=act.member,
        )
        summary = f"Made the API token “{name}” for {agency.code}"
        if may_write:
            summary += ", which may confirm and reconcile"
        act.record("token.issued", summary, agencies=[agency.code])
        return token, secret


def revoke_token(*, by: Membership, token: Token) -> None:
    with acting(by, Permission.READ_PLANS) as act:
        agency = _own(act, token.agency_id)
        if Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=act.now):
            summary = f"Revoked the API token “{token.name}” of {agency.code}"
            act.record("token.revoked", summary, agencies=[agency.code])


@contextmanager
def acting_for_cad(by: Membership | Token, permission: Permission) -> Iterator[Act]:
    """Act as `acting` does, for a person or for a token that was made with the right to write."""
    if isinstance(by, Membership):
        with acting(by, permission) as act:
            yield act
        return
    with transaction.atomic():
        system = System.objects.select_for_update(no_key=True).get(pk=by.agency.system_id)
        working = Token.objects.filter(revoked_at=None, agency__active=True)
        token = working.select_related("agency", "created_by__user").filter(pk=by.pk).first()
        if token is None:
            raise NotAllowed("This token is revoked, or its agency is retired.")
        require_may_write(token)
        yield Act(_stand_in(token, system), system, timezone.now())


def require_may_write(token: Token) -> None:
    if not token.may_write or token.agency.kind not in Agency.RECIPIENTS:
        raise NotAllowed("This token only reads. Make one that may confirm and reconcile.")


def _stand_in(token: Token, system: System) -> Membership:
    """Return an unsaved member, so that the audit log names the token and not its maker."""
    user = copy(token.created_by.user)
    user.name = f"API token “{token.name}”"
    return Membership(user=user, system=system, role=token.agency.kind, agency=token.agency)
