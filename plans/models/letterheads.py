"""How a system's policy is headed on paper. None of it bears on an answer."""

from django.db import models

from agencies.models import System


class Letterhead(models.Model):
    system = models.OneToOneField(System, models.PROTECT, related_name="letterhead")
    # A PNG that Runcard wrote itself, or empty.
    logo = models.BinaryField(blank=True, default=b"")
    # The paper policy that the first plan replaces. Every later plan replaces the one before.
    replaces = models.CharField("what the first plan supersedes", max_length=200, blank=True)

    def __str__(self) -> str:
        return f"Letterhead of {self.system}"
