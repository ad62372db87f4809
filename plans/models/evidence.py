"""What a medical director has decided about evidence."""

from django.db import models

from agencies.models import Membership, System
from plans.domain.calls.interventions import STARTING_LIST, list_digest
from plans.domain.targets import Target, parse_target
from plans.models.proposals import Proposal


class InterventionList(models.Model):
    """The time-critical procedures and drugs. A system has one only once it is confirmed."""

    system = models.OneToOneField(System, models.PROTECT, related_name="+")
    # Pairs of a code and its name, in the director's order.
    entries = models.JSONField()
    by = models.ForeignKey(Membership, models.PROTECT, related_name="+")
    at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Time-critical interventions of {self.system}"

    @property
    def digest(self) -> str:
        return list_digest(dict(self.entries))


def confirmed_list(system: System) -> InterventionList | None:
    return InterventionList.objects.filter(system=system).first()


def interventions_of(system: System) -> dict[str, str]:
    """Return the director's list, or else the starting list that waits to be confirmed."""
    confirmed = confirmed_list(system)
    return dict(confirmed.entries if confirmed else STARTING_LIST)


class NeverLowered(models.Model):
    """Codes that evidence must never offer for a downgrade."""

    system = models.ForeignKey(System, models.PROTECT, related_name="never_lowered")
    # A Target's key.
    key = models.CharField(max_length=60)
    # The edition in which it was marked: in another, the code can mean something else.
    edition = models.CharField(max_length=50)
    reason = models.TextField()
    by = models.ForeignKey(Membership, models.PROTECT, related_name="+")
    at = models.DateTimeField()

    class Meta:
        ordering = ["key"]
        verbose_name_plural = "codes never lowered"
        constraints = [models.UniqueConstraint(fields=["system", "key"], name="never_lowered_once")]

    def __str__(self) -> str:
        return str(self.target)

    @property
    def target(self) -> Target:
        return parse_target(self.key)


class FollowUp(models.Model):
    """The director's second look at a published downgrade."""

    class Decision(models.TextChoices):
        KEEP = "keep", "Kept"
        UNDO = "undo", "To be undone"

    proposal = models.ForeignKey(Proposal, models.PROTECT, related_name="follow_ups")
    decision = models.CharField(max_length=4, choices=Decision)
    reason = models.TextField(blank=True)
    # The results as they were shown.
    results = models.TextField()
    # The draft that undoes it.
    undo = models.ForeignKey(Proposal, models.PROTECT, null=True, blank=True, related_name="+")
    by = models.ForeignKey(Membership, models.PROTECT, related_name="+")
    at = models.DateTimeField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.get_decision_display()}: {self.proposal}"
