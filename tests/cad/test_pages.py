import re

import pytest
import time_machine
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from agencies.models.tokens import Token
from plans.actions import systems
from plans.actions.deliveries import confirm_loaded
from plans.actions.publishing import withdraw_plan
from plans.domain.errors import NotAllowed, OutOfDate
from plans.models import AuditEvent, Delivery
from plans.models.reconciliations import Reconciliation
from tests.cad.helpers import delivery_of, exported, in_force
from tests.county import COLD_BLS, HOT_ALS, ahead, cell, make_county

CAD = "/s/county/cad/"


def publish_second(county, **options):
    return county.publish(county.approved({cell("17A02P"): COLD_BLS}), **options)


def upload(client, against, data, **more):
    sent = {"against": against, "file": SimpleUploadedFile("cad.csv", data), **more}
    return client.post(f"{CAD}reconcile/", sent, follow=True)


def status_card(client):
    card = re.search(r'id="cad-status">(.*?)</section>', client.get("/s/county/").text, re.DOTALL)
    return " ".join(re.sub("<[^>]+>", " ", card[1]).split())


def test_a_delivery_goes_from_notified_to_verified(county, signed_in):
    plan, vendor = publish_second(county), signed_in(county.vendor)
    key = delivery_of(plan).pk
    assert delivery_of(plan).stage == "Notified"
    data = vendor.get(f"{CAD}plans/2/download/?format=csv").content
    assert data == exported(plan).data and delivery_of(plan).stage == "Downloaded"
    for _ in range(2):
        vendor.post(f"{CAD}deliveries/{key}/confirm/")
    assert delivery_of(plan).stage == "Confirmed loaded"
    assert AuditEvent.objects.filter(action="delivery.confirmed").count() == 1
    assert "Upload what your CAD holds" in vendor.get(CAD).text
    assert "The delivery was marked verified" in upload(vendor, key, data).text
    assert (delivery_of(plan).stage, delivery_of(plan, "CENTRE").stage) == ("Verified", "Notified")
    assert "Your CAD matches this plan" in vendor.get(CAD).text

    page = upload(vendor, key, exported(in_force(county)).data)
    assert "This matches plan 1, not plan 2" in page.text and "CAD sends more" in page.text
    assert delivery_of(plan).verified_at is None and not delivery_of(plan).is_loaded
    assert "Your CAD differs from this plan" in vendor.get(CAD).text
    report = vendor.get(page.request["PATH_INFO"], {"format": "csv"}).text.splitlines()
    assert report[1].startswith("17A02P,rural,ambulance,different,up,")


def test_home_shows_who_is_behind_as_the_date_nears_and_after(county, signed_in):
    for member in (county.vendor, county.dispatch):
        confirm_loaded(by=member, delivery=delivery_of(in_force(county), member.agency.code))
    plan = publish_second(county, at=ahead(20))
    confirm_loaded(by=county.dispatch, delivery=delivery_of(plan, "CENTRE"))
    for days, words in [(0, "Notified"), (15, "Due soon Notified"), (21, "Behind Notified")]:
        with time_machine.travel(ahead(days)):
            card = status_card(signed_in(county.director))
            assert card.endswith(f"Centre dispatch Confirmed loaded Cad vendor {words}")
    own = status_card(signed_in(county.vendor))
    assert "Load plan 2 and confirm" in own and "Centre" not in own


def test_the_return_after_a_temporary_plan_is_a_delivery(county, signed_in):
    first = in_force(county)
    old = delivery_of(first)
    confirm_loaded(by=county.vendor, delivery=old)
    publish_second(county, at=ahead(1), until=ahead(3))
    assert delivery_of(first).is_return
    with time_machine.travel(ahead(4)):
        assert "Plan 1 is in force again Behind" in status_card(signed_in(county.vendor))
        with pytest.raises(OutOfDate, match="has been replaced"):
            confirm_loaded(by=county.vendor, delivery=old)
        upload(signed_in(county.staff), delivery_of(first).pk, exported(first).data)
        assert "Behind" not in status_card(signed_in(county.vendor))


def test_a_plan_that_was_loaded_and_then_withdrawn(county, signed_in):
    plan, vendor = publish_second(county), signed_in(county.vendor)
    confirm_loaded(by=county.vendor, delivery=delivery_of(plan))
    withdraw_plan(by=county.director, plan=plan, reason="Wrong")
    assert "loaded plan 2, which has since been withdrawn" in status_card(vendor)
    assert "must not be loaded" in vendor.get(f"{CAD}plans/2/download/").text
    with pytest.raises(OutOfDate, match="no longer take over"):
        confirm_loaded(by=county.dispatch, delivery=delivery_of(plan, "CENTRE"))
    assert vendor.get(f"{CAD}changes/2/1/").text.count("17A02P") == 2
    upload(vendor, delivery_of(in_force(county)).pk, exported(in_force(county)).data)
    assert "withdrawn" not in status_card(vendor)


