"""From draft to approval: design rules that must hold."""

from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone

from agencies.models import Agency
from plans.actions import decisions, drafts, systems
from plans.actions.publishing import Publication, publish
from plans.domain.drafting.changes import ConflictError
from plans.domain.drafting.edit_tokens import Snapshots, setting_snapshot
from plans.domain.errors import NotAllowed, OutOfDate, RuncardError
from plans.domain.responses import Response
from plans.models import Assignment, Determinant, Override, Proposal, Protocol, Setting, Suffix
from plans.queries.draft_content import base_content
from tests.county import (
    COLD,
    COLD_BLS,
    HOT,
    HOT_ALS,
    NOBODY,
    REVIEW,
    ahead,
    cell,
    make_county,
)

GO_COLD = {cell("17A02P"): COLD_BLS}


def changes(proposal):
    return {entry.change.key: entry.change[1:] for entry in proposal.entries()}


def test_a_change_remembers_what_it_replaces_and_setting_it_back_undoes_it(county):
    draft = drafts.edit_cells(by=county.staff, values=GO_COLD)
    assert changes(draft) == {"ambulance||17A02P": (HOT_ALS, COLD_BLS)}
    assert drafts.edit_cells(by=county.staff, values={cell("17A02P"): HOT_ALS}) == draft
    assert changes(draft) == {}
    assert Assignment.objects.get(proposal=draft).undone


def test_a_save_that_changes_nothing_starts_no_draft(county):
    assert drafts.edit_cells(by=county.staff, values={cell("17A02G"): COLD_BLS}) is None


def test_an_override_equal_to_first_response_is_not_stored_and_drops_the_old_one(county):
    values = {cell("10D01", "NORTH"): HOT, cell("10C01", "NORTH"): HOT}
    assert changes(county.draft(values, by=county.district)) == {"NORTH||10C01": (NOBODY, None)}


def test_follow_is_stored_only_as_an_exception_to_a_broader_override(county):
    values = {cell(key, "NORTH"): "follow" for key in ("17A01", "10D01")}
    draft = county.draft({cell("17A", "NORTH"): HOT, **values}, by=county.district)
    assert changes(draft) == {"NORTH||17A": (None, HOT), "NORTH||17A01": (None, "follow")}


@pytest.mark.parametrize(
    ("place", "value", "cause"),
    [
        (cell("10D01"), Response("Lukewarm"), "Unknown priority “Lukewarm”"),
        (cell("10D01"), Response("Hot", ("CCT",)), "Unknown level of care"),
        (cell("10D01"), Response("Not sent", only_if="extended ETA"), "sends nobody"),
        (cell("10D01"), Response("Hot", note="a\x00b"), "control character"),
        (cell("10D01"), "follow", "Only a fire agency"),
        (cell("10D01", "CAD"), HOT, "Unknown responder"),
        (cell("10D01", zone="moon"), HOT, "Unknown zone"),
        (cell("#MEDLE"), HOT, "not in the code list"),
    ],
)
def test_one_bad_cell_saves_nothing_and_is_named(county, place, value, cause):
    with pytest.raises(RuncardError, match=cause) as caught:
        drafts.edit_cells(by=county.staff, values={**GO_COLD, place: value})
    assert str(place) in str(caught.value)
    assert Proposal.objects.count() == 1


def test_a_second_tab_cannot_overwrite_the_first(county):
    content = base_content(county.system)
    seen = [Snapshots(content).token(cell(key).target) for key in ("17A02", "10D01")]
    draft = drafts.edit_cells(by=county.staff, values=GO_COLD, edit_tokens=seen)
    with pytest.raises(OutOfDate, match="17A02 changed"):
        drafts.edit_cells(by=county.staff, values={cell("17A02P"): NOBODY}, edit_tokens=seen)
    drafts.edit_cells(by=county.staff, values={cell("10D01"): COLD_BLS}, edit_tokens=seen)
    assert [after for _, after in changes(draft).values()] == [COLD_BLS, COLD_BLS]

    seen = [setting_snapshot(content, "policy")]
    drafts.edit_settings(by=county.staff, values={"policy": {"text": "One"}}, edit_tokens=seen)
    with pytest.raises(OutOfDate):
        drafts.edit_settings(by=county.staff, values={"policy": {"text": "Two"}}, edit_tokens=seen)


