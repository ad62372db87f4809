"""Undo this change: the reverse of a published proposal, which leaves later changes alone."""

from dataclasses import replace
from datetime import timedelta

import pytest

from plans.actions import decisions, drafts
from plans.actions.undoing import undo_proposal
from plans.domain.errors import NotAllowed, RuncardError
from tests.county import COLD, COLD_BLS, HOT, HOT_ALS, NOBODY, ahead, cell
from tests.review.pages import Tab

pytestmark = pytest.mark.usefixtures("clock")


def undone(county, proposal):
    draft = undo_proposal(by=county.staff, proposal=proposal)
    drafts.describe_proposal(by=county.staff, proposal=draft, title="Undo", rationale="Worse")
    approved = county.approve(decisions.submit(by=county.staff, proposal=draft))
    if draft.amends:
        return county.publish_at_once(approved)
    return county.publish(approved, at=ahead(5))


def response(county, code, responder="ambulance", zone=""):
    return county.answer(code, responder, at=ahead(6), zone=zone).response


def test_the_button_on_the_plan_drafts_the_reverse_once(county, signed_in):
    plan = county.publish(county.approved({cell("17A01"): HOT_ALS}))
    page = Tab(signed_in(county.director), plan.get_absolute_url())
    for _ in range(2):
        assert "This would undo proposal 2" in page.press("Undo this change").text()
    draft = county.system.proposals.get(status="draft")
    assert [change[1:] for change in draft.batch().changes] == [(HOT_ALS, COLD_BLS)]
    assert "Undo this change" not in Tab(signed_in(county.district), page.url).buttons


def test_a_later_rule_stays(county):
    first = county.approved({cell("17A01"): HOT_ALS, cell("10A01"): HOT_ALS})
    county.publish(first)
    later = replace(HOT_ALS, note="Later")
    county.publish(county.approved({cell("10A01"): later}), at=ahead(2))
    undone(county, first)
    assert [response(county, code) for code in ("17A01", "10A01")] == [COLD_BLS, later]


def test_a_district_keeps_what_it_later_asked_for(county):
    first = county.approved({cell("10A01", "first-response"): COLD})
    county.publish(first)
    south = county.approved({cell("10A01", "SOUTH"): COLD}, by=county.other_district)
    county.publish(south, at=ahead(2))
    undone(county, first)
    assert [response(county, "10A01", who) for who in ("NORTH", "SOUTH")] == [NOBODY, COLD]


@pytest.mark.parametrize(
    "setting", [{"target_minutes:Hot": 8}, {"standing:urban": True}, {"handed_to:Hot": "Fire"}]
)
def test_a_later_setting_does_not_pin_the_responses_that_it_colors(county, setting):
    first = county.approved({cell("10A01"): HOT_ALS})
    county.publish(first)
    county.publish(county.approved(settings=setting), at=ahead(2))
    undone(county, first)
    assert response(county, "10A01") == COLD_BLS
    assert response(county, "10A01", "first-response", "urban") != HOT


def test_settings_are_undone_too(county):
    first = county.approved(settings={"target_minutes:Hot": 8, "fallback:ambulance": COLD_BLS})
    county.publish(first)
    content = undone(county, first).content
    assert (content.target_minutes, content.fallback["ambulance"]) == ({}, HOT_ALS)


def test_undoing_part_of_a_surge_amends_it(county, clock):
    one, other = (county.approved({cell(code): NOBODY}) for code in ("17A01", "10A01"))
    county.publish(one, other, at=ahead(1), until=ahead(20))
    clock.shift(timedelta(days=2))
    assert undone(county, one).is_temporary
    assert [response(county, code) for code in ("17A01", "10A01")] == [COLD_BLS, NOBODY]


def test_what_cannot_be_undone_says_why(county):
    first = county.approved({cell("17A01"): HOT_ALS})
    county.publish(first)
    with pytest.raises(NotAllowed, match="NORTH only"):
        undo_proposal(by=county.district, proposal=first)
    county.publish(county.approved({cell("17A01"): NOBODY}), at=ahead(2))
    with pytest.raises(RuncardError, match="Nothing is left of proposal 2"):
        undo_proposal(by=county.staff, proposal=first)
