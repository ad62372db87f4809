"""One proposal as one person reads it: its changes, what they do, and what that person may do."""

from collections import Counter
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from django.core.paginator import Page, Paginator
from django.http import QueryDict

from agencies.models import Membership
from plans.domain.codes import LEVELS, Code
from plans.domain.comparing.attribution import Causes
from plans.domain.comparing.summaries import entries_brought
from plans.domain.content import Content
from plans.domain.drafting.changes import (
    Change,
    Conflict,
    RuleChange,
    collisions,
    in_order,
    stale_changes,
)
from plans.domain.resolution import Answer
from plans.domain.responses import FOLLOW, NONE, Response, Value, describe_value
from plans.domain.rules import Cell, Rule
from plans.domain.settings import setting_title
from plans.models import Attachment, Comment, Decision, Plan, Proposal
from plans.models.imports import Import
from plans.models.orders import is_surge
from plans.models.proposals import OPEN, Status, load_entries
from plans.queries.brief import Brief
from plans.queries.check_report import Report
from plans.queries.draft_content import base_plan, proposal_contents, starting_point
from plans.queries.permissions import ProposalRights
from plans.views.plans.differences import PER_PAGE, Comparison, SettingView, Wording, setting_view

# The lists beside the answers that change, and how many rows of each the first page shows.
LISTS = ("changes", "quiet", "stale", "struck")
_LIST_NAMES = {"quiet": "Altering no answer", "stale": "Out of date", "struck": "Struck"}
_GLIMPSE = 8
_OFFERED = (
    *("edit", "submit", "undo", "withdraw", "reverse", "sign_own"),
    *("decide", "send_back", "reject", "publish", "recommend", "period"),
)


@dataclass
class Row:
    """One change as it was drafted. A value is an Answer to show as a chip, or else words."""

    change: Change
    struck: str
    comments: int
    setting: SettingView | None = None
    wording: Wording | None = None
    zone: str = ""
    before: Answer | str = ""
    after: Answer | str = ""
    # What the plan says now, where that is no longer `before`.
    now: Answer | str = ""

    @property
    def keys(self) -> list[str]:
        return [self.change.key]


class Glimpse(NamedTuple):
    rows: list[Row]
    total: int


class Remark(NamedTuple):
    at: datetime
    decision: Decision | None = None
    comment: Comment | None = None
    about: str = ""


def title_of(key: str) -> str:
    """Return a change's title from its key alone, as a comment outlives its change."""
    return str(Cell.from_key(key)) if "|" in key and ":" not in key else setting_title(key)


