"""A vendor's program goes from a delivery to its proof with a token alone."""

import io
import os
import subprocess
import sys

import jsonschema
import pytest

from agencies.models.tokens import Token
from plans.actions import systems
from plans.actions.publishing import withdraw_plan
from plans.actions.tokens import issue_token
from plans.domain.errors import RuncardError
from plans.importing.files import limits
from plans.models import AuditEvent, Delivery
from plans.models.reconciliations import Reconciliation
from tests.cad.helpers import bearer, delivery_of, exported, in_force
from tests.cad.test_api import API, error_of, publish_second
from tests.conftest import ROOT
from tests.county import ahead, make_county


def writing_secret(county):
    by = county.vendor
    return issue_token(by=by, agency=by.agency, name="Loader", may_write=True)[1]


@pytest.fixture
def post(county, client):
    client.handler.enforce_csrf_checks = True
    headers = {"Authorization": f"Bearer {writing_secret(county)}"}

    def send(path, body=b"", media_type="text/csv", **meta):
        return client.generic("POST", f"{API}/{path}", body, media_type, headers=headers, **meta)

    return send


def test_the_loop_by_token(county, client, post):
    first, plan, reader = in_force(county), publish_second(county), bearer(county)
    document = client.get("/api/v1/openapi.json").json()

    def checked(response, shape):
        schema = {"$ref": f"#/components/schemas/{shape}", "components": document["components"]}
        assert set(response.json()) == set(document["components"]["schemas"][shape]["properties"])
        jsonschema.validate(response.json(), schema)
        return response.json()

    def stages():
        return [
            (d["plan"], d["stage"]) for d in client.get(f"{API}/deliveries", headers=reader).json()
        ]

    assert "has not downloaded plan 2" in post("plans/2/confirm")["Runcard-Warning"]
    assert checked(post("plans/2/unconfirm"), "Delivery")["stage"] == "notified"
    client.get(f"{API}/plans/2/export", headers=reader)
    assert stages()[1] == (2, "downloaded")
    assert checked(post("plans/2/confirm"), "Delivery")["stage"] == "confirmed"
    narrow = post("plans/2/reconcile?profile=nemsis", exported(plan, profile="nemsis").data)
    assert checked(narrow, "Reconciliation")["stage"] == "partly_verified"
    assert narrow.json()["not_covered"] and narrow.json()["is_own_download"]
    stale = checked(post("plans/2/reconcile", exported(first).data), "Reconciliation")
    assert (stale["stage"], stale["differences"][0]["code"]) == ("confirmed", "17A02P")
    # curl declares a body as a form unless it is told otherwise.
    whole = post(
        "plans/2/reconcile", exported(plan).data, "application/x-www-form-urlencoded"
    ).json()
    assert (whole["stage"], whole["differences"], whole["not_covered"]) == ("verified", [], [])
    assert stages()[1] == (2, "verified") and delivery_of(plan, "CENTRE").stage == "Notified"
    event = AuditEvent.objects.get(action="delivery.verified")
    assert event.actor_name == "API token “Loader”" and event.digest == event.compute_digest()


def test_only_a_token_made_with_the_right_or_a_recipient_may_post(county, client, signed_in):
    reader, data = bearer(county), exported(in_force(county)).data
    vendor = signed_in(county.vendor)
    vendor.handler.enforce_csrf_checks = True
    systems.change_settings(by=county.director, public_plan=True)
    for verb in ("confirm", "unconfirm", "reconcile"):
        path = f"{API}/plans/1/{verb}"
        assert error_of(client.post(path, data, "text/csv", headers=reader)) == (403, "forbidden")
        assert error_of(client.post(path, data, "text/csv")) == (401, "unauthorized")
        assert error_of(signed_in(county.staff).post(path, data, "text/csv")) == (403, "forbidden")
        assert "CSRF" in vendor.post(path, data, "text/csv").json()["message"]
    assert error_of(client.get(f"{API}/deliveries")) == (401, "unauthorized")
    assert not Reconciliation.objects.exists() and not Delivery.objects.exclude(confirmed_at=None)
    vendor.get("/s/county/cad/")
    csrf = {"X-CSRFToken": vendor.cookies["csrftoken"].value}
    assert vendor.post(path, data, "text/csv", headers=csrf).json()["stage"] == "verified"
    with pytest.raises(RuncardError, match="can only read"):
        issue_token(by=county.staff, agency=county.district.agency, name="Fire", may_write=True)
    assert not Token.objects.filter(may_write=True)


