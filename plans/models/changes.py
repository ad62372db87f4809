"""A proposal's changes, a row each, with what each replaces."""

import json
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from django.db import models
from simple_history.models import HistoricalRecords

from plans.domain.content import canonical_json
from plans.domain.drafting.changes import Change, RuleChange
from plans.domain.responses import Value, value_from_json, value_to_json

if TYPE_CHECKING:
    _CharField = models.CharField[str, str]
else:
    _CharField = models.CharField

_KEY_LENGTH = 120
_KEY_PARTS = ("responder", "zone", "target")


# A table of thousands of cells holds a few dozen distinct values.
@lru_cache(maxsize=4096)
def write_value(value: Value | None) -> str:
    return canonical_json(value_to_json(value))


@lru_cache(maxsize=4096)
def read_value(text: str) -> Value | None:
    return value_from_json(json.loads(text))


def stored_form(change: Change) -> tuple[str, str, str]:
    """Return a row's key, before and after. Signatures are digests of this: it must not vary."""
    if isinstance(change, RuleChange):
        return (change.key, write_value(change.before), write_value(change.after))
    return (change.key, canonical_json(change.before), canonical_json(change.after))


class _KeyPart(_CharField):
    """A column that takes its part of the row's key on every write, in bulk too."""

    def pre_save(self, model_instance: Any, add: bool) -> str:
        parts = dict(zip(_KEY_PARTS, model_instance.key.split("|", 2), strict=False))
        value: str = parts.get(self.name, "")
        setattr(model_instance, self.attname, value)
        return value

    def deconstruct(self) -> Any:
        # To a migration it is plain text, so that none depends on this class.
        name, _, args, kwargs = super().deconstruct()
        return name, "django.db.models.CharField", args, kwargs


class ChangeRow(models.Model):
    proposal = models.ForeignKey(
        "plans.Proposal", models.PROTECT, related_name="%(class)ss", db_index=False
    )
    # "responder|zone|target" for a rule; a setting's name for a setting.
    key = models.CharField(max_length=_KEY_LENGTH)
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


class RuleChangeRow(ChangeRow):
    """A change to one cell. Its responder, zone and target repeat its key, for queries."""

    # "ambulance", "first-response" or a fire agency's short name.
    responder = _KeyPart(max_length=_KEY_LENGTH, editable=False, default="")
    # A zone's short name; empty for every zone.
    zone = _KeyPart(max_length=_KEY_LENGTH, editable=False, default="", blank=True)
    # As `Target.key` writes it, such as "17A02".
    target = _KeyPart(max_length=_KEY_LENGTH, editable=False, default="")

    class Meta(ChangeRow.Meta):
        abstract = True
        indexes = [models.Index(fields=["target"], name="%(class)s_target")]


class Assignment(RuleChangeRow):
    """Sets or removes a rule for the ambulance or first response."""

    history = HistoricalRecords()


class Override(RuleChangeRow):
    """Sets or removes one fire agency's deviation."""

    history = HistoricalRecords()


class Setting(ChangeRow):
    """Changes one of the things that plans.domain.settings names."""

    history = HistoricalRecords()
