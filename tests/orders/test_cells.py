"""An order changes the answers that it names, by the least that complies, and no others."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plans.domain.codes import parse_code
from plans.domain.content import Content
from plans.domain.errors import RuncardError
from plans.domain.orders.calls import level_targets, read_codes, read_protocols
from plans.domain.orders.cells import cells_for, with_cells
from plans.domain.orders.compliance import shortfalls
from plans.domain.orders.order import VERBS, Order
from plans.domain.orders.wording import sentence, shortfall_lines
from plans.domain.responses import FOLLOW, Priority, Response
from plans.domain.rules import Rule
from plans.domain.targets import parse_target
from plans.domain.units import Unit, UnitType
from tests.county import CODES, COLD, COLD_BLS, HOT, HOT_ALS, NOBODY, RULES, cell

KEYS = ["*A", "*D", "17A", "17D", "10A", "17A01", "17A02", "17A02P", "17A02-", "17D01", "10A01"]
FALLS = ["17A00", "17A01", "17A02", "17A02P", "17A02G", "17A02Z", "17A09", "17D01", "17D00"]
CALLS = [parse_code(text) for text in (*FALLS, "10A01", "10C01", "33A01")]
RESPONDERS = ["ambulance", "first-response", "NORTH", "SOUTH"]
RESPONSES = [HOT, COLD, NOBODY, HOT_ALS, COLD_BLS, Response("Hot", ("ALS", "BLS"))]


def plan(rules=RULES, **more):
    modes = {"Not sent": "none", "Cold": "cold", "Hot": "hot"}
    content = Content(
        code_list=CODES,
        agencies={"NORTH": "North", "SOUTH": "South"},
        zones={"rural": "Rural", "urban": "Urban"},
        default_zone="rural",
        priorities={n: Priority(n, mode, rank) for rank, (n, mode) in enumerate(modes.items())},
        care={"BLS": 1, "ALS": 2},
        fallback={"ambulance": HOT_ALS, "first-response": HOT},
        rules={place: Rule(place, value, 1) for place, value in rules.items()},
    )
    return replace(content, **more)


def order(verb, *keys, **more):
    return Order(verb=verb, targets=tuple(map(parse_target, keys)), **more)


def after(given_order, content):
    return with_cells(content, cells_for(given_order, content))


def expected(verb, response):
    """The verbs, written out by hand for the three priorities and two levels of care."""
    if response.priority == "Not sent":
        return response
    return {
        "no-lights": replace(response, priority="Cold"),
        "lights": replace(response, priority="Hot"),
        "do-not-send": NOBODY,
        "at-most": replace(response, care=("BLS",) if response.care else ()),
        "at-least": replace(response, care=("ALS",)),
    }[verb]


@st.composite
def rules(draw):
    places = st.builds(
        cell, st.sampled_from(KEYS), st.sampled_from(RESPONDERS), st.sampled_from(["", "", "urban"])
    )
    found = draw(st.dictionaries(places, st.sampled_from([*RESPONSES, FOLLOW]), max_size=14))
    return {c: value for c, value in found.items() if c.is_override or value != FOLLOW}


@settings(max_examples=400)
@given(
    rules(),
    st.sampled_from(list(VERBS)),
    st.lists(st.sampled_from(KEYS), min_size=1, max_size=3),
    st.sampled_from([(), ("first-response",), ("NORTH",), ("ambulance", "SOUTH")]),
    st.sampled_from([(), ("urban",), ("rural",)]),
)
def test_an_order_is_achieved_and_changes_nothing_else(table, verb, keys, responders, zones):
    care = "BLS" if verb == "at-most" else "ALS"
    asked = order(verb, *keys, responders=responders, zones=zones, care=care, with_deviations=True)
    old = plan(table)
    new = after(asked, old)
    for code in CALLS:
        is_named = any(target.matches(code) for target in asked.targets)
        for zone in old.zones:
            was, now = old.resolve(code, zone), new.resolve(code, zone)
            for responder in RESPONDERS:
                wanted = was[responder].response
                if is_named and zone in (zones or old.zones) and responder in asked.bound(old):
                    county = was["first-response"].response
                    wanted = county if verb == "follow" else expected(verb, wanted)
                assert now[responder].response == wanted, (code, zone, responder)
    assert shortfalls(asked, new) == []
    assert cells_for(asked, new) == {}


def test_deviations_are_left_alone_and_named_until_they_are_included():
    asked = order("no-lights", "10A")
    new = after(asked, plan())
    assert shortfall_lines(shortfalls(asked, new), new) == [
        "SOUTH on 1 code, by the district's own plan: 10A01"
    ]
    whole = after(replace(asked, with_deviations=True), new)
    answers = whole.resolve(parse_code("10A01"))
    assert [answers[name].mode for name in RESPONDERS] == ["cold", "none", "none", "cold"]


def test_a_standing_rule_is_named_as_the_cause():
    asked = order("do-not-send", "17A01", responders=("NORTH",))
    new = after(asked, plan(standing=frozenset({"rural"})))
    [found] = shortfalls(asked, new)
    assert (found.responder, found.cause, found.zones) == ("NORTH", "standing", ("rural",))


def test_units_go_cold_together_and_are_never_swapped_by_a_guess():
    units = (Unit(1, ("Medic",)), Unit(1, ("Chief",), "cold"))
    types = {"Medic": UnitType("ambulance", "ALS"), "Chief": UnitType("ambulance")}
    old = plan({cell("17A01"): Response("Hot", ("ALS",), units=units)}, unit_types=types)
    cold = after(order("no-lights", "17A01"), old).resolve(parse_code("17A01"))["ambulance"]
    assert sorted(map(str, cold.units)) == ["1 Chief (cold)", "1 Medic (cold)"]
    capped = order("at-most", "17A01", responders=("ambulance",), care="BLS")
    assert [each.cause for each in shortfalls(capped, after(capped, old))] == ["units"]


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        (
            order("no-lights", "17A"),
            "All responders: no lights and siren on ALPHA Falls (17) calls",
        ),
        (
            order("do-not-send", "17A", "17D", responders=("NORTH",), zones=("urban",)),
            "NORTH: do not send to all Falls (17) calls in Urban",
        ),
        (
            order("at-most", "*O", "*A", responders=("ambulance",), care="BLS"),
            "Ambulance: at most BLS on OMEGA and ALPHA calls",
        ),
        (order("follow", "17A01"), "All fire districts: follow the county on 17A01 (Fall, mild)"),
    ],
)
def test_the_sentence(asked, words):
    assert sentence(asked, plan()) == words


def test_calls_are_read_by_name_or_number():
    assert read_protocols("fall; 10 Chest, 17", CODES) == [17, 10]
    assert [t.key for t in level_targets([17], [], CODES)] == ["17A", "17D"]
    assert [t.key for t in read_codes("17A01-02; 17D1 P", CODES)] == ["17A01", "17A02", "17D01P"]


@pytest.mark.parametrize(
    ("read", "message"),
    [
        (lambda: read_protocols("burns", CODES), "No protocol is called “burns”"),
        (lambda: read_protocols("99", CODES), "has no protocol 99"),
        (
            lambda: read_protocols("fa", replace(CODES, protocols={17: "Falls", 31: "Fainting"})),
            "fits 17 Falls and 31 Fainting",
        ),
        (lambda: level_targets([17], ["E"], CODES), "Protocol 17 has no ECHO code"),
        (lambda: read_codes("17A09", CODES), "has no 17A09"),
        (lambda: read_codes("17A01Q", CODES), "17A01 has no suffix Q"),
    ],
)
def test_calls_that_cannot_be_meant_are_refused(read, message):
    with pytest.raises(RuncardError, match=message):
        read()
