"""A committee's packet: the meeting's agenda, then each proposal's brief."""

from collections.abc import Iterator

from django.utils import timezone
from reportlab.platypus import Flowable, PageBreak

from plans.domain.times import show_date
from plans.exporting import paper
from plans.exporting.brief import brief_flowables
from plans.models.meetings import Meeting, MeetingItem


def packet_pdf(meeting: Meeting) -> bytes:
    system = meeting.system
    return paper.build_pdf(
        lambda: _story(meeting, meeting.agenda()),
        title=str(meeting),
        author=system.name,
        made_at=timezone.now().astimezone(system.tz),
        margins=paper.Margins(system.name, show_date(meeting.day), meeting.committee),
    )


def _story(meeting: Meeting, agenda: list[MeetingItem]) -> Iterator[Flowable]:
    yield paper.paragraph(meeting.committee, paper.TITLE)
    yield paper.paragraph(f"Meeting of {show_date(meeting.day)}")
    yield from paper.heading("Agenda")
    yield from _agenda(agenda)
    if meeting.held:
        yield from paper.heading("Who attended")
        yield paper.paragraph(meeting.attendees)
        yield from paper.heading("Minutes")
        yield paper.paragraph(meeting.minutes or "None were recorded.")
    for item in agenda:
        yield PageBreak()
        yield paper.Bookmark(_name(item))
        yield from brief_flowables(item.proposal)


def _agenda(agenda: list[MeetingItem]) -> Iterator[Flowable]:
    if not agenda:
        yield paper.paragraph("No proposals.")
        return
    rows = [
        [
            paper.Cell(str(item.proposal), bold=True),
            paper.Cell(str(item.proposal.agency or "The EMS agency")),
            paper.Cell(_state(item)),
            # Left blank, there is room to write in the meeting.
            paper.Cell(item.recommendation or "\n\n"),
        ]
        for item in agenda
    ]
    header = paper.header_row(["Proposal", "From", "Status", "Recommendation"])
    yield paper.grid([header, *rows], [5, 2.5, 2, 5], size=9)
    yield from paper.heading("Briefs")
    for item in agenda:
        yield paper.ContentsLine([_name(item)], paper.PORTRAIT_WIDTH / 2)


def _state(item: MeetingItem) -> str:
    if item.edited_since:
        return f"{item.proposal.state}; edited since the agenda was set"
    return item.proposal.state


def _name(item: MeetingItem) -> str:
    return f"Proposal {item.proposal.number}"
