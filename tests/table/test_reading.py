"""What the table shows, and to whom."""

import pytest
import time_machine
from django.db import connection
from django.http import QueryDict
from django.test.utils import CaptureQueriesContext

from plans.actions import systems
from plans.actions.code_lists import merge_code_list
from plans.domain.code_lists import CodeList
from plans.domain.codes import Code, local_code, parse_code
from plans.domain.responses import Response
from plans.models import Plan
from plans.views.table.public import render_table
from tests.county import COLD, COLD_BLS, HOT, HOT_ALS, NOBODY, ahead, cell, make_county
from tests.table.reading import Tab, Table, url

FALLS = ["17D01", "17A01", "17A02 G or no suffix", "17A02P", "17A03"]


def publish_now(county, values=None, **options):
    """Publishes, and gives the query that shows that plan."""
    county.publish(county.approved(values, **options))
    return {"plan": Plan.objects.of(county.system).first().number}


def test_it_is_laid_out_as_the_appendix(tab):
    table = tab().table
    assert table.labels == ["10D01", "10C01", "10A01", *FALLS, "Any other"]
    assert table.columns[2:] == ["ambulance", "first-response", "NORTH", "SOUTH"]
    assert table.html.index("<span>10 Chest<") < table.html.index("<span>17 Falls<")
    assert table["17A02P", "ambulance"].text == "Hot ALS"
    assert table["17A02G", "ambulance"].text == "Cold BLS"


def test_following_is_quiet_and_a_deviation_has_a_sign(tab):
    table = tab().table
    assert table["10C01", "SOUTH"] == ("Hot", {"quiet"})
    assert table["10C01", "NORTH"] == ("▼ Not sent", {"deviation"})
    assert table["10A01", "SOUTH"] == ("▲ Hot", {"deviation"})
    assert table["17A03", "ambulance"] == ("Hot ALS fallback", {"gap"})


def test_standing_rules_zones_notes_and_defaults_are_marked(county, tab):
    noted = Response("Cold", note="Ask <b>first</b>")
    values = {cell("*A"): COLD_BLS, cell("17D"): HOT_ALS, cell("17A01", "first-response"): noted}
    query = publish_now(county, values, settings={"standing:urban": True})
    rural, urban = tab(**query).table, tab(**query, zone="urban").table
    assert rural["10A01", "first-response"].text == "Not sent Z"
    assert urban["10A01", "first-response"].text == "Cold S Z"
    assert rural["17A01", "first-response"].text == "Cold 1"
    assert '<li id="note-1" class="text">Ask &lt;b&gt;first' in rural.html
    assert rural.labels[0] == "ALPHA"
    assert rural.labels[4:6] == ["17 DELTA", "17D01"]
    assert rural["*A", "first-response"].text == "no default"
    assert rural["17A03", "ambulance"].text == "Cold BLS"


@pytest.mark.parametrize(
    ("query", "labels"),
    [
        ({"q": "chest MILD"}, ["10A01"]),
        ({"q": "falls worst"}, ["17D01"]),
        ({"q": "alpha chest"}, ["10A01"]),
        ({"q": "park mild"}, ["17A01P", "17A02P"]),
        ({"q": "milder gravel"}, ["17A02G"]),
        ({"q": "17-alpha-2"}, FALLS[2:4]),
        ({"q": "17 a 2 g"}, ["17A02G"]),
        ({"q": "017A001"}, ["17A01"]),
        ({"q": "36D1"}, ["36D01"]),
        ({"q": "17"}, FALLS),
        ({"q": "17-Delta"}, ["17D01"]),
        ({"q": "10X01"}, []),
        ({"q": ".*"}, []),
        ({"protocol": "17", "level": "A"}, FALLS[1:]),
        ({"protocol": "10", "q": "17A01"}, []),
        ({"level": "delta"}, ["10D01", "17D01"]),
        ({"deviations": "1"}, ["10C01", "10A01"]),
        ({"deviations": "1", "agency": "north"}, ["10C01"]),
    ],
)
def test_filters(tab, query, labels):
    assert tab(**query).table.labels == labels


def test_an_agency_filter_keeps_the_standard_beside_it(tab):
    assert tab(agency="SOUTH").table.columns[2:] == ["ambulance", "first-response", "SOUTH"]


