from datetime import datetime, timedelta

import pytest
import time_machine

from plans.actions.code_lists import merge_code_list
from plans.actions.decisions import submit
from plans.actions.deviations import keep_deviations
from plans.actions.drafts import edit_cells
from plans.actions.findings import accept_findings
from plans.actions.surges import prepare_surge
from plans.domain.errors import NotAllowed, RuncardError
from plans.domain.responses import Response
from plans.models import Plan
from plans.models.deviations import moved_deviations, situation_of
from plans.queries.check_report import report_on, report_on_plan
from plans.queries.draft_content import base_content, proposal_contents
from plans.views.advice.marks import findings_by_code
from tests.county import COLD, COLD_BLS, HOT, HOT_ALS, ahead, cell, make_county
from tests.orders.test_cells import order
from tests.upgrades.editions import approved, code_list, started

CHECKS = "/s/county/checks/"


def review(proposal):
    before, after = proposal_contents(proposal)
    return report_on(proposal.system, after, before, proposal)


def names(findings):
    return [(finding.check, *finding.labels) for finding in findings]


def latest(county, check):
    report = report_on(county.system, base_content(county.system))
    return [finding for finding in report.open if finding.check == check]


def test_a_review_tells_new_from_old_and_from_put_right(county):
    report = review(county.draft({cell("17A01"): HOT_ALS, cell("17A03"): COLD_BLS}))
    assert names(report.new) == [("low-acuity-hot", "17A01"), ("gap", "17A03")]
    assert ("low-acuity-hot", "17A02P") in names(report.standing)
    assert names(review(county.draft({cell("17A02P"): COLD_BLS})).cleared) == [
        ("low-acuity-hot", "17A02P")
    ]


def test_an_acceptance_follows_its_proposal_into_the_plan_and_is_recorded(county):
    proposal = county.submitted({cell("17A01"): HOT_ALS})
    new = review(proposal).new
    for expected in (1, 0):
        assert accept_findings(by=county.director, findings=new, reason="Far") == expected
    county.publish(county.approve(proposal))
    assert names(latest(county, "low-acuity-hot")) == [("low-acuity-hot", "17A02P")]
    event = county.system.events.get(action="findings.accepted")
    assert (event.reason, event.targets, event.actor) == ("Far", "|17A01|", county.director.user)


def test_an_acceptance_holds_until_those_cells_change_even_if_they_change_back(county):
    accept_findings(by=county.director, findings=latest(county, "low-acuity-hot"), reason="Parks")
    county.publish(county.approved({cell("10A01"): Response("Cold", ("ALS",))}))
    assert latest(county, "low-acuity-hot") == []
    assert "17A02P" not in map(str, findings_by_code(county.system, base_content(county.system)))
    for day, value in enumerate([Response("Hot", ("BLS",)), HOT_ALS], 2):
        county.publish(county.approved({cell("17A02P"): value}), at=ahead(day))
        assert len(latest(county, "low-acuity-hot")) == 1


def test_an_acceptance_is_one_systems_own(county):
    other = make_county("other")
    accept_findings(by=county.director, findings=latest(county, "gap"), reason="Known")
    assert (len(latest(county, "gap")), len(latest(other, "gap"))) == (0, 1)


def test_only_a_director_accepts_and_only_with_a_reason(county):
    findings = latest(county, "gap")
    with pytest.raises(NotAllowed):
        accept_findings(by=county.staff, findings=findings, reason="Fine")
    with pytest.raises(RuncardError, match="reason"):
        accept_findings(by=county.director, findings=findings, reason="  ")
    assert not county.system.acceptances.exists()


def test_a_collision_is_an_error_that_cannot_be_accepted(county):
    county.approved({cell("10A01"): Response("Cold", ("ALS",))})
    errors = review(county.submitted({cell("10A01"): COLD})).errors
    assert names(errors) == [("collision", "10A01")]
    with pytest.raises(RuncardError, match="cannot be accepted"):
        accept_findings(by=county.director, findings=errors, reason="Fine")


