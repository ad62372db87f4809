"""Units, hand-offs and time targets: what they answer, and which way is less."""

from dataclasses import replace

import pytest

from plans.domain.code_lists import CodeList
from plans.domain.codes import Code, local_code, parse_code, stored_code
from plans.domain.comparing.diff import diff, direction
from plans.domain.drafting.validation import check_rules, clean_setting
from plans.domain.errors import CodeError, RuncardError
from plans.domain.lookup import look_up
from plans.domain.responses import Priority, Response, Unit
from plans.domain.settings import describe_setting, get_setting, with_setting
from plans.domain.targets import Target, parse_target, suffix_words
from plans.domain.units import UnitType, check_unit_type_name, parse_units, units_text
from tests.advice.plans import both, plan
from tests.county import COLD, HOT, NOBODY, cell
from tests.domain.test_resolution import document_of

TYPES = {
    "Medic": UnitType("ambulance", "ALS"),
    "Basic": UnitType("ambulance", "BLS"),
    "Supervisor": UnitType("ambulance"),
    "Engine": UnitType("first-response"),
    "Truck": UnitType("first-response"),
}
CODE = parse_code("10D01")


def world(rules=None, **more):
    content = plan(rules or {}, zones=("rural", "urban"), unit_types=TYPES, **more)
    priorities = {**content.priorities, "EFD": Priority("EFD", "none", 0)}
    return replace(content, priorities=priorities, hand_offs={"EFD": "fire protocol"})


def hot(units):
    return Response("Hot", units=parse_units(units))


def test_units_have_one_spelling_however_they_were_typed():
    typed = "1 Supervisor (COLD) | 1 Truck or Engine|1 Medic|1 Medic"
    assert units_text(parse_units(typed)) == "2 Medic|1 Engine or Truck|1 Supervisor (cold)"


@pytest.mark.parametrize("text", ["Medic", "0 Medic", "100 Medic", "2", "-1 Medic", "1.5 Medic"])
def test_what_is_not_a_unit_is_refused(text):
    with pytest.raises(RuncardError, match="is not a unit"):
        parse_units(text)


@pytest.mark.parametrize("name", ["Engine or Truck", "Medic (hot)", "A + B", "Medic running cold"])
def test_a_type_cannot_be_named_like_several(name):
    with pytest.raises(RuncardError, match="cannot name a unit type"):
        check_unit_type_name(name)


def test_the_look_up_summarizes_units_for_readers_that_ignore_them():
    ambulance = replace(hot("1 Medic|2 Basic (cold)"), cad_plan="Medical")
    content = world(
        both("10D01", ambulance, Response("EFD")), target_minutes={"Hot": {"": 8, "rural": 20}}
    )
    found = look_up(document_of(content), "10D1")["responses"]
    assert {
        "mode": "hot",
        "care": ["ALS"],
        "units": [
            {"count": 1, "any_of": ["Medic"], "mode": "hot"},
            {"count": 2, "any_of": ["Basic"], "mode": "cold"},
        ],
        "cad_plan": "Medical",
        "handed_to": None,
        "target_minutes": 20,
    }.items() <= found["ambulance"].items()
    handed = {"mode": "none", "priority": "EFD", "handed_to": "fire protocol", "units": []}
    assert handed.items() <= found["NORTH"].items()
    assert content.resolve(CODE, "urban")["ambulance"].target_minutes == 8


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        (hot("2 Medic"), hot("1 Medic"), "down"),
        (hot("2 Medic"), HOT, "down"),
        (hot("2 Medic"), hot("1 Medic|1 Medic (cold)"), "down"),
        (hot("2 Medic"), hot("1 Medic|2 Basic"), "down"),
        (hot("1 Medic|1 Basic (cold)"), hot("1 Basic|1 Medic (cold)"), "down"),
        (hot("1 Basic"), hot("1 Medic"), "up"),
        (hot("1 Medic"), hot("1 Medic|1 Supervisor (cold)"), "up"),
        (Response("Hot", ("ALS",)), hot("1 Medic"), "other"),
        (hot("1 Engine"), hot("1 Engine or Truck"), "other"),
        (Response("EFD"), NOBODY, "down"),
        (COLD, Response("EFD"), "down"),
        (Response("Not sent", refer_to=("law",)), Response("EFD"), "up"),
    ],
)
def test_fewer_or_colder_units_are_less(before, after, expected):
    content = world()
    assert direction(content.answer_of(before), content.answer_of(after), content) == expected


@pytest.mark.parametrize(
    ("before", "after", "expected"), [(8, 10, "down"), (10, 8, "up"), (8, None, "down")]
)
def test_a_longer_target_is_less_and_only_in_its_zone(before, after, expected):
    old, new = (
        world(target_minutes={"Hot": {"rural": minutes}} if minutes else {})
        for minutes in (before, after)
    )
    assert {(d.zone, d.direction) for d in diff(old, new)} == {("rural", expected)}


