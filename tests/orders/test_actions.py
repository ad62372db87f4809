"""Orders from draft to plan: who may give them, their titles, asking districts, and surges."""

from dataclasses import replace
from datetime import timedelta

import pytest
from django.utils import timezone

from plans.actions import decisions, orders, surges
from plans.domain.errors import NotAllowed, OutOfDate, RuncardError
from plans.models import Proposal
from plans.queries.orders import Timing
from plans.queries.surges import surges_of
from tests.county import HOT, HOT_ALS, ahead, cell, make_county
from tests.orders.test_cells import order

CHEST = order("no-lights", "10A", "10C")
SENTENCE = "All responders: no lights and siren on ALPHA and CHARLIE Chest (10) calls"


def test_the_title_is_the_sentence_and_names_its_exceptions(county):
    draft = orders.draft_order(by=county.staff, order=CHEST)
    assert draft.title == f"{SENTENCE}, with exceptions for SOUTH"
    whole = replace(CHEST, with_deviations=True)
    draft = orders.include_the_rest(
        by=county.staff, proposal=draft, order=whole, expected_digest=draft.digest()
    )
    assert draft.title == SENTENCE


def test_an_order_sent_twice_is_one_proposal(county):
    first, second = (
        orders.submit_order(by=county.staff, order=CHEST, rationale="Crashes") for _ in range(2)
    )
    assert (first, first.status) == (second, "submitted")


def test_an_order_without_a_reason_leaves_no_draft(county):
    with pytest.raises(RuncardError, match="Give a reason"):
        orders.submit_order(by=county.staff, order=CHEST, rationale="")
    assert Proposal.objects.count() == 1


def test_a_district_orders_for_itself_alone_and_for_good(county):
    with pytest.raises(NotAllowed, match="NORTH only"):
        orders.draft_order(by=county.district, order=CHEST)
    own = order("do-not-send", "17A", responders=("NORTH",))
    with pytest.raises(NotAllowed, match="temporary"):
        orders.draft_order(by=county.district, order=own, timing=Timing(hours=3))
    assert orders.draft_order(by=county.district, order=own).agency.code == "NORTH"


def test_an_order_ahead_of_a_scheduled_plan_builds_on_the_plan_in_force(county):
    county.publish(county.approved({cell("17A01"): HOT_ALS}), at=ahead(10))
    soon = orders.draft_order(by=county.staff, order=CHEST, timing=Timing(ahead(2)))
    late = orders.draft_order(by=county.staff, order=CHEST, timing=Timing(ahead(20)))
    assert (soon.urgent, late.urgent) == (True, False)


def test_where_districts_file_they_are_asked_and_not_overruled(db, signed_in):
    county = make_county(district_mode="filing")
    with pytest.raises(RuncardError, match="ask them"):
        orders.draft_order(by=county.director, order=replace(CHEST, with_deviations=True))
    for _ in range(2):
        assert orders.ask_districts(by=county.director, order=CHEST, districts=["SOUTH"]) == []
    [notice] = county.other_district.notices.filter(subject__contains="asks for a change")
    page = signed_in(county.other_district).get(notice.path, follow=True)
    assert page.context["order"] == CHEST.for_district("SOUTH")
    assert not county.district.notices.filter(subject__contains="asks for a change")


@pytest.fixture
def surge(county):
    asked = order("no-lights", "10C", with_deviations=True)
    draft = surges.prepare_surge(by=county.staff, order=asked, hours=6, rationale="Level zero")
    return county.approve(decisions.submit(by=county.staff, proposal=draft))


def test_a_surge_runs_for_its_length_and_can_run_again(county, surge, time_machine):
    for _ in range(2):
        surges.start_surge(by=county.director, proposal=surge)
        modes = [county.answer("10C01", at=ahead(0, hours=hours)).mode for hours in (1, 5, 7)]
        assert modes == ["cold", "cold", "hot"]
        time_machine.move_to(timezone.now() + timedelta(hours=8))
        [ready] = surges_of(county.system, timezone.now())
        assert (ready.plan, ready.stops, ready.lapses) == (None, (), ())


def test_a_surge_says_when_the_plan_has_moved_beneath_it(county, surge, time_machine):
    county.publish(county.approved({cell("10C01", "SOUTH"): HOT_ALS, cell("17A01"): HOT}))
    time_machine.move_to(ahead(2))
    [moved] = surges_of(county.system, timezone.now())
    assert "SOUTH" in " ".join([*moved.stops, *moved.lapses])


def test_a_retired_surge_cannot_be_started(county, surge):
    surges.retire_surge(by=county.director, proposal=surge)
    assert surges_of(county.system, timezone.now()) == []
    with pytest.raises(OutOfDate):
        surges.start_surge(by=county.director, proposal=surge)
