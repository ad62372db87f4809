"""Staff's list edits reach CAD only through a preview that shows them."""

import pytest

from plans.actions import systems
from plans.actions.code_lists import merge_code_list
from plans.domain.code_lists import CodeList
from plans.domain.codes import parse_code
from tests.county import HOT, HOT_ALS, cell
from tests.review.pages import Tab

CHEST = parse_code("10D01")


@pytest.fixture
def preview(county, signed_in, clock):
    reworded = CodeList("v1", determinants={CHEST: "Reworded"})
    merge_code_list(by=county.staff, codes=reworded, reason="Typo", reword=True)
    systems.save_agency(by=county.staff, code="EAST", name="East fire", kind="fire")
    county.approved({cell("17A01"): HOT_ALS})
    form = Tab(signed_in(county.director), "/s/county/publish/")
    return lambda: Tab(form.client, form.url).press("Preview", when="now")


def published(county, page):
    page.press(next(label for label in page.buttons if label.startswith("Publish plan")))
    content = county.system.plans.first().content
    return content.code_list.descriptor(CHEST), "EAST" in content.agencies


@pytest.mark.parametrize(
    ("choices", "expected"),
    [
        ([], ("Reworded", True)),
        (["Leave out Code 10D01"], ("Chest, worst", True)),
        (["Leave out Code 10D01", "Leave out Fire agency EAST"], ("Chest, worst", False)),
        (["Leave out Code 10D01", "Include Code 10D01"], ("Reworded", True)),
        (["Leave them all out"], ("Chest, worst", False)),
        (["Leave them all out", "Include them all"], ("Reworded", True)),
    ],
)
def test_each_edit_is_shown_and_can_be_left_out(county, preview, choices, expected):
    page = preview()
    assert "Code 10D01 Chest, worst Reworded" in page.text("lists")
    for choice in choices:
        page = page.follow(choice)
    assert published(county, page) == expected


def test_what_was_left_out_waits_for_the_next_plan(county, preview, clock):
    published(county, preview().follow("Leave them all out"))
    clock.shift(60)
    assert published(county, preview()) == ("Reworded", True)


def test_an_entry_that_a_response_needs_goes_along_and_says_so(county, preview):
    county.approved({cell("17A02", "EAST"): HOT})
    page = preview().follow("Leave them all out")
    assert "EAST It goes along all the same" in page.text("lists")
    assert published(county, page) == ("Chest, worst", True)


def test_an_edit_made_after_the_preview_is_not_published_unseen(county, preview):
    page = preview()
    systems.save_agency(by=county.staff, code="WEST", name="West fire", kind="fire")
    assert "Fire agency WEST" in page.press("Publish plan 2").text("lists")
    assert county.system.plans.count() == 1
