import re
from datetime import timedelta

import pytest
import time_machine
from django.core import mail
from django.core.cache import cache
from django.db import connection
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from agencies.models import System, User
from tests.ops.accounts import is_signed_in, sign_in

HOME = "/s/county/"
TOO_MANY = "Too many failed attempts"


def test_the_right_password_signs_in_whatever_the_case_of_the_address(county, client):
    response = sign_in(client, " Director@County.example", next=HOME)
    assert response.url == HOME
    assert client.get(HOME).status_code == 200


@pytest.mark.parametrize("address", ["director@county.example", "nobody@county.example"])
def test_a_wrong_password_and_an_unknown_address_get_the_same_answer(county, client, address):
    assert "do not match" in sign_in(client, address, "not the password").text
    assert not is_signed_in(client)


def test_a_deactivated_account_is_refused_and_loses_its_session(county, signed_in):
    client = signed_in(county.staff)
    User.objects.filter(pk=county.staff.user_id).update(is_active=False)
    assert client.get(HOME).url.startswith(reverse("account_login"))
    sign_in(client, county.staff.user.email)
    assert client.get(HOME).status_code == 302


@pytest.mark.parametrize("target", ["https://elsewhere.example/", "//elsewhere.example"])
def test_sign_in_never_leads_to_another_site(county, client, target):
    assert sign_in(client, county.staff.user.email, next=target).url == "/"


def test_there_is_no_sign_up_and_no_changing_ones_address(county, signed_in, client):
    assert client.get("/accounts/signup/").status_code == 404
    assert signed_in(county.staff).get("/accounts/email/").status_code == 404


def test_five_failures_lock_an_account_from_every_address_and_host_for_a_while(county):
    email = county.director.user.email
    for n in range(5):
        client = Client(REMOTE_ADDR=f"192.0.2.{n}", HTTP_HOST=f"localhost:800{n}")
        assert TOO_MANY not in sign_in(client, email, "wrong").text
    assert TOO_MANY in sign_in(Client(), email).text
    assert sign_in(Client(), county.staff.user.email).status_code == 302
    with connection.cursor() as cursor:
        cursor.execute("SELECT count(*) FROM runcard_cache")
        assert cursor.fetchone()[0] > 0
    with time_machine.travel(timezone.now() + timedelta(minutes=6)):
        assert sign_in(Client(), email).status_code == 302


def test_behind_a_proxy_the_limit_counts_the_address_that_the_proxy_saw(county, settings):
    settings.ALLAUTH_TRUSTED_PROXY_COUNT = 1
    cache.clear()

    def attempt(n, seen):
        client = Client(HTTP_X_FORWARDED_FOR=f"198.51.100.{n}, {seen}")
        return sign_in(client, f"guess{n}@county.example", "wrong").text

    assert [TOO_MANY in attempt(n, "192.0.2.1") for n in range(21)] == [False] * 20 + [True]
    assert TOO_MANY not in attempt(22, "192.0.2.2")


def reset_link(client, email):
    client.post(reverse("account_reset_password"), {"email": email}, HTTP_HOST="localhost:9")
    return re.search(r"http://127.0.0.1:8000(/accounts/\S+)", mail.outbox[-1].body)[1]


def choose(client, url, password):
    return client.post(url, {"password1": password, "password2": password})


def test_a_reset_link_works_once_and_ends_other_sessions(county, client, signed_in):
    elsewhere = signed_in(county.staff)
    link = reset_link(client, county.staff.user.email)
    assert choose(client, client.get(link).url, "correct horse battery").status_code == 302
    assert elsewhere.get(HOME).status_code == 302
    assert Client().get(link).context["token_fail"]
    assert sign_in(client, county.staff.user.email, "correct horse battery").status_code == 302


def test_a_mailbox_cannot_be_flooded_with_resets(county, client):
    form = {"email": county.staff.user.email}
    answers = [client.post(reverse("account_reset_password"), form) for _ in range(4)]
    assert len(mail.outbox) == 3
    assert (answers[-1].status_code, "Too many attempts" in answers[-1].text) == (429, True)


def test_a_reset_link_lasts_an_hour(county, client):
    link = reset_link(client, county.staff.user.email)
    with time_machine.travel(timezone.now() + timedelta(minutes=61)):
        assert client.get(link).context["token_fail"]


@pytest.mark.parametrize(
    ("password", "complaint"),
    [
        ("short one", "too short"),
        ("123456789012345", "entirely numeric"),
        ("password1234", "too common"),
        ("staff@county.example", "too similar"),
    ],
)
def test_weak_passwords_are_refused(county, client, password, complaint):
    form = client.get(reset_link(client, county.staff.user.email)).url
    assert complaint in " ".join(choose(client, form, password).context["form"].errors["password1"])


def test_use_keeps_a_session_and_idleness_ends_it(county, signed_in, settings):
    settings.RUNCARD_IDLE_MINUTES = 30
    with time_machine.travel(timezone.now()) as clock:
        client = signed_in(county.staff)
        for _ in range(3):
            clock.shift(timedelta(minutes=25))
            assert client.get(HOME).status_code == 200
        clock.shift(timedelta(minutes=31))
        page = client.get(HOME, follow=True)
    assert page.redirect_chain == [("/accounts/login/?next=%2Fs%2Fcounty%2F", 302)]
    assert "30 minutes without use" in page.text
    assert not is_signed_in(client)


def test_an_edit_sent_after_signing_out_says_that_it_was_not_saved(county, client):
    headers = {"HX-Request": "true", "HX-Current-URL": "http://testserver/s/county/table/?q=17"}
    response = client.post(HOME, headers=headers)
    assert response["HX-Redirect"] == "/accounts/login/?next=%2Fs%2Fcounty%2Ftable%2F%3Fq%3D17"
    assert "was not saved" in client.get(response["HX-Redirect"]).text


@pytest.fixture
def demo(county):
    System.objects.update(is_demo=True)
    User.objects.exclude(pk=county.reviewer.user_id).update(is_demo=True)
    return county


def enter(client, member, **fields):
    return client.post(reverse("demo_sign_in"), {"member": member.pk, **fields})


def test_the_demo_offers_its_own_accounts_and_no_others(demo, client):
    page = client.get(reverse("account_login")).text
    offered = set(map(int, re.findall(r'name="member" value="(\d+)"', page)))
    members = [demo.director, demo.staff, demo.district, demo.other_district, demo.dispatch]
    assert offered == {member.pk for member in [*members, demo.vendor]}
    assert enter(client, demo.reviewer).status_code == 404
    assert enter(client, demo.vendor, next="/s/another/table/").url == HOME
    assert client.get(HOME).context["member"] == demo.vendor


def test_demo_sign_in_needs_the_demo_command(demo, client, settings):
    settings.RUNCARD_DEMO = False
    assert 'name="member"' not in client.get(reverse("account_login")).text
    assert enter(client, demo.director).status_code == 404


def test_demo_sign_in_needs_a_demo_database(county, client):
    assert 'name="member"' not in client.get(reverse("account_login")).text
    assert enter(client, county.director).status_code == 404
    assert client.get(reverse("demo_sign_in")).status_code == 404


def test_a_visitor_cannot_lock_a_demo_account(demo, client):
    System.objects.update(require_totp=True)
    enter(client, demo.director)
    assert client.get(HOME).status_code == 200
    assert client.get(reverse("mfa_activate_totp")).status_code == 403
    assert client.get(reverse("account_change_password")).status_code == 403
    client.post(reverse("account_reset_password"), {"email": demo.director.user.email})
    assert mail.outbox == []
