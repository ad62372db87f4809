"""Sequences in which the first release lost a signed answer, or left no way on."""

from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import pytest
from django.core.management import call_command
from django.urls import reverse

from agencies.models import Membership, User
from plans.actions import decisions, drafts, imports, systems, temporary_plans, upgrades
from plans.actions.code_entries import entry_of, save_entries
from plans.actions.code_lists import merge_code_list
from plans.actions.deliveries import confirm_loaded
from plans.actions.publishing import Publication, preview_publication, publish, withdraw_plan
from plans.domain.code_lists import CodeList
from plans.domain.codes import parse_code
from plans.domain.errors import OutOfDate
from plans.domain.responses import Response
from plans.exporting import files
from plans.exporting.exportable import of_plan
from plans.models import Delivery, Plan
from plans.queries.plan_issues import StopError, TemporaryConflictError
from plans.queries.signatures import earlier_strikes
from tests.county import CODES, COLD, COLD_BLS, HOT, HOT_ALS, NOBODY, REVIEW, ahead, cell
from tests.review.pages import Tab
from tests.upgrades.editions import accept_all, started
from tests.workflow.naive import row_for

COLD_AED = replace(COLD_BLS, extras=("AED",))


pytestmark = pytest.mark.usefixtures("clock")


@pytest.fixture
def filing(county):
    systems.change_settings(by=county.director, district_mode="filing")
    return county


@pytest.fixture
def tab(signed_in):
    return lambda member, where="": Tab(signed_in(member), member.system.get_absolute_url() + where)


def changed(county, code, responder="ambulance", **parts):
    return replace(county.answer(code, responder).response, **parts)


def priority_with(county, mode):
    priorities = Plan.objects.in_force(county.system).content.priorities
    return next(name for name, priority in priorities.items() if priority.mode == mode)


def stop_of(step):
    with pytest.raises(StopError) as caught:
        step()
    return caught.value


def test_1_a_reversal_published_ahead_of_the_scheduled_change(san_joaquin):
    county, hot = san_joaquin, san_joaquin.answer("10D01").response
    cold = county.approved({cell("10D01"): replace(hot, priority="NRLS")})
    scheduled = county.publish(cold, at=ahead(30))
    other = changed(county, "17A01", note="Another change")
    back = county.approved({cell("10D01"): hot, cell("17A01"): other})
    stop = stop_of(lambda: county.publish(back))
    assert f"proposal {back.number}, signed last, says “{hot}”" in str(stop)
    county.publish(back, withdraw=[scheduled])
    assert county.answer("10D01", at=ahead(31)).response == hot


def test_2_a_filing_that_takes_back_a_scheduled_opt_out(example):
    county = example("monterey")
    agency = county.district.agency.code
    opt_out = {cell("10D01", agency): Response(priority_with(county, "none"))}
    county.approved(opt_out, by=county.district)
    county.publish(at=ahead(30))
    back = county.approved({cell("10D01", agency): "follow"}, by=county.district)
    urgent = county.approved({cell("17A01"): changed(county, "17A01", note="Now")}, urgent=True)
    assert county.publish(urgent).read().proposals == (urgent.number,)
    for member in (county.district, county.director):
        assert member.notices.filter(
            subject__contains=f"Proposal {back.number}, a district"
        ).exists()
    assert county.publish(at=ahead(30)).read().proposals == (back.number,)
    assert county.answer("10D01", agency, at=ahead(30)).mode == "hot"


@pytest.mark.parametrize(("until", "error"), [(None, StopError), (20, TemporaryConflictError)])
def test_3_a_scheduled_suffix_under_an_urgent_determinant(county, until, error):
    county.publish(
        county.approved({cell("17A01G"): COLD_AED}), at=ahead(10), until=until and ahead(until)
    )
    urgent = county.approved({cell("17A01"): HOT_ALS}, urgent=True)
    with pytest.raises(error, match=r"17A01G.*“Cold, BLS, \+AED”.*“Hot, ALS”"):
        county.publish(urgent)


@pytest.mark.parametrize("together", [True, False])
def test_4_a_note_on_one_code_and_a_change_of_its_level(example, together):
    county = example("robeson")
    level = county.approved({cell("*A"): changed(county, "17A01", priority="Code 3")})
    note = county.approved({cell("17A01"): changed(county, "17A01", note="Lift assist")})
    if not together:
        county.publish(note)
    stop = stop_of(lambda: county.publish(*([note, level] if together else [level]), at=ahead(2)))
    assert "17A01" in str(stop) and "Code 3" in str(stop) and "Code 1" in str(stop)


