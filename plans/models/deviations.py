"""A district's word that a deviation should stay although first response has changed beneath it."""

from django.db import models

from agencies.models import Membership, System
from plans.domain.comparing.deviations import Moved, moved_beneath
from plans.domain.content import Content, canonical_json, digest_of
from plans.domain.responses import value_to_json


class KeptDeviation(models.Model):
    system = models.ForeignKey(System, models.PROTECT, related_name="+")
    key = models.CharField(max_length=120)
    # Of the override and what lay beneath it: the question is asked again when either changes.
    situation = models.CharField(max_length=64)
    by = models.ForeignKey(Membership, models.PROTECT, related_name="+")
    at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["system", "situation"], name="kept_once")]

    def __str__(self) -> str:
        return self.key


def situation_of(moved: Moved) -> str:
    """Return a digest of the deviation and of the first response that now lies beneath it."""
    rule = moved.rule
    beneath = [response.to_json() for response in moved.now]
    return digest_of(
        canonical_json([rule.cell.key, rule.proposal, value_to_json(rule.value), beneath])
    )


def moved_deviations(system: System, content: Content) -> list[Moved]:
    """Return the moved deviations that their district has still to keep or drop."""
    kept = set(KeptDeviation.objects.filter(system=system).values_list("situation", flat=True))
    return [moved for moved in moved_beneath(content) if situation_of(moved) not in kept]
