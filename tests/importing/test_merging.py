"""Whatever the plan holds: what a table states comes true, and nothing else moves."""

from dataclasses import replace
from itertools import product

from hypothesis import given, settings
from hypothesis import strategies as st

from plans.domain.code_lists import CodeList
from plans.domain.codes import parse_code
from plans.domain.content import Content
from plans.domain.drafting.changes import changes_between
from plans.domain.layouts.flat import csv_text, flat_csv, flat_rows
from plans.domain.responses import Priority, Response
from plans.domain.rules import Rule
from plans.importing.proposal.merging import extended, merged
from plans.importing.reader import NO_SYSTEM
from tests.county import cell
from tests.importing.tables import read

RESPONDERS = ("ambulance", "first-response", "NORTH")
ZONES = ("rural", "urban")
# Narrowest first, each with the codes that it names.
TARGETS = {
    "17A02P": ["17A02P"],
    "17A02-": ["17A02"],
    "17A02": ["17A02", "17A02G", "17A02P"],
    "17A01": ["17A01", "17A01G", "17A01P"],
    "17A": ["17A00", "17A01", "17A01G", "17A01P", "17A02", "17A02G", "17A02P"],
}
TARGETS["*A"] = [*TARGETS["17A"], "10A01"]
CODES = [*TARGETS["*A"], "10D01"]
VALUES = [Response("Hot"), Response("Cold"), Response("Off"), Response("Cold", only_if="far")]
EMPTY = Content(
    code_list=CodeList(
        "v1",
        {},
        dict.fromkeys(map(parse_code, ["17A01", "17A02", "10A01", "10D01"]), ""),
        {17: {"G": "", "P": ""}},
    ),
    agencies={"NORTH": "North"},
    zones={zone: zone for zone in ZONES},
    default_zone="rural",
    priorities={
        n: Priority(n, m, 0) for n, m in {"Hot": "hot", "Cold": "cold", "Off": "none"}.items()
    },
    conditions={"far": ""},
    fallback={"ambulance": VALUES[0], "first-response": VALUES[2]},
)

places = st.tuples(st.sampled_from(list(TARGETS)), st.sampled_from(["", *ZONES]))


def values(responder):
    return st.sampled_from([*VALUES, "follow"] if responder == "NORTH" else VALUES)


@st.composite
def plans(draw):
    rules = {}
    for who in RESPONDERS:
        for (target, zone), value in draw(st.dictionaries(places, values(who), max_size=7)).items():
            rules[cell(target, who, zone)] = Rule(cell(target, who, zone), value)
    return replace(EMPTY, rules=rules)


@st.composite
def tables(draw):
    whose = draw(st.lists(st.sampled_from(RESPONDERS), min_size=1, unique=True))
    rows = st.fixed_dictionaries({who: values(who) for who in whose})
    return whose, draw(st.dictionaries(places, rows, min_size=1, max_size=6))


def stated(rows, code, zone, who):
    matching = (rows.get((t, z)) for t in TARGETS if code in TARGETS[t] for z in (zone, ""))
    return next((row.get(who) for row in matching if row), None)


def after_import(plan, text):
    reading = read(text.encode(), plan)
    reading.require_complete()
    return merged(extended(plan, reading), reading)


@settings(max_examples=250)
@given(plans(), tables())
def test_what_the_table_states_holds_and_the_rest_stays(plan, table):
    whose, rows = table
    lines = [[t, z, *(str(row[who]) for who in whose)] for (t, z), row in rows.items()]
    text = csv_text([["Code", "Zone", *whose], *lines])
    after = after_import(plan, text)
    for code, zone, who in product(CODES, ZONES, RESPONDERS):
        was, now = (each.resolve(parse_code(code), zone) for each in (plan, after))
        wanted = stated(rows, code, zone, who)
        if wanted == "follow" or (
            wanted is None and who == "NORTH" and was[who].source != "override"
        ):
            assert now[who].outcome == now["first-response"].outcome, (code, zone)
        elif wanted:
            assert (now[who].response, now[who].covered) == (wanted, True), (code, zone, who)
        else:
            assert now[who].outcome == was[who].outcome, (code, zone, who)
    assert after_import(after, text).rules == after.rules


@settings(max_examples=80)
@given(plans(), st.sets(st.sampled_from(ZONES)))
def test_a_flat_table_changes_nothing_at_home_and_is_the_same_plan_elsewhere(plan, standing):
    plan = replace(plan, standing=frozenset(standing))
    text = flat_csv(flat_rows(plan))
    assert changes_between(plan, after_import(plan, text)) == []
    copy = after_import(NO_SYSTEM, text)
    for row in flat_rows(plan):
        answer = copy.resolve(row.code, row.zone)[row.responder]
        assert (answer.response, answer.mode) == (row.answer.response, row.answer.mode), row
