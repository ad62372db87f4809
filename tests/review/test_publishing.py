"""Publishing, the timeline and a plan's page."""

from datetime import UTC, date, datetime

import pytest
import time_machine
from django.test import Client

from plans.actions import drafts, systems
from plans.domain.responses import Response
from plans.models import Plan
from tests.county import COLD, COLD_BLS, HOT, HOT_ALS, NOBODY, ahead, cell, make_county
from tests.review.pages import Tab

COLD_ALS = Response("Cold", ("ALS",))


@pytest.fixture(autouse=True)
def clock():
    with time_machine.travel(datetime(2030, 1, 10, 20, tzinfo=UTC), tick=False) as traveller:
        yield traveller


def latest(county):
    return Plan.objects.of(county.system).first()


def test_two_proposals_become_plan_2_at_nine_local_time(county, tab):
    county.approved({cell("17A02P"): COLD_BLS})
    county.approved({cell("10A01", "NORTH"): HOT}, by=county.district)
    left = county.approved({cell("10D01"): COLD_BLS})
    form = tab(county.director, "publish/")
    preview = form.press("Preview", start_date="2030-02-01", proposals=["2", "3"])
    text = preview.text()
    assert "Ambulance Less Hot ALS becomes Cold BLS on 17A02P." in text
    assert "North fire (NORTH) More Not sent becomes Hot on 10A01." in text
    assert "No change for First response, SOUTH." in text
    assert "Deviation dropped" not in text
    assert f"Left for a later plan: proposal {left.number}." in text
    assert preview.follow("Change the choices").values("Preview")["proposals"] == ["2", "3"]
    assert latest(county).number == 1
    page = preview.press("Publish plan 2")
    assert "Plan 2 Scheduled In force from Feb 1, 2030, 09:00 PST." in page.text()
    assert latest(county).effective_from == datetime(2030, 2, 1, 17, tzinfo=UTC)
    assert "Proposal 2 no longer waits" in preview.press("Publish plan 2").text()
    assert latest(county).number == 2


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ({"start_date": ""}, "Give the date."),
        ({"start_date": "01/02/2030"}, "Write the date as"),
        ({"start_date": "2030-01-09"}, "has passed"),
        ({"start_date": "9999-12-31"}, "out of range"),
        ({"start_time": "25:00"}, "Enter a valid time"),
        ({"review_date": "2030-01-20"}, "review date comes before"),
        ({"temporary": "on"}, "Give the date."),
        ({"temporary": "on", "end_date": "2030-01-20"}, "must end after it starts"),
        ({"proposals": []}, "Pick at least one"),
        ({"withdraw": "1"}, "Plan 1 can no longer be withdrawn"),
        ({"overlap": "ends"}, "starts during a temporary one"),
    ],
)
def test_bad_choices_are_explained_and_kept(county, tab, typed, said):
    county.approved({cell("17A02P"): COLD_BLS})
    typed = {"start_date": "2030-02-01"} | typed
    page = tab(county.director, "publish/").press("Preview", **typed)
    assert said in page.text()
    assert page.values("Preview")["start_date"] == [typed["start_date"]]


@pytest.mark.parametrize(
    ("day", "time", "said", "choice", "hour"),
    [
        ("2030-11-03", "01:30", "happens twice", "2030-11-03T01:30:00-07:00", 8),
        ("2030-11-03", "01:30", "happens twice", "2030-11-03T01:30:00-08:00", 9),
        ("2030-03-10", "02:30", "does not exist", "2030-03-10T03:30:00-07:00", 10),
    ],
)
def test_daylight_saving_is_asked_about(county, tab, day, time, said, choice, hour):
    county.approved({cell("17A02P"): COLD_BLS})
    page = tab(county.director, "publish/").press("Preview", start_date=day, start_time=time)
    assert said in page.text()
    assert choice.encode() in page.response.content
    assert said in page.press("Preview", start_choice="2031-01-01T00:00:00-08:00").text()
    page.press("Preview", start_choice=choice).press("Publish plan 2")
    assert latest(county).effective_from == datetime.fromisoformat(f"{day}T{hour:02}:30Z")


def test_colliding_proposals_stop_with_both_values(county, tab):
    county.approved({cell("17A01"): HOT_ALS})
    county.approved({cell("17A01"): COLD_ALS})
    text = tab(county.director, "publish/").press("Preview", when="now").text()
    assert "proposal 2 says “Hot, ALS” and proposal 3 says “Cold, ALS”" in text


def test_only_what_was_previewed_is_published_and_the_note_is_kept(county, tab):
    county.approved({cell("17A02P"): COLD_BLS})
    preview = tab(county.director, "publish/").press("Preview", start_date="2030-02-01")
    county.publish(county.approved({cell("10A01"): HOT_ALS}))
    page = preview.press("Publish plan 2", reason="For the board")
    assert (page.status, latest(county).number) == (409, 2)
    assert page.values("Publish plan 3")["reason"] == ["For the board"]


