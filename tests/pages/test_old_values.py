"""Wherever a record's history is shown, so are its old and new values."""

import csv
import io

import openpyxl
import pytest

from plans.actions import drafts, systems
from plans.actions.code_lists import merge_code_list
from plans.domain.code_lists import CodeList
from plans.domain.codes import parse_code
from plans.domain.errors import NotAllowed
from plans.resources.rules import OverrideResource
from tests.county import CODES, COLD, HOT, cell
from tests.pages.test_code import words
from tests.setup.helpers import url
from tests.setup.test_list_files import Lists

REWORDED = {code: f"New words for {code}" for code in ("10D01", "10C01", "17A01", "17A02")}


def by_list_file(county, client):
    rows = "".join(f"{code},{text}\n" for code, text in REWORDED.items())
    Lists(county, client).load("code_list", f"code,descriptor\n{rows}")


def by_merging(county, client):
    codes = CodeList("v1", {}, {parse_code(code): text for code, text in REWORDED.items()})
    merge_code_list(by=county.staff, codes=codes, reason="A new printing", reword=True)


@pytest.mark.parametrize("reword", [by_list_file, by_merging])
def test_sequence_21_a_reworded_list_shows_old_and_new_words(county, signed_in, reword):
    client = signed_in(county.staff)
    reword(county, client)
    log = words(client.get(url(county, "audit")))
    event = words(client.get(url(county, "audit_event", county.system.events.last().sequence)))
    edition = county.system.editions.get()
    for code, new in REWORDED.items():
        old = CODES.descriptor(parse_code(code))
        assert f"{code} Wording: {old} → {new}" in log
        assert f"{code} Wording {old} {new}" in event
        entry = words(client.get(url(county, "code_entry", edition.pk, code)))
        assert f"Wording: {old} → {new}" in entry


def test_a_renamed_and_retired_agency_shows_both_values(county, signed_in):
    values = {"code": "SOUTH", "name": "Southern", "kind": "fire", "active": False}
    agency = systems.save_agency(by=county.staff, reason="Merged", **values)
    page = words(signed_in(county.staff).get(url(county, "setup_agencies_edit", agency.pk)))
    assert "Merged Name: South fire → Southern In use: yes → no" in page


def test_an_edit_to_a_proposal_shows_what_it_replaced(county, signed_in):
    client = signed_in(county.staff)

    def last_event():
        return words(client.get(url(county, "audit_event", county.system.events.last().sequence)))

    draft = county.draft({cell("10D01"): COLD, cell("10C01"): COLD})
    drafts.edit_cells(by=county.staff, proposal=draft, values={cell("10D01"): HOT})
    assert "Ambulance on 10D01 Response Cold Hot" in last_event()
    drafts.describe_proposal(by=county.staff, proposal=draft, title="", rationale="Audit of May")
    assert "Rationale Because Audit of May" in last_event()
    number = county.system.events.last().sequence
    assert signed_in(county.district).get(url(county, "audit_event", number)).status_code == 404


def exported(client, county, name, **query):
    text = client.get(url(county, name), query).content.decode("utf-8-sig")
    return list(csv.DictReader(io.StringIO(text)))


def test_overrides_and_assignments_are_exported(county, signed_in):
    county.submitted({cell("10C01", "NORTH", "urban"): HOT}, by=county.district)
    county.draft({cell("10D01", "NORTH"): COLD})
    client = signed_in(county.reviewer)
    rows = exported(client, county, "export_overrides", agency="NORTH")
    assert [(r["zone"], r["target"], r["after"], r["in_force"], r["status"]) for r in rows] == [
        ("", "10C01", "Not sent", "yes", "Published"),
        ("urban", "10C01", "Hot", "no", "Submitted"),
    ]
    assignments = exported(client, county, "export_assignments")
    assert {row["responder"] for row in assignments} == {"ambulance", "first-response"}
    assert len(assignments) == 13
    book = client.get(url(county, "export_overrides"), {"format": "xlsx"}).content
    assert openpyxl.load_workbook(io.BytesIO(book)).active.max_row == 4
    assert "no agency" in client.get(url(county, "export_overrides"), {"agency": "EAST"}).text


def test_the_resource_cannot_write_a_rule(county):
    resource = OverrideResource(county.director)
    with pytest.raises(NotAllowed):
        resource.import_data(resource.export())
