import pytest
from allauth.mfa.models import Authenticator
from allauth.socialaccount.models import SocialAccount
from django.urls import reverse

from agencies.models import User
from config import environment
from tests.county import PASSWORD
from tests.ops.accounts import hidden_fields, is_signed_in
from tests.ops.provider import CLIENT, SECRET, Provider

pytestmark = pytest.mark.urls("tests.ops.urls")

START, SIGN = "/accounts/oidc/sso/login/", "/s/county/sign/"
DIRECTOR = {"sub": "1", "email": "Director@County.example", "email_verified": True}


@pytest.fixture
def provider(county, settings, monkeypatch):
    provider = Provider()
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("RUNCARD_OIDC_ISSUER", provider.url)
    monkeypatch.setenv("RUNCARD_OIDC_CLIENT_ID", CLIENT)
    monkeypatch.setenv("RUNCARD_OIDC_CLIENT_SECRET", SECRET)
    monkeypatch.setenv("RUNCARD_OIDC_NAME", "County ID")
    settings.RUNCARD_OIDC = environment.single_sign_on()
    settings.SOCIALACCOUNT_PROVIDERS = {"openid_connect": {"APPS": [settings.RUNCARD_OIDC]}}
    provider.claims = DIRECTOR
    yield provider
    provider.stop()


def round_trip(client, provider, response):
    assert response.url.startswith(f"{provider.url}/authorize?")
    return client.get(provider.authorize(response.url), follow=True)


def sign_on(client, provider, **form):
    return round_trip(client, provider, client.post(START, form))


def test_without_a_provider_there_is_no_such_door(db, client):
    assert "Sign in with" not in client.get(reverse("account_login")).text
    assert client.post(START).status_code == 404


def test_a_verified_address_opens_its_account_and_keeps_its_password(county, provider, client):
    assert "Sign in with County ID" in client.get(reverse("account_login")).text
    assert sign_on(client, provider, next="/s/county/").context["member"] == county.director
    assert User.objects.get(pk=county.director.user_id).check_password(PASSWORD)
    client.logout()
    provider.claims = DIRECTOR | {"email": "staff@county.example"}
    assert sign_on(client, provider, next="/s/county/").context["member"] == county.director


@pytest.mark.parametrize(
    ("claims", "reason"),
    [
        (DIRECTOR | {"email_verified": False}, "did not confirm"),
        (DIRECTOR | {"email_verified": "false"}, "did not confirm"),
        ({"sub": "1", "email": "director@county.example"}, "did not confirm"),
        ({"sub": "1"}, "did not confirm"),
        (DIRECTOR | {"email": "stranger@county.example"}, "has no account here"),
        (DIRECTOR | {"aud": "another client"}, "no usable answer"),
    ],
)
def test_nobody_else_gets_in_or_gets_an_account(provider, client, claims, reason):
    provider.claims, users = claims, User.objects.count()
    assert reason in sign_on(client, provider).text
    assert not is_signed_in(client)
    assert (User.objects.count(), SocialAccount.objects.count()) == (users, 0)


def test_the_operator_can_vouch_for_a_domain_but_not_overrule_a_no(provider, client, settings):
    settings.RUNCARD_OIDC_VERIFIED_DOMAINS = ["county.example"]
    provider.claims = DIRECTOR | {"email_verified": False}
    assert "did not confirm" in sign_on(client, provider).text
    provider.claims = {"sub": "1", "email": "director@county.example"}
    sign_on(client, provider)
    assert is_signed_in(client)


def test_whoever_inherits_an_address_does_not_inherit_the_account(provider, client):
    sign_on(client, provider)
    client.logout()
    provider.claims = DIRECTOR | {"sub": "2"}
    assert "another identity" in sign_on(client, provider).text
    assert not is_signed_in(client)


def test_an_open_session_cannot_be_tied_to_a_new_identity(county, provider, signed_in):
    provider.claims = {"sub": "9", "email": "passer-by@county.example", "email_verified": True}
    assert sign_on(signed_in(county.director), provider, process="connect").status_code == 403
    assert not SocialAccount.objects.exists()


def test_the_authenticator_app_is_still_asked_for(county, provider, client):
    Authenticator.objects.create(user=county.director.user, type="totp", data={"secret": "A" * 32})
    assert sign_on(client, provider).redirect_chain[-1][0] == reverse("mfa_authenticate")
    assert not is_signed_in(client)


def confirm(client, provider):
    question = client.post(SIGN, {"comment": "Agreed"})
    assert "Confirm with County ID" in question.text
    form = hidden_fields(question) | {"reauthentication_method": "provider"}
    back = round_trip(client, provider, client.post(SIGN, form))
    assert f'action="{SIGN}"' in back.text
    return client.post(SIGN, hidden_fields(back))


def test_an_account_without_a_password_confirms_at_the_provider(provider, client):
    User.objects.update(password="!")
    sign_on(client, provider)
    assert confirm(client, provider).json()["form"] == {"comment": ["Agreed"]}


@pytest.mark.parametrize("fault", ["did not ask", "someone else"])
def test_a_confirmation_must_be_fresh_and_by_the_same_person(provider, client, fault):
    sign_on(client, provider)
    if fault == "did not ask":
        provider.obeys = False
    else:
        provider.claims = DIRECTOR | {"sub": "2"}
    page = confirm(client, provider)
    assert "Confirm that it is you" in page.text
    assert hidden_fields(page)["comment"] == ["Agreed"]


def test_a_provider_that_is_down_is_a_message(provider, client):
    provider.stop()
    assert "could not be reached" in client.post(START, follow=True).text


def test_a_provider_that_is_down_at_the_callback_gets_a_503_and_a_logged_cause(
    provider, client, caplog
):
    callback = provider.authorize(client.post(START).url)
    provider.stop()
    page = client.get(callback)
    assert (page.status_code, "could not be reached" in page.text) == (503, True)
    assert "Single sign-on failed: ConnectionError" in caplog.text
    assert not is_signed_in(client)


def test_an_expired_secret_is_logged_as_the_cause(provider, client, caplog):
    provider.secret = "the one that replaced it"
    page = sign_on(client, provider)
    assert (page.status_code, "invalid_client" in page.text) == (401, False)
    assert "invalid_client" in caplog.text
    assert "RUNCARD_OIDC_CLIENT_SECRET, which may have expired" in caplog.text
