import json
from dataclasses import replace

import pytest

from plans.actions.profiles import save_profile
from plans.actions.publishing import withdraw_plan
from plans.domain.errors import RuncardError
from plans.examples import example_slugs
from plans.exporting.builtin_profiles import SHIPPED, WIDE
from plans.importing.choices import Answers
from plans.importing.files import read_grid
from plans.importing.proposal.merging import extended, merged
from plans.importing.reader import read_table
from tests.cad.helpers import (
    csv_of,
    exported,
    findings,
    in_force,
    reconciled,
    rich_plan,
    row,
    rows_of,
    run,
)
from tests.county import COLD_BLS, FIRST_START, HOT_ALS, cell

# By profile: the column with the code, and one that says what the ambulance does.
COLUMNS = {
    "flat": ("code", "priority"),
    "wide": ("code", "ambulance"),
    "nemsis": ("eDispatch.03", "eResponse.24"),
    "tickets-cad": ("type", "protocol"),
    "tickets-cad-4": ("type", "protocol"),
}


def assert_imports_unchanged(plan, data):
    reading = read_table(read_grid(data), None, plan.content)
    reading.require_complete()
    assert merged(extended(plan.content, reading), reading) == plan.content


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_awkward_text_imports_again_unchanged(county, format):
    plan = rich_plan(county)
    assert_imports_unchanged(plan, exported(plan, format).data)


