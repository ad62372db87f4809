"""A suffix's own wording, remarks, unused codes, and call types with awkward names."""

import re
from html import unescape

import pytest
from django.http import QueryDict

from plans.actions.code_lists import merge_code_list
from plans.domain.code_lists import CodeList
from plans.domain.codes import local_code, parse_code
from plans.queries.draft_content import base_content
from plans.views.table.public import render_table
from tests.county import COLD, ahead, cell, make_county
from tests.pages.test_code import words
from tests.setup.helpers import edit, url
from tests.setup.test_list_files import Lists
from tests.table.reading import drafted

NAMES = ("TUMMY 2", "ALS+", "CRASH/HM", "410", "A&E")
WORDED = CodeList(
    "v1",
    determinants={local_code(name): f"Call type {name}" for name in NAMES},
    wordings={parse_code("17A01P"): "Fall in the park"},
    remarks={parse_code("17A01G"): "over 24 hours"},
    unused=frozenset({parse_code("17A03")}),
)


@pytest.fixture
def county(county):
    merge_code_list(by=county.staff, codes=WORDED, reason="More words")
    return county


def test_the_table_and_its_search_have_each_codes_own_words(county, tab):
    table = tab().table
    assert table.rows["17A01P"][1].text == "Fall in the park Park"
    assert table.rows["17A01G"][1].text == "Fall, mild over 24 hours Gravel"
    assert table.rows["17A03"][1].text.endswith("Not used here")
    assert tab(q="24 hours").table.labels == ["17A01G"]
    public = render_table(base_content(county.system), QueryDict(), descriptors=False)
    assert "24 hours" not in public
    assert "in the park" not in public


def test_the_code_page_has_them(county, signed_in, time_machine):
    county.publish(county.approved({cell("10D01"): COLD}), at=ahead(1))
    time_machine.move_to(ahead(2))
    client = signed_in(county.vendor)
    assert "17A01P Fall in the park" in words(client.get(url(county, "code", "17A01P")))
    suffix = "G over 24 hours Ambulance Cold BLS First response Cold 17A01G Gravel"
    assert suffix in words(client.get(url(county, "code", "17A01")))
    assert "Not used here" in words(client.get(url(county, "code", "17A03")))


def test_many_suffixes_are_in_their_short_form(county, tab, signed_in, time_machine):
    letters = {17: dict.fromkeys("ABCDEFHIJKLU", "")}
    merge_code_list(by=county.staff, codes=CodeList("v1", suffixes=letters), reason="More")
    assert "17A02 all but P" in tab().table.labels
    assert "Only some of the 14" in tab().editor("17A02G")
    county.publish(county.approved({cell("10D01"): COLD}), at=ahead(1))
    time_machine.move_to(ahead(2))
    page = words(signed_in(county.vendor).get(url(county, "code", "17A02K")))
    assert "All but P This code Ambulance Cold BLS First response Cold 17A02G Gravel" in page
    assert "P Ambulance Hot ALS First response Cold 17A02P Park" in page


def test_suffixes_with_the_same_words_share_a_row_of_the_code_list(county, signed_in):
    remarks = dict.fromkeys(map(parse_code, ("17A02G", "17A02P")), "at night")
    merge_code_list(by=county.staff, codes=CodeList("v1", remarks=remarks), reason="Remarks")
    address = url(county, "code_protocol", county.system.editions.get().pk, 17)
    assert "Fall, milder 17A02 G P at night" in words(signed_in(county.staff).get(address))


@pytest.mark.parametrize("name", NAMES)
def test_a_call_type_works_in_every_address(county, tab, signed_in, time_machine, name):
    page, key = tab(protocol="0"), f"#{name}".replace(" ", "%20")
    assert f"Ambulance on {name}" in unescape(page.editor(key))
    assert page.edit(key, priority="=Cold", care="")["focus"] == key
    assert drafted(county) == {f"ambulance||#{name}": COLD}
    county.publish(county.approved({cell(f"#{name}"): COLD}), at=ahead(1))
    time_machine.move_to(ahead(2))

    client = signed_in(county.staff)
    row = client.get(url(county, "table")).text.partition(
        f'data-row="{key.replace("&", "&amp;")}"'
    )[2]
    link = unescape(re.search(r'href="([^"]+)"', row)[1])
    assert f"{name} Call type {name}" in words(client.get(link))
    found = client.get(url(county, "search"), {"q": name.lower()}, follow=True)
    assert f"The rule for {name}" in words(found)
    assert "Edited proposal" in client.get(url(county, "audit"), {"code": name}).text
    listed = client.get(url(county, "code_protocol", county.system.editions.get().pk, 0)).text
    links = re.findall(r'href="([^"]+/entry/[^"]+)"', listed)
    assert any(f"Call type {name}" in words(client.get(unescape(each))) for each in links)


def test_the_code_list_pages_edit_them(county, signed_in):
    client, edition = signed_in(county.staff), county.system.editions.get()
    edit(
        client,
        url(county, "code_entry", edition.pk, "10A01"),
        remark="adults",
        unused=True,
        reason="Ours",
    )
    edit(
        client,
        url(county, "code_entry", edition.pk, "17A01P"),
        descriptor="Park fall",
        reason="Ours",
    )
    added = {"code": "17-A-2G", "descriptor": "Gravel fall", "reason": "Ours"}
    client.post(url(county, "code_protocol", edition.pk, 17), added)
    listed = edition.code_list()
    assert (listed.remark(parse_code("10A01")), listed.is_unused(parse_code("10A01"))) == (
        "adults",
        True,
    )
    assert listed.wordings == {
        parse_code("17A01P"): "Park fall",
        parse_code("17A02G"): "Gravel fall",
    }


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_a_list_file_carries_them_to_another_system(county, signed_in, format):
    other = make_county("other", published=False)
    theirs = Lists(other, signed_in(other.staff))
    assert b"remark" not in theirs.export("code_list")
    ours = Lists(county, signed_in(county.staff))
    file = ours.export("code_list", format)
    assert ours.preview("code_list", file).edits == []
    theirs.load("code_list", file)
    assert theirs.edition.code_list() == ours.edition.code_list()
