"""The main job in a browser, on San Joaquin's real table, signed in as the demo's accounts."""

import csv
import json
import re
from datetime import datetime, timedelta

from django.utils import timezone
from playwright.sync_api import expect

from tests.review.test_browser import click
from tests.table.test_browser import cell_of, save

SITE = "/s/san-joaquin/"


def test_a_plan_is_edited_approved_published_and_exported(browse, san_joaquin):
    def sign_in(account):
        page = browse(None)
        page.get_by_role("button", name=account).first.click()
        page.get_by_label("Sections").get_by_role("link", name="Table").click()
        return page

    def submit(page, reason):
        page.get_by_label("Reason", exact=True).fill(reason)
        page.get_by_role("button", name="Submit").click()
        expect(page.locator("#messages")).to_contain_text("Submitted")

    # 1. The director sends the ambulance cold on 17A02P, and on that suffix alone.
    director = sign_in("Medical director")
    cell_of(director, "17A02P").click()
    save(director, "P", "NRLS")
    click(director, "Give a reason and submit", "link")
    submit(director, "No such fall needed a time-critical intervention.")

    # 2. SFD adds one deviation and drops another, and can touch nothing else.
    sfd = sign_in("SFD")
    for responder in ("ambulance", "LFD"):
        cell_of(sfd, "01A01", responder).click()
        expect(sfd.get_by_role("dialog")).to_contain_text("01A01")
        expect(sfd.get_by_role("button", name="Save to draft")).to_have_count(0)
        sfd.keyboard.press("Escape")
    cell_of(sfd, "01A01", "SFD").click()
    save(sfd, "RLS")
    cell_of(sfd, "25D01", "SFD").click()
    sfd.get_by_role("dialog").get_by_label("Follow first response").check()
    save(sfd)
    click(sfd, "Give a reason and submit", "link")
    submit(sfd, "Staffing")

    # 3. The director sees before and after, returns one, approves both and publishes.
    director.goto(f"{SITE}proposals/3/")
    expect(director.get_by_role("row").filter(has_text="01A01")).to_contain_text(
        re.compile("No response.*RLS", re.S)
    )
    director.get_by_label("Comment (needed").fill("Say what changed in staffing.")
    click(director, "Return for changes")
    expect(director.locator("#messages")).to_contain_text("Returned")
    sfd.reload()
    expect(sfd.locator("main")).to_contain_text("Say what changed in staffing.")
    submit(sfd, "A second engine is now staffed.")
    for number in (2, 3):
        director.goto(f"{SITE}proposals/{number}/")
        director.get_by_role("button", name="Approve").click()
        expect(director.locator("#signature")).to_contain_text("Medical director")
    day = timezone.now().date() + timedelta(days=30)
    director.goto(f"{SITE}publish/")
    for number in (2, 3):
        director.get_by_label(f"Proposal {number}").check()
    director.get_by_label("Date", exact=True).fill(day.isoformat())
    director.get_by_label("Time", exact=True).fill("09:00")
    click(director, "Preview")
    click(director, "Publish plan 2")
    expect(director.get_by_role("heading", level=1)).to_have_text("Plan 2 Scheduled")

    # 4. The clock alone decides which plan answers.
    starts = datetime(day.year, day.month, day.day, 9, tzinfo=san_joaquin.system.tz)
    vendor = sign_in("CAD vendor")
    answers = [
        vendor.request.get(
            "/api/v1/systems/san-joaquin/lookup", params={"code": "17A02P", "at": at.isoformat()}
        ).json()
        for at in (starts - timedelta(seconds=1), starts)
    ]
    assert [(a["plan"], a["responses"]["ambulance"]["priority"]) for a in answers] == [
        (1, "RLS"),
        (2, "NRLS"),
    ]

    # 5. The vendor downloads the flat table.
    vendor.goto(f"{SITE}plans/2/")
    files = {}
    for name in ("CSV", "JSON"):
        with vendor.expect_download() as download:
            click(vendor, name, "link")
        files[name] = download.value.path().read_text(encoding="utf-8")
    for rows in (csv.DictReader(files["CSV"].splitlines()), json.loads(files["JSON"])["rows"]):
        said = {(row["code"], row["responder"]): (row["mode"], row["source"]) for row in rows}
        assert said["17A02P", "ambulance"] == ("cold", "plan")
        assert said["17A02U", "ambulance"] == ("hot", "plan")
        assert said["01A01", "SFD"] == ("hot", "override")
        assert said["25D01", "SFD"] == ("hot", "plan")
        assert said["25D02", "SFD"] == ("none", "override")

    # 6. The code's page says who changed what, when and why, and who approved it.
    director.get_by_label("Look up a code or words").fill("17-a-2p")
    click(director, "Look up")
    latest = director.locator("#history li").first
    for text in (
        f"{day:%b} {day.day}, {day.year}, 09:00",
        "Ambulance RLS BLS NRLS BLS",
        "Proposed by Medical director",
        "No such fall needed a time-critical intervention.",
        "Approved by Medical director",
    ):
        expect(latest).to_contain_text(text, use_inner_text=True)
