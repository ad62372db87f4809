"""Two plans, two systems, and the plain words for a difference."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from agencies.models import System
from plans.actions import systems
from plans.domain.code_lists import CodeList
from plans.domain.codes import parse_code
from plans.domain.comparing.other_system import compare_peers
from plans.domain.comparing.summaries import list_changes, text_difference
from plans.domain.content import Content
from plans.domain.responses import Priority, Response
from plans.domain.rules import Rule
from plans.views.plans.differences import Search
from tests.county import CODES, COLD_BLS, FIRST_START, HOT, HOT_ALS, RULES, cell, make_county


def test_any_two_plans_compare_at_a_url(county, tab):
    county.publish(county.approved({cell("17A01"): HOT_ALS}))
    county.publish(county.approved({cell("10D01"): COLD_BLS}))
    page = tab(county.vendor, "compare/?from=1&to=3")
    assert "Less is sent 10D01" in page.text("answers")
    assert "More is sent 17A01" in page.text("answers")
    assert "Less is sent 17A01" in page.follow("Swap").text("answers")
    assert "17A01" not in tab(county.vendor, "compare/").text("answers")
    assert "the same answer for every code" in tab(county.vendor, "compare/?from=2&to=2").text()
    for query in ("from=9", "to=x", "to=" + "9" * 5000):
        assert tab(county.vendor, f"compare/?{query}").status == 404


def test_systems_compare_only_where_both_share(county, tab):
    other = make_county("other", share_plans=True, published=False)
    where = "compare/systems/?with=other"
    assert tab(county.director, where).status == 404
    assert tab(other.director, "compare/systems/?with=county").status == 404
    assert "Test county" not in tab(other.director, "compare/systems/").links
    systems.change_settings(by=county.director, share_plans=True)
    assert "Test other has not published a plan yet" in tab(county.director, where).text()
    rules = RULES | {cell("10D01"): COLD_BLS, cell("17A01", zone="urban"): HOT_ALS}
    fallback = {"fallback:ambulance": HOT_ALS, "fallback:first-response": HOT}
    other.publish(other.approved(rules, settings=fallback), at=FIRST_START)
    other.approved({cell("10A01"): HOT_ALS})
    page = tab(county.reviewer, "compare/systems/").follow("Test other")
    assert "They send less 10D01" in page.text("answers")
    assert "10A01" not in page.text()
    assert "17A01" not in page.text()
    assert "They send more 17A01" in page.press("Compare", their_zone="urban").text("answers")
    System.objects.filter(slug="county").update(is_demo=True)
    assert tab(county.director, where).status == 404


def content(hot, cold, care, rules, codes=CODES):
    return Content(
        code_list=codes,
        priorities={hot: Priority(hot, "hot", 2), cold: Priority(cold, "cold", 1)},
        care={name: rank for rank, name in enumerate(care)},
        fallback={"ambulance": Response(hot), "first-response": Response(hot)},
        rules={cell(code): Rule(cell(code), value) for code, value in rules.items()},
    )


def test_peers_are_compared_by_meaning_not_by_their_words():
    pairs = {
        "10D01": (Response("RLS", ("ALS",), note="Ours"), Response("Code 3", ("als",))),
        "10C01": (Response("RLS", ("ALS",)), Response("Code 3", ("bls",))),
        "10A01": (Response("NRLS", ("BLS",)), Response("Code 1", ("Medic",))),
        "17D01": (Response("RLS"), Response("Code 3", only_if="far")),
        "17A01": (Response("NRLS"), Response("Code 3")),
    }
    listed = {code: text for code, text in CODES.determinants.items() if str(code) != "17A03"}
    ours = content("RLS", "NRLS", ["BLS", "ALS"], {code: p[0] for code, p in pairs.items()})
    theirs = content(
        "Code 3",
        "Code 1",
        ["bls", "als", "Medic"],
        {code: p[1] for code, p in pairs.items()},
        CodeList("v0", determinants={**listed, parse_code("33C01"): "Transfer"}),
    )
    found = compare_peers(ours, theirs, "general", "general")
    assert {str(d.code): d.direction for d in found.differences} == {
        "10C01": "down",
        "17D01": "down",
        "17A01": "up",
    }
    assert found[1:] == (6, [parse_code("17A03")], [parse_code("33C01")])


def test_changes_to_the_lists_are_named():
    old = Content(code_list=CODES, agencies={"A": "Alder", "B": "Birch"})
    reworded = replace(CODES, determinants={**CODES.determinants, parse_code("17A01"): "New"})
    new = replace(old, code_list=reworded, agencies={"A": "Ash", "C": "Cedar"})
    assert list_changes(old, old) == []
    assert list_changes(old, new) == [
        "Fire agencies added: C.",
        "Fire agencies removed: B.",
        "Fire agencies renamed: A.",
        "Codes reworded: 17A01.",
    ]


@given(*[st.text("ab \n\t", min_size=1, max_size=60)] * 2)
def test_a_text_difference_holds_both_texts_whole(old, new):
    pieces = text_difference(old, new)
    assert "".join(p.text for p in pieces if p.kind != "added") == old + "\n"
    assert "".join(p.text for p in pieces if p.kind != "removed") == new + "\n"


@pytest.mark.parametrize(
    ("typed", "found"),
    [
        *((text, True) for text in ("17-a-2", "17A2p", "17", "17 alpha", "MILD fall", "")),
        *((text, False) for text in ("17A2G", "17A20", "1", "17B", "chest", "²")),
    ],
)
def test_search(typed, found):
    assert Search(typed).finds(parse_code("17A02P"), "Fall, milder") is found
