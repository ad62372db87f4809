"""What profiles carry: level rows, units, hand-offs, earlier plans' rows, and two tables."""

import io
import json
import re
import zipfile
from dataclasses import replace
from xml.etree import ElementTree

import jsonschema
import openpyxl
import pytest
import xmlschema
from hypothesis import given, settings
from hypothesis import strategies as st

from plans.actions import systems
from plans.actions.profiles import save_profile
from plans.domain.code_lists import CodeList
from plans.domain.codes import LEVELS, Code
from plans.domain.errors import RuncardError
from plans.domain.layouts.profiles import Column, Profile, ProfileError
from plans.domain.lookup import look_up
from plans.domain.rules import Rule
from plans.examples import example_slugs
from plans.exporting import files
from plans.exporting.builtin_profiles import FLAT, RESPONSE_PLANS, SHIPPED, TICKETS_CAD_4
from plans.exporting.files import change_list, change_worksheet
from plans.exporting.json_xml import SCHEMAS
from plans.exporting.layout import lay_out
from plans.models.profiles import ExportProfile
from tests.cad.helpers import (
    csv_of,
    exported,
    findings,
    in_force,
    plan_with_units,
    prove,
    reconciled,
    rich_plan,
    row,
    rows_of,
    run,
)
from tests.cad.test_profiles import VENDOR
from tests.county import COLD, COLD_BLS, HOT_ALS, NOBODY, ahead, cell


def row_that_cad_takes(code, held):
    """Follow the vendors' manual, from the text of the codes that the table has."""
    bare, level = code[: len(code.rstrip("ABCDEFGHIJKLMNOPQRSTUVWXYZ"))], re.match(r"\d+.", code)[0]
    is_split = any(each.startswith(bare) and each != bare for each in held)
    choices = [code, f"{bare}*" if is_split else bare, level, f"*{level[-1]}", "*"]
    return next(choice for choice in choices if choice in held)


@pytest.mark.parametrize("slug", example_slugs())
def test_the_file_gives_the_lookups_answer_for_any_code(example, slug):
    plan = in_force(example(slug))
    table = {}
    for each in rows_of(exported(plan).data):
        table.setdefault(each["code"], []).append(each)
    listed = [code for code in plan.content.determinants if not code.local]
    parts = st.tuples(st.integers(1, 40), st.sampled_from([*LEVELS]), st.integers(0, 30))
    unlisted = parts.map(lambda each: Code(*each))
    determinants = st.one_of(
        *map(st.sampled_from, filter(None, [listed, [*plan.content.split]])), unlisted
    )

    @settings(max_examples=150)
    @given(determinants, st.sampled_from(["", *"ABGPUZ"]))
    def check(determinant, suffix):
        code = f"{determinant}{suffix}"
        rows = table[row_that_cad_takes(code, table)]
        answers = {z: look_up(plan.read(), code, zone=z)["responses"] for z in plan.content.zones}
        for each in rows:
            answer = answers[each["zone"]][each["responder"]]
            assert [each[name] for name in ("mode", "priority", "source", "care")] == [
                answer["mode"],
                answer["priority"],
                answer["source"],
                "|".join(answer["care"]),
            ]

    check()


def test_a_layout_without_level_rows_says_so_and_stops_if_that_is_the_whole_table(county):
    plan = rich_plan(county)
    assert "Protocol 10 ALPHA codes" in exported(plan, profile="tickets-cad").warnings[0]
    spelled = replace(VENDOR, level_rows=True, omega="Z", zones=("rural",))
    file = exported(plan, profile=spelled)
    assert {"10-A", "*D", "17-A-2*"} < {each["PROBLEM"] for each in rows_of(file.data, ";")}
    assert not file.warnings and findings(reconciled(plan, file.data, spelled)) == []
    rules = {cell("*A"): Rule(cell("*A"), COLD_BLS)}
    by_level = replace(plan.content, code_list=CodeList(), rules=rules)
    with pytest.raises(ProfileError, match="leave the whole table to the fallback"):
        lay_out(by_level, SHIPPED["tickets-cad"])
    assert [line[0] for line in lay_out(by_level, TICKETS_CAD_4).rows] == ["*A", "*"]


def test_a_level_rule_that_reaches_no_listed_code_is_compared(county):
    first, plan = in_force(county), county.publish(county.approved({cell("*B"): COLD_BLS}))
    changes = rows_of(change_list(first, plan).data)
    assert row(changes, code="*B", zone="rural", responder="ambulance")["direction"] == "down"
    rows = rows_of(exported(plan).data)
    row(rows, code="*B", zone="urban", responder="ambulance").update(
        mode="none", priority="Not sent"
    )
    assert findings(reconciled(plan, csv_of(rows))) == [
        ("*B", "urban", "ambulance", "different", "down")
    ]


