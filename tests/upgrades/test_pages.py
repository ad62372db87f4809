from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from plans.actions import upgrades
from plans.actions.code_lists import merge_code_list
from plans.queries.upgrade_worksheet import worksheet_of
from tests.browsing import assert_accessible
from tests.upgrades.editions import NEXT, approved, code_list, question, started


def test_from_the_new_list_to_a_proposal_in_the_browser(county, browse):
    merge_code_list(by=county.staff, codes=NEXT, reason="The next edition")
    page = browse(county.staff, reverse("upgrades", args=["county"]))
    assert_accessible(page)
    page.get_by_role("button", name="Compare with v1").click()
    page.get_by_text("7 to decide.").wait_for()
    assert_accessible(page)
    page.get_by_label("Decision on 10D01", exact=True).select_option("10C01")
    with page.expect_event("dialog") as leaving:
        page.evaluate("setTimeout(() => document.querySelector('.tabs a').click())")
    leaving.value.dismiss()
    page.get_by_role("button", name="Save my choices").click()
    page.get_by_text("Copied to new 10D01").wait_for()
    assert page.get_by_role("button", name="Draft the proposal").count() == 0
    page.get_by_label("Decision on 17A01").select_option("nothing")
    page.on("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="accept the suggestion").click()
    page.get_by_role("button", name="Draft the proposal").click()
    page.wait_for_url("**/proposals/2/")
    changes = {e.change.key: e.change.after for e in county.system.proposals.first().entries()}
    assert changes["edition"] == "v2"
    assert changes["ambulance||17A01"] is None
    assert changes["NORTH||10D01"].priority == "Not sent"


def test_accepting_together_reaches_only_the_lines_shown(county, signed_in):
    upgrade = started(county)
    client, url = signed_in(county.staff), upgrade.get_absolute_url() + "?show=moved"
    shown = client.get(url).context["page_obj"]
    client.post(url, {"step": "accept", **{f"seen-{q.key}": "" for q in shown}})
    assert {q.kind for q in worksheet_of(upgrade).undecided} == {"added", "removed", "unsure"}


def test_a_refused_save_keeps_what_was_picked(county, signed_in):
    upgrade = started(county)
    key = question(upgrade, "17A01").key
    upgrades.decide(by=county.director, upgrade=upgrade, choices={key: "17A01"})
    fields = {f"seen-{key}": "", f"choice-{key}": "nothing"}
    response = signed_in(county.staff).post(upgrade.get_absolute_url(), fields)
    assert response.status_code == 409
    assert 'value="nothing" selected' in response.text
    assert question(upgrade, "17A01").answer == "17A01"


def test_others_read_it_once_it_is_submitted_and_after_publication(county, signed_in):
    upgrade = started(county)
    url, district = upgrade.get_absolute_url(), signed_in(county.district)
    assert district.get(url).status_code == 404
    proposal = approved(county, upgrade)
    assert district.post(url, {"step": "accept"}).status_code == 403
    assert district.post(url + "reopen/").status_code == 403
    assert signed_in(county.vendor).get(url).status_code == 403
    county.publish(proposal)
    text = district.get(url).text
    assert "Keep the responses of old 10C01" in text
    assert "<select" not in text


def test_wording_stays_text_and_queries_do_not_grow(county, signed_in):
    client, url = signed_in(county.staff), started(county).get_absolute_url()
    client.get(url)
    with CaptureQueriesContext(connection) as few:
        client.get(url)
    count = len(few)
    more = {f"60A{n:02}": f"<script>alert({n})</script>" for n in range(1, 71)}
    merge_code_list(by=county.staff, codes=code_list("v2", more), reason="More")
    with CaptureQueriesContext(connection) as many:
        text = client.get(url).text
    assert len(many) == count
    assert "&lt;script&gt;alert(70)" in text
    assert "<script>alert" not in text
