"""The controls from which an order is built, and the times for which it is signed."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, time, timedelta
from typing import Any

from django import forms
from django.http import QueryDict

from agencies.models import Membership
from agencies.roles import Permission
from plans.domain.codes import LEVELS
from plans.domain.content import Content
from plans.domain.errors import RuncardError
from plans.domain.orders import calls
from plans.domain.orders.order import CARE_VERBS, MODE_OF, NO_LIGHTS, VERBS, Order, priorities_for
from plans.domain.responses import AMBULANCE, FIRST_RESPONSE
from plans.domain.targets import Target
from plans.domain.timeline import AT_ONCE
from plans.models import Proposal
from plans.queries.orders import MOST_HOURS, Timing, timing_of
from plans.queries.publication import Publication
from plans.views.plans.forms import TimesForm, date_field, time_field, typed_instant
from plans.views.plans.states import Timeline

GOOD, WHILE, SURGE = "good", "while", "surge"
_HOURS_IN = {"hours": 1, "days": 24}
_USUAL_START = time(9)


class TimingForm(TimesForm):
    """From when, and for how long. No date means at once."""

    start_date = date_field("From", required=False)
    start_time = time_field("At")
    start_choice = forms.CharField(required=False)
    when = forms.ChoiceField(
        label="For",
        choices=[(GOOD, "For good"), (WHILE, "For a while"), (SURGE, "Keep ready as a surge")],
        required=False,
        widget=forms.RadioSelect,
    )
    length = forms.IntegerField(label="How long", required=False, min_value=1, max_value=MOST_HOURS)
    unit = forms.ChoiceField(label="Unit", choices=[(u, u) for u in _HOURS_IN], required=False)

    def clean(self) -> None:
        data = self.cleaned_data
        is_surge, hours, starts = data.get("when") == SURGE, None, None
        if data.get("when") in (WHILE, SURGE) and "length" in data:
            if data["length"] is None:
                self.add_error("length", "Say how long it lasts.")
            else:
                hours = data["length"] * _HOURS_IN[data.get("unit") or "hours"]
        if data.get("start_date") and not is_surge:
            starts = self._instant("start")
        data["timing"] = Timing(starts, hours, is_surge)

    def publication(self, proposal: Proposal) -> Publication:
        """Return the publication of this one proposal at these times, without list edits."""
        timing: Timing = self.cleaned_data["timing"]
        begins: datetime = timing.starts or (self.timeline.now + AT_ONCE).replace(microsecond=0)
        return Publication(
            proposals=[proposal],
            effective_from=timing.starts,
            effective_until=begins + timedelta(hours=timing.hours) if timing.hours else None,
            review_date=None,
            list_edits=False,
        )


def typed_timing(timing: Timing, timeline: Timeline) -> dict[str, Any]:
    """Return the values of a `TimingForm` that asks for this."""
    typed: dict[str, Any] = {"when": GOOD, "start_time": f"{_USUAL_START:%H:%M}", "unit": "hours"}
    if timing.starts:
        typed |= typed_instant("start", timing.starts.astimezone(timeline.system.tz))
    if timing.hours:
        typed |= {"when": SURGE if timing.is_surge else WHILE, "length": timing.hours}
    if timing.hours and timing.hours > 24 and timing.hours % 24 == 0:
        typed |= {"length": timing.hours // 24, "unit": "days"}
    return typed


def timing_form(proposal: Proposal, timeline: Timeline) -> TimingForm:
    """Return the form with the times that the proposal's order asks for."""
    data = QueryDict(mutable=True)
    data.update(typed_timing(timing_of(proposal), timeline))
    return TimingForm(data, timeline)


