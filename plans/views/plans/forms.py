"""What a director types to publish or to review a plan."""

from collections.abc import Iterable
from datetime import date, datetime, time
from typing import Any
from urllib.parse import urlencode

from dateutil.relativedelta import relativedelta
from django import forms
from django.http import QueryDict
from django.utils import timezone

from agencies.models import System
from plans.domain.errors import RuncardError
from plans.domain.times import UnclearTime, to_instant
from plans.models import Plan, Proposal
from plans.queries.publication import Publication
from plans.views.plans.states import Timeline

AT_ONCE, LATER, HOLDS, ENDS = "now", "later", "holds", "ends"


def in_a_year() -> date:
    return timezone.localdate() + relativedelta(years=1)


def date_field(label: str, **options: Any) -> forms.DateField:
    """Return a field for ISO dates only: 01/02/2030 could be either of two days."""
    widget = forms.DateInput({"type": "date"}, format="%Y-%m-%d")
    errors = {"invalid": "Write the date as 2030-12-31."}
    return forms.DateField(
        label=label, widget=widget, input_formats=["%Y-%m-%d"], error_messages=errors, **options
    )


def time_field(label: str) -> forms.TimeField:
    widget = forms.TimeInput({"type": "time"}, format="%H:%M")
    return forms.TimeField(label=label, widget=widget, required=False, initial=time(9))


class PeriodicReviewForm(forms.Form):
    note = forms.CharField(label="What was reviewed", widget=forms.Textarea({"rows": 3}))
    next_review = date_field("Next review")


class TimesForm(forms.Form):
    """A form with instants in the system's time zone: `X_date`, `X_time` and `X_choice` each.

    The last holds the answer to a question about daylight saving.
    """

    def __init__(self, data: QueryDict | None, timeline: Timeline, **options: Any) -> None:
        super().__init__(data, **options)
        self.timeline = timeline
        self.unclear: dict[str, dict[str, Any]] = {}

    def _offer(self, name: str, rows: Iterable[Plan | Proposal]) -> None:
        choices = [(row.number, str(row)) for row in rows]
        self.fields[name].choices = choices  # type: ignore[attr-defined]

    def _instant(self, which: str) -> datetime | None:
        """Return the start or the end, or None with an error on the form."""
        names = {f"{which}_date": "Give the date.", f"{which}_time": "Give the time."}
        for name, message in names.items():
            if name not in self.errors and self.cleaned_data[name] is None:
                self.add_error(name, message)
        if names.keys() & self.errors.keys():
            return None
        wall = datetime.combine(*(self.cleaned_data[name] for name in names))
        try:
            return to_instant(wall, self.timeline.system.tz)
        except UnclearTime as unclear:
            choices = {choice.isoformat(): choice for choice in unclear.choices}
            picked = self.cleaned_data.get(f"{which}_choice", "")
            question = str(unclear).partition(" Did you mean")[0]
            self.unclear[which] = {"question": question, "choices": choices, "picked": picked}
            if picked not in choices:
                self.add_error(None, f"{question} Choose below which time you mean.")
            return choices.get(picked)
        except RuncardError as error:
            self.add_error(f"{which}_date", str(error))
            return None


class TextsField(forms.MultipleChoiceField):
    """Any number of keys. One that no longer names anything does no harm."""

    def valid_value(self, value: str) -> bool:
        return True


def numbers_field(invalid: str) -> forms.TypedMultipleChoiceField:
    errors = {"invalid_choice": invalid}
    return forms.TypedMultipleChoiceField(coerce=int, required=False, error_messages=errors)


class WithdrawForm(TimesForm):
    """The ways on from a stop, which publishing and withdrawing share."""

    withdraw = numbers_field("Plan %(value)s can no longer be withdrawn.")
    leave_out = numbers_field("Proposal %(value)s is no longer in a scheduled plan.")
    sign = forms.CharField(required=False)

    def __init__(self, data: QueryDict | None, timeline: Timeline, **options: Any) -> None:
        super().__init__(data, timeline, **options)
        regular = [plan for plan in timeline.withdrawable if not plan.is_temporary]
        self.scheduled_proposals = list(Proposal.objects.filter(plans__in=regular))
        self._offer("withdraw", timeline.withdrawable)
        self._offer("leave_out", self.scheduled_proposals)

    @property
    def withdrawn(self) -> list[Plan]:
        numbers = self.cleaned_data["withdraw"]
        return [plan for plan in self.timeline.withdrawable if plan.number in numbers]

    @property
    def left_out(self) -> list[Proposal]:
        numbers = self.cleaned_data["leave_out"]
        return [proposal for proposal in self.scheduled_proposals if proposal.number in numbers]


