"""The brief: what a change asks, does and leaves alone, in the same words on screen and paper."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta
from functools import cached_property
from typing import NamedTuple

from agencies.models import System
from plans.domain.checks import CHECKS, Finding
from plans.domain.codes import Code
from plans.domain.comparing.diff import Difference, across_zones, diff
from plans.domain.comparing.summaries import DIRECTIONS, entries_brought, list_changes
from plans.domain.content import Content
from plans.domain.drafting.changes import Batch, SettingChange, changes_between, stale_changes
from plans.domain.orders.titles import beyond, implied_order
from plans.domain.orders.wording import codes_in_words, counted, joined, sentence, zones_in_words
from plans.domain.resolution import Answer
from plans.domain.responses import AMBULANCE, FIRST_RESPONSE, MODES, responder_name
from plans.domain.settings import POLICY
from plans.domain.times import show_instant
from plans.models import Plan, Proposal
from plans.models.orders import order_of
from plans.models.proposals import OPEN, Status
from plans.queries.call_effects import Effect, effect_of
from plans.queries.check_report import Report, report_on
from plans.queries.draft_content import proposal_contents
from plans.queries.orders import Compliance, Timing, timing_in_words, timing_of
from plans.queries.resubmission import SinceReturned, since_returned
from plans.queries.titles import title_from


class Shift(NamedTuple):
    """Responders who go from one answer to another on the same codes."""

    responders: tuple[str, ...]
    # The fire agencies that go along with first response, on some of the codes at least.
    followers: tuple[str, ...]
    before: Answer
    after: Answer
    direction: str
    codes: tuple[Code, ...]
    zones: tuple[str, ...]

    @property
    def named(self) -> str:
        return ", ".join(map(responder_name, self.responders))

    @property
    def who(self) -> str:
        if not self.followers:
            return self.named
        return f"{self.named}, with {counted(len(self.followers), 'district')}"


def shifts_of(differences: Sequence[Difference]) -> list[Shift]:
    """Return the differences in few lines: downgrades first, then the county, then the largest."""
    own: dict[tuple[object, ...], list[Difference]] = defaultdict(list)
    following: dict[tuple[object, ...], dict[str, None]] = defaultdict(dict)
    for d in across_zones(differences):
        if d.follows:
            following[d.before.outcome, d.after.outcome][d.responder] = None
        else:
            own[d.before.outcome, d.after.outcome, d.responder].append(d)
    shifts: dict[tuple[object, ...], Shift] = {}
    for (was, now, responder), same in own.items():
        d, codes = same[0], tuple(dict.fromkeys(each.code for each in same))
        zones = tuple(dict.fromkeys(each.zone for each in same))
        blank = Shift((), (), d.before, d.after, d.direction, codes, zones)
        shift = shifts.get((was, now, codes, zones), blank)
        followers = tuple(following[was, now]) if responder == FIRST_RESPONSE else shift.followers
        shifts[was, now, codes, zones] = shift._replace(
            responders=(*shift.responders, d.responder), followers=followers
        )
    return sorted(shifts.values(), key=_weight)


def _weight(shift: Shift) -> tuple[int, bool, int]:
    is_districts = {AMBULANCE, FIRST_RESPONSE}.isdisjoint(shift.responders)
    return (DIRECTIONS.index(shift.direction), is_districts, -len(shift.codes))


class ChangeBrief:
    """The part of a brief that needs only the plan before and after."""

    def __init__(
        self,
        system: System,
        before: Content,
        after: Content,
        differences: Sequence[Difference] | None = None,
    ) -> None:
        self.system, self.before, self.after, self._differences = system, before, after, differences
        # A system's first plan has nothing to be compared with.
        self.is_first = not before.fallback

    @cached_property
    def differences(self) -> Sequence[Difference]:
        if self.is_first:
            return []
        return diff(self.before, self.after) if self._differences is None else self._differences

    @cached_property
    def code_count(self) -> int:
        return len({d.code for d in self.differences})

    @cached_property
    def shifts(self) -> list[Shift]:
        return shifts_of(self.differences)

    def where(self, shift: Shift, limit: int = 3) -> str:
        """Return a shift's codes and zones in words."""
        codes = codes_in_words(shift.codes, self.after, limit)
        zones = zones_in_words(shift.zones, self.after)
        if len(shift.codes) == 1:
            about = self.after.code_list.descriptor(shift.codes[0])
            return f"{codes}{zones}: {about}" if about else f"{codes}{zones}"
        return f"{len(shift.codes):,} codes{zones}: {codes}"

    def shown(self, limit: int) -> "Shown":
        """Return the first shifts with their words, and what is left."""
        rest = self.shifts[limit:]
        left = f"{counted(len(rest), 'more kind')} of change" if rest else ""
        if down := sum(shift.direction == DIRECTIONS[0] for shift in rest):
            left += f", {down:,} of them sending less"
        return Shown([(shift, self.where(shift)) for shift in self.shifts[:limit]], left)

    @property
    def on_screen(self) -> "Shown":
        return self.shown(5)

    @cached_property
    def first_plan(self) -> list[str]:
        """What a first plan sends, in place of what changes."""
        if not self.is_first:
            return []
        after, lines = self.after, []
        for responder in (AMBULANCE, FIRST_RESPONSE):
            answers = [after.resolve(code)[responder] for code in after.table_codes]
            counts = {mode: sum(a.mode == mode and a.covered for a in answers) for mode in MODES}
            parts = [f"{MODES[mode]} on {count:,}" for mode, count in counts.items() if count]
            if gaps := sum(not answer.covered for answer in answers):
                parts.append(f"the fallback on {gaps:,}")
            lines.append(f"{responder_name(responder)}: {', '.join(parts) or 'no rule'}")
        deviating = {cell.responder for cell in after.rules if cell.is_override}
        if names := [name for name in after.agencies if name in deviating]:
            lines.append(f"With deviations of their own: {', '.join(names)}")
        return [f"A first plan, of {counted(len(after.table_codes), 'code')}", *lines]

    @cached_property
    def unchanged(self) -> str:
        """Who and what stays as it is."""
        if self.is_first:
            return ""
        if not self.differences:
            return "Every answer stays as it is."
        changed = {d.responder for d in self.differences}
        same = [responder_name(name) for name in self.after.responders if name not in changed]
        sentences = [f"Nothing changes for {joined(same, 12)}."] if same else []
        if all(d.before.is_sent or not d.after.is_sent for d in self.differences):
            sentences.append("Nobody new is sent.")
        still_sent = [d for d in self.differences if d.after.is_sent]
        if still_sent and all(d.before.response.care == d.after.response.care for d in still_sent):
            sentences.append("Levels of care stay.")
        moved = {d.code for d in self.differences}
        if others := sum(code not in moved for code in self.after.codes):
            sentences.append(f"Nothing changes on the other {counted(others, 'code')}.")
        return " ".join(sentences)

    @cached_property
    def effect(self) -> Effect:
        return effect_of(self.system, None if self.is_first else self.before, self.after)


