from datetime import date

import pytest

from plans.domain.errors import RuncardError
from plans.domain.lookup import look_up
from plans.domain.responses import Response
from plans.examples import example_slugs, load_example, loading
from plans.importing.files import read_path
from plans.importing.reader import read_table
from plans.models import Plan
from tests.county import ahead, cell, make_county

PUBLISHED = ["san-joaquin", "monterey", "wremac", "robeson", "jacksonville"]


def asking(county, at=None):
    plan = Plan.objects.in_force(county.system, at).read()

    def ask(code, responder="ambulance", *keys, zone=None):
        answer = look_up(plan, code, zone=zone)["responses"][responder]
        return tuple(answer[key] for key in ("mode", *keys))

    return plan, ask


def test_monterey(example):
    county = example("monterey")
    plan, ask = asking(county)
    assert plan.effective_from.isoformat() == "2023-07-01T00:00:00-07:00"
    assert county.system.plans.get().review_date == date(2026, 6, 30)
    assert look_up(plan, "10C01")["zone"] == "rural"
    for zone in ("urban", "rural"):
        assert ask("10C01", "ambulance", "care", zone=zone) == ("hot", ["ALS"])
    assert ask("10C01", "first-response", "only_if") == ("hot", None)
    assert ask("10C01", "first-response", "only_if", zone="urban") == ("cold", "extended ETA")
    assert ask("1A01", "first-response", "only_if") == ("none", None)
    assert "district that chooses" in ask("1A01", "first-response", "note")[1]
    assert ask("26Ω3", "ambulance", "only_if") == ("cold", "the referral does not settle the call")
    assert [look_up(plan, code)["listed"] for code in ("9A1", "1A1")] == [False, True]
    assert "1797.220" in plan.content.policy.text
    assert ask("26Ω3", "ambulance", "care", "refer_to") == ("cold", ["BLS"], ["outpatient service"])
    assert ask("26Ω3", "first-response") == ("none",)
    assert "BLS" in ask("17B01", "ambulance", "note")[1]

    nobody = Response("Not indicated")
    county.publish(county.approved({cell("10C01", "first-response"): nobody}))
    _, ask = asking(county, ahead(2))
    for zone in ("urban", "rural"):
        assert ask("10C01", "first-response", zone=zone) == ("none",)
        assert ask("10C02", "first-response", zone=zone) != ("none",)
    own = {cell("10D01", county.district.agency.code): nobody}
    assert county.submitted(own, by=county.district).filed


def test_wremac(example):
    plan, ask = asking(example("wremac"))
    assert set(plan.content.care) == {"Paramedic", "Intermediate", "BLS"}
    assert not any(plan.content.code_list.determinants.values())
    assert ask("1D1", "first-response", "extras") == ("hot", ["AED"])
    assert (ask("1C4", "ambulance", "care"), ask("1C4", "first-response")) == (
        ("hot", ["Intermediate"]),
        ("none",),
    )
    assert (ask("7A2"), ask("7A2", "first-response")) == (("none",), ("cold",))
    assert ask("26C3", "ambulance", "care") == ("cold", ["BLS"])
    assert ask("33A3", "ambulance", "care") == ("cold", ["Paramedic"])
    assert ask("23Ω1", "ambulance", "refer_to") == ("none", ["poison control"])
    notes = {"23Ω1": "Call-taker", "9B1": "Obvious death", "24D5": "High risk", "33C2": "scheduled"}
    notes["33A2"] = "Acuity II:"
    for code, words in notes.items():
        assert words in ask(code, "ambulance", "note")[1]
    assert not any(look_up(plan, f"26Ω{number}")["covered"] for number in range(1, 29))
    assert [look_up(plan, code)["listed"] for code in ("26Ω1", "26Ω2")] == [False, True]


def test_robeson(example):
    plan, ask = asking(example("robeson"))
    codes = plan.content.code_list
    assert len(codes.determinants) == 414
    assert look_up(plan, "7D3")["descriptor"] == "Unconscious"
    assert look_up(plan, "19D5")["descriptor"].startswith("Just resuscitated")
    assert look_up(plan, "19C5")["descriptor"] == "Cocaine"
    assert codes.suffixes_of(codes.read("29D2"))["P"] == "Rollover"
    assert "P" not in codes.suffixes_of(codes.read("29D3"))
    levels = [ask(code, "ambulance", "priority") for code in ("23Ω1", "1A1", "2B1", "1C1", "2E1")]
    assert levels == [*[("cold", "Code 1")] * 2, ("cold", "Code 2"), *[("hot", "Code 3")] * 2]
    assert ask("2B1", "first-response", "only_if")[1]


def test_the_doubled_codes_are_reported():
    reading = read_table(read_path(loading.DATA / "robeson-v13-codes.csv"))
    assert [(e.place.row, e.message[:24]) for e in reading.errors] == [
        (67, "07D02 is also in row 66,"),
        (194, "19C05 is also in row 193"),
    ]


def test_jacksonville(example):
    county = example("jacksonville")
    plan, ask = asking(county)
    assert plan.effective_from.isoformat() == "2013-03-06T09:00:00-05:00"
    assert [ask(code, "ambulance", "priority")[1] for code in ("1D1", "1A1")] == ["HOT", "COLD"]
    assert "first-due" in ask("1A1", "first-response", "only_if")[1]
    for number in (16, 33, 40, 45, 46, 53):
        found = ask("1A1", "first-response", "only_if", "source", zone=f"district-{number}")
        assert found == ("cold", None, "standing")
        for code, mode in (("1A1", "cold"), ("1D1", "hot")):
            units = ask(code, "FIRE1", "units", zone=f"district-{number}")[1]
            assert units == [{"count": 1, "any_of": ["Engine"], "mode": mode}]
    assert ask("1D1", "FIRE1", "units") == ("hot", [])
    found = look_up(plan, "1D1", district="District 9", announcement=county.system.announcement)
    assert found["announcement"] == "District 9, 01D01, Not alert. Respond HOT."


def test_without_the_data_folder_there_are_no_examples(db, monkeypatch, tmp_path):
    assert example_slugs() == ["sample", *PUBLISHED]
    monkeypatch.setattr(loading, "DATA", tmp_path / "deleted")
    assert example_slugs() == []
    with pytest.raises(RuncardError, match="no example"):
        load_example("monterey")


def test_a_real_system_is_never_taken_for_an_example(db):
    make_county("monterey", published=False)
    with pytest.raises(RuncardError, match="real system"):
        load_example("monterey")
