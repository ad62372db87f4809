import re

import pytest
from django.template import Context, Template

from plans.actions.calls import load_synthetic_calls
from plans.domain.calls.counts import Tally
from plans.domain.calls.impact import Runs, describe_change, measure
from plans.domain.codes import parse_code
from plans.domain.responses import Response
from plans.queries.draft_content import proposal_contents
from tests.advice.calls import a_year_of, store
from tests.advice.plans import both, plan
from tests.county import COLD, COLD_BLS, HOT, HOT_ALS, NOBODY, cell, make_county
from tests.upgrades.editions import approved, started

RULES = both("10D01", HOT_ALS, HOT) | both("10A01", COLD_BLS, Response("Cold", only_if="far"))
VOLUMES = {
    (parse_code("10D01G"), ""): Tally(100),
    (parse_code("10D01"), "urban"): Tally(20),
    (parse_code("10A01"), ""): Tally(30),
    (parse_code("10B01"), ""): Tally(4),
    (None, ""): Tally(5),
}


def cards(county, proposal, *, first=False):
    before, after = proposal_contents(proposal)
    template = Template("{% load advice %}{% findings_card b a p %}{% impact_card b a %}")
    names = {"system": county.system, "member": county.director, "csrf_token": "x"}
    html = template.render(
        Context({"b": None if first else before, "a": after, "p": proposal, **names})
    )
    return " ".join(re.sub("<[^>]+>", "", html).split())


def test_zones_conditions_and_the_fallback_are_counted_apart():
    content = plan(RULES | {cell("10D01", "NORTH", "urban"): NOBODY}, zones=("rural", "urban"))
    impact = measure(content, VOLUMES)
    assert impact.to_json() == {
        "calls": 159,
        "not_coded": 5,
        "fallback": 4,
        "responders": {
            "ambulance": {"hot": 120, "cold": 30, "none": 0, "conditional": 0},
            "first-response": {"hot": 120, "cold": 0, "none": 0, "conditional": 30},
            "NORTH": {"hot": 100, "cold": 0, "none": 20, "conditional": 30},
        },
        "fallback_codes": {"10B01": 4},
    }
    assert impact.care == {("ALS",): 120, ("BLS",): 30}
    assert impact.hot_codes == {parse_code("10D01"): 120}


def test_closing_a_gap_makes_no_new_runs():
    old, new = plan(RULES), plan(RULES | both("10B01", COLD_BLS, HOT))
    before, after = measure(old, VOLUMES, new).responders, measure(new, VOLUMES, old).responders
    assert [describe_change(before[name], after[name], 1) for name in after] == [
        "4 runs a year cold instead of hot",
        "",
        "",
    ]


@pytest.mark.parametrize(
    ("after", "words"),
    [
        (Runs(524, 100), "212 more runs a year, all hot"),
        (Runs(100, 98), "1 fewer run a year, all cold"),
        (Runs(110, 120), "15 more runs a year, 5 hot and 10 cold"),
        (Runs(80, 140), "10 fewer hot runs a year and 20 more cold"),
        (Runs(100, 80, 0, 20), "10 fewer runs a year, all cold; 10 more conditional runs a year"),
        (Runs(101, 100), "less than one run a year changes"),
    ],
)
def test_a_change_in_words(after, words):
    assert describe_change(Runs(100, 100), after, 0.5) == words


def test_a_review_says_who_runs_more(county):
    a_year_of(county, "10C1,212,0", "17A1,50,0")
    text = cards(county, county.draft({cell("10C01", "NORTH"): None}, by=county.district))
    # 212 of 262 calls, which do not say in whose area they were.
    assert "NORTH: 809 more runs per 1,000 calls, all hot" in text
    assert "ynthetic" not in text


def test_every_chart_and_review_says_that_calls_are_synthetic(county, signed_in):
    load_synthetic_calls(by=county.director)
    charts = re.findall(
        "<figure.*?</figure>", signed_in(county.reviewer).get("/s/county/calls/").text, re.S
    )
    assert len(charts) == 6
    assert all("Synthetic calls" in chart for chart in charts)
    proposal = county.draft({cell("10A01"): COLD})
    for first in (False, True):
        assert "Effect on calls Synthetic calls" in cards(county, proposal, first=first)


def test_the_dashboard_by_year_and_zone(county, signed_in):
    rows = ["10D1,2023-05,urban,1", "10D1,2024-05,urban,20", "10D1,2024-05,,300"]
    store(county, "\n".join(["code,month,zone,count", *rows]))
    client = signed_in(county.staff)
    for query, hot in {
        "": 321,
        "year=2024": 320,
        "zone=urban": 21,
        "zone=rural&year=2023": 0,
    }.items():
        assert client.get(f"/s/county/calls/?{query}").context["ambulance"].hot == hot


@pytest.mark.parametrize("path", ["checks/", "calls/", "calls/evidence/", "calls/thresholds/"])
def test_pages_before_there_is_a_plan(db, signed_in, path):
    county = make_county(published=False)
    client = signed_in(county.director)
    assert client.get(f"/s/county/{path}").status_code == 200
    a_year_of(county, "17A1,500,2")
    assert client.get(f"/s/county/{path}").status_code == 200


def test_calls_are_not_compared_across_editions(county, signed_in):
    a_year_of(county, "10D1,100,50")
    proposal = approved(county, started(county))
    text = cards(county, proposal)
    assert "cannot be compared" in text
    assert "against the evidence" not in text
    county.publish(proposal)
    assert (
        "uploaded under edition v1" in signed_in(county.staff).get("/s/county/calls/evidence/").text
    )
