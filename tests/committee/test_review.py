"""The periodic review: its agenda's order, each item's two ways on, and the signed report."""

from datetime import date, timedelta

import pytest
import time_machine
from django.utils import timezone

from plans.actions import decisions, reviews, systems
from plans.actions.findings import accept_findings
from plans.domain.content import digest_of
from plans.domain.errors import OutOfDate, RuncardError
from plans.models import AuditEvent, Plan
from plans.queries.check_report import report_on
from plans.queries.review_agenda import review_agenda
from tests.advice.calls import a_year_of
from tests.committee.test_meetings import pdf_pages
from tests.county import COLD_BLS, HOT, ahead, cell

NEXT = date(2098, 1, 1)


def agenda_of(county):
    return review_agenda(county.system, timezone.now())


def items(county, section):
    return [item for item in agenda_of(county).items if item.section == section]


def signed(county, **given):
    values = {"expected_digest": agenda_of(county).digest, "keep_rest": "Seen"} | given
    return reviews.sign_review(by=county.director, next_review=NEXT, note="All well", **values)


def published(county, proposal):
    """Publish the draft, and return a moment at which it is in force."""
    county.publish(county.approve(decisions.submit(by=county.director, proposal=proposal)))
    return ahead(2)


def test_the_agenda_is_ranked_as_the_director_needs_it(county):
    a_year_of(county, "17A01,400,120")
    county.publish(county.approved({cell("10C01"): COLD_BLS}))
    warnings = report_on(county.system, Plan.objects.in_force(county.system).content).open
    accepted = [each for each in warnings if each.check == "low-acuity-hot"]
    accept_findings(by=county.director, findings=accepted, reason="Parks are far")
    with time_machine.travel(ahead(30)):
        found = agenda_of(county).items
    ranked = list(dict.fromkeys(item.section for item in found))
    assert ranked[:5] == ["under-triage", "changes", "districts", "gaps", "accepted"]
    first = {item.section: item for item in reversed(found)}
    assert first["under-triage"].title == "17A01 Fall, mild"
    assert first["districts"].title == "SOUTH, on 1 code"
    assert "17A03" in " ".join(item.title for item in found if item.section == "gaps")
    assert "Parks are far" in first["accepted"].detail


def test_a_change_older_than_a_year_is_not_on_it(county):
    county.publish(county.approved({cell("10C01"): COLD_BLS}))
    with time_machine.travel(ahead(0) + timedelta(days=400)):
        assert items(county, "changes") == []


def test_without_outcomes_it_does_not_claim_that_there_is_no_under_triage(county):
    assert agenda_of(county).if_none("under-triage").startswith("Not known")


def test_san_joaquins_five_hot_districts_are_named(san_joaquin):
    found = items(san_joaquin, "districts")
    assert len({item.finding.responder for item in found if len(item.codes) > 50}) == 5


def test_drafting_under_triage_raises_the_code_and_stays_in_the_report(county):
    a_year_of(county, "17A01,400,120")
    [item] = items(county, "under-triage")
    proposal = reviews.draft_item(by=county.director, key=item.key)
    assert reviews.draft_item(by=county.director, key=item.key) == proposal
    at = published(county, proposal)
    answer = county.answer("17A01", at=at)
    assert (answer.mode, answer.response.care) == ("hot", ("ALS",))
    [reported] = signed(county).read()["sections"][0]["items"]
    assert f"proposal {proposal.number} (published)" in reported["outcome"]


def test_drafting_a_hot_district_turns_only_that_district_cold(county):
    [item] = items(county, "districts")
    at = published(county, reviews.draft_item(by=county.director, key=item.key))
    modes = [county.answer(code, "SOUTH", at=at).mode for code in ("10A01", "10D01")]
    assert modes == ["cold", "hot"]
    assert county.answer("10A01", "NORTH", at=at).mode == "none"


def test_a_district_stays_hot_beside_a_hot_ambulance_in_the_same_level(county):
    rules = {cell("17A"): COLD_BLS, cell("17A", "NORTH"): HOT}
    county.publish(county.approved(rules))
    with time_machine.travel(ahead(2)):
        [item] = [each for each in items(county, "districts") if each.finding.responder == "NORTH"]
        at = published(county, reviews.draft_item(by=county.director, key=item.key))
    modes = [county.answer(code, "NORTH", at=at).mode for code in ("17A01", "17A02", "17A02P")]
    assert modes == ["cold", "cold", "hot"]


def test_a_district_that_files_its_own_plan_is_asked_instead(county):
    systems.change_settings(by=county.director, district_mode="filing")
    [item] = items(county, "districts")
    assert reviews.draft_item(by=county.director, key=item.key) is None
    assert county.other_district.notices.filter(subject__icontains="no lights and siren").exists()
    assert "asked to file" in items(county, "districts")[0].decision.outcome


def test_drafting_last_years_change_undoes_it(county):
    county.publish(county.approved({cell("10C01"): COLD_BLS}))
    with time_machine.travel(ahead(30)):
        [item] = items(county, "changes")
        proposal = reviews.draft_item(by=county.director, key=item.key)
    assert [entry.change.after.priority for entry in proposal.entries()] == ["Hot"]


def test_a_withdrawn_draft_leaves_its_item_undecided(county):
    item = items(county, "gaps")[0]
    proposal = reviews.draft_item(by=county.director, key=item.key)
    decisions.withdraw_proposal(by=county.director, proposal=proposal)
    assert items(county, "gaps")[0].decision is None


def test_keeping_needs_a_reason(county):
    with pytest.raises(RuncardError, match="reason"):
        reviews.keep_item(by=county.director, key=items(county, "gaps")[0].key, reason=" ")


def test_nothing_is_signed_while_an_item_is_undecided(county):
    with pytest.raises(RuncardError, match="not decided"):
        signed(county, keep_rest="")
    assert not county.system.review_reports.exists()


def test_nothing_is_signed_that_the_director_has_not_seen(county):
    seen = agenda_of(county).digest
    a_year_of(county, "17A01,400,120")
    with pytest.raises(OutOfDate):
        signed(county, expected_digest=seen)


def test_the_report_holds_each_decision_and_moves_the_review_date(county, signed_in):
    [item] = items(county, "districts")
    reviews.keep_item(by=county.director, key=item.key, reason="Their ambulance is far")
    report = signed(county)
    assert Plan.objects.in_force(county.system).next_review() == NEXT
    assert digest_of(report.document) in AuditEvent.objects.get(action="review.signed").details
    pdf = signed_in(county.reviewer).get(f"{report.get_absolute_url()}pdf/").content
    text = " ".join(pdf_pages(pdf))
    assert all(words in text for words in ("Kept: Their ambulance is far", "All well", "Director"))
    assert agenda_of(county).undecided == agenda_of(county).items