def test_submission_needs_a_reason_and_a_change(county):
    with pytest.raises(RuncardError, match="reason"):
        county.submitted(GO_COLD, rationale=" ")
    with pytest.raises(RuncardError, match="changes nothing"):
        county.submitted({})


def test_approval_covers_exactly_what_the_approver_saw(county):
    proposal = county.submitted(GO_COLD)
    seen = proposal.digest()
    drafts.edit_cells(by=county.staff, proposal=proposal, values={cell("10D01"): NOBODY})
    with pytest.raises(OutOfDate, match="now a draft"):
        decisions.approve(by=county.director, proposal=proposal, expected_digest=seen)
    decisions.submit(by=county.staff, proposal=proposal)
    with pytest.raises(OutOfDate, match="changed since you opened"):
        decisions.approve(by=county.director, proposal=proposal, expected_digest=seen)


@pytest.mark.parametrize(
    "edit",
    [
        lambda **p: drafts.edit_cells(**p, values={cell("17A02P"): NOBODY}),
        lambda **p: drafts.edit_settings(**p, values={"standing:urban": True}),
        lambda **p: drafts.describe_proposal(**p, title="17A02P", rationale="Another reason"),
        lambda **p: drafts.attach_letter(**p, name="letter.pdf", content=b"%PDF"),
        lambda **p: drafts.undo_changes(**p, keys=["ambulance||17A02P"]),
    ],
)
def test_an_edit_after_approval_needs_a_new_submission(county, edit):
    proposal = county.approved(GO_COLD)
    edit(by=county.staff, proposal=proposal)
    proposal.refresh_from_db()
    assert (proposal.status, proposal.approval) == ("draft", None)
    with pytest.raises(OutOfDate):
        county.publish(proposal)


def test_a_save_that_changes_nothing_resets_nothing(county):
    proposal = county.approved(GO_COLD)
    events = county.system.events.count()
    same = {"by": county.staff, "proposal": proposal}
    drafts.edit_cells(**same, values=GO_COLD)
    drafts.edit_settings(**same, values={"default_zone": "rural"})
    drafts.describe_proposal(**same, title=proposal.title, rationale="Because\r\n")
    drafts.bring_up_to_date(**same)
    proposal.refresh_from_db()
    assert (proposal.status, county.system.events.count()) == ("approved", events)


def test_a_row_altered_behind_the_approval_is_not_published(county):
    proposal = county.approved(GO_COLD)
    proposal.assignments.update(key="ambulance||10D01")
    with pytest.raises(RuncardError, match="not what was approved"):
        county.publish(proposal)


def test_a_stale_before_stops_with_both_values_until_brought_up_to_date(county):
    late = county.approved({cell("17A02P"): NOBODY})
    waiting = county.submitted({cell("17A02P"): COLD})
    county.publish(county.approved(GO_COLD))
    both = "replaces “Hot, ALS” with “Not sent”, but the plan now says “Cold, BLS”"
    with pytest.raises(ConflictError, match=both):
        county.publish(late, at=ahead(2))
    with pytest.raises(ConflictError):
        county.approve(waiting)
    drafts.bring_up_to_date(by=county.staff, proposal=late)
    assert changes(late) == {"ambulance||17A02P": (COLD_BLS, NOBODY)}
    county.publish(county.approve(decisions.submit(by=county.staff, proposal=late)), at=ahead(2))
    assert county.answer("17A02P", at=ahead(3)).response == NOBODY


def test_colliding_proposals_stop_with_both_values(county):
    one, other = county.approved(GO_COLD), county.approved({cell("17A02P"): NOBODY})
    with pytest.raises(ConflictError, match="proposal 2 says “Cold, BLS” and proposal 3 says “Not"):
        county.publish(one, other)
    assert county.system.plans.count() == 1