@pytest.mark.parametrize("code", ["17A02*", "17A", "*A", "*", "SICK 2", "410", "EMS+FIRE", "M/V"])
def test_every_schema_takes_every_kind_of_code(code):
    patterns = [
        json.loads(SCHEMAS["export.schema.json"].read_text())["$defs"]["row"]["properties"]["code"],
        json.loads(SCHEMAS["flat.table-schema.json"].read_text())["fields"][0]["constraints"],
    ]
    assert all(re.fullmatch(each["pattern"], code) for each in patterns)
    assert xmlschema.XMLSchema(SCHEMAS["export.xsd"]).types["Code"].is_valid(code)


def test_units_hand_offs_and_targets_go_through_every_export(county):
    first, plan = in_force(county), plan_with_units(county)
    place = {"code": "10D01", "zone": "rural", "responder": "ambulance"}
    document = json.loads(exported(plan, "json").data)
    jsonschema.validate(document, json.loads(SCHEMAS["export.schema.json"].read_text()))
    assert (
        row(document["rows"], **place).items() >= {"cad_plan": "BIG", "target_minutes": 7.5}.items()
    )
    assert row(document["rows"], **place)["units"] == [
        {"count": 2, "any_of": ["Medic"], "mode": "hot"}
    ]
    xml = exported(plan, "xml").data
    xmlschema.XMLSchema(SCHEMAS["export.xsd"]).validate(ElementTree.fromstring(xml))
    assert b"<units><count>2</count><any_of>Medic" in xml and b"<handed_to>fire protocol<" in xml
    assert row(rows_of(change_list(first, plan).data), **place)["new_units"] == "2 Medic"
    assert exported(plan, profile=replace(FLAT, name="copy")).data == exported(plan).data
    for name in ("wide", "tickets-cad", "tickets-cad-4", "response-plans"):
        data = exported(plan, profile=name).data
        assert all(words in data for words in (b"2 Medic", b"BIG", b"fire protocol", b"7.5"))
        assert findings(reconciled(plan, data)) == []
        fewer = findings(reconciled(plan, data.replace(b"2 Medic", b"1 Medic"), name))
        assert {(code, way) for code, *_, way in fewer} == {("10D01", "down")}
    assert findings(reconciled(plan, exported(plan, "xlsx").data)) == []
    without = [
        {k: v for k, v in each.items() if k != "units"} for each in rows_of(exported(plan).data)
    ]
    assert (
        "units on 10D01" in prove(county, plan, csv_of(without)).delivery.not_covered[0]["message"]
    )


def test_a_profile_that_would_drop_a_second_unit_or_a_hand_off(county):
    plan = plan_with_units(county)
    with pytest.raises(ProfileError, match="Ambulance sends 2 units on 10D01"):
        exported(plan, profile="nemsis")
    named = replace(VENDOR, columns=(*VENDOR.columns, Column("PLAN", "cad_plan", "ambulance")))
    saved = save_profile(by=county.staff, profile=replace(named, may_drop_hand_offs=True))
    with pytest.raises(ProfileError, match="EFD hands the decision to fire protocol"):
        exported(plan, profile=saved.profile)

    def with_priorities(efd):
        words = (("Hot", "1"), ("Cold", "3"), ("Not sent", "9"), ("EFD", efd))
        column = Column("PRI", "priority", "NORTH", values=words)
        return replace(named, columns=(*named.columns, column))

    with pytest.raises(ProfileError, match="plain “not sent”"):
        exported(plan, profile=with_priorities("9"))
    assert b";F\r\n" in exported(plan, profile=with_priorities("F")).data

    older = {key: value for key, value in saved.definition.items() if key != "may_drop_hand_offs"}
    ExportProfile.objects.update(definition=older | {"from_a_later_release": 1})
    edited = save_profile(by=county.staff, profile=replace(named, title="Edited"), seen=1)
    assert any(
        "plain “not sent”" in each for each in exported(plan, profile=edited.profile).warnings
    )


def load_without_deleting(cad, plan, profile="tickets-cad-4"):
    cad.update({each["type"]: each for each in rows_of(exported(plan, profile=profile).data)})
    return findings(reconciled(plan, csv_of(list(cad.values())), profile))


