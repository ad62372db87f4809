"""Publishing, withdrawing and temporary plans: design rules that must hold."""

import json
from datetime import UTC, date, datetime, timedelta

import pytest
import time_machine
from django.core.management import CommandError, call_command

from plans.actions import decisions, drafts, publishing, systems
from plans.actions.code_lists import merge_code_list
from plans.actions.publishing import Publication, preview_publication, publish, withdraw_plan
from plans.actions.scheduling import TemporaryConflictError
from plans.domain.code_lists import CodeList
from plans.domain.codes import parse_code
from plans.domain.drafting.changes import ConflictError
from plans.domain.errors import NoPlanError, OutOfDate, RuncardError
from plans.domain.times import UnclearTime
from plans.models import Delivery, Plan
from tests.county import (
    COLD,
    COLD_BLS,
    FIRST_START,
    HOT,
    HOT_ALS,
    NOBODY,
    REVIEW,
    RULES,
    ahead,
    cell,
    make_county,
)

SECOND = timedelta(seconds=1)
GO_COLD = {cell("17A02P"): COLD_BLS}
URGENT = {cell("10A01"): HOT_ALS}
SURGE = {cell("17A01"): NOBODY}


@pytest.fixture(autouse=True)
def clock():
    with time_machine.travel(datetime(2027, 1, 4, 20, tzinfo=UTC), tick=False) as traveller:
        yield traveller


def holds(county, days):
    """Which of the three changes are in force that many days ahead."""
    named = {"cold": GO_COLD, "urgent": URGENT, "surge": SURGE}
    return {
        name
        for name, values in named.items()
        for place, value in values.items()
        if county.answer(str(place.target), at=ahead(days)).response == value
    }


def test_a_plan_takes_over_at_its_instant_in_the_systems_zone(county):
    county.publish(county.approved(GO_COLD), at=datetime.fromisoformat("2027-02-01T09:00"))
    instant = datetime(2027, 2, 1, 17, tzinfo=UTC)
    numbers = [
        Plan.objects.in_force(county.system, at).number for at in (instant - SECOND, instant)
    ]
    assert numbers == [1, 2]
    with pytest.raises(NoPlanError, match="no plan in force at Dec 31, 2024, 23:59:59 PST"):
        Plan.objects.in_force(county.system, FIRST_START - SECOND)


@pytest.mark.parametrize("wall", ["2027-03-14T02:30", "2027-11-07T01:30"])
def test_a_skipped_or_repeated_time_is_asked_about(county, wall):
    with pytest.raises(UnclearTime):
        county.publish(county.approved(GO_COLD), at=datetime.fromisoformat(wall))


@pytest.mark.parametrize("seconds", [0, -1])
def test_only_the_first_plan_starts_in_the_past(county, seconds):
    assert county.system.plans.get().effective_from < ahead(0)
    with pytest.raises(RuncardError, match="has passed"):
        county.publish(county.approved(GO_COLD), at=ahead(0, seconds=seconds))


def test_an_instant_that_passes_while_saving_publishes_nothing(county, clock, monkeypatch):
    proposal = county.approved(GO_COLD)
    monkeypatch.setattr(publishing, "sync_deliveries", lambda act: clock.shift(60))
    with pytest.raises(RuncardError, match="passed while"):
        county.publish(proposal, at=ahead(0, seconds=30))
    assert county.system.plans.count() == 1


def test_a_first_plan_that_has_not_started_can_make_way_for_one_in_the_past(db):
    county = make_county(published=False)
    fallback = {"fallback:ambulance": HOT_ALS, "fallback:first-response": HOT}
    one, other = (county.approved(RULES, settings=fallback) for _ in range(2))
    plan = county.publish(other, at=FIRST_START, withdraw=[county.publish(one)])
    assert Plan.objects.in_force(county.system) == plan


def test_no_plan_without_a_fallback(db):
    county = make_county(published=False)
    with pytest.raises(RuncardError, match="no fallback"):
        county.publish(county.approved(RULES))


@pytest.mark.parametrize(
    "meanwhile",
    [
        lambda county: county.publish(county.approved(URGENT)),
        lambda county: systems.save_agency(by=county.staff, code="EAST", name="East", kind="fire"),
    ],
)
def test_publishing_covers_the_preview_that_the_director_saw(county, meanwhile):
    asked = Publication(
        proposals=[county.approved(GO_COLD)], effective_from=ahead(5), review_date=REVIEW
    )
    seen = preview_publication(county.system, asked).digest
    meanwhile(county)
    with pytest.raises(OutOfDate, match="after you opened this preview"):
        publish(by=county.director, publication=asked, expected_digest=seen)


def test_a_proposal_is_published_once_and_a_plan_is_never_empty(county):
    proposal = county.approved(GO_COLD)
    county.publish(proposal)
    with pytest.raises(OutOfDate, match="now published"):
        county.publish(proposal, at=ahead(2))
    with pytest.raises(RuncardError, match="at least one"):
        county.publish(at=ahead(2))


