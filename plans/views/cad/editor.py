"""The profile editor's form: a profile as fields, and back."""

import re
from dataclasses import asdict
from typing import Any

from django import forms
from django.http import QueryDict

from plans.domain.codes import LEVELS, shorten
from plans.domain.content import Content
from plans.domain.layouts.profiles import (
    EACH,
    ENCODINGS,
    FIELDS,
    MAX_COLUMNS,
    SEPARATORS,
    SPELLINGS,
    Column,
    Profile,
    ProfileError,
)
from plans.domain.resolution import OPTIONAL_KEYS
from plans.domain.responses import AMBULANCE, MODES, responder_name
from plans.exporting.values import answer_values

# Stands for a cell that would be empty, on our side of a pair.
EMPTY = "(empty)"
Row = dict[str, str]


def _choice(label: str, choices: dict[str, str], **options: Any) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=list(choices.items()), **options)


def _tick(label: str, help: str = "") -> forms.BooleanField:
    return forms.BooleanField(label=label, help_text=help, required=False)


def _ticks(label: str) -> forms.MultipleChoiceField:
    return forms.MultipleChoiceField(
        label=label,
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="With none checked: all, including those added later.",
    )


class ProfileForm(forms.Form):
    name = forms.CharField(
        label="Short name",
        max_length=50,
        help_text="Lower case, such as county-cad. It never changes.",
    )
    title = forms.CharField(label="Description", max_length=200, required=False)
    shape = _choice("Responders", {"long": "A row for each", "wide": "A column for each"})
    spelling = _choice("Code spelling", {name: name for name in SPELLINGS})
    omega = forms.CharField(label="Letter for OMEGA", max_length=1)
    separator = _choice("Separator", {name: name for name in SEPARATORS.values()})
    encoding = _choice("Encoding", {name: each.title for name, each in ENCODINGS.items()})
    every_suffix = _tick("Spell out every suffix", "Otherwise only where a rule names one.")
    override_codes = _tick("Include override codes, such as 10D00")
    fallback_row = _tick("End with the fallback, as code *")
    level_rows = _tick(
        "Include rows for whole levels, such as 17A and *A",
        "They answer for codes that have no row.",
    )
    keeps_rows = _tick(
        "This CAD cannot delete",
        "Every row of an earlier plan is written again, with today's answer.",
    )
    two_tables = _tick(
        "Two tables", "The distinct responses by name, and each code with the name of its response."
    )
    row_limit = forms.IntegerField(
        label="Most rows that its export gives", min_value=1, max_value=10**9, required=False
    )
    steps = forms.CharField(
        label="Loading steps, one on each line",
        help_text="They are shown beside the download.",
        max_length=4000,
        required=False,
        widget=forms.Textarea({"rows": 4}),
    )
    headings = _tick("Start with a row of headings")
    responders = _ticks("Only these responders")
    zones = _ticks("Only these zones")
    seen = forms.IntegerField(widget=forms.HiddenInput, min_value=0)


class ColumnForm(forms.Form):
    heading = forms.CharField(max_length=100)
    field = _choice("Holds", {name: field.title for name, field in FIELDS.items()})
    responder = forms.ChoiceField(label="For", required=False)
    length = forms.IntegerField(label="Length", min_value=1, max_value=100_000, required=False)
    text = forms.CharField(max_length=500, required=False)
    if_used = _tick("Only in a plan that uses it")
    values = forms.CharField(
        label="Our word = their word, a pair on each line", required=False, widget=forms.Textarea
    )


def _row(column: Column) -> Row:
    pairs = "\n".join(f"{ours or EMPTY} = {theirs}" for ours, theirs in column.values)
    typed = {"length": str(column.length or ""), "if_used": "on" * column.if_used}
    return {**asdict(column), **typed, "values": pairs}


def _pairs(text: str, number: int) -> tuple[tuple[str, str], ...]:
    pairs = []
    for line in filter(str.strip, text.splitlines()):
        # Spaces round the sign let one of our words hold a sign of its own.
        ours, sign, theirs = f"{line} ".partition(" = " if " = " in f"{line} " else "=")
        if not sign:
            raise ProfileError(
                f"Column {number}: write “{shorten(line)}” as our word = their word."
            )
        pairs.append(("" if ours.strip() == EMPTY else ours.strip(), theirs.strip()))
    return tuple(pairs)


def our_words(field: str, content: Content) -> list[str]:
    """Return what a column of this kind can hold."""
    if field == "incident_type":
        protocols = {code.protocol for code in content.determinants if code.protocol}
        call_types = [code.local for code in content.determinants if code.local]
        numbered = [f"#{name}" if name.isdecimal() else name for name in call_types]
        return [*map(str, sorted(protocols)), *numbered, "*"]
    if field in ("label", *OPTIONAL_KEYS):
        answers = (
            answer
            for code in content.flat_table_codes
            for zone in content.zones
            for answer in content.resolve(code, zone).values()
        )
        return list({word: None for a in answers for word in answer_values(field, a, content)})
    words: dict[str, Any] = {
        "level": LEVELS,
        "zone": content.zones,
        "responder": content.responders,
        "mode": MODES,
        "priority": content.priorities,
        "care": content.care,
        "lowest_care": content.care,
        "extras": content.extras,
        "refer_to": content.referrals,
        "only_if": content.conditions,
        "source": ("plan", "override", "standing", "fallback"),
    }
    return list(words.get(field, ()))


