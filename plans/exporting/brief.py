"""The brief on paper: for the director and the committee, and as a plan's cover note to CAD."""

import re
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from functools import partial
from typing import NamedTuple

from django.utils.text import capfirst
from reportlab.lib.styles import ParagraphStyle
from reportlab.platypus import Flowable, Spacer

from plans.domain.code_lists import CodeList
from plans.domain.codes import shorten
from plans.domain.document import Approval
from plans.domain.orders.wording import Family, counted, families, zones_in_words
from plans.domain.resolution import Answer
from plans.domain.text import join_truncated
from plans.domain.times import show_instant
from plans.exporting.appendix import COLORS, HAND_OFF_COLORS
from plans.exporting.paper import (
    BODY,
    HEADING,
    SMALL,
    Cell,
    Margins,
    build_pdf,
    grid,
    header_row,
    paragraph,
)
from plans.models import Plan, Proposal
from plans.models.proposals import Status
from plans.queries.brief import Brief, ChangeBrief, PlanBrief, Shift

LABEL = ParagraphStyle(
    "label", HEADING, fontSize=10, leading=13, spaceBefore=7, spaceAfter=1, keepWithNext=True
)
TEXT = ParagraphStyle("text", BODY, fontSize=9, leading=12, spaceAfter=2)
_PAGE = re.compile(rb"/Type /Page\b")


class Detail(NamedTuple):
    """How much a brief spells out before it counts the rest."""

    rows: int
    lines: int
    characters: int


DETAILS = (
    Detail(16, 8, 1500),
    Detail(10, 5, 800),
    Detail(6, 3, 400),
    Detail(3, 2, 250),
    Detail(1, 1, 120),
)


def within(pages: int, attempts: Iterator[bytes]) -> bytes:
    """Return the first PDF that has no more than so many pages. The last attempt must fit."""
    data = b""
    for data in attempts:
        if len(_PAGE.findall(data)) <= pages:
            break
    return data


def section(label: str, lines: Sequence[str], detail: Detail) -> list[Flowable]:
    """Return a label and its lines, or nothing where there is nothing to say."""
    said = [line for line in lines if line]
    if not said:
        return []
    shown = [shorten(line, detail.characters) for line in said[: detail.lines]]
    if len(said) > detail.lines:
        shown.append(f"And {len(said) - detail.lines:,} more, shown in Runcard.")
    return [paragraph(label, LABEL), *(paragraph(line, TEXT) for line in shown)]


def _answer_cell(answer: Answer, other: Answer, detail: Detail) -> Cell:
    words = f"{answer.label}\n({answer.mode_words}{'' if answer.covered else ', by the fallback'})"
    if answer.covered and answer.response.note and answer.response.note != other.response.note:
        words += f"\nNote: {shorten(answer.response.note, detail.characters // 4)}"
    is_handed_off = answer.handed_to and not answer.is_sent
    return Cell(words, False, *(HAND_OFF_COLORS if is_handed_off else COLORS[answer.mode]))


def _about(family: Family, code_list: CodeList) -> str:
    code = family.codes[0] if len(family.codes) == 1 else family.codes[0].determinant
    protocol = code_list.protocols.get(code.protocol, "")
    if code.is_override_code:
        return f"{protocol}, the call-taker's override".removeprefix(", ")
    return shorten(code_list.descriptor(code) or protocol, 70)


def _calls_cell(brief: ChangeBrief, shift: Shift, detail: Detail) -> str:
    """Return a line for each determinant, with what it means."""
    lines = [
        f"{capfirst(family.label)}: {_about(family, brief.after.code_list)}".removesuffix(": ")
        for family in families(shift.codes, brief.after)
    ]
    if zones := zones_in_words(shift.zones, brief.after):
        return f"Only{zones}:\n{join_truncated(lines, detail.lines, chr(10))}"
    return join_truncated(lines, detail.lines, "\n")


def _who_cell(shift: Shift) -> Cell:
    if not shift.followers:
        return Cell(shift.named, bold=True)
    return Cell(
        f"{shift.named}, and where they follow it: {join_truncated(shift.followers, 12)}", bold=True
    )


def changes(brief: ChangeBrief, detail: Detail, label: str = "What changes") -> list[Flowable]:
    """Return who goes from what to what on which calls, and what stays."""
    if brief.is_first:
        return section(label, brief.first_plan, detail._replace(lines=4))
    shown = brief.shown(detail.rows)
    rows: list[Sequence[Cell | str]] = [header_row(["Who", "Calls", "Before", "After"])]
    for shift, _ in shown.shifts:
        before = _answer_cell(shift.before, shift.after, detail)
        after = _answer_cell(shift.after, shift.before, detail)
        rows.append([_who_cell(shift), _calls_cell(brief, shift, detail), before, after])
    story: list[Flowable] = []
    if shown.shifts:
        heading = f"{label}: {counted(brief.code_count, 'code')}"
        story += [paragraph(heading, LABEL), grid(rows, [17, 45, 19, 19], size=8)]
    if shown.left:
        story.append(paragraph(f"And {shown.left}, shown in Runcard.", SMALL))
    return [*story, *section("What does not", [brief.unchanged], detail._replace(characters=400))]


def _effect(brief: ChangeBrief, detail: Detail) -> list[Flowable]:
    effect = brief.effect
    patients = f"{effect.critical} {effect.source}"
    return [
        *section("Runs", [". ".join(effect.runs)], detail),
        *section("Critical patients", [patients], detail._replace(characters=600)),
    ]