def test_a_deviation_whose_base_changed_shows_until_its_district_keeps_it(county):
    county.publish(county.approved({cell("10C01", "first-response"): COLD}))
    [finding] = latest(county, "deviation-base-changed")
    assert finding.message == "NORTH has “Not sent”. The standard was “Hot” and is now “Cold”."
    moved = moved_deviations(county.system, base_content(county.system))
    keep_deviations(by=county.district, situations=[situation_of(each) for each in moved])
    assert latest(county, "deviation-base-changed") == []


def test_a_deviation_that_the_standard_catches_up_with_is_reported_once(county):
    report = review(county.draft({cell("10A01", "first-response"): HOT}))
    assert [f.check for f in report.new if f.responder == "SOUTH"] == ["redundant-deviation"]


@pytest.mark.parametrize(("days", "overdue"), [(0, False), (1, True)])
def test_the_review_date_passes_in_the_systems_own_time_zone(county, days, overdue):
    plan = Plan.objects.in_force(county.system)
    late = datetime(2099, 1, 1, 23, tzinfo=county.system.tz) + timedelta(days=days)
    with time_machine.travel(late):
        checks = [finding.check for finding in report_on_plan(county.system, plan).open]
    assert ("review-overdue" in checks) == overdue


def test_accepting_on_the_page(county, signed_in):
    client, keys = signed_in(county.director), [f.key for f in latest(county, "gap")]
    page = client.post(f"{CHECKS}accept/", {"finding": keys, "reason": "<b>Rare"}, follow=True)
    assert "Accepted 1 warning." in page.text
    assert "“&lt;b&gt;Rare”" in page.text


def test_cells_that_changed_since_the_page_are_not_accepted_and_the_reason_survives(
    county, signed_in
):
    proposal = county.draft({cell("17A01"): HOT_ALS})
    keys = [finding.key for finding in review(proposal).new]
    from_now_on = {cell("17A01"): Response("Hot", ("BLS",))}
    edit_cells(by=county.staff, proposal=proposal, values=from_now_on)
    page = signed_in(county.director).post(
        f"{CHECKS}accept/?draft={proposal.number}", {"finding": keys, "reason": "Long words"}
    )
    assert page.status_code == 409
    assert 'value="Long words"' in page.text
    assert not county.system.acceptances.exists()


def test_a_drafts_findings_are_as_private_as_the_draft(county, signed_in):
    url = f"{CHECKS}?draft={county.draft({cell('17A01'): HOT_ALS}).number}"
    assert signed_in(county.district).get(url).status_code == 404
    assert "New in this proposal" in signed_in(county.staff).get(url).text


@pytest.mark.parametrize("query", ["draft=x", "plan=99", "plan=²", "draft=" + "9" * 30])
def test_a_bad_address_is_not_found(county, signed_in, query):
    assert signed_in(county.staff).get(f"{CHECKS}?{query}").status_code == 404


def test_an_upgrade_with_an_undecided_code_is_an_error(county):
    proposal = approved(county, started(county))
    assert review(proposal).errors == []
    merge_code_list(by=county.staff, codes=code_list("v2", {"17E01": "New"}), reason="Erratum")
    assert names(review(proposal).errors) == [("undecided-upgrade",)]


def test_a_long_list_is_cut_and_leads_to_the_rest(county, signed_in):
    descriptors = {f"40A{n:02}": f"Thing {n}:" for n in range(1, 21)}
    merge_code_list(by=county.staff, codes=code_list("v1", descriptors), reason="More")
    client, query = signed_in(county.director), f"?draft={county.draft().number}"
    assert "And 5 more" in client.get(CHECKS + query).text
    assert client.get(f"{CHECKS}all/descriptor/{query}").text.count('name="finding"') == 20
    assert client.get(f"{CHECKS}all/nothing/").status_code == 404


def test_a_prepared_surge_collides_with_nothing(county):
    asked = order("no-lights", "10C", with_deviations=True)
    surge = prepare_surge(by=county.staff, order=asked, hours=6, rationale="No ambulance is free")
    county.approve(submit(by=county.staff, proposal=surge))
    regular = county.approved({cell("10C01"): Response("Hot", ("BLS",))})
    assert (review(surge).errors, review(regular).errors) == ([], [])
