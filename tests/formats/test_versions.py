"""Version 2 of the plan document, and what readers do with keys that they do not know."""

import json
from dataclasses import replace

import pytest

from plans.domain.codes import local_code
from plans.domain.content import digest_of
from plans.domain.document import read_document, write_document
from plans.domain.lookup import look_up
from plans.domain.units import UnitType
from tests.formats.test_stored import text_of

DIGEST = "78f3279a05e864a002f9857f406cb371b8d3a7380acdac4f315a7da0cbf64d28"
# Where a JSON object's keys are the system's own words or codes, and not names of fields.
WORDS_AS_KEYS = {
    *("extras", "referrals", "conditions", "fallback", "origins", "suffixes", "wordings"),
    *("remarks", "hand_offs", "target_minutes", "standing_units"),
}


def test_a_version_2_plan_opens_whole():
    assert digest_of(text_of("plan-v2.json")) == DIGEST
    plan = read_document(text_of("plan-v2.json"))
    found = look_up(plan, "10D1G", zone="rural")
    ambulance = found["responses"]["ambulance"]
    assert found["descriptor"] == "Chest, worst, on the ground"
    assert (ambulance["cad_plan"], ambulance["target_minutes"]) == ("Medical + Truck", 19.5)
    assert [tuple(unit.values()) for unit in ambulance["units"]] == [
        (2, ["Medic"], "hot"),
        (1, ["Supervisor"], "cold"),
    ]
    assert look_up(plan, "10A1", zone="rural")["responses"]["NORTH"]["handed_to"] == "fire protocol"
    assert look_up(plan, "10A1", zone="urban")["responses"]["NORTH"]["units"] == [
        {"count": 1, "any_of": ["Engine"], "mode": "cold"}
    ]
    assert (look_up(plan, "10A1")["remark"], look_up(plan, "10A2")["listed"]) == ("< 35", False)
    for name, care in (("410", ["BLS"]), ("crash/hm", ["ALS"])):
        assert look_up(plan, name)["responses"]["ambulance"]["care"] == care


@pytest.mark.parametrize("name", ["plan-v1.json", "plan-v2.json"])
def test_a_stored_plan_is_written_again_byte_for_byte(name):
    assert write_document(read_document(text_of(name))) == text_of(name)


def test_only_a_plan_that_an_older_reader_would_get_wrong_is_version_2():
    plan = read_document(text_of("plan-v1.json"))
    codes = plan.content.code_list

    def version(**changes):
        changed = replace(plan, content=replace(plan.content, **changes))
        return json.loads(write_document(changed))["format_version"]

    def with_call_type(name):
        return replace(codes, determinants={**codes.determinants, local_code(name): ""})

    assert version(unit_types={"Medic": UnitType("ambulance")}) == 1
    assert version(code_list=replace(codes, unused=frozenset(codes.determinants))) == 1
    assert version(code_list=with_call_type("MEDLE")) == 1
    assert version(code_list=with_call_type("SICK 2")) == 2
    assert version(hand_offs={"Not sent": "fire protocol"}) == 2
    assert version(target_minutes={"Hot": {"": 8}}) == 2


def with_later_keys(data, holds_words=False):
    if isinstance(data, list):
        return [with_later_keys(each) for each in data]
    if not isinstance(data, dict):
        return data
    known = {
        key: value
        if key in ("suffixes", "target_minutes")
        else with_later_keys(value, key in WORDS_AS_KEYS)
        for key, value in data.items()
    }
    return known if holds_words else {**known, "from_a_later_release": [1]}


@pytest.mark.parametrize("name", ["plan-v1.json", "plan-v2.json"])
def test_unknown_keys_are_ignored_at_every_depth(name):
    later = json.dumps(with_later_keys(json.loads(text_of(name))))
    assert later.count("from_a_later_release") > 30
    assert read_document(later) == read_document(text_of(name))
