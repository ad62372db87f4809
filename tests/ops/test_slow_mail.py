"""A mail relay that is slow, or that takes a message and hangs up."""

import re
from datetime import timedelta

import pytest
import time_machine
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from agencies.models.mail import AccountMail
from plans.actions import mail
from plans.actions.invitations import invite
from plans.models import Notice
from tests.county import PASSWORD

RESET = "/accounts/password/reset/"


@pytest.fixture(autouse=True)
def nothing_waits(county):
    Notice.objects.update(mail_due=False)


def link_in(message):
    return re.search(r"http://127.0.0.1:8000(/\S+)", message.get_content())[1]


def test_a_relay_that_takes_12_seconds_gets_the_mail_once(county, relay):
    relay.delay = 12
    invite(by=county.staff, email="new@example.org", role="reviewer")
    assert [mail.send_waiting(retry=True) for _ in range(2)] == [mail.Sent(1), mail.Sent(0)]
    assert len(relay.taken) == 1


def test_the_acknowledgment_is_awaited_twice_as_long_as_any_other_reply(county, relay, settings):
    assert settings.EMAIL_TIMEOUT == 5 * 60
    settings.EMAIL_TIMEOUT, relay.delay = 2, 2.5
    invite(by=county.staff, email="new@example.org", role="reviewer")
    assert mail.send_waiting() == mail.Sent(1)


def test_every_link_that_may_have_arrived_works_until_one_is_used(county, relay, client):
    invite(by=county.staff, email="new@example.org", role="reviewer")
    for relay.acknowledges in (False, False, True):
        mail.send_waiting(retry=True)
    links = [link_in(message) for message in relay.taken]
    assert [client.get(link).status_code for link in set(links)] == [200] * 3
    newcomer = {"name": "Reviewer", "password1": PASSWORD, "password2": PASSWORD}
    assert client.post(links[0], newcomer).url == "/s/county/"
    assert "accepted already" in Client().get(links[2]).text


def test_asking_for_a_reset_does_the_same_work_for_every_address(county, relay):
    def ask(address, source):
        with CaptureQueriesContext(connection) as queries:
            response = Client(REMOTE_ADDR=source).post(RESET, {"email": address})
        assert not any("agencies_user" in query["sql"] for query in queries)
        return response.url, len(queries)

    assert ask("nobody@county.example", "192.0.2.1") == ask("Staff@County.example", "192.0.2.2")
    assert relay.taken == []
    assert mail.send_waiting() == mail.Sent(1)
    assert [message["To"] for message in relay.taken] == ["staff@county.example"]
    assert not AccountMail.objects.exists()


def test_a_reset_is_retried_with_a_link_that_lasts_from_then(county, relay, client):
    relay.acknowledges = False
    client.post(RESET, {"email": county.staff.user.email})
    assert len(mail.send_waiting().failures) == 1
    key = link_in(relay.taken[0]).split("/")[-2]
    assert key not in repr(list(AccountMail.objects.values()))
    relay.acknowledges = True
    with time_machine.travel(timezone.now() + timedelta(hours=2)):
        assert mail.send_waiting(retry=True) == mail.Sent(1)
        assert client.get(link_in(relay.taken[1])).url.endswith("-set-password/")


def test_a_reset_of_yesterday_is_dropped(county, relay, client):
    client.post(RESET, {"email": county.staff.user.email})
    with time_machine.travel(timezone.now() + timedelta(hours=25)):
        assert mail.send_waiting(retry=True) == mail.Sent(0)
    assert not AccountMail.objects.exists()


def test_changing_a_password_waits_for_no_relay(county, relay, signed_in):
    chosen = "correct horse battery"
    form = {"oldpassword": PASSWORD, "password1": chosen, "password2": chosen}
    assert signed_in(county.staff).post("/accounts/password/change/", form).status_code == 302
    assert relay.taken == []
    mail.send_waiting()
    assert re.search(r"Date: \w{3} \d+, \d{4}, \d\d:\d\d UTC", relay.taken[0].get_content())