@pytest.mark.parametrize("slug", example_slugs())
def test_every_example_reconciles_in_every_shipped_profile(example, slug):
    plan = in_force(example(slug))
    assert {*COLUMNS, "response-plans"} == set(SHIPPED)
    for name, (key, column) in COLUMNS.items():
        if (slug, name) == ("sample", "nemsis"):
            with pytest.raises(RuncardError, match="Ambulance sends 3 units on 07D01"):
                exported(plan, profile=name)
            continue
        data = exported(plan, profile=name).data
        clean = reconciled(plan, data)
        assert (clean.comparison.profile, findings(clean)) == (name, [])
        rows = rows_of(data)
        altered = [rows[len(rows) * part // 7] for part in (1, 3, 6)]
        for each in altered:
            each[column] = next(r[column] for r in rows if r[column] not in ("", each[column]))
        found = findings(reconciled(plan, csv_of(rows), name))
        assert sorted((code, kind) for code, _, _, kind, _ in found) == [
            (each[key].split()[0], "different") for each in altered
        ]
    workbook = exported(plan, "xlsx").data
    assert findings(reconciled(plan, workbook)) == []
    assert_imports_unchanged(plan, workbook)
    assert exported(plan, "pdf").data.startswith(b"%PDF")


@pytest.mark.parametrize("name", SHIPPED)
def test_awkward_text_reconciles_clean(county, name):
    plan = rich_plan(county)
    for format in ("csv", "xlsx"):
        assert findings(reconciled(plan, exported(plan, format, name).data, name)) == []


def test_different_missing_and_extra_with_under_responses_first(county):
    plan = in_force(county)
    rows = rows_of(exported(plan).data)
    row(rows, code="10A01", zone="rural", responder="ambulance").update(mode="hot", priority="Hot")
    row(rows, code="10C01", zone="rural", responder="SOUTH").update(note="Stage")
    row(rows, code="17D01", zone="urban", responder="ambulance").update(care="BLS")
    row(rows, code="17A01", zone="urban", responder="ambulance").update(descriptor="Reworded")
    rows.remove(row(rows, code="10D01", zone="rural", responder="NORTH"))
    rows += [rows[0] | {"code": "99D1"}, rows[0] | {"responder": "WEST"}, rows[0] | {"zone": "x"}]
    result = reconciled(plan, csv_of(rows))
    assert findings(result) == [
        ("17D01", "urban", "ambulance", "different", "down"),
        ("10D01", "rural", "NORTH", "missing", "down"),
        ("10C01", "rural", "SOUTH", "different", "other"),
        ("10A01", "rural", "ambulance", "different", "up"),
        ("99D01", "rural", "ambulance", "extra", "other"),
        ("10A00", "rural", "WEST", "extra", "other"),
        ("10A00", "x", "ambulance", "extra", "other"),
    ]
    first = result.comparison.to_json()[0]
    assert (first["expected"]["care"], first["found"]["care"]) == ("ALS", "BLS")


@pytest.mark.parametrize(
    ("name", "change", "responder"),
    [
        ("wide", {"SOUTH": "Cold"}, "SOUTH"),
        ("wide", {"NORTH": ""}, "NORTH"),
        ("wide", {"ambulance": "Hot, ALS, only if extended ETA"}, "ambulance"),
        ("nemsis", {"eResponse.24": "2224019"}, "ambulance"),
        ("nemsis", {"eResponse.07": "2207017"}, "ambulance"),
        ("nemsis", {"eResponse.24": "", "eResponse.07": ""}, "ambulance"),
        ("tickets-cad", {"severity": "1"}, "ambulance"),
        (
            "tickets-cad",
            {"protocol": "Ambulance: Hot, ALS; First response: Hot; SOUTH: Cold"},
            "SOUTH",
        ),
    ],
)
def test_an_under_response_is_seen_through_the_cads_own_words(county, name, change, responder):
    plan = in_force(county)
    rows = rows_of(exported(plan, profile=name).data)
    next(each for each in rows if each[COLUMNS[name][0]] == "10D01").update(change)
    assert findings(reconciled(plan, csv_of(rows))) == [
        ("10D01", "rural", responder, "different", "down")
    ]


def test_a_second_row_for_a_code_cannot_hide_behind_the_right_one(county):
    plan = in_force(county)
    rows = rows_of(exported(plan, profile="wide").data)
    wrong = row(rows, code="10D01", zone="rural") | {"code": "10-D-1", "ambulance": "Cold, BLS"}
    for both in ([wrong, *rows], [*rows, wrong]):
        assert findings(reconciled(plan, csv_of(both))) == [
            ("10D01", "rural", "ambulance", "different", "down")
        ]


def test_what_a_cad_changes_harmlessly_is_no_difference(county):
    plan = in_force(county)
    rows = rows_of(exported(plan, profile="tickets-cad").data)
    theirs = [
        {"ID": n, "Type Name": each.pop("type").lower()}
        | {name.title(): f" {text.upper()} " for name, text in reversed(each.items())}
        for n, each in enumerate(reversed(rows))
    ]
    result = reconciled(plan, b"Incident types\r\n\r\n" + csv_of(theirs))
    assert findings(result) == [] and "were not compared: ID" in result.comparison.warnings[0]


def test_an_absent_column_or_row_is_missing(county):
    plan = in_force(county)
    rows = rows_of(exported(plan, profile="wide").data)
    found = findings(reconciled(plan, csv_of([{k: r[k] for k in list(r)[:-1]} for r in rows])))
    assert len(found) == len(rows) and {each[2:4] for each in found} == {("SOUTH", "missing")}
    only_headings = exported(plan, profile="wide").data.splitlines()[0]
    assert len(findings(reconciled(plan, only_headings))) == len(rows) * 4
    with pytest.raises(RuncardError, match="not in the layout of the profile nemsis"):
        reconciled(plan, csv_of(rows), "nemsis")


def test_a_file_of_another_plan_is_named(county):
    first = in_force(county)
    second = county.publish(county.approved({cell("17A02P"): COLD_BLS}))
    data = exported(second, profile="wide").data
    assert reconciled(second, exported(first, profile="wide").data).verdict == (
        "This matches plan 1, not plan 2: 2 entries differ."
    )
    withdraw_plan(by=county.director, plan=second, reason="Wrong")
    assert reconciled(first, data).verdict.endswith("Plan 2 was withdrawn.")


TABLE = """Code,Ambulance,First response,NORTH,SOUTH
10D1,Hot ALS,Hot,Hot,Hot
10C1,Hot ALS,Hot,Not sent,Hot
10A1,Cold BLS,Not sent,Not sent,Hot
17D1,Hot ALS,Hot,Hot,Hot
17A1,Cold BLS,Cold,Cold,Cold
17A2,Cold BLS,Cold,Cold,Cold
17A2P,Hot ALS,Cold,Cold,Cold
"""


def test_any_table_that_the_importer_reads(county):
    plan = in_force(county)
    assert findings(reconciled(plan, TABLE.encode())) == []
    altered = TABLE.replace("17A2P,Hot ALS", "33A1,Hot ALS").replace(
        "17A1,Cold BLS,Cold,Cold,Cold\n", ""
    )
    found = [each for each in findings(reconciled(plan, altered.encode())) if each[1] == "rural"]
    assert found[0] == ("17A02P", "rural", "ambulance", "different", "down")
    assert {(code, kind) for code, _, _, kind, _ in found[1:]} == {
        ("17A01", "missing"),
        ("33A01", "extra"),
    }


def test_a_table_without_the_districts_lacks_their_deviations(county):
    table = "\n".join(line.rsplit(",", 2)[0] for line in TABLE.splitlines())
    assert [
        each for each in findings(reconciled(in_force(county), table.encode())) if "rural" in each
    ] == [
        ("10A01", "rural", "SOUTH", "different", "down"),
        ("10C01", "rural", "NORTH", "different", "up"),
    ]


def test_the_reconcile_command(county, tmp_path):
    plan, path = in_force(county), tmp_path / "cad.csv"
    path.write_bytes(exported(plan, profile="wide").data)
    status, out, err = run("reconcile", "county", path)
    assert (status, json.loads(out)) == (0, []) and "matches plan 1" in err
    assert not plan.deliveries.exclude(verified_at=None)
    assert run("reconcile", "county", path, "--record-as", county.vendor.user.email)[0] == 0
    assert plan.deliveries.exclude(verified_at=None).get().agency.code == "CAD"

    county.publish(county.approved({cell("17A02P"): COLD_BLS}))
    status, out, err = run("reconcile", "county", path, "--plan", 2, "--profile", "wide")
    assert status == 1 and "matches plan 1, not plan 2" in err
    assert (
        json.loads(out)[0].items()
        >= {
            "code": "17A02P",
            "zone": "rural",
            "responder": "ambulance",
            "kind": "different",
            "expected": {"ambulance": "Cold, BLS"},
            "found": {"ambulance": "Hot, ALS"},
        }.items()
    )

    (tmp_path / "junk").write_bytes(b"\x00\x01\x02\xff" * 50)
    (tmp_path / "words").write_text("nothing,here\nat,all\n")
    vendor = county.vendor.user.email
    for args in [
        [tmp_path / "absent"],
        [tmp_path / "junk"],
        [tmp_path / "words"],
        [path, "--profile", "flat"],
        [path, "--record-as", vendor, "--agency", "CENTRE"],
        [path, "--record-as", "nobody@county.example"],
    ]:
        assert run("reconcile", "county", *args)[:2] == (2, "")

    save_profile(by=county.staff, profile=replace(WIDE, name="twin", spelling="10D1"))
    assert "several profiles: wide, twin" in run("reconcile", "county", path)[2]


def test_a_table_cannot_drop_an_extra_by_never_naming_one(county):
    plan = county.publish(county.approved({cell("10D01"): replace(HOT_ALS, extras=("AED",))}))
    assert findings(reconciled(plan, TABLE.encode()))[0][3:] == ("different", "down")


def test_what_read_table_prints_needs_no_fallback_rows(county):
    plan = in_force(county)
    rows = rows_of(exported(plan).data)
    stated = csv_of([each for each in rows if each["source"] != "fallback"])
    result = reconciled(plan, stated)
    assert findings(result) == [] and "states no fallback" in result.comparison.warnings[0]
    assert {each[3] for each in findings(reconciled(plan, stated, "flat"))} == {"missing"}
    assert findings(reconciled(plan, csv_of(rows[:-1]))) == [
        ("*", "urban", "SOUTH", "missing", "down")
    ]


def test_unclear_words_are_read_as_the_latest_import_read_them(county):
    plan, table = in_force(county), TABLE.replace("Cold", "Tepid").encode()
    with pytest.raises(RuncardError, match=r"(?i)tepid"):
        reconciled(plan, table)
    answers = Answers(
        values={"Tepid": "Cold", "Tepid BLS": "Cold BLS"}, columns={"Elsewhere": "ignore"}
    )
    county.system.imports.create(
        number=1,
        kind="plan",
        author=county.staff,
        answers=answers.to_json(),
        created_at=FIRST_START,
        confirmed_at=FIRST_START,
    )
    assert reconciled(plan, table).comparison.entries == []


@pytest.mark.parametrize(
    ("written", "differs"),
    [
        ("2,224,015", False),
        ("2 224 015", False),
        ("2.224.015", False),
        ("2.224015E+06", False),
        ("2.22E+06", True),
        ("2,224,019", True),
    ],
)
def test_a_number_that_a_spreadsheet_has_formatted(county, written, differs):
    plan = in_force(county)
    rows = rows_of(exported(plan, profile="nemsis").data)
    row(rows, **{"eDispatch.03": "10D01"})["eResponse.24"] = written
    data = csv_of(rows).replace(b"eDispatch.03", b"E Dispatch 03")
    assert len(findings(reconciled(plan, data))) == differs