def test_5_a_deviation_signed_as_more_that_has_become_less(example):
    county = example("wremac")
    content, agency = Plan.objects.in_force(county.system).content, county.district.agency.code
    code = next(str(c) for c in content.codes if content.resolve(c)[agency].mode == "cold")
    with_aed = changed(county, code, agency, extras=("AED",), note="Bring it")
    theirs = county.approved({cell(code, agency): with_aed}, by=county.district)
    hot = Response(priority_with(county, "hot"))
    county.publish(county.approved({cell(code, "first-response"): hot}))
    assert f"the plan now says “{hot}”" in str(stop_of(lambda: county.publish(theirs, at=ahead(2))))


def test_6_withdrawing_what_a_district_came_to_follow(county):
    first = county.publish(county.approved({cell("10A01", "first-response"): COLD}), at=ahead(5))
    south = county.approved({cell("10A01", "SOUTH"): COLD}, by=county.other_district)
    county.publish(south, at=ahead(10))
    asked = {"by": county.director, "plan": first, "reason": "Not yet"}
    stop = stop_of(lambda: withdraw_plan(**asked))
    assert "SOUTH on 10A01: proposal 3 was signed as “Cold”, but it would be “Not sent”" in str(
        stop
    )
    assert county.answer("10A01", "SOUTH", at=ahead(11)).response == COLD
    withdraw_plan(**asked, sign=stop.digest)
    assert county.answer("10A01", "SOUTH", at=ahead(11)).response == NOBODY


def test_7_the_file_and_the_look_up_agree_on_unlisted_codes(example):
    county = example("monterey")
    first = Plan.objects.in_force(county.system)
    edition = county.system.editions.get(name=first.content.code_list.name)
    entry = entry_of(edition.determinants.get(code="26A01"))
    retired = replace(entry, active=False)
    save_entries(by=county.staff, edition=edition, entries=[retired], reason="Retired")
    second = county.publish()
    assert parse_code("26A01") not in second.content.code_list.determinants
    for plan in (first, second):
        table = files.export(of_plan(plan), "csv").data.decode()
        for code in ("01A09", "26A01"):
            assert plan.content.resolve(parse_code(code))["ambulance"].mode == "cold"
            assert row_for(table, code, "ambulance")["mode"] == "cold"


def test_8_a_rejected_import_leaves_nothing_behind(san_joaquin):
    county = san_joaquin
    table = b"code,zone,responder,mode,priority\n09E01,general,SDF,none,No Response\n"
    table += b"10D77,general,ambulance,cold,NRLS\n"
    upload = imports.start_import(by=county.staff, content=table, filename="mistyped.csv")
    proposal = imports.confirm_import(by=county.staff, upload=upload).proposal
    assert "SDF" in proposal.batch().additions.agencies
    drafts.describe_proposal(by=county.staff, proposal=proposal, title="Import", rationale="New")
    decisions.submit(by=county.staff, proposal=proposal)
    decisions.reject(by=county.director, proposal=proposal, comment="Mistyped")
    plan = county.publish(county.approved({cell("17A01"): changed(county, "17A01", note="Else")}))
    exported = files.export(of_plan(plan), "csv").data
    assert b"SDF" not in exported and b"10D77" not in exported


def test_9_a_reissue_keeps_its_own_lists(county):
    first = county.publish(county.approved({cell("17A01"): HOT_ALS}), at=ahead(5))
    county.publish(county.approved({cell("10A01"): HOT_ALS}), at=ahead(10))
    reworded = CodeList("v1", determinants={parse_code("10D01"): "Reworded"})
    merge_code_list(by=county.staff, codes=reworded, reason="Typo", reword=True)
    systems.save_agency(by=county.staff, code="EAST", name="East", kind="fire")
    withdraw_plan(by=county.director, plan=first, reason="Not yet")
    reissue = Plan.objects.in_force(county.system, ahead(11)).content
    assert reissue.code_list.descriptor(parse_code("10D01")) == "Chest, worst"
    assert list(reissue.agencies) == ["NORTH", "SOUTH"]


def test_10_a_strike_outlasts_a_mended_title(county):
    proposal = county.submitted({cell("17A01"): HOT_ALS, cell("10D01"): COLD_BLS})
    county.approve(proposal, strikes={"ambulance||10D01": "Too risky"})
    own = {"by": county.staff, "proposal": proposal}
    drafts.describe_proposal(**own, title="Mended", rationale="Because")
    assert {entry.struck for entry in proposal.entries()} == {"", "Too risky"}
    county.approve(decisions.submit(**own))
    assert [change.key for change in proposal.batch().changes] == ["ambulance||17A01"]
    drafts.edit_cells(**own, values={cell("10D01"): COLD_BLS})
    assert len(proposal.batch().changes) == 2
    assert earlier_strikes(proposal) == {"ambulance||10D01": "Too risky"}


