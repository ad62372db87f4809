from collections import defaultdict

import pytest
from django.core.management import CommandError

from plans.examples import example_slugs
from tests.advice.calls import run
from tests.conftest import ROOT
from tests.county import COLD, COLD_BLS, cell

needs_examples = pytest.mark.skipif(not example_slugs(), reason="the examples have been deleted")


def assert_finds_what_the_published_table_has(findings):
    codes, responders = defaultdict(set), defaultdict(set)
    for finding in findings:
        codes[finding["check"]] |= set(finding["codes"])
        responders[finding["check"]].add(finding["responder"])
    assert len(codes["gap"]) == 41
    assert codes["gap"] >= {"17A04G", "17B03P", "28C01"}
    assert [finding["check"] for finding in findings].count("no-override-codes") == 1
    assert codes["odd-sibling"] >= {f"28C02{suffix}" for suffix in "DGHKY"}
    assert codes["high-acuity-reduced"] == {"05D01", "05D02", "25D01", "25D02", "25D03"}
    assert responders["high-acuity-reduced"] == {"SFD"}
    assert codes["low-acuity-hot"] == {"16A01", "17A02P", "17A02U", "17A03P", "17A03U"}
    assert codes["first-response-hotter"] == {"17A01"}
    assert codes["hot-without-first-response"] == {"25C01", "26C05"}
    assert codes["descriptor"] == {"34A02", "23C08", "23C09"}
    assert {finding["severity"] for finding in findings} == {"warning"}
    assert len(findings) < 30


@needs_examples
def test_checking_a_file_needs_no_database():
    table = ROOT / "plans/examples/data/san-joaquin-3202.csv"
    assert_finds_what_the_published_table_has(run("check_plan", "--file", table))


@needs_examples
def test_checking_the_published_plan(san_joaquin):
    assert_finds_what_the_published_table_has(run("check_plan", "san-joaquin"))


@needs_examples
def test_lancasters_calls_against_san_joaquins_plan(public_file, san_joaquin):
    result = run("impact", "san-joaquin", public_file("lancaster-calls-2010-2020.csv"))
    assert (result["calls"], result["not_coded"], result["fallback"]) == (19_520, 9_845, 246)
    assert result["responders"]["ambulance"]["hot"] == 6_058
    assert {sum(runs.values()) for runs in result["responders"].values()} == {9_675 - 246}


def test_impact_of_a_proposal_stores_nothing(county, tmp_path):
    file = tmp_path / "calls.csv"
    file.write_text("code,zone,date\n10D1,Town,1/2/24\n10D1,rural,1/2/24\n")
    number = county.draft({cell("10D01", zone="urban"): COLD_BLS}).number
    with pytest.raises(CommandError, match="--zone Town=urban"):
        run("impact", "county", file)
    result = run("impact", "county", file, "--proposal", number, "--zone", "Town=urban")
    assert result["responders"]["ambulance"] == {"hot": 1, "cold": 1, "none": 0, "conditional": 0}
    assert result["before"]["responders"]["ambulance"]["hot"] == 2
    assert not county.system.call_uploads.exists()


def test_an_error_in_a_proposal_exits_1(county):
    county.approved({cell("10D01"): COLD_BLS})
    with pytest.raises(CommandError) as stopped:
        run("check_plan", "county", "--proposal", county.draft({cell("10D01"): COLD}).number)
    assert stopped.value.returncode == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["check_plan"], "Name a system"),
        (["check_plan", "county", "--file", "x"], "not both"),
        (["check_plan", "county", "--proposal", 10**30], "no proposal"),
        (["impact", "county", "missing.csv"], "cannot be read"),
        (["impact", "county", "."], "cannot be read"),
        (["impact", "county", "x", "--zone", "urban"], "VALUE=ZONE"),
    ],
)
def test_bad_input_exits_2(county, arguments, message):
    with pytest.raises(CommandError, match=message) as stopped:
        run(*arguments)
    assert stopped.value.returncode == 2


@needs_examples
def test_the_demo_has_evidence_to_show(san_joaquin, signed_in):
    page = signed_in(san_joaquin.director).get("/s/san-joaquin/calls/evidence/")
    assert page.context["history"].synthetic
    assert page.context["candidates"]
