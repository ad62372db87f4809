"""What a director types to amend a temporary plan, and the plan that it would make."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from django import forms
from django.http import QueryDict

from plans.domain.content import Content
from plans.domain.drafting.cell_edits import Editor
from plans.domain.drafting.changes import Batch, RuleChange, changes_between
from plans.domain.drafting.row_edits import stated, with_parts
from plans.domain.drafting.validation import check_rules
from plans.domain.errors import RuncardError
from plans.domain.responses import Response, Value, responder_name, standard_of
from plans.domain.rules import EVERY_ZONE, Cell
from plans.domain.selectors import parse_selector
from plans.domain.signing.signatures import value_at
from plans.domain.targets import chain
from plans.domain.units import Unit
from plans.models import Plan, Proposal
from plans.queries.draft_content import with_proposal
from plans.queries.periods import temporary_periods
from plans.views.plans.forms import TimesForm, date_field, numbers_field, time_field, typed_instant
from plans.views.plans.states import Timeline


@dataclass(frozen=True)
class TemporaryChange:
    """A cell that the temporary plan changes, with both responses."""

    cell: Cell
    descriptor: str
    regular: Response
    temporary: Response

    @classmethod
    def of(cls, cell: Cell, regular: Content, temporary: Content) -> "TemporaryChange":
        code = cell.target.code
        descriptor = temporary.code_list.descriptor(code) if code else ""
        responses = (value_at(content, cell).response for content in (regular, temporary))
        return cls(cell, descriptor, *responses)


class AmendForm(TimesForm):
    """Cells to put back, one typed change, approved proposals to add, and a new end."""

    put_back = forms.MultipleChoiceField(
        required=False,
        error_messages={"invalid_choice": "One of these changes is no longer in the plan."},
    )
    codes = forms.CharField(
        label="Codes", required=False, help_text="Such as 17A01, 26A2-12 or 17B."
    )
    responder = forms.ChoiceField(label="Who", required=False)
    priority = forms.ChoiceField(label="Priority", required=False)
    care = forms.ChoiceField(label="Level of care", required=False)
    proposals = numbers_field("Proposal %(value)s no longer waits to be published.")
    end_date = date_field("End date", required=False)
    end_time = time_field("End time")
    end_choice = forms.CharField(required=False)
    reason = forms.CharField(label="Reason", widget=forms.Textarea({"rows": 2}))

    def __init__(self, data: QueryDict | None, timeline: Timeline, issue: Plan) -> None:
        self.issue, self.content = issue, issue.content
        self.ends = temporary_periods(issue, timeline.now)[-1].ends or timeline.now
        self._shown_end = self.ends.astimezone(timeline.system.tz).replace(second=0)
        super().__init__(data, timeline, initial=typed_instant("end", self._shown_end))
        self._regular = (issue.base or issue).content
        changes = changes_between(self._regular, self.content)
        self.changes = [change for change in changes if isinstance(change, RuleChange)]
        approved = Proposal.objects.filter(system=timeline.system).ready_to_publish()
        self.approved = list(approved.filter(filed=False, rules_seen=""))
        self._offer("proposals", self.approved)
        offered: dict[str, Any] = {
            "put_back": [(change.key, change.title) for change in self.changes],
            "responder": [(name, responder_name(name)) for name in self.content.responders],
            "priority": [("", "As it is"), *((name, name) for name in self.content.priorities)],
            "care": [("", "As it is"), *((name, name) for name in self.content.care)],
        }
        for name, choices in offered.items():
            self.fields[name].choices = choices  # type: ignore[attr-defined]

    @property
    def ticked(self) -> dict[str, list[str]]:
        """Return what is checked in each list of boxes."""
        return {name: self[name].value() or [] for name in ("put_back", "proposals")}

    @property
    def described_changes(self) -> list[TemporaryChange]:
        return [
            TemporaryChange.of(change.cell, self._regular, self.content) for change in self.changes
        ]

    @property
    def changes_responses(self) -> bool:
        return bool(self._edits)

    @property
    def picked(self) -> list[Proposal]:
        return [each for each in self.approved if each.number in self.cleaned_data["proposals"]]

    def clean(self) -> None:
        data = self.cleaned_data
        data["until"] = self._new_end()
        if self.errors:
            return
        wanted: dict[Cell, Value | None] = {
            change.cell: change.before for change in self.changes if change.key in data["put_back"]
        }
        # An edit for every zone clears each zone's own rule, so those that stay are named again.
        for cell, rule in self.content.rules.items():
            if cell.zone and cell._replace(zone=EVERY_ZONE) in wanted:
                wanted.setdefault(cell, rule.value)
        try:
            wanted |= self._typed_cells()
            check_rules(self.content, wanted.items())
        except RuncardError as error:
            self.add_error("codes", str(error))
            return
        editor = Editor(self.content, self.content)
        editor.set_all(wanted)
        self._edits = editor.edits()
        data["values"] = wanted if self._edits else {}
        if not (self._edits or data["proposals"] or data["until"]):
            self.add_error(None, "Nothing would change. Change a response, or the end.")

    def _new_end(self) -> datetime | None:
        until = self._instant("end")
        if until is None or until.timestamp() == self._shown_end.timestamp():
            return None
        if until <= self.timeline.now:
            self.add_error("end_date", "That time has passed. To end the plan now, use “End it”.")
        elif until <= self.issue.effective_from:
            self.add_error("end_date", "A temporary plan must end after it starts.")
        return until

    def _typed_cells(self) -> dict[Cell, Response]:
        """Return the typed change, for its codes and for each narrower rule inside them."""
        data = self.cleaned_data
        if not (data["codes"] or data["priority"] or data["care"]):
            return {}
        if not (data["codes"] and data["responder"] and (data["priority"] or data["care"])):
            raise RuncardError("Give the codes, who responds, and a priority or a level of care.")
        targets = set(parse_selector(data["codes"], self.content.code_list).targets)
        responder = data["responder"]
        cells = {Cell(responder, EVERY_ZONE, target) for target in targets}
        for cell in self.content.rules:
            if cell.responder == responder and not targets.isdisjoint(chain(cell.target)):
                cells.add(cell)
        return {cell: self._changed(cell) for cell in cells}

    def _changed(self, cell: Cell) -> Response:
        data, content = self.cleaned_data, self.content
        fallback = replace(content.fallback[standard_of(cell.responder)], note="")
        old = stated(content, cell) or fallback
        parts: dict[str, Any] = {}
        if data["priority"]:
            # The units follow the new priority.
            parts["units"] = tuple(Unit(unit.count, unit.any_of) for unit in old.units)
            parts["priority"] = data["priority"]
        if data["care"]:
            parts["care"] = (data["care"],)
        return with_parts(content, old, parts)

    def result(self) -> Content:
        """Return the temporary plan as it would be amended."""
        system, content = self.timeline.system, self.content
        edits = [RuleChange(cell, None, value) for cell, value in self._edits.items()]
        batches = [proposal.batch() for proposal in self.picked]
        for batch in [*batches, Batch(0, content.code_list.name, edits)]:
            content = with_proposal(system, content, batch)
        return content
