"""Planned against actual, and keeping or undoing a downgrade."""

from datetime import UTC, datetime, timedelta

import pytest
import time_machine

from plans.actions import decisions
from plans.actions.follow_ups import keep_change, undo_change
from plans.domain.errors import NotAllowed, OutOfDate
from plans.queries.draft_content import proposal_contents
from plans.queries.follow_ups import changes_with_results, due_follow_ups, published_change
from tests.advice.calls import figures, upload, words_on
from tests.county import COLD_BLS, FIRST_START, HOT_ALS, cell, make_county

# Midnight in the county.
MARCH, JUNE = datetime(2025, 3, 1, 8, tzinfo=UTC), datetime(2025, 6, 1, 7, tzinfo=UTC)


def publish_at(county, start, values, **options):
    with time_machine.travel(start - timedelta(days=1)):
        proposal = county.approved(values, **options)
        county.publish(proposal, at=start)
    proposal.refresh_from_db()
    return proposal


def calls(month, code, hot, cold, minutes=6, critical=0):
    modes = ["hot"] * hot + ["cold"] * cold
    return [
        f"2025-{month:02}-15,{code},{mode},{minutes},{'yes' if place < critical else 'no'}"
        for place, mode in enumerate(modes)
    ]


def add(client, *groups):
    rows = [row for group in groups for row in group]
    upload(client, "\n".join(["date,code,response mode,minutes,intervention", *rows]))


@pytest.fixture
def county(db):
    """A county made before its plans start, so that tests can publish in its past."""
    with time_machine.travel(FIRST_START - timedelta(days=1)):
        return make_county()


@pytest.fixture
def lowered(county):
    targets = {"target_minutes:Hot": {"": 8}, "target_minutes:Cold": {"": 15}}
    return publish_at(county, MARCH, {cell("10C01"): COLD_BLS}, settings=targets)


def test_each_month_is_judged_by_its_own_plan(county, lowered, signed_in):
    client = signed_in(county.staff)
    february = calls(2, "10C1", 9, 1), calls(2, "17A1", 0, 10)
    add(client, *february, calls(3, "10C1", 6, 4), calls(3, "10D1", 10, 0), calls(3, "17A1", 0, 20))
    columns = ("month", "plans", "planned_percent_hot", "actual_percent_hot", "target_percent_hot")
    assert [[row[name] for name in columns] for row in figures(client, "months")] == [
        ["2025-02", "1", "50.0", "45.0", "30.0"],
        ["2025-03", "2", "25.0", "40.0", "30.0"],
    ]
    departures = [(r["code"], r["planned"], r["departed"]) for r in figures(client, "departures")]
    assert departures == [("10C01", "cold", "6"), ("10C01", "hot", "1")]
    assert "Went hot, planned cold" in client.get("/s/county/calls/actual/").text


def test_a_month_with_two_plans_blames_no_crew_for_the_change(county, signed_in):
    publish_at(county, MARCH + timedelta(days=9), {cell("10C01"): COLD_BLS})
    client = signed_in(county.staff)
    add(client, calls(3, "10C1", 3, 7), calls(3, "17A1", 1, 9))
    assert [row["plans"] for row in figures(client, "months")] == ["2|1"]
    assert [row["code"] for row in figures(client, "departures")] == ["17A01"]


def test_minutes_against_each_prioritys_target(county, lowered, signed_in):
    client = signed_in(county.staff)
    add(client, *(calls(3, "10D1", 1, 0, m) for m in range(1, 11)), calls(3, "10C1", 0, 4, 12.5))
    columns = ("priority", "calls", "median", "90th_percentile", "target", "percent_in_target")
    rows = figures(client, "minutes")
    assert [[row["priority"], *(float(row[name]) for name in columns[1:])] for row in rows] == [
        ["Hot", 10, 5, 9, 8, 80],
        ["Cold", 4, 12.5, 12.5, 15, 100],
    ]
    page = words_on(client, "/s/county/calls/actual/")
    assert "Hot 10 5.0 Over 9.0 8 80% Cold 4 12.5 12.5 15 100%" in page
    assert "median 5.0, 90th percentile 9.0" in words_on(client, "/s/county/codes/10D01/")


def test_only_a_downgrade_comes_back_and_only_after_90_days(county, lowered):
    publish_at(county, MARCH + timedelta(days=5), {cell("17A01"): HOT_ALS})
    for days, due in ((89, []), (90.1, [lowered]), (200, [lowered])):
        with time_machine.travel(MARCH + timedelta(days=days)):
            assert [each.proposal for each in due_follow_ups(county.system)] == due
    assert [e.is_downgrade for e in changes_with_results(county.system, MARCH)] == [True, False]


def test_results_are_of_the_lowered_codes_while_the_change_held(county, lowered, signed_in):
    publish_at(county, JUNE, {cell("10C01"): HOT_ALS})
    client = signed_in(county.staff)
    since = calls(3, "10C1", 1, 9, 11, critical=2), calls(4, "10C1", 1, 9, 11)
    add(client, calls(2, "10C1", 10, 0), *since, calls(4, "10D1", 50, 0), calls(6, "10C1", 50, 0))
    assert published_change(lowered).summary == (
        "Before: 10 calls in Feb 2025, 0.0% critical, 100.0% with lights and siren, a median of 6 "
        "minutes to arrive. Since: 20 calls in Mar 2025 to Apr 2025, 10.0% critical, 10.0% with "
        "lights and siren, a median of 11 minutes to arrive."
    )
    rows = [row for row in figures(client, "changes") if row["proposal"] == str(lowered.number)]
    assert [(row["side"], row["intervention_yes"]) for row in rows] == [
        ("before", "0"),
        ("after", "2"),
    ]
    with time_machine.travel(JUNE + timedelta(days=30)):
        assert due_follow_ups(county.system) == []


def test_keeping_is_the_directors_and_is_recorded_once(county, lowered, signed_in):
    with time_machine.travel(JUNE):
        with pytest.raises(NotAllowed):
            keep_change(by=county.staff, proposal=lowered)
        client, url = signed_in(county.director), f"/s/county/calls/changes/{lowered.number}/"
        assert url in client.get("/s/county/").text
        assert "its results are not known" in client.get(url).text
        for _ in range(2):
            client.post(url, {"decision": "keep", "reason": "No harm seen"})
        assert due_follow_ups(county.system) == []
    assert [event.reason for event in county.system.events.filter(action="follow_up.keep")] == [
        "No harm seen"
    ]


def test_undoing_drafts_the_reverse_and_comes_back_if_that_is_dropped(county, lowered):
    with time_machine.travel(JUNE):
        undo = undo_change(by=county.director, proposal=lowered, reason="Too slow")
        assert undo_change(by=county.director, proposal=lowered) == undo
        _, after = proposal_contents(undo)
        assert after.resolve(after.code_list.read("10C1"))["ambulance"].response == HOT_ALS
        assert (undo.rationale.startswith("Too slow"), due_follow_ups(county.system)) == (True, [])
        with pytest.raises(OutOfDate):
            keep_change(by=county.director, proposal=lowered)
        decisions.withdraw_proposal(by=county.director, proposal=undo)
        assert [each.proposal for each in due_follow_ups(county.system)] == [lowered]


def test_a_title_stays_text_in_a_spreadsheet(county, lowered, signed_in):
    client = signed_in(county.staff)
    add(client, calls(3, "10C1", 1, 1))
    county.system.proposals.filter(pk=lowered.pk).update(title="=1+1")
    with time_machine.travel(JUNE):
        assert figures(signed_in(county.staff), "changes")[0]["title"] == "'=1+1"
