"""What is signed is what is dispatched, in a browser, in a new system with no code list."""

from playwright.sync_api import expect

from plans.actions import systems
from tests.browsing import PHONE, assert_accessible
from tests.county import COLD_BLS, HOT_ALS, NOBODY, add_member, ahead, cell, make_county
from tests.importing.tables import new_system
from tests.workflow.naive import row_for

BY_LEVEL = """\
Level,Ambulance,First response
ECHO,Hot ALS,Hot
DELTA,Hot ALS,Hot
CHARLIE,Hot ALS,Cold
BRAVO,Hot BLS,Cold
ALPHA,Cold BLS,No response
OMEGA,Cold BLS,No response
"""
# The ambulance's mode and level of care, and first response's mode, for a code of each level.
SENT = {
    "09E01": ("hot", "ALS", "hot"),
    "10D02": ("hot", "ALS", "hot"),
    "28C01": ("hot", "ALS", "cold"),
    "17B01": ("hot", "BLS", "cold"),
    "26A05": ("cold", "BLS", "none"),
    "23O01": ("cold", "BLS", "none"),
}


def press(page, name, role="button"):
    page.get_by_role(role, name=name).first.click()


def test_a_table_by_level_reaches_the_vendors_csv(browse, tmp_path):
    director = new_system()
    systems.save_agency(by=director, code="CAD", name="The vendor", kind="vendor")
    vendor = add_member(director, "vendor", "CAD")
    (table := tmp_path / "levels.csv").write_text(BY_LEVEL)

    page = browse(director, "/s/new/")
    page.get_by_label("Sections").get_by_role("link", name="Import").click()
    page.get_by_label("File", exact=True).set_input_files(table)
    press(page, "Read the table")
    for responder in ("Ambulance", "First response"):
        page.get_by_label(responder, exact=True).select_option("Hot")
    press(page, "Make the draft")

    press(page, "Review and submit it", "link")
    for level in ("ECHO", "DELTA", "CHARLIE", "BRAVO", "ALPHA", "OMEGA"):
        expect(page.locator("#answers")).to_contain_text(level)
    expect(page.get_by_role("heading", name="Checks")).to_be_visible()
    page.get_by_label("Reason", exact=True).fill("The table that we use today")
    press(page, "Submit")
    press(page, "Approve and sign")

    page.get_by_label("Sections").get_by_role("link", name="Plans").click()
    press(page, "Publish a plan", "link")
    page.get_by_label("At once").check()
    press(page, "Preview")
    expect(page.locator("#answers")).to_contain_text("OMEGA")
    press(page, "Publish plan 1")
    expect(page.get_by_role("heading", level=1)).to_have_text("Plan 1 In force")

    page = browse(vendor, "/s/new/plans/1/")
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV", exact=True).click()
    exported = download.value.path().read_text(encoding="utf-8")
    for code, expected in SENT.items():
        ambulance, first = (row_for(exported, code, who) for who in ("ambulance", "first-response"))
        assert (ambulance["mode"], ambulance["care"], first["mode"]) == expected
        assert ambulance["source"] == first["source"] == "plan"


def test_a_stop_a_withdrawal_and_an_amendment_fit_a_phone(browse):
    county = make_county()
    county.publish(county.approved({cell("10D01"): COLD_BLS}), at=ahead(30))
    county.publish(county.approved({cell("17A01"): NOBODY}), at=ahead(1), until=ahead(9))
    back = county.approved({cell("10D01"): HOT_ALS, cell("10A01"): HOT_ALS})
    page = browse(county.director, "/s/county/plans/", PHONE)
    for path in (
        f"publish/preview/?when=now&proposals={back.number}",
        "plans/2/withdraw/preview/",
        "plans/3/amend/?reason=Easing&codes=10A01&responder=ambulance&priority=Not+sent"
        f"&end_date={ahead(9).date()}&end_time=09:00",
    ):
        page.goto(f"/s/county/{path}")
        expect(page.locator("#stop, #confirm")).to_be_visible()
        assert_accessible(page)
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE[0]
