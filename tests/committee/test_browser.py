"""A meeting and a periodic review, each walked from Home."""

from playwright.sync_api import expect

from tests.browsing import assert_accessible
from tests.committee.test_meetings import pdf_pages
from tests.county import COLD, cell


def test_staff_take_a_proposal_through_a_meeting(county, browse):
    proposal = county.submitted({cell("10C01"): COLD}, rationale="Few are critical")
    page = browse(county.staff, "/s/county/")
    page.get_by_role("navigation").get_by_role("link", name="Proposals").click()
    page.get_by_role("link", name="Committee meetings").click()
    page.get_by_role("link", name="Plan a meeting").click()
    page.get_by_label("Date").fill("2025-06-03")
    page.get_by_role("button", name="Save the agenda").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the packet").click()
    assert "Few are critical" in pdf_pages(download.value.path().read_bytes())[1]

    page.get_by_role("link", name="Record the minutes").click()
    page.get_by_label("Who attended").fill("The chair")
    page.get_by_label(f"Recommendation on proposal {proposal.number}").fill("Adopt it")
    assert_accessible(page)
    page.get_by_role("button", name="Save the minutes").click()
    page.get_by_role("link", name=f"Proposal {proposal.number}").click()
    expect(page.get_by_text("Adopt it").first).to_be_visible()


def test_a_director_reviews_the_plan_and_signs_the_report(county, browse):
    page = browse(county.director, "/s/county/")
    page.get_by_role("navigation").get_by_role("link", name="Checks").click()
    page.get_by_role("link", name="Periodic review").click()
    item = page.get_by_role("listitem").filter(has_text="SOUTH, on 1 code")
    item.get_by_role("textbox").fill("Their ambulance is far")
    item.get_by_role("button", name="Keep").click()
    expect(item).to_contain_text("Kept: Their ambulance is far")
    page.get_by_label("Reason for keeping the items").fill("Seen")
    page.get_by_label("Summary").fill("All well")
    page.get_by_role("button", name="Sign the report").click()
    expect(page.get_by_role("link", name="Download the report")).to_be_visible()
    expect(page.get_by_text("Kept: Their ambulance is far")).to_be_visible()
