"""The tables in tests/cases/tables, each of which an earlier release read wrongly."""

import pytest

from plans.domain.checks import check_content
from plans.domain.codes import parse_code
from plans.domain.layouts.flat import flat_rows
from plans.queries.draft_content import proposal_contents
from tests.importing.tables import CASES, asked, command, imported, new_system, sends

AMBULANCE = ("general", "ambulance")


def first_plan(name):
    done = imported(new_system(), (CASES / name).read_bytes())
    return proposal_contents(done.proposal)[1]


def test_levels_only(db):
    plan = first_plan("levels-only.csv")
    modes = {str(r.code): r.answer.mode for r in flat_rows(plan) if r.responder == "ambulance"}
    assert [modes[f"*{level}"] for level in "ABCDE"] == ["hot", "hot", "hot", "cold", "none"]
    found = {hit.check for hit in check_content(plan)}
    assert {"high-acuity-reduced", "nobody-sent", "low-acuity-hot"} <= found
    warnings = command(CASES / "levels-only.csv")[1]
    assert "As the table has it, the ambulance is colder on ECHO than on ALPHA" in warnings


def test_care_belongs_to_engine():
    path = CASES / "care-belongs-to-engine.csv"
    assert list(asked(path)) == ["--value Response: Engine, ALS, BLS, hot"]
    answer = "Response: Engine, ALS, BLS, hot=engine, ALS ambulance and BLS ambulance, hot"
    assert sends(path, "--value", answer) == {
        "06D01": "hot 1 ALS Ambulance|1 BLS Ambulance / hot",
        "09B01": "none / cold ALS",
        "09E01": "hot BLS / hot ALS",
        "10D01": "hot ALS / hot BLS",
        "26A01": "cold BLS / none",
    }


def test_unit_counts():
    path = CASES / "unit-counts.csv"
    levels = ("ALPHA", "BRAVO", "CHARLIE", "DELTA", "ECHO")
    assert set(asked(path)) == {f"--mode {level}" for level in levels}
    assert sends(path, "--mode", "all=hot", "--mode", "ALPHA=cold") == {
        "01A01": "cold 1 BLS Ambulance / none",
        "01C01": "hot 1 ALS Ambulance / hot 1 Engine",
        "09B01": "none / hot 1 Engine",
        "09E01": "hot 1 ALS Ambulance|1 BLS Ambulance / hot 1 Engine",
        "29D01": "hot 3 ALS Ambulance / hot 2 Engine",
    }


def test_two_vehicles():
    assert sends(CASES / "two-vehicles.csv") == {
        "09E01": "hot 1 ALS unit|1 BLS Ambulance",
        "10C01": "hot 1 BLS Ambulance|1 ALS unit (cold)",
        "10D01": "hot 1 ALS unit|1 BLS Ambulance (cold)",
        "17B01": "hot BLS",
        "26A01": "cold BLS",
    }


def test_who_goes_elsewhere():
    path = CASES / "who-goes-elsewhere.csv"
    assert list(asked(path)) == ["--map Units assigned"]
    flags = ["--map", "Units assigned=units"]
    assert {"--value Units assigned: Medical", "--mode other"} <= asked(path, *flags).keys()
    flags += ["--value", "Medical=1 ambulance, 1 engine", "--mode", "HOIST=cold"]
    flags += ["--value", "Big rescue=2 ambulances, 2 engines", "--accept-suggestions"]
    found = sends(path, *flags)
    assert [found[code] for code in ("33A01", "32B02", "29D01", "HOIST")] == [
        "cold 1 Ambulance / none",
        "none / hot 1 Engine",
        "hot 2 Ambulance / hot 2 Engine",
        "none / cold 1 Truck",
    ]


def test_mode_column():
    rows, _ = command(CASES / "mode-column.csv")
    assert {responder for _, _, responder in rows} == {"ambulance"}
    modes = [rows[f"*{level}", *AMBULANCE]["mode"] for level in "OABCD"]
    assert modes == ["hot", "cold", "cold", "cold", "hot"]


def test_one_mode_for_the_row():
    found = sends(CASES / "one-mode-for-the-row.csv")
    assert [found[code] for code in ("10C01", "19C01", "26A01")] == [
        "hot ALS / hot",
        "cold ALS / cold",
        "cold BLS / none",
    ]


