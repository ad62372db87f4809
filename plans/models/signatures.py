"""The answers that a director signed."""

from django.db import models

from plans.models.plans import Plan
from plans.models.proposals import Decision


class SignedAnswers(models.Model):
    """What a director was shown and signed: with an approval, or where publishing stopped."""

    decision = models.OneToOneField(
        Decision, models.PROTECT, null=True, blank=True, related_name="answers"
    )
    # For answers signed at a stop: the plan that gives them, as it was first published.
    plan = models.ForeignKey(
        Plan, models.PROTECT, null=True, blank=True, related_name="signed_answers"
    )
    # Of the audit event that holds the text's digest. It orders signatures, as a clock cannot.
    sequence = models.PositiveIntegerField()
    # JSON, as plans.domain.signing.signatures writes it. Never written again.
    text = models.TextField()

    class Meta:
        ordering = ["sequence"]
        verbose_name_plural = "signed answers"

    def __str__(self) -> str:
        return f"Answers signed in event {self.sequence}"
