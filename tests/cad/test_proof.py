"""A delivery is verified only when clean files have covered all that its recipient dispatches."""

from dataclasses import replace

import pytest
import time_machine

from plans.actions.deliveries import confirm_loaded
from plans.actions.publishing import withdraw_plan
from plans.actions.reconciliations import set_dispatch_scope
from plans.domain.content import Policy
from plans.domain.dispatch_scope import Scope
from plans.domain.errors import NotAllowed, RuncardError
from plans.domain.layouts.profiles import EACH, Column, Profile
from plans.domain.responses import Response
from plans.exporting.builtin_profiles import FLAT
from plans.exporting.reconciling.causes import group_by_cause
from plans.models import AuditEvent, Delivery
from tests.cad.helpers import (
    csv_of,
    delivery_of,
    exported,
    findings,
    in_force,
    prove,
    reconciled,
    rich_plan,
    row,
    rows_of,
    run,
)
from tests.cad.test_pages import CAD, status_card, upload
from tests.county import COLD, COLD_BLS, HOT, HOT_ALS, NOBODY, ahead, cell

MODES_ONLY = Profile(
    "modes",
    "",
    (Column("code", "code"), Column("zone", "zone"), Column("{responder}", "mode", EACH)),
    wide=True,
    level_rows=True,
)


def second(county, values=None, **options):
    changes = values or {cell("17D01", "first-response"): COLD}
    return county.publish(county.approved(changes), **options)


def left(delivery):
    return [gap["message"] for gap in delivery.not_covered]


def set_scope(county, responders=(), zones=()):
    set_dispatch_scope(by=county.staff, agency=county.vendor.agency, scope=Scope(responders, zones))


def test_the_old_plan_in_a_layout_without_the_changes_verifies_nothing(county, signed_in):
    old, plan = exported(in_force(county), profile="nemsis").data, second(county)
    vendor = signed_in(county.vendor)
    result = upload(vendor, delivery_of(plan).pk, old).text
    assert "holds only part of plan 2" in result and "marked verified" not in result
    delivery = delivery_of(plan)
    assert (delivery.stage_name, delivery.is_loaded) == ("partly_verified", False)
    assert left(delivery) == [
        "First response, NORTH, SOUTH in rural, urban: "
        "the change of priority on 17D01; the response to 8 codes.",
        "Ambulance in urban: the response to 8 codes.",
    ]
    director = signed_in(county.director)
    for page in (result, vendor.get(CAD).text, director.get(plan.get_absolute_url()).text):
        assert "the change of priority on 17D01" in page
    assert "Partly verified Left to prove First response" in status_card(director)
    assert not AuditEvent.objects.filter(action="delivery.verified").exists()


@pytest.mark.parametrize(
    ("response", "noun"),
    [
        (Response("Hot", ("BLS",)), "level of care"),
        (replace(HOT_ALS, extras=("AED",)), "extra"),
        (replace(HOT_ALS, only_if="extended ETA"), "condition"),
        (replace(HOT_ALS, note="Stage"), "note"),
    ],
)
def test_a_change_that_no_column_shows_is_left_to_prove(county, response, noun):
    first = in_force(county)
    old = exported(first, profile=MODES_ONLY).data
    assert prove(county, first, old, MODES_ONLY).stage == "verified"
    plan = second(county, {cell("10D01"): response})
    assert left(prove(county, plan, old, MODES_ONLY).delivery) == [
        f"Ambulance in rural, urban: the change of {noun} on 10D01."
    ]
    # Nor does a later plan, whose own change the layout does show, hide it.
    third = second(county, at=ahead(3))
    record = prove(county, third, exported(third, profile=MODES_ONLY).data, MODES_ONLY)
    assert record.delivery.not_covered[0]["changed_codes"] == ["10D01"]
    assert prove(county, third, exported(third).data).stage == "verified"


def test_a_changed_level_rule_needs_its_row(county):
    plan = second(county, {cell("*B"): COLD_BLS})
    delivery = prove(
        county, plan, exported(plan, profile="tickets-cad").data, "tickets-cad"
    ).delivery
    assert [gap["changed_codes"] for gap in delivery.not_covered] == [["*B"]]
    assert prove(county, plan, exported(plan, profile="tickets-cad-4").data).stage == "verified"


def test_listed_codes_can_show_a_rules_change_for_the_unlisted_ones(county):
    plan = second(county, {cell("17A02"): NOBODY, cell("17A"): COLD_BLS})
    data = exported(plan, profile="tickets-cad").data
    assert prove(county, plan, data, "tickets-cad").stage == "verified"


