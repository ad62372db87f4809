"""The brief, the cover note and the bulletin, read back from their PDFs."""

import io

import pdfplumber
import pytest
from django.core.management import CommandError, call_command

from plans.actions import orders, temporary_plans
from plans.domain.responses import Response
from plans.exporting.brief import cover_note_pdf
from plans.exporting.bulletin import bulletin_pdf
from plans.models import Plan
from tests.county import CODES, COLD_BLS, ahead, cell
from tests.orders.test_actions import CHEST


def read(data):
    """Return the number of pages, and the text."""
    with pdfplumber.open(io.BytesIO(data)) as pdf:
        return len(pdf.pages), " ".join(" ".join(p.extract_text() for p in pdf.pages).split())


def many_kinds(county, rationale):
    """Submit a change in which no two cells are alike."""
    places = [
        cell(str(code), responder, zone)
        for code in CODES.determinants
        for responder in ("ambulance", "first-response", "NORTH", "SOUTH")
        for zone in ("rural", "urban")
    ]
    values = {each: Response("Cold", note=f"Note {n} " * 20) for n, each in enumerate(places)}
    return county.submitted(values, rationale=rationale)


def test_the_brief_says_what_is_asked_why_and_what_falls_short(county, signed_in):
    proposal = orders.submit_order(by=county.staff, order=CHEST, rationale="Fewer <b>crashes</b>")
    pages, text = read(
        signed_in(county.reviewer).get(f"{proposal.get_absolute_url()}brief.pdf").content
    )
    assert pages == 1
    for words in (
        "Submitted, not signed",
        "Fewer <b>crashes</b>",
        "Still hot SOUTH on 1 code",
        "10C01: Chest, middling",
        "Nobody new is sent",
        "would get a hot response is not known",
        "New warnings",
    ):
        assert words in text


@pytest.mark.parametrize("count", [1, 4, 14])
def test_the_command_never_writes_more_than_two_pages(county, tmp_path, count):
    large = many_kinds(county, "A long reason. " * 300)
    numbers = [
        large.number,
        *(county.submitted({cell("10D01"): COLD_BLS}).number for _ in range(count - 1)),
    ]
    call_command("brief", "county", *map(str, numbers), "--output", str(tmp_path / "brief.pdf"))
    pages, text = read((tmp_path / "brief.pdf").read_bytes())
    assert pages <= 2
    assert all(f"Proposal {n}:" in text or f" {n}. Ambulance" in text for n in numbers)


@pytest.mark.parametrize(
    ("number", "file", "message"),
    [("99", "brief.pdf", "has no proposal 99"), ("1", "no/brief.pdf", "cannot be written")],
)
def test_the_command_refuses_bad_input(county, tmp_path, number, file, message):
    with pytest.raises(CommandError, match=message) as refusal:
        call_command("brief", "county", number, "--output", str(tmp_path / file))
    assert (refusal.value.returncode, list(tmp_path.iterdir())) == (2, [])


def test_a_large_plans_bulletin_is_one_page_and_says_that_there_is_more(county):
    plan = county.publish(county.approve(many_kinds(county, "A long reason. " * 300)))
    pages, text = read(bulletin_pdf(plan))
    assert (pages, "more kinds of change" in text) == (1, True)
    assert read(cover_note_pdf(plan))[0] <= 2


def test_the_bulletin_tells_crews_what_changes_and_when(county):
    plan = county.publish(county.approved({cell("10D01"): COLD_BLS}), at=ahead(1), until=ahead(2))
    _, text = read(bulletin_pdf(plan))
    for words in (
        "To Crews of Ambulance",
        "is temporary",
        "10D01: Chest, worst Hot, ALS Cold, BLS",
    ):
        assert words in text
    assert cover_note_pdf(plan) == cover_note_pdf(plan)


def test_the_end_of_a_temporary_plan_is_told_as_a_change_back(county, time_machine):
    plan = county.publish(county.approved({cell("10D01"): COLD_BLS}), at=ahead(1), until=ahead(5))
    time_machine.move_to(ahead(2))
    ended = temporary_plans.end_temporary(by=county.director, plan=plan)
    assert "10D01: Chest, worst Cold, BLS Hot, ALS" in read(bulletin_pdf(ended))[1]


def test_a_first_plans_cover_note_counts_its_answers(county):
    _, text = read(cover_note_pdf(Plan.objects.get()))
    assert "A first plan" in text and "With deviations of their own: NORTH, SOUTH" in text
