import pytest

from plans.actions import decisions, systems
from plans.domain.errors import NotAllowed, RuncardError
from tests.county import COLD_BLS, cell


@pytest.fixture
def provider(county):
    systems.save_agency(by=county.staff, code="AMB", name="County Ambulance", kind="ambulance")
    return county.add_member("provider", "AMB")


def test_a_provider_acts_for_an_ambulance_agency(county):
    with pytest.raises(RuncardError, match="Choose the Ambulance provider"):
        county.add_member("provider", "NORTH")


def test_a_provider_reads_and_comments_but_drafts_nothing(county, provider, signed_in):
    draft = county.draft({cell("17A01"): COLD_BLS, cell("10D01"): COLD_BLS})
    browser = signed_in(provider)
    assert browser.get(draft.get_absolute_url()).status_code == 404
    proposal = decisions.submit(by=county.staff, proposal=draft)
    decisions.add_comment(by=provider, proposal=proposal, text="We have two BLS units")
    assert "We have two BLS units" in browser.get(proposal.get_absolute_url()).text
    assert browser.get("/s/county/").status_code == 200
    with pytest.raises(NotAllowed):
        county.draft({cell("10D01"): COLD_BLS}, by=provider)


def test_a_provider_is_told_what_changes_for_the_ambulance(county, provider):
    county.publish(county.approved({cell("10D01"): COLD_BLS}))
    assert "What changes for the ambulance:\n10D01" in provider.notices.first().body
