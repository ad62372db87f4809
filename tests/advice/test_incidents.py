"""One incident is one call, in whatever shape its code and its rows come."""

import pytest

from plans.domain.calls.counts import Tally, over_all_months
from plans.domain.calls.details import details_over_all_months
from plans.importing.calls import Unclear
from tests.advice.calls import calls_by, read, read_together, zipped


def only(mapping):
    [value] = mapping.values()
    return value


@pytest.mark.parametrize(
    "heading", ["Incident", "Incident #", "Inc_Num", "CAD Event Number", "Master_Incident_Number"]
)
def test_rows_with_one_incident_number_are_one_call(heading):
    rows = ["A1,M1,10D1", "A2,M2,10D1", "a1 ,E1,10D1", "A3,M1,17A1", "A1,B1,10D1"]
    assert calls_by(read("\n".join([f"{heading},unit,code", *rows]))) == {"10D01": 2, "17A01": 1}


def test_a_repeat_far_down_a_long_file():
    rows = [f"{number},10D1" for number in [*range(1, 30_000), 5]]
    assert calls_by(read("\n".join(["incident,code", *rows]))) == {"10D01": 29_999}


def test_numbers_that_start_again_each_year_but_not_at_midnight():
    rows = ["1,2023-01-01 08:00", "1,2024-01-01 08:00", "9,2024-01-31 23:58", "9,2024-02-01 00:03"]
    reading = read("\n".join(["incident,dispatched,code", *(f"{row},10D1" for row in rows)]))
    assert calls_by(reading, "month") == {"2023-01": 1, "2024-01": 2}


def test_rows_with_no_number_stay_calls_of_their_own():
    text = "incident,code\n1,10D1\n1,10D1\n2,10D1\n3,10D1\n,10D1\n,10D1\n0,10D1\n0,10D1"
    assert calls_by(read(text)) == {"10D01": 7}


def test_a_call_has_its_first_code_its_first_arrival_and_every_yes():
    reading = read(
        "incident,date,code,dispatched,on scene,intervention\n"
        "1,2024-03-01,9E1,08:04:00,08:07:00,yes\n"
        "1,2024-03-01,26A1,08:00:00,08:09:00,no\n"
    )
    assert calls_by(reading) == {"26A01": 1}
    assert only(over_all_months(reading.counts.items())) == Tally(1, 1, 1)
    assert only(details_over_all_months(reading.details)).minutes.median == 7


@pytest.mark.parametrize(
    ("second", "calls"),
    [("E1,10D1,08:02:00", 1), ("E1,10D1,13:00:00", 2), ("M1,10D1,08:40:00", 2)],
)
def test_units_with_no_incident_number(second, calls):
    text = f"date,unit,code,dispatched\n2024-03-01,M1,10D1,08:00:00\n2024-03-01,{second}"
    assert calls_by(read(text, rows="units")) == {"10D01": calls}


def test_units_are_asked_about_only_where_the_answer_matters():
    assert calls_by(read("date,unit,code\n2024-03-01,M1,10D1\n2024-03-02,M2,10D1")) == {"10D01": 2}
    with pytest.raises(Unclear, match="no incident number"):
        read("date,unit,code\n2024-03-01,M1,10D1\n2024-03-01,E2,10D1")


@pytest.mark.parametrize(
    "text",
    [
        "Protocol,Level,Determinant,Suffix\n17,B,1,G\n9,E,1,\n26,O,4,",
        "Card,Priority,Det,Suffix\n17 - Falls,Bravo,01,g\n09 - CPR,Echo,01,\n26 - Sick,Omega,04,",
        "Protocol,Determinant\n17,B1G\n9,E1\n26,Ω4",
        "Suffix,Determinant,Date,Level,Protocol\nG,1,2024-03-01,B,17\n,1,2024-03-01,E,9\n"
        ",4,2024-03-01,O,26",
        "Code,Suffix\n17B1,G\n9E1,N/A\n26O4,",
    ],
)
def test_codes_split_over_columns(text):
    assert calls_by(read(text)) == {"17B01G": 1, "09E01": 1, "26O04": 1}


def test_an_incident_in_two_files_and_a_file_twice():
    march = "incident,date,code\n1,2024-03-30,10D1\n2,2024-03-31,17A1"
    april = "Problem,Call Number,Date\n17A1,2,2024-03-31\n17A1,3,2024-04-01"
    assert calls_by(read_together(march, april)) == {"10D01": 1, "17A01": 2}
    reading = read(zipped({"a.csv": "code\n10D1", "b.csv": "code\n10D1", "c.csv": "code\n17A1"}))
    assert calls_by(reading) == {"10D01": 1, "17A01": 1}
    assert reading.warnings == ["File 2 in the ZIP is a copy of another, and was left out."]


def test_a_table_gives_the_same_measures_as_nemsis():
    reading = read(
        "code,cardiac arrest,level of care,transported,transport mode,response mode,minutes\n"
        "10D1,yes,ALS,yes,hot,Lights and Sirens,6.5\n"
        "10D1,no,BLS,refused,,Cold,9:30\n"
        "10D1,,Not recorded,,,,\n"
    )
    details = only(details_over_all_months(reading.details))
    names = ("arrest", "als", "transport", "hot_transport", "hot_response")
    assert [details.rate(name) for name in names] == [(1, 2), (1, 2), (1, 2), (1, 1), (1, 2)]
    assert (details.minutes.median, details.minutes.ninetieth) == (6.5, 9.5)
