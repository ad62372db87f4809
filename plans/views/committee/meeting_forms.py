"""The forms for a meeting's agenda and for its minutes."""

from typing import Any

from django import forms
from django.forms.boundfield import BoundField

from plans.actions.meetings import MINUTES_LIMIT
from plans.models import Proposal
from plans.models.meetings import MeetingItem


def _date(label: str) -> forms.DateField:
    return forms.DateField(label=label, widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"))


class AgendaForm(forms.Form):
    version = forms.IntegerField(widget=forms.HiddenInput, initial=0)
    committee = forms.CharField(max_length=120, widget=forms.TextInput({"list": "committees"}))
    day = _date("Date")
    proposals = forms.TypedMultipleChoiceField(
        label="Proposals to discuss",
        coerce=int,
        required=False,
        widget=forms.CheckboxSelectMultiple,
        error_messages={"invalid_choice": "Proposal %(value)s is no longer waiting."},
    )

    def __init__(self, *args: Any, offered: list[Proposal], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["proposals"]
        field.choices = [(each.number, f"{each} ({each.state.lower()})") for each in offered]
        if not offered:
            field.help_text = "No proposal is waiting."


class MinutesForm(forms.Form):
    version = forms.IntegerField(widget=forms.HiddenInput)
    day = _date("Date held")
    attendees = forms.CharField(
        label="Who attended",
        help_text="One person to a line, with their agency.",
        widget=forms.Textarea({"rows": 4, "data-keep": True}),
    )
    minutes = forms.CharField(
        required=False,
        max_length=MINUTES_LIMIT,
        help_text="Everyone who reads proposals can read these. Name no patient.",
        widget=forms.Textarea({"rows": 8, "data-keep": True}),
    )

    def __init__(self, *args: Any, agenda: list[MeetingItem], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._names = {item.proposal.number: f"on_{item.proposal.number}" for item in agenda}
        for item in agenda:
            self.fields[self._names[item.proposal.number]] = forms.CharField(
                label=f"Recommendation on proposal {item.proposal.number}",
                help_text=item.proposal.title,
                required=False,
                initial=item.recommendation,
                widget=forms.Textarea({"rows": 2, "data-keep": True}),
            )

    def recommendation_fields(self) -> list[BoundField]:
        return [self[name] for name in self._names.values()]

    def recommendations(self) -> dict[int, str]:
        return {number: self.cleaned_data[name] for number, name in self._names.items()}
