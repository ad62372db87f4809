import pytest
from django.core.exceptions import PermissionDenied, SuspiciousOperation
from django.http import Http404
from django.test import Client
from django.utils.functional import SimpleLazyObject
from django.views import csrf, defaults

from plans.actions.systems import change_settings
from tests.county import COLD_BLS, cell, make_county

PAGE = "/public/county/"
WORDING = ("Chest", "Falls", "milder", "Park")


def test_the_public_page_is_off_until_it_is_turned_on(county, client):
    off = client.get(PAGE)
    assert (off.status_code, off.text) == (404, client.get("/public/nowhere/").text)
    change_settings(by=county.director, public_descriptors=True)
    assert client.get(PAGE).status_code == 404
    change_settings(by=county.director, public_plan=True)
    page = client.get(PAGE).text
    assert "Plan 1, in force since Jan 1, 2025, 00:00 PST" in page
    assert all(word in page for word in ("17A02", *WORDING))


def test_descriptors_are_a_separate_switch(county, client):
    change_settings(by=county.director, public_plan=True)
    page = client.get(PAGE).text
    assert "17A02" in page and not any(word in page for word in WORDING)
    assert "17A02" not in client.get(PAGE, {"q": "milder"}).text


def test_the_public_sees_only_the_plan_in_force(county, client):
    change_settings(by=county.director, public_plan=True)
    before = client.get(PAGE).context["table"]
    plan = county.publish(county.approved({cell("10D01"): COLD_BLS}))
    draft = county.draft({cell("17D01"): COLD_BLS})
    query = {"plan": 2, "draft": draft.number, "at": plan.effective_from.isoformat()}
    assert client.get(PAGE, query).context["table"] == before


def test_a_public_system_with_no_plan(db, client):
    make_county(published=False, public_plan=True)
    assert "No plan is in force yet" in client.get(PAGE).text


@pytest.mark.parametrize(
    ("view", "arguments", "status", "words"),
    [
        (defaults.bad_request, [SuspiciousOperation()], 400, "could not read that request"),
        (defaults.permission_denied, [PermissionDenied("Not <you>")], 403, "Not &lt;you&gt;"),
        (csrf.csrf_failure, [], 403, "form was out of date"),
        (defaults.page_not_found, [Http404()], 404, "no such page"),
        (defaults.server_error, [], 500, "Something went wrong"),
    ],
)
def test_error_pages_need_no_member_and_no_database(rf, view, arguments, status, words):
    # Without the `db` fixture any query fails, as does finding out who is signed in.
    request = rf.get("/s/county/")
    request.user = SimpleLazyObject(lambda: pytest.fail("The page asked who is signed in."))
    response = view(request, *arguments)
    assert response.status_code == status and words in response.text


def test_a_stale_form_gets_the_helpful_page(db):
    assert "form was out of date" in Client(enforce_csrf_checks=True).post("/new/").text
