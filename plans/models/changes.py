"""A proposal's changes, a row each, with what each replaces."""

import json
from functools import lru_cache

from django.db import models
from simple_history.models import HistoricalRecords

from plans.domain.content import canonical_json
from plans.domain.drafting.changes import Change, RuleChange
from plans.domain.responses import Value, value_from_json, value_to_json


# A table of thousands of cells holds a few dozen distinct values.
@lru_cache(maxsize=4096)
def write_value(value: Value | None) -> str:
    return canonical_json(value_to_json(value))


@lru_cache(maxsize=4096)
def read_value(text: str) -> Value | None:
    return value_from_json(json.loads(text))


def stored_form(change: Change) -> tuple[str, str, str]:
    """A row's key, before and after. Signatures are digests of this, so it must never vary."""
    if isinstance(change, RuleChange):
        return (change.key, write_value(change.before), write_value(change.after))
    return (change.key, canonical_json(change.before), canonical_json(change.after))


class ChangeRow(models.Model):
    proposal = models.ForeignKey(
        "plans.Proposal", models.PROTECT, related_name="%(class)ss", db_index=False
    )
    # "responder|zone|target" for a rule; a setting's name for a setting.
    key = models.CharField(max_length=120)
    # JSON; null where there is no rule.
    before = models.TextField()
    after = models.TextField()
    # An undone change keeps its row: nothing governed is deleted.
    undone = models.BooleanField(default=False)
    # The director's reason for striking it; empty where it stands.
    struck = models.TextField(blank=True)

    class Meta:
        abstract = True
        constraints = [models.UniqueConstraint(fields=["proposal", "key"], name="%(class)s_once")]

    def __str__(self) -> str:
        return self.key


class Assignment(ChangeRow):
    """Sets or removes a rule for the ambulance or first response."""

    history = HistoricalRecords()


class Override(ChangeRow):
    """Sets or removes one fire agency's deviation."""

    history = HistoricalRecords()


class Setting(ChangeRow):
    """Changes one of the things that plans.domain.settings names."""

    history = HistoricalRecords()
