"""A meeting from its agenda to its minutes, and what its proposals then show."""

import io
from datetime import date

import pdfplumber
import pytest

from plans.actions import decisions, drafts, meetings
from plans.actions.optimistic_locking import version_of
from plans.domain.errors import NotAllowed, OutOfDate, RuncardError
from plans.models import Decision
from tests.county import COLD, HOT, ahead, cell, make_county

DAY = date(2025, 6, 3)


def pdf_pages(content):
    with pdfplumber.open(io.BytesIO(content)) as pdf:
        return [" ".join(page.extract_text().split()) for page in pdf.pages]


@pytest.fixture
def waiting(county):
    return [
        county.submitted({cell("10C01"): COLD}, rationale="Few are critical"),
        county.submitted({cell("17A01", "NORTH"): HOT}, by=county.district, rationale="Long roads"),
    ]


def called(county, *proposals):
    numbers = [proposal.number for proposal in proposals]
    return meetings.call_meeting(by=county.staff, committee="Steering", day=DAY, proposals=numbers)


def recorded(county, meeting, recommendations, **given):
    values = {"day": DAY, "attendees": "The chair", "minutes": "All agreed"} | given
    values.setdefault("expected_version", version_of(meeting))
    return meetings.record_meeting(
        by=county.reviewer, meeting=meeting, recommendations=recommendations, **values
    )


def test_the_packet_has_the_agenda_and_only_the_proposals_picked(county, waiting, signed_in):
    client, (picked, _) = signed_in(county.reviewer), waiting
    agenda = {"version": 0, "committee": "Steering", "day": DAY, "proposals": [picked.number]}
    page = client.post("/s/county/meetings/new/", agenda)["Location"]
    cover, *briefs = pdf_pages(client.get(f"{page}packet/").content)
    assert "Meeting of Jun 3, 2025" in cover
    assert "Few are critical" in briefs[0]
    assert "Long roads" not in " ".join(briefs)


def test_the_minutes_show_on_each_proposal(county, waiting, signed_in):
    meeting, (first, second) = called(county, *waiting), waiting
    minutes = {
        "version": version_of(meeting),
        "day": DAY,
        "attendees": "The chair",
        "minutes": "A long talk",
        f"on_{first.number}": "Adopt it",
    }
    signed_in(county.reviewer).post(f"{meeting.get_absolute_url()}minutes/", minutes)
    director = signed_in(county.director)
    page = director.get(first.get_absolute_url()).text
    assert all(text in page for text in ("Jun 3, 2025", "Adopt it", "The chair", "A long talk"))
    assert "It made no recommendation" in director.get(second.get_absolute_url()).text


def test_advice_on_an_earlier_version_is_not_put_beside_the_signature(county, waiting):
    meeting, (edited, same) = called(county, *waiting), waiting
    drafts.edit_cells(by=county.staff, proposal=edited, values={cell("10D01"): COLD})
    decisions.submit(by=county.staff, proposal=edited)
    recorded(county, meeting, {edited.number: "Adopt it", same.number: "Adopt it"})
    advised = Decision.objects.filter(kind=Decision.Kind.RECOMMENDED)
    assert [decision.proposal for decision in advised] == [same]
    assert [item.edited_since for item in meeting.agenda()] == [True, False]


def test_a_draft_cannot_be_put_on_an_agenda(county):
    with pytest.raises(OutOfDate, match="no longer waiting"):
        called(county, county.draft({cell("10C01"): COLD}))
    assert not county.system.meetings.exists()


def test_two_people_cannot_overwrite_each_others_minutes(county, waiting):
    meeting = called(county, *waiting)
    opened = version_of(meeting)
    recorded(county, meeting, {})
    with pytest.raises(OutOfDate, match="Someone changed"):
        recorded(county, meeting, {}, minutes="Mine", expected_version=opened)
    meeting.refresh_from_db()
    assert meeting.minutes == "All agreed"


def test_a_meeting_that_was_held_keeps_its_agenda(county, waiting):
    meeting = recorded(county, called(county, *waiting), {})
    with pytest.raises(RuncardError, match="has been held"):
        meetings.cancel_meeting(
            by=county.staff, meeting=meeting, expected_version=version_of(meeting)
        )


def test_minutes_are_not_taken_for_a_day_to_come(county, waiting):
    with pytest.raises(RuncardError, match="still to come"):
        recorded(county, called(county, *waiting), {}, day=ahead(3).date())


def test_a_proposal_taken_off_the_agenda_no_longer_shows_the_meeting(county, waiting, signed_in):
    meeting, (kept, dropped) = called(county, *waiting), waiting
    meetings.change_agenda(
        by=county.staff,
        meeting=meeting,
        expected_version=version_of(meeting),
        committee="Steering",
        day=DAY,
        proposals=[kept.number],
    )
    client, link = signed_in(county.director), meeting.get_absolute_url()
    assert link in client.get(kept.get_absolute_url()).text
    assert link not in client.get(dropped.get_absolute_url()).text


def test_only_the_district_concerned_is_told(county, waiting):
    called(county, *waiting)
    assert county.district.notices.filter(subject__contains="Steering").exists()
    assert not county.other_district.notices.filter(subject__contains="Steering").exists()


def test_another_systems_meeting_is_refused(county, waiting):
    with pytest.raises(NotAllowed):
        recorded(make_county("other"), called(county, *waiting), {})
