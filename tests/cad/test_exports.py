import io
import json
import os
import re
import subprocess
import sys
import zipfile
from hashlib import sha256
from xml.etree import ElementTree

import jsonschema
import openpyxl
import pdfplumber
import pytest
import time_machine
import xmlschema
from hypothesis import given
from hypothesis import strategies as st

from plans.actions import systems
from plans.actions.code_lists import merge_code_list
from plans.actions.publishing import withdraw_plan
from plans.domain.code_lists import CodeList
from plans.domain.errors import RuncardError
from plans.domain.layouts.formula_escaping import escape_formula, unescape_formula
from plans.domain.layouts.workbook_reading import workbook_as_flat
from plans.domain.responses import Response
from plans.exporting.exportable import of_draft
from plans.exporting.files import MEDIA_TYPES, change_list, export
from plans.exporting.json_xml import SCHEMAS
from plans.importing.files import read_grid
from plans.models import AuditEvent
from tests.cad.helpers import AWKWARD, exported, in_force, rich_plan, row, rows_of, run
from tests.conftest import ROOT
from tests.county import COLD, COLD_BLS, HOT_ALS, ahead, cell

HEADER = "code,descriptor,zone,responder,mode,priority,care,extras,refer_to,only_if,note,source"
FORMULA = ("=", "+", "-", "@", "\t", "\r")


def pages_of(data):
    with pdfplumber.open(io.BytesIO(data)) as pdf:
        # The watermark lies across the text, at an angle.
        upright = (page.filter(lambda each: each.get("size", 0) < 50) for page in pdf.pages)
        return [page.extract_text() for page in upright]


@given(st.text(alphabet="='+-@\t\r\n a＝", max_size=6))
def test_escaped_text_is_no_formula_and_comes_back(text):
    escaped = escape_formula(text)
    assert not escaped.startswith(FORMULA) and not escaped.lstrip().startswith(FORMULA)
    assert unescape_formula(escaped) == text


def test_the_flat_table_has_every_code_zone_and_responder_in_order(county):
    data = exported(in_force(county)).data
    rows = rows_of(data)
    assert data.decode().splitlines()[0] == HEADER
    assert " ".join(dict.fromkeys(each["code"] for each in rows)) == (
        "10A00 10A01 10C00 10C01 10D00 10D01 "
        "17A00 17A01 17A02 17A02* 17A02G 17A02P 17A03 17D00 17D01 *"
    )
    assert len(rows) == 16 * 2 * 4
    assert '10C01,"Chest, middling",urban,NORTH,none,Not sent,,,,,,override' in data.decode()
    assert '17A02P,"Fall, milder",rural,ambulance,hot,Hot,ALS,,,,,plan' in data.decode()
    assert row(rows, code="17A03", zone="rural", responder="SOUTH")["source"] == "fallback"


def test_csv_json_and_xml_fit_their_schemas_and_agree(county):
    plan = rich_plan(county)
    table = json.loads(SCHEMAS["flat.table-schema.json"].read_text())
    rows = rows_of(exported(plan).data)
    fields = table["fields"][: len(rows[0])]
    assert list(rows[0]) == [field["name"] for field in fields]
    assert len({tuple(each[k] for k in table["primaryKey"]) for each in rows}) == len(rows)
    for field in fields:
        rules = field.get("constraints", {})
        for text in {each[field["name"]] for each in rows}:
            assert text or not rules.get("required")
            assert text in rules.get("enum", [text])
            assert re.fullmatch(rules.get("pattern", "(?s).*"), text)
            assert not text.startswith(FORMULA)

    json_schema = json.loads(SCHEMAS["export.schema.json"].read_text())
    xsd = xmlschema.XMLSchema(SCHEMAS["export.xsd"])
    for profile in ("wide", None):
        document = json.loads(exported(plan, "json", profile).data)
        jsonschema.validate(document, json_schema)
        root = ElementTree.fromstring(exported(plan, "xml", profile).data)
        xsd.validate(root)
    assert (document["format_version"], document["digest"]) == (1, plan.digest)
    assert (root.get("format_version"), root.get("plan")) == ("1", "2")
    plain = [[unescape_formula(text) for text in each.values()] for each in rows]
    assert plain == [
        ["|".join(v) if isinstance(v, list) else v or "" for v in each.values()]
        for each in document["rows"]
    ]
    assert plain == [
        ["|".join(child.text or "" for child in each.findall(name)) for name in rows[0]]
        for each in root
    ]
    assert {each["note"] for each in document["rows"]} == {"", *AWKWARD}

    document["rows"][0]["mode"] = root[0].find("mode").text = "warm"
    assert not jsonschema.Draft202012Validator(json_schema).is_valid(document)
    assert not xsd.is_valid(root)


def test_the_same_bytes_come_whatever_changes_later(county):
    plan = rich_plan(county)
    before = {format: exported(plan, format).data for format in MEDIA_TYPES}
    systems.save_agency(by=county.director, code="NORTH", name="Renamed", kind="fire")
    systems.change_settings(by=county.director, name="Another name", time_zone="Asia/Tokyo")
    county.publish(county.approved({cell("10A01"): HOT_ALS}), at=ahead(3))
    with time_machine.travel(ahead(400, minutes=7)):
        assert {format: exported(plan, format).data for format in MEDIA_TYPES} == before


