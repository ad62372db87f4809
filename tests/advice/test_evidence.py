import pytest

from plans.actions.evidence import draft_cold, set_thresholds
from plans.domain.calls.counts import Tally
from plans.domain.calls.evidence import PRESETS, Rate, judge, weigh
from plans.domain.codes import parse_code
from plans.domain.errors import NotAllowed, OutOfDate, RuncardError
from plans.domain.responses import Response
from plans.models.calls import thresholds_of
from plans.queries.draft_content import proposal_contents
from tests.advice.calls import a_year_of
from tests.advice.plans import both, plan
from tests.advice.test_accepting import review
from tests.county import COLD_BLS, HOT, HOT_ALS, NOBODY, cell

VITHALANI, LEVY = PRESETS["vithalani"].thresholds, PRESETS["levy"].thresholds


@pytest.mark.parametrize("rate", [Rate(0, 20), Rate(1, 29), Rate(81, 263), Rate(7, 7)])
def test_the_interval_ends_where_the_score_test_just_rejects(rate):
    low, high = rate.interval
    assert low <= rate.percent <= high + 1e-9 and high - low > 1
    for p in (low / 100, high / 100):
        distance = (rate.events / rate.calls - p) ** 2
        assert distance == pytest.approx(1.96**2 * p * (1 - p) / rate.calls, abs=1e-5)


@pytest.mark.parametrize(
    ("limits", "calls", "interventions", "outcomes", "verdict"),
    [
        (VITHALANI, 1000, 10, 0, "above"),
        (VITHALANI, 1000, 9, 0, "too-few"),
        (VITHALANI, 1000, 2, 90, "below"),
        (VITHALANI, 380, 0, 0, "too-few"),
        (VITHALANI, 381, 0, 0, "below"),
        (VITHALANI, 50, 1, 0, "too-few"),
        (VITHALANI, 5, 5, 0, "above"),
        (LEVY, 119, 0, 0, "too-few"),
        (LEVY, 120, 1, 5, "below"),
        (LEVY, 120, 1, 6, "between"),
        (LEVY, 200, 2, 0, "between"),
        (LEVY, 200, 20, 20, "between"),
        (LEVY, 200, 0, 21, "above"),
        (LEVY, 200, 21, 0, "above"),
    ],
)
def test_verdicts(limits, calls, interventions, outcomes, verdict):
    assert judge(Tally(calls, interventions, calls, outcomes, calls), limits) == verdict


def test_calls_whose_outcome_is_unknown_are_no_evidence():
    assert judge(Tally(5000), VITHALANI) == "too-few"
    assert judge(Tally(5000, 0, 5000), LEVY) == "too-few"


def test_a_level_is_judged_whole_but_does_not_hide_a_critical_determinant():
    content = plan({k: v for n in "123" for k, v in both(f"10C0{n}", HOT_ALS, HOT).items()})
    counts = {"10C01": (5000, 0), "10C02": (10, 0), "10C03": (10, 8)}
    volumes = {(parse_code(c), ""): Tally(n, k, n, 0, n) for c, (n, k) in counts.items()}
    assert [each.verdict for each in weigh(content, volumes, LEVY)] == ["below", "below", "above"]


@pytest.mark.parametrize(
    ("values", "warned"),
    [
        ({cell("10C01"): COLD_BLS}, [("ambulance", ["10C01"])]),
        ({cell("10C01", zone="urban"): Response("Hot", ("BLS",))}, [("ambulance", ["10C01"])]),
        ({cell("10C01", "SOUTH"): NOBODY}, [("SOUTH", ["10C01"])]),
        ({cell("17D01G"): COLD_BLS}, [("ambulance", ["17D01G"])]),
        ({cell("10C01", "NORTH"): None}, []),
        ({cell("10D01"): COLD_BLS}, []),
    ],
)
def test_a_review_warns_of_a_downgrade_above_the_threshold(county, values, warned):
    a_year_of(county, "10C1,1000,30", "17D1G,1000,30", "10D1,1000,2")
    new = [f for f in review(county.draft(values)).new if f.check == "evidence-downgrade"]
    assert [(f.responder, f.labels) for f in new] == warned
    assert all("30 of 1,000 calls (3.00%, 95% interval 2.11 to 4.25%)" in f.message for f in new)


def test_drafting_changes_only_the_priority_and_only_where_it_is_hot(county):
    county.publish(county.approved({cell("10C01", zone="urban"): Response("Cold", ("BLS",))}))
    a_year_of(county, "10C1,2000,2", "17A2P,2000,0")
    proposal = draft_cold(
        by=county.staff, labels={"10C01", "17A02 P"}, priority="Cold", first_response=True
    )
    assert {(e.change.key, e.change.after.label) for e in proposal.entries()} == {
        ("ambulance|rural|10C01", "Cold, ALS"),
        ("first-response||10C01", "Cold"),
        ("ambulance||17A02P", "Cold, ALS"),
    }
    assert (proposal.status, "2 of 2,000 calls" in proposal.rationale) == ("draft", True)
    _, after = proposal_contents(proposal)
    assert after.resolve(parse_code("10C01"), "urban")["ambulance"].response == COLD_BLS


@pytest.mark.parametrize(
    ("labels", "priority", "error"),
    [
        ({"10D01"}, "Cold", OutOfDate),
        ({"10C01"}, "Not sent", RuncardError),
        (set(), "Cold", RuncardError),
    ],
)
def test_nothing_is_drafted_that_the_evidence_does_not_allow(county, labels, priority, error):
    a_year_of(county, "10C1,2000,2", "10D1,2000,200")
    with pytest.raises(error):
        draft_cold(by=county.staff, labels=labels, priority=priority, first_response=False)
    assert county.system.proposals.count() == 1


def test_thresholds_are_the_directors_and_are_recorded(county, signed_in):
    url = "/s/county/calls/thresholds/"
    with pytest.raises(NotAllowed):
        set_thresholds(by=county.staff, thresholds=LEVY)
    client = signed_in(county.director)
    client.post(url, {"preset": "levy"})
    for bad in ({"intervention_limit": 0}, {"min_calls": 0}, {"upper_limit": 0.5}):
        page = client.post(url, {"min_calls": 50, "intervention_limit": 2, **bad})
        assert "note error" in page.text
    assert thresholds_of(county.system) == LEVY
    assert county.system.events.filter(action="evidence.thresholds").count() == 1
