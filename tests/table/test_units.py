"""Units, CAD's name for them, time targets and hand-offs, in the editor and the plan's settings."""

import dataclasses

import pytest
from django.http import QueryDict
from playwright.sync_api import expect

from plans.actions import systems
from plans.domain.errors import RuncardError
from plans.domain.parts import PARTS
from plans.domain.responses import Response, Unit
from plans.queries.draft_content import base_content
from plans.views.table import response_form
from tests.browsing import assert_accessible
from tests.county import NOBODY, ahead, cell
from tests.pages.test_code import words
from tests.setup.helpers import edit
from tests.setup.helpers import url as page_url
from tests.table.reading import draft_says, drafted, url
from tests.table.test_browser import cell_of, choose, save

MEDICS = (Unit(2, ("Medic",)), Unit(1, ("Supervisor",), "cold"))
ARREST = Response("Hot", ("ALS",), units=MEDICS, cad_plan="Arrest")
# As the editor posts those units, with its blank last row.
POSTED = {
    "parts": ["units", "cad_plan"],
    "unit_count": ["2", "1", "1"],
    "unit_type": ["|", "Medic", "", "|", "Supervisor", "", "|", ""],
    "unit_mode": ["", "cold", ""],
    "cad_plan": " Arrest ",
}


@pytest.fixture
def county(county):
    for name, responder, care in [
        ("Medic", "ambulance", "ALS"),
        ("Basic", "ambulance", "BLS"),
        ("Supervisor", "ambulance", ""),
        ("Engine", "first-response", ""),
        ("Truck", "first-response", ""),
    ]:
        systems.save_term(by=county.staff, kind="unit", name=name, responder=responder, care=care)
    return county


def test_a_system_without_unit_types_sees_no_control(san_joaquin, signed_in):
    client = signed_in(san_joaquin.director)
    editor = client.get(url(san_joaquin, "table_cell", responder="ambulance", rows="10D01")).text
    assert "Save to draft" in editor
    for page in (
        editor,
        *(client.get(url(san_joaquin, n)).text for n in ("table", "plan_settings")),
    ):
        assert 'name="unit_' not in page
        assert "cad_plan" not in page


def test_units_are_saved_shown_offered_and_filtered_by(county, tab):
    page = tab()
    page.edit("10A01", priority="=Hot", **POSTED)
    assert draft_says(county, "10A01") == ARREST
    assert "2 Medic + 1 Supervisor running cold" in page.table["10A01", "ambulance"].text
    assert "Arrest: 2 Medic + 1 Supervisor running cold" in page.editor("17D01")
    assert "Medic" not in page.editor("17D01", "NORTH")
    assert tab(cad_plan="Arrest").table.labels == tab(q="arrest").table.labels == ["10A01"]


def test_units_are_kept_by_other_edits_and_go_when_nothing_is_sent(county, tab):
    county.draft({cell("10D01"): ARREST}, by=county.director)
    page = tab()
    page.edit("10D01 10C01", note="Both", parts=["units", "cad_plan", "note"], keep_units="on")
    assert draft_says(county, "10D01") == dataclasses.replace(ARREST, note="Both")
    page.edit("10D01", priority="=Not sent", note="")
    assert draft_says(county, "10D01") == NOBODY


def test_a_name_alone_on_many_rows_keeps_their_units(county, tab):
    county.draft({cell("10D01"): ARREST}, by=county.director)
    page, blank = tab(), {"parts": ["units", "cad_plan"], "unit_type": ["|", ""], "many": "1"}
    assert 'name="many"' in page.editor("10D01 10C01")
    page.edit("10D01 10C01", cad_plan="Code blue", **blank)
    assert draft_says(county, "10D01") == dataclasses.replace(ARREST, cad_plan="Code blue")
    assert page.table["10C01", "ambulance"].text.endswith("was unnamed in CAD")
    page.edit("10D01 10C01", cad_plan="", **blank)
    assert draft_says(county, "10D01") == Response("Hot", ("ALS",))


def test_a_name_that_stays_while_its_units_change_is_pointed_out(county, tab):
    county.draft({cell("10D01"): ARREST}, by=county.director)
    page, fewer = tab(), POSTED | {"unit_count": ["1", "1", "1"]}
    assert "name for them is still “Arrest”" in page.edit("10D01", **fewer)["message"]
    assert "still" not in page.edit("10D01", **POSTED | {"cad_plan": "Other"})["message"]


@pytest.mark.parametrize(
    ("fields", "why"),
    [
        ({"unit_count": ["0", "1", "1"]}, "how many of Medic"),
        ({"unit_count": ["²", "1", "1"]}, "how many of Medic"),
        ({"unit_count": []}, "how many of Medic"),
        ({"unit_type": ["|", "Engine"]}, "unit type of first response"),
        ({"unit_mode": ["cold", "cold", ""]}, "hottest unit is cold"),
        ({"parts": ["units", "care"], "care": "=BLS"}, "change the units"),
    ],
)
def test_units_that_make_no_sense_are_refused(tab, fields, why):
    assert why in tab().send("10D01", priority="=Hot", **POSTED | fields).json()["error"]


