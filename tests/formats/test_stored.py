"""Files that a release wrote. They are never regenerated: every later release must open them.

They hold tests/county.py's first plan, then RICH and a few more rules, under a temporary plan.
"""

import csv
import json
from pathlib import Path

import jsonschema
import pytest
import xmlschema

from plans.domain.codes import parse_code
from plans.domain.content import digest_of
from plans.domain.document import read_document
from plans.domain.layouts.flat import flat_csv, flat_rows
from plans.domain.responses import Response
from plans.queries.draft_content import proposal_contents
from tests.conftest import ROOT
from tests.county import COLD, COLD_BLS, HOT, HOT_ALS, NOBODY, make_county
from tests.importing.tables import imported

HERE = Path(__file__).parent
SCHEMAS = ROOT / "plans" / "exporting" / "schemas"
DIGEST = "00bc7b1418ecbd2166e78161f1da20f96fedc39096bb6d258d82dfbea25b2256"
RICH = Response(
    "Cold", ("ALS", "BLS"), ("AED",), ("law",), "extended ETA", "=Stage first, ≥ 2 units"
)
# The rows that the stored table lacks, without which CAD would answer unlisted codes wrongly.
PATTERNS = ["17A02*", "17D01*", "17A", "*E"]
ANSWERS = [
    ("17A01", "rural", "first-response", RICH, "plan"),
    ("17A01", "rural", "SOUTH", HOT, "override"),
    ("17A02", "rural", "SOUTH", COLD, "plan"),
    ("17A02P", "rural", "ambulance", HOT_ALS, "plan"),
    ("17D01", "urban", "ambulance", COLD_BLS, "plan"),
    ("17D01G", "urban", "ambulance", HOT_ALS, "plan"),
    ("10C01", "rural", "NORTH", NOBODY, "override"),
    ("10C01", "urban", "NORTH", HOT, "standing"),
    ("10A01", "rural", "ambulance", NOBODY, "plan"),
    ("17A03", "rural", "ambulance", HOT_ALS, "fallback"),
]


def assert_answers(content):
    for code, zone, responder, response, source in ANSWERS:
        answer = content.resolve(parse_code(code), zone)[responder]
        assert (answer.response, answer.source) == (response, source), (code, zone, responder)


def text_of(name):
    return (HERE / name).read_bytes().decode()


def test_a_version_1_plan_opens_whole():
    assert digest_of(text_of("plan-v1.json")) == DIGEST
    plan = read_document(text_of("plan-v1.json"))
    assert (plan.number, plan.base, plan.proposals) == (3, 2, (3,))
    assert (plan.effective_until - plan.effective_from).days == 1
    assert [approval.approved_by for approval in plan.approvals.values()] == ["Director"] * 3
    assert_answers(plan.content)


def test_it_still_exports_every_cell_of_its_flat_table():
    now = flat_csv(flat_rows(read_document(text_of("plan-v1.json")).content))
    then = csv.DictReader(text_of("flat-v1.csv").splitlines())
    rows = list(csv.DictReader(now.splitlines()))
    assert [row for row in rows if row["code"] not in PATTERNS] == list(then)
    assert list(dict.fromkeys(row["code"] for row in rows if row["code"] in PATTERNS)) == PATTERNS


@pytest.mark.django_db
def test_a_version_1_flat_table_imports():
    county = make_county(published=False)
    proposal = imported(county.staff, (HERE / "flat-v1.csv").read_bytes()).proposal
    assert_answers(proposal_contents(proposal)[1])


def test_version_1_json_and_xml_fit_todays_schemas():
    schema = json.loads((SCHEMAS / "export.schema.json").read_bytes())
    jsonschema.validate(json.loads(text_of("flat-v1.json")), schema)
    xmlschema.validate(HERE / "flat-v1.xml", SCHEMAS / "export.xsd")
