"""Verdicts in both directions, what they draft, and how often one is wrong."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plans.actions.evidence import draft_cold, draft_upgrade, mark_never_lowered
from plans.actions.findings import accept_findings
from plans.domain.calls.adjusting import lowered_cells, raised_cells
from plans.domain.calls.counts import Tally
from plans.domain.calls.evidence import DEFAULT_THRESHOLDS, PRESETS, judge_codes
from plans.domain.calls.verdicts import verdicts
from plans.domain.codes import Code, parse_code
from plans.domain.errors import NotAllowed, OutOfDate
from plans.domain.responses import Response
from plans.domain.units import Unit
from plans.models import Plan
from plans.queries.check_report import report_on_plan
from plans.queries.draft_content import proposal_contents
from plans.queries.evidence import open_under_triage, under_triage
from tests.advice.calls import a_year_of, figures, run, words_on
from tests.advice.plans import both, plan
from tests.advice.simulation import SCENARIOS, simulate
from tests.advice.test_accepting import review
from tests.county import COLD_BLS, HOT, HOT_ALS, NOBODY, cell

SICK, WELL, FEW = (1000, 50), (1000, 0), (20, 0)


def judged(counts, limits=DEFAULT_THRESHOLDS):
    volumes = {(parse_code(code), ""): Tally(n, yes, n) for code, (n, yes) in counts.items()}
    return judge_codes(volumes, limits)


def verdict_on(content, counts):
    found = verdicts(content, judged(counts), DEFAULT_THRESHOLDS)
    return {str(each.code): each.verdict for each in found}


def changed_answers(proposal, codes):
    before, after = proposal_contents(proposal)
    answers = {
        code: (before.resolve(parse_code(code)), after.resolve(parse_code(code))) for code in codes
    }
    return {
        code: now["ambulance"].response.label
        for code, (was, now) in answers.items()
        if was["ambulance"].response != now["ambulance"].response
    }


@pytest.mark.parametrize(
    ("ambulance", "expected"),
    [
        (HOT_ALS, ["keep", "lower", "unknown"]),
        (Response("Hot", ("BLS", "ALS")), ["keep", "lower", "unknown"]),
        (Response("Hot", ("BLS",)), ["raise", "lower", "unknown"]),
        (Response("Cold", ("ALS",)), ["raise", "lower", "unknown"]),
        (COLD_BLS, ["raise", "keep", "unknown"]),
        (NOBODY, ["raise", "keep", "unknown"]),
    ],
)
def test_the_verdict_follows_from_the_calls_and_the_ambulance(ambulance, expected):
    content = plan(both("10C01", ambulance, HOT))
    assert [verdict_on(content, {"10C01": each})["10C01"] for each in (SICK, WELL, FEW)] == expected


def test_a_verdict_does_not_depend_on_how_the_plan_groups_rows():
    counts = {"12D02": (300, 9), "12D02E": (5000, 0)}
    whole = both("12D02", HOT_ALS, HOT)
    for rules in (whole, whole | both("12D02E", HOT_ALS, HOT)):
        assert verdict_on(plan(rules), counts) == {"12D02": "keep", "12D02E": "lower"}


def test_a_code_with_some_calls_borrows_only_from_its_own_protocol_and_level():
    quiet = {f"26A0{number}": (600, 0) for number in range(1, 5)}
    found = judged({**quiet, "26A05": (90, 0), "26A06": (3, 0), "26C01": (90, 0)})
    last = [found[parse_code(code)] for code in ("26A04", "26A05", "26A06", "26C01")]
    assert [(each.result, each.basis) for each in last] == [
        ("below", "own"),
        ("below", "borrowed"),
        ("too-few", "own"),
        ("too-few", "own"),
    ]
    assert "borrowed from 2,403 calls" in found[parse_code("26A05")].in_words()


@settings(max_examples=40)
@given(st.integers(1, 400), st.integers(1, 30), st.sampled_from(list(PRESETS)))
def test_no_neighbor_clears_a_code_at_the_threshold(calls, percent, preset):
    critical = -(-calls * percent // 100)
    volumes = {
        (Code(26, "A", 1), ""): Tally(calls, critical, calls, 0, calls),
        (Code(26, "A", 2), ""): Tally(90_000, 0, 90_000, 0, 90_000),
        (Code(26, "A", 3), ""): Tally(calls),
    }
    results = [each.result for each in judge_codes(volumes, PRESETS[preset].thresholds).values()]
    assert [result == "below" for result in results] == [False, True, False]


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_under_5_percent_of_lower_verdicts_are_wrong(scenario):
    score = simulate(SCENARIOS[scenario], levels=150)
    assert score.wrong < 0.05 * score.cleared
    # Borrowing is worth having only if it clears many more codes.
    assert score.borrowed > score.cleared / 3


def test_unrecorded_calls_are_said_beside_the_rate():
    [judgment] = judge_codes(
        {(Code(26, "A", 1), ""): Tally(900, 5, 100)}, DEFAULT_THRESHOLDS
    ).values()
    assert judgment.in_words().endswith("not recorded on 800 more")


def test_under_triage_is_first_in_the_checks_and_its_button_drafts_the_upgrade(county, signed_in):
    a_year_of(county, "17A1,1000,50", "17A1G,1000,0", "10A1,1000,200", "10D1,1000,200")
    assert [str(each.code) for each in under_triage(county.system)] == ["10A01", "17A01"]
    findings = run("check_plan", "county")
    assert [(each["check"], each["codes"]) for each in findings[:2]] == [
        ("under-triage", ["10A01"]),
        ("under-triage", ["17A01"]),
    ]
    client = signed_in(county.director)
    assert 'name="row" value="17A01"' in client.get("/s/county/checks/").text
    for _ in range(2):
        client.post("/s/county/calls/evidence/upgrade/", {"row": "17A01"})
    proposal = county.system.proposals.get(status="draft")
    assert changed_answers(proposal, ["17A01", "17A01G", "17A01P", "10A01"]) == {
        "17A01": "Hot, ALS"
    }
    assert "50 of 1,000 calls" in proposal.rationale
    assert "under-triage" in [finding.check for finding in review(proposal).cleared]
    county.publish(county.approved({cell("10A01"): HOT_ALS}))
    assert [str(each.code) for each in under_triage(county.system)] == ["17A01"]


def test_an_accepted_under_triage_holds_until_the_rate_is_far_higher(county):
    first = a_year_of(county, "17A1,1000,21")
    report = report_on_plan(county.system, Plan.objects.in_force(county.system))
    accept_findings(by=county.director, findings=report.open[:1], reason="Reviewed the charts")
    for critical, is_open in ((21, False), (25, False), (90, True)):
        county.system.call_uploads.filter(pk__gte=first.pk).delete()
        a_year_of(county, f"17A1,1000,{critical}")
        assert bool(open_under_triage(county.system)) == is_open


def test_an_upgrade_is_drafted_only_on_evidence(county):
    a_year_of(county, "17A1,1000,0")
    with pytest.raises(OutOfDate):
        draft_upgrade(by=county.staff, codes=["17A01"])


def test_lowering_reaches_no_suffix_but_the_cleared_one(county):
    a_year_of(county, "17D1,2000,0", "17D1G,300,9", "10C1,2000,0")
    options = {"priority": "Cold", "care": "BLS", "first_response": False}
    proposal = draft_cold(by=county.staff, labels={"17D01"}, **options)
    assert changed_answers(proposal, ["17D01", "17D01G", "17D01P", "10C01"]) == {
        "17D01": "Cold, BLS"
    }


@pytest.mark.parametrize("marked", ["17D1G", "17D01", "17D"])
def test_a_code_that_is_never_to_be_lowered(county, signed_in, marked):
    a_year_of(county, "17D1G,2000,0", "10C1,2000,0")
    with pytest.raises(NotAllowed):
        mark_never_lowered(by=county.staff, code=marked, reason="Ours")
    client, url = signed_in(county.director), "/s/county/calls/evidence/never-lower/"
    client.post(url, {"code": marked, "reason": "Long falls"})

    def verdicts_shown():
        return {row["code"]: row["verdict"] for row in figures(client, "evidence")}

    assert verdicts_shown() == {"10C01": "lower", "17D01G": "keep"}
    with pytest.raises(OutOfDate):
        draft_cold(by=county.staff, labels={"17D01G"}, priority="Cold", first_response=True)
    new = review(county.draft({cell("17D01G"): COLD_BLS})).new
    [warning] = [finding for finding in new if finding.check == "evidence-downgrade"]
    assert "never to be lowered: “Long falls”" in warning.message
    client.post(url, {"unmark": county.system.never_lowered.get().key})
    assert verdicts_shown()["17D01G"] == "lower"


def test_a_mark_warns_even_where_the_calls_warning_was_accepted(county):
    a_year_of(county, "10C1,1000,30")
    proposal = county.draft({cell("10C01"): COLD_BLS})
    accept_findings(by=county.director, findings=review(proposal).new, reason="Accepted")
    mark_never_lowered(by=county.director, code="10C01", reason="Hearts")
    assert [finding.check for finding in review(proposal).new] == ["evidence-downgrade"]


def test_a_mark_from_another_edition_is_pointed_out(county, signed_in):
    a_year_of(county, "10C1,2000,0")
    mark_never_lowered(by=county.director, code="10C01", reason="Hearts")
    client, url = signed_in(county.director), "/s/county/calls/evidence/"
    county.system.never_lowered.update(edition="v0")
    assert "10C01 was marked as never to be lowered in another edition" in words_on(client, url)
    mark_never_lowered(by=county.director, code="10C01", reason="Hearts still")
    assert "another edition" not in words_on(client, url)


def test_units_and_cads_name_change_with_the_response():
    medic = Response("Hot", ("ALS",), units=(Unit(1, ("Medic",)),), cad_plan="A1")
    basic = Response("Cold", ("BLS",), units=(Unit(1, ("Basic",)),), cad_plan="B2")
    content = plan(both("10D01", medic, HOT) | both("10A01", basic, HOT))
    worst, mild = cell("10D01"), cell("10A01")
    assert raised_cells(content, [mild.target], ["Cold", "Hot"]) == {mild: medic}
    assert lowered_cells(content, [worst.target], "ambulance", "Cold", "BLS") == {worst: basic}
    # CAD has no plan for a cold medic, and the hot one's name must not stay on it.
    [cold_medic] = lowered_cells(content, [worst.target], "ambulance", "Cold", "").values()
    assert (cold_medic.units, cold_medic.cad_plan) == (medic.units, None)