class Reading:
    def __init__(
        self, member: Membership, proposal: Proposal, query: QueryDict, marked: dict[str, str]
    ) -> None:
        self.member, self.proposal, self.query = member, proposal, query
        entries = proposal.entries()
        self.changes = {entry.change.key: entry.change for entry in entries}
        self.is_open = proposal.status in OPEN
        self.is_submitted = proposal.status == Status.SUBMITTED
        self.is_unsubmitted = proposal.status in (Status.DRAFT, Status.RETURNED)
        signed = proposal.batch(entries)
        self.seen = proposal.digest(signed)
        self.marked = {
            k: why for k, why in marked.items() if k in self.changes and self.is_submitted
        }
        self.struck = {e.change.key: e.struck for e in entries if e.struck} | self.marked
        # The page shows what would be signed, so a marked strike is already left out.
        kept = [change for key, change in self.changes.items() if key not in self.struck]
        self.batch = replace(signed, changes=kept)
        self.before, self.after = proposal_contents(proposal, self.batch)
        self.comparison = Comparison(self.before, self.after, query)
        self.conflicts = stale_changes(self.before, self.batch) if self.is_open else []
        self.blockers = [conflict.message for conflict in self.conflicts if not conflict.key]
        self.has_answers = (
            self.is_open or proposal.status == Status.PUBLISHED
        ) and not self.blockers
        asked = query.get("list", "")
        default = "" if self.has_answers else "changes"
        self.list = asked if asked in LISTS else default

    @cached_property
    def rights(self) -> ProposalRights:
        return ProposalRights(self.member, self.proposal)

    @cached_property
    def can(self) -> dict[str, bool]:
        """What the page offers: the person's rights, where there is something to use them on."""
        offered = {name: getattr(self.rights, name) for name in _OFFERED}
        return offered | {"strike": self.rights.strike and len(self.changes) > 1}

    @property
    def is_own_work(self) -> bool:
        return self.rights.is_own_work

    @property
    def comments_open(self) -> bool:
        return self.rights.comments_are_open()

    @property
    def needs_second_person(self) -> bool:
        return self.rights.needs_second_person

    @property
    def can_be_signed(self) -> bool:
        return not (self.needs_second_person or self.comments_open or self.conflicts)

    @property
    def previous(self) -> Content | None:
        """None before a system's first plan."""
        return None if self.comparison.is_first else self.before

    @property
    def is_browsing(self) -> bool:
        """Paging or filtering, where the checks of a large proposal would only slow each step."""
        return self.has_answers and (
            bool(self.list) or self.comparison.is_filtered or "page" in self.query
        )

    @cached_property
    def brief(self) -> Brief:
        differences = self.comparison.differences if self.has_answers else []
        return Brief(self.proposal, self.batch, (self.before, self.after), differences)

    @property
    def title(self) -> str:
        return self.brief.title if self.has_answers else self.proposal.title

    @property
    def report(self) -> Report:
        return self.brief.report

    @property
    def holds_something(self) -> bool:
        return bool(self.changes or self.batch.additions)

    @cached_property
    def additions(self) -> list[tuple[str, list[str]]]:
        return entries_brought(self.batch.additions) if self.batch.additions else []

    @cached_property
    def shown_on(self) -> str:
        return starting_point(self.proposal)

    @property
    def can_sign_own(self) -> bool:
        return self.rights.sign_own and self.holds_something and not self.conflicts

    @property
    def can_schedule(self) -> bool:
        """A first plan and an amendment have times of their own, which publishing asks for."""
        is_special = self.comparison.is_first or self.proposal.amends_id or is_surge(self.proposal)
        return self.can_sign_own and not is_special

    @property
    def list_name(self) -> str:
        return _LIST_NAMES[self.list]

    @cached_property
    def bases(self) -> dict[str, Plan | None]:
        """The two plans that a draft can start from. They differ only while one is scheduled."""
        system = self.member.system
        return {"last": base_plan(system), "in_force": base_plan(system, urgent=True)}

    @cached_property
    def plans(self) -> list[Plan]:
        return list(self.proposal.plans.filter(withdrawn_at=None).order_by("number"))

    @cached_property
    def letters(self) -> list[Attachment]:
        return list(self.proposal.attachments.filter(removed=False).defer("content").order_by("pk"))

    @cached_property
    def table_import(self) -> Import | None:
        return Import.objects.filter(proposal=self.proposal).defer("content").first()

    @cached_property
    def collisions(self) -> list[Conflict]:
        """With other proposals on their way to a plan. `proposal` is the other one's number."""
        waiting = Proposal.objects.visible_to(self.member).exclude(pk=self.proposal.pk)
        waiting = waiting.filter(status__in=[Status.SUBMITTED, Status.APPROVED])
        # A surge never shares a plan with another proposal.
        if not self.is_open or is_surge(self.proposal):
            return []
        others = list(waiting.exclude(order__is_surge=True).select_related("edition"))
        entries = load_entries(others)
        return [
            conflict._replace(proposal=other.number)
            for other in others
            for conflict in collisions([self.batch, other.batch(entries[other.pk])])
        ]

    # The discussion

    @cached_property
    def comments(self) -> list[Comment]:
        return list(self.proposal.comments.select_related("by__user", "by__agency"))

    @cached_property
    def _comment_counts(self) -> Counter[str]:
        return Counter(comment.key for comment in self.comments)

    @cached_property
    def decisions(self) -> list[Decision]:
        return list(self.proposal.decisions.all())

    @cached_property
    def latest(self) -> dict[str, Decision]:
        return {decision.kind: decision for decision in self.decisions}

    @property
    def refusal(self) -> Decision | None:
        """The decision that returned or rejected it."""
        return self.latest.get(self.proposal.status)

    @property
    def advice_is_outdated(self) -> bool:
        """Strikes are the director's, so a decided proposal is judged as it was submitted."""
        now = self.seen if self.is_unsubmitted else self.latest[Decision.Kind.SUBMITTED].digest
        return self.latest[Decision.Kind.RECOMMENDED].digest != now

    @property
    def remarks(self) -> list[Remark]:
        said = [Remark(c.at, comment=c, about=c.key and title_of(c.key)) for c in self.comments]
        signed = [Remark(decision.at, decision) for decision in self.decisions]
        return sorted([*signed, *said], key=lambda remark: remark.at)

    # The changes

    @cached_property
    def _causes(self) -> Causes:
        return Causes(self.before, self.after, self.batch.changes)

    @cached_property
    def answers(self) -> Comparison:
        """The comparison, with each line of its page tied to the changes behind it."""
        for line in self.comparison.lines:
            line.keys = self._causes.of_line(line.group)
            line.comments = sum(self._comment_counts[key] for key in line.keys)
        return self.comparison

    @cached_property
    def _lists(self) -> dict[str, list[Change]]:
        """The changes of each list but "changes", which holds them all."""
        standing = self.batch.changes
        stale = {conflict.key for conflict in self.conflicts}
        return {
            "settings": in_order(c for c in standing if not isinstance(c, RuleChange)),
            "quiet": in_order(self._quiet()),
            "stale": in_order(self.changes[key] for key in stale if key in self.changes),
            "struck": in_order(self.changes[key] for key in self.struck),
        }

    def _quiet(self) -> list[Change]:
        """Return the rules that alter no answer today."""
        if not self.has_answers:
            return []
        differences = self.comparison.differences
        if self.comparison.is_first:
            answering = {d.after.rule.cell for d in differences if d.after.rule}
            rules = (c for c in self.batch.changes if isinstance(c, RuleChange))
            return [c for c in rules if c.cell not in answering and c.after != FOLLOW]
        effective = self._causes.of_all(differences)
        return [
            c for c in self.batch.changes if isinstance(c, RuleChange) and c.key not in effective
        ]

    @cached_property
    def glimpses(self) -> dict[str, Glimpse]:
        return {
            name: Glimpse(self.rows(found if name == "settings" else found[:_GLIMPSE]), len(found))
            for name, found in self._lists.items()
            if found
        }

    @cached_property
    def list_page(self) -> Page:
        is_all = self.list == "changes"
        listed = in_order(self.changes.values()) if is_all else self._lists[self.list]
        found = [change for change in listed if self._matches(change)]
        return Paginator(found, PER_PAGE).get_page(self.query.get("page"))

    @property
    def list_rows(self) -> list[Row]:
        return self.rows(list(self.list_page))

    def _matches(self, change: Change) -> bool:
        search, who = self.comparison.search, self.comparison.who
        if not isinstance(change, RuleChange):
            return not who and search.text.casefold() in change.title.casefold()
        if who not in ("", change.cell.responder):
            return False
        target = change.cell.target
        code = target.code or Code(target.protocol or 0, target.level, 0)
        return not search.text or search.finds(
            code, " ".join([str(target), *self._wording(change)])
        )

    @cached_property
    def _worded(self) -> Content:
        """Codes mean what they meant in the proposal's own edition, whatever the plan uses now."""
        if self.batch.changes_edition or self.batch.edition == self.after.code_list.name:
            return self.after
        return replace(self.after, code_list=self.proposal.edition.code_list())

    def _wording(self, change: RuleChange) -> Wording:
        target, content = change.cell.target, self._worded
        if target.code:
            other = self.before if self.batch.changes_edition else content
            return Wording.of((target.code,), content, other)
        protocol = content.code_list.protocols.get(target.protocol or 0, "")
        return Wording(protocol, f"Each {LEVELS[target.level]} code without a narrower rule")

    def rows(self, changes: list[Change]) -> list[Row]:
        stale = {conflict.key for conflict in self.conflicts}
        rows = []
        for change in changes:
            row = Row(change, self.struck.get(change.key, ""), self._comment_counts[change.key])
            if isinstance(change, RuleChange):
                row.wording = self._wording(change)
                row.zone = self.after.zones.get(change.cell.zone, change.cell.zone)
                row.before = _shown(change.cell, change.before, self.before)
                row.after = _shown(change.cell, change.after, self.after)
                if change.key in stale:
                    row.now = _shown(change.cell, change.value_in(self.before), self.before)
            else:
                row.setting = setting_view(change, self.after)
                row.before, row.after = row.setting.before, row.setting.after
                if change.key in stale:
                    row.now = change.describe(change.value_in(self.before))
            rows.append(row)
        return rows

    def effect_of(self, keys: set[str]) -> Comparison:
        """Return the answers that these changes alone are behind."""
        effect = Comparison(self.before, self.after, self.query)
        differences = self.comparison.differences if self.has_answers else []
        effect.differences = [d for d in differences if keys & self._causes.of(*d[:3])]
        return effect


def _shown(cell: Cell, value: Value | None, content: Content) -> Answer | str:
    if not isinstance(value, Response):
        return describe_value(value).capitalize()
    priority = content.priorities.get(value.priority)
    return Answer(value, priority.mode if priority else NONE, "plan", Rule(cell, value), None)
