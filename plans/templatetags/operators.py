"""A record's history, as the admin shows it to the installation's operator."""

from typing import Any

from django import template

from plans.models.changes import RuleChangeRow
from plans.queries.published_rules import published_revisions
from plans.queries.record_history import Revision, revisions

register = template.Library()


@register.filter
def operators_history(row: Any) -> list[Revision]:
    # A rule's own history holds its drafts, which are its system's unpublished work.
    if isinstance(row, RuleChangeRow):
        return published_revisions(row)
    return revisions(row, limit=None)