def test_11_a_preview_in_another_time_zone_is_out_of_date(county):
    asked = Publication(
        proposals=[county.approved({cell("17A01"): HOT_ALS})],
        effective_from=datetime.fromisoformat("2027-02-01T09:00"),
        review_date=REVIEW,
    )
    digest = preview_publication(county.system, asked).digest
    systems.change_settings(by=county.staff, time_zone="America/New_York")
    with pytest.raises(OutOfDate):
        publish(by=county.director, publication=asked, expected_digest=digest)


@pytest.mark.parametrize("typed", [None, date(2100, 6, 1)])
def test_12_a_small_change_keeps_an_overdue_review_date(example, clock, tab, typed):
    county = example("monterey")
    due = Plan.objects.in_force(county.system).next_review()
    clock.move_to(datetime(2099, 6, 1, tzinfo=UTC))
    county.approved({cell("17A01"): changed(county, "17A01", note="Small")})
    form = tab(county.director, "publish/")
    assert "The review is overdue" in form.text()
    form.press("Preview", when="now", review_date=typed or due).press("Publish plan 2")
    assert form.values("Preview")["review_date"] == [due.isoformat()]
    assert county.system.plans.get(number=2).review_date == (typed or due)


def test_13_the_filing_of_a_retired_district_holds_nothing_up(example):
    county = example("monterey")
    agency = county.district.agency
    opt_out = {cell("10D01", agency.code): Response(priority_with(county, "none"))}
    filed = county.approved(opt_out, by=county.district)
    systems.save_agency(by=county.staff, code=agency.code, name="Gone", kind="fire", active=False)
    urgent = county.approved({cell("17A01"): changed(county, "17A01", note="Now")}, urgent=True)
    assert county.publish(urgent).read().proposals == (urgent.number,)
    assert decisions.return_proposal(by=county.director, proposal=filed, comment="Retired")


@pytest.mark.parametrize("until", [None, 20])
def test_14_a_retired_word_in_a_coming_plan_holds_nothing_up(county, until):
    with_aed = county.approved({cell("17A01"): COLD_AED})
    county.publish(with_aed, at=ahead(10), until=until and ahead(until))
    systems.save_term(by=county.staff, kind="extra", name="AED", active=False)
    county.publish(county.approved({cell("10A01"): HOT_ALS}, urgent=True))
    assert [county.answer(code, at=ahead(11)).response for code in ("17A01", "10A01")] == [
        COLD_AED,
        HOT_ALS,
    ]


def restored(county, plan, at):
    draft = drafts.restore_plan(by=county.staff, plan=plan)
    drafts.describe_proposal(by=county.staff, proposal=draft, title="Back", rationale="Better")
    return county.publish(county.approve(decisions.submit(by=county.staff, proposal=draft)), at=at)


def test_14_a_plan_from_before_an_agency_was_retired_can_be_restored(county):
    first = county.system.plans.get()
    county.publish(county.approved({cell("10A01", "SOUTH"): "follow"}))
    systems.save_agency(by=county.staff, code="SOUTH", name="South", kind="fire", active=False)
    assert "SOUTH" not in county.publish(at=ahead(2)).content.agencies
    restored(county, first, ahead(3))
    assert county.answer("10A01", "SOUTH", at=ahead(4)).response == HOT


def test_15_a_filing_acknowledged_after_an_upgrade_was_approved(filing, tab):
    upgrade = started(filing)
    accept_all(filing, upgrade)
    proposal = upgrades.draft_upgrade(by=filing.staff, upgrade=upgrade)
    proposal = filing.approve(decisions.submit(by=filing.staff, proposal=proposal))
    filed = filing.approved({cell("17A01", "NORTH"): HOT}, by=filing.district)
    preview = tab(filing.director, "publish/").press("Preview", when="now")
    page = preview.follow(f"Proposal {filed.number}")
    assert any(button.startswith("Return") for button in page.buttons)
    assert filing.publish(proposal).read().proposals == (proposal.number,)
    assert decisions.return_proposal(by=filing.director, proposal=filed, comment="New edition")


def test_16_a_running_temporary_plan_is_amended_in_one_step(county, clock):
    surge = county.approved({cell("17A01"): NOBODY, cell("17A02"): NOBODY})
    plan = county.publish(surge, at=ahead(1), until=ahead(9))
    clock.shift(timedelta(days=2))
    values = {cell("17A01"): COLD_BLS, cell("10A01"): NOBODY}
    temporary_plans.amend_temporary(by=county.director, plan=plan, values=values, reason="Easing")
    codes = ("17A01", "17A02", "10A01")
    assert [county.answer(code, at=ahead(1)).mode for code in codes] == ["cold", "none", "none"]
    assert [county.answer(code, at=ahead(7)).mode for code in codes] == ["cold"] * 3