def test_clean_files_add_up(county):
    plan, stages = second(county), []
    for zone in ("rural", "urban"):
        data = exported(plan, profile="wide", zone=zone).data
        stages.append(prove(county, plan, data, "wide", zone=zone).stage)
    assert stages == ["partly_verified", "verified"] and delivery_of(plan).not_covered == []
    assert prove(county, plan, exported(plan, profile="nemsis").data).stage == "verified"


@pytest.mark.parametrize("narrow", ["nemsis", MODES_ONLY])
def test_a_narrow_file_never_clears_a_wider_files_differences(county, narrow):
    first, plan = in_force(county), second(county)
    assert prove(county, plan, exported(plan).data).stage == "verified"
    wrong = prove(county, plan, exported(first).data)
    assert wrong.differences == 6
    delivery = prove(county, plan, exported(plan, profile=narrow).data, narrow).delivery
    assert (delivery.differs, delivery.verified_at, delivery.stage) == (
        True,
        None,
        "Differences found",
    )
    assert [gap["reconciliation"] for gap in delivery.not_covered] == [wrong.pk]
    assert prove(county, plan, exported(plan, profile="wide").data).delivery.stage == "Verified"


def test_differences_from_before_proofs_were_kept_stand_too(county):
    plan = in_force(county)
    Delivery.objects.update(differs=True)
    assert prove(county, plan, exported(plan, profile="nemsis").data).delivery.differs
    assert prove(county, plan, exported(plan).data).stage == "verified"


def test_a_recipient_that_dispatches_only_part(county, signed_in):
    plan = second(county)
    prove(county, plan, exported(plan, profile="nemsis").data)
    sent = {"responders": ["ambulance"], "zones": ["rural"]}
    page = signed_in(county.staff).post(f"{CAD}recipients/CAD/", sent, follow=True)
    assert "Ambulance in rural" in page.text and delivery_of(plan).stage == "Verified"
    only_theirs = replace(FLAT, responders=("ambulance",), zones=("rural",))
    record = prove(county, plan, exported(plan, profile=only_theirs).data, "flat")
    assert (record.differences, record.stage) == (0, "verified")
    stale = prove(county, plan, exported(in_force(county)).data)
    assert stale.differences == 0 and "17D01 rural NORTH" in stale.outside

    set_scope(county, ("ambulance", "NORTH"), ("rural",))
    assert [gap["responders"] for gap in delivery_of(plan).not_covered] == [["NORTH"]]
    assert delivery_of(plan).stage == "Partly verified"
    with pytest.raises(NotAllowed):
        set_dispatch_scope(by=county.vendor, agency=county.vendor.agency, scope=Scope())
    with pytest.raises(RuncardError, match="WEST"):
        set_scope(county, ("WEST",))


def test_a_row_that_speaks_for_several_counts_for_each(county):
    old, plan = exported(in_force(county), profile="tickets-cad-4").data, second(county)
    set_scope(county, ("SOUTH",), ("urban",))
    record = prove(county, plan, old)
    assert record.differences == 3 and '"zone": "urban", "responder": "SOUTH"' in record.entries
    set_scope(county, ("ambulance",))
    assert prove(county, plan, old).stage == "verified"


@pytest.mark.parametrize(
    ("name", "is_outside"),
    [
        ("STRUCTURE FIRE", True),
        ("69D01", True),
        ("129-C-1", True),
        ("33D01", False),
        ("99D01", False),
        ("10X01", False),
        ("10D01 moon", False),
        ("MEDLE moon", False),
    ],
)
def test_cads_own_call_types_are_listed_apart(county, name, is_outside):
    plan = rich_plan(county)
    rows = rows_of(exported(plan, profile="tickets-cad-4").data)
    record = prove(county, plan, csv_of([*rows, rows[0] | {"type": name}]))
    assert (record.stage == "verified") == is_outside
    assert (len(record.outside), record.differences) == (is_outside, not is_outside)


def test_the_command_exits_0_on_cads_own_call_type(county, tmp_path):
    rows = rows_of(exported(in_force(county), profile="wide").data)
    (tmp_path / "cad.csv").write_bytes(csv_of([*rows, rows[0] | {"code": "STRUCTURE FIRE"}]))
    status, out, err = run("reconcile", "county", tmp_path / "cad.csv")
    assert (status, out.strip()) == (0, "[]") and "no difference: STRUCTURE FIRE" in err
    assert "own download" not in err


