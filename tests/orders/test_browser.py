"""A director's and a chief's orders from Home, with every click counted."""

import csv
import io
from datetime import timedelta

import pytest
from django.core.management import call_command
from django.utils import timezone
from playwright.sync_api import expect

from plans.models import Proposal
from tests.browsing import LAPTOP, PHONE, assert_accessible
from tests.county import ahead


class Hand:
    """Counts clicks. Going into a field costs one, unless the cursor is already there."""

    def __init__(self, page):
        self.page, self.clicks = page, 0

    def click(self, role, name):
        self.clicks += 1
        self.page.get_by_role(role, name=name, exact=True).click()

    def type(self, label, text):
        field = self.page.get_by_label(label, exact=True)
        self.clicks += not field.evaluate("field => field === document.activeElement")
        field.fill(text)


def exported(county, prefix, at):
    """Return the flat table's modes for these codes, by code and responder."""
    output = io.StringIO()
    call_command("export", county.system.slug, "--at", at.isoformat(), stdout=output)
    rows = csv.DictReader(io.StringIO(output.getvalue()))
    return {(r["code"], r["responder"]): r["mode"] for r in rows if r["code"].startswith(prefix)}


def test_bravo_falls_go_cold_for_all_ten_responders_in_ten_clicks(san_joaquin, browse):
    before = exported(san_joaquin, "", ahead(0))
    page = browse(san_joaquin.director, "/s/san-joaquin/")
    hand = Hand(page)
    hand.click("link", "Make a change")
    hand.type("Protocols", "falls")
    hand.click("checkbox", "BRAVO")
    expect(page.locator(".sentence")).to_contain_text("no lights and siren on BRAVO Falls")
    expect(page.locator("#shortfall")).to_contain_text("SSJCFA, MKE, THO, LMFD, MFD")
    assert_accessible(page)
    hand.click("button", "Include them")
    expect(page.locator(".achieved")).to_be_visible()
    hand.type("From", (timezone.localdate() + timedelta(days=9)).isoformat())
    hand.type("Reason", "Running hot saves these patients no time that matters.")
    hand.click("button", "Read the brief and sign")

    brief, sign = page.locator("#brief"), page.get_by_role("button", name="Sign and schedule")
    expect(brief).to_contain_text("critical patients a year")
    box = brief.bounding_box()
    assert box["y"] + box["height"] <= min(LAPTOP[1], sign.bounding_box()["y"])
    assert_accessible(page)
    hand.click("button", "Sign and schedule")
    expect(page.locator("#messages")).to_contain_text("Plan 2 is published")
    assert hand.clicks <= 10

    after = exported(san_joaquin, "", ahead(11))
    falls = {key: mode for key, mode in after.items() if key[0].startswith("17B")}
    assert len({responder for _, responder in falls}) == 10
    assert "hot" not in falls.values() and falls["17B00", "ambulance"] == "cold"
    slowed = {k: "cold" for k, mode in before.items() if k in falls and mode == "hot"}
    assert {key: after[key] for key in before} == before | slowed


@pytest.mark.parametrize("size", [LAPTOP, PHONE])
def test_a_chief_stops_going_to_sick_person_calls_in_seven_clicks(san_joaquin, browse, size):
    chief = san_joaquin.district
    before = exported(san_joaquin, "26", ahead(0))
    page = browse(chief, "/s/san-joaquin/", size)
    hand = Hand(page)
    hand.click("link", "Make a change")
    hand.type("Protocols", "sick")
    hand.click("checkbox", "ALPHA")
    hand.click("checkbox", "BRAVO")
    hand.click("radio", "Do not send")
    expect(page.locator(".sentence")).to_contain_text("do not send to ALPHA and BRAVO Sick Person")
    assert page.evaluate("document.documentElement.scrollWidth") <= size[0]
    hand.type("Reason", "These calls keep our only engine out of service.")
    hand.click("button", "Submit for approval")
    expect(page.locator("#messages")).to_contain_text("Submitted")
    assert hand.clicks <= 7

    san_joaquin.publish(san_joaquin.approve(Proposal.objects.first()))
    after = exported(san_joaquin, "26", ahead(2))
    ours = (key for key in before if key[0][:3] in ("26A", "26B") and key[1] == chief.agency.code)
    assert {key: after[key] for key in before} == before | dict.fromkeys(ours, "none")


def test_a_surge_is_started_and_ended_from_home(example, browse):
    county = example("sample")
    page = browse(county.director, "/s/sample/")
    page.on("dialog", lambda dialog: dialog.accept())
    assert_accessible(page)
    page.get_by_role("button", name="Start now").click()
    expect(page.locator("#surges")).to_contain_text("Running")
    page.get_by_role("button", name="End it now").click()
    expect(page.locator("#messages")).to_contain_text("The surge is ended")