def test_refusals(county, post, monkeypatch):
    withdraw_plan(by=county.director, plan=publish_second(county), reason="Wrong")
    data = exported(in_force(county)).data
    for path, body, expected in [
        ("plans/2/confirm", b"", (410, "withdrawn")),
        ("plans/9/confirm", b"", (404, "no_plan")),
        ("plans/1/confirm?starts=2030-01-01", b"", (409, "out_of_date")),
        ("plans/1/reconcile", b"", (400, "bad_request")),
        ("plans/1/reconcile", b"\0\1\2\xff" * 9, (400, "bad_request")),
        ("plans/1/reconcile?profile=nope", data, (400, "bad_request")),
        ("plans/1/reconcile?profile=nemsis", data, (400, "bad_request")),
    ]:
        assert error_of(post(path, body)) == expected, path
    monkeypatch.setattr(limits, "MAX_BYTES", 100)
    assert error_of(post("plans/1/reconcile", data)) == (413, "too_large")
    assert not Reconciliation.objects.exists()


def test_a_return_is_told_from_the_plan_in_force_by_its_start(county, post):
    end = ahead(3)
    publish_second(county, until=end)
    assert not post("plans/1/confirm").json()["is_return"]
    assert not delivery_of(in_force(county)).is_loaded
    assert post(f"plans/1/confirm?starts={end.isoformat()}").json()["is_return"]


@pytest.mark.parametrize(
    ("path", "words"),
    [
        ("lookup?code=10D01&zones=urban", '"zones" was ignored. Did you mean "zone"?'),
        ("lookup?cod=10D01", 'Did you mean "code"?'),
        ("export?profil=wide", 'Did you mean "profile"?'),
        ("plans/1?x%0d%0a%ce%a9=1", "This route takes none."),
        ("lookup?code=10D01&zone=urban&at=&district=Mill", ""),
        ("differences?from=1&to=1", ""),
    ],
)
def test_a_misspelled_parameter_is_named(county, client, path, words):
    warning = client.get(f"{API}/{path}", headers=bearer(county)).get("Runcard-Warning", "")
    assert words in warning and bool(warning) == bool(words)


def test_a_chunked_body(county, post):
    def chunked(path, body, media_type):
        stream = {"wsgi.input": io.BytesIO(body), "HTTP_TRANSFER_ENCODING": "chunked"}
        return post(path, b"", CONTENT_TYPE=media_type, **stream).json()

    batch = chunked("lookups", b'{"codes": ["10D1"]}', "application/json")
    assert batch["results"][0]["code"] == "10D01"
    data = exported(in_force(county)).data
    assert chunked("plans/1/reconcile", data, "text/csv")["stage"] == "verified"


@pytest.mark.process
def test_the_example_client_goes_through_two_plans(live_server, tmp_path):
    county = make_county()
    script = ROOT / "docs" / "examples" / "cad_client.py"
    environment = os.environ | {"RUNCARD_TOKEN": writing_secret(county), "no_proxy": "*"}

    def run_client():
        command = [sys.executable, script, f"{live_server.url}{API}", tmp_path]
        done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
        assert (done.returncode, done.stderr) == (0, "")
        return [line.split(",")[0] for line in done.stdout.splitlines()]

    assert run_client() == ["Plan 1"]
    plan = publish_second(county)
    assert (run_client(), run_client()) == (["Plan 2"], [])
    delivery = delivery_of(plan)
    assert delivery.downloaded_at and delivery.confirmed_at and delivery.verified_at
    assert not delivery.proved_by_own_download
