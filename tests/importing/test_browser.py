from playwright.sync_api import expect

from plans.domain.codes import parse_code, stored_code
from plans.models import Plan
from tests.browsing import PHONE, assert_accessible
from tests.importing.tables import CASES, new_system


def press(page, name):
    page.get_by_role("button", name=name).first.click()


def choose_fallback(page, priority):
    for label in ("Ambulance", "First response"):
        page.get_by_label(label, exact=True).select_option(priority)


def on_to_publishing(page):
    page.get_by_role("link", name="Review and submit it").click()
    page.get_by_label("Reason", exact=True).fill("The table that we use today")
    press(page, "Submit")
    press(page, "Approve and sign")
    page.goto("/s/new/imports/1/")
    page.get_by_role("link", name="Publish it").click()
    page.get_by_label("At a set time").check()
    page.locator("input[type=date]").first.fill("2025-01-01")
    press(page, "Preview")
    press(page, "Publish")


def assert_fits_a_phone(browse, member, path):
    small = browse(member, path, PHONE)
    assert_accessible(small)
    assert small.evaluate("document.documentElement.scrollWidth") <= PHONE[0]


def sent(system, code):
    """Return the mode and units of the ambulance and of first response, in the plan in force."""
    answers = Plan.objects.in_force(system).content.resolve(stored_code(code))
    return [
        (answers[who].mode, {str(unit) for unit in answers[who].response.units})
        for who in ("ambulance", "first-response")
    ]


def test_a_first_table_is_pasted_corrected_and_published(browse):
    director = new_system()
    page = browse(director, "/s/new/imports/")
    assert_accessible(page)
    table = "Code\tAmbulance\tEngine\n1D1\tCode 3/ALS\tCode 3\n1X1\tCode 2/BLS\tNone"
    page.get_by_label("Or paste cells").fill(table)
    press(page, "Read the table")
    expect(page.get_by_role("button", name="Make the draft")).to_have_count(0)
    assert_accessible(page)
    press(page, "Save the answers")
    page.get_by_label("Correct row 3, column A").fill("1B1")
    press(page, "Save the corrections")
    page.get_by_label("Does “Code 2” use lights and siren?").select_option("cold")
    press(page, "Save the answers")

    press(page, "Make the draft")
    expect(page.get_by_text("Choose what is sent.")).to_have_count(2)
    page.errors.clear()
    assert_accessible(page)
    for path in ("rows/", "row/?at=3", "", "?step=columns", "?step=values", "value/?of=None"):
        assert_fits_a_phone(browse, director, f"/s/new/imports/1/{path}")
    choose_fallback(page, "Code 3")
    press(page, "Make the draft")
    assert_accessible(page)
    on_to_publishing(page)
    content = Plan.objects.in_force(director.system).content
    found = [content.resolve(parse_code(code))["ambulance"] for code in ("1D1", "1B1", "2A1")]
    assert [(a.mode, a.source) for a in found] == [
        ("hot", "plan"),
        ("cold", "plan"),
        ("hot", "fallback"),
    ]


def bring(page, path):
    page.goto("/s/new/imports/")
    page.get_by_label("File", exact=True).set_input_files(path)
    press(page, "Read the table")


def side(page, responder):
    return page.get_by_role("group", name=responder, exact=True)


def give(page, responder, priority, *units):
    side(page, responder).get_by_label(priority, exact=True).check()
    for unit in units:
        side(page, responder).get_by_label("Unit type", exact=True).last.select_option(unit)


