"""No stop is a dead end: each way on that its page offers, followed as a director would."""

from dataclasses import replace
from datetime import timedelta

import pytest

from plans.actions import decisions, drafts
from plans.actions.publishing import Publication
from plans.models import Plan
from plans.views.plans.publish import preview_url
from tests.county import COLD, COLD_BLS, HOT, HOT_ALS, NOBODY, ahead, cell
from tests.review.pages import Tab
from tests.upgrades import editions

pytestmark = pytest.mark.usefixtures("clock")


@pytest.fixture
def previewed(county, signed_in):
    def open_preview(*proposals, at=None, until=None, **options):
        asked = Publication(
            proposals=proposals,
            effective_from=at,
            effective_until=until,
            review_date=None,
            **options,
        )
        return Tab(signed_in(county.director), preview_url(county.system, asked))

    return open_preview


def confirmed(preview):
    (button,) = [label for label in preview.buttons if label.startswith("Publish ")]
    page = preview.press(button)
    assert "is published" in page.text()


def modes(county, code, *days, responder="ambulance"):
    return [county.answer(code, responder, at=ahead(day)).mode for day in days]


@pytest.mark.parametrize(
    ("way", "chest", "fall", "scheduled_fall"),
    [
        ("Take proposal 2 out of plan 2", "hot hot", "hot hot", "cold hot"),
        ("Withdraw plan 2", "hot hot", "hot hot", "cold cold"),
        ("Start the new plan on Feb 3, 2027, 12:00 PST", "hot hot", "cold hot", "cold hot"),
        ("Sign them as they would be", "hot cold", "hot hot", "cold hot"),
    ],
)
def test_a_reversal_ahead_of_a_scheduled_change(
    county, previewed, way, chest, fall, scheduled_fall
):
    cold = county.approved({cell("10D01"): COLD_BLS})
    county.publish(cold, county.approved({cell("17A02"): HOT_ALS}), at=ahead(30))
    stop = previewed(county.approved({cell("10D01"): HOT_ALS, cell("17A01"): HOT_ALS}))
    assert "says “Hot, ALS”, but proposal 2 would make it “Cold, BLS”" in stop.text("stop")
    confirmed(stop.follow(way))
    found = [" ".join(modes(county, code, 1, 31)) for code in ("10D01", "17A01", "17A02")]
    assert found == [chest, fall, scheduled_fall]


@pytest.mark.parametrize("made_urgent_later", [False, True])
@pytest.mark.parametrize(("code", "now"), [("10D01", HOT_ALS), ("17A03", None)])
def test_an_urgent_proposal_keeps_what_it_takes_back(
    county, previewed, made_urgent_later, code, now
):
    county.publish(county.approved({cell(code): COLD_BLS}), at=ahead(30))
    values = {cell(code): now, cell("17A01"): HOT_ALS}
    draft = county.draft(values, urgent=not made_urgent_later)
    drafts.bring_up_to_date(by=county.staff, proposal=draft, urgent=True)
    stop = previewed(county.approve(decisions.submit(by=county.staff, proposal=draft)))
    assert f"{code} " in stop.text("stop")
    confirmed(stop.follow("Withdraw plan 2"))
    assert modes(county, code, 1, 31) == ["hot", "hot"]


def test_two_proposals_that_disagree(county, previewed):
    one, other = (county.approved({cell("17A01"): value}) for value in (HOT_ALS, NOBODY))
    confirmed(previewed(one, other).follow(f"Leave out proposal {one.number}"))
    assert modes(county, "17A01", 1) == ["none"]


@pytest.mark.parametrize(
    ("way", "expected"),
    [
        ("End the temporary plan early", ["hot", "hot"]),
        ("Sign them as they would be", ["none", "hot"]),
        ("Start the new plan on Jan 13, 2027, 12:00 PST", ["none", "hot"]),
    ],
)
def test_a_regular_change_beneath_a_running_surge(county, previewed, clock, way, expected):
    county.publish(county.approved({cell("17A01"): NOBODY}), at=ahead(1), until=ahead(9))
    clock.shift(timedelta(days=2))
    confirmed(previewed(county.approved({cell("17A01"): HOT_ALS})).follow(way))
    assert modes(county, "17A01", 1, 8) == expected


