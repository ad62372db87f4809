"""The preview's form: a control for each thing that the reader asked, assumed or got stuck on."""

from collections.abc import Callable
from copy import deepcopy
from typing import Any, NamedTuple

from django import forms
from django.forms import BoundField

from plans.domain.content import canonical_json, digest_of
from plans.domain.responses import AMBULANCE, FIRST_RESPONSE, Response, responder_name
from plans.importing.choices import Answers
from plans.importing.columns.roles import FLAT_FIELDS, ROLES, spec_of
from plans.importing.proposal.preview import Preview
from plans.importing.result import CellValue, Column, Finding, Question
from plans.importing.text import fold, key
from plans.models.imports import Import
from plans.views.imports.upload import ENCODING_CHOICES

# What lies beyond this many shows once these are dealt with.
SHOWN = 80


class Problem(NamedTuple):
    finding: Finding
    cell: BoundField | None
    skip: BoundField | None


class ColumnControls(NamedTuple):
    column: Column
    role: BoundField
    agencies: BoundField | None
    zone: BoundField | None


def version_of(upload: Import) -> str:
    return digest_of(canonical_json(upload.answers))


class Corrections(forms.Form):
    def __init__(self, preview: Preview, data: Any = None) -> None:
        super().__init__(data, label_suffix="")
        self.preview, self.reading = preview, preview.reading
        self.before = Answers.from_json(preview.upload.answers)
        self._setters: dict[str, Callable[[Answers, Any], object]] = {}
        # A suggestion counts once it has been sent, although the person did not touch it.
        self._always: set[str] = set()
        reading = self.reading
        self.questions = [self._question(each, True) for each in reading.questions[:SHOWN]]
        self.settled = [self._question(each, False) for each in reading.settled[:SHOWN]]
        self._rows = {row.place: row for row in reading.rows} if reading.errors else {}
        self.problems = [self._problem(finding) for finding in reading.errors[:SHOWN]]
        shown = [column for column in reading.columns if column.samples or column.heading]
        self.columns = [self._column(column) for column in shown[:SHOWN]]
        values = sorted(reading.values.values(), key=lambda v: (v.understood, -v.count))
        self.values = [(value, self._value(value)) for value in values[: 2 * SHOWN]]
        self.undo = self._undo()
        self.file = self._file()
        self.fallback = self._fallback()

    def _add(
        self, name: object, field: forms.Field, setter: Callable[[Answers, Any], object]
    ) -> BoundField:
        """Fields are named by what they are about, so that no answer lands on another question."""
        name = f"f{digest_of(repr(name))[:12]}"
        field.required = False
        self.fields[name], self._setters[name] = field, setter
        return self[name]

    def _question(self, question: Question, is_open: bool) -> BoundField:
        def answer(answers: Answers, given: str) -> None:
            if question.field == "sheet":
                answers.sheet = given
                return
            held = getattr(answers, question.field)
            for name in [name for name in held if fold(name) == fold(question.key)]:
                del held[name]
            held.update({question.key: given} if given else {})

        choices = [("", "Choose…"), *question.options.items()]
        field = forms.ChoiceField(label=question.text, choices=choices, initial=question.suggested)
        if is_open and question.suggested:
            field.help_text = "This is the usual meaning. Check it, then save."
        bound = self._add((question.field, question.key), field, answer)
        self._always.update([bound.name] if is_open else [])
        return bound

    def _problem(self, finding: Finding) -> Problem:
        place = finding.place
        row = self._rows.get(place.at(None))
        if row is None:
            return Problem(finding, None, None)
        known, cell = set(self.fields), None
        if place.column is not None:
            field = forms.CharField(label=f"Correct {place}", initial=row.cells[place.column])
            cell = self._add(place, field, lambda a, text: a.cells.update({place.address: text}))
        leave = forms.BooleanField(label=f"Leave row {place.row} out")
        skip = self._add(("skip", row.place), leave, lambda a, _: a.skip.append(row.place.address))
        # One cell or row can have two problems, and gets one control.
        return Problem(
            finding, *(None if f is None or f.name in known else f for f in (cell, skip))
        )

    def _column(self, column: Column) -> ColumnControls:
        words, about = self.reading.vocabulary, (column.sheet, column.index)
        spec = spec_of(column).partition("@")[0]
        district = self.preview.upload.district
        whose = [district] if district else words.responders
        choices = {who: f"Response: {responder_name(who)}" for who in whose} | ROLES
        if column.role in FLAT_FIELDS:
            choices[spec] = f"The response's {spec.replace('_', ' ')}"
        choices.setdefault(spec, f"Response: {', '.join(column.responders)}")

        def answer(answers: Answers, _: Any) -> None:
            sent = self.cleaned_data
            who = (agencies and sent[agencies.name]) or sent[role.name] or spec
            where = sent[zone.name] if zone is not None and zone.name in self.data else column.zone
            is_response = who == "packed" or who not in (*ROLES, *FLAT_FIELDS)
            for name in [name for name in answers.columns if key(name) == key(column.key)]:
                del answers.columns[name]
            answers.columns[column.key] = f"{who}@{where}" if where and is_response else who

        field = forms.ChoiceField(label=f"What {column.name} holds", choices=choices, initial=spec)
        role, agencies, zone = self._add(("role", about), field, answer), None, None
        if self.preview.upload.kind == Import.Kind.PLAN and column.role in ("ignore", "responders"):
            typed = forms.CharField(label=f"Other fire agencies for {column.name}", max_length=300)
            agencies = self._add(("agencies", about), typed, answer)
        if len(words.zones) > 1 and column.role in ("ignore", "responders", "packed"):
            zones = {"": "Every zone", **words.zones}
            field = forms.ChoiceField(
                label=f"Zone of {column.name}", choices=zones, initial=column.zone
            )
            zone = self._add(("zone", about), field, answer)
        return ColumnControls(column, role, agencies, zone)

    def _value(self, value: CellValue) -> BoundField | None:
        if not value.correctable:
            return None
        held = {key(text): text for text in self.before.values}.get(key(value.text), value.text)

        def answer(answers: Answers, text: str) -> None:
            answers.values.pop(held, None)
            answers.values.update({held: text} if text else {})

        field = forms.CharField(
            label=f"Read “{value.text}” as", initial=self.before.values.get(held, "")
        )
        field.widget.attrs["list"] = "usual-responses"
        return self._add(("value", key(value.text)), field, answer)

    def _undo(self) -> list[BoundField]:
        def box(label: str, setter: Callable[[Answers, Any], object]) -> BoundField:
            return self._add(("undo", label), forms.BooleanField(label=label), setter)

        def forget(field: str, name: str) -> Callable[[Answers, Any], object]:
            return lambda answers, _: getattr(answers, field).pop(name, None)

        def restore(row: str) -> Callable[[Answers, Any], object]:
            return lambda answers, _: answers.skip.remove(row)

        answered = {key(column.key) for column in self.reading.columns if column.answered}
        cells, columns = list(self.before.cells.items()), self.before.columns.items()
        return [
            *(
                box(f"Undo: cell {at} reads “{text}”", forget("cells", at))
                for at, text in cells[-SHOWN:]
            ),
            *(
                box(f"Undo: row {row} is left out", restore(row))
                for row in self.before.skip[-SHOWN:]
            ),
            *(
                box(f"Undo: “{name}” holds {spec}", forget("columns", name))
                for name, spec in columns
                if key(name) in answered
            ),
        ]

    def _file(self) -> list[BoundField]:
        header = forms.IntegerField(
            label="Row of the headings",
            min_value=0,
            initial=self.before.header_row,
            help_text="Leave it empty to find it, or enter 0 if there are no headings.",
        )
        found = [self._add("header", header, lambda a, row: setattr(a, "header_row", row))]
        if self.preview.encoding or self.before.encoding:
            field = forms.ChoiceField(
                label="Encoding", choices=ENCODING_CHOICES, initial=self.before.encoding
            )
            field.help_text = f"Read as {self.preview.encoding}." if self.preview.encoding else ""
            found.append(self._add("encoding", field, lambda a, name: setattr(a, "encoding", name)))
        is_asked = any(q.field == "sheet" for q in (*self.reading.questions, *self.reading.settled))
        if self.reading.other_sheets and not is_asked:
            names = [*self.reading.sheets, *self.reading.other_sheets]
            sheets = {"": "The one with the codes", **{name: name for name in names}}
            field = forms.ChoiceField(label="Sheet", choices=sheets, initial=self.before.sheet)
            found.append(self._add("sheet", field, lambda a, name: setattr(a, "sheet", name)))
        return found

    def _fallback(self) -> list[BoundField]:
        words = self.reading.vocabulary
        lacking = self.preview.lacks_fallback if self.reading.is_complete else []
        by_urgency = sorted(words.priorities.values(), key=lambda priority: -priority.rank)
        priorities = {"": "Choose…", **{p.name: p.name for p in by_urgency}}
        fields = {who: (responder_name(who), priorities) for who in lacking}
        if AMBULANCE in lacking and words.care:
            fields["care"] = (
                "Ambulance's level of care",
                {"": "Any", **{c: c for c in words.care}},
            )
        for name, (label, choices) in fields.items():
            self.fields[name] = forms.ChoiceField(label=label, choices=choices, required=False)
        return [self[name] for name in (AMBULANCE, "care", FIRST_RESPONSE) if name in fields]

    def answers(self) -> Answers:
        """Those held, with what the person has changed on this page."""
        answers = deepcopy(self.before)
        for name in (name for name in self._setters if name in self.data):
            if name in self.changed_data or (name in self._always and self.cleaned_data[name]):
                self._setters[name](answers, self.cleaned_data[name])
        return answers

    def chosen_fallback(self) -> dict[str, Response]:
        sent = self.cleaned_data
        care = (sent["care"],) if sent.get("care") else ()
        return {
            who: Response(sent[who], care if who == AMBULANCE else ())
            for who in self.preview.lacks_fallback
            if sent.get(who)
        }