@pytest.mark.process
def test_two_processes_make_the_same_bundle(county, tmp_path):
    plan = rich_plan(county)
    for each in (plan, plan.base):
        (tmp_path / f"{each.number}.json").write_text(each.document, encoding="utf-8")
    script = (
        "import django, sys; django.setup()\n"
        "from pathlib import Path\n"
        "from plans.domain.document import read_document\n"
        "from plans.exporting import exportable, files\n"
        "old, new = (read_document(Path(f'{n}.json').read_text('utf-8')) for n in (1, 2))\n"
        "plan = exportable.Exportable('Plan 2', 'county-plan-2', new.system_name, new.published_at,"
        " new.content, old.content, 'plan 1', new, sys.argv[1])\n"
        "sys.stdout.buffer.write(files.export(plan, 'zip').data)"
    )
    elsewhere = {"PYTHONHASHSEED": "7", "TZ": "Asia/Tokyo", "PYTHONPATH": str(ROOT)}
    made = subprocess.run(
        [sys.executable, "-c", script, plan.digest],
        cwd=tmp_path,
        env=os.environ | elsewhere | {"DJANGO_SETTINGS_MODULE": "tests.settings"},
        capture_output=True,
        check=True,
    )
    assert made.stdout == exported(plan, "zip").data


def test_the_bundle_has_a_manifest_of_digests(county):
    plan = rich_plan(county)
    archive = zipfile.ZipFile(io.BytesIO(exported(plan, "zip", "wide").data))
    manifest = json.loads(archive.read("manifest.json"))
    listed = {each["name"]: each["sha256"] for each in manifest["files"]}
    assert set(archive.namelist()) == {*listed, "manifest.json", "SHA256SUMS"}
    assert {"county-plan-2.pdf", "county-plan-2-wide.csv", "county-changes-1-to-2.csv"} < set(
        listed
    )
    sums = dict(line.split()[::-1] for line in archive.read("SHA256SUMS").decode().splitlines())
    assert sums == {name: sha256(archive.read(name)).hexdigest() for name in sums}
    assert listed.items() < sums.items()
    assert listed["county-plan-2.document.json"] == manifest["digest"] == plan.digest
    published = AuditEvent.objects.get(action="plan.published", plan_number=2)
    assert manifest["audit_head"] == published.previous


def test_the_workbook_looks_like_the_table_and_holds_only_text(county):
    book = openpyxl.load_workbook(io.BytesIO(exported(rich_plan(county), "xlsx").data))
    assert book.sheetnames == ["Table", "Changes", "Legend"]
    table = book["Table"]
    assert table.freeze_panes == "C3"
    lines = [[text or "" for text in line] for line in table.iter_rows(values_only=True)]
    assert lines[1][3:] == ["Zones", "Ambulance", "First response", "NORTH", "SOUTH"]
    assert [
        "10C01",
        "",
        "Chest, middling",
        "rural",
        "Hot, ALS",
        "Hot",
        "Not sent ◆",
        "Hot",
    ] in lines
    assert [line[0] for line in lines[2:5]] == ["Protocol 10: Chest", "10D00", "10D01"]
    cells = [c for sheet in book for line in sheet.iter_rows() for c in line if c.value]
    assert {(c.data_type, c.number_format) for c in cells} == {("s", "@")}
    assert not [c.value for c in cells if c.value.startswith(FORMULA)]
    assert "<r><t>markup</t></r>" in [c.value for c in cells]
    changes = list(book["Changes"].iter_rows(values_only=True))
    assert (
        "17A02G",
        "Fall, milder",
        "rural",
        "NORTH",
        "Cold",
        "Not sent",
        "Less is sent",
    ) in changes


def test_the_workbook_reads_back_as_the_flat_table(county):
    plan = rich_plan(county)
    sheets = {sheet.name: sheet.rows for sheet in read_grid(exported(plan, "xlsx").data).sheets}
    read = {tuple(cells) for _, cells in workbook_as_flat(sheets)}
    flat = {tuple(each.values()) for each in rows_of(exported(plan).data)}
    assert read <= flat
    assert {each[0] for each in flat - read} == {"10C00", "17A00", "26O00"}

    uncovered = next(line for line in sheets["Table"] if line[0] == "17A03")
    uncovered[4] = "Cold, BLS (fallback)"
    with pytest.raises(
        RuncardError, match=r"row \d+: Ambulance is marked \(fallback\) but differs"
    ):
        workbook_as_flat(sheets)
    uncovered[4] = "Tepid"
    with pytest.raises(RuncardError, match="Ambulance: “Tepid” is not a response"):
        workbook_as_flat(sheets)

    uncovered[5] = "Warm"
    next(line for line in sheets["Table"] if line[0] == "10D01")[0] = "10X01"
    with pytest.raises(RuncardError) as refused:
        workbook_as_flat(sheets)
    quoted = [line.split("“")[1].split("”")[0] for line in str(refused.value).splitlines()]
    assert quoted == ["10X01", "Tepid", "Warm"]


