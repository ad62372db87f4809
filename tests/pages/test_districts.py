import pytest

from plans.models.deviations import moved_deviations, situation_of
from plans.queries.draft_content import base_content
from tests.county import COLD, HOT, NOBODY, ahead, cell
from tests.pages.test_code import words

DECIDE = "/s/county/districts/NORTH/decide/"


def waiting(county):
    return [situation_of(m) for m in moved_deviations(county.system, base_content(county.system))]


@pytest.fixture
def moved(county):
    county.publish(county.approved({cell("10C01", "first-response"): COLD}))
    return waiting(county)


def test_the_matrix_counts_by_level(county, signed_in):
    text = words(signed_in(county.director).get("/s/county/districts/"))
    assert "ECHO DELTA CHARLIE BRAVO ALPHA OMEGA" in text
    assert "North fire same same ▼ 1 less same same same" in text
    assert "South fire same same same same ▲ 1 more same" in text


def test_a_districts_page_shows_its_deviations_submissions_and_what_is_coming(county, signed_in):
    county.submitted({cell("17A01", "NORTH"): HOT}, by=county.district)
    county.publish(county.approved({cell("10D01", "first-response"): COLD}))
    county.publish(county.approved({cell("17D01"): NOBODY}), at=ahead(2))
    client = signed_in(county.district)
    text = words(client.get("/s/county/districts/NORTH/"))
    assert "10C01 Chest, middling Hot Not sent" in text
    assert "Proposal 2: NORTH: lights and siren on 17A01 (Fall, mild) Submitted" in text
    assert "Plan 2 Code Before After 10D01 Chest, worst Hot Cold" in text
    assert "Plan 3" not in text
    whole = words(client.get("/s/county/districts/NORTH/?show=all"))
    assert "17A01 Fall, mild Cold Cold" in whole


def test_a_kept_deviation_is_asked_about_again_only_when_the_ground_moves_again(
    county, signed_in, moved
):
    client = signed_in(county.district)
    assert "10C01 Chest, middling Hot Cold Not sent" in words(
        client.get("/s/county/districts/NORTH/")
    )
    for expected in ("Kept.", "has been decided"):
        assert (
            expected
            in client.post(DECIDE, {"situation": moved, "decision": "keep"}, follow=True).text
        )
    assert waiting(county) == []
    county.publish(county.approved({cell("10C01", "first-response"): NOBODY}), at=ahead(2))
    assert len(waiting(county)) == 1


def test_dropping_it_goes_into_a_draft(county, signed_in, moved):
    response = signed_in(county.district).post(DECIDE, {"situation": moved, "decision": "drop"})
    draft = county.system.proposals.get(status="draft")
    assert response.url == draft.get_absolute_url()
    assert [entry.change[1:] for entry in draft.entries()] == [(NOBODY, None)]


def test_another_district_cannot_decide(county, signed_in, moved):
    client = signed_in(county.other_district)
    assert client.post(DECIDE, {"situation": moved, "decision": "keep"}).status_code == 403


def test_a_change_published_along_with_a_deviation_counts_as_moving_beneath_it(county):
    ground = county.approved({cell("17A01", "first-response"): NOBODY})
    county.publish(ground, county.approved({cell("17A01", "NORTH"): HOT}, by=county.district))
    assert len(waiting(county)) == 1


def test_a_moved_deviation_waits_for_its_district_and_the_director(county, signed_in, moved):
    for member in (county.district, county.director):
        text = words(signed_in(member).get("/s/county/"))
        assert "beneath 1 deviation of NORTH Keep or drop" in text
        assert "Nothing waits for you" not in text
    assert "Keep or drop" not in words(signed_in(county.staff).get("/s/county/"))


def test_a_districts_home_announces_only_the_plans_that_change_what_it_sends(county, signed_in):
    client = signed_in(county.district)
    county.publish(county.approved({cell("17D01"): NOBODY}), at=ahead(2))
    assert "What NORTH sends changes" not in words(client.get("/s/county/"))
    county.publish(county.approved({cell("10D01", "first-response"): COLD}), at=ahead(3))
    assert words(client.get("/s/county/")).count("What NORTH sends changes") == 1


def test_districts_that_change_alike_share_one_entry_of_a_plans_summary(county, signed_in):
    client = signed_in(county.director)
    county.publish(county.approved({cell("10D01", "first-response"): COLD}))
    both = "North fire (NORTH), South fire (SOUTH) Less Hot becomes Cold on 10D01, following"
    assert both in words(client.get("/s/county/plans/2/"))
    changes = {cell("17D01", "NORTH"): COLD, cell("17D01", "SOUTH"): NOBODY}
    county.publish(county.approved(changes), at=ahead(3))
    text = words(client.get("/s/county/plans/3/"))
    assert "North fire (NORTH) Less Hot becomes Cold on 17D01." in text
    assert "South fire (SOUTH) Less Hot becomes Not sent on 17D01." in text


def test_a_districts_page_gives_many_suffixes_in_their_short_form(san_joaquin, signed_in):
    page = signed_in(san_joaquin.director).get("/s/san-joaquin/districts/SFD/")
    assert "17B01 all but P, U" in words(page)