class PublishForm(WithdrawForm):
    """What goes into a plan, and when it holds."""

    proposals = numbers_field("Proposal %(value)s no longer waits to be published.")
    when = forms.ChoiceField(choices=[(AT_ONCE, AT_ONCE), (LATER, LATER)], initial=LATER)
    start_date = date_field("Date", required=False)
    start_time = time_field("Time")
    start_choice = forms.CharField(required=False)
    temporary = forms.BooleanField(required=False)
    end_date = date_field("End date", required=False)
    end_time = time_field("End time")
    end_choice = forms.CharField(required=False)
    review_date = date_field("Review the plan by", required=False)
    # The date that the form came with. Left alone, the plan beneath keeps its own.
    review_kept = date_field("The review date as it is", required=False)
    overlap = forms.ChoiceField(choices=[(HOLDS, HOLDS), (ENDS, ENDS)], required=False)
    amend = forms.TypedChoiceField(
        coerce=int,
        required=False,
        error_messages={"invalid_choice": "Temporary plan %(value)s can no longer be amended."},
    )
    no_lists = forms.BooleanField(required=False)
    without = TextsField(required=False)

    def __init__(
        self, data: QueryDict | None, timeline: Timeline, approved: list[Proposal], **options: Any
    ) -> None:
        super().__init__(data, timeline, **options)
        self.approved = [proposal for proposal in approved if not proposal.filed]
        self.filings = [proposal for proposal in approved if proposal.filed]
        self._offer("proposals", approved)
        self._offer("amend", timeline.unfinished_temporary)
        if review := timeline.review_date():
            self.initial = {"review_date": review.due, "review_kept": review.due, **self.initial}
        elif timeline.live:
            kept = timeline.live[0].review_date
            self.initial = {"review_date": kept, "review_kept": kept, **self.initial}
        else:
            self.initial = {"review_date": in_a_year(), **self.initial}

    @property
    def ticked(self) -> dict[str, list[str]]:
        """Return what is checked in each list of boxes, as text."""
        names = ("proposals", "withdraw", "leave_out", "without")
        values: dict[str, Any] = {name: self[name].value() for name in names}
        return {name: [str(number) for number in given or ()] for name, given in values.items()}

    def clean(self) -> None:
        data = self.cleaned_data
        data["starts"] = data["until"] = None
        if data.get("when") != AT_ONCE:
            data["starts"] = self._instant("start")
        if data.get("temporary"):
            data["until"] = self._instant("end")

    def publication(self, reason: str = "") -> Publication:
        """Return what the valid form asks for."""
        data = self.cleaned_data
        offered = [*self.approved, *self.filings]
        amended = (p for p in self.timeline.unfinished_temporary if p.number == data["amend"])
        is_kept = data["review_date"] == data["review_kept"]
        return Publication(
            proposals=[each for each in offered if each.number in data["proposals"]],
            effective_from=data["starts"],
            effective_until=data["until"],
            review_date=None if is_kept else data["review_date"],
            withdraw=self.withdrawn,
            end_temporary=data["overlap"] == ENDS,
            temporary_wins=data["overlap"] == HOLDS,
            reason=reason,
            amends=next(amended, None),
            leave_out=self.left_out,
            list_edits=not data["no_lists"],
            without_edits=data["without"],
            sign=data["sign"],
        )


def query_for(system: System, publication: Publication) -> str:
    """Return the query from which `PublishForm` reads this publication."""
    query: dict[str, Any] = {
        "proposals": [proposal.number for proposal in publication.proposals],
        "when": LATER if publication.effective_from else AT_ONCE,
        "withdraw": [plan.number for plan in publication.withdraw],
        "leave_out": [proposal.number for proposal in publication.leave_out],
        "without": list(publication.without_edits),
        "review_date": publication.review_date,
        "amend": publication.amends and publication.amends.number,
        "no_lists": not publication.list_edits,
        "temporary": bool(publication.effective_until),
        "reason": publication.reason,
    }
    if publication.temporary_wins:
        query["overlap"] = HOLDS
    if publication.end_temporary:
        query["overlap"] = ENDS
    instants = {"start": publication.effective_from, "end": publication.effective_until}
    for which, instant in instants.items():
        if instant:
            query |= typed_instant(which, to_instant(instant, system.tz).astimezone(system.tz))
    return urlencode({name: value for name, value in query.items() if value}, doseq=True)


def typed_instant(which: str, local: datetime) -> dict[str, str]:
    """Return the values of a `TimesForm`'s three fields for an instant."""
    return {
        f"{which}_date": local.date().isoformat(),
        f"{which}_time": local.time().isoformat("seconds" if local.second else "minutes"),
        f"{which}_choice": local.isoformat(),
    }