@pytest.mark.parametrize(
    ("way", "edition"), [("End it on Jan 14, 2027, 12:00 PST", "v2"), ("Withdraw plan 2", "v1")]
)
def test_a_surge_across_a_change_of_edition(county, previewed, way, edition):
    county.publish(editions.approved(county, editions.started(county)), at=ahead(10))
    surge = county.approved({cell("17A01"): NOBODY}, urgent=True)
    confirmed(previewed(surge, until=ahead(20)).follow(way))
    assert modes(county, "17A01", 9) == ["none"]
    later = Plan.objects.in_force(county.system, ahead(11))
    assert (later.content.code_list.name, later.is_temporary) == (edition, edition == "v1")


def test_an_extension_across_a_change_of_edition(county, previewed):
    county.publish(editions.approved(county, editions.started(county)), at=ahead(10))
    surge = county.publish(county.approved({cell("17A01"): NOBODY}, urgent=True), until=ahead(5))
    stop = previewed(amends=surge, until=ahead(20))
    confirmed(stop.follow("End it on Jan 14, 2027, 12:00 PST"))
    assert modes(county, "17A01", 9) == ["none"]


def test_a_second_surge_joins_the_first(county, previewed, clock):
    county.publish(county.approved({cell("17A01"): NOBODY}), at=ahead(1), until=ahead(9))
    clock.shift(timedelta(days=2))
    stop = previewed(county.approved({cell("10A01"): NOBODY}), until=ahead(3))
    confirmed(stop.follow("Add the proposals to temporary plan 2"))
    assert modes(county, "17A01", 5, 8) == modes(county, "10A01", 5, 8) == ["none", "cold"]


def test_an_urgent_plan_ahead_of_a_change_of_edition(county, previewed):
    county.publish(editions.approved(county, editions.started(county)), at=ahead(10))
    stop = previewed(county.approved({cell("17A01"): HOT_ALS}, urgent=True))
    assert "Sign them as they would be" not in stop.links
    confirmed(stop.follow("Withdraw plan 2"))
    assert modes(county, "17A01", 1, 11) == ["hot", "hot"]


def test_policy_text_is_independent_of_the_edition(county):
    policy = county.approved(settings={"policy": {"title": "Dispatch", "number": "1", "text": ""}})
    county.publish(editions.approved(county, editions.started(county)))
    assert county.publish(policy, at=ahead(2)).content.policy.title == "Dispatch"


@pytest.mark.parametrize(
    ("way", "expected"), [("Withdraw plan 3", "hot"), ("Sign them as they would be", "none")]
)
def test_a_withdrawal_that_would_lose_a_later_answer(county, signed_in, way, expected):
    first = county.publish(county.approved({cell("10A01", "first-response"): COLD}), at=ahead(5))
    south = county.approved({cell("10A01", "SOUTH"): COLD}, by=county.other_district)
    county.publish(south, at=ahead(10))
    page = Tab(signed_in(county.director), first.get_absolute_url())
    preview = page.follow("Preview the withdrawal…").follow(way)
    assert "is withdrawn" in preview.press("Withdraw plan 2", reason="Not yet").text()
    assert modes(county, "10A01", 11, responder="SOUTH") == [expected]


@pytest.mark.parametrize(
    ("standard", "own", "stops"),
    [(NOBODY, HOT, False), (HOT, replace(COLD, extras=("AED",)), True)],
)
def test_a_later_deviation_stops_only_if_it_undercuts_the_new_standard(
    county, previewed, standard, own, stops
):
    ground = county.approved({cell("17A01", "first-response"): standard})
    page = previewed(ground, county.approved({cell("17A01", "NORTH"): own}, by=county.district))
    assert ("Stopped" in page.text()) == stops


def test_a_stop_also_shows_what_later_replaces_the_answer_that_it_asks_for(county, previewed):
    county.publish(county.approved({cell("17A01G"): HOT_ALS}), at=ahead(5))
    county.publish(county.approved({cell("17A01G"): NOBODY}), at=ahead(10))
    # Drafted on the scheduled plans, it says nothing of suffix G, which it reaches until then.
    stop = previewed(county.approved({cell("17A01"): HOT_ALS}))
    assert "from “Cold, BLS” to “Hot, ALS”, which nobody has signed" in stop.text("stop")
    assert "says “Hot, ALS”, but proposal 3 would make it “Not sent”" in stop.text("stop")
    confirmed(stop.follow("Sign them as they would be"))
    assert modes(county, "17A01G", 1, 6, 11) == ["hot", "hot", "none"]