def test_renaming_changes_no_plan_and_reaches_the_next(county):
    code = parse_code("10D01")
    systems.save_agency(by=county.staff, code="NORTH", name="Renamed", kind="fire")
    reworded = CodeList("v1", determinants={code: "Reworded"})
    merge_code_list(by=county.staff, codes=reworded, reason="Typo", reword=True)
    old, new = county.system.plans.get().content, county.publish().content
    assert (old.agencies["NORTH"], old.code_list.descriptor(code)) == ("North fire", "Chest, worst")
    assert (new.agencies["NORTH"], new.code_list.descriptor(code)) == ("Renamed", "Reworded")


def test_retiring_what_a_rule_names_changes_no_answer(county):
    systems.save_agency(by=county.staff, code="NORTH", name="North", kind="fire", active=False)
    systems.save_term(by=county.staff, kind="care", name="ALS", active=False)
    county.publish(county.approved(GO_COLD))
    assert county.answer("10C01", "NORTH", at=ahead(2)).response == NOBODY
    assert county.answer("10C01", at=ahead(2)).response == HOT_ALS


def test_an_urgent_plan_is_not_undone_by_the_scheduled_one(county):
    scheduled = county.publish(county.approved(GO_COLD), at=ahead(10))
    urgent = county.publish(county.approved(URGENT), at=ahead(1))
    scheduled.refresh_from_db()
    assert (scheduled.replaced_by.number, scheduled.replaced_by.base) == (4, urgent)
    assert [holds(county, days) for days in (0, 1, 10)] == [set(), {"urgent"}, {"urgent", "cold"}]
    assert [d.plan.number for d in Delivery.objects.filter(agency__code="CAD", cancelled=True)] == [
        2
    ]


@pytest.mark.parametrize("urgent_target", ["17A02", "17A02G"])
def test_a_scheduled_plan_that_would_undo_it_must_be_withdrawn(county, urgent_target):
    """On the very same rule, and also through a narrower one."""
    later = county.approved({cell("17A02G"): NOBODY})
    scheduled = county.publish(later, at=ahead(10))
    urgent = county.approved({cell(urgent_target): HOT_ALS}, urgent=True)
    with pytest.raises(ConflictError, match=r"(?s)Plan 2.*Withdraw it.*17A02G"):
        county.publish(urgent, at=ahead(1))
    county.publish(urgent, at=ahead(1), withdraw=[scheduled])
    later.refresh_from_db()
    assert (county.answer("17A02G", at=ahead(11)).response, later.status) == (HOT_ALS, "approved")


def test_only_a_plan_that_has_not_started_can_be_withdrawn(county, clock):
    plan = county.publish(county.approved(GO_COLD), at=ahead(1))
    clock.shift(timedelta(days=1))
    with pytest.raises(RuncardError, match="has started"):
        withdraw_plan(by=county.director, plan=plan, reason="Too late")


def test_withdrawing_takes_its_changes_out_of_later_plans_too(county):
    first = county.publish(county.approved(GO_COLD), at=ahead(1))
    county.publish(county.approved(URGENT), at=ahead(5))
    withdraw_plan(by=county.director, plan=first, reason="Not yet")
    assert [holds(county, days) for days in (2, 5)] == [set(), {"urgent"}]
    with pytest.raises(OutOfDate):
        withdraw_plan(by=county.director, plan=first, reason="Twice")


def test_a_temporary_plan_ends_by_itself_and_cad_is_told_of_the_return(county):
    county.publish(county.approved(SURGE), at=ahead(1), until=ahead(5))
    assert [holds(county, days) for days in (0, 1, 4.99, 5)] == [set(), {"surge"}, {"surge"}, set()]
    coming = Delivery.objects.filter(agency__code="CAD", starts_at__gt=ahead(0))
    assert [(d.plan.number, d.starts_at, d.is_return) for d in coming] == [
        (2, ahead(1), False),
        (1, ahead(5), True),
    ]
    assert "Jan 9, 2027, 12:00 PST: Plan 1 holds again." in county.vendor.notices.first().body


@pytest.mark.parametrize("temporary_first", [True, False])
def test_a_regular_plan_that_starts_meanwhile_carries_the_temporary_one(county, temporary_first):
    steps = [
        lambda: county.publish(county.approved(SURGE), at=ahead(1), until=ahead(5)),
        lambda: county.publish(county.approved(GO_COLD), at=ahead(3)),
    ]
    for step in steps if temporary_first else reversed(steps):
        step()
    assert [holds(county, days) for days in (2, 3, 5)] == [{"surge"}, {"surge", "cold"}, {"cold"}]


def test_withdrawing_that_regular_plan_leaves_the_temporary_one_whole(county, clock):
    county.publish(county.approved(SURGE), at=ahead(1), until=ahead(9))
    clock.shift(timedelta(days=2))
    regular = county.publish(county.approved(GO_COLD), at=ahead(1))
    with pytest.raises(RuncardError, match="ends it early"):
        withdraw_plan(by=county.director, plan=county.system.plans.first(), reason="The reissue")
    withdraw_plan(by=county.director, plan=regular, reason="Not yet")
    assert [holds(county, days) for days in (2, 7)] == [{"surge"}, set()]


