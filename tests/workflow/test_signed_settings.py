"""The same random timelines with units, settings, amendments and reversals as well."""

from contextlib import suppress
from dataclasses import replace
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from plans.actions import decisions, drafts, systems, temporary_plans
from plans.actions.publishing import publish
from plans.actions.undoing import undo_proposal
from plans.domain.errors import RuncardError
from plans.domain.responses import Response
from plans.domain.units import parse_units
from plans.models import Plan
from plans.queries.periods import current_issue, open_periods
from tests.county import cell
from tests.workflow.naive import looked_up
from tests.workflow.signed_last import VALUES, Timeline, walk_all

SETTINGS = {
    "standing:urban": [True, True, None],
    "priority:Cold": ["hot", "cold"],
    "handed_to:Not sent": ["the fire protocol", None],
    "target_minutes:Hot": [{"": 8}, {"urban": 6, "": 12}, None],
}
A_MOMENT = timedelta(seconds=10)


class FullTimeline(Timeline):
    def weights(self):
        return super().weights() | {
            self.publish_a_setting: 4,
            self.amend: 4,
            self.move_the_end: 2,
            self.end_now: 1,
            self.undo: 3,
        }

    def values_for(self, author):
        units = "2 Medic" if author == "ambulance" else "1 Engine"
        return [*VALUES, Response("Hot", units=parse_units(units))]

    def publish_a_setting(self):
        pick = self.random.choice
        name = pick(list(SETTINGS))
        try:
            proposal = self.approved({}, None, pick([True, False]), {name: pick(SETTINGS[name])})
        except RuncardError:
            return
        self.tally["settings"] += 1
        self.publish([proposal], length=pick([None, None, None, 3]))

    def temporary(self):
        now = timezone.now()
        plans = [period.plan for period in open_periods(self.county.system, now)]
        return next((current_issue(plan, now) for plan in plans if plan.is_temporary), None)

    def amend(self):
        if (plan := self.temporary()) is None:
            return
        pick, director = self.random.choice, self.county.director
        author = pick(self.authors)
        values = {cell(pick(self.targets), author): pick([*self.values_for(author), None])}
        try:
            with transaction.atomic():
                proposal = temporary_plans.propose_amendment(
                    by=director, plan=plan, values=values, reason="Easing"
                )
        except RuncardError:
            return
        self.note_signature(proposal, plan)
        asked = temporary_plans.amendment(plan, [proposal], None, timezone.now(), "Easing")
        done, _ = self.attempt(
            lambda **sign: publish(by=director, publication=replace(asked, **sign))
        )
        if not done:
            decisions.reject(by=director, proposal=proposal, comment="It stopped")
            return
        self.tally["amendments"] += 1
        self.published.add(proposal.number)
        regular, (_, moves) = looked_up(plan.base), self.by_proposal[proposal.number]
        self.put_back[plan.original_key] |= {p for p in moves if moves[p][1] == regular[p]}
        self.clock.shift(A_MOMENT)

    def holds(self, plan, instant):
        return Plan.objects.in_force(self.county.system, instant).original_key == plan.original_key

    def move_the_end(self):
        if (plan := self.temporary()) is None:
            return
        until = max(plan.effective_from, timezone.now()) + timedelta(days=self.random.randint(1, 6))
        with suppress(RuncardError):
            temporary_plans.change_end(by=self.county.director, plan=plan, until=until)
            assert self.holds(plan, until - A_MOMENT) and not self.holds(plan, until)
            self.tally["moved ends"] += 1
            self.note_filings()

    def end_now(self):
        plan = Plan.objects.in_force(self.county.system)
        if plan.is_temporary and plan.effective_until > timezone.now() + A_MOMENT:
            temporary_plans.end_temporary(by=self.county.director, plan=plan)
            self.tally["ended"] += 1
            self.note_filings()
            assert not self.holds(plan, timezone.now())

    def note_filings(self):
        """Filings join the plan that ends a temporary one, and leave when the end moves again."""
        filings = self.county.system.proposals.filter(filed=True)
        self.published -= {each.number for each in filings}
        self.published |= {each.number for each in filings.filter(status="published")}
        self.clock.shift(A_MOMENT)

    def undo(self):
        """The reversal touches no rule that a later proposal made."""
        carried = [each for plan in self.regular()[1:] for each in plan.proposals.all()]
        if not carried:
            return
        undone, staff = self.random.choice(carried), self.county.staff
        try:
            with transaction.atomic():
                draft = undo_proposal(by=staff, proposal=undone)
                drafts.describe_proposal(by=staff, proposal=draft, title="Undo", rationale="Worse")
                draft = self.county.approve(decisions.submit(by=staff, proposal=draft))
        except RuncardError:
            return
        self.note_signature(draft, self.regular()[-1])
        self.tally["reversals"] += 1
        rules = self.regular()[-1].content.rules
        for change in draft.batch().changes:
            rule = rules.get(getattr(change, "cell", None))
            assert rule is None or self.order_of(rule.proposal) <= self.order_of(undone.number)
        self.publish([draft])

    def order_of(self, number):
        return self.by_proposal[number][0]


def test_what_is_signed_is_what_is_dispatched(county):
    for name, responder in [("Medic", "ambulance"), ("Engine", "first-response")]:
        systems.save_term(by=county.staff, kind="unit", name=name, responder=responder)
    tally = walk_all(FullTimeline, county)
    assert tally["settings"] and tally["amendments"] and tally["reversals"]
