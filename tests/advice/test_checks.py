from dataclasses import replace

import pytest

from plans.domain.checks import check_content, gather
from plans.domain.codes import parse_code
from plans.domain.responses import FOLLOW, Priority, Response, Unit
from plans.domain.units import UnitType
from tests.advice.plans import both, found, plan
from tests.county import COLD, COLD_BLS, HOT, HOT_ALS, NOBODY, cell

REFERRED = Response("Not sent", refer_to=("law",))
SOUND = both("*D", HOT_ALS, HOT) | both("10D01", HOT_ALS, HOT) | both("10A01", COLD_BLS, COLD)


def test_a_sound_plan_has_no_findings():
    assert check_content(plan(SOUND)) == ()


@pytest.mark.parametrize(
    ("rules", "check", "expected"),
    [
        ({cell("10D01"): COLD_BLS}, "high-acuity-reduced", [("ambulance", "10D01")]),
        (both("10E01", HOT_ALS, NOBODY), "high-acuity-reduced", [("first-response", "10E01")]),
        ({cell("10D01", "NORTH"): COLD}, "high-acuity-reduced", [("NORTH", "10D01")]),
        (
            {cell("10D01", "NORTH"): Response("Hot", only_if="far")},
            "high-acuity-reduced",
            [("NORTH", "10D01")],
        ),
        ({cell("10D01", "NORTH"): Response("Hot", note="Two crews")}, "high-acuity-reduced", []),
        (both("10O01", HOT_ALS, HOT), "low-acuity-hot", [("ambulance", "10O01")]),
        (both("10B01", HOT_ALS, HOT), "low-acuity-hot", []),
        (both("10A01", COLD_BLS, HOT), "first-response-hotter", [("first-response", "10A01")]),
        (both("10C01", HOT, NOBODY), "hot-without-first-response", [("first-response", "10C01")]),
        (both("10A01", NOBODY, NOBODY), "nobody-sent", [(None, "10A01")]),
        (both("10A01", NOBODY, REFERRED) | {cell("10A01"): REFERRED}, "nobody-sent", []),
        (
            {cell("10A01"): NOBODY, cell("10A01", "NORTH"): NOBODY},
            "nobody-sent",
            [("NORTH", "10A01")],
        ),
        (both("10A02G", COLD_BLS, COLD), "gap", [(None, "10A02")]),
        ({cell("10A02"): COLD_BLS}, "gap", [("first-response", "10A02")]),
        (both("10C01", HOT_ALS, HOT), "no-override-codes", [(None, "10C00")]),
        (
            {cell("10D00"): Response("Hot", ("BLS",))},
            "weak-override-code",
            [("ambulance", "10D00")],
        ),
        ({cell("10D00", "NORTH"): COLD}, "weak-override-code", [("NORTH", "10D00")]),
        ({cell("10D01"): Response("Hot", ("ALS",), ("AED",))}, "weak-override-code", []),
        ({cell("10A01", "NORTH"): COLD}, "redundant-deviation", [("NORTH", "10A01")]),
        ({cell("10A01", "NORTH"): COLD, cell("*A", "NORTH"): HOT}, "redundant-deviation", []),
        ({cell("10A01", "NORTH"): FOLLOW}, "redundant-deviation", []),
        ({cell("10A01", "NORTH"): HOT}, "district-hotter", [("NORTH", "10A01")]),
        ({cell("10D01", "NORTH"): Response("Hot", note="Two crews")}, "district-hotter", []),
        (both("10A01", COLD_BLS, HOT), "district-hotter", []),
    ],
)
def test_each_check(rules, check, expected):
    assert found(plan(SOUND | rules), check) == expected


def test_a_weak_fallback_is_found_where_it_answers():
    content = plan(
        both("10D01", HOT_ALS, HOT) | both("10A01", COLD_BLS, COLD),
        fallback={"ambulance": NOBODY, "first-response": NOBODY},
    )
    assert found(content, "nobody-sent") == [(None, "*")]
    assert found(content, "weak-override-code") == [
        ("ambulance", "10D00"),
        ("first-response", "10D00"),
    ]


def test_no_fallback_is_the_only_error():
    findings = gather(check_content(plan(both("10A01", HOT, NOBODY), fallback={})))
    assert {f.check for f in findings if f.severity == "error"} == {"no-fallback"}
    assert "low-acuity-hot" in {f.check for f in findings if f.severity == "warning"}


@pytest.mark.parametrize(("hot", "siblings", "odd"), [(1, 6, True), (1, 5, False), (2, 8, False)])
def test_an_odd_sibling_is_one_against_five_or_more(hot, siblings, odd):
    rules = {cell(f"40C0{n}K"): HOT if n <= hot else COLD for n in range(1, siblings + 1)}
    rules |= {cell(f"40C0{n}L"): HOT for n in range(1, siblings + 1)}
    assert found(plan(rules), "odd-sibling") == [("ambulance", "40C01K")] * odd


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        (["Leg: Sore", "Leg:", "Leg: Stiff"], ["10A02"]),
        (["Sore", "", "Stiff"], ["10A02"]),
        (["Leg: Very sore", "very  SORE", "Leg: Stiff"], ["10A01 10A02"]),
        (["Sore < 35", "Sore > 35", "Sore ≥ 35"], []),
        (["Adult: Sore", "Child: Sore"], []),
        (["One of a range"] * 9, []),
        (["", "", ""], [""]),
    ],
)
def test_descriptors(texts, expected):
    descriptors = {parse_code(f"10A{n}"): text for n, text in enumerate(texts, 1)}
    assert [
        codes for _, codes in found(plan({}, descriptors=descriptors), "descriptor")
    ] == expected


