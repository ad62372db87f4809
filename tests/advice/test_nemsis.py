"""Outcomes from NEMSIS. The values' meanings are those of NEMSIS's own enumerations."""

import pytest

from plans.actions.evidence import confirm_interventions
from plans.domain.calls.counts import over_all_months
from plans.domain.calls.details import details_over_all_months, rates_of, take_listed
from plans.domain.calls.interventions import STARTING_LIST, list_as_text
from plans.domain.errors import RuncardError
from plans.models.calls import call_history
from tests.advice.calls import calls_by, read, read_together, run, upload, zipped
from tests.advice.reports import (
    CPR,
    IV_LINE,
    NALOXONE,
    NOT_APPLICABLE,
    NOT_RECORDED,
    data_set,
    report,
)

YES, NO, UNKNOWN = (1, 1), (0, 1), (0, 0)
REFUSED, UNABLE_TO_COMPLETE = "8801019", "8801023"


def measures_of(reading):
    """The rates of the reading's only code, as they are once the list is confirmed."""
    [(key, tally)] = over_all_months(reading.counts.items()).items()
    details = details_over_all_months(reading.details)[key]
    return rates_of(take_listed(tally, details), details)


@pytest.fixture
def test_cases(public_file):
    return sorted(public_file("nemsis").glob("*.xml"))


def said_by_code(found):
    return {
        each["code"]: {name: (m["yes"], m["known"]) for name, m in each["measures"].items()}
        for each in found
    }


def test_the_compliance_test_cases(county, test_cases):
    confirm_interventions(by=county.director, text=list_as_text(STARTING_LIST))
    said = said_by_code(run("evidence", "county", *test_cases))
    order = ("arrest", "transport", "intervention", "als", "hot_response", "hot_transport")
    assert {code: [each[name] for name in order] for code, each in said.items()} == {
        "25D01": [YES, NO, YES, YES, YES, UNKNOWN],
        "26C01": [NO, YES, UNKNOWN, NO, NO, NO],
        "34B04": [NO, YES, YES, YES, YES, YES],
        # Version 3.4's cases give no determinant. 33C, a transfer, is left out.
        "29D": [YES, YES, YES, YES, YES, YES],
        "13A": [NO, NO, UNKNOWN, NO, NO, UNKNOWN],
    }
    assert [said[code]["outcome"] for code in ("29D", "34B04", "25D01")] == [YES, NO, UNKNOWN]


def test_an_unconfirmed_list_leaves_only_interventions_unknown(county, test_cases):
    said = said_by_code(run("evidence", "county", *test_cases))
    assert {each["intervention"] for each in said.values()} == {UNKNOWN}
    assert said["25D01"]["arrest"] == YES


def test_the_test_cases_minutes_and_months(county, signed_in, test_cases):
    upload(signed_in(county.staff), *(path.read_bytes() for path in test_cases))
    history = call_history(county.system)
    minutes = {str(code): each.minutes.median for (code, _), each in history.details.items()}
    # From eTimes.03 to eTimes.06: 13:48, 3:52 and 13:29, each rounded up to a tenth.
    assert [minutes[code] for code in ("25D01", "26C01", "34B04")] == [13.8, 3.9, 13.5]
    assert (history.calls, history.period) == (6, "Oct 2019 to Oct 2024")


@pytest.mark.parametrize(
    ("drugs", "procedures", "expected"),
    [
        (NALOXONE, NOT_RECORDED, YES),
        (NOT_RECORDED, [IV_LINE, CPR], YES),
        (NOT_APPLICABLE, {"text": CPR, "PN": UNABLE_TO_COMPLETE}, YES),
        ({"text": NALOXONE, "PN": REFUSED}, IV_LINE, NO),
        (NOT_APPLICABLE, NOT_APPLICABLE, NO),
        (NOT_RECORDED, IV_LINE, UNKNOWN),
        (None, None, UNKNOWN),
    ],
)
def test_not_recorded_is_never_no(drugs, procedures, expected):
    one = report(1, "17B1", eMedications_03=drugs, eProcedures_03=procedures, eArrest_01="3001001")
    assert measures_of(read(data_set(one)))["intervention"] == expected


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [(IV_LINE, CPR, YES), (NOT_RECORDED, CPR, YES), (IV_LINE, NOT_RECORDED, UNKNOWN)],
)
def test_the_reports_of_one_incident_are_one_call(first, second, expected):
    reports = [report(7, "17B1", eProcedures_03=p, eArrest_01="3001001") for p in (first, second)]
    reading = read_together(*map(data_set, reports))
    assert (calls_by(reading), measures_of(reading)["intervention"]) == ({"17B01": 1}, expected)


