"""A plan with level rules and no code list, and editing during a temporary plan."""

import pytest
import time_machine

from agencies.models import User
from plans.actions import systems
from tests.county import COLD, COLD_BLS, FIRST_START, HOT, NOBODY, County, ahead, cell
from tests.pages.test_code import words
from tests.table.reading import Tab, drafted, url


@pytest.fixture
def by_level(db):
    user = User.objects.create_user("director@levels.example", name="Director")
    director = systems.create_system(
        director=user, slug="levels", name="Levels", time_zone="UTC", edition="v1"
    )
    for rank, (name, mode) in enumerate({"Not sent": "none", "Cold": "cold", "Hot": "hot"}.items()):
        systems.save_priority(by=director, name=name, mode=mode, rank=rank)
    systems.save_agency(by=director, code="NORTH", name="North", kind="fire")
    county = County(director.system, director, director, *[None] * 5)
    rules = {cell("*D"): HOT, cell("*A"): COLD, cell("26A"): NOBODY, cell("*A", "NORTH"): NOBODY}
    fallback = {"fallback:ambulance": HOT, "fallback:first-response": HOT}
    county.publish(county.approved(rules, settings=fallback), at=FIRST_START)
    return county


def test_the_levels_are_the_table(by_level, signed_in):
    table = Tab(signed_in(by_level.director), by_level).table
    levels = ["ECHO", "DELTA", "CHARLIE", "BRAVO", "ALPHA", "OMEGA"]
    assert table.labels == [*levels, "26 ALPHA", "Any other"]
    assert table["*A", "ambulance"].text == "Cold"
    assert table["*E", "ambulance"] == ("Hot fallback", {"gap"})
    assert table["*A", "NORTH"].text == "▼ Not sent"
    assert "no codes in this table" not in table.html
    assert 'aria-label="Select ALPHA"' in table.html
    assert (
        "No code matches" not in Tab(signed_in(by_level.director), by_level, level="A").table.html
    )


def test_a_level_a_protocol_and_a_code_are_edited_without_a_list(by_level, signed_in):
    client = signed_in(by_level.director)
    Tab(client, by_level).edit("*B *O", priority="=Cold")
    Tab(client, by_level, q="17").edit("17D", priority="=Cold")
    Tab(client, by_level, q="17A1").edit("17A01", priority="=Hot")
    expected = {"*B": COLD, "*O": COLD, "17D": COLD, "17A01": HOT}
    assert drafted(by_level) == {f"ambulance||{key}": value for key, value in expected.items()}


def test_a_code_and_a_level_have_pages_without_a_list(by_level, signed_in):
    client = signed_in(by_level.director)
    by_level.publish(by_level.approved({cell("*A"): HOT}, rationale="Long drives"), at=ahead(1))
    code = words(client.get("/s/levels/codes/17A01/"))
    assert "Ambulance Cold The rule for every ALPHA code" in code
    assert "not in the v1 code list" not in code
    level = words(client.get("/s/levels/table/levels/*A/"))
    assert "Ambulance Cold The rule for every ALPHA code Proposal 1" in level
    assert "Long drives" in level
    assert "Narrower rules win on protocol 26 ALPHA" in level
    assert client.get("/s/levels/table/levels/17A01/").status_code == 404


def test_during_a_temporary_plan_editing_leads_to_amending_it(county, signed_in):
    surge = county.approved({cell("10D01"): COLD_BLS})
    plan = county.publish(surge, at=ahead(1), until=ahead(5))
    with time_machine.travel(ahead(2)):
        client = signed_in(county.director)
        amend = url(county).replace("table/", f"table/amend/{plan.number}/")
        assert f'action="{amend}' in Tab(client, county).editor("10D01")
        assert "amend it" in Tab(client, county, draft="new").table.html
        assert amend not in Tab(signed_in(county.district), county).table.html

        number = client.post(amend).url.rpartition("=")[2]
        page = Tab(client, county, draft=number)
        assert f"Amends temporary plan {plan.number}" in page.table.html
        page.edit("10D01", priority="=Hot", care="=ALS")
        assert page.table["10D01", "ambulance"].text == "Hot ALS was Cold, BLS"


def test_a_long_run_of_alike_rows_is_folded_unless_filtered(san_joaquin, signed_in):
    client = signed_in(san_joaquin.vendor)
    html = Tab(client, san_joaquin).table.html
    assert '<tr data-row="26O12" class="folded">' in html
    assert "more with the same responses: " in html
    assert (
        "folded"
        not in Tab(client, san_joaquin, protocol="26")
        .table.html.partition("<tbody")[2]
        .partition("</table>")[0]
    )


def test_a_protocol_that_is_asked_for_comes_before_the_level_defaults(county, tab):
    county.draft({cell("*A"): COLD}, by=county.director)
    assert tab().table.labels[0] == "ALPHA"
    assert tab(protocol="10").table.labels == ["10D01", "10C01", "10A01", "ALPHA"]