@pytest.mark.parametrize("role", ["staff", "district", "dispatch", "vendor", "reviewer"])
def test_only_a_director_approves_and_publishes(county, role):
    member, proposal = getattr(county, role), county.submitted(GO_COLD)
    with pytest.raises(NotAllowed):
        decisions.approve(by=member, proposal=proposal, expected_digest=proposal.digest())
    publication = Publication(
        proposals=[county.approve(proposal)], effective_from=ahead(1), review_date=REVIEW
    )
    with pytest.raises(NotAllowed):
        publish(by=member, publication=publication)


def test_another_systems_director_can_do_nothing(county):
    other, proposal = make_county("other"), county.submitted(GO_COLD)
    with pytest.raises(NotAllowed):
        other.approve(proposal)
    with pytest.raises(NotAllowed):
        other.publish(county.approve(proposal))


def test_a_deactivated_member_is_stopped_at_once(county):
    systems.save_member(by=county.director, user=county.staff.user, role="staff", active=False)
    with pytest.raises(NotAllowed, match="no longer"):
        county.draft(GO_COLD)


def test_approving_ones_own_proposal_is_recorded_as_such(county):
    assert county.approved(GO_COLD, by=county.director).approval.self_approved
    assert not county.approved(GO_COLD).approval.self_approved


def test_a_second_person_must_be_someone_who_did_not_work_on_it(county):
    systems.change_settings(by=county.director, second_person=True)
    proposal = county.draft(GO_COLD)
    drafts.edit_cells(by=county.director, proposal=proposal, values={cell("10A01"): NOBODY})
    proposal = decisions.submit(by=county.staff, proposal=proposal)
    with pytest.raises(NotAllowed, match="second person"):
        county.approve(proposal)
    deputy = county.add_member("director", name="deputy")
    assert decisions.approve(
        by=deputy, proposal=proposal, expected_digest=proposal.digest()
    ).approval


@pytest.mark.parametrize("responder", ["ambulance", "first-response", "SOUTH"])
def test_a_district_proposes_only_its_own_overrides(county, responder):
    with pytest.raises(NotAllowed):
        county.draft({cell("17A01", responder): NOBODY}, by=county.district)


def test_a_district_cannot_touch_settings_or_another_sides_proposal(county):
    with pytest.raises(NotAllowed):
        county.draft(by=county.district, settings={"standing:urban": True})
    theirs = county.submitted({cell("17A01", "SOUTH"): HOT}, by=county.other_district)
    for member in (county.district, county.staff):
        with pytest.raises(NotAllowed):
            drafts.undo_changes(by=member, proposal=theirs, keys=["SOUTH||17A01"])


def test_a_filing_is_only_acknowledged_and_joins_the_next_plan_by_itself(county):
    systems.change_settings(by=county.director, district_mode="filing")
    filing = county.submitted({cell("17A01", "NORTH"): HOT}, by=county.district)
    on_it = {"by": county.director, "proposal": filing}
    with pytest.raises(RuncardError, match="acknowledged"):
        decisions.approve(**on_it, expected_digest=filing.digest(), strikes={"NORTH||17A01": "No"})
    county.approve(filing)
    for refuse in (decisions.reject, decisions.return_proposal):
        with pytest.raises(RuncardError, match="acknowledged"):
            refuse(**on_it, comment="No")
    plan = county.publish(county.approved(GO_COLD))
    assert county.answer("17A01", "NORTH", at=ahead(2)).response == HOT
    assert plan.read().approvals[filing.number].filed


def test_a_filing_that_can_no_longer_be_published_can_be_returned(county):
    systems.change_settings(by=county.director, district_mode="filing")
    first, second = (
        county.approved({cell("17A01", "NORTH"): value}, by=county.district)
        for value in (HOT, NOBODY)
    )
    with pytest.raises(ConflictError):
        county.publish()
    decisions.return_proposal(by=county.director, proposal=first, comment="Your later one differs")
    assert county.publish().read().proposals == (second.number,)


