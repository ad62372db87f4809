"""An EMS system, its agencies and its zones."""

from zoneinfo import ZoneInfo, available_timezones

from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models
from django.db.models.functions import Lower
from django.urls import reverse
from simple_history.models import HistoricalRecords

lower_case_slug = RegexValidator(
    r"\A[a-z0-9][a-z0-9-]*\Z", "Use lower-case letters, digits and hyphens only."
)


def validate_time_zone(name: str) -> None:
    if name not in available_timezones():
        raise ValidationError("Name a time zone such as America/Chicago.")


class System(models.Model):
    class DistrictMode(models.TextChoices):
        APPROVAL = "approval", "The medical director approves a district's deviations"
        FILING = "filing", "A district files its deviations, and the director acknowledges them"

    slug = models.CharField("short name", max_length=50, unique=True, validators=[lower_case_slug])
    name = models.CharField(max_length=200)
    time_zone = models.CharField(max_length=64, validators=[validate_time_zone])
    district_mode = models.CharField(
        "fire districts' plans", max_length=10, choices=DistrictMode, default=DistrictMode.APPROVAL
    )
    second_person = models.BooleanField(
        "Nobody may approve a proposal that they worked on", default=False
    )
    require_totp = models.BooleanField("Everyone needs an authenticator app", default=False)
    public_plan = models.BooleanField("Anyone may read the published plan", default=False)
    public_descriptors = models.BooleanField("The public also sees descriptors", default=False)
    share_plans = models.BooleanField(
        "Compare published plans with other systems that share theirs", default=False
    )
    announcement = models.CharField("dispatch announcement", max_length=500, blank=True)
    is_demo = models.BooleanField(default=False, editable=False)
    history = HistoricalRecords()

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("home", args=[self.slug])

    @property
    def tz(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)


class Agency(models.Model):
    class Kind(models.TextChoices):
        FIRE = "fire", "Fire district"
        AMBULANCE = "ambulance", "Ambulance provider"
        DISPATCH = "dispatch", "Dispatch center"
        VENDOR = "vendor", "CAD vendor"

    # The kinds that load a plan into CAD.
    RECIPIENTS = (Kind.DISPATCH, Kind.VENDOR)

    system = models.ForeignKey(System, models.PROTECT, related_name="agencies")
    # Rules and exports name an agency by its code, so the code never changes.
    code = models.CharField(
        "short name",
        max_length=30,
        validators=[
            RegexValidator(r"\A[^\W_][\w .&-]*\Z", "Use letters, digits, spaces and . & - _ only.")
        ],
    )
    name = models.CharField(max_length=200)
    kind = models.CharField(max_length=10, choices=Kind)
    active = models.BooleanField(default=True)
    history = HistoricalRecords()

    class Meta:
        ordering = ["pk"]
        verbose_name_plural = "agencies"
        constraints = [
            models.UniqueConstraint(
                "system",
                Lower("code"),
                name="agency_code_unique",
                violation_error_message="Another agency has this short name.",
            )
        ]

    def __str__(self) -> str:
        return self.name


class Zone(models.Model):
    system = models.ForeignKey(System, models.PROTECT, related_name="zones")
    slug = models.CharField("short name", max_length=50, validators=[lower_case_slug])
    name = models.CharField(max_length=200)
    active = models.BooleanField(default=True)
    history = HistoricalRecords()

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["system", "slug"], name="zone_slug_unique")]

    def __str__(self) -> str:
        return self.name
