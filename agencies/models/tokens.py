"""API tokens. Only a digest is kept, so a token can be shown just once."""

import secrets
from hashlib import sha256

from django.db import models

from agencies.models.people import Membership
from agencies.models.systems import Agency

__all__ = ["Token"]


def new_secret() -> str:
    return f"runcard_{secrets.token_urlsafe(32)}"


def token_digest(secret: str) -> str:
    # 256 random bits cannot be guessed, so a slow password hash would add nothing.
    return sha256(secret.encode(errors="replace")).hexdigest()


class Token(models.Model):
    agency = models.ForeignKey(Agency, models.PROTECT, related_name="tokens")
    name = models.CharField(max_length=100)
    digest = models.CharField(max_length=64, unique=True)
    # The last characters, to tell tokens apart by.
    ending = models.CharField(max_length=4)
    created_at = models.DateTimeField()
    created_by = models.ForeignKey(Membership, models.PROTECT, related_name="+")
    # Whether it may confirm and reconcile its agency's deliveries. Any token may read.
    may_write = models.BooleanField(default=False, db_default=False)
    revoked_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name
