"""Plays an example's history through the real actions, with the clock set to each step's day."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, date, datetime, time, timedelta
from typing import Any
from zoneinfo import ZoneInfo

import time_machine
from django.utils import timezone

from agencies.models import Membership, System
from agencies.roles import Role
from plans.actions import decisions, drafts, evidence, meetings, reviews, surges
from plans.actions.calls import load_synthetic_calls
from plans.actions.deliveries import confirm_loaded
from plans.actions.findings import accept_findings
from plans.actions.follow_ups import keep_change
from plans.actions.notices import mark_read
from plans.actions.optimistic_locking import version_of
from plans.actions.orders import draft_order
from plans.actions.publishing import Publication, publish
from plans.actions.reconciliations import record_reconciliation
from plans.domain.checks import check_content, gather
from plans.domain.codes import parse_code
from plans.domain.errors import RuncardError
from plans.domain.orders.order import Order
from plans.domain.responses import Response
from plans.domain.rules import EVERY_ZONE, Cell
from plans.domain.selectors import parse_selector
from plans.domain.targets import Target
from plans.exporting.exportable import of_plan
from plans.exporting.files import export
from plans.exporting.reconciling import reconcile
from plans.importing.files import read_grid
from plans.models import Delivery, Notice, Plan, Proposal
from plans.models.proposals import Basis
from plans.queries.draft_content import base_content
from plans.queries.orders import Timing
from plans.queries.periods import open_periods
from plans.queries.review_agenda import review_agenda

Data = dict[str, Any]

_SHIFT_CHANGE = time(7)
_OFFICE_OPENS = time(9)
# Keeps the steps of one day in their order.
_BETWEEN_STEPS = timedelta(minutes=7)
_UNREAD_FOR = timedelta(days=7)


class Calendar:
    """Turns an example's days into instants. A number counts days from the day of loading."""

    def __init__(self, time_zone: str) -> None:
        self._zone = ZoneInfo(time_zone)
        self._today = timezone.now().astimezone(self._zone).date()
        self._steps_on: dict[int, int] = {}

    def day(self, given: int | date) -> date:
        if isinstance(given, date):
            return given
        return self._today + timedelta(days=given)

    def start(self, given: int | datetime) -> datetime:
        """Return when a plan starts: at the instant given, or at a shift change."""
        if isinstance(given, datetime):
            return given
        return datetime.combine(self.day(given), _SHIFT_CHANGE, self._zone)

    @contextmanager
    def working_on(self, day: int | None) -> Iterator[None]:
        """Set the clock to that day's next office hour. None leaves it as it is."""
        if day is None:
            yield
            return
        if day >= 0:
            raise RuncardError(f"An example's step is on day {day}, which is not in the past.")
        earlier_steps = self._steps_on.get(day, 0)
        self._steps_on[day] = earlier_steps + 1
        opens = datetime.combine(self.day(day), _OFFICE_OPENS, self._zone).astimezone(UTC)
        # Given a datetime, time_machine would also change the process's time zone.
        with time_machine.travel((opens + earlier_steps * _BETWEEN_STEPS).timestamp()):
            yield


def targets_named(codes: list[str]) -> tuple[Target, ...]:
    """Return the targets of texts such as `BRAVO`, `17A` or `30A02-03`."""
    return tuple(target for text in codes for target in parse_selector(text).targets)


def _order_of(order: Data) -> Order:
    return Order(
        verb=order["verb"],
        targets=targets_named(order["codes"]),
        responders=tuple(order.get("responders", ())),
        with_deviations=order.get("with_deviations", False),
    )


def cells_of(rules: list[Data], responses: dict[str, Data]) -> dict[Cell, Response]:
    """Return what the rules set. Beside `codes` and `zone`, a rule's keys are responders."""
    cells: dict[Cell, Response] = {}
    for rule in rules:
        zone = rule.get("zone", EVERY_ZONE)
        targets = targets_named(rule["codes"])
        for responder in rule.keys() - {"codes", "zone"}:
            response = Response.from_cells(responses[rule[responder]])
            cells |= {Cell(responder, zone, target): response for target in targets}
    return dict(sorted(cells.items(), key=lambda pair: pair[0].key))


