"""A system's own export profiles."""

from django.db import models
from simple_history.models import HistoricalRecords

from agencies.models import System
from agencies.models.systems import lower_case_slug
from plans.domain.layouts.profiles import Profile


class ExportProfile(models.Model):
    system = models.ForeignKey(System, models.PROTECT, related_name="profiles")
    # Vendors' scripts ask for a profile by name, so the name never changes.
    name = models.CharField("short name", max_length=50, validators=[lower_case_slug])
    definition = models.JSONField()
    # Counts the saves, so that one editor cannot overwrite another unawares.
    version = models.PositiveIntegerField(default=0)
    active = models.BooleanField(default=True)
    history = HistoricalRecords()

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["system", "name"], name="profile_unique")]

    def __str__(self) -> str:
        return self.name

    @property
    def profile(self) -> Profile:
        return Profile.from_json(self.definition)