@pytest.mark.parametrize("flags", [[], ["--word", "X=sent"]])
def test_ticked_columns(flags):
    path = CASES / "ticked-columns.csv"
    assert len(command(path, *flags)[0]) == 10
    assert sends(path, *flags) == {
        "09E01": "hot ALS / hot",
        "10D01": "hot ALS / hot",
        "17B01": "cold BLS / cold",
        "26A01": "cold BLS / none",
        "26C01": "cold ALS / none",
    }


def test_colors():
    path = CASES / "colors.csv"
    meant = {"Purple": "ALS hot", "Red": "ALS hot", "Orange": "BLS hot", "Yellow": "BLS cold"}
    meant["Green"] = "refer to nurse line"
    assert list(asked(path)) == [f"--value Priority: {color}" for color in meant]
    flags = [f"--value=Priority: {color}={words}" for color, words in meant.items()]
    assert sends(path, *flags) == {
        "09E01": "hot ALS / hot",
        "10D01": "hot ALS / hot",
        "17B01": "hot BLS / none",
        "26A01": "cold BLS / none",
        "26O02": "none / none",
    }


def test_code_1_is_hot():
    path = CASES / "code-1-is-hot.csv"
    assert asked(path)["--word Code 1"].endswith("Suggested: hot.")
    found = sends(path, "--word", "Code 1=hot", "--word", "Code 3=cold")
    assert (found["09E01"], found["26A01"]) == ("hot", "cold")


def test_numeric_call_types():
    path = CASES / "numeric-call-types.csv"
    assert list(asked(path)) == ["--code 410", "--code 320"]
    assert set(sends(path, "--accept-suggestions")) == {"01A01", "01C01", "09E01", "320", "410"}


def test_call_type_names():
    path = CASES / "call-type-names.csv"
    assert list(asked(path)) == ["--code 17"]
    names = {"TUMMY-1", "TUMMY 2", "ALS+", "CRASH/HM", "2301999", "17"}
    assert set(sends(path, "--code", "17=call-type")) == names


def test_prefixed_codes():
    path = CASES / "prefixed-codes.csv"
    assert list(asked(path)) == ["--code EM-"]
    assert list(sends(path, "--code", "EM-=drop")) == ["01A01", "01C01", "02B01I", "09E01", "10D01"]
    assert "EM-9E1" in sends(path, "--code", "EM-=keep")


def test_code_and_words():
    rows = command(CASES / "code-and-words.txt")[0].values()
    assert {row["code"]: row["descriptor"] for row in rows} == {
        "01D01": "Sample one",
        "01C01": "Sample two",
        "01A01": "Sample three",
        "02E01": "Sample four",
        "02A01": "Sample five",
    }


def test_suffix_wording(db):
    codes = first_plan("suffix-wording.csv").code_list
    kinds = {"35D01L": "minor", "35D01R": "grave", "35B01S": "first", "35B01A": "second"}
    for code, kind in kinds.items():
        assert codes.descriptor(parse_code(code)) == f"Sample {kind} kind"


def test_utf_7():
    rows, _ = command(CASES / "utf-7.csv")
    assert rows == command(CASES / "utf-7.csv", "--encoding", "utf-7")[0]
    assert rows["01C01", *AMBULANCE]["descriptor"] == "Sample two, with a comma"


def test_footnote_mark():
    rows, warnings = command(CASES / "footnote-mark.docx")
    assert {code for code, _, _ in rows} == {"17A01", "17B01", "17D01", "26A01"}
    assert "Footnote marks (row 5)" in warnings


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("footnote-text.docx", "First response goes RLS if the patient is over 65."),
        ("comment.xlsx", "RLS if over 65"),
    ],
)
def test_footnote_text_and_comment(name, text):
    assert f"Row 4, column C: Footnote or comment: “{text}”" in command(CASES / name)[1]
    rows, _ = command(CASES / name, "--footnote", "C4=keep")
    assert rows["17A01", "general", "first-response"]["note"] == text


def test_caption():
    path = CASES / "caption.docx"
    assert list(asked(path)) == ["--read-zone Rural zone only"]
    general = sends(path, "--read-zone", "Rural zone only=+")
    rural = sends(path, "--read-zone", "Rural zone only=+", zone="rural")
    assert general.keys() < rural.keys()


def test_check_boxes():
    rows, _ = command(CASES / "check-boxes.docx")
    assert {row["code"] for row in rows.values() if row["extras"] == "AED"} == {"17B01", "17D01"}


def test_struck_column():
    assert "Struck-out text" in command(CASES / "struck-column.ods")[1]


def test_empty_style():
    assert sends(CASES / "empty-style.xlsx")["17D01"] == "hot ALS / hot"