def test_filings_join_by_themselves(db, tab):
    county = make_county(district_mode="filing")
    county.approved({cell("10A01", "NORTH"): HOT}, by=county.district)
    preview = tab(county.director, "publish/").press("Preview", when="now")
    assert "a filing, which joins by itself" in preview.text()
    preview.press("Publish plan 2")
    assert county.answer("10A01", "NORTH", at=ahead(1)).response == HOT


@pytest.mark.parametrize("withdraw", [False, True])
def test_urgent_ahead_of_a_scheduled_plan(county, tab, withdraw):
    county.publish(county.approved({cell("10A01"): HOT_ALS}), at=ahead(30))
    county.approved({cell("10C01"): COLD_BLS})
    urgent = county.approved({cell("17A01"): HOT_ALS}, urgent=True)
    form = tab(county.director, urgent).follow("Publish…")
    preview = form.press("Preview", withdraw=["2"] if withdraw else [])
    assert ("Plan 2 is withdrawn" if withdraw else "Plan 2 is reissued as plan 4") in preview.text()
    preview.press("Publish plan 3")
    later = [county.answer(code, at=ahead(31)).response for code in ("17A01", "10A01", "10C01")]
    assert later == [HOT_ALS, COLD_BLS if withdraw else HOT_ALS, HOT_ALS]
    label = "Withdrawn" if withdraw else "Reissued"
    assert f"Plan 2 {label} It never started" in tab(county.vendor, "plans/").text()
    assert "Do not load this plan." in tab(county.vendor, "plans/2/").text()


def surge(county, tab, clock):
    county.approved({cell("17A01"): NOBODY})
    dates = {"start_date": "2030-01-11", "temporary": "on", "end_date": "2030-01-20"}
    tab(county.director, "publish/").press("Preview", **dates).press("Publish temporary plan 2")
    clock.move_to(datetime(2030, 1, 12, tzinfo=UTC))


def fresh(signed_in, member, where=""):
    """After the clock has moved, signing needs a new sign-in."""
    return Tab(signed_in(member), member.system.get_absolute_url() + where)


def test_a_temporary_plan_and_its_end_are_plain(county, tab, clock, signed_in):
    surge(county, tab, clock)
    home = fresh(signed_in, county.vendor).text()
    assert "In force now Temporary plan 2" in home
    assert "Next change Jan 20, 2030, 09:00 PST" in home
    assert "Plan 1 holds again, as the temporary plan ends" in home
    assert "Plan 1 Paused" in fresh(signed_in, county.vendor, "plans/").text()
    clock.move_to(datetime(2030, 1, 20, 17, tzinfo=UTC))
    text = fresh(signed_in, county.vendor, "plans/").text()
    assert "Temporary plan 2 Over" in text
    assert "Plan 1 In force Since Jan 20, 2030, 09:00 PST." in text


@pytest.mark.parametrize(("overlap", "meanwhile"), [("holds", NOBODY), ("ends", HOT_ALS)])
def test_the_director_settles_a_clash_with_a_temporary_plan(
    county, tab, clock, signed_in, overlap, meanwhile
):
    surge(county, tab, clock)
    county.approved({cell("17A01"): HOT_ALS})
    page = fresh(signed_in, county.director, "publish/").press("Preview", start_date="2030-01-15")
    assert "would hide a change of the regular plan" in page.text()
    page.press("Preview", overlap=overlap).press("Publish plan 3")
    assert county.answer("17A01", at=ahead(5)).response == meanwhile
    assert county.answer("17A01", at=ahead(15)).response == HOT_ALS


def test_ending_a_temporary_plan_previews_the_answers_that_come_back(county, tab, clock, signed_in):
    surge(county, tab, clock)
    county.approved({cell("10D01"): COLD_BLS})
    form = fresh(signed_in, county.director, "plans/2/").follow("End temporary plan 2…")
    preview = form.press("Preview")
    assert "Not sent becomes Cold BLS on 17A01" in preview.text()
    preview.press("Publish plan 3")
    assert county.answer("17A01", at=ahead(1)).response == COLD_BLS
    assert county.answer("10D01", at=ahead(1)).response == HOT_ALS


def test_a_new_agency_is_published_without_a_proposal(county, tab):
    systems.save_agency(by=county.staff, code="WEST", name="West fire", kind="fire")
    preview = tab(county.director).follow("Publish the lists").press("Preview", when="now")
    assert "Fire agencies added: WEST." in preview.text()
    preview.press("Publish plan 2")
    assert "WEST" in latest(county).content.agencies
    assert "Nothing waits for you." in tab(county.director).text()


