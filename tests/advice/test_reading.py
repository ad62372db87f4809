import csv
import io
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from plans.domain.calls.counts import Tally, over_all_months, total
from plans.domain.errors import RuncardError
from plans.importing.calls import Unclear
from plans.importing.calls.batches import Lines, text_batches
from tests.advice.calls import TWO_ZONES, calls_by, read


def asked(data, *args, **options):
    with pytest.raises(Unclear) as stopped:
        read(data, *args, **options)
    return [(question.name, list(question.choices)) for question in stopped.value.questions]


@pytest.mark.parametrize(
    ("cell", "code"),
    [
        ("17B1     ", "17B01"),
        ("17-b-1g", "17B01G"),
        ("FALL - 17B1", "17B01"),
        ("17B01G: FALL", "17B01G"),
        ("Fall (17-Bravo-1 G)", "17B01G"),
        ("17B1 A FALL", "17B01"),
        ("17B1 W/ INJURY", "17B01"),
        ("FALL_17B1", "17B01"),
        ("FALL/17B1", "17B01"),
        ("SICK 26Ω9", "26O09"),
        ("17B1 FALL 17B01", "17B01"),
        ("17B1 now 17D2", None),
        ("C13F", None),
        ("X17B1", None),
        ("9.00E+01", None),
        ("1.5E10", None),
        ("17B1GH", None),
    ],
)
def test_codes_inside_text(cell, code):
    assert calls_by(read(f"id,call type\n1,10D1\n2,{cell}\n")) == {"10D01": 1, code: 1}


def test_echo_codes_that_a_spreadsheet_made_numbers_of_are_pointed_out():
    [warning] = read("code\n10D1\n90\n9.00E+01\n").warnings
    assert warning.startswith("2 calls counted as not coded")
    assert "ECHO" in warning


@pytest.mark.parametrize(
    "text",
    [
        "code,count\n17A1,1200\n10D1,3\n",
        'MPDS Code;Number of calls\n17A1;"1,200"\n10D1;3.0\nTotal;1203\n',
        "Calls by code\n\nDeterminant\tDescription\tCalls\n17A1\tFall\t1 200\n10D1\tChest\t3\n",
        "count,problem\n1000,17A1\n3,10D1\n200,17A01\n0,9E1\n",
    ],
)
def test_counts_per_code(text):
    assert calls_by(read(text)) == {"17A01": 1200, "10D01": 3}


def test_titles_blank_rows_repeated_headings_and_footers_are_not_calls():
    page = "id,unit,code\n" + "1,M1,17A1\n,,\n2,M2,\n\n3,M3\n" * 200
    text = f"CAD report for 17A1 and others,,\n{page}{page}Total calls: 1200,,\n"
    assert calls_by(read(text)) == {"17A01": 400, None: 800}


def test_a_file_without_headings_keeps_its_first_row():
    assert calls_by(read("1,MEDLE\n2,17A1\n3,17A1\n")) == {None: 1, "17A01": 2}
    assert calls_by(read("17A1\n10D1\n")) == {"17A01": 1, "10D01": 1}


@pytest.mark.parametrize(
    ("text", "question"),
    [
        ("initial code,final code\n17A1,17B1\n", ("code_column", ["A", "B"])),
        ("unit,call type\n1A12,MEDLE\n", ("code_column", ["A"])),
        ("17A1,40\n10D1,7\n", ("count_column", ["B", "none"])),
        ("code,2023,2024\n17A1,40,50\n10D1,7,9\n", ("count_column", ["B", "C", "none"])),
        ("incident id,code,responses\n1,17A1,2\n", ("count_column", ["C", "none"])),
        ("code,date\n17A1,03/04/2024\n", ("date_order", ["mdy", "dmy"])),
        ("code,date\n17A1,24-01-15\n", ("date_order", ["dmy", "ymd"])),
        ("code,seen\n17A1,1990-01-15\n", ("date_column", ["B", "none"])),
        ("code,intervention\n17A1,x\n17A1,\n", ("blanks", ["no", "unknown"])),
        ("code,count,critical\n17A1,9,1\n17A2,9,0\n", ("ones", ["numbers", "flags"])),
    ],
)
def test_what_can_be_read_in_two_ways_is_asked(text, question):
    assert asked(text) == [question]
    name, choices = question
    for choice in choices:
        assert read(text, **{name: choice}).counts


def test_a_unit_that_looks_like_a_code_does_not_win():
    assert calls_by(read("unit,code\n1A12,17B1\n1A12,MEDLE\n")) == {"17B01": 1, None: 1}


