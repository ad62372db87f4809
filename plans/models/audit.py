"""The audit log: each system's events form one hash chain."""

from datetime import UTC

from django.db import models

from agencies.models import System, User
from plans.domain.content import canonical_json, digest_of

# What the first event of a chain follows.
GENESIS = "0" * 64


class AuditEvent(models.Model):
    system = models.ForeignKey(System, models.PROTECT, related_name="events")
    sequence = models.PositiveIntegerField()
    at = models.DateTimeField()
    # None for the operator at the command line, who needs no account.
    actor = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    # As they were at the time.
    actor_name = models.CharField(max_length=254)
    actor_role = models.CharField(max_length=50)
    # Such as "proposal.approved".
    action = models.CharField(max_length=50)
    summary = models.TextField()
    reason = models.TextField(blank=True)
    proposal_number = models.PositiveIntegerField(null=True, blank=True)
    plan_number = models.PositiveIntegerField(null=True, blank=True)
    # For searching: the target keys and agency codes concerned, each between bars.
    targets = models.TextField(blank=True)
    agencies = models.TextField(blank=True)
    # JSON, kept as text so that no database reformats what was hashed.
    details = models.TextField(default="{}")
    previous = models.CharField(max_length=64)
    digest = models.CharField(max_length=64)

    class Meta:
        ordering = ["sequence"]
        constraints = [models.UniqueConstraint(fields=["system", "sequence"], name="event_unique")]

    def __str__(self) -> str:
        return self.summary

    def compute_digest(self) -> str:
        return digest_of(
            canonical_json(
                [
                    self.previous,
                    self.system_id,
                    self.sequence,
                    self.at.astimezone(UTC).isoformat(timespec="microseconds"),
                    self.actor_id,
                    self.actor_name,
                    self.actor_role,
                    self.action,
                    self.summary,
                    self.reason,
                    self.proposal_number,
                    self.plan_number,
                    self.targets,
                    self.agencies,
                    self.details,
                ]
            )
        )


class AuditHead(models.Model):
    """Where a system's chain ends, so that removing its last events shows too."""

    system = models.OneToOneField(System, models.PROTECT, related_name="audit_head")
    sequence = models.PositiveIntegerField(default=0)
    digest = models.CharField(max_length=64, default=GENESIS)

    def __str__(self) -> str:
        return self.digest