class OrderForm(TimingForm):
    protocols = forms.CharField(
        label="Protocols",
        required=False,
        max_length=1000,
        widget=forms.TextInput({"list": "protocol-list", "autocomplete": "off"}),
    )
    levels = forms.MultipleChoiceField(
        label="Levels", choices=LEVELS.items(), required=False, widget=forms.CheckboxSelectMultiple
    )
    codes = forms.CharField(label="And these codes", required=False, max_length=4000)
    zones = forms.MultipleChoiceField(
        label="Only in", required=False, widget=forms.CheckboxSelectMultiple
    )
    who = forms.ChoiceField(label="Who", required=False)
    what = forms.ChoiceField(label="What", choices=VERBS.items(), widget=forms.RadioSelect)
    care = forms.ChoiceField(label="Level of care", required=False)
    priority = forms.ChoiceField(label="As the priority", required=False)
    districts = forms.BooleanField(required=False)
    rationale = forms.CharField(label="Reason", required=False, widget=forms.Textarea({"rows": 2}))

    def __init__(
        self, data: QueryDict, timeline: Timeline, member: Membership, content: Content
    ) -> None:
        super().__init__(_with_defaults(data, timeline, member, content), timeline)
        self.content = content
        self.may_time = member.may(Permission.MANAGE)
        self._choose("zones", list(content.zones.items()))
        self._choose("who", _who_choices(member, content))
        by_rank = sorted(content.care, key=content.care.__getitem__)
        self._choose("care", [(name, name) for name in by_rank])
        self._choose("priority", [("", "The usual one"), *((p, p) for p in content.priorities)])
        if not content.care:
            self._choose("what", [pair for pair in VERBS.items() if pair[0] not in CARE_VERBS])

    def _choose(self, name: str, choices: list[tuple[str, str]]) -> None:
        self.fields[name].choices = choices  # type: ignore[attr-defined]

    @property
    def protocol_choices(self) -> list[str]:
        protocols = self.content.code_list.protocols
        return [calls.protocol_choice(number, protocols[number]) for number in sorted(protocols)]

    @property
    def priority_choices(self) -> tuple[str, ...]:
        """The priorities that the chosen verb could mean, where there is a choice to make."""
        choices = priorities_for(self.data["what"], self.content)
        return choices if len(choices) > 1 else ()

    @property
    def names_calls(self) -> bool:
        return any(self.data.get(name, "").strip() for name in ("protocols", "levels", "codes"))

    @contextmanager
    def _about(self, name: str) -> Iterator[None]:
        try:
            yield
        except RuncardError as error:
            self.add_error(name, str(error))

    def clean(self) -> None:
        super().clean()
        data, listed = self.cleaned_data, self.content.code_list
        targets: list[Target] = []
        with self._about("protocols"):
            protocols = calls.read_protocols(data.get("protocols", ""), listed)
            targets += calls.level_targets(protocols, data.get("levels", ()), listed)
        with self._about("codes"):
            targets += calls.read_codes(data.get("codes", ""), listed)
        data["targets"] = tuple(targets)

    @property
    def order(self) -> Order | None:
        """The order, as soon as its own controls can be read. Its times may still be wrong."""
        if set(self.errors) - {*TimingForm.base_fields, "rationale", "__all__"}:
            return None
        data = self.cleaned_data
        verb, zones = data["what"], tuple(z for z in self.content.zones if z in data["zones"])
        is_possible = verb in MODE_OF and data["priority"] in priorities_for(verb, self.content)
        names_district = data["who"] in self.content.agencies
        return Order(
            verb=verb,
            targets=data["targets"],
            responders=(data["who"],) if data["who"] else (),
            zones=zones if len(zones) < len(self.content.zones) else (),
            care=data["care"] if verb in CARE_VERBS else "",
            priority=data["priority"] if is_possible else "",
            with_deviations=data["districts"] and not (names_district or data["who"] == AMBULANCE),
        )


def _who_choices(member: Membership, content: Content) -> list[tuple[str, str]]:
    if member.district:
        return [(member.district.code, member.district.name)]
    standard = [("", "Everyone"), (AMBULANCE, "The ambulance"), (FIRST_RESPONSE, "First response")]
    return [*standard, *content.agencies.items()]


def _with_defaults(
    data: QueryDict, timeline: Timeline, member: Membership, content: Content
) -> QueryDict:
    """Return the data with what a link leaves out."""
    filled = data.copy()
    defaults = {"what": NO_LIGHTS, **typed_timing(Timing(), timeline)}
    if content.care:
        defaults["care"] = min(content.care, key=content.care.__getitem__)
    for name, value in defaults.items():
        filled.setdefault(name, value)
    if member.district:
        filled["who"] = member.district.code
    return filled