class Shown(NamedTuple):
    shifts: list[tuple[Shift, str]]
    left: str


class Brief(ChangeBrief):
    """One proposal's brief. A page passes what it has already worked out."""

    def __init__(
        self,
        proposal: Proposal,
        batch: Batch | None = None,
        contents: tuple[Content, Content] | None = None,
        differences: Sequence[Difference] | None = None,
    ) -> None:
        self.proposal, self.batch = proposal, batch or proposal.batch()
        before, after = contents or proposal_contents(proposal, self.batch)
        super().__init__(proposal.system, before, after, differences)
        self.stored = order_of(proposal)
        self.is_open = proposal.status in OPEN

    @cached_property
    def title(self) -> str:
        """The proposal's title, or the one that it would get now."""
        if self.proposal.title or not (self.batch.changes or self.batch.additions):
            return self.proposal.title
        differences = None if self.is_first else self.differences
        return title_from(self.proposal, self.batch, self.after, differences)

    @cached_property
    def asked(self) -> str:
        """The order's whole sentence, with its times until a plan has settled them."""
        if self.stored is None:
            return ""
        words, timing = sentence(self.stored.order, self.after), timing_of(self.proposal)
        is_settled = self.proposal.status == Status.PUBLISHED and not timing.is_surge
        if is_settled or timing == Timing():
            return f"{words}."
        return f"{words}, {timing_in_words(timing, self.system)}."

    @property
    def asked_beside_title(self) -> bool:
        """Whether the sentence says something that the title does not."""
        return self.asked not in ("", f"{self.title}.")

    @property
    def is_dropped(self) -> bool:
        """Whether it was rejected or withdrawn, and so changes nothing."""
        return not self.is_open and self.proposal.status != Status.PUBLISHED

    @cached_property
    def obstacles(self) -> list[str]:
        """Why its changes cannot be laid on the plan at all, as after a change of edition."""
        found = stale_changes(self.before, self.batch) if self.is_open else []
        return [conflict.message for conflict in found if not conflict.key]

    @cached_property
    def compliance(self) -> Compliance | None:
        """The order checked again, or for edits cell by cell, who is still hot on those calls."""
        district = self.proposal.agency.code if self.proposal.agency else ""
        if self.stored:
            return Compliance(self.system, self.stored.order, self.after, district)
        if district or self.batch.changes_edition:
            return None
        implied = implied_order(self.differences, self.after)
        return Compliance(self.system, implied, self.after) if implied else None

    @cached_property
    def beyond_order(self) -> str:
        """The codes that change in ways that the order does not ask for."""
        extra = beyond(self.stored.order, self.differences, self.after) if self.stored else []
        return codes_in_words({d.code for d in extra}, self.after)

    @cached_property
    def settings(self) -> list[str]:
        return [_setting_line(c) for c in self.batch.changes if isinstance(c, SettingChange)]

    @cached_property
    def additions(self) -> list[str]:
        """The agencies, zones, words and codes that an import brings."""
        brought = self.batch.additions
        if brought is None:
            return []
        counts = [
            f"{name.lower()} ({len(entries):,})" for name, entries in entries_brought(brought)
        ]
        return [f"New in the lists: {', '.join(counts)}"] if counts else []

    @cached_property
    def report(self) -> Report:
        before = Content() if self.is_first else self.before
        return report_on(self.system, self.after, before, self.proposal)

    @property
    def warnings(self) -> list[Finding]:
        return [*self.report.errors, *self.report.new] if self.is_open else []

    @cached_property
    def warning_lines(self) -> list[str]:
        """A line for each check that finds something new, with its first finding."""
        by_check: dict[str, list[Finding]] = defaultdict(list)
        for finding in self.warnings:
            by_check[finding.check].append(finding)
        lines = []
        for check, found in by_check.items():
            more = f" (the first of {len(found):,})" if len(found) > 1 else ""
            codes = codes_in_words(found[0].codes, self.after, 2)
            where = f" on {codes}" if codes else ""
            lines.append(f"{CHECKS[check].title}{where}{more}: {found[0].message}")
        return lines

    @cached_property
    def since_returned(self) -> SinceReturned | None:
        return since_returned(self.proposal) if self.is_open else None


