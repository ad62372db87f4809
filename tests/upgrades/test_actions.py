from dataclasses import replace

import pytest

from plans.actions import upgrades
from plans.actions.code_lists import merge_code_list
from plans.domain.code_lists import CodeList
from plans.domain.codes import local_code, parse_code
from plans.domain.errors import NotAllowed, OutOfDate, RuncardError
from plans.models import AuditEvent, Plan
from plans.models.upgrades import UpgradeChoice
from plans.queries.upgrade_worksheet import worksheet_of
from tests.county import COLD, COLD_BLS, HOT_ALS, NOBODY, ahead, cell, make_county
from tests.upgrades.editions import NEXT, accept_all, approved, code_list, question, started


def test_responses_and_deviations_follow_the_meaning(county):
    county.publish(approved(county, started(county)), at=ahead(1))

    def then(code, responder="ambulance"):
        return county.answer(code, responder, at=ahead(2))

    assert then("10D02").response == HOT_ALS
    assert then("10D03", "NORTH").response == NOBODY
    assert (then("17A04K").response, then("17A04P").response) == (HOT_ALS, COLD_BLS)
    assert not any(then(code).covered for code in ("10D01", "10C01", "10A01", "17A02P"))
    assert then("10A01", "SOUTH").source == "fallback"
    earlier, later = (Plan.objects.in_force(county.system, at).content for at in (None, ahead(2)))
    assert (earlier.code_list.name, later.code_list.name) == ("v1", "v2")
    assert earlier.code_list.descriptor(parse_code("10D01")) == "Chest, worst"
    assert county.answer("10D01").covered


def test_nothing_is_drafted_while_one_code_is_undecided(county):
    upgrade = started(county)
    assert {q.title: q.kind for q in worksheet_of(upgrade).undecided} == {
        "10D01": "added",
        "10D01 → 10D02": "moved",
        "10C01 → 10D03": "moved",
        "10A01": "removed",
        "17A01": "unsure",
        "17A02 → 17A04": "moved",
        "17 suffix P → 17 suffix K": "moved",
    }
    accept_all(county, upgrade)
    upgrades.decide(by=county.staff, upgrade=upgrade, choices={question(upgrade, "10A01").key: ""})
    with pytest.raises(RuncardError, match="1 still to decide: 10A01"):
        upgrades.draft_upgrade(by=county.staff, upgrade=upgrade)
    assert county.system.proposals.count() == 1


@pytest.mark.parametrize("edit", [{"17A01": "Fall, outdoors"}, {"17E01": "From orbit"}])
def test_a_list_edited_after_approval_stops_the_publication(county, edit):
    proposal = approved(county, started(county))
    merge_code_list(by=county.staff, codes=code_list("v2", edit), reason="Erratum", reword=True)
    with pytest.raises(OutOfDate, match="must be decided"):
        county.publish(proposal)


def test_a_plan_published_meanwhile_is_carried_over_after_reopening(county):
    upgrade = started(county)
    stale = approved(county, upgrade)
    county.publish(county.approved({cell("10D01", "SOUTH"): COLD}), at=ahead(1))
    with pytest.raises(RuncardError, match="Carry them over again"):
        county.publish(stale, at=ahead(2))
    upgrades.reopen_upgrade(by=county.director, upgrade=upgrade)
    assert not worksheet_of(upgrade).undecided
    county.publish(approved(county, upgrade), at=ahead(2))
    assert county.answer("10D02", "SOUTH", at=ahead(3)).response == COLD


def test_decisions_are_fixed_once_drafted_and_drafted_once(county):
    upgrade = started(county)
    approved(county, upgrade)
    choices = {question(upgrade, "17A01").key: "nothing"}
    with pytest.raises(OutOfDate, match="Reopen it"):
        upgrades.decide(by=county.staff, upgrade=upgrade, choices=choices)
    with pytest.raises(OutOfDate, match="already proposal 2"):
        upgrades.draft_upgrade(by=county.staff, upgrade=upgrade)


def test_a_decision_is_recorded_and_never_overwritten_unseen(county):
    upgrade = started(county)
    key, other = (question(upgrade, title).key for title in ("17A01", "10A01"))
    upgrades.decide(
        by=county.staff, upgrade=upgrade, choices={key: "nothing"}, expected_answers={key: ""}
    )
    with pytest.raises(OutOfDate, match="Someone else has just decided 17A01"):
        choices = {other: "nothing", key: "17A01"}
        upgrades.decide(
            by=county.director, upgrade=upgrade, choices=choices, expected_answers={key: ""}
        )
    with pytest.raises(RuncardError, match="is not a choice"):
        upgrades.decide(by=county.staff, upgrade=upgrade, choices={key: "10D01"})
    (entry,) = UpgradeChoice.history.all()
    assert (entry.choice, entry.history_user) == ("nothing", county.staff.user)
    assert "17A01: Start with no rules" in AuditEvent.objects.get(action="upgrade.decided").summary


def test_starting(county):
    local = CodeList("v1", determinants={local_code("LIFT"): "Lift assist"})
    merge_code_list(by=county.staff, codes=local, reason="Ours")
    upgrade = started(county)
    assert upgrades.start_upgrade(by=county.director, edition="v2") == upgrade
    assert question(upgrade, "LIFT").kind == "same"
    with pytest.raises(RuncardError, match="already uses v1"):
        upgrades.start_upgrade(by=county.staff, edition="v1")
    with pytest.raises(RuncardError, match="no edition “v9”"):
        upgrades.start_upgrade(by=county.staff, edition="v9")
    with pytest.raises(RuncardError, match="no codes yet"):
        started(county, replace(NEXT, name="v3", determinants={}))


def test_only_this_systems_staff_decide(county):
    upgrade, other = started(county), make_county("other", published=False)
    for member in (county.district, county.reviewer, other.director):
        with pytest.raises(NotAllowed):
            upgrades.decide(by=member, upgrade=upgrade, choices={})
    with pytest.raises(RuncardError, match="No plan is published"):
        started(other)


def test_the_systems_own_words_follow_their_codes_meaning(county):
    code = parse_code
    own = CodeList(
        "v1",
        remarks={code("10D01"): "> 35", code("17A01"): "Unsure, so it stays behind"},
        wordings={code("17A02P"): "Fall, milder, in a park"},
        unused=frozenset({code("17A03")}),
    )
    merge_code_list(by=county.staff, codes=own, reason="Ours")
    plan = county.publish(approved(county, started(county)))
    codes = plan.content.code_list
    assert (codes.name, codes.remarks) == ("v2", {code("10D02"): "> 35"})
    assert codes.wordings == {code("17A04K"): "Fall, milder, in a park"}
    assert codes.unused == {code("17A03")}