class Story:
    """The steps that an example's `history` may name, each as the method of that name."""

    def __init__(self, system: System, data: Data, calendar: Calendar) -> None:
        self._system, self._data, self._calendar = system, data, calendar
        self._members = list(Membership.objects.filter(system=system).order_by("pk"))
        self._director = self._member(Role.DIRECTOR)
        self._staff = self._member(Role.STAFF)
        self._proposals: dict[str, int] = {}

    def play(self) -> None:
        for step in self._data.get("history", ()):
            details = dict(step)
            act: Callable[..., None] = getattr(self, details.pop("do"))
            with self._calendar.working_on(details.pop("day", None)):
                act(**details)
        self._read_old_notices()

    def propose(
        self,
        name: str,
        title: str,
        rationale: str,
        rules: list[Data],
        basis: str = Basis.OTHER,
        by: str = Role.STAFF,
    ) -> None:
        """Draft and submit a proposal, which later steps know by `name`."""
        author = self._member(by)
        proposal = drafts.start_proposal(by=author, title=title, rationale=rationale, basis=basis)
        values = cells_of(rules, self._data["responses"])
        drafts.edit_cells(by=author, proposal=proposal, values=values)
        decisions.submit(by=author, proposal=proposal)
        self._proposals[name] = proposal.pk

    def order(
        self,
        name: str,
        order: Data,
        rationale: str,
        starts: int,
        basis: str = Basis.OTHER,
        by: str = Role.STAFF,
    ) -> None:
        """Draft a change as an order, and submit it."""
        author, timing = self._member(by), Timing(starts=self._calendar.start(starts))
        proposal = draft_order(
            by=author, order=_order_of(order), timing=timing, rationale=rationale, basis=basis
        )
        decisions.submit(by=author, proposal=proposal)
        self._proposals[name] = proposal.pk

    def prepare_surge(self, name: str, order: Data, hours: int, rationale: str) -> None:
        """Draft, submit and approve a surge."""
        proposal = surges.prepare_surge(
            by=self._staff, order=_order_of(order), hours=hours, rationale=rationale
        )
        self._approve(decisions.submit(by=self._staff, proposal=proposal))
        self._proposals[name] = proposal.pk

    def start_surge(self, on: str) -> None:
        surges.start_surge(by=self._director, proposal=self._proposal(on))

    def comment(self, on: str, by: str, text: str) -> None:
        decisions.add_comment(by=self._member(by), proposal=self._proposal(on), text=text)

    def call_meeting(self, committee: str, meets: int, proposals: list[str]) -> None:
        numbers = [self._proposal(name).number for name in proposals]
        day = self._calendar.day(meets)
        meetings.call_meeting(by=self._staff, committee=committee, day=day, proposals=numbers)

    def record_meeting(self, attendees: str, minutes: str, recommendations: dict[str, str]) -> None:
        """Record the meeting that was called last."""
        meeting = self._system.meetings.latest("number")
        by_number = {self._proposal(name).number: text for name, text in recommendations.items()}
        meetings.record_meeting(
            by=self._staff,
            meeting=meeting,
            expected_version=version_of(meeting),
            day=meeting.day,
            attendees=attendees,
            minutes=minutes,
            recommendations=by_number,
        )

    def sign_review(self, text: str, keep_rest: str, review: int) -> None:
        """Sign a periodic review that keeps every item of its agenda."""
        reviews.sign_review(
            by=self._director,
            expected_digest=review_agenda(self._system, timezone.now()).digest,
            next_review=self._calendar.day(review),
            note=text,
            keep_rest=keep_rest,
        )

    def reject(self, on: str, text: str) -> None:
        decisions.reject(by=self._director, proposal=self._proposal(on), comment=text)

    def publish(self, proposals: list[str], starts: int) -> None:
        """Approve the proposals and publish them as one plan."""
        approved = [self._approve(self._proposal(name)) for name in proposals]
        publication = Publication(
            proposals=approved, effective_from=self._calendar.start(starts), review_date=None
        )
        publish(by=self._director, publication=publication)

    def confirm(self, by: str | None = None) -> None:
        """Confirm the loading of every plan that is due, as one recipient or as each."""
        for member, delivery in self._due_deliveries(by):
            confirm_loaded(by=member, delivery=delivery)

    def verify(self) -> None:
        """Reconcile each recipient's CAD, which holds the flat table of the plan in force."""
        plan = Plan.objects.in_force(self._system)
        held = export(of_plan(plan), "csv")
        result = reconcile(plan, read_grid(held.data, held.name))
        for member, delivery in self._due_deliveries():
            if delivery.plan == plan:
                record_reconciliation(
                    by=member, result=result, delivery=delivery, file_name=held.name, data=held.data
                )

    def add_calls(self, under_triage: str = "", **sizes: int) -> None:
        planted = parse_code(under_triage) if under_triage else None
        load_synthetic_calls(by=self._staff, under_triage=planted, **sizes)

    def keep(self, on: str, text: str) -> None:
        """Keep a downgrade after seeing its results."""
        keep_change(by=self._director, proposal=self._proposal(on), reason=text)

    def accept(self, check: str, text: str) -> None:
        """Accept every warning of one check."""
        hits = [hit for hit in check_content(base_content(self._system)) if hit.check == check]
        accept_findings(by=self._director, findings=gather(hits), reason=text)

    def never_lower(self, code: str, text: str) -> None:
        evidence.mark_never_lowered(by=self._director, code=code, reason=text)

    def _approve(self, proposal: Proposal) -> Proposal:
        return decisions.approve(
            by=self._director, proposal=proposal, expected_digest=proposal.digest()
        )

    def _member(self, role_or_agency: str) -> Membership:
        for member in self._members:
            if role_or_agency in (member.role, member.agency and member.agency.code):
                return member
        raise RuncardError(f"The example has no account for “{role_or_agency}”.")

    def _proposal(self, name: str) -> Proposal:
        return self._system.proposals.get(pk=self._proposals[name])

    def _due_deliveries(self, by: str | None = None) -> list[tuple[Membership, Delivery]]:
        due = {(p.plan.pk, p.starts) for p in open_periods(self._system, timezone.now())}
        deliveries = Delivery.objects.filter(plan__system=self._system).order_by("pk")
        pairs = [
            (self._member(delivery.agency.code), delivery)
            for delivery in deliveries
            if (delivery.plan_id, delivery.starts_at) in due
        ]
        return [(member, delivery) for member, delivery in pairs if by in (None, member.role)]

    def _read_old_notices(self) -> None:
        old = Notice.objects.filter(to__system=self._system, at__lt=timezone.now() - _UNREAD_FOR)
        if newest := old.order_by("pk").last():
            for member in self._members:
                mark_read(by=member, first=0, last=newest.pk)
