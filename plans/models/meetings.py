"""A committee's meetings, and what it recommended on each proposal."""

from django.db import models
from django.urls import reverse
from simple_history.models import HistoricalRecords

from agencies.models import System
from plans.domain.times import show_date
from plans.models.proposals import Proposal, Status


class Meeting(models.Model):
    system = models.ForeignKey(System, models.PROTECT, related_name="meetings")
    number = models.PositiveIntegerField()
    committee = models.CharField(max_length=120)
    day = models.DateField("date")
    # True once the minutes are recorded.
    held = models.BooleanField(default=False)
    canceled = models.BooleanField(default=False)
    attendees = models.TextField(blank=True)
    minutes = models.TextField(blank=True)
    history = HistoricalRecords()

    class Meta:
        ordering = ["-day", "-number"]
        constraints = [models.UniqueConstraint(fields=["system", "number"], name="meeting_unique")]

    def __str__(self) -> str:
        return f"{self.committee}, {show_date(self.day)}"

    def get_absolute_url(self) -> str:
        return reverse("meeting", args=[self.system.slug, self.number])

    def agenda(self) -> list["MeetingItem"]:
        items = self.items.filter(on_agenda=True).select_related("proposal__agency")
        return list(items.order_by("proposal__number"))


class MeetingItem(models.Model):
    meeting = models.ForeignKey(Meeting, models.PROTECT, related_name="items")
    proposal = models.ForeignKey(Proposal, models.PROTECT, related_name="meeting_items")
    # False once it is taken off: nothing governed is deleted.
    on_agenda = models.BooleanField(default=True)
    # Which submission of the proposal the committee was given.
    submitted_at = models.DateTimeField()
    recommendation = models.TextField(blank=True)
    history = HistoricalRecords()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["meeting", "proposal"], name="meeting_item_unique")
        ]

    def __str__(self) -> str:
        return f"{self.proposal}, at {self.meeting}"

    @property
    def edited_since(self) -> bool:
        """Tell whether the proposal may differ from the one that the committee was given."""
        proposal = self.proposal
        return proposal.status == Status.DRAFT or proposal.submitted_at != self.submitted_at
