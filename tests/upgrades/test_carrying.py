from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from plans.domain.codes import parse_code
from plans.domain.content import Content
from plans.domain.editions.upgrade import Worksheet
from plans.domain.errors import RuncardError
from plans.domain.responses import FOLLOW, Priority
from plans.domain.rules import Rule
from tests.county import COLD, HOT, NOBODY, cell
from tests.upgrades.editions import code_list

OLD = code_list(
    "old",
    {"50A01": "Alarm", "50D01": "Pale", "50D02": "Weak", "51D01": "Fever"},
    suffixes={50: {"G": "Gas", "S": "Smoke"}},
)
NEW = code_list(
    "new",
    {"50O01": "Alarm", "50D01": "Weak", "50D02": "Pale", "50D03": "Arrest"},
    suffixes={50: {"G": "Smoke", "S": "Gas"}},
)


def plan(rules):
    return Content(
        code_list=OLD,
        agencies={"NORTH": "North"},
        zones={"rural": "Rural", "urban": "Urban"},
        default_zone="rural",
        priorities={
            name: Priority(name, mode, 0)
            for name, mode in {"Hot": "hot", "Cold": "cold", "Not sent": "none"}.items()
        },
        fallback={"ambulance": HOT, "first-response": HOT},
        rules={place: Rule(place, value) for place, value in rules.items()},
    )


def carried(rules, answers=None, new=NEW):
    sheet = Worksheet(plan(rules), new, {})
    keys = {question.title: question.key for question in sheet.questions}
    sheet = replace(sheet, choices={keys[title]: a for title, a in (answers or {}).items()})
    return {place: rule.value for place, rule in sheet.content.rules.items()}


CELLS = st.builds(
    cell,
    st.sampled_from(
        ["*A", "*O", "*D", "50A", "50O", "50A01", "50A01G", "50A01-", "50D01", "50D02S"]
    ),
    st.sampled_from(["ambulance", "first-response", "NORTH"]),
    st.sampled_from(["", "rural", "urban"]),
)


@given(st.dictionaries(CELLS, st.sampled_from([HOT, COLD, NOBODY, FOLLOW]), max_size=25))
def test_every_condition_keeps_every_answer(rules):
    rules = {c: value for c, value in rules.items() if c.is_override or value != FOLLOW}
    before = plan({cell("*A"): COLD, cell("*A", "first-response"): NOBODY, **rules})
    after = Worksheet(before, NEW, {}).content
    for old, new in {"50A01": "50O01", "50D01": "50D02", "50D02": "50D01"}.items():
        for old_suffix, new_suffix in {"": "", "G": "S", "S": "G"}.items():
            for zone in before.zones:
                was = before.resolve(parse_code(old + old_suffix), zone)
                now = after.resolve(parse_code(new + new_suffix), zone)
                assert [a.outcome for a in now.values()] == [a.outcome for a in was.values()]


def test_a_code_on_another_level_keeps_its_response_or_takes_the_levels():
    rules = {cell("*A"): COLD, cell("*O"): NOBODY, cell("*O", "NORTH"): HOT}
    kept = {cell("50O01"): COLD, cell("50O01", "NORTH"): FOLLOW}
    assert carried(rules) == rules | kept
    assert carried(rules, {"50A01 → 50O01": "50A01 level"}) == rules


def test_levels_that_agree_add_no_rule_and_ask_nothing_more():
    rules = {cell("*A"): COLD, cell("*O"): COLD}
    assert carried(rules) == rules
    (moved,) = [q for q in Worksheet(plan(rules), NEW, {}).questions if q.new == "50O01"]
    assert "50A01 level" not in moved.options


def test_a_removed_protocol_takes_its_rules_and_override_codes_stay():
    staying = {cell("50D00"): HOT, cell("50D"): COLD, cell("60D"): COLD}
    assert carried(staying | {cell(t): HOT for t in ("51D01", "51D", "51D00")}) == staying


def test_an_added_code_starts_bare_or_copies_another():
    rules = {cell("50D01", "NORTH", "urban"): COLD}
    moved = {cell("50D02", "NORTH", "urban"): COLD}
    assert carried(rules) == moved
    assert carried(rules, {"50D03": "50D01"}) == moved | {cell("50D03", "NORTH", "urban"): COLD}
    assert carried(rules, {"50D01 → 50D02": "nothing"}) == {}


def test_a_code_that_only_a_rule_names_is_asked_about():
    sheet = Worksheet(plan({cell("50B07"): HOT}), NEW, {})
    assert ("50B07", "removed") in [(q.title, q.kind) for q in sheet.undecided]


@pytest.mark.parametrize(
    ("suffixes", "asked", "target"),
    [
        ({"G": "gas"}, [], "50D02G"),
        ({}, [], "50D02G"),
        ({"X": "Gas", "G": "Glue"}, ["moved"], "50D02X"),
        ({"G": "Glue"}, ["unsure"], "50D02G"),
        ({"G": ""}, ["unsure"], "50D02G"),
        ({"X": "Glue"}, ["removed"], None),
    ],
)
def test_suffixes_go_by_meaning_too(suffixes, asked, target):
    rules, new = {cell("50D01G"): COLD}, replace(NEW, suffixes={50: suffixes})
    undecided = Worksheet(plan(rules), new, {}).undecided
    assert [q.kind for q in undecided if "suffix" in q.title] == asked
    assert carried(rules, new=new) == ({cell(target): COLD} if target else {})


def test_a_suffix_that_the_new_list_lacks_can_be_kept():
    new = replace(NEW, suffixes={50: {"X": "Glue"}})
    assert carried({cell("50D01G"): COLD}, {"50 suffix G": "G"}, new) == {cell("50D02G"): COLD}


def test_two_suffixes_that_disagree_cannot_become_one():
    with pytest.raises(RuncardError, match="both carried to 50D02G"):
        carried({cell("50D01G"): COLD, cell("50D01S"): HOT}, {"50 suffix G → 50 suffix S": "G"})
