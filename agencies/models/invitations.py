"""Invitations to a role in a system."""

from hashlib import sha256

from django.db import models
from django.utils import timezone

from agencies.models.mail import Mailed
from agencies.models.people import Membership
from agencies.models.systems import Agency, System
from agencies.roles import Role

__all__ = ["EarlierLink", "Invitation"]


def hash_token(token: str) -> str:
    return sha256(token.encode(errors="replace")).hexdigest()


class InvitationQuerySet(models.QuerySet["Invitation"]):
    def unanswered(self) -> "InvitationQuerySet":
        return self.filter(accepted_at=None, revoked_at=None)

    def usable(self) -> "InvitationQuerySet":
        return self.unanswered().filter(expires_at__gt=timezone.now())

    def opened_by(self, token: str) -> "InvitationQuerySet":
        hashed = hash_token(token)
        earlier = EarlierLink.objects.filter(token_hash=hashed).values("invitation")
        return self.filter(models.Q(token_hash=hashed) | models.Q(pk__in=earlier))


class Invitation(Mailed):
    system = models.ForeignKey(System, models.PROTECT, related_name="invitations")
    email = models.EmailField("email")
    role = models.CharField(max_length=10, choices=Role)
    agency = models.ForeignKey(Agency, models.PROTECT, null=True, blank=True, related_name="+")
    invited_by = models.ForeignKey(Membership, models.PROTECT, related_name="+")
    invited_at = models.DateTimeField()
    expires_at = models.DateTimeField()
    # The token is made as the mail is sent, and exists nowhere but in that mail.
    token_hash = models.CharField(max_length=64, blank=True, db_index=True)
    accepted_at = models.DateTimeField(null=True, blank=True)
    revoked_at = models.DateTimeField(null=True, blank=True)

    objects = InvitationQuerySet.as_manager()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.email} as {self.position}"

    def clean(self) -> None:
        Membership(system=self.system, role=self.role, agency=self.agency).clean()

    @property
    def position(self) -> str:
        role = self.get_role_display()
        return f"{role} ({self.agency.code})" if self.agency else role

    @property
    def goes_by_mail(self) -> bool:
        """False where a director was shown the link, to pass on by hand."""
        return self.mail_due or self.mailed_at is not None

    @property
    def has_expired(self) -> bool:
        return self.expires_at <= timezone.now()


class EarlierLink(models.Model):
    """A link from an earlier mail of an invitation. It may have arrived, so it goes on working."""

    invitation = models.ForeignKey(Invitation, models.PROTECT, related_name="earlier_links")
    token_hash = models.CharField(max_length=64, unique=True)

    def __str__(self) -> str:
        return f"An earlier link for {self.invitation}"
