import pytest

from plans.actions import decisions, systems
from plans.actions.retired_districts import draft_district_removal
from plans.domain.errors import NotAllowed, RuncardError
from plans.queries.check_report import report_on, report_on_plan
from plans.queries.draft_content import proposal_contents
from tests.county import HOT, ahead, cell


def retire(county, code):
    agency = county.system.agencies.get(code=code)
    systems.save_agency(by=county.staff, code=code, name=agency.name, kind="fire", active=False)


def still_sent(findings):
    return [finding.responder for finding in findings if finding.check == "retired-district"]


def test_a_retired_district_is_named_until_its_drafted_removal_is_published(county):
    plan = county.publish(county.approved({cell("17A01", "SOUTH"): HOT}))
    assert still_sent(report_on_plan(county.system, plan).open) == []
    retire(county, "SOUTH")
    assert still_sent(report_on_plan(county.system, plan).open) == ["SOUTH"]

    proposal = draft_district_removal(by=county.staff, code="SOUTH")
    before, after = proposal_contents(proposal)
    assert still_sent(report_on(county.system, after, before, proposal).cleared) == ["SOUTH"]
    approved = county.approve(decisions.submit(by=county.staff, proposal=proposal))
    plan = county.publish(approved, at=ahead(3))
    assert list(plan.content.agencies) == ["NORTH"]
    assert still_sent(report_on_plan(county.system, plan).open) == []


def test_only_staff_draft_it_and_only_for_a_retired_district(county):
    with pytest.raises(RuncardError, match="not a retired fire district"):
        draft_district_removal(by=county.staff, code="SOUTH")
    retire(county, "SOUTH")
    with pytest.raises(NotAllowed):
        draft_district_removal(by=county.district, code="SOUTH")
