import io
import json
import re
import shlex
import zipfile
from datetime import timedelta

import jsonschema
import pdfplumber
import pytest
import time_machine

from agencies.models.tokens import Token
from plans.actions import systems
from plans.actions.profiles import save_profile
from plans.actions.publishing import withdraw_plan
from plans.actions.tokens import issue_token, revoke_token
from plans.domain.errors import NotAllowed
from plans.domain.lookup import look_up
from plans.domain.responses import Response
from plans.exporting.json_xml import SCHEMAS
from plans.models import AuditEvent
from tests.cad.helpers import bearer, exported, in_force
from tests.cad.test_profiles import MODES, VENDOR, with_column
from tests.conftest import ROOT
from tests.county import COLD_BLS, HOT_ALS, ahead, cell, make_county

API = "/api/v1/systems/county"
ROUTES = {
    "lookup": "lookup?code=17A02P",
    "lookups": "lookups?code=17A02P&code=10X",
    "plan": "plan",
    "scheduled": "scheduled",
    "plans": "plans",
    "plans/{number}": "plans/2",
    "differences": "differences?from=1&to=2",
    "profiles": "profiles",
    "deliveries": "deliveries",
    "export": "export",
    "plans/{number}/export": "plans/2/export",
}
SECOND = timedelta(seconds=1)


@pytest.fixture
def get(county, client):
    headers = bearer(county)
    return lambda path, **more: client.get(f"{API}/{path}", headers=headers | more)


def publish_second(county, **options):
    return county.publish(county.approved({cell("17A02P"): COLD_BLS}), **options)


def error_of(response):
    assert response["Content-Type"] == "application/json"
    assert set(response.json()) == {"error", "message"} and response.json()["message"]
    return response.status_code, response.json()["error"]


def test_the_lookup(county, get):
    systems.change_settings(by=county.staff, announcement="{district}: {code}")
    found = get("lookup?code=10-c-1&zone=Urban&district=Mill+Road").json()
    assert found["announcement"] == "Mill Road: 10C01"
    assert found["effective_from"] == "2025-01-01T00:00:00-08:00"
    assert (found["code"], found["zone"], found["covered"]) == ("10C01", "urban", True)
    assert found["responses"]["NORTH"].items() >= {"mode": "none", "source": "override"}.items()
    assert found["responses"] == look_up(in_force(county).read(), "10C1", zone="urban")["responses"]
    assert get("lookup?code=26%CE%A99").json()["code"] == "26O09"


def test_a_lookup_is_one_query_and_sees_each_change_at_once(county, get, django_assert_num_queries):
    get("lookup?code=17A02P")
    with django_assert_num_queries(1):
        assert get("lookup?code=10D01").json()["plan"] == 1
    plan = publish_second(county, at=ahead(1))
    later = f"lookup?code=17A02P&at={ahead(2).isoformat()}"
    assert get(later).json()["responses"]["ambulance"]["mode"] == "cold"
    withdraw_plan(by=county.director, plan=plan, reason="Wrong")
    assert get(later).json()["responses"]["ambulance"]["mode"] == "hot"
    revoke_token(by=county.vendor, token=Token.objects.get())
    assert error_of(get(later)) == (401, "unauthorized")


@pytest.mark.parametrize("path", ["lookup?code=10D01", "plan", "scheduled", "export?format=json"])
def test_the_etag_changes_at_the_effective_instant(county, get, path):
    start, end = ahead(1), ahead(2)
    publish_second(county, at=start, until=end)
    for instant in (start, end):
        with time_machine.travel(instant - SECOND, tick=False):
            held = {"If-None-Match": f'"other", W/{get(path)["ETag"]}'}
            again = get(path, **held)
            assert (again.status_code, again.content) == (304, b"")
        with time_machine.travel(instant, tick=False):
            assert get(path, **held).status_code == 200


def test_a_token_holds_and_is_revoked_outside_a_transaction(transactional_db, client):
    county = make_county()
    headers = bearer(county)
    assert client.get(f"{API}/plan", headers=headers).json()["next"] is None
    publish_second(county)
    assert client.get(f"{API}/plan", headers=headers).json()["next"]["plan"] == 2
    assert client.get(f"{API}/plan", headers={"Authorization": "Bearer no"}).status_code == 401
    revoke_token(by=county.vendor, token=Token.objects.get())
    assert client.get(f"{API}/plan", headers=headers).status_code == 401


def test_the_schedule_includes_the_return(county, get):
    start, end = ahead(1), ahead(2)
    publish_second(county, at=start, until=end)
    changes = get("scheduled").json()["changes"]
    assert [(each["plan"], each["is_return"]) for each in changes] == [(2, False), (1, True)]
    assert get("plan").json()["next"] == changes[0]
    after = get(f"plan?at={end.isoformat()}").json()
    assert (after["plan"], after["in_force_since"], after["next"]) == (
        1,
        changes[1]["starts"],
        None,
    )
    assert [each["status"] for each in get("plans").json()["plans"]] == ["scheduled", "in_force"]


