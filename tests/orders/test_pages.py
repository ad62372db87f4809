"""Make a change, the brief and Home, through their own forms."""

from dataclasses import replace
from datetime import timedelta

import pytest
from django.utils import timezone

from plans.actions import decisions, drafts, orders, surges
from plans.actions.code_lists import merge_code_list
from plans.domain.codes import parse_code
from plans.models import Plan, Proposal
from plans.queries.orders import Timing, order_url
from tests.county import CODES, COLD, COLD_BLS, HOT, HOT_ALS, NOBODY, ahead, cell, make_county
from tests.orders.test_actions import CHEST, SENTENCE
from tests.orders.test_cells import order

CHEST_URL = "change/?protocols=chest&levels=A&levels=C"
RESPONDERS = ("ambulance", "first-response", "NORTH", "SOUTH")


def day(days):
    return (timezone.localdate() + timedelta(days=days)).isoformat()


def test_the_preview_names_who_is_still_hot_and_writes_nothing(county, tab):
    page = tab(county.director, CHEST_URL)
    assert (
        f"{SENTENCE}. Still hot SOUTH on 1 code, by the district's own plan: 10A01" in page.text()
    )
    assert "Achieved" in page.press("Include them").text()
    assert Proposal.objects.count() == 1


def test_a_director_signs_and_schedules_in_one_step(county, tab):
    page = tab(county.director, CHEST_URL).press("Include them")
    review = page.press("Read the brief and sign", rationale="Crashes", start_date=day(9))
    assert "from" in review.text("brief") and "Nobody new is sent" in review.text("brief")
    assert "Signed. Plan 2 is published" in review.press("Sign and schedule").text()
    for code, modes in {"10C01": "cold cold none cold", "10A01": "cold none none cold"}.items():
        found = [county.answer(code, each, at=ahead(11)).mode for each in RESPONDERS]
        assert found == modes.split()
    assert county.answer("10C00", at=ahead(11)).mode == "cold"
    assert county.answer("10C01", at=ahead(7)).mode == "hot"
    assert review.press("Sign and schedule").status == 409
    assert Plan.objects.count() == 2


def test_a_time_that_has_passed_signs_nothing_and_keeps_the_reason(county, tab):
    review = tab(county.director, orders.draft_order(by=county.director, order=CHEST))
    refused = review.press("Sign and schedule", rationale="Crashes", start_date=day(-3))
    assert (refused.status, "has passed" in refused.text()) == (400, True)
    assert Proposal.objects.values_list("status", "rationale")[0] == ("draft", "Crashes")


def test_a_change_ahead_of_a_scheduled_plan_is_previewed_before_that_is_reissued(county, tab):
    county.publish(county.approved({cell("17A01"): HOT_ALS}), at=ahead(20))
    review = tab(county.director, CHEST_URL).press("Read the brief and sign", rationale="Why")
    preview = review.press("Sign and schedule")
    assert "/publish/preview/" in preview.url
    assert (Proposal.objects.first().status, Plan.objects.count()) == ("approved", 2)


def test_a_second_person_rules_out_the_one_step(db, tab):
    county = make_county()
    type(county.system).objects.update(second_person=True)
    draft = orders.draft_order(by=county.director, order=CHEST, rationale="Crashes")
    page = tab(county.director, draft)
    assert "Sign and schedule" not in page.buttons
    refused = page.client.post(f"{draft.get_absolute_url()}sign/", page.values("Submit"))
    assert (refused.status_code, Proposal.objects.first().status) == (403, "draft")


def test_an_order_for_a_while_is_published_with_its_end(county, tab):
    timing = Timing(ahead(3).replace(second=0), 48)
    proposal = orders.submit_order(by=county.staff, order=CHEST, rationale="Ice", timing=timing)
    county.approve(proposal)
    preview = tab(county.director).follow(f"Publish proposal {proposal.number}")
    issue = preview.response.context["preview"].issue
    assert (issue.starts, issue.until) == (timing.starts, timing.starts + timedelta(days=2))


