import io

import openpyxl
import pytest
from django.core.management import call_command

from plans.actions import decisions, drafts
from plans.actions.imports import answer_import, confirm_import, discard_import
from plans.domain.codes import parse_code
from plans.domain.errors import NotAllowed, OutOfDate, RuncardError
from plans.domain.layouts.flat import flat_rows
from plans.domain.responses import Response
from plans.importing.choices import Answers
from plans.importing.proposal.preview import preview_import
from plans.models import Plan
from plans.queries.draft_content import base_content, proposal_contents
from tests.county import COLD, COLD_BLS, HOT, HOT_ALS, NOBODY, ahead, cell
from tests.importing.tables import imported, new_system, upload


def changes(done):
    return {entry.change.key: entry.change.after for entry in done.proposal.entries()}


def test_the_draft_holds_only_what_differs_and_is_made_once(county):
    table = """
        Code,Ambulance,First response,NORTH
        10D1,RLS/ALS,RLS,RLS
        10A1,RLS/ALS,No EMR,No Response
        17A1,NRLS/BLS,No EMR,NRLS
    """
    pending = upload(county.staff, table)
    seen = preview_import(pending).digest
    assert county.system.proposals.count() == 1
    done = confirm_import(by=county.staff, upload=pending, seen=seen)
    assert changes(done) == {
        "ambulance||10A01": HOT_ALS,
        "first-response||17A01": NOBODY,
        "NORTH||17A01": COLD,
    }
    assert "become deviations: NORTH on 17A01." in done.warnings[0]
    assert confirm_import(by=county.director, upload=pending, seen=seen).proposal == done.proposal
    assert (county.system.proposals.count(), done.proposal.status) == (2, "draft")
    for act in (discard_import, lambda **kw: answer_import(answers=Answers(), **kw)):
        with pytest.raises(RuncardError, match="imported"):
            act(by=county.staff, upload=pending)


def test_a_bare_code_replaces_narrower_rules_and_says_so(county):
    done = imported(county.staff, "Code,Ambulance\n17A2,Cold BLS")
    assert changes(done) == {"ambulance||17A02P": None}
    assert "Ambulance on 17A02P" in done.warnings[0]


def test_an_override_that_the_standard_catches_up_with_is_dropped(county):
    done = imported(county.staff, "Code,First response,SOUTH\n10A1,Hot,Hot")
    assert changes(done) == {"first-response||10A01": HOT, "SOUTH||10A01": None}


def test_a_preview_that_is_no_longer_true_is_not_confirmed(county):
    pending = upload(county.staff, "Code,Ambulance\n10A1,Cold BLS\n17A1,Hot")
    seen = preview_import(pending).digest
    county.publish(county.approved({cell("10A01"): HOT_ALS}))
    with pytest.raises(OutOfDate):
        confirm_import(by=county.staff, upload=pending, seen=seen)


def test_nothing_is_saved_from_a_table_with_a_problem(county):
    with pytest.raises(RuncardError, match="Row 3, column A"):
        imported(county.staff, "Code,Ambulance\n11D1,Hot Paramedic\n11X1,Hot")
    assert base_content(county.system) == Plan.objects.in_force(county.system).content


def test_new_words_and_agencies_are_added_and_answers_remembered(county):
    table = "Code,Ambulance,EAST\n11D1,Blue/Paramedic,Blue"
    pending = upload(county.staff, table)
    assert [q.key for q in preview_import(pending).reading.questions] == ["EAST", "Blue"]
    answers = Answers(
        columns={"EAST": "EAST", "column B": "ambulance"}, words={"Blue": "=Cold"}, skip=["1"]
    )
    answer_import(by=county.staff, upload=pending, answers=answers)
    done = confirm_import(by=county.staff, upload=pending)
    assert changes(done) == {
        "ambulance||11D01": Response("Cold", ("Paramedic",)),
        "EAST||11D01": COLD,
    }
    again = Answers.from_json(upload(county.director, table).answers)
    assert again == Answers(columns={"EAST": "EAST"}, words={"Blue": "=Cold"})


def test_a_district_imports_its_own_column_alone(county):
    table = """
        Code,Zone,Ambulance,First response,SOUTH/NORTH
        10C1,,Cold,Cold,Hot
        17A1,urban,Hot,Hot,Hot/SOUTH Not sent
    """
    done = imported(county.district, table, kind="plan")
    assert changes(done) == {"NORTH||10C01": None, "NORTH|urban|17A01": HOT}
    assert done.proposal.agency.code == "NORTH"
    assert changes(imported(county.staff, table, kind="district", district="NORTH")) == changes(
        done
    )
    for outsider in (county.other_district, county.staff, county.vendor):
        with pytest.raises(NotAllowed):
            confirm_import(by=outsider, upload=done)
    with pytest.raises(RuncardError, match="ask the EMS agency"):
        imported(county.district, "Code,Response\n10D1,Hot Paramedic")