def test_every_answer_fits_the_openapi_document(county, get, client):
    publish_second(county)
    document = client.get("/api/v1/openapi.json").json()
    paths = {
        path.removeprefix("/api/v1/systems/{system}/"): v for path, v in document["paths"].items()
    }
    writes = {f"plans/{{number}}/{verb}" for verb in ("confirm", "unconfirm", "reconcile")}
    assert set(paths) == {*ROUTES, *writes}
    for route in ("plans/{number}", "plans/{number}/export"):
        assert "410" in paths[route]["get"]["responses"]
    for shape in document["components"]["schemas"].values():
        shape["additionalProperties"] = False
    for route, path in ROUTES.items():
        response = get(path)
        assert response.status_code == 200
        if "export" not in route:
            schema = paths[route]["get"]["responses"]["200"]["content"]["application/json"][
                "schema"
            ]
            jsonschema.validate(response.json(), schema | {"components": document["components"]})
    names = [each["name"] for each in paths["lookup"]["get"]["parameters"]]
    assert names == ["system", "code", "zone", "at", "district"]
    for name, file in SCHEMAS.items():
        assert client.get(f"/api/v1/schemas/{name}").content == file.read_bytes()


def test_a_batch_answers_each_code_in_its_place(county, client):
    client.handler.enforce_csrf_checks = True
    asked = {"codes": ["17A2P", "10X\ud800", "10A1"], "zone": "urban"}
    found = client.post(f"{API}/lookups", asked, "application/json", headers=bearer(county))
    first, second, third = found.json()["results"]
    assert (first["code"], second["error"], third["zone"]) == ("17A02P", "bad_code", "urban")


def test_every_error_has_one_shape(county, client):
    withdraw_plan(by=county.director, plan=publish_second(county), reason="Wrong")
    save_profile(by=county.staff, profile=with_column(VENDOR, 2, values=MODES[:1]))
    headers = bearer(county)
    client.handler.enforce_csrf_checks = True
    for method, path, body, expected in [
        ("GET", "lookup?code=10X01", "", (400, "bad_code")),
        ("GET", "lookup?code=%00%ff", "", (400, "bad_code")),
        ("GET", "lookup", "", (400, "bad_code")),
        ("GET", "lookup?code=10D1&code=10D2", "", (400, "bad_request")),
        ("GET", "lookup?code=10D1&zone=moon", "", (400, "bad_request")),
        ("GET", "lookup?code=10D1&at=soon", "", (400, "bad_request")),
        ("GET", "lookup?code=10D1&at=2025-11-02T01:30", "", (400, "bad_request")),
        ("GET", "lookup?code=10D1&at=2001-01-01", "", (404, "no_plan")),
        ("GET", "export?format=doc", "", (400, "bad_request")),
        ("GET", "export?profile=%00", "", (400, "bad_request")),
        ("GET", "export?profile=vendor", "", (422, "profile_cannot_carry_plan")),
        ("GET", "plans/x", "", (400, "bad_request")),
        ("GET", f"plans/{10**30}", "", (404, "no_plan")),
        ("GET", "plans/2", "", (410, "withdrawn")),
        ("GET", "plans/2/export", "", (410, "withdrawn")),
        ("GET", "differences", "", (400, "bad_request")),
        ("GET", "nothing", "", (404, "not_found")),
        ("POST", "nothing", "", (404, "not_found")),
        ("POST", "lookup", "", (405, "method_not_allowed")),
        ("DELETE", "plan", "", (405, "method_not_allowed")),
        ("POST", "lookups", "{", (400, "bad_request")),
        ("POST", "lookups", '{"codes": ["10D1"], "zone": "\\ud800"}', (400, "bad_request")),
        ("POST", "lookups", "[]", (400, "bad_request")),
        ("POST", "lookups", '{"codes": ["10D1"], "zones": "urban"}', (400, "bad_request")),
        ("POST", "lookups", '{"codes": [' + '"10D1",' * 1000 + '"10D1"]}', (400, "bad_request")),
    ]:
        response = client.generic(
            method, f"{API}/{path}", body, "application/json", headers=headers
        )
        assert error_of(response) == expected, path
    assert error_of(client.post("/api/v1/docs")) == (405, "method_not_allowed")
    assert error_of(client.get("/api/v1/schemas/none")) == (404, "not_found")
    assert error_of(client.get("/api/v1/systems/%00/plan")) == (401, "unauthorized")