def test_an_hour_that_happens_twice_is_asked_about(county, tab):
    page = tab(county.director, CHEST_URL)
    asked = page.press("Read the brief and sign", start_date="2090-11-05", start_time="01:30")
    assert (asked.status, Proposal.objects.count()) == (400, 1)
    asked.press("Read the brief and sign", start_choice="2090-11-05T01:30:00-08:00")
    assert Proposal.objects.first().order.starts.isoformat() == "2090-11-05T09:30:00+00:00"


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("protocols=burns", "No protocol is called “burns”"),
        ("codes=17Z", "is not a code"),
        ("levels=A&who=ambulance&what=follow", "Only a fire district can follow"),
        ("levels=A&who=WEST", "WEST is not one of the available choices"),
        ("levels=A&when=while", "Say how long it lasts"),
        ("codes=17A01", "Nothing would change"),
        ("", "Say which calls"),
    ],
)
def test_an_order_that_cannot_be_drafted_says_why(county, signed_in, query, message):
    typed = f"{query}&draft=&rationale=Kept"
    form = "application/x-www-form-urlencoded"
    page = signed_in(county.staff).post("/s/county/change/", typed, content_type=form)
    assert (page.status_code, message in page.text, "Kept" in page.text) == (400, True, True)
    assert Proposal.objects.count() == 1


@pytest.mark.parametrize(
    "asked",
    [
        CHEST,
        order("at-most", "17A02P", "17A02-", "10D01", "*O", care="BLS", zones=("urban",)),
        order("do-not-send", "10C", "17A", responders=("NORTH",)),
    ],
)
def test_an_orders_address_gives_the_same_order(county, signed_in, asked):
    page = signed_in(county.staff).get(order_url(county.system, asked))
    assert page.context["order"] == asked


def test_where_districts_file_the_button_asks_them(db, tab):
    county = make_county(district_mode="filing")
    page = tab(county.director, CHEST_URL)
    assert "Include them" not in page.buttons
    assert "SOUTH was asked on" in page.press("Ask this district").text()
    theirs = tab(county.other_district).follow("Look at it")
    assert "Filed." in theirs.press("File", rationale="As asked").text()
    assert Proposal.objects.first().title.startswith("SOUTH: no lights and siren on ALPHA and")
    assert "Look at it" not in tab(county.other_district).links


def test_edits_cell_by_cell_get_a_title_and_the_still_hot_note(county, tab):
    draft = county.draft({cell("10C01"): COLD_BLS})
    page = tab(county.staff, draft)
    assert "Proposal 2: Ambulance: no lights and siren on 10C01 (Chest, middling)" in page.text()
    assert "Still hot Ambulance, First response on 2 codes, by the fallback" in page.text("brief")
    assert "First response on 1 code, by the county's table: 10C01" in page.text("brief")
    assert "Achieved" in page.press("Include them").text("brief")


def test_an_automatic_title_follows_edits_and_strikes_and_a_typed_one_stays(county):
    proposal = county.submitted({cell("10C01"): COLD_BLS})
    drafts.edit_cells(by=county.staff, proposal=proposal, values={cell("17A01"): HOT_ALS})
    proposal = decisions.submit(by=county.staff, proposal=proposal)
    assert proposal.title == "Ambulance: changes on 10C01; 17A01"
    proposal = county.approve(proposal, strikes={cell("10C01").key: "Not yet"})
    assert proposal.title == "Ambulance: lights and siren on 17A01 (Fall, mild)"
    typed = county.draft({cell("10D01"): COLD_BLS})
    drafts.describe_proposal(by=county.staff, proposal=typed, title="Mine", rationale="Why")
    drafts.edit_cells(by=county.staff, proposal=typed, values={cell("17D01"): COLD_BLS})
    assert decisions.submit(by=county.staff, proposal=typed).title == "Mine"


def test_an_order_is_checked_again_at_review(county, tab):
    asked = order("no-lights", "10C", with_deviations=True)
    draft = orders.draft_order(by=county.staff, order=asked, rationale="Crashes")
    drafts.edit_cells(by=county.staff, proposal=draft, values={cell("17D01"): COLD_BLS})
    proposal = decisions.submit(by=county.staff, proposal=draft)
    assert proposal.title.endswith(", and other changes")
    county.publish(county.approved({cell("10C01", "SOUTH"): HOT_ALS}))
    brief = tab(county.director, proposal).text("brief")
    assert "Still hot SOUTH on 1 code" in brief
    assert "what the order does not ask for, on 17D01" in brief


