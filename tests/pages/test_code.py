import re
from html import unescape

import pytest

from plans.domain.codes import parse_code
from plans.queries.code_history import code_history, proposals_touching
from tests.county import COLD, COLD_BLS, HOT, NOBODY, ahead, cell


def words(response):
    return " ".join(unescape(re.sub(r"<[^>]+>", " ", response.text)).split()).replace(" ,", ",")


def history(county, code, zone="rural"):
    read = parse_code(code)
    steps = code_history(county.system, read, zone, proposals_touching(county.system, read, zone))
    return [(step.period.plan.number, [a.number for a in step.approvals]) for step in steps]


def test_the_page_says_who_changed_what_why_and_who_approved(county, signed_in):
    county.publish(county.approved({cell("17A02P"): COLD_BLS}, rationale="Nobody was critical"))
    text = words(signed_in(county.vendor).get("/s/county/codes/17-a-2p/"))
    assert "17A02P Fall, milder" in text
    assert "Ambulance Hot ALS The rule for 17A02P Proposal 1, Director" in text
    assert "Plan 2 Scheduled Who Before After Ambulance Hot ALS Cold BLS" in text
    assert "Proposed by Staff Reason Nobody was critical" in text
    assert "Approved by Director (Medical director)" in text


def test_history_holds_only_what_changed_this_code_in_this_zone(county):
    county.publish(county.approved({cell("17A01"): NOBODY}))
    dropped = county.approved({cell("10C01", "NORTH"): "follow"}, by=county.district)
    shadowed = county.approved({cell("*C"): COLD_BLS})
    county.publish(dropped, shadowed, at=ahead(2))
    county.publish(county.approved({cell("10C01", "first-response", "urban"): COLD}), at=ahead(3))
    assert history(county, "10C01") == [(1, [1]), (3, [dropped.number])]
    assert history(county, "10C01", "urban")[2:] == [(4, [5])]


def test_history_follows_a_temporary_plan_out_and_a_regular_one_beneath_it(county):
    county.publish(county.approved({cell("17A01"): NOBODY}), at=ahead(1), until=ahead(5))
    county.publish(county.approved({cell("17A01", "NORTH"): HOT}), at=ahead(3))
    assert history(county, "17A01") == [(1, [1]), (2, [2]), (4, [3]), (3, [])]


def test_the_fallback_is_marked(county, signed_in):
    text = words(signed_in(county.director).get("/s/county/codes/17A03/"))
    assert "The table does not cover 17A03" in text


def test_unpublished_work_is_shown_only_to_those_who_may_read_it(county, signed_in):
    county.submitted({cell("10D01"): COLD_BLS})
    pages = [signed_in(m).get("/s/county/codes/10D01/") for m in (county.reviewer, county.vendor)]
    assert ["Proposal 2" in page.text for page in pages] == [True, False]


@pytest.mark.parametrize(
    ("path", "status", "cause"),
    [
        ("10X01/", 400, "such as 17B01G"),
        ("10D01/?zone=moon", 400, "Unknown zone"),
        ("10D01/?at=2020-01-01", 404, "no plan in force"),
        ("10D01/?at=2026-11-01T01:30", 400, "Nov 1, 2026, 01:30 PDT Nov 1, 2026, 01:30 PST"),
    ],
)
def test_a_bad_question_is_told_why(county, signed_in, path, status, cause):
    response = signed_in(county.director).get(f"/s/county/codes/{path}")
    assert response.status_code == status
    assert cause in words(response)


def test_a_zone_is_called_by_its_name(county, signed_in):
    name = county.system.zones.get(slug="urban").name
    assert name != "urban"
    assert f", in {name}." in words(
        signed_in(county.director).get("/s/county/codes/10D01/?zone=urban")
    )
