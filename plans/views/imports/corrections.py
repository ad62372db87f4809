"""The preview's form: a control for each thing that the reader asked, assumed or got stuck on."""

from collections.abc import Callable, Mapping
from copy import deepcopy
from typing import Any, NamedTuple

from django import forms
from django.forms import BoundField

from plans.domain.content import canonical_json, digest_of
from plans.domain.errors import OutOfDate
from plans.domain.responses import AMBULANCE, FIRST_RESPONSE, Response, responder_name
from plans.importing.choices import Answers
from plans.importing.columns.roles import FLAT_FIELDS, RESPONDERS, RESPONSE_ROLES, ROLES, spec_of
from plans.importing.proposal.preview import Preview
from plans.importing.result import CellValue, Column, Finding, Place, Question
from plans.importing.text import key
from plans.models.imports import Import
from plans.views.imports.steps import CHECK, step_of
from plans.views.imports.upload import ENCODING_CHOICES

# What lies beyond this many shows once these are dealt with.
SHOWN = 150


class Problem(NamedTuple):
    finding: Finding
    cell: BoundField | None
    skip: BoundField | None
    # The value in the cell, which can be answered for all its rows at once.
    value: CellValue | None = None


class ColumnControls(NamedTuple):
    column: Column
    role: BoundField
    agencies: BoundField | None
    zone: BoundField | None
    # What is asked about it, while it has no role.
    question: Question | None = None


def version_of(upload: Import) -> str:
    return digest_of(canonical_json(upload.answers))


def require_version(upload: Import, data: Mapping[str, Any]) -> None:
    """Refuse a form that was opened before the answers last changed."""
    if data.get("version") != version_of(upload):
        raise OutOfDate(
            "The answers about this table were changed on another page, so yours were not saved. "
            "Here they are as they stand."
        )


