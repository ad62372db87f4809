"""The agenda of a periodic review: what deserves a second look, with patients' risks first."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import NamedTuple

from agencies.models import System
from plans.domain.checks import CHECKS, Finding
from plans.domain.codes import Code
from plans.domain.content import digest_of
from plans.domain.text import join_truncated
from plans.domain.times import show_date
from plans.models import Plan, Proposal
from plans.models.calls import CallHistory, call_history
from plans.models.proposals import Status
from plans.models.reviews import ReviewDecision
from plans.queries.check_report import report_on
from plans.queries.draft_content import base_plan
from plans.queries.evidence import under_triage
from plans.queries.follow_ups import changes_with_results
from plans.queries.orders import districts_file

UNDER_TRIAGE, CHANGES, DISTRICTS = "under-triage", "changes", "districts"
GAPS, ACCEPTED, WARNINGS = "gaps", "accepted", "warnings"


class Section(NamedTuple):
    title: str
    if_none: str
    # The words on the button that drafts a change.
    remedy: str


SECTIONS = {
    UNDER_TRIAGE: Section(
        "Possible under-triage",
        "No code that is cold, BLS or unsent has reached your threshold of critical patients.",
        "Draft the upgrade",
    ),
    CHANGES: Section(
        "Last year's changes and their results",
        "No response has changed in the last twelve months.",
        "Undo this change",
    ),
    DISTRICTS: Section(
        "Districts that go hot where the ambulance does not",
        "No district does.",
        "Draft no lights and siren",
    ),
    GAPS: Section("Gaps", "The table covers every code.", "Draft a response"),
    ACCEPTED: Section("Accepted warnings", "No warning has been accepted.", "Draft a change"),
    WARNINGS: Section("Other warnings", "There are no other warnings.", "Draft a change"),
}
_SECTION_OF_CHECK = {"district-hotter": DISTRICTS, "gap": GAPS, "no-override-codes": GAPS}
_NO_OUTCOMES = "Not known: no calls with patients' outcomes have been uploaded."
_YEAR = timedelta(days=366)


@dataclass(frozen=True)
class AgendaItem:
    # Changes when the item's cells do, so that an old decision no longer settles it.
    key: str
    section: str
    title: str
    detail: str
    codes: tuple[Code, ...] = ()
    finding: Finding | None = None
    # The published change that it is about.
    proposal: Proposal | None = None
    decision: ReviewDecision | None = None
    # True where the remedy is a district's own to file.
    asks_district: bool = False

    @property
    def remedy(self) -> str:
        if self.asks_district:
            return "Ask the district"
        return SECTIONS[self.section].remedy

    @property
    def only_code(self) -> str:
        return str(self.codes[0]) if len(self.codes) == 1 else ""


@dataclass(frozen=True)
class Agenda:
    # The regular plan in force, whose review date the report moves.
    plan: Plan
    # The last one scheduled. The items are its own, so that a scheduled remedy counts as made.
    latest_plan: Plan
    items: list[AgendaItem]
    has_outcomes: bool

    @property
    def undecided(self) -> list[AgendaItem]:
        return [item for item in self.items if item.decision is None]

    @property
    def digest(self) -> str:
        shown = [(i.key, i.title, i.detail, i.decision and i.decision.outcome) for i in self.items]
        return digest_of(repr((self.plan.number, shown)))

    @property
    def sections(self) -> list[tuple[str, list[AgendaItem], str]]:
        """Return each section's title, its items, and what to say if it has none."""
        return [
            (section.title, [i for i in self.items if i.section == name], self.if_none(name))
            for name, section in SECTIONS.items()
        ]

    def if_none(self, section: str) -> str:
        if section == UNDER_TRIAGE and not self.has_outcomes:
            return _NO_OUTCOMES
        return SECTIONS[section].if_none


def review_agenda(system: System, now: datetime) -> Agenda:
    """Return the agenda with the decisions made since the last report."""
    plan = Plan.objects.in_force(system, now)
    plan = Plan.objects.of(system).regular().at(now) or plan
    latest = base_plan(system) or plan
    history = call_history(system)
    found = [*_under_triage(system, history), *_changes(system, now), *_findings(system, latest)]
    items = _with_decisions(system, found)
    order = list(SECTIONS)
    items.sort(key=lambda item: order.index(item.section))
    return Agenda(plan, latest, items, has_outcomes=bool(history and history.has_outcomes))


def _key(*parts: object) -> str:
    return digest_of("|".join(map(str, parts)))[:20]


def _under_triage(system: System, history: CallHistory | None) -> Iterator[AgendaItem]:
    for each in under_triage(system):
        title = f"{each.code} {each.descriptor}".strip()
        detail = f"The ambulance is {each.sent}. {each.summary}"
        if history and history.synthetic:
            detail += " These calls are synthetic."
        key = _key(UNDER_TRIAGE, each.code, each.sent)
        yield AgendaItem(key, UNDER_TRIAGE, title, detail, (each.code,))


def _changes(system: System, now: datetime) -> Iterator[AgendaItem]:
    changes = changes_with_results(system, now - _YEAR)
    for change in sorted(changes, key=lambda change: not change.is_downgrade):
        proposal = change.proposal
        day = show_date(change.plan.effective_from.astimezone(system.tz).date())
        kind = "A downgrade" if change.is_downgrade else "A change"
        detail = f"{kind}, in force since {day}. {change.summary}"
        key = _key(CHANGES, proposal.number)
        yield AgendaItem(key, CHANGES, str(proposal), detail, proposal=proposal)


def _findings(system: System, plan: Plan) -> Iterator[AgendaItem]:
    report = report_on(system, plan.content)
    for finding in report.open:
        if finding.check != UNDER_TRIAGE:
            item = _item(finding, _SECTION_OF_CHECK.get(finding.check, WARNINGS))
            yield replace(item, asks_district=item.section == DISTRICTS and districts_file(system))
    for finding, acceptance in report.accepted:
        if finding.check != UNDER_TRIAGE:
            day = show_date(acceptance.at.astimezone(system.tz).date())
            why = f" Accepted by {acceptance.name} on {day}: “{acceptance.reason}”"
            yield _item(finding, ACCEPTED, why)


def _item(finding: Finding, section: str, more: str = "") -> AgendaItem:
    title, detail = CHECKS[finding.check].title, finding.message
    count = len(finding.codes)
    if section == DISTRICTS:
        title = f"{finding.responder}, on {count:,} code{'s' * (count != 1)}"
        detail += f" Codes: {join_truncated(finding.labels, 8)}."
    elif count:
        title += f": {join_truncated(finding.labels, 5)}"
    if finding.zones:
        detail += f" Zones: {', '.join(finding.zones)}."
    return AgendaItem(finding.key, section, title, detail + more, finding.codes, finding)


def _with_decisions(system: System, items: list[AgendaItem]) -> list[AgendaItem]:
    """Give each item its latest decision, and keep those that a drafted change has settled."""
    unsigned = system.review_decisions.filter(report=None).select_related("proposal")
    dropped = (Status.WITHDRAWN, Status.REJECTED)
    decisions = {each.key: each for each in unsigned.exclude(proposal__status__in=dropped)}
    decided = [replace(item, decision=decisions.pop(item.key, None)) for item in items]
    settled = [
        AgendaItem(each.key, each.section, each.title, each.detail, decision=each)
        for each in decisions.values()
        if each.is_change
    ]
    return decided + settled
