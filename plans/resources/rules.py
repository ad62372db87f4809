"""Overrides and assignments as a spreadsheet, a row for each change that a proposal holds.

These only export. A table comes in through Import, so that it is signed before it holds.
"""

from typing import Any, NoReturn

from django.db.models import QuerySet
from import_export.fields import Field
from import_export.resources import ModelResource

from agencies.models import Membership
from plans.domain.content import Content
from plans.domain.errors import NotAllowed
from plans.domain.responses import describe_value
from plans.domain.rules import Cell
from plans.domain.targets import parse_target
from plans.models import Assignment, Override, Proposal
from plans.models.changes import read_value

_COLUMNS = (
    *("responder", "zone", "target", "applies_to", "before", "after", "in_force"),
    *("proposal", "title", "status", "edition", "struck"),
)


class _RuleResource(ModelResource):
    applies_to = Field()
    in_force = Field()
    proposal = Field("proposal__number")
    title = Field("proposal__title")
    status = Field("proposal__state")
    edition = Field("proposal__edition__name")

    def __init__(self, member: Membership, in_force: Content | None = None) -> None:
        """Export what `member` may read. `in_force` is the plan that holds now."""
        super().__init__()
        self._member = member
        self._rules = in_force.rules if in_force else {}

    def get_queryset(self) -> QuerySet[Any]:
        proposals = Proposal.objects.visible_to(self._member)
        rows = self._meta.model.objects.filter(proposal__in=proposals, undone=False)
        order = ("responder", "target", "zone", "proposal__number")
        return rows.select_related("proposal__edition").order_by(*order)

    def table(self, responder: str = "") -> list[list[str]]:
        """Return the heading and the rows, of one responder or of all."""
        rows = self.get_queryset()
        dataset = self.export(rows.filter(responder=responder) if responder else rows)
        return [dataset.headers, *([str(cell) for cell in row] for row in dataset)]

    def import_data(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise NotAllowed("Responses change only by proposal. Use Import to draft one from a file.")

    def dehydrate_applies_to(self, row: Any) -> str:
        return str(parse_target(row.target))

    def dehydrate_before(self, row: Any) -> str:
        return describe_value(read_value(row.before))

    def dehydrate_after(self, row: Any) -> str:
        return describe_value(read_value(row.after))

    def dehydrate_in_force(self, row: Any) -> str:
        rule = self._rules.get(Cell.from_key(row.key))
        holds = rule is not None and rule.proposal == row.proposal.number
        return "yes" if holds else "no"


class AssignmentResource(_RuleResource):
    class Meta:
        model = Assignment
        fields = export_order = _COLUMNS
        chunk_size = 2000


class OverrideResource(_RuleResource):
    class Meta:
        model = Override
        fields = export_order = _COLUMNS
        chunk_size = 2000