@pytest.mark.parametrize(("format", "profile"), [("csv", None), ("xlsx", None), ("csv", "wide")])
def test_our_own_download_is_named(county, signed_in, format, profile):
    plan, vendor = in_force(county), signed_in(county.vendor)
    data = exported(plan, format, profile).data
    assert "byte for byte" in upload(vendor, delivery_of(plan).pk, data).text
    assert "own download" in status_card(signed_in(county.director))
    resaved = exported(plan).data.replace(b"\r\n", b"\n")
    assert "byte for byte" not in upload(vendor, delivery_of(plan).pk, resaved).text


def test_confirming_without_a_download_asks_first_and_can_be_taken_back(county, signed_in):
    plan, vendor = in_force(county), signed_in(county.vendor)
    path = f"{CAD}deliveries/{delivery_of(plan).pk}/"
    assert "has not downloaded plan 1" in vendor.post(f"{path}confirm/").text
    assert not delivery_of(plan).is_loaded
    vendor.post(f"{path}confirm/", {"sure": "yes"})
    assert delivery_of(plan).is_loaded
    for _ in range(2):
        vendor.post(f"{path}take-back/")
    assert "Behind" in status_card(vendor)
    assert AuditEvent.objects.filter(action="delivery.unconfirmed").count() == 1


def test_differences_are_grouped_by_cause_and_their_repairs_mend_them(county, signed_in):
    rows = rows_of(exported(in_force(county), profile="wide").data)
    plan = second(county, {cell("17D01", "first-response"): COLD})
    for each in rows:
        if each["ambulance"] == "Cold, BLS":
            each["ambulance"] = "Cold"
    rows.remove(row(rows, code="10D01", zone="urban"))
    causes = group_by_cause(reconciled(plan, csv_of(rows)).comparison.to_json())
    assert [(cause.text, len(cause.entries)) for cause in causes] == [
        ("CAD has no such row", 4),
        ("CAD has “Cold” where the plan has “Cold, BLS”", 10),
        ("CAD has these as in plan 1, without proposal 2", 6),
    ]
    vendor = signed_in(county.vendor)
    path = upload(vendor, delivery_of(plan).pk, csv_of(rows)).request["PATH_INFO"]
    assert vendor.get(path, {"cause": 1}).context["page_obj"].paginator.count == 4
    repairs = rows_of(vendor.get(path, {"format": "repair"}).content)
    assert len(repairs) == 1 + 10 + 2
    mended = {(each["code"], each["zone"]): each for each in [*rows, *repairs]}
    assert findings(reconciled(plan, csv_of(list(mended.values())))) == []


def test_a_plan_with_the_same_answers_costs_cad_nothing(county, signed_in):
    first, vendor = in_force(county), signed_in(county.vendor)
    prove(county, first, exported(first).data)
    reworded = county.approved(settings={"policy": Policy("Title", "1", "New words")})
    plan = county.publish(reworded)
    assert [delivery_of(plan, code).stage for code in ("CAD", "CENTRE")] == ["Verified", "Notified"]
    assert "has nothing to load" in vendor.get(CAD).text
    confirm_loaded(by=county.dispatch, delivery=delivery_of(first, "CENTRE"))
    assert delivery_of(plan, "CENTRE").is_loaded
    with time_machine.travel(ahead(2)):
        assert "Behind" not in status_card(signed_in(county.director))
    withdraw_plan(by=county.director, plan=plan, reason="Not yet")
    assert "take it out" not in status_card(vendor)


def test_a_reissue_carries_over_only_where_its_answers_are_the_same(county, signed_in):
    scheduled = second(county, at=ahead(10))
    prove(county, scheduled, exported(scheduled).data)
    reworded = county.approved(settings={"policy": Policy("Title", "1", "Words")}, urgent=True)
    county.publish(reworded, at=ahead(1))
    scheduled.refresh_from_db()
    reissue, vendor = scheduled.replaced_by, signed_in(county.vendor)
    assert delivery_of(reissue).stage == "Verified" and "take it out" not in status_card(vendor)
    assert "nothing to load or remove" in vendor.get(scheduled.get_absolute_url()).text
    refusal = vendor.get("/api/v1/systems/county/plans/2").json()["message"]
    assert "with the same answers" in refusal and "must not" not in refusal

    urgent = county.approved({cell("10A01", "NORTH"): HOT, cell("10A01"): NOBODY}, urgent=True)
    county.publish(urgent, at=ahead(2))
    reissue.refresh_from_db()
    assert delivery_of(reissue.replaced_by).stage == "Notified"
    assert "take it out" in status_card(vendor)