def test_a_districts_zone_rule_survives_its_general_one(county):
    county.publish(county.approved({cell("17A01", "NORTH", "urban"): NOBODY}))
    done = imported(county.district, "Code,Zone,NORTH\n17A1,,Hot\n17A1,urban,Not sent")
    after = proposal_contents(done.proposal)[1]
    found = [after.resolve(parse_code("17A1"), z)["NORTH"].response for z in ("rural", "urban")]
    assert found == [HOT, NOBODY]


def test_a_code_list_for_a_new_edition_changes_no_plan(county):
    options = {"kind": "codes", "edition": "v2"}
    done = imported(county.staff, "Code,Description,Ambulance\n10D1,Other words,Blue", **options)
    imported(county.staff, "Applies to,Suffix,Meaning\n10,x,Extra", **options)
    codes = county.system.editions.get(name="v2").code_list()
    assert (codes.determinants, codes.suffixes) == (
        {parse_code("10D1"): "Other words"},
        {10: {"X": "Extra"}},
    )
    assert (done.proposal, base_content(county.system).code_list.name) == (None, "v1")


def test_wording_is_replaced_only_on_request(county):
    for reword, wording in ((False, "Chest, worst"), (True, "New")):
        pending = upload(county.staff, "Code,Description\n10D1,New", kind="codes")
        confirm_import(by=county.staff, upload=pending, reword=reword)
        assert base_content(county.system).code_list.descriptor(parse_code("10D1")) == wording


def exported(county, tmp_path, *flags):
    path = tmp_path / "export"
    # An import is compared with the last plan, which may be a scheduled one.
    at = ("--at", ahead(90).isoformat())
    call_command(
        "export", county.system.slug, *flags, *at, "--output", str(path), stderr=io.StringIO()
    )
    return path.read_bytes()


EXPORTS = [("--format", "csv"), ("--format", "xlsx"), ("--profile", "wide")]


@pytest.mark.parametrize("flags", EXPORTS)
def test_our_own_exports_come_back_with_no_changes(county, tmp_path, flags):
    awkward = Response("Cold", ("ALS", "BLS"), ("AED",), ("law",), "extended ETA", "=1+1 (a)*\n'@b")
    values = {cell("17A01", "first-response", "rural"): awkward, cell("*D", "NORTH"): COLD}
    values |= {cell("10D01"): Response("Hot", note="-x"), cell("17A03G"): COLD_BLS}
    county.publish(county.approved(values, settings={"standing:urban": True}))
    done = imported(county.staff, exported(county, tmp_path, *flags))
    assert (done.proposal, done.warnings, done.report["added"], done.report["codes"]) == (
        None,
        [],
        {},
        0,
    )


@pytest.mark.parametrize("slug", ["san-joaquin", "monterey", "jacksonville", "sample"])
def test_so_do_the_examples(example, tmp_path, slug):
    county = example(slug)
    for flags in EXPORTS:
        done = imported(county.staff, exported(county, tmp_path, *flags))
        assert (done.proposal, done.warnings) == (None, []), flags


def test_an_edit_in_our_workbook_is_imported_and_published(county, tmp_path):
    book = openpyxl.load_workbook(io.BytesIO(exported(county, tmp_path, "--format", "xlsx")))
    row = next(row for row in book["Table"].rows if row[0].value == "10A01")
    next(each for each in row if each.value == "Cold, BLS").value = "Hot, ALS"
    book.save(stream := io.BytesIO())
    done = imported(county.staff, stream.getvalue())
    assert changes(done) == {"ambulance||10A01": HOT_ALS}
    drafts.describe_proposal(by=county.staff, proposal=done.proposal, title="", rationale="QI")
    county.publish(county.approve(decisions.submit(by=county.staff, proposal=done.proposal)))
    assert county.answer("10A01", at=ahead(2)).response == HOT_ALS


def test_a_standing_rule_that_overrules_the_table_is_pointed_out(county):
    county.publish(county.approved(settings={"standing:urban": True}))
    done = imported(county.staff, "Code,First response\n10D1,Hot\n17A1,Not sent")
    assert ["standing rule" in line and line.endswith("row 3.") for line in done.warnings] == [True]


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_an_export_with_levels_units_and_targets_is_the_same_plan_elsewhere(
    example, tmp_path, format
):
    county = example("sample")
    zones = Answers(zones={"urban": "+", "rural": "+"})
    done = imported(new_system(), exported(county, tmp_path, "--format", format), answers=zones)
    plan = base_content(county.system)
    copy = proposal_contents(done.proposal)[1]
    assert len(plan.optional_keys) == 4
    for row in flat_rows(plan):
        found, wanted = copy.resolve(row.code, row.zone)[row.responder], row.answer
        for part in ("response", "mode", "handed_to", "target_minutes"):
            assert getattr(found, part) == getattr(wanted, part), (row.code, row.zone, part)


def test_a_target_edited_in_the_wide_layout_is_not_passed_over(example, tmp_path):
    county = example("sample")
    table = exported(county, tmp_path, "--profile", "wide")
    done = imported(county.staff, table.replace(b"within 9 min", b"within 4 min", 1))
    assert any("time target" in str(warning) for warning in done.warnings)