def test_a_struck_change_is_left_out_of_the_signature_and_the_plan(county):
    proposal = county.submitted({**GO_COLD, cell("10D01"): COLD_BLS})
    submitted = proposal.digest()
    with pytest.raises(RuncardError, match="reason for striking"):
        county.approve(proposal, strikes={"ambulance||10D01": ""})
    proposal = county.approve(proposal, strikes={"ambulance||10D01": "Too risky"})
    assert proposal.approval.digest == proposal.digest() != submitted
    county.publish(proposal)
    assert county.answer("17A02P", at=ahead(2)).response == COLD_BLS
    assert county.answer("10D01", at=ahead(2)).response == HOT_ALS


def test_strikes_fall_with_the_approval(county):
    proposal = county.submitted({**GO_COLD, cell("10D01"): COLD_BLS})
    county.approve(proposal, strikes={"ambulance||10D01": "Too risky"})
    decisions.return_proposal(by=county.director, proposal=proposal, comment="Again")
    assert [entry.struck for entry in proposal.entries()] == ["", ""]


def test_approval_waits_for_the_comment_period(county):
    proposal = county.submitted(GO_COLD)
    today = timezone.now().astimezone(county.system.tz).date()
    decisions.set_comment_period(by=county.staff, proposal=proposal, closes=today)
    with pytest.raises(RuncardError, match="Comments are open"):
        county.approve(proposal)
    with time_machine.travel(timezone.now() + timedelta(hours=25)):
        assert county.approve(proposal).status == "approved"


@pytest.mark.parametrize("end", [decisions.reject, decisions.withdraw_proposal])
def test_a_rejected_or_withdrawn_proposal_is_kept_and_closed(county, end):
    proposal = end(by=county.director, proposal=county.submitted(GO_COLD), comment="No")
    assert len(proposal.entries()) == 1
    with pytest.raises(OutOfDate):
        decisions.submit(by=county.staff, proposal=proposal)


def test_an_approval_is_withdrawn_only_knowingly_and_by_a_director(county):
    proposal = county.approved(GO_COLD)
    for member, approved in [(county.director, False), (county.staff, True)]:
        with pytest.raises(OutOfDate, match="now approved"):
            decisions.withdraw_proposal(by=member, proposal=proposal, approved=approved)
    gone = decisions.withdraw_proposal(by=county.director, proposal=proposal, approved=True)
    assert gone.status == "withdrawn"


def test_a_priority_in_a_plan_changes_its_mode_only_by_proposal(county):
    with pytest.raises(RuncardError, match="proposed and approved"):
        systems.save_priority(by=county.staff, name="Cold", mode="hot", rank=1)
    county.publish(county.approved(settings={"priority:Cold": "hot"}))
    county.publish(county.approved({cell("10D01"): NOBODY}), at=ahead(2))
    assert [county.answer("10A01", at=ahead(days)).mode for days in (0, 3)] == ["cold", "hot"]


def test_every_governed_row_has_history_with_actor_and_reason(county):
    long_reason = "A reason longer than a hundred characters. " * 5
    proposal = county.submitted({**GO_COLD, cell("17A01", "NORTH"): HOT}, rationale=long_reason)
    drafts.edit_cells(by=county.staff, proposal=proposal, values={cell("17A02P"): NOBODY})
    for model in (Agency, Protocol, Determinant, Suffix, Assignment, Override, Setting, Proposal):
        history = list(model.history.all())
        assert {row.id for row in history} == set(model.objects.values_list("pk", flat=True))
        assert history and all(row.history_user and row.history_change_reason for row in history)
    edited = Assignment.history.filter(proposal=proposal).order_by("history_id")
    assert [("Cold" in row.after, row.history_user) for row in edited] == [
        (True, county.staff.user),
        (False, county.staff.user),
    ]


def test_a_change_and_its_audit_event_stand_or_fall_together(county, monkeypatch):
    def fail(*args, **kwargs):
        raise OSError("disk full")

    proposal = county.approved(GO_COLD)
    monkeypatch.setattr("plans.models.AuditEvent.save", fail)
    with pytest.raises(OSError, match="disk full"):
        county.publish(proposal)
    proposal.refresh_from_db()
    assert (proposal.status, county.system.plans.count()) == ("approved", 1)
