"""Running an action from a form without losing what was typed, or what someone else saved."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from agencies.models import Membership
from plans.actions.optimistic_locking import at_version, changing, version_of
from plans.domain.errors import OutOfDate
from plans.queries.record_history import revisions
from plans.views.access import posted, shown_on
from plans.views.setup.forms import RecordForm

NEXT_PLAN = "It reaches dispatch with the next published plan."


@dataclass
class Editor:
    """The page that changes one record which keeps history."""

    row: Any
    form_class: type[RecordForm]
    # Takes the form's values, `reason` among them.
    save: Callable[..., object]
    back: str
    saved: str = "Saved."
    # The object whose attributes fill the form, given the row or one of its history entries.
    values: Callable[[Any], Any] = lambda row: row

    def respond(
        self, request: HttpRequest, member: Membership, template: str, context: dict[str, Any]
    ) -> HttpResponse:
        initial = self._initial()
        form = self.form_class(posted(request), member=member, editing=True, initial=initial)
        status = 200
        if form.is_valid():
            values = dict(form.cleaned_data)
            version = values.pop("seen")
            with shown_on(form):
                try:
                    with changing(member, self.row, version):
                        self.save(**values)
                except OutOfDate as error:
                    form, status = self._merged(request, form, version, str(error)), 409
                else:
                    messages.success(request, self.saved)
                    return redirect(self.back)
        context = {**context, "form": form, "back": self.back, "history": revisions(self.row)}
        return render(request, template, context, status=status)

    def _initial(self) -> dict[str, Any]:
        # The version first: a save between the two reads then shows as a conflict.
        version = version_of(self.row)
        self.row.refresh_from_db()
        return {**self._values_of(self.row), "seen": version}

    def _values_of(self, row: Any) -> dict[str, Any]:
        source = self.values(row)
        names = list(self.form_class.base_fields)
        if self.form_class.in_use:
            names.append("active")
        return {name: getattr(source, name) for name in names}

    def _merged(self, request: HttpRequest, form: RecordForm, version: int, why: str) -> RecordForm:
        """Return a fresh form with the other person's changes, and this person's on top."""
        now = self._initial()
        earlier = at_version(self.row, version)
        then = self._values_of(earlier.instance) if earlier else {}
        names = [name for name in now if name != "seen"]
        mine = {n: form.cleaned_data[n] for n in names if form.cleaned_data[n] != then.get(n)}
        theirs = [
            f"{form[name].label}: {_in_words(form.fields[name], now[name])}"
            for name in names
            if now[name] != then.get(name)
        ]
        advice = "Your changes are not saved yet. They are in the form: check it and save again."
        messages.error(request, "\n".join([why, *theirs, advice]))
        initial = {**now, **mine, "reason": form.cleaned_data["reason"]}
        return self.form_class(member=form.member, editing=True, initial=initial)


def _in_words(field: forms.Field, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(field, forms.ChoiceField) and isinstance(value, str):
        return str(dict(field.choices).get(value, value))  # type: ignore[arg-type]
    if value in (None, ""):
        return "none"
    return str(value)