def test_who_may_ask(county, client, signed_in):
    publish_second(county)
    other = make_county("other", published=False)
    ours, theirs = bearer(county), bearer(other)
    member, outsider = signed_in(county.reviewer), signed_in(other.director)
    for path in (f"{API}/{route}" for route in ROUTES.values()):
        assert client.head(path, headers=ours).status_code == member.get(path).status_code == 200
        assert error_of(client.get(path)) == (401, "unauthorized")
        assert error_of(client.get(path, headers=theirs)) == (404, "not_found")
        assert error_of(outsider.get(path)) == (404, "not_found")
    assert client.get("/api/v1/systems/absent/plan").json() == client.get(f"{API}/plan").json()
    systems.change_settings(by=county.director, public_plan=True)
    assert client.get(f"{API}/plan").status_code == 200
    assert client.get(f"{API}/plan", headers={"Authorization": "Bearer no"}).status_code == 401
    systems.save_agency(by=county.director, code="CAD", name="Gone", kind="vendor", active=False)
    assert client.get(f"{API}/plan", headers=ours).status_code == 401


def texts(data):
    if data.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        return "".join(texts(archive.read(each)) for each in archive.namelist())
    if data.startswith(b"%PDF"):
        with pdfplumber.open(io.BytesIO(data)) as pdf:
            return "".join(page.extract_text() for page in pdf.pages)
    return data.decode()


def test_visitors_see_descriptors_only_if_the_system_says_so(county, client, get):
    publish_second(county)
    save_profile(by=county.staff, profile=VENDOR)
    systems.change_settings(by=county.director, public_plan=True, announcement="{descriptor}")
    paths = [
        *(ROUTES[name] for name in ("lookup", "lookups", "differences")),
        "differences?from=1&to=2&format=csv",
        "export?profile=tickets-cad",
        "plans/2/export?format=zip&profile=wide",
    ]

    def wording(response):
        assert response.status_code == 200
        return set(re.findall("Fall|Chest|Gravel|Because", texts(response.content)))

    for path in paths:
        assert "Fall" in wording(get(path))
        assert not wording(client.get(f"{API}/{path}")), path
    systems.change_settings(by=county.director, public_descriptors=True)
    for path in paths:
        seen = wording(client.get(f"{API}/{path}"))
        assert "Fall" in seen and "Because" not in seen
    assert client.get(f"{API}/export?profile=vendor").status_code == 400


def test_an_export_is_the_same_file_and_counts_as_a_download(county, get):
    plan = in_force(county)
    response = get("export?format=xlsx")
    assert response.content == exported(plan, "xlsx").data
    assert response["Content-Disposition"] == 'attachment; filename="county-plan-1.xlsx"'
    assert plan.deliveries.exclude(downloaded_at=None).get().agency.code == "CAD"
    county.publish(county.approved({cell("10A01", zone="urban"): HOT_ALS}))
    assert "differ in urban" in get("plans/2/export?profile=nemsis")["Runcard-Warning"]


def test_tokens_are_kept_hashed_and_belong_to_one_agency(county):
    token, secret = issue_token(by=county.staff, agency=county.vendor.agency, name="Live")
    kept = str([*Token.objects.values(), *AuditEvent.objects.values()])
    assert secret[8:-4] not in kept and len(secret) > 40
    for member in (county.dispatch, county.reviewer, county.district, make_county("other").staff):
        with pytest.raises(NotAllowed):
            issue_token(by=member, agency=county.vendor.agency, name="Mine")
        with pytest.raises(NotAllowed):
            revoke_token(by=member, token=token)


def test_the_curl_examples_in_the_docs_work(example, client):
    county = example("san-joaquin")
    cold = Response("NRLS", ("BLS",))
    plan = county.publish(county.approved({cell("17A02P"): cold}))
    by = county.vendor
    _, token = issue_token(by=by, agency=by.agency, name="Loader", may_write=True)
    page = (ROOT / "docs" / "cad-vendors.md").read_text().replace("\\\n", "")
    examples = re.findall(r"^curl .*", page, re.MULTILINE)
    assert len(examples) >= 8
    etag = ""
    for line in examples:
        line = line.replace("$TOKEN", token).replace("$API", "/api/v1/systems/san-joaquin")
        method = "POST" if re.search(" (--json|--data-binary|-X POST) ", line) else "GET"
        headers, body, words = {}, "", iter(shlex.split(line.replace("$RUNCARD", ""))[1:])
        for word in words:
            if word == "-H":
                headers.update([next(words).split(": ")])
            elif word == "--json":
                body = next(words)
            elif word == "--data-binary":
                body = next(words) and exported(plan).data
            elif word == "--etag-compare":
                headers["If-None-Match"] = next(words) and etag
            elif word in ("--etag-save", "-o", "-X"):
                next(words)
            elif word not in ("-fsS", "-OJ"):
                (url,) = re.findall("^/api/.*", word)
        response = client.generic(method, url, body, headers=headers)
        assert response.status_code == (304 if "If-None-Match" in headers else 200), line
        etag = response["ETag"]
    assert response.json()["stage"] == "verified"
    bodies = [json.loads(text) for text in re.findall("```json(.*?)```", page, re.DOTALL)]
    for shown, path in zip(bodies, ("plan", "scheduled"), strict=False):
        given = client.get(f"/api/v1/systems/san-joaquin/{path}", headers=headers).json()
        assert set(shown) == set(given)
