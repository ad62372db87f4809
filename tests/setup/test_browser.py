from playwright.sync_api import expect

from agencies.models import Membership, User
from plans.actions.systems import change_settings
from plans.domain.codes import parse_code
from plans.models import Plan
from tests.browsing import assert_accessible
from tests.county import PASSWORD, make_county
from tests.setup.helpers import link_in, url
from tests.setup.test_settings import pages


def fill(page, values):
    for label, value in values.items():
        field = page.get_by_label(label, exact=True)
        if field.evaluate("field => field.tagName") == "SELECT":
            field.select_option(label=value)
        else:
            field.fill(value)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).click()


LISTS = {
    "Agencies": [{"Short name": "LAKE", "Full name": "Lake Fire", "Kind": "Fire district"}],
    "Zones": [{"Short name": "Island", "Full name": "The island"}],
    "Priorities": [
        {"Name": "Red", "Means": "Lights and siren", "Urgency": "2"},
        {"Name": "Green", "Means": "No lights or siren", "Urgency": "1"},
        {"Name": "Stay", "Means": "Not sent", "Urgency": "0"},
    ],
    "Levels of care": [{"Name": "ALS", "Capability": "2"}, {"Name": "BLS", "Capability": "1"}],
    "Conditions": [{"Name": "ice on the lake"}],
}
TABLE = b"""Code,Descriptor,Ambulance,First response,LAKE
1D1,Worst,Red/ALS,Red,Red
1A1,Mild,Green/BLS,Stay,Green only if ice on the lake
"""


def test_a_new_system_from_nothing_to_its_first_plan(browse):
    operator = User.objects.create_superuser("operator@example.org", name="Operator")
    page = browse(Membership(user=operator))
    follow(page, "Set up a new system")
    fill(page, {"Name": "Lake EMS", "Short name": "lake", "MPDS edition": "v14"})
    fill(page, {"Time zone": "America/Chicago"})
    press(page, "Set up the system")
    assert_accessible(page)
    for tab, rows in LISTS.items():
        follow(page, tab)
        for row in rows:
            fill(page, row)
            press(page, "Add")
            expect(page.locator("#messages")).to_contain_text("Added")

    follow(page, "This system")
    follow(page, "Import the table that you use today")
    table = {"name": "table.csv", "mimeType": "text/csv", "buffer": TABLE}
    page.get_by_label("File", exact=True).set_input_files(table)
    press(page, "Read the table")
    for responder in ("Ambulance", "First response"):
        page.get_by_label(responder, exact=True).select_option("Red")
    press(page, "Make the draft")
    follow(page, "Review and submit it")
    fill(page, {"Reason": "The table that we use today"})
    press(page, "Submit")
    press(page, "Approve and sign")
    follow(page, "Publish…")
    page.get_by_label("At once").check()
    press(page, "Preview")
    press(page, "Publish plan 1")
    expect(page.get_by_role("heading", level=1)).to_contain_text("In force")

    content = Plan.objects.get().content
    answers = content.resolve(parse_code("1A1"), "island")
    assert {who: (answer.mode, answer.response.label) for who, answer in answers.items()} == {
        "ambulance": ("cold", "Green, BLS"),
        "first-response": ("none", "Stay"),
        "LAKE": ("cold", "Green, only if ice on the lake"),
    }
    assert list(content.priorities) == ["Red", "Green", "Stay"]


def test_an_invitation(browse, county, mailoutbox):
    staff = browse(county.staff, url(county, "people"))
    role = {"Role": "Fire district", "Agency": "NORTH, Fire district"}
    fill(staff, {"Email address": "chief@example.org", **role})
    press(staff, "Send the invitation")
    expect(staff.get_by_role("region", name="Invited")).to_contain_text("Mailed")
    assert_accessible(staff)

    chief = browse(None, link_in(mailoutbox[-1]))
    assert_accessible(chief)
    fill(chief, {"Your name": "North chief", "Password": PASSWORD})
    fill(chief, {"Password confirmation": PASSWORD})
    press(chief, "Accept the invitation")
    expect(chief.get_by_text("Welcome to Test county.")).to_be_visible()

    other = make_county("other", published=False)
    director = browse(other.director, url(other, "people"))
    fill(director, {"Email address": "chief@example.org", "Role": "Reviewer"})
    press(director, "Send the invitation")
    again = browse(None, link_in(mailoutbox[-1]))
    again.get_by_role("link", name="Sign in to accept").click()
    again.locator("[name=login]").fill("chief@example.org")
    again.locator("[name=password]").fill(PASSWORD)
    again.locator("[name=password]").press("Enter")
    press(again, "Accept the invitation")
    expect(again.get_by_text("Welcome to Test other.")).to_be_visible()
    again.goto("/")
    expect(again.get_by_role("main").get_by_role("listitem")).to_have_count(2)
    assert_accessible(again)


def test_every_page_is_accessible(browse, county):
    change_settings(by=county.director, public_plan=True)
    page = browse(county.director, url(county, "import_agencies"))
    listed = {"name": "a.csv", "mimeType": "text/csv", "buffer": b"code,name,x\nNORTH,New,1\n"}
    page.get_by_label("File", exact=True).set_input_files(listed)
    press(page, "Preview")
    assert_accessible(page)
    press(page, "Confirm the import")
    expect(page.get_by_text("Imported 1 change.")).to_be_visible()
    for path in [*pages(county), url(county, "notices"), "/new/", "/public/county/"]:
        if "export" not in path:
            page.goto(path)
            assert_accessible(page)
    assert page.errors == []
    for path in ("/nowhere/", "/invitations/wrong/"):
        page.goto(path)
        assert_accessible(page)
    page.errors.clear()