def test_a_new_system_is_led_to_its_first_plan(db, tab):
    county = make_county(published=False)
    assert "The way to your first plan" in tab(county.staff).text()
    assert "No plan is in force yet" in tab(county.vendor).text()
    assert "nothing to compare" in tab(county.vendor, "compare/").text()
    assert "No plan has been published" in tab(county.vendor, "plans/").text()
    fallback = {"fallback:ambulance": HOT_ALS, "fallback:first-response": HOT}
    county.approved({cell("17A01"): COLD_BLS}, settings=fallback)
    home = tab(county.director)
    assert "Choose the fallback Done" in home.text()
    preview = home.follow("Publish plan 1").press("Preview", start_date="2025-02-01")
    assert "Plan 1 In force Since Feb 1, 2025, 09:00 PST." in preview.press("Publish plan 1").text()


def test_withdrawing_a_scheduled_plan(county, tab):
    proposal = county.approved({cell("17A01"): HOT_ALS})
    page = tab(county.director, county.publish(proposal))
    assert "A reason is needed." in page.press("Withdraw plan 2").text()
    assert "Plan 2 Withdrawn" in page.press("Withdraw plan 2", reason="Vendor not ready").text()
    again = page.press("Withdraw plan 2", reason="Typed twice")
    assert again.status == 409
    assert "Typed twice" in again.text()
    assert str(proposal) in tab(county.director, "plans/").links
    assert "Withdraw plan 1" not in tab(county.director, "plans/1/").buttons


def test_a_vendor_sees_signatures_but_no_unpublished_work(county, tab):
    proposal = county.approved({cell("17A01"): HOT_ALS})
    plan = county.publish(proposal)
    page = tab(county.vendor, plan)
    assert plan.digest in page.text()
    assert proposal.approval.digest in page.text()
    assert not [link for link in page.links if link.startswith("Proposal")]
    tab(county.director, plan).press("Withdraw plan 2", reason="Later")
    drafts.describe_proposal(by=county.staff, proposal=proposal, title="Secret", rationale="Secret")
    county.approved({cell("10A01", "first-response"): COLD})
    for where in ("", "plans/", "plans/2/", "compare/?to=2"):
        text = tab(county.vendor, where).text()
        assert "Secret" not in text
        assert "Proposal 3" not in text


def test_restoring_drafts_a_proposal(county, tab):
    county.publish(county.approved({cell("17A01"): HOT_ALS}))
    for _ in range(2):
        page = tab(county.staff, "plans/1/").press("Restore as a new proposal")
    assert "Proposal 3: Restore plan 1 Draft" in page.text()
    assert "Hot ALS lights and siren Cold BLS" in page.text("answers")


def test_a_review_date_is_shown_until_a_review_moves_it(county, tab, clock, signed_in):
    assert "due for review" not in tab(county.director).text()
    clock.move_to(datetime(2098, 12, 22, 20, tzinfo=UTC))
    assert "due for review on Jan 1, 2099, in 10 days" in fresh(signed_in, county.staff).text()
    clock.move_to(datetime(2099, 1, 2, 20, tzinfo=UTC))
    home = fresh(signed_in, county.director)
    assert "was due for review on Jan 1, 2099" in home.text()
    page = home.follow("Record a review")
    refused = page.press("Record the review", note="All well", next_review="2098-01-01")
    assert "must be in the future" in refused.text()
    assert "All well" in refused.text("periodic")
    for _ in range(2):
        page.press("Record the review", note="All well")
    assert [review.next_review for review in latest(county).reviews.all()] == [date(2100, 1, 2)]
    assert "due for review" not in fresh(signed_in, county.director).text()


def test_only_a_director_who_has_just_signed_in_publishes_or_withdraws(county, signed_in):
    county.publish(county.approved({cell("17A01"): HOT_ALS}))
    county.approved({cell("10A01"): HOT_ALS})
    home, outsider = county.system.get_absolute_url(), make_county("far").director
    confirm = "publish/confirm/?when=now&proposals=3&review_date=2031-01-01"
    stale = Client()
    stale.force_login(county.director.user)
    for path in (confirm, "plans/2/withdraw/", "plans/1/review/"):
        assert signed_in(county.director).get(home + path).status_code == 302
        assert signed_in(county.staff).post(home + path).status_code == 403
        assert signed_in(outsider).post(home + path).status_code == 404
    for path in (confirm, "plans/2/withdraw/"):
        assert b'type="password"' in stale.post(home + path, {"reason": "x"}).content
    assert signed_in(county.director).post(home + confirm).status_code == 409
    assert signed_in(county.staff).get(home + "publish/").status_code == 403
    assert signed_in(county.district).post(home + "plans/1/restore/").status_code == 403
    assert signed_in(county.staff).get(home + "plans/1/restore/").status_code == 405
    assert Plan.objects.of(county.system).live().count() == 2
