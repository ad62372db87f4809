"""What a director decided in a periodic review, and the report that they signed."""

import json
from typing import Any

from django.db import models
from django.urls import reverse

from agencies.models import Membership, System
from plans.models.plans import PeriodicReview
from plans.models.proposals import Proposal


class ReviewReport(models.Model):
    system = models.ForeignKey(System, models.PROTECT, related_name="review_reports")
    number = models.PositiveIntegerField()
    review = models.OneToOneField(PeriodicReview, models.PROTECT, related_name="report")
    # JSON, as it was signed. The audit log holds its digest too.
    document = models.TextField()
    digest = models.CharField(max_length=64)

    class Meta:
        ordering = ["-number"]
        constraints = [
            models.UniqueConstraint(fields=["system", "number"], name="review_report_unique")
        ]

    def __str__(self) -> str:
        return f"Periodic review {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("review_report", args=[self.system.slug, self.number])

    def read(self) -> dict[str, Any]:
        return json.loads(self.document)


class ReviewDecision(models.Model):
    """One item of the agenda, kept for a reason or drafted as a proposal."""

    system = models.ForeignKey(System, models.PROTECT, related_name="review_decisions")
    # Empty until the review is signed.
    report = models.ForeignKey(
        ReviewReport, models.PROTECT, null=True, blank=True, related_name="decisions"
    )
    key = models.CharField(max_length=20)
    section = models.CharField(max_length=20)
    # The item as it was shown.
    title = models.TextField()
    detail = models.TextField()
    reason = models.TextField(blank=True)
    proposal = models.ForeignKey(Proposal, models.PROTECT, null=True, blank=True, related_name="+")
    # In place of a proposal, where districts file their own plans.
    asked_district = models.BooleanField(default=False)
    by = models.ForeignKey(Membership, models.PROTECT, related_name="+")
    at = models.DateTimeField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.title}: {self.outcome}"

    @property
    def is_change(self) -> bool:
        return self.asked_district or self.proposal_id is not None

    @property
    def outcome(self) -> str:
        if self.proposal:
            return (
                f"To be changed by proposal {self.proposal.number} ({self.proposal.state.lower()})."
            )
        if self.asked_district:
            return "The district was asked to file the change."
        return f"Kept: {self.reason}"