@pytest.mark.parametrize(
    "cell",
    [
        "2024-03-15",
        "2024-03-15T23:59:01.250",
        "2024/3/15 7:05",
        "3/15/24 12:00 AM",
        "15.03.2024 13:30",
        "15/3/2024 1330",
        "15-MAR-24",
        "15MAR2024:13:30:00",
        '"Friday, March 15th, 2024 at 1:30 p.m."',
        "Fri Mar 15 13:30:00 PDT 2024",
        "15 March 2024",
        "20240315",
        "20240315133000",
        "45366.5",
        "2024-03",
        "03/2024",
        "Mar-24",
        "2024-04-01T03:00:00Z",
    ],
)
def test_dates(cell):
    reading = read(f"code,CallDate\n17A1,{cell}\n", time_zone=ZoneInfo("America/Los_Angeles"))
    assert calls_by(reading, "month") == {"2024-03": 1}


def test_one_late_date_settles_the_order_of_all():
    text = "code,date\n" + "17A1,03/04/2024\n" * 2000 + "17A1,25/04/2024\n"
    assert calls_by(read(text), "month") == {"2024-04": 2001}
    with pytest.raises(RuncardError, match=r"Row 2,003, column B .* another order"):
        read(text + "17A1,04/25/2024\n")


def test_a_date_of_birth_is_never_the_date_and_bad_dates_are_said():
    reading = read("DOB,code,date\n" + "1990-01-15,17A1,2024-03-01\n" * 2 + ",17A1,soon\n")
    assert calls_by(reading, "month") == {"2024-03": 2, None: 1}
    assert reading.warnings[0].startswith("1 call with an empty, unreadable or future date")


def test_zones_in_any_spelling_and_unknown_ones_asked_about():
    text = "code,Response Zone\n17A1,URBAN \n17A1,Rural zone\n17A1,\n17A1,Town\n"
    assert asked(text, TWO_ZONES) == [("zone=Town", ["rural", "urban"])]
    for answer in ({"zones": {"town": "Urban"}}, {"other_zones": "urban"}):
        reading = read(text, TWO_ZONES, **answer)
        assert calls_by(reading, "zone") == {"urban": 2, "rural": 1, "": 1}
        assert reading.warnings == ["1 call with no zone: counted in the default zone, Rural."]


@pytest.mark.parametrize(
    ("text", "options", "tally"),
    [
        ("code,TCI,Critical outcome\n17A1,Y,no\n17A1,N,\n17A1,0,TRUE\n", {}, (3, 1, 3, 1, 2)),
        ("code,intervention\n17A1,x\n17A1,\n", {"blanks": "no"}, (2, 1, 2, 0, 0)),
        ("code,count,interventions\n17A1,200,3\n", {}, (200, 3, 200, 0, 0)),
        ("code,count,critical\n17A1,5,yes\n17A1,95,no\n", {}, (100, 5, 100, 0, 0)),
        ("code,outcome\n17A1,Transported\n", {}, (1, 0, 0, 0, 0)),
    ],
)
def test_outcomes(text, options, tally):
    volumes = over_all_months(read(text, **options).counts.items())
    assert total(volumes.values()) == Tally(*tally)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no calls"),
        ("code,date\n", "no calls"),
        ("name,age\nSECRET,4\n", "No column holds MPDS codes"),
        ("code,count\n17A1,4\n\n17A2,SECRET\n", "Row 4, column B"),
        ("code,count\n17A1,-4\n", "Row 2, column B"),
        ("code,count\n17A1,1.500\n", "Row 2, column B"),
        ("code,count\n17A1,1,500\n17A2,3\n17A3,3\n", "Row 2 has more cells"),
        ("code,count,interventions\n17A1,4,5\n", "greater number"),
        ("code,outcome\n17A1,no\n17A1,yes\n17A1,SECRET\n", "Row 4, column B"),
        ("SECRET,SECRET two\n17A1,17B1\n", "Which column"),
    ],
)
def test_bad_files_are_refused_without_quoting_a_cell(text, message):
    with pytest.raises(RuncardError, match=message) as refused:
        read(text)
    assert "SECRET" not in repr([refused.value, getattr(refused.value, "questions", "")])


def test_a_column_of_addresses_named_as_the_zone_is_not_quoted():
    text = "code,where\n" + "".join(f"17A1,{n} Secret St\n" for n in range(40))
    assert asked(text, TWO_ZONES, zone_column="where") == [("other_zones", ["rural", "urban"])]


def test_a_row_per_unit_is_pointed_out():
    assert "row per unit" in read("Incident No,code\n7,17A1\n7,17A1\n").warnings[0]


def test_a_workbook_with_two_sheets_of_calls():
    book, saved = Workbook(), io.BytesIO()
    for sheet, count in ((book.active, 4), (book.create_sheet("Later"), 9)):
        sheet.append(["Code", "Calls"])
        sheet.append(["17A1", count])
    book.save(saved)
    assert asked(saved.getvalue()) == [("sheet", ["Sheet", "Later"])]
    assert calls_by(read(saved.getvalue(), sheet="later")) == {"17A01": 9}