@pytest.mark.parametrize(
    ("query", "status", "words"),
    [
        ({"zone": "moon"}, 400, "Unknown zone “moon”"),
        ({"level": "X"}, 400, "Unknown level “X”"),
        ({"protocol": "1²"}, 400, "not a protocol"),
        ({"agency": "EAST"}, 400, "no fire agency “EAST”"),
        ({"at": "soon"}, 400, "not a date and time"),
        ({"at": "2025-11-02T01:30"}, 400, "?at=2025-11-02T01%3A30%3A00-08%3A00"),
        ({"at": "2020-01-01"}, 404, "no plan in force"),
        ({"plan": "9"}, 404, ""),
        ({"draft": "9" * 30}, 404, ""),
    ],
)
def test_a_bad_filter_says_why_and_shows_no_rows(county, signed_in, query, status, words):
    response = signed_in(county.director).get(url(county, **query))
    assert response.status_code == status
    assert words in response.text
    assert Table(response.text).rows == {}


def test_the_look_up_box(county, signed_in):
    def leads_to(text):
        return signed_in(county.vendor).get(url(county, "search", q=text)).url

    assert leads_to(" 17-a-2p") == "/s/county/codes/17A02P/"
    assert leads_to("chest pain") == "/s/county/table/?q=chest+pain"
    for not_a_code in ("10X01", "10D"):
        assert "such as 17B01G" in signed_in(county.vendor).get(leads_to(not_a_code)).text


def test_local_call_types(county, tab):
    codes = CodeList("v1", {}, {local_code("LIFT"): "Lift assist"})
    merge_code_list(by=county.director, codes=codes, reason="Ours")
    assert tab(protocol="0").table.labels == ["LIFT"]
    page = tab(q="lift")
    page.edit("#LIFT", priority="=Cold")
    assert page.table["#LIFT", "ambulance"].text == "Cold ALS was not covered"


def test_it_says_which_plan_it_shows(county, tab):
    county.publish(county.approved({cell("10D01"): COLD_BLS}), at=ahead(2))
    county.publish(county.approved({cell("17D01"): NOBODY}), at=ahead(4), until=ahead(5))
    now, later = tab().table, tab(at=ahead(3).isoformat()).table
    assert ">In force<" in now.html
    assert now["10D01", "ambulance"].text == "Hot ALS"
    assert "Draft changes to plan 2" in now.html
    assert "Scheduled, not in force" in later.html
    assert later["10D01", "ambulance"].text == "Cold BLS"
    assert not any([*now.seen.values(), *later.seen.values()])
    assert "Starts from plan 2, scheduled for" in tab(draft="new").table.html
    with time_machine.travel(ahead(4, hours=1)):
        surge = tab().table
        assert "<h1>Temporary plan 3</h1>" in surge.html
        assert surge["17D01", "ambulance"].text == "Not sent"
        assert "Not in force now" in tab(plan=1).table.html


def test_who_sees_a_draft(county, signed_in):
    draft = county.draft({cell("10D01"): COLD_BLS})
    submitted = county.submitted({cell("10D01"): NOBODY})

    def statuses(member):
        pages = [
            url(county, name, draft=proposal.number, responder="ambulance")
            for proposal in (draft, submitted)
            for name in ("table", "table_cell", "plan_settings")
        ]
        return [signed_in(member).get(page).status_code for page in pages]

    assert statuses(county.director) == [200] * 6
    assert statuses(county.district) == statuses(county.reviewer) == [404] * 3 + [200] * 3
    assert statuses(county.vendor) == statuses(county.dispatch) == [404] * 6
    assert statuses(make_county("other").director) == [404] * 6


def test_recipients_see_no_findings_drafts_or_tokens(county, tab):
    county.draft({cell("10D01"): COLD_BLS}, rationale="Secret")
    assert "17A03" in tab(findings=1).table.labels
    assert "10D01" not in tab(findings=1).table.labels
    assert "mark finding" in tab().table.html
    for query in ({}, {"draft": "new"}):
        table = tab(county.vendor, **query).table
        assert table["10D01", "ambulance"].text == "Hot ALS"
        assert not any(table.seen.values())
        assert "mark finding" not in table.html
        assert "Proposal 2" not in table.html


