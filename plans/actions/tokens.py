"""Issuing and revoking API tokens."""

from django.db.models import QuerySet

from agencies.models import Agency, Membership
from agencies.models.tokens import Token, new_secret, token_digest
from agencies.roles import Permission
from plans.actions.acting import Act, acting
from plans.domain.drafting.validation import clean_text
from plans.domain.errors import NotAllowed, RuncardError


def token_agencies(member: Membership) -> QuerySet[Agency]:
    """Staff look after every agency's tokens; a dispatch centre or vendor, its own."""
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


def issue_token(*, by: Membership, agency: Agency, name: str) -> tuple[Token, str]:
    """The token and its secret, which is not stored."""
    with acting(by, Permission.READ_PLANS) as act:
        agency = _own(act, agency.pk)
        name = clean_text(name, "The token's name", limit=100, required=True)
        if not agency.active:
            raise RuncardError(f"{agency} is retired.")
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
            created_at=act.now,
            created_by=act.member,
        )
        summary = f"Made the API token “{name}” for {agency.code}"
        act.record("token.issued", summary, agencies=[agency.code])
        return token, secret


def revoke_token(*, by: Membership, token: Token) -> None:
    with acting(by, Permission.READ_PLANS) as act:
        agency = _own(act, token.agency_id)
        if Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=act.now):
            summary = f"Revoked the API token “{token.name}” of {agency.code}"
            act.record("token.revoked", summary, agencies=[agency.code])
