"""Edition upgrades: what staff decided about each code on the way to a proposal."""

from django.db import models
from django.urls import reverse
from simple_history.models import HistoricalRecords

from agencies.models import Membership, System
from agencies.roles import Permission
from plans.models.code_lists import Edition
from plans.models.proposals import OPEN, Proposal, Status


class UpgradeQuerySet(models.QuerySet["Upgrade"]):
    def visible_to(self, member: Membership) -> "UpgradeQuerySet":
        """Return those that a person may see: only the EMS agency, until one is submitted."""
        found = self.filter(system=member.system_id).select_related(
            "system", "old", "new", "proposal"
        )
        if member.may(Permission.MANAGE):
            return found
        return found.filter(proposal__in=Proposal.objects.visible_to(member))


class Upgrade(models.Model):
    system = models.ForeignKey(System, models.PROTECT, related_name="upgrades")
    number = models.PositiveIntegerField()
    old = models.ForeignKey(Edition, models.PROTECT, related_name="+")
    new = models.ForeignKey(Edition, models.PROTECT, related_name="+")
    started_at = models.DateTimeField()
    # The latest proposal drafted from it, and the worksheet's digest at that time.
    proposal = models.OneToOneField(
        Proposal, models.PROTECT, null=True, blank=True, related_name="upgrade"
    )
    drafted_from = models.CharField(max_length=64, blank=True)
    history = HistoricalRecords()

    objects = UpgradeQuerySet.as_manager()

    class Meta:
        ordering = ["-number"]
        constraints = [models.UniqueConstraint(fields=["system", "number"], name="upgrade_unique")]

    def __str__(self) -> str:
        return f"Upgrade from {self.old} to {self.new}"

    def get_absolute_url(self) -> str:
        return reverse("upgrade", args=[self.system.slug, self.number])

    @property
    def is_proposed(self) -> bool:
        return self.proposal is not None and self.proposal.status in OPEN

    @property
    def is_published(self) -> bool:
        return self.proposal is not None and self.proposal.status == Status.PUBLISHED


class UpgradeChoice(models.Model):
    upgrade = models.ForeignKey(Upgrade, models.PROTECT, related_name="choices")
    key = models.CharField(max_length=16)
    # Blank where a decision was taken back.
    choice = models.CharField(max_length=30, blank=True)
    history = HistoricalRecords()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["upgrade", "key"], name="upgrade_choice_unique")
        ]

    def __str__(self) -> str:
        return f"{self.key}: {self.choice}"