class PlanBrief(ChangeBrief):
    """What a published plan changes for dispatch, from what the plan's own document says."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.document = plan, plan.read()
        earlier = _plan_before(plan)
        super().__init__(plan.system, earlier.content if earlier else Content(), plan.content)
        self.approvals = [self.document.approvals[number] for number in self.document.proposals]

    @property
    def period(self) -> str:
        """When it takes effect, and for a temporary plan, when it ends."""
        plan, zone = self.plan, self.system.tz
        words = f"It takes effect on {show_instant(plan.effective_from, zone)}"
        if plan.effective_until is None:
            return f"{words}."
        until = show_instant(plan.effective_until, zone)
        return f"{words}, and is temporary: on {until} at the latest, the regular plan holds again."

    @cached_property
    def settings(self) -> list[str]:
        if self.is_first:
            return []
        found = changes_between(self.before, self.after)
        lines = [_setting_line(change) for change in found if isinstance(change, SettingChange)]
        return [*lines, *list_changes(self.before, self.after)]


def _plan_before(plan: Plan) -> Plan | None:
    """Return the plan's base, or the temporary plan that it ends or amends."""
    if plan.ends_id or (plan.is_temporary and plan.original_id):
        just_before = plan.effective_from - timedelta(microseconds=1)
        running = Plan.objects.of(plan.system).at(just_before)
        if running and running.original_key in (plan.ends_id, plan.original_key):
            return running
    return plan.base


def _setting_line(change: SettingChange) -> str:
    if change.key == POLICY:
        return f"{change.title} is reworded"
    return f"{change.title}: {change.describe(change.before)} → {change.describe(change.after)}"
