"""Assignments and overrides that have reached a plan, which is all that the operator may see."""

from typing import Any

from django.db.models import Min, QuerySet

from plans.domain.responses import describe_value
from plans.models.changes import RuleChangeRow, read_value
from plans.models.proposals import Status
from plans.queries.record_history import Revision, ValueChange


def only_published(rows: QuerySet[Any]) -> QuerySet[Any]:
    return rows.filter(proposal__status=Status.PUBLISHED, undone=False, struck="")


def published_revisions(row: RuleChangeRow) -> list[Revision]:
    """Return every published change of this row's cell, newest first."""
    same_cell = type(row)._default_manager.filter(key=row.key, proposal__system=row.proposal.system)
    rows = only_published(same_cell).annotate(at=Min("proposal__plans__published_at"))
    return [
        Revision(
            each.at,
            str(each.proposal.author),
            f"Proposal {each.proposal.number}",
            [ValueChange("Response", in_words(each.before), in_words(each.after))],
        )
        for each in rows.select_related("proposal__author__user").order_by("-at", "-pk")
    ]


def in_words(stored: str) -> str:
    return describe_value(read_value(stored))