def nemsis(*reports):
    body = "".join(
        f"<PatientCareReport><eResponse><eResponse.03>{number}</eResponse.03></eResponse>"
        f"<eDispatch>{f'<eDispatch.03>{code}</eDispatch.03>' if code else ''}</eDispatch>"
        "<eTimes><eTimes.03>2024-03-15T10:00:00-07:00</eTimes.03></eTimes>"
        "<eNarrative><eNarrative.01>Was 9E1</eNarrative.01></eNarrative></PatientCareReport>"
        for number, code in reports
    )
    return f'<EMSDataSet xmlns="http://www.nemsis.org"><Header>{body}</Header></EMSDataSet>'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_nemsis_counts_each_call_once(encoding):
    reading = read(nemsis((1, "17-B-1"), (1, "17B01"), (2, "17B1"), (3, "")).encode(encoding))
    assert calls_by(reading) == {"17B01": 2, None: 1}
    assert calls_by(reading, "month") == {"2024-03": 3}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (nemsis((1, "17B1"))[:-9], "cut short"),
        ('<!DOCTYPE x [<!ENTITY a "17B1">]>' + nemsis((1, "&a;")), "DOCTYPE"),
        ('<?xml version="1.0" encoding="nope"?>' + nemsis(), "encoding"),
        (nemsis(), "no calls"),
    ],
)
def test_bad_nemsis(text, message):
    with pytest.raises(RuncardError, match=message):
        read(text)


CELLS = ["code", "count", "date", "zone", "outcome", "17A1", "1", "yes", "1/2/24", "", "Total", "²"]


@settings(max_examples=300)
@given(st.lists(st.lists(st.sampled_from(CELLS) | st.text(max_size=6), max_size=5), max_size=6))
def test_any_table_gives_counts_or_a_message(rows):
    try:
        reading = read("\n".join(map(",".join, rows)), TWO_ZONES)
    except RuncardError as error:
        assert str(error)
    else:
        assert min(calls_by(reading).values()) > 0


def test_the_lancaster_file(public_file):
    reading = read(public_file("lancaster-calls-2010-2020.csv").read_bytes())
    codes, months = calls_by(reading), calls_by(reading, "month")
    assert (sum(codes.values()), sum(codes.values()) - codes.pop(None)) == (19_520, 9_675)
    assert len(codes) == 554
    assert (min(months), max(months)[:4]) == ("2010-01", "2020")


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("odd", "calls"),
    [
        ("", {}),
        (" , , ", {}),
        ("id,note,code", {}),
        ("7,short", {None: 1}),
        (",,10D1", {"10D01": 1}),
        ("7,a,10D1,long\n8,short", {"10D01": 1, None: 1}),
        ('7,"two,\nlines",10D1', {"10D01": 1}),
    ],
)
def test_an_odd_row_deep_in_a_long_file(monkeypatch, ending, odd, calls):
    monkeypatch.setattr("plans.importing.files.decoding.CHUNK", 12_001)
    half = "1,ordinary,17A1\n" * 2500
    text = f"id,note,code\n{half}{odd}\n{half}Total,5000,".replace("\n", ending)
    assert calls_by(read(text)) == {"17A01": 5000, **calls}


def test_a_fault_deep_in_a_long_file_is_placed(monkeypatch):
    monkeypatch.setattr("plans.importing.files.decoding.CHUNK", 12_001)
    half = "17A1,no\n" * 5000
    with pytest.raises(RuncardError, match="Line 5002 opens a quotation"):
        read(f'code,outcome\n{half}"17A1,no\n{half}')
    with pytest.raises(RuncardError, match="Row 5,002, column B"):
        read(f"code,outcome\n{half}17A1,perhaps\n{half}")


def test_rows_with_a_time_of_day_are_calls_whatever_other_numbers_they_have():
    text = "date,code,seconds\n2024-03-15 10:21,17A1,400\n2024-03-15 11:47,10D1,250\n"
    assert calls_by(read(text)) == {"17A01": 1, "10D01": 1}


def test_suffixes_in_a_column_of_their_own_join_their_codes():
    reading = read("code,suffix\n17B1,P\n10D1,\n17B1G,g\n17B1G,P\n")
    assert calls_by(reading) == {"17B01P": 1, "10D01": 1, "17B01G": 1, None: 1}
    assert "two different suffixes" in reading.warnings[0]
    assert calls_by(read("code,name suffix\n17B1,V\n")) == {"17B01": 1}


@settings(max_examples=200)
@given(st.lists(st.lists(st.text('a,"\n;', max_size=2), min_size=2, max_size=3), max_size=4))
def test_quoted_cells_are_split_as_a_csv_parser_would(rows):
    pieces = []
    for part in ([["code", "note"]], rows, [["17A1", "a, b"]]):
        csv.writer(text := io.StringIO(), quoting=csv.QUOTE_ALL).writerows(part)
        pieces.append(text.getvalue())
    batches = [each.rows() if isinstance(each, Lines) else each for each in text_batches(pieces)]
    assert [row for batch in batches for row in batch] == [
        ["code", "note"],
        *rows,
        ["17A1", "a, b"],
    ]