def test_a_second_plan_lands_in_a_cad_that_cannot_delete(county):
    zoned = county.publish(county.approved({cell("10D01", zone="urban"): COLD_BLS}))
    before = exported(zoned, profile="tickets-cad-4").data
    dropped = county.publish(county.approved({cell("10D01", zone="urban"): None}), at=ahead(2))
    for profile, stale in [("tickets-cad", [("10D01", "urban")]), ("tickets-cad-4", [])]:
        cad = {}
        assert load_without_deleting(cad, zoned, profile) == []
        assert [each[:2] for each in load_without_deleting(cad, dropped, profile)] == stale
    assert cad["10D01 urban"]["protocol"].splitlines() == [
        "Ambulance: Hot, ALS",
        "First response: Hot",
        "NORTH: Hot",
        "SOUTH: Hot",
    ]
    del cad["10D01 urban"]
    assert findings(reconciled(dropped, csv_of(list(cad.values())))) == []
    assert exported(zoned, profile="tickets-cad-4").data == before


def test_rows_are_kept_through_a_return_and_a_new_default_zone(county):
    first, cad = in_force(county), {}
    changes = {cell("10D01", zone="urban"): COLD_BLS, cell("17A01", zone="urban"): HOT_ALS}
    surge = county.publish(county.approved(changes), until=ahead(2))
    load_without_deleting(cad, surge)
    assert load_without_deleting(cad, first) == [] and cad["10D01 urban"]["severity"] == "2"
    moved = county.approved(
        {cell("10D01", zone="urban"): NOBODY}, settings={"default_zone": "urban"}
    )
    assert load_without_deleting(cad, county.publish(moved, at=ahead(3))) == []
    assert [cad[name]["severity"] for name in ("10D01", "10D01 urban", "10D01 rural")] == [
        "0",
        "0",
        "2",
    ]


def test_tickets_cad_warns_of_every_cut_and_version_4_keeps_the_words(san_joaquin, signed_in):
    plan = in_force(san_joaquin)
    narrow, wide = (exported(plan, profile=name) for name in ("tickets-cad", "tickets-cad-4"))
    assert "holds 60 characters, so longer values are cut, in 118 of the rows" in narrow.warnings[0]
    assert "“group” holds 20" in narrow.warnings[1]
    assert max(len(each["description"]) for each in rows_of(wide.data)) > 200
    vendor = signed_in(san_joaquin.vendor)
    for path in ("", "plans/1/layout/?profile=tickets-cad-4"):
        assert "Insert + Update" in vendor.get(f"/s/san-joaquin/cad/{path}").text


def test_a_cads_own_export_limit_is_named_both_ways(county):
    plan, limited = in_force(county), replace(TICKETS_CAD_4, row_limit=10)
    file = exported(plan, profile=limited)
    assert "own export stops at 10" in file.warnings[-1]
    result = reconciled(plan, csv_of(rows_of(file.data)[:10]), limited)
    assert "may only have been cut off" in result.comparison.warnings[0]


def two_tables(plan):
    responses, codes = exported(plan, profile="response-plans").data.split(b"\r\n\r\n")
    return rows_of(responses), rows_of(codes)


def test_two_tables_join_to_the_flat_table(county):
    plan = rich_plan(county)
    responses, codes = two_tables(plan)
    joined = [c | r for c in codes for r in responses if c["response_plan"] == r["response_plan"]]
    names = list(rows_of(exported(plan).data)[0])[:-1]
    flat = [[each[name] for name in names] for each in rows_of(exported(plan).data)]
    assert [[each[name] for name in names] for each in joined] == flat
    assert len(responses) == 4 * len({each["response_plan"] for each in codes}) < len(flat) / 2
    document = json.loads(exported(plan, "json", "response-plans").data)
    jsonschema.validate(document, json.loads(SCHEMAS["export.schema.json"].read_text()))
    assert (len(document["responses"]), len(document["rows"])) == (len(responses), len(codes))
    xml = ElementTree.fromstring(exported(plan, "xml", "response-plans").data)
    xmlschema.XMLSchema(SCHEMAS["export.xsd"]).validate(xml)
    bundle = zipfile.ZipFile(io.BytesIO(exported(plan, "zip", "response-plans").data))
    assert {"county-plan-2-response-plans-codes.csv", "county-worksheet-1-to-2.csv"} < {
        *bundle.namelist()
    }


