"""The warnings that a director has accepted."""

from django.db import models

from agencies.models import Membership, System


class Acceptance(models.Model):
    """A director's decision to accept a warning, with the reason."""

    system = models.ForeignKey(System, models.PROTECT, related_name="acceptances")
    check_name = models.CharField(max_length=40)
    # One for each code, from the cells as they were: once they change, no hit has this mark.
    marks = models.JSONField()
    by = models.ForeignKey(Membership, models.PROTECT, related_name="+")
    # As it was at the time.
    name = models.CharField(max_length=254)
    at = models.DateTimeField()
    reason = models.TextField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.check_name}, accepted by {self.name}"