def test_colors_are_given_their_responses_in_the_editor(browse):
    director = new_system()
    page = browse(director)
    bring(page, CASES / "colors.csv")
    page.get_by_role("link", name="Editor for “Purple”").click()
    assert_accessible(page)
    give(page, "Ambulance", "Hot", "ALS Ambulance", "BLS Ambulance")
    press(page, "Save, and go to the next")
    for color, priority in (("Red", "Hot"), ("Orange", "Cold"), ("Yellow", "Cold")):
        expect(page.get_by_role("heading", level=1)).to_contain_text(color)
        give(page, "Ambulance", priority)
        press(page, "Save, and go to the next")
    give(page, "Ambulance", "No response")
    press(page, "Save")
    expect(page.get_by_text("there is no referral")).to_be_visible()
    choose_fallback(page, "Hot")
    press(page, "Make the draft")
    on_to_publishing(page)
    assert [sent(director.system, code) for code in ("09E01", "17B01", "26O02")] == [
        [("hot", {"1 ALS Ambulance", "1 BLS Ambulance"}), ("hot", set())],
        [("cold", set()), ("none", set())],
        [("none", set()), ("none", set())],
    ]


def test_lincoln_whole(public_file, browse, tmp_path):
    path, director = public_file("lincoln-run-sheet.csv"), new_system()
    page, answers = browse(director), []
    page.set_default_timeout(90_000)

    def answer(button):
        answers.append(button)
        press(page, button)

    bring(page, path)
    expect(page.get_by_label("What “CAD Unit Responses” holds")).to_have_value("units")
    answer("set aside those with no role")
    expect(page.get_by_text("The legend says “Medical” is “1 Medic, 1 Engine or")).to_be_visible()
    answer("Save the answers")

    page.get_by_role("link", name="Editor for “Ck Wel”").click()
    for name in ("Ck Wel", "Suicpty"):
        expect(page.get_by_role("heading", level=1)).to_contain_text(name)
        give(page, "Ambulance", "Sent, in the row’s mode", "Medic")
        give(page, "First response", "Sent, in the row’s mode", "Engine")
        answer("Save, and go to the next")
    page.get_by_role("link", name="Back to the values").click()
    words = {"No LFR Units": "No response", "Inspector Only": "1 Inspector"}
    words |= {"Alert 1,2,3 are mostly used": "skip", "Based on Request Made": "skip"}
    for name, meant in words.items():
        answers.append(name)
        page.get_by_label(f"Read “{name}” under").fill(meant)
    expect(page.get_by_label("“Engine Only” sends no ambulance, but").first).to_have_value("units")
    for label, choice in (("do other calls go", "hot"), ("Does LIFTASST go", "cold")):
        answers.append(label)
        page.get_by_label(label).select_option(choice)
    answer("Save the answers")
    page.get_by_label("Whose unit is “Inspector”?").select_option("first-response-unit")
    answer("Save the answers")
    while page.get_by_role("button", name="Save the answers").count() and len(answers) <= 25:
        answer("Save the answers")
        page.wait_for_load_state()
    choose_fallback(page, "Code 3")
    answer("Make the draft")
    assert len(answers) <= 25
    on_to_publishing(page)

    rescue = {"2 Engine", "1 Battalion Chief", "1 EMS 1"}
    expected = {
        "10D01": [("hot", {"1 Medic"}), ("hot", {"1 Engine or Truck"})],
        "04D05": [("hot", {"2 Ambulance"}), ("hot", rescue)],
        "33A01P": [("cold", {"1 Paramedic Ambulance"}), ("none", set())],
        "32B02": [("none", set()), ("hot", {"1 Engine"})],
        "LIFTASST": [("none", set()), ("cold", {"1 Truck"})],
    }
    assert {code: sent(director.system, code) for code in expected} == expected

    next_year = tmp_path / "next-year.csv"
    next_year.write_bytes(path.read_bytes().replace(b"Medical,1T,", b"Medical,Engine,"))
    bring(page, next_year)
    expect(page.get_by_role("region", name="Differences").get_by_role("row")).to_have_count(2)
    expect(page.get_by_role("region", name="Differences")).to_contain_text("LIFTASST")
    press(page, "Make the draft")
    expect(page.get_by_role("link", name="Review and submit it")).to_be_visible()