def test_a_new_system(db, signed_in):
    county = make_county(published=False)
    assert "No plan has been published yet" in signed_in(county.vendor).get(url(county)).text
    table = Table(signed_in(county.staff).get(url(county)).text)
    assert table["10D01", "ambulance"].text == "Not decided fallback"
    empty = systems.create_system(
        director=county.director.user, slug="new", name="New", time_zone="UTC", edition="v1"
    )
    assert "Import your table" in signed_in(empty).get("/s/new/table/").text
    assert signed_in(empty).get("/s/new/table/settings/").status_code == 200


def test_a_real_table_with_its_calls(san_joaquin, signed_in):
    page = Tab(signed_in(san_joaquin.director), san_joaquin)
    table = page.table
    assert table.key("17A02P") == "17A02P,17A02U"
    assert [cell.text for cell in table.rows["01A01"][3:]] == [
        "NRLS BLS",
        *["No response"] * 4,
        *["▲ RLS"] * 5,
    ]
    assert table["17A04G", "ambulance"].text == "RLS ALS fallback"
    by_calls = Tab(page.client, san_joaquin, sort="calls").table
    calls = [
        int(row[2].text.replace(",", "").replace("<1", "") or 0) for row in by_calls.rows.values()
    ]
    assert calls == sorted(calls, reverse=True)
    assert calls[0] > 0
    assert by_calls.rows.keys() == table.rows.keys() - {""}
    assert "synthetic" in table.html
    assert "Calls/yr" not in Tab(signed_in(san_joaquin.vendor), san_joaquin).table.html


def test_peoples_words_stay_text(county, tab):
    markup = '"><img src=x>'
    systems.save_priority(by=county.director, name=markup, mode="hot", rank=9)
    codes = CodeList("v1", {5: markup}, {parse_code("5A01"): markup}, {5: {"A": markup}})
    merge_code_list(by=county.director, codes=codes, reason="Test")
    odd = Response(markup, note=markup)
    county.draft({cell("05A01A", "first-response"): odd}, by=county.director)
    page = tab()
    assert page.table["05A01A", "NORTH"].text == markup
    assert "<img src=x" not in page.table.html + page.editor("05A01A", "first-response")
    assert "<img src=x" not in tab(q=markup).table.html


def test_ten_times_the_size_takes_no_more_queries(county, signed_in):
    client = signed_in(county.director)

    def queries():
        county.draft({cell("10D01"): NOBODY, cell("10A01", "NORTH"): COLD}, by=county.director)
        client.get(url(county))
        with CaptureQueriesContext(connection) as made:
            rows = Table(client.get(url(county)).text).rows
        return len(made), len(rows)

    small, few = queries()
    codes = {Code(protocol, "B", n): "More" for protocol in range(1, 11) for n in range(1, 10)}
    merge_code_list(by=county.director, codes=CodeList("v1", {}, codes), reason="More")
    for number in range(18):
        systems.save_agency(by=county.director, code=f"F{number}", name="Fire", kind="fire")
    for day in range(1, 10):
        values = {cell(str(code)): HOT for code in codes if code.number == day}
        county.publish(county.approved(values), at=ahead(day))
    large, many = queries()
    assert many >= 10 * few
    assert large == small


@pytest.mark.parametrize("descriptors", [True, False])
def test_the_public_table_leaks_no_wording(county, descriptors):
    content = Plan.objects.in_force(county.system).content

    def shown(query=""):
        return Table(render_table(content, QueryDict(query), descriptors=descriptors))

    table = shown()
    assert table["17A02P", "ambulance"].text == "Hot ALS"
    assert "/s/" not in table.html
    for word in ("Falls", "milder", "Park"):
        assert (word in table.html) is descriptors
        assert bool(shown(f"q={word}").rows) is descriptors
    assert shown("q=17a1").labels == ["17A01"]
    assert "Unknown zone" in shown("zone=moon").html


@pytest.mark.parametrize(
    ("filters", "query"),
    [
        ({"protocol": "17", "level": "A"}, "protocols=17&amp;levels=A"),
        ({"q": "17a", "agency": "north"}, "who=NORTH&amp;protocols=17&amp;levels=A"),
        ({"q": "17-a-2p", "level": "A", "zone": "urban"}, "codes=17A02P&amp;zones=urban"),
        ({"q": "chest"}, ""),
    ],
)
def test_make_a_change_starts_on_what_is_in_view(county, signed_in, filters, query):
    link = f'href="{url(county, "order")}?{query}">Make a change'
    assert link in signed_in(county.director).get(url(county, **filters)).text
    assert "Make a change" not in signed_in(county.reviewer).get(url(county, **filters)).text
