"""How far each dispatch center and CAD vendor has got with each change of plan."""

from django.db import models
from simple_history.models import HistoricalRecords

from agencies.models import Agency
from plans.domain.dispatch_scope import Scope
from plans.models.plans import Plan

# A delivery's stages by their names in the API, the furthest first.
STAGES = {
    "verified": "Verified",
    "partly_verified": "Partly verified",
    "confirmed": "Confirmed loaded",
    "downloaded": "Downloaded",
    "notified": "Notified",
}


class Delivery(models.Model):
    agency = models.ForeignKey(Agency, models.PROTECT, related_name="deliveries")
    plan = models.ForeignKey(Plan, models.PROTECT, related_name="deliveries")
    # The plan's own start, or the end of a temporary plan after which it holds again.
    starts_at = models.DateTimeField()
    notified_at = models.DateTimeField(null=True, blank=True)
    downloaded_at = models.DateTimeField(null=True, blank=True)
    confirmed_at = models.DateTimeField(null=True, blank=True)
    # Clean files have covered all that the recipient dispatches; or so far only some of it.
    verified_at = models.DateTimeField(null=True, blank=True)
    partly_verified_at = models.DateTimeField(null=True, blank=True)
    # What the files add up to, as `Proof` stores it, and the lines of what they leave out.
    proof = models.JSONField(default=dict, blank=True)
    not_covered = models.JSONField(default=list, blank=True)
    # The latest clean file was byte for byte one of our own downloads.
    proved_by_own_download = models.BooleanField(default=False)
    # A delivery with the same answers, whose progress this one shares.
    carried_from = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="carried_to"
    )
    # A file differed, and none as wide has been compared since.
    differs = models.BooleanField(default=False)
    # The plan will no longer take over at that instant.
    cancelled = models.BooleanField(default=False)

    class Meta:
        ordering = ["starts_at", "pk"]
        verbose_name_plural = "deliveries"
        constraints = [
            models.UniqueConstraint(fields=["agency", "plan", "starts_at"], name="delivery_unique")
        ]

    def __str__(self) -> str:
        return f"{self.plan} to {self.agency}"

    @property
    def is_return(self) -> bool:
        return self.starts_at != self.plan.effective_from

    @property
    def is_loaded(self) -> bool:
        return bool(self.confirmed_at or self.verified_at) and not self.differs

    @property
    def stage_name(self) -> str:
        """The furthest step, as one of `STAGES`."""
        return next((name for name in STAGES if getattr(self, f"{name}_at")), "notified")

    @property
    def stage(self) -> str:
        """The furthest step in words, unless differences stand."""
        if self.differs:
            return "Differences found"
        if self.stage_name == "notified" and not self.notified_at:
            return "Not notified"
        return STAGES[self.stage_name]


class RecipientScope(models.Model):
    """The responders and zones that a recipient dispatches. With no row it dispatches all."""

    agency = models.OneToOneField(Agency, models.PROTECT, related_name="dispatch_scope")
    # Short names. An empty list means all, including those added later.
    responders = models.JSONField(default=list, blank=True)
    zones = models.JSONField(default=list, blank=True)
    history = HistoricalRecords()

    def __str__(self) -> str:
        return f"What {self.agency} dispatches"

    @property
    def scope(self) -> Scope:
        return Scope(tuple(self.responders), tuple(self.zones))
