import threading

import pytest

from plans.actions.decisions import submit
from plans.views.advice import progress, uploads
from tests.advice.calls import a_year_of
from tests.browsing import PATIENCE_SECONDS, PHONE, TABLET, assert_accessible
from tests.county import COLD_BLS, HOT_ALS, ahead, cell

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect


def test_from_a_file_of_calls_to_a_proposal(county, browse, tmp_path):
    file = tmp_path / "calls.csv"
    rows = ["CHEST - 10C1,03/04/2024,Town,no"] * 500 + ["17A3,03/04/2024,rural,yes"] * 5
    file.write_text("\n".join(["problem,date,zone,intervention", *rows]))
    page = browse(county.director, "/s/county/calls/")
    page.get_by_role("link", name="Add call history").click()
    page.get_by_label("File of calls").set_input_files(file)
    for answer in ("Urban", "Day first"):
        page.get_by_role("button", name="Add calls").click()
        page.get_by_label(answer).check()
    assert_accessible(page)
    page.get_by_role("button", name="Add calls").click()
    expect(page.get_by_text("Added 505 calls of Apr 2024")).to_be_visible()
    assert_accessible(page)

    page.get_by_role("link", name="Thresholds").click()
    assert_accessible(page)
    page.get_by_role("link", name="Evidence").click()
    assert_accessible(page)
    page.get_by_role("button", name="Select all").click()
    page.get_by_role("button", name="Draft a proposal").click()
    expect(page.locator("#impact")).to_contain_text("6,000 runs a year cold instead of hot")


def test_accepting_warnings_in_a_review_and_together(county, browse):
    proposal = county.submitted({cell("17A01"): HOT_ALS})
    page = browse(county.director, proposal.get_absolute_url(), TABLET)
    page.get_by_label("Accept 17A01").check()
    page.get_by_label("Why the selected warnings can stand").fill("Long drives")
    page.get_by_role("button", name="Accept selected").click()
    expect(page.locator("#findings")).to_contain_text("No new warnings")

    page.get_by_role("navigation", name="Sections").get_by_role("link", name="Checks").click()
    assert_accessible(page)
    page.get_by_role("button", name="Select every warning").click()
    page.get_by_label("Why the selected warnings can stand").fill("As published")
    page.get_by_role("button", name="Accept selected").click()
    expect(page.get_by_text("No open warnings")).to_be_visible()


def test_a_long_upload_shows_its_progress(county, browse, monkeypatch):
    go_on, read_files = threading.Event(), uploads.read_files

    def slowly(files, *arguments, **options):
        [(label, stream)] = files
        stream.read(15)
        stream.read(1)
        go_on.wait(PATIENCE_SECONDS)
        stream.seek(0)
        return read_files([(label, stream)], *arguments, **options)

    monkeypatch.setattr(uploads, "read_files", slowly)
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_NOTES", 0)
    page = browse(county.staff, "/s/county/calls/files/")
    file = {"name": "calls.csv", "mimeType": "text/csv", "buffer": b"date,code\n2024-03-15,10D1"}
    page.get_by_label("File of calls").set_input_files(file)
    page.get_by_role("button", name="Add calls").click()
    expect(page.get_by_text("Counting the calls: 60%")).to_be_visible()
    go_on.set()
    expect(page.get_by_text("Added 1 call of Mar 2024")).to_be_visible()


def test_from_under_triage_on_home_to_a_hot_ambulance(county, browse):
    a_year_of(county, "17A1,1000,50", "17A1G,1000,0")
    page = browse(county.director, "/s/county/", PHONE)
    page.locator("#under-triage").get_by_role("button", name="Draft the upgrade").click()
    expect(page.locator("#impact")).to_contain_text(
        "0 get a hot ambulance before this change and 50"
    )
    proposal = county.system.proposals.get(status="draft")
    county.publish(county.approve(submit(by=county.director, proposal=proposal)))
    answers = [county.answer(code, at=ahead(2)).response for code in ("17A1", "17A1G")]
    assert answers == [HOT_ALS, COLD_BLS]