class Corrections(forms.Form):
    """The controls of all three screens. Only those that a screen sends are applied."""

    def __init__(self, preview: Preview, data: Any = None, step: str = CHECK) -> None:
        super().__init__(data, label_suffix="")
        self.preview, self.reading = preview, preview.reading
        self.before = Answers.from_json(preview.upload.answers)
        self._setters: dict[str, Callable[[Answers, Any], object]] = {}
        # A suggestion counts once it has been sent, although the person did not touch it.
        self._always: set[str] = set()
        self._undecided: dict[str, Column] = {}
        reading = self.reading
        self._open = {(q.field, key(q.key)): q for q in reading.questions}
        self._rows = {row.place: row for row in reading.rows} if reading.errors else {}
        self.problems = [self._problem(finding) for finding in reading.errors[:SHOWN]]
        self.columns = self._columns()
        values = sorted(reading.values.values(), key=self._urgency)
        self.values = [(value, self._value(value)) for value in values[:SHOWN]]
        self._add_questions(step)
        self.undo = self._undo()
        self.file = self._file()
        self.fallback = self._fallback()

    def _urgency(self, value: CellValue) -> tuple[bool, bool, int]:
        return ("values", key(value.key)) not in self._open, value.understood, -value.count

    def _add_questions(self, step: str) -> None:
        """Add this screen's questions, except those that a column's or a value's row puts."""
        asked = [q for q in self.reading.questions if q.field not in ("columns", "values")]
        settled = [q for q in self.reading.settled if step_of(q) == step]
        own_modes = [q for q in settled if q.field == "modes" and q.key[1:]]
        self.questions = [self._question(q, True) for q in asked[:SHOWN] if step_of(q) == step]
        self.call_types = [self._question(q, False) for q in own_modes[:SHOWN]]
        self.settled = [self._question(q, False) for q in settled[:SHOWN] if q not in own_modes]

    def _add(
        self, name: object, field: forms.Field, setter: Callable[[Answers, Any], object]
    ) -> BoundField:
        """Fields are named by what they are about, so that no answer lands on another question."""
        name = f"f{digest_of(repr(name))[:12]}"
        field.required = False
        self.fields[name], self._setters[name] = field, setter
        return self[name]

    def _question(self, question: Question, is_open: bool) -> BoundField:
        choices = [("", "Choose…"), *question.options.items()]
        field = forms.ChoiceField(label=question.text, choices=choices, initial=question.suggested)
        if is_open and question.suggested:
            field.help_text = "Suggested"
        about = (question.field, question.key)
        bound = self._add(about, field, lambda answers, given: answers.give(question, given))
        if is_open:
            self._always.add(bound.name)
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
        if cell is not None and cell.name in known:
            cell = None
        return Problem(finding, cell, None if skip.name in known else skip, self._value_at(place))

    def _value_at(self, place: Place) -> CellValue | None:
        values = self.reading.values
        for column in self.reading.columns:
            if (column.sheet, column.index) == (place.sheet, place.column):
                text = self._rows[place.at(None)].cells[column.index]
                return values.get(key(f"{column.key}: {text}")) or values.get(key(text))
        return None

    def _columns(self) -> list[ColumnControls]:
        shown = [column for column in self.reading.columns if column.samples or column.heading]
        if len(shown) > SHOWN:
            shown.sort(key=lambda column: self._asked_about(column) is None)
        return [self._column(column) for column in shown[:SHOWN]]

    def _asked_about(self, column: Column) -> Question | None:
        return None if column.answered else self._open.get(("columns", key(column.key)))

    def _roles(self, column: Column) -> dict[str, str]:
        """Return what the column can be read as, by the answer that says so."""
        district = self.preview.upload.district
        whose = [district] if district else self.reading.vocabulary.responders
        choices = {who: f"Response: {responder_name(who)}" for who in whose} | ROLES
        spec = spec_of(column).partition("@")[0]
        if column.role in FLAT_FIELDS and column.role not in ROLES:
            choices[spec] = f"The response's {spec.replace('_', ' ')}"
        choices.setdefault(spec, f"Response: {', '.join(column.responders)}")
        if question := self._asked_about(column):
            special = {name: text for name, text in question.options.items() if name not in whose}
            return {"": "Choose…", **choices, **special}
        return choices

    def _column(self, column: Column) -> ColumnControls:
        zones, about = self.reading.vocabulary.zones, (column.sheet, column.index)
        question = self._asked_about(column)
        spec = question.suggested if question else spec_of(column).partition("@")[0]

        def answer(answers: Answers, _: Any) -> None:
            sent = self.cleaned_data
            who = (agencies and sent[agencies.name]) or sent[role.name]
            where = sent[zone.name] if zone is not None and zone.name in self.data else column.zone
            is_response = who in RESPONSE_ROLES or who not in (*ROLES, *FLAT_FIELDS)
            if who:
                answers.forget("columns", column.key)
                answers.columns[column.key] = f"{who}@{where}" if where and is_response else who

        label, choices = f"What {column.name} holds", self._roles(column)
        field = forms.ChoiceField(label=label, choices=choices, initial=spec)
        role, agencies, zone = self._add(("role", about), field, answer), None, None
        if question:
            self._always.add(role.name)
            self._undecided[role.name] = column
        if self.preview.upload.kind == Import.Kind.PLAN and column.role in ("ignore", RESPONDERS):
            typed = forms.CharField(label=f"Other fire agencies for {column.name}", max_length=300)
            typed.widget.attrs["placeholder"] = "Fire agencies"
            agencies = self._add(("agencies", about), typed, answer)
        if len(zones) > 1 and column.role in ("ignore", *RESPONSE_ROLES):
            label, choices = f"Zone of {column.name}", {"": "Every zone", **zones}
            field = forms.ChoiceField(label=label, choices=choices, initial=column.zone)
            zone = self._add(("zone", about), field, answer)
        return ColumnControls(column, role, agencies, zone, question)

    @property
    def has_undecided_columns(self) -> bool:
        """Whether a column waits for a role, and has none suggested."""
        return any(not self.fields[name].initial for name in self._undecided)

    def _value(self, value: CellValue) -> BoundField | None:
        if not value.correctable:
            return None

        def answer(answers: Answers, text: str) -> None:
            answers.forget("responses", value.key)
            answers.give(Question("values", value.key, "", {}), text)

        given = {key(name): text for name, text in self.before.values.items()}
        question = self._open.get(("values", key(value.key)))
        where = f" under “{value.heading}”" if value.heading else ""
        field = forms.CharField(label=f"Read “{value.text}”{where} as")
        field.initial = given.get(key(value.key), "")
        field.widget.attrs["list"] = "usual-responses"
        bound = self._add(("value", key(value.key)), field, answer)
        if question and question.suggested:
            field.initial = question.suggested
            self._always.add(bound.name)
        return bound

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
        """Return those held, with what the person has accepted or changed on this page."""
        answers = deepcopy(self.before)
        sent = [name for name in self._setters if name in self.data]
        changed = [name for name in sent if name in self.changed_data]
        accepted = [name for name in sent if name in self._always and name not in changed]
        # One heading on two sheets has two controls, and the one that was touched holds.
        for name in (*(name for name in accepted if self.cleaned_data[name]), *changed):
            self._setters[name](answers, self.cleaned_data[name])
        if "set_aside" in self.data:
            for column in self._undecided.values():
                answers.columns.setdefault(column.key, "ignore")
        return answers

    def chosen_fallback(self) -> dict[str, Response]:
        sent = self.cleaned_data
        care = (sent["care"],) if sent.get("care") else ()
        return {
            who: Response(sent[who], care if who == AMBULANCE else ())
            for who in self.preview.lacks_fallback
            if sent.get(who)
        }
