"""A state machine of timelines, with an independent model of "signed for it last".

The model keeps its own record of what each signer saw. It uses only calls that the first release
had, so that it can be run against that release, where it fails.
"""

import os
import random
from collections import Counter, defaultdict
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from itertools import count

import time_machine
from django.db import transaction
from django.utils import timezone

from plans.actions import systems
from plans.actions.publishing import withdraw_plan
from plans.domain.errors import RuncardError
from plans.domain.responses import Response
from plans.models import Plan
from tests.county import COLD, HOT, NOBODY, ahead, cell
from tests.workflow.naive import (
    DISTRICTS,
    PROBES,
    STANDARD,
    TARGETS,
    keys_of,
    looked_up,
    naive_answers,
    rules_of,
)

VALUES = [HOT, COLD, NOBODY, Response("Cold", extras=("AED",))]
AUTHORS = [*STANDARD, "first-response", *DISTRICTS]


class Timeline:
    """A state machine. Each walk keeps to a few targets and authors, so that they often meet."""

    def __init__(self, county, clock, seed, tally):
        self.county, self.clock, self.tally = county, clock, tally
        self.random = random.Random(seed)
        self.targets = self.random.sample(TARGETS, 3)
        self.authors = self.random.sample(AUTHORS, 3)
        self.first = looked_up(self.county.system.plans.get())
        self.order = count(1)
        self.fresh_codes = count(1)
        # A signature is its place in time, and probe → (before, after).
        self.by_proposal = {1: (0, {})}
        self.at_stops = {}
        self.stop_starts = {}
        self.published = set()
        # By a temporary plan's first issue: the probes that an amendment gave back.
        self.put_back = defaultdict(set)

    def live(self):
        plans = Plan.objects.of(self.county.system).live()
        return sorted(plans, key=lambda plan: (plan.effective_from, plan.number))

    def regular(self, instant=None):
        plans = [plan for plan in self.live() if not plan.is_temporary]
        return [plan for plan in plans if instant is None or plan.effective_from <= instant]

    def approved(self, values, by=None, urgent=False, settings=None):
        """Draft, submit and sign, and note what the signer saw."""
        proposal = self.county.approved(values, by=by, urgent=urgent, settings=settings)
        self.note_signature(proposal, self.regular(timezone.now() if urgent else None)[-1])
        return proposal

    def note_signature(self, proposal, beneath):
        rules = rules_of(beneath)
        drafted = {change.key: change.after for change in proposal.batch().changes}
        for key in drafted.keys() & {f"fallback:{responder}" for responder in STANDARD}:
            drafted[key] = Response.from_json(drafted[key])
        before, after = naive_answers(rules), naive_answers(rules | drafted)
        moves = {p: (before[p], after[p]) for p in PROBES if before[p] != after[p]}
        self.by_proposal[proposal.number] = (next(self.order), moves)

    def attempt(self, step):
        """Take the step. If it stops, back out, or sign what the stop shows."""
        try:
            return True, step()
        except RuncardError as error:
            stops = getattr(error, "stops", ())
            self.tally["stops"] += bool(stops)
            if not (self.random.random() < 0.6 and stops and error.can_be_signed):
                return False, None
            digest = error.digest
        plan = step(sign=digest)
        self.tally["signed stops"] += 1
        for stop in stops:
            shown = stop.signature()
            places = {p: cell(keys_of(p[0])[0], p[2], p[1]) for p in PROBES}
            moves = {p: shown.at(place) for p, place in places.items()}
            moves = {p: tuple(map(tuple, move)) for p, move in moves.items() if move}
            signatures = self.at_stops.setdefault(stop.issue.original or plan.pk, [])
            signatures.append((order := next(self.order), moves))
            self.stop_starts[order] = stop.issue.starts
        return True, plan

    def some_day(self):
        return ahead(self.random.randrange(7), minutes=1)

    def publish(self, proposals, length=None):
        at = self.some_day()
        until = length and at + timedelta(days=length)
        done, plan = self.attempt(
            lambda **sign: self.county.publish(*proposals, at=at, until=until, **sign)
        )
        if done:
            self.tally["temporary plans" if length else "regular plans"] += 1
            self.published |= {proposal.number for proposal in plan.proposals.all()}

    def values_for(self, author):
        return VALUES

    def propose(self):
        pick = self.random.choice
        author = pick(self.authors)
        members = {"NORTH": self.county.district, "SOUTH": self.county.other_district}
        values = {
            cell(pick(self.targets), author, pick(["", "", "urban"])): pick(
                [*self.values_for(author), None]
            )
            for _ in range(pick([1, 1, 2]))
        }
        with suppress(RuncardError):
            return self.approved(values, members.get(author), urgent=pick([True, False]))

    def propose_a_fallback(self):
        pick = self.random.choice
        with suppress(RuncardError):
            self.approved({}, settings={f"fallback:{pick(STANDARD)}": pick([HOT, COLD])})

    def publish_something_new(self):
        if proposal := self.propose():
            self.publish([proposal])

    def publish_a_surge(self):
        if proposal := self.propose():
            self.publish([proposal], length=self.random.randint(1, 5))

    def publish_what_waits(self):
        if waiting := list(self.county.system.proposals.filter(status="approved")):
            self.publish(set(self.random.choices(waiting, k=2)))

    def publish_an_independent_change(self):
        """It must never stop, whatever is scheduled, filed or retired."""
        if self.settings_are_about_to_change():
            return
        proposal = self.approved({cell(f"40E{next(self.fresh_codes):02}"): NOBODY}, urgent=True)
        plan = self.county.publish(proposal, at=self.some_day())
        self.published |= {each.number for each in plan.proposals.all()}
        self.tally["independent plans"] += 1

    def settings_are_about_to_change(self):
        """A setting was signed for every new code too, so no change is independent of it."""
        now = timezone.now()
        plans = [
            plan for plan in self.live() if (plan.effective_until or plan.effective_from) > now
        ]
        return self.county.system.proposals.filter(plans__in=plans, settings__isnull=False).exists()

    def withdraw(self):
        if scheduled := [plan for plan in self.live() if plan.effective_from > timezone.now()]:
            plan, by = self.random.choice(scheduled), self.county.director
            done, _ = self.attempt(
                lambda **sign: withdraw_plan(by=by, plan=plan, reason="No", **sign)
            )
            if done:
                self.tally["withdrawals"] += 1
                self.published -= {proposal.number for proposal in plan.proposals.all()}

    def retire_or_restore(self):
        by, active = self.county.staff, self.random.random() < 0.3
        what = self.random.choice(["SOUTH", "AED", "urban"])
        if what == "SOUTH":
            systems.save_agency(by=by, code=what, name="South", kind="fire", active=active)
        elif what == "AED":
            systems.save_term(by=by, kind="extra", name=what, active=active)
        else:
            systems.save_zone(by=by, slug=what, name="Urban", active=active)

    def wait(self):
        self.clock.shift(timedelta(hours=self.random.choice([12, 48])))

    def weights(self):
        return {
            self.propose: 4,
            self.propose_a_fallback: 1,
            self.publish_something_new: 8,
            self.publish_a_surge: 3,
            self.publish_what_waits: 3,
            self.publish_an_independent_change: 2,
            self.withdraw: 3,
            self.retire_or_restore: 1,
            self.wait: 1,
        }

    def step(self):
        weights = self.weights()
        self.random.choices(list(weights), list(weights.values()))[0]()
        self.what_was_published_is_still_carried()
        self.each_answer_is_the_last_signed_and_replaces_what_its_signer_saw()
        self.a_temporary_plan_gives_its_signed_answers_and_hides_nothing_unseen()

    def signatures_of(self, plan):
        own = [self.by_proposal[proposal.number] for proposal in plan.proposals.all()]
        return sorted(own + self.at_stops.get(plan.original_id or plan.pk, []), key=lambda s: s[0])

    def what_was_published_is_still_carried(self):
        carried = {each.number for plan in self.live() for each in plan.proposals.all()}
        assert carried - {1} == self.published

    def each_answer_is_the_last_signed_and_replaces_what_its_signer_saw(self):
        last = {probe: (0, answer) for probe, answer in self.first.items()}
        before = self.first
        for plan in self.regular()[1:]:
            signatures, answers = self.signatures_of(plan), looked_up(plan)
            for order, moves in signatures:
                last |= {p: (order, move[1]) for p, move in moves.items() if order > last[p][0]}
            for probe in self.probes_of(plan):
                assert answers[probe] == last[probe][1], (plan, probe)
                if answers[probe] != before[probe]:
                    saw = [moves[probe][0] for _, moves in signatures if probe in moves]
                    assert before[probe] in saw, (plan, probe)
            before = answers

    def a_temporary_plan_gives_its_signed_answers_and_hides_nothing_unseen(self):
        for instant in {plan.effective_from for plan in self.live()}:
            plan = Plan.objects.in_force(self.county.system, instant)
            if not plan.is_temporary:
                continue
            beneath, answers = looked_up(self.regular(instant)[-1]), looked_up(plan)
            for probe in self.probes_of(plan):
                signed = self.signed_over(plan, probe, beneath[probe])
                if answers[probe] != beneath[probe]:
                    assert beneath[probe] in [before for before, _ in signed], (plan, probe)
                    assert answers[probe] == signed[-1][1], (plan, probe)
                elif signed and probe not in self.put_back[plan.original_id or plan.pk]:
                    assert answers[probe] == signed[-1][1], (plan, probe)

    def signed_over(self, plan, probe, beneath):
        """A stop was signed over one answer. It allows its move, and demands it from then on."""

        def applies(order, move):
            if order not in self.stop_starts:
                return True
            has_started = self.stop_starts[order] <= plan.effective_from
            return move[0] == beneath and (has_started or move[1] == looked_up(plan)[probe])

        signed = [(order, moves.get(probe)) for order, moves in self.signatures_of(plan)]
        return [move for order, move in signed if move and applies(order, move)]

    def probes_of(self, plan):
        """A zone or a district that the plan no longer has gets no answer."""
        known = {*plan.content.zones, *plan.content.responders}
        return [probe for probe in PROBES if known >= set(probe[1:])]


def walk(machine, county, seed, tally):
    """One timeline of 14 steps. Districts file their plans in every other one."""
    start = datetime(2027, 1, 4, tzinfo=UTC)
    with transaction.atomic(), time_machine.travel(start, tick=False) as clock:
        systems.change_settings(by=county.director, district_mode=["approval", "filing"][seed % 2])
        timeline = machine(county, clock, seed, tally)
        for _ in range(14):
            timeline.step()
        transaction.set_rollback(True)


def walk_all(machine, county):
    """Return a tally of what the walks did. SEEDS=0-300 runs more of them."""
    first, last = map(int, os.environ.get("SEEDS", "0-5").split("-"))
    tally, failed = Counter(), {}
    for seed in range(first, last):
        try:
            walk(machine, county, seed, tally)
        except (AssertionError, RuncardError) as error:
            failed[seed] = f"{type(error).__name__}: {error}"[:300]
    print(dict(tally), f"{len(failed)} of {last - first} failed", *failed.items(), sep="\n")
    assert not failed
    return tally
