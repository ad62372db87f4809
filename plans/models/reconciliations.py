"""Comparisons of what a CAD system holds with what was approved."""

from django.db import models
from django.urls import reverse

from agencies.models import Membership
from agencies.models.tokens import Token
from agencies.roles import Permission
from plans.models.deliveries import Delivery
from plans.models.plans import Plan


class ReconciliationQuerySet(models.QuerySet["Reconciliation"]):
    def visible_to(self, member: Membership) -> "ReconciliationQuerySet":
        """Return those that a member may see. A recipient sees its own alone."""
        found = self.filter(plan__system=member.system_id)
        if member.may(Permission.MANAGE):
            return found
        if member.may(Permission.RECONCILE) and member.agency:
            return found.filter(delivery__agency=member.agency)
        return self.none()


class Reconciliation(models.Model):
    plan = models.ForeignKey(Plan, models.PROTECT, related_name="reconciliations")
    # Empty where staff only wanted to compare a file.
    delivery = models.ForeignKey(
        Delivery, models.PROTECT, null=True, blank=True, related_name="reconciliations"
    )
    by = models.ForeignKey(Membership, models.PROTECT, related_name="+")
    # Set where a program sent the file; `by` is then the token's maker.
    token = models.ForeignKey(Token, models.PROTECT, null=True, blank=True, related_name="+")
    at = models.DateTimeField()
    file_name = models.CharField(max_length=200)
    file_digest = models.CharField(max_length=64)
    # The profile's name; empty for a table that the importer read.
    profile = models.CharField(max_length=50, blank=True)
    # Where the layout holds only some responders or zones: which.
    scope = models.TextField(blank=True)
    compared = models.PositiveIntegerField()
    differences = models.PositiveIntegerField()
    # Another plan, which the file matches exactly.
    matches = models.ForeignKey(Plan, models.PROTECT, null=True, blank=True, related_name="+")
    warnings = models.JSONField(default=list)
    # JSON, kept as text so that no database reorders the columns.
    entries = models.TextField()
    # The names of rows that are no business of the plan, or of this recipient.
    outside = models.JSONField(default=list, blank=True)
    is_own_download = models.BooleanField(default=False)
    # CSV in the file's layout, with just the rows that would mend it.
    repair = models.BinaryField(default=b"", blank=True)
    # The delivery's stage once this file was counted; empty on records older than coverage.
    stage = models.CharField(max_length=20, blank=True)

    objects = ReconciliationQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.file_name} against {self.plan}"

    def get_absolute_url(self) -> str:
        return reverse("reconciliation", args=[self.plan.system.slug, self.pk])