def test_differences_from_the_plan_in_force_reach_the_director(county, signed_in):
    data = exported(publish_second(county)).data
    upload(signed_in(county.vendor), delivery_of(in_force(county)).pk, data)
    assert county.director.notices.first().subject == "Cad vendor does not hold the plan in force"


def test_each_recipient_speaks_for_itself(county, signed_in):
    plan = in_force(county)
    key, data = delivery_of(plan).pk, exported(plan).data
    dispatch = signed_in(county.dispatch)
    assert dispatch.post(f"{CAD}deliveries/{key}/confirm/").status_code == 404
    for member in (county.dispatch, county.staff, make_county("other").vendor):
        with pytest.raises(NotAllowed):
            confirm_loaded(by=member, delivery=delivery_of(plan))
    upload(dispatch, key, data)
    assert upload(signed_in(county.reviewer), key, data).status_code == 403
    assert not Reconciliation.objects.exists()
    result = upload(signed_in(county.staff), "plan-1", data).request["PATH_INFO"]
    assert dispatch.get(result).status_code == 404
    assert not Delivery.objects.exclude(verified_at=None)


def test_a_file_that_cannot_be_read_changes_nothing(county, signed_in):
    vendor, key = signed_in(county.vendor), delivery_of(in_force(county)).pk
    for data, words in [(b"", "empty"), (b"a,b\n1,2\n", "What does “1” in “a” send?")]:
        assert words in upload(vendor, key, data).text
    assert not Reconciliation.objects.exists()


def test_a_draft_is_previewed_only_by_those_who_may_see_it(county, signed_in):
    path = f"{CAD}drafts/{county.draft({cell('10A01'): HOT_ALS}).number}/download/"
    staff = signed_in(county.staff)
    assert "DRAFT-county" in staff.get(path)["Content-Disposition"]
    assert staff.get(path, {"format": "csv"}).status_code == 400
    assert signed_in(county.district).get(path).status_code == 404
    assert signed_in(county.vendor).get(path).status_code == 403


def test_a_token_is_shown_once(county, signed_in):
    vendor, sent = signed_in(county.vendor), {"agency": county.vendor.agency_id, "name": "Live"}
    page = vendor.post(f"{CAD}tokens/", sent)
    secret = re.search(r'id="secret">(.*?)<', page.text)[1]
    assert "no-store" in page["Cache-Control"]
    assert secret not in vendor.get(f"{CAD}tokens/").text
    assert "already has a token named" in vendor.post(f"{CAD}tokens/", sent).text
    vendor.post(f"{CAD}tokens/", sent | {"agency": county.dispatch.agency_id})
    revoke = f"{CAD}tokens/{Token.objects.get().pk}/revoke/"
    assert signed_in(county.dispatch).post(revoke).status_code == 404
    assert signed_in(county.reviewer).get(f"{CAD}tokens/").status_code == 403
    vendor.post(revoke)
    assert Token.objects.get().revoked_at


def test_the_editor_keeps_what_was_typed_when_it_cannot_save(county, signed_in):
    staff = signed_in(county.staff)
    sent = {"name": "Bad Name", "shape": "wide", "spelling": "10D1", "omega": "O", "seen": 0}
    sent |= {"separator": "Tab", "encoding": "utf-8", "headings": "on", "do": "save"}
    sent |= {"c0-heading": "Key", "c0-field": "code", "c1-heading": "Pri", "c1-field": "mode"}
    sent |= {"c1-values": "hot = 1\r\ncold=2\r\nnone ="}
    for change, words in [
        ({}, "Use lower-case letters"),
        ({"name": "own", "c1-values": "hot 1"}, "as our word = their word"),
        ({"name": "own", "c1-length": "many"}, "Column 2. Length: Enter a whole number"),
        ({"name": "own", "c1-field": "nonsense"}, "Column 2. Holds"),
    ]:
        page = staff.post(f"{CAD}new-profile/", sent | change).text
        assert words in page and 'value="Key"' in page
    assert not county.system.profiles.exists()
    staff.post(f"{CAD}new-profile/", sent | {"name": "own"})
    lines = staff.get(f"{CAD}plans/1/download/?profile=own").text.splitlines()
    assert lines[:3] == ["Key\tPri", "10A1\t2", "10C1\t1"]


def test_pages_work_before_the_first_plan(db, signed_in):
    staff = signed_in(make_county(published=False).staff)
    for path in ("", "profiles/", "new-profile/", "tokens/"):
        assert staff.get(CAD + path).status_code == 200
    assert "No plan has been published" in staff.get(f"{CAD}reconcile/").text


def test_the_cad_page_asks_no_more_with_more_plans_and_recipients(county, signed_in):
    staff = signed_in(county.staff)

    def queries():
        staff.get(CAD)
        with CaptureQueriesContext(connection) as asked:
            assert staff.get(CAD).status_code == 200
        return len(asked)

    publish_second(county)
    before = queries()
    for number in range(3):
        systems.save_agency(by=county.director, code=f"V{number}", name="V", kind="vendor")
        change = {cell("10D01"): [COLD_BLS, HOT_ALS][number % 2]}
        county.publish(county.approved(change), at=ahead(2 + number))
    assert queries() <= before
