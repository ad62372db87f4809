"""Amending, extending and ending a running temporary plan from its own page."""

from datetime import timedelta

import pytest

from plans.actions import systems
from plans.models import Plan
from tests.county import COLD, COLD_BLS, HOT, HOT_ALS, NOBODY, ahead, cell
from tests.review.pages import Tab


@pytest.fixture
def surge(county, clock, signed_in):
    """The page of a surge that has run for a day, and ends on Jan 13 at noon."""
    values = {cell("17A01"): NOBODY, cell("10A01"): NOBODY}
    plan = county.publish(county.approved(values), at=ahead(1), until=ahead(9))
    clock.shift(timedelta(days=2))
    return Tab(signed_in(county.director), plan.get_absolute_url())


def amended(surge, **typed):
    preview = surge.follow("Amend or extend…").press("Preview", reason="Easing", **typed)
    return preview.press("Sign and publish")


def modes(county, day, *codes):
    return " ".join(county.answer(code, at=ahead(day)).mode for code in codes)


def test_one_step_puts_a_cell_back_changes_another_and_extends(county, surge):
    typed = {"codes": "17A02", "priority": "Not sent", "end_date": "2027-01-20"}
    assert "is amended" in amended(surge, put_back="ambulance||17A01", **typed).text()
    codes = ("17A01", "10A01", "17A02", "17A02P")
    assert modes(county, 1, *codes) == modes(county, 13, *codes) == "cold none none none"
    assert modes(county, 15, *codes) == "cold cold cold hot"


def test_a_cell_that_was_put_back_follows_later_regular_plans(county, surge):
    amended(surge, put_back="ambulance||17A01")
    county.publish(county.approved({cell("17A01"): HOT_ALS}))
    assert modes(county, 2, "17A01", "10A01") == "hot none"


def test_the_end_moves_both_ways(county, surge):
    for end, days in [("2027-01-09", 3), ("2027-01-11", 5), ("2027-01-16", 10)]:
        amended(surge, end_date=end)
        assert [modes(county, days + offset, "17A01") for offset in (-0.1, 0)] == ["none", "cold"]


def test_an_amendment_sent_twice_is_published_once(county, surge):
    preview = surge.follow("Amend or extend…").press(
        "Preview", reason="Easing", codes="10C01", priority="Cold"
    )
    for _ in range(2):
        preview.press("Sign and publish")
    assert county.system.plans.count() == 3


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({}, "Nothing would change"),
        ({"codes": "17A01"}, "a priority or a level of care"),
        ({"codes": "17Z99", "priority": "Hot"}, "17Z99"),
        ({"end_date": "2027-01-01"}, "has passed"),
    ],
)
def test_a_bad_amendment_says_why_before_it_is_signed(surge, typed, cause):
    page = surge.follow("Amend or extend…").press("Preview", reason="Easing", **typed)
    assert cause in page.text() and "Sign and publish" not in page.buttons


def test_ending_shows_what_comes_back_with_the_filings_that_join(county, surge):
    systems.change_settings(by=county.director, district_mode="filing")
    county.approved({cell("17A02", "NORTH"): HOT}, by=county.district)
    page = surge.follow("End it…")
    assert all(code in page.text("answers") for code in ("17A01", "10A01", "17A02"))
    page.press("End it now")
    assert not Plan.objects.in_force(county.system, ahead(1)).is_temporary
    assert county.answer("17A01", at=ahead(1)).response == COLD_BLS
    assert [county.answer("17A02", who, at=ahead(1)).response for who in ("NORTH", "SOUTH")] == [
        HOT,
        COLD,
    ]