@pytest.mark.parametrize(
    ("first", "units", "source"),
    [
        (NOBODY, "1 Engine", "standing"),
        (Response("EFD"), "1 Engine", "standing"),
        (hot("1 Truck"), "1 Engine|1 Truck", "standing"),
        (hot("2 Engine"), "2 Engine", "plan"),
    ],
)
def test_a_standing_rule_adds_the_units_that_it_names(first, units, source):
    content = world(
        both("10D01", HOT, first),
        standing=frozenset({"urban"}),
        standing_units={"urban": (Unit(1, ["Engine"]),)},
    )
    answer = content.resolve(CODE, "urban")["NORTH"]
    assert (answer.mode, answer.handed_to, answer.source) == ("hot", None, source)
    assert units_text(answer.response.units) == units
    assert content.resolve(CODE, "rural")["NORTH"].response == first


@pytest.mark.parametrize(
    ("response", "why"),
    [
        (hot("1 Boat"), "Unknown unit type “Boat”"),
        (hot("1 Engine"), "is a unit type of first response"),
        (hot("1 Medic (cold)"), "hottest unit is cold"),
        (Response("Cold", units=parse_units("1 Medic (hot)")), "hottest unit is hot"),
        (Response("EFD", units=parse_units("1 Medic")), "leaves the decision to fire protocol"),
        (Response("Hot", units=[Unit(0, ["Medic"])]), "whole number from 1"),
        (Response("Hot", cad_plan="two\nlines"), "on one line"),
    ],
)
def test_units_that_make_no_sense_are_refused(response, why):
    with pytest.raises(RuncardError, match=why):
        check_rules(world(), [(cell("10D01"), response)])


@pytest.mark.parametrize(
    ("name", "given", "words"),
    [
        ("target_minutes:Hot", "8.0", "8 minutes"),
        (
            "target_minutes:Hot",
            {"rural": 20, "": 8.5},
            "20 minutes in rural; 8.5 minutes elsewhere",
        ),
        ("handed_to:Not sent", " nurse line ", "handed to nurse line"),
        ("handed_to:EFD", "", "none"),
        ("standing_units:urban", "1 Truck or Engine", "1 Engine or Truck"),
    ],
)
def test_settings_are_cleaned_stored_and_described(name, given, words):
    value = clean_setting(world(), name, given)
    assert get_setting(with_setting(world(), name, value, None), name) == value
    assert describe_setting(name, value) == words


@pytest.mark.parametrize("given", [0, -1, "soon", "nan", "inf", 1441, {"moon": 8}, [8]])
def test_a_bad_target_is_refused(given):
    with pytest.raises(RuncardError, match=r"not a time target|Unknown zone"):
        clean_setting(world(), "target_minutes:Hot", given)


@pytest.mark.parametrize("name", ["TUMMY 2", "ALS+", "CRASH/HM", "2301999", "17", "10-50", "2 ALS"])
def test_a_call_type_may_have_any_of_cads_names(name):
    code = local_code(f" {name.lower()} ")
    assert (str(code), stored_code(name)) == (name, code)
    assert parse_target(Target.exactly(code).key).code == code
    assert CodeList(determinants={code: ""}).read(name.lower()) == code


@pytest.mark.parametrize("name", ["17A", "9E1", "17 A 2-5", "A", "=SUM", "A|B", "X" * 21])
def test_a_call_type_cannot_be_mistaken_for_anything_else(name):
    with pytest.raises(CodeError):
        local_code(name)


def test_the_look_up_has_each_suffixs_own_words_and_says_what_is_listed():
    bare, unused = parse_code("9B1"), parse_code("9B2")
    codes = CodeList(
        "v1",
        determinants={bare: "Signs (a-e)", unused: "Spare"},
        suffixes={9: {"A": "Cold", "F": "Late"}},
        wordings={bare.with_suffix("F"): "Signs (f)"},
        remarks={bare.with_suffix("F"): "> 24 hrs"},
        unused=frozenset({unused}),
    )
    document = document_of(replace(world(), code_list=codes))

    def words(text, **options):
        found = look_up(document, text, **options)
        return [found[key] for key in ("descriptor", "suffix_meaning", "remark", "listed")]

    assert words("9B1F") == ["Signs (f)", "Late", "> 24 hrs", True]
    assert words("9B1A") == ["Signs (a-e)", "Cold", "", True]
    assert words("9B1F", descriptors=False) == ["", "", "", True]
    assert [words(text)[-1] for text in ("9B1Z", "9B2", "9B2A", "9A1")] == [False] * 4


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (["P", "U"], "P, U"),
        (["", "A", "B"], "A, B or no suffix"),
        (["", *"ABDFGHK"], "all but P, U"),
        ([*"ABDFGHK"], "all but P, U (only with a suffix)"),
        (["", *"ABDFGHKPU"], "all suffixes"),
    ],
)
def test_suffixes_in_few_words(given, expected):
    assert suffix_words(given, "ABDFGHKPU") == expected


def test_a_long_list_of_suffixes_has_ranges_even_without_a_code_list():
    assert suffix_words("ABEFGHJKLMNW") == "A, B, E–H, J–N, W"


def test_patterns_read_back():
    patterns = [Code.of_level("A"), Code.of_level("O", 7), Code(17, "A", 2, "*")]
    assert [str(pattern) for pattern in patterns] == ["*A", "07O", "17A02*"]
    assert [stored_code(str(pattern)) for pattern in patterns] == patterns