def _standing(proposal: Proposal) -> str:
    by = f"By {proposal.author}" + (f" for {proposal.agency.name}" if proposal.agency else "")
    signature = proposal.approval
    if signature and proposal.status in (Status.APPROVED, Status.PUBLISHED):
        when = show_instant(signature.at, proposal.system.tz)
        signed = f"{signature.get_kind_display()} by {signature.name}, {when}"
        return f"{by}. {signed}{' (their own change)' if signature.self_approved else ''}."
    return f"{by}. {proposal.state}, not signed."


def _story(brief: Brief, detail: Detail) -> list[Flowable]:
    proposal, compliance = brief.proposal, brief.compliance
    story: list[Flowable] = [
        paragraph(f"Proposal {proposal.number}: {brief.title}".removesuffix(": "), HEADING),
        paragraph(_standing(proposal), SMALL),
    ]
    if brief.asked_beside_title:
        story += section("What is asked", [brief.asked], detail._replace(characters=400))
    why = proposal.rationale or "No reason is given yet."
    story += section(f"Why (basis: {proposal.get_basis_display()})", [why], detail)
    if since := brief.since_returned:
        story += section("Since it was returned", since.lines or ["Nothing has changed."], detail)
    if brief.obstacles:
        return [*story, *section("It cannot go on as it is", brief.obstacles, detail)]
    if brief.is_dropped:
        return story
    if compliance:
        story += section(compliance.heading, compliance.lines, detail)
    story += section("Beyond the order", [brief.beyond_order], detail)
    story += changes(brief, detail)
    story += section("For the whole plan", [*brief.settings, *brief.additions], detail)
    story += _effect(brief, detail)
    if brief.is_open:
        story += section("New warnings", brief.warning_lines or ["None."], detail)
    return story


def _stories(briefs: Sequence[Brief], detail: Detail) -> list[Flowable]:
    return [part for brief in briefs for part in _story(brief, detail)]


def brief_flowables(proposal: Proposal) -> list[Flowable]:
    """Return one proposal's brief, about a page long, for a larger document."""
    return _story(Brief(proposal), DETAILS[2])


def brief_pdf(proposals: Sequence[Proposal], made_at: datetime) -> bytes:
    """Return the brief of one system's proposals, on at most two pages."""
    system, briefs = proposals[0].system, [Brief(proposal) for proposal in proposals]
    numbers = join_truncated([proposal.number for proposal in proposals])
    title = f"Brief of {'proposals' if len(proposals) > 1 else 'proposal'} {numbers}"
    is_signed = all(p.status in (Status.APPROVED, Status.PUBLISHED) for p in proposals)
    made = f"As of {show_instant(made_at, system.tz)}"
    margins = Margins(f"{system.name} · {title}", "" if is_signed else "Not signed", made)

    def build(story: Callable[[], list[Flowable]]) -> bytes:
        local = made_at.astimezone(system.tz)
        return build_pdf(story, title=title, author=system.name, made_at=local, margins=margins)

    def attempts() -> Iterator[bytes]:
        for detail in DETAILS:
            yield build(partial(_stories, briefs, detail))
        yield build(partial(_overview, briefs))

    return within(2, attempts())


def _overview(briefs: Sequence[Brief]) -> list[Flowable]:
    """Return a line for each of more proposals than two pages can describe."""
    lines = [f"{b.proposal.number}. {shorten(b.title, 110)} ({b.proposal.state})" for b in briefs]
    return [
        paragraph(f"{len(briefs):,} proposals", HEADING),
        paragraph("These are too many for one brief. Print each one's own to decide on it.", TEXT),
        *section("What is asked", lines, Detail(0, 40, 160)),
    ]


def reasons(approvals: Sequence[Approval]) -> list[str]:
    return [f"{each.title}. {each.rationale}" for each in approvals]


def plan_pdf(brief: PlanBrief, title: str, story: Callable[[], list[Flowable]]) -> bytes:
    """Return a paper about a plan. A plan that will not start says so on every page."""
    document, plan = brief.document, brief.plan
    state = "WITHDRAWN: it does not take effect" if plan.withdrawn_at else ""
    return build_pdf(
        story,
        title=title,
        author=document.system_name,
        made_at=document.published_at,
        margins=Margins(
            f"{document.system_name} · {title}", state, f"Fingerprint {plan.digest[:16]}"
        ),
    )


def _cover_story(brief: PlanBrief, detail: Detail) -> list[Flowable]:
    signed = [
        f"Proposal {each.number}: {'acknowledged' if each.filed else 'approved'} by "
        f"{each.approved_by}, {show_instant(each.approved_at, brief.system.tz)}."
        for each in brief.approvals
    ]
    load = "Load the plan before it starts, and confirm that in Runcard."
    return [
        paragraph(f"Cover note: {str(brief.plan).lower()}", HEADING),
        paragraph(f"{brief.period} {load}", BODY),
        *section("What is asked, and why", reasons(brief.approvals), detail),
        *changes(brief, detail),
        *section("For the whole plan", brief.settings, detail),
        *section("Signed", signed, detail),
        Spacer(0, 6),
        paragraph("This is a summary. Key CAD from the export or its change list.", SMALL),
    ]


def cover_note_pdf(plan: Plan) -> bytes:
    """Return a plan's brief for CAD, on at most two pages. It holds nothing from call records."""
    brief, title = PlanBrief(plan), f"Cover note for plan {plan.number}"
    stories = (partial(_cover_story, brief, detail) for detail in DETAILS)
    return within(2, (plan_pdf(brief, title, story) for story in stories))