@pytest.mark.parametrize("number", [None, "N/A", "0000"])
def test_reports_with_no_real_number_are_not_joined(number):
    assert calls_by(read(data_set(report(number, "17B1"), report(number, "17B1")))) == {"17B01": 2}


def test_the_mode_and_the_minutes_are_the_ambulances():
    engine = {"eResponse_07": "2207023", "eTimes_06": "2025-03-15T10:03:00-07:00"}
    ambulance = {"eResponse_24": "2224019", "eTimes_06": "2025-03-15T10:09:30-07:00"}
    reports = report(1, "17B1", eResponse_24="2224015", **engine), report(1, "17B1", **ambulance)
    reading = read(data_set(*reports))
    assert measures_of(reading)["hot_response"] == NO
    assert [d.minutes.median for d in details_over_all_months(reading.details).values()] == [9.5]


def test_only_911_work_counts():
    services = ["2205001", "2205003", "2205009", "2205005", "2205007", "2205013", "2205031"]
    reading = read(data_set(*(report(s, "17B1", eResponse_05=s) for s in services)))
    assert calls_by(reading) == {"17B01": 3}
    assert any("not a 911 call left out: 4" in note for note in reading.notes)


def test_a_month_is_the_systems_own():
    late = report(1, "17B1", eTimes_03="2025-04-01T05:00:00Z")
    assert calls_by(read_together(data_set(late)), "month") == {"2025-03": 1}


def test_without_a_code_it_says_what_to_ask_the_vendor_and_takes_cads():
    reports = data_set(report("E-12", None, eArrest_01="3001003"))
    assert "Ask your ePCR vendor to fill eDispatch.03" in "".join(read(reports).warnings)
    joined = read_together(reports, "incident,date,code\nE-12,2025-03-15,9E1")
    assert (calls_by(joined), measures_of(joined)["arrest"]) == ({"09E01": 1}, YES)


def test_a_zip_of_a_file_for_each_report():
    members = {f"march/{n}.xml": data_set(report(n // 2, "17B1")) for n in range(2, 8)}
    members |= {"__MACOSX/._2.xml": "\0\5", "agency.xml": "<DEMDataSet></DEMDataSet>"}
    assert calls_by(read(zipped(members))) == {"17B01": 3}


def test_a_bad_member_is_named_by_its_place_and_not_its_name():
    members = {"a.xml": data_set(report(1, "17B1")), "Patient Name.xml": data_set()[:-5]}
    with pytest.raises(RuncardError, match=r"^File 2 in the ZIP: The XML is damaged"):
        read(zipped(members))


def test_the_list_counts_once_confirmed_and_only_for_calls_counted_with_it(county, signed_in):
    upload(signed_in(county.staff), data_set(report(1, "17A1", eProcedures_03=CPR)))

    def interventions():
        [tally] = call_history(county.system).volumes.values()
        return tally.interventions, tally.interventions_known

    director, url = signed_in(county.director), "/s/county/calls/interventions/"
    assert "model-chosen" in director.get(url).text.lower()
    assert interventions() == UNKNOWN
    director.post(url, {"entries": list_as_text(STARTING_LIST)})
    assert interventions() == YES
    assert "Line 2" in director.post(url, {"entries": f"{CPR} CPR\nNarcan"}).text
    director.post(url, {"entries": f"{NALOXONE} Naloxone"})
    assert interventions() == UNKNOWN
    assert "add those files again" in director.get("/s/county/calls/evidence/").text

    upload(
        signed_in(county.staff), data_set(report(1, "17A1", eProcedures_03=CPR)), overlap="replace"
    )
    assert interventions() == NO
