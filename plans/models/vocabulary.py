"""A system's own words. Rules name them, so a name never changes; a word can be retired."""

from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models
from django.db.models.functions import Lower
from simple_history.models import HistoricalRecords

from agencies.models import System
from plans.domain.drafting.validation import clean_hand_off, clean_target_minutes
from plans.domain.errors import RuncardError
from plans.domain.responses import MODES, STANDARD_RESPONDERS, responder_name
from plans.domain.units import UnitType, check_unit_type_name

# The flat table joins lists with a bar.
one_line_without_bar = RegexValidator(r"\A[^|\n\r\t]+\Z", "Use one line, without the | sign.")


class Priority(models.Model):
    system = models.ForeignKey(System, models.PROTECT, related_name="priorities")
    name = models.CharField(max_length=50, validators=[one_line_without_bar])
    # What it enters a plan with. From then on only a proposal changes these three.
    mode = models.CharField(max_length=4, choices=MODES)
    handed_to = models.CharField(max_length=80, blank=True, default="", db_default="")
    # Zone → minutes. The zone "" stands for all that are not named.
    target_minutes = models.JSONField(null=True, blank=True)
    rank = models.SmallIntegerField(help_text="Higher is more urgent.")
    active = models.BooleanField(default=True)
    history = HistoricalRecords()

    class Meta:
        ordering = ["-rank", "pk"]
        verbose_name_plural = "priorities"
        constraints = [
            models.UniqueConstraint(
                "system",
                Lower("name"),
                name="priority_unique",
                violation_error_message="Another priority has this name.",
            )
        ]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        zones = list(self.system.zones.values_list("slug", flat=True))
        try:
            self.handed_to = clean_hand_off(self.handed_to) or ""
            self.target_minutes = clean_target_minutes(self.target_minutes, zones)
        except RuncardError as error:
            raise ValidationError(str(error)) from None


class Term(models.Model):
    class Kind(models.TextChoices):
        CARE = "care", "Level of care"
        EXTRA = "extra", "Extra"
        REFERRAL = "referral", "Referral"
        CONDITION = "condition", "Condition"
        UNIT = "unit", "Unit type"

    system = models.ForeignKey(System, models.PROTECT, related_name="terms")
    kind = models.CharField(max_length=10, choices=Kind)
    name = models.CharField(max_length=80, validators=[one_line_without_bar])
    meaning = models.CharField(max_length=500, blank=True)
    rank = models.SmallIntegerField(
        default=0, help_text="For a level of care: higher is more capable."
    )
    # For a unit type: whose it is, and the level of care that it gives, if any.
    responder = models.CharField(
        max_length=20,
        blank=True,
        default="",
        db_default="",
        choices={responder: responder_name(responder) for responder in STANDARD_RESPONDERS},
    )
    care = models.CharField("level of care", max_length=80, blank=True, default="", db_default="")
    active = models.BooleanField(default=True)
    history = HistoricalRecords()

    class Meta:
        ordering = ["kind", "-rank", "pk"]
        constraints = [
            models.UniqueConstraint(
                "system",
                "kind",
                Lower("name"),
                name="term_unique",
                violation_error_message="This name is already in the list.",
            )
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def unit_type(self) -> UnitType:
        return UnitType(self.responder, self.care)

    def clean(self) -> None:
        if self.kind != self.Kind.UNIT:
            if self.responder or self.care:
                raise ValidationError("Only a unit type has a responder and a level of care.")
            return
        try:
            check_unit_type_name(self.name)
        except RuncardError as error:
            raise ValidationError({"name": str(error)}) from None
        if not self.responder:
            message = "Say whether this unit type belongs to the ambulance or to first response."
            raise ValidationError({"responder": message})
        levels = self.system.terms.filter(kind=self.Kind.CARE)
        if self.care and not levels.filter(name=self.care).exists():
            raise ValidationError({"care": f"“{self.care}” is not in the levels of care."})