def test_a_temporary_plan_never_hides_a_regular_change_silently(county):
    county.publish(county.approved(SURGE), at=ahead(1), until=ahead(5))
    regular = county.approved({cell("17A01"): HOT_ALS})
    with pytest.raises(TemporaryConflictError, match=r"Not sent.*Hot, ALS"):
        county.publish(regular, at=ahead(3))
    county.publish(regular, at=ahead(3), temporary_wins=True)
    county.publish(county.approved(GO_COLD), at=ahead(4))
    assert [county.answer("17A01", at=ahead(days)).response for days in (4, 5)] == [NOBODY, HOT_ALS]


def test_a_regular_plan_can_end_a_temporary_one_early(county):
    county.publish(county.approved(SURGE), at=ahead(1), until=ahead(9))
    ending = county.publish(at=ahead(3), end_temporary=True)
    county.publish(county.approved(GO_COLD), at=ahead(5))
    assert [holds(county, days) for days in (2, 3, 6)] == [{"surge"}, set(), {"cold"}]
    withdraw_plan(by=county.director, plan=ending, reason="The surge goes on")
    assert [holds(county, days) for days in (3, 6, 9)] == [{"surge"}, {"surge", "cold"}, {"cold"}]


def test_temporary_plans_do_not_overlap(county):
    county.publish(county.approved(SURGE), at=ahead(1), until=ahead(5))
    other = county.approved(GO_COLD)
    with pytest.raises(RuncardError, match="Two temporary plans"):
        county.publish(other, at=ahead(4), until=ahead(8))
    county.publish(other, at=ahead(5), until=ahead(8))
    assert [holds(county, days) for days in (4, 5, 8)] == [{"surge"}, {"cold"}, set()]


def test_an_earlier_plan_is_restored_as_a_new_proposal(county):
    first = county.system.plans.get()
    values = {**GO_COLD, cell("10C01", "NORTH"): "follow", cell("17A03"): COLD}
    county.publish(county.approved(values, settings={"standing:urban": True}))
    draft = drafts.restore_plan(by=county.staff, plan=first)
    drafts.describe_proposal(
        by=county.staff, proposal=draft, title="Back", rationale="It was better"
    )
    restored = county.publish(
        county.approve(decisions.submit(by=county.staff, proposal=draft)), at=ahead(2)
    )
    assert {place: rule.value for place, rule in restored.content.rules.items()} == RULES
    assert not restored.content.standing


def test_a_periodic_review_moves_the_date_and_changes_no_plan(county):
    plan = county.system.plans.get()
    review = {"by": county.director, "next_review": date(2028, 1, 1), "note": "Still right"}
    publishing.record_review(plan=plan, **review)
    with pytest.raises(OutOfDate, match="not the regular plan in force"):
        publishing.record_review(plan=county.publish(county.approved(GO_COLD)), **review)
    assert (plan.next_review(), plan.read().review_date) == (date(2028, 1, 1), REVIEW)


def test_the_district_and_the_director_hear_when_the_ground_moves(county):
    county.publish(county.approved({cell("10C01", "first-response"): COLD}))
    county.publish(county.approved(GO_COLD), at=ahead(2))
    told = [
        member.notices.filter(subject__contains="beneath a deviation of NORTH").count()
        for member in (county.district, county.director, county.other_district)
    ]
    assert told == [1, 1, 0]


def test_the_lookup_command(county, capsys):
    county.publish(county.approved({cell("17A02", "SOUTH", "urban"): HOT}), at=ahead(1))
    call_command("lookup", "county", "17-a-2g", zone="Urban", at="2027-01-05T12:00")
    said = json.loads(capsys.readouterr().out)
    assert (said["plan"], said["effective_from"]) == (2, "2027-01-05T12:00:00-08:00")
    assert (said["code"], said["descriptor"], said["covered"]) == ("17A02G", "Fall, milder", True)
    assert said["responses"]["SOUTH"] == {
        "mode": "hot",
        "priority": "Hot",
        "care": [],
        "extras": [],
        "refer_to": [],
        "only_if": None,
        "note": "",
        "source": "override",
        "units": [],
        "cad_plan": None,
        "handed_to": None,
        "target_minutes": None,
        "rule": "SOUTH|urban|17A02",
        "proposal": 2,
    }


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["county", "10X01"], "such as 17B01G"),
        (["county", "10D01", "--zone", "moon"], "Unknown zone “moon”"),
        (["county", "10D01", "--at", "2020-01-01"], "no plan in force"),
        (["county", "10D01", "--at", "soon"], "not a date"),
        (["nowhere", "10D01"], "Unknown system"),
    ],
)
def test_bad_lookups_exit_2_and_say_why(county, arguments, cause):
    with pytest.raises(CommandError, match=cause) as caught:
        call_command("lookup", *arguments)
    assert caught.value.returncode == 2