class Editor:
    """A profile's form. It is always bound, so that what was typed survives every step."""

    def __init__(self, settings: Any, rows: list[Row], content: Content) -> None:
        self.rows, self.content = rows, content
        self.form = form = ProfileForm(settings)
        self.is_wide = form["shape"].data == "wide"
        # One that the plan has lost stays on offer, so that a save does not drop it unseen.
        for name, known in (("responders", content.responders), ("zones", content.zones)):
            names = dict.fromkeys([*known, *(form[name].data or ())])
            form.fields[name].choices = [(n, responder_name(n)) for n in names]  # type: ignore[attr-defined]

    @classmethod
    def of(cls, profile: Profile, content: Content, seen: int = 0) -> "Editor":
        settings = asdict(profile) | {
            "shape": "wide" if profile.wide else "long",
            "separator": SEPARATORS[profile.separator],
            "seen": seen,
        }
        return cls(settings, [_row(column) for column in profile.columns], content)

    @classmethod
    def posted(cls, data: QueryDict, content: Content) -> "Editor":
        rows = [
            {name: str(data.get(f"c{at}-{name}", "")) for name in ColumnForm.base_fields}
            for at in range(MAX_COLUMNS + 1)
            if f"c{at}-field" in data
        ]
        return cls(data, rows, content)

    def step(self, action: str) -> None:
        """Take one step: `add`, or `up`, `down`, `remove` or `words` and a column's index."""
        rows = self.rows
        if action == "add":
            rows.append(_row(Column(f"Column {len(rows) + 1}", "fixed")))
        found = re.fullmatch(r"([a-z]+)-([0-9]{1,3})", action)
        if found is None or int(found[2]) >= len(rows):
            return
        verb, at = found[1], int(found[2])
        if verb == "remove":
            del rows[at]
        elif verb in ("up", "down"):
            rows.insert(max(at + (1 if verb == "down" else -1), 0), rows.pop(at))
        elif verb == "words":
            held = dict(_pairs(rows[at]["values"], at + 1))
            words = {word: word for word in our_words(rows[at]["field"], self.content)}
            pairs = tuple((words | held).items()) or (("", ""),)
            rows[at]["values"] = _row(Column("", "", values=pairs))["values"]

    @property
    def columns(self) -> list[Any]:
        return [self._column(at, row) for at, row in enumerate(self.rows)]

    def _column(self, at: int, row: Row) -> Any:
        kind = FIELDS.get(row["field"], FIELDS["fixed"])
        has_responder = self.is_wide and kind.of_responder
        row = row | {
            "responder": (row["responder"] or AMBULANCE) if has_responder else "",
            "values": row["values"] if kind.mappable else "",
            "text": row["text"] if row["field"] == "fixed" else "",
            "if_used": row["if_used"] if row["field"] in OPTIONAL_KEYS else "",
        }
        form: Any = ColumnForm(
            {f"c{at}-{name}": text for name, text in row.items()}, prefix=f"c{at}"
        )
        names = dict.fromkeys([*self.content.responders, EACH, row["responder"] or EACH])
        form.fields["responder"].choices = [
            (name, "Each in turn" if name == EACH else responder_name(name)) for name in names
        ]
        form.fields["values"].widget.attrs["rows"] = min(row["values"].count("\n") + 2, 12)
        form.kind, form.has_responder = kind, has_responder
        form.is_optional = row["field"] in OPTIONAL_KEYS
        return form

    def profile(self) -> Profile:
        """Return the profile as typed. The action checks its name, so a preview needs none."""
        form, columns = self.form, self.columns
        problems = [
            f"{place}{each[name].label or name}: {errors[0]}"
            for place, each in [
                ("", form),
                *((f"Column {n}. ", c) for n, c in enumerate(columns, 1)),
            ]
            for name, errors in each.errors.items()
            if name != "name"
        ]
        if problems:
            raise ProfileError("\n".join(problems))
        settings = {**form.cleaned_data, "name": str(form["name"].data or "").strip()}
        del settings["shape"], settings["seen"]
        settings["steps"] = "\n".join(settings["steps"].splitlines())
        settings["separator"] = next(s for s, n in SEPARATORS.items() if n == settings["separator"])
        settings["responders"], settings["zones"] = map(
            tuple, (settings["responders"], settings["zones"])
        )
        made = tuple(
            Column(**each.cleaned_data | {"values": _pairs(each.cleaned_data["values"], number)})
            for number, each in enumerate(columns, 1)
        )
        return Profile(columns=made, wide=self.is_wide, **settings)