def test_a_resubmission_says_what_changed_since_it_was_returned(county, tab):
    proposal = county.submitted({cell("10D01"): COLD_BLS, cell("10C01"): COLD_BLS})
    decisions.return_proposal(by=county.director, proposal=proposal, comment="Not DELTA")
    values = {cell("10D01"): HOT_ALS, cell("10C01"): COLD, cell("17A01"): NOBODY}
    drafts.edit_cells(by=county.staff, proposal=proposal, values=values)
    drafts.describe_proposal(by=county.staff, proposal=proposal, title="", rationale="Better")
    decisions.submit(by=county.staff, proposal=proposal)
    brief = tab(county.director, proposal).text("brief")
    for line in (
        "Director wrote: “Not DELTA”",
        "Taken out: Ambulance on 10D01, Cold, BLS",
        "Ambulance on 10C01: now Cold, not Cold, BLS",
        "Added: Ambulance on 17A01, Not sent",
        "The reason is reworded",
    ):
        assert line in brief


def test_every_review_says_whether_critical_patients_are_known(county, tab):
    brief = tab(county.director, county.submitted({cell("10D01"): COLD})).text("brief")
    assert "would get a hot response is not known" in brief


def test_a_published_change_can_be_undone_from_its_page(county, tab):
    proposal = county.approved({cell("10D01"): COLD_BLS})
    county.publish(proposal)
    assert "Undo this change" not in tab(county.district, proposal).buttons
    draft = tab(county.staff, proposal).press("Undo this change")
    assert "Ambulance Cold BLS → becomes Hot ALS 10D01" in draft.text("brief")


def test_a_surge_is_prepared_started_and_ended_from_home(county, tab, time_machine):
    page = tab(county.director).follow("Prepare a surge")
    review = page.press("Read the brief and sign", levels="C", rationale="Level zero")
    home = review.press("Sign and keep ready")
    assert "Nothing waits for you" in home.text("waiting")
    assert "for 12 hours at a time" in home.text("surges")
    running = home.press("Start now", hours="3")
    assert home.press("Start now").text().count("is started") == 0
    time_machine.move_to(ahead(0, minutes=1))
    assert [county.answer("10C01", at=ahead(0, hours=h)).mode for h in (0, 3)] == ["cold", "hot"]
    again = tab(county.director)
    assert (
        "End it now" in running.buttons and "The surge is ended" in again.press("End it now").text()
    )
    time_machine.move_to(ahead(0, minutes=5))
    assert county.answer("10C01").mode == "hot"
    assert "Start now" in tab(county.director).buttons
    assert "Start now" not in tab(county.staff).buttons


def test_home_says_beforehand_that_the_plan_has_moved_beneath_a_surge(county, tab, time_machine):
    asked = order("no-lights", "10C", with_deviations=True)
    draft = surges.prepare_surge(by=county.staff, order=asked, hours=6, rationale="Level zero")
    county.approve(decisions.submit(by=county.staff, proposal=draft))
    county.publish(county.approved({cell("10C01"): HOT}))
    time_machine.move_to(ahead(2))
    home = tab(county.director)
    assert "The plan has changed since this surge was signed" in home.text("surges")
    assert home.follow("Prepare it again").response.context["order"] == asked
    assert "/publish/preview/" in home.press("Look and start").url
    assert Plan.objects.count() == 2


@pytest.mark.parametrize(
    ("role", "tabs"),
    [
        ("district", "Home Table Proposals Plans Districts"),
        ("reviewer", "Home Table Proposals Plans Checks Calls Audit"),
        ("vendor", "Home Table Plans CAD"),
    ],
)
def test_each_role_sees_the_tabs_that_it_needs(county, tab, role, tabs):
    links = tab(getattr(county, role)).links
    start = links.index("Home")
    assert links[start : start + len(tabs.split())] == tabs.split()
    assert not {"Settings", "Import"} & set(links)


def test_home_says_when_there_is_no_medical_director(county, tab):
    assert "no medical director" not in tab(county.staff).text()
    type(county.director.user).objects.filter(pk=county.director.user_id).update(is_active=False)
    assert "has no medical director" in tab(county.staff).text()


def test_the_review_shows_a_codes_remark(county, tab):
    merge_code_list(
        by=county.staff,
        codes=replace(CODES, remarks={parse_code("17A01"): "> 24 hrs"}),
        reason="Why",
    )
    review = tab(county.director, county.submitted({cell("17A01"): HOT_ALS}))
    assert "Fall, mild (> 24 hrs)" in review.text("answers")