def test_names_stay_and_keying_the_worksheet_gives_the_next_plan(county):
    first = in_force(county)
    systems.save_agency(by=county.director, code="EAST", name="East", kind="fire")
    changes = {cell("10C01"): COLD_BLS, cell("17A02P"): None, cell("17A01", "first-response"): COLD}
    plan = county.publish(county.approved(changes))
    held, wanted = (
        {(each["code"], each["zone"]): each["response_plan"] for each in two_tables(one)[1]}
        for one in (first, plan)
    )
    assert held["10D01", "rural"] == wanted["10D01", "rural"]
    assert held["10D01", "rural"].startswith("HOT-ALS-")
    keyed = set(held.values())
    steps = rows_of(change_worksheet(first, plan, RESPONSE_PLANS).data)
    for step in steps:
        name, key = step["response_plan"], (step["code"], step["zone"])
        if step["action"] == "Add response plan":
            assert "priority Cold" in step["details"]
            keyed.add(name)
        elif step["action"] == "Add responders":
            assert step["details"].startswith("EAST: ")
        elif step["action"] == "Remove code":
            del held[key]
        elif step["action"] == "Retire response plan":
            assert name not in held.values()
            keyed.remove(name)
        else:
            assert name in keyed and held.get(key, "") == step["was"]
            held[key] = name
    assert (held, keyed) == (wanted, set(wanted.values()))
    book = openpyxl.load_workbook(
        io.BytesIO(change_worksheet(first, plan, RESPONSE_PLANS, "xlsx").data)
    )
    assert book.active.max_row == len(steps) + 1
    options = ["--plan", 2, "--changes-from", 1, "--profile"]
    assert run("export", "county", *options, "response-plans")[1].startswith("done,step,action")
    assert run("export", "county", *options, "wide")[0] == 2


def test_two_tables_are_compared_by_what_their_names_stand_for(county):
    plan = in_force(county)
    responses, codes = two_tables(plan)
    for each in (*responses, *codes):
        each["response_plan"] = f"OURS {each['response_plan'][-6:]}"
    assert findings(reconciled(plan, csv_of(codes) + csv_of(responses))) == []
    wrong = row(codes, code="17A01", zone="rural")["response_plan"]
    row(codes, code="10D01", zone="urban")["response_plan"] = wrong
    record = prove(county, plan, csv_of(responses) + csv_of(codes))
    assert record.differences == 4 and bytes(record.repair).count(b"10D01") == 1
    with pytest.raises(RuncardError, match="Put both in one file"):
        reconciled(plan, csv_of(codes), "response-plans")


def test_a_protocol_or_a_code_maps_to_cads_own_incident_type(county):
    plan = in_force(county)
    types = (("10", "CHEST"), ("17", "FALL"), ("17D", "FALL-BAD"), ("17-A-2P", "FALL-PARK"))

    def typed(*pairs):
        columns = (Column("code", "code"), Column("type", "incident_type", values=pairs))
        return Profile("typed", "", (*columns, Column("pri", "mode", "ambulance")), wide=True)

    profile = typed(*types, ("*", "MEDICAL"))
    rows = rows_of(exported(plan, profile=profile).data)
    found = [row(rows, code=code)["type"] for code in ("10D01", "17A02G", "17A02P", "17D01", "*")]
    assert found == ["CHEST", "FALL", "FALL-PARK", "FALL-BAD", "MEDICAL"]
    row(rows, code="10D01")["type"] = "FALL"
    assert [each[0] for each in findings(reconciled(plan, csv_of(rows), profile))] == ["10D01"]
    with pytest.raises(ProfileError, match="no incident type for protocol 10"):
        exported(plan, profile=typed(*types[1:]))
    with pytest.raises(ProfileError, match="is not a protocol's number"):
        exported(plan, profile=typed(("10D?", "X")))


def test_a_format_with_no_writer_is_an_error(county, monkeypatch):
    monkeypatch.setitem(files.MEDIA_TYPES, "yaml", "text/yaml")
    with pytest.raises(RuncardError, match="Unknown format “yaml”"):
        exported(in_force(county), "yaml")


def test_the_bundle_ships_the_stored_bytes(county, monkeypatch):
    plan = in_force(county)
    monkeypatch.setattr(files, "write_document", lambda document: "as later code would write it")
    bundle = zipfile.ZipFile(io.BytesIO(exported(plan, "zip").data))
    assert bundle.read("county-plan-1.document.json").decode() == plan.document


@pytest.mark.parametrize("name", SHIPPED)
def test_a_copy_made_in_the_editor_has_every_setting(county, signed_in, name):
    staff = signed_in(county.staff)
    editor = staff.get("/s/county/cad/new-profile/", {"copy": name}).context["editor"]
    sent = {"name": "copy", "title": "A copy", "do": "save"}
    for form in (editor.form, *editor.columns):
        values = {field.html_name: field.value() for field in form}
        sent = {key: value for key, value in values.items() if value not in (None, False)} | sent
    staff.post("/s/county/cad/new-profile/", sent | {"seen": 0})
    expected = replace(SHIPPED[name], name="copy", title="A copy", may_drop_hand_offs=False)
    assert county.system.profiles.get().profile == expected