def test_a_finding_names_its_zones_unless_it_holds_in_all():
    rules = SOUND | {cell("10A01", zone="urban"): HOT_ALS} | both("10A02", HOT_ALS, HOT)
    findings = gather(check_content(plan(rules, zones=("rural", "urban", "wild"))))
    assert [(f.labels, f.zones) for f in findings] == [(["10A01"], ("urban",)), (["10A02"], ())]
    assert findings[0].message.endswith("In Urban only.")


def test_a_standing_rule_counts():
    rules = SOUND | both("10D01", HOT_ALS, NOBODY)
    content = plan(rules, zones=("rural", "urban"), standing=frozenset({"rural"}))
    assert {hit.zones for hit in check_content(content)} == {("urban",)}


def test_one_rule_for_a_level_is_one_finding():
    descriptors = {parse_code(f"{n}A01"): "Mild" for n in (1, 2, 3)}
    content = plan(both("*A", HOT, HOT), descriptors=descriptors)
    assert found(content, "low-acuity-hot") == [("ambulance", "01A01 02A01 03A01")]


def test_remembered_results_follow_a_change_of_meaning():
    content = plan(SOUND)
    assert found(content, "low-acuity-hot") == []
    priorities = {**content.priorities, "Cold": content.priorities["Cold"]._replace(mode="hot")}
    assert found(replace(content, priorities=priorities), "low-acuity-hot") != []


@pytest.mark.parametrize(("protocols", "lines"), [(15, 15), (16, 1)])
def test_the_same_finding_in_many_protocols_is_one_line(protocols, lines):
    rules = {cell(f"{n:02}A01"): HOT for n in range(1, protocols + 1)}
    assert len(found(plan(rules), "low-acuity-hot")) == lines


BY_LEVEL = (
    both("*A", HOT, HOT)
    | both("*B", HOT, HOT)
    | both("*D", COLD, COLD)
    | both("*E", NOBODY, NOBODY)
)


def test_a_table_by_level_is_checked_without_a_code_list():
    content = plan(BY_LEVEL)
    assert found(content, "nobody-sent") == [(None, "*E")]
    assert found(content, "low-acuity-hot") == [("ambulance", "*A")]
    assert ("ambulance", "*D") in found(content, "high-acuity-reduced")
    [gap] = [f for f in gather(check_content(content)) if f.check == "gap"]
    assert gap.labels == ["CHARLIE codes", "OMEGA codes"]


def test_a_level_is_named_only_where_no_listed_code_shows_its_rule():
    content = plan(BY_LEVEL | both("10E01", HOT, HOT), descriptors={parse_code("10A01"): "Mild"})
    assert found(content, "low-acuity-hot") == [("ambulance", "10A01")]
    assert found(content, "nobody-sent") == [(None, "*E")]


def test_a_hand_off_is_never_nobody():
    handed = Response("EFD")
    content = plan(SOUND | both("10A01", NOBODY, handed) | both("10D01", HOT, handed))
    priorities = {**content.priorities, "EFD": Priority("EFD", "none", 0)}
    content = replace(content, priorities=priorities)
    assert found(content, "nobody-sent") and found(content, "hot-without-first-response")
    [hit] = check_content(replace(content, hand_offs={"EFD": "fire protocol"}))
    assert hit.message == "First response is handed to fire protocol on DELTA."


def test_an_unused_code_is_no_gap():
    unused = parse_code("10A02")
    content = plan(both("10A01", COLD, COLD), descriptors={parse_code("10A01"): "A", unused: "B"})
    assert found(content, "gap") == [(None, "10A02")]
    marked = replace(content.code_list, unused=frozenset({unused}))
    assert found(replace(content, code_list=marked), "gap") == []


@pytest.mark.parametrize(
    ("third", "expected"),
    [
        (Response("Hot", units=[Unit(2, ["Medic"])], cad_plan="medical"), [("ambulance", "10C03")]),
        (Response("Not sent", cad_plan="Medical"), [("ambulance", "10C03")]),
        (Response("Cold", units=[Unit(1, ["Medic"])], cad_plan="Medical"), []),
        (Response("Hot", units=[Unit(2, ["Medic"])], cad_plan="Medical 2"), []),
    ],
)
def test_one_cad_name_with_two_meanings(third, expected):
    usual = Response("Hot", units=[Unit(1, ["Medic"])], cad_plan="Medical")
    # The same name on first response covers its own share of the set.
    rules = both("10C01", usual, Response("Hot", cad_plan="Medical"))
    rules |= {cell("10C02"): usual, cell("10C03"): third}
    content = plan(rules, unit_types={"Medic": UnitType("ambulance")})
    assert found(content, "cad-plan-ambiguous") == expected
