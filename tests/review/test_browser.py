"""The paths of a director, staff and a reviewer in Chromium, with axe on every page."""

from playwright.sync_api import expect

from plans.actions import systems
from plans.domain.content import Policy
from plans.models import Plan
from tests.browsing import PHONE, TABLET, assert_accessible
from tests.county import COLD, COLD_BLS, HOT_ALS, NOBODY, ahead, cell, make_county

CHANGES = {
    cell("17A02P"): COLD_BLS,
    cell("10A01"): HOT_ALS,
    cell("10C01", "first-response"): COLD,
}


def check(page):
    assert_accessible(page)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), page.url


def click(page, name, role="button"):
    page.get_by_role(role, name=name, exact=True).click()


def test_a_director_strikes_approves_and_publishes_on_a_phone(browse):
    county = make_county()
    proposal = county.submitted(CHANGES, settings={"policy": Policy(text="Stage for law.")})
    page = browse(county.director, "/s/county/", PHONE)
    check(page)
    click(page, f"Decide proposal {proposal.number}", "link")
    check(page)
    click(page, "Return for changes")
    comment = page.get_by_label("Comment (needed")
    expect(comment).to_be_focused()
    comment.fill("Agreed, but for chest pain")
    click(page, "Strike 10A01", "link")
    check(page)
    page.get_by_label("Reason for striking").fill("No evidence")
    click(page, "Strike")
    expect(comment).to_have_value("Agreed, but for chest pain")
    check(page)
    click(page, "Approve the rest and sign")
    expect(page.locator("#signature")).to_contain_text("Medical director")
    click(page, "Publish…", "link")
    page.get_by_label("Date", exact=True).fill("2098-11-02")
    page.get_by_label("Time", exact=True).fill("01:30")
    page.get_by_label("Review the plan by").fill("2099-01-01")
    click(page, "Preview")
    page.get_by_label("01:30 PST, the later").check()
    check(page)
    click(page, "Preview")
    expect(page.locator("#confirm")).to_contain_text("Sunday Nov 2, 2098, 01:30 PST")
    check(page)
    click(page, "Publish plan 2")
    expect(page.get_by_role("heading", level=1)).to_have_text("Plan 2 Scheduled")
    check(page)
    starts = Plan.objects.get(number=2).effective_from
    assert county.answer("17A02P", at=starts).response == COLD_BLS
    assert county.answer("10A01", at=starts).response == COLD_BLS
    assert proposal.decisions.last().comment == "Agreed, but for chest pain"
    page.on("dialog", lambda dialog: dialog.accept())
    page.get_by_label("Reason", exact=True).fill("Wrong night")
    click(page, "Withdraw plan 2")
    expect(page.get_by_role("heading", level=1)).to_have_text("Plan 2 Withdrawn")


def test_staff_submit_and_a_reviewer_advises(browse):
    county = make_county()
    large = {cell(f"17B{n:02}"): COLD_BLS for n in range(1, 60)}
    proposal = county.draft(CHANGES | large, rationale="")
    page = browse(county.staff, "/s/county/")
    click(page, f"Finish proposal {proposal.number}", "link")
    page.get_by_label("Reason", exact=True).fill("The QI review of falls")
    click(page, "Undo 10C01", "link")
    click(page, "Undo")
    expect(page.get_by_label("Reason", exact=True)).to_have_value("The QI review of falls")
    check(page)
    letter = {"name": "chief.pdf", "mimeType": "application/pdf", "buffer": b"%PDF"}
    page.get_by_label("Signed letter").set_input_files(letter)
    click(page, "Submit")
    expect(page.locator("#messages")).to_contain_text("Submitted")

    page = browse(county.reviewer, "/s/county/proposals/", TABLET)
    check(page)
    page.get_by_role("link", name=f"Proposal {proposal.number}:").click()
    with page.expect_download() as download:
        click(page, "chief.pdf", "link")
    assert download.value.suggested_filename == "chief.pdf"
    click(page, "Comment on 17B01", "link")
    page.get_by_label("Your comment").fill("Why this one?")
    click(page, "Add the comment")
    page.get_by_label("Recommendation", exact=True).fill("Adopt")
    click(page, "Record it")
    expect(page.locator("#discussion")).to_contain_text("Why this one?")
    click(page, "As drafted (61)", "link")
    check(page)
    assert proposal.decisions.last().comment == "Adopt"


def test_the_timeline_comparisons_and_first_steps_are_accessible(browse):
    county = make_county()
    make_county("other", share_plans=True)
    systems.change_settings(by=county.director, share_plans=True)
    stale = county.submitted({cell("10A01"): NOBODY})
    county.publish(county.approved(CHANGES), at=ahead(9))
    county.publish(county.approved({cell("17A01"): NOBODY}), at=ahead(2), until=ahead(4))
    page = browse(county.director, "/s/county/plans/")
    check(page)
    peers = "compare/systems/?with=other&plan=2"
    for path in ("plans/1/", "publish/", "compare/", peers, f"proposals/{stale.number}/"):
        page.goto(f"/s/county/{path}")
        check(page)
    check(browse(make_county("new", published=False).director, "/s/new/"))