def test_17_ending_a_surge_early_asks_the_vendor_for_nothing_that_it_holds(san_joaquin, clock):
    county, vendor = san_joaquin, san_joaquin.vendor
    later = county.approved({cell("17A01"): changed(county, "17A01", note="Later")})
    scheduled = county.publish(later, at=ahead(10))
    for delivery in Delivery.objects.filter(agency=vendor.agency):
        confirm_loaded(by=vendor, delivery=delivery)
    surge = county.approved({cell("26A01"): changed(county, "26A01", note="Surge")}, urgent=True)
    plan = county.publish(surge, at=ahead(1), until=ahead(20))
    clock.shift(timedelta(days=2))
    temporary_plans.end_temporary(by=county.director, plan=plan)
    assert Plan.objects.in_force(county.system, ahead(9)) == scheduled
    assert f"{scheduled} will not start" not in vendor.notices.first().body
    coming = Delivery.objects.filter(agency=vendor.agency, cancelled=False, starts_at__gt=ahead(1))
    assert [(each.plan, each.is_loaded) for each in coming] == [(scheduled, True)]


def test_18_the_only_director_leaves(county, tab, client):
    user = county.director.user
    client.force_login(User.objects.create_superuser("operator@example.org", name="Operator"))
    page = client.get(reverse("admin:agencies_user_change", args=[user.pk]))
    assert "only medical director" in page.text
    User.objects.filter(pk=user.pk).update(is_active=False)
    assert "no medical director" in tab(county.staff).text()
    call_command("appoint_director", "county", county.reviewer.user.email, "--reason", "Left")
    assert "no medical director" not in tab(county.staff).text()
    county.director = Membership.objects.current().get(role="director")
    assert county.publish(county.approved({cell("17A01"): HOT_ALS})).number == 2


def test_19_a_district_is_told_what_a_restored_plan_changes_for_it(filing):
    first = filing.system.plans.get()
    filing.approved({cell("17A01", "NORTH"): HOT}, by=filing.district)
    filing.publish()
    restored(filing, first, ahead(2))
    told = [member.notices.first().body for member in (filing.district, filing.other_district)]
    assert "17A01: Hot (lights and siren) becomes Cold (no lights or siren)." in told[0]
    assert "Nothing changes for SOUTH." in told[1]


def test_20_a_retired_district_is_named_by_a_check_that_drafts_its_removal(county, tab):
    systems.save_agency(by=county.staff, code="SOUTH", name="South", kind="fire", active=False)
    checks = tab(county.staff, "checks/")
    assert "SOUTH is retired, but this plan still sends it" in checks.text()
    checks.client.post(reverse("draft_district_removal", args=["county"]), {"district": "SOUTH"})
    draft = county.system.proposals.get(status="draft")
    plan = county.publish(county.approve(decisions.submit(by=county.staff, proposal=draft)))
    assert b"SOUTH" not in files.export(of_plan(plan), "csv").data


def test_21_reworded_codes_show_their_old_and_new_words(county, tab):
    codes = ("10D01", "10C01", "17A01", "17A02")
    reworded = CodeList("v1", determinants={parse_code(code): f"New {code}" for code in codes})
    merge_code_list(by=county.staff, codes=reworded, reason="A new printing", reword=True)
    audit, edition = tab(county.staff, "audit/"), county.system.editions.get()
    for code in codes:
        step = f"{CODES.descriptor(parse_code(code))} → New {code}"
        entry = Tab(audit.client, reverse("code_entry", args=["county", edition.pk, code]))
        assert step in audit.text() and step in entry.text()


def test_a_reissue_with_the_same_answers_tells_nobody_to_load_or_remove_it(county, signed_in):
    policy = {"policy": {"title": "Dispatch", "number": "1", "text": ""}}
    scheduled = county.publish(county.approved({cell("17A01"): HOT_ALS}), at=ahead(10))
    confirm_loaded(by=county.vendor, delivery=scheduled.deliveries.get(agency__code="CAD"))
    county.publish(county.approved(settings=policy, urgent=True))
    told = county.vendor.notices.first().body
    assert "Plan 2 goes on as plan 4, with the same answers" in told and "do not load" not in told
    assert "Do not load" not in Tab(signed_in(county.vendor), scheduled.get_absolute_url()).text()
    assert Delivery.objects.get(agency__code="CAD", plan__number=4).is_loaded