def test_a_part_without_a_control_is_loud(county, monkeypatch):
    monkeypatch.setitem(PARTS, "color", PARTS["note"])
    with pytest.raises(NotImplementedError, match="color"):
        response_form.read_parts(QueryDict())


def test_every_part_goes_through_the_editor(county, browse):
    whole = dataclasses.replace(
        ARREST, extras=("AED",), refer_to=("law",), only_if="extended ETA", note="Both"
    )
    assert all(getattr(whole, name) for name in PARTS)
    county.draft({cell("10D01"): whole}, by=county.director)
    page = browse(county.director, url(county))
    cell_of(page, "10D01").click()
    # A set in use is copied onto another row, and the other parts are chosen again.
    save(page)
    expect(page.locator("#toast")).to_contain_text("Nothing changed")
    cell_of(page, "10A01").click()
    page.get_by_label("Sets in use").select_option(index=1)
    page.get_by_label("Note", exact=True).fill("Both")
    assert_accessible(page)
    save(page, "Hot", "AED", "law", "extended ETA")
    assert draft_says(county, "10A01") == whole

    cell_of(page, "17D01", "NORTH").click()
    page.get_by_label("Unit type", exact=True).select_option("Engine")
    page.get_by_label("Or this unit type").select_option("Truck")
    page.get_by_label("Unit type", exact=True).nth(1).select_option("Engine")
    page.get_by_label("How many").nth(1).fill("2")
    page.get_by_label("How this unit goes").nth(1).select_option("cold")
    choose(page, "Hot")
    save(page)
    units = (Unit(1, ("Engine", "Truck")), Unit(2, ("Engine",), "cold"))
    assert draft_says(county, "17D01", "NORTH") == Response("Hot", units=units)


def test_unit_types_are_kept_in_settings(county, signed_in):
    client = signed_in(county.staff)
    client.post(page_url(county, "setup_units"), {"name": "Crisis team", "responder": "ambulance"})
    assert base_content(county.system).unit_types["Crisis team"] == ("ambulance", "")
    medic = county.system.terms.get(name="Medic")
    edit(client, page_url(county, "setup_units_edit", medic.pk), active=False)
    assert "Medic Retired Ambulance ALS" in words(client.get(page_url(county, "setup_units")))
    with pytest.raises(RuncardError, match="cannot change"):
        systems.save_term(by=county.staff, kind="unit", name="Basic", responder="first-response")


def post_settings(client, county, fields):
    seen = client.get(url(county, "plan_settings")).context["tokens"]
    return client.post(url(county, "plan_settings"), {"draft": "new", "seen": seen, **fields})


def test_targets_hand_offs_and_standing_units_go_through_a_proposal(county, signed_in, tab):
    fields = {
        "target_minutes:Hot:": "8",
        "target_minutes:Hot:rural": " 20.0 ",
        "target_minutes:Cold:": "",
        "handed_to:Not sent": "the fire protocol",
        "handed_to:Hot": "",
        "zones": "urban",
        "standing": "urban",
        "standing_units:urban:unit_count": "1",
        "standing_units:urban:unit_type": ["|", "Engine"],
    }
    assert post_settings(signed_in(county.director), county, fields).status_code == 302
    assert drafted(county) == {
        "target_minutes:Hot": {"": 8, "rural": 20},
        "handed_to:Not sent": "the fire protocol",
        "standing:urban": True,
        "standing_units:urban": [{"count": 1, "any_of": ["Engine"], "mode": None}],
    }
    table = tab().table
    assert "lights and siren, within 20 min" in table.html
    assert "handed to the fire protocol" in table.html
    assert "handed" in table["10A01", "first-response"].classes
    assert "Z" not in table["10D01", "ambulance"].text


def test_a_bad_target_is_named_and_nothing_typed_is_lost(county, signed_in):
    fields = {"target_minutes:Hot:": "soon", "handed_to:Not sent": "the fire protocol"}
    response = post_settings(signed_in(county.director), county, fields)
    assert "The time target of Hot: “soon” is not a time target" in response.text
    assert 'value="soon"' in response.text
    assert 'value="the fire protocol"' in response.text
    assert county.system.proposals.count() == 1


def test_a_planned_prioritys_hand_off_changes_only_by_proposal(county):
    fields = {"by": county.staff, "mode": "none", "rank": 0}
    systems.save_priority(name="EFD", handed_to="the fire protocol", **fields)
    county.publish(county.approved({cell("10A01", "NORTH"): Response("EFD")}), at=ahead(1))
    assert county.answer("10A01", "NORTH", at=ahead(2)).handed_to == "the fire protocol"
    systems.save_priority(name="EFD", active=False, **fields)
    with pytest.raises(RuncardError, match="proposed and approved"):
        systems.save_priority(name="EFD", handed_to="", **fields)
