"""Acceptances are keyed on values, and those that the first release stored still hold."""

from dataclasses import replace

import pytest

from plans.domain.checks import changed_bases, check_content
from plans.domain.checks.bases import basis_of
from plans.domain.responses import Response, Unit
from tests.advice.plans import both, plan
from tests.county import COLD, HOT, NOBODY, cell

RICH = Response("Cold", ("ALS", "BLS"), ("AED",), ("law", "nurse"), "far", "It's (so)")
RULES = {
    **both("10D01", RICH, COLD),
    **both("10C01", HOT, RICH),
    **both("10B01", HOT, RICH),
    cell("10D01", "NORTH"): NOBODY,
    cell("10C01", "NORTH"): RICH,
    cell("10B01", "NORTH"): HOT,
}
# What release 795ceec computes for these rules.
RELEASED = {
    ("deviation-base-changed", "0fc66560e89aec9232dd"),
    ("deviation-base-changed", "c9407abd4039c781e2a7"),
    ("high-acuity-reduced", "2109f84eef1952b95ab6"),
    ("high-acuity-reduced", "764a26d49989de4e5cb9"),
    ("high-acuity-reduced", "b633fc9569529d037bc6"),
    ("no-override-codes", "c0ce18ad56ed00dbac61"),
    ("no-override-codes", "d02a31666c37de762edd"),
    ("redundant-deviation", "d0a7af3dac336b679aa3"),
}


@pytest.mark.parametrize("reworded", [False, True])
def test_marks_are_the_releases_however_a_label_is_worded(monkeypatch, reworded):
    if reworded:
        monkeypatch.setattr(Response, "label", property(lambda self: self.priority.upper()))
    # Another default zone's name keeps the two runs from sharing remembered results.
    content = plan(RULES, zones=(f"zone-{reworded}",))
    hits = [*check_content(content), *changed_bases(content, content.moved_overrides)]
    assert {(hit.check, hit.mark) for hit in hits} == RELEASED


def test_units_and_hand_offs_are_part_of_what_was_accepted():
    answer = plan({}).answer_of(COLD)
    others = [
        replace(answer, response=replace(COLD, units=[Unit(2, ["Medic"])])),
        replace(answer, response=replace(COLD, cad_plan="Medical")),
        replace(answer, handed_to="fire protocol"),
    ]
    assert len({basis_of(each) for each in (answer, *others)}) == 4
