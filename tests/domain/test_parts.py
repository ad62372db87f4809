"""Every part of a response goes through storage, the diff, the flat table, editor and reader."""

from dataclasses import fields, replace
from html.parser import HTMLParser

import pytest
from django.http import QueryDict
from django.template.loader import render_to_string

from plans.domain.checks.bases import value_key
from plans.domain.codes import parse_code
from plans.domain.comparing.diff import diff
from plans.domain.document import read_document, write_document
from plans.domain.layouts.flat import flat_csv, flat_rows
from plans.domain.layouts.response_text import LabelReader
from plans.domain.lookup import look_up
from plans.domain.parts import PARTS
from plans.domain.responses import Response
from plans.domain.units import UnitType, parse_units
from plans.importing.proposal.standalone_plan import content_of
from plans.views.table.response_form import read_response, response_fields
from tests.advice.plans import plan
from tests.county import HOT, cell
from tests.domain.as_cad import FlatFile
from tests.domain.test_resolution import document_of
from tests.importing.tables import read

# A value for each part, other than HOT's.
SAMPLES = {
    "priority": "Cold",
    "care": ("ALS", "BLS"),
    "extras": ("AED", "Lift, heavy"),
    "refer_to": ("law",),
    "only_if": "extended ETA",
    "note": "Stage first (two blocks), then call",
    "units": parse_units("2 Rescue|1 Bike or Boat (cold)"),
    "cad_plan": "Medical + Truck",
}
WITH_ONE = {name: replace(HOT, **{name: value}) for name, value in SAMPLES.items()}
WITH_ALL = Response(**{**SAMPLES, "priority": "Hot"})
CODE = parse_code("10D01")

every_part = pytest.mark.parametrize(
    "response", [*WITH_ONE.values(), WITH_ALL], ids=[*WITH_ONE, "all"]
)


def sending(response):
    return plan(
        {cell("10D01"): response},
        extras={"AED": "", "Lift, heavy": ""},
        referrals={"law": ""},
        conditions={"extended ETA": ""},
        unit_types=dict.fromkeys(["Rescue", "Bike", "Boat"], UnitType("ambulance")),
    )


def test_every_field_is_described_and_has_a_sample():
    assert [field.name for field in fields(Response)] == list(PARTS) == list(SAMPLES)


def test_a_response_without_optional_parts_is_stored_as_the_first_release_stored_it():
    assert list(HOT.to_json().items()) == [
        ("priority", "Hot"),
        ("care", []),
        ("extras", []),
        ("refer_to", []),
        ("only_if", None),
        ("note", ""),
    ]


@every_part
def test_it_is_stored_looked_up_and_part_of_an_acceptance(response):
    document = read_document(write_document(document_of(sending(response))))
    assert Response.from_json(look_up(document, "10D01")["responses"]["ambulance"]) != HOT
    assert document.content.resolve(CODE)["ambulance"].response == response
    assert value_key(response) != value_key(HOT)


@every_part
def test_the_diff_sees_it(response):
    [difference] = diff(sending(HOT), sending(response))
    assert (difference.code, difference.after.response) == (CODE, response)


@every_part
def test_its_label_reads_back(response):
    assert LabelReader.of(sending(response)).read(str(response)) == response


@every_part
def test_the_flat_table_carries_it(response):
    rows = FlatFile(flat_csv(flat_rows(sending(response)))).rows
    assert Response.from_cells(rows["10D01"]["general", "ambulance"]) == response


@every_part
def test_the_reader_reads_it_back(response):
    content = sending(response)
    reading = read(flat_csv(flat_rows(content)).encode(), content)
    reading.require_complete()
    assert content_of(reading).resolve(CODE)["ambulance"].response == response


class Submission(HTMLParser):
    """What a browser would post from a form that nobody has touched."""

    def __init__(self, html):
        super().__init__()
        self.data = QueryDict(mutable=True)
        self.open = {}
        self.chosen = None
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        is_unchecked = attrs.get("type") in ("radio", "checkbox") and "checked" not in attrs
        if tag in ("select", "textarea"):
            self.open[tag] = attrs.get("name")
        elif tag == "option" and ("selected" in attrs or self.chosen is None):
            self.chosen = attrs.get("value", "")
        elif tag == "input" and "name" in attrs and not is_unchecked:
            self.data.appendlist(attrs["name"], attrs.get("value") or "")

    def handle_data(self, data):
        if self.open.get("textarea"):
            self.data.appendlist(self.open["textarea"], data)

    def handle_endtag(self, tag):
        name = self.open.pop(tag, None)
        if tag == "select":
            if name:
                self.data.appendlist(name, self.chosen)
            self.chosen = None


@every_part
def test_the_editor_shows_it_and_saves_it(response):
    content = sending(response)
    html = render_to_string("table/response.html", {"fields": response_fields(content, response)})
    assert read_response(content, Submission(html).data) == response
