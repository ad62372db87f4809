from datetime import timedelta

import pytest
import time_machine
from allauth.mfa.models import Authenticator
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from agencies.models import System
from plans.actions.tokens import issue_token
from tests.county import PASSWORD
from tests.ops.accounts import app_code, is_signed_in, sign_in

# allauth announces a new authenticator only once it is committed.
pytestmark = pytest.mark.django_db(transaction=True)

HOME, LOOKUP = "/s/county/", "/api/v1/systems/county/lookup?code=17A01"
ACTIVATE = "/accounts/2fa/totp/activate/"


@pytest.fixture
def strict(county):
    System.objects.update(require_totp=True)
    return county


def enrol(client):
    secret = client.get(ACTIVATE).context["form"].secret
    codes = client.post(ACTIVATE, {"code": app_code(secret)}, follow=True).context["unused_codes"]
    return secret, codes


def test_a_system_that_requires_an_app_shows_nothing_until_there_is_one(strict, signed_in):
    client = signed_in(strict.vendor)
    assert client.get(HOME).url.startswith(ACTIVATE)
    assert client.post(HOME).url.startswith(ACTIVATE)
    assert client.get(LOOKUP).json()["error"] == "second_factor_required"
    enrol(client)
    assert [client.get(path).status_code for path in (HOME, LOOKUP)] == [200, 200]
    client.post(reverse("mfa_deactivate_totp"))
    assert client.get(HOME).url.startswith(ACTIVATE)


def test_a_token_needs_no_app_and_costs_the_middleware_no_query(
    strict, client, django_assert_num_queries
):
    _, secret = issue_token(by=strict.vendor, agency=strict.vendor.agency, name="CAD")
    headers = {"Authorization": f"Bearer {secret}"}
    assert client.get(LOOKUP, headers=headers).status_code == 200
    # The API's own.
    with django_assert_num_queries(1):
        assert client.get(LOOKUP, headers=headers).status_code == 200


def test_signing_in_takes_a_code_and_each_code_works_once(county, signed_in):
    secret, recovery = enrol(signed_in(county.staff))

    def enters_with(code):
        client = Client()
        assert sign_in(client, county.staff.user.email).url == reverse("mfa_authenticate")
        assert client.get(HOME).status_code == 302
        client.post(reverse("mfa_authenticate"), {"code": code})
        return is_signed_in(client) and client.get(HOME).status_code == 200

    assert not enters_with("abcdef")
    for code in (app_code(secret), recovery[0]):
        assert [enters_with(code), enters_with(code)] == [True, False]


def test_a_session_from_before_the_app_must_give_a_code(county, signed_in):
    earlier = signed_in(county.staff)
    secret, _ = enrol(signed_in(county.staff))
    for path in (HOME, reverse("mfa_view_recovery_codes"), reverse("mfa_deactivate_totp")):
        assert earlier.get(path).url.startswith(reverse("mfa_reauthenticate"))
    earlier.post(reverse("mfa_reauthenticate"), {"code": app_code(secret)})
    assert earlier.get(HOME).status_code == 200


def test_setting_up_an_app_takes_a_fresh_password(strict, signed_in):
    client = signed_in(strict.staff)
    with time_machine.travel(timezone.now() + timedelta(minutes=6)):
        question = client.get(HOME, follow=True)
        assert "Confirm that it is you" in question.text
        assert not Authenticator.objects.exists()
        here = question.redirect_chain[-1][0]
        assert client.post(here, {"reauthentication_password": PASSWORD}).url.startswith(ACTIVATE)
        enrol(client)
        assert client.get(HOME).status_code == 200