def test_the_pdf_is_fit_to_issue(county):
    plan = rich_plan(county)
    pages = pages_of(exported(plan, "pdf").data)
    for number, text in enumerate(pages, 1):
        assert f"Page {number} of {len(pages)}" in text
        assert "Policy =3202" in text and "DRAFT" not in text
    text = "\n".join(pages)
    assert text.count(plan.digest) == 1
    for words in [
        AWKWARD[6],
        "First <i>paragraph</i>.",
        "age ≥ 35",
        "Review by Jan 1, 2099",
        "Approved by Director (Medical director)",
        "26Ω01",
        "] <r><t>markup</t></r>",
        "Any other DELTA code",
        "Changes from plan 1",
        "Less is sent",
    ]:
        assert words in text


def test_the_pdf_takes_many_agencies_and_long_text(county):
    for number in range(12):
        systems.save_agency(by=county.director, code=f"F{number}", name="W" * 200, kind="fire")
    long = Response("Cold", note="x\n" * 490)
    wordy = {17: dict.fromkeys("ABCDEFHIJKLMNOQRSTUVWXYZ", "Wide words " * 18)}
    merge_code_list(by=county.director, codes=CodeList("v1", suffixes=wordy), reason="More")
    plan = county.publish(county.approved({cell("10D01", "F7"): COLD, cell("17A01"): long}))
    text = "\n".join(pages_of(exported(plan, "pdf").data))
    assert "Fire agencies that differ" in text and "F7: Cold ◆" in text


def test_a_draft_is_marked_everywhere_and_never_goes_to_cad(county):
    draft = of_draft(county.draft({cell("10D01"): COLD_BLS}))
    pdf, workbook = export(draft, "pdf"), export(draft, "xlsx")
    assert pdf.name == "DRAFT-county-proposal-2.pdf" and workbook.name.startswith("DRAFT")
    assert all("DRAFT" in page for page in pages_of(pdf.data))
    for sheet in openpyxl.load_workbook(io.BytesIO(workbook.data)):
        assert "DRAFT" in sheet["A1"].value and "DRAFT" in sheet.oddHeader.center.text
    for format in ("csv", "json", "xml", "zip"):
        with pytest.raises(RuncardError, match="Only a published plan"):
            export(draft, format)


def test_keying_in_the_change_list_gives_the_other_plan(county):
    first = in_force(county)
    systems.save_agency(by=county.director, code="EAST", name="East", kind="fire")
    second = rich_plan(county)
    names = HEADER.split(",")[4:-1]

    def table(plan):
        rows = rows_of(exported(plan).data)
        return {(r["code"], r["zone"], r["responder"]): [r[n] for n in names] for r in rows}

    for old, new in [(first, second), (second, first)]:
        held = table(old)
        for change in rows_of(change_list(old, new).data):
            key = (change["code"], change["zone"], change["responder"])
            assert (key in held) == (change["change"] != "added")
            if change["change"] == "removed":
                del held[key]
            else:
                held[key] = [change[f"new_{name}"] for name in names]
        assert held == table(new)


def test_the_export_command(county, tmp_path):
    start = ahead(2)
    county.publish(county.approved({cell("17A02P"): COLD_BLS}), at=start)
    status, out, _ = run("export", "county")
    assert (status, out.encode()) == (0, exported(in_force(county)).data)
    later = json.loads(run("export", "county", "--format", "json", "--at", start.isoformat())[1])
    assert later["plan"] == 2
    assert run("export", "county", "--output", tmp_path / "plan.pdf")[0] == 0
    assert (tmp_path / "plan.pdf").read_bytes().startswith(b"%PDF")
    assert len(rows_of(run("export", "county", "--plan", 2, "--changes-from", 1)[1].encode())) == 2
    for options, words in [
        (["--profile", "nope"], "The profiles are: flat, wide, nemsis, tickets-cad"),
        (["--at", "2001-01-01"], "no plan in force"),
        (["--plan", 10**30], "has no plan"),
        (["--format", "pdf", "--profile", "wide"], "takes no profile"),
        (["--format", "xlsx"], "Add --output"),
        (["--profile", "wide", "--zone", "moon"], "Unknown zone"),
        (["--output", tmp_path / "no" / "file.csv"], "cannot be written"),
        (["--output", tmp_path], "cannot be written"),
    ]:
        status, out, err = run("export", "county", *options)
        assert (status, out) == (2, "") and words in err
    assert [path.name for path in tmp_path.iterdir()] == ["plan.pdf"]


def test_a_withdrawn_plan_is_not_handed_out(county):
    start = ahead(2)
    plan = county.publish(county.approved({cell("17A02P"): COLD_BLS}), at=start)
    withdraw_plan(by=county.director, plan=plan, reason="Wrong")
    plan.refresh_from_db()
    status, _, err = run("export", "county", "--plan", 2)
    assert status == 2 and "must not be loaded" in err
    assert json.loads(run("export", "county", "--format=json", "--at", start)[1])["plan"] == 1
    assert change_list(in_force(county), plan).name == "county-changes-1-to-2-WITHDRAWN.csv"
